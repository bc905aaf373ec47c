//! Branching candidates: questions whose two answers both cut off the LP solution.

use crate::mip::lp::{Domain, Lp, Narrowing, Simplex};
use crate::mip::propagation::SetRows;
use crate::mip::{NO_ITEM, is_fractional};
use crate::search::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::mip) enum Candidate {
    /// Whether an entry is chosen.
    Entry(u32),
    /// Whether an integer column has this level at least.
    AtLeast(u32, Value),
}

impl Candidate {
    /// Fixes the entries that the answer rules out, and returns `false` if that leaves no solution.
    pub fn apply(self, answer: bool, rows: &mut SetRows) -> bool {
        match self {
            Self::Entry(entry) if answer => rows.choose(entry),
            Self::Entry(entry) => rows.fix_to_zero(entry),
            Self::AtLeast(..) => {}
        }
        rows.propagate()
    }

    /// The levels that the answer leaves.
    pub fn narrowing(self, answer: bool) -> Option<Narrowing> {
        let Self::AtLeast(integer, level) = self else { return None };
        Some((integer as usize, if answer { [level, Value::MAX] } else { [Value::MIN, level - 1] }))
    }

    /// Makes an answer that has been applied that of `domain`, for good.
    pub fn commit(self, answer: bool, rows: &mut SetRows, domain: &mut Domain) {
        rows.commit(domain);
        self.narrowing(answer).into_iter().for_each(|narrowing| domain.narrow(narrowing));
    }

    /// The child that has this answer, unless the rows leave it no solution.
    pub fn child<S: Simplex>(self, answer: bool, parent: &S, rows: &mut SetRows) -> Option<S> {
        let child = self.apply(answer, rows).then(|| {
            let mut child = parent.clone();
            rows.fixings.iter().for_each(|&entry| child.domain_mut().fix_to_zero(entry as usize));
            self.narrowing(answer).into_iter().for_each(|own| child.domain_mut().narrow(own));
            child
        });
        rows.undo();
        child
    }

    /// What names it in every node.
    pub fn key(self, domain: &Domain) -> Self {
        match self {
            Self::Entry(entry) => Self::Entry(domain.column(entry as usize) as u32),
            Self::AtLeast(integer, _) => Self::AtLeast(integer, 0),
        }
    }
}

/// For each block that the LP shares out, the item with the greatest fractional value, and each integer
/// column with a fractional level. Each comes with how far the LP is on the way from no to yes.
pub(in crate::mip) fn fractional_columns(
    lp: &Lp,
    simplex: &impl Simplex,
    lp_values: &[f64],
) -> Vec<(Candidate, f64)> {
    let domain = simplex.domain();
    let is_item = |entry: usize| lp.program().items()[domain.column(entry)] != NO_ITEM;
    let greatest = |block: usize| {
        let entries = domain
            .allowed(block)
            .filter(|&entry| is_fractional(lp_values[entry]) && is_item(entry));
        let entry = entries.max_by(|&a, &b| lp_values[a].total_cmp(&lp_values[b]))?;
        domain.allowed(block).nth(1).map(|_| (Candidate::Entry(entry as u32), lp_values[entry]))
    };
    let levels = lp.fractional_levels(domain, simplex.lp_levels());
    let integers =
        levels.map(|(at, level, fraction)| (Candidate::AtLeast(at as u32, level), fraction));
    domain.blocks().filter_map(greatest).chain(integers).collect()
}
