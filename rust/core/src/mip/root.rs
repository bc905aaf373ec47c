//! The root node, which all tasks of the engine's portfolio start from, with its first LP and cuts.

use std::borrow::Cow;

use super::branching::Branching;
use super::covering::is_covering;
use super::cuts::cut_loop;
use super::lp::{Lp, Simplex, Workspace};
use super::tree::lagrangian::{Searches, is_assignment};
use super::tree::{self, NodeProcessor};
use super::{ENTRY_WORK, Program, heuristics};
use crate::search::{Controller, Open, Portfolio, Schedule, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

/// The first LP runs alone for this much work, and for so many passes over its matrix. Most end within
/// that, and are spared the heuristics.
const LP_ALONE_WORK: f64 = 3e7;
const LP_ALONE_PASSES: f64 = 40.0;
/// A pause rebuilds the tableau, so the turns grow faster than later on.
const LP_TURN_GROWTH: f64 = 1.5;
/// The LP's weight, against 1 for a heuristic that succeeds.
const LP_WEIGHT: f64 = 4.0;
/// The first cuts may take this much work, and so many times that of the first LP. More closes the gap
/// of more programs, and delays the tree of the rest.
const CUT_WORK: u64 = 320_000_000;
const CUT_WORK_PER_FIRST_LP: u64 = 2;

pub(super) struct Root<'a, S> {
    pub lp: &'a Lp<'a>,
    pub processor: NodeProcessor<'a, S>,
    pub node: Open<S>,
    /// Whether the first LP has ended. Until then, `node` has only the duals of its last pause.
    pub is_solved: bool,
    /// Whether the tree search expects to need far more work than it has had.
    pub is_end_far: bool,
    /// Whether it has lasted long enough for the heuristics that search its own tree.
    pub is_lasting: bool,
    pub is_covering: bool,
    /// The searches of a tree that needs no simplex, if the tree search has chosen one.
    pub lagrangian: Option<Box<dyn Searches + 'a>>,
    /// The cutoff that the node was last tightened for.
    cutoff: Option<Value>,
    /// The reading of the watch when the search began.
    start: u64,
}

impl<S> Root<'_, S> {
    /// Whether its tree is bounded by knapsacks.
    pub fn has_knapsacks(&self) -> bool {
        self.lagrangian.is_some() && !self.is_covering
    }
}

impl<'a, S: Branching> Root<'a, S> {
    /// For a node that has been through its first LP.
    pub fn new(lp: &'a Lp, node: Open<S>, start: u64, controller: &Controller) -> Self {
        let processor = NodeProcessor::new(lp, controller.statistics());
        let (is_solved, is_end_far, is_covering) = (true, false, is_covering(lp.program()));
        Self {
            lp,
            processor,
            node,
            is_solved,
            is_end_far,
            is_lasting: false,
            is_covering,
            lagrangian: None,
            cutoff: None,
            start,
        }
    }

    /// Propagates and solves the first LP, unless that ends the search. A long LP takes turns with the
    /// heuristics that can do without it, so that a time limit still leaves a solution and a bound.
    pub fn with_first_lp(
        lp: &'a Lp,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Self>> {
        watch.look()?;
        let mut root =
            Self { is_solved: false, ..Self::new(lp, tree::whole(lp), watch.spent(), controller) };
        watch.look()?;
        controller.bound_rest(root.node.bound);
        if !root.processor.propagate_before_lp(root.node.subproblem.domain_mut(), watch)? {
            controller.bound_rest(Value::MIN);
            return Ok(None);
        }
        controller.visit()?;
        let alone = LP_ALONE_WORK + LP_ALONE_PASSES * (ENTRY_WORK * lp.program().nonzeros()) as f64;
        let schedule = Schedule { first_turn: alone / LP_WEIGHT, growth: LP_TURN_GROWTH };
        let first_lp: Box<dyn Task<_>> = Box::new(FirstLp::<S>(Workspace::new(lp)));
        let tasks = [first_lp].into_iter().chain(heuristics::tasks(controller.options().seed));
        let mut portfolio = Portfolio::new(schedule, tasks, &root);
        while !root.is_solved && !controller.is_complete() {
            portfolio.step(&mut root, controller, watch)?;
        }
        Ok((!controller.is_complete()).then_some(root))
    }

    /// Cuts would spoil the structure that the knapsack bound needs, which is tighter than they are.
    pub fn takes_cuts(&self) -> bool {
        !is_assignment(self.lp.program())
    }

    /// The program and its node after the cuts that come before any search. Cheap nodes get none yet.
    pub fn with_first_cuts(
        self,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<(Cow<'a, Program>, Open<S>)> {
        let program = self.lp.program();
        if S::HAS_CHEAP_NODES || !self.takes_cuts() {
            return Ok((Cow::Borrowed(program), self.node));
        }
        let work = CUT_WORK + CUT_WORK_PER_FIRST_LP * self.work_so_far(watch);
        cut_loop(program, self.node, work, controller, watch)
    }

    /// Bounds the node again if the cutoff has risen, so that reduced-cost fixing can rule out more.
    pub fn tighten(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let cutoff = controller.reporter().cutoff();
        if self.is_solved && self.cutoff.replace(cutoff) != Some(cutoff) {
            let Self { processor, node, .. } = self;
            let is_open = processor.tighten(node, cutoff, &mut processor.new_worker(), watch)?;
            if is_open && !node.subproblem.is_fractional() {
                processor.offer_rounded(&node.subproblem, &mut controller.reporter());
            }
            controller.bound_rest(self.node.bound);
        }
        Ok(())
    }

    pub fn work_so_far(&self, watch: &Watch) -> u64 {
        watch.spent() - self.start
    }
}

struct FirstLp<S: Simplex>(S::Workspace);

impl<S: Simplex> Task<Root<'_, S>> for FirstLp<S> {
    fn name(&self) -> &'static str {
        "root_lp"
    }

    fn weight(&mut self, _: &Root<S>, _: Turn, _: &Controller) -> f64 {
        LP_WEIGHT
    }

    fn run(
        &mut self,
        root: &mut Root<S>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (bound, has_ended) =
            root.node.subproblem.advance(root.lp, turn.credit, &mut self.0, watch)?;
        (root.node.bound, root.is_solved) = (root.node.bound.min(bound), has_ended);
        controller.bound_rest(root.node.bound);
        Ok(())
    }
}
