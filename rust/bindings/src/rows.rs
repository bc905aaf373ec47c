//! Linear rows and their relaxations, as they cross the boundary.

use maxfront_core::linear::Row;
use maxfront_core::mip::lp::{Relaxed, weighted_rows};
use maxfront_core::mip::{NO_ROW_BOUNDS, Term};
use maxfront_core::number::{MAX_TOTAL, Units};
use maxfront_core::search::Value;
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, are_below, value_error};

/// What a search may allocate in one step.
pub const BYTES_PER_TERM: usize = 96;
pub const BYTES_PER_ITEM: usize = 256;

/// Some rows: where each one's terms start, the terms' items and coefficients, and the bounds.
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
    coefficients: Units<'a>,
    row_bounds: &'a [[Option<Value>; 2]],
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
        let Self(starts, items, coefficients, row_bounds) = self;
        let items = items.as_slice()?;
        if starts.iter().any(|&start| start > items.len()) || !are_below(items, count) {
            return Err(value_error("the rows are malformed"));
        }
        Ok(CheckedRows {
            starts,
            items,
            coefficients: coefficients.units(items.len())?,
            row_bounds,
        })
    }
}

impl CheckedRows<'_> {
    /// Each of them, without a copy.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.starts.windows(2).zip(self.row_bounds).map(|(ends, &bounds)| {
            let terms = ends[0]..ends[1].max(ends[0]);
            let coefficients = match &self.coefficients {
                Units::Narrow(all) => Units::Narrow(all[terms.clone()].into()),
                Units::Wide(all) => Units::Wide(all[terms.clone()].into()),
            };
            Row { columns: self.items[terms].into(), coefficients, bounds: bounds_in(bounds) }
        })
    }

    /// Whether the items of `mask` meet them.
    pub fn admit(&self, mask: &[bool]) -> bool {
        self.starts.windows(2).zip(self.row_bounds).all(|(ends, [lower, upper])| {
            let chosen = (ends[0]..ends[1]).filter(|&at| mask[self.items[at] as usize]);
            let total: Value = chosen.map(|at| self.coefficients.get(at)).sum();
            lower.is_none_or(|row_bound| row_bound <= total)
                && upper.is_none_or(|row_bound| total <= row_bound)
        })
    }
}

/// Bounds of which either may be missing, or beyond every total.
pub fn bounds_in(bounds: [Option<Value>; 2]) -> [Value; 2] {
    let within = |bound: Value| bound.clamp(-1 - MAX_TOTAL as Value, MAX_TOTAL as Value + 1);
    [0, 1].map(|end| bounds[end].map_or(NO_ROW_BOUNDS[end], within))
}

type Columns = Vec<Vec<Term>>;

/// The bounds of all rows, and the terms of each of `count` items.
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
    let mut all_row_bounds = Vec::new();
    for CheckedRows { starts, items, coefficients, row_bounds } in groups {
        for (ends, row_bounds) in starts.windows(2).zip(*row_bounds) {
            for at in ends[0]..ends[1] {
                columns[items[at] as usize]
                    .push((all_row_bounds.len() as u32, coefficients.get(at)));
                watch.tick(1)?;
            }
            all_row_bounds.push(bounds_in(*row_bounds));
        }
    }
    Ok((all_row_bounds, columns))
}

/// Each item's LP value and each row's dual; or the rows that cannot be met; or `None` if neither.
pub fn relaxed_out(py: Python, relaxed: Relaxed) -> PyResult<Py<PyAny>> {
    match relaxed {
        Relaxed::Optimal { lp_values, duals } => {
            (lp_values.into_pyarray(py), duals.into_pyarray(py)).into_py_any(py)
        }
        Relaxed::Infeasible(weights) => weighted_rows(&weights).into_py_any(py),
        Relaxed::Unknown => Ok(py.None()),
    }
}
