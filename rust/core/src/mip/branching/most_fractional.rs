//! Most-fractional branching: on the column whose LP value is nearest a half.
//!
//! It is no better than chance (Achterberg, Koch and Martin, 2005), and only takes the nodes that the
//! other rules leave.

use super::{BranchingRule, Candidate, SolvedNode, child, fractional_columns};
use crate::mip::lp::Simplex;
use crate::search::Open;
use crate::watch::{Stoppable, Watch};

pub(super) struct MostFractional;

impl<S: Simplex> BranchingRule<S> for MostFractional {
    fn name(&self) -> &'static str {
        "most_fractional"
    }

    fn branch(&self, node: &mut SolvedNode<S>, _: &mut Watch) -> Stoppable<Option<Vec<Open<S>>>> {
        let columns = fractional_columns(node.lp, node.simplex, &node.simplex.lp_values());
        let nearest =
            columns.into_iter().min_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()));
        let Some((candidate, _)) = nearest else { return Ok(None) };
        if let Candidate::Entry(entry) = candidate {
            let block = node.simplex.domain().block_of(entry as usize);
            return Ok(Some(node.split_block(block, &[entry as usize])));
        }
        let narrowed = |narrowing| {
            let mut own = node.simplex.clone();
            own.domain_mut().narrow(narrowing);
            child(own)
        };
        let narrowings = [false, true].into_iter().filter_map(|answer| candidate.narrowing(answer));
        Ok(Some(narrowings.map(narrowed).collect()))
    }
}
