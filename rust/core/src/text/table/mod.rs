//! The columns of a delimited table, as label codes and exact numbers.
//!
//! What the columns mean, and which cells may be empty, is for the caller to say.

mod amounts;
mod cells;
mod labels;
mod shapes;
mod words;

pub use amounts::{Amounts, Mark};
pub use cells::Rows;
pub use labels::{EMPTY, Labels};

use std::ops::Range;
use std::sync::mpsc::sync_channel;
use std::thread;

use cells::Cell;
use labels::{Numbering, hashed};
use shapes::Shapes;

use super::ParseError;
use crate::number::Scaled;

/// The labels of so many rows are numbered at a time, which makes up for waking a thread.
const BATCH: usize = 4096;
/// From so many bytes on, a second thread does that.
const LARGE: usize = 1 << 20;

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
pub fn read(rows: Rows, layout: &Layout) -> Result<Table, ParseError> {
    let count = rows.expected(layout.width);
    let new_group = |columns: &Vec<usize>| Numbering::new(rows.text, count * columns.len());
    let mut groups: Vec<_> = layout.labels.iter().map(new_group).collect();
    let mut number = |batch: Vec<Vec<Cell>>| {
        groups.iter_mut().zip(batch).for_each(|(group, cells)| group.extend(&cells));
    };
    let is_shared =
        rows.text.len() >= LARGE && thread::available_parallelism().is_ok_and(|all| all.get() > 1);
    let table = if is_shared {
        thread::scope(|scope| {
            let (sender, batches) = sync_channel(16);
            scope.spawn(|| batches.into_iter().for_each(number));
            split(rows, layout, move |batch| _ = sender.send(batch))
        })
    } else {
        split(rows, layout, &mut number)
    };
    Ok(Table { labels: groups.into_iter().map(|group| group.labels).collect(), ..table? })
}

/// Reads all but the labels, and hands on the cells of each group of those.
fn split(
    mut rows: Rows,
    layout: &Layout,
    mut hand_on: impl FnMut(Vec<Vec<Cell>>),
) -> Result<Table, ParseError> {
    let expected_rows = rows.expected(layout.width);
    let room = BATCH.min(expected_rows);
    let new_batch = || layout.labels.iter().map(|own| Vec::with_capacity(room * own.len()));
    let mut batch: Vec<_> = new_batch().collect();
    let mut numbers: Vec<_> =
        layout.numbers.iter().map(|column| amounts::Reader::new(column, expected_rows)).collect();
    let (mut cells, mut lines, mut count, mut expected) = (Vec::new(), Vec::new(), 0, 0);
    let (mut shapes, hasher) = (Shapes::new(layout, rows.text), Default::default());
    while let Some(line) = rows.next_into(&mut cells)? {
        if !shapes.has_content(&cells, line)? {
            continue;
        }
        if std::mem::replace(&mut expected, line + 1) != line {
            lines.push([count, line]);
        }
        let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
        for reader in &mut numbers {
            let pushed = reader.push(cell(reader.column.index), rows.text, count as u32);
            pushed.map_err(|cause| ParseError::at(line, cause))?;
        }
        for (columns, own) in layout.labels.iter().zip(&mut batch) {
            columns.iter().for_each(|&at| own.push(hashed(cell(at), rows.text, &hasher)));
        }
        count += 1;
        if count % BATCH == 0 {
            hand_on(std::mem::replace(&mut batch, new_batch().collect()));
        }
    }
    hand_on(batch);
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
    Ok(Table { labels: Vec::new(), numbers, lines })
}
