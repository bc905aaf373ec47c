//! Makes a program smaller and its relaxation tighter, in exact arithmetic.
//!
//! A row's total lies between the sums of its blocks' least and greatest coefficients, and moves in
//! steps of their differences. That rules out columns, rounds sides, and cuts down coefficients
//! which meet a row on their own. Rows in tiers get smaller coefficients.

use std::ops::Range;

use super::rivals::{drop_dominated, merged_sides};
use super::{NO_SIDES, Program, Term, common_divisor};
use crate::number::narrow_row;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// Rounds of ruling out columns. Later ones find little that the search would not.
const ROUNDS: usize = 8;
/// A row with a coefficient from this size on may have tiers.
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
        for &(row, amount) in columns.iter().flat_map(|&column| program.terms(column)) {
            let (row, [least, most]) = (row as usize, &mut self.ranges[row as usize]);
            if self.terms[row] == 0 {
                self.rows.push(row);
                (*least, *most) = (amount, amount);
            }
            (*least, *most) = (amount.min(*least), amount.max(*most));
            self.terms[row] += 1;
        }
        for &row in self.rows.iter().filter(|&&row| self.terms[row] < columns.len()) {
            self.ranges[row] = [self.ranges[row][0].min(0), self.ranges[row][1].max(0)];
        }
    }
}

/// The totals that a row can have: from `least` to `most`, in multiples of `step` from either.
#[derive(Clone, Copy, Default)]
struct Reach {
    least: Value,
    most: Value,
    step: Value,
}

impl Reach {
    /// The nearest totals within `sides`, with none for a side that cannot be missed.
    fn tightened(&self, [lower, upper]: [Value; 2]) -> Option<[Value; 2]> {
        let step = self.step.max(1);
        let lower = self.most - (self.most - lower.max(self.least)).div_euclid(step) * step;
        let upper = self.least + (upper.min(self.most) - self.least).div_euclid(step) * step;
        (lower <= upper).then_some([
            if lower > self.least { lower } else { NO_SIDES[0] },
            if upper < self.most { upper } else { NO_SIDES[1] },
        ])
    }
}

struct Presolve<'a> {
    program: &'a Program,
    /// The columns that are left, block by block.
    blocks: Vec<Vec<usize>>,
    extremes: Extremes,
    reaches: Vec<Reach>,
    sides: Vec<[Value; 2]>,
}

