//! Mixed-integer rounding (MIR) cuts (Marchand and Wolsey, 2001), of single short rows over blocks,
//! with no aggregation. They include the rows' covers.
//!
//! A block has one column, so its coefficients may count from any one of them, which takes the place of
//! complementing. Each way to do so, with each difference as the divisor, gives a cut, and the most
//! efficacious is kept.

use super::{Cut, LpSolution, Separator};
use crate::mip::lp::{Domain, Lp};
use crate::mip::propagation::Demand;
use crate::mip::{
    ENTRY_WORK, INTEGRALITY_TOLERANCE, NO_ROW_BOUNDS, common_divisor, is_fractional, row_activities,
};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// A row with more open blocks than this gains little from rounding.
const MOST_BLOCKS: usize = 24;
/// Larger coefficients are left alone, so that all sums fit 64 bits.
const LARGEST: Value = 1 << 48;
/// A cut must be this far from the LP solution.
const LEAST_EFFICACY: f64 = 0.02;

pub(super) struct Mir;

impl Separator for Mir {
    fn name(&self) -> &'static str {
        "mir_cuts"
    }

    fn separate(&self, point: &LpSolution, watch: &mut Watch) -> Stoppable<Vec<Cut>> {
        let has_integers = point.lp.program().rows_with_integers();
        let is_general = |row: usize| point.demands[row] == Demand::default() && !has_integers[row];
        round_rows(point.lp, point.domain, &point.lp_values, is_general, watch)
    }
}

#[derive(Clone, Copy, Debug)]
struct Choice {
    entry: u32,
    coefficient: i64,
    lp_value: f64,
}

/// A row that has only an upper bound, with all entries of its open blocks.
struct Knapsack {
    blocks: Vec<Vec<Choice>>,
    upper: i64,
}

/// For each row that `is_general`, the best cut, if there is one.
fn round_rows(
    lp: &Lp,
    domain: &Domain,
    lp_values: &[f64],
    is_general: impl Fn(usize) -> bool,
    watch: &mut Watch,
) -> Stoppable<Vec<Cut>> {
    let (program, mut cuts) = (lp.program(), Vec::new());
    let mut rows = vec![Vec::new(); program.row_bounds().len()];
    for entry in domain.blocks().flat_map(|block| domain.allowed(block)) {
        let terms = program.terms(domain.column(entry)).iter();
        for &(row, coefficient) in terms.filter(|term| is_general(term.0 as usize)) {
            rows[row as usize].push((entry, coefficient));
        }
        watch.tick(ENTRY_WORK * program.terms(domain.column(entry)).len())?;
    }
    let used =
        row_activities(rows.len(), domain.chosen().flat_map(|at| program.terms(at)).copied());
    for ((terms, row_bounds), used) in rows.iter().zip(program.row_bounds()).zip(used) {
        let groups = terms.chunk_by(|a, b| domain.block_of(a.0) == domain.block_of(b.0));
        let is_shared = |term: &(usize, Value)| {
            domain.allowed(domain.block_of(term.0)).any(|at| is_fractional(lp_values[at]))
        };
        if groups.clone().nth(MOST_BLOCKS).is_some()
            || terms.iter().any(|term| term.1.abs() > LARGEST)
            || !groups.clone().any(|group| is_shared(&group[0]))
        {
            continue;
        }
        for (end, sign) in
            [(0, -1), (1, 1)].into_iter().filter(|&(end, _)| row_bounds[end] != NO_ROW_BOUNDS[end])
        {
            let choices = |group: &[(usize, Value)]| {
                let choice = |entry: usize| {
                    let found = group.binary_search_by_key(&entry, |term| term.0);
                    let coefficient = found.map_or(0, |at| sign * group[at].1) as i64;
                    Choice { entry: entry as u32, coefficient, lp_value: lp_values[entry] }
                };
                domain.allowed(domain.block_of(group[0].0)).map(choice).collect()
            };
            let upper = sign * (row_bounds[end] - used);
            if upper.abs() <= LARGEST * MOST_BLOCKS as Value {
                let knapsack =
                    Knapsack { blocks: groups.clone().map(choices).collect(), upper: upper as i64 };
                cuts.extend(knapsack.best_cut(watch)?);
            }
        }
    }
    Ok(cuts)
}

impl Knapsack {
    fn best_cut(&self, watch: &mut Watch) -> Stoppable<Option<Cut>> {
        let supported = |block: &[Choice]| {
            block
                .iter()
                .filter(|choice| choice.lp_value > INTEGRALITY_TOLERANCE)
                .copied()
                .collect::<Vec<_>>()
        };
        let supports: Vec<_> = self.blocks.iter().map(|block| supported(block)).collect();
        let keys: [fn(&Choice) -> f64; 3] =
            [|at| at.lp_value, |at| at.coefficient as f64, |at| -at.coefficient as f64];
        let (mut best, size) = (None::<Cut>, self.blocks.iter().map(Vec::len).sum::<usize>());
        for key in keys {
            let base = |support: &Vec<Choice>| {
                support
                    .iter()
                    .max_by(|a, b| key(a).total_cmp(&key(b)))
                    .map_or(0, |at| at.coefficient)
            };
            let bases: Vec<_> = supports.iter().map(base).collect();
            let each = supports.iter().zip(&bases);
            let steps = each.flat_map(|(support, base)| {
                support.iter().map(move |at| (at.coefficient - base).abs())
            });
            let mut divisors: Vec<_> =
                steps.flat_map(|step| [step, (step + 1) / 2]).filter(|&step| step > 1).collect();
            divisors.sort_unstable();
            divisors.dedup();
            for divisor in divisors {
                watch.tick(ENTRY_WORK * size)?;
                let cut = self.rounded(&bases, divisor);
                if cut.efficacy() > best.as_ref().map_or(LEAST_EFFICACY, Cut::efficacy) {
                    best = Some(cut);
                }
            }
        }
        Ok(best)
    }

    fn rounded(&self, bases: &[i64], divisor: i64) -> Cut {
        let upper = self.upper - bases.iter().sum::<i64>();
        let rest = upper.rem_euclid(divisor);
        let round = |coefficient: i64| {
            coefficient.div_euclid(divisor) * (divisor - rest)
                + (coefficient.rem_euclid(divisor) - rest).max(0)
        };
        let (mut upper, mut total, mut terms) = (round(upper), 0.0, Vec::new());
        for (block, base) in self.blocks.iter().zip(bases) {
            // The cut counts from zero again if the row has any, so that it is as sparse.
            let has_zero = block.iter().any(|choice| choice.coefficient == 0);
            let shift = if has_zero { round(-base) } else { 0 };
            upper -= shift;
            for choice in block {
                let coefficient = round(choice.coefficient - base) - shift;
                terms.extend((coefficient != 0).then_some((choice.entry, coefficient)));
                total += coefficient as f64 * choice.lp_value;
            }
        }
        let common =
            terms.iter().map(|term| Value::from(term.1)).fold(0, common_divisor).max(1) as i64;
        terms.iter_mut().for_each(|term| term.1 /= common);
        let upper = upper.div_euclid(common);
        Cut { terms, upper, violation: total / common as f64 - upper as f64 }
    }
}
