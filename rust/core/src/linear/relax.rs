//! The linear relaxation of a model, for its own sake.
//!
//! Each way from a column's anchor to a bound is a block, so the answer is [refined](lp::refine) like that of
//! any 0-1 program. A far bound is replaced by a wall, which moves out for as long as the duals press on it.

use super::{FREE, Model, finite};
use crate::mip::lp::{self, Relaxed};
use crate::mip::{Program, anchor, less};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The first wall is so many bits beyond the level at which a column alone would meet a row's bound, and each
/// is so many beyond the one before. More need fewer LPs, and cost digits.
const FIRST_REACH: u32 = 2;
const REACH_GROWTH: u32 = 7;
const ROUNDS: u32 = 10;
/// A reduced cost below this share of the numbers that it is made of is zero.
pub(super) const NOISE: f64 = 1e-10;

/// The outcome.
#[derive(Debug)]
pub enum Relaxation {
    /// With the level of each column as its LP value.
    Bounded(Relaxed),
    /// It has points of any value.
    Unbounded,
}

/// Solves it. The model need not be on its grid.
pub fn relax(model: &Model, watch: &mut Watch) -> Stoppable<Relaxation> {
    let mut reaches: Vec<Value> = vec![1; model.count()];
    for row in model.rows {
        let size = finite(row.bounds).map(Value::abs).max().unwrap_or(0);
        row.terms().for_each(|(at, own)| reaches[at] = reaches[at].max(size / own.abs()));
        watch.tick(8 * row.columns.len())?;
    }
    let (mut bits, mut has_no_ray) = (vec![FIRST_REACH; model.count()], false);
    for _ in 0..ROUNDS {
        let walled = |(at, &[lower, upper]): (usize, &[Value; 2])| {
            let reach = reaches[at].saturating_mul(1 << bits[at]).min(FREE[1] / 2);
            let centre = anchor([lower, upper]);
            [lower.max(centre - reach), upper.min(centre + reach)]
        };
        let inside =
            Model { bounds: model.bounds.iter().enumerate().map(walled).collect(), ..*model };
        let relaxed = inside.relaxed(watch)?;
        let pressing = match &relaxed {
            Relaxed::Optimal { duals, .. } => inside.pressing(model, duals, 1.0),
            Relaxed::Infeasible(farkas) => inside.pressing(model, farkas, 0.0),
            Relaxed::Unknown => break,
        };
        if pressing.is_empty() {
            return Ok(Relaxation::Bounded(relaxed));
        } else if matches!(relaxed, Relaxed::Optimal { .. })
            && !std::mem::replace(&mut has_no_ray, true)
            && model.fractional_ray(watch)?.is_some()
        {
            return Ok(Relaxation::Unbounded);
        }
        // The others are likely to need as much room, once these have it.
        let farthest = pressing.iter().map(|&at| reaches[at].saturating_mul(1 << bits[at])).max();
        for at in 0..model.count() {
            let is_near = Some(reaches[at].saturating_mul(1 << bits[at])) <= farthest;
            bits[at] += if is_near { REACH_GROWTH } else { 0 };
        }
    }
    Ok(Relaxation::Bounded(Relaxed::Unknown))
}

impl Model<'_> {
    /// For finite bounds.
    pub(super) fn relaxed(&self, watch: &mut Watch) -> Stoppable<Relaxed> {
        let ranges = self.bounds.iter().map(|[lower, upper]| [0, 2 * upper.abs().max(lower.abs())]);
        if (Model { bounds: ranges.collect(), ..*self }).too_large().is_some() {
            return Ok(Relaxed::Unknown);
        }
        let (anchors, mut row_bounds) = (self.anchors(), Vec::new());
        for row in self.rows {
            row_bounds.push(less(row.bounds, row.terms().map(|(at, own)| own * anchors[at]).sum()));
            watch.tick(8 * row.columns.len())?;
        }
        let (mut program, mut ways) = (Program::new(row_bounds), Vec::new());
        for (at, terms) in self.by_columns().iter().enumerate() {
            for way in
                self.bounds[at].map(|bound| bound - anchors[at]).into_iter().filter(|&way| way != 0)
            {
                let terms = terms.iter().map(|&(row, coefficient)| (row, way * coefficient));
                program.push_optional(at as u32, way * self.values[at], terms);
                ways.push((at, way as f64));
            }
        }
        let mut relaxed = lp::refine(&program, lp::relax(&program, watch)?, watch)?;
        if let Relaxed::Optimal { lp_values, .. } = &mut relaxed {
            let mut levels: Vec<_> = anchors.iter().map(|&level| level as f64).collect();
            let shares = lp_values.iter().step_by(2);
            ways.iter()
                .zip(shares)
                .for_each(|(&(at, way), share)| levels[at] += way * share.min(1.0));
            *lp_values = levels;
        }
        Ok(relaxed)
    }

    /// The columns that would gain beyond a wall, which is a bound that `whole` lacks.
    fn pressing(&self, whole: &Self, duals: &[f64], value_weight: f64) -> Vec<usize> {
        let mut costs: Vec<_> = self.values.iter().map(|&own| value_weight * own as f64).collect();
        let mut sizes: Vec<_> = costs.iter().map(|cost| cost.abs()).collect();
        for (row, dual) in self.rows.iter().zip(duals) {
            for (at, coefficient) in row.terms() {
                costs[at] -= dual * coefficient as f64;
                sizes[at] += (dual * coefficient as f64).abs();
            }
        }
        let presses = |&at: &usize| {
            let end = usize::from(costs[at] > 0.0);
            costs[at].abs() > NOISE * sizes[at] && self.bounds[at][end] != whole.bounds[at][end]
        };
        (0..self.count()).filter(presses).collect()
    }
}
