//! The LP of a system: one warm simplex that follows the propagator's bounds, on the active rows of a pool.

mod active_rows;
mod pool;
mod proof;
mod selection;

pub use active_rows::Basis;
pub use pool::Pool;
pub use proof::{Limit, Proof};

use super::objective::Objective;
use super::propagator::Propagator;
use super::system::System;
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Basic, End, WarmSimplex};
use crate::watch::{Stoppable, Watch};

/// A solve is given up after so many pivots for each row and variable.
const PATIENCE: usize = 20;
/// The perturbed objective may be too low by about this share.
const MARGIN: f64 = 2e-6;
/// Inequalities wait until they are violated if there are more than so many, and so many for each variable.
const LAZY_ROWS: usize = 100;
const LAZY_SHARE: f64 = 0.5;
/// A level is whole within this, and within this share of its unit.
const WHOLE: f64 = 1e-6;
const NOISE: f64 = 1e-8;

/// How a solve has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solved {
    /// The levels meet the active rows, and the proof is up to date.
    Optimal,
    /// The proof cuts off the bounds.
    CutOff,
    /// The work is spent, or rounding errors prevail. The proof is up to date.
    Unfinished,
}

#[derive(Clone, Debug)]
pub struct Relaxation {
    pub pool: Pool,
    /// The LP's level of each variable.
    pub levels: Vec<f64>,
    pub proof: Proof,
    pub simplex: WarmSimplex,
    /// The pool's row in each of the simplex's.
    pub active: Vec<u32>,
    /// What a gain of 1 is among the costs.
    cost_unit: f64,
    /// Whether the system's own inequalities may wait in the pool too.
    is_lazy: bool,
    /// Of the system.
    nonzeros: usize,
    duals: Vec<f64>,
    multipliers: Vec<(u32, f64)>,
}

impl Relaxation {
    pub fn new(system: &System, objective: &Objective, watch: &mut Watch) -> Stoppable<Self> {
        let pool = Pool::new(system);
        watch.tick(ENTRY_WORK * system.size())?;
        let gains = objective.gains.iter().zip(&pool.units).map(|(&gain, unit)| gain as f64 * unit);
        let mut sizes: Vec<_> = gains.clone().map(f64::abs).filter(|&size| size > 0.0).collect();
        let middle = sizes.len() / 2;
        let typical = if sizes.is_empty() {
            1.0
        } else {
            *sizes.select_nth_unstable_by(middle, f64::total_cmp).1
        };
        let cost_unit = (-typical.log2().ceil()).exp2();
        let limits = system
            .variables
            .iter()
            .zip(&pool.units)
            .map(|(own, unit)| own.bounds.map(|bound| bound as f64 / unit));
        let simplex =
            WarmSimplex::new(gains.map(|gain| gain * cost_unit).collect(), limits.collect());
        let inequalities = system.rows.iter().filter(|row| !row.is_equation()).count();
        let is_lazy = inequalities as f64 > LAZY_SHARE * system.variables.len() as f64
            && inequalities > LAZY_ROWS;
        let (proof, (levels, active, duals, multipliers)) =
            (Proof::of_objective(objective), Default::default());
        let mut relaxation = Self {
            pool,
            levels,
            proof,
            simplex,
            active,
            cost_unit,
            is_lazy,
            nonzeros: system.nonzeros(),
            duals,
            multipliers,
        };
        let first = (0..system.rows.len() as u32).filter(|&row| !relaxation.may_wait(row));
        relaxation.change_rows(&first.collect::<Vec<_>>(), u32::MAX, watch)?;
        Ok(relaxation)
    }

    fn follow(&mut self, propagator: &mut Propagator, watch: &mut Watch) {
        let scaled = |(variable, bounds): (usize, [i64; 2])| {
            (variable, bounds.map(|own| own as f64 / self.pool.units[variable]))
        };
        self.simplex.set_limits(propagator.take_touched().map(scaled), watch);
    }

    fn threshold(&self, needed: i64) -> f64 {
        let needed = needed as f64 * self.cost_unit;
        needed - MARGIN * (needed.abs() + 0.1 * self.levels.len() as f64)
    }

