//! What all tasks of the search share between two restarts.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::certified::Sink;
use super::cuts::Separators;
use super::encoding::Source;
use super::objective::Objective;
use super::presolve::Lineage;
use super::propagator::{Literal, Propagator};
use super::pseudocosts::Pseudocosts;
use super::relaxation::{Basis, Limit, Proof, Relaxation, Solved};
use super::system::System;
use super::team::Member;
use super::tree::OpenNodes;
use crate::search::{Controller, Value, lock};
use crate::watch::{Stoppable, Watch};

/// A clause that the LP has led to is kept up to so many literals, and this share of all variables more.
const LONGEST_CLAUSE: f64 = 20.0;
const LONGEST_CLAUSE_SHARE: f64 = 0.03;
/// A row that waits in the pool has been slack in so many solves.
pub const ROW_PATIENCE: u32 = 10;
/// A search starts anew once the root has fixed this share of the variables, unless that of the tree is done.
const RESTART_SHARE: f64 = 0.2;
const TREE_TO_KEEP: f64 = 0.3;

/// The root's LP, once it has been solved.
#[derive(Clone, Debug)]
pub struct RootLp {
    pub levels: Vec<f64>,
    pub proof: Proof,
    pub basis: Basis,
    /// That of its first solve.
    pub work: u64,
    /// Whether its cuts are all in.
    pub is_final: bool,
}

/// Each further thread has a copy.
#[derive(Clone)]
pub struct Stage<'a> {
    pub source: &'a dyn Source,
    pub lineage: Arc<Lineage>,
    pub system: System,
    pub objective: Objective,
    /// The least gain of a solution that is of use.
    pub needed: i64,
    /// The best solution, as near as the bounds allow.
    pub incumbent: Option<Vec<i64>>,
    pub propagator: Propagator,
    pub lp: Relaxation,
    pub root: Option<RootLp>,
    pub separators: Separators,
    pub pseudocosts: Pseudocosts,
    pub random: Rng,
    /// The share of the gap that cuts have closed.
    pub closed: f64,
    /// Those of the tree, which the copies share.
    pub open: Arc<Mutex<OpenNodes>>,
    pub member: Member,
    /// How many searches of neighbourhoods it is within.
    pub nesting: usize,
    /// The cutoff that `needed` is for, and the inequalities that depend on it.
    cutoff: Value,
    limits: Vec<(u32, Limit)>,
}

impl<'a> Stage<'a> {
    pub fn new(
        source: &'a dyn Source,
        system: System,
        lineage: Lineage,
        random: Rng,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let objective = Objective::of(&system);
        let mut stage = Self {
            source,
            lineage: Arc::new(lineage),
            needed: objective.reach[0],
            incumbent: None,
            propagator: Propagator::new(&system, watch)?,
            lp: Relaxation::new(&system, &objective, watch)?,
            root: None,
            separators: Separators::default(),
            pseudocosts: Pseudocosts::new(system.variables.len()),
            random,
            open: Arc::default(),
            member: Member::default(),
            closed: 0.0,
            nesting: 0,
            cutoff: Value::MIN,
            limits: Vec::new(),
            system,
            objective,
        };
        stage.keep_proof(&Proof::of_objective(&stage.objective));
        Ok(stage)
    }

    /// The same new stage, which writes a proof. The log has its rows already.
    pub fn certified(mut self, sink: &Sink) -> Self {
        sink.claims().begin_stage(&self.objective, &sink.log());
        (self.propagator.sink, self.lp.proof.multipliers) = (Some(sink.clone()), Some(Vec::new()));
        self
    }

    /// Takes over the pseudocosts of the stage that it is a part of, and `with_cuts` its root's LP. Returns the
    /// numbers that the cuts had and have.
    pub fn inherit(
        &mut self,
        outer: &Self,
        with_cuts: bool,
        watch: &mut Watch,
    ) -> Stoppable<Vec<(u32, u32)>> {
        let ratio = outer.objective.unit as f64 / self.objective.unit as f64;
        self.pseudocosts = outer.pseudocosts.inherited(&self.lineage.origins, ratio);
        let Some(root) = outer.root.as_ref().filter(|_| with_cuts) else { return Ok(Vec::new()) };
        let pool = &outer.lp.pool;
        let tight = root.basis.tight_rows().filter(|&row| row as usize >= pool.own);
        let cuts = tight.map(|row| (row, &pool.rows[row as usize].constraint));
        let cuts =
            self.lineage.translated(cuts, |variable| self.system.variables[variable].bounds[1]);
        self.lp.inherit(&self.lineage, pool.own, cuts, &root.basis, watch)
    }

