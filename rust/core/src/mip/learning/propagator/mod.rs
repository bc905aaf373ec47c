//! Propagation of every row, with reasons (Achterberg, 2007).
//!
//! Each side of a row is one of three things. A *clique* allows one of its 0-1 views at most. A *clause*
//! needs one of its literals, and watches two. Any other is an *inequality*, which keeps its slack. A
//! contradiction is [analysed](conflict) into a clause, which the rest of the search learns.

mod activity;
mod clauses;
mod conflict;
mod inequalities;
mod literal;
mod trail;

use activity::Activities;
use clauses::Clauses;
use conflict::Analysis;
use inequalities::Inequalities;
pub use inequalities::Inequality;
pub use literal::{Literal, MOST_LEVEL, MOST_VARIABLES, View, view_of};
pub use trail::{Reason, Trail};

use super::certified::Sink;
use super::system::{Constraint, System, Variable};
use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// The work of one change of a bound, and of looking at one literal or term.
const CHANGE_WORK: usize = 30;
const VISIT_WORK: usize = 3;

#[derive(Clone, Debug, Default)]
pub struct Propagator {
    pub trail: Trail,
    pub activities: Activities,
    /// The level that each variable was last fixed at.
    pub phases: Vec<i64>,
    /// Whether it is proved that there is no solution at all.
    pub is_refuted: bool,
    /// There is one in a search that writes a proof.
    pub(super) sink: Option<Sink>,
    /// The variables whose bounds have changed since they were last [taken](Self::take_touched).
    touched: Vec<u32>,
    is_touched: Vec<bool>,
    /// For each view, those that a clique of two rules out, and its larger cliques.
    rivals: Vec<Vec<u32>>,
    cliques_of: Vec<Vec<u32>>,
    cliques: Vec<Vec<u32>>,
    clauses: Clauses,
    inequalities: Inequalities,
    /// The changes before this have been propagated.
    head: usize,
    /// After a contradiction: literals that are true, and cannot all be.
    conflict: Vec<Literal>,
    analysis: Analysis,
    /// What is not yet reported to a watch.
    work: usize,
}

/// What one side of a row says.
pub enum Side {
    Clique(Vec<u32>),
    Clause(Vec<Literal>),
    Inequality(Inequality),
}

impl Side {
    /// Of the terms times `sign`, which come to `upper` at most.
    pub fn of(row: &Constraint, (sign, upper): (i64, i64), variables: &[Variable]) -> Self {
        let terms = row
            .terms
            .iter()
            .map(|&(variable, own)| (view_of(variable, sign * own) as u32, own.abs()));
        if row.terms.len() > 1
            && row.terms.iter().all(|term| variables[term.0 as usize].is_binary())
        {
            let least: i64 = row.terms.iter().map(|term| (sign * term.1).min(0)).sum();
            let (room, mut total, mut smallest, mut largest) = (upper - least, 0, [i64::MAX; 2], 0);
            for (_, size) in terms.clone() {
                (total, largest) = (total + size, size.max(largest));
                smallest = [size.min(smallest[0]), size.max(smallest[0]).min(smallest[1])];
            }
            if largest <= room && smallest[0] + smallest[1] > room {
                return Self::Clique(terms.map(|term| term.0).collect());
            } else if total > room && total - smallest[0] <= room {
                return Self::Clause(
                    terms.map(|term| !Literal::of_binary(term.0 as usize)).collect(),
                );
            }
        }
        Self::Inequality(Inequality { terms: terms.collect(), upper })
    }
}

impl Propagator {
    /// It has yet to [propagate](Self::propagate).
    pub fn new(system: &System, watch: &mut Watch) -> Stoppable<Self> {
        let count = system.variables.len();
        let mut propagator = Self {
            trail: Trail::new(&system.variables),
            activities: Activities::new(count),
            phases: system
                .variables
                .iter()
                .map(|own| own.bounds[usize::from(own.value > 0)])
                .collect(),
            is_touched: vec![false; count],
            rivals: vec![Vec::new(); 2 * count],
            cliques_of: vec![Vec::new(); 2 * count],
            clauses: Clauses::new(count),
            inequalities: Inequalities::new(count),
            ..Self::default()
        };
        watch.tick(4 * ENTRY_WORK * count)?;
        for row in &system.rows {
            propagator.add_row(row, &system.variables);
            watch.tick(2 * ENTRY_WORK * (2 + row.terms.len()))?;
        }
        Ok(propagator)
    }

    fn add_row(&mut self, row: &Constraint, variables: &[Variable]) {
        for side in row.sides() {
            match Side::of(row, side, variables) {
                Side::Clique(views) if views.len() == 2 => self.add_rivals(views[0], views[1]),
                Side::Clique(views) => {
                    views.iter().for_each(|&view| {
                        self.cliques_of[view as usize].push(self.cliques.len() as u32)
                    });
                    self.cliques.push(views);
                }
                Side::Clause(literals) => _ = self.clauses.add(&literals, 0),
                Side::Inequality(inequality) => _ = self.add_inequality(inequality),
            }
        }
    }

    fn add_rivals(&mut self, one: u32, other: u32) {
        self.rivals[one as usize].push(other);
        self.rivals[other as usize].push(one);
    }

