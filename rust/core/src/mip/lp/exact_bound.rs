//! The Lagrangian bound in integers, for duals that are rounded to fractions (after Applegate, Cook, Dash
//! and Espinoza, 2007, who recover exact solutions from floats).
//!
//! The safe bound allows for errors that grow with the ranges of the integer columns, and so cannot tell
//! a tie. This one has no error of its own. It is dearer, and only tight if the true duals are simple
//! fractions or the floats hold enough of their digits.

use crate::mip::{NO_ROW_BOUNDS, Program};
use crate::search::Value;

/// Multiples of all small numbers, over which simple fractions come out exactly.
const SIMPLE_DENOMINATORS: [Value; 3] = [1, 5040, 720_720];
/// Other duals keep as many of these bits as leave the sums room.
const FINE_BITS: [u32; 4] = [60, 40, 20, 8];

/// Some of the solutions of a program.
pub struct Region<'a> {
    /// The program.
    pub program: &'a Program,
    /// The columns that each block may choose.
    pub blocks: &'a [Vec<usize>],
    /// Those of each integer column, which may be [none](NO_ROW_BOUNDS).
    pub bounds: &'a [[Value; 2]],
}

impl Region<'_> {
    /// What none of them exceeds, by these unscaled `duals`.
    pub fn bound(&self, duals: &[f64]) -> Value {
        let bounds =
            self.totals(duals, 1).map(|(total, denominator)| total.div_euclid(denominator));
        bounds.min().unwrap_or(Value::MAX)
    }

    /// Whether none meets the sum of the rows under the unscaled weights `farkas`.
    pub fn is_refuted_by(&self, farkas: &[f64]) -> bool {
        let sizes = farkas.iter().map(|weight| weight.abs()).filter(|&size| size > 0.0);
        let least = sizes.fold(f64::INFINITY, f64::min);
        let weights: Vec<_> = farkas.iter().map(|weight| weight / least).collect();
        self.totals(&weights, 0).any(|(total, _)| total < 0)
    }

    fn totals(&self, duals: &[f64], value_weight: Value) -> impl Iterator<Item = (Value, Value)> {
        let over = move |denominator: Value| {
            let whole = |dual: &f64| (dual * denominator as f64).round() as Value;
            let duals: Vec<_> = duals.iter().map(whole).collect();
            Some((self.total(&duals, value_weight * denominator)?, denominator))
        };
        let fine = std::iter::once_with(move || FINE_BITS.iter().find_map(|bits| over(1 << bits)));
        SIMPLE_DENOMINATORS.into_iter().filter_map(over).chain(fine.flatten())
    }

    /// There is none if it is infinite, or too large.
    fn total(&self, duals: &[Value], value_weight: Value) -> Option<Value> {
        let program = self.program;
        let at_best = |factor: Value, bounds: &[Value; 2]| {
            let end = usize::from(factor > 0);
            (factor == 0 || bounds[end] != NO_ROW_BOUNDS[end]).then_some(())?;
            factor.checked_mul(bounds[end])
        };
        let lagrangian = |column: usize| {
            let own = program.values()[column].checked_mul(value_weight)?;
            program.terms(column).iter().try_fold(own, |sum, &(row, coefficient)| {
                sum.checked_sub(duals[row as usize].checked_mul(coefficient)?)
            })
        };
        let rows = duals.iter().zip(program.row_bounds()).map(|(&dual, own)| at_best(dual, own));
        let blocks = self.blocks.iter().map(|columns| {
            columns.iter().try_fold(Value::MIN, |best, &at| Some(best.max(lagrangian(at)?)))
        });
        let integers = program.integer_columns().zip(self.bounds);
        let integers = integers.map(|(column, bounds)| at_best(lagrangian(column)?, bounds));
        rows.chain(blocks).chain(integers).try_fold(0, |sum: Value, term| sum.checked_add(term?))
    }
}
