//! Block models, and schedules of closures.

use maxfront_core::flow;
use maxfront_core::graph::{NodeId, Pattern};
use maxfront_core::linear::FREE;
use maxfront_core::number::{Lexicographic, MAX_TOTAL};
use maxfront_core::schedule::{Schedule, SideRow};
use maxfront_core::search::Value;
use numpy::{PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, arcs_out, are_below, check_nodes, value_error};
use crate::flow::{Solution, preference};
use crate::memory::{for_graph, reserve};
use crate::search::{Outcome, Request};
use crate::watch::Limits;

/// What a step may allocate for each cell.
const BYTES_A_CELL: usize = 50;

/// The shape and the offsets, both as `[z, y, x]`.
#[derive(FromPyObject)]
pub struct PatternArg([usize; 3], Vec<[i32; 3]>);

impl PatternArg {
    /// The number of cells, among which `some` must be.
    fn checked(&self, some: &[NodeId]) -> PyResult<usize> {
        let cells = Pattern::is_sound(self.0, &self.1).then(|| self.0.iter().product());
        cells
            .filter(|&own| are_below(some, own))
            .ok_or_else(|| value_error("the pattern is malformed"))
    }
}

#[pyfunction]
pub fn ultimate_pit(
    py: Python,
    pattern: PatternArg,
    weights: UnitsArg,
    forbidden: PyReadonlyArray1<NodeId>,
    largest: bool,
    limits: Limits,
) -> PyResult<Solution> {
    let forbidden = forbidden.as_slice()?;
    let weights = weights.units(pattern.checked(forbidden)?)?;
    let solved = limits.run(py, BYTES_A_CELL * weights.len(), |watch| {
        let pattern = Pattern::new(pattern.0, &pattern.1, watch)?;
        flow::ultimate_pit(&pattern, &weights, forbidden, preference(largest), watch)
    });
    Solution::new(py, solved?)
}

#[pyfunction]
pub fn arcs_among_cells<'py>(
    py: Python<'py>,
    pattern: PatternArg,
    cells: PyReadonlyArray1<NodeId>,
) -> PyResult<Bound<'py, PyArray2<NodeId>>> {
    let cells = cells.as_slice()?;
    let arcs = Limits::NONE.run(py, 16 * pattern.checked(cells)?, |watch| {
        Pattern::new(pattern.0, &pattern.1, watch)?.arcs_among(cells, watch)
    });
    arcs_out(py, arcs?)
}

#[pyfunction]
pub fn arcs_among_nodes<'py>(
    py: Python<'py>,
    graph: GraphArg,
    nodes: PyReadonlyArray1<NodeId>,
) -> PyResult<Bound<'py, PyArray2<NodeId>>> {
    let (graph, nodes) = (graph.digraph()?, nodes.as_slice()?);
    check_nodes(graph, nodes)?;
    arcs_out(py, Limits::NONE.run(py, for_graph(graph), |_| Ok(graph.arcs_among(nodes)))?)
}

/// Its period, its nodes, their amounts and its bounds.
#[derive(FromPyObject)]
pub struct SideRowArg<'py>(usize, PyReadonlyArray1<'py, NodeId>, UnitsArg<'py>, [Option<Value>; 2]);

/// In `start`, the number of periods stands for none.
#[pyfunction]
pub fn solve_schedule(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    factors: Vec<Value>,
    rows: Vec<SideRowArg>,
    start: Option<PyReadonlyArray1<u32>>,
    request: Request,
) -> PyResult<Outcome> {
    let (graph, start) = (graph.digraph()?, start.as_ref().map(|own| own.as_slice()).transpose()?);
    let weights = weights.units(graph.nodes())?;
    let swings =
        factors.iter().zip(factors.iter().skip(1).chain([&0])).map(|(a, b)| a.abs_diff(*b));
    let total = swings.fold(0, u128::saturating_add).saturating_mul(weights.total());
    if total > MAX_TOTAL
        || factors.len().saturating_mul(graph.nodes() + graph.arcs().len()) > u32::MAX as usize / 2
        || rows.iter().any(|own| own.0 >= factors.len())
        || start.is_some_and(|own| own.len() != graph.nodes())
    {
        return Err(value_error("the schedule is malformed"));
    }
    let terms: usize = rows.iter().map(|own| own.1.as_array().len()).sum();
    let bytes = 2 * factors.len() * for_graph(graph) + 100 * terms;
    let reserved = reserve(bytes)?;
    let amounts =
        |row: &SideRowArg| Ok(Vec::from_iter(row.2.units(row.1.as_array().len())?.iter()));
    let amounts = rows.iter().map(amounts).collect::<PyResult<Vec<_>>>()?;
    let mut periods = vec![Vec::new(); factors.len()];
    for (SideRowArg(period, nodes, _, bounds), amounts) in rows.iter().zip(&amounts) {
        let (nodes, bounds) = (nodes.as_slice()?, [0, 1].map(|at| bounds[at].unwrap_or(FREE[at])));
        check_nodes(graph, nodes)?;
        periods[*period].push(SideRow { nodes, amounts, bounds });
    }
    let schedule = Schedule { graph, weights: weights.iter().collect(), factors, periods };
    drop(reserved);
    let (controller, no_values) = (request.controller(Lexicographic::default())?, [][..].into());
    let mut is_feasible = true;
    let outcome = request.search(py, controller, &no_values, bytes, |_, controller, watch| {
        schedule.solve(start, &mut is_feasible, controller, watch)
    })?;
    Ok(outcome.with_start(is_feasible))
}
