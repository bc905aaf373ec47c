//! The pieces of a set problem, from the program of the sets that can still be of use.

use super::auto::{large_core, priced};
use super::{Kind, Sets};
use crate::mip;
use crate::mip::Program;
use crate::search::{Controller, Piece};
use crate::watch::{Stoppable, Watch};

/// As [`mip::split`]. There is no answer either if too many sets are left for a program. Where an
/// element is held once at most, a piece allows no set that conflicts with one that it requires.
pub fn split(
    sets: &Sets,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Piece>>> {
    let mut useful = sets.allowed.clone();
    if sets.is_wide() {
        let Some((pricing, _)) = priced(sets, watch)? else { return Ok(Some(Vec::new())) };
        let room = pricing.room(sets, controller.reporter().cutoff());
        useful.retain(|&set| pricing.penalty(set) <= room);
        if useful.len() > large_core(sets) {
            return Ok(None);
        }
    }
    let mut program = Program::new(sets.row_bounds.clone());
    sets.extend(&mut program, &useful, |_| 1, watch)?;
    let mut pieces = mip::split(&program, count, controller, watch)?;
    for piece in pieces.iter_mut().flatten().filter(|_| sets.kind != Kind::Cover) {
        let mut holders = vec![None; sets.family.elements];
        for &set in &piece.required {
            sets.family.of(set).iter().for_each(|&element| holders[element as usize] = Some(set));
        }
        piece.allowed.retain(|&set| {
            let is_free = |&element: &u32| holders[element as usize].is_none_or(|own| own == set);
            sets.family.of(set).iter().all(is_free)
        });
        watch.tick(sets.family.elements + 8 * piece.allowed.len())?;
    }
    Ok(pieces)
}
