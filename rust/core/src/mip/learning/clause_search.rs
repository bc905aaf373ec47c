//! Conflict-driven clause learning without an LP (Marques-Silva and Sakallah, 1999).
//!
//! It decides the most active variable towards its last level, or the incumbent's. Its conflicts take
//! microseconds, which settles programs whose difficulty is their logic and not their objective.

use super::stage::Stage;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// Once there is an incumbent, it keeps this share of its weight while it does not succeed.
const LEAST_WEIGHT: f64 = 0.5;
/// Its weight is 1 if its clauses have this mean glue, and falls with the square of that. The first few say little.
const GOOD_GLUE: f64 = 15.0;
const LEAST_PROMISE: f64 = 0.1;
const MOST_PROMISE: f64 = 6.0;
const FIRST_CONFLICTS: u64 = 100;
/// It is so many times as much if only this share of the variables is in the objective, as with a makespan. Such
/// a bound propagates well, and its LP is mostly weak.
const LOGIC_WEIGHT: f64 = 4.0;
const FEW_TERMS: f64 = 0.05;
/// It restarts when the glue of recent clauses exceeds that of all by this factor. These are the shares
/// that a new clause has in the two means.
const RESTART_MARGIN: f64 = 1.1;
const RECENT: f64 = 0.03;
const ALL: f64 = 1e-4;
/// Every other period restarts seldom: after so many conflicts times Luby's sequence.
const STABLE_RUN: u64 = 256;
/// The conflicts of the first period, which the later ones have more each.
const PERIOD: u64 = 1000;
/// A variable of a wider range is decided only once all others are.
const WIDE: i64 = 8;

#[derive(Default)]
pub struct ClauseSearch {
    conflicts: u64,
    /// The conflicts at the last restart, and at the end of this period.
    restarted: u64,
    period_end: u64,
    periods: u64,
    stable_runs: u64,
    glues: [f64; 2],
    /// The most changes without a conflict in this period, and the levels then.
    longest: usize,
    targets: Vec<i64>,
    /// The gain that was needed when the incumbent last became the target.
    needed: Option<i64>,
}

impl Task<Stage<'_>> for ClauseSearch {
    fn name(&self) -> &'static str {
        "clause_learning"
    }

    fn weight(&mut self, stage: &Stage, turn: Turn, _: &Controller) -> f64 {
        let least = if stage.incumbent.is_none() { 1.0 } else { LEAST_WEIGHT };
        let most = if self.conflicts < FIRST_CONFLICTS { 1.0 } else { MOST_PROMISE };
        let promise = (GOOD_GLUE / self.glues[1].max(1.0)).powi(2).clamp(LEAST_PROMISE, most);
        let terms = stage.objective.gains.iter().filter(|&&gain| gain != 0).count();
        let is_logic = terms as f64 <= FEW_TERMS * stage.count() as f64;
        (promise * if is_logic { LOGIC_WEIGHT } else { 1.0 }).min(2.0 * MOST_PROMISE)
            * turn.success.max(least)
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        while stage.return_to_root(controller, watch)?
            && watch.spent() < until
            && !controller.is_complete()
        {
            self.aim(stage);
            self.descend(stage, until, controller, watch)?;
        }
        Ok(())
    }
}

impl ClauseSearch {
    fn is_stable(&self) -> bool {
        self.periods.is_multiple_of(2)
    }

    fn aim(&mut self, stage: &mut Stage) {
        let is_new = self.needed.replace(stage.needed) != Some(stage.needed);
        if self.conflicts >= self.period_end {
            self.periods += 1;
            self.period_end = self.conflicts + PERIOD * self.periods;
        } else if !is_new {
            return;
        }
        if let Some(incumbent) = &stage.incumbent {
            stage.propagator.phases.clone_from(incumbent);
        }
        self.longest = 0;
        self.targets.clone_from(&stage.propagator.phases);
    }

    fn is_restart_due(&self) -> bool {
        let run = self.conflicts - self.restarted;
        let is_due = match self.is_stable() {
            true => run >= STABLE_RUN * luby(self.stable_runs + 1),
            false => run >= 2 && self.glues[0] > RESTART_MARGIN * self.glues[1],
        };
        is_due || self.conflicts >= self.period_end
    }

    /// Searches until the next restart.
    fn descend(
        &mut self,
        stage: &mut Stage,
        until: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        while !stage.propagator.is_refuted {
            if !stage.propagator.propagate(watch)? {
                self.note_progress(stage, watch);
                self.learn(stage);
                continue;
            } else if watch.spent() >= until || stage.propagator.has_many_clauses() {
                break;
            } else if self.is_restart_due() {
                (self.restarted, self.stable_runs) =
                    (self.conflicts, self.stable_runs + u64::from(self.is_stable()));
                break;
            }
            let (trail, activities) = (&stage.propagator.trail, &mut stage.propagator.activities);
            let narrow =
                activities.best(|variable| !(1..=WIDE).contains(&trail.range(2 * variable)));
            watch.note(50);
            if let Some(variable) = narrow {
                let follows_target = self.is_stable() || stage.incumbent.is_some();
                let level = if follows_target {
                    self.targets[variable]
                } else {
                    stage.propagator.phases[variable]
                };
                stage.propagator.decide(stage.towards(variable, level));
            } else if let Some(variable) = (0..stage.count())
                .filter(|&own| !trail.is_fixed(own))
                .max_by_key(|&own| stage.objective.gains[own].abs())
            {
                let [lower, upper] = trail.bounds(variable);
                watch.note(2 * stage.count());
                stage.propagator.decide(stage.towards(
                    variable,
                    if stage.objective.gains[variable] > 0 { upper } else { lower },
                ));
            } else {
                let needed = stage.needed;
                stage.offer_leaf(controller, watch);
                if stage.needed > needed {
                    break;
                }
                self.learn(stage);
            }
        }
        Ok(())
    }

    fn learn(&mut self, stage: &mut Stage) {
        let glue = f64::from(stage.propagator.learn(usize::MAX).unwrap_or(0));
        self.conflicts += 1;
        for (mean, share) in self.glues.iter_mut().zip([RECENT, ALL]) {
            *mean += share.max((self.conflicts as f64).recip()) * (glue - *mean);
        }
    }

    /// Without an incumbent, the target is the longest trail that had no conflict (Biere and Fleury, 2020).
    fn note_progress(&mut self, stage: &Stage, watch: &mut Watch) {
        let trail = &stage.propagator.trail;
        let length = trail.decisions.last().map_or(0, |&place| place as usize);
        if length > self.longest && stage.incumbent.is_none() {
            self.longest = length;
            for variable in trail.changes[..length].iter().map(|change| change.literal.variable()) {
                self.targets[variable] = trail.bounds(variable)[0];
            }
            watch.note(2 * length);
        }
    }
}

/// 1, 1, 2, 1, 1, 2, 4, and so on, from the first.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}
