//! Makes a relaxation's answer right to about 1e-12 of the numbers that it is made of: a form of
//! iterative refinement (Gleixner, Steffy and Wolter, 2016), with the residuals in floats.
//!
//! The simplex works at one scale for the costs and one for each row, and is blind to what is far
//! smaller. So an answer is audited in its own terms. If it fails, the program is solved again at the
//! scales of that answer: with the largest costs capped, or with its duals taken off the values.

use super::relax::{Relaxed, Relaxer};
use super::rescale::{Shift, shifted};
use super::{Lp, float};
use crate::mip::ENTRY_WORK;
use crate::mip::{NO_ROW_BOUNDS, Program, Term};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The share of its terms' magnitudes by which an answer may miss the optimum.
const OPTIMALITY_TOLERANCE: f64 = 5e-13;
/// The same for a row.
const FEASIBILITY_TOLERANCE: f64 = 1e-11;
/// A smaller LP value is the noise of a zero, unless a row magnifies it.
const ZERO: f64 = 1e-11;
/// Costs are capped at this many times the largest that counts, and at as many times more whenever
/// a capped column is used.
const HEADROOM: f64 = 256.0;
/// Costs and duals this many times larger than those that count drown them.
const DROWNING: f64 = 65_536.0;
/// Values are multiplied up to about this many bits, so that whole duals are fine enough.
const FINE_BITS: u32 = 100;
const ROUNDS: usize = 12;

/// For a program without integer columns, an answer with the same meaning, or [`Relaxed::Unknown`] if no precise one is found.
pub fn refine(program: &Program, mut relaxed: Relaxed, watch: &mut Watch) -> Stoppable<Relaxed> {
    let mut rows = Rows { scales: Lp::row_scales_of(program), excluded: Vec::new() };
    let (mut cap, mut headroom) = (f64::INFINITY, HEADROOM);
    for _ in 0..ROUNDS {
        let Relaxed::Optimal { lp_values, duals } = &mut relaxed else { return Ok(relaxed) };
        rows.price_out(program, duals);
        let audit = Audit::new(program, lp_values, duals, &rows.scales);
        watch.tick(ENTRY_WORK * lp_values.len())?;
        let is_drowned = audit.largest_dual > DROWNING * audit.used && cap == f64::INFINITY;
        if audit.missed.is_empty() && audit.gap <= OPTIMALITY_TOLERANCE * audit.size && !is_drowned
        {
            return Ok(relaxed);
        }
        let were_missed = rows.rescale(program, &audit.missed);
        rows.excluded.extend(&audit.overdrawn);
        // The remedies, from the rows' to the costs': let an excluded column in, cap the costs anew, or
        // take the duals off them.
        let wanted = HEADROOM * audit.used;
        let is_capped = audit.used > cap;
        relaxed = if !were_missed && rows.readmit(&audit.wanted) {
            rows.solve(&capped(program, cap), watch)?
        } else if is_capped || wanted * HEADROOM < cap.min(float(program.spread())) {
            cap = if is_capped { cap * headroom } else { wanted };
            headroom *= if is_capped { HEADROOM } else { 1.0 };
            rows.solve(&capped(program, cap), watch)?
        } else if !were_missed && audit.gap > OPTIMALITY_TOLERANCE * audit.size {
            solve_shifted(program, duals, headroom * DROWNING * audit.gap, &mut rows, watch)?
        } else if !were_missed {
            return Ok(relaxed);
        } else {
            rows.solve(&capped(program, cap), watch)?
        };
    }
    Ok(Relaxed::Unknown)
}

#[derive(Default)]
struct Audit {
    /// How far the bound of the duals is above the value, and the sum of the value's magnitudes.
    gap: f64,
    size: f64,
    /// The most that a column that is used is worth less than the best of its block, or else 1.
    used: f64,
    /// The most that the duals take off a column that is used.
    largest_dual: f64,
    /// The rows that are missed, each with the sum of its magnitudes.
    missed: Vec<(usize, f64)>,
    /// The columns whose LP values are a little below zero, which a rescaled row makes much.
    overdrawn: Vec<usize>,
    /// The columns that are the best of their blocks at these duals, and are not used.
    wanted: Vec<usize>,
}

