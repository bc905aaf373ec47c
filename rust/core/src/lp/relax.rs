//! The relaxation of a whole program, for its own sake or to see which rows cannot be met.

use super::{Bound, Lp, Simplex, Workspace};
use crate::program::{NO_SIDES, Program};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The most rows that are tried one by one, to see whether the others conflict without them.
const MOST_SUSPECTS: usize = 40;

/// The outcome of a relaxation.
#[derive(Clone, Debug)]
pub enum Relaxed {
    /// Its optimum, within the tolerances.
    Optimal {
        /// Of each column.
        shares: Vec<f64>,
        /// The change of the optimum for each unit that a row's sides rise.
        prices: Vec<f64>,
    },
    /// No choice meets the sum of the rows under these weights. They are all zero if a block has no
    /// column.
    Infeasible(Vec<f64>),
    /// Rounding errors kept the simplex from telling.
    Unknown,
}

/// Solves the linear relaxation.
pub fn relax(program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
    Relaxer::default().relax(program, watch)
}

/// Relaxes a program that grows, each time from the basis of the time before.
#[derive(Debug, Default)]
pub struct Relaxer {
    simplex: Simplex,
    /// Those of the last relaxation, if there was one. The prices are unscaled.
    row_scales: Vec<f64>,
    prices: Vec<f64>,
}

impl Relaxer {
    /// `program` is the last one, with any further blocks at its end.
    pub fn relax(&mut self, program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
        let mut weights = vec![0.0; program.sides().len()];
        if program.blocks().any(|block| block.is_empty()) {
            return Ok(Relaxed::Infeasible(weights));
        } else if let Some(row) = program.sides().iter().position(|[lower, upper]| lower > upper) {
            weights[row] = 1.0;
            return Ok(Relaxed::Infeasible(weights));
        }
        let lp = Lp::new(program);
        let (simplex, mut work) = (&mut self.simplex, Workspace::new(&lp));
        if self.prices.is_empty() {
            *simplex = Simplex::new(&lp);
        } else {
            simplex.widen(
                &lp,
                lp.scaled(&self.prices),
                self.row_scales == lp.row_scales,
                &mut work,
            );
        }
        let bound = simplex.solve(&lp, Value::MIN, &mut work, watch)?;
        (self.prices, self.row_scales) = (lp.unscaled(simplex.prices()), lp.row_scales.clone());
        Ok(match bound {
            Bound::Infeasible => Relaxed::Infeasible(lp.unscaled(&work.direction)),
            Bound::AtMost(_) if work.is_optimal => {
                let mut shares = Vec::new();
                simplex.shares(&mut shares);
                Relaxed::Optimal {
                    shares,
                    prices: lp.unscaled(&simplex.plain_prices(&lp, &mut work)),
                }
            }
            Bound::AtMost(_) => Relaxed::Unknown,
        })
    }
}

/// A few rows that cannot be met together, if one row alone or the relaxation shows any.
pub fn blame(program: &Program, watch: &mut Watch) -> Stoppable<Vec<usize>> {
    if let Some(row) = program.impossible_row(watch)? {
        return Ok(vec![row]);
    }
    let Relaxed::Infeasible(weights) = relax(program, watch)? else { return Ok(Vec::new()) };
    let mut rows = weighted_rows(&weights);
    for suspect in rows.clone().into_iter().take(MOST_SUSPECTS) {
        let mut sides = vec![NO_SIDES; program.sides().len()];
        let others = rows.iter().filter(|&&row| row != suspect);
        others.for_each(|&row| sides[row] = program.sides()[row]);
        if rows.contains(&suspect)
            && let Relaxed::Infeasible(fewer) = relax(&program.with_sides(sides), watch)?
        {
            rows = weighted_rows(&fewer);
        }
    }
    Ok(rows)
}

/// The rows whose weights are not zero.
pub fn weighted_rows(weights: &[f64]) -> Vec<usize> {
    (0..weights.len()).filter(|&row| weights[row] != 0.0).collect()
}
