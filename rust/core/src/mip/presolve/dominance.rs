//! Dominated columns and parallel rows (Achterberg, Bixby, Gu, Rothberg and Weninger, 2020).
//!
//! Columns are only compared within a block, and only equal rows count as parallel.

use std::cmp::Reverse;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::{NO_ROW_BOUNDS, Program, Term};
use crate::mip::ENTRY_WORK;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// How many of the next more valuable columns each is compared with, so that large blocks stay
/// cheap. In a program of one row, the first of them decides.
const MOST_COMPARED: usize = 32;

/// Sorts a block's columns by falling value, and drops each that an earlier one can replace.
pub(super) fn drop_dominated(
    program: &Program,
    row_bounds: &[[Value; 2]],
    columns: &mut Vec<usize>,
    watch: &mut Watch,
) -> Stoppable<()> {
    columns.sort_by_key(|&column| (Reverse(program.values[column]), program.terms(column)));
    let mut kept = 0_usize;
    for at in 0..columns.len() {
        let terms = program.terms(columns[at]);
        let mut others = columns[kept.saturating_sub(MOST_COMPARED)..kept].iter().rev();
        if !others.any(|&other| can_replace(program.terms(other), terms, row_bounds)) {
            columns[kept] = columns[at];
            kept += 1;
        }
        watch.tick(ENTRY_WORK * MOST_COMPARED)?;
    }
    columns.truncate(kept);
    Ok(())
}

/// Whether the change from `old` to `new` moves no row towards a bound.
fn can_replace(mut new: &[Term], mut old: &[Term], row_bounds: &[[Value; 2]]) -> bool {
    while let Some(row) = new.first().into_iter().chain(old.first()).map(|term| term.0).min() {
        let coefficient = |terms: &mut &[Term]| match terms.split_first() {
            Some((&(first, coefficient), rest)) if first == row => {
                *terms = rest;
                coefficient
            }
            _ => 0,
        };
        let change = coefficient(&mut new) - coefficient(&mut old);
        let towards = usize::from(change > 0);
        if change != 0 && row_bounds[row as usize][towards] != NO_ROW_BOUNDS[towards] {
            return false;
        }
    }
    true
}

/// The bounds, after rows with equal coefficients have handed theirs to the first of them.
pub(super) fn merged_row_bounds(
    program: &Program,
    watch: &mut Watch,
) -> Stoppable<Vec<[Value; 2]>> {
    let (columns, mut fingerprints) =
        (0..program.values.len(), vec![0_u64; program.row_bounds.len()]);
    for column in columns.clone() {
        for &(row, coefficient) in program.terms(column) {
            let fingerprint = &mut fingerprints[row as usize];
            *fingerprint =
                (fingerprint.rotate_left(5) ^ coefficient as u64 ^ (column as u64) << 32)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
    }
    let mut firsts = HashMap::with_hasher(FixedState::default());
    let mut row_bounds = program.row_bounds.clone();
    for (row, fingerprint) in fingerprints.into_iter().enumerate() {
        let first = *firsts.entry(fingerprint).or_insert(row);
        let is_equal = |column: usize| {
            let terms = program.terms(column);
            let coefficient = |row| {
                terms.binary_search_by_key(&(row as u32), |term| term.0).ok().map(|at| terms[at].1)
            };
            coefficient(row) == coefficient(first)
        };
        if first != row && columns.clone().all(is_equal) {
            let [lower, upper] = std::mem::replace(&mut row_bounds[row], NO_ROW_BOUNDS);
            row_bounds[first] = [row_bounds[first][0].max(lower), row_bounds[first][1].min(upper)];
            watch.tick(ENTRY_WORK * columns.len())?;
        }
    }
    Ok(row_bounds)
}