impl Audit {
    /// Also rounds the LP values that are noise.
    fn new(program: &Program, lp_values: &mut [f64], duals: &[f64], scales: &[f64]) -> Self {
        let mut audit = Self { used: 1.0, ..Self::default() };
        let (mut activities, mut sizes) = (vec![0.0; duals.len()], vec![0.0; duals.len()]);
        let terms = |at| {
            program.terms(at).iter().map(|&(row, coefficient)| (row as usize, float(coefficient)))
        };
        let (values, mut priced) = (program.values(), 0.0);
        for block in program.blocks() {
            let top = values[block.clone()].iter().copied().max().unwrap_or(0);
            let charges = |at| terms(at).map(|(row, coefficient)| duals[row] * coefficient);
            let lagrangian_cost = |at: usize| float(values[at] - top) - charges(at).sum::<f64>();
            let best = block.clone().map(lagrangian_cost).fold(f64::MIN, f64::max);
            let is_wanted = |&at: &usize| lp_values[at] == 0.0 && lagrangian_cost(at) == best;
            audit.wanted.extend(block.clone().filter(is_wanted));
            for at in block {
                let lever = terms(at).map(|(row, own)| own.abs() * scales[row]).fold(1.0, f64::max);
                let whole = lp_values[at].round();
                lp_values[at] = if (lp_values[at] - whole).abs() * lever < ZERO {
                    whole
                } else {
                    lp_values[at]
                };
                audit.overdrawn.extend((lp_values[at] < 0.0 && lever > 1.0).then_some(at));
                lp_values[at] = lp_values[at].max(0.0);
                let lp_value = lp_values[at];
                if lp_value > 0.0 {
                    let charge = charges(at).map(f64::abs).sum::<f64>();
                    audit.gap += lp_value * (best - lagrangian_cost(at));
                    audit.size += lp_value * float(values[at]).abs();
                    audit.used = audit.used.max(float(top - values[at]));
                    audit.largest_dual = audit.largest_dual.max(lp_value * charge);
                    priced += lp_value * charge;
                    terms(at)
                        .for_each(|(row, coefficient)| activities[row] += lp_value * coefficient);
                    terms(at)
                        .for_each(|(row, coefficient)| sizes[row] += lp_value * coefficient.abs());
                }
            }
        }
        for (row, (row_bounds, dual)) in program.row_bounds().iter().zip(duals).enumerate() {
            let [lower, upper] = row_bounds.map(float);
            let miss = (lower - activities[row]).max(activities[row] - upper);
            let size = sizes[row] + activities[row].clamp(lower, upper).abs();
            audit.missed.extend((miss > FEASIBILITY_TOLERANCE * size).then_some((row, size)));
            let slack = if *dual > 0.0 { upper - activities[row] } else { activities[row] - lower };
            audit.gap +=
                if slack > FEASIBILITY_TOLERANCE * size { dual.abs() * slack } else { 0.0 };
        }
        // What the audit's own rounding may have added, as far as that is harmless.
        let rounding =
            (8.0 * f64::EPSILON * priced).min(HEADROOM * OPTIMALITY_TOLERANCE * audit.size);
        audit.gap -= rounding + OPTIMALITY_TOLERANCE * audit.used;
        audit
    }
}

/// How the rows are made to count.
struct Rows {
    scales: Vec<f64>,
    /// Columns with huge coefficients, which are held at zero unless the duals ask for them.
    excluded: Vec<usize>,
}

impl Rows {
    /// Scales each `missed` row by the size of its terms in the answer. Returns whether there is one.
    fn rescale(&mut self, program: &Program, missed: &[(usize, f64)]) -> bool {
        let before = self.scales.clone();
        for &(row, size) in missed {
            self.scales[row] = before[row].max(HEADROOM / size.log2().ceil().exp2());
        }
        let turns_huge = |&(row, coefficient): &Term| {
            let [old, new] =
                [&before, &self.scales].map(|own| float(coefficient).abs() * own[row as usize]);
            old <= DROWNING && DROWNING < new
        };
        let columns = 0..program.values().len();
        self.excluded.extend(columns.filter(|&at| program.terms(at).iter().any(turns_huge)));
        !missed.is_empty()
    }

    /// Returns whether any of the `wanted` columns was excluded.
    fn readmit(&mut self, wanted: &[usize]) -> bool {
        let count = self.excluded.len();
        self.excluded.retain(|at| wanted.binary_search(at).is_err());
        self.excluded.len() < count
    }

