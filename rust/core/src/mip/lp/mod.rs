//! The linear relaxation of a [`Program`]: a dual simplex for few rows, one for many, and the safe bound.
//!
//! Any duals for the rows give a Lagrangian bound: each block takes its column of the best Lagrangian
//! cost. The simplex only looks for good duals. What cuts off a node is that [`SafeBound`], which allows
//! for rounding.

mod dense;
mod domain;
mod exact_bound;
mod integers;
mod iterative_refinement;
mod matrix;
mod reduced_cost_fixing;
mod relax;
mod rescale;
mod safe_bound;
mod simplex;
mod sparse;
mod verdict;

pub use dense::DenseSimplex;
pub use domain::{Domain, Narrowing};
pub use exact_bound::Region;
use integers::Scaling;
pub use iterative_refinement::refine;
use matrix::Matrix;
pub use relax::{Relaxed, Relaxer, infeasible_subsystem, relax, weighted_rows};
pub use rescale::Remedy;
pub use safe_bound::SafeBound;
pub use simplex::{Bound, Simplex, Workspace};
pub use sparse::{Basic, End, Ending, Master, SparseSimplex, Start, WarmSimplex};
pub use verdict::Verdict;

use crate::mip::{NO_ROW_BOUNDS, Program, common_divisor, less, row_activities};
use crate::search::Value;

/// With more rows than this, the sparse simplex is quicker.
pub const MOST_DENSE_ROWS: usize = 128;
/// The same for programs of sets, whose bases are sparser.
const MOST_DENSE_SET_ROWS: usize = 60;

/// Whether a program is one for the [`SparseSimplex`], which alone takes integer columns.
pub fn is_sparse(program: &Program) -> bool {
    let rows = program.row_bounds().len();
    program.has_integers()
        || rows > MOST_DENSE_ROWS
        || (rows > MOST_DENSE_SET_ROWS && program.is_of_sets())
}

/// A program in floats. Each row is scaled by a power of two to coefficients of at most 1. Values
/// count from their block's best or their column's anchor, and are scaled so that a typical one is about −1.
#[derive(Debug)]
pub struct Lp<'a> {
    program: &'a Program,
    matrix: Matrix,
    row_scales: Vec<f64>,
    /// Infinite where there is none.
    row_bounds: Vec<[f64; 2]>,
    /// One for each integer column.
    scalings: Vec<Scaling>,
    /// How far each column's value is below its block's best, or what an integer column loses by a unit.
    shortfalls: Vec<Value>,
    /// The same, negated, scaled and rounded up.
    costs: Vec<f64>,
    /// What all shortfalls are multiples of, and what that comes to among the costs.
    objective_step: Value,
    step_cost: f64,
    /// The values of the best and the worst choice, whatever the rows say.
    ceiling: Value,
    worst: Value,
    /// How far the best is above the value that the costs count from.
    headroom: Value,
}

impl<'a> Lp<'a> {
    /// Every block of `program` must have a column.
    pub fn new(program: &'a Program) -> Self {
        Self::with_row_scales(program, Self::row_scales_of(program))
    }

    fn row_scales_of(program: &Program) -> Vec<f64> {
        let mut largest = vec![1; program.row_bounds().len()];
        let units: Vec<_> =
            program.integers().iter().map(|own| Scaling::of(own).scale as Value).collect();
        for (row, coefficient) in program.terms_of(0..program.integer_columns().start, &units) {
            largest[row as usize] = coefficient.abs().max(largest[row as usize]);
        }
        largest.into_iter().map(scale_for).collect()
    }

    /// With larger scales than its own, its bounds are no proofs.
    fn with_row_scales(program: &'a Program, row_scales: Vec<f64>) -> Self {
        let (values, mut shortfalls) = (program.values(), Vec::new());
        let (mut ceiling, mut worst) = (0, 0);
        for block in program.blocks() {
            let values = values[block].iter();
            let best = *values.clone().max().expect("a block has a column");
            (ceiling, worst) = (ceiling + best, worst + values.clone().min().unwrap_or(&best));
            shortfalls.extend(values.map(|value| best - value));
        }
        let mut objective_step = shortfalls.iter().copied().fold(0, common_divisor);
        let scalings: Vec<_> = program.integers().iter().map(Scaling::of).collect();
        let mut headroom = 0;
        for ((column, scaling), [least, most]) in
            program.integer_columns().zip(&scalings).zip(program.integer_values())
        {
            let value = if least < most { values[column] } else { 0 };
            (ceiling, worst) = (ceiling + most, worst + least);
            headroom += most - values[column] * scaling.anchor;
            objective_step = common_divisor(objective_step, value);
            shortfalls.push(-value * scaling.scale as Value);
        }
        let objective_step = objective_step.max(1);
        let mut positive: Vec<_> =
            shortfalls.iter().map(|by| by.abs()).filter(|&by| by > 0).collect();
        positive.push(objective_step);
        let middle = positive.len() / 2;
        let step_cost = scale_for(*positive.select_nth_unstable(middle).1 / objective_step);
        let cost = |&by: &Value| {
            float(by) * (step_cost / float(objective_step)) * (8.0 * f64::EPSILON - 1.0)
        };

        let anchors = program.anchors();
        let used = row_activities(row_scales.len(), program.terms_of(0..0, &anchors));
        let row_bounds = program.row_bounds().iter().zip(used).map(|(&own, used)| less(own, used));
        let scaled = |(row_bounds, scale): ([Value; 2], &f64)| {
            [0, 1].map(|end| match row_bounds[end] {
                row_bound if row_bound == NO_ROW_BOUNDS[end] => {
                    f64::INFINITY.copysign(float(row_bound))
                }
                row_bound => float(row_bound) * scale,
            })
        };
        Self {
            program,
            matrix: Matrix::new(program, &row_scales, &scalings),
            row_bounds: row_bounds.zip(&row_scales).map(scaled).collect(),
            row_scales,
            scalings,
            costs: shortfalls.iter().map(cost).collect(),
            shortfalls,
            objective_step,
            step_cost,
            ceiling,
            worst,
            headroom,
        }
    }

