//! Presolve of a system, in rounds from cheap to dear (Achterberg and others, 2020). It keeps an optimum.
//!
//! Each kind of reduction has a file. They all work on one [`Presolve`], which looks again at every row that
//! one of them has touched.

mod cliques;
mod disaggregation;
mod dominance;
mod dual_fixing;
mod lineage;
mod probing;
mod rows;
mod substitution;

use std::collections::VecDeque;
use std::sync::Arc;

pub use lineage::{Definition, Lineage};
pub use probing::NAME as PROBING;

use super::system::{Constraint, System, Variable};
use crate::mip::ENTRY_WORK;
use crate::search::{Statistics, Tally};
use crate::watch::{Stoppable, Watch};

pub const NAMES: [&str; 4] = [dominance::NAME, disaggregation::NAME, probing::NAME, cliques::NAME];

/// Cheap rounds go on while they remove this share of the system, and so many times at most.
const LEAST_PROGRESS: f64 = 0.002;
const MOST_ROUNDS: usize = 20;

struct Presolve {
    /// A row that is gone has no terms and no bounds.
    system: System,
    /// The rows that each variable has been in.
    rows_of: Vec<Vec<u32>>,
    definitions: Vec<Definition>,
    due: VecDeque<u32>,
    is_due: Vec<bool>,
    is_infeasible: bool,
    /// Counts the reductions.
    changes: u64,
}

/// A smaller system and the way back, or `None` if there is no solution. The dear reductions may each take
/// this much `work`.
pub fn presolve(
    system: System,
    parent: Option<Arc<Lineage>>,
    work: u64,
    statistics: &Statistics,
    watch: &mut Watch,
) -> Stoppable<Option<(System, Lineage)>> {
    let mut presolve = Presolve::new(system, watch)?;
    presolve.cheap_rounds(watch)?;
    type Reduction = fn(&mut Presolve, u64, &mut Watch) -> Stoppable<()>;
    let dear: [(_, Reduction); 4] = [
        (dominance::NAME, Presolve::drop_dominated),
        (disaggregation::NAME, Presolve::disaggregate),
        (cliques::NAME, Presolve::merge_cliques),
        (probing::NAME, Presolve::probe),
    ];
    for (name, reduce) in dear {
        if work > 0 && !presolve.is_infeasible && statistics.is_enabled(name) {
            let (start, before) = (watch.spent(), presolve.changes);
            reduce(&mut presolve, work, watch)?;
            statistics.add(name, Tally::of_call(watch.spent() - start, presolve.changes - before));
            if presolve.changes > before {
                presolve.cheap_rounds(watch)?;
            }
        }
    }
    Ok((!presolve.is_infeasible).then(|| presolve.finish(parent)))
}

/// The same system without its fixed variables, which no row has, and without its empty rows.
pub fn compacted(
    system: System,
    parent: Option<Arc<Lineage>>,
    watch: &mut Watch,
) -> Stoppable<(System, Lineage)> {
    Ok(Presolve::new(system, watch)?.finish(parent))
}

impl Presolve {
    fn new(system: System, watch: &mut Watch) -> Stoppable<Self> {
        let (count, mut rows_of) = (system.rows.len(), vec![Vec::new(); system.variables.len()]);
        for (at, row) in (0..).zip(&system.rows) {
            let open =
                row.terms.iter().filter(|term| !system.variables[term.0 as usize].is_fixed());
            open.for_each(|term| rows_of[term.0 as usize].push(at));
            watch.tick(ENTRY_WORK * row.terms.len())?;
        }
        let (due, is_due) = ((0..count as u32).collect(), vec![true; count]);
        Ok(Self {
            system,
            rows_of,
            definitions: Vec::new(),
            due,
            is_due,
            is_infeasible: false,
            changes: 0,
        })
    }

    fn cheap_rounds(&mut self, watch: &mut Watch) -> Stoppable<()> {
        self.simplify_rows(watch)?;
        for _ in 0..MOST_ROUNDS {
            let before = self.changes;
            for reduce in
                [Self::fix_by_locks, Self::substitute_variables, Self::merge_parallel_rows]
            {
                if self.is_infeasible {
                    return Ok(());
                }
                reduce(self, watch)?;
                self.simplify_rows(watch)?;
            }
            if ((self.changes - before) as f64) <= LEAST_PROGRESS * self.rows_of.len() as f64 {
                break;
            }
        }
        Ok(())
    }

    fn variable(&self, variable: u32) -> &Variable {
        &self.system.variables[variable as usize]
    }

    fn reach(&self, row: &Constraint) -> [i64; 2] {
        row.reach(|variable| self.system.variables[variable].bounds)
    }

    fn make_due(&mut self, row: u32) {
        if !std::mem::replace(&mut self.is_due[row as usize], true) {
            self.due.push_back(row);
        }
    }

    fn narrow(&mut self, variable: u32, [lower, upper]: [i64; 2]) {
        let bounds = &mut self.system.variables[variable as usize].bounds;
        let narrower = [bounds[0].max(lower), bounds[1].min(upper)];
        if narrower[0] > narrower[1] {
            self.is_infeasible = true;
        } else if std::mem::replace(bounds, narrower) != narrower {
            self.changes += 1;
            (0..self.rows_of[variable as usize].len())
                .for_each(|at| self.make_due(self.rows_of[variable as usize][at]));
        }
    }

    fn add_row(&mut self, row: Constraint) {
        let number = self.system.rows.len() as u32;
        row.terms.iter().for_each(|term| self.rows_of[term.0 as usize].push(number));
        self.system.rows.push(row);
        self.is_due.push(false);
        self.make_due(number);
        self.changes += 1;
    }

    fn remove_row(&mut self, row: usize) {
        self.system.rows[row] = Constraint::GONE;
        self.changes += 1;
    }

    /// Leaves out what is fixed or gone, and lets each variable count from its lower bound.
    fn finish(self, parent: Option<Arc<Lineage>>) -> (System, Lineage) {
        let System { variables, mut rows, mut offset, is_relaxed } = self.system;
        let lowers: Vec<_> = variables.iter().map(|own| own.bounds[0]).collect();
        let (mut origins, mut numbers, mut left) = (Vec::new(), Vec::new(), Vec::new());
        for (origin, own) in (0..).zip(&variables) {
            offset += own.value * i128::from(own.bounds[0]);
            numbers.push(origins.len() as u32);
            if !own.is_fixed() {
                origins.push(origin);
                left.push(Variable { bounds: [0, own.bounds[1] - own.bounds[0]], ..*own });
            }
        }
        let row_origins =
            (0..).zip(&rows).filter(|own| !own.1.terms.is_empty()).map(|own| own.0).collect();
        rows.retain(|row| !row.terms.is_empty());
        for row in &mut rows {
            row.take_off(
                row.terms.iter().map(|&(variable, own)| own * lowers[variable as usize]).sum(),
            );
            row.terms.iter_mut().for_each(|term| term.0 = numbers[term.0 as usize]);
        }
        let lineage = Lineage {
            parent,
            origins,
            row_origins,
            lowers,
            definitions: self.definitions,
            auxiliaries: Vec::new(),
        };
        (System { variables: left, rows, offset, is_relaxed }, lineage)
    }
}
