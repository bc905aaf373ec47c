//! A column of texts in one buffer.

use foldhash::fast::RandomState;
use hashbrown::HashSet;
use memchr::memmem;
use prefetch_index::prefetch_index;

/// Spaces beyond ASCII: unbreakable, thin, narrow, of no width, and the byte-order mark.
pub(super) const SPACES: [&str; 5] = ["\u{a0}", "\u{2009}", "\u{202f}", "\u{200b}", "\u{feff}"];

/// Texts in UTF-8, without the spaces round them.
#[derive(Clone, Debug)]
pub struct Cells {
    text: Vec<u8>,
    /// Where each cell starts, and where the last one ends.
    starts: Vec<usize>,
}

impl Default for Cells {
    fn default() -> Self {
        Self::empty(0)
    }
}

impl Cells {
    /// So many empty cells.
    pub fn empty(count: usize) -> Self {
        Self { text: Vec::new(), starts: vec![0; count + 1] }
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The length of all texts together.
    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Whether there is no cell.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Makes room for so many `times` what it holds.
    pub(super) fn reserve(&mut self, times: usize) {
        _ = self.text.try_reserve(times.saturating_mul(self.text.len()));
        _ = self.starts.try_reserve(times.saturating_mul(self.starts.len()));
    }

    /// Adds a cell.
    #[inline]
    pub fn push(&mut self, cell: &[u8]) {
        let is_bare = [cell.first(), cell.last()].into_iter().flatten().all(u8::is_ascii_graphic);
        self.text.extend_from_slice(if is_bare { cell } else { trim(cell) });
        self.starts.push(self.text.len());
    }

    /// The cell of a row.
    #[inline]
    pub fn get(&self, row: usize) -> &[u8] {
        &self.text[self.starts[row]..self.starts[row + 1]]
    }

    /// Starts to fetch that into the cache.
    #[inline]
    pub(super) fn prefetch(&self, row: usize) {
        prefetch_index(&self.text, self.starts[row]);
    }

    /// Each cell.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.starts.windows(2).map(|span| &self.text[span[0]..span[1]])
    }

    /// The rows whose cells have one of `words` in them, in order.
    pub fn containing(&self, words: &[impl AsRef<[u8]>]) -> Vec<u32> {
        let mut rows = Vec::new();
        for word in words.iter().map(AsRef::as_ref) {
            let (finder, mut from, mut row) = (memmem::Finder::new(word), 0, 0);
            while let Some(offset) = self.text.get(from..).and_then(|rest| finder.find(rest)) {
                from += offset;
                row += self.starts[row + 1..].iter().take_while(|&&end| end <= from).count();
                let Some(&end) = self.starts.get(row + 1) else { break };
                let is_inside = from + word.len() <= end;
                rows.extend(is_inside.then_some(row as u32));
                from = end;
            }
        }
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// The rows whose cells are one of `words`.
    pub fn among(&self, words: &[impl AsRef<[u8]>]) -> Vec<u32> {
        let words: HashSet<_, RandomState> = words.iter().map(AsRef::as_ref).collect();
        // Most cells are told apart by their first byte, without a hash.
        let mut is_initial = [false; 256];
        words
            .iter()
            .filter_map(|word| word.first())
            .for_each(|&b| is_initial[usize::from(b)] = true);
        let is_word = |cell: &[u8]| {
            cell.first().is_some_and(|&byte| is_initial[usize::from(byte)]) && words.contains(cell)
        };
        (0..).zip(self.iter()).filter(|(_, cell)| is_word(cell)).map(|(row, _)| row).collect()
    }

    pub(super) fn is_ascii(&self) -> bool {
        self.text.is_ascii()
    }
}

impl<T: AsRef<[u8]>> FromIterator<T> for Cells {
    fn from_iter<I: IntoIterator<Item = T>>(texts: I) -> Self {
        let mut cells = Self::default();
        texts.into_iter().for_each(|text| cells.push(text.as_ref()));
        cells
    }
}

pub(super) fn trim(text: &[u8]) -> &[u8] {
    let is_space = |sign: char| sign.is_whitespace() || matches!(sign, '\u{200b}' | '\u{feff}');
    str::from_utf8(text).map_or(text, |text| text.trim_matches(is_space).as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_found_within_cells_and_not_across_them() {
        let cells: Cells =
            ["su", "m", "", "a sum", "\u{a0}total ", "sum sum"].into_iter().collect();
        assert_eq!(cells.containing(&["total", "sum"]), [3, 4, 5]);
        assert_eq!(cells.get(4), b"total");
    }
}
