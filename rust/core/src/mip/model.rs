//! An integer program in exact integers: choose one column of each block and a level for each
//! [integer column](super::integers), keep every row within its bounds, and maximise the value.
//!
//! A block is a generalised upper bound (GUB) row that is kept implicit. A plain binary variable is a
//! block of two columns: one for its item, and one that stands for no item.

use std::ops::{Neg, Range, Rem};

use crate::mip::{ENTRY_WORK, Integer, anchor, digits, extremes};
use crate::number::MAX_TOTAL;
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// The item of a column that leaves its block empty.
pub const NO_ITEM: u32 = u32::MAX;
/// The bounds of a row that has none. No sum of a row's coefficients reaches them.
pub const NO_ROW_BOUNDS: [Value; 2] = [-2 * MAX_TOTAL as Value - 1, 2 * MAX_TOTAL as Value + 1];

/// A row, and a column's coefficient in it.
pub type Term = (u32, Value);

/// A further row of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// Columns and their coefficients.
    pub terms: Vec<(usize, Value)>,
    /// Its lower and upper bound.
    pub row_bounds: [Value; 2],
}

/// The magnitudes of its values, and those of each row, add up to [`MAX_TOTAL`] at most, at any
/// levels.
#[derive(Clone, Debug)]
pub struct Program {
    /// The lower and upper bound of each row.
    pub(super) row_bounds: Vec<[Value; 2]>,
    /// How many of the last rows are cuts.
    pub(super) cuts: usize,
    /// Where each block's columns start, and where the last one's end.
    pub(super) blocks: Vec<usize>,
    /// The same for each column's terms, which are in the order of their rows.
    pub(super) starts: Vec<usize>,
    pub(super) terms: Vec<Term>,
    pub(super) values: Vec<Value>,
    pub(super) items: Vec<u32>,
    /// The columns after those of the blocks.
    pub(super) integers: Vec<Integer>,
}

impl Program {
    /// Rows with these bounds, and no column yet.
    pub fn new(row_bounds: Vec<[Value; 2]>) -> Self {
        let (terms, values, items, integers) = Default::default();
        let (blocks, starts) = (vec![0], vec![0]);
        Self { row_bounds, cuts: 0, blocks, starts, terms, values, items, integers }
    }

    /// Adds a column to the block that is being built. Its `terms` are in the order of their rows.
    pub fn push(&mut self, item: u32, value: Value, terms: impl IntoIterator<Item = Term>) {
        self.terms.extend(terms.into_iter().filter(|&(_, coefficient)| coefficient != 0));
        self.starts.push(self.terms.len());
        self.values.push(value);
        self.items.push(item);
    }

    /// Adds a block that takes one item, or stays empty.
    pub fn push_optional(
        &mut self,
        item: u32,
        value: Value,
        terms: impl IntoIterator<Item = Term>,
    ) {
        self.push(item, value, terms);
        self.push(NO_ITEM, 0, []);
        self.end_block();
    }

    /// Makes a block of the columns since the last one. Without any, there is no solution.
    pub fn end_block(&mut self) {
        self.blocks.push(self.values.len());
    }

    /// Adds an integer column, after which no block can follow. `item` is that of its lowest digit.
    pub fn push_integer(
        &mut self,
        item: u32,
        value: Value,
        terms: impl IntoIterator<Item = Term>,
        integer: Integer,
    ) {
        self.push(item, value, terms);
        self.integers.push(integer);
    }

    /// The integer columns, which other code knows by their positions here.
    pub fn integers(&self) -> &[Integer] {
        &self.integers
    }

    /// Their numbers among all columns.
    pub fn integer_columns(&self) -> Range<usize> {
        self.values.len() - self.integers.len()..self.values.len()
    }

    /// Whether any of them has a term or a choice. Otherwise the blocks are all that matters.
    pub fn has_integers(&self) -> bool {
        let has_terms = self.starts[self.integer_columns().start] < self.terms.len();
        has_terms || self.integers.iter().any(|own| own.bounds[0] < own.bounds[1])
    }

    /// For each row, whether an integer column has a term in it.
    pub fn rows_with_integers(&self) -> Vec<bool> {
        let mut flags = vec![false; self.row_bounds.len()];
        let terms = &self.terms[self.starts[self.integer_columns().start]..];
        terms.iter().for_each(|term| flags[term.0 as usize] = true);
        flags
    }

