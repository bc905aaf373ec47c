//! Numbers labels in order of first appearance.
//!
//! Most large tables have integers as labels. Small ones index an array, and larger ones are their
//! own key, so that neither needs a look at the text of an earlier cell.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::cells::Cell;

/// The code of an empty cell.
pub const EMPTY: u32 = u32::MAX;
/// Marks a key as the hash of a text, and no integer.
const HASHED: u64 = 1 << 63;

/// The distinct labels of some cells, and each cell's code.
#[derive(Debug, Default)]
pub struct Labels {
    /// Each cell's position among the labels, or [`EMPTY`].
    pub codes: Vec<u32>,
    text: Vec<u8>,
    /// Where each label starts, and where the last one ends.
    starts: Vec<usize>,
    /// The codes of the integers below `most_direct`, as far as they have come.
    direct: Vec<u32>,
    most_direct: u64,
    others: HashTable<(u64, u32)>,
    hasher: foldhash::fast::RandomState,
    keys: Vec<u64>,
}

impl Labels {
    /// For a table of `size` bytes, which the array does not outgrow.
    pub(super) fn new(size: usize) -> Self {
        Self { starts: vec![0], most_direct: size as u64 / 4, ..Self::default() }
    }

    /// The labels, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.starts.windows(2).map(|ends| &self.text[ends[0]..ends[1]])
    }

    /// Adds the codes of `cells`, and leaves that empty.
    pub(super) fn extend(&mut self, cells: &mut Vec<Cell>) {
        let (mut keys, mut codes) =
            (std::mem::take(&mut self.keys), std::mem::take(&mut self.codes));
        let (first, hash) = (codes.len(), |cell: &[u8]| self.hasher.hash_one(cell) | HASHED);
        keys.extend(cells.iter().map(|cell| integer(cell).unwrap_or_else(|| hash(cell))));
        codes.extend(keys.iter().zip(&*cells).map(|(&key, cell)| self.find(key, cell)));
        for ((code, key), cell) in codes[first..].iter_mut().zip(keys.drain(..)).zip(&*cells) {
            if *code == EMPTY && !cell.is_empty() {
                *code = self.find_or_add(key, cell);
            }
        }
        cells.clear();
        (self.keys, self.codes) = (keys, codes);
    }

    #[inline]
    fn find(&self, key: u64, label: &[u8]) -> u32 {
        if key < self.most_direct {
            return self.direct.get(key as usize).copied().unwrap_or(EMPTY);
        }
        let text = |code: usize| &self.text[self.starts[code]..self.starts[code + 1]];
        let is_same = |&(own, code): &(u64, u32)| {
            own == key && (key & HASHED == 0 || text(code as usize) == label)
        };
        self.others.find(self.hasher.hash_one(key), is_same).map_or(EMPTY, |&(_, code)| code)
    }

    fn find_or_add(&mut self, key: u64, label: &[u8]) -> u32 {
        let (known, code) = (self.find(key, label), self.starts.len() as u32 - 1);
        if known != EMPTY {
            return known;
        }
        self.text.extend_from_slice(label);
        self.starts.push(self.text.len());
        if key < self.most_direct {
            self.direct.resize(self.direct.len().max(key as usize + 1), EMPTY);
            self.direct[key as usize] = code;
        } else {
            let hash = |&(key, _): &(u64, u32)| self.hasher.hash_one(key);
            self.others.insert_unique(hash(&(key, code)), (key, code), hash);
        }
        code
    }
}

/// The integer that only `label` spells in this way: `7`, but not `007`.
#[inline]
fn integer(label: &[u8]) -> Option<u64> {
    if !matches!(label, [b'0'] | [b'1'..=b'9', ..]) || label.len() > 18 {
        return None;
    }
    let append =
        |value: u64, byte: &u8| byte.is_ascii_digit().then(|| 10 * value + u64::from(byte - b'0'));
    label.iter().try_fold(0, append)
}
