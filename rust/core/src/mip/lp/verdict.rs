//! One precise LP of a program with integer columns, outside any tree.

use super::sparse::SparseWorkspace;
use super::{Bound, Lp, Simplex, SparseSimplex, Workspace};
use crate::mip::Program;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// A weight of a Farkas proof below this share of the largest is noise.
const NOISE: f64 = 1e-9;

/// What it shows.
#[derive(Debug)]
pub enum Verdict {
    /// No point meets the sum of the rows under these unscaled weights.
    Infeasible(Vec<f64>),
    /// No point is worth as much as the next value above `bound` that a solution can have.
    Bounded {
        /// The safe bound.
        bound: Value,
        /// The LP's, rounded.
        levels: Vec<Value>,
        /// Unscaled, and free of the perturbation.
        duals: Vec<f64>,
    },
}

impl Verdict {
    /// It starts from these unscaled `duals`, if there are any.
    pub fn of(program: &Program, duals: &[f64], watch: &mut Watch) -> Stoppable<Self> {
        let (lp, workspace) = (&Lp::new(program), &mut SparseWorkspace::default());
        let mut simplex = SparseSimplex::default();
        simplex.widen(lp, duals);
        let mut bound = simplex.solve(lp, Value::MIN, workspace, watch)?;
        if workspace.is_optimal() && simplex.sharpen(lp, workspace) {
            bound = simplex.solve(lp, Value::MIN, workspace, watch)?;
        }
        let Bound::AtMost(bound) = bound else {
            let farkas = &mut workspace.farkas;
            let noise = NOISE * farkas.iter().fold(0.0, |most: f64, own| most.max(own.abs()));
            farkas.iter_mut().filter(|own| own.abs() < noise).for_each(|own| *own = 0.0);
            return Ok(Self::Infeasible(lp.unscaled(farkas)));
        };
        let levels = lp.rounded(simplex.domain(), simplex.lp_levels());
        Ok(Self::Bounded { bound, levels, duals: simplex.precise_duals(lp, workspace) })
    }
}
