//! Dual fixing: a variable goes as far as it can in a direction in which it loses nothing and no row objects.

use super::Presolve;
use crate::mip::learning::propagator::view_of;
use crate::watch::{Stoppable, Watch};

impl Presolve {
    pub(super) fn fix_by_locks(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let mut is_locked = vec![self.system.is_relaxed; 2 * self.rows_of.len()];
        for row in &self.system.rows {
            for (sign, _) in row.sides() {
                row.terms
                    .iter()
                    .for_each(|&(variable, own)| is_locked[view_of(variable, sign * own)] = true);
            }
            watch.tick(4 * (1 + row.terms.len()))?;
        }
        for view in (0..is_locked.len()).filter(|&view| !is_locked[view]) {
            let (variable, end) = ((view / 2) as u32, 1 - view % 2);
            let own = *self.variable(variable);
            if [-own.value, own.value][end] >= 0 {
                self.narrow(variable, [own.bounds[end]; 2]);
            }
        }
        Ok(())
    }
}
