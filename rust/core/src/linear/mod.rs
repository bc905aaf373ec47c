//! Any linear model with integer columns, from its rows to the searches that suit it.
//!
//! Its continuous columns are put on a [grid](grid), so that all are integers. Then [bounds](bounds) are
//! derived, those that are still [too wide](wide) are dealt with, and the [structure](structure) of what
//! is left decides who searches it.

mod bounds;
mod grid;
mod network;
pub mod precedence;
mod proximity;
mod ratio;
mod rays;
mod relax;
mod start;
pub mod structure;
mod wide;

pub use grid::{OffGrid, grid, on_grid};
pub use ratio::Ratio;
pub use relax::{Relaxation, relax};
pub use wide::{Ending, solve, split};

use std::borrow::Cow;

use crate::mip::learning::{Formula, TooLarge};
use crate::mip::{DIGITS, NO_ROW_BOUNDS, Term, anchor, digits};
use crate::number::{Amount, Lexicographic, MAX_TOTAL, Units};
use crate::search::{Reporter, Value};

/// The bounds of a row or a column that has none.
pub const FREE: [Value; 2] = NO_ROW_BOUNDS;
/// The most columns of a model, so that every digit of each has an item.
pub const MAX_COLUMNS: usize = (u32::MAX / DIGITS / 2) as usize;

/// A row, which has each column once at most.
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// Those of its terms.
    pub columns: Cow<'a, [u32]>,
    /// The same.
    pub coefficients: Units<'a>,
    /// Its lower and upper bound.
    pub bounds: [Value; 2],
}

impl<'a> Row<'a> {
    /// The sum of some columns. `ones` is at least as long.
    pub fn sum(columns: &'a [u32], ones: &'a [i64], bounds: [Value; 2]) -> Self {
        Self { columns: columns.into(), coefficients: ones[..columns.len()].into(), bounds }
    }

    /// From columns and their coefficients.
    pub fn of(terms: impl Iterator<Item = (usize, Value)>, bounds: [Value; 2]) -> Self {
        let (columns, coefficients): (Vec<_>, Vec<_>) =
            terms.map(|(column, coefficient)| (column as u32, coefficient)).unzip();
        Self { columns: columns.into(), coefficients: Units::Wide(coefficients.into()), bounds }
    }

    fn borrowed(&self) -> Row<'_> {
        let (columns, coefficients) = (self.columns[..].into(), self.coefficients.borrowed());
        Row { columns, coefficients, bounds: self.bounds }
    }

    /// The columns and their coefficients, other than zero.
    fn terms(&self) -> impl Iterator<Item = (usize, Value)> + Clone {
        let terms = self.columns.iter().enumerate();
        terms.map(|(at, &own)| (own as usize, self.coefficients.get(at))).filter(|term| term.1 != 0)
    }
}

/// Maximises the sum of the values times the levels.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    /// In any order.
    pub rows: &'a [Row<'a>],
    /// Of each column.
    pub values: &'a [Value],
    /// For each continuous column, about how many steps of its grid make one of the user's units. That is a
    /// power of two, and for any other column there is none.
    pub fineness: &'a [Option<Value>],
    /// Of each column.
    pub bounds: Vec<[Value; 2]>,
}

