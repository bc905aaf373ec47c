//! What every search takes and returns.

use maxfront_core::search::{Controller, Moment, Options, Piece, Value};
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::value_error;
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
    /// Solutions that other searches have found, which need not be this one's.
    known: Vec<(Value, PyReadonlyArray1<'py, u32>)>,
    /// If it is not 0, the problem is only split, into about so many pieces.
    pieces: usize,
}

/// The best solutions of a search, each as its value and items, and the search's figures, as a dict.
#[derive(IntoPyObject)]
pub struct Outcome {
    solutions: Vec<(Value, Ids)>,
    bound: Option<Value>,
    first_bound: Option<Value>,
    nodes: u64,
    nodes_to_best: u64,
    improvements: u64,
    stop_reason: &'static str,
    start_is_feasible: bool,
    is_infeasible: bool,
    history: Vec<Moment>,
    /// The fields of each piece, if the problem was split.
    pieces: Option<Vec<(Value, Ids, Ids)>>,
}

type Ids = Py<PyArray1<u32>>;

/// What a request asks of one problem.
pub struct Job<'a> {
    start: Option<&'a [bool]>,
    start_is_feasible: bool,
    wanted: usize,
    pieces: Option<Vec<Piece>>,
}

impl Job<'_> {
    /// Hands any solution to start from to `offer`, which says whether it is feasible.
    pub fn start(&mut self, offer: impl FnOnce(&[bool]) -> bool) {
        self.start_is_feasible = self.start.is_none_or(offer);
    }

    /// Calls `split` with the number of pieces if that is the job, and returns whether it is.
    pub fn splits(
        &mut self,
        split: impl FnOnce(usize) -> Stoppable<Option<Vec<Piece>>>,
    ) -> Stoppable<bool> {
        if self.wanted > 0 {
            self.pieces = split(self.wanted)?;
        }
        Ok(self.wanted > 0)
    }
}

impl Request<'_> {
    /// Runs a search over `items` items.
    pub fn run(
        &self,
        py: Python,
        items: usize,
        search: impl Send + FnOnce(&mut Job, &Controller, &mut Watch) -> Stoppable<()>,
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
        for (value, items) in &self.known {
            let items = items.to_vec()?;
            controller.reporter().offer(*value, || items);
        }
        let mut job = Job { start, start_is_feasible: true, wanted: self.pieces, pieces: None };
        limits.run_search(py, Some(&controller), |watch| {
            search(&mut job, &controller, watch).unwrap_or_else(|stop| controller.halt(stop));
            Ok(())
        })?;
        let outcome = controller.finish();
        let finite = |bound: Option<Value>| bound.filter(|&bound| bound != Value::MIN);
        let ids = |items: Vec<u32>| items.into_pyarray(py).unbind();
        let piece = |piece: Piece| (piece.bound, ids(piece.allowed), ids(piece.required));
        Ok(Outcome {
            solutions: outcome
                .solutions
                .into_iter()
                .map(|own| (own.value, ids(own.items)))
                .collect(),
            pieces: job.pieces.map(|pieces| pieces.into_iter().map(piece).collect()),
            bound: finite(outcome.figures.bound),
            first_bound: finite(outcome.figures.first_bound),
            nodes: outcome.figures.nodes,
            nodes_to_best: outcome.figures.nodes_to_best,
            improvements: outcome.figures.improvements,
            stop_reason: stop_reason(outcome.stop),
            start_is_feasible: job.start_is_feasible,
            is_infeasible: outcome.figures.bound == Some(Value::MIN),
            history: outcome
                .history
                .iter()
                .map(|&(at, value, bound)| (at, value, finite(bound)))
                .collect(),
        })
    }
}
