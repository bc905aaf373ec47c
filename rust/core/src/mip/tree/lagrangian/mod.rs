//! Trees whose nodes are bounded by subgradient steps in place of the simplex, for the programs that gain by it.

mod assignment;
mod beam;
mod covering;
#[cfg(test)]
mod tests;

use assignment::Assignment;
pub(in crate::mip) use assignment::is_assignment;
use beam::Beam;
pub(in crate::mip) use beam::BeamSearch;
use covering::Covering;

use super::aspiration::AspirationSearch;
use crate::mip::covering::is_covering;
use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::search::{Controller, Frontier, Open, Packer, Tally, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// Those of its techniques that can be switched off.
pub(in crate::mip) const NAMES: [&str; 3] = [assignment::NAME, covering::NAME, beam::NAME];

/// The knapsack bound leaves little of the gap, so its first stride is this share of the LP's.
const KNAPSACK_STRIDE: f64 = 1.0 / 16.0;

#[derive(Clone, Debug)]
struct Node {
    domain: Domain,
    /// Of whatever is dualised, by its number in the program.
    duals: Vec<f32>,
    /// The bound of those duals as a value, before rounding.
    promise: f64,
}

impl Node {
    fn new(domain: &Domain, duals: Vec<f32>) -> Self {
        Self { domain: domain.clone(), duals, promise: 0.0 }
    }
}

impl Open<Node> {
    /// The part without an entry, and then the one with it.
    fn branch(&self, entry: usize) -> Vec<Self> {
        let mut parts = vec![self.clone(), self.clone()];
        parts[0].subproblem.domain.fix_to_zero(entry);
        parts[1].subproblem.domain.choose(entry);
        parts
    }
}

impl Packer<Node> for Lp<'_> {
    fn size(&self, own: &Node) -> usize {
        own.domain.bytes() + size_of_val(&own.duals[..])
    }

    fn pack(&self, own: &Node) -> Vec<u64> {
        own.domain.pack(self)
    }

    fn unpack(&self, packed: &[u64], other: &Node) -> Node {
        Node { domain: Domain::unpack(self, packed), duals: other.duals.clone(), ..*other }
    }
}

/// The searches of one such tree, each of which goes on for about some work.
pub(in crate::mip) trait Searches {
    /// The one that brings the bound down.
    fn advance(&mut self, work: u64, controller: &Controller, watch: &mut Watch) -> Stoppable<()>;

    /// An estimate of the nodes that it takes to come down to `cutoff`.
    fn nodes_ahead(&self, cutoff: Value) -> f64;

    /// The one that only looks for solutions.
    fn sweep(&mut self, work: u64, controller: &Controller, watch: &mut Watch) -> Stoppable<()>;

    /// A new one within a narrower `domain`, depth first.
    fn search_part(
        &self,
        domain: Domain,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()>;
}

struct OfTree<T> {
    tree: T,
    root: Open<Node>,
    aspiration: AspirationSearch<Node>,
    beam: Beam,
}

impl<T: Tree<Subproblem = Node>> Searches for OfTree<T> {
    fn advance(&mut self, work: u64, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        self.aspiration.advance(&self.tree, &self.root, work, controller, watch)
    }

    fn nodes_ahead(&self, cutoff: Value) -> f64 {
        self.aspiration.nodes_ahead(cutoff)
    }

    fn sweep(&mut self, work: u64, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        self.beam.advance(&self.tree, &self.root, work, controller, watch)
    }

    fn search_part(
        &self,
        domain: Domain,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let subproblem = Node { domain, duals: self.root.subproblem.duals.clone(), promise: 0.0 };
        let (bound, part) = (self.root.bound, Frontier::new(Open { subproblem, ..self.root }));
        part.between(Value::MIN, bound).explore_for(&self.tree, work, controller, watch)
    }
}

/// The searches below a solved `root` with this `safe_bound`, if the program suits either tree. `stride` is the first
/// that the LP's search would take.
pub(super) fn searches<'a>(
    lp: &'a Lp,
    root: &Open<impl Simplex>,
    (safe_bound, stride): (&SafeBound, f64),
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Box<dyn Searches + 'a>>> {
    let (statistics, start) = (controller.statistics(), watch.spent());
    if statistics.is_enabled(assignment::NAME) && is_assignment(lp.program()) {
        let tighter =
            Assignment::if_tighter(lp, root, safe_bound, &mut controller.reporter(), watch)?;
        statistics.add(assignment::NAME, Tally::of_call(watch.spent() - start, tighter.is_some()));
        if let Some((tree, node)) = tighter {
            controller.bound_rest(node.bound);
            let stride = KNAPSACK_STRIDE * stride.min(root.bound.saturating_sub(node.bound) as f64);
            return Ok(Some(of_tree(lp, tree, node, stride)));
        }
    }
    if statistics.is_enabled(covering::NAME)
        && controller.options().keep == 1
        && is_covering(lp.program())
        && let Some((tree, node)) = Covering::if_dense(lp, root, covering::LEAST_LENGTH, watch)?
    {
        statistics.add(covering::NAME, Tally::of_call(watch.spent() - start, true));
        return Ok(Some(of_tree(lp, tree, node, stride)));
    }
    Ok(None)
}

fn of_tree<'a>(
    lp: &Lp,
    tree: impl Tree<Subproblem = Node> + 'a,
    root: Open<Node>,
    stride: f64,
) -> Box<dyn Searches + 'a> {
    let aspiration = AspirationSearch::new(lp, &root, stride);
    Box::new(OfTree { tree, root, aspiration, beam: Beam::default() })
}