    /// Solves within the propagator's bounds, for about this much `work`.
    pub fn solve(
        &mut self,
        propagator: &mut Propagator,
        (objective, needed): (&Objective, i64),
        work: u64,
        watch: &mut Watch,
    ) -> Stoppable<Solved> {
        self.follow(propagator, watch);
        let (mut threshold, until) = (self.threshold(needed), watch.spent().saturating_add(work));
        let mut may_start_anew = true;
        loop {
            let pivots = PATIENCE * (self.active.len() + objective.gains.len());
            let end = self.simplex.solve(
                threshold,
                pivots,
                until.saturating_sub(watch.spent()),
                watch,
            )?;
            if self.proves(end, propagator, (objective, needed), watch) {
                return Ok(Solved::CutOff);
            } else if end == End::Cutoff {
                threshold = f64::NEG_INFINITY;
            } else if end != End::Optimal
                && watch.spent() < until
                && std::mem::take(&mut may_start_anew)
            {
                self.resume(&self.basis(), watch)?;
            } else {
                if end == End::Infeasible
                    && self.proves(End::Optimal, propagator, (objective, needed), watch)
                {
                    return Ok(Solved::CutOff);
                }
                self.read_levels(propagator, watch);
                return Ok(if end == End::Optimal { Solved::Optimal } else { Solved::Unfinished });
            }
        }
    }

    fn proves(
        &mut self,
        end: End,
        propagator: &Propagator,
        (objective, needed): (&Objective, i64),
        watch: &mut Watch,
    ) -> bool {
        let Self { simplex, duals, multipliers, pool, active, .. } = self;
        let unscaled = |(row, dual): (usize, f64)| {
            (active[row], dual * pool.rows[active[row] as usize].scale / self.cost_unit)
        };
        multipliers.clear();
        if end == End::Infeasible {
            multipliers.extend(simplex.farkas().map(unscaled));
        } else if !objective.is_constant() {
            simplex.duals(duals);
            multipliers
                .extend(duals.iter().copied().enumerate().filter(|own| own.1 != 0.0).map(unscaled));
        }
        let objective = (end != End::Infeasible).then_some(objective);
        watch.note(
            self.proof.set(multipliers, objective, pool, &propagator.trail) + 20 * active.len(),
        );
        self.proof.cuts_off(needed)
    }

    fn read_levels(&mut self, propagator: &Propagator, watch: &mut Watch) {
        self.simplex.values(&mut self.levels);
        for ((level, unit), [lower, upper]) in
            self.levels.iter_mut().zip(&self.pool.units).zip(propagator.trail.lowers.as_chunks().0)
        {
            *level = (*level * unit).max(*lower as f64).min(-*upper as f64);
        }
        for (&row, is_slack) in self.active.iter().zip(self.slack_rows()) {
            let idle = &mut self.pool.rows[row as usize].idle;
            *idle = if is_slack { *idle + 1 } else { 0 };
        }
        watch.note(4 * self.levels.len() + 8 * self.active.len());
    }

    /// Marks the state that each trial starts from.
    pub fn save(&mut self, propagator: &mut Propagator, watch: &mut Watch) -> Stoppable<()> {
        self.follow(propagator, watch);
        self.simplex.save(watch)
    }

    /// After [`save`](Self::save): by how much a few pivots lower the gain within the propagator's bounds, or
    /// `None` if the proof cuts those off. The simplex is left as it was.
    pub fn trial(
        &mut self,
        propagator: &mut Propagator,
        goal: (&Objective, i64),
        pivots: usize,
        watch: &mut Watch,
    ) -> Stoppable<Option<f64>> {
        let before = self.simplex.objective();
        self.follow(propagator, watch);
        let end = self.simplex.trial(self.threshold(goal.1), pivots, watch)?;
        let fall = (before - self.simplex.objective()).max(0.0) / self.cost_unit;
        let is_cut_off = matches!(end, End::Cutoff | End::Infeasible)
            && self.proves(end, propagator, goal, watch);
        self.simplex.restore(watch);
        Ok((!is_cut_off).then_some(fall))
    }

    pub fn is_fractional(&self, variable: usize) -> bool {
        let level = self.levels[variable];
        ((level + 0.5) as i64 as f64 - level).abs() > WHOLE.max(NOISE * self.pool.units[variable])
    }

    /// The variables whose levels are not whole.
    pub fn fractional(&self) -> impl Iterator<Item = usize> {
        self.simplex.basis().filter_map(|(basic, _)| match basic {
            Basic::Variable(variable) => {
                Some(variable as usize).filter(|&own| self.is_fractional(own))
            }
            Basic::Row(_) => None,
        })
    }
}
