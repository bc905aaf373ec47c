//! Listing and counting the optima of the flow problems.

use maxfront_core::flow::{Antichains, Closures, Fronts, Optima};
use maxfront_core::graph::NodeId;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, check_nodes, terminals_in};
use crate::memory::for_graph;
use crate::watch::Limits;

/// Yields each optimum as a list of positions in `candidates`.
#[pyclass(module = "maxfront._core")]
pub struct Listing(Box<dyn Optima + Send + Sync>);

#[pymethods]
impl Listing {
    #[getter]
    fn candidates<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<u32>> {
        PyArray1::from_slice(py, self.0.candidates())
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__(&mut self) -> Option<Vec<u32>> {
        self.0.next()
    }
}

#[pyfunction]
pub fn all_closures(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    forbidden: PyReadonlyArray1<NodeId>,
) -> PyResult<Listing> {
    let (graph, forbidden) = (graph.digraph()?, forbidden.as_slice()?);
    check_nodes(graph, forbidden)?;
    let weights = weights.units(graph.nodes())?;
    let closures = Limits::NONE
        .run(py, for_graph(graph), |watch| Closures::new(graph, &weights, forbidden, watch))?;
    Ok(Listing(Box::new(closures)))
}

#[pyfunction]
pub fn all_antichains(py: Python, graph: GraphArg, weights: UnitsArg) -> PyResult<Listing> {
    let graph = graph.digraph()?;
    let weights = weights.units(graph.nodes())?;
    Ok(Listing(Box::new(
        Limits::NONE.run(py, for_graph(graph), |watch| Antichains::new(graph, &weights, watch))?,
    )))
}

fn fronts(
    py: Python,
    graph: GraphArg,
    capacities: UnitsArg,
    terminals: Option<[NodeId; 2]>,
) -> PyResult<Option<Fronts>> {
    let graph = graph.digraph()?;
    let (capacities, terminals) =
        (capacities.units(graph.arcs().len())?, terminals_in(graph, terminals)?);
    Limits::NONE
        .run(py, for_graph(graph), |watch| Fronts::new(graph, &capacities, terminals, watch))
}

#[pyfunction]
pub fn all_fronts(
    py: Python,
    graph: GraphArg,
    capacities: UnitsArg,
    terminals: Option<[NodeId; 2]>,
) -> PyResult<Option<Listing>> {
    Ok(fronts(py, graph, capacities, terminals)?.map(|fronts| Listing(Box::new(fronts))))
}

#[pyfunction]
pub fn front_count_factors(
    py: Python,
    graph: GraphArg,
    capacities: UnitsArg,
    terminals: Option<[NodeId; 2]>,
    limit: Option<u128>,
) -> PyResult<Vec<u64>> {
    let bytes = for_graph(graph.digraph()?);
    match fronts(py, graph, capacities, terminals)? {
        Some(fronts) => Limits::NONE.run(py, bytes, |watch| fronts.count(limit, watch)),
        None => Ok(vec![0]),
    }
}
