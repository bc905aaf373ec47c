//! Bounds from the number of items (Martello and Toth, 1997).
//!
//! The relaxation takes some items and a fraction of one more. A solution has no more than those, or one more at
//! least, and a price on each item bounds either case. That settles values which are near the weights plus a constant.

use super::greedy::{Knapsack, MOST_TOTAL};
use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// A reward for each item can be this many times the greatest value. That shows it if no more items fit.
const MOST_REWARD: i64 = 1 << 14;
const ITEM_WORK: usize = 8 * ENTRY_WORK;

/// The two cases at their best prices, that of the lower bound first. Each block must be an item.
pub(super) fn cases(knapsack: &Knapsack, watch: &mut Watch) -> Stoppable<[Knapsack; 2]> {
    let greatest = knapsack.steps.iter().map(|step| step.slope.value).max().unwrap_or(0);
    let limit = MOST_TOTAL as i64 / (2 * knapsack.steps.len() as i64 + 2);
    let reward = greatest.saturating_mul(MOST_REWARD).min(limit);
    let mut cases = [
        best_priced(knapsack, knapsack.taken, [0, greatest.min(limit)], watch)?,
        best_priced(knapsack, knapsack.taken + 1, [-reward, 0], watch)?,
    ];
    cases.sort_by_key(Knapsack::bound);
    Ok(cases)
}

/// The bound is convex in the price, and falls with it while the relaxation takes more than `count` items.
fn best_priced(
    knapsack: &Knapsack,
    count: usize,
    [mut least, mut most]: [i64; 2],
    watch: &mut Watch,
) -> Stoppable<Knapsack> {
    let (mut best, mut tried) = (knapsack.clone(), knapsack.clone());
    while least <= most {
        watch.tick(ITEM_WORK * knapsack.steps.len())?;
        let price = least.midpoint(most);
        tried.set_price(price, count);
        if tried.bound() < best.bound() {
            best.clone_from(&tried);
        }
        if tried.taken >= count { least = price + 1 } else { most = price - 1 }
    }
    Ok(best)
}
