//! Large neighbourhood search (Shaw, 1998) with the linking rows relaxed, and a repair: a Lagrangian
//! heuristic whose subproblem is only improved, not solved.
//!
//! Linking rows, such as budgets, hide small gains: the incumbent fills them so well that any change
//! seems a loss. So a solution is first improved with those rows dualised. One more sub-MIP then fills
//! them again, by the cheapest moves that leave all other rows met.

use fastrand::Rng;

use super::sub_mip::{self, Neighbourhoods, Objective};
use super::{Heuristic, Needs};
use crate::mip::lp::Simplex;
use crate::mip::root::Root;
use crate::mip::solve;
use crate::search::{Controller, NeighbourhoodSize};
use crate::watch::{Stoppable, Watch};

/// A run with less work than this seldom fills the linking rows well.
const LEAST_WORK: f64 = 8e7;
/// The share of a run that the repair gets.
const REPAIR_SHARE: f64 = 0.5;
/// The moves that it has: for each linking row, and for the square root of the number of blocks. More can fill
/// the rows better, and are harder to search.
const MOVES_PER_LINKING_ROW: f64 = 20.0;
const MOVES_PER_SQRT_OF_BLOCKS: f64 = 8.0;
/// The duals are perturbed by up to so many parts in the number of blocks, and this share at most. With
/// the true ones, all runs would end at the same solution, and with more the repair is dearer.
const PERTURBATION_PARTS: f64 = 20.0;
const MOST_PERTURBATION: f64 = 0.1;

pub(super) struct LagrangianLns {
    control: NeighbourhoodSize,
    /// The items at which the last run ended, before its repair.
    last: Option<Vec<u32>>,
}

impl Default for LagrangianLns {
    fn default() -> Self {
        Self { control: sub_mip::FIRST_SIZE, last: None }
    }
}

impl<S: Simplex> Heuristic<S> for LagrangianLns {
    fn name(&self) -> &'static str {
        "lagrangian_lns"
    }

    fn needs(&self) -> Needs {
        Needs::Incumbent
    }

    fn promise(&self, root: &Root<S>) -> f64 {
        sub_mip::promise(root)
    }

    fn least_work(&self, _: &Root<S>) -> f64 {
        LEAST_WORK
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let repair_work = (REPAIR_SHARE * work as f64) as u64;
        let end = watch.spent().saturating_add(work - repair_work);
        let mut around = Neighbourhoods::new(root.lp, &root.node.subproblem, watch)?;
        let Some(incumbent) = controller.incumbent().filter(|_| !around.linking_rows.is_empty())
        else {
            return Ok(());
        };
        let last = self.last.take().filter(|_| random.bool());
        let mut picks = around.picks(last.as_ref().unwrap_or(&incumbent.items));
        let blocks = picks.len() as f64;
        let spread = (PERTURBATION_PARTS / blocks).min(MOST_PERTURBATION) * random.f64();
        let duals = around.duals.clone();
        around.duals.iter_mut().for_each(|dual| *dual *= 1.0 + spread * (2.0 * random.f64() - 1.0));
        while watch.spent() < end && !controller.is_complete() {
            let better = around.improve(
                &picks,
                Objective::Lagrangian,
                &mut self.control,
                random,
                controller,
                watch,
            )?;
            picks = better.unwrap_or(picks);
        }
        (self.last, around.duals) = (Some(around.items(&picks)), duals);

        let moves = MOVES_PER_LINKING_ROW * around.linking_rows.len() as f64
            + MOVES_PER_SQRT_OF_BLOCKS * blocks.sqrt();
        let free = around.safe_moves(&picks, moves as usize, random);
        let repair = around.sub_mip(&picks, &free, Objective::Above(incumbent.value));
        if let Some(repaired) = repair.solve(solve, repair_work, controller, watch)? {
            around.offer(&repaired, controller);
        }
        Ok(())
    }
}
