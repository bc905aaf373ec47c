//! Paired antichains, packings and cliques.

use maxfront_core::graph::NodeId;
use maxfront_core::packing::{self, Goal, Selection};
use maxfront_core::paired::{PairedAntichain, PairedMethod};
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, arcs_in, arcs_out, check_nodes};
use crate::search::{Outcome, Request};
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
    let weights = weights.units(graph.nodes())?;
    let method = match method {
        "heuristic" => PairedMethod::Heuristic,
        "lagrangian" => PairedMethod::Lagrangian,
        _ => PairedMethod::Subgradient,
    };
    request.run(py, graph.nodes(), |job, controller, watch| {
        let problem = PairedAntichain::new(graph, &weights, forbidden, pairs, watch)?;
        job.start(|mask| problem.offer(mask, controller));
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
    let weights = weights.units(graph.nodes())?;
    let goal = if is_clique { Goal::Clique } else { Goal::Packing };
    request.run(py, graph.nodes(), |job, controller, watch| {
        let problem = Selection::new(graph, &weights, forbidden, goal, watch)?;
        job.start(|mask| problem.offer(mask, controller));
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
    let orientation = limits.run(py, |watch| packing::orient(graph, watch))?;
    Ok((arcs_out(py, orientation.arcs)?, arcs_out(py, orientation.pairs)?))
}
