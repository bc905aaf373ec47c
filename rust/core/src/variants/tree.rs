//! Branch and bound with Lagrangian bounds (Voitishin, 1992).

use super::multipliers::Multipliers;
use crate::mip::lp::{Domain, Lp};
use crate::search::{Open, Packer, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// An entry that led its block in a smaller share of the evaluations is no alternative.
const SELDOM: f64 = 0.05;
/// Against a typical cost of 1, so that a block whose alternatives cost the same can be in doubt too.
const LEAST_SPREAD: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub domain: Domain,
    /// Where the search for multipliers starts.
    pub duals: Vec<f64>,
    pub is_root: bool,
}

pub(super) struct Search<'a> {
    pub lp: &'a Lp<'a>,
    /// The rows whose multipliers the r-algorithm moves.
    pub dilated: &'a [usize],
}

impl Packer<Part> for Search<'_> {
    fn size(&self, own: &Part) -> usize {
        own.domain.bytes() + size_of_val(&own.duals[..])
    }

    fn pack(&self, own: &Part) -> Vec<u64> {
        own.domain.pack(self.lp)
    }

    fn unpack(&self, packed: &[u64], other: &Part) -> Part {
        let domain = Domain::unpack(self.lp, packed);
        Part { domain, duals: other.duals.clone(), is_root: false }
    }
}

impl<'a> Tree for Search<'a> {
    type Subproblem = Part;
    type Worker = Multipliers<'a>;

    fn worker(&self, _: &mut Watch) -> Stoppable<Self::Worker> {
        Ok(Multipliers::new(self.lp))
    }

    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        Some(self)
    }

    fn expand(
        &self,
        multipliers: &mut Self::Worker,
        node: &mut Open<Part>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Part>>> {
        let (lp, Part { domain, duals, is_root }) = (self.lp, &mut node.subproblem);
        if !domain.propagate_activities(lp, watch)? {
            return Ok(Vec::new());
        }
        domain.compact(lp);
        multipliers.improve(
            domain,
            duals,
            self.dilated,
            std::mem::take(is_root),
            Some(reporter),
            watch,
        )?;
        let safe_bound = &multipliers.safe_bound;
        node.bound = node.bound.min(safe_bound.bound(lp, domain));
        if node.bound < lp.worst() {
            node.bound = Value::MIN;
        }
        if node.bound <= reporter.cutoff() {
            return Ok(Vec::new());
        }
        lp.program().offer(domain.columns_with(|block| safe_bound.leader(domain, block)), reporter);
        safe_bound.fix_by_reduced_cost(lp, domain, reporter.cutoff());

        let doubts =
            domain.blocks().filter_map(|block| doubt(lp, domain, &multipliers.leads, block));
        let Some((_, entry)) = doubts.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Ok(Vec::new());
        };
        let others = domain.allowed(domain.block_of(entry)).filter(|&other| other != entry);
        let reduced_cost =
            others.map(|other| safe_bound.reduced_cost(domain, other)).fold(f64::MAX, f64::min);
        let bound = safe_bound.bound_beyond(lp, domain, reduced_cost);
        let (mut with, mut without) = (node.clone(), Open { bound, ..node.clone() });
        with.subproblem.domain.choose(entry);
        without.subproblem.domain.fix_to_zero(entry);
        Ok(vec![without, with])
    }
}

/// For a block that has a choice: how often its favourite did not lead, times the spread of the
/// costs of those that did; and that favourite.
fn doubt(lp: &Lp, domain: &Domain, leads: &[f64], block: usize) -> Option<(f64, usize)> {
    domain.allowed(block).nth(1)?;
    let favourite = domain.favourite(block, leads);
    let all = domain.allowed(block).map(|entry| leads[entry]).sum::<f64>().max(1.0);
    let others = domain.allowed(block).filter(|&entry| leads[entry] > SELDOM * all);
    let costs = others.map(|entry| lp.cost(domain.column(entry)));
    let (least, most) =
        costs.fold((f64::MAX, f64::MIN), |ends, cost| (cost.min(ends.0), cost.max(ends.1)));
    Some(((1.0 - leads[favourite] / all) * (most - least).max(LEAST_SPREAD), favourite))
}
