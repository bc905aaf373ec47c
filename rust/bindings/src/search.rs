//! What every search takes and returns.

use std::collections::BTreeMap;

use maxfront_core::number::{Lexicographic, Units};
use maxfront_core::search::{Controller, Moment, Options, Piece, Statistics, Tally, Value};
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::value_error;
use crate::memory::reserve;
use crate::watch::{Limits, stop_reason};

type PieceFields = (Value, Ids, Ids, Vec<(u32, [Value; 2])>);

/// The options of a search, as the attributes of a Python object.
#[derive(FromPyObject)]
pub struct Request<'py> {
    /// Returns the [`Limits`] that are left.
    limits: Bound<'py, PyAny>,
    node_limit: Option<u64>,
    gap: f64,
    threads: usize,
    pub keep: usize,
    distinct_items: Option<u32>,
    seed: u64,
    pub is_rounded: bool,
    start: Option<PyReadonlyArray1<'py, bool>>,
    /// Solutions that other searches have found, which need not be this one's. Only their items count.
    known: Vec<(Value, PyReadonlyArray1<'py, u32>)>,
    /// If it is not 0, the problem is only split, into about so many pieces.
    pieces: usize,
    /// The names of the techniques that are switched off.
    disable: Vec<String>,
}

/// The best solutions of a search, each as its value and items, and the search's figures, as a dict.
#[derive(IntoPyObject)]
pub struct Outcome {
    solutions: Vec<(Value, Ids)>,
    bound: Option<Value>,
    first_bound: Option<Value>,
    nodes: u64,
    work: u64,
    nodes_to_best: u64,
    improvements: u64,
    stop_reason: &'static str,
    start_is_feasible: bool,
    is_infeasible: bool,
    history: Vec<Moment>,
    techniques: BTreeMap<&'static str, TallyOut>,
    /// The fields of each piece, if the problem was split.
    pieces: Option<Vec<PieceFields>>,
}

#[derive(IntoPyObject)]
struct TallyOut {
    calls: u64,
    work: u64,
    successes: u64,
}

type Ids = Py<PyArray1<u32>>;

/// What a search chooses from.
pub struct Items<'a> {
    pub values: Units<'a>,
    pub forbidden: &'a [u32],
    /// Whether the items of a mask meet the problem's rules. It is not stopped, so that a start is
    /// never lost.
    pub admits: &'a dyn Fn(&[bool]) -> bool,
    /// What the search may allocate in one step.
    pub bytes: usize,
}

/// What a request asks of one problem.
pub struct Job<'a> {
    /// The values to search on, which rank all solutions as the given ones do.
    pub values: &'a Units<'a>,
    wanted: usize,
    pieces: Option<Vec<Piece>>,
}

impl Job<'_> {
    /// Whether it is to search, and not only to split.
    pub fn is_search(&self) -> bool {
        self.wanted == 0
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

/// The names of all techniques that can be switched off.
#[pyfunction]
pub fn techniques() -> Vec<&'static str> {
    maxfront_core::techniques()
}