    /// The least and the most that each integer column adds to the value.
    pub(super) fn integer_values(&self) -> impl Iterator<Item = [Value; 2]> {
        let each = self.values[self.integer_columns()].iter().zip(&self.integers);
        each.map(|(&value, own)| extremes(value, own.bounds))
    }

    /// The lower and upper bound of each row.
    pub fn row_bounds(&self) -> &[[Value; 2]] {
        &self.row_bounds
    }

    /// The number of rows before the cuts.
    pub fn own_rows(&self) -> usize {
        self.row_bounds.len() - self.cuts
    }

    /// The columns of each block.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone {
        self.blocks.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// The columns of one block.
    pub fn block(&self, block: usize) -> Range<usize> {
        self.blocks[block]..self.blocks[block + 1]
    }

    /// A column's coefficients other than zero.
    pub fn terms(&self, column: usize) -> &[Term] {
        &self.terms[self.starts[column]..self.starts[column + 1]]
    }

    /// The number of coefficients other than zero.
    pub fn nonzeros(&self) -> usize {
        self.terms.len()
    }

    /// The value of each column.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// The item that each column stands for.
    pub fn items(&self) -> &[u32] {
        &self.items
    }

    /// The value of the best choice, whatever the rows say.
    pub fn ceiling(&self) -> Value {
        let blocks = self.blocks().filter_map(|block| self.values[block].iter().max());
        blocks.copied().chain(self.integer_values().map(|[_, most]| most)).sum()
    }

    /// The most by which the values of one block or integer column differ.
    pub fn spread(&self) -> Value {
        let spread = |own: &[Value]| Some(own.iter().max()? - own.iter().min()?);
        let blocks = self.blocks().filter_map(|block| spread(&self.values[block]));
        blocks.chain(self.integer_values().map(|[least, most]| most - least)).max().unwrap_or(0)
    }

    /// Whether each block is a choice of two, and most coefficients are 1.
    pub fn is_of_sets(&self) -> bool {
        let ones = || self.terms.iter().filter(|term| term.1 == 1).count();
        self.blocks().all(|block| block.len() <= 2) && 2 * ones() > self.terms.len()
    }

    /// The same program with other bounds.
    pub fn with_row_bounds(&self, row_bounds: Vec<[Value; 2]>) -> Self {
        assert_eq!(row_bounds.len(), self.row_bounds.len());
        Self { row_bounds, ..self.clone() }
    }

    /// The same program with other values.
    pub fn with_values(&self, values: Vec<Value>) -> Self {
        assert_eq!(values.len(), self.values.len());
        Self { values, ..self.clone() }
    }

    /// The same program with further rows, which all its solutions above the cutoff meet.
    pub fn with_cuts(&self, rows: &[Row], watch: &mut Watch) -> Stoppable<Self> {
        let mut added = vec![Vec::new(); self.values.len()];
        for (number, row) in (self.row_bounds.len() as u32..).zip(rows) {
            watch.for_each(&row.terms, |(column, coefficient)| {
                added[column].push((number, coefficient))
            })?;
        }
        let row_bounds =
            self.row_bounds.iter().copied().chain(rows.iter().map(|row| row.row_bounds));
        let (blocks, cuts) = (self.blocks.clone(), self.cuts + rows.len());
        let integers = self.integers.clone();
        let mut program = Self { blocks, cuts, integers, ..Self::new(row_bounds.collect()) };
        for (column, added) in added.into_iter().enumerate() {
            let terms = self.terms(column).iter().copied().chain(added);
            program.push(self.items[column], self.values[column], terms);
            watch.tick(ENTRY_WORK * self.terms(column).len())?;
        }
        Ok(program)
    }

    /// Offers a column of each block as a solution, if it is of use and meets the rows exactly.
    /// The integer columns are at their anchors.
    pub fn offer(&self, columns: impl Iterator<Item = usize> + Clone, reporter: &mut Reporter) {
        self.offer_with(columns, &self.anchors(), reporter);
    }

