//! Looks for plans by local search, from the relaxation's favourites.
//!
//! Each block in turn takes the column that is best after fines for missing the rows. The fine of a
//! missed row rises until it is met, and after each plan all fines fall again. This finds a first
//! plan where the rows are so tight that branching keeps ending in conflicts.

use fastrand::Rng;

use crate::lp::{Lp, Simplex};
use crate::search::Controller;
use crate::watch::{Stoppable, Watch};

/// The most by which a missed row's fine is multiplied after a sweep, and that of a met row.
const RISE: f64 = 1.4;
const FALL: f64 = 0.97;
/// What is left of each fine after a plan.
const RELIEF: f64 = 0.7;
/// The range of fines for a scaled row, against a typical cost of 1.
const FINES: [f64; 2] = [1e-3, 1e12];
/// A node takes about as long as this many terms in a sweep.
const TERMS_PER_NODE: usize = 1000;

/// Sweeps over the blocks for about as long as `nodes` nodes take.
pub(super) fn repair(
    lp: &Lp,
    root: &Simplex,
    nodes: u64,
    random: &mut Rng,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (domain, mut shares) = (&root.domain, Vec::new());
    root.shares(&mut shares);
    let mut picks: Vec<_> = domain.blocks().map(|block| domain.favourite(block, &shares)).collect();
    let mut order: Vec<_> = domain.blocks().collect();
    let mut fines: Vec<_> = root.prices().iter().map(|price| 1.5 * price.abs() + 0.1).collect();
    let mut totals = vec![0.0; lp.width()];
    let miss = |row: usize, total: f64| {
        let [lower, upper] = lp.sides()[row];
        (lower - total).max(total - upper).max(0.0)
    };
    let mut work = 0;
    while work < nodes as usize * TERMS_PER_NODE && !controller.is_settled() {
        domain.totals(lp, |block| picks[block], &mut totals);
        let mut is_met = true;
        for row in 0..lp.sides().len() {
            let is_missed = miss(row, totals[row]) > 1e-13;
            let factor = if is_missed { 1.0 + (RISE - 1.0) * random.f64() } else { FALL };
            (fines[row], is_met) =
                ((fines[row] * factor).clamp(FINES[0], FINES[1]), is_met && !is_missed);
        }
        if is_met {
            lp.program().offer(domain.plan(|block| picks[block]), &mut controller.reporter());
            fines.iter_mut().for_each(|fine| *fine *= RELIEF);
        }
        random.shuffle(&mut order);
        for &block in &order {
            lp.terms(domain.column(picks[block])).for_each(|(row, amount)| totals[row] -= amount);
            let (mut best, mut terms) = (f64::NEG_INFINITY, 0);
            for entry in domain.allowed(block) {
                let column = domain.column(entry);
                let fine = |(row, amount): (usize, f64)| {
                    fines[row] * (miss(row, totals[row] + amount) - miss(row, totals[row]))
                };
                let worth = lp.cost(column) - lp.terms(column).map(fine).sum::<f64>();
                if worth > best {
                    (best, picks[block]) = (worth, entry);
                }
                terms += 2 + lp.program().terms(column).len();
            }
            lp.terms(domain.column(picks[block])).for_each(|(row, amount)| totals[row] += amount);
            work += terms;
            watch.tick(terms)?;
        }
        work += 1 + totals.len();
    }
    Ok(())
}
