//! The peak of a workflow, and arcs that cap it.

use maxfront_core::graph::{Adjacency, Direction, NodeId, Order};
use maxfront_core::number::Lexicographic;
use maxfront_core::search::Value;
use maxfront_core::watch::{Stoppable, Watch};
use maxfront_core::workflow::{self, Verdict, Workflow};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{GraphArg, UnitsArg, arcs_out, check_nodes, value_error};
use crate::memory::{for_graph, reserve};
use crate::search::{Outcome, Request};
use crate::sets::FamilyArg;
use crate::watch::{Limits, stop_reason, stopped};

/// The tasks and their usage; and the files' sizes, writers and readers.
#[derive(FromPyObject)]
pub struct WorkflowArg<'py>(
    GraphArg<'py>,
    UnitsArg<'py>,
    UnitsArg<'py>,
    PyReadonlyArray1<'py, NodeId>,
    FamilyArg<'py>,
);

impl WorkflowArg<'_> {
    /// Also returns what a step may allocate.
    fn checked(&self) -> PyResult<(Workflow<'_>, usize)> {
        let (graph, writers, readers) = (self.0.digraph()?, self.3.as_slice()?, self.4.family()?);
        check_nodes(graph, writers)?;
        let bytes = 3 * for_graph(graph) + 128 * writers.len() + 32 * readers.members.len();
        let _reserve = reserve(bytes)?;
        let (usage, sizes) = (self.1.units(graph.nodes())?, self.2.units(writers.len())?);
        let grouped = |watch: &mut Watch| -> Stoppable<_> {
            let files = 0..readers.count() as u32;
            let reads = Vec::from_iter(
                files.flat_map(|file| readers.of(file).iter().map(move |&own| (file, own))),
            );
            let is_acyclic = Order::new(graph, Direction::Backward, watch)?.acyclic;
            Ok((Adjacency::group(readers.count(), &reads, |own| own, watch)?, is_acyclic))
        };
        let (lists, is_acyclic) = grouped(&mut Watch::default()).map_err(stopped)?;
        if !is_acyclic || (readers.elements, readers.count()) != (graph.nodes(), writers.len()) {
            return Err(value_error("the workflow is malformed"));
        }
        let (usage, sizes) = (usage.iter().collect(), sizes.iter().collect());
        Ok((Workflow { graph, usage, sizes, writers, readers: lists }, bytes))
    }
}

#[pyfunction]
pub fn first_stray_reader(py: Python, workflow: WorkflowArg) -> PyResult<Option<[u32; 2]>> {
    let (workflow, bytes) = workflow.checked()?;
    Limits::NONE.run(py, bytes, |watch| workflow::first_stray_reader(&workflow, watch))
}

/// Also returns the item that stands for each event.
#[pyfunction]
pub fn peak_of_workflow<'py>(
    py: Python<'py>,
    workflow: WorkflowArg,
    request: Request,
) -> PyResult<(Outcome, Bound<'py, PyArray1<u32>>)> {
    let ((workflow, bytes), mut classes) = (workflow.checked()?, Vec::new());
    let (controller, no_values) = (request.controller(Lexicographic::default())?, [][..].into());
    let outcome = request.search(py, controller, &no_values, bytes, |_, controller, watch| {
        workflow::peak(&workflow, workflow.graph, None, &mut classes, controller, watch)
    })?;
    Ok((outcome, classes.into_pyarray(py)))
}

#[derive(IntoPyObject)]
pub struct CapOut<'py> {
    status: &'static str,
    stop_reason: &'static str,
    arcs: Bound<'py, PyArray2<NodeId>>,
    lengths: [Value; 2],
    bottleneck: Option<(NodeId, Value)>,
}

#[pyfunction]
pub fn cap_workflow<'py>(
    py: Python<'py>,
    workflow: WorkflowArg,
    durations: UnitsArg,
    limit: Value,
    limits: Limits,
) -> PyResult<CapOut<'py>> {
    let (workflow, bytes) = workflow.checked()?;
    let durations = Vec::from_iter(durations.units(workflow.usage.len())?.iter());
    let cap = limits.run(py, bytes, |watch| workflow::cap(&workflow, &durations, limit, watch))?;
    let (status, bottleneck) = match cap.verdict {
        Verdict::Feasible => ("feasible", None),
        Verdict::Infeasible(bottleneck) => ("infeasible", bottleneck),
        Verdict::Unknown => ("unknown", None),
    };
    let (stop_reason, arcs) = (stop_reason(cap.stop), arcs_out(py, cap.arcs)?);
    Ok(CapOut { status, stop_reason, arcs, lengths: cap.lengths, bottleneck })
}