impl Model<'_> {
    /// The number of columns.
    fn count(&self) -> usize {
        self.values.len()
    }

    fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.columns.len()).sum()
    }

    /// The rows and coefficients of each column.
    fn by_columns(&self) -> Vec<Vec<Term>> {
        let mut columns = vec![Vec::new(); self.count()];
        for (at, row) in (0..).zip(self.rows) {
            row.terms().for_each(|(column, coefficient)| columns[column].push((at, coefficient)));
        }
        columns
    }

    fn anchors(&self) -> Vec<Value> {
        self.bounds.iter().map(|&bounds| anchor(bounds)).collect()
    }

    fn is_continuous(&self, column: usize) -> bool {
        self.fineness[column].is_some()
    }

    /// The items of the integer columns lie below this, if several solutions are kept.
    pub fn distinct_items(count: usize) -> u32 {
        DIGITS * count as u32
    }

    /// The item of a column's lowest digit, in a search that keeps so many solutions.
    fn item(&self, column: usize, keep: usize) -> u32 {
        let is_apart = keep > 1 && self.is_continuous(column);
        column as u32 + if is_apart { Self::distinct_items(self.count()) } else { 0 }
    }

    /// The items that spell a column's level.
    fn digits(
        &self,
        column: usize,
        level: Value,
        keep: usize,
    ) -> impl Iterator<Item = u32> + use<> {
        digits(level, self.item(column, keep), self.count() as u32)
    }

    /// Offers a level for each column, whatever the rows say.
    pub fn offer(&self, levels: &[Value], keep: usize, reporter: &mut Reporter) {
        let each = levels.iter().copied().enumerate();
        let items = each.flat_map(|(column, level)| self.digits(column, level, keep));
        if let Some(value) = total(self.values.iter().copied().enumerate(), levels) {
            reporter.offer(value, || items.collect());
        }
    }

    /// The same over 0-1 variables. The columns from `written` on are constants.
    pub fn formula(&self, written: usize) -> Result<Formula, TooLarge> {
        let rows = self.rows.iter().map(|row| (row.terms(), row.bounds));
        Formula::new((self.values, &self.bounds), written, rows)
    }

    /// Whether these levels meet all bounds and rows.
    pub fn admits(&self, levels: &[Value]) -> bool {
        let is_within = |level: Value, [lower, upper]: [Value; 2]| lower <= level && level <= upper;
        let is_met =
            |row: &Row| total(row.terms(), levels).is_some_and(|own| is_within(own, row.bounds));
        levels.iter().zip(&self.bounds).all(|(&level, &bounds)| is_within(level, bounds))
            && self.rows.iter().all(is_met)
    }

    /// Keeps the solutions in which no column of `forbidden` is above 0, and some columns are within `narrower`
    /// bounds. Returns `false` if that leaves a column no level.
    pub fn restrict(&mut self, forbidden: &[u32], narrower: &[(u32, [Value; 2])]) -> bool {
        let zeros = forbidden.iter().map(|&at| (at, [FREE[0], 0]));
        for (at, [lower, upper]) in zeros.chain(narrower.iter().copied()) {
            let bounds = &mut self.bounds[at as usize];
            *bounds = [bounds[0].max(lower), bounds[1].min(upper)];
        }
        self.bounds.iter().all(|[lower, upper]| lower <= upper)
    }

    /// With bounds that also hold some further solutions.
    pub fn hull(&self, solutions: &[Vec<Value>]) -> Self {
        let mut hull = self.clone();
        for (column, &level) in solutions.iter().flat_map(|levels| levels.iter().enumerate()) {
            let bounds = &mut hull.bounds[column];
            *bounds = [bounds[0].min(level), bounds[1].max(level)];
        }
        hull
    }

    /// Smaller values that rank all solutions alike, if the values are lexicographic weights.
    pub fn lexicographic(&self, are_rounded: bool) -> Option<(Lexicographic, Vec<Value>)> {
        // Each column that is not 0-1 adds a number for the most that it can be worth.
        let reaches = self.bounds.iter().map(|own| own[1].max(-own[0])).enumerate();
        let wide: Vec<_> =
            reaches.filter(|&(at, reach)| reach > 1 && self.values[at] != 0).collect();
        let most = wide.iter().map(|&(at, reach)| self.values[at].checked_mul(reach));
        let numbers =
            self.values.iter().map(|&value| Some(value)).chain(most).collect::<Option<_>>()?;
        let numbers = Some(i128::units(numbers)).filter(|own| own.total() <= MAX_TOTAL)?;
        let (lexicographic, small) = Lexicographic::of(&numbers, are_rounded)?;
        let mut each = wide.iter().zip(self.count()..);
        each.all(|(&(at, reach), most)| small.get(at).checked_mul(reach) == Some(small.get(most)))
            .then(|| (lexicographic, small.iter().take(self.count()).collect()))
    }

    /// The column that adds most to a sum which may be too large to compute, if there is such a sum.
    fn too_large(&self) -> Option<usize> {
        let reaches: Vec<_> =
            self.bounds.iter().map(|own| own[1].max(-own[0]).max(0) as u128).collect();
        let excess = |terms: &mut dyn Iterator<Item = (usize, Value)>| {
            let sizes = terms.map(|(at, own)| (reaches[at].saturating_mul(own.unsigned_abs()), at));
            let add = |(total, most): (u128, _), own: (u128, _)| {
                (total.saturating_add(own.0), own.max(most))
            };
            let (total, most) = sizes.fold((0, (0, 0)), add);
            (total > MAX_TOTAL).then_some(most.1)
        };
        let are_short = reaches.iter().all(|&reach| reach <= u32::MAX.into());
        let is_safe = |row: &&Row| {
            are_short && matches!(row.coefficients, Units::Narrow(_)) && row.columns.len() < 1 << 28
        };
        let mut rows = self.rows.iter().filter(|row| !is_safe(row));
        let in_rows = rows.find_map(|row| excess(&mut row.terms()));
        let alone = || reaches.iter().position(|&reach| reach > MAX_TOTAL);
        in_rows.or_else(|| excess(&mut self.values.iter().copied().enumerate())).or_else(alone)
    }
}

/// Those of two bounds that are not missing.
fn finite(bounds: [Value; 2]) -> impl Iterator<Item = Value> {
    bounds.into_iter().zip(FREE).filter(|(bound, none)| bound != none).map(|(bound, _)| bound)
}

/// What `terms` come to at `levels`, unless that is too large.
fn total(mut terms: impl Iterator<Item = (usize, Value)>, levels: &[Value]) -> Option<Value> {
    let add = |sum: Value, (at, own): (usize, Value)| sum.checked_add(own.checked_mul(levels[at])?);
    terms.try_fold(0, add).filter(|sum| sum.unsigned_abs() <= MAX_TOTAL)
}
