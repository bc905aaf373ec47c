//! Lifted cover cuts (Gu, Nemhauser and Savelsbergh, 1998), each coefficient by a dynamic programme.
//!
//! The cover is found among the fractional items, with those at 1 fixed. Then the other fractional items are
//! lifted up, the fixed ones down, and those at 0 up. A proof cannot follow that, so it gets extended covers.

use super::Round;
use super::aggregation::{Item, Knapsack, Origin};
use crate::watch::{Stoppable, Watch};

const WHOLE: f64 = 1e-6;
/// Lifting ends with so many entries in its table.
const LARGEST_TABLE: usize = 2000;

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    let (count, mut work) = (round.activities.len(), 0);
    let first = round.random.usize(..count.max(1));
    for slot in (first..count).chain(0..first) {
        let row = round.row(slot);
        work += row.terms.len();
        if round.is_cut(slot)
            || row.terms.iter().all(|term| term.1.abs() == 1)
            || !row.terms.iter().any(|term| round.lp.is_fractional(term.0 as usize))
        {
            continue;
        }
        for (sign, upper) in row.sides() {
            let Some((knapsack, _)) = round.knapsack(&[(slot, sign as f64)], &mut work) else {
                continue;
            };
            let is_nearer =
                upper as f64 - sign as f64 * round.activities[slot] <= round.slack(slot) + 1e-6;
            if is_nearer && round.is_certified() {
                if let Some((cover, heaviest)) = extended_cover(knapsack)
                    && let Some(number) =
                        round.cut(&cover, &mut work).and_then(|cut| round.offer(cut))
                {
                    round.justify_cover(number, (slot, sign), heaviest);
                }
            } else if let Some(lifted) =
                is_nearer.then(|| lifted_cover(knapsack, &mut work)).flatten()
                && let Some(cut) = round.cut(&lifted, &mut work)
            {
                round.offer(cut);
            }
        }
        watch.tick(std::mem::take(&mut work))?;
        if watch.spent() > round.until {
            break;
        }
    }
    Ok(())
}

/// For each total of the cut's coefficients, the least weight that reaches it.
struct Table(Vec<i128>);

impl Table {
    fn add(&mut self, coefficient: usize, weight: i128) {
        let old = self.0.len();
        self.0.resize(old + coefficient, i128::MAX);
        for total in (1..self.0.len()).rev().filter(|_| coefficient > 0) {
            self.0[total] =
                self.0[total].min(self.0[total.saturating_sub(coefficient)].saturating_add(weight));
        }
    }

    /// The greatest total within a capacity that is not negative.
    fn best(&self, capacity: i128) -> usize {
        self.0.partition_point(|&weight| weight <= capacity) - 1
    }
}

/// Its 0-1 items, with positive weights and in falling order of their levels, and the capacity for those.
fn packed(mut knapsack: Knapsack) -> (Vec<Item>, i128) {
    (0..knapsack.items.len()).for_each(|at| {
        if knapsack.items[at].weight < 0 {
            knapsack.flip(at)
        }
    });
    let Knapsack { mut items, mut capacity, .. } = knapsack;
    capacity -= items.iter().map(|item| item.weight.min(0) * i128::from(item.range)).sum::<i128>();
    items.retain(|item| {
        item.weight > 0 && item.range == 1 && matches!(item.origin, Origin::Variable { .. })
    });
    items.sort_by(|a, b| b.level.total_cmp(&a.level).then(b.weight.cmp(&a.weight)));
    (items, capacity)
}

/// The first items that do not fit together, and all that weigh as much as their heaviest. Also returns that weight.
fn extended_cover(knapsack: Knapsack) -> Option<(Knapsack, i128)> {
    let ((mut items, capacity), mut total) = (packed(knapsack), 0);
    let last = items.iter().position(|item| {
        total += item.weight;
        total > capacity
    })?;
    let heaviest = items[..=last].iter().map(|item| item.weight).max()?;
    for (at, item) in items.iter_mut().enumerate() {
        item.weight = (at <= last || item.weight >= heaviest).into();
    }
    Some((Knapsack { items, capacity: last as i128, equations: Vec::new() }, heaviest))
}

fn lifted_cover(knapsack: Knapsack, work: &mut usize) -> Option<Knapsack> {
    let (mut items, capacity) = packed(knapsack);
    let weights: Vec<_> = items.iter().map(|item| item.weight).collect();
    let [mut ones, positive] =
        [1.0 - WHOLE, WHOLE].map(|level| items.partition_point(|item| item.level > level));
    let mut total = 0;
    let end = 1 + weights[..positive].iter().position(|weight| {
        total += weight;
        total > capacity
    })?;
    let mut cover: Vec<_> = (ones.min(end - 1)..end).collect();
    ones = ones.min(end - 1);
    for place in (0..cover.len()).rev() {
        if total - weights[cover[place]] > capacity {
            total -= weights[cover.remove(place)];
        }
    }
    // An item alone is no cover to start from.
    if cover.len() == 1 && ones > 0 {
        ones -= 1;
        cover.push(ones);
    }
    let mut room = capacity - weights[..ones].iter().sum::<i128>();
    let (mut table, mut coefficients, mut upper) =
        (Table(vec![0]), vec![None; items.len()], cover.len().checked_sub(1)?);
    for &at in &cover {
        coefficients[at] = Some(1);
        table.add(1, weights[at]);
    }
    let fitting = (ones..positive).filter(|&at| weights[at] <= room).collect::<Vec<_>>();
    for at in fitting.into_iter().chain((0..ones).rev()).chain(ones..items.len()) {
        if coefficients[at].is_some() {
            continue;
        } else if table.0.len() > LARGEST_TABLE || room < 0 {
            return None;
        }
        let coefficient = if at < ones {
            room += weights[at];
            let more = table.best(room).saturating_sub(upper);
            upper += more;
            more
        } else if weights[at] > room {
            upper + 1
        } else {
            upper - table.best(room - weights[at]).min(upper)
        };
        coefficients[at] = Some(coefficient);
        table.add(coefficient, weights[at]);
        if room == capacity {
            table.0.truncate(upper + 1);
        }
        *work += 30 + if coefficient > 0 { 3 * table.0.len() } else { 0 };
    }
    items
        .iter_mut()
        .zip(coefficients)
        .for_each(|(item, own)| item.weight = own.unwrap_or(0) as i128);
    Some(Knapsack { items, capacity: upper as i128, equations: Vec::new() })
}
