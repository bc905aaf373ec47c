//! Feasibility jump (Luteberget and Sartor, 2023): a first solution without an LP.
//!
//! It is a local search on the weighted sum of the rows' violations. One variable at a time jumps to
//! its best value, and where none can lower the sum, the violated rows get heavier. Here a variable is
//! a block and its values are its columns, so no move ever violates a block. Unlike the source, it
//! heeds the objective only in its start, and leaves improving the solution to the other heuristics.

use std::ops::Range;

use fastrand::Rng;

use super::{Heuristic, Needs};
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Lp, SafeBound, Simplex};
use crate::mip::root::Root;
use crate::search::Controller;
use crate::watch::{Stoppable, Watch};

/// A move is the best of so many that improve. More descends more steeply, and takes longer.
const SAMPLES: usize = 25;
/// A smaller violation or gain is rounding noise, against coefficients of 1 at most.
const NOISE: f64 = 1e-9;
/// It waits for the work of so many passes over the matrix. Fewer seldom reach a solution.
const LEAST_PASSES: usize = 50;
/// It may need many turns for its one success, so its weight fades only to this.
const LEAST_WEIGHT: f64 = 0.5;
/// The work of scoring one coefficient.
const TERM_WORK: usize = 4;

/// It goes on where it left off.
#[derive(Default)]
pub(super) struct FeasibilityJump(Option<Search>);

impl<S: Simplex> Heuristic<S> for FeasibilityJump {
    fn name(&self) -> &'static str {
        "feasibility_jump"
    }

    fn needs(&self) -> Needs {
        Needs::NoIncumbent
    }

    fn weight(&self, _: &Root<S>, success: f64) -> f64 {
        success.max(LEAST_WEIGHT)
    }

    fn least_work(&self, root: &Root<S>) -> f64 {
        (LEAST_PASSES * ENTRY_WORK * root.lp.program().nonzeros()) as f64
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let end = watch.spent().saturating_add(work);
        let search = match &mut self.0 {
            Some(search) => search,
            none => none.insert(Search::new(root.lp, &root.node.subproblem, watch)?),
        };
        while !search.violated.members.is_empty() {
            if watch.spent() >= end {
                return Ok(());
            }
            match search.good_move(random, watch)? {
                Some(value) => search.jump(root.lp, value, watch)?,
                None => search.raise_weights(watch)?,
            }
        }
        let picks = search.variables.iter().map(|variable| search.values[variable.current].column);
        let columns = picks.chain(search.decided.iter().copied());
        root.lp.program().offer(columns, &mut controller.reporter());
        self.0 = None;
        Ok(())
    }
}

/// An open block.
struct Variable {
    values: Range<usize>,
    current: usize,
}

/// One of its columns.
struct Value {
    column: usize,
    variable: usize,
    /// What it adds to the weighted violations, against no column of its block at all.
    score: f64,
}

struct Term {
    value: u32,
    variable: u32,
    coefficient: f64,
    /// This row's part of the value's score.
    score: f64,
}

struct Row {
    /// In the order of their values.
    terms: Vec<Term>,
    bounds: [f64; 2],
    activity: f64,
    weight: f64,
}

/// Numbers that can be added, removed and drawn in constant time.
struct Bag {
    members: Vec<usize>,
    places: Vec<Option<usize>>,
}

impl Bag {
    fn new(numbers: usize) -> Self {
        Self { members: Vec::new(), places: vec![None; numbers] }
    }

    fn set(&mut self, number: usize, is_member: bool) {
        match (self.places[number], is_member) {
            (None, true) => {
                self.places[number] = Some(self.members.len());
                self.members.push(number);
            }
            (Some(place), false) => {
                self.members.swap_remove(place);
                self.members
                    .get(place)
                    .into_iter()
                    .for_each(|&moved| self.places[moved] = Some(place));
                self.places[number] = None;
            }
            _ => {}
        }
    }
}

struct Search {
    variables: Vec<Variable>,
    values: Vec<Value>,
    /// The columns of the other blocks.
    decided: Vec<usize>,
    /// Without the cuts.
    rows: Vec<Row>,
    violated: Bag,
    /// The variables whose scores have changed since they last had no move that improves.
    hopeful: Bag,
}

