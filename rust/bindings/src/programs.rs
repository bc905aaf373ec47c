//! Variant models, which cross the boundary as 0-1 programs.

use maxfront_core::lp::{self, Relaxed};
use maxfront_core::lp_search;
use maxfront_core::program::{NO_ITEM, Program};
use maxfront_core::variants::{self, Method};
use maxfront_core::watch::{Stoppable, Watch};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::arrays::{UnitsArg, are_below, value_error};
use crate::rows::{Rows, by_columns, relaxed_out};
use crate::search::{Outcome, Request};
use crate::watch::{Limits, stopped};

/// Each item's block, whether each block is optional, the values, the forbidden items, and the rows.
#[derive(FromPyObject)]
pub struct ProgramArg<'py>(
    PyReadonlyArray1<'py, u32>,
    Vec<bool>,
    UnitsArg<'py>,
    PyReadonlyArray1<'py, u32>,
    Vec<Rows<'py>>,
);

impl ProgramArg<'_> {
    fn items(&self) -> PyResult<usize> {
        Ok(self.0.as_slice()?.len())
    }

    /// Checks the arrays, and returns the work of making a program of them.
    fn maker(&self) -> PyResult<impl Send + FnOnce(&mut Watch) -> Stoppable<Program>> {
        let Self(blocks, optional, values, forbidden, groups) = self;
        let (blocks, forbidden) = (blocks.as_slice()?, forbidden.as_slice()?);
        if !are_below(blocks, optional.len()) || !are_below(forbidden, blocks.len()) {
            return Err(value_error("the program is malformed"));
        }
        let values = values.units(blocks.len())?;
        let groups: Vec<_> =
            groups.iter().map(|rows| rows.checked(blocks.len())).collect::<PyResult<_>>()?;
        Ok(move |watch: &mut Watch| {
            let (all_sides, columns) = by_columns(&groups, blocks.len(), watch)?;
            let (mut members, mut is_allowed) =
                (vec![Vec::new(); optional.len()], vec![true; blocks.len()]);
            forbidden.iter().for_each(|&item| is_allowed[item as usize] = false);
            for (item, &block) in blocks.iter().enumerate().filter(|&(item, _)| is_allowed[item]) {
                members[block as usize].push(item);
            }
            let mut program = Program::new(all_sides);
            for (items, &is_optional) in members.iter().zip(optional) {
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
        })
    }

    fn program(&self) -> PyResult<Program> {
        self.maker()?(&mut Watch::default()).map_err(stopped)
    }

    /// For work that needs a column in every block.
    fn full_program(&self) -> PyResult<Program> {
        let program = self.program()?;
        if program.blocks().any(|block| block.is_empty()) {
            return Err(value_error("a block has no variant"));
        }
        Ok(program)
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
    let (items, make) = (program.items()?, program.maker()?);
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
    request.run(py, items, |job, controller, watch| {
        let program = make(watch)?;
        job.start(|mask| program.offer_items(mask, &mut controller.reporter()));
        match method {
            _ if job.splits(|count| lp_search::split(&program, count, controller, watch))? => {
                Ok(())
            }
            None => lp_search::solve(&program, controller, watch),
            Some(method) => variants::solve(&program, method, controller, watch),
        }
    })
}

/// See [`relaxed_out`].
#[pyfunction]
pub fn relax_program(py: Python, program: ProgramArg) -> PyResult<Py<PyAny>> {
    let (mut by_item, program) = (vec![0.0; program.items()?], program.program()?);
    let mut relaxed = Limits::NONE.run(py, |watch| lp::relax(&program, watch))?;
    if let Relaxed::Optimal { shares, .. } = &mut relaxed {
        let columns = program.items().iter().zip(&*shares).filter(|pair| *pair.0 != NO_ITEM);
        columns.for_each(|(&item, &share)| by_item[item as usize] = share);
        *shares = by_item;
    }
    relaxed_out(py, relaxed)
}

#[pyfunction]
pub fn blame_rows(py: Python, program: ProgramArg, limits: Limits) -> PyResult<Vec<usize>> {
    let make = program.maker()?;
    limits.run(py, |watch| lp::blame(&make(watch)?, watch))
}

#[pyfunction]
pub fn reduce_variants<'py>(
    py: Python<'py>,
    program: ProgramArg,
    sizes: [usize; 2],
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let program = program.full_program()?;
    Ok(Limits::NONE.run(py, |watch| variants::reduce(&program, sizes, watch))?.into_pyarray(py))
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
        let program = program.full_program()?;
        let trial = Limits::NONE.run(py, |watch| self.0.trial(&program, watch))?;
        Ok((trial.prices, trial.best, trial.decided))
    }

    fn advance(&mut self, program: ProgramArg, item: Option<u32>) -> PyResult<bool> {
        Ok(self.0.advance(&program.program()?, item))
    }
}
