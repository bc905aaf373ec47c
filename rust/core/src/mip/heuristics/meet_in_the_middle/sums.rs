//! Lists the cheapest combinations of moves, and finds those whose effects add up to a target.

use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// The steps in which efforts are counted, to tell how far a list of some length reaches.
const BINS: usize = 512;
/// Bits of the filter for each combination. It then passes about one stranger in sixty.
const FILTER_BITS: usize = 16;
const NOTHING: u32 = u32::MAX;

/// What a move does to some rows, each in a few bits of its own. Effects add up, with wrapping.
pub(super) type Effect = u128;

/// A change to a solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    /// What it costs the solution.
    pub loss: f32,
    /// The lists have the combinations with the least sums of this.
    pub effort: f32,
    pub effect: Effect,
    pub id: u32,
}

/// Moves that exclude each other, by rising effort.
pub(super) type Group = Vec<Move>;

/// The greatest effort up to `most` within which `groups` have about `count` combinations at most.
pub(super) fn reach(groups: &[&Group], count: usize, most: f32) -> f32 {
    let mut counts = vec![0.0_f32; BINS];
    counts[0] = 1.0;
    for group in groups {
        let before = counts.clone();
        for step in *group {
            let bins = (step.effort / most * BINS as f32).round() as usize;
            counts.iter_mut().skip(bins).zip(&before).for_each(|(count, more)| *count += more);
        }
    }
    let mut total = 0.0;
    let within = counts.iter().take_while(|&&more| {
        total += more;
        total <= count as f32
    });
    (within.count() as f32).max(1e-3) * most / BINS as f32
}

/// Combinations of one move or none from each of some groups.
pub(super) struct Sums {
    effects: Vec<Effect>,
    efforts: Vec<f32>,
    losses: Vec<f32>,
    /// Each one's last move, and the combination of its others.
    links: Vec<[u32; 2]>,
}

impl Sums {
    /// Those that take `limit` at most, and not many more than `count`.
    pub fn new(groups: &[&Group], limit: f32, count: usize, watch: &mut Watch) -> Stoppable<Self> {
        let mut sums = Self {
            effects: vec![0],
            efforts: vec![0.0],
            losses: vec![0.0],
            links: vec![[NOTHING; 2]],
        };
        // The dearest come first, so that the list is short for most of the groups.
        let mut groups = groups.to_vec();
        groups.sort_by(|a, b| b[0].effort.total_cmp(&a[0].effort));
        for group in groups {
            for old in 0..sums.effects.len() {
                let (effect, effort) = (sums.effects[old], sums.efforts[old]);
                for step in group.iter().take_while(|step| effort + step.effort <= limit) {
                    sums.effects.push(effect.wrapping_add(step.effect));
                    sums.efforts.push(effort + step.effort);
                    sums.losses.push(sums.losses[old] + step.loss);
                    sums.links.push([step.id, old as u32]);
                }
                watch.tick(ENTRY_WORK)?;
                if sums.effects.len() > count + count / 2 {
                    return Ok(sums);
                }
            }
        }
        Ok(sums)
    }

    pub fn len(&self) -> usize {
        self.effects.len()
    }

    pub fn effect(&self, sum: usize) -> Effect {
        self.effects[sum]
    }

    pub fn effort(&self, sum: usize) -> f32 {
        self.efforts[sum]
    }

    pub fn loss(&self, sum: usize) -> f32 {
        self.losses[sum]
    }

    pub fn mean_loss(&self) -> f64 {
        self.losses.iter().copied().map(f64::from).sum::<f64>() / self.len() as f64
    }

    /// The ids of a combination's moves.
    pub fn moves(&self, sum: usize) -> impl Iterator<Item = u32> {
        let links =
            std::iter::successors(self.links.get(sum), |link| self.links.get(link[1] as usize));
        links.map(|link| link[0]).filter(|&id| id != NOTHING)
    }
}

/// The cheapest combination in each cell. Effects are in one cell if they agree under the mask.
pub(super) struct Table {
    pub sums: Sums,
    mask: Effect,
    /// Small enough to stay in the cache, and asked first.
    filter: Vec<u64>,
    slots: Vec<u32>,
}

impl Table {
    pub fn new(sums: Sums, mask: Effect, watch: &mut Watch) -> Stoppable<Self> {
        let filter = vec![0; (sums.len() * FILTER_BITS).div_ceil(u64::BITS as usize)];
        let mut table = Self { filter, slots: vec![NOTHING; 2 * sums.len()], mask, sums };
        for sum in 0..table.sums.len() {
            let cell = table.sums.effects[sum] & mask;
            let (word, slot) = (spread(hash(cell), table.filter.len()), table.slot(cell));
            table.filter[word] |= bits(hash(cell));
            let old = table.sums.losses.get(table.slots[slot] as usize);
            if old.is_none_or(|&old| table.sums.losses[sum] < old) {
                table.slots[slot] = sum as u32;
            }
            watch.tick(ENTRY_WORK * 4)?;
        }
        Ok(table)
    }

    /// Each position in `effects` with the combination that about makes it up to `target`, if one
    /// does. `passed` is overwritten.
    pub fn matches<'a>(
        &'a self,
        target: Effect,
        effects: &'a [Effect],
        passed: &'a mut Vec<u32>,
    ) -> impl Iterator<Item = (usize, usize)> {
        let wanted = move |effect: Effect| target.wrapping_sub(effect) & self.mask;
        // With no branch in this loop, the processor waits for many words of the filter at once.
        passed.resize(passed.len().max(effects.len()), 0);
        let mut count = 0;
        for (at, &effect) in (0..).zip(effects) {
            let hash = hash(wanted(effect));
            passed[count] = at;
            count += usize::from(!self.filter[spread(hash, self.filter.len())] & bits(hash) == 0);
        }
        passed[..count].iter().filter_map(move |&at| {
            let sum = self.slots[self.slot(wanted(effects[at as usize]))];
            (sum != NOTHING).then_some((at as usize, sum as usize))
        })
    }

    /// Where `cell` is, or would be.
    fn slot(&self, cell: Effect) -> usize {
        let mut slot = spread(hash(cell), self.slots.len());
        let effect = |slot: usize| self.sums.effects.get(self.slots[slot] as usize);
        while effect(slot).is_some_and(|other| other & self.mask != cell) {
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
        slot
    }
}

fn hash(cell: Effect) -> u64 {
    let [low, high] =
        [cell as u64 ^ 0x9E37_79B9_7F4A_7C15, (cell >> 64) as u64 ^ 0xD1B5_4A32_D192_ED03];
    let product = u128::from(low) * u128::from(high);
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0x2545_F491_4F6C_DD1D)
}

fn spread(hash: u64, len: usize) -> usize {
    (((hash >> 32) * len as u64) >> 32) as usize
}

fn bits(hash: u64) -> u64 {
    1 << (hash >> 14 & 63) | 1 << (hash >> 20 & 63) | 1 << (hash >> 26 & 63)
}