    /// The same with a level for each integer column, which is within its bounds.
    pub fn offer_with(
        &self,
        columns: impl Iterator<Item = usize> + Clone,
        levels: &[Value],
        reporter: &mut Reporter,
    ) {
        let value = self.value_of(columns.clone(), levels);
        if reporter.would_keep(value)
            && meets(&self.row_bounds, self.terms_of(columns.clone(), levels))
        {
            let items = columns.map(|column| self.items[column]).filter(|&item| item != NO_ITEM);
            let integers = self.integer_columns().zip(&self.integers).zip(levels);
            let spelled =
                integers.flat_map(|((at, own), &level)| digits(level, self.items[at], own.stride));
            reporter
                .offer(value, || items.chain(spelled.filter(|&item| item != NO_ITEM)).collect());
        }
    }

    pub(super) fn anchors(&self) -> Vec<Value> {
        self.integers.iter().map(|own| anchor(own.bounds)).collect()
    }

    /// What some columns of blocks are worth, with the integer columns at `levels`.
    pub(super) fn value_of(&self, columns: impl Iterator<Item = usize>, levels: &[Value]) -> Value {
        let integers =
            self.integer_columns().zip(levels).map(|(at, level)| self.values[at] * level);
        columns.map(|column| self.values[column]).chain(integers).sum()
    }

    /// What they add to the rows.
    pub(super) fn terms_of(
        &self,
        columns: impl Iterator<Item = usize>,
        levels: &[Value],
    ) -> impl Iterator<Item = Term> {
        let integers = self.integer_columns().zip(levels).filter(|(_, level)| **level != 0);
        let integers = integers.flat_map(|(column, &level)| {
            self.terms(column).iter().map(move |&(row, coefficient)| (row, coefficient * level))
        });
        columns.flat_map(|column| self.terms(column)).copied().chain(integers)
    }

    /// Offers the choice of no item, if that is a solution.
    pub fn offer_nothing(&self, reporter: &mut Reporter) {
        let choices = (0..self.blocks().len()).map(|block| self.choice(block, &[]));
        if let Some(columns) = choices.collect::<Option<Vec<_>>>() {
            self.offer(columns.into_iter(), reporter);
        }
    }

    /// A block's first column whose item is in `mask`, or else its empty one.
    pub fn choice(&self, block: usize, mask: &[bool]) -> Option<usize> {
        let chosen = self.block(block).find(|&at| mask.get(self.items[at] as usize) == Some(&true));
        chosen.or_else(|| self.block(block).find(|&at| self.items[at] == NO_ITEM))
    }
}

/// What is left of a row's bounds once `used` is taken off them.
pub(crate) fn less(row_bounds: [Value; 2], used: Value) -> [Value; 2] {
    [0, 1].map(|end| row_bounds[end] - if row_bounds[end] == NO_ROW_BOUNDS[end] { 0 } else { used })
}

/// The bounds of a sum of integers, given those of `divisor` times it.
pub(crate) fn divided(bounds: [Value; 2], divisor: Value) -> [Value; 2] {
    let [lower, upper] = if divisor < 0 { [-bounds[1], -bounds[0]] } else { bounds };
    let down = |bound: Value| match divisor.abs() {
        size if size == 1 || bound == NO_ROW_BOUNDS[1] => bound,
        size => bound.div_euclid(size),
    };
    [-down(-lower), down(upper)]
}

/// What `terms` come to in each of `rows` rows.
pub(crate) fn row_activities(rows: usize, terms: impl Iterator<Item = Term>) -> Vec<Value> {
    let mut totals = vec![0; rows];
    terms.for_each(|(row, coefficient)| totals[row as usize] += coefficient);
    totals
}

/// Whether `terms` keep every row within its bounds.
pub(crate) fn meets(row_bounds: &[[Value; 2]], terms: impl Iterator<Item = Term>) -> bool {
    let mut rows = row_activities(row_bounds.len(), terms).into_iter().zip(row_bounds);
    rows.all(|(total, &[lower, upper])| lower <= total && total <= upper)
}

/// The greatest common divisor of `divisor` and `number`. It is quick when that is `divisor`.
pub(crate) fn common_divisor<T>(mut divisor: T, mut number: T) -> T
where
    T: Copy + Ord + From<i8> + Neg<Output = T> + Rem<Output = T>,
{
    while divisor != 1.into() && number != 0.into() {
        (divisor, number) = (number, divisor % number);
    }
    divisor.max(-divisor)
}
