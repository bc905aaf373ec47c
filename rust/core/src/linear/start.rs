//! A start that leaves some columns open is completed by a short search.

use super::{Model, solve};
use crate::mip;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// The work of that search, and that for each term on top.
const WORK: u64 = 200_000_000;
const WORK_PER_TERM: u64 = 20_000;

impl Model<'_> {
    /// Offers a solution that has the levels of `start`, but for those of the continuous columns. Returns
    /// whether it has found one. It is offered within the bounds of `tightened`, which can only improve it.
    pub fn complete(
        &self,
        start: &[Option<Value>],
        tightened: &Model,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let mut rest = self.clone();
        for (column, level) in start.iter().enumerate().filter(|own| !self.is_continuous(own.0)) {
            let [lower, upper] = self.bounds[column];
            rest.bounds[column] =
                level.map_or([lower, upper], |own| [own.max(lower), own.min(upper)]);
        }
        let work = WORK + WORK_PER_TERM * self.nonzeros() as u64;
        let own = controller.for_heuristic(0);
        if rest.tighten(1, watch)? {
            watch.within(work, |watch| solve(rest, &own, watch))?;
        }
        let Some(found) = own.incumbent() else { return Ok(false) };
        let levels = mip::levels(&found.items, self.count()).into_iter().zip(&tightened.bounds);
        let levels: Vec<_> = levels.map(|(level, own)| level.clamp(own[0], own[1])).collect();
        if self.admits(&levels) {
            tightened.offer(&levels, controller.options().keep, &mut controller.reporter());
        }
        Ok(true)
    }
}
