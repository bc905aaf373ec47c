//! The tokenisers. A fault in a file is raised as `ParseError(line, cause)`.

use maxfront_core::graph::NodeId;
use maxfront_core::text::programs::{Program, lp, mps, opb};
use maxfront_core::text::{self, dimacs, dot, graphs, minelib};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::arrays::arcs_out;
use crate::memory::reserve;
use crate::numbers::{ScaledOut, scaled_out};

pyo3::import_exception!(maxfront._errors, ParseError);

type ArcsOut<'py> = Bound<'py, PyArray2<NodeId>>;
type GraphOut<'py> = (ArcsOut<'py>, ScaledOut<'py>);

/// The bytes that a reader may take for each of its text.
const GROWTH: usize = 6;

/// Reads a text of about `length` bytes.
pub fn parse<T: Send>(
    py: Python,
    length: usize,
    read: impl Send + FnOnce() -> Result<T, text::ParseError>,
) -> PyResult<T> {
    let _reserve = reserve(GROWTH.saturating_mul(length))?;
    py.detach(read).map_err(|error| ParseError::new_err((error.line, error.cause)))
}

#[pyfunction]
pub fn read_dimacs_flow<'py>(
    py: Python<'py>,
    text: &[u8],
) -> PyResult<(usize, ArcsOut<'py>, ScaledOut<'py>, Option<[NodeId; 2]>)> {
    let network = parse(py, text.len(), || dimacs::flow_network(text))?;
    let (arcs, capacities) = (arcs_out(py, network.arcs)?, scaled_out(py, network.capacities)?);
    Ok((network.nodes, arcs, capacities, network.terminals))
}

#[pyfunction]
pub fn read_dimacs_graph<'py>(
    py: Python<'py>,
    text: &[u8],
    most_bare: usize,
) -> PyResult<GraphOut<'py>> {
    graph_out(py, parse(py, text.len(), || graphs::dimacs(text, most_bare))?)
}

type DotOut = (bool, bool, Vec<(String, dot::Attributes)>, Vec<(usize, usize, dot::Attributes)>);

#[pyfunction]
pub fn read_dot(py: Python, text: &str) -> PyResult<DotOut> {
    let graph = parse(py, text.len(), || dot::graph(text))?;
    Ok((graph.is_directed, graph.is_strict, graph.nodes, graph.arcs))
}

#[pyfunction]
pub fn read_metis<'py>(py: Python<'py>, text: &[u8], most_bare: usize) -> PyResult<GraphOut<'py>> {
    graph_out(py, parse(py, text.len(), || graphs::metis(text, most_bare))?)
}

fn graph_out(py: Python<'_>, graph: graphs::WeightedGraph) -> PyResult<GraphOut<'_>> {
    Ok((arcs_out(py, graph.edges)?, scaled_out(py, graph.weights)?))
}

#[derive(IntoPyObject)]
pub struct MineOut<'py> {
    values: ScaledOut<'py>,
    periods: (usize, String),
    limits: Vec<[Option<String>; 2]>,
    users: ArcsOut<'py>,
    amounts: ScaledOut<'py>,
}

#[pyfunction]
pub fn read_minelib<'py>(py: Python<'py>, text: &[u8], kind: &str) -> PyResult<MineOut<'py>> {
    let minelib::Instance { values, periods, limits, users, amounts } =
        parse(py, text.len(), || minelib::instance(text, kind))?;
    let (values, amounts) = (scaled_out(py, values)?, scaled_out(py, amounts)?);
    Ok(MineOut { values, periods, limits, users: arcs_out(py, users)?, amounts })
}

#[pyfunction]
pub fn read_minelib_precedences<'py>(
    py: Python<'py>,
    text: &[u8],
    blocks: usize,
) -> PyResult<ArcsOut<'py>> {
    arcs_out(py, parse(py, text.len(), || minelib::precedences(text, blocks))?)
}

/// The numbers that a text starts with, and where they end.
#[pyfunction]
pub fn read_numbers<'py>(py: Python<'py>, text: &[u8]) -> PyResult<(ScaledOut<'py>, usize)> {
    let (numbers, end) = parse(py, text.len(), || text::numbers::leading(text))?;
    Ok((scaled_out(py, numbers)?, end))
}

/// What `_formats.programs.reading` makes a linear model of. Numbers are positions among the texts.
#[derive(IntoPyObject)]
pub struct ProgramOut<'py> {
    maximize: bool,
    objective: Option<usize>,
    row_names: Bound<'py, PyList>,
    kinds: String,
    sides: Bound<'py, PyArray2<i64>>,
    column_names: Bound<'py, PyList>,
    lines: Bound<'py, PyArray1<u32>>,
    is_integer: Bound<'py, PyArray1<bool>>,
    is_semi: Bound<'py, PyArray1<bool>>,
    bounds: Bound<'py, PyArray2<i64>>,
    entries: Bound<'py, PyArray2<u32>>,
    texts: Vec<String>,
    skipped: Option<(usize, String)>,
}

#[pyfunction]
pub fn read_program<'py>(py: Python<'py>, text: &[u8], format: &str) -> PyResult<ProgramOut<'py>> {
    let read = match format {
        "lp" => lp::read,
        "opb" => opb::read,
        _ => mps::read,
    };
    let Program { maximize, objective, rows, columns, entries, numbers, skipped } =
        parse(py, text.len(), || read(text))?;
    let pairs = |pairs: Vec<[Option<u32>; 2]>| {
        let codes = pairs.as_flattened().iter().map(|code| code.map_or(-1, i64::from));
        PyArray1::from_iter(py, codes).reshape([pairs.len(), 2])
    };
    let count = entries.len();
    Ok(ProgramOut {
        maximize,
        objective,
        row_names: PyList::new(py, rows.iter().map(|row| String::from_utf8_lossy(row.name)))?,
        kinds: rows.iter().map(|row| char::from(row.kind)).collect(),
        sides: pairs(rows.iter().map(|row| row.sides).collect())?,
        column_names: PyList::new(py, columns.iter().map(|own| String::from_utf8_lossy(own.name)))?,
        lines: PyArray1::from_iter(py, columns.iter().map(|column| column.line as u32)),
        is_integer: PyArray1::from_iter(py, columns.iter().map(|column| column.is_integer)),
        is_semi: PyArray1::from_iter(py, columns.iter().map(|column| column.is_semi)),
        bounds: pairs(columns.iter().map(|column| column.bounds).collect())?,
        entries: entries.into_flattened().into_pyarray(py).reshape([count, 3])?,
        texts: numbers,
        skipped: skipped.map(|(line, name)| (line, String::from_utf8_lossy(name).into())),
    })
}
