//! The parts of one iteration: what leaves the basis, what enters, and the exchange.

use super::ratio::{LEAST_PIVOT, Step};
use super::{DenseSimplex, DenseWorkspace, Seat, TIE_BREAK, Total};
use crate::lp::domain::{Block, Entry};
use crate::lp::matrix::add;
use crate::lp::{Domain, Lp};

/// A level may miss its limits by this much.
const FEASIBLE: f64 = 1e-9;
/// The least loss, to which rounding errors are cut off.
const LEAST_LOSS: f64 = 1e-13;

impl DenseSimplex {
    /// Sets the workspace's image to the coordinates of a row's total or an entry's share.
    pub(super) fn locate(&self, lp: &Lp, variable: Seat, work: &mut DenseWorkspace) {
        work.vector.fill(0.0);
        match variable {
            Seat::Row(row) => work.vector[row as usize] = -1.0,
            Seat::Entry(entry) => self.add_difference(lp, entry as usize, &mut work.vector),
        }
        self.inverse.times(&work.vector, &mut work.image);
    }

    /// Adds the difference between an entry's column and its key's to `sum`.
    fn add_difference(&self, lp: &Lp, entry: usize, sum: &mut [f64]) {
        let entries = &self.domain.entries;
        lp.matrix.add(sum, 1.0, entries[entry].column);
        lp.matrix.add(sum, -1.0, entries[self.key(entries[entry].block as usize)].column);
    }

    /// Gives each block whose only basic column is banned its next best. Returns `false` if a block
    /// has no column left.
    pub(super) fn replace_banned_keys(&mut self, lp: &Lp, work: &mut DenseWorkspace) -> bool {
        work.ratios.flips.clear();
        let domain = &self.domain;
        for block in
            domain.blocks().filter(|&block| domain.is_banned(domain.blocks[block].key as usize))
        {
            let loss = |&entry: &usize| domain.entries[entry].loss.to_bits();
            let Some(best) = domain.allowed(block).min_by_key(loss) else { return false };
            if domain.blocks[block].seated == 0 {
                self.objective -= domain.entries[best].loss;
                work.ratios.flips.push(best);
            }
        }
        self.flip(lp, work);
        true
    }

    /// Makes keys of the workspace's flips.
    fn flip(&mut self, lp: &Lp, work: &mut DenseWorkspace) {
        if work.ratios.flips.is_empty() {
            return;
        }
        work.vector.fill(0.0);
        for &key in &work.ratios.flips {
            self.add_difference(lp, key, &mut work.vector);
            let block = &mut self.domain.blocks[self.domain.entries[key].block as usize];
            block.key = key as u32;
            let lead = self.domain.entries[key].loss;
            self.domain.entries[block.entries()].iter_mut().for_each(|entry| entry.loss -= lead);
        }
        for &key in &work.ratios.flips {
            let block = self.domain.blocks[self.domain.block_of(key)];
            for entry in &mut self.domain.entries[block.entries()] {
                entry.loss = entry.loss.max(LEAST_LOSS);
            }
        }
        self.inverse.times(&work.vector, &mut work.image);
        add(&mut self.levels, -1.0, &work.image);
    }

    /// The seat whose level is furthest outside its limits, by steepest edge, and the limit that it
    /// must come back to. A key that is outside its limits takes a seat first.
    pub(super) fn leaving(&mut self, lp: &Lp, work: &mut DenseWorkspace) -> Option<(usize, f64)> {
        let (domain, rests) = (&self.domain, &mut work.rests);
        self.seated().for_each(|(seat, entry)| rests[domain.block_of(entry)] -= self.levels[seat]);
        let excess =
            |entry: usize, share: f64| if domain.is_banned(entry) { share.abs() } else { -share };
        let (mut worst, mut found) = (0.0, None);
        for (at, (&seat, &level)) in self.seats.iter().zip(&self.levels).enumerate() {
            let (by, limit, is_key) = match seat {
                Seat::Row(row) => {
                    let [lower, upper] = lp.sides[row as usize];
                    if level < lower {
                        (lower - level, lower, false)
                    } else {
                        (level - upper, upper, false)
                    }
                }
                Seat::Entry(entry) => {
                    let block = domain.block_of(entry as usize);
                    let (own, key) =
                        (excess(entry as usize, level), excess(self.key(block), rests[block]));
                    (if own > key { own } else { key }, 0.0, key > own)
                }
            };
            if by > FEASIBLE {
                let score = by * by / self.inverse.norm(at);
                if score > worst {
                    (worst, found) = (score, Some((at, limit, is_key)));
                }
            }
        }
        self.seated().for_each(|(_, entry)| rests[domain.block_of(entry)] = 1.0);
        let (seat, limit, is_key) = found?;
        if is_key {
            self.swap_with_key(seat, work);
        }
        Some((seat, limit))
    }

