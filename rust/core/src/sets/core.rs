//! A core problem (as in Caprara, Fischetti and Toth, 1999): the sets with the best reduced costs at
//! fixed duals. Equal sets count once. Unlike the source's core, it comes with a bound on all the rest.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::pricing::Pricing;
use super::{Kind, Sets};
use crate::mip::NO_ITEM;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

pub(super) struct Core<'a> {
    sets: &'a Sets<'a>,
    pricing: &'a Pricing,
    /// In order of penalty.
    pub members: Vec<u32>,
    /// The sets that may join later.
    rest: Vec<u32>,
    /// The best of equal members, unless each of them may be needed.
    distinct: Option<HashTable<u32>>,
}

impl<'a> Core<'a> {
    pub fn empty(sets: &'a Sets, pricing: &'a Pricing, only_best: bool) -> Self {
        let distinct = (only_best && !sets.has_side_rows()).then(HashTable::new);
        Self { sets, pricing, members: Vec::new(), rest: sets.allowed.clone(), distinct }
    }

    /// Forgets the sets that no solution above `cutoff` has.
    pub fn narrow(&mut self, cutoff: Value) {
        let (pricing, room) = (self.pricing, self.pricing.room(self.sets, cutoff));
        self.members.retain(|&set| pricing.penalty(set) <= room);
        self.rest.retain(|&set| pricing.penalty(set) <= room);
    }

    /// The members and each element's smallest set, with which a first partition is easiest to
    /// complete. The tree search is better off without those, since they keep dead ends open.
    pub fn with_smallest(&self, watch: &mut Watch) -> Stoppable<Vec<u32>> {
        let family = self.sets.family;
        let mut smallest = vec![(usize::MAX, (0, NO_ITEM)); family.elements];
        watch.for_each(&self.rest, |set| {
            let order = (family.of(set).len(), self.pricing.rank(set));
            for &element in family.of(set) {
                smallest[element as usize] = order.min(smallest[element as usize]);
            }
        })?;
        let added = smallest.into_iter().map(|(_, (_, set))| set).filter(|&set| set != NO_ITEM);
        let mut all: Vec<_> = self.members.iter().copied().chain(added).collect();
        all.sort_by_key(|&set| self.pricing.rank(set));
        all.dedup();
        Ok(all)
    }

    /// Grows to `size`, and returns a bound on the solutions that have any other set.
    pub fn grow(&mut self, size: usize, watch: &mut Watch) -> Stoppable<Value> {
        let (pricing, mut rest, mut taken) = (self.pricing, std::mem::take(&mut self.rest), 0);
        // A core that is nearly all might as well be all.
        let size = if size < (self.members.len() + rest.len()) / 2 { size } else { usize::MAX };
        while self.members.len() < size && taken < rest.len() {
            let (left, count) = (&mut rest[taken..], (size - self.members.len()).max(taken));
            if count < left.len() {
                left.select_nth_unstable_by_key(count, |&set| pricing.rank(set));
            }
            let count = count.min(left.len());
            watch.tick(left.len())?;
            left[..count].sort_unstable_by_key(|&set| pricing.rank(set));
            watch.for_each(&left[..count], |set| {
                if self.members.len() < size {
                    taken += 1;
                    self.admit(set);
                }
            })?;
        }
        rest.drain(..taken);
        let least = rest.iter().map(|&set| pricing.penalty(set)).reduce(f64::min);
        self.rest = rest;
        Ok(least.map_or(Value::MIN, |penalty| pricing.bound(self.sets, penalty)))
    }

    /// Of equal sets, a second can only be of use in a cover or if it is empty, and if it gains.
    fn admit(&mut self, set: u32) {
        let sets = self.sets;
        let (members, value) = (sets.family.of(set), sets.value(set));
        if let Some(distinct) = &mut self.distinct
            && !(value > 0 && (sets.kind == Kind::Cover || members.is_empty()))
        {
            let hash = |&set: &u32| FixedState::default().hash_one(sets.family.of(set));
            match distinct.entry(hash(&set), |&other| sets.family.of(other) == members, hash) {
                _ if members.is_empty() => return,
                Entry::Occupied(other) if sets.value(*other.get()) >= value => return,
                entry => drop(entry.insert(set)),
            }
        }
        self.members.push(set);
    }
}
