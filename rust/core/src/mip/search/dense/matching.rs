//! Looks for better plans by meeting in the middle.
//!
//! The combinations of some [`Moves`] go into a table, and those of the others look for their
//! complement in it. A million of the first and a hundred million of the second take a second, and
//! try all their pairs. That fills about ten rows of small integers exactly.

use fastrand::Rng;

use super::moves::{MOST_ROWS, Moves, SLACK};
use super::sums::{Group, Sums, Table, reach};
use crate::mip::lp::{DenseSimplex, Lp, Simplex};
use crate::search::{Controller, Reporter};
use crate::watch::{Stoppable, Watch};

/// The sizes of the first table and of the largest, which takes about 150 MB with its lists.
const TABLE_SIZES: [usize; 2] = [1 << 12, 1 << 21];
/// A lookup is much cheaper than an entry in the table, so there are this many times more.
const LOOKUPS_PER_ENTRY: usize = 64;
/// An entry with its lookups takes about this share of a node's time.
const NODES_PER_ENTRY: f64 = 0.04;
/// In lookups: the work for a hit, and for each block of a candidate.
const HIT_WORK: [usize; 2] = [20, 10];
/// The share of the room that a typical pair should lose. More gives more hits, and fewer of use.
const TYPICAL_LOSS: f64 = 0.75;

pub(super) struct Matching<'a> {
    lp: &'a Lp<'a>,
    random: Rng,
    /// Of the next table.
    size: usize,
    thrift: f64,
    /// The work that it has been granted and not done, in nodes.
    credit: f64,
}

impl<'a> Matching<'a> {
    pub fn new(lp: &'a Lp, random: Rng) -> Self {
        Self { lp, random, size: TABLE_SIZES[0], thrift: 0.1, credit: 0.0 }
    }

    /// Works for about as long as `nodes` nodes take, on ever larger tables.
    pub fn improve(
        &mut self,
        root: &DenseSimplex,
        nodes: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if !(1..=MOST_ROWS).contains(&root.duals().iter().filter(|&&dual| dual != 0.0).count()) {
            return Ok(());
        }
        self.credit += nodes as f64;
        let mut reporter = controller.reporter();
        loop {
            let work = self.size as f64 * NODES_PER_ENTRY + root.domain.size() as f64;
            if self.credit < work || controller.is_settled() {
                return Ok(());
            }
            let moves = Moves::new(self.lp, root, reporter.cutoff(), self.thrift, &mut self.random);
            let loss = self.meet(&moves, &mut reporter, watch)? / moves.usable;
            let correction = (TYPICAL_LOSS / loss).clamp(0.3, 3.0).powf(1.5);
            self.thrift = (self.thrift * correction).clamp(1e-3, 3.0);
            self.size = (self.size + self.size / 2).min(TABLE_SIZES[1]);
            self.credit -= work;
        }
    }

    /// Deals the groups fairly to the table, and to two lists whose sums look into it.
    fn deal<'b>(&mut self, groups: &'b [Group]) -> [Vec<&'b Group>; 3] {
        let mut groups: Vec<_> = groups.iter().collect();
        groups.sort_by(|a, b| a[0].effort.total_cmp(&b[0].effort));
        let mut parts: [Vec<&Group>; 3] = Default::default();
        for hand in groups.chunks_mut(5) {
            self.random.shuffle(hand);
            hand.iter().zip([0, 2, 0, 1, 2]).for_each(|(group, part)| parts[part].push(group));
        }
        parts
    }

    /// Offers the candidates of one table, and returns the loss of a typical pair.
    fn meet(
        &mut self,
        moves: &Moves,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<f64> {
        let [stored, outer, inner] = self.deal(&moves.groups);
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

        let (program, first, mut usable) = (self.lp.program(), reporter.cutoff(), moves.usable);
        // A candidate may need less than the margins of the cells.
        let luck = 0.25 * (1.0 - moves.usable) + 1e-4;
        let (mut work, mut looked, mut lost, mut passed) = (0, 0.0, 0.0, Vec::new());
        for sum in 0..outer.len() {
            let spare = (limit - outer.effort(sum)).max(0.0).to_bits();
            let count = order.partition_point(|&(effort, _)| effort <= spare).max(1);
            let loss = |at: usize| f64::from(outer.loss(sum) + inner.loss(order[at].1 as usize));
            let target = moves.target.wrapping_sub(outer.effect(sum));
            for (at, found) in table.matches(target, &effects[..count], &mut passed) {
                work += HIT_WORK[0];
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
                work += HIT_WORK[1] * program.blocks().len();
                watch.tick(program.blocks().len())?;
            }
            lost += count as f64 * loss(self.random.usize(..count));
            (work, looked) = (work + count, looked + count as f64);
            watch.tick(1 + count / 4)?;
            if work > 2 * lookups {
                break;
            }
        }
        Ok(lost / looked + table.sums.mean_loss())
    }
}
