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
    /// These rows cannot be met together. There are none if a block has no column.
    Infeasible(Vec<usize>),
    /// Rounding errors kept the simplex from telling.
    Unknown,
}

/// Solves the linear relaxation.
pub fn relax(program: &Program, watch: &mut Watch) -> Stoppable<Relaxed> {
    if program.blocks().any(|block| block.is_empty()) {
        return Ok(Relaxed::Infeasible(Vec::new()));
    } else if let Some(row) = program.sides().iter().position(|[lower, upper]| lower > upper) {
        return Ok(Relaxed::Infeasible(vec![row]));
    }
    let lp = Lp::new(program);
    let (mut simplex, mut work) = (Simplex::new(&lp), Workspace::new(&lp));
    Ok(match simplex.solve(&lp, Value::MIN, &mut work, watch)? {
        Bound::Infeasible => Relaxed::Infeasible(
            (0..lp.sides.len()).filter(|&row| work.direction[row] != 0.0).collect(),
        ),
        Bound::AtMost(_) if work.is_optimal => {
            let mut shares = Vec::new();
            simplex.shares(&mut shares);
            Relaxed::Optimal { shares, prices: lp.unscaled(simplex.prices()) }
        }
        Bound::AtMost(_) => Relaxed::Unknown,
    })
}

/// A few rows that cannot be met together, if one row alone or the relaxation shows any.
pub fn blame(program: &Program, watch: &mut Watch) -> Stoppable<Vec<usize>> {
    if let Some(row) = program.impossible_row(watch)? {
        return Ok(vec![row]);
    }
    let Relaxed::Infeasible(mut rows) = relax(program, watch)? else { return Ok(Vec::new()) };
    for suspect in rows.clone().into_iter().take(MOST_SUSPECTS) {
        let mut sides = vec![NO_SIDES; program.sides().len()];
        let others = rows.iter().filter(|&&row| row != suspect);
        others.for_each(|&row| sides[row] = program.sides()[row]);
        if rows.contains(&suspect)
            && let Relaxed::Infeasible(fewer) = relax(&program.with_sides(sides), watch)?
        {
            rows = fewer;
        }
    }
    Ok(rows)
}
