//! A search for only those solutions that are close to the root's bound (as objective probing in CP-SAT).
//!
//! Reduced costs rule most variables out for them, so the system is small. If it has no solution, the bound
//! falls, and the next search aims lower.

use super::search::{Effort, Search};
use super::stage::Stage;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// Its weight while it succeeds, against 1 for a heuristic, and the least share of that.
const WEIGHT: f64 = 1.5;
const LEAST_SHARE: f64 = 0.15;
/// Its weight while it aims at the bound, so that any solution which it finds ends the whole search.
const WEIGHT_AT_BOUND: f64 = 3.0;
/// The first search aims at the bound, and the second keeps so many variables for each that has no reduced cost.
const FIRST_SIZE: f64 = 1.5;

#[derive(Default)]
pub struct Aspiration<'a> {
    /// The gain that the last search has aimed at, and how far that is below the one before.
    aim: Option<(i64, f64)>,
    search: Option<Box<(Search<'a>, Controller)>>,
}

impl<'a> Task<Stage<'a>> for Aspiration<'a> {
    fn name(&self) -> &'static str {
        "aspiration_search"
    }

    fn weight(&mut self, stage: &Stage, turn: Turn, controller: &Controller) -> f64 {
        if self.aim.is_some_and(|(aim, _)| aim <= stage.needed) {
            self.search = None;
            return 0.0;
        }
        let can_run =
            stage.nesting == 0 && stage.has_final_root() && !stage.objective.is_constant();
        let bound = most_gain(stage, controller);
        // Once the bound is below its aim, a search has nothing left to find.
        self.search.take_if(|_| self.aim.is_some_and(|(aim, _)| aim > bound));
        match self.aim.is_none_or(|(aim, _)| aim == bound) {
            _ if !can_run => 0.0,
            true => WEIGHT_AT_BOUND,
            false => WEIGHT * turn.success.max(LEAST_SHARE),
        }
    }

    fn run(
        &mut self,
        stage: &mut Stage<'a>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        while watch.spent() < until
            && stage.return_to_root(controller, watch)?
            && !controller.is_complete()
        {
            if let Some((search, own)) =
                self.search.as_deref_mut().filter(|own| !own.1.is_complete())
            {
                search.advance(until.saturating_sub(watch.spent()), 1, own, watch)?;
                own.pass_bound_to(controller);
            } else if self.lower(stage, controller) > stage.needed {
                self.begin(stage, controller, watch)?;
            } else {
                break;
            }
        }
        Ok(())
    }
}

/// The bound, as a gain.
fn most_gain(stage: &Stage, controller: &Controller) -> i64 {
    stage.objective.needed(controller.own_bound().unwrap_or(i128::MAX)) - 1
}

impl<'a> Aspiration<'a> {
    /// Returns the next aim.
    fn lower(&mut self, stage: &Stage, controller: &Controller) -> i64 {
        let Some(root) = &stage.root else { return stage.needed };
        let bound = most_gain(stage, controller);
        let (aim, stride) = match self.aim {
            Some((aim, stride)) => {
                ((aim - stride.max(1.0) as i64).min(bound), 2.0 * stride.max(0.7))
            }
            None => {
                let open = (0..stage.count())
                    .filter(|&variable| !stage.propagator.trail.is_fixed(variable));
                let mut costs: Vec<_> =
                    open.map(|variable| root.proof.reduced_cost(variable).abs()).collect();
                costs.sort_by(f64::total_cmp);
                let ties = costs.partition_point(|&cost| cost < 1e-6);
                let stride = costs
                    .get((FIRST_SIZE * ties as f64) as usize)
                    .or(costs.last())
                    .copied()
                    .unwrap_or(0.0);
                let stride = stride.min((root.proof.lp_bound() - stage.needed as f64) / 4.0);
                (bound, stride)
            }
        };
        (self.aim, self.search) = (Some((aim, stride)), None);
        aim
    }

    fn begin(
        &mut self,
        stage: &mut Stage<'a>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (Some((aim, _)), Some(root)) = (self.aim, &stage.root) else { return Ok(()) };
        let outside = stage.objective.value(aim - 1);
        let own = controller.for_part(outside).above(outside);
        let bounds = root.proof.bounds_for(aim, &stage.propagator.trail);
        let search = Search::of_part(stage, &bounds, Effort::PART, &own, watch)?;
        own.pass_bound_to(controller);
        self.search = search.map(|search| (search, own).into());
        Ok(())
    }
}
