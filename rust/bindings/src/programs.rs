//! Integer programs.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use maxfront_core::linear::{self, Ending, MAX_COLUMNS, Model, OffGrid, Ratio, Relaxation, Row};
use maxfront_core::mip;
use maxfront_core::mip::learning::{self, Formula, TooLarge};
use maxfront_core::number::{Amount, Lexicographic};
use maxfront_core::search::Value;
use maxfront_core::watch::Watch;
use numpy::PyReadonlyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, are_below, listed, value_error};
use crate::memory::reserve;
use crate::rows::{BYTES_PER_ITEM, CheckedRows, Rows, bounds_in, relaxed_out};
use crate::search::{Outcome, Request};
use crate::watch::Limits;

pyo3::import_exception!(maxfront._errors, ColumnFault);

/// A whole number or none for each column: as floats that are not finite for none, or as Python's objects.
#[derive(FromPyObject)]
pub enum LevelsArg<'py> {
    Floats(PyReadonlyArray1<'py, f64>),
    Exact(#[pyo3(from_py_with = listed)] Vec<Option<Value>>),
}

impl LevelsArg<'_> {
    fn levels(&self, count: usize) -> PyResult<Vec<Option<Value>>> {
        let whole = |&float: &f64| float.is_finite().then_some(Value::from(float as i64));
        let levels = match self {
            Self::Floats(floats) => floats.as_slice()?.iter().map(whole).collect(),
            Self::Exact(levels) => levels.clone(),
        };
        (levels.len() == count)
            .then_some(levels)
            .ok_or_else(|| value_error("expected a level for each column"))
    }
}

/// Whether each column is continuous, the values, the lower and the upper bounds, and the rows.
#[derive(FromPyObject)]
pub struct ProgramArg<'py>(
    PyReadonlyArray1<'py, bool>,
    UnitsArg<'py>,
    LevelsArg<'py>,
    LevelsArg<'py>,
    Vec<Rows<'py>>,
);

/// What a [`Model`] borrows.
struct Parts<'a> {
    rows: Vec<Row<'a>>,
    values: Vec<Value>,
    fineness: Vec<Option<Value>>,
    bounds: Vec<[Value; 2]>,
}

impl ProgramArg<'_> {
    /// Calls `work` with its parts, and with what may be allocated for them in one step.
    fn with_parts<T>(&self, work: impl FnOnce(Parts, usize) -> PyResult<T>) -> PyResult<T> {
        let Self(is_continuous, values, lower, upper, groups) = self;
        let is_continuous = is_continuous.as_slice()?;
        let count = is_continuous.len();
        if count > MAX_COLUMNS {
            return Err(value_error("there are too many columns"));
        }
        let bytes = BYTES_PER_ITEM * count + Rows::bytes(groups);
        let _reserve = reserve(bytes)?;
        let groups = groups.iter().map(|rows| rows.checked(count)).collect::<PyResult<Vec<_>>>()?;
        let bounds = lower.levels(count)?.into_iter().zip(upper.levels(count)?);
        let parts = Parts {
            rows: groups.iter().flat_map(CheckedRows::rows).collect(),
            values: values.units(count)?.iter().collect(),
            fineness: is_continuous.iter().map(|is| is.then_some(1)).collect(),
            bounds: bounds.map(|(lower, upper)| bounds_in([lower, upper])).collect(),
        };
        work(parts, bytes)
    }
}

