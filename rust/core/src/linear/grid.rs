//! Implied integrality (van der Hulst and Walter, 2025): for each continuous column a step, so that some
//! best levels are multiples of their steps, whatever the integer columns are.
//!
//! A column has one if it is fixed, or if an equation defines it from columns that have one. The others
//! must be a [network matrix](super::network) once rows and columns are scaled, since its vertices are whole
//! (Hoffman and Kruskal, 1956). Slacks, and columns that are alone in each of their rows, are such a matrix.
//! The source looks for whole levels only. Here the step may be any fraction.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::network::{Matrix, is_network_or_transpose};
use super::ratio::{Ratio, common_multiple};
use super::{FREE, Model, Row, finite};
use crate::graph::Adjacency;
use crate::mip::ENTRY_WORK;
use crate::number::MAX_TOTAL;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// Why a continuous column has no step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OffGrid {
    /// It shares rows with others, and they are no network matrix.
    Tangled(usize),
    /// Its step has too many digits.
    TooFine(usize),
}

/// The step of each column of a model that is not on its grid yet.
pub fn grid(model: &Model, watch: &mut Watch) -> Stoppable<Result<Vec<Ratio>, OffGrid>> {
    let is_known = |at| !model.is_continuous(at) || model.bounds[at][0] == model.bounds[at][1];
    let steps: Vec<_> = (0..model.count()).map(|at| is_known(at).then_some(Ratio::ONE)).collect();
    let (mut uses, mut unknown) = (Vec::new(), vec![0; model.rows.len()]);
    for (at, row) in model.rows.iter().enumerate().filter(|(_, row)| row.bounds != FREE) {
        for (column, _) in row.terms().filter(|term| steps[term.0].is_none()) {
            uses.push((column as u32, at as u32));
            unknown[at] += 1;
        }
        watch.tick(row.columns.len())?;
    }
    let rows_of = Adjacency::group(model.count(), &uses, |pair| pair, watch)?;
    let mut grid = Grid { model, rows_of, steps, unknown };
    if let Err(fault) = grid.follow_equations() {
        return Ok(Err(fault));
    }
    let followers = grid.set_followers_aside();
    for column in 0..model.count() {
        if grid.steps[column].is_none()
            && let Err(fault) = grid.settle_component(column, watch)?
        {
            return Ok(Err(fault));
        }
    }
    let followed = followers.into_iter().try_for_each(|(column, row)| grid.define(column, row));
    Ok(followed.map(|()| grid.steps.into_iter().flatten().collect()))
}

struct Grid<'a> {
    model: &'a Model<'a>,
    /// Of each column that had no step at first.
    rows_of: Adjacency,
    steps: Vec<Option<Ratio>>,
    /// For each row, how many of its columns have none.
    unknown: Vec<u32>,
}

