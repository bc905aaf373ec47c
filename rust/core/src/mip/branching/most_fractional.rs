//! Most-fractional branching: on the column whose LP value is nearest a half.
//!
//! It is no better than chance (Achterberg, Koch and Martin, 2005), and only takes the nodes that the
//! other rules leave.

use super::{BranchingRule, SolvedNode, fractional_entries};
use crate::mip::lp::Simplex;
use crate::search::Open;
use crate::watch::{Stoppable, Watch};

pub(super) struct MostFractional;

impl<S: Simplex> BranchingRule<S> for MostFractional {
    fn name(&self) -> &'static str {
        "most_fractional"
    }

    fn branch(&self, node: &mut SolvedNode<S>, _: &mut Watch) -> Stoppable<Option<Vec<Open<S>>>> {
        let domain = node.simplex.domain();
        let entries = fractional_entries(node.lp, domain, &node.simplex.lp_values());
        let nearest =
            entries.into_iter().min_by(|a, b| (a.1 - 0.5).abs().total_cmp(&(b.1 - 0.5).abs()));
        let split = nearest.map(|(entry, _)| (domain.block_of(entry as usize), entry as usize));
        Ok(split.map(|(block, entry)| node.split_block(block, &[entry])))
    }
}
