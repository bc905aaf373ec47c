//! Which violated rows of the pool become active: of the cuts, those that are deep, short and not parallel
//! (Wesselmann and Suhl, 2012).

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::Relaxation;
use crate::watch::{Stoppable, Watch};

/// Two cuts that come in together have a cosine of this at most.
const MOST_COSINE: f64 = 0.9;
/// A row's merit is its distance over this power of its length.
const LENGTH_POWER: f64 = 0.25;
/// The cuts that come in together have so many terms at most, and this share of the system's more.
const ROOM: f64 = 1000.0;
const ROOM_SHARE: f64 = 0.3;

impl Relaxation {
    /// Activates rows that the levels violate, with `most_cuts` among them. Returns whether there was any.
    pub fn take_violated(
        &mut self,
        most_cuts: usize,
        patience: u32,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (mut violated, work) = self.pool.violated(&self.levels, most_cuts > 0);
        watch.tick(work)?;
        violated.sort_by_cached_key(|&(row, distance)| {
            let length = self.pool.rows[row as usize].constraint.terms.len() as f64 + 10.0;
            std::cmp::Reverse((distance / length.powf(LENGTH_POWER)).to_bits())
        });
        let (mut chosen, cuts): (Vec<_>, Vec<_>) =
            violated.iter().map(|own| own.0).partition(|&row| (row as usize) < self.pool.own);
        chosen.truncate(self.levels.len().max(100) / 2);
        chosen.extend(self.diverse(cuts, most_cuts, watch));
        if !chosen.is_empty() {
            self.change_rows(&chosen, patience, watch)?;
        }
        Ok(!chosen.is_empty())
    }

    /// Each of the `cuts` that is not parallel to an earlier one, while there is room.
    fn diverse(&self, cuts: Vec<u32>, most: usize, watch: &mut Watch) -> Vec<u32> {
        let mut uses: HashMap<u32, Vec<(u32, f64)>, FixedState> = HashMap::default();
        let (mut chosen, mut cosines, mut room) =
            (Vec::new(), Vec::new(), ROOM + ROOM_SHARE * self.nonzeros as f64);
        for cut in cuts {
            if chosen.len() >= most || room < 0.0 {
                break;
            }
            let own = &self.pool.rows[cut as usize];
            let unit_terms = own
                .constraint
                .terms
                .iter()
                .map(|&(at, size)| (at, size as f64 * self.pool.units[at as usize] / own.norm));
            cosines.clear();
            cosines.resize(chosen.len(), 0.0);
            for (variable, size) in unit_terms.clone() {
                let others = uses.get(&variable).map_or(&[][..], Vec::as_slice);
                others.iter().for_each(|&(other, own)| cosines[other as usize] += size * own);
                watch.note(10 + others.len());
            }
            if cosines.iter().all(|&cosine| cosine <= MOST_COSINE) {
                unit_terms.for_each(|(variable, size)| {
                    uses.entry(variable).or_default().push((chosen.len() as u32, size))
                });
                chosen.push(cut);
                room -= own.constraint.terms.len() as f64;
            }
        }
        chosen
    }
}
