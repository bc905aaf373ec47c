//! The linear relaxation of a [`Program`], a dual simplex for few rows and one for many, and the proofs
//! that floats can give.
//!
//! Any prices for the rows give a bound: each block takes its column of the best reduced value. The
//! simplex only looks for good prices. What cuts off a subproblem is that bound, with a rigorous
//! allowance for rounding.

mod dense;
mod domain;
mod matrix;
mod polish;
mod proof;
mod refine;
mod relax;
mod sparse;

pub use dense::{DenseSimplex, DenseWorkspace};
pub use domain::Domain;
use matrix::Matrix;
pub use polish::polish;
pub use proof::Appraisal;
pub use refine::Remedy;
pub use relax::{Relaxed, Relaxer, blame, relax, weighted_rows};
pub use sparse::{SparseSimplex, SparseWorkspace};

use crate::program::{NO_SIDES, Program, common_divisor};
use crate::search::Value;

/// With more rows than this, the sparse simplex and its search are quicker: for sets, and otherwise.
pub const MOST_DENSE_ROWS: [usize; 2] = [60, 128];

/// The outcome of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// It is proved that no choice meets the rows.
    Infeasible,
    /// It is proved that no solution exceeds this.
    AtMost(Value),
}

/// A domain with the answer of its relaxation.
pub trait Simplex: Clone + Send + Sync {
    /// The columns that are left.
    fn domain(&self) -> &Domain;
    /// The scaled price of each row.
    fn prices(&self) -> &[f64];
    /// Sets `shares` to the answer for each entry.
    fn shares(&self, shares: &mut Vec<f64>);
    /// About how many columns are basic, beyond one for each block.
    fn basic_columns(&self) -> usize;
}

/// Whether a program is one for the [`SparseSimplex`].
pub fn is_tall(program: &Program) -> bool {
    let rows = program.sides().len();
    rows > MOST_DENSE_ROWS[1] || (rows > MOST_DENSE_ROWS[0] && program.is_of_sets())
}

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
        Self::with_row_scales(program, Self::row_scales_of(program))
    }

    fn row_scales_of(program: &Program) -> Vec<f64> {
        let mut largest = vec![1; program.sides().len()];
        for &(row, amount) in (0..program.values().len()).flat_map(|column| program.terms(column)) {
            largest[row as usize] = amount.abs().max(largest[row as usize]);
        }
        largest.into_iter().map(power_below).collect()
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
        let grain = shortfalls.iter().copied().fold(0, common_divisor).max(1);
        let mut positive: Vec<_> = shortfalls.iter().copied().filter(|&by| by > 0).collect();
        positive.push(grain);
        let middle = positive.len() / 2;
        let grain_cost = power_below(*positive.select_nth_unstable(middle).1 / grain);
        let cost =
            |&by: &Value| float(by) * (grain_cost / float(grain)) * (8.0 * f64::EPSILON - 1.0);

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

    /// The same, lowered by an arbitrary amount of about `noise` for each unit.
    fn blurred_cost(&self, column: usize, noise: f64) -> f64 {
        let cost = self.costs[column];
        cost - noise * (1.0 - cost) * scrambled(column as u32)
    }

    /// The price, unless it has the sign of a side that its row lacks.
    #[inline]
    pub fn admissible(&self, row: usize, price: f64) -> f64 {
        if self.sides[row][usize::from(price > 0.0)].is_finite() { price } else { 0.0 }
    }

    /// Moves `prices` along `direction`, as far as they stay admissible.
    #[inline]
    fn move_prices(&self, prices: &mut [f64], length: f64, direction: &[f64]) {
        for (row, (price, change)) in (0..self.sides.len()).zip(prices.iter_mut().zip(direction)) {
            *price = self.admissible(row, *price + length * change);
        }
    }

    /// A column's rows and scaled coefficients.
    pub fn terms(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.program.terms(column).iter();
        terms.map(|&(row, amount)| (row as usize, float(amount) * self.row_scales[row as usize]))
    }

    /// The same, for a closure.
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
