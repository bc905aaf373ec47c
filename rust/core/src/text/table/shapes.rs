//! Checks that the rows have as many cells as the header.

use super::Layout;
use super::cells::Cell;
use crate::text::ParseError;

/// Rows may lack this many cells in all, and one for each byte. Each costs memory as an empty one.
const MOST_LACKING: usize = 1_000_000;

pub(super) struct Shapes<'a> {
    layout: &'a Layout,
    text: &'a [u8],
    may_lack: usize,
    /// If the last column is not read, it can hide the end of a number that a comma has split. That shows
    /// as an empty cell too many, beside rows without one.
    is_last_read: bool,
    split: Option<usize>,
    has_even_row: bool,
}

impl<'a> Shapes<'a> {
    pub fn new(layout: &'a Layout, text: &'a [u8]) -> Self {
        let numbers = layout.numbers.iter().map(|column| &column.index);
        let is_last_read =
            layout.labels.iter().flatten().chain(numbers).any(|at| at + 1 == layout.width);
        Self {
            layout,
            text,
            may_lack: MOST_LACKING + text.len(),
            is_last_read,
            split: None,
            has_even_row: false,
        }
    }

    #[inline(always)]
    pub fn has_content(&mut self, cells: &[Cell], line: usize) -> Result<bool, ParseError> {
        let Layout { width, ref content, .. } = *self.layout;
        if cells.iter().take(content.end).skip(content.start).all(|cell| cell.is_empty()) {
            return Ok(false);
        }
        let is_even = cells.len() == width && self.split.is_none();
        self.has_even_row |= is_even;
        if is_even { Ok(true) } else { self.check_uneven(cells, line).map(|()| true) }
    }

    #[inline(never)]
    fn check_uneven(&mut self, cells: &[Cell], line: usize) -> Result<(), ParseError> {
        let width = self.layout.width;
        let too_many = |line, count: &dyn std::fmt::Display| {
            let advice = "each column needs a heading, and a cell with a delimiter needs quotes";
            ParseError::at(
                line,
                format!("the row has {count} cells, and the header {width}; {advice}"),
            )
        };
        if cells.get(width).is_some_and(|cell| !cell.is_empty()) {
            return Err(too_many(line, &cells.len()));
        }
        let is_digits = |cell: &Cell| {
            !cell.is_empty() && cell.content(self.text).iter().all(u8::is_ascii_digit)
        };
        if cells.len() <= self.layout.cells {
            self.has_even_row = true;
        } else if !self.is_last_read && cells.iter().take(width).rev().take(2).all(is_digits) {
            self.split.get_or_insert(line);
        }
        if let Some(line) = self.split.filter(|_| self.has_even_row) {
            return Err(too_many(line, &"more"));
        }
        let too_few = || {
            ParseError::at(
                line,
                format!("the row has {} cells, and the header {width}", cells.len()),
            )
        };
        self.may_lack =
            self.may_lack.checked_sub(width.saturating_sub(cells.len())).ok_or_else(too_few)?;
        Ok(())
    }
}
