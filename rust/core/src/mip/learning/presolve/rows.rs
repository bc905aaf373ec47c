//! Reductions of one row (Savelsbergh, 1994), and of rows that are multiples of each other.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::Presolve;
use crate::mip::ENTRY_WORK;
use crate::mip::common_divisor;
use crate::mip::learning::system::{Constraint, FREE};
use crate::watch::{Stoppable, Watch};

/// A row tightens a bound only by one in so many of the range, or to a point, so that wide ones do not creep.
const LEAST_STEP_ONE_IN: i64 = 64;

impl Presolve {
    pub(super) fn simplify_rows(&mut self, watch: &mut Watch) -> Stoppable<()> {
        while let Some(at) = self.due.pop_front().filter(|_| !self.is_infeasible) {
            self.is_due[at as usize] = false;
            let mut row = std::mem::replace(&mut self.system.rows[at as usize], Constraint::GONE);
            watch.tick(ENTRY_WORK * (2 + row.terms.len()))?;
            if self.simplify(&mut row) {
                self.system.rows[at as usize] = row;
            }
        }
        Ok(())
    }

    /// Returns whether the row can still be missed.
    fn simplify(&mut self, row: &mut Constraint) -> bool {
        let mut used = 0;
        row.terms.retain(|&(variable, coefficient)| {
            let own = self.variable(variable);
            used += if own.is_fixed() { coefficient * own.bounds[0] } else { 0 };
            !own.is_fixed() && coefficient != 0
        });
        row.take_off(used);
        to_lowest_terms(row);
        let ([least, most], [lower, upper]) = (self.reach(row), row.bounds);
        self.is_infeasible |= lower.max(least) > upper.min(most);
        if self.is_infeasible || (lower <= least && most <= upper) {
            return false;
        } else if lower == most || upper == least {
            row.bounds = [if lower == most { most } else { least }; 2];
        } else if !row.is_equation() {
            row.bounds = [
                if lower > least { lower } else { FREE[0] },
                if upper < most { upper } else { FREE[1] },
            ];
        }
        let before = self.changes;
        for (sign, upper) in row.sides() {
            let slack = upper - if sign > 0 { least } else { -most };
            for &(variable, coefficient) in &row.terms {
                let [lower, upper] = self.variable(variable).bounds;
                let range = upper - lower;
                if coefficient.abs() * range > slack {
                    let room = slack / coefficient.abs();
                    if LEAST_STEP_ONE_IN * (range - room) >= range || row.terms.len() == 1 {
                        self.narrow(
                            variable,
                            if sign * coefficient > 0 {
                                [lower, lower + room]
                            } else {
                                [upper - room, upper]
                            },
                        );
                    }
                }
            }
            if self.changes > before {
                return true;
            }
        }
        self.tighten_coefficients(row, [least, most]);
        true
    }

    /// A term that meets a one-sided row with one step needs no larger coefficient than does that.
    fn tighten_coefficients(&mut self, row: &mut Constraint, [least, most]: [i64; 2]) {
        let (sign, excess) = match row.bounds {
            [lower, upper] if lower == FREE[0] => (1, most - upper),
            [lower, upper] if upper == FREE[1] => (-1, lower - least),
            _ => return,
        };
        let mut used = 0;
        for (variable, coefficient) in row.terms.iter_mut().filter(|term| term.1.abs() > excess) {
            let (worst, tighter) =
                (usize::from(sign * *coefficient > 0), excess * coefficient.signum());
            used += (*coefficient - tighter) * self.variable(*variable).bounds[worst];
            *coefficient = tighter;
        }
        row.take_off(used);
        to_lowest_terms(row);
    }

    pub(super) fn merge_parallel_rows(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let (mut firsts, mut twins) = (HashMap::with_hasher(FixedState::default()), Vec::new());
        for (at, row) in self.system.rows.iter().enumerate().filter(|own| !own.1.terms.is_empty()) {
            let first = *firsts.entry(&row.terms[..]).or_insert(at);
            twins.extend((first != at).then_some((first, at)));
            watch.tick(4 * (10 + row.terms.len()))?;
        }
        drop(firsts);
        for (first, twin) in twins {
            let ([lower, upper], bounds) =
                (self.system.rows[twin].bounds, &mut self.system.rows[first].bounds);
            *bounds = [bounds[0].max(lower), bounds[1].min(upper)];
            self.make_due(first as u32);
            self.remove_row(twin);
        }
        Ok(())
    }
}

/// Divides a row by its common divisor, which makes its first coefficient positive.
fn to_lowest_terms(row: &mut Constraint) {
    let Some(first) = row.terms.first() else { return };
    let divisor = first.1.signum()
        * row.terms.iter().fold(0, |divisor, term| common_divisor(divisor, term.1));
    if divisor != 1 {
        row.terms.iter_mut().for_each(|term| term.1 /= divisor);
        let [lower, upper] =
            if divisor < 0 { [-row.bounds[1], -row.bounds[0]] } else { row.bounds };
        let down =
            |bound: i64| if bound == FREE[1] { bound } else { bound.div_euclid(divisor.abs()) };
        row.bounds = [-down(-lower), down(upper)];
    }
}
