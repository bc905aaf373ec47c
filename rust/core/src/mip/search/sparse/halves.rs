//! Zero-half cuts: half the sum of some rows, rounded down.
//!
//! If the sum's side is odd, that cuts off half a unit, less half the slack of the rows and half the
//! shares of the entries whose sums are odd. Elimination modulo two finds sums that are even in the
//! greatest shares. Odd cycles and the odd sets of a matching are such cuts.

use super::cuts::Cut;
use super::set_rows::SetRows;
use super::splits::is_fraction;
use crate::graph::bits;
use crate::mip::search::WHOLE;
use crate::watch::{Stoppable, Watch};

/// A sum may lose this much to slack and odd shares.
const MOST_LOSS: f64 = 0.9;
/// The most bits in the matrix, which is dense.
const MOST_BITS: usize = 1 << 26;

/// A sum of rows modulo two: a bit for each fraction, then for each row that it has.
#[derive(Clone)]
struct Sum {
    bits: Vec<u64>,
    is_odd: bool,
    is_pivot: bool,
}

impl Sum {
    fn has(&self, bit: usize) -> bool {
        bits::has(&self.bits, bit)
    }

    fn ones(&self) -> impl Iterator<Item = usize> {
        let words = self.bits.iter().enumerate();
        words.flat_map(|(at, &word)| bits::ones(word).map(move |bit| 64 * at + bit))
    }
}

pub(super) fn separate(
    rows: &SetRows,
    lp_values: &[f64],
    watch: &mut Watch,
) -> Stoppable<Vec<Cut>> {
    let mut totals = vec![0.0; rows.demands.len()];
    let mut has_fraction = vec![false; rows.demands.len()];
    let is_in_rows = |&entry: &u32| rows.rows_of(entry).len() > 1;
    let support = (0..lp_values.len() as u32).filter(is_in_rows);
    let mut support: Vec<_> = support.filter(|&entry| lp_values[entry as usize] > WHOLE).collect();
    support.sort_by(|&a, &b| lp_values[b as usize].total_cmp(&lp_values[a as usize]));
    for &entry in &support {
        for &row in rows.rows_of(entry) {
            totals[row as usize] += lp_values[entry as usize];
            has_fraction[row as usize] |= is_fraction(lp_values[entry as usize]);
        }
    }
    let slack = |row: usize| (totals[row] - 1.0).abs();
    // A block's row adds nothing if another row already keeps its only entry below 1.
    let is_implied = |row: u32| {
        let mut entries = rows.members(row).filter(is_in_rows);
        let first = entries.next().filter(|_| !rows.of_program().contains(&row));
        first.is_some_and(|entry| entries.next().is_none() && rows.cliques_of(entry).count() > 1)
    };
    let is_touched = |row: usize| has_fraction[row] && !is_implied(row as u32);
    let mut used: Vec<_> =
        (0..totals.len()).filter(|&row| is_touched(row) && slack(row) < MOST_LOSS).collect();
    used.sort_by(|&a, &b| slack(a).total_cmp(&slack(b)));
    // What each bit loses.
    let losses = support.iter().map(|&entry| lp_values[entry as usize]);
    let losses: Vec<_> = losses.chain(used.iter().map(|&row| slack(row))).collect();
    if used.len() * losses.len() > MOST_BITS {
        return Ok(Vec::new());
    }
    let empty = Sum { bits: vec![0; losses.len().div_ceil(64)], is_odd: true, is_pivot: false };
    let (mut sums, mut places) = (vec![empty; used.len()], vec![usize::MAX; totals.len()]);
    let mut set = |sum: usize, bit: usize| bits::insert(&mut sums[sum].bits, bit);
    for (at, &row) in used.iter().enumerate() {
        places[row] = at;
        set(at, support.len() + at);
    }
    for (bit, &entry) in support.iter().enumerate() {
        let own = rows.rows_of(entry).iter().map(|&row| places[row as usize]);
        own.filter(|&sum| sum != usize::MAX).for_each(|sum| set(sum, bit));
    }

    let loss = |sum: &Sum| {
        let add =
            |total: f64, bit: usize| Some(total + losses[bit]).filter(|&total| total < MOST_LOSS);
        sum.ones().try_fold(0.0, add).filter(|_| sum.is_odd)
    };
    let mut found = Vec::new();
    for bit in 0..support.len() {
        watch.tick(sums.len() / 4)?;
        let is_fit = |sum: &&mut Sum| !sum.is_pivot && sum.has(bit);
        let Some(pivot) = sums.iter_mut().find(is_fit) else { continue };
        let copy = pivot.clone();
        pivot.is_pivot = true;
        for sum in sums.iter_mut().filter(is_fit) {
            sum.bits.iter_mut().zip(&copy.bits).for_each(|(own, other)| *own ^= other);
            sum.is_odd ^= copy.is_odd;
            watch.tick(sum.bits.len() / 4)?;
            if let Some(loss) = loss(sum) {
                let own =
                    sum.ones().filter_map(|bit| Some(used[bit.checked_sub(support.len())?] as u32));
                found.push((own.collect::<Vec<_>>(), loss));
            }
        }
    }
    found.sort_by(|a, b| {
        (a.0.len() as f64 / (1.0 - a.1)).total_cmp(&(b.0.len() as f64 / (1.0 - b.1)))
    });
    found.truncate(used.len());
    let mut counts = vec![0; lp_values.len()];
    let cut = |(sum, loss): (Vec<u32>, f64)| {
        watch.tick(sum.iter().map(|&row| rows.left[row as usize] as usize).sum())?;
        Ok(halved(rows, &sum, (1.0 - loss) / 2.0, &mut counts))
    };
    found.into_iter().map(cut).collect()
}

/// `counts` are all zero, before and after.
fn halved(rows: &SetRows, sum: &[u32], excess: f64, counts: &mut [i64]) -> Cut {
    let (mut row_bound, mut entries) = (0_i64, Vec::new());
    for &row in sum {
        let sign = if rows.demands[row as usize].takes_one { 1 } else { -1 };
        row_bound += sign;
        for entry in rows.members(row) {
            entries.extend((counts[entry as usize] == 0).then_some(entry));
            counts[entry as usize] += sign;
        }
    }
    let term = |entry: u32| (entry, std::mem::take(&mut counts[entry as usize]).div_euclid(2));
    let terms = entries.into_iter().map(term).filter(|term| term.1 != 0).collect();
    Cut { terms, most: row_bound.div_euclid(2), excess }
}
