//! Programs whose relaxations see what that of a subproblem is too coarse for.
//!
//! Floats resolve about a billionth of a typical cost. Once a bound is that close to the cutoff, the
//! duals have ruled out all columns but those that tie, and have made equations of their rows.
//! Taking those rows times their duals off the values changes no solution's worth, and leaves
//! values as small as the differences that remain.

use super::{Domain, Lp, SafeBound, float};
use crate::mip::{NO_ITEM, Program, row_activities};
use crate::number::MAX_TOTAL;
use crate::search::Value;

/// What the perturbation may add to a bound, for each block and each unit of its cost.
const PERTURBATION_ERROR: f64 = 4e-9;
/// A finer program's values must lie this many times closer together.
const LEAST_GAIN: Value = 16;
/// The simplex may overlook a scaled coefficient below this.
const FAINT: f64 = 1e-5;

/// What to do about an LP solution that is integral within the tolerance, but violates a row when rounded.
#[derive(Debug)]
pub enum Remedy {
    /// Split this open block, whose coefficients drown the others.
    Split(usize),
    /// Such blocks are all decided, so the rest is better solved as this program.
    Rescale(Program),
}

impl SafeBound {
    /// Whether its `bound` exceeds the cutoff by no more than its own tolerance, which hides solutions.
    pub fn is_within_tolerance(&self, lp: &Lp, bound: Value, cutoff: Value) -> bool {
        let size = 1.0 + self.open_blocks() as f64 + self.total().abs();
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
        let program = shifted(lp.program, self.columns(), 1, &shifts)?;
        (program.spread() < lp.program.spread() / LEAST_GAIN).then_some(program)
    }

    /// For the `columns` of such a solution, if they do violate a row.
    pub fn remedy(&self, lp: &Lp, columns: impl Iterator<Item = usize>) -> Option<Remedy> {
        let (program, row_bounds) = (lp.program, lp.program.row_bounds());
        let activities =
            row_activities(row_bounds.len(), columns.flat_map(|at| program.terms(at)).copied());
        let misses =
            |&row: &usize| !(row_bounds[row][0]..=row_bounds[row][1]).contains(&activities[row]);
        let row = (0..row_bounds.len()).find(misses)?;
        let coefficient = |entry| lp.terms(self.column(entry)).find(|term| term.0 == row);
        let range = |block: usize| {
            let coefficients =
                self.allowed(block).map(|entry| coefficient(entry).map_or(0.0, |term| term.1));
            coefficients.clone().fold(f64::MIN, f64::max) - coefficients.fold(f64::MAX, f64::min)
        };
        let ranges = self.blocks().map(|block| (range(block), block));
        let (widest, block) = ranges.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if widest > FAINT {
            return Some(Remedy::Split(block));
        }
        shifted(program, self.columns(), 1, &vec![None; row_bounds.len()]).map(Remedy::Rescale)
    }
}

/// A row that is held at one of its bounds, and the dual at which it is taken off the values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub dual: Value,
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
    let (mut row_bounds, mut constant) = (program.row_bounds().to_vec(), 0 as Value);
    for (row_bounds, shift) in row_bounds.iter_mut().zip(shifts) {
        if let Some(Shift { dual, is_upper }) = *shift {
            *row_bounds = [row_bounds[usize::from(is_upper)]; 2];
            constant = constant.checked_add(dual.checked_mul(row_bounds[0])?)?;
        }
    }
    let (mut result, mut total) = (Program::new(row_bounds), constant.unsigned_abs());
    for columns in blocks {
        for column in columns {
            let mut value = program.values()[column].checked_mul(factor)?;
            for &(row, coefficient) in program.terms(column) {
                let dual = shifts[row as usize].map_or(0, |shift| shift.dual);
                value = value.checked_sub(dual.checked_mul(coefficient)?)?;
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
