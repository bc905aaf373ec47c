//! Presolve by activity bounds and coefficient tightening (Savelsbergh, 1994), in exact arithmetic.
//!
//! A row's activity lies between the sums of its blocks' least and greatest coefficients, and moves in
//! steps of their differences. That rules out columns and levels, rounds bounds, and cuts down coefficients which
//! meet a row on their own. Unlike the source, it reasons on whole blocks and does no probing. Rows of
//! lexicographic weights get smaller coefficients.

mod components;
mod dominance;

use std::ops::Range;

use super::{Integer, NO_ROW_BOUNDS, Program, Term, common_divisor, less};
use crate::mip::ENTRY_WORK;
use crate::number::narrow_row;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};
use dominance::{drop_dominated, merged_row_bounds};

/// Rounds of ruling out columns. Later ones find little that the search would not.
const ROUNDS: usize = 8;
/// A row with a coefficient from this size on may have lexicographic weights.
const WIDE: Value = 1 << 24;

/// The least and greatest coefficients of one block, in the rows that it has terms in.
struct Extremes {
    rows: Vec<usize>,
    ranges: Vec<[Value; 2]>,
    terms: Vec<usize>,
}

impl Extremes {
    fn new(rows: usize) -> Self {
        Self { rows: Vec::new(), ranges: vec![[0; 2]; rows], terms: vec![0; rows] }
    }

    fn measure(&mut self, program: &Program, columns: &[usize]) {
        self.rows.drain(..).for_each(|row| self.terms[row] = 0);
        for &(row, coefficient) in columns.iter().flat_map(|&column| program.terms(column)) {
            let (row, [least, most]) = (row as usize, &mut self.ranges[row as usize]);
            if self.terms[row] == 0 {
                self.rows.push(row);
                (*least, *most) = (coefficient, coefficient);
            }
            (*least, *most) = (coefficient.min(*least), coefficient.max(*most));
            self.terms[row] += 1;
        }
        for &row in self.rows.iter().filter(|&&row| self.terms[row] < columns.len()) {
            self.ranges[row] = [self.ranges[row][0].min(0), self.ranges[row][1].max(0)];
        }
    }
}

/// The activities that a row can have: from `least` to `most`, in multiples of `step` from either.
#[derive(Clone, Copy, Default)]
struct ActivityBounds {
    least: Value,
    most: Value,
    step: Value,
}

impl ActivityBounds {
    /// The nearest activities within `row_bounds`, with none for a bound that cannot be missed.
    fn tightened(&self, [lower, upper]: [Value; 2]) -> Option<[Value; 2]> {
        let step = self.step.max(1);
        let lower = self.most - (self.most - lower.max(self.least)).div_euclid(step) * step;
        let upper = self.least + (upper.min(self.most) - self.least).div_euclid(step) * step;
        (lower <= upper).then_some([
            if lower > self.least { lower } else { NO_ROW_BOUNDS[0] },
            if upper < self.most { upper } else { NO_ROW_BOUNDS[1] },
        ])
    }
}

struct Presolve<'a> {
    program: &'a Program,
    /// The columns that are left, block by block.
    blocks: Vec<Vec<usize>>,
    /// Those of the integer columns.
    bounds: Vec<[Value; 2]>,
    extremes: Extremes,
    all_activity_bounds: Vec<ActivityBounds>,
    row_bounds: Vec<[Value; 2]>,
}

impl Program {
    /// A program with the same solutions, or `None` if there are none. With `only_best`, it may
    /// lose some, but keeps an optimum.
    pub fn presolved(&self, only_best: bool, watch: &mut Watch) -> Stoppable<Option<Self>> {
        let mut presolve = Presolve::new(self);
        presolve.row_bounds = merged_row_bounds(self, watch)?;
        if !presolve.narrow(only_best, watch)? {
            return Ok(None);
        }
        let mut program = presolve.rewritten(watch)?;
        if program.narrow_rows(watch)? {
            return program.presolved(only_best, watch);
        }
        Ok(Some(program))
    }

