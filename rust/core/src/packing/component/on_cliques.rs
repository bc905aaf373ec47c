//! The tasks that work on a cover of the edges by cliques: its bound, and the engine.

use super::{Knowledge, SMALL_WEIGHT};
use crate::mip;
use crate::mip::learning::{Share, beside};
use crate::number::Amount;
use crate::packing::cliques::Cliques;
use crate::search::{Controller, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

/// Covers the edges by cliques, which the engine needs too, and improves their duals.
#[derive(Default)]
pub(super) struct CliqueBound {
    sweeps: u64,
}

impl CliqueBound {
    /// The cover cannot pause, and is given up after so many times the credit.
    const PATIENCE: u64 = 2;
    /// The work of a sweep, for each member of a clique.
    const WORK_PER_MEMBER: u64 = 5;
    /// The fewest sweeps of a run, and the most in all. Later ones hardly lower the bound.
    const LEAST_SWEEPS: u64 = 4;
    const MOST_SWEEPS: u64 = 200;
}

impl<W: Amount> Task<Knowledge<W>> for CliqueBound {
    fn name(&self) -> &'static str {
        "clique_bound"
    }

    fn weight(&mut self, known: &Knowledge<W>, _: Turn, _: &Controller) -> f64 {
        match known.bitset_has_hope() {
            _ if self.sweeps >= Self::MOST_SWEEPS => 0.0,
            true => SMALL_WEIGHT,
            false => 1.0,
        }
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Knowledge { graph, cliques, .. } = known;
        if cliques.is_none() {
            *cliques = watch.within(turn.credit.saturating_mul(Self::PATIENCE), |watch| {
                Cliques::new(graph, watch)
            })?;
        }
        let Some(cliques) = cliques else { return Ok(()) };
        let sweeps = turn.credit / (Self::WORK_PER_MEMBER * cliques.size().max(1) as u64);
        let sweeps = sweeps.clamp(Self::LEAST_SWEEPS, Self::MOST_SWEEPS / 2);
        self.sweeps += sweeps;
        controller.bound_rest(cliques.bound(graph, sweeps, watch)?);
        Ok(())
    }
}

/// Branch and cut with a row for each clique. It starts anew each time, so it skips rounds.
#[derive(Default)]
pub(super) struct Engine {
    /// The work of the last run, and its bound if it got one.
    last_work: f64,
    bound: Option<Value>,
}

impl Engine {
    /// Its weight if the bitset search has no hope, or is off by far more.
    const ALONE: f64 = 16.0;
    /// Its weight beside that search, while its bound is off by no more vertices than the gap.
    const BESIDE_BITSET: f64 = 0.8;
    const GAP: f64 = 4.0;
    /// From this density on, its LP is dear, so the clique bound must show that hope first.
    const DENSITY: f64 = 0.1;
    /// Its first LP takes about this much work, times its terms to the power of 1.5.
    const ROOT_WORK: f64 = 80.0;
    /// A run has so many times the work of the one before. Less loses more to starting anew.
    const GROWTH: f64 = 6.0;
    /// Once the turns are this long, a small gap that is under half of the bitset search's earns it this weight, and the
    /// learning search beside it. Such graphs are often gadgets for logic.
    const STUCK_TURN: f64 = 5e8;
    const STUCK: f64 = 8.0;

    fn is_stuck<W: Amount>(&self, known: &Knowledge<W>, turn: Turn) -> bool {
        let gap = known.gap(self.bound);
        turn.length > Self::STUCK_TURN
            && gap <= 2.0 * Self::GAP
            && 2.0 * gap < known.gap(known.bitset_bound)
    }

    /// A part of the work of bucket elimination, which would certainly finish.
    fn most_work<W: Amount>(known: &Knowledge<W>) -> f64 {
        0.4 * known.elimination_work()
    }
}

impl<W: Amount> Task<Knowledge<W>> for Engine {
    fn name(&self) -> &'static str {
        "branch_and_cut"
    }

    fn weight(&mut self, known: &Knowledge<W>, turn: Turn, controller: &Controller) -> f64 {
        let is_far = || known.gap(controller.figures().bound) > Self::GAP;
        match self.bound.map(|_| known.gap(self.bound)) {
            _ if known.cliques.is_none() => 0.0,
            _ if !known.bitset_has_hope() => Self::ALONE,
            Some(gap) if gap <= 1.0 && known.gap(known.bitset_bound) > 2.0 * Self::GAP => {
                Self::ALONE
            }
            Some(_) if self.is_stuck(known, turn) => Self::STUCK,
            Some(gap) if gap > Self::GAP => SMALL_WEIGHT,
            _ if known.graph.density() > Self::DENSITY && is_far() => SMALL_WEIGHT,
            _ => Self::BESIDE_BITSET,
        }
    }

    fn least_work(&self, known: &Knowledge<W>) -> f64 {
        let terms = known.cliques.as_ref().map_or(0, Cliques::size) as f64;
        let least = (Self::ROOT_WORK * terms.powf(1.5)).max(Self::GROWTH * self.last_work);
        if least <= Self::most_work(known) { least } else { f64::INFINITY }
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Some(cliques) = &known.cliques else { return Ok(()) };
        let (program, own) =
            (cliques.program(&known.graph, watch)?, controller.for_part(Value::MIN));
        let share = self
            .is_stuck(known, turn)
            .then(|| Share::once_stuck(self.last_work, program.nonzeros()));
        self.last_work = (turn.credit as f64).min(Self::most_work(known));
        let host = |watch: &mut Watch| mip::solve_by_blocks(&program, &own, watch);
        let stop = watch.within(self.last_work as u64, |watch| match share {
            Some(share) => beside(host, |_| Ok(program.clone()), share, &own, watch),
            None => host(watch),
        });
        self.bound = own.own_bound().filter(|&bound| bound < known.graph.total());
        own.own_bound().into_iter().for_each(|bound| controller.bound_rest(bound));
        stop.map(drop)
    }
}
