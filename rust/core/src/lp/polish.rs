//! Makes a relaxation's answer right to about 1e-12 of the numbers that it is made of.
//!
//! The simplex works at one scale for the costs and one for each row, and is blind to what is far
//! smaller. So an answer is audited in its own terms. If it fails, the program is solved again at the
//! scales of that answer: with the largest costs capped, or with its prices taken off the values.

use super::refine::{Shift, shifted};
use super::relax::{Relaxed, Relaxer};
use super::{Lp, float};
use crate::program::{NO_SIDES, Program, Term};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The shares of what an answer is made of by which it may miss the optimum, and a row.
const TOLERANCES: [f64; 2] = [5e-13, 1e-11];
/// A smaller share is the noise of a zero, unless a row magnifies it.
const ZERO: f64 = 1e-11;
/// Costs are capped at this many times the largest that counts, and at as many times more whenever
/// a capped column gets a share.
const HEADROOM: f64 = 256.0;
/// Costs and prices this many times larger than those that count drown them.
const DROWNING: f64 = 65_536.0;
/// Values are multiplied up to about this many bits, so that whole prices are fine enough.
const FINE_BITS: u32 = 100;
const ROUNDS: usize = 12;

/// An answer with the same meaning, or [`Relaxed::Unknown`] if no precise one is found.
pub fn polish(program: &Program, mut relaxed: Relaxed, watch: &mut Watch) -> Stoppable<Relaxed> {
    let mut rows = Rows { scales: Lp::row_scales_of(program), banned: Vec::new() };
    let (mut cap, mut headroom) = (f64::INFINITY, HEADROOM);
    for _ in 0..ROUNDS {
        let Relaxed::Optimal { shares, prices } = &mut relaxed else { return Ok(relaxed) };
        rows.price_out(program, prices);
        let audit = Audit::new(program, shares, prices, &rows.scales);
        watch.tick(shares.len())?;
        let is_drowned = audit.largest_price > DROWNING * audit.used && cap == f64::INFINITY;
        if audit.missed.is_empty() && audit.gap <= TOLERANCES[0] * audit.size && !is_drowned {
            return Ok(relaxed);
        }
        let were_missed = rows.rescale(program, &audit.missed);
        rows.banned.extend(&audit.overdrawn);
        // The remedies, from the rows' to the costs': let a banned column in, cap the costs anew, or
        // take the prices off them.
        let wanted = HEADROOM * audit.used;
        let is_capped = audit.used > cap;
        relaxed = if !were_missed && rows.readmit(&audit.wanted) {
            rows.solve(&capped(program, cap), watch)?
        } else if is_capped || wanted * HEADROOM < cap.min(float(program.spread())) {
            cap = if is_capped { cap * headroom } else { wanted };
            headroom *= if is_capped { HEADROOM } else { 1.0 };
            rows.solve(&capped(program, cap), watch)?
        } else if !were_missed && audit.gap > TOLERANCES[0] * audit.size {
            solve_shifted(program, prices, headroom * DROWNING * audit.gap, &mut rows, watch)?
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
    /// How far the bound of the prices is above the value, and the sum of the value's magnitudes.
    gap: f64,
    size: f64,
    /// The most that a column with a share is worth less than the best of its block, or else 1.
    used: f64,
    /// The most that the prices take off a column with a share.
    largest_price: f64,
    /// The rows that are missed, each with the sum of its magnitudes.
    missed: Vec<(usize, f64)>,
    /// The columns whose shares are a little below zero, which a huge coefficient makes much.
    overdrawn: Vec<usize>,
    /// The columns that are the best of their blocks at these prices, and have no share.
    wanted: Vec<usize>,
}

impl Audit {
    /// Also rounds the shares that are noise.
    fn new(program: &Program, shares: &mut [f64], prices: &[f64], scales: &[f64]) -> Self {
        let mut audit = Self { used: 1.0, ..Self::default() };
        let (mut totals, mut sizes) = (vec![0.0; prices.len()], vec![0.0; prices.len()]);
        let terms =
            |at| program.terms(at).iter().map(|&(row, amount)| (row as usize, float(amount)));
        let (values, mut priced) = (program.values(), 0.0);
        for block in program.blocks() {
            let top = values[block.clone()].iter().copied().max().unwrap_or(0);
            let charges = |at| terms(at).map(|(row, amount)| prices[row] * amount);
            let gain = |at: usize| float(values[at] - top) - charges(at).sum::<f64>();
            let best = block.clone().map(gain).fold(f64::MIN, f64::max);
            let is_wanted = |&at: &usize| shares[at] == 0.0 && gain(at) == best;
            audit.wanted.extend(block.clone().filter(is_wanted));
            for at in block {
                let lever = terms(at).map(|(row, own)| own.abs() * scales[row]).fold(1.0, f64::max);
                let whole = shares[at].round();
                shares[at] =
                    if (shares[at] - whole).abs() * lever < ZERO { whole } else { shares[at] };
                audit.overdrawn.extend((shares[at] < 0.0 && lever > HEADROOM).then_some(at));
                shares[at] = shares[at].max(0.0);
                let share = shares[at];
                if share > 0.0 {
                    let charge = charges(at).map(f64::abs).sum::<f64>();
                    audit.gap += share * (best - gain(at));
                    audit.size += share * float(values[at]).abs();
                    audit.used = audit.used.max(float(top - values[at]));
                    audit.largest_price = audit.largest_price.max(share * charge);
                    priced += share * charge;
                    terms(at).for_each(|(row, amount)| totals[row] += share * amount);
                    terms(at).for_each(|(row, amount)| sizes[row] += share * amount.abs());
                }
            }
        }
        for (row, (sides, price)) in program.sides().iter().zip(prices).enumerate() {
            let [lower, upper] = sides.map(float);
            let miss = (lower - totals[row]).max(totals[row] - upper);
            let size = sizes[row] + totals[row].clamp(lower, upper).abs();
            audit.missed.extend((miss > TOLERANCES[1] * size).then_some((row, size)));
            let slack = if *price > 0.0 { upper - totals[row] } else { totals[row] - lower };
            audit.gap += if slack > TOLERANCES[1] * size { price.abs() * slack } else { 0.0 };
        }
        // What the audit's own rounding may have added, as far as that is harmless.
        let rounding = (8.0 * f64::EPSILON * priced).min(HEADROOM * TOLERANCES[0] * audit.size);
        audit.gap -= rounding + TOLERANCES[0] * audit.used;
        audit
    }
}

/// How the rows are made to count.
struct Rows {
    scales: Vec<f64>,
    /// Columns with huge coefficients, which get no share unless the prices ask for one.
    banned: Vec<usize>,
}

impl Rows {
    /// Scales each `missed` row by the size of its terms in the answer. Returns whether there is one.
    fn rescale(&mut self, program: &Program, missed: &[(usize, f64)]) -> bool {
        let before = self.scales.clone();
        for &(row, size) in missed {
            self.scales[row] = before[row].max(HEADROOM / size.log2().ceil().exp2());
        }
        let turns_huge = |&(row, amount): &Term| {
            let [old, new] =
                [&before, &self.scales].map(|own| float(amount).abs() * own[row as usize]);
            old <= DROWNING && DROWNING < new
        };
        let columns = 0..program.values().len();
        self.banned.extend(columns.filter(|&at| program.terms(at).iter().any(turns_huge)));
        !missed.is_empty()
    }

    /// Returns whether any of the `wanted` columns was banned.
    fn readmit(&mut self, wanted: &[usize]) -> bool {
        let count = self.banned.len();
        self.banned.retain(|at| wanted.binary_search(at).is_err());
        self.banned.len() < count
    }

    /// Gives a row without a price the tiny one that keeps out its banned columns, if it has that side.
    fn price_out(&self, program: &Program, prices: &mut [f64]) {
        let charge = |at, prices: &[f64]| -> f64 {
            program.terms(at).iter().map(|term| prices[term.0 as usize] * float(term.1)).sum()
        };
        let mut is_banned = vec![false; program.values().len()];
        self.banned.iter().for_each(|&at| is_banned[at] = true);
        for block in program.blocks().filter(|block| is_banned[block.clone()].contains(&true)) {
            for at in block.clone().filter(|&at| is_banned[at]) {
                let gain = |at: usize| float(program.values()[at]) - charge(at, prices);
                let best =
                    block.clone().filter(|&at| !is_banned[at]).map(gain).fold(f64::MIN, f64::max);
                let lever =
                    |term: &&Term| (float(term.1).abs() * self.scales[term.0 as usize]).to_bits();
                let Some(&(row, amount)) = program.terms(at).iter().max_by_key(lever) else {
                    continue;
                };
                let (row, end, lead) = (row as usize, usize::from(amount > 0), gain(at) - best);
                let is_free = prices[row] * float(amount) >= 0.0
                    && program.sides()[row][end] != NO_SIDES[end];
                prices[row] += if is_free && lead > 0.0 { 2.0 * lead / float(amount) } else { 0.0 };
            }
        }
    }

    fn solve(&mut self, program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
        let mut relaxer = Relaxer::rescaled(self.banned.clone());
        let relaxed = relaxer.solve(&Lp::with_row_scales(program, self.scales.clone()), watch)?;
        if matches!(relaxed, Relaxed::Infeasible(_)) && !std::mem::take(&mut self.banned).is_empty()
        {
            return self.solve(program, watch);
        }
        Ok(relaxed)
    }
}

/// No column is worth more than `cap` less than the best of its block. Prices that keep a column out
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

/// Solves for what `prices` have left undecided, which is less than `cap` for each column.
fn solve_shifted(
    program: &Program,
    prices: &[f64],
    cap: f64,
    rows: &mut Rows,
    watch: &mut Watch,
) -> Stoppable<Relaxed> {
    let total: Value = program.values().iter().map(|value| value.abs()).sum();
    let factor: Value = 1 << FINE_BITS.saturating_sub((total + 1).ilog2());
    let shift = |((&price, scale), sides): ((&f64, &f64), &[Value; 2])| {
        let is_upper = price > 0.0;
        let has_side = sides[usize::from(is_upper)] != NO_SIDES[usize::from(is_upper)];
        (has_side && (price.abs() / scale > cap || sides[0] == sides[1]))
            .then(|| Shift { price: (price * float(factor)) as Value, is_upper })
    };
    let shifts: Vec<_> = prices.iter().zip(&rows.scales).zip(program.sides()).map(shift).collect();
    let Some(fine) = shifted(program, program.blocks().map(Vec::from_iter), factor, &shifts) else {
        return Ok(Relaxed::Unknown);
    };
    let Relaxed::Optimal { mut shares, mut prices } =
        rows.solve(&capped(&fine, cap * float(factor)), watch)?
    else {
        return Ok(Relaxed::Unknown);
    };
    shares.pop();
    for (price, shift) in prices.iter_mut().zip(shifts) {
        *price = (*price + shift.map_or(0.0, |shift| float(shift.price))) / float(factor);
    }
    Ok(Relaxed::Optimal { shares, prices })
}
