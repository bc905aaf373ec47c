//! Programs whose relaxations see what that of a subproblem is too coarse for.
//!
//! Floats resolve about a billionth of a typical cost. Once a bound is that close to the cutoff, the
//! duals have ruled out all columns but those that tie, and have made equations of their rows.
//! Taking those rows times their duals off the values changes no solution's worth, and leaves
//! values as small as the differences that remain.

use super::{Domain, Lp, SafeBound, float};
use crate::mip::{Integer, NO_ITEM, Program, row_activities};
use crate::number::MAX_TOTAL;
use crate::search::Value;

/// What the perturbation may add to a bound, for each block and each unit of its cost.
const PERTURBATION_ERROR: f64 = 4e-9;
/// The share of that which the tolerance of the duals may add, for each unit of a column's range.
const TOLERANCE_SHARE: f64 = 0.01;
/// A finer program's values must lie this many times closer together.
const LEAST_GAIN: Value = 16;
/// The simplex may overlook a scaled coefficient below this.
const FAINT: f64 = 1e-5;

/// What to do about an LP solution that is integral within the tolerance, but violates a row when rounded.
#[derive(Debug)]
pub enum Remedy {
    /// Split this open block, whose coefficients drown the others.
    Split(usize),
    /// The same for an integer column.
    SplitInteger(usize),
    /// Such blocks are all decided, so the rest is better solved as this program.
    Rescale(Program),
}

impl SafeBound {
    /// Whether its `bound` exceeds the cutoff by no more than its own tolerance, which hides solutions.
    pub fn is_within_tolerance(
        &self,
        lp: &Lp,
        domain: &Domain,
        bound: Value,
        cutoff: Value,
    ) -> bool {
        let integers = lp.program.integer_columns().zip(&lp.scalings).zip(domain.bounds());
        let integers = integers.map(|((column, scaling), [lower, upper])| {
            let range = float(upper - lower) / scaling.scale;
            (1.0 + lp.costs[column].abs()) * range * (scaling.damping + TOLERANCE_SHARE)
        });
        let size = 1.0 + self.open_blocks() as f64 + self.total().abs() + integers.sum::<f64>();
        let tolerance = PERTURBATION_ERROR * size + 4.0 * self.allowance();
        tolerance > lp.step_cost
            && cutoff != Value::MIN
            && float(bound - cutoff) <= lp.in_units(tolerance)
    }
}

impl Domain {
    /// Its solutions above `cutoff` as a program of much finer values, if `duals` give one.
    pub fn finer(&self, lp: &Lp, duals: &[f64], cutoff: Value) -> Option<Program> {
        let mut safe_bound = SafeBound::default();
        safe_bound.update(lp, self, duals);
        let shift = |(row, &dual): (usize, &f64)| {
            let scale = lp.row_scales[row];
            let is_met = safe_bound.bound_beyond(lp, self, dual.abs() * scale) <= cutoff;
            let [lower, upper] = lp.program.row_bounds()[row];
            let steps = (lp.in_units(dual * scale) / float(lp.objective_step)).round() as Value;
            (dual != 0.0 && (is_met || lower == upper)).then(|| Shift {
                dual: steps.saturating_mul(lp.objective_step),
                is_upper: dual > 0.0,
            })
        };
        let shifts: Vec<_> = duals[..lp.row_bounds.len()].iter().enumerate().map(shift).collect();
        let program = shifted(lp.program, self.columns(), self.bounds(), 1, &shifts)?;
        (program.spread() < lp.program.spread() / LEAST_GAIN).then_some(program)
    }

    /// What is left of the program, unless its values are too large.
    pub fn program(&self, lp: &Lp) -> Option<Program> {
        shifted(lp.program, self.columns(), self.bounds(), 1, &vec![None; lp.row_bounds.len()])
    }

    /// For the `columns` and `levels` of such a solution, if they do violate a row.
    pub fn remedy(
        &self,
        lp: &Lp,
        columns: impl Iterator<Item = usize>,
        levels: &[Value],
    ) -> Option<Remedy> {
        let (program, row_bounds) = (lp.program, lp.program.row_bounds());
        let activities = row_activities(row_bounds.len(), program.terms_of(columns, levels));
        let misses =
            |&row: &usize| !(row_bounds[row][0]..=row_bounds[row][1]).contains(&activities[row]);
        let row = (0..row_bounds.len()).find(misses)?;
        let coefficient = |at| lp.terms(at).find(|term| term.0 == row).map_or(0.0, |term| term.1);
        let range = |block: usize| {
            let coefficients = self.allowed(block).map(|entry| coefficient(self.column(entry)));
            coefficients.clone().fold(f64::MIN, f64::max) - coefficients.fold(f64::MAX, f64::min)
        };
        let integer_range = |integer: usize| {
            let [lower, upper] = self.bounds()[integer];
            coefficient(program.integer_columns().start + integer).abs() * float(upper - lower)
        };
        let integers =
            lp.open_integers(self, false).map(|at| (integer_range(at), Remedy::SplitInteger(at)));
        let ranges = self.blocks().map(|block| (range(block), Remedy::Split(block)));
        let widest = ranges.chain(integers).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, split)) = widest.filter(|widest| widest.0 > FAINT) {
            return Some(split);
        }
        let are_faint = lp.open_integers(self, true).all(|at| integer_range(at) <= FAINT);
        are_faint.then(|| self.program(lp).map(Remedy::Rescale)).flatten()
    }
}

/// A row that is held at one of its bounds, and the dual at which it is taken off the values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub dual: Value,
    pub is_upper: bool,
}

/// Some columns of each block and the integer columns within `bounds`, with their values times `factor`
/// and shifted. A last block makes up for the shifts. There is no program if its values are too large.
pub(super) fn shifted(
    program: &Program,
    blocks: impl Iterator<Item = Vec<usize>>,
    bounds: &[[Value; 2]],
    factor: Value,
    shifts: &[Option<Shift>],
) -> Option<Program> {
    let (mut row_bounds, mut constant) = (program.row_bounds().to_vec(), 0 as Value);
    for (row_bounds, shift) in row_bounds.iter_mut().zip(shifts) {
        if let Some(Shift { dual, is_upper }) = *shift {
            *row_bounds = [row_bounds[usize::from(is_upper)]; 2];
            constant = constant.checked_add(dual.checked_mul(row_bounds[0])?)?;
        }
    }
    let (mut result, mut total) = (Program::new(row_bounds), constant.unsigned_abs());
    let mut value_of = |column: usize, farthest: Value| {
        let mut value = program.values()[column].checked_mul(factor)?;
        for &(row, coefficient) in program.terms(column) {
            let dual = shifts[row as usize].map_or(0, |shift| shift.dual);
            value = value.checked_sub(dual.checked_mul(coefficient)?)?;
        }
        total = total.saturating_add(value.checked_mul(farthest)?.unsigned_abs());
        Some(value)
    };
    let terms = |column: usize| program.terms(column).iter().copied();
    for columns in blocks {
        for column in columns {
            result.push(program.items()[column], value_of(column, 1)?, terms(column));
        }
        result.end_block();
    }
    result.push(NO_ITEM, constant, []);
    result.end_block();
    for ((column, own), &bounds) in program.integer_columns().zip(program.integers()).zip(bounds) {
        let value = value_of(column, bounds[1].max(-bounds[0]))?;
        result.push_integer(
            program.items()[column],
            value,
            terms(column),
            Integer { bounds, ..*own },
        );
    }
    (total <= MAX_TOTAL).then_some(result)
}
