//! The columns that a subproblem may still choose, and the bounds of its integer columns.
//!
//! Deep in a search most blocks are decided and most columns ruled out. A domain lists only the
//! rest, so that a node costs what is left of the problem.

use std::ops::Range;

use super::Lp;
use crate::graph::bits;
use crate::mip::NO_ITEM;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// A column of an open block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub column: u32,
    /// The position of its block among the open ones.
    pub block: u32,
    /// Its reduced cost against the block's key. Infinite once it is fixed to zero.
    pub reduced_cost: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// Its number in the program.
    pub id: u32,
    pub start: u32,
    pub end: u32,
    /// For the simplex: the entry that takes what the others leave, and how many of those are basic.
    pub key: u32,
    pub basic: u32,
}

impl Block {
    pub fn entries(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// An integer column, and narrower bounds for it.
pub type Narrowing = (usize, [Value; 2]);

/// Entries and open blocks are numbered by their positions, which only compaction changes.
#[derive(Clone, Debug, Default)]
pub struct Domain {
    pub(super) entries: Vec<Entry>,
    pub(super) blocks: Vec<Block>,
    /// The columns of the decided blocks, and their scaled sum.
    chosen: Vec<u32>,
    pub(super) activities: Vec<f64>,
    /// What the costs count from: their value, with the best of each open block and the anchors.
    pub(super) base: Value,
    pub(super) bounds: Vec<[Value; 2]>,
}

impl Domain {
    /// Every column.
    pub fn whole(lp: &Lp) -> Self {
        let (activities, base) = (vec![0.0; lp.width()], lp.ceiling - lp.headroom);
        let bounds = lp.program.integers().iter().map(|own| own.bounds).collect();
        let mut domain = Self { activities, base, bounds, ..Self::default() };
        for (block, columns) in (0..).zip(lp.program.blocks()) {
            let (start, end) = (columns.start as u32, columns.end as u32);
            domain.blocks.push(Block { id: block, start, end, key: start, basic: 0 });
            domain.entries.extend((start..end).map(|column| Entry {
                column,
                block,
                reduced_cost: 0.0,
            }));
        }
        domain
    }

    /// The inverse of [`pack`](Self::pack).
    pub fn unpack(lp: &Lp, packed: &[u64]) -> Self {
        let mut domain = Self::whole(lp);
        let (columns, bounds) = packed.split_at(packed.len() - 4 * domain.bounds.len());
        for (bound, &[low, high]) in
            domain.bounds.as_flattened_mut().iter_mut().zip(bounds.as_chunks().0)
        {
            *bound = Value::from(high) << u64::BITS | Value::from(low);
        }
        (0..domain.size())
            .filter(|&at| !bits::has(columns, at))
            .for_each(|at| domain.fix_to_zero(at));
        domain.compact(lp);
        domain
    }

    /// The columns that are chosen or left as bits, and then the bounds.
    pub fn pack(&self, lp: &Lp) -> Vec<u64> {
        let left = (0..self.size()).filter(|&entry| !self.is_fixed_to_zero(entry));
        let columns = left.map(|entry| self.column(entry)).chain(self.chosen());
        let mut packed = bits::of(lp.costs.len(), columns);
        let words = |&bound: &Value| [bound as u64, (bound >> u64::BITS) as u64];
        packed.extend(self.bounds.as_flattened().iter().flat_map(words));
        packed
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> usize {
        let Self { entries, blocks, chosen, activities, .. } = self;
        let lists =
            entries.capacity() * size_of::<Entry>() + blocks.capacity() * size_of::<Block>();
        lists + 4 * chosen.capacity() + size_of_val(&activities[..]) + size_of_val(self.bounds())
    }

    /// Those of each integer column.
    pub fn bounds(&self) -> &[[Value; 2]] {
        &self.bounds
    }

    /// Keeps only the levels of an integer column that lie within further bounds. Some must.
    pub fn narrow(&mut self, (integer, [lower, upper]): Narrowing) {
        let bounds = &mut self.bounds[integer];
        *bounds = [bounds[0].max(lower), bounds[1].min(upper)];
    }

    /// Those that are left, for each open block and then for each decided one.
    pub fn columns(&self) -> impl Iterator<Item = Vec<usize>> {
        let open = |block| self.allowed(block).map(|entry| self.column(entry)).collect();
        self.blocks().map(open).chain(self.chosen().map(|column| vec![column]))
    }

    /// Goes over to a program with the same columns and other rows.
    pub(super) fn recount(&mut self, lp: &Lp) {
        self.activities = vec![0.0; lp.width()];
        self.chosen.iter().for_each(|&column| lp.matrix.add(&mut self.activities, 1.0, column));
    }

    /// The number of entries, with those that are fixed to zero.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// The scaled sum of the decided blocks' columns.
    pub fn activities(&self) -> &[f64] {
        &self.activities
    }

    /// The open blocks.
    pub fn blocks(&self) -> Range<usize> {
        0..self.blocks.len()
    }

    /// An open block's number in the program.
    pub fn id(&self, block: usize) -> usize {
        self.blocks[block].id as usize
    }

    /// The columns of the decided blocks.
    pub fn chosen(&self) -> impl Iterator<Item = usize> + Clone {
        self.chosen.iter().map(|&column| column as usize)
    }

    /// A block's entries, with those that are fixed to zero.
    pub fn entries(&self, block: usize) -> Range<usize> {
        self.blocks[block].entries()
    }

    /// A block's entries that are not fixed to zero.
    pub fn allowed(&self, block: usize) -> impl Iterator<Item = usize> + Clone {
        self.blocks[block].entries().filter(|&entry| !self.is_fixed_to_zero(entry))
    }

    /// The first block that has a choice left.
    pub fn undecided(&self) -> Option<usize> {
        self.blocks().find(|&block| self.allowed(block).nth(1).is_some())
    }

    /// The allowed entry of a block that has the greatest of `lp_values`.
    pub fn favourite(&self, block: usize, lp_values: &[f64]) -> usize {
        let favourite = self.allowed(block).max_by(|&a, &b| lp_values[a].total_cmp(&lp_values[b]));
        favourite.unwrap_or(self.blocks[block].start as usize)
    }

    /// The entry of a block in the solution with these rising `items`, if it is allowed.
    pub fn entry_of(&self, lp: &Lp, block: usize, items: &[u32]) -> Option<usize> {
        let item = |entry| lp.program.items()[self.column(entry)];
        let taken = self.allowed(block).find(|&at| items.binary_search(&item(at)).is_ok());
        taken.or_else(|| self.allowed(block).find(|&at| item(at) == NO_ITEM))
    }

    /// The open block of an entry.
    pub fn block_of(&self, entry: usize) -> usize {
        self.entries[entry].block as usize
    }

    /// An entry's column in the program.
    pub fn column(&self, entry: usize) -> usize {
        self.entries[entry].column as usize
    }

    /// Whether an entry may no longer be chosen.
    pub fn is_fixed_to_zero(&self, entry: usize) -> bool {
        self.entries[entry].reduced_cost == f64::INFINITY
    }

    /// Rules out an entry.
    pub fn fix_to_zero(&mut self, entry: usize) {
        self.entries[entry].reduced_cost = f64::INFINITY;
    }

    /// Rules out all other entries of its block.
    pub fn choose(&mut self, entry: usize) {
        let others = self.blocks[self.block_of(entry)].entries().filter(|&other| other != entry);
        others.for_each(|other| self.fix_to_zero(other));
    }

    /// The columns of the decided blocks, and of the entry that `pick` gives for each open one.
    pub fn columns_with(
        &self,
        pick: impl Fn(usize) -> usize + Clone,
    ) -> impl Iterator<Item = usize> + Clone {
        let open = self.blocks().map(move |block| self.column(pick(block)));
        self.chosen().chain(open)
    }

    /// Sets `activities` to the scaled sum of the same columns.
    pub fn activities_with(&self, lp: &Lp, pick: impl Fn(usize) -> usize, activities: &mut [f64]) {
        activities.copy_from_slice(&self.activities);
        for block in self.blocks() {
            lp.matrix.add(activities, 1.0, self.entries[pick(block)].column);
        }
    }

    /// Fixes to zero the entries that some row rules out on its own. Returns `false` if no choice is left.
    pub fn propagate_activities(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<bool> {
        let blocks = self.columns().collect();
        let Some(fitting) = lp.program.fitting(blocks, watch)? else { return Ok(false) };
        for entry in 0..self.size() {
            if fitting[self.block_of(entry)].binary_search(&self.column(entry)).is_err() {
                self.fix_to_zero(entry);
            }
        }
        Ok(true)
    }

    /// Forgets the entries that are fixed to zero, and decides the blocks that have one entry left.
    pub fn compact(&mut self, lp: &Lp) {
        let mut places = self
            .entries
            .iter()
            .map(|entry| (entry.reduced_cost < f64::INFINITY).into())
            .collect::<Vec<_>>();
        self.keep(lp, &mut places);
    }

    /// Keeps the entries whose `places` are 1, and sets those to their new positions. Returns the
    /// cost of the columns that this decides.
    pub(super) fn keep(&mut self, lp: &Lp, places: &mut [u32]) -> f64 {
        let (mut entries, mut blocks, mut cost) = (0, 0, 0.0);
        for at in 0..self.blocks.len() {
            let (block, start) = (self.blocks[at], entries);
            for entry in block.entries() {
                self.entries[entries as usize] = Entry { block: blocks, ..self.entries[entry] };
                entries += std::mem::replace(&mut places[entry], entries);
            }
            if entries == start + 1 && !self.is_fixed_to_zero(start as usize) {
                let column = self.entries[start as usize].column;
                self.chosen.push(column);
                self.base -= lp.shortfalls[column as usize];
                lp.matrix.add(&mut self.activities, 1.0, column);
                (entries, cost) = (start, cost + lp.costs[column as usize]);
            } else {
                let key = places.get(block.key as usize).copied().unwrap_or(start);
                self.blocks[blocks as usize] = Block { start, end: entries, key, ..block };
                blocks += 1;
            }
        }
        self.entries.truncate(entries as usize);
        self.blocks.truncate(blocks as usize);
        cost
    }
}