    pub fn depth(&self) -> usize {
        self.trail.depth()
    }

    /// `literal` is neither true nor false yet, and all else has been propagated.
    pub fn decide(&mut self, literal: Literal) {
        if let Some(sink) = self.sink.as_ref().filter(|_| !self.is_refuted) {
            sink.log().tidy(self.depth());
        }
        self.trail.decisions.push(self.trail.changes.len() as u32);
        self.trail.push(literal, Reason::Decision);
    }

    /// Sets a literal that follows from the decisions, and is not false.
    pub fn conclude(&mut self, literal: Literal) {
        if !self.trail.is_true(literal) {
            self.trail.push(literal, Reason::Path);
        }
    }

    /// The same for one whose opposite has just been tried, and undone.
    pub fn conclude_from_trial(&mut self, literal: Literal) {
        if let Some(sink) = &self.sink {
            let (log, depth) = (&mut *sink.log(), self.depth());
            let line = log.clause((0..depth).map(|own| !self.trail.decision(own)).chain([literal]));
            log.hold(line, depth);
        }
        self.conclude(literal);
    }

    /// Draws all conclusions, or returns `false` at a contradiction. That must be [learned](Self::learn)
    /// from, or the last decision undone.
    pub fn propagate(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let mut is_consistent = !self.is_refuted;
        while is_consistent {
            is_consistent = if let Some(change) = self.trail.changes.get(self.head) {
                let (literal, before) = (change.literal, change.before);
                self.head += 1;
                self.work += CHANGE_WORK;
                self.touch(literal.variable());
                self.use_slacks(literal.view(), literal.bound() - before);
                self.propagate_cliques(literal) && self.propagate_clauses(literal.view())
            } else if let Some(inequality) = self.inequalities.next_due() {
                watch.tick(std::mem::take(&mut self.work))?;
                self.propagate_inequality(inequality)
            } else {
                break;
            };
        }
        if self.depth() == 0 {
            self.is_refuted = !is_consistent;
            if let Some(sink) = &self.sink {
                sink.log().fixed(self.trail.changes[..self.head].iter().map(|own| own.literal));
            }
            self.trail.changes.drain(..std::mem::take(&mut self.head));
        }
        watch.tick(std::mem::take(&mut self.work)).map(|()| is_consistent)
    }

    #[inline]
    fn propagate_cliques(&mut self, literal: Literal) -> bool {
        let Self { trail, rivals, cliques, conflict, work, .. } = self;
        let view = literal.view();
        let larger = self.cliques_of[view].iter().map(|&clique| &cliques[clique as usize]);
        for others in std::iter::once(&rivals[view]).chain(larger) {
            *work += VISIT_WORK * others.len();
            for &other in others {
                let high = Literal::of_binary(other as usize);
                if trail.is_false(high) || other as usize == view {
                    continue;
                } else if trail.is_true(high) {
                    conflict.clear();
                    conflict.extend([literal, high]);
                    return false;
                }
                trail.push(!high, Reason::Clique(view as u32));
            }
        }
        true
    }

    /// Undoes all decisions beyond the first `depth`.
    pub fn backtrack(&mut self, depth: usize) {
        let Some(&start) = self.trail.decisions.get(depth) else { return };
        for place in (start as usize..self.trail.changes.len()).rev() {
            let change = self.trail.changes[place];
            let view = change.literal.view();
            if self.trail.range(view) == 0 {
                self.phases[view / 2] = self.trail.lowers[view & !1];
            }
            (self.trail.lowers[view], self.trail.lasts[view]) = (change.before, change.previous);
            if place < self.head {
                self.restore_slacks(view, change.literal.bound() - change.before);
                self.touch(view / 2);
            }
            self.activities.reopen(view / 2);
        }
        self.trail.changes.truncate(start as usize);
        self.trail.decisions.truncate(depth);
        self.head = self.head.min(start as usize);
        self.inequalities.forget_due(depth == 0);
        if let Some(sink) = &self.sink {
            sink.log().backtrack(depth);
        }
    }

    #[inline]
    fn touch(&mut self, variable: usize) {
        if !std::mem::replace(&mut self.is_touched[variable], true) {
            self.touched.push(variable as u32);
        }
    }

    /// The variables whose bounds may have changed since the last call, with their bounds.
    pub fn take_touched(&mut self) -> impl Iterator<Item = (usize, [i64; 2])> {
        self.touched.drain(..).map(|variable| {
            self.is_touched[variable as usize] = false;
            (variable as usize, self.trail.bounds(variable as usize))
        })
    }

    /// What has been concluded from the last decision.
    pub fn consequences(&self) -> impl ExactSizeIterator<Item = Literal> + Clone {
        let start = self.trail.decisions.last().map_or(0, |&place| place as usize + 1);
        self.trail.changes[start..].iter().map(|change| change.literal)
    }

    /// Propagates and learns until no contradiction is left. Returns how many there were.
    pub fn settle(&mut self, watch: &mut Watch) -> Stoppable<u64> {
        let mut conflicts = 0;
        while !self.propagate(watch)? && !self.is_refuted {
            self.learn(usize::MAX);
            conflicts += 1;
        }
        Ok(conflicts)
    }
}
