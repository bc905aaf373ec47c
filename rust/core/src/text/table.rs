//! The rows of a delimited table, as label codes and exact numbers.

use std::hash::BuildHasher;

use hashbrown::HashTable;

use super::{ParseError, push_number};
use crate::number::{Scaled, Scaler};

/// A column to read.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its position, from 0.
    pub index: usize,
    /// Its heading, for errors.
    pub name: String,
    /// Whether an amount may be absent: left empty, or written `inf`.
    pub optional: bool,
}

/// Where the rows are, and what to take from them.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The byte between two cells.
    pub delimiter: u8,
    /// The offset of the first byte after the header.
    pub start: usize,
    /// The number of columns in the header.
    pub width: usize,
    /// Columns of labels, which share one numbering.
    pub labels: Vec<Column>,
    /// Columns of numbers that are not negative.
    pub amounts: Vec<Column>,
}

/// The chosen columns of a table.
#[derive(Debug)]
pub struct Table {
    /// The distinct labels, in order of first appearance.
    pub labels: Labels,
    /// Row by row, the position in `labels` of each label cell.
    pub codes: Vec<u32>,
    /// Each column of amounts, with the rows in which it is absent and counts as 0.
    pub amounts: Vec<(Scaled, Vec<u32>)>,
}

/// Reads all rows. Spaces round a cell do not count, and rows without text are skipped.
pub fn read(text: &[u8], layout: &Layout) -> Result<Table, ParseError> {
    let start = layout.start.min(text.len());
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(layout.delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(&text[start..]);
    let mut rows = Rows {
        layout,
        labels: Labels::default(),
        codes: Vec::new(),
        amounts: layout.amounts.iter().map(|_| Default::default()).collect(),
        count: 0,
    };
    let mut record = csv::ByteRecord::new();
    while reader.read_byte_record(&mut record).map_err(ParseError::in_file)? {
        rows.push(&record).map_err(|cause| {
            let offset = record.position().map_or(0, |position| position.byte() as usize);
            ParseError::at(line_of(text, start + offset), cause)
        })?;
    }
    let finish = |((numbers, absent), column): ((Scaler, _), &Column)| match numbers.finish() {
        Ok(scaled) => Ok((scaled, absent)),
        Err(error) => Err(ParseError::in_file(format_args!("{} {error}", column.name))),
    };
    let amounts = rows.amounts.into_iter().zip(&layout.amounts).map(finish);
    Ok(Table {
        labels: rows.labels,
        codes: rows.codes,
        amounts: amounts.collect::<Result<_, _>>()?,
    })
}

/// The line of the first character from `offset` on that is no line end.
fn line_of(text: &[u8], offset: usize) -> usize {
    let blank = text[offset..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
    1 + memchr::memchr_iter(b'\n', &text[..offset + blank]).count()
}

struct Rows<'a> {
    layout: &'a Layout,
    labels: Labels,
    codes: Vec<u32>,
    amounts: Vec<(Scaler, Vec<u32>)>,
    count: u32,
}

impl Rows<'_> {
    fn push(&mut self, record: &csv::ByteRecord) -> Result<(), String> {
        let is_blank = |cell: &[u8]| cell.trim_ascii().is_empty();
        if is_blank(record.as_slice()) {
            return Ok(());
        }
        let width = self.layout.width;
        if record.len() > width && !record.iter().skip(width).all(is_blank) {
            return Err(format!("the row has {} cells, and the header {width}", record.len()));
        }
        let cell = |column: &Column| match record.get(column.index).map(<[u8]>::trim_ascii) {
            None | Some([]) => Err(format!("{} is empty", column.name)),
            Some(cell) => Ok(cell),
        };
        if memchr::memchr(b'\n', record.as_slice()).is_some() {
            let spans_lines = |column: &&Column| {
                record.get(column.index).is_some_and(|cell| cell.contains(&b'\n'))
            };
            if let Some(column) = self.layout.labels.iter().find(spans_lines) {
                return Err(format!("{} runs past the line's end; a quote is open", column.name));
            }
        }
        for column in &self.layout.labels {
            self.codes.push(self.labels.code(cell(column)?));
        }
        for (column, (numbers, absent)) in self.layout.amounts.iter().zip(&mut self.amounts) {
            let mut amount = cell(column);
            if column.optional
                && amount.as_ref().map_or(true, |text| text.eq_ignore_ascii_case(b"inf"))
            {
                absent.push(self.count);
                amount = Ok(b"0");
            }
            push_number(numbers, amount?, &column.name, false)?;
        }
        self.count += 1;
        Ok(())
    }
}

/// Distinct strings, numbered in order of first appearance.
#[derive(Debug, Default)]
pub struct Labels {
    text: Vec<u8>,
    ends: Vec<usize>,
    codes: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
}

impl Labels {
    /// The labels, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.ends.len() as u32).map(|code| slice(&self.text, &self.ends, code))
    }

    fn code(&mut self, label: &[u8]) -> u32 {
        let Self { text, ends, codes, hasher } = self;
        let hash = hasher.hash_one(label);
        if let Some(&code) = codes.find(hash, |&code| slice(text, ends, code) == label) {
            return code;
        }
        let code = ends.len() as u32;
        text.extend_from_slice(label);
        ends.push(text.len());
        codes.insert_unique(hash, code, |&code| hasher.hash_one(slice(text, ends, code)));
        code
    }
}

fn slice<'a>(text: &'a [u8], ends: &[usize], code: u32) -> &'a [u8] {
    let start = code.checked_sub(1).map_or(0, |before| ends[before as usize]);
    &text[start..ends[code as usize]]
}
