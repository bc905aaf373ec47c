//! Graphs and exact numbers as they cross the boundary.
//!
//! Inputs are borrowed, not copied: they are the private, read-only arrays of a problem.

use maxfront_core::flow::Terminals;
use maxfront_core::graph::{Digraph, NodeId};
use maxfront_core::number::{MAX_TOTAL, Units};
use numpy::PyUntypedArrayMethods;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::memory::reserve;

/// The number of nodes, and an `(m, 2)` array of arcs.
#[derive(FromPyObject)]
pub struct GraphArg<'py>(usize, PyReadonlyArray2<'py, NodeId>);

impl GraphArg<'_> {
    pub fn digraph(&self) -> PyResult<Digraph<'_>> {
        Digraph::new(self.0, arcs_in(&self.1)?).map_err(value_error)
    }
}

/// An `int64` array, or a sequence of Python integers.
#[derive(FromPyObject)]
pub enum UnitsArg<'py> {
    Narrow(PyReadonlyArray1<'py, i64>),
    Wide(#[pyo3(from_py_with = listed)] Vec<i128>),
}

/// A Python sequence, if there is room for it.
pub fn listed<'py, T: FromPyObjectOwned<'py>>(items: &Bound<'py, PyAny>) -> PyResult<Vec<T>> {
    let _reserve = reserve(2 * size_of::<T>() * items.len()?)?;
    items.extract()
}

impl UnitsArg<'_> {
    /// The numbers, of which there must be `len`.
    pub fn units(&self, len: usize) -> PyResult<Units<'_>> {
        let units = match self {
            Self::Narrow(array) => Units::Narrow(array.as_slice()?.into()),
            Self::Wide(values) => Units::Wide(values.into()),
        };
        if units.len() != len || matches!(units, Units::Wide(_)) && units.total() > MAX_TOTAL {
            return Err(value_error(format_args!("expected {len} numbers with a bounded total")));
        }
        Ok(units)
    }
}

pub fn check_nodes(graph: Digraph, nodes: &[NodeId]) -> PyResult<()> {
    match nodes.iter().find(|&&node| node as usize >= graph.nodes()) {
        Some(node) => Err(value_error(format_args!("there is no node {node}"))),
        None => Ok(()),
    }
}

pub fn terminals_in(graph: Digraph, ends: Option<[NodeId; 2]>) -> PyResult<Option<Terminals>> {
    check_nodes(graph, ends.as_slice().as_flattened())?;
    Ok(ends.map(|[source, sink]| Terminals { source, sink }))
}

pub fn arcs_in<'a>(array: &'a PyReadonlyArray2<NodeId>) -> PyResult<&'a [[NodeId; 2]]> {
    // `as_slice` alone would accept Fortran order, and scramble the arcs.
    if !array.is_c_contiguous() || array.shape()[1] != 2 {
        return Err(value_error("expected a C-contiguous array of two columns"));
    }
    Ok(array.as_slice()?.as_chunks().0)
}

pub fn arcs_out(py: Python<'_>, arcs: Vec<[NodeId; 2]>) -> PyResult<Bound<'_, PyArray2<NodeId>>> {
    let count = arcs.len();
    arcs.into_flattened().into_pyarray(py).reshape([count, 2])
}

/// An `int64` array, or an object array where NumPy has no type wide enough.
pub fn units_out<'py>(py: Python<'py>, units: Units) -> PyResult<Bound<'py, PyAny>> {
    let _reserve = reserve(16 * units.len() * usize::from(matches!(units, Units::Wide(_))))?;
    let narrow = match units {
        Units::Narrow(values) => values.into_owned(),
        Units::Wide(values) => match values.iter().map(|&value| value.try_into()).collect() {
            Ok(narrow) => narrow,
            Err(_) => {
                let objects = values.iter().map(|value| value.into_py_any(py));
                return Ok(objects.collect::<PyResult<Vec<_>>>()?.into_pyarray(py).into_any());
            }
        },
    };
    Ok(narrow.into_pyarray(py).into_any())
}

/// An array of `count` zeros, in memory from this module's allocator.
#[pyfunction]
pub fn zeros(py: Python<'_>, count: usize) -> PyResult<Bound<'_, PyArray1<i64>>> {
    let _reserve = reserve(count.saturating_mul(8))?;
    Ok(vec![0; count].into_pyarray(py))
}

pub fn value_error(cause: impl ToString) -> PyErr {
    PyValueError::new_err(cause.to_string())
}

/// Whether all `ids` are positions among `count` things.
pub fn are_below(ids: &[u32], count: usize) -> bool {
    ids.iter().copied().max().is_none_or(|last| (last as usize) < count)
}
