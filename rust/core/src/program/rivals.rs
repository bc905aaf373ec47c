//! Columns, rows and blocks that can stand in for each other.

use std::cmp::Reverse;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::{NO_SIDES, Program, Term};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// How many of the next more valuable columns each is compared with, so that large blocks stay
/// cheap. In a program of one row, the first of them decides.
const RIVALS: usize = 32;

/// Sorts a block's columns by falling value, and drops each that an earlier one can replace.
pub(super) fn drop_dominated(
    program: &Program,
    sides: &[[Value; 2]],
    columns: &mut Vec<usize>,
    watch: &mut Watch,
) -> Stoppable<()> {
    columns.sort_by_key(|&column| (Reverse(program.values[column]), program.terms(column)));
    let mut kept = 0_usize;
    for at in 0..columns.len() {
        let terms = program.terms(columns[at]);
        let mut rivals = columns[kept.saturating_sub(RIVALS)..kept].iter().rev();
        if !rivals.any(|&rival| can_replace(program.terms(rival), terms, sides)) {
            columns[kept] = columns[at];
            kept += 1;
        }
        watch.tick(RIVALS)?;
    }
    columns.truncate(kept);
    Ok(())
}

/// Whether the change from `old` to `new` moves no row towards a side.
fn can_replace(mut new: &[Term], mut old: &[Term], sides: &[[Value; 2]]) -> bool {
    while let Some(row) = new.first().into_iter().chain(old.first()).map(|term| term.0).min() {
        let amount = |terms: &mut &[Term]| match terms.split_first() {
            Some((&(first, amount), rest)) if first == row => {
                *terms = rest;
                amount
            }
            _ => 0,
        };
        let change = amount(&mut new) - amount(&mut old);
        let towards = usize::from(change > 0);
        if change != 0 && sides[row as usize][towards] != NO_SIDES[towards] {
            return false;
        }
    }
    true
}

/// For each block, the first that has the same columns in the same order, if two or more have.
pub fn twins(program: &Program) -> Vec<Option<u32>> {
    let mut firsts = HashMap::with_hasher(FixedState::default());
    let mut twins = vec![None; program.blocks().len()];
    for (block, columns) in program.blocks().enumerate() {
        let content: Vec<_> = columns.map(|at| (program.values[at], program.terms(at))).collect();
        let first = *firsts.entry(content).or_insert(block);
        if first != block {
            (twins[first], twins[block]) = (Some(first as u32), Some(first as u32));
        }
    }
    twins
}

/// The sides, after rows with equal coefficients have handed theirs to the first of them.
pub(super) fn merged_sides(program: &Program, watch: &mut Watch) -> Stoppable<Vec<[Value; 2]>> {
    let (columns, mut prints) = (0..program.values.len(), vec![0_u64; program.sides.len()]);
    for column in columns.clone() {
        for &(row, amount) in program.terms(column) {
            let print = &mut prints[row as usize];
            *print = (print.rotate_left(5) ^ amount as u64 ^ (column as u64) << 32)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
    }
    let mut firsts = HashMap::with_hasher(FixedState::default());
    let mut sides = program.sides.clone();
    for (row, print) in prints.into_iter().enumerate() {
        let first = *firsts.entry(print).or_insert(row);
        let is_equal = |column: usize| {
            let terms = program.terms(column);
            let amount = |row| {
                terms.binary_search_by_key(&(row as u32), |term| term.0).ok().map(|at| terms[at].1)
            };
            amount(row) == amount(first)
        };
        if first != row && columns.clone().all(is_equal) {
            let [lower, upper] = std::mem::replace(&mut sides[row], NO_SIDES);
            sides[first] = [sides[first][0].max(lower), sides[first][1].min(upper)];
            watch.tick(columns.len())?;
        }
    }
    Ok(sides)
}
