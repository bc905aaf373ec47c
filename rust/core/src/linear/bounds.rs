//! Bounds for columns that have none or wide ones: from the rows' activities (Savelsbergh, 1994), and from
//! the objective (dual bound strengthening, as in Achterberg, Bixby, Gu, Rothberg and Weninger, 2020).
//!
//! Unlike the engine's presolve, it copes with infinite bounds, and leaves rows of 0-1 columns alone.

use super::{FREE, Model, Row};
use crate::mip::divided;
use crate::number::MAX_TOTAL;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The most rounds that only narrow finite bounds, which can go on for as long as they are wide.
const ROUNDS: usize = 6;
/// And the most in all. Each makes some bound finite, and a long chain needs many.
const MOST_ROUNDS: usize = 200;
/// The work of one term.
const TERM_WORK: usize = 20;

/// The least and the most that some terms come to: the finite sums, and how many terms are infinite.
#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    sums: [Value; 2],
    infinite: [u32; 2],
}

/// Those of one term. One that is too large to add up counts as infinite.
fn extremes(coefficient: Value, bounds: [Value; 2]) -> [Option<Value>; 2] {
    let at = |end: usize| {
        let product = match (i64::try_from(coefficient), i64::try_from(bounds[end])) {
            (Ok(first), Ok(second)) => Value::from(first) * Value::from(second),
            _ => coefficient.saturating_mul(bounds[end]),
        };
        (product.unsigned_abs() <= MAX_TOTAL >> 8).then_some(product)
    };
    if coefficient < 0 { [at(1), at(0)] } else { [at(0), at(1)] }
}

impl Activity {
    pub fn of(terms: impl Iterator<Item = (usize, Value)>, bounds: &[[Value; 2]]) -> Self {
        let mut activity = Self::default();
        for (column, coefficient) in terms {
            for (end, own) in extremes(coefficient, bounds[column]).into_iter().enumerate() {
                activity.sums[end] += own.unwrap_or(0);
                activity.infinite[end] += u32::from(own.is_none());
                if activity.sums[end].unsigned_abs() > MAX_TOTAL {
                    (activity.sums[end], activity.infinite[end]) = (0, activity.infinite[end] + 2);
                }
            }
        }
        activity
    }

    pub fn ends(&self) -> [Option<Value>; 2] {
        self.without([Some(0); 2])
    }

    fn without(&self, own: [Option<Value>; 2]) -> [Option<Value>; 2] {
        [0, 1].map(|end| {
            (self.infinite[end] == u32::from(own[end].is_none()))
                .then(|| self.sums[end] - own[end].unwrap_or(0))
        })
    }
}

/// The bounds on one term of `row`, if the others come to `rest` as far as each bound is concerned.
fn left(row: &Row, rest: [Option<Value>; 2]) -> [Value; 2] {
    [0, 1].map(|end| {
        let left =
            rest[end].filter(|_| row.bounds[end] != FREE[end]).map(|own| row.bounds[end] - own);
        left.filter(|left| left.unsigned_abs() <= MAX_TOTAL).unwrap_or(FREE[end])
    })
}

