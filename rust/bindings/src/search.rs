//! The problems that need a search.

use maxfront_core::graph::NodeId;
use maxfront_core::packing::{self, Goal, Selection};
use maxfront_core::paired::{PairedAntichain, PairedMethod};
use maxfront_core::search::{Controller, Moment, Options, Value};
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, arcs_in, arcs_out, check_nodes, value_error};
use crate::watch::{Limits, stop_reason};

/// The options of a search, as the attributes of a Python object.
#[derive(FromPyObject)]
pub struct Request<'py> {
    /// Returns the [`Limits`] that are left.
    limits: Bound<'py, PyAny>,
    node_limit: Option<u64>,
    gap: f64,
    threads: usize,
    keep: usize,
    seed: u64,
    start: Option<PyReadonlyArray1<'py, bool>>,
}

/// The best solutions of a search, each as its value and items, and the search's figures.
#[pyclass(frozen, get_all, module = "maxfront._core")]
pub struct Outcome {
    solutions: Vec<(Value, Py<PyArray1<u32>>)>,
    bound: Option<Value>,
    first_bound: Option<Value>,
    nodes: u64,
    nodes_to_best: u64,
    improvements: u64,
    stop_reason: &'static str,
    start_is_feasible: bool,
    is_infeasible: bool,
    history: Vec<Moment>,
}

/// The solution that a search is given to start from, if any.
pub struct Start<'a> {
    mask: Option<&'a [bool]>,
    is_feasible: bool,
}

impl Start<'_> {
    /// Hands it to `offer`, which says whether it is feasible.
    pub fn check(&mut self, offer: impl FnOnce(&[bool]) -> bool) {
        self.is_feasible = self.mask.is_none_or(offer);
    }
}

impl Request<'_> {
    /// Runs a search over `items` items.
    pub fn run(
        &self,
        py: Python,
        items: usize,
        search: impl Send + FnOnce(&mut Start, &Controller, &mut Watch) -> Stoppable<()>,
    ) -> PyResult<Outcome> {
        let Self { node_limit, gap, threads, keep, seed, .. } = *self;
        let start = self.start.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
        if threads == 0 || keep == 0 || start.is_some_and(|start| start.len() != items) {
            return Err(value_error(
                "expected a thread, a solution to keep, and a flag for each item",
            ));
        }
        let controller =
            Controller::new(Options { node_limit, gap, threads, keep, seed }).with_history();
        let limits: Limits = self.limits.call0()?.extract()?;
        let mut start = Start { mask: start, is_feasible: true };
        limits.run_search(py, Some(&controller), |watch| {
            search(&mut start, &controller, watch).unwrap_or_else(|stop| controller.halt(stop));
            Ok(())
        })?;
        let outcome = controller.finish();
        let finite = |bound: Option<Value>| bound.filter(|&bound| bound != Value::MIN);
        let solutions = outcome.solutions.into_iter();
        Ok(Outcome {
            solutions: solutions
                .map(|found| (found.value, found.items.into_pyarray(py).unbind()))
                .collect(),
            bound: finite(outcome.figures.bound),
            first_bound: finite(outcome.figures.first_bound),
            nodes: outcome.figures.nodes,
            nodes_to_best: outcome.figures.nodes_to_best,
            improvements: outcome.figures.improvements,
            stop_reason: stop_reason(outcome.stop),
            start_is_feasible: start.is_feasible,
            is_infeasible: outcome.figures.bound == Some(Value::MIN),
            history: outcome
                .history
                .iter()
                .map(|&(at, value, bound)| (at, value, finite(bound)))
                .collect(),
        })
    }
}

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
    request.run(py, graph.nodes(), |start, controller, watch| {
        let problem = PairedAntichain::new(graph, &weights, forbidden, pairs, watch)?;
        start.check(|mask| problem.offer(mask, controller));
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
    request.run(py, graph.nodes(), |start, controller, watch| {
        let problem = Selection::new(graph, &weights, forbidden, goal, watch)?;
        start.check(|mask| problem.offer(mask, controller));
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
