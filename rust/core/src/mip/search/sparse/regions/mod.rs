//! Looks for better plans in regions: a few blocks are free, and the others keep the choice of a plan.
//! A region is solved as a small program of its own.
//!
//! Budgets, which most blocks draw on, hide small gains: the best plan fills them so well that any
//! change seems a loss. So a detour first improves a plan with the budgets priced instead of limited,
//! and then fills them again by the cheapest moves that leave all other rows met.

mod choice;
mod map;

use fastrand::Rng;
use map::{Map, Picks};

use super::tree::Node;
use crate::mip::lp::Lp;
use crate::mip::search::{solve, solve_plainly};
use crate::search::{Controller, Solution};
use crate::watch::{Stoppable, Watch};

/// A region should take this much work, and this many times the root of that of all so far.
const AIM: [f64; 2] = [2e5, 60.0];
/// It is given up after this many times that.
const PATIENCE: f64 = 3.0;
/// The work of setting one up, and that for each entry of the root.
const SETUP: [usize; 2] = [2000, 4];
/// The power to which the ratio of aim and work changes the size of the next region.
const ADAPTATION: f64 = 0.06;
/// The share of a detour that fills the budgets, and the moves that it has: for each budget, and for
/// the root of each block.
const FILLING: (f64, [f64; 2]) = (0.5, [20.0, 8.0]);
/// A detour's prices are off by up to this many parts in the number of blocks, and this share at most.
/// With the true ones, all detours would end at the same plan.
const BLUR: [f64; 2] = [20.0, 0.1];

pub(super) struct Regions {
    random: Rng,
    /// How many columns a region has beside the plan's.
    size: f64,
    /// The work of all regions so far.
    spent: u64,
    /// Where the last detour has ended, before the budgets were filled.
    detour: Option<Vec<u32>>,
}

impl Regions {
    pub fn new(random: Rng) -> Self {
        Self { random, size: 30.0, spent: 0, detour: None }
    }

    /// Solves regions of the best plan for about `work` units of the watch. `root` must be solved.
    pub fn improve(
        &mut self,
        lp: &Lp,
        root: &Node,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (end, map) = (watch.spent() + work, Map::new(lp, root, watch)?);
        while let Some(best) =
            controller.incumbent().filter(|_| watch.spent() < end && !controller.is_settled())
        {
            if let Some(picks) =
                self.visit(&map, &map.picks(&best.items), Some(&best), controller, watch)?
            {
                map.offer(&picks, controller);
            }
        }
        Ok(())
    }

    /// The same for a detour, if the program has budgets.
    pub fn detour(
        &mut self,
        lp: &Lp,
        root: &Node,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (start, mut map) = (watch.spent(), Map::new(lp, root, watch)?);
        let Some(best) = controller.incumbent().filter(|_| !map.budgets.is_empty()) else {
            return Ok(());
        };
        let last = self.detour.take().filter(|_| self.random.bool());
        let (mut picks, for_filling) =
            (map.picks(last.as_ref().unwrap_or(&best.items)), (FILLING.0 * work as f64) as u64);
        let blur = (BLUR[0] / picks.len() as f64).min(BLUR[1]) * self.random.f64();
        let blurred =
            map.duals.iter().map(|dual| dual * (1.0 + blur * (2.0 * self.random.f64() - 1.0)));
        let blurred = blurred.collect();
        let duals = std::mem::replace(&mut map.duals, blurred);
        while watch.spent() < start + work - for_filling && !controller.is_settled() {
            picks = self.visit(&map, &picks, None, controller, watch)?.unwrap_or(picks);
        }
        self.detour = Some(map.items(&picks));
        map.duals = duals;
        let moves =
            FILLING.1[0] * map.budgets.len() as f64 + FILLING.1[1] * (picks.len() as f64).sqrt();
        let region =
            map.region(&picks, &map.safe_moves(&picks, moves as usize, &mut self.random), false);
        let found = region.solve(solve, Some(best.value), for_filling, watch)?.0;
        if let Some(picks) = found {
            map.offer(&picks, controller);
        }
        Ok(())
    }

    /// Solves one region of a plan, which is `best`, or else has its budgets priced.
    fn visit(
        &mut self,
        map: &Map,
        picks: &Picks,
        best: Option<&Solution>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Picks>> {
        controller.visit()?;
        let (start, aim) = (watch.spent(), AIM[0] + AIM[1] * (self.spent as f64).sqrt());
        let free = map.neighbours(picks, self.size as usize, best.is_none(), &mut self.random);
        let region = map.region(picks, &free, best.is_none());
        watch.tick(SETUP[0] + SETUP[1] * map.domain.size())?;
        let (found, is_complete) = region.solve(
            solve_plainly,
            best.map(|best| best.value),
            (PATIENCE * aim) as u64,
            watch,
        )?;
        let used = watch.spent() - start;
        let ratio = if is_complete { (aim / used as f64).min(10.0) } else { PATIENCE.recip() };
        self.size = (self.size * ratio.powf(ADAPTATION)).min(map.domain.size() as f64).max(4.0);
        self.spent += used;
        Ok(found)
    }
}
