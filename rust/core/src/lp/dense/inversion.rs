//! Computes the inverse of a basis from scratch, which sheds the errors of its updates.

use super::inverse::Inverse;
use super::ratio::LEAST_PIVOT;
use super::{DenseSimplex, DenseWorkspace, Seat, Total};
use crate::lp::{Domain, Lp};
use crate::watch::{Stoppable, Watch};

impl DenseSimplex {
    /// Computes the inverse and the levels anew. If that fails, it starts over from zero prices.
    pub(super) fn invert(
        &mut self,
        lp: &Lp,
        work: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let rows = lp.sides.len();
        if self.prices.is_empty() || !self.seat_again(lp, work, watch)? {
            self.seats = (0..rows as u32).map(Seat::Row).collect();
            self.inverse = Inverse::of_rows(rows, lp.width());
            self.totals = vec![Total::Seated; rows];
            (self.prices, self.levels) = (vec![0.0; lp.width()], vec![0.0; lp.width()]);
            self.appraise(lp, work);
            for block in self.domain.blocks() {
                self.domain.blocks[block].key = work.appraisal.leader(&self.domain, block) as u32;
                self.domain.blocks[block].seated = 0;
            }
        }
        self.set_levels(lp, work);
        self.age = 0;
        Ok(())
    }

    /// Takes in the blocks that the program has gained at its end. Nothing may have been banned.
    pub(in crate::lp) fn widen(
        &mut self,
        lp: &Lp,
        prices: Vec<f64>,
        has_same_scales: bool,
        work: &mut DenseWorkspace,
    ) {
        let old = std::mem::replace(&mut self.domain, Domain::whole(lp));
        self.domain.blocks[..old.blocks.len()].copy_from_slice(&old.blocks);
        self.prices = prices;
        self.appraise(lp, work);
        for block in old.blocks.len()..self.domain.blocks.len() {
            self.domain.blocks[block].key = work.appraisal.leader(&self.domain, block) as u32;
        }
        if has_same_scales {
            self.set_levels(lp, work);
        } else {
            self.inverse = Inverse::default();
        }
    }

    fn set_levels(&mut self, lp: &Lp, work: &mut DenseWorkspace) {
        self.domain.totals(lp, |block| self.key(block), &mut work.vector);
        for ((entry, &total), sides) in work.vector.iter_mut().zip(&self.totals).zip(&lp.sides) {
            *entry = sides.get(total as usize).unwrap_or(&0.0) - *entry;
        }
        self.inverse.times(&work.vector, &mut self.levels);
    }

    /// Brings the seated entries into the basis of rows, or returns `false` if they are dependent.
    fn seat_again(
        &mut self,
        lp: &Lp,
        work: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (rows, entries) =
            (self.seats.len(), self.seated().map(|(_, entry)| entry).collect::<Vec<_>>());
        self.seats = (0..rows as u32).map(Seat::Row).collect();
        self.inverse = Inverse::of_rows(rows, lp.width());
        let mut free: Vec<_> = (0..rows).filter(|&row| self.totals[row] != Total::Seated).collect();
        for entry in entries {
            self.locate(lp, Seat::Entry(entry as u32), work);
            let size = |&at: &usize| work.image[free[at]].abs().to_bits();
            let seat = (0..free.len()).max_by_key(size).map(|at| free.swap_remove(at));
            let Some(seat) = seat.filter(|&seat| work.image[seat].abs() > LEAST_PIVOT / 100.0)
            else {
                return Ok(false);
            };
            self.inverse.exchange(seat, &work.image, &mut work.vector);
            self.seats[seat] = Seat::Entry(entry as u32);
            watch.tick(rows * rows / 16)?;
        }
        Ok(true)
    }
}
