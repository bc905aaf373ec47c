//! The r-algorithm on a Python function.

use std::time::Instant;

use maxfront_core::ralg::{Ralg, Settings, State};
use maxfront_core::watch::Watch;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::memory::reserve;
use crate::watch::stopped;

/// What the function returns, in the form that needs no conversion.
type Answer<'py> = (f64, Bound<'py, PyArray1<f64>>);

/// A run of the r-algorithm, which minimises `sign` times `fun`.
#[derive(FromPyObject)]
pub struct Task<'py> {
    fun: Bound<'py, PyAny>,
    /// Makes an [`Answer`] of any other, or raises.
    convert: Bound<'py, PyAny>,
    /// Gets the best point and value after each iteration, and returns whether to stop.
    report: Option<Bound<'py, PyAny>>,
    start: PyReadonlyArray1<'py, f64>,
    bounds: Option<Vec<[f64; 2]>>,
    sign: f64,
    alpha: f64,
    step: f64,
    tolerance: f64,
    maxiter: usize,
    time_limit: f64,
}

/// Copies the subgradient and returns the value, if both are finite and of the right kind.
fn read(answer: &Bound<PyAny>, sign: f64, subgradient: &mut [f64]) -> Option<f64> {
    let (value, array): Answer = answer.extract().ok()?;
    let array = array.try_readonly().ok()?;
    let given = array.as_slice().ok().filter(|given| given.len() == subgradient.len())?;
    subgradient.iter_mut().zip(given).for_each(|(own, given)| *own = sign * given);
    let is_finite = given.iter().fold(value.is_finite(), |all, entry| all & entry.is_finite());
    is_finite.then_some(sign * value)
}

/// The best point and value, the iterations and evaluations, and why the run ended.
type RalgOut<'py> = (Bound<'py, PyArray1<f64>>, f64, usize, usize, &'static str);

#[pyfunction]
pub fn ralg<'py>(py: Python<'py>, task: Task<'py>) -> PyResult<RalgOut<'py>> {
    let Task { sign, alpha, step, tolerance, .. } = task;
    let _reserve = reserve(task.start.as_slice()?.len().saturating_pow(2).saturating_mul(8))?;
    let settings = Settings { alpha, step, tolerance };
    let mut ralg =
        Ralg::new(task.start.as_slice()?, task.bounds.as_deref(), settings, &mut Watch::default())
            .map_err(stopped)?;
    let (started, mut subgradient, mut calls) = (Instant::now(), vec![0.0; ralg.point().len()], 0);
    let best = |ralg: &Ralg| (PyArray1::from_slice(py, ralg.best().1), sign * ralg.best().0);
    let ending = loop {
        let mut answer = task.fun.call1((PyArray1::from_slice(py, ralg.point()),))?;
        calls += 1;
        let value = loop {
            match read(&answer, sign, &mut subgradient) {
                Some(value) => break value,
                None => answer = task.convert.call1((answer, calls))?,
            }
        };
        match (
            ralg.tell(value, &subgradient, &mut Watch::default()).map_err(stopped)?,
            &task.report,
        ) {
            (State::Converged, _) => break "converged",
            (State::Unbounded, _) => break "unbounded",
            (State::Turned, Some(report))
                if calls > 1 && report.call1(best(&ralg))?.is_truthy()? =>
            {
                break "callback";
            }
            _ if ralg.iterations() >= task.maxiter => break "maxiter",
            _ if started.elapsed().as_secs_f64() >= task.time_limit => break "time_limit",
            _ => py.check_signals()?,
        }
    };
    let (point, value) = best(&ralg);
    Ok((point, value, ralg.iterations(), calls, ending))
}
