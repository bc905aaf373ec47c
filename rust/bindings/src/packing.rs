//! Paired antichains, packings and cliques.

use maxfront_core::graph::NodeId;
use maxfront_core::packing::{self, Goal, Selection};
use maxfront_core::paired::{PairedAntichain, PairedMethod};
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, arcs_in, arcs_out, check_nodes};
use crate::memory::for_graph;
use crate::search::{Items, Outcome, Request};
use crate::watch::Limits;

#[pyfunction]
pub fn paired_antichain(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    forbidden: PyReadonlyArray1<NodeId>,
    pairs: PyReadonlyArray2<NodeId>,
    method: &str,
    request: Request,
) -> PyResult<Outcome> {
    let (graph, forbidden, pairs) = (graph.digraph()?, forbidden.as_slice()?, arcs_in(&pairs)?);
    check_nodes(graph, forbidden)?;
    check_nodes(graph, pairs.as_flattened())?;
    let values = weights.units(graph.nodes())?;
    let method = match method {
        "heuristic" => PairedMethod::Heuristic,
        "lagrangian" => PairedMethod::Lagrangian,
        _ => PairedMethod::Subgradient,
    };
    let admits = &|mask: &[bool]| PairedAntichain::admits(graph, pairs, mask);
    let items = Items { values, forbidden, admits, bytes: 2 * for_graph(graph) };
    request.run(py, items, |job, controller, watch| {
        let problem = PairedAntichain::new(graph, job.values, forbidden, pairs, watch)?;
        if job.splits(|count| problem.split(count, controller, watch).map(Some))? {
            return Ok(());
        }
        problem.solve(method, controller, watch)
    })
}

#[pyfunction]
pub fn packing_or_clique(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    forbidden: PyReadonlyArray1<NodeId>,
    is_clique: bool,
    request: Request,
) -> PyResult<Outcome> {
    let (graph, forbidden) = (graph.digraph()?, forbidden.as_slice()?);
    check_nodes(graph, forbidden)?;
    let values = weights.units(graph.nodes())?;
    let goal = if is_clique { Goal::Clique } else { Goal::Packing };
    let admits = &|mask: &[bool]| goal.admits(graph, mask);
    let items = Items { values, forbidden, admits, bytes: 2 * for_graph(graph) };
    request.run(py, items, |job, controller, watch| {
        let problem = Selection::new(graph, job.values, forbidden, goal, watch)?;
        if job.splits(|count| problem.split(count, controller, watch))? {
            return Ok(());
        }
        problem.solve(controller, watch)
    })
}

type Arcs<'py> = Bound<'py, PyArray2<NodeId>>;

#[pyfunction]
pub fn orient<'py>(
    py: Python<'py>,
    graph: GraphArg,
    limits: Limits,
) -> PyResult<(Arcs<'py>, Arcs<'py>)> {
    let graph = graph.digraph()?;
    let orientation = limits.run(py, for_graph(graph), |watch| packing::orient(graph, watch))?;
    Ok((arcs_out(py, orientation.arcs)?, arcs_out(py, orientation.pairs)?))
}
