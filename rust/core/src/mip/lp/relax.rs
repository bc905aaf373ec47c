//! The relaxation of a whole program: for its own sake, or to find an infeasible subsystem by the
//! deletion filter (Chinneck and Dravnieks, 1991), which here starts from the rows of a Farkas proof.

use super::dense::DenseWorkspace;
use super::sparse::SparseWorkspace;
use super::{Bound, DenseSimplex, Lp, Simplex, SparseSimplex, Workspace, is_sparse};
use crate::mip::{NO_ROW_BOUNDS, Program};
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
        lp_values: Vec<f64>,
        /// The change of the optimum for each unit that a row's bounds rise.
        duals: Vec<f64>,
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
    is_sparse: Option<bool>,
    dense: DenseSimplex,
    sparse: SparseSimplex,
    /// Those of the last relaxation, if there was one. The duals are unscaled.
    row_scales: Vec<f64>,
    duals: Vec<f64>,
    /// Columns that are held at zero.
    excluded: Vec<usize>,
    /// Whether scaled coefficients may be far above 1, so that pivots leave large errors.
    is_unscaled: bool,
}

impl Relaxer {
    /// For one relaxation with row scales of its own.
    pub(super) fn rescaled(excluded: Vec<usize>) -> Self {
        Self { excluded, is_unscaled: true, ..Self::default() }
    }

    /// `program` is the last one, with any further blocks at its end.
    pub fn relax(&mut self, program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
        let mut weights = vec![0.0; program.row_bounds().len()];
        if program.blocks().any(|block| block.is_empty()) {
            return Ok(Relaxed::Infeasible(weights));
        } else if let Some(row) =
            program.row_bounds().iter().position(|[lower, upper]| lower > upper)
        {
            weights[row] = 1.0;
            return Ok(Relaxed::Infeasible(weights));
        }
        self.solve(&Lp::new(program), watch)
    }

    pub(super) fn solve(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<Relaxed> {
        if *self.is_sparse.get_or_insert_with(|| is_sparse(lp.program)) {
            self.relax_sparse(lp, watch)
        } else {
            self.relax_dense(lp, watch)
        }
    }

    fn relax_dense(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<Relaxed> {
        let (simplex, mut workspace) = (&mut self.dense, DenseWorkspace::new(lp));
        if self.duals.is_empty() {
            *simplex = DenseSimplex::new(lp);
        } else {
            simplex.widen(
                lp,
                lp.scaled(&self.duals),
                self.row_scales == lp.row_scales,
                &mut workspace,
            );
        }
        self.excluded.iter().for_each(|&column| simplex.domain.fix_to_zero(column));
        let mut bound = simplex.solve(lp, Value::MIN, &mut workspace, watch)?;
        for _ in (0..REFRESHES).filter(|_| self.is_unscaled) {
            simplex.refresh();
            bound = simplex.solve(lp, Value::MIN, &mut workspace, watch)?;
        }
        (self.duals, self.row_scales) = (lp.unscaled(simplex.duals()), lp.row_scales.clone());
        Ok(match bound {
            Bound::Infeasible => Relaxed::Infeasible(lp.unscaled(&workspace.direction)),
            _ if workspace.is_optimal() => {
                optimum(lp, simplex, &simplex.unperturbed_duals(lp, &mut workspace))
            }
            _ => Relaxed::Unknown,
        })
    }

    fn relax_sparse(&mut self, lp: &Lp, watch: &mut Watch) -> Stoppable<Relaxed> {
        let (simplex, mut workspace) = (&mut self.sparse, SparseWorkspace::default());
        simplex.widen(lp, &self.duals);
        self.excluded.iter().for_each(|&column| simplex.domain.fix_to_zero(column));
        let mut bound = simplex.solve(lp, Value::MIN, &mut workspace, watch)?;
        if workspace.is_optimal() && simplex.sharpen(lp, &mut workspace) {
            bound = simplex.solve(lp, Value::MIN, &mut workspace, watch)?;
        }
        self.duals = lp.unscaled(simplex.duals());
        Ok(match bound {
            Bound::Infeasible => Relaxed::Infeasible(lp.unscaled(&workspace.farkas)),
            _ if workspace.is_optimal() => {
                optimum(lp, simplex, &simplex.basis_duals(lp, 0.0, &mut workspace))
            }
            _ => Relaxed::Unknown,
        })
    }
}

fn optimum(lp: &Lp, simplex: &impl Simplex, duals: &[f64]) -> Relaxed {
    Relaxed::Optimal { lp_values: simplex.lp_values(), duals: lp.unscaled(duals) }
}

/// A few rows that cannot be met together, if one row alone or the relaxation shows any.
pub fn infeasible_subsystem(program: &Program, watch: &mut Watch) -> Stoppable<Vec<usize>> {
    if let Some(row) = program.impossible_row(watch)? {
        return Ok(vec![row]);
    }
    let Relaxed::Infeasible(weights) = relax(program, watch)? else { return Ok(Vec::new()) };
    let mut rows = weighted_rows(&weights);
    for suspect in rows.clone().into_iter().take(MOST_SUSPECTS) {
        let mut row_bounds = vec![NO_ROW_BOUNDS; program.row_bounds().len()];
        let others = rows.iter().filter(|&&row| row != suspect);
        others.for_each(|&row| row_bounds[row] = program.row_bounds()[row]);
        if rows.contains(&suspect)
            && let Relaxed::Infeasible(fewer) = relax(&program.with_row_bounds(row_bounds), watch)?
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
