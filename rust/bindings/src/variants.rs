//! Variant models, which cross the boundary as 0-1 programs.

use maxfront_core::graph::Adjacency;
use maxfront_core::linear::structure::solve_unless;
use maxfront_core::linear::{FREE, Row};
use maxfront_core::mip;
use maxfront_core::mip::lp::{self, Relaxed};
use maxfront_core::mip::{NO_ITEM, Program};
use maxfront_core::number::Units;
use maxfront_core::search::Controller;
use maxfront_core::variants::{self, Method};
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, are_below, value_error};
use crate::memory::reserve;
use crate::rows::{BYTES_PER_ITEM, CheckedRows, Rows, by_columns, relaxed_out};
use crate::search::{Items, Outcome, Request};
use crate::watch::Limits;

/// Each item's block, whether each block is optional, the values, the forbidden items, and the rows.
#[derive(FromPyObject)]
pub struct ProgramArg<'py>(
    PyReadonlyArray1<'py, u32>,
    Vec<bool>,
    UnitsArg<'py>,
    PyReadonlyArray1<'py, u32>,
    Vec<Rows<'py>>,
);

/// A [`ProgramArg`] that is sound, and needs no interpreter.
struct Model<'a> {
    blocks: &'a [u32],
    optional: &'a [bool],
    values: Units<'a>,
    forbidden: &'a [u32],
    groups: Vec<CheckedRows<'a>>,
    /// What the work on it may allocate in one step.
    bytes: usize,
}

impl ProgramArg<'_> {
    fn checked(&self) -> PyResult<Model<'_>> {
        let Self(blocks, optional, values, forbidden, groups) = self;
        let (blocks, forbidden) = (blocks.as_slice()?, forbidden.as_slice()?);
        if !are_below(blocks, optional.len()) || !are_below(forbidden, blocks.len()) {
            return Err(value_error("the program is malformed"));
        }
        let bytes = BYTES_PER_ITEM * blocks.len() + Rows::bytes(groups);
        let groups =
            groups.iter().map(|rows| rows.checked(blocks.len())).collect::<PyResult<_>>()?;
        Ok(Model {
            blocks,
            optional,
            values: values.units(blocks.len())?,
            forbidden,
            groups,
            bytes,
        })
    }

    /// Runs `work` on the program.
    fn run<T: Send>(
        &self,
        py: Python,
        limits: &Limits,
        work: impl Send + FnOnce(&Program, &mut Watch) -> Stoppable<T>,
    ) -> PyResult<T> {
        let model = self.checked()?;
        limits.run(py, model.bytes, |watch| work(&model.program(&model.values, watch)?, watch))
    }

    /// The same for work on multipliers, which needs a column in every block.
    fn run_on_full<T: Send>(
        &self,
        py: Python,
        work: impl Send + FnOnce(&Program, &mut Watch) -> Stoppable<T>,
    ) -> PyResult<T> {
        let _reserve = reserve(Rows::square(&self.4, 0))?;
        let answer = self.run(py, &Limits::NONE, |program, watch| {
            let is_full = program.blocks().all(|block| !block.is_empty());
            is_full.then(|| work(program, watch)).transpose()
        })?;
        answer.ok_or_else(|| value_error("a block has no variant"))
    }
}

impl Model<'_> {
    fn program(&self, values: &Units, watch: &mut Watch) -> Stoppable<Program> {
        let (all_row_bounds, columns) = by_columns(&self.groups, self.blocks.len(), watch)?;
        let (mut members, mut is_allowed) =
            (vec![Vec::new(); self.optional.len()], vec![true; self.blocks.len()]);
        self.forbidden.iter().for_each(|&item| is_allowed[item as usize] = false);
        for (item, &block) in self.blocks.iter().enumerate().filter(|&(item, _)| is_allowed[item]) {
            members[block as usize].push(item);
            watch.tick(1)?;
        }
        let mut program = Program::new(all_row_bounds);
        for (items, &is_optional) in members.iter().zip(self.optional) {
            for &item in items {
                program.push(item as u32, values.get(item), columns[item].iter().copied());
                watch.tick(1 + columns[item].len())?;
            }
            if is_optional {
                program.push(NO_ITEM, 0, []);
            }
            program.end_block();
        }
        Ok(program)
    }

    /// Returns `false` if the engine is the search that suits it.
    fn solve_by_structure(
        &self,
        values: &Units,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let items = Vec::from_iter(0..self.blocks.len() as u32);
        let members = Adjacency::group(
            self.optional.len(),
            &items,
            |at| (self.blocks[at as usize], at),
            watch,
        )?;
        let ones = vec![1; items.len()];
        let block = |(block, &is_optional): (u32, &bool)| {
            Row::sum(members.of(block), &ones, [if is_optional { FREE[0] } else { 1 }, 1])
        };
        let rows = (0..)
            .zip(self.optional)
            .map(block)
            .chain(self.groups.iter().flat_map(CheckedRows::rows));
        solve_unless(
            |own| own.is_general(),
            &Vec::from_iter(rows),
            values,
            self.forbidden,
            controller,
            watch,
        )
    }

    fn admits(&self, mask: &[bool]) -> bool {
        let mut counts = vec![0; self.optional.len()];
        self.blocks.iter().zip(mask).for_each(|(&at, &is)| counts[at as usize] += u32::from(is));
        let is_met = |(&count, &is_optional)| count == 1 || (count == 0 && is_optional);
        counts.iter().zip(self.optional).all(is_met)
            && self.groups.iter().all(|own| own.admit(mask))
    }
}

