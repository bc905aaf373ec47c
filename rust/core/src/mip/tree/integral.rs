//! A node whose LP solution is integral, and has not closed it: runners-up are wanted, the implied
//! columns have more digits than a float, or the tolerances have hidden something.

use super::completion::complete;
use super::{NodeProcessor, nested};
use crate::mip::branching::Branching;
use crate::mip::lp::{Remedy, Simplex};
use crate::search::{Open, Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// The levels around the LP's that get a child of their own are the range less so many bits. More close
/// in faster, and may leave the other two children tied with it.
const WINDOW_BITS: u32 = 20;

impl<S: Branching> NodeProcessor<'_, S> {
    /// Offers the rounded LP solution with the best levels of the implied columns, if that may be of use.
    /// Returns a bound on all solutions that have its other choices.
    pub fn complete(
        &self,
        node: &Open<S>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Value> {
        let has_implied = self.lp.open_integers(node.subproblem.domain(), true).next().is_some();
        if has_implied && node.bound > reporter.cutoff() {
            return complete(self.lp, &node.subproblem, reporter, watch);
        }
        Ok(node.bound)
    }

    pub(super) fn branch_on_integral(
        &self,
        node: &mut Open<S>,
        workspace: &mut S::Workspace,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<S>>> {
        let (lp, domain) = (self.lp, node.subproblem.domain());
        let block = domain.undecided().map(Remedy::Split);
        let any = block.or_else(|| self.widest(&node.subproblem, false));
        let implied = self.widest(&node.subproblem, true);
        if any.is_none() && implied.is_none() {
            return Ok(Vec::new());
        } else if any.is_none()
            && !reporter.wants_only_best()
            && let Some(program) = domain.program(lp)
        {
            return nested::solve_for_best(&program, reporter, watch).map(|()| Vec::new());
        } else if node.subproblem.sharpen(lp, workspace) {
            return Ok(vec![node.clone()]);
        }
        if implied.is_some() {
            let (bound, cutoff) = (self.complete(node, reporter, watch)?, reporter.cutoff());
            if (any.is_none() && bound <= cutoff)
                || nested::is_closed_exactly(lp, &node.subproblem, cutoff, workspace, watch)?
            {
                return Ok(Vec::new());
            }
        }
        let (domain, lp_values) = (node.subproblem.domain(), node.subproblem.lp_values());
        let levels = lp.rounded(domain, node.subproblem.lp_levels());
        let columns = domain.columns_with(|block| domain.favourite(block, &lp_values));
        Ok(match domain.remedy(lp, columns, &levels).or(any).or(implied) {
            Some(Remedy::Split(block)) => around_entry(node, domain.favourite(block, &lp_values)),
            Some(Remedy::SplitInteger(integer)) => around_level(node, integer, levels[integer]),
            Some(Remedy::Rescale(program)) => nested::solve(&program, node, reporter, watch)?,
            None => Vec::new(),
        })
    }

    /// Of the open integer columns that are `implied` or are not, a fractional one, or else the widest.
    fn widest(&self, simplex: &S, implied: bool) -> Option<Remedy> {
        let (domain, lp_levels) = (simplex.domain(), simplex.lp_levels());
        let key = |&integer: &usize| {
            let [lower, upper] = domain.bounds()[integer];
            (self.lp.is_fractional(integer, lp_levels[integer]), upper - lower)
        };
        self.lp.open_integers(domain, implied).max_by_key(key).map(Remedy::SplitInteger)
    }
}

fn around_entry<S: Simplex>(node: &Open<S>, entry: usize) -> Vec<Open<S>> {
    let mut children = vec![node.clone(), node.clone()];
    children[0].subproblem.domain_mut().fix_to_zero(entry);
    children[1].subproblem.domain_mut().choose(entry);
    children
}

/// The children below, above and near `level`.
fn around_level<S: Simplex>(node: &Open<S>, integer: usize, level: Value) -> Vec<Open<S>> {
    let [lower, upper] = node.subproblem.domain().bounds()[integer];
    let window = (upper - lower) >> WINDOW_BITS;
    let [least, most] = [level - window, level + window];
    let parts = [[lower, least - 1], [most + 1, upper], [least, most]];
    let child = |bounds| {
        let mut child = node.clone();
        child.subproblem.domain_mut().narrow((integer, bounds));
        child
    };
    parts.into_iter().filter(|[lower, upper]| lower <= upper).map(child).collect()
}
