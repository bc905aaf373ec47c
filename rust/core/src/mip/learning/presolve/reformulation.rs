//! Rows that say the same in a way that the search gains more from.

use super::Presolve;
use crate::mip::learning::propagator::{Side, view_of};
use crate::mip::learning::system::{Constraint, FREE, System, Variable};
use crate::watch::{Stoppable, Watch};

pub const DISAGGREGATION: &str = "disaggregation";
pub const TOTALS: &str = "clique_totals";

/// A clique gets a total if each member is worth at least this share of the best.
const LEAST_COMMON_SHARE: f64 = 0.5;

impl Presolve {
    /// A big-M row that only says that one 0-1 view rules out some others becomes a row for each of those.
    pub(super) fn disaggregate(&mut self, _: u64, watch: &mut Watch) -> Stoppable<()> {
        for at in 0..self.system.rows.len() {
            let row = &self.system.rows[at];
            watch.tick(4 * row.terms.len())?;
            let Some((sign, upper)) =
                row.sides().next().filter(|_| row.sides().count() == 1 && row.terms.len() > 2)
            else {
                continue;
            };
            let sizes = row.terms.iter().map(|term| term.1.abs());
            let least: i64 = row.terms.iter().map(|term| (sign * term.1).min(0)).sum();
            let Some(&switch) = row.terms.iter().max_by_key(|term| term.1.abs()) else { continue };
            let (room, others) = (upper - least, sizes.clone().sum::<i64>() - switch.1.abs());
            if row.terms.iter().all(|term| self.variable(term.0).is_binary())
                && others <= room
                && sizes.min().is_some_and(|smallest| switch.1.abs() + smallest > room)
            {
                let view = |&(variable, own): &(u32, i64)| view_of(variable, sign * own) as u32;
                let others: Vec<_> =
                    row.terms.iter().filter(|&&term| term != switch).map(view).collect();
                self.remove_row(at);
                others
                    .into_iter()
                    .for_each(|other| self.add_row(Constraint::clique(vec![view(&switch), other])));
            }
        }
        Ok(())
    }
}

impl System {
    /// A clique whose members are worth about the same gets a variable for their total. The search can then
    /// branch on whether an item is taken before it does on where it goes.
    pub fn add_totals(&mut self) {
        let mut is_taken = vec![false; self.variables.len()];
        for row in
            self.rows.iter_mut().filter(|row| row.bounds == [FREE[0], 1] && row.terms.len() > 2)
        {
            let values = row.terms.iter().map(|term| self.variables[term.0 as usize].value);
            let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
            if least > 0
                && least as f64 >= LEAST_COMMON_SHARE * most as f64
                && row.terms.iter().all(|term| term.1 == 1 && !is_taken[term.0 as usize])
                && matches!(Side::of(row, (1, 1), &self.variables), Side::Clique(_))
            {
                for &(variable, _) in &row.terms {
                    self.variables[variable as usize].value -= least;
                    is_taken[variable as usize] = true;
                }
                row.terms.push((self.variables.len() as u32, 1));
                row.bounds = [1, 1];
                self.offset += least;
                self.variables.push(Variable { bounds: [0, 1], value: -least, is_implied: false });
            }
        }
    }
}
