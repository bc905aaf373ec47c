//! Set partitioning, covering and packing.

use maxfront_core::graph::NodeId;
use maxfront_core::search::Value;
use maxfront_core::sets::{self, Family, Kind, Sets};
use maxfront_core::watch::Watch;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, arcs_out, are_below, value_error};
use crate::rows::{Rows, by_columns, relaxed_out};
use crate::search::{Outcome, Request};
use crate::watch::{Limits, stopped};

type Ids<'py> = Bound<'py, PyArray1<u32>>;

/// The number of elements, where each set's members start, and the members.
#[derive(FromPyObject)]
pub struct FamilyArg<'py>(usize, PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, u32>);

impl FamilyArg<'_> {
    fn family(&self) -> PyResult<Family<'_>> {
        let (starts, members) = (self.1.as_slice()?, self.2.as_slice()?);
        let is_sound = starts.is_sorted()
            && starts.last() == Some(&(members.len() as u32))
            && are_below(members, self.0);
        is_sound
            .then_some(Family { elements: self.0, starts, members })
            .ok_or_else(|| value_error("the sets are malformed"))
    }
}

/// The least and the most times that an element is held, the sets, their values, the forbidden ones, and the side rows.
#[derive(FromPyObject)]
pub struct SetsArg<'py>(
    (Option<u8>, Option<u8>),
    FamilyArg<'py>,
    UnitsArg<'py>,
    PyReadonlyArray1<'py, u32>,
    Vec<Rows<'py>>,
);

impl SetsArg<'_> {
    fn sets(&self) -> PyResult<Sets<'_>> {
        let Self(sides, family, values, forbidden, rows) = self;
        let kind = match sides {
            (_, None) => Kind::Cover,
            (None, _) => Kind::Packing,
            _ => Kind::Partition,
        };
        let family = family.family()?;
        let count = if rows.is_empty() { 0 } else { family.count() };
        let rows: Vec<_> = rows.iter().map(|rows| rows.checked(count)).collect::<PyResult<_>>()?;
        let (sides, terms) = by_columns(&rows, count, &mut Watch::default()).map_err(stopped)?;
        Ok(Sets::new(
            kind,
            family,
            values.units(family.count())?,
            forbidden.as_slice()?,
            &sides,
            terms,
        ))
    }
}

/// The starts and members again, with each set in rising order and without repeats.
#[pyfunction]
pub fn tidy_sets<'py>(py: Python<'py>, family: FamilyArg) -> PyResult<(Ids<'py>, Ids<'py>)> {
    let family = family.family()?;
    let (mut starts, mut members, mut own) =
        (vec![0], Vec::with_capacity(family.members.len()), Vec::new());
    for set in 0..family.count() as u32 {
        family.of(set).clone_into(&mut own);
        own.sort_unstable();
        own.dedup();
        members.extend(&own);
        starts.push(members.len() as u32);
    }
    Ok((starts.into_pyarray(py), members.into_pyarray(py)))
}

/// Also returns the integral simplex's sequence, as values and sets.
#[pyfunction]
pub fn solve_sets<'py>(
    py: Python<'py>,
    sets: SetsArg,
    method: &str,
    max_depth: usize,
    request: Request,
) -> PyResult<(Outcome, Vec<(Value, Ids<'py>)>)> {
    let (count, sets, mut sequence) =
        (sets.1.1.as_slice()?.len().saturating_sub(1), sets.sets()?, Vec::new());
    let outcome = request.run(py, count, |job, controller, watch| {
        job.start(|mask| sets.offer_mask(mask, &mut controller.reporter()));
        match method {
            _ if job.splits(|count| sets::split(&sets, count, controller, watch))? => Ok(()),
            "front" => sets::solve_by_fronts(&sets, controller, watch),
            "integral_simplex" => {
                sets::solve_by_exchanges(&sets, max_depth, &mut sequence, controller, watch)
            }
            _ => sets::solve(&sets, controller, watch),
        }
    })?;
    Ok((
        outcome,
        sequence.into_iter().map(|found| (found.value, found.items.into_pyarray(py))).collect(),
    ))
}

/// See [`relaxed_out`].
#[pyfunction]
pub fn relax_sets(py: Python, sets: SetsArg, limits: Limits) -> PyResult<Py<PyAny>> {
    let sets = sets.sets()?;
    relaxed_out(py, limits.run(py, |watch| sets::relax(&sets, watch))?)
}

/// The pairs of sets that share an element, or `None` if there are more than `most`.
#[pyfunction]
pub fn set_conflicts<'py>(
    py: Python<'py>,
    family: FamilyArg,
    most: usize,
    limits: Limits,
) -> PyResult<Option<Bound<'py, PyArray2<NodeId>>>> {
    let family = family.family()?;
    limits
        .run(py, |watch| family.conflicts(most, watch))?
        .map(|pairs| arcs_out(py, pairs))
        .transpose()
}
