//! Branch and bound with Lagrangian bounds.

use super::multipliers::Multipliers;
use crate::lp::{Domain, Lp};
use crate::search::{Open, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub domain: Domain,
    /// Where the search for multipliers starts.
    pub prices: Vec<f64>,
    pub is_root: bool,
}

pub(super) struct Search<'a> {
    pub lp: &'a Lp<'a>,
    /// The rows whose multipliers the r-algorithm moves.
    pub dilated: &'a [usize],
}

impl<'a> Tree for Search<'a> {
    type Subproblem = Part;
    type Worker = Multipliers<'a>;

    fn worker(&self, _: &mut Watch) -> Stoppable<Self::Worker> {
        Ok(Multipliers::new(self.lp))
    }

    fn expand(
        &self,
        multipliers: &mut Self::Worker,
        node: &mut Open<Part>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Part>>> {
        let (lp, Part { domain, prices, is_root }) = (self.lp, &mut node.subproblem);
        if !domain.ban_misfits(lp, watch)? {
            return Ok(Vec::new());
        }
        domain.compact(lp);
        multipliers.improve(
            domain,
            prices,
            self.dilated,
            std::mem::take(is_root),
            Some(reporter),
            watch,
        )?;
        let appraisal = &multipliers.appraisal;
        node.bound = node.bound.min(appraisal.bound(lp, domain));
        if node.bound < lp.worst() {
            node.bound = Value::MIN;
        }
        if node.bound <= reporter.cutoff() {
            return Ok(Vec::new());
        }
        lp.program().offer(domain.plan(|block| appraisal.leader(domain, block)), reporter);
        appraisal.fix(lp, domain, reporter.cutoff());

        // The leader that has the closest runner-up is the one most in doubt.
        let lead = |block: usize| {
            let leader = appraisal.leader(domain, block);
            let others = domain.allowed(block).filter(|&entry| entry != leader);
            Some((others.map(|entry| appraisal.distance(domain, entry)).reduce(f64::min)?, leader))
        };
        let closest = domain.blocks().filter_map(lead).min_by(|a, b| a.0.total_cmp(&b.0));
        let Some((distance, leader)) = closest else { return Ok(Vec::new()) };
        let bound = appraisal.bound_beyond(lp, domain, distance);
        let (mut with, mut without) = (node.clone(), Open { bound, ..node.clone() });
        with.subproblem.domain.choose(leader);
        without.subproblem.domain.ban(leader);
        Ok(vec![without, with])
    }
}
