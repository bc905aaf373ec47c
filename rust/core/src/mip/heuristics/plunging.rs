//! Plunging (Achterberg, 2007): one short depth-first search, before the tree search proper.
//!
//! Where nodes are cheap, it ends easy programs before anything else is set up, and gives the others
//! the incumbent that their aspiration cutoffs are measured against.

use fastrand::Rng;

use super::{Heuristic, Needs};
use crate::mip::branching::Branching;
use crate::mip::root::Root;
use crate::search::{Controller, Frontier};
use crate::watch::{Stoppable, Watch};

/// Its nodes, beyond one for each block. More ends more programs, and is lost on the rest.
const SPARE_NODES: u64 = 150;

#[derive(Default)]
pub(super) struct Plunging {
    has_run: bool,
}

impl<S: Branching> Heuristic<S> for Plunging {
    fn name(&self) -> &'static str {
        "plunging"
    }

    fn needs(&self) -> Needs {
        Needs::LpSolution
    }

    fn weight(&self, _: &Root<S>, success: f64) -> f64 {
        if S::HAS_CHEAP_NODES && !self.has_run { success } else { 0.0 }
    }

    fn run(
        &mut self,
        root: &Root<S>,
        _: u64,
        _: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        self.has_run = true;
        let nodes = SPARE_NODES + root.lp.program().blocks().len() as u64;
        Frontier::new(root.node.clone()).explore(&root.processor, nodes, controller, watch)
    }
}
