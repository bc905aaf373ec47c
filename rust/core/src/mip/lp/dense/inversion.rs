//! Computes the inverse of a basis from scratch, which sheds the errors of its updates.

use super::inverse::Inverse;
use super::ratio::LEAST_PIVOT;
use super::{DenseSimplex, DenseWorkspace, RowStatus, Variable};
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Domain, Lp};
use crate::watch::{Stoppable, Watch};

impl DenseSimplex {
    /// Computes the inverse and the basic values anew. If that fails, it starts over from zero duals.
    pub(super) fn invert(
        &mut self,
        lp: &Lp,
        workspace: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let rows = lp.row_bounds.len();
        if self.duals.is_empty() || !self.reinsert_basis(lp, workspace, watch)? {
            self.basis = (0..rows as u32).map(Variable::Row).collect();
            self.inverse = Inverse::of_rows(rows, lp.width());
            self.row_statuses = vec![RowStatus::Basic; rows];
            (self.duals, self.basic_values) = (vec![0.0; lp.width()], vec![0.0; lp.width()]);
            self.update_safe_bound(lp, workspace);
            for block in self.domain.blocks() {
                self.domain.blocks[block].key =
                    workspace.safe_bound.leader(&self.domain, block) as u32;
                self.domain.blocks[block].basic = 0;
            }
        }
        self.set_basic_values(lp, workspace);
        self.age = 0;
        Ok(())
    }

    /// Takes in the blocks that the program has gained at its end. Nothing may have been fixed to zero.
    pub(in crate::mip::lp) fn widen(
        &mut self,
        lp: &Lp,
        duals: Vec<f64>,
        has_same_scales: bool,
        workspace: &mut DenseWorkspace,
    ) {
        let old = std::mem::replace(&mut self.domain, Domain::whole(lp));
        self.domain.blocks[..old.blocks.len()].copy_from_slice(&old.blocks);
        self.duals = duals;
        self.update_safe_bound(lp, workspace);
        for block in old.blocks.len()..self.domain.blocks.len() {
            self.domain.blocks[block].key = workspace.safe_bound.leader(&self.domain, block) as u32;
        }
        if has_same_scales {
            self.set_basic_values(lp, workspace);
        } else {
            self.inverse = Inverse::default();
        }
    }

    fn set_basic_values(&mut self, lp: &Lp, workspace: &mut DenseWorkspace) {
        self.domain.activities_with(lp, |block| self.key(block), &mut workspace.vector);
        for ((entry, &status), row_bounds) in
            workspace.vector.iter_mut().zip(&self.row_statuses).zip(&lp.row_bounds)
        {
            *entry = row_bounds.get(status as usize).unwrap_or(&0.0) - *entry;
        }
        self.inverse.times(&workspace.vector, &mut self.basic_values);
    }

    /// Brings the basic entries into the basis of rows, or returns `false` if they are dependent.
    fn reinsert_basis(
        &mut self,
        lp: &Lp,
        workspace: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (rows, entries) =
            (self.basis.len(), self.basic().map(|(_, entry)| entry).collect::<Vec<_>>());
        self.basis = (0..rows as u32).map(Variable::Row).collect();
        self.inverse = Inverse::of_rows(rows, lp.width());
        let mut free: Vec<_> =
            (0..rows).filter(|&row| self.row_statuses[row] != RowStatus::Basic).collect();
        for entry in entries {
            self.compute_pivot_column(lp, Variable::Entry(entry as u32), workspace);
            let size = |&at: &usize| workspace.image[free[at]].abs().to_bits();
            let position = (0..free.len()).max_by_key(size).map(|at| free.swap_remove(at));
            let Some(position) =
                position.filter(|&position| workspace.image[position].abs() > LEAST_PIVOT / 100.0)
            else {
                return Ok(false);
            };
            self.inverse.exchange(position, &workspace.image, &mut workspace.vector);
            self.basis[position] = Variable::Entry(entry as u32);
            watch.tick(ENTRY_WORK * rows * rows / 16)?;
        }
        Ok(true)
    }
}