/// `numbers` are the r-algorithm's rows, or the least and most variants of a reduced model.
#[pyfunction]
pub fn solve_variants(
    py: Python,
    program: ProgramArg,
    method: &str,
    numbers: Vec<usize>,
    request: Request,
) -> PyResult<Outcome> {
    let model = program.checked()?;
    let row_count: usize = program.4.iter().map(Rows::len).sum();
    let method = match (method, &numbers[..]) {
        ("auto", _) => None,
        ("lagrangian", _) => Some(Method::Lagrangian),
        ("two_group", rows) if rows.iter().all(|&row| row < row_count) => {
            Some(Method::TwoGroup(rows))
        }
        ("reduced", &[least, most]) => Some(Method::Reduced([least, most])),
        ("series", &[least, most]) => Some(Method::Series([least, most])),
        _ => return Err(value_error("there is no such method")),
    };
    let bytes = model.bytes + method.as_ref().map_or(0, |_| Rows::square(&program.4, 0));
    let (values, forbidden) = (model.values.borrowed(), model.forbidden);
    let items = Items { values, forbidden, admits: &|mask| model.admits(mask), bytes };
    request.run(py, items, |job, controller, watch| {
        if method.is_none()
            && job.is_search()
            && model.solve_by_structure(job.values, controller, watch)?
        {
            return Ok(());
        }
        let program = model.program(job.values, watch)?;
        match method {
            _ if job.splits(|count| mip::split(&program, count, controller, watch))? => Ok(()),
            None => mip::solve(&program, controller, watch),
            Some(method) => variants::solve(&program, method, controller, watch),
        }
    })
}

/// See [`relaxed_out`].
#[pyfunction]
pub fn relax_variants(py: Python, program: ProgramArg) -> PyResult<Py<PyAny>> {
    let count = program.0.as_slice()?.len();
    let relaxed = program.run(py, &Limits::NONE, |program, watch| {
        let mut relaxed = lp::refine(program, lp::relax(program, watch)?, watch)?;
        if let Relaxed::Optimal { lp_values, .. } = &mut relaxed {
            let mut by_item = vec![0.0; count];
            let columns = program.items().iter().zip(&*lp_values).filter(|pair| *pair.0 != NO_ITEM);
            columns.for_each(|(&item, &lp_value)| by_item[item as usize] = lp_value);
            *lp_values = by_item;
        }
        Ok(relaxed)
    })?;
    relaxed_out(py, relaxed)
}

#[pyfunction]
pub fn infeasible_subsystem(
    py: Python,
    program: ProgramArg,
    limits: Limits,
) -> PyResult<Vec<usize>> {
    program.run(py, &limits, lp::infeasible_subsystem)
}

#[pyfunction]
pub fn reduce_variants<'py>(
    py: Python<'py>,
    program: ProgramArg,
    sizes: [usize; 2],
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let kept = program.run_on_full(py, |program, watch| variants::reduce(program, sizes, watch))?;
    Ok(kept.into_pyarray(py))
}

/// A place in the one-sided branching of a model that grows.
#[pyclass(module = "maxfront._core")]
pub struct OneSided(variants::OneSided);

#[pymethods]
impl OneSided {
    #[new]
    fn new(most_fixed: usize) -> Self {
        Self(variants::OneSided::new(most_fixed))
    }

    /// The multipliers, the best free variant, and the decided blocks.
    fn trial(
        &self,
        py: Python,
        program: ProgramArg,
    ) -> PyResult<(Vec<f64>, Option<u32>, Vec<usize>)> {
        let trial = program.run_on_full(py, |program, watch| self.0.trial(program, watch))?;
        Ok((trial.duals, trial.best, trial.decided))
    }

    fn advance(&mut self, py: Python, program: ProgramArg, item: Option<u32>) -> PyResult<bool> {
        program.run(py, &Limits::NONE, |program, _| Ok(self.0.advance(program, item)))
    }
}
