//! The relaxation of a whole program, for its own sake or to see which rows cannot be met.

use super::{
    Bound, DenseSimplex, DenseWorkspace, Lp, Simplex, SparseSimplex, SparseWorkspace, is_tall,
};
use crate::program::{NO_SIDES, Program};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The most rows that are tried one by one, to see whether the others conflict without them.
const MOST_SUSPECTS: usize = 40;
/// How often a solve goes on from a fresh inverse, if its pivots leave large errors.
const REFRESHES: usize = 2;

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
    /// Which simplex suits the program.
    is_tall: Option<bool>,
    dense: DenseSimplex,
    sparse: SparseSimplex,
    /// Those of the last relaxation, if there was one. The prices are unscaled.
    row_scales: Vec<f64>,
    prices: Vec<f64>,
    /// Columns that get no share.
    banned: Vec<usize>,
    /// Whether scaled coefficients may be far above 1, so that pivots leave large errors.
    is_unscaled: bool,
}

impl Relaxer {
    /// For one relaxation with row scales of its own.
    pub(super) fn rescaled(banned: Vec<usize>) -> Self {
        Self { banned, is_unscaled: true, ..Self::default() }
    }

    /// `program` is the last one, with any further blocks at its end.
    pub fn relax(&mut self, program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
        let mut weights = vec![0.0; program.sides().len()];
        if program.blocks().any(|block| block.is_empty()) {
            return Ok(Relaxed::Infeasible(weights));
        } else if let Some(row) = program.sides().iter().position(|[lower, upper]| lower > upper) {
            weights[row] = 1.0;
            return Ok(Relaxed::Infeasible(weights));
        }
        self.solve(&Lp::new(program), watch)
    }

    pub(super) fn solve(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<Relaxed> {
        if *self.is_tall.get_or_insert_with(|| is_tall(lp.program)) {
            self.relax_sparse(lp, watch)
        } else {
            self.relax_dense(lp, watch)
        }
    }

    fn relax_dense(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<Relaxed> {
        let (simplex, mut work) = (&mut self.dense, DenseWorkspace::new(lp));
        if self.prices.is_empty() {
            *simplex = DenseSimplex::new(lp);
        } else {
            simplex.widen(lp, lp.scaled(&self.prices), self.row_scales == lp.row_scales, &mut work);
        }
        self.banned.iter().for_each(|&column| simplex.domain.ban(column));
        let mut bound = simplex.solve(lp, Value::MIN, &mut work, watch)?;
        for _ in (0..REFRESHES).filter(|_| self.is_unscaled) {
            simplex.refresh();
            bound = simplex.solve(lp, Value::MIN, &mut work, watch)?;
        }
        (self.prices, self.row_scales) = (lp.unscaled(simplex.prices()), lp.row_scales.clone());
        Ok(match bound {
            Bound::Infeasible => Relaxed::Infeasible(lp.unscaled(&work.direction)),
            _ if work.is_optimal => optimum(lp, simplex, &simplex.plain_prices(lp, &mut work)),
            _ => Relaxed::Unknown,
        })
    }

    fn relax_sparse(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<Relaxed> {
        let (simplex, mut work) = (&mut self.sparse, SparseWorkspace::default());
        simplex.widen(lp, &self.prices);
        self.banned.iter().for_each(|&column| simplex.domain.ban(column));
        let mut bound = simplex.solve(lp, Value::MIN, &mut work, watch)?;
        if work.is_optimal && simplex.sharpen(lp, &mut work) {
            bound = simplex.solve(lp, Value::MIN, &mut work, watch)?;
        }
        self.prices = lp.unscaled(simplex.prices());
        Ok(match bound {
            Bound::Infeasible => Relaxed::Infeasible(lp.unscaled(&work.ray)),
            _ if work.is_optimal => optimum(lp, simplex, &simplex.basis_prices(lp, 0.0, &mut work)),
            _ => Relaxed::Unknown,
        })
    }
}

fn optimum(lp: &Lp, simplex: &impl Simplex, prices: &[f64]) -> Relaxed {
    let mut shares = Vec::new();
    simplex.shares(&mut shares);
    Relaxed::Optimal { shares, prices: lp.unscaled(prices) }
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