impl Program {
    /// A program with the same solutions, or `None` if there are none. With `only_best`, it may
    /// lose some, but keeps an optimum.
    pub fn presolved(&self, only_best: bool, watch: &mut Watch) -> Stoppable<Option<Self>> {
        let mut presolve = Presolve::new(self);
        presolve.sides = merged_sides(self, watch)?;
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
        let (mut wide, mut has_changed) = (vec![None; self.sides.len()], false);
        for &(row, _) in self.terms.iter().filter(|term| term.1.abs() >= WIDE) {
            wide[row as usize].get_or_insert_with(Vec::new);
        }
        for (at, &(row, _)) in self.terms.iter().enumerate() {
            wide[row as usize].iter_mut().for_each(|places| places.push(at));
        }
        for (places, sides) in wide.iter().zip(&mut self.sides) {
            let Some(places) = places else { continue };
            let mut amounts = watch.collect(places.len(), |at| self.terms[places[at]].1)?;
            let is_given = [0, 1].map(|end| sides[end] != NO_SIDES[end]);
            // A total meets its lower side if it exceeds that less one.
            let [lower, upper] = [sides[0] - 1, sides[1]];
            let mut limits =
                [if is_given[0] { lower } else { upper }, if is_given[1] { upper } else { lower }];
            narrow_row(&mut amounts, &mut limits);
            watch.tick(8 * places.len())?;
            let moved = [limits[0] + 1, limits[1]];
            *sides = [0, 1].map(|end| if is_given[end] { moved[end] } else { NO_SIDES[end] });
            for (&at, amount) in places.iter().zip(amounts) {
                has_changed |= std::mem::replace(&mut self.terms[at].1, amount) != amount;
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
        let mut rows = presolve.reaches.iter().zip(&self.sides);
        Ok(rows.position(|(reach, &sides)| reach.tightened(sides).is_none()))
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
            extremes: Extremes::new(program.sides.len()),
            reaches: vec![Reach::default(); program.sides.len()],
            sides: program.sides.clone(),
        }
    }

    /// Rules out columns and rounds the sides. Returns `false` if there is no solution.
    fn narrow(&mut self, only_best: bool, watch: &mut Watch) -> Stoppable<bool> {
        for round in 0..ROUNDS {
            if !self.tighten_sides(watch)? {
                return Ok(false);
            }
            let before = self.columns();
            self.drop_misfits(watch)?;
            for columns in self.blocks.iter_mut().filter(|_| only_best && round == 0) {
                drop_dominated(self.program, &self.sides, columns, watch)?;
            }
            if self.columns() == before {
                return Ok(true);
            }
        }
        self.tighten_sides(watch)
    }

    fn columns(&self) -> usize {
        self.blocks.iter().map(Vec::len).sum()
    }

    fn measure(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { program, extremes, reaches, .. } = self;
        reaches.fill(Reach::default());
        for columns in &self.blocks {
            extremes.measure(program, columns);
            for &row in &extremes.rows {
                let (reach, [least, most]) = (&mut reaches[row], extremes.ranges[row]);
                (reach.least, reach.most) = (reach.least + least, reach.most + most);
                if extremes.terms[row] < columns.len() {
                    reach.step = common_divisor(reach.step, least);
                }
            }
            for &(row, amount) in columns.iter().flat_map(|&column| program.terms(column)) {
                let step = &mut reaches[row as usize].step;
                *step = common_divisor(*step, amount - extremes.ranges[row as usize][0]);
            }
            watch.tick(columns.len() + extremes.rows.len())?;
        }
        Ok(())
    }

    /// Returns `false` if there is no solution.
    fn tighten_sides(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        self.measure(watch)?;
        let rows = self.reaches.iter().zip(&self.sides);
        let sides: Option<_> = rows.map(|(reach, &sides)| reach.tightened(sides)).collect();
        let Some(sides) = sides else { return Ok(false) };
        self.sides = sides;
        Ok(self.blocks.iter().all(|columns| !columns.is_empty()))
    }

    /// Drops the columns with which a row cannot be met, whatever the other blocks choose.
    fn drop_misfits(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { program, extremes, reaches, sides, .. } = self;
        for columns in &mut self.blocks {
            extremes.measure(program, columns);
            let fits = |row: usize, amount: Value| {
                let ([least, most], [lower, upper]) = (extremes.ranges[row], sides[row]);
                reaches[row].least - least + amount <= upper
                    && reaches[row].most - most + amount >= lower
            };
            let needed = extremes.rows.iter().filter(|&&row| !fits(row, 0)).count();
            columns.retain(|&column| {
                let terms = program.terms(column);
                terms.iter().all(|&(row, amount)| fits(row as usize, amount))
                    && (needed == 0
                        || terms.iter().filter(|term| !fits(term.0 as usize, 0)).count() == needed)
            });
            watch.tick(columns.len() + extremes.rows.len())?;
        }
        Ok(())
    }

    /// Leaves out rows without sides, and moves what a block uses in any case into the sides.
    fn rewritten(mut self, watch: &mut Watch) -> Stoppable<Program> {
        let (mut numbers, mut kept) = (Vec::new(), Vec::new());
        for &sides in &self.sides {
            numbers.push((sides != NO_SIDES).then_some(kept.len() as u32));
            kept.extend(Some(sides).filter(|&sides| sides != NO_SIDES));
        }
        let mut result = Program::new(kept);
        for columns in &self.blocks {
            self.extremes.measure(self.program, columns);
            let common =
                |row: usize| 0.clamp(self.extremes.ranges[row][0], self.extremes.ranges[row][1]);
            let rewrite = |&(row, amount): &Term| {
                let row = row as usize;
                Some((numbers[row]?, self.cut_down(row, amount, common(row))))
            };
            for &column in columns {
                let terms = self.program.terms(column).iter().filter_map(rewrite);
                result.push(self.program.items[column], self.program.values[column], terms);
            }
            for &row in &self.extremes.rows {
                let Some(number) = numbers[row] else { continue };
                for (side, none) in result.sides[number as usize].iter_mut().zip(NO_SIDES) {
                    *side -= if *side == none { 0 } else { common(row) };
                }
            }
            result.end_block();
            watch.tick(columns.len() + self.extremes.rows.len())?;
        }
        Ok(result)
    }

    /// `amount` less `common`, and no further from zero than it takes to meet a one-sided row.
    fn cut_down(&self, row: usize, amount: Value, common: Value) -> Value {
        let ([least, most], reach) = (self.extremes.ranges[row], self.reaches[row]);
        let own = amount - common;
        match self.sides[row] {
            [lower, upper] if lower == NO_SIDES[0] => {
                own.max((most - common - (reach.most - upper)).min(0))
            }
            [lower, upper] if upper == NO_SIDES[1] => {
                own.min((least - common + (lower - reach.least)).max(0))
            }
            _ => own,
        }
    }
}