impl Request<'_> {
    fn statistics(&self) -> Statistics {
        if self.disable.is_empty() {
            return Statistics::default();
        }
        let mut names = techniques();
        names.retain(|&name| self.disable.iter().any(|own| own == name));
        Statistics::without(&names)
    }

    /// Runs a search for some items.
    pub fn run(
        &self,
        py: Python,
        Items { values, forbidden, admits, bytes }: Items,
        search: impl Send + FnOnce(&mut Job, &Controller, &mut Watch) -> Stoppable<()>,
    ) -> PyResult<Outcome> {
        let start = self.start.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
        if start.is_some_and(|start| start.len() != values.len()) {
            return Err(value_error("expected a flag for each item"));
        }
        let reserve = reserve(bytes)?;
        let (lexicographic, values) = Lexicographic::of(&values, self.is_rounded)
            .unwrap_or((Lexicographic::default(), values));
        let controller = self.controller(lexicographic)?;
        let offer = |items: Vec<u32>| {
            let own = items.iter().filter(|&&item| (item as usize) < values.len());
            controller.reporter().offer(own.map(|&item| values.get(item as usize)).sum(), || items);
        };
        self.known()?.into_iter().for_each(offer);
        let start_is_feasible = start.is_none_or(|mask| {
            let is_feasible = forbidden.iter().all(|&item| !mask[item as usize]) && admits(mask);
            if is_feasible {
                offer((0..).zip(mask).filter(|own| *own.1).map(|own| own.0).collect());
            }
            is_feasible
        });
        drop(reserve);
        Ok(self.search(py, controller, &values, bytes, search)?.with_start(start_is_feasible))
    }

    /// The limits that are left.
    pub fn limits(&self) -> PyResult<Limits> {
        self.limits.call0()?.extract()
    }

    /// The items of each solution that other searches have found.
    pub fn known(&self) -> PyResult<Vec<Vec<u32>>> {
        self.known.iter().map(|(_, items)| Ok(items.to_vec()?)).collect()
    }

    /// For a search on values that `lexicographic` leads back from.
    pub fn controller(&self, lexicographic: Lexicographic) -> PyResult<Controller> {
        let Self { node_limit, gap, threads, keep, distinct_items, seed, is_rounded, .. } = *self;
        if threads == 0 || keep == 0 {
            return Err(value_error("expected a thread, and a solution to keep"));
        }
        let distinct_items = distinct_items.unwrap_or(u32::MAX);
        let options = Options {
            node_limit,
            gap,
            threads,
            keep,
            distinct_items,
            seed,
            is_rounded,
            lexicographic,
        };
        Ok(Controller::new(options).with_history().with_statistics(self.statistics()))
    }

    /// Runs a search under a controller that has been set up.
    pub fn search(
        &self,
        py: Python,
        controller: Controller,
        values: &Units,
        bytes: usize,
        search: impl Send + FnOnce(&mut Job, &Controller, &mut Watch) -> Stoppable<()>,
    ) -> PyResult<Outcome> {
        let mut job = Job { values, wanted: self.pieces, pieces: None };
        let work = self.limits()?.run_search(py, bytes, Some(&controller), |watch| {
            search(&mut job, &controller, watch).unwrap_or_else(|stop| controller.halt(stop));
            Ok(watch.spent())
        })?;
        Ok(Outcome::new(py, controller, work, job.pieces))
    }
}

impl Outcome {
    pub fn with_start(self, start_is_feasible: bool) -> Self {
        Self { start_is_feasible, ..self }
    }

    fn new(py: Python, controller: Controller, work: u64, pieces: Option<Vec<Piece>>) -> Self {
        let (lexicographic, outcome) = (controller.options().lexicographic, controller.finish());
        let ids = |items: Vec<u32>| items.into_pyarray(py).unbind();
        let piece = |own: Piece| {
            (lexicographic.restore(own.bound), ids(own.allowed), ids(own.required), own.bounds)
        };
        let (figures, solutions) = (outcome.figures, outcome.solutions.into_iter());
        let moment = |(at, value, bound)| {
            (at, restored(&lexicographic, value), restored(&lexicographic, bound))
        };
        let tally =
            |(name, Tally { calls, work, successes })| (name, TallyOut { calls, work, successes });
        Self {
            solutions: solutions
                .map(|own| (lexicographic.restore(own.value), ids(own.items)))
                .collect(),
            pieces: pieces.map(|pieces| pieces.into_iter().map(piece).collect()),
            bound: restored(&lexicographic, figures.bound),
            first_bound: restored(&lexicographic, figures.first_bound),
            nodes: figures.nodes,
            work,
            nodes_to_best: figures.nodes_to_best,
            improvements: figures.improvements,
            stop_reason: stop_reason(outcome.stop),
            start_is_feasible: true,
            is_infeasible: figures.bound == Some(Value::MIN),
            techniques: outcome.techniques.into_iter().map(tally).collect(),
            history: outcome.history.into_iter().map(moment).collect(),
        }
    }
}

/// A search's value or bound in the given units, if it has a finite one.
pub fn restored(lexicographic: &Lexicographic, value: Option<Value>) -> Option<Value> {
    value
        .filter(|&value| value != Value::MIN && value != Value::MAX)
        .map(|value| lexicographic.restore(value))
}
