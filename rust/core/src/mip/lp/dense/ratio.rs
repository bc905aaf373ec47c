//! The long-step (bound-flipping) dual ratio test (Maros, 2003), with changes of a block's key in place
//! of flips. The root then takes a few pivots for each row, not for each block.
//!
//! As the duals move, columns catch up with the keys of their blocks. In a block that has no other basic
//! column, the newcomer can simply become the key, and the bound falls more slowly from there. The first
//! that cannot, or after which the bound would rise, enters the basis.

use std::collections::BinaryHeap;

use crate::mip::lp::Domain;

/// A smaller pivot is taken for rounding noise.
pub(super) const LEAST_PIVOT: f64 = 1e-8;

/// The end of a move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub length: f64,
    /// By how much the bound falls.
    pub fall: f64,
    /// The entry that ends it, unless the limit does.
    pub entry: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ratios {
    /// How fast each entry's reduced cost grows along the direction.
    pub growths: Vec<f64>,
    /// The entries that become keys, in order.
    pub flips: Vec<usize>,
    /// Each candidate's rate, the reciprocal of the length at which it catches up, as bits.
    queue: Vec<(u64, u32)>,
    /// The key of each block after the flips so far.
    keys: Vec<u32>,
}

impl Ratios {
    /// Moves against a bound that falls by `slope` for each unit, as far as `limit` at most.
    pub fn step(&mut self, domain: &Domain, mut slope: f64, limit: f64) -> Step {
        self.flips.clear();
        let (mut fastest, mut first) = (limit.recip(), None);
        for (at, (entry, &growth)) in domain.entries.iter().zip(&self.growths).enumerate() {
            let rate = if growth < -LEAST_PIVOT { -growth } else { 0.0 } / entry.reduced_cost;
            first = std::hint::select_unpredictable(rate > fastest, Some(at), first);
            fastest = if rate > fastest { rate } else { fastest };
        }
        let can_pass = |entry: usize, pivot: f64, slope: f64| {
            domain.blocks[domain.block_of(entry)].basic == 0 && pivot < slope - LEAST_PIVOT
        };
        if !first.is_some_and(|entry| can_pass(entry, -self.growths[entry], slope)) {
            let length = fastest.recip();
            return Step { length, fall: length * slope, entry: first };
        }

        let mut queue = self.candidates(domain, limit.recip());
        self.keys.clear();
        self.keys.extend(domain.blocks.iter().map(|block| block.key));
        let mut step = Step { length: 0.0, fall: 0.0, entry: None };
        let mut end = limit;
        while let Some((bits, entry)) = queue.pop() {
            let (entry, block) = (entry as usize, domain.block_of(entry as usize));
            let key = self.keys[block] as usize;
            let pivot = self.growths[key] - self.growths[entry];
            let mut rate = f64::from_bits(bits);
            if key != domain.blocks[block].key as usize {
                // Its block has a new key, which it catches up with later, if at all.
                let behind = domain.entries[entry].reduced_cost - domain.entries[key].reduced_cost;
                let later = pivot / behind.max(f64::MIN_POSITIVE);
                if pivot <= LEAST_PIVOT || later <= limit.recip() {
                    continue;
                } else if later < rate {
                    queue.push((later.to_bits(), entry as u32));
                    continue;
                }
                rate = rate.min(later);
            }
            if !can_pass(entry, pivot, slope) {
                (end, step.entry) = (rate.recip(), Some(entry));
                break;
            }
            step.fall += (rate.recip() - step.length) * slope;
            (step.length, slope) = (rate.recip(), slope - pivot);
            self.keys[block] = entry as u32;
            self.flips.push(entry);
        }
        self.queue = queue.into_vec();
        Step { length: end, fall: step.fall + (end - step.length) * slope, ..step }
    }

    /// The entries that catch up before any that must end the move, and that one.
    fn candidates(&mut self, domain: &Domain, mut slowest: f64) -> BinaryHeap<(u64, u32)> {
        let mut queue = std::mem::take(&mut self.queue);
        queue.resize(domain.entries.len(), (0, 0));
        let mut count = 0;
        for (at, (entry, &growth)) in (0..).zip(domain.entries.iter().zip(&self.growths)) {
            let rate = if growth < -LEAST_PIVOT { -growth } else { 0.0 } / entry.reduced_cost;
            queue[count] = (rate.to_bits(), at);
            count += usize::from(rate > slowest);
            let ending = if domain.blocks[entry.block as usize].basic > 0 { rate } else { 0.0 };
            slowest = if ending > slowest { ending } else { slowest };
        }
        queue.truncate(count);
        queue.retain(|&(bits, _)| bits >= slowest.to_bits());
        queue.into()
    }
}