impl Parts<'_> {
    fn model(&self) -> Model<'_> {
        let Self { rows, values, fineness, bounds } = self;
        Model { rows, values, fineness, bounds: bounds.clone() }
    }

    fn formula(&self, written: usize) -> PyResult<Formula> {
        self.model()
            .formula(written)
            .map_err(|TooLarge(column)| ColumnFault::new_err((column, "too large")))
    }

    /// `steps` has a numerator and a denominator for each continuous column.
    fn put_on_grid(&mut self, steps: &[(Value, Value)]) -> PyResult<()> {
        if steps.len() != self.fineness.iter().flatten().count()
            || steps.iter().any(|own| own.0.min(own.1) < 1)
        {
            return Err(value_error("expected a positive step for each continuous column"));
        }
        let (mut all, mut steps) = (vec![Ratio(1, 1); self.values.len()], steps.iter());
        for (fineness, step) in self.fineness.iter_mut().zip(&mut all).filter(|own| own.0.is_some())
        {
            *step = steps
                .next()
                .map_or(*step, |&(numerator, denominator)| Ratio(numerator, denominator));
            *fineness = Some(1 << (step.1 / step.0).max(1).ilog2());
        }
        let has_steps = all.iter().any(|&step| step != Ratio(1, 1));
        let rewritten = has_steps.then(|| linear::on_grid(&mut self.rows, &mut self.bounds, &all));
        rewritten.unwrap_or(Ok(())).map_err(|column| ColumnFault::new_err((column, "too fine")))
    }
}

/// The step of each continuous column, as a numerator and a denominator.
#[pyfunction]
pub fn program_grid(py: Python, program: ProgramArg) -> PyResult<Vec<(Value, Value)>> {
    program.with_parts(|mut parts, bytes| {
        let steps = match Limits::NONE
            .run(py, bytes, |watch| linear::grid(&parts.model(), watch))?
        {
            Ok(steps) => steps.into_iter().zip(&parts.fineness).filter(|own| own.1.is_some()),
            Err(OffGrid::Tangled(column)) => return Err(ColumnFault::new_err((column, "tangled"))),
            Err(OffGrid::TooFine(column)) => {
                return Err(ColumnFault::new_err((column, "too fine")));
            }
        };
        let steps: Vec<_> =
            steps.map(|(Ratio(numerator, denominator), _)| (numerator, denominator)).collect();
        parts.put_on_grid(&steps).map(|()| steps)
    })
}

/// The values and `start` count the columns' steps. `piece` has the columns that must be 0, and narrower
/// bounds for others. It also returns whether the program is unbounded.
#[pyfunction]
pub fn solve_program(
    py: Python,
    program: ProgramArg,
    steps: Vec<(Value, Value)>,
    start: Option<LevelsArg>,
    piece: (PyReadonlyArray1<u32>, Vec<(u32, [Value; 2])>),
    request: Request,
) -> PyResult<(Outcome, bool)> {
    program.with_parts(|mut parts, bytes| {
        let (count, keep) = (parts.values.len(), request.keep);
        let (forbidden, narrower) = (piece.0.as_slice()?, &piece.1);
        if !are_below(forbidden, count) || narrower.iter().any(|own| own.0 as usize >= count) {
            return Err(value_error("there is no such column"));
        }
        let start = start.map(|start| start.levels(count)).transpose()?;
        parts.put_on_grid(&steps)?;
        let (given, mut model) = (parts.model(), parts.model());
        let whole: Option<Vec<_>> =
            start.as_ref().and_then(|start| start.iter().copied().collect());
        let whole = whole.filter(|levels| given.admits(levels));
        // A stop is only raised once the start is safe.
        let is_feasible =
            request.limits()?.run(py, bytes, |watch| Ok(model.tighten(keep, watch)))?;
        let known = request.known()?.into_iter().map(|items| mip::levels(&items, count));
        let known: Vec<_> = known.chain(whole.clone()).collect();
        let smaller = model.hull(&known).lexicographic(request.is_rounded);
        let (lexicographic, values) =
            smaller.unwrap_or_else(|| (Lexicographic::default(), parts.values.clone()));
        let controller = request.controller(lexicographic)?;
        let mut model = Model { values: &values, ..model };
        known.iter().for_each(|levels| model.offer(levels, keep, &mut controller.reporter()));
        let (mut start_is_feasible, mut ending) = (true, Ending::Searched);
        let outcome = request.search(
            py,
            controller,
            &i64::units(Vec::new()),
            bytes,
            |job, controller, watch| {
                if !is_feasible? || !model.restrict(forbidden, narrower) {
                    start_is_feasible = start.is_none();
                    controller.bound_rest(Value::MIN);
                    return Ok(());
                } else if let Some(start) = start.filter(|_| whole.is_none()) {
                    start_is_feasible = given.complete(&start, &model, controller, watch)?;
                }
                if !job.splits(|count| linear::split(model.clone(), count, controller, watch))? {
                    ending = linear::solve(model, controller, watch)?;
                }
                Ok(())
            },
        )?;
        match ending {
            Ending::NoBound(column) => Err(ColumnFault::new_err((column, "no bound"))),
            Ending::TooLarge(column) => Err(ColumnFault::new_err((column, "too large"))),
            _ => Ok((outcome.with_start(start_is_feasible), ending == Ending::Unbounded)),
        }
    })
}

