//! Exact cover by backtracking on bits (Algorithm X in Knuth, 2000), with a bound from fixed duals.
//!
//! A node keeps the sets that still fit and whose penalty there is still room for, and branches on the
//! element that has the fewest. It takes a fraction of a microsecond, which beats solving relaxations
//! when a partition has few sets. Routes reach the same remainder in many ways, so a node ends if the
//! same elements were left before, by sets that were worth as much.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::FixedState;

use super::Sets;
use super::pricing::Pricing;
use crate::graph::bits;
use crate::search::{Controller, Frontier, Open, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "exact_cover";

const BITS: usize = u64::BITS as usize;
/// The most elements that it takes.
pub(super) const MOST_ELEMENTS: usize = 4 * BITS;
/// The nodes that a thread remembers at first, so that a short search clears little memory.
const FIRST_MEMORY: usize = 64;
/// The most. More would leave the cache.
const MOST_MEMORY: usize = 1 << 17;

/// Searches the partitions within `core`, which is in order of penalty and has no empty set, for about this much `work`.
pub(super) fn search(
    sets: &Sets,
    pricing: &Pricing,
    core: &[u32],
    work: u64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    match sets.family.elements.div_ceil(BITS) {
        ..=1 => Search::<1> { sets, pricing }.run(core, work, controller, watch),
        2 => Search::<2> { sets, pricing }.run(core, work, controller, watch),
        _ => Search::<4> { sets, pricing }.run(core, work, controller, watch),
    }
}

#[derive(Clone, Copy, Debug)]
struct Candidate<const WORDS: usize> {
    bits: [u64; WORDS],
    /// Rounded down.
    penalty: f32,
    set: u32,
}

/// What the children of a node share.
struct Parent<const WORDS: usize> {
    chosen: Vec<u32>,
    uncovered: [u64; WORDS],
    penalty: f64,
    value: Value,
    pool: Vec<Candidate<WORDS>>,
}

#[derive(Default)]
struct Worker<const WORDS: usize> {
    pool: Vec<Candidate<WORDS>>,
    /// What was left uncovered and the value so far, by hash. A newer node replaces an older one.
    seen: Vec<([u64; WORDS], Value)>,
    nodes: usize,
}

impl<const WORDS: usize> Worker<WORDS> {
    /// Remembers a node, and returns whether one as good is known.
    fn has_seen(&mut self, uncovered: [u64; WORDS], value: Value) -> bool {
        self.nodes += 1;
        if self.nodes > self.seen.len() && self.seen.len() < MOST_MEMORY {
            self.seen = vec![
                ([0; WORDS], Value::MIN);
                (4 * self.seen.len()).clamp(FIRST_MEMORY, MOST_MEMORY)
            ];
        }
        let place = FixedState::default().hash_one(uncovered) as usize & (self.seen.len() - 1);
        let known = &mut self.seen[place];
        let is_known = known.0 == uncovered && known.1 >= value;
        *known = if is_known { *known } else { (uncovered, value) };
        is_known
    }
}

struct Search<'a, const WORDS: usize> {
    sets: &'a Sets<'a>,
    pricing: &'a Pricing,
}

fn bits_of<const WORDS: usize>(members: impl Iterator<Item = u32>) -> [u64; WORDS] {
    let mut bits = [0; WORDS];
    members.for_each(|element| bits::insert(&mut bits, element as usize));
    bits
}

impl<const WORDS: usize> Search<'_, WORDS> {
    fn run(
        &self,
        core: &[u32],
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Self { sets, pricing } = self;
        let mut pool = Vec::with_capacity(core.len());
        watch.for_each(core, |set| {
            let penalty = (pricing.penalty(set) * (1.0 - 1e-6)).min(1e37) as f32;
            pool.push(Candidate {
                bits: bits_of(sets.family.of(set).iter().copied()),
                penalty,
                set,
            });
        })?;
        let uncovered = bits_of(0..sets.family.elements as u32);
        let root = Arc::new(Parent { chosen: Vec::new(), uncovered, penalty: 0.0, value: 0, pool });
        let root = Open { bound: pricing.bound(sets, 0.0), subproblem: (root, None) };
        Frontier::new(root).explore_for(self, work, controller, watch)
    }
}

