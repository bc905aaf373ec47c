//! The columns of a delimited table, as label codes and exact numbers.
//!
//! What the columns mean, and which cells may be empty, is for the caller to say.

mod amounts;
mod cells;
mod labels;
mod shapes;

pub use amounts::{Amounts, Mark};
pub use cells::Rows;
pub use labels::{EMPTY, Labels};

use std::ops::Range;

use shapes::Shapes;

use super::ParseError;
use crate::number::Scaled;

/// Labels are looked up for this many rows at a time, so that their cache misses overlap.
const BATCH: usize = 256;

/// A column of numbers to read.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its position, from 0.
    pub index: usize,
    /// Its heading, for errors.
    pub name: String,
    /// What a mark is taken for where a cell, such as `1,250`, leaves that open.
    pub decimal: Mark,
}

/// What to take from the rows.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The number of columns in the header.
    pub width: usize,
    /// And of its cells, with any empty ones at the end.
    pub cells: usize,
    /// A row without text in these columns is skipped.
    pub content: Range<usize>,
    /// Groups of columns whose labels share one numbering.
    pub labels: Vec<Vec<usize>>,
    /// The columns of numbers.
    pub numbers: Vec<Column>,
}

/// The chosen columns of a table.
#[derive(Debug)]
pub struct Table {
    /// For each group, the labels of its cells, row by row.
    pub labels: Vec<Labels>,
    /// For each column of numbers, those and what else its cells held.
    pub numbers: Vec<(Scaled, Amounts)>,
    /// The row and line of the first row, and of each that is not on the line after the one before.
    pub lines: Vec<[usize; 2]>,
}

/// Reads all `rows`. Notes beyond an empty column are skipped.
pub fn read(mut rows: Rows, layout: &Layout) -> Result<Table, ParseError> {
    let size = rows.left();
    let mut groups: Vec<_> =
        layout.labels.iter().map(|_| (Labels::new(size), Vec::new())).collect();
    let mut numbers: Vec<_> = layout.numbers.iter().map(amounts::Reader::new).collect();
    let (mut cells, mut lines, mut count, mut expected) = (Vec::new(), Vec::new(), 0, 0);
    let mut shapes = Shapes::new(layout, size);
    while let Some(line) = rows.next_into(&mut cells)? {
        if !shapes.has_content(&cells, line)? {
            continue;
        }
        if std::mem::replace(&mut expected, line + 1) != line {
            lines.push([count, line]);
        }
        for reader in &mut numbers {
            let cell = cells.get(reader.column.index).map_or(&[][..], |cell| cell);
            reader.push(cell, count as u32).map_err(|cause| ParseError::at(line, cause))?;
        }
        count += 1;
        for (columns, (labels, batch)) in layout.labels.iter().zip(&mut groups) {
            batch.extend(columns.iter().map(|&at| cells.get(at).cloned().unwrap_or_default()));
            if count % BATCH == 0 {
                labels.extend(batch);
            }
        }
    }
    groups.iter_mut().for_each(|(labels, batch)| labels.extend(batch));
    let line_of = |row: usize| {
        let [first, line] = lines[lines.partition_point(|&[first, _]| first <= row) - 1];
        line + row - first
    };
    let numbers = numbers.into_iter().map(|reader| {
        let name = &reader.column.name;
        let blame = |error: crate::number::RangeError| {
            ParseError::at(line_of(error.index), format_args!("{name} {error}"))
        };
        reader.finish().map_err(blame)
    });
    let numbers = numbers.collect::<Result<_, _>>()?;
    Ok(Table { labels: groups.into_iter().map(|(labels, _)| labels).collect(), numbers, lines })
}
