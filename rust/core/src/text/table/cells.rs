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
    /// Its length above its start: in two fields, a cell could not be read soon after its writing.
    span: u64,
    /// Whether two quotes in it stand for one.
    pub has_quotes: bool,
    /// Of its content, once it is known to be a long label. Otherwise 0.
    pub hash: u32,
}

impl Cell {
    fn new(start: usize, length: usize, has_quotes: bool) -> Self {
        Self { span: (length as u64) << 32 | start as u64, has_quotes, hash: 0 }
    }

    pub fn start(self) -> usize {
        self.span as u32 as usize
    }

    pub fn len(self) -> usize {
        (self.span >> 32) as usize
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn content(self, text: &[u8]) -> Cow<'_, [u8]> {
        let written = &text[self.start()..][..self.len()];
        if self.has_quotes { with_single_quotes(written).into() } else { written.into() }
    }

    /// Its first sixteen bytes as they are written, and zeros after its end.
    #[inline(always)]
    pub fn head(self, text: &[u8]) -> u128 {
        let rest = &text[self.start()..];
        let bytes =
            rest.first_chunk().map_or_else(|| padded(rest), |&all| u128::from_le_bytes(all));
        bytes & MASKS[self.len().min(16)]
    }
}

#[cold]
fn with_single_quotes(written: &[u8]) -> Vec<u8> {
    let mut is_second = true;
    let once = written.iter().copied().filter(|&byte| {
        is_second ^= byte == b'"';
        byte != b'"' || is_second
    });
    once.collect()
}

/// Up to sixteen bytes as one number, with the first lowest.
#[cold]
pub(super) fn padded(bytes: &[u8]) -> u128 {
    bytes.iter().rfold(0, |rest, &byte| rest << 8 | u128::from(byte))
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

    /// A little more than the number of rows of this `width`, if all are like the first ones.
    pub(super) fn expected(&self, width: usize) -> usize {
        let rest = &self.text[self.at..];
        let sample = &rest[..rest.len().min(1 << 16)];
        let length = sample.len() / (memchr::memchr_iter(b'\n', sample).count() + 1);
        rest.len() / length.max(width + 1) * 21 / 20
    }

    /// Replaces `cells` by the next row's, without the spaces round them, and returns its line.
    #[inline(always)]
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
                cells.push(Cell::new(start, end - start, false));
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
        Cell::new(end - rest.len(), trim(rest).len(), has_quotes)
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