    /// What it relaxes.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// The scaled bounds of each row.
    pub fn row_bounds(&self) -> &[[f64; 2]] {
        &self.row_bounds
    }

    /// Whether any row has equal bounds.
    pub fn has_equations(&self) -> bool {
        self.row_bounds.iter().any(|[lower, upper]| lower >= upper)
    }

    /// A column's scaled value, counted from its block's best.
    pub fn cost(&self, column: usize) -> f64 {
        self.costs[column]
    }

    /// The same times a power of two, and rounded up to a whole number. It loses nothing where that is one already.
    pub fn whole_cost(&self, column: usize, scale: f64) -> f64 {
        let steps = self.shortfalls[column] / self.objective_step;
        let is_exact = steps < 1 << f64::MANTISSA_DIGITS;
        (scale * if is_exact { -float(steps) * self.step_cost } else { self.costs[column] }).ceil()
    }

    /// Its cost, lowered by an arbitrary amount of about `perturbation` for each unit.
    fn perturbed_cost(&self, column: usize, perturbation: f64) -> f64 {
        let cost = self.costs[column];
        cost - perturbation * (1.0 + cost.abs()) * scrambled(column as u32)
    }

    /// The dual, unless it has the sign of a bound that its row lacks.
    #[inline]
    pub fn admissible(&self, row: usize, dual: f64) -> f64 {
        if self.row_bounds[row][usize::from(dual > 0.0)].is_finite() { dual } else { 0.0 }
    }

    /// Moves `duals` along `direction`, as far as they stay admissible.
    #[inline]
    fn move_duals(&self, duals: &mut [f64], length: f64, direction: &[f64]) {
        for (row, (dual, change)) in (0..self.row_bounds.len()).zip(duals.iter_mut().zip(direction))
        {
            *dual = self.admissible(row, *dual + length * change);
        }
    }

    /// The rows and scaled coefficients of a block's column.
    pub fn terms(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.program.terms(column).iter();
        terms.map(|&(row, coefficient)| {
            (row as usize, float(coefficient) * self.row_scales[row as usize])
        })
    }

    /// The same for any column, to a closure.
    #[inline]
    pub fn visit(&self, column: usize, visit: impl FnMut(u32, f64)) {
        self.matrix.visit(column, visit);
    }

    /// What each row was multiplied by.
    pub fn row_scales(&self) -> &[f64] {
        &self.row_scales
    }

    /// The length of a vector over the rows, which is padded with zeros.
    pub fn width(&self) -> usize {
        self.matrix.width()
    }

    /// What no solution exceeds.
    pub fn ceiling(&self) -> Value {
        self.ceiling
    }

    /// What no solution falls short of.
    pub fn worst(&self) -> Value {
        self.worst
    }

    /// The least difference between the values of two solutions.
    pub fn objective_step(&self) -> Value {
        self.objective_step
    }

    /// A difference of costs as one of the program's values.
    pub fn in_units(&self, cost: f64) -> f64 {
        cost * float(self.objective_step) / self.step_cost
    }

    /// Scaled duals as the program's value for each unit of a row.
    pub fn unscaled(&self, duals: &[f64]) -> Vec<f64> {
        duals
            .iter()
            .zip(&self.row_scales)
            .map(|(dual, scale)| self.in_units(dual * scale))
            .collect()
    }

    /// The inverse of [`unscaled`](Self::unscaled).
    fn scaled(&self, duals: &[f64]) -> Vec<f64> {
        let each = duals.iter().zip(&self.row_scales);
        let mut scaled: Vec<_> = each.map(|(dual, &scale)| dual / self.in_units(scale)).collect();
        scaled.resize(self.width(), 0.0);
        scaled
    }
}

/// The nearest float. Most numbers fit 64 bits, for which that is one instruction and not a call.
#[inline]
pub(crate) fn float(number: Value) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(number: Value) -> f64 {
        number as f64
    }
    i64::try_from(number).map_or_else(|_| wide(number), |narrow| narrow as f64)
}

/// The greatest power of two that is at most the reciprocal of a positive number.
fn scale_for(number: Value) -> f64 {
    ((number as u128).next_power_of_two() as f64).recip()
}

/// A number from one to two, which looks random.
fn scrambled(number: u32) -> f64 {
    let mixed = number.wrapping_mul(0x9E37_79B9);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B);
    1.0 + f64::from(mixed) * f64::from(u32::MAX).recip()
}

/// An integer that sorts as `number` does.
pub(crate) fn ordered_bits(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}
