//! Splits text into rows of cells.
//!
//! Unlike the usual CSV libraries, this takes a quote after spaces as a quote, and refuses one that
//! is left open. Either would otherwise change labels without a word.

use std::borrow::Cow;

use crate::text::{ParseError, quoted};

/// The most cells of a row: more than a spreadsheet has.
const MOST_COLUMNS: usize = 20_000;
/// Spaces beyond ASCII: unbreakable, thin, narrow, of no width, and the byte-order mark.
pub(super) const SPACES: [&str; 5] = ["\u{a0}", "\u{2009}", "\u{202f}", "\u{200b}", "\u{feff}"];

pub(super) type Cell<'a> = Cow<'a, [u8]>;

/// What is left to read of a table whose lines end in `\n`.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    rest: &'a [u8],
    delimiter: u8,
    line: usize,
}

impl<'a> Rows<'a> {
    /// From this `line` of `text` on, counted from 1.
    pub fn new(text: &'a [u8], delimiter: u8, line: usize) -> Self {
        let mut starts = [0].into_iter().chain(memchr::memchr_iter(b'\n', text).map(|end| end + 1));
        let start = starts.nth(line.saturating_sub(1)).unwrap_or(text.len());
        Self { rest: &text[start..], delimiter, line }
    }

    /// The line on which the next row starts.
    pub fn line(&self) -> usize {
        self.line
    }

    pub(super) fn left(&self) -> usize {
        self.rest.len()
    }

    /// Replaces `cells` by the next row's, without the spaces round them, and returns its line.
    #[inline]
    pub fn next_into(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<Option<usize>, ParseError> {
        cells.clear();
        let line = self.line;
        if self.rest.is_empty() {
            return Ok(None);
        }
        while cells.len() < MOST_COLUMNS {
            let is_plain = |byte: &u8| (b'#'..=b'~').contains(byte);
            let (cell, rest) = self.rest.split_at(self.cell_end(self.rest));
            if cell.first().is_none_or(is_plain) && cell.last().is_none_or(is_plain) {
                cells.push(cell.into());
                self.rest = rest;
            } else {
                cells.push(self.wrapped(cell.len())?);
            }
            if self.rest.split_off_first() != Some(&self.delimiter) {
                self.line += 1;
                return Ok(Some(line));
            }
        }
        Err(ParseError::at(line, format_args!("a row can have {MOST_COLUMNS} cells at most")))
    }

    /// Where the first delimiter or line end is. Cells are too short for `memchr` to pay.
    #[inline]
    fn cell_end(&self, text: &[u8]) -> usize {
        const ONES: u64 = u64::MAX / 255;
        let (chunks, tail) = text.as_chunks::<8>();
        for (at, &chunk) in chunks.iter().enumerate() {
            let matches = |byte: u8| {
                let difference = u64::from_le_bytes(chunk) ^ (ONES * u64::from(byte));
                difference.wrapping_sub(ONES) & !difference & (ONES << 7)
            };
            let found = matches(self.delimiter) | matches(b'\n');
            if found != 0 {
                return 8 * at + found.trailing_zeros() as usize / 8;
            }
        }
        let is_text = |&&byte: &&u8| byte != self.delimiter && byte != b'\n';
        8 * chunks.len() + tail.iter().take_while(is_text).count()
    }

    /// Takes a cell that may have spaces or quotes round it. Without quotes, it ends at `end`.
    fn wrapped(&mut self, end: usize) -> Result<Cell<'a>, ParseError> {
        let cell = trim_start(&self.rest[..end]);
        if cell.first() != Some(&b'"') {
            self.rest = &self.rest[end..];
            return Ok(trim(cell).into());
        }
        let inside = &self.rest[end - cell.len() + 1..];
        let (mut close, mut has_quotes) = (0, false);
        let open =
            || ParseError::at(self.line, format_args!("a quote is open in {}", quoted(cell)));
        loop {
            close += memchr::memchr(b'"', &inside[close..]).ok_or_else(open)?;
            if inside.get(close + 1) != Some(&b'"') {
                break;
            }
            (close, has_quotes) = (close + 2, true);
        }
        let (content, after) = (&inside[..close], &inside[close + 1..]);
        let (extra, rest) = after.split_at(self.cell_end(after));
        let line_ends = content.iter().filter(|&&byte| byte == b'\n').count();
        if !trim(extra).is_empty() {
            let cause = format!("{} follows a closing quote; double inner quotes", quoted(extra));
            return Err(if line_ends > 0 { open() } else { ParseError::at(self.line, cause) });
        }
        (self.rest, self.line) = (rest, self.line + line_ends);
        if !has_quotes {
            return Ok(trim(content).into());
        }
        let mut is_second = true;
        let once = trim(content).iter().copied().filter(|&byte| {
            is_second ^= byte == b'"';
            byte != b'"' || is_second
        });
        Ok(once.collect::<Vec<_>>().into())
    }
}

fn trim_start(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii_start();
        let wide = SPACES.iter().filter(|_| text.first().is_some_and(|first| !first.is_ascii()));
        match wide.into_iter().find_map(|space| text.strip_prefix(space.as_bytes())) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

pub(super) fn trim(text: &[u8]) -> &[u8] {
    let mut text = trim_start(text);
    loop {
        text = text.trim_ascii_end();
        let wide = SPACES.iter().filter(|_| text.last().is_some_and(|last| !last.is_ascii()));
        match wide.into_iter().find_map(|space| text.strip_suffix(space.as_bytes())) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}