/// What the comments of an OPB file say of the value, and call each column.
type Comments = (String, Vec<String>);

/// A program of bounded integers as OPB.
#[pyfunction]
pub fn program_opb(program: ProgramArg, comments: Comments) -> PyResult<String> {
    program.with_parts(|parts, _| {
        let mut text = Vec::new();
        parts.formula(comments.1.len())?.write(&comments.0, &comments.1, &mut text)?;
        Ok(String::from_utf8(text)?)
    })
}

/// As [`solve_program`], and writes the program as OPB and a proof of the outcome to the two `paths`.
#[pyfunction]
pub fn prove_program(
    py: Python,
    program: ProgramArg,
    steps: Vec<(Value, Value)>,
    start: Option<LevelsArg>,
    comments: Comments,
    paths: [PathBuf; 2],
    request: Request,
) -> PyResult<Outcome> {
    program.with_parts(|mut parts, bytes| {
        let start = start.map(|start| start.levels(parts.values.len())).transpose()?;
        parts.put_on_grid(&steps)?;
        let (model, formula) = (parts.model(), parts.formula(comments.1.len())?);
        let mut text = BufWriter::with_capacity(1 << 18, File::create(&paths[0])?);
        formula.write(&comments.0, &comments.1, &mut text)?;
        text.flush()?;
        let (file, mut written) = (File::create(&paths[1])?, Ok(()));
        let controller = request.controller(Lexicographic::default())?;
        let whole: Option<Vec<_>> =
            start.as_ref().and_then(|start| start.iter().copied().collect());
        let whole = whole.filter(|levels| model.admits(levels));
        whole.iter().for_each(|levels| model.offer(levels, 1, &mut controller.reporter()));
        let outcome = request.search(
            py,
            controller,
            &i64::units(Vec::new()),
            bytes,
            |_, controller, watch| {
                let partial = start.filter(|_| whole.is_none());
                let completed =
                    partial.map_or(Ok(true), |own| model.complete(&own, &model, controller, watch));
                // A proof is written after a stop too.
                let mut stopped = Watch::new(Some(Duration::ZERO));
                written = learning::prove(
                    &formula,
                    file,
                    controller,
                    if completed.is_ok() { watch } else { &mut stopped },
                );
                completed.map(drop)
            },
        )?;
        Ok(written.map(|()| outcome)?)
    })
}

/// As [`relaxed_out`], or `"unbounded"`.
#[pyfunction]
pub fn relax_program(py: Python, program: ProgramArg, limits: Limits) -> PyResult<Py<PyAny>> {
    program.with_parts(|parts, bytes| {
        match limits.run(py, bytes, |watch| linear::relax(&parts.model(), watch))? {
            Relaxation::Bounded(relaxed) => relaxed_out(py, relaxed),
            Relaxation::Unbounded => "unbounded".into_py_any(py),
        }
    })
}
