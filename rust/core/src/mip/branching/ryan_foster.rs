//! Ryan–Foster branching (1981): whether one column holds both of two partitioning rows.
//!
//! Either answer rules out many columns, so it splits the solutions more evenly than one column does.
//! The pairs are candidates of [reliability branching](super::reliability).

use super::Candidate;
use crate::mip::propagation::SetRows;
use crate::mip::{ENTRY_WORK, is_fractional};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "ryan_foster";

/// The pairs of rows that the LP solution holds together only in part, with that part. Of pairs that the
/// same fractional columns hold, the one with the most members stands for all.
pub(super) fn pairs(
    rows: &SetRows,
    lp_values: &[f64],
    watch: &mut Watch,
) -> Stoppable<Vec<(Candidate, f64)>> {
    let mut holdings = Vec::new();
    for (entry, _) in (0..).zip(lp_values).filter(|(_, lp_value)| is_fractional(**lp_value)) {
        let own = rows.rows_of(entry).iter().filter(|&&row| rows.is_partition(row));
        holdings.extend(own.map(|&row| (row, entry)));
    }
    holdings.sort_unstable();
    watch.tick(ENTRY_WORK * holdings.len())?;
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
                let (lp_value, fingerprint) = &mut together[other as usize];
                others.extend((*lp_value == 0.0).then_some(other));
                *lp_value += lp_values[entry as usize];
                *fingerprint = (fingerprint.rotate_left(5) ^ (u64::from(entry) + 1))
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            }
        }
        for other in others.drain(..) {
            let (lp_value, fingerprint) = std::mem::take(&mut together[other as usize]);
            let size = rows.left[row as usize] + rows.left[other as usize];
            found.extend(is_fractional(lp_value).then_some((
                fingerprint,
                u32::MAX - size,
                [row, other],
                lp_value,
            )));
        }
    }
    found.sort_unstable_by_key(|found| (found.0, found.1));
    found.dedup_by_key(|found| found.0);
    Ok(found.into_iter().map(|(_, _, pair, lp_value)| (Candidate::Pair(pair), lp_value)).collect())
}
