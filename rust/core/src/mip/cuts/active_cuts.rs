//! The cuts that are in the LP. They are selected by efficacy, and age out while they are slack.

use super::{Cut, LpSolution};
use crate::mip::{NO_ROW_BOUNDS, Row};
use crate::search::Value;

/// A cut is dropped after so many rounds with a dual of zero. More saves finding it again, and makes
/// the LP larger.
const OLDEST: usize = 3;
/// The cuts of a round may have so many terms, and this share of those of the program. More needs
/// fewer rounds, and makes the basis denser.
const FREE_TERMS: f64 = 1000.0;
const SHARE_OF_TERMS: f64 = 0.15;
/// A round adds so many cuts, and one more for every two rows.
const FREE_CUTS: usize = 10;
/// Equal cuts have the same efficacy, and so lie within about this many of each other.
const NEAR: usize = 8;

#[derive(Default)]
pub(super) struct ActiveCuts {
    pub rows: Vec<Row>,
    /// For each, the rounds since it had a dual.
    ages: Vec<usize>,
}

impl ActiveCuts {
    /// Takes the dual of each cut, drops those that are too old, and returns the duals of the rest.
    /// After the `last` round, only those with a dual stay.
    pub fn age(&mut self, duals: Vec<f64>, is_last: bool) -> Vec<f64> {
        let (Self { rows, ages }, mut kept) = (std::mem::take(self), Vec::new());
        for ((row, age), dual) in rows.into_iter().zip(ages).zip(duals) {
            if dual != 0.0 || (!is_last && age < OLDEST) {
                self.rows.push(row);
                self.ages.push(if dual == 0.0 { age + 1 } else { 0 });
                kept.push(dual);
            }
        }
        kept
    }

    pub fn add(&mut self, rows: impl IntoIterator<Item = Row>) {
        self.rows.extend(rows);
        self.ages.resize(self.rows.len(), 0);
    }
}

/// The most efficacious cuts, as long as they stay few and short beside the rows that there are. Each
/// keeps its tag.
pub(super) fn select<T>(cuts: Vec<(T, Cut)>, point: &LpSolution) -> Vec<(T, Row)> {
    let (program, domain) = (point.lp.program(), point.domain);
    let mut cuts: Vec<_> = cuts.into_iter().map(|(tag, cut)| (cut.efficacy(), tag, cut)).collect();
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let terms: usize = (0..domain.size()).map(|at| program.terms(domain.column(at)).len()).sum();
    let (mut room, mut selected) = (terms as f64 * SHARE_OF_TERMS + FREE_TERMS, Vec::new());
    for (_, tag, cut) in cuts.into_iter().take(program.row_bounds().len() / 2 + FREE_CUTS) {
        room -= cut.terms.len() as f64;
        if room < 0.0 {
            break;
        }
        let term = |&(entry, coefficient): &(u32, i64)| {
            (domain.column(entry as usize), Value::from(coefficient))
        };
        let mut terms: Vec<_> = cut.terms.iter().map(term).collect();
        terms.sort_unstable();
        let row = Row { terms, row_bounds: [NO_ROW_BOUNDS[0], cut.upper.into()] };
        if !selected.iter().rev().take(NEAR).any(|(_, other)| *other == row) {
            selected.push((tag, row));
        }
    }
    selected
}
