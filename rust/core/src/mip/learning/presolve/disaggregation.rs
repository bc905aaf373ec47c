//! A big-M row that only says that one 0-1 view rules out some others becomes a row for each of those, which is
//! the same in integers and tighter in the LP.

use super::Presolve;
use crate::mip::learning::propagator::view_of;
use crate::mip::learning::system::Constraint;
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "disaggregation";

impl Presolve {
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