impl Search {
    /// Starts from each block's best column at the root's duals.
    fn new(lp: &Lp, root: &impl Simplex, watch: &mut Watch) -> Stoppable<Self> {
        let (domain, safe_bound, count) =
            (root.domain(), SafeBound::of(lp, root), lp.program().own_rows());
        let mut activities = vec![0.0; lp.width()];
        domain.activities_with(lp, |block| safe_bound.leader(domain, block), &mut activities);
        let row = |(&bounds, activity)| Row { terms: Vec::new(), bounds, activity, weight: 1.0 };
        let mut rows: Vec<_> =
            lp.row_bounds().iter().zip(activities).map(row).take(count).collect();
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        for variable in domain.blocks() {
            let (start, leader) = (values.len(), safe_bound.leader(domain, variable));
            for column in domain.allowed(variable).map(|entry| domain.column(entry)) {
                for (row, coefficient) in lp.terms(column).take_while(|term| term.0 < count) {
                    let (value, variable) = (values.len() as u32, variable as u32);
                    rows[row].terms.push(Term { value, variable, coefficient, score: 0.0 });
                }
                values.push(Value { column, variable, score: 0.0 });
                watch.tick(ENTRY_WORK * (1 + lp.program().terms(column).len()))?;
            }
            let current =
                start + domain.allowed(variable).take_while(|&entry| entry != leader).count();
            variables.push(Variable { values: start..values.len(), current });
        }
        let (violated, hopeful) = (Bag::new(count), Bag::new(variables.len()));
        let mut search =
            Self { variables, values, decided: domain.chosen().collect(), rows, violated, hopeful };
        (0..count).try_for_each(|row| search.rescore(row, watch))?;
        Ok(search)
    }

    /// The value with the greatest gain among those of some hopeful variables, if any gains.
    fn good_move(&mut self, random: &mut Rng, watch: &mut Watch) -> Stoppable<Option<usize>> {
        let (mut best, mut samples) = (None::<(f64, usize)>, 0);
        while samples < SAMPLES.min(self.hopeful.members.len()) {
            let variable = self.hopeful.members[random.usize(..self.hopeful.members.len())];
            let Variable { values, current } = &self.variables[variable];
            let score = |value: &usize| self.values[*value].score;
            let jump =
                values.clone().min_by(|a, b| score(a).total_cmp(&score(b))).unwrap_or(*current);
            let gain = score(current) - score(&jump);
            watch.tick(ENTRY_WORK + values.len())?;
            if gain <= NOISE {
                self.hopeful.set(variable, false);
                continue;
            }
            samples += 1;
            best = best.filter(|best| best.0 >= gain).or(Some((gain, jump)));
        }
        Ok(best.map(|(_, value)| value))
    }

    fn jump(&mut self, lp: &Lp, value: usize, watch: &mut Watch) -> Stoppable<()> {
        let old =
            std::mem::replace(&mut self.variables[self.values[value].variable].current, value);
        let ([old, new], count) =
            ([old, value].map(|own| self.values[own].column), self.rows.len());
        let terms = |column: usize| lp.terms(column).take_while(move |term| term.0 < count);
        terms(old).for_each(|(row, coefficient)| self.rows[row].activity -= coefficient);
        terms(new).for_each(|(row, coefficient)| self.rows[row].activity += coefficient);
        terms(old).chain(terms(new)).try_for_each(|(row, _)| self.rescore(row, watch))
    }

    fn raise_weights(&mut self, watch: &mut Watch) -> Stoppable<()> {
        for at in 0..self.violated.members.len() {
            let row = self.violated.members[at];
            self.rows[row].weight += 1.0;
            self.rescore(row, watch)?;
        }
        Ok(())
    }

    /// Brings the scores up to date with a row's activity and weight.
    fn rescore(&mut self, row: usize, watch: &mut Watch) -> Stoppable<()> {
        let Row { terms, bounds: [lower, upper], activity, weight } = &mut self.rows[row];
        let violation = |activity: f64| (*lower - activity).max(activity - *upper).max(0.0);
        self.violated.set(row, violation(*activity) > NOISE);
        for own in terms.chunk_by_mut(|a, b| a.variable == b.variable) {
            let variable = own[0].variable as usize;
            let current =
                own.iter().find(|term| term.value as usize == self.variables[variable].current);
            let others = *activity - current.map_or(0.0, |term| term.coefficient);
            for term in own {
                let score = *weight * (violation(others + term.coefficient) - violation(others));
                if score != term.score {
                    self.values[term.value as usize].score +=
                        score - std::mem::replace(&mut term.score, score);
                    self.hopeful.set(variable, true);
                }
            }
        }
        watch.tick(ENTRY_WORK + TERM_WORK * terms.len())
    }
}
