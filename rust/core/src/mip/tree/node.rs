//! One node of branch and bound: the LP, the safe bound, reduced-cost fixing, propagation, branching.

use super::nested;
use crate::mip::INTEGRALITY_TOLERANCE;
use crate::mip::branching::{Branching, BranchingRule, SolvedNode, Twins};
use crate::mip::lp::{Bound, Domain, Lp, Simplex, Workspace};
use crate::mip::propagation::{self, Demand, SetRows};
use crate::search::{Open, Packer, Reporter, Statistics, Tally, ThreadStatistics, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// A node is solved again, on a smaller tableau, once less than this share of its entries is left.
const SHRUNK: f64 = 0.7;
/// Rounds of propagation before the first LP. Later ones find little.
const ROOT_ROUNDS: usize = 2;

/// The node that has every column.
pub(in crate::mip) fn whole<S: Simplex>(lp: &Lp) -> Open<S> {
    Open { bound: lp.ceiling(), subproblem: S::new(lp) }
}

/// What all threads share.
pub(in crate::mip) struct NodeProcessor<'a, S> {
    pub(super) lp: &'a Lp<'a>,
    pub demands: Vec<Demand>,
    /// Whether every node is propagated. Among cheap nodes, that costs more than the nodes that it
    /// saves. Dives and the cut loop propagate in any case.
    propagates: bool,
    /// The first that can branch does.
    rules: Vec<Box<dyn BranchingRule<S>>>,
    twins: Twins,
    statistics: Statistics,
}

/// What one thread keeps from node to node.
pub(in crate::mip) struct Worker<S: Simplex> {
    pub workspace: S::Workspace,
    /// Those of the last node, if it was propagated.
    set_rows: Option<SetRows>,
    statistics: ThreadStatistics,
}

impl<'a, S: Branching> NodeProcessor<'a, S> {
    pub fn new(lp: &'a Lp, statistics: &Statistics) -> Self {
        let demands = Demand::of_rows(lp.program());
        let propagates = !S::HAS_CHEAP_NODES && statistics.is_enabled(propagation::NAME);
        let mut rules = S::rules(lp);
        rules.retain(|rule| statistics.is_enabled(rule.name()));
        let twins = Twins::of(lp.program(), statistics);
        Self { lp, demands, propagates, rules, twins, statistics: statistics.clone() }
    }

    pub fn new_worker(&self) -> Worker<S> {
        Worker {
            workspace: Workspace::new(self.lp),
            set_rows: None,
            statistics: self.statistics.for_thread(),
        }
    }

    /// Returns `false` if there is no solution.
    pub fn propagate_before_lp(&self, domain: &mut Domain, watch: &mut Watch) -> Stoppable<bool> {
        if self.propagates {
            let mut rows = SetRows::new(self.lp, &self.demands, domain, watch)?;
            for _ in 0..ROOT_ROUNDS {
                if !rows.propagate_fully(watch)? {
                    return Ok(false);
                } else if rows.fixings.is_empty() {
                    break;
                }
                rows.commit(domain);
            }
            domain.compact(self.lp);
        }
        Ok(true)
    }

    /// Lowers a node's bound and fixes columns. Returns whether it may have a solution above `cutoff`.
    pub fn tighten(
        &self,
        node: &mut Open<S>,
        cutoff: Value,
        worker: &mut Worker<S>,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        if !self.propagates {
            return self.bound(node, cutoff, &mut worker.workspace, watch);
        }
        worker.set_rows = self.bound_and_propagate(node, cutoff, worker, watch)?;
        Ok(worker.set_rows.is_some())
    }

    /// Solves the LP, takes its safe bound, and fixes columns by their reduced costs.
    fn bound(
        &self,
        node: &mut Open<S>,
        cutoff: Value,
        workspace: &mut S::Workspace,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (lp, simplex) = (self.lp, &mut node.subproblem);
        node.bound = match simplex.reoptimize(lp, cutoff, workspace, watch)? {
            Bound::AtMost(bound) if bound >= lp.worst() => node.bound.min(bound),
            _ => Value::MIN,
        };
        if node.bound > cutoff {
            workspace.safe_bound().fix_by_reduced_cost(lp, simplex.domain_mut(), cutoff);
            simplex.shed_fixed(lp, workspace);
        }
        Ok(node.bound > cutoff)
    }

