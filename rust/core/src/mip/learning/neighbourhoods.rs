//! Large neighbourhood search: most variables are fixed, and the rest is searched as a system of its own.
//!
//! Those stay free where the LP is fractional or differs from the incumbent (RENS: Berthold, 2014; RINS: Danna,
//! Rothberg and Le Pape, 2005), and where its reduced costs are small.

use super::search::{Effort, Search};
use super::stage::Stage;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// Its weight while it succeeds, and the least share of that.
const WEIGHT: f64 = 1.0;
const LEAST_SHARE: f64 = 0.15;
/// The share of the variables that is free at first.
const FIRST_SHARE: f64 = 0.2;
/// A neighbourhood may take so many times the work of a pass over the system, and this share of all work on
/// neighbourhoods so far.
const PASSES: f64 = 300.0;
const LEAST_WORK: f64 = 3e6;
const SHARE_OF_WORK: f64 = 0.1;
/// After a search that could have taken so many times as long, the odds of a variable being free grow by this factor.
const GREAT_EASE: f64 = 4.0;
const FAST_GROWTH: f64 = 1.8;

pub struct Neighbourhoods {
    /// The share of the variables that is free.
    share: f64,
    searches: u32,
    work: u64,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Self { share: FIRST_SHARE, searches: 0, work: 0 }
    }
}

impl Neighbourhoods {
    /// After a search, whose allowance was `ease` times its work if it came to its end.
    fn resize(&mut self, ease: Option<f64>, has_improved: bool) {
        let step = 1.1 + 0.5 / f64::from(self.searches).sqrt();
        let factor = match ease {
            None => step.recip(),
            Some(ease) if ease > GREAT_EASE => FAST_GROWTH,
            Some(_) if has_improved => 1.0,
            Some(_) => step,
        };
        let odds = factor * self.share / (1.0 - self.share);
        self.share = (odds / (1.0 + odds)).clamp(1e-4, 0.95);
    }

    fn allowance(&self, stage: &Stage) -> f64 {
        LEAST_WORK + PASSES * stage.system.size() as f64 + SHARE_OF_WORK * self.work as f64
    }
}

impl Task<Stage<'_>> for Neighbourhoods {
    fn name(&self) -> &'static str {
        "relaxation_lns"
    }

    fn weight(&mut self, stage: &Stage, turn: Turn, _: &Controller) -> f64 {
        let can_run = stage.root.is_some();
        if can_run && stage.nesting == 0 { WEIGHT * turn.success.max(LEAST_SHARE) } else { 0.0 }
    }

    fn least_work(&self, stage: &Stage) -> f64 {
        self.allowance(stage) / 4.0
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        while watch.spent() < until
            && stage.return_to_root(controller, watch)?
            && !controller.is_complete()
        {
            let (start, needed) = (watch.spent(), stage.needed);
            let fixings = around_relaxation(stage, self.share, watch)?;
            let is_searched =
                search(stage, &fixings, self.allowance(stage) as u64, controller, watch)?;
            stage.catch_up(controller);
            self.searches += 1;
            self.work += watch.spent() - start;
            let ease = self.allowance(stage) / (watch.spent() - start) as f64;
            self.resize(is_searched.then_some(ease), stage.needed > needed);
        }
        Ok(())
    }
}

/// Searches within some bounds for about this much `work`. Returns whether that was enough.
fn search(
    stage: &mut Stage,
    bounds: &[[i64; 2]],
    work: u64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<bool> {
    let own = controller.for_heuristic(0).above(controller.reporter().cutoff());
    let stop = watch.within(2 * work, |watch| {
        let Some(mut search) = Search::of_part(stage, bounds, Effort::Least, &own, watch)? else {
            return Ok(());
        };
        search.advance(work, 1, &own, watch)
    });
    own.incumbent()
        .into_iter()
        .for_each(|found| controller.reporter().offer(found.value, || found.items));
    stop.map(|_| own.is_complete())
}

/// The variables that may be fixed. Implied ones follow the others, and so do wide ones if those are few.
fn fixable(stage: &Stage) -> Vec<bool> {
    let variables = stage.system.variables.iter();
    let has_many_wide =
        2 * variables.clone().filter(|own| !own.is_binary() && !own.is_implied).count()
            > stage.count();
    variables.map(|own| !own.is_implied && (own.is_binary() || has_many_wide)).collect()
}

/// Fixes what the LP is surest of, with propagation, until `share` of the variables are left.
fn around_relaxation(stage: &mut Stage, share: f64, watch: &mut Watch) -> Stoppable<Vec<[i64; 2]>> {
    let (is_fixable, mut order) = (fixable(stage), Vec::new());
    let levels = if stage.random.bool() && stage.lp.levels.len() == stage.count() {
        &stage.lp.levels
    } else {
        stage.root.as_ref().map_or(&stage.lp.levels, |root| &root.levels)
    };
    let mut costs: Vec<_> = stage
        .root
        .iter()
        .flat_map(|root| (0..stage.count()).map(|own| root.proof.reduced_cost(own).abs()))
        .filter(|&own| own > 1e-9)
        .collect();
    let middle = costs.len() / 2;
    let typical = if costs.is_empty() {
        1.0
    } else {
        *costs.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    for variable in
        (0..stage.count()).filter(|&own| is_fixable[own] && !stage.propagator.trail.is_fixed(own))
    {
        let level =
            stage.incumbent.as_ref().map_or((levels[variable] + 0.5) as i64, |own| own[variable]);
        let cost = stage.root.as_ref().map_or(0.0, |root| root.proof.reduced_cost(variable).abs())
            / typical;
        let doubt = 100.0 * (levels[variable] - level as f64).abs()
            + (0.2 + stage.random.f64()) / (1.0 + 3.0 * cost);
        order.push((doubt, variable, level));
    }
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    watch.tick(100 * order.len())?;
    let (mut left, least, mut conflicts) = (order.len() as f64, share * order.len() as f64, 0);
    for (_, variable, level) in order {
        while left > least && !stage.propagator.trail.is_fixed(variable) {
            let depth = stage.propagator.depth();
            stage.propagator.decide(stage.towards(variable, level));
            if !stage.propagator.propagate(watch)? {
                stage.propagator.backtrack(depth);
                conflicts += 1;
                break;
            }
            let trail = &stage.propagator.trail;
            let changed =
                stage.propagator.consequences().map(|own| own.variable()).chain([variable]);
            left -= changed.filter(|&own| is_fixable[own] && trail.is_fixed(own)).count() as f64;
        }
        if conflicts > 10 {
            break;
        }
    }
    Ok((0..stage.count()).map(|variable| stage.propagator.trail.bounds(variable)).collect())
}
