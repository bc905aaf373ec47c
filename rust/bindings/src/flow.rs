//! Fronts, closures and antichains, and their duals.

use maxfront_core::flow::{
    self, AntichainMethod, ArcFlow, Cover, Covered, Front, Method, MinFlow, Prefer,
};
use maxfront_core::graph::{Adjacency, Components, Direction};
use maxfront_core::graph::{Condensation, NodeId};
use maxfront_core::number::Amount;
use maxfront_core::watch::Watch;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{
    GraphArg, UnitsArg, arcs_out, check_nodes, terminals_in, units_out, value_error,
};
use crate::memory::{for_graph, reserve};
use crate::watch::{Limits, stop_reason, stopped};

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// A set of nodes, with the flow that bounds all others.
#[pyclass(frozen, get_all, module = "maxfront._core")]
pub struct Solution {
    members: Py<PyArray1<bool>>,
    value: i128,
    bound: i128,
    flow_arcs: Option<Py<PyArray2<NodeId>>>,
    flow_amounts: Py<PyAny>,
    stop_reason: &'static str,
}

impl Solution {
    pub fn new(py: Python, solution: flow::Solution) -> PyResult<Self> {
        let flow_arcs = solution.flow.arcs.map(|arcs| arcs_out(py, arcs)).transpose()?;
        Ok(Self {
            members: solution.members.into_pyarray(py).unbind(),
            value: solution.value,
            bound: solution.bound,
            flow_arcs: flow_arcs.map(Bound::unbind),
            flow_amounts: units_out(py, solution.flow.amounts)?.unbind(),
            stop_reason: stop_reason(solution.stop),
        })
    }
}

#[derive(IntoPyObject)]
pub enum FrontOut<'py> {
    Found((Array<'py, bool>, Solution)),
    Blocked(Vec<NodeId>),
}

/// A flow with its dual set, a set that admits none, or a flow with a path that lowers it for ever.
#[derive(IntoPyObject)]
pub enum MinFlowOut<'py> {
    Found(Solution),
    Infeasible((Array<'py, bool>, bool)),
    Unbounded((Bound<'py, PyAny>, Vec<NodeId>)),
}

pub fn preference(largest: bool) -> Prefer {
    if largest { Prefer::Largest } else { Prefer::Smallest }
}

fn flow_method(layered: bool) -> Method {
    if layered { Method::Layered } else { Method::Pseudoflow }
}

#[pyfunction]
pub fn max_closure(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    forbidden: PyReadonlyArray1<NodeId>,
    largest: bool,
    limits: Limits,
) -> PyResult<Solution> {
    let (graph, forbidden) = (graph.digraph()?, forbidden.as_slice()?);
    check_nodes(graph, forbidden)?;
    let (weights, prefer) = (weights.units(graph.nodes())?, preference(largest));
    let solved = limits.run(py, for_graph(graph), |watch| {
        flow::max_closure(graph, &weights, forbidden, prefer, watch)
    });
    Solution::new(py, solved?)
}

#[pyfunction]
pub fn max_antichain(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    method: &str,
    largest: bool,
    limits: Limits,
) -> PyResult<Solution> {
    let graph = graph.digraph()?;
    let (weights, prefer) = (weights.units(graph.nodes())?, preference(largest));
    let method = match method {
        "front" => AntichainMethod::Front,
        "labelling" => AntichainMethod::Labelling,
        _ => AntichainMethod::Pseudoflow,
    };
    Solution::new(
        py,
        limits.run(py, for_graph(graph), |watch| {
            flow::max_antichain(graph, &weights, method, prefer, watch)
        })?,
    )
}

#[pyfunction]
pub fn max_front<'py>(
    py: Python<'py>,
    graph: GraphArg,
    capacities: UnitsArg,
    terminals: Option<[NodeId; 2]>,
    layered: bool,
    largest: bool,
    limits: Limits,
) -> PyResult<FrontOut<'py>> {
    let graph = graph.digraph()?;
    let (capacities, terminals) =
        (capacities.units(graph.arcs().len())?, terminals_in(graph, terminals)?);
    let (method, prefer) = (flow_method(layered), preference(largest));
    let solve =
        |watch: &mut Watch| flow::max_front(graph, &capacities, terminals, method, prefer, watch);
    Ok(match limits.run(py, for_graph(graph), solve)? {
        Front::Found { arcs, side } => {
            FrontOut::Found((arcs.into_pyarray(py), Solution::new(py, side)?))
        }
        Front::Blocked(path) => FrontOut::Blocked(path),
    })
}

#[pyfunction]
pub fn min_flow<'py>(
    py: Python<'py>,
    graph: GraphArg,
    lower: UnitsArg,
    upper: Option<UnitsArg>,
    terminals: Option<[NodeId; 2]>,
    layered: bool,
    limits: Limits,
) -> PyResult<MinFlowOut<'py>> {
    let graph = graph.digraph()?;
    let lower = lower.units(graph.arcs().len())?;
    let upper = upper.as_ref().map(|upper| upper.units(lower.len())).transpose()?;
    let (terminals, method) = (terminals_in(graph, terminals)?, flow_method(layered));
    let solve =
        |watch: &mut Watch| flow::min_flow(graph, &lower, upper.as_ref(), terminals, method, watch);
    Ok(match limits.run(py, for_graph(graph), solve)? {
        MinFlow::Found { flow, value, side, bound, stop } => {
            let flow = ArcFlow { arcs: None, amounts: flow };
            MinFlowOut::Found(Solution::new(
                py,
                flow::Solution { members: side, value, bound, flow, stop },
            )?)
        }
        MinFlow::Infeasible { nodes, overdrawn } => {
            MinFlowOut::Infeasible((nodes.into_pyarray(py), overdrawn))
        }
        MinFlow::Unbounded { flow, path } => MinFlowOut::Unbounded((units_out(py, flow)?, path)),
    })
}

