//! Meet in the middle (Horowitz and Sahni, 1974), on cheap moves away from the LP's favourites.
//!
//! The combinations of some [`Moves`] go into a table, and those of the others look for their
//! complement in it. A million of the first and a hundred million of the second take a second, and
//! try all their pairs. That fills about ten rows of small integers exactly. Unlike the source, it lists
//! only the cheapest combinations, and so proves nothing.

mod moves;
mod sums;

use fastrand::Rng;
use moves::{MOST_ROWS, Moves, SLACK};
use sums::{Group, Sums, Table, reach};

use super::{Heuristic, Needs};
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Lp, Simplex};
use crate::mip::root::Root;
use crate::search::{Controller, Reporter};
use crate::watch::{Stoppable, Watch};

/// The first table fits the cache. The largest takes about 150 MB with its lists.
const FIRST_TABLE: usize = 1 << 12;
const LARGEST_TABLE: usize = 1 << 21;
/// A lookup is much cheaper than an entry in the table, so there are this many times more.
const LOOKUPS_PER_ENTRY: usize = 64;
/// The work of an entry with its lookups, and that of listing the moves for each column.
const WORK_PER_ENTRY: f64 = 350.0;
const WORK_PER_COLUMN: usize = 1000;
/// In lookups: the work for a hit, and for each block of a candidate.
const LOOKUPS_PER_HIT: usize = 20;
const LOOKUPS_PER_BLOCK: usize = 10;
/// The share of the room that a typical pair should lose. More gives more hits, and fewer of use.
const TYPICAL_LOSS: f64 = 0.75;
/// It runs only once the tree search has little hope. Its successes come seldom, with ever larger
/// tables, so its weight does not fade.
const WEIGHT: f64 = 2.0;

pub(super) struct MeetInTheMiddle {
    /// Of the next table.
    size: usize,
    thrift: f64,
}

impl Default for MeetInTheMiddle {
    fn default() -> Self {
        Self { size: FIRST_TABLE, thrift: 0.1 }
    }
}

impl<S: Simplex> Heuristic<S> for MeetInTheMiddle {
    fn name(&self) -> &'static str {
        "meet_in_the_middle"
    }

    fn needs(&self) -> Needs {
        Needs::Incumbent
    }

    fn weight(&self, root: &Root<S>, _: f64) -> f64 {
        let tight_rows = root.node.subproblem.duals().iter().filter(|&&dual| dual != 0.0).count();
        if root.is_end_far && (1..=MOST_ROWS).contains(&tight_rows) { WEIGHT } else { 0.0 }
    }

    fn least_work(&self, root: &Root<S>) -> f64 {
        WORK_PER_ENTRY * self.size as f64
            + (WORK_PER_COLUMN * root.node.subproblem.domain().size()) as f64
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (simplex, mut reporter) = (&root.node.subproblem, controller.reporter());
        let end = watch.spent().saturating_add(work);
        while watch.spent() < end && !controller.is_complete() {
            let moves = Moves::new(root.lp, simplex, reporter.cutoff(), self.thrift, random);
            watch.tick(WORK_PER_COLUMN * simplex.domain().size())?;
            let loss = self.meet(root.lp, &moves, random, &mut reporter, watch)? / moves.usable;
            let correction = (TYPICAL_LOSS / loss).clamp(0.3, 3.0).powf(1.5);
            self.thrift = (self.thrift * correction).clamp(1e-3, 3.0);
            self.size = (self.size + self.size / 2).min(LARGEST_TABLE);
        }
        Ok(())
    }
}

impl MeetInTheMiddle {
    /// Deals the groups fairly to the table, and to two lists whose sums look into it.
    fn deal<'b>(groups: &'b [Group], random: &mut Rng) -> [Vec<&'b Group>; 3] {
        let mut groups: Vec<_> = groups.iter().collect();
        groups.sort_by(|a, b| a[0].effort.total_cmp(&b[0].effort));
        let mut parts: [Vec<&Group>; 3] = Default::default();
        for hand in groups.chunks_mut(5) {
            random.shuffle(hand);
            hand.iter().zip([0, 2, 0, 1, 2]).for_each(|(group, part)| parts[part].push(group));
        }
        parts
    }

    /// Offers the candidates of one table, and returns the loss of a typical pair.
    fn meet(
        &self,
        lp: &Lp,
        moves: &Moves,
        random: &mut Rng,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<f64> {
        let [stored, outer, inner] = Self::deal(&moves.groups, random);
        let (most, lookups) = (1.0 + 8.0 * self.thrift as f32, self.size * LOOKUPS_PER_ENTRY);
        let limit = reach(&[&outer[..], &inner].concat(), lookups, most);
        let mut list = |part: &[&Group], limit: f32, count: usize| {
            Sums::new(part, limit.min(reach(part, count, most)), count, watch)
        };
        let (outer, inner) =
            (list(&outer, limit, self.size / 2)?, list(&inner, limit, self.size / 2)?);
        let table = Table::new(list(&stored, most, self.size)?, moves.mask, watch)?;
        let mut order: Vec<_> =
            (0..inner.len()).map(|sum| (inner.effort(sum).to_bits(), sum as u32)).collect();
        order.sort_unstable();
        let effects: Vec<_> = order.iter().map(|&(_, sum)| inner.effect(sum as usize)).collect();

        let (program, first, mut usable) = (lp.program(), reporter.cutoff(), moves.usable);
        // A candidate may need less than the margins of the cells.
        let luck = 0.25 * (1.0 - moves.usable) + 1e-4;
        let (mut work, mut looked, mut lost, mut passed) = (0, 0.0, 0.0, Vec::new());
        for sum in 0..outer.len() {
            let spare = (limit - outer.effort(sum)).max(0.0).to_bits();
            let count = order.partition_point(|&(effort, _)| effort <= spare).max(1);
            let loss = |at: usize| f64::from(outer.loss(sum) + inner.loss(order[at].1 as usize));
            let target = moves.target.wrapping_sub(outer.effect(sum));
            for (at, found) in table.matches(target, &effects[..count], &mut passed) {
                work += LOOKUPS_PER_HIT;
                if loss(at) + f64::from(table.sums.loss(found)) > usable + luck
                    || work > 2 * lookups
                {
                    continue;
                }
                let ids = outer.moves(sum).chain(inner.moves(order[at].1 as usize));
                let mut picks = moves.favourites.clone();
                for entry in ids.chain(table.sums.moves(found)).filter(|&id| id != SLACK) {
                    picks[moves.domain.block_of(entry as usize)] = entry as usize;
                }
                program.offer(moves.domain.columns_with(|block| picks[block]), reporter);
                usable = moves.usable - reporter.cutoff().saturating_sub(first) as f64 / moves.room;
                work += LOOKUPS_PER_BLOCK * program.blocks().len();
                watch.tick(ENTRY_WORK * program.blocks().len())?;
            }
            lost += count as f64 * loss(random.usize(..count));
            (work, looked) = (work + count, looked + count as f64);
            watch.tick(ENTRY_WORK * (1 + count / 4))?;
            if work > 2 * lookups {
                break;
            }
        }
        Ok(lost / looked + table.sums.mean_loss())
    }
}