    /// Returns whether any row has changed.
    fn narrow_rows(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let (mut wide, mut has_changed) = (vec![None; self.row_bounds.len()], false);
        let has_integers = self.rows_with_integers();
        let is_wide = |term: &&Term| term.1.abs() >= WIDE && !has_integers[term.0 as usize];
        for &(row, _) in self.terms.iter().filter(is_wide) {
            wide[row as usize].get_or_insert_with(Vec::new);
        }
        for (at, &(row, _)) in self.terms.iter().enumerate() {
            wide[row as usize].iter_mut().for_each(|places| places.push(at));
        }
        for (places, row_bounds) in wide.iter().zip(&mut self.row_bounds) {
            let Some(places) = places else { continue };
            let mut coefficients = watch.collect(places.len(), |at| self.terms[places[at]].1)?;
            let is_given = [0, 1].map(|end| row_bounds[end] != NO_ROW_BOUNDS[end]);
            // An activity meets its lower bound if it exceeds that less one.
            let [lower, upper] = [row_bounds[0] - 1, row_bounds[1]];
            let mut limits =
                [if is_given[0] { lower } else { upper }, if is_given[1] { upper } else { lower }];
            narrow_row(&mut coefficients, &mut limits);
            watch.tick(ENTRY_WORK * 8 * places.len())?;
            let moved = [limits[0] + 1, limits[1]];
            *row_bounds =
                [0, 1].map(|end| if is_given[end] { moved[end] } else { NO_ROW_BOUNDS[end] });
            for (&at, coefficient) in places.iter().zip(coefficients) {
                has_changed |= std::mem::replace(&mut self.terms[at].1, coefficient) != coefficient;
            }
        }
        Ok(has_changed)
    }

    /// Of some columns for each block, those that the rows leave; or `None` if they leave no choice.
    pub fn fitting(
        &self,
        blocks: Vec<Vec<usize>>,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<Vec<usize>>>> {
        let mut presolve = Presolve::of_blocks(self, blocks);
        Ok(presolve.narrow(false, watch)?.then_some(presolve.blocks))
    }

    /// The first row that no choice of columns meets, whatever the other rows are.
    pub fn impossible_row(&self, watch: &mut Watch) -> Stoppable<Option<usize>> {
        let mut presolve = Presolve::new(self);
        presolve.measure(watch)?;
        let mut rows = presolve.all_activity_bounds.iter().zip(&self.row_bounds);
        Ok(rows.position(|(activity_bounds, &row_bounds)| {
            activity_bounds.tightened(row_bounds).is_none()
        }))
    }
}

impl<'a> Presolve<'a> {
    fn new(program: &'a Program) -> Self {
        Self::of_blocks(program, program.blocks().map(Range::collect).collect())
    }

    fn of_blocks(program: &'a Program, blocks: Vec<Vec<usize>>) -> Self {
        Self {
            program,
            blocks,
            bounds: program.integers.iter().map(|own| own.bounds).collect(),
            extremes: Extremes::new(program.row_bounds.len()),
            all_activity_bounds: vec![ActivityBounds::default(); program.row_bounds.len()],
            row_bounds: program.row_bounds.clone(),
        }
    }

    /// Rules out columns and rounds the bounds. Returns `false` if there is no solution.
    fn narrow(&mut self, only_best: bool, watch: &mut Watch) -> Stoppable<bool> {
        for round in 0..ROUNDS {
            if !self.tighten_row_bounds(watch)? {
                return Ok(false);
            }
            let before = (self.columns(), self.bounds.clone());
            if !self.narrow_integers(only_best, watch)? {
                return Ok(false);
            }
            self.drop_infeasible_columns(watch)?;
            for columns in self.blocks.iter_mut().filter(|_| only_best && round == 0) {
                drop_dominated(self.program, &self.row_bounds, columns, watch)?;
            }
            if self.columns() == before.0 && self.bounds == before.1 {
                return Ok(true);
            }
        }
        self.tighten_row_bounds(watch)
    }

