//! Gomory's mixed-integer cuts (1960), as roundings of the tableau's rows.

use super::Round;
use crate::mip::lp::Basic;
use crate::watch::{Stoppable, Watch};

/// A level is at least so far from a whole one.
const LEAST_FRACTION: f64 = 0.01;
/// A smaller multiplier is noise, against the largest.
const NOISE: f64 = 1e-10;
/// It ends after so many rows in a row that gave nothing.
const PATIENCE: usize = 20;

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    let (lp, mut rows) = (&*round.lp, Vec::new());
    for (position, (basic, _)) in lp.simplex.basis().enumerate() {
        let Basic::Variable(variable) = basic else { continue };
        let (fraction, unit) =
            (lp.levels[variable as usize].fract(), lp.pool.units[variable as usize]);
        if fraction.min(1.0 - fraction) > LEAST_FRACTION && unit < 1e3 {
            let merit =
                fraction * (1.0 - fraction) * lp.simplex.steepness(position) / (unit * unit);
            rows.push((merit * (1.0 + round.random.f64()), position, unit));
        }
    }
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (longest, mut vain) = (round.most_terms(), 0);
    for (_, position, unit) in rows {
        if watch.spent() > round.until || vain > PATIENCE {
            break;
        }
        let mut multipliers: Vec<_> = round.lp.simplex.inverse_row(position, watch).collect();
        let largest = multipliers.iter().fold(0.0, |most: f64, own| most.max(own.1.abs()));
        multipliers.retain(|own| own.1.abs() > NOISE * largest);
        multipliers.iter_mut().for_each(|(slot, own)| {
            *own *= unit * round.lp.pool.rows[round.lp.active[*slot] as usize].scale
        });
        let mut work = 0;
        vain += 1;
        for sign in [1.0, -1.0] {
            multipliers.iter_mut().for_each(|own| own.1 *= sign);
            let Some((knapsack, factor)) = round.knapsack(&multipliers, &mut work) else { break };
            let terms = knapsack
                .items
                .iter()
                .filter(|item| item.weight.abs() as f64 * item.range as f64 > 1e-7 * factor);
            if factor < 1.0 || terms.count() > longest {
                break;
            } else if round.offer_rounded(knapsack, Some(factor as i128), &mut work) {
                vain = 0;
                break;
            }
        }
        watch.tick(work)?;
    }
    Ok(())
}
