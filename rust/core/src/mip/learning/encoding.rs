//! A [`Program`] as a [`System`], and the way between their solutions.
//!
//! A block has a 0-1 variable for each column but a base, which it takes if they are all 0. An integer
//! column counts from its lower bound.

use super::propagator::{MOST_LEVEL, MOST_VARIABLES};
use super::system::{Constraint, FREE, MOST_ACTIVITY, System, Variable};
use crate::mip::{DIGITS, ENTRY_WORK, NO_ROW_BOUNDS, Program, Term, less};
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// What a first system stands for.
pub trait Source: Sync {
    /// That of checking a solution.
    fn work(&self) -> usize;

    /// Offers the levels of the variables as a solution, if they are one.
    fn offer(&self, levels: &[i64], reporter: &mut Reporter);

    /// The levels of the variables in a solution, whose `items` are in rising order.
    fn levels(&self, items: &[u32]) -> Vec<i64>;
}

pub struct Encoding<'a> {
    program: &'a Program,
    bases: Vec<Option<usize>>,
}

impl<'a> Encoding<'a> {
    /// There is none for too many columns, or too wide ones.
    pub fn of(program: &'a Program) -> Option<Self> {
        let base = |block: std::ops::Range<usize>| {
            let shortest = block.clone().rev().min_by_key(|&column| program.terms(column).len());
            shortest.filter(|&column| block.len() <= 2 || program.terms(column).is_empty())
        };
        let is_narrow =
            |own: &crate::mip::Integer| own.bounds[1] - own.bounds[0] <= MOST_LEVEL.into();
        (program.values().len() < MOST_VARIABLES && program.integers().iter().all(is_narrow))
            .then(|| Self { program, bases: program.blocks().map(base).collect() })
    }

    /// The columns of a block that have variables.
    fn columns(&self, block: usize) -> impl Iterator<Item = usize> + use<> {
        let base = self.bases[block];
        self.program.block(block).filter(move |&column| Some(column) != base)
    }

    pub fn system(&self, watch: &mut Watch) -> Stoppable<System> {
        let (program, mut system) = (self.program, System::default());
        let mut rows: Vec<(Vec<Term>, _)> =
            program.row_bounds().iter().map(|&own| (Vec::new(), own)).collect();
        let mut start_at = |column: usize, level: Value, rows: &mut [(Vec<Term>, [Value; 2])]| {
            system.offset += level * program.values()[column];
            for &(row, coefficient) in program.terms(column) {
                rows[row as usize].1 = less(rows[row as usize].1, level * coefficient);
            }
        };
        let add = |variable: usize, column: usize, sign: Value, rows: &mut [(Vec<Term>, _)]| {
            for &(row, coefficient) in program.terms(column) {
                match rows[row as usize].0.last_mut() {
                    Some(last) if last.0 as usize == variable => last.1 += sign * coefficient,
                    _ => rows[row as usize].0.push((variable as u32, sign * coefficient)),
                }
            }
        };
        let (mut variables, mut blocks) = (Vec::new(), Vec::new());
        for (block, &base) in self.bases.iter().enumerate() {
            let first = variables.len() as u32;
            base.into_iter().for_each(|base| start_at(base, 1, &mut rows));
            for column in self.columns(block) {
                add(variables.len(), column, 1, &mut rows);
                base.into_iter().for_each(|base| add(variables.len(), base, -1, &mut rows));
                let value =
                    program.values()[column] - base.map_or(0, |base| program.values()[base]);
                variables.push(Variable { bounds: [0, 1], value, is_implied: false });
                watch.tick(ENTRY_WORK * (1 + program.terms(column).len()))?;
            }
            if base.is_none() || program.block(block).len() > 2 {
                let terms = (first..variables.len() as u32).map(|variable| (variable, 1)).collect();
                blocks.push(Constraint {
                    terms,
                    bounds: [if base.is_some() { FREE[0] } else { 1 }, 1],
                });
            }
        }
        for (column, own) in program.integer_columns().zip(program.integers()) {
            start_at(column, own.bounds[0], &mut rows);
            add(variables.len(), column, 1, &mut rows);
            let bounds = [0, (own.bounds[1] - own.bounds[0]) as i64];
            variables.push(Variable {
                bounds,
                value: program.values()[column],
                is_implied: own.is_implied,
            });
            watch.tick(ENTRY_WORK * (1 + program.terms(column).len()))?;
        }
        (system.variables, system.rows) = (variables, blocks);
        for (terms, bounds) in rows {
            watch.tick(ENTRY_WORK * terms.len())?;
            add_row(&mut system, terms, bounds);
        }
        Ok(system)
    }
}

