//! The 0-1 variables that switch flows on, and cuts in which they stand for those flows.

use super::Round;
use crate::mip::learning::propagator::view_of;
use crate::mip::learning::system::Constraint;
use crate::watch::{Stoppable, Watch};

/// `size` times what a variable has above its `base`.
pub(super) struct Supply {
    pub variable: u32,
    pub size: i64,
    pub base: i64,
}

impl Supply {
    /// It gives `size` if the view is high.
    pub fn of_switch(view: u32, size: i64) -> Self {
        let base = i64::from(view & 1);
        Self { variable: view / 2, size: if base == 1 { -size } else { size }, base }
    }
}

/// The `supplies` add up to the `demand` at least.
pub(super) fn meeting(supplies: impl Iterator<Item = Supply>, demand: i64) -> Constraint {
    let (mut terms, mut upper) = (Vec::new(), -demand);
    for Supply { variable, size, base } in supplies {
        terms.push((variable, -size));
        upper -= size * base;
    }
    Constraint::at_most_of_sum(terms, upper)
}

impl Round<'_> {
    pub(super) fn lower(&self, variable: u32) -> i64 {
        self.propagator.trail.root_bounds(variable as usize)[0]
    }

    /// For each wide variable, a view that must be high if it is above its lower bound.
    pub(super) fn switches(&self, watch: &mut Watch) -> Stoppable<Vec<Option<u32>>> {
        let mut switches = vec![None; self.lp.levels.len()];
        for row in self.lp.pool.rows[..self.lp.pool.own].iter().map(|row| &row.constraint) {
            watch.tick(10)?;
            let mut narrow = row.terms.iter().filter(|term| !self.is_wide(term.0));
            let (Some(&(binary, own)), None) = (narrow.next(), narrow.next()) else { continue };
            let wide = row.terms.iter().filter(|term| term.0 != binary);
            let is_bound = |side: &(i64, i64)| wide.clone().all(|term| side.0 * term.1 > 0);
            if self.is_open_binary(binary as usize)
                && let Some((sign, upper)) = row.sides().find(is_bound)
            {
                let used: i64 = wide.clone().map(|term| term.1.abs() * self.lower(term.0)).sum();
                for term in wide.filter(|term| upper - (sign * own).max(0) - used < term.1.abs()) {
                    switches[term.0 as usize] = Some(view_of(binary, -sign * own) as u32);
                }
            }
        }
        Ok(switches)
    }
}
