//! Depth-first search under falling aspiration cutoffs: iterative deepening on the objective (after
//! Korf, 1985), with the strides set by the growth of the tree.
//!
//! A search that wants only solutions above a high cutoff is short, since reduced-cost fixing rules out
//! most columns before a good solution is known. If it finds none, that cutoff is a bound, so the bound
//! improves with no queue of nodes. Each aspiration is chosen to take several times the nodes of the one
//! before, so that all but the last cost little.

use crate::mip::lp::Lp;
use crate::search::{Controller, Frontier, Open, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// The factor by which the nodes should grow from one aspiration to the next. Less repeats more
/// work, and more overshoots the optimum further.
const GROWTH: f64 = 6.0;
/// With fewer strides than this left to the incumbent, the next search is the last.
const LAST_STRIDES: f64 = 1.7;
/// The first stride is at most this share of the way from the bound to the incumbent.
const FIRST_STRIDE: f64 = 0.125;
/// A search with this many more open subproblems on a path takes about twice as long.
const OPEN_PER_DOUBLING: f64 = 1.5;

pub(super) struct AspirationSearch<S> {
    frontier: Frontier<S>,
    /// The least value of a solution, the least difference between two, and the first stride.
    worst: Value,
    objective_step: Value,
    first_stride: f64,
    /// The nodes above its aspiration so far.
    nodes: f64,
    /// The aspiration before, and all the nodes above it.
    last: (Value, f64),
    /// The growth of the logarithm of the nodes for each unit that the aspiration fell on the way there.
    steepness: f64,
}

impl<S: Clone + Send> AspirationSearch<S> {
    pub fn new(lp: &Lp, root: &Open<S>, first_stride: f64) -> Self {
        let aspiration = root.bound;
        let frontier = Frontier::empty().between(aspiration, Value::MIN);
        let (worst, objective_step) = (lp.worst(), lp.objective_step());
        Self {
            frontier,
            worst,
            objective_step,
            first_stride,
            nodes: 0.0,
            last: (aspiration, 1.0),
            steepness: 0.0,
        }
    }

    /// An estimate of the nodes that it takes to come down to `cutoff`.
    pub fn nodes_ahead(&self, cutoff: Value) -> f64 {
        let steepness = self
            .steepness
            .max(self.growth() / self.stride_to(self.frontier.aspiration.max(cutoff)));
        let depth = self.frontier.len() as f64 / self.frontier.paths as f64;
        let by_depth = (depth / OPEN_PER_DOUBLING).exp2();
        by_depth.max(self.last.1 * (self.stride_to(cutoff) * steepness).exp())
    }

    /// Goes on for about this much `work`.
    pub fn advance(
        &mut self,
        search: &impl Tree<Subproblem = S>,
        root: &Open<S>,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let end = watch.spent().saturating_add(work);
        while watch.spent() < end && !controller.is_complete() {
            if self.frontier.is_empty() {
                self.lower(root, controller.reporter().cutoff());
            }
            let before = controller.nodes();
            self.frontier.explore_for(search, end - watch.spent(), controller, watch)?;
            self.nodes += (controller.nodes() - before) as f64;
        }
        Ok(())
    }

    fn growth(&self) -> f64 {
        (self.nodes / self.last.1).max(1.0).ln()
    }

    fn stride_to(&self, aspiration: Value) -> f64 {
        self.last.0.saturating_sub(aspiration).max(1) as f64
    }

    fn lower(&mut self, root: &Open<S>, cutoff: Value) {
        let (aspiration, lowest) = (self.frontier.aspiration, cutoff.max(self.worst - 1));
        let way = aspiration.saturating_sub(lowest).max(0) as f64;
        let stride = if aspiration == self.last.0 {
            self.first_stride.min(way * FIRST_STRIDE)
        } else {
            self.stride_to(aspiration) * (GROWTH.ln() / self.growth()).min(2.0)
        };
        let stride = stride.max(self.objective_step as f64);
        let next =
            if way < LAST_STRIDES * stride { Value::MIN } else { aspiration - stride as Value };
        self.steepness = self.growth() / self.stride_to(aspiration);
        // All that is above the last aspiration has been seen.
        let bound = root.bound.min(aspiration.max(self.frontier.skipped));
        self.frontier = Frontier::new(Open { bound, ..root.clone() }).between(next, Value::MIN);
        (self.last, self.nodes) = ((aspiration, self.nodes.max(1.0)), 0.0);
    }
}