/// The nodes of the paths end to end, where each path ends, the arcs used, and the witness; or else the
/// nodes that the source reaches.
#[derive(IntoPyObject)]
pub enum CoverOut<'py> {
    Found((Array<'py, NodeId>, Array<'py, usize>, Array<'py, bool>, Array<'py, bool>)),
    Unreachable(Array<'py, bool>),
}

#[pyfunction]
pub fn min_path_cover<'py>(
    py: Python<'py>,
    graph: GraphArg,
    cover: &str,
    disjoint: bool,
    source: Option<NodeId>,
    limits: Limits,
) -> PyResult<CoverOut<'py>> {
    let graph = graph.digraph()?;
    check_nodes(graph, source.as_slice())?;
    let cover = match (cover, disjoint) {
        ("nodes", true) if source.is_none() => Cover::NodesOnce,
        ("nodes", false) => Cover::Nodes,
        ("arcs", false) => Cover::Arcs,
        ("acyclic_arcs", false) => Cover::AcyclicArcs,
        _ => return Err(value_error("there is no such cover")),
    };
    let solve = |watch: &mut Watch| flow::min_path_cover(graph, cover, source, watch);
    Ok(match limits.run(py, for_graph(graph), solve)? {
        Covered::Found(cover) => {
            let (used, witness) = (cover.used.into_pyarray(py), cover.witness.into_pyarray(py));
            CoverOut::Found((
                cover.nodes.into_pyarray(py),
                cover.ends.into_pyarray(py),
                used,
                witness,
            ))
        }
        Covered::Unreachable(reached) => CoverOut::Unreachable(reached.into_pyarray(py)),
    })
}

#[pyfunction]
pub fn first_arc_on_a_cycle(py: Python, graph: GraphArg) -> PyResult<Option<usize>> {
    let graph = graph.digraph()?;
    let parts = Limits::NONE.run(py, for_graph(graph), |watch| Condensation::new(graph, watch))?;
    Ok(graph.arcs().iter().position(|&arc| parts.on_cycle(arc)))
}

#[pyfunction]
pub fn flow_per_arc<'py>(
    py: Python<'py>,
    graph: GraphArg,
    carrying: GraphArg,
    amounts: UnitsArg,
) -> PyResult<Bound<'py, PyAny>> {
    let _reserve = reserve(2 * for_graph(graph.digraph()?))?;
    let (graph, arcs) = (graph.digraph()?, carrying.digraph()?.arcs().to_vec());
    check_nodes(graph, arcs.as_flattened())?;
    let narrow = matches!(amounts, UnitsArg::Narrow(_));
    let flow = ArcFlow { amounts: amounts.units(arcs.len())?, arcs: Some(arcs) };
    let spread = py.detach(|| match narrow {
        true => flow.per_arc(graph, &mut Watch::default()).map(i64::units),
        false => flow.per_arc(graph, &mut Watch::default()).map(i128::units),
    });
    units_out(py, spread.map_err(stopped)?)
}

/// The strong component of each node.
#[pyfunction]
pub fn strong_components<'py>(
    py: Python<'py>,
    graph: GraphArg,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let graph = graph.digraph()?;
    let components = Limits::NONE.run(py, for_graph(graph), |watch| {
        Components::new(&Adjacency::new(graph, Direction::Forward, watch)?, watch)
    })?;
    Ok(components.of.into_pyarray(py))
}

#[pyfunction]
pub fn stages<'py>(py: Python<'py>, graph: GraphArg) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let graph = graph.digraph()?;
    let stages = Limits::NONE.run(py, for_graph(graph), |watch| {
        Ok(maxfront_core::graph::stages(&Adjacency::new(graph, Direction::Forward, watch)?))
    })?;
    Ok(stages.into_pyarray(py))
}