impl Model<'_> {
    /// Narrows the bounds, so that `keep` best solutions stay. Returns `false` if there is no solution.
    pub fn tighten(&mut self, keep: usize, watch: &mut Watch) -> Stoppable<bool> {
        Ok(self.propagate(watch)?
            && (!self.tighten_by_objective(keep, watch)? || self.propagate(watch)?))
    }

    fn are_binary(&self) -> Vec<bool> {
        self.bounds.iter().map(|&[lower, upper]| lower >= 0 && upper <= 1).collect()
    }

    fn propagate(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let (mut is_binary, mut idle) = (self.are_binary(), 0);
        for round in 0..MOST_ROUNDS {
            let (mut has_changed, mut has_bounded) = (false, false);
            for at in 0..self.rows.len() {
                // Going to and fro follows a chain in either order.
                let row = &self.rows[if round % 2 == 0 { at } else { self.rows.len() - 1 - at }];
                watch.tick(row.columns.len())?;
                if row.columns.len() > 1 && row.columns.iter().all(|&at| is_binary[at as usize]) {
                    continue;
                }
                let activity = Activity::of(row.terms(), &self.bounds);
                for (column, coefficient) in row.terms() {
                    let old = self.bounds[column];
                    let [least, most] = activity.without(extremes(coefficient, old));
                    let [lower, upper] = divided(left(row, [most, least]), coefficient);
                    if lower > old[0] || upper < old[1] {
                        let new = [lower.max(old[0]), upper.min(old[1])];
                        has_bounded |=
                            (0..2).any(|end| old[end] == FREE[end] && new[end] != old[end]);
                        (self.bounds[column], has_changed) = (new, true);
                        is_binary[column] = new[0] >= 0 && new[1] <= 1;
                        if new[0] > new[1] {
                            return Ok(false);
                        }
                    }
                }
                watch.tick(TERM_WORK * row.columns.len())?;
            }
            idle += usize::from(!has_bounded);
            if !has_changed || idle == ROUNDS {
                break;
            }
        }
        Ok(self.bounds.iter().all(|[lower, upper]| lower <= upper))
    }

    /// A column that gains nothing by rising need only rise until all rows that this helps are met in any
    /// case, and likewise for falling. Each level beyond that gives a solution that is no better. Returns
    /// whether any bound has changed.
    fn tighten_by_objective(&mut self, keep: usize, watch: &mut Watch) -> Stoppable<bool> {
        let is_binary = self.are_binary();
        // For each column, the levels from which on it may as well rise, and fall.
        let mut enough = vec![[FREE[1], FREE[0]]; self.count()];
        for row in
            self.rows.iter().filter(|row| row.columns.iter().any(|&at| !is_binary[at as usize]))
        {
            let activity = Activity::of(row.terms(), &self.bounds);
            for (column, coefficient) in row.terms() {
                let rest = activity.without(extremes(coefficient, self.bounds[column]));
                let (needed, given) =
                    (divided(left(row, rest), coefficient), divided(row.bounds, coefficient));
                let [rises, falls] = &mut enough[column];
                if given[0] != FREE[0] {
                    *falls = if needed[0] == FREE[0] { FREE[1] } else { needed[0].max(*falls) };
                }
                if given[1] != FREE[1] {
                    *rises = if needed[1] == FREE[1] { FREE[0] } else { needed[1].min(*rises) };
                }
            }
            watch.tick(TERM_WORK * row.columns.len())?;
        }
        let mut has_changed = false;
        for column in (0..self.count()).filter(|&column| !is_binary[column]) {
            let spare = if self.is_continuous(column) { 0 } else { keep as Value - 1 };
            let ([rises, falls], old) = (enough[column], self.bounds[column]);
            let [mut lower, mut upper] = old;
            // A column that nothing holds back, and that gains nothing, may as well be at zero.
            let idle = if self.values[column] == 0 && (lower == FREE[0] || upper == FREE[1]) {
                Some(0)
            } else {
                None
            };
            let top = Some(falls.max(lower))
                .filter(|&top| top != FREE[0])
                .or(idle.map(|zero| upper.min(zero)));
            if let Some(top) = top.filter(|_| self.values[column] <= 0) {
                upper = upper.min(top + spare);
            }
            let bottom = Some(rises.min(upper))
                .filter(|&own| own != FREE[1])
                .or(idle.map(|zero| lower.max(zero)));
            if let Some(bottom) = bottom.filter(|_| self.values[column] >= 0) {
                lower = lower.max(bottom - spare);
            }
            self.bounds[column] = [lower, upper];
            has_changed |= [lower, upper] != old;
        }
        Ok(has_changed)
    }

    /// Whether a column is within its bounds wherever it brings `row` to one of the row's.
    pub(super) fn row_implies_bounds(&self, row: &Row, column: usize) -> bool {
        let own = row.terms().find(|term| term.0 == column).map_or(1, |term| term.1);
        let [least, most] =
            Activity::of(row.terms().filter(|term| term.0 != column), &self.bounds).ends();
        let given =
            [0, 1].map(|end| row.bounds[if row.bounds[end] == FREE[end] { 1 - end } else { end }]);
        let [lower, upper] = left(&Row { bounds: given, ..row.borrowed() }, [most, least]);
        let [lowest, highest] = extremes(own, self.bounds[column]);
        let is_free = divided(self.bounds[column], own.signum());
        (is_free[0] == FREE[0] || lowest.is_some_and(|own| own <= lower))
            && (is_free[1] == FREE[1] || highest.is_some_and(|own| upper <= own))
    }
}
