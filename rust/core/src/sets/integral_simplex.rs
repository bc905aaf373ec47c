//! The integral simplex (Voitishin, 1992; the adjacency is that of Balas and Padberg, 1975): from
//! partition to adjacent partition, each better than the last.
//!
//! Two partitions are adjacent vertices of the polytope when the sets in which they differ form one
//! connected exchange. Implicit enumeration builds one: a set enters and drives out those it meets,
//! and further sets enter for the elements that this leaves bare. Sets are tried in order of their
//! reduced costs, whose sum also ends a branch. If no exchange improves a partition, it is optimal.

use super::Sets;
use super::auto::priced;
use super::pricing::Pricing;
use crate::mip::NO_ITEM;
use crate::search::{Controller, Solution, Value};
use crate::watch::{Stoppable, Watch};

/// Searches a partitioning without side rows, from the controller's best solution if it has one.
/// At most `max_depth` sets enter at once. Each partition is added to `sequence`.
pub fn solve_by_exchanges(
    sets: &Sets,
    max_depth: usize,
    sequence: &mut Vec<Solution>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    sequence.extend(controller.incumbent());
    // The relaxation is the root.
    controller.visit()?;
    let Some((pricing, _)) = priced(sets, watch)? else {
        controller.bound_rest(Value::MIN);
        return Ok(());
    };
    controller.bound_rest(pricing.bound(sets, 0.0));
    let (empty, mut pool): (Vec<u32>, Vec<u32>) =
        sets.allowed.iter().partition(|&&set| sets.family.of(set).is_empty());
    pool.sort_unstable_by_key(|&set| pricing.rank(set));
    while !controller.is_complete() {
        let current = sequence.last().map(|found| &found.items[..]);
        // An empty set is an exchange on its own.
        let is_misplaced = |set: &&u32| {
            current.is_some_and(|now| {
                if now.contains(set) { sets.value(**set) < 0 } else { sets.value(**set) > 0 }
            })
        };
        let mut items = if let Some(set) = empty.iter().find(is_misplaced) {
            let now = current.unwrap_or_default();
            now.iter()
                .filter(|&other| other != set)
                .chain((!now.contains(set)).then_some(set))
                .copied()
                .collect()
        } else {
            let mut search =
                Exchange { sets, pricing: &pricing, current, max_depth, was_cut: false };
            let Some(items) = search.improved(&pool, controller, watch)? else {
                if !search.was_cut {
                    controller.bound_rest(Value::MIN);
                }
                break;
            };
            items
        };
        items.sort_unstable();
        sets.offer(&items, &mut controller.reporter());
        sequence.push(Solution { value: sets.total(&items), items });
    }
    Ok(())
}

struct Exchange<'a> {
    sets: &'a Sets<'a>,
    pricing: &'a Pricing,
    /// Without a partition, all elements are bare, and any exchange will do.
    current: Option<&'a [u32]>,
    max_depth: usize,
    was_cut: bool,
}

/// A level of the enumeration.
struct Level {
    /// The sets that may still enter, and those of them that are tried here, the next one last.
    pool: Vec<u32>,
    choices: Vec<u32>,
}

impl Exchange<'_> {
    /// An adjacent partition that is better, if there is one.
    fn improved(
        &mut self,
        pool: &[u32],
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<u32>>> {
        let (sets, family, now) = (self.sets, self.sets.family, self.current.unwrap_or_default());
        let room = self.pricing.room(sets, self.current.map_or(Value::MIN, |now| sets.total(now)));
        let mut holders = vec![NO_ITEM; family.elements];
        now.iter()
            .for_each(|&set| family.of(set).iter().for_each(|&at| holders[at as usize] = set));
        let pool: Vec<_> = pool
            .iter()
            .copied()
            .filter(|set| self.pricing.penalty(*set) <= room && now.binary_search(set).is_err())
            .collect();
        let mut entered = Vec::new();
        let first = match self.current {
            Some(_) => Level { choices: pool.iter().rev().copied().collect(), pool },
            None if family.elements == 0 => return Ok(Some(entered)),
            None => {
                self.level(&pool, &vec![true; family.elements], &vec![false; family.elements], room)
            }
        };
        let mut levels = vec![first];
        while let Some(depth) = levels.len().checked_sub(1) {
            let level = &mut levels[depth];
            let Some(set) = level.choices.pop() else {
                levels.pop();
                continue;
            };
            controller.visit()?;
            watch.tick(level.pool.len() + family.elements)?;
            entered.truncate(depth);
            entered.push(set);
            let (mut held, mut bare) =
                (vec![false; family.elements], vec![self.current.is_none(); family.elements]);
            let mut leaving = Vec::new();
            for &element in entered.iter().flat_map(|&set| family.of(set)) {
                held[element as usize] = true;
                leaving.extend(
                    Some(holders[element as usize])
                        .filter(|set| *set != NO_ITEM && !leaving.contains(set)),
                );
            }
            leaving.iter().flat_map(|&set| family.of(set)).for_each(|&at| bare[at as usize] = true);
            bare.iter_mut().zip(&held).for_each(|(bare, held)| *bare &= !held);
            if !bare.contains(&true) {
                if self.current.is_none() || sets.total(&entered) > sets.total(&leaving) {
                    entered.extend(now.iter().filter(|set| !leaving.contains(set)));
                    return Ok(Some(entered));
                }
                continue;
            }
            // Every exchange with an earlier first set has been tried.
            let tried = if depth == 0 && self.current.is_some() {
                level.pool.len() - level.choices.len()
            } else {
                0
            };
            let spent: f64 = entered.iter().map(|&set| self.pricing.penalty(set)).sum();
            let next = self.level(&level.pool[tried..], &bare, &held, room - spent);
            if self.current.is_some() && entered.len() >= self.max_depth {
                self.was_cut |= !next.choices.is_empty();
            } else {
                levels.push(next);
            }
        }
        Ok(None)
    }

    /// The sets that avoid what is `held`, with those of the scarcest bare element as the choices.
    fn level(&self, pool: &[u32], bare: &[bool], held: &[bool], room: f64) -> Level {
        let (family, mut counts) = (self.sets.family, vec![0_usize; bare.len()]);
        let affordable = pool.iter().copied().take_while(|&set| self.pricing.penalty(set) <= room);
        let pool: Vec<_> =
            affordable.filter(|&set| family.of(set).iter().all(|&at| !held[at as usize])).collect();
        pool.iter().flat_map(|&set| family.of(set)).for_each(|&at| counts[at as usize] += 1);
        let scarcest =
            (0..bare.len()).filter(|&at| bare[at]).min_by_key(|&at| counts[at]).unwrap_or(0) as u32;
        let choices =
            pool.iter().rev().copied().filter(|&set| family.of(set).contains(&scarcest)).collect();
        Level { pool, choices }
    }
}
