//! Dual proofs (Witzig, Berthold and Heinz, 2017): sums of rows with integer multipliers.
//!
//! The simplex only suggests the multipliers. The sum is exact, so it gives a safe bound, fixes variables by
//! their reduced costs, and explains a node that is cut off.

use super::pool::Pool;
use crate::mip::learning::objective::Objective;
use crate::mip::learning::propagator::{Inequality, Literal, Propagator, Trail, view_of};
use crate::mip::learning::system::{FREE, MOST_ACTIVITY};

/// The bits of the largest multiplier, and of the largest sum.
const MULTIPLIER_BITS: f64 = 61.0;
const SUM_BITS: f64 = 120.0;
/// Multipliers that are written down are only so fine that the bound loses one in 2 to this power of a gain.
const WRITTEN_BITS: f64 = 10.0;
/// A conflict's excess is cut down to so many bits.
const EXCESS_BITS: u32 = 22;
/// As an inequality, it leaves out the terms that can add less than this, of [`MOST_ACTIVITY`].
const LEAST_SPAN: i128 = 1 << 20;

/// The weight times the gain of any solution is at most the constant, and its levels times the slopes.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    /// A power of two, or 0 in a Farkas proof.
    weight: i128,
    constant: i128,
    slopes: Vec<i128>,
    /// The most that constant and slopes come to, within the bounds that it was made for.
    total: i128,
    /// The pool's rows and their multipliers, in a search that writes them down.
    pub multipliers: Option<Vec<(u32, i128)>>,
}

/// The bound of an inequality that follows from a proof, for any gain that is needed.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    weight: i128,
    constant: i128,
    dropped_bits: u32,
}

impl Limit {
    pub fn at(&self, needed: i64) -> i64 {
        let upper = (self.constant - self.weight * i128::from(needed)) >> self.dropped_bits;
        upper.clamp(FREE[0].into(), FREE[1].into()) as i64
    }
}

impl Proof {
    /// The objective itself.
    pub fn of_objective(objective: &Objective) -> Self {
        let slopes = objective.gains.iter().map(|&gain| gain.into()).collect();
        Self { weight: 1, constant: 0, slopes, total: objective.reach[1].into(), multipliers: None }
    }

    /// Sums the rows of `duals`, which count in gains if there is an `objective`. Returns the work.
    pub(super) fn set(
        &mut self,
        duals: &[(u32, f64)],
        objective: Option<&Objective>,
        pool: &Pool,
        trail: &Trail,
    ) -> usize {
        let reach = objective.map_or(0.0, |own| (own.reach[1] - own.reach[0] + 1) as f64);
        let size =
            duals.iter().map(|&(row, dual)| dual.abs() * pool.rows[row as usize].size).sum::<f64>()
                + reach;
        let largest = duals
            .iter()
            .fold(objective.map_or(1e-300, |_| 1.0), |most: f64, own| most.max(own.1.abs()));
        let mut bits = (MULTIPLIER_BITS - largest.log2()).min(SUM_BITS - size.log2()).floor();
        if let Some(multipliers) = &mut self.multipliers {
            let sizes: f64 = duals.iter().map(|own| pool.rows[own.0 as usize].size).sum();
            let enough = objective.map_or(bits, |_| WRITTEN_BITS + (1.0 + sizes).log2().ceil());
            bits = bits.min(enough);
            multipliers.clear();
        }
        let is_sound = size.is_finite() && (objective.is_none() || bits >= 0.0);
        self.weight = objective.map_or(0, |_| 1 << if is_sound { bits as u32 } else { 0 });
        self.slopes.clear();
        match objective {
            Some(own) => self.slopes.extend(
                own.gains.iter().map(|&gain| i128::from(gain) * i128::from(self.weight as i64)),
            ),
            None => self.slopes.resize(trail.lowers.len() / 2, 0),
        }
        let (scale, mut work) = (bits.exp2(), 2 * self.slopes.len());
        self.constant = 0;
        for &(number, dual) in duals.iter().filter(|_| is_sound) {
            let (row, multiplier) =
                (&pool.rows[number as usize].constraint, i128::from((dual * scale) as i64));
            let end = usize::from(multiplier > 0);
            if multiplier != 0 && row.bounds[end] != FREE[end] {
                self.constant += multiplier * i128::from(row.bounds[end]);
                for &(variable, coefficient) in &row.terms {
                    self.slopes[variable as usize] -= multiplier * i128::from(coefficient);
                }
                work += row.terms.len();
                if let Some(multipliers) = &mut self.multipliers {
                    multipliers.push((number, multiplier));
                }
            }
        }
        let best = |(&slope, &[lower, upper]): (&i128, &[i64; 2])| {
            slope * i128::from(if slope > 0 { -upper } else { lower })
        };
        self.total = self.constant
            + self.slopes.iter().zip(trail.lowers.as_chunks().0).map(best).sum::<i128>();
        2 * work
    }