    pub fn is_due_to_restart(&self) -> bool {
        self.fixed_share() > RESTART_SHARE && lock(&self.open).done < TREE_TO_KEEP
    }

    pub fn count(&self) -> usize {
        self.system.variables.len()
    }

    /// Whether the root's rounds of cuts have ended.
    pub fn has_final_root(&self) -> bool {
        self.root.as_ref().is_some_and(|root| root.is_final)
    }

    /// Lets a proof propagate from now on. There must be no decision.
    pub fn keep_proof(&mut self, proof: &Proof) {
        let (inequality, limit) = proof.inequality(&self.propagator.trail);
        let number = self.propagator.add_inequality(inequality);
        self.propagator.tighten(number, limit.at(self.needed));
        self.limits.push((number, limit));
        if let Some(sink) = &self.propagator.sink {
            sink.claims().keep(proof, &mut sink.log());
        }
    }

    /// Writes the LP's proof, for as long as the last decision stands.
    pub fn write_proof(&self) {
        if let Some(sink) = &self.propagator.sink {
            let log = &mut *sink.log();
            let line = sink.claims().dual(&self.lp.proof, log);
            log.hold(line, self.propagator.depth());
        }
    }

    /// Reports the bound of the LP, which has been solved without any decision.
    pub fn report_bound(&self, controller: &Controller) {
        let bound = self.objective.value(self.lp.proof.bound());
        if let Some(sink) = &self.propagator.sink {
            sink.claims().bound_by(&self.lp.proof, bound, &mut sink.log());
        }
        controller.bound_rest(bound);
    }

    /// Takes in a better solution, whoever has found it.
    pub fn catch_up(&mut self, controller: &Controller) {
        let cutoff = controller.reporter().cutoff();
        if std::mem::replace(&mut self.cutoff, cutoff) == cutoff {
            return;
        }
        self.needed = self.objective.needed(cutoff);
        if let Some(sink) = &self.propagator.sink {
            sink.catch_up(self.source, controller);
            sink.claims().need(self.needed, &mut sink.log());
        }
        self.limits
            .iter()
            .for_each(|(number, limit)| self.propagator.tighten(*number, limit.at(self.needed)));
        if let Some(best) = controller.incumbent() {
            let levels = self.lineage.projected(&self.source.levels(&best.items)).into_iter();
            self.incumbent = Some(
                levels
                    .zip(&self.system.variables)
                    .map(|(level, own)| level.clamp(0, own.bounds[1]))
                    .collect(),
            );
        }
    }

    /// Offers a level for each variable. Returns whether they were a better solution.
    pub fn offer(&mut self, levels: &[i64], controller: &Controller, watch: &mut Watch) -> bool {
        let before = self.cutoff;
        watch.note(self.count());
        if self.objective.gain(levels) >= self.needed {
            self.source.offer(&self.lineage.restored(levels), &mut controller.reporter());
            self.catch_up(controller);
            watch.note(self.source.work());
        }
        self.cutoff > before
    }

    /// Offers the bounds, which are all fixed, and states that nothing else is left under the decisions.
    pub fn offer_leaf(&mut self, controller: &Controller, watch: &mut Watch) {
        let levels: Vec<_> = self.propagator.trail.lowers.iter().step_by(2).copied().collect();
        self.offer(&levels, controller, watch);
        self.propagator.contradict_path();
    }

    /// Offers the LP's levels, rounded. Returns whether they were a better solution.
    pub fn offer_rounded(&mut self, controller: &Controller, watch: &mut Watch) -> bool {
        let levels: Vec<_> = self.lp.levels.iter().map(|level| (level + 0.5) as i64).collect();
        self.offer(&levels, controller, watch)
    }

    /// Undoes all decisions and propagates. Returns whether the search goes on.
    pub fn return_to_root(
        &mut self,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        self.propagator.backtrack(0);
        self.catch_up(controller);
        if self.propagator.propagate(watch)? && self.propagator.has_many_clauses() {
            self.propagator.thin_out();
            self.propagator.propagate(watch)?;
        }
        if self.propagator.is_refuted {
            if let Some(sink) = &self.propagator.sink {
                sink.claims().refute(&mut sink.log());
            }
            controller.bound_rest(Value::MIN);
        }
        Ok(!self.propagator.is_refuted)
    }

