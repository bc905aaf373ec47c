//! Reduced-cost fixing (as in Crowder, Johnson and Padberg, 1983), from the safe bound.
//!
//! A solution that has a column falls short of the bound by at least that column's reduced cost. If
//! that is more than the gap to the cutoff, the column is of no use in this node or below it. This holds
//! for any duals, optimal or not. An integer column loses its reduced cost for each step from its best end.

use super::safe_bound::OUTWARD;
use super::{Domain, Lp, SafeBound, float};
use crate::search::Value;

impl SafeBound {
    /// Fixes to zero the entries that no solution above `cutoff` has, and cuts off such levels.
    pub fn fix_by_reduced_cost(&self, lp: &Lp, domain: &mut Domain, cutoff: Value) {
        let gap = (self.total - lp.needed(domain, cutoff)) * OUTWARD;
        for (entry, lagrangian_cost) in domain.entries.iter_mut().zip(&self.lagrangian_costs) {
            let is_too_far = self.best[entry.block as usize] - lagrangian_cost > gap;
            entry.reduced_cost = if is_too_far { f64::INFINITY } else { entry.reduced_cost };
        }
        for (([lower, upper], slope), scaling) in
            domain.bounds.iter_mut().zip(&self.slopes).zip(&lp.scalings)
        {
            let reach = gap / slope.abs() * scaling.scale * OUTWARD;
            if (0.0..float(*upper - *lower)).contains(&reach) {
                let reach = (reach as Value).min(*upper - *lower);
                (*lower, *upper) =
                    if *slope > 0.0 { (*upper - reach, *upper) } else { (*lower, *lower + reach) };
            }
        }
    }
}
