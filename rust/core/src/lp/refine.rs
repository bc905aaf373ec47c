//! Programs whose relaxations see what that of a subproblem is too coarse for.
//!
//! Floats resolve about a billionth of a typical cost. Once a bound is that close to the cutoff, the
//! prices have ruled out all columns but those that tie, and have made equations of their rows.
//! Taking those rows times their prices off the values changes no solution's worth, and leaves
//! values as small as the differences that remain.

use super::{Appraisal, Domain, Lp, float};
use crate::number::MAX_TOTAL;
use crate::program::{NO_ITEM, Program, row_totals};
use crate::search::Value;

/// What the amounts that break ties may add to a bound, for each block and each unit of its cost.
const BLUR: f64 = 4e-9;
/// A refined program's values must lie this many times closer together.
const LEAST_GAIN: Value = 16;
/// The simplex may overlook a scaled coefficient below this.
const FAINT: f64 = 1e-5;

/// What to do about a whole answer that misses a row.
#[derive(Debug)]
pub enum Remedy {
    /// Split this open block, whose coefficients drown the others.
    Split(usize),
    /// Such blocks are all decided, so the rest is better solved as this program.
    Rescale(Program),
}

impl Appraisal {
    /// Whether its `bound` exceeds the cutoff by no more than its own blur, which hides solutions.
    pub fn is_blurred(&self, lp: &Lp, bound: Value, cutoff: Value) -> bool {
        let size = 1.0 + self.open_blocks() as f64 + self.total().abs();
        let blur = BLUR * size + 4.0 * self.allowance();
        blur > lp.grain_cost && cutoff != Value::MIN && float(bound - cutoff) <= lp.in_units(blur)
    }
}

impl Domain {
    /// Its solutions above `cutoff` as a program of much finer values, if `prices` give one.
    pub fn refined(&self, lp: &Lp, prices: &[f64], cutoff: Value) -> Option<Program> {
        let mut appraisal = Appraisal::default();
        appraisal.update(lp, self, prices);
        let shift = |(row, &price): (usize, &f64)| {
            let scale = lp.row_scales[row];
            let is_met = appraisal.bound_beyond(lp, self, price.abs() * scale) <= cutoff;
            let [lower, upper] = lp.program.sides()[row];
            let grains = (lp.in_units(price * scale) / float(lp.grain)).round() as Value;
            (price != 0.0 && (is_met || lower == upper))
                .then(|| Shift { price: grains.saturating_mul(lp.grain), is_upper: price > 0.0 })
        };
        let shifts: Vec<_> = prices[..lp.sides.len()].iter().enumerate().map(shift).collect();
        let program = shifted(lp.program, self.columns(), 1, &shifts)?;
        (program.spread() < lp.program.spread() / LEAST_GAIN).then_some(program)
    }

    /// For a `plan` that is whole within the tolerance, if some row tells that it is not.
    pub fn remedy(&self, lp: &Lp, plan: impl Iterator<Item = usize>) -> Option<Remedy> {
        let (program, sides) = (lp.program, lp.program.sides());
        let totals = row_totals(sides.len(), plan.flat_map(|at| program.terms(at)).copied());
        let misses = |&row: &usize| !(sides[row][0]..=sides[row][1]).contains(&totals[row]);
        let row = (0..sides.len()).find(misses)?;
        let amount = |entry| lp.terms(self.column(entry)).find(|term| term.0 == row);
        let range = |block: usize| {
            let amounts = self.allowed(block).map(|entry| amount(entry).map_or(0.0, |term| term.1));
            amounts.clone().fold(f64::MIN, f64::max) - amounts.fold(f64::MAX, f64::min)
        };
        let ranges = self.blocks().map(|block| (range(block), block));
        let (widest, block) = ranges.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if widest > FAINT {
            return Some(Remedy::Split(block));
        }
        shifted(program, self.columns(), 1, &vec![None; sides.len()]).map(Remedy::Rescale)
    }
}

/// A row that is held at one of its sides, and the price at which it is taken off the values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub price: Value,
    pub is_upper: bool,
}

/// Some columns of each block, with their values times `factor` and shifted. A last block makes up for
/// the shifts. There is no program if its values are too large.
pub(super) fn shifted(
    program: &Program,
    blocks: impl Iterator<Item = Vec<usize>>,
    factor: Value,
    shifts: &[Option<Shift>],
) -> Option<Program> {
    let (mut sides, mut constant) = (program.sides().to_vec(), 0 as Value);
    for (sides, shift) in sides.iter_mut().zip(shifts) {
        if let Some(Shift { price, is_upper }) = *shift {
            *sides = [sides[usize::from(is_upper)]; 2];
            constant = constant.checked_add(price.checked_mul(sides[0])?)?;
        }
    }
    let (mut result, mut total) = (Program::new(sides), constant.unsigned_abs());
    for columns in blocks {
        for column in columns {
            let mut value = program.values()[column].checked_mul(factor)?;
            for &(row, amount) in program.terms(column) {
                let price = shifts[row as usize].map_or(0, |shift| shift.price);
                value = value.checked_sub(price.checked_mul(amount)?)?;
            }
            total = total.saturating_add(value.unsigned_abs());
            result.push(program.items()[column], value, program.terms(column).iter().copied());
        }
        result.end_block();
    }
    result.push(NO_ITEM, constant, []);
    result.end_block();
    (total <= MAX_TOTAL).then_some(result)
}