    pub fn weight(&self) -> i128 {
        self.weight
    }

    /// What no gain exceeds.
    pub fn bound(&self) -> i64 {
        let bound = if self.weight == 0 { i128::MAX } else { self.total >> self.weight.ilog2() };
        bound.clamp(FREE[0].into(), FREE[1].into()) as i64
    }

    /// The same before rounding.
    pub fn lp_bound(&self) -> f64 {
        self.total as f64 / self.weight as f64
    }

    /// What the bound changes by with a unit of a variable.
    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.slopes[variable] as f64 / self.weight as f64
    }

    fn slack(&self, needed: i64) -> i128 {
        self.total - self.weight * i128::from(needed)
    }

    pub fn cuts_off(&self, needed: i64) -> bool {
        self.slack(needed) < 0
    }

    /// If it [cuts off](Self::cuts_off) the bounds that it was made for, states which of them are to blame.
    pub fn contradict(&self, needed: i64, propagator: &mut Propagator) {
        let (excess, trail) = (-self.slack(needed) - 1, &propagator.trail);
        let bits = excess.checked_ilog2().unwrap_or(0).saturating_sub(EXCESS_BITS);
        let raised = self.slopes.iter().enumerate().filter(|own| *own.1 != 0).filter_map(
            |(variable, slope)| {
                let view = 2 * variable + usize::from(*slope > 0);
                let size = (((slope.abs() - 1) >> bits) + 1).min(MOST_ACTIVITY.into()) as i64;
                (trail.lowers[view] > trail.roots[view])
                    .then(|| (Literal::new(view, trail.lowers[view]), size))
            },
        );
        let mut raised: Vec<_> = raised.collect();
        raised.sort_unstable_by_key(|own| own.1);
        propagator.contradict(raised.into_iter(), (excess >> bits) as i64);
    }

    /// Reduced-cost fixing, in the bounds that it was made for and does not cut off.
    pub fn fix(&self, needed: i64, propagator: &mut Propagator) {
        let slack = self.slack(needed);
        for (variable, &slope) in self.slopes.iter().enumerate() {
            let view = 2 * variable + usize::from(slope > 0);
            let range = propagator.trail.range(view);
            if range > 0 && slope.abs() * i128::from(range) > slack {
                let room = if range == 1 { 0 } else { (slack / slope.abs()) as i64 };
                propagator
                    .conclude(Literal::new(view ^ 1, -(propagator.trail.lowers[view] + room)));
            }
        }
    }

    /// The root's bounds, narrowed to the solutions of this gain at least.
    pub fn bounds_for(&self, gain: i64, trail: &Trail) -> Vec<[i64; 2]> {
        let best = |(variable, &slope): (usize, &i128)| {
            slope * i128::from(trail.root_bounds(variable)[usize::from(slope > 0)])
        };
        let total = self.constant + self.slopes.iter().enumerate().map(best).sum::<i128>();
        let slack = (total - self.weight * i128::from(gain)).max(0);
        let narrowed = |(variable, &slope): (usize, &i128)| {
            let [lower, upper] = trail.root_bounds(variable);
            let room = slack
                .checked_div(slope.abs())
                .map_or(upper - lower, |room| room.min((upper - lower).into()) as i64);
            if slope > 0 { [upper - room, upper] } else { [lower, lower + room] }
        };
        self.slopes.iter().enumerate().map(narrowed).collect()
    }

    /// An inequality that all solutions meet if its bound is the limit at their gain.
    pub fn inequality(&self, trail: &Trail) -> (Inequality, Limit) {
        let span = |variable: usize| {
            self.slopes[variable].abs() * i128::from(trail.root_bounds(variable)[1])
        };
        let size: i128 = (0..self.slopes.len()).map(span).sum();
        let dropped_bits =
            (size / i128::from(MOST_ACTIVITY / 2)).checked_ilog2().map_or(0, |bits| bits + 1);
        let (mut terms, mut limit) =
            (Vec::new(), Limit { weight: self.weight, constant: self.constant, dropped_bits });
        for (variable, &slope) in self.slopes.iter().enumerate() {
            let coefficient = (-slope >> dropped_bits) as i64;
            if trail.is_fixed(variable)
                || coefficient == 0
                || (dropped_bits > 0 && span(variable) >> dropped_bits < LEAST_SPAN)
            {
                limit.constant +=
                    slope * i128::from(trail.root_bounds(variable)[usize::from(slope > 0)]);
            } else {
                terms.push((view_of(variable as u32, coefficient) as u32, coefficient.abs()));
            }
        }
        (Inequality { terms, upper: FREE[1] }, limit)
    }
}
