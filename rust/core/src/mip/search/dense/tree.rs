//! A node: solve the relaxation, rule out columns by their reduced costs, and split a block.

use super::branching::Branching;
use crate::mip::lp::{Bound, DenseSimplex, DenseWorkspace, Domain, Lp};
use crate::mip::presolve::twins;
use crate::mip::search::nested::{Onward, onward, settle_ties};
use crate::search::{Controller, Open, Packer, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

pub(super) struct Search<'a> {
    pub lp: &'a Lp<'a>,
    /// For each block that has twins, the first of them. Empty if none has.
    twins: Vec<Option<u32>>,
    /// Whether it chooses sets. Taking one decides much and leaving it out little, so a search that
    /// took sets last would go thousands of levels deep.
    is_of_sets: bool,
}

impl<'a> Search<'a> {
    pub fn new(lp: &'a Lp) -> Self {
        let twins = twins(lp.program());
        Self {
            lp,
            is_of_sets: lp.program().is_of_sets(),
            twins: if twins.iter().any(Option::is_some) { twins } else { Vec::new() },
        }
    }

    /// Solves the root's relaxation, and drops what the solutions so far rule out.
    pub fn tighten_root(
        &self,
        root: &mut Open<DenseSimplex>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        self.tighten(root, controller.reporter().cutoff(), &mut DenseWorkspace::new(self.lp), watch)
            .map(drop)
    }

    /// Returns whether the node may still have a solution above the cutoff.
    fn tighten(
        &self,
        node: &mut Open<DenseSimplex>,
        cutoff: Value,
        work: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (lp, simplex) = (self.lp, &mut node.subproblem);
        node.bound = match simplex.solve(lp, cutoff, work, watch)? {
            Bound::AtMost(bound) if bound >= lp.worst() => node.bound.min(bound),
            _ => Value::MIN,
        };
        if node.bound > cutoff {
            work.safe_bound.fix_by_reduced_cost(lp, &mut simplex.domain, cutoff);
            simplex.compact(lp, work);
        }
        Ok(node.bound > cutoff)
    }
}

impl Packer<DenseSimplex> for Search<'_> {
    fn size(&self, own: &DenseSimplex) -> usize {
        own.bytes()
    }

    fn pack(&self, own: &DenseSimplex) -> Vec<u64> {
        own.domain.pack(self.lp)
    }

    fn unpack(&self, packed: &[u64], _: &DenseSimplex) -> DenseSimplex {
        DenseSimplex::of(Domain::unpack(self.lp, packed))
    }
}

impl Tree for Search<'_> {
    type Subproblem = DenseSimplex;
    type Worker = (DenseWorkspace, Branching);

    fn worker(&self, _: &mut Watch) -> Stoppable<Self::Worker> {
        Ok((DenseWorkspace::new(self.lp), Branching::default()))
    }

    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        Some(self)
    }

    fn expand(
        &self,
        (work, branching): &mut Self::Worker,
        node: &mut Open<DenseSimplex>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<DenseSimplex>>> {
        if !self.tighten(node, reporter.cutoff(), work, watch)? {
            return Ok(Vec::new());
        }
        let lp = self.lp;
        let is_fractional = branching.split_fraction(lp, &node.subproblem, self.is_of_sets);
        if !is_fractional {
            let (domain, lp_values) =
                (&node.subproblem.domain, branching.lp_values(&node.subproblem));
            lp.program()
                .offer(domain.columns_with(|block| domain.favourite(block, lp_values)), reporter);
        }
        if node.bound <= reporter.cutoff() {
            return Ok(Vec::new());
        } else if let Some(rest) = settle_ties(lp, node, &work.safe_bound, reporter, watch)? {
            return Ok(rest);
        } else if !is_fractional {
            match onward(lp, node, branching.lp_values(&node.subproblem), reporter, watch)? {
                Onward::Parts(rest) => return Ok(rest),
                Onward::Split(block) if branching.split_whole(&node.subproblem, block) => {}
                Onward::Split(_) => return Ok(Vec::new()),
            }
        }
        let simplex = &mut node.subproblem;
        let twins = if reporter.wants_only_best() { &self.twins[..] } else { &[] };
        let parts = branching.children(self.lp, std::mem::take(simplex), twins);
        Ok(parts.into_iter().map(|subproblem| Open { bound: node.bound, subproblem }).collect())
    }
}
