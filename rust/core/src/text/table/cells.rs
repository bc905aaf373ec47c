//! Splits text into rows of cells.
//!
//! Unlike the usual CSV libraries, this takes a quote after spaces as a quote, and refuses one that
//! is left open. Either would otherwise change labels without a word.

use std::borrow::Cow;

use super::words;
use crate::text::{ParseError, quoted};

/// The most cells of a row: more than a spreadsheet has.
const MOST_COLUMNS: usize = 20_000;
/// Spaces beyond ASCII: unbreakable, thin, narrow, of no width, and the byte-order mark.
pub(super) const SPACES: [&str; 5] = ["\u{a0}", "\u{2009}", "\u{202f}", "\u{200b}", "\u{feff}"];

/// Where a cell's content is in the text.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell {
    start: u32,
    length: u32,
    /// Whether two quotes in it stand for one.
    pub has_quotes: bool,
}

impl Cell {
    pub fn len(self) -> usize {
        self.length as usize
    }

    pub fn is_empty(self) -> bool {
        self.length == 0
    }

    #[inline]
    pub fn content(self, text: &[u8]) -> Cow<'_, [u8]> {
        let written = &text[self.start as usize..][..self.len()];
        if !self.has_quotes {
            return written.into();
        }
        let mut is_second = true;
        let once = written.iter().copied().filter(|&byte| {
            is_second ^= byte == b'"';
            byte != b'"' || is_second
        });
        once.collect::<Vec<_>>().into()
    }

    /// Its first sixteen bytes as they are written, and zeros after its end.
    #[inline]
    pub fn head(self, text: &[u8]) -> u128 {
        let rest = &text[self.start as usize..];
        let bytes = rest.first_chunk().copied();
        let bytes = bytes.unwrap_or_else(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
        u128::from_le_bytes(bytes) & MASKS[self.len().min(16)]
    }
}

/// For each length, the bits of so many bytes.
const MASKS: [u128; 17] = {
    let (mut masks, mut length) = ([u128::MAX; 17], 0);
    while length < 16 {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// What is left to read of a table whose lines end in `\n`, and which has no byte 0.
#[derive(Clone, Debug)]
pub struct Rows<'a> {
    pub(super) text: &'a [u8],
    at: usize,
    delimiter: u8,
    line: usize,
}

impl<'a> Rows<'a> {
    /// From this `line` of `text` on, counted from 1.
    pub fn new(text: &'a [u8], delimiter: u8, line: usize) -> Result<Self, ParseError> {
        if text.len() >= u32::MAX as usize {
            return Err(ParseError::at(line, "the table has more than 4 GB as UTF-8"));
        }
        let mut starts = [0].into_iter().chain(memchr::memchr_iter(b'\n', text).map(|end| end + 1));
        let at = starts.nth(line.saturating_sub(1)).unwrap_or(text.len());
        Ok(Self { text, at, delimiter, line })
    }

    /// The cells of the next row, and the line on which the one after it starts.
    pub fn first(mut self) -> Result<(Vec<String>, usize), ParseError> {
        let mut cells = Vec::new();
        self.next_into(&mut cells)?;
        let text = |cell: &Cell| String::from_utf8_lossy(&cell.content(self.text)).into();
        Ok((cells.iter().map(text).collect(), self.line))
    }

    /// Replaces `cells` by the next row's, without the spaces round them, and returns its line.
    #[inline]
    pub(super) fn next_into(&mut self, cells: &mut Vec<Cell>) -> Result<Option<usize>, ParseError> {
        cells.clear();
        let (text, line, mut start) = (self.text, self.line, self.at);
        if start >= text.len() {
            return Ok(None);
        }
        while cells.len() < MOST_COLUMNS {
            let is_plain = |at: usize| (b'#'..=b'~').contains(&text[at]);
            let mut end = self.cell_end(start);
            if start == end || (is_plain(start) && is_plain(end - 1)) {
                let (start, length) = (start as u32, (end - start) as u32);
                cells.push(Cell { start, length, has_quotes: false });
            } else {
                let cell;
                (cell, end) = self.wrapped(start, end)?;
                cells.push(cell);
            }
            start = end + 1;
            if text.get(end) != Some(&self.delimiter) {
                (self.at, self.line) = (start, self.line + 1);
                return Ok(Some(line));
            }
        }
        Err(ParseError::at(line, format_args!("a row can have {MOST_COLUMNS} cells at most")))
    }

    /// Where the next delimiter or line end is. Cells are too short for `memchr` to pay.
    #[inline]
    fn cell_end(&self, mut at: usize) -> usize {
        while let Some(&chunk) = self.text[at..].first_chunk() {
            match words::find(u64::from_le_bytes(chunk), [self.delimiter, b'\n']) {
                8 => at += 8,
                found => return at + found,
            }
        }
        let is_text = |&&byte: &&u8| byte != self.delimiter && byte != b'\n';
        at + self.text[at..].iter().take_while(is_text).count()
    }

    fn trimmed(&self, start: usize, end: usize, has_quotes: bool) -> Cell {
        let rest = trim_start(&self.text[start..end]);
        Cell { start: (end - rest.len()) as u32, length: trim(rest).len() as u32, has_quotes }
    }

    /// A cell that may have spaces or quotes round it, and its end. Without quotes, that is `end`.
    #[inline(never)]
    fn wrapped(&mut self, start: usize, end: usize) -> Result<(Cell, usize), ParseError> {
        let (text, line) = (self.text, self.line);
        let cell = trim_start(&text[start..end]);
        if cell.first() != Some(&b'"') {
            return Ok((self.trimmed(start, end, false), end));
        }
        let inside = end - cell.len() + 1;
        let (mut close, mut has_quotes) = (inside, false);
        let open = || ParseError::at(line, format_args!("a quote is open in {}", quoted(cell)));
        loop {
            close += memchr::memchr(b'"', &text[close..]).ok_or_else(open)?;
            if text.get(close + 1) != Some(&b'"') {
                break;
            }
            (close, has_quotes) = (close + 2, true);
        }
        let end = self.cell_end(close + 1);
        let extra = &text[close + 1..end];
        let line_ends = text[inside..close].iter().filter(|&&byte| byte == b'\n').count();
        if !trim(extra).is_empty() {
            let cause = format!("{} follows a closing quote; double inner quotes", quoted(extra));
            return Err(if line_ends > 0 { open() } else { ParseError::at(line, cause) });
        }
        self.line += line_ends;
        Ok((self.trimmed(inside, close, has_quotes), end))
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
