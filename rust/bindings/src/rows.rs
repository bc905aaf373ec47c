//! Linear rows and their relaxations, as they cross the boundary.

use maxfront_core::lp::{Relaxed, weighted_rows};
use maxfront_core::number::{MAX_TOTAL, Units};
use maxfront_core::program::{NO_SIDES, Term};
use maxfront_core::search::Value;
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, are_below, value_error};

/// What a search may allocate in one step.
pub const BYTES_PER_TERM: usize = 96;
pub const BYTES_PER_ITEM: usize = 256;

/// Some rows: where each one's terms start, the terms' items and coefficients, and the sides.
#[derive(FromPyObject)]
pub struct Rows<'py>(
    Vec<usize>,
    PyReadonlyArray1<'py, u32>,
    UnitsArg<'py>,
    Vec<[Option<Value>; 2]>,
);

/// [`Rows`] that are sound, and need no interpreter.
pub struct CheckedRows<'a> {
    starts: &'a [usize],
    items: &'a [u32],
    amounts: Units<'a>,
    sides: &'a [[Option<Value>; 2]],
}

impl Rows<'_> {
    pub fn len(&self) -> usize {
        self.3.len().min(self.0.len().saturating_sub(1))
    }

    /// The most that a program takes for them in one step.
    pub fn bytes(groups: &[Self]) -> usize {
        groups.iter().map(|rows| BYTES_PER_TERM * rows.1.len() + BYTES_PER_ITEM * rows.len()).sum()
    }

    /// The bytes of the r-algorithm's matrix over them and `others`.
    pub fn square(groups: &[Self], others: usize) -> usize {
        8 * (others + groups.iter().map(Self::len).sum::<usize>()).pow(2)
    }

    /// As rows over `count` items.
    pub fn checked(&self, count: usize) -> PyResult<CheckedRows<'_>> {
        let Self(starts, items, amounts, sides) = self;
        let items = items.as_slice()?;
        if starts.iter().any(|&start| start > items.len()) || !are_below(items, count) {
            return Err(value_error("the rows are malformed"));
        }
        Ok(CheckedRows { starts, items, amounts: amounts.units(items.len())?, sides })
    }
}

impl CheckedRows<'_> {
    /// Whether the items of `mask` meet them.
    pub fn admit(&self, mask: &[bool]) -> bool {
        self.starts.windows(2).zip(self.sides).all(|(ends, [lower, upper])| {
            let chosen = (ends[0]..ends[1]).filter(|&at| mask[self.items[at] as usize]);
            let total: Value = chosen.map(|at| self.amounts.get(at)).sum();
            lower.is_none_or(|side| side <= total) && upper.is_none_or(|side| total <= side)
        })
    }
}

type Columns = Vec<Vec<Term>>;

/// The sides of all rows, and the terms of each of `count` items.
pub fn by_columns(
    groups: &[CheckedRows],
    count: usize,
    watch: &mut Watch,
) -> Stoppable<(Vec<[Value; 2]>, Columns)> {
    let typical = groups.iter().map(|group| group.items.len()).sum::<usize>() / count.max(1);
    let mut columns: Columns = Vec::with_capacity(count);
    for _ in 0..count {
        columns.push(Vec::with_capacity(typical + 1));
        watch.tick(typical + 1)?;
    }
    let mut all_sides = Vec::new();
    for CheckedRows { starts, items, amounts, sides } in groups {
        for (ends, sides) in starts.windows(2).zip(*sides) {
            for at in ends[0]..ends[1] {
                columns[items[at] as usize].push((all_sides.len() as u32, amounts.get(at)));
                watch.tick(1)?;
            }
            let within = |side: Value| side.clamp(-1 - MAX_TOTAL as Value, MAX_TOTAL as Value + 1);
            all_sides.push([0, 1].map(|end| sides[end].map_or(NO_SIDES[end], within)));
        }
    }
    Ok((all_sides, columns))
}

/// Each item's share and each row's price; or the rows that cannot be met; or `None` if neither.
pub fn relaxed_out(py: Python, relaxed: Relaxed) -> PyResult<Py<PyAny>> {
    match relaxed {
        Relaxed::Optimal { shares, prices } => {
            (shares.into_pyarray(py), prices.into_pyarray(py)).into_py_any(py)
        }
        Relaxed::Infeasible(weights) => weighted_rows(&weights).into_py_any(py),
        Relaxed::Unknown => Ok(py.None()),
    }
}
