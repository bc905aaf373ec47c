//! The linear relaxation of a [`Program`], its dual simplex, and the proofs that floats can give.
//!
//! Any prices for the rows give a bound: each block takes its column of the best reduced value. The
//! simplex only looks for good prices. What cuts off a subproblem is that bound, with a rigorous
//! allowance for rounding.

mod domain;
mod matrix;
mod proof;
mod relax;
mod simplex;

pub use domain::Domain;
use matrix::Matrix;
pub use proof::Appraisal;
pub use relax::{Relaxed, Relaxer, blame, relax, weighted_rows};
pub use simplex::{Bound, Simplex, Workspace};

use crate::program::{NO_SIDES, Program, common_divisor};
use crate::search::Value;

/// A program in floats. Each row is scaled by a power of two to coefficients of at most 1. Values
/// count from their block's best, and are scaled so that a typical one is about −1.
#[derive(Debug)]
pub struct Lp<'a> {
    program: &'a Program,
    matrix: Matrix,
    row_scales: Vec<f64>,
    /// Infinite where there is none.
    sides: Vec<[f64; 2]>,
    /// How far each column's value is below its block's best.
    shortfalls: Vec<Value>,
    /// The same, negated, scaled and rounded up.
    costs: Vec<f64>,
    /// What all shortfalls are multiples of, and what that comes to among the costs.
    grain: Value,
    grain_cost: f64,
    /// The values of the best and the worst choice, whatever the rows say.
    ceiling: Value,
    worst: Value,
}

impl<'a> Lp<'a> {
    /// Every block of `program` must have a column.
    pub fn new(program: &'a Program) -> Self {
        let (values, mut shortfalls) = (program.values(), Vec::new());
        let (mut ceiling, mut worst) = (0, 0);
        for block in program.blocks() {
            let values = values[block].iter();
            let best = *values.clone().max().expect("a block has a column");
            (ceiling, worst) = (ceiling + best, worst + values.clone().min().unwrap_or(&best));
            shortfalls.extend(values.map(|value| best - value));
        }
        let grain = shortfalls.iter().copied().fold(0, common_divisor).max(1);
        let mut positive: Vec<_> = shortfalls.iter().copied().filter(|&by| by > 0).collect();
        positive.push(grain);
        let middle = positive.len() / 2;
        let grain_cost = power_below(*positive.select_nth_unstable(middle).1 / grain);
        let cost =
            |&by: &Value| float(by) * (grain_cost / float(grain)) * (8.0 * f64::EPSILON - 1.0);

        let mut largest = vec![1; program.sides().len()];
        for &(row, amount) in (0..values.len()).flat_map(|column| program.terms(column)) {
            largest[row as usize] = amount.abs().max(largest[row as usize]);
        }
        let row_scales: Vec<_> = largest.into_iter().map(power_below).collect();
        let scaled = |(sides, scale): (&[Value; 2], &f64)| {
            [0, 1].map(|end| match sides[end] {
                side if side == NO_SIDES[end] => f64::INFINITY.copysign(float(side)),
                side => float(side) * scale,
            })
        };
        Self {
            program,
            matrix: Matrix::new(program, &row_scales),
            sides: program.sides().iter().zip(&row_scales).map(scaled).collect(),
            row_scales,
            costs: shortfalls.iter().map(cost).collect(),
            shortfalls,
            grain,
            grain_cost,
            ceiling,
            worst,
        }
    }

    /// What it relaxes.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// The scaled sides of each row.
    pub fn sides(&self) -> &[[f64; 2]] {
        &self.sides
    }

    /// A column's scaled value, counted from its block's best.
    pub fn cost(&self, column: usize) -> f64 {
        self.costs[column]
    }

    /// A column's rows and scaled coefficients.
    pub fn terms(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.program.terms(column).iter();
        terms.map(|&(row, amount)| (row as usize, float(amount) * self.row_scales[row as usize]))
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
    pub fn grain(&self) -> Value {
        self.grain
    }

    /// A difference of costs as one of the program's values.
    pub fn in_units(&self, cost: f64) -> f64 {
        cost * float(self.grain) / self.grain_cost
    }

    /// Scaled prices as the program's value for each unit of a row.
    pub fn unscaled(&self, prices: &[f64]) -> Vec<f64> {
        prices
            .iter()
            .zip(&self.row_scales)
            .map(|(price, scale)| self.in_units(price * scale))
            .collect()
    }

    /// The inverse of [`unscaled`](Self::unscaled).
    fn scaled(&self, prices: &[f64]) -> Vec<f64> {
        let each = prices.iter().zip(&self.row_scales);
        let mut scaled: Vec<_> = each.map(|(price, &scale)| price / self.in_units(scale)).collect();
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
fn power_below(number: Value) -> f64 {
    ((number as u128).next_power_of_two() as f64).recip()
}
