//! Set partitioning, covering and packing.

use maxfront_core::graph::NodeId;
use maxfront_core::linear::Row;
use maxfront_core::linear::structure::{self, solve_unless};
use maxfront_core::number::Units;
use maxfront_core::search::{Controller, Value};
use maxfront_core::sets::{self, Family, Kind, Sets};
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, arcs_out, are_below, value_error};
use crate::memory::reserve;
use crate::rows::{BYTES_PER_ITEM, BYTES_PER_TERM, CheckedRows, Rows, by_columns, relaxed_out};
use crate::search::{Items, Outcome, Request};
use crate::watch::Limits;

type Ids<'py> = Bound<'py, PyArray1<u32>>;

/// The number of elements, where each set's members start, and the members.
#[derive(FromPyObject)]
pub struct FamilyArg<'py>(usize, PyReadonlyArray1<'py, u32>, PyReadonlyArray1<'py, u32>);

impl FamilyArg<'_> {
    pub fn family(&self) -> PyResult<Family<'_>> {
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

/// A [`SetsArg`] that is sound, and needs no interpreter.
struct Model<'a> {
    kind: Kind,
    family: Family<'a>,
    values: Units<'a>,
    forbidden: &'a [u32],
    groups: Vec<CheckedRows<'a>>,
    /// What the work on it may allocate in one step.
    bytes: usize,
}

impl SetsArg<'_> {
    fn checked(&self) -> PyResult<Model<'_>> {
        let Self(row_bounds, family, values, forbidden, rows) = self;
        let kind = match row_bounds {
            (_, None) => Kind::Cover,
            (None, _) => Kind::Packing,
            _ => Kind::Partition,
        };
        let (family, forbidden) = (family.family()?, forbidden.as_slice()?);
        if !are_below(forbidden, family.count()) {
            return Err(value_error("there is no such set to forbid"));
        }
        let groups =
            rows.iter().map(|rows| rows.checked(family.count())).collect::<PyResult<_>>()?;
        let bytes = bytes_of(family) + Rows::bytes(rows);
        Ok(Model { kind, family, values: values.units(family.count())?, forbidden, groups, bytes })
    }
}

impl Model<'_> {
    fn sets<'a>(&'a self, values: &'a Units, watch: &mut Watch) -> Stoppable<Sets<'a>> {
        let count = if self.groups.is_empty() { 0 } else { self.family.count() };
        let (row_bounds, terms) = by_columns(&self.groups, count, watch)?;
        Ok(Sets::new(self.kind, self.family, values.borrowed(), self.forbidden, &row_bounds, terms))
    }

    /// Returns `false` if the search for sets is the one that suits it.
    fn solve_by_structure(
        &self,
        values: &Units,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        if self.family.is_wide() || !controller.statistics().is_enabled(structure::NAME) {
            return Ok(false);
        }
        let (holders, ones) = (self.family.holders(watch)?, vec![1; self.family.count()]);
        let element = |at: u32| Row::sum(holders.of(at), &ones, self.kind.row_bounds());
        let elements = (0..self.family.elements as u32).map(element);
        let rows = Vec::from_iter(elements.chain(self.groups.iter().flat_map(CheckedRows::rows)));
        solve_unless(|own| own.is_of_sets(), &rows, values, self.forbidden, controller, watch)
    }

    fn admits(&self, mask: &[bool]) -> bool {
        self.family.admits(self.kind, mask) && self.groups.iter().all(|rows| rows.admit(mask))
    }
}

fn bytes_of(family: Family) -> usize {
    BYTES_PER_ITEM * (family.count() + family.elements) + BYTES_PER_TERM / 2 * family.members.len()
}

/// The starts and members again, with each set in rising order and without repeats.
#[pyfunction]
pub fn tidy_sets<'py>(py: Python<'py>, family: FamilyArg) -> PyResult<(Ids<'py>, Ids<'py>)> {
    let family = family.family()?;
    let _reserve = reserve(8 * (family.members.len() + family.starts.len()))?;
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
    let (model, mut sequence) = (sets.checked()?, Vec::new());
    let square = if method == "front" { Rows::square(&sets.4, model.family.elements) } else { 0 };
    let (values, forbidden, bytes) =
        (model.values.borrowed(), model.forbidden, model.bytes + square);
    let items = Items { values, forbidden, admits: &|mask| model.admits(mask), bytes };
    let outcome = request.run(py, items, |job, controller, watch| {
        if method == "auto"
            && job.is_search()
            && model.solve_by_structure(job.values, controller, watch)?
        {
            return Ok(());
        }
        let sets = model.sets(job.values, watch)?;
        match method {
            _ if job.splits(|count| sets::split(&sets, count, controller, watch))? => Ok(()),
            "front" => sets::solve_by_fronts(&sets, controller, watch),
            "integral_simplex" => {
                let stop =
                    sets::solve_by_exchanges(&sets, max_depth, &mut sequence, controller, watch);
                let lexicographic = controller.options().lexicographic;
                sequence
                    .iter_mut()
                    .for_each(|found| found.value = lexicographic.restore(found.value));
                stop
            }
            _ => sets::solve(&sets, controller, watch),
        }
    })?;
    Ok((outcome, sequence.into_iter().map(|own| (own.value, own.items.into_pyarray(py))).collect()))
}

/// See [`relaxed_out`].
#[pyfunction]
pub fn relax_sets(py: Python, sets: SetsArg, limits: Limits) -> PyResult<Py<PyAny>> {
    let model = sets.checked()?;
    let relax = |watch: &mut Watch| sets::relax(&model.sets(&model.values, watch)?, watch);
    relaxed_out(py, limits.run(py, model.bytes, relax)?)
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
        .run(py, bytes_of(family), |watch| family.conflicts(most, watch))?
        .map(|pairs| arcs_out(py, pairs))
        .transpose()
}
