//! The ways to split a node in two, so that the relaxation's answer lies in neither part.

use super::set_rows::SetRows;
use crate::mip::lp::Domain;
use crate::mip::search::WHOLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Split {
    /// Whether an entry is chosen.
    Entry(u32),
    /// Ryan and Foster's: whether one column holds both of these rows, which each want exactly one.
    Pair([u32; 2]),
}

impl Split {
    /// Bans what the answer rules out, and returns `false` if that leaves no solution.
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
        rows.settle()
    }

    pub fn kind(self) -> usize {
        usize::from(matches!(self, Self::Pair(_)))
    }

    /// What names it in every node.
    pub fn key(self, domain: &Domain) -> Self {
        match self {
            Self::Entry(entry) => Self::Entry(domain.column(entry as usize) as u32),
            pair => pair,
        }
    }
}

pub(super) fn is_fraction(lp_value: f64) -> bool {
    (WHOLE..1.0 - WHOLE).contains(&lp_value)
}

/// For each block that is shared out, the split on its greatest item, with that one's share.
pub(super) fn entries(
    domain: &Domain,
    lp_values: &[f64],
    is_item: impl Fn(usize) -> bool,
) -> Vec<(Split, f64)> {
    let split = |block: usize| {
        let parts =
            domain.allowed(block).filter(|&entry| is_fraction(lp_values[entry]) && is_item(entry));
        let entry = parts.max_by(|&a, &b| lp_values[a].total_cmp(&lp_values[b]))?;
        domain.allowed(block).nth(1).map(|_| (Split::Entry(entry as u32), lp_values[entry]))
    };
    domain.blocks().filter_map(split).collect()
}

/// The pairs of rows that are together only in part, with that share. Of pairs that the same columns
/// of the answer hold, the one with the most members stands for all.
pub(super) fn pairs(rows: &SetRows, lp_values: &[f64]) -> Vec<(Split, f64)> {
    let mut holdings = Vec::new();
    for (entry, _) in (0..).zip(lp_values).filter(|(_, lp_value)| is_fraction(**lp_value)) {
        let own = rows.rows_of(entry).iter().filter(|&&row| rows.is_partition(row));
        holdings.extend(own.map(|&row| (row, entry)));
    }
    holdings.sort_unstable();
    let (mut together, mut others) = (vec![(0.0, 0_u64); rows.of_program().len()], Vec::new());
    let mut found = Vec::new();
    for holders in holdings.chunk_by(|a, b| a.0 == b.0) {
        let row = holders[0].0;
        for &(_, entry) in holders {
            let later = rows
                .rows_of(entry)
                .iter()
                .filter(|&&other| other > row && rows.is_partition(other));
            for &other in later {
                let (lp_value, print) = &mut together[other as usize];
                others.extend((*lp_value == 0.0).then_some(other));
                *lp_value += lp_values[entry as usize];
                *print = (print.rotate_left(5) ^ (u64::from(entry) + 1))
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            }
        }
        for other in others.drain(..) {
            let (lp_value, print) = std::mem::take(&mut together[other as usize]);
            let size = rows.left[row as usize] + rows.left[other as usize];
            found.extend(is_fraction(lp_value).then_some((
                print,
                u32::MAX - size,
                [row, other],
                lp_value,
            )));
        }
    }
    found.sort_unstable_by_key(|found| (found.0, found.1));
    found.dedup_by_key(|found| found.0);
    found.into_iter().map(|(_, _, pair, lp_value)| (Split::Pair(pair), lp_value)).collect()
}