    fn columns(&self) -> usize {
        self.blocks.iter().map(Vec::len).sum()
    }

    fn measure(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { program, extremes, all_activity_bounds, .. } = self;
        all_activity_bounds.fill(ActivityBounds::default());
        for columns in &self.blocks {
            extremes.measure(program, columns);
            for &row in &extremes.rows {
                let (activity_bounds, [least, most]) =
                    (&mut all_activity_bounds[row], extremes.ranges[row]);
                (activity_bounds.least, activity_bounds.most) =
                    (activity_bounds.least + least, activity_bounds.most + most);
                if extremes.terms[row] < columns.len() {
                    activity_bounds.step = common_divisor(activity_bounds.step, least);
                }
            }
            for &(row, coefficient) in columns.iter().flat_map(|&column| program.terms(column)) {
                let step = &mut all_activity_bounds[row as usize].step;
                *step = common_divisor(*step, coefficient - extremes.ranges[row as usize][0]);
            }
            watch.tick(ENTRY_WORK * (columns.len() + extremes.rows.len()))?;
        }
        for (column, &bounds) in program.integer_columns().zip(&self.bounds) {
            for &(row, coefficient) in program.terms(column) {
                let (own, [least, most]) =
                    (&mut all_activity_bounds[row as usize], super::extremes(coefficient, bounds));
                (own.least, own.most) = (own.least + least, own.most + most);
                own.step = common_divisor(own.step, if least < most { coefficient } else { 0 });
            }
            watch.tick(ENTRY_WORK * program.terms(column).len())?;
        }
        Ok(())
    }

    /// Cuts off the levels with which a row cannot be met. With `only_best`, it fixes a column at an end
    /// towards which it loses nothing and moves no row to a bound. Returns `false` if there is no solution.
    fn narrow_integers(&mut self, only_best: bool, watch: &mut Watch) -> Stoppable<bool> {
        for (column, bounds) in self.program.integer_columns().zip(&mut self.bounds) {
            let ([lower, upper], value) = (*bounds, self.program.values[column]);
            let mut is_free = [value <= 0, value >= 0];
            for &(row, coefficient) in self.program.terms(column) {
                let (own, ends) =
                    (self.all_activity_bounds[row as usize], self.row_bounds[row as usize]);
                for (end, slack) in
                    [own.most - ends[0], ends[1] - own.least].into_iter().enumerate()
                {
                    if ends[end] == NO_ROW_BOUNDS[end] {
                        continue;
                    }
                    let (rises, reach) =
                        ((end == 1) == (coefficient > 0), slack / coefficient.abs());
                    is_free[usize::from(rises)] = false;
                    *bounds = match rises {
                        true => [bounds[0], bounds[1].min(lower + reach)],
                        false => [bounds[0].max(upper - reach), bounds[1]],
                    };
                }
            }
            if bounds[0] > bounds[1] {
                return Ok(false);
            } else if let Some(end) = is_free.iter().position(|&is| is && only_best) {
                *bounds = [bounds[end]; 2];
            }
            watch.tick(ENTRY_WORK * self.program.terms(column).len())?;
        }
        Ok(true)
    }

    /// Returns `false` if there is no solution.
    fn tighten_row_bounds(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        self.measure(watch)?;
        let rows = self.all_activity_bounds.iter().zip(&self.row_bounds);
        let row_bounds: Option<_> = rows
            .map(|(activity_bounds, &row_bounds)| activity_bounds.tightened(row_bounds))
            .collect();
        let Some(row_bounds) = row_bounds else { return Ok(false) };
        self.row_bounds = row_bounds;
        Ok(self.blocks.iter().all(|columns| !columns.is_empty()))
    }