impl Source for Encoding<'_> {
    fn work(&self) -> usize {
        ENTRY_WORK * (self.program.values().len() + self.program.row_bounds().len())
    }

    fn offer(&self, levels: &[i64], reporter: &mut Reporter) {
        let mut levels = levels.iter();
        let choice = |block: usize| {
            let chosen = self.columns(block).zip(&mut levels).filter(|own| *own.1 == 1).last();
            chosen.map(|own| own.0).or(self.bases[block])
        };
        let Some(columns) = (0..self.bases.len()).map(choice).collect::<Option<Vec<_>>>() else {
            return;
        };
        let integers = self.program.integers().iter().zip(levels);
        let levels: Vec<_> =
            integers.map(|(own, &level)| own.bounds[0] + Value::from(level)).collect();
        self.program.offer_with(columns.into_iter(), &levels, reporter);
    }

    fn levels(&self, items: &[u32]) -> Vec<i64> {
        let (program, has) = (self.program, |item: u32| items.binary_search(&item).is_ok());
        let columns = (0..self.bases.len()).flat_map(|block| {
            let chosen = program.block(block).find(|&column| has(program.items()[column]));
            let chosen = chosen.or_else(|| program.choice(block, &[]));
            self.columns(block).map(move |column| i64::from(Some(column) == chosen))
        });
        let integers = program.integer_columns().zip(program.integers()).map(|(column, own)| {
            let has_digit = |digit: u32| has(program.items()[column] + digit * own.stride);
            let digits = 0..Value::BITS - own.bounds[1].max(-own.bounds[0]).leading_zeros();
            let size: Value =
                digits.filter(|&digit| has_digit(digit)).map(|digit| 1 << digit).sum();
            let level = if has_digit(DIGITS - 1) { -size } else { size };
            (level.clamp(own.bounds[0], own.bounds[1]) - own.bounds[0]) as i64
        });
        columns.chain(integers).collect()
    }
}

/// A row with too many digits loses its last, and each of its sides is rounded outwards, the upper one first.
/// Returns how many it has lost.
pub fn add_row(system: &mut System, mut terms: Vec<Term>, bounds: [Value; 2]) -> u32 {
    let upper = |term: &Term| Value::from(system.variables[term.0 as usize].bounds[1]);
    terms.retain(|term| term.1 != 0 && upper(term) > 0);
    let size =
        terms.iter().fold(0, |size: Value, term| size.saturating_add(term.1.abs() * upper(term)));
    let within = |end: usize, bound: Value, size: Value| match bound == NO_ROW_BOUNDS[end] {
        true => FREE[end],
        false => bound.clamp(-size - 1, size + 1) as i64,
    };
    if size <= MOST_ACTIVITY.into() {
        let terms = terms.into_iter().map(|(variable, own)| (variable, own as i64)).collect();
        system
            .rows
            .push(Constraint { terms, bounds: [0, 1].map(|end| within(end, bounds[end], size)) });
        return 0;
    }
    let bits = size.ilog2() + 3 - MOST_ACTIVITY.ilog2();
    let ranges: Value = terms.iter().map(upper).sum();
    system.is_relaxed = true;
    for (sign, bound) in [(1, bounds[1]), (-1, -bounds[0])] {
        if bound != NO_ROW_BOUNDS[1] && ranges <= (MOST_ACTIVITY / 2).into() {
            let terms =
                terms.iter().map(|&(variable, own)| (variable, ((sign * own) >> bits) as i64));
            let upper = within(1, bound >> bits, MOST_ACTIVITY.into());
            system
                .rows
                .push(Constraint::at_most(terms.filter(|term| term.1 != 0).collect(), upper));
        }
    }
    bits
}