    /// Learns from a contradiction in a search that the LP guides.
    pub fn learn(&mut self) -> bool {
        let longest = LONGEST_CLAUSE + LONGEST_CLAUSE_SHARE * self.count() as f64;
        self.propagator.learn(longest as usize).is_some()
    }

    /// Solves the LP with all of the system's rows, for about this much `work`, and fixes variables by their
    /// reduced costs. If that cuts the bounds off, the propagator has the contradiction.
    pub fn bound(&mut self, work: u64, watch: &mut Watch) -> Stoppable<Solved> {
        let until = watch.spent().saturating_add(work);
        loop {
            if !self.propagator.propagate(watch)? {
                return Ok(Solved::CutOff);
            }
            let goal = (&self.objective, self.needed);
            let solved = self.lp.solve(
                &mut self.propagator,
                goal,
                until.saturating_sub(watch.spent()),
                watch,
            )?;
            if solved == Solved::CutOff {
                self.write_proof();
                self.lp.proof.contradict(self.needed, &mut self.propagator);
                return Ok(solved);
            }
            let first = self.propagator.trail.changes.len();
            if self.needed > self.objective.reach[0] {
                self.lp.proof.fix(self.needed, &mut self.propagator);
                watch.note(3 * self.count());
            }
            let has_fixed = self.propagator.trail.changes.len() > first;
            if has_fixed {
                self.write_proof();
            }
            if !self.propagator.propagate(watch)? {
                return Ok(Solved::CutOff);
            }
            let is_stale = solved == Solved::Optimal
                && (has_fixed && self.is_lp_outside()
                    || self.lp.take_violated(0, ROW_PATIENCE, watch)?);
            if !is_stale {
                return Ok(solved);
            }
        }
    }

    /// Whether the bounds have moved past some of the LP's levels.
    pub fn is_lp_outside(&self) -> bool {
        let mut each = self.lp.levels.iter().zip(self.propagator.trail.lowers.as_chunks().0);
        each.any(|(&level, &[lower, upper])| {
            level < lower as f64 - 1e-6 || level > -upper as f64 + 1e-6
        })
    }

    /// The fractional variables that are not implied, or else the others.
    pub fn candidates(&self) -> Vec<usize> {
        let trail = &self.propagator.trail;
        let is_inside = |&variable: &usize| {
            let ([lower, upper], level) = (trail.bounds(variable), self.lp.levels[variable]);
            (lower as f64) < level && level < upper as f64
        };
        let (implied, others): (Vec<_>, Vec<_>) = self
            .lp
            .fractional()
            .filter(is_inside)
            .partition(|&own| self.system.variables[own].is_implied);
        if others.is_empty() { implied } else { others }
    }

    /// The bounds that rule a fractional level out: below it, and above.
    pub fn sides(&self, variable: usize) -> [Literal; 2] {
        let below = self.lp.levels[variable] as i64;
        [Literal::at_most(variable, below), Literal::at_least(variable, below + 1)]
    }

    /// A bound of a variable that is not fixed, which leads towards `level`.
    pub fn towards(&self, variable: usize, level: i64) -> Literal {
        match self.propagator.trail.bounds(variable) {
            [lower, upper]
                if level >= upper || lower < level && self.objective.gains[variable] > 0 =>
            {
                Literal::at_least(variable, level.min(upper))
            }
            [lower, _] => Literal::at_most(variable, level.max(lower)),
        }
    }

    /// A variable that is not fixed. Implied ones come last.
    pub fn any_open(&self) -> Option<usize> {
        let open = (0..self.count()).filter(|&variable| !self.propagator.trail.is_fixed(variable));
        open.min_by_key(|&variable| self.system.variables[variable].is_implied)
    }

    pub fn root_bounds(&self) -> Vec<[i64; 2]> {
        (0..self.count()).map(|variable| self.propagator.trail.root_bounds(variable)).collect()
    }

    /// The share of the variables that the root has fixed.
    pub fn fixed_share(&self) -> f64 {
        let fixed = self
            .propagator
            .trail
            .roots
            .as_chunks()
            .0
            .iter()
            .filter(|[lower, upper]| lower + upper == 0);
        fixed.count() as f64 / self.count().max(1) as f64
    }
}