    /// Drops the columns with which a row cannot be met, whatever the other blocks choose.
    fn drop_infeasible_columns(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { program, extremes, all_activity_bounds, row_bounds, .. } = self;
        for columns in &mut self.blocks {
            extremes.measure(program, columns);
            let fits = |row: usize, coefficient: Value| {
                let ([least, most], [lower, upper]) = (extremes.ranges[row], row_bounds[row]);
                all_activity_bounds[row].least - least + coefficient <= upper
                    && all_activity_bounds[row].most - most + coefficient >= lower
            };
            let needed = extremes.rows.iter().filter(|&&row| !fits(row, 0)).count();
            columns.retain(|&column| {
                let terms = program.terms(column);
                terms.iter().all(|&(row, coefficient)| fits(row as usize, coefficient))
                    && (needed == 0
                        || terms.iter().filter(|term| !fits(term.0 as usize, 0)).count() == needed)
            });
            watch.tick(ENTRY_WORK * (columns.len() + extremes.rows.len()))?;
        }
        Ok(())
    }

    /// Leaves out rows without bounds, and moves what a block or a fixed column uses in any case into the bounds.
    fn rewritten(mut self, watch: &mut Watch) -> Stoppable<Program> {
        let (mut numbers, mut kept) = (Vec::new(), Vec::new());
        for &row_bounds in &self.row_bounds {
            numbers.push((row_bounds != NO_ROW_BOUNDS).then_some(kept.len() as u32));
            kept.extend(Some(row_bounds).filter(|&row_bounds| row_bounds != NO_ROW_BOUNDS));
        }
        let mut result = Program::new(kept);
        for columns in &self.blocks {
            self.extremes.measure(self.program, columns);
            let common =
                |row: usize| 0.clamp(self.extremes.ranges[row][0], self.extremes.ranges[row][1]);
            let rewrite = |&(row, coefficient): &Term| {
                let row = row as usize;
                Some((numbers[row]?, self.tighten_coefficient(row, coefficient, common(row))))
            };
            for &column in columns {
                let terms = self.program.terms(column).iter().filter_map(rewrite);
                result.push(self.program.items[column], self.program.values[column], terms);
            }
            for &row in &self.extremes.rows {
                let Some(number) = numbers[row].map(|number| number as usize) else { continue };
                result.row_bounds[number] = less(result.row_bounds[number], common(row));
            }
            result.end_block();
            watch.tick(ENTRY_WORK * (columns.len() + self.extremes.rows.len()))?;
        }
        let program = self.program;
        for ((column, own), bounds) in
            program.integer_columns().zip(&program.integers).zip(self.bounds)
        {
            let is_fixed = bounds[0] == bounds[1];
            let terms = program.terms(column).iter();
            let terms =
                terms.filter_map(|&(row, coefficient)| Some((numbers[row as usize]?, coefficient)));
            for (row, coefficient) in terms.clone().filter(|_| is_fixed) {
                let row_bounds = &mut result.row_bounds[row as usize];
                *row_bounds = less(*row_bounds, coefficient * bounds[0]);
            }
            let (item, value) = (program.items[column], program.values[column]);
            result.push_integer(
                item,
                value,
                terms.filter(|_| !is_fixed),
                Integer { bounds, ..*own },
            );
        }
        Ok(result)
    }

    /// `coefficient` less `common`, and no further from zero than it takes to meet a one-sided row.
    fn tighten_coefficient(&self, row: usize, coefficient: Value, common: Value) -> Value {
        let ([least, most], activity_bounds) =
            (self.extremes.ranges[row], self.all_activity_bounds[row]);
        let own = coefficient - common;
        match self.row_bounds[row] {
            [lower, upper] if lower == NO_ROW_BOUNDS[0] => {
                own.max((most - common - (activity_bounds.most - upper)).min(0))
            }
            [lower, upper] if upper == NO_ROW_BOUNDS[1] => {
                own.min((least - common + (lower - activity_bounds.least)).max(0))
            }
            _ => own,
        }
    }
}
