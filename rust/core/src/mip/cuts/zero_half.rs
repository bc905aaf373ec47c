//! Zero-half cuts (Caprara and Fischetti, 1996): half the sum of some set rows, rounded down.
//!
//! If the sum's bound is odd, that cuts off half a unit, less half the slack of the rows and half the LP
//! values of the entries whose sums are odd. Elimination modulo two (Koster, Zymolka and Kutschka, 2009)
//! finds sums that are even in the greatest values. Odd cycles and the odd sets of a matching are such cuts.

use super::{Cut, LpSolution, Separator};
use crate::graph::bits;
use crate::mip::propagation::SetRows;
use crate::mip::{ENTRY_WORK, INTEGRALITY_TOLERANCE, is_fractional};
use crate::watch::{Stoppable, Watch};

/// A sum may lose this much to slack and odd LP values. More finds weaker cuts too.
const MOST_LOSS: f64 = 0.9;
/// With more terms than this for each block, and for each row, the cuts are too long to pay.
const GRAPH_LIKE: f64 = 3.0;
/// The most bits in the matrix, which is dense.
const MOST_BITS: usize = 1 << 26;

pub(super) struct ZeroHalf;

impl Separator for ZeroHalf {
    fn name(&self) -> &'static str {
        "zero_half_cuts"
    }

    fn separate(&self, point: &LpSolution, watch: &mut Watch) -> Stoppable<Vec<Cut>> {
        let rows = &point.set_rows;
        let terms: u32 = rows.of_program().map(|row| rows.left[row as usize]).sum();
        let size = point.domain.blocks().len().max(rows.of_program().len());
        if f64::from(terms) > GRAPH_LIKE * size as f64 {
            return Ok(Vec::new());
        }
        eliminate(rows, &point.lp_values, watch)
    }
}

/// A sum of rows modulo two: a bit for each column in use, then for each row that it has.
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

fn eliminate(rows: &SetRows, lp_values: &[f64], watch: &mut Watch) -> Stoppable<Vec<Cut>> {
    let mut totals = vec![0.0; rows.demands.len()];
    let mut has_fraction = vec![false; rows.demands.len()];
    let is_in_rows = |&entry: &u32| rows.rows_of(entry).len() > 1;
    let support = (0..lp_values.len() as u32).filter(is_in_rows);
    let mut support: Vec<_> =
        support.filter(|&entry| lp_values[entry as usize] > INTEGRALITY_TOLERANCE).collect();
    support.sort_by(|&a, &b| lp_values[b as usize].total_cmp(&lp_values[a as usize]));
    for &entry in &support {
        for &row in rows.rows_of(entry) {
            totals[row as usize] += lp_values[entry as usize];
            has_fraction[row as usize] |= is_fractional(lp_values[entry as usize]);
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
        watch.tick(ENTRY_WORK * sums.len() / 4)?;
        let is_fit = |sum: &&mut Sum| !sum.is_pivot && sum.has(bit);
        let Some(pivot) = sums.iter_mut().find(is_fit) else { continue };
        let copy = pivot.clone();
        pivot.is_pivot = true;
        for sum in sums.iter_mut().filter(is_fit) {
            sum.bits.iter_mut().zip(&copy.bits).for_each(|(own, other)| *own ^= other);
            sum.is_odd ^= copy.is_odd;
            watch.tick(ENTRY_WORK * sum.bits.len() / 4)?;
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
        watch.tick(
            ENTRY_WORK * sum.iter().map(|&row| rows.left[row as usize] as usize).sum::<usize>(),
        )?;
        Ok(halved(rows, &sum, (1.0 - loss) / 2.0, &mut counts))
    };
    found.into_iter().map(cut).collect()
}

/// `counts` are all zero, before and after.
fn halved(rows: &SetRows, sum: &[u32], violation: f64, counts: &mut [i64]) -> Cut {
    let (mut row_bound, mut entries) = (0_i64, Vec::new());
    for &row in sum {
        let sign = if rows.demands[row as usize].at_most_one { 1 } else { -1 };
        row_bound += sign;
        for entry in rows.members(row) {
            entries.extend((counts[entry as usize] == 0).then_some(entry));
            counts[entry as usize] += sign;
        }
    }
    let term = |entry: u32| (entry, std::mem::take(&mut counts[entry as usize]).div_euclid(2));
    let terms = entries.into_iter().map(term).filter(|term| term.1 != 0).collect();
    Cut { terms, upper: row_bound.div_euclid(2), violation }
}
