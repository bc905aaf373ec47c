//! The tree search, which is the task that brings the bound down.
//!
//! Its nodes are bounded by the LP, or by knapsacks where those are tighter at the root. It searches
//! depth first under falling [aspiration cutoffs](aspiration). While its end is in sight it gets most
//! of the work, and otherwise it leaves that to the heuristics.

mod aspiration;
pub(super) mod assignment;
mod completion;
mod integral;
mod nested;
mod node;

use aspiration::AspirationSearch;
use assignment::Assignment;
pub(super) use assignment::{NAME as KNAPSACK_BOUND, is_assignment};
pub(super) use node::{NodeProcessor, whole};

use super::branching::Branching;
use super::lp::{Lp, SafeBound, Simplex};
use super::root::Root;
use crate::search::{Controller, Open, Tally, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

/// Its weight while its end is in sight, and otherwise, against 1 for a heuristic that succeeds.
const WEIGHT_IN_SIGHT: f64 = 8.0;
const WEIGHT_FAR: f64 = 0.05;
/// The end is in sight while the search seems to need at most this many times its nodes so far. The
/// estimate is rough, so less would give up on searches that end.
const HORIZON: f64 = 3000.0;
/// Beyond this nearer one, the heuristics for searches that do not end get their turns.
const DOUBT: f64 = 300.0;
/// Before so many nodes, or this much work, there is too little to tell.
const NODES_TO_TELL: u64 = 20_000;
const WORK_TO_TELL: u64 = 480_000_000;
/// The knapsack bound leaves little of the gap, so its first stride is this share of the LP's.
const KNAPSACK_STRIDE: f64 = 1.0 / 16.0;
/// A smaller reduced cost is a tie, against a typical cost of 1.
const TIE: f64 = 1e-6;

#[derive(Default)]
pub(super) struct TreeSearch<'a, S> {
    /// It is set up at its first turn, which easy programs never reach.
    search: Option<Search<'a, S>>,
    nodes: u64,
    work: u64,
    last_weight: Option<f64>,
}

enum Search<'a, S> {
    OnLp(AspirationSearch<S>),
    OnKnapsacks(AspirationSearch<assignment::Node>, Box<(Assignment<'a>, Open<assignment::Node>)>),
}

impl<'a, S: Simplex> Search<'a, S> {
    fn new(
        lp: &'a Lp,
        root: &Open<S>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let safe_bound = SafeBound::of(lp, &root.subproblem);
        let (stride, statistics) =
            (first_stride(lp, &root.subproblem, &safe_bound), controller.statistics());
        if statistics.is_enabled(KNAPSACK_BOUND) && is_assignment(lp.program()) {
            let start = watch.spent();
            let tighter =
                Assignment::if_tighter(lp, root, &safe_bound, &mut controller.reporter(), watch)?;
            statistics
                .add(KNAPSACK_BOUND, Tally::of_call(watch.spent() - start, tighter.is_some()));
            if let Some((tree, node)) = tighter {
                controller.bound_rest(node.bound);
                let stride =
                    KNAPSACK_STRIDE * stride.min(root.bound.saturating_sub(node.bound) as f64);
                return Ok(Self::OnKnapsacks(
                    AspirationSearch::new(lp, &node, stride),
                    (tree, node).into(),
                ));
            }
        }
        Ok(Self::OnLp(AspirationSearch::new(lp, root, stride)))
    }
}

impl<S: Simplex> TreeSearch<'_, S> {
    fn ends_beyond(&self, horizon: f64, cutoff: Value) -> bool {
        let ahead = match &self.search {
            None => return false,
            Some(Search::OnLp(search)) => search.nodes_ahead(cutoff),
            Some(Search::OnKnapsacks(search, _)) => search.nodes_ahead(cutoff),
        };
        // Without an incumbent, the tree is as likely as any heuristic to find the first.
        cutoff != Value::MIN
            && (self.nodes > NODES_TO_TELL || self.work > WORK_TO_TELL)
            && ahead > horizon * self.nodes as f64
    }
}

impl<'a, S: Branching> Task<Root<'a, S>> for TreeSearch<'a, S> {
    fn name(&self) -> &'static str {
        "tree_search"
    }

    /// The estimate can swing, so the weight comes back only by doubling.
    fn weight(&mut self, _: &Root<S>, _: Turn, controller: &Controller) -> f64 {
        let is_far = self.ends_beyond(HORIZON, controller.reporter().cutoff());
        let wanted = if is_far { WEIGHT_FAR } else { WEIGHT_IN_SIGHT };
        *self.last_weight.insert(self.last_weight.map_or(wanted, |last| wanted.min(2.0 * last)))
    }

    fn run(
        &mut self,
        root: &mut Root<'a, S>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let search = match &mut self.search {
            Some(search) => search,
            none => none.insert(Search::new(root.lp, &root.node, controller, watch)?),
        };
        let (nodes, start) = (controller.nodes(), watch.spent());
        match search {
            Search::OnLp(search) => {
                search.advance(&root.processor, &root.node, turn.credit, controller, watch)?
            }
            Search::OnKnapsacks(search, own) => {
                search.advance(&own.0, &own.1, turn.credit, controller, watch)?
            }
        }
        self.nodes += controller.nodes() - nodes;
        self.work += watch.spent() - start;
        root.is_end_far = self.ends_beyond(DOUBT, controller.reporter().cutoff());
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
