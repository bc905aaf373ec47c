//! Numbers labels in order of first appearance.
//!
//! With a million labels, the time goes into cache misses. So small integers index an array, short
//! labels lie in the hash table itself, and each slot is fetched some cells before it is needed.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use prefetch_index::prefetch_index;

use super::cells::{Cell, padded};
use super::words;

/// The code of an empty cell.
pub const EMPTY: u32 = u32::MAX;
/// A slot is fetched so many cells ahead, which take about as long as a cache miss.
const AHEAD: usize = 32;
/// The longest label that lies in its slot.
const SHORT: usize = 12;

/// The distinct labels of some cells, and each cell's code.
#[derive(Debug, Default)]
pub struct Labels {
    /// Each cell's position among the labels, or [`EMPTY`].
    pub codes: Vec<u32>,
    /// The labels in order, each with a byte 0 after it.
    pub text: Vec<u8>,
    /// How many there are.
    pub count: u32,
}

/// A short label, padded with zeros; or a byte 0, the hash of a long one and where its text starts.
#[derive(Clone, Copy, Debug)]
struct Slot {
    head: u64,
    tail: u32,
    code: u32,
}

impl Slot {
    const FREE: Self = Self { head: 0, tail: 0, code: EMPTY };

    fn is_long(self) -> bool {
        self.head as u8 == 0
    }
}

/// Gives a long label its hash. The thread that splits the rows does that, since it has the text in
/// its cache and less to do.
#[inline(always)]
pub(super) fn hashed(mut cell: Cell, table: &[u8], hasher: &RandomState) -> Cell {
    if cell.len() <= SHORT {
        return cell;
    }
    let content = cell.content(table);
    cell.hash = if content.len() > SHORT { hasher.hash_one(&*content) as u32 | 1 } else { 0 };
    cell
}

pub(super) struct Numbering<'a> {
    table: &'a [u8],
    pub labels: Labels,
    /// The codes of the integers below `most_direct`, as far as they have come.
    direct: Vec<u32>,
    most_direct: u32,
    /// A power of two, at most half taken, with linear probing.
    slots: Vec<Slot>,
    taken: usize,
    hasher: RandomState,
}

impl<'a> Numbering<'a> {
    /// For about so many `cells` of `table`, which the array does not outgrow.
    pub fn new(table: &'a [u8], cells: usize) -> Self {
        let (direct, hasher) = Default::default();
        let labels = Labels { codes: Vec::with_capacity(cells), ..Labels::default() };
        let (most_direct, slots) = (table.len() as u32 / 4, vec![Slot::FREE; 2]);
        Self { table, labels, direct, most_direct, slots, taken: 0, hasher }
    }

    /// Adds the codes of `cells`, which are [`hashed`].
    pub fn extend(&mut self, cells: &[Cell]) {
        self.make_room(cells.len());
        let mut ring = [(Slot::FREE, 0); AHEAD];
        for (sought, &cell) in ring.iter_mut().zip(cells) {
            *sought = self.seek(cell);
        }
        for (at, &cell) in cells.iter().enumerate() {
            let (slot, place) = ring[at % AHEAD];
            if let Some(&later) = cells.get(at + AHEAD) {
                ring[at % AHEAD] = self.seek(later);
            }
            let code = match slot.head {
                _ if cell.is_empty() => EMPTY,
                0 => self.of_integer(cell, place),
                _ => self.of_text(cell, slot, place),
            };
            self.labels.codes.push(code);
            let (slot, place) = ring[(at + AHEAD / 2) % AHEAD];
            if slot.is_long() && slot.head != 0 {
                self.fetch_text(slot, place);
            }
        }
    }

    /// The slot that a cell would have, and the place to look first, which it begins to fetch. An
    /// integer has a free slot, and is its own place.
    #[inline(always)]
    fn seek(&self, cell: Cell) -> (Slot, usize) {
        let start = if cell.hash != 0 {
            prefetch_index(self.table, cell.start());
            u128::from(cell.hash) << 8
        } else if cell.has_quotes {
            padded(&cell.content(self.table))
        } else {
            cell.head(self.table)
        };
        // `7` is an integer, but `007` is not.
        let integer = words::digits(start as u64, cell.len())
            .filter(|&value| value < self.most_direct && (start as u8 != b'0' || cell.len() == 1));
        if let Some(value) = integer {
            prefetch_index(&self.direct, value as usize);
            return (Slot::FREE, value as usize);
        }
        let slot = Slot { head: start as u64, tail: (start >> 64) as u32, code: EMPTY };
        let place = self.home(slot);
        prefetch_index(&self.slots, place);
        prefetch_index(&self.slots, place + 2);
        (slot, place)
    }

    #[inline]
    fn fetch_text(&self, sought: Slot, place: usize) {
        let mut taken = self.slots[place..].iter().take_while(|slot| slot.code != EMPTY);
        if let Some(slot) = taken.find(|slot| slot.head == sought.head) {
            prefetch_index(&self.labels.text, slot.tail as usize);
            prefetch_index(&self.labels.text, slot.tail as usize + 32);
        }
    }

    /// By the high bits of a hash, so that a larger table is filled in order.
    #[inline]
    fn home(&self, slot: Slot) -> usize {
        let tail = if slot.is_long() { 0 } else { u128::from(slot.tail) << 64 };
        let hash = self.hasher.hash_one(tail | u128::from(slot.head));
        (hash >> (64 - self.slots.len().trailing_zeros())) as usize
    }

    #[inline]
    fn of_integer(&mut self, cell: Cell, value: usize) -> u32 {
        if value >= self.direct.len() {
            self.direct.resize(value + 1, EMPTY);
        }
        if self.direct[value] == EMPTY {
            self.direct[value] = self.add(cell);
        }
        self.direct[value]
    }

    #[inline]
    fn of_text(&mut self, cell: Cell, sought: Slot, mut place: usize) -> u32 {
        loop {
            let Slot { head, tail, code } = self.slots[place];
            let is_stored = || {
                let stored = &self.labels.text[tail as usize..];
                stored.strip_prefix(&*cell.content(self.table)).is_some_and(|rest| rest[0] == 0)
            };
            if head == sought.head
                && if sought.is_long() { is_stored() } else { tail == sought.tail }
            {
                return code;
            }
            if code == EMPTY {
                let tail =
                    if sought.is_long() { self.labels.text.len() as u32 } else { sought.tail };
                self.slots[place] = Slot { tail, code: self.add(cell), ..sought };
                self.taken += 1;
                return self.slots[place].code;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    fn add(&mut self, cell: Cell) -> u32 {
        self.labels.text.extend_from_slice(&cell.content(self.table));
        self.labels.text.push(0);
        self.labels.count += 1;
        self.labels.count - 1
    }

    fn make_room(&mut self, more: usize) {
        if 2 * (self.taken + more) <= self.slots.len() {
            return;
        }
        let size = (2 * (self.taken + more)).next_power_of_two();
        let old = std::mem::replace(&mut self.slots, vec![Slot::FREE; size]);
        for slot in old.into_iter().filter(|slot| slot.code != EMPTY) {
            let mut place = self.home(slot);
            while self.slots[place].code != EMPTY {
                place = (place + 1) & (size - 1);
            }
            self.slots[place] = slot;
        }
    }
}
