//! Chooses the entries that a neighbourhood has beside those of its solution.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::{Neighbourhoods, Picks};
use crate::mip::lp::ordered_bits;

/// Regrets are scrambled by up to about so many times a typical one. More varies the neighbourhoods,
/// and frees less promising entries.
const NOISE: f64 = 2.0;
/// The typical regret is that of the entry at this share of all.
const TYPICAL_RANK: f64 = 0.1;

impl Neighbourhoods<'_> {
    /// Each entry that could replace a pick, with that pick.
    fn moves(&self, picks: &Picks) -> impl Iterator<Item = (usize, usize)> {
        let blocks = picks.iter().enumerate().filter_map(|(block, pick)| Some((block, (*pick)?)));
        blocks.flat_map(|(block, pick)| {
            self.domain
                .allowed(block)
                .filter(move |&entry| entry != pick)
                .map(move |entry| (entry, pick))
        })
    }

    /// Up to `size` entries. Those come first that the relaxation likes nearly as well as the pick, and
    /// whose blocks share short rows with the blocks so far. That counts most if it `is_local`.
    pub fn neighbours(
        &self,
        picks: &Picks,
        size: usize,
        is_local: bool,
        random: &mut Rng,
    ) -> Vec<usize> {
        let (domain, reduced_cost) =
            (self.domain, |entry| self.safe_bound.reduced_cost(self.domain, entry));
        let regret = |(entry, pick)| (reduced_cost(entry) - reduced_cost(pick), entry);
        let mut regrets: Vec<_> = self.moves(picks).map(regret).collect();
        if regrets.len() <= size {
            return regrets.into_iter().map(|(_, entry)| entry).collect();
        }
        let rank =
            (2 * size).max((TYPICAL_RANK * regrets.len() as f64) as usize).min(regrets.len() - 1);
        let typical = regrets.select_nth_unstable_by(rank, |a, b| a.0.total_cmp(&b.0)).1.0;
        let noise = typical.abs().clamp(1e-4, 1e6) * NOISE * (0.2 + random.f64());
        let pull = noise * (random.f64() + f64::from(u8::from(is_local)));
        let mut keys = vec![f64::INFINITY; domain.size()];
        regrets.iter().for_each(|&(regret, entry)| keys[entry] = regret + noise * random.f64());
        let queued = |keys: &[f64], entry: usize| Reverse((ordered_bits(keys[entry]), entry));
        let mut queue: BinaryHeap<_> =
            regrets.iter().map(|&(_, entry)| queued(&keys, entry)).collect();
        let (mut free, mut is_reached) = (Vec::new(), vec![false; self.lp.row_bounds().len()]);
        while let Some(Reverse((_, entry))) = queue.pop().filter(|_| free.len() < size) {
            if std::mem::replace(&mut keys[entry], f64::INFINITY) == f64::INFINITY {
                continue;
            }
            free.push(entry);
            let both = picks[domain.block_of(entry)].into_iter().chain([entry]);
            for &(row, _) in both.flat_map(|own| self.lp.program().terms(domain.column(own))) {
                if self.is_long(row) || std::mem::replace(&mut is_reached[row as usize], true) {
                    continue;
                }
                for other in
                    self.users.of(row).iter().flat_map(|&block| domain.allowed(block as usize))
                {
                    keys[other] -= pull;
                    queue.extend(keys[other].is_finite().then(|| queued(&keys, other)));
                }
            }
        }
        free
    }

    /// Up to `size` entries that cost least with the linking rows dualised, and of which any may be chosen
    /// together without missing another row.
    pub fn safe_moves(&self, picks: &Picks, size: usize, random: &mut Rng) -> Vec<usize> {
        let loss = |(entry, pick)| {
            (
                (self.lagrangian_cost(pick) - self.lagrangian_cost(entry)) * (0.5 + random.f64()),
                entry,
                pick,
            )
        };
        let mut moves: Vec<_> = self.moves(picks).map(loss).collect();
        moves.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut slacks, mut changes) = (self.slacks(picks), vec![0; self.lp.row_bounds().len()]);
        let is_safe = |&(_, entry, pick): &(f64, usize, usize)| {
            let [new, old] =
                [entry, pick].map(|own| self.lp.program().terms(self.domain.column(own)));
            new.iter().for_each(|&(row, coefficient)| changes[row as usize] += coefficient);
            old.iter().for_each(|&(row, coefficient)| changes[row as usize] -= coefficient);
            let rows = new.iter().chain(old).map(|term| term.0 as usize);
            let fits = |row: usize| {
                (slacks[row][0].min(0)..=slacks[row][1].max(0)).contains(&changes[row])
            };
            let is_safe = rows.clone().all(|row| self.is_long(row as u32) || fits(row));
            for row in rows {
                let change = std::mem::take(&mut changes[row]);
                slacks[row][usize::from(change > 0)] -= if is_safe { change } else { 0 };
            }
            is_safe
        };
        moves.into_iter().filter(is_safe).map(|(_, entry, _)| entry).take(size).collect()
    }
}