    /// Gives a row without a dual the tiny one that keeps out its excluded columns, if it has that bound.
    fn price_out(&self, program: &Program, duals: &mut [f64]) {
        let charge = |at, duals: &[f64]| -> f64 {
            program.terms(at).iter().map(|term| duals[term.0 as usize] * float(term.1)).sum()
        };
        let mut is_fixed_to_zero = vec![false; program.values().len()];
        self.excluded.iter().for_each(|&at| is_fixed_to_zero[at] = true);
        for block in
            program.blocks().filter(|block| is_fixed_to_zero[block.clone()].contains(&true))
        {
            for at in block.clone().filter(|&at| is_fixed_to_zero[at]) {
                let lagrangian_cost = |at: usize| float(program.values()[at]) - charge(at, duals);
                let best = block
                    .clone()
                    .filter(|&at| !is_fixed_to_zero[at])
                    .map(lagrangian_cost)
                    .fold(f64::MIN, f64::max);
                let lever =
                    |term: &&Term| (float(term.1).abs() * self.scales[term.0 as usize]).to_bits();
                let Some(&(row, coefficient)) = program.terms(at).iter().max_by_key(lever) else {
                    continue;
                };
                let (row, end, lead) =
                    (row as usize, usize::from(coefficient > 0), lagrangian_cost(at) - best);
                let is_free = duals[row] * float(coefficient) >= 0.0
                    && program.row_bounds()[row][end] != NO_ROW_BOUNDS[end];
                duals[row] +=
                    if is_free && lead > 0.0 { 2.0 * lead / float(coefficient) } else { 0.0 };
            }
        }
    }

    fn solve(&mut self, program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
        let mut relaxer = Relaxer::rescaled(self.excluded.clone());
        let relaxed = relaxer.solve(&Lp::with_row_scales(program, self.scales.clone()), watch)?;
        if matches!(relaxed, Relaxed::Infeasible(_))
            && !std::mem::take(&mut self.excluded).is_empty()
        {
            return self.solve(program, watch);
        }
        Ok(relaxed)
    }
}

/// No column is worth more than `cap` less than the best of its block. Duals that keep a column out
/// at its capped value do so at its own.
fn capped(program: &Program, cap: f64) -> Program {
    let mut values = program.values().to_vec();
    for block in program.blocks() {
        let top = values[block.clone()].iter().copied().max().unwrap_or(0);
        let least = top.saturating_sub(cap.ceil() as Value);
        values[block].iter_mut().for_each(|value| *value = least.max(*value));
    }
    program.with_values(values)
}

/// Solves for what `duals` have left undecided, which is less than `cap` for each column.
fn solve_shifted(
    program: &Program,
    duals: &[f64],
    cap: f64,
    rows: &mut Rows,
    watch: &mut Watch,
) -> Stoppable<Relaxed> {
    let total: Value = program.values().iter().map(|value| value.abs()).sum();
    let factor: Value = 1 << FINE_BITS.saturating_sub((total + 1).ilog2());
    let shift = |((&dual, scale), row_bounds): ((&f64, &f64), &[Value; 2])| {
        let is_upper = dual > 0.0;
        let is_bounded = row_bounds[usize::from(is_upper)] != NO_ROW_BOUNDS[usize::from(is_upper)];
        (is_bounded && (dual.abs() / scale > cap || row_bounds[0] == row_bounds[1]))
            .then(|| Shift { dual: (dual * float(factor)) as Value, is_upper })
    };
    let shifts: Vec<_> =
        duals.iter().zip(&rows.scales).zip(program.row_bounds()).map(shift).collect();
    let Some(fine) = shifted(program, program.blocks().map(Vec::from_iter), &[], factor, &shifts)
    else {
        return Ok(Relaxed::Unknown);
    };
    let Relaxed::Optimal { mut lp_values, mut duals } =
        rows.solve(&capped(&fine, cap * float(factor)), watch)?
    else {
        return Ok(Relaxed::Unknown);
    };
    lp_values.pop();
    for (dual, shift) in duals.iter_mut().zip(shifts) {
        *dual = (*dual + shift.map_or(0.0, |shift| float(shift.dual))) / float(factor);
    }
    Ok(Relaxed::Optimal { lp_values, duals })
}
