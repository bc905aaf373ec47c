//! Large neighbourhood search (Shaw, 1998) by sub-MIPs around the incumbent.
//!
//! A neighbourhood frees columns that have small reduced costs and share short rows. It is presolved
//! and searched as a program of its own, which is mostly small enough for the dense simplex.

use fastrand::Rng;

use super::sub_mip::{self, Neighbourhoods, Objective};
use super::{Heuristic, Needs};
use crate::mip::lp::Simplex;
use crate::mip::root::Root;
use crate::search::{Controller, NeighbourhoodSize};
use crate::watch::{Stoppable, Watch};

/// Most neighbourhoods take a fraction of the aim, so it waits for no more credit than this.
const LEAST_SHARE_OF_AIM: f64 = 0.25;

pub(super) struct SubMipLns(NeighbourhoodSize);

impl Default for SubMipLns {
    fn default() -> Self {
        Self(sub_mip::FIRST_SIZE)
    }
}

impl<S: Simplex> Heuristic<S> for SubMipLns {
    fn name(&self) -> &'static str {
        "sub_mip_lns"
    }

    fn needs(&self) -> Needs {
        Needs::Incumbent
    }

    fn promise(&self, root: &Root<S>) -> f64 {
        sub_mip::promise(root)
    }

    fn least_work(&self, _: &Root<S>) -> f64 {
        self.0.aim() * LEAST_SHARE_OF_AIM
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let end = watch.spent().saturating_add(work);
        let around = Neighbourhoods::new(root.lp, &root.node.subproblem, watch)?;
        while watch.spent() < end && !controller.is_complete() {
            let Some(incumbent) = controller.incumbent() else { break };
            let (picks, objective) =
                (around.picks(&incumbent.items), Objective::Above(incumbent.value));
            if let Some(better) =
                around.improve(&picks, objective, &mut self.0, random, controller, watch)?
            {
                around.offer(&better, controller);
            }
        }
        Ok(())
    }
}
