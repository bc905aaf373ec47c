//! The tree search, which is the task that brings the bound down.
//!
//! Its nodes are bounded by the LP, or by [subgradient steps](lagrangian) where those do better. It searches
//! depth first under falling [aspiration cutoffs](aspiration). While its end is in sight it gets most
//! of the work, and otherwise it leaves that to the heuristics.

mod aspiration;
mod completion;
mod integral;
pub(super) mod lagrangian;
mod nested;
mod node;

use aspiration::AspirationSearch;
pub(super) use node::{NodeProcessor, whole};

use super::branching::Branching;
use super::lp::{Lp, SafeBound, Simplex};
use super::root::Root;
use crate::search::{Controller, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

/// Its weight while its end is in sight, and otherwise, against 1 for a heuristic that succeeds.
const WEIGHT_IN_SIGHT: f64 = 8.0;
const WEIGHT_FAR: f64 = 0.05;
/// The optimum is often much nearer to a Lagrangian tree's bound than to the incumbent, which the estimate cannot tell.
const LAGRANGIAN_WEIGHT_FAR: f64 = 2.0;
/// The end is in sight while the search seems to need at most this many times its nodes so far. The
/// estimate is rough, so less would give up on searches that end.
const HORIZON: f64 = 3000.0;
/// Beyond this nearer one, the heuristics for searches that do not end get their turns.
const DOUBT: f64 = 300.0;
/// Before so many nodes, or this much work, there is too little to tell.
const NODES_TO_TELL: u64 = 20_000;
const WORK_TO_TELL: u64 = 480_000_000;
/// Most searches on knapsacks end within this much work, and are spared the heuristics for those that do not.
const LASTING_WORK: u64 = 100_000_000;
/// A smaller reduced cost is a tie, against a typical cost of 1.
const TIE: f64 = 1e-6;

#[derive(Default)]
pub(super) struct TreeSearch<S> {
    /// This or the root's Lagrangian search is set up at its first turn, which easy programs never reach.
    on_lp: Option<AspirationSearch<S>>,
    nodes: u64,
    work: u64,
    last_weight: Option<f64>,
}

impl<S: Branching> TreeSearch<S> {
    fn set_up(
        &mut self,
        root: &mut Root<S>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (lp, node) = (root.lp, &root.node);
        let safe_bound = SafeBound::of(lp, &node.subproblem);
        let stride = first_stride(lp, &node.subproblem, &safe_bound);
        root.lagrangian = lagrangian::searches(lp, node, (&safe_bound, stride), controller, watch)?;
        self.on_lp = root.lagrangian.is_none().then(|| AspirationSearch::new(lp, node, stride));
        Ok(())
    }

    fn ends_beyond(&self, horizon: f64, root: &Root<S>, cutoff: Value) -> bool {
        let ahead = match (&self.on_lp, &root.lagrangian) {
            (Some(search), _) => search.nodes_ahead(cutoff),
            (_, Some(search)) => search.nodes_ahead(cutoff),
            _ => return false,
        };
        // Without an incumbent, the tree is as likely as any heuristic to find the first.
        cutoff != Value::MIN
            && (self.nodes > NODES_TO_TELL || self.work > WORK_TO_TELL)
            && ahead > horizon * self.nodes as f64
    }
}

impl<'a, S: Branching> Task<Root<'a, S>> for TreeSearch<S> {
    fn name(&self) -> &'static str {
        "tree_search"
    }

    /// The estimate can swing, so the weight comes back only by doubling.
    fn weight(&mut self, root: &Root<S>, _: Turn, controller: &Controller) -> f64 {
        let is_far = self.ends_beyond(HORIZON, root, controller.reporter().cutoff());
        let least = if root.lagrangian.is_some() { LAGRANGIAN_WEIGHT_FAR } else { WEIGHT_FAR };
        let wanted = if is_far { least } else { WEIGHT_IN_SIGHT };
        *self.last_weight.insert(self.last_weight.map_or(wanted, |last| wanted.min(2.0 * last)))
    }

    fn run(
        &mut self,
        root: &mut Root<'a, S>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if self.on_lp.is_none() && root.lagrangian.is_none() {
            self.set_up(root, controller, watch)?;
        }
        let (nodes, start) = (controller.nodes(), watch.spent());
        if let Some(search) = &mut self.on_lp {
            search.advance(&root.processor, &root.node, turn.credit, controller, watch)?;
        } else if let Some(search) = &mut root.lagrangian {
            search.advance(turn.credit, controller, watch)?;
        }
        self.nodes += controller.nodes() - nodes;
        self.work += watch.spent() - start;
        root.is_lasting = self.work > LASTING_WORK;
        // An assignment has heuristics of its own for that.
        root.is_end_far =
            !root.has_knapsacks() && self.ends_beyond(DOUBT, root, controller.reporter().cutoff());
        root.tighten(controller, watch)
    }
}

/// A fall of the bound that puts as many more columns in doubt as the basis has.
fn first_stride(lp: &Lp, root: &impl Simplex, safe_bound: &SafeBound) -> f64 {
    let domain = root.domain();
    let reduced_costs = (0..domain.size()).map(|entry| safe_bound.reduced_cost(domain, entry));
    let mut reduced_costs: Vec<_> = reduced_costs.filter(|&cost| cost > TIE).collect();
    let rank = root.basic_columns();
    if rank >= reduced_costs.len() {
        return f64::INFINITY;
    }
    lp.in_units(*reduced_costs.select_nth_unstable_by(rank, f64::total_cmp).1)
}
