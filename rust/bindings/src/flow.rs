//! Fronts, closures and antichains.

use maxfront_core::flow::{self, Front, Prefer, SparseFlow, Terminals};
use maxfront_core::graph::{Digraph, NodeId};
use maxfront_core::number::Units;
use maxfront_core::watch::Watch;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, arcs_out, units_out, value_error};
use crate::watch::{Limits, stop_reason, stopped};

type Mask<'py> = Bound<'py, PyArray1<bool>>;

/// A set of nodes, with the sparse flow that bounds all others.
#[pyclass(frozen, get_all, module = "maxfront._core")]
pub struct Solution {
    members: Py<PyArray1<bool>>,
    value: i128,
    bound: i128,
    flow_arcs: Py<PyArray2<NodeId>>,
    flow_amounts: Py<PyAny>,
    stop_reason: &'static str,
}

impl Solution {
    fn new(py: Python, solution: flow::Solution) -> PyResult<Self> {
        Ok(Self {
            members: solution.members.into_pyarray(py).unbind(),
            value: solution.value,
            bound: solution.bound,
            flow_arcs: arcs_out(py, solution.flow.arcs)?.unbind(),
            flow_amounts: units_out(py, solution.flow.amounts)?.unbind(),
            stop_reason: stop_reason(solution.stop),
        })
    }
}

#[derive(IntoPyObject)]
pub enum FrontOut<'py> {
    Found((Mask<'py>, Solution)),
    Blocked(Vec<NodeId>),
}

fn preference(largest: bool) -> Prefer {
    if largest { Prefer::Largest } else { Prefer::Smallest }
}

fn check_nodes(graph: Digraph, nodes: &[NodeId]) -> PyResult<()> {
    match nodes.iter().find(|&&node| node as usize >= graph.nodes()) {
        Some(node) => Err(value_error(format_args!("there is no node {node}"))),
        None => Ok(()),
    }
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
    let weights = weights.units(graph.nodes())?;
    let prefer = preference(largest);
    let solved =
        limits.run(py, |watch| flow::max_closure(graph, &weights, forbidden, prefer, watch));
    Solution::new(py, solved?.map_err(stopped)?)
}

#[pyfunction]
pub fn max_antichain(
    py: Python,
    graph: GraphArg,
    weights: UnitsArg,
    largest: bool,
    limits: Limits,
) -> PyResult<Solution> {
    let graph = graph.digraph()?;
    let weights = weights.units(graph.nodes())?;
    let prefer = preference(largest);
    let solved = limits.run(py, |watch| flow::max_antichain(graph, &weights, prefer, watch));
    Solution::new(py, solved?.map_err(stopped)?)
}

#[pyfunction]
pub fn max_front<'py>(
    py: Python<'py>,
    graph: GraphArg,
    capacities: UnitsArg,
    terminals: Option<[NodeId; 2]>,
    largest: bool,
    limits: Limits,
) -> PyResult<FrontOut<'py>> {
    let graph = graph.digraph()?;
    check_nodes(graph, terminals.as_slice().as_flattened())?;
    let capacities = capacities.units(graph.arcs().len())?;
    let terminals = terminals.map(|[source, sink]| Terminals { source, sink });
    let prefer = preference(largest);
    let solved =
        limits.run(py, |watch| flow::max_front(graph, &capacities, terminals, prefer, watch));
    Ok(match solved?.map_err(stopped)? {
        Front::Found { arcs, side } => {
            FrontOut::Found((arcs.into_pyarray(py), Solution::new(py, side)?))
        }
        Front::Blocked(path) => FrontOut::Blocked(path),
    })
}

#[pyfunction]
pub fn flow_per_arc<'py>(
    py: Python<'py>,
    graph: GraphArg,
    carrying: GraphArg,
    amounts: UnitsArg,
) -> PyResult<Bound<'py, PyAny>> {
    let (graph, arcs) = (graph.digraph()?, carrying.digraph()?.arcs().to_vec());
    check_nodes(graph, arcs.as_flattened())?;
    let amounts = match amounts.units(arcs.len())? {
        Units::Narrow(values) => Units::Narrow(values.into_owned().into()),
        Units::Wide(values) => Units::Wide(values.into_owned().into()),
    };
    let flow = py.detach(|| SparseFlow { arcs, amounts }.per_arc(graph, &mut Watch::default()));
    units_out(py, flow.map_err(stopped)?)
}