impl<const WORDS: usize> Tree for Search<'_, WORDS> {
    /// A parent, and the set that is added to it.
    type Subproblem = (Arc<Parent<WORDS>>, Option<Candidate<WORDS>>);
    type Worker = Worker<WORDS>;

    fn worker(&self, _: &mut Watch) -> Stoppable<Self::Worker> {
        Ok(Worker::default())
    }

    fn expand(
        &self,
        worker: &mut Self::Worker,
        node: &mut Open<Self::Subproblem>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Self::Subproblem>>> {
        let (Self { sets, pricing }, (parent, added)) = (self, &node.subproblem);
        let taken = added.map_or([0; WORDS], |added| added.bits);
        let uncovered: [u64; WORDS] = std::array::from_fn(|at| parent.uncovered[at] & !taken[at]);
        let penalty = parent.penalty + added.map_or(0.0, |added| added.penalty.into());
        let chosen = || {
            parent.chosen.iter().copied().chain(added.map(|added| added.set)).collect::<Vec<_>>()
        };
        if uncovered == [0; WORDS] {
            sets.offer(&chosen(), reporter);
            return Ok(Vec::new());
        }
        let value = parent.value + added.map_or(0, |added| sets.value(added.set));
        if reporter.wants_only_best() && !sets.has_side_rows() && worker.has_seen(uncovered, value)
        {
            return Ok(Vec::new());
        }

        let pool = &mut worker.pool;
        let room = pricing.room(sets, reporter.cutoff()) - penalty;
        let affordable =
            &parent.pool[..parent.pool.partition_point(|set| f64::from(set.penalty) <= room)];
        watch.tick(64 + 4 * affordable.len())?;
        pool.resize(
            pool.len().max(affordable.len()),
            Candidate { bits: taken, penalty: 0.0, set: 0 },
        );
        let mut count = 0;
        for set in affordable {
            pool[count] = *set;
            count += usize::from(
                (0..WORDS).fold(0, |common, at| common | set.bits[at] & taken[at]) == 0,
            );
        }
        let pool = &pool[..count];
        let reach = |bits: [u64; WORDS], set: &Candidate<WORDS>| {
            std::array::from_fn(|at| bits[at] | set.bits[at])
        };
        if pool.iter().fold([0; WORDS], reach) != uncovered {
            return Ok(Vec::new());
        }

        // Each element costs at least its least share of a penalty.
        let (mut counts, mut shares) = ([[0_u32; BITS]; WORDS], [[f32::MAX; BITS]; WORDS]);
        let (counts, shares) = (counts.as_flattened_mut(), shares.as_flattened_mut());
        for set in pool {
            let share = set.penalty / sets.family.of(set.set).len() as f32;
            bits::for_each(&set.bits, |at| {
                (counts[at], shares[at]) =
                    (counts[at] + 1, if share < shares[at] { share } else { shares[at] });
            });
        }
        watch.tick(32 * count)?;
        let (mut ahead, mut scarcest) = (0.0, (u32::MAX, 0));
        bits::for_each(&uncovered, |at| {
            (ahead, scarcest) = (ahead + f64::from(shares[at]), scarcest.min((counts[at], at)))
        });
        if ahead * (1.0 - 1e-6) > room {
            return Ok(Vec::new());
        }
        let holds = |set: &&Candidate<WORDS>| bits::has(&set.bits, scarcest.1);
        let rest = pool.iter().filter(|set| !holds(set)).copied().collect();
        let parent = Arc::new(Parent { chosen: chosen(), uncovered, penalty, value, pool: rest });
        let child = |set: &Candidate<WORDS>| {
            let mut others = ahead * (1.0 - 1e-6);
            bits::for_each(&set.bits, |at| others -= f64::from(shares[at]));
            let least = f64::from(set.penalty) + others.max(0.0);
            (least <= room).then(|| Open {
                bound: pricing.bound(sets, penalty + least),
                subproblem: (parent.clone(), Some(*set)),
            })
        };
        Ok(pool.iter().rev().filter(holds).filter_map(child).collect())
    }
}
