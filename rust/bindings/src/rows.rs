//! Linear rows and their relaxations, as they cross the boundary.

use maxfront_core::lp::{Relaxed, weighted_rows};
use maxfront_core::number::MAX_TOTAL;
use maxfront_core::program::{NO_SIDES, Term};
use maxfront_core::search::Value;
use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, value_error};

/// Some rows: where each one's terms start, the terms' items and coefficients, and the sides.
#[derive(FromPyObject)]
pub struct Rows<'py>(
    Vec<usize>,
    PyReadonlyArray1<'py, u32>,
    UnitsArg<'py>,
    Vec<[Option<Value>; 2]>,
);

type Columns = Vec<Vec<Term>>;

/// The sides of all rows, and the terms of each of `count` items.
pub fn by_columns(groups: &[Rows], count: usize) -> PyResult<(Vec<[Value; 2]>, Columns)> {
    let typical =
        groups.iter().map(|group| group.0.last().unwrap_or(&0)).sum::<usize>() / count.max(1);
    let mut columns: Columns = (0..count).map(|_| Vec::with_capacity(typical + 1)).collect();
    let mut all_sides = Vec::new();
    for Rows(starts, items, amounts, sides) in groups {
        let items = items.as_slice()?;
        let amounts = amounts.units(items.len())?;
        for (ends, sides) in starts.windows(2).zip(sides) {
            for at in ends[0]..ends[1] {
                let column = items.get(at).and_then(|&item| columns.get_mut(item as usize));
                let column = column.ok_or_else(|| value_error("the rows are malformed"))?;
                column.push((all_sides.len() as u32, amounts.get(at)));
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
