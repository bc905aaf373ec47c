//! Delimited text as columns.
//!
//! `csv-core` splits it, and accepts any bytes. A quote that is left open would swallow the rows
//! after it, and one that follows a space would become part of a label. So a row with a quote is
//! read cell by cell, past such spaces, and each cell is compared with how it was written.

use csv_core::{ReadFieldResult, ReadRecordResult, Reader, ReaderBuilder, Terminator};
use memchr::{memchr, memchr_iter};

use super::Cells;
use super::cells::trim;
use crate::text::{ParseError, quoted};

/// The most cells of a row: more than a spreadsheet has.
const MOST_COLUMNS: usize = 20_000;
/// Rows may lack this many cells in all, and one for each byte. Each costs memory as an empty one.
const MOST_LACKING: usize = 1_000_000;
/// So many rows show how much room the others need, which saves copying them as they grow.
const SAMPLE: usize = 10_000;

/// The rows of a text that are not blank lines.
#[derive(Debug, Default)]
pub struct Split {
    /// As many as the longest row has cells.
    pub columns: Vec<Cells>,
    /// The line on which each row starts.
    pub lines: Vec<u32>,
    /// The number of cells of each row.
    pub widths: Vec<u16>,
}

/// All rows from `line` on, of a text whose lines end in `\n`.
pub fn split(text: &[u8], delimiter: u8, line: usize) -> Result<Split, ParseError> {
    let (mut rows, mut split) = (Rows::new(text, delimiter, line), Split::default());
    let mut may_lack = MOST_LACKING + text.len();
    while let Some(line) = rows.advance()? {
        let (width, widest, above) = (rows.width, split.columns.len(), split.lines.len());
        if width != widest {
            let lacking = width.abs_diff(widest) * if width < widest { 1 } else { above };
            let uneven = format!("the row has {width} cells, and another {widest}");
            may_lack = may_lack.checked_sub(lacking).ok_or(ParseError::at(line, uneven))?;
            split.columns.resize_with(width.max(widest), || Cells::empty(above));
        }
        for (at, column) in split.columns.iter_mut().enumerate() {
            column.push(rows.cell(at));
        }
        if above == SAMPLE {
            let times = text.len() / (text.len() - rows.rest.len());
            split.columns.iter_mut().for_each(|column| column.reserve(times + times / 16));
        }
        split.lines.push(line as u32);
        split.widths.push(width as u16);
    }
    Ok(split)
}

/// The cells of the row that starts on `line`, and the line after its last.
pub fn row(text: &[u8], delimiter: u8, line: usize) -> Result<(Cells, usize), ParseError> {
    let mut rows = Rows::new(text, delimiter, line);
    let width = if rows.advance()? == Some(line) { rows.width } else { 0 };
    Ok(((0..width).map(|at| rows.cell(at)).collect(), rows.line))
}

struct Rows<'a> {
    reader: Reader,
    delimiter: u8,
    rest: &'a [u8],
    line: usize,
    /// The cells of the current row, where each of them ends, and how many there are.
    content: Vec<u8>,
    ends: Vec<usize>,
    width: usize,
}

impl<'a> Rows<'a> {
    fn new(text: &'a [u8], delimiter: u8, line: usize) -> Self {
        let mut starts = [0].into_iter().chain(memchr_iter(b'\n', text).map(|end| end + 1));
        let rest = &text[starts.nth(line.saturating_sub(1)).unwrap_or(text.len())..];
        let reader =
            ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        let (content, ends) = (vec![0; 256], vec![0; MOST_COLUMNS]);
        Self { reader, delimiter, rest, line, content, ends, width: 0 }
    }

    #[inline]
    fn cell(&self, at: usize) -> &[u8] {
        let start = at.checked_sub(1).map_or(0, |before| self.ends[before]);
        if at < self.width { &self.content[start..self.ends[at]] } else { &[] }
    }

    /// Reads the next row, and returns its line.
    fn advance(&mut self) -> Result<Option<usize>, ParseError> {
        while let [b'\n', rest @ ..] = self.rest {
            (self.rest, self.line) = (rest, self.line + 1);
        }
        if self.rest.is_empty() {
            return Ok(None);
        }
        let line = self.line;
        match memchr::memchr2(b'\n', b'"', self.rest) {
            Some(end) if self.rest[end] == b'\n' => self.read_plain(end + 1)?,
            _ => self.read_by_cells()?,
        }
        self.line += 1;
        Ok(Some(line))
    }

    /// A whole line of this `length`, without quotes.
    fn read_plain(&mut self, length: usize) -> Result<(), ParseError> {
        self.content.resize(self.content.len().max(length), 0);
        let (written, rest) = self.rest.split_at(length);
        let (outcome, _, _, width) =
            self.reader.read_record(written, &mut self.content, &mut self.ends);
        (self.rest, self.width) = (rest, width);
        match outcome {
            ReadRecordResult::OutputEndsFull => Err(self.too_wide()),
            ReadRecordResult::Record => Ok(()),
            // The line is only a byte-order mark, which the reader drops.
            _ => {
                self.width = 0;
                Ok(())
            }
        }
    }

    fn read_by_cells(&mut self) -> Result<(), ParseError> {
        let (line, mut end) = (self.line, 0);
        for at in 0..MOST_COLUMNS {
            let spaces =
                self.rest.iter().take_while(|&&b| b == b' ' && b != self.delimiter).count();
            if self.rest.get(spaces) == Some(&b'"') {
                self.rest = &self.rest[spaces..];
            }
            let (before, start) = (self.rest, end);
            let is_last = loop {
                let (outcome, read, added) =
                    self.reader.read_field(self.rest, &mut self.content[end..]);
                (self.rest, end) = (&self.rest[read..], end + added);
                match outcome {
                    ReadFieldResult::InputEmpty => (),
                    ReadFieldResult::OutputFull => self.content.resize(2 * end, 0),
                    ReadFieldResult::Field { record_end } => break record_end,
                    ReadFieldResult::End => break true,
                }
            };
            let (written, cell) =
                (&before[..before.len() - self.rest.len()], &self.content[start..end]);
            let written = if is_last { written } else { &written[..written.len() - 1] };
            check_quotes(written, cell).map_err(|cause| ParseError::at(line, cause))?;
            self.line += memchr_iter(b'\n', cell).count();
            (self.ends[at], self.width) = (end, at + 1);
            if is_last {
                return Ok(());
            }
        }
        Err(self.too_wide())
    }

    fn too_wide(&self) -> ParseError {
        ParseError::at(self.line, format_args!("a row can have {MOST_COLUMNS} cells at most"))
    }
}

/// A cell that starts with a quote must end with one, and have its inner ones doubled.
fn check_quotes(written: &[u8], cell: &[u8]) -> Result<(), String> {
    let quotes = |text| memchr_iter(b'"', text).count();
    let is_closed = || trim(written).ends_with(b"\"") && quotes(written) == 2 * quotes(cell) + 2;
    if !written.starts_with(b"\"") || is_closed() {
        return Ok(());
    }
    Err(match memchr(b'\n', cell) {
        None if quotes(written) > 1 => {
            format!(
                "text follows a closing quote in {}; double inner quotes",
                quoted(trim(written))
            )
        }
        _ => format!("a quote is open in {}", quoted(written)),
    })
}