    /// Makes the entry in `seat` its block's key, and gives the seat to the old key.
    fn swap_with_key(&mut self, seat: usize, work: &mut DenseWorkspace) {
        let Seat::Entry(entry) = self.seats[seat] else { return };
        let (block, mut rest) = (self.domain.block_of(entry as usize), 1.0);
        work.vector.fill(0.0);
        for (other, _) in self.seated().filter(|&(_, entry)| self.domain.block_of(entry) == block) {
            add(&mut work.vector, -1.0, self.inverse.row(other));
            rest -= self.levels[other];
        }
        self.inverse.set_row(seat, &work.vector);
        self.levels[seat] = rest;
        self.seats[seat] =
            Seat::Entry(std::mem::replace(&mut self.domain.blocks[block].key, entry));
    }

    /// Finds the move of the prices that brings a seat's level to `limit`, and what takes the seat.
    /// Without an end to the move, the direction suggests that the rows cannot be met.
    pub(super) fn ratio_test(
        &self,
        lp: &Lp,
        seat: usize,
        limit: f64,
        work: &mut DenseWorkspace,
    ) -> Option<(Step, Seat)> {
        let DenseWorkspace { direction, products, ratios, .. } = work;
        let sign = 1.0_f64.copysign(limit - self.levels[seat]);
        direction.iter_mut().zip(self.inverse.row(seat)).for_each(|(to, from)| *to = sign * from);

        let (mut fastest, mut first_row) = (0.0, None);
        for (row, (&total, [lower, upper])) in self.totals.iter().zip(&lp.sides).enumerate() {
            let is_kept = total != Total::Seated || self.seats[seat] == Seat::Row(row as u32);
            direction[row] =
                if is_kept && direction[row].abs() > 1e-14 { direction[row] } else { 0.0 };
            let towards_zero = [1.0, -1.0, 0.0][total as usize] * direction[row];
            let rate = towards_zero / (self.prices[row].abs() + TIE_BREAK);
            if (rate > fastest) & (towards_zero > LEAST_PIVOT) & (lower < upper) {
                (fastest, first_row) = (rate, Some(row));
            }
        }

        let Domain { entries, blocks, .. } = &self.domain;
        lp.matrix.products(direction, entries, products);
        let growth = |(product, entry): (&f64, &Entry)| {
            product - products[blocks[entry.block as usize].key as usize]
        };
        ratios.growths.clear();
        ratios.growths.extend(products.iter().zip(entries).map(growth));
        self.seated()
            .filter(|&(at, _)| at != seat)
            .for_each(|(_, entry)| ratios.growths[entry] = 0.0);
        let step = ratios.step(&self.domain, (limit - self.levels[seat]).abs(), fastest.recip());
        let entering = step.entry.map(|entry| Seat::Entry(entry as u32));
        let entering = entering.or(first_row.map(|row| Seat::Row(row as u32)));
        if entering.is_none() {
            work.vector.fill(0.0);
            lp.move_prices(&mut work.vector, 1.0, direction);
            direction.copy_from_slice(&work.vector);
        }
        Some((step, entering?))
    }

    pub(super) fn take_step(&mut self, lp: &Lp, step: Step, work: &mut DenseWorkspace) {
        lp.move_prices(&mut self.prices, step.length, &work.direction);
        self.objective -= step.fall;
        let growths = &work.ratios.growths;
        self.domain
            .entries
            .iter_mut()
            .zip(growths)
            .for_each(|(entry, growth)| entry.loss += step.length * growth);
        self.flip(lp, work);
        for entry in &mut self.domain.entries {
            entry.loss = if entry.loss > LEAST_LOSS { entry.loss } else { LEAST_LOSS };
        }
    }

    /// Gives a seat to `entering`, and leaves what had it at `limit`.
    pub(super) fn pivot(
        &mut self,
        lp: &Lp,
        (seat, limit): (usize, f64),
        entering: Seat,
        work: &mut DenseWorkspace,
    ) {
        self.locate(lp, entering, work);
        let is_above = self.levels[seat] > limit;
        let change = (self.levels[seat] - limit) / work.image[seat];
        add(&mut self.levels, -change, &work.image);
        self.levels[seat] = change;
        self.inverse.exchange(seat, &work.image, &mut work.vector);
        // A small pivot magnifies the errors in the inverse, and so counts as many.
        self.age += 1 + (1e-3 / work.image[seat].abs()).min(1e9) as usize;
        match entering {
            Seat::Row(row) => {
                let total = std::mem::replace(&mut self.totals[row as usize], Total::Seated);
                self.levels[seat] += lp.sides[row as usize][total as usize];
                self.prices[row as usize] = 0.0;
            }
            Seat::Entry(entry) => self.seats_of(entry).seated += 1,
        }
        match std::mem::replace(&mut self.seats[seat], entering) {
            Seat::Row(row) => {
                self.totals[row as usize] = if is_above { Total::AtUpper } else { Total::AtLower }
            }
            Seat::Entry(entry) => {
                self.seats_of(entry).seated -= 1;
                let block = *self.seats_of(entry);
                if block.seated == 0 && self.domain.is_banned(block.key as usize) {
                    self.replace_banned_keys(lp, work);
                }
            }
        }
    }

    fn seats_of(&mut self, entry: u32) -> &mut Block {
        let block = self.domain.block_of(entry as usize);
        &mut self.domain.blocks[block]
    }
}
