//! GUB branching (Beale and Tomlin, 1970): the columns of a block are split into two sets.
//!
//! The source needs an order of the columns. Here the sets come from the tableau: each column goes with
//! or against a fractional basic one, by how much of it it would replace. The block is the one whose
//! split lies furthest from the LP solution. Penalties from whole tableau rows saved fewer nodes than
//! they cost. It reads rows of the inverse, which only the dense simplex has at hand.

use super::{BranchingRule, SolvedNode};
use crate::mip::lp::{DenseSimplex, Lp};
use crate::mip::{NO_ITEM, is_fractional};
use crate::search::Open;
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "gub_branching";

pub(super) struct Gub {
    /// Whether the child that takes an item goes first, not the one with the greater LP value. Taking a
    /// set decides much and leaving it out little, so the other order would go thousands of levels deep.
    takes_first: bool,
}

impl Gub {
    pub fn new(lp: &Lp) -> Self {
        Self { takes_first: lp.program().is_of_sets() }
    }
}

impl BranchingRule<DenseSimplex> for Gub {
    fn name(&self) -> &'static str {
        NAME
    }

    fn branch(
        &self,
        node: &mut SolvedNode<DenseSimplex>,
        _: &mut Watch,
    ) -> Stoppable<Option<Vec<Open<DenseSimplex>>>> {
        let (lp, simplex, domain) = (node.lp, &*node.simplex, &node.simplex.domain);
        let (mut best, mut found) = (0.0, None);
        for (position, entry) in simplex.basic() {
            let value = simplex.value(position);
            if is_fractional(value) && !domain.is_fixed_to_zero(entry) {
                // The distance of the split from the LP solution, measured among the rows.
                let score = (value * (1.0 - value)).powi(2) / simplex.edge_weight(position);
                if score > best {
                    (best, found) = (score, Some((position, entry, value)));
                }
            }
        }
        let Some((position, entry, value)) = found else { return Ok(None) };
        let block = domain.block_of(entry);
        let (start, tableau_row) =
            (domain.entries(block).start, simplex.tableau_row(lp, position, block));
        let is_alike = |other: usize| other == entry || tableau_row[other - start] > value;
        let leads = if self.takes_first {
            lp.program().items()[domain.column(entry)] != NO_ITEM
        } else {
            value > 0.5
        };
        let first: Vec<_> =
            domain.allowed(block).filter(|&other| is_alike(other) == leads).collect();
        let is_proper = (1..domain.allowed(block).count()).contains(&first.len());
        Ok(is_proper.then(|| node.split_block(block, &first)))
    }
}
