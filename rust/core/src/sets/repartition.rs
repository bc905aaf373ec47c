//! Large neighbourhood search for partitions: some sets of the incumbent are given up, and their elements are
//! partitioned anew by [exact cover](exact_cover).
//!
//! It chooses among all sets. A core lacks the dear ones that would complete its cheap ones to a partition.

use fastrand::Rng;

use super::auto::CoreProblem;
use super::exact_cover;
use crate::search::{Controller, NeighbourhoodSize, Task, Turn};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "repartitioning";

/// Its weight while it succeeds, against 1 for the engine.
const WEIGHT: f64 = 2.0;
/// The share of the elements that is free at first.
const FIRST_SHARE: f64 = 0.2;
/// The work of seeing whether a set fits. A search aims at so many times that for all sets, and at more as it goes on.
const SCAN_WORK: usize = 8;
const SCANS: f64 = 2.0;
const AIM_GROWTH: f64 = 100.0;

pub(super) struct Repartitioning {
    /// In elements.
    size: NeighbourhoodSize,
    random: Rng,
}

impl Repartitioning {
    pub fn new(problem: &CoreProblem, seed: u64) -> Self {
        let (sets, random) = (problem.sets, Rng::with_seed(seed));
        let aim = SCANS * (SCAN_WORK * sets.allowed.len()) as f64;
        let first = FIRST_SHARE * sets.family.elements as f64;
        Self { size: NeighbourhoodSize::new(first, 2.0, aim, AIM_GROWTH), random }
    }

    /// Those of the `chosen` sets that stay, and all that fit beside them. A dear one more often goes.
    fn members(
        &mut self,
        CoreProblem { sets, pricing, .. }: &CoreProblem,
        mut chosen: Vec<u32>,
        room: f64,
        watch: &mut Watch,
    ) -> Stoppable<Vec<u32>> {
        let mean =
            chosen.iter().map(|&set| pricing.penalty(set)).sum::<f64>() / chosen.len() as f64;
        chosen.sort_by_cached_key(|&set| {
            ((pricing.penalty(set) + mean) * self.random.f64()).to_bits()
        });
        let (mut is_free, mut free) = (vec![false; sets.family.elements], 0);
        while let Some(set) = chosen.pop_if(|_| (free as f64) < self.size.size()) {
            sets.family.of(set).iter().for_each(|&element| is_free[element as usize] = true);
            free += sets.family.of(set).len();
        }
        for part in sets.allowed.chunks(1 << 14) {
            let fits = |&&set: &&u32| {
                let members = sets.family.of(set);
                members.iter().all(|&own| is_free[own as usize]) && pricing.penalty(set) <= room
            };
            chosen.extend(part.iter().filter(fits));
            watch.tick(SCAN_WORK * part.len())?;
        }
        chosen.retain(|&set| !sets.family.of(set).is_empty());
        chosen.sort_unstable_by_key(|&set| pricing.rank(set));
        watch.tick(100 * chosen.len()).map(|()| chosen)
    }
}

impl Task<CoreProblem<'_>> for Repartitioning {
    fn name(&self) -> &'static str {
        NAME
    }

    fn weight(&mut self, problem: &CoreProblem, turn: Turn, controller: &Controller) -> f64 {
        let can_run = problem.can_enumerate && !problem.is_whole && controller.has_incumbent();
        // Most problems end in their first round.
        if can_run && turn.length > problem.first_turn() { WEIGHT * turn.success } else { 0.0 }
    }

    fn least_work(&self, _: &CoreProblem) -> f64 {
        self.size.most_work() as f64
    }

    fn run(
        &mut self,
        problem: &mut CoreProblem,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (until, sets, pricing) = (watch.spent() + turn.credit, problem.sets, problem.pricing);
        while let Some(best) = controller.incumbent().filter(|_| watch.spent() < until) {
            let (start, cutoff) = (watch.spent(), controller.reporter().cutoff());
            let members = self.members(problem, best.items, pricing.room(sets, cutoff), watch)?;
            let own = controller.for_heuristic(0).above(cutoff);
            let stop =
                exact_cover::search(sets, pricing, &members, self.size.most_work(), &own, watch);
            if let Some(found) = own.incumbent() {
                controller.reporter().offer(found.value, || found.items);
            }
            stop?;
            self.size.adapt(watch.spent() - start, sets.family.elements);
        }
        Ok(())
    }
}