impl Grid<'_> {
    fn open_terms(&self, row: usize) -> impl Iterator<Item = (usize, Value)> {
        self.model.rows[row].terms().filter(|term| self.steps[term.0].is_none())
    }

    /// What a row's bounds less its terms with a step are multiples of.
    fn step_of_rest(&self, row: usize) -> Option<Ratio> {
        let row = &self.model.rows[row];
        let mut known = row.terms().filter_map(|(at, own)| Some((self.steps[at]?, Ratio::of(own))));
        known.try_fold(step_of_bounds(row.bounds)?, |all, own| all.common_step(own.0.times(own.1)?))
    }

    /// Gives a column the step at which it can bring `row` to a bound.
    fn define(&mut self, column: usize, row: usize) -> Result<(), OffGrid> {
        self.steps[column] = None;
        let own = self.open_terms(row).map(|term| Ratio::of(term.1)).next().unwrap_or(Ratio::ONE);
        let step = self.step_of_rest(row).and_then(|rest| rest.over(own));
        let step =
            step.and_then(|step| step.common_step(step_of_bounds(self.model.bounds[column])?));
        self.steps[column] = Some(positive(step.ok_or(OffGrid::TooFine(column))?));
        Ok(())
    }

    fn follow_equations(&mut self) -> Result<(), OffGrid> {
        let mut pending: Vec<_> = (0..self.unknown.len()).collect();
        while let Some(row) = pending.pop() {
            let [lower, upper] = self.model.rows[row].bounds;
            if lower != upper || self.unknown[row] != 1 {
                continue;
            }
            let Some((column, _)) = self.open_terms(row).next() else { continue };
            self.define(column, row)?;
            for &other in self.rows_of.of(column as u32) {
                self.unknown[other as usize] -= 1;
                pending.push(other as usize);
            }
        }
        Ok(())
    }

    /// Columns that are in one row, and can meet it whatever its other columns are, such as a total cost.
    /// Those rows then bind nothing. Returns each such column with its row.
    fn set_followers_aside(&mut self) -> Vec<(usize, usize)> {
        let mut followers = Vec::new();
        for column in 0..self.model.count() {
            if let &[row] = self.rows_of.of(column as u32)
                && self.steps[column].is_none()
                && self.unknown[row as usize] > 2
                && self.model.row_implies_bounds(&self.model.rows[row as usize], column)
            {
                (self.steps[column], self.unknown[row as usize]) = (Some(Ratio::ONE), 0);
                followers.push((column, row as usize));
            }
        }
        followers
    }

    /// Finds the steps of the columns that share rows with `first`.
    fn settle_component(
        &mut self,
        first: usize,
        watch: &mut Watch,
    ) -> Stoppable<Result<(), OffGrid>> {
        let (component, matrix) = match self.scaled_component(first) {
            Ok(scaled) => scaled,
            Err(fault) => return Ok(Err(fault)),
        };
        watch.tick(ENTRY_WORK * matrix.iter().map(Vec::len).sum::<usize>())?;
        if !is_network_or_transpose(matrix, watch)? {
            return Ok(Err(OffGrid::Tangled(first)));
        }
        Ok(self.set_steps(&component).ok_or(OffGrid::TooFine(first)))
    }

    /// Scales the columns so that the coefficients within each row have one magnitude. Returns those
    /// scales, and the signs of the rows that have several columns.
    fn scaled_component(&mut self, first: usize) -> Result<(Component, Matrix), OffGrid> {
        let mut component = Component { columns: vec![(first, Ratio::ONE)], rows: Vec::new() };
        let (mut places, mut matrix) = (HashMap::with_hasher(FixedState::default()), Vec::new());
        places.insert(first, 0);
        let mut next = 0;
        while let Some(&(column, scale)) = component.columns.get(next) {
            next += 1;
            for row in self.rows_of.of(column as u32).iter().map(|&row| row as usize) {
                if std::mem::take(&mut self.unknown[row]) == 0 {
                    continue;
                }
                let own =
                    self.open_terms(row).find(|term| term.0 == column).map_or(1, |term| term.1);
                let size = Ratio::of(own).over(scale).ok_or(OffGrid::TooFine(column))?;
                let mut signs = Vec::new();
                for (other, coefficient) in self.open_terms(row) {
                    let scale = Ratio::of(coefficient).over(size).ok_or(OffGrid::TooFine(other))?;
                    let place = *places.entry(other).or_insert_with(|| {
                        component.columns.push((other, scale));
                        component.columns.len() - 1
                    });
                    if component.columns[place].1 != scale {
                        return Err(OffGrid::Tangled(other));
                    }
                    signs.push((place as u32, coefficient > 0));
                }
                component.rows.push((row, size));
                matrix.extend((signs.len() > 1).then_some(signs));
            }
        }
        Ok((component, matrix))
    }

    fn set_steps(&mut self, component: &Component) -> Option<()> {
        let rows = component.rows.iter().map(|&(row, size)| self.step_of_rest(row)?.over(size));
        let columns = component.columns.iter();
        let bounds =
            columns.map(|&(at, scale)| step_of_bounds(self.model.bounds[at])?.times(scale));
        let step = rows.chain(bounds).try_fold(Ratio::ZERO, |all, own| all.common_step(own?))?;
        for &(column, scale) in &component.columns {
            self.steps[column] = Some(positive(step).over(scale)?);
        }
        Some(())
    }
}

/// The magnitude of a coefficient is its column's scale times its row's size.
struct Component {
    columns: Vec<(usize, Ratio)>,
    rows: Vec<(usize, Ratio)>,
}

fn step_of_bounds(bounds: [Value; 2]) -> Option<Ratio> {
    finite(bounds).try_fold(Ratio::ZERO, |all, bound| all.common_step(Ratio::of(bound)))
}

/// Where all is zero, any step serves.
fn positive(step: Ratio) -> Ratio {
    if step.0 == 0 { Ratio::ONE } else { step }
}

/// Rewrites rows and bounds for levels that count `steps`. Fails with a column if numbers grow too large.
pub fn on_grid(rows: &mut [Row], bounds: &mut [[Value; 2]], steps: &[Ratio]) -> Result<(), usize> {
    let fitting = |number: Option<Value>| number.filter(|own| own.unsigned_abs() <= MAX_TOTAL);
    let times = |bounds: [Value; 2], factor: Ratio| {
        let moved = |end: usize| {
            let moved = || fitting((bounds[end] / factor.1).checked_mul(factor.0));
            if bounds[end] == FREE[end] { Some(FREE[end]) } else { moved() }
        };
        Some([moved(0)?, moved(1)?])
    };
    for row in rows {
        let Some(first) = row.terms().map(|term| term.0).find(|&at| steps[at] != Ratio::ONE) else {
            continue;
        };
        let scaled = || {
            let size = |(at, own): (usize, Value)| Ratio::of(own).times(steps[at]);
            let factor =
                row.terms().try_fold(1, |all, term| common_multiple(all, size(term)?.1))?;
            let whole = |term: (usize, Value)| {
                let magnitude = size(term)?.times(Ratio(factor, 1)).map(|own| own.0);
                Some((term.0, term.1.signum() * fitting(magnitude)?))
            };
            let terms: Vec<_> = row.terms().map(whole).collect::<Option<_>>()?;
            Some(Row::of(terms.into_iter(), times(row.bounds, Ratio(factor, 1))?))
        };
        *row = scaled().ok_or(first)?;
    }
    for (column, (bounds, step)) in bounds.iter_mut().zip(steps).enumerate() {
        *bounds = times(*bounds, Ratio(step.1, step.0)).ok_or(column)?;
    }
    Ok(())
}