    /// Bounds and propagates in turn, until the rows rule out nothing that the LP solution has.
    /// Returns `None` if the node has no solution above `cutoff`.
    pub fn bound_and_propagate(
        &self,
        node: &mut Open<S>,
        cutoff: Value,
        worker: &mut Worker<S>,
        watch: &mut Watch,
    ) -> Stoppable<Option<SetRows>> {
        let mut left_before = usize::MAX;
        while self.bound(node, cutoff, &mut worker.workspace, watch)? {
            let (lp_values, start) = (node.subproblem.lp_values(), watch.spent());
            let mut rows = SetRows::new(self.lp, &self.demands, node.subproblem.domain(), watch)?;
            let is_feasible = rows.propagate_fully(watch)?;
            let is_of_use = !is_feasible || !rows.fixings.is_empty();
            worker
                .statistics
                .add(propagation::NAME, Tally::of_call(watch.spent() - start, is_of_use));
            if !is_feasible {
                node.bound = cutoff;
                break;
            }
            rows.commit(node.subproblem.domain_mut());
            let mut entries = rows.is_fixed_to_zero.iter().zip(&lp_values);
            let is_stale =
                entries.any(|(&is_fixed, &value)| is_fixed && value > INTEGRALITY_TOLERANCE);
            let left = rows.is_fixed_to_zero.iter().filter(|&&is_fixed| !is_fixed).count();
            let has_shrunk = (left as f64) < SHRUNK * lp_values.len() as f64;
            if !(is_stale || has_shrunk) || left >= left_before {
                return Ok(Some(rows));
            }
            left_before = left;
        }
        Ok(None)
    }

    /// Offers each block's column with the greatest LP value, and the nearest levels.
    pub fn offer_rounded(&self, simplex: &S, reporter: &mut Reporter) {
        let (domain, lp_values) = (simplex.domain(), simplex.lp_values());
        let columns = domain.columns_with(|block| domain.favourite(block, &lp_values));
        let levels = self.lp.rounded(domain, simplex.lp_levels());
        self.lp.program().offer_with(columns, &levels, reporter);
    }

    /// The children of the first rule that can branch.
    fn branch(
        &self,
        node: &mut Open<S>,
        Worker { workspace, set_rows, statistics }: &mut Worker<S>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<Open<S>>>> {
        let mut solved = SolvedNode {
            lp: self.lp,
            demands: &self.demands,
            twins: reporter.wants_only_best().then_some(&self.twins),
            cutoff: reporter.cutoff(),
            simplex: &mut node.subproblem,
            set_rows: set_rows.take(),
            workspace,
            statistics,
        };
        for rule in &self.rules {
            let start = watch.spent();
            let children = rule.branch(&mut solved, watch)?;
            solved
                .statistics
                .add(rule.name(), Tally::of_call(watch.spent() - start, children.is_some()));
            if children.is_some() {
                return Ok(children);
            }
        }
        Ok(None)
    }
}

impl<S: Branching> Tree for NodeProcessor<'_, S> {
    type Subproblem = S;
    type Worker = Worker<S>;

    fn worker(&self, _: &mut Watch) -> Stoppable<Worker<S>> {
        Ok(self.new_worker())
    }

    fn packer(&self) -> Option<&dyn Packer<S>> {
        Some(self)
    }

    fn expand(
        &self,
        worker: &mut Worker<S>,
        node: &mut Open<S>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<S>>> {
        if !self.tighten(node, reporter.cutoff(), worker, watch)? {
            return Ok(Vec::new());
        }
        let is_fractional = node.subproblem.is_fractional();
        if !is_fractional {
            self.offer_rounded(&node.subproblem, reporter);
        }
        if node.bound <= reporter.cutoff() {
            return Ok(Vec::new());
        }
        if let Some(rest) =
            nested::settle_ties(self.lp, node, &mut worker.workspace, reporter, watch)?
        {
            return Ok(rest);
        }
        if is_fractional {
            if let Some(children) = self.branch(node, worker, reporter, watch)? {
                return Ok(children);
            }
            self.offer_rounded(&node.subproblem, reporter);
        }
        self.branch_on_integral(node, &mut worker.workspace, reporter, watch)
    }
}

impl<S: Simplex> Packer<S> for NodeProcessor<'_, S> {
    fn size(&self, own: &S) -> usize {
        own.bytes()
    }

    fn pack(&self, own: &S) -> Vec<u64> {
        own.domain().pack(self.lp)
    }

    fn unpack(&self, packed: &[u64], other: &S) -> S {
        other.with_domain(Domain::unpack(self.lp, packed))
    }
}
