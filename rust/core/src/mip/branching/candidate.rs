//! Branching candidates: questions whose two answers both cut off the LP solution.

use crate::mip::lp::{Domain, Lp, Simplex};
use crate::mip::propagation::SetRows;
use crate::mip::{NO_ITEM, is_fractional};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::mip) enum Candidate {
    /// Whether an entry is chosen.
    Entry(u32),
    /// Whether one column holds both of these rows; see [`ryan_foster`](super::ryan_foster).
    Pair([u32; 2]),
}

impl Candidate {
    /// Fixes what the answer rules out, and returns `false` if that leaves no solution.
    pub fn apply(self, answer: bool, rows: &mut SetRows) -> bool {
        match self {
            Self::Entry(entry) if answer => rows.choose(entry),
            Self::Entry(entry) => rows.fix_to_zero(entry),
            Self::Pair([first, second]) => {
                for [row, other] in [[first, second], [second, first]] {
                    rows.fix_in(row, |rows, entry| rows.rows_of(entry).contains(&other) != answer);
                }
            }
        }
        rows.propagate()
    }

    /// The child that has this answer, unless the rows leave it no solution.
    pub fn child<S: Simplex>(self, answer: bool, parent: &S, rows: &mut SetRows) -> Option<S> {
        let child = self.apply(answer, rows).then(|| {
            let mut child = parent.clone();
            rows.fixings.iter().for_each(|&entry| child.domain_mut().fix_to_zero(entry as usize));
            child
        });
        rows.undo();
        child
    }

    pub fn is_pair(self) -> bool {
        matches!(self, Self::Pair(_))
    }

    /// What names it in every node.
    pub fn key(self, domain: &Domain) -> Self {
        match self {
            Self::Entry(entry) => Self::Entry(domain.column(entry as usize) as u32),
            pair => pair,
        }
    }
}

/// For each block that the LP shares out, the item with the greatest fractional value, and that value.
pub(in crate::mip) fn fractional_entries(
    lp: &Lp,
    domain: &Domain,
    lp_values: &[f64],
) -> Vec<(u32, f64)> {
    let is_item = |entry: usize| lp.program().items()[domain.column(entry)] != NO_ITEM;
    let greatest = |block: usize| {
        let entries = domain
            .allowed(block)
            .filter(|&entry| is_fractional(lp_values[entry]) && is_item(entry));
        let entry = entries.max_by(|&a, &b| lp_values[a].total_cmp(&lp_values[b]))?;
        domain.allowed(block).nth(1).map(|_| (entry as u32, lp_values[entry]))
    };
    domain.blocks().filter_map(greatest).collect()
}
