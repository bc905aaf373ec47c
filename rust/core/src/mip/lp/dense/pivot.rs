//! The parts of one iteration: what leaves the basis, what enters, and the exchange.

use super::ratio::{LEAST_PIVOT, Step};
use super::{DenseSimplex, DenseWorkspace, RowStatus, TIE_BREAK, Variable};
use crate::mip::lp::domain::{Block, Entry};
use crate::mip::lp::matrix::add;
use crate::mip::lp::{Domain, Lp};

/// A value may miss its limits by this much.
const FEASIBILITY_TOLERANCE: f64 = 1e-9;
/// The least reduced cost, to which rounding errors are cut off.
const LEAST_REDUCED_COST: f64 = 1e-13;

impl DenseSimplex {
    /// Sets the workspace's image to the coordinates of a logical or an entry.
    pub(super) fn compute_pivot_column(
        &self,
        lp: &Lp,
        variable: Variable,
        workspace: &mut DenseWorkspace,
    ) {
        workspace.vector.fill(0.0);
        match variable {
            Variable::Row(row) => workspace.vector[row as usize] = -1.0,
            Variable::Entry(entry) => {
                self.add_difference(lp, entry as usize, &mut workspace.vector)
            }
        }
        self.inverse.times(&workspace.vector, &mut workspace.image);
    }

    /// Adds the difference between an entry's column and its key's to `sum`.
    fn add_difference(&self, lp: &Lp, entry: usize, sum: &mut [f64]) {
        let entries = &self.domain.entries;
        lp.matrix.add(sum, 1.0, entries[entry].column);
        lp.matrix.add(sum, -1.0, entries[self.key(entries[entry].block as usize)].column);
    }

    /// Gives each block whose only basic column is fixed to zero its next best. Returns `false` if a block
    /// has no column left.
    pub(super) fn replace_fixed_keys(&mut self, lp: &Lp, workspace: &mut DenseWorkspace) -> bool {
        workspace.ratios.flips.clear();
        let domain = &self.domain;
        for block in domain
            .blocks()
            .filter(|&block| domain.is_fixed_to_zero(domain.blocks[block].key as usize))
        {
            let reduced_cost = |&entry: &usize| domain.entries[entry].reduced_cost.to_bits();
            let Some(best) = domain.allowed(block).min_by_key(reduced_cost) else { return false };
            if domain.blocks[block].basic == 0 {
                self.objective -= domain.entries[best].reduced_cost;
                workspace.ratios.flips.push(best);
            }
        }
        self.flip(lp, workspace);
        true
    }

    /// Makes keys of the workspace's flips.
    fn flip(&mut self, lp: &Lp, workspace: &mut DenseWorkspace) {
        if workspace.ratios.flips.is_empty() {
            return;
        }
        workspace.vector.fill(0.0);
        for &key in &workspace.ratios.flips {
            self.add_difference(lp, key, &mut workspace.vector);
            let block = &mut self.domain.blocks[self.domain.entries[key].block as usize];
            block.key = key as u32;
            let lead = self.domain.entries[key].reduced_cost;
            self.domain.entries[block.entries()]
                .iter_mut()
                .for_each(|entry| entry.reduced_cost -= lead);
        }
        for &key in &workspace.ratios.flips {
            let block = self.domain.blocks[self.domain.block_of(key)];
            for entry in &mut self.domain.entries[block.entries()] {
                entry.reduced_cost = entry.reduced_cost.max(LEAST_REDUCED_COST);
            }
        }
        self.inverse.times(&workspace.vector, &mut workspace.image);
        add(&mut self.basic_values, -1.0, &workspace.image);
    }

    /// The position whose value is furthest outside its bounds, by steepest edge, and the limit that it
    /// must come back to. A key that is outside its limits is made basic first.
    pub(super) fn leaving(
        &mut self,
        lp: &Lp,
        workspace: &mut DenseWorkspace,
    ) -> Option<(usize, f64)> {
        let (domain, rests) = (&self.domain, &mut workspace.rests);
        self.basic().for_each(|(position, entry)| {
            rests[domain.block_of(entry)] -= self.basic_values[position]
        });
        let excess = |entry: usize, lp_value: f64| {
            if domain.is_fixed_to_zero(entry) { lp_value.abs() } else { -lp_value }
        };
        let (mut worst, mut found) = (0.0, None);
        for (at, (&variable, &value)) in self.basis.iter().zip(&self.basic_values).enumerate() {
            let (by, limit, is_key) = match variable {
                Variable::Row(row) => {
                    let [lower, upper] = lp.row_bounds[row as usize];
                    if value < lower {
                        (lower - value, lower, false)
                    } else {
                        (value - upper, upper, false)
                    }
                }
                Variable::Entry(entry) => {
                    let block = domain.block_of(entry as usize);
                    let (own, key) =
                        (excess(entry as usize, value), excess(self.key(block), rests[block]));
                    (if own > key { own } else { key }, 0.0, key > own)
                }
            };
            if by > FEASIBILITY_TOLERANCE {
                let score = by * by / self.inverse.norm(at);
                if score > worst {
                    (worst, found) = (score, Some((at, limit, is_key)));
                }
            }
        }
        self.basic().for_each(|(_, entry)| rests[domain.block_of(entry)] = 1.0);
        let (position, limit, is_key) = found?;
        if is_key {
            self.swap_with_key(position, workspace);
        }
        Some((position, limit))
    }

    /// Makes the entry in `position` its block's key, and gives the position to the old key.
    fn swap_with_key(&mut self, position: usize, workspace: &mut DenseWorkspace) {
        let Variable::Entry(entry) = self.basis[position] else { return };
        let (block, mut rest) = (self.domain.block_of(entry as usize), 1.0);
        workspace.vector.fill(0.0);
        for (other, _) in self.basic().filter(|&(_, entry)| self.domain.block_of(entry) == block) {
            add(&mut workspace.vector, -1.0, self.inverse.row(other));
            rest -= self.basic_values[other];
        }
        self.inverse.set_row(position, &workspace.vector);
        self.basic_values[position] = rest;
        self.basis[position] =
            Variable::Entry(std::mem::replace(&mut self.domain.blocks[block].key, entry));
    }

    /// Finds the move of the duals that brings a position's value to `limit`, and what takes the position.
    /// Without an end to the move, the direction suggests that the rows cannot be met.
    pub(super) fn ratio_test(
        &self,
        lp: &Lp,
        position: usize,
        limit: f64,
        workspace: &mut DenseWorkspace,
    ) -> Option<(Step, Variable)> {
        let DenseWorkspace { direction, products, ratios, .. } = workspace;
        let sign = 1.0_f64.copysign(limit - self.basic_values[position]);
        direction
            .iter_mut()
            .zip(self.inverse.row(position))
            .for_each(|(to, from)| *to = sign * from);

        let (mut fastest, mut first_row) = (0.0, None);
        for (row, (&status, [lower, upper])) in
            self.row_statuses.iter().zip(&lp.row_bounds).enumerate()
        {
            let is_kept =
                status != RowStatus::Basic || self.basis[position] == Variable::Row(row as u32);
            direction[row] =
                if is_kept && direction[row].abs() > 1e-14 { direction[row] } else { 0.0 };
            let towards_zero = [1.0, -1.0, 0.0][status as usize] * direction[row];
            let rate = towards_zero / (self.duals[row].abs() + TIE_BREAK);
            if (rate > fastest) & (towards_zero > LEAST_PIVOT) & (lower < upper) {
                (fastest, first_row) = (rate, Some(row));
            }
        }

        let Domain { entries, blocks, .. } = &self.domain;
        lp.matrix.products(direction, entries, products);
        let growth = |(product, entry): (&f64, &Entry)| {
            product - products[blocks[entry.block as usize].key as usize]
        };
        ratios.growths.clear();
        ratios.growths.extend(products.iter().zip(entries).map(growth));
        self.basic()
            .filter(|&(at, _)| at != position)
            .for_each(|(_, entry)| ratios.growths[entry] = 0.0);
        let step =
            ratios.step(&self.domain, (limit - self.basic_values[position]).abs(), fastest.recip());
        let entering = step.entry.map(|entry| Variable::Entry(entry as u32));
        let entering = entering.or(first_row.map(|row| Variable::Row(row as u32)));
        if entering.is_none() {
            workspace.vector.fill(0.0);
            lp.move_duals(&mut workspace.vector, 1.0, direction);
            direction.copy_from_slice(&workspace.vector);
        }
        Some((step, entering?))
    }

    pub(super) fn take_step(&mut self, lp: &Lp, step: Step, workspace: &mut DenseWorkspace) {
        lp.move_duals(&mut self.duals, step.length, &workspace.direction);
        self.objective -= step.fall;
        let growths = &workspace.ratios.growths;
        self.domain
            .entries
            .iter_mut()
            .zip(growths)
            .for_each(|(entry, growth)| entry.reduced_cost += step.length * growth);
        self.flip(lp, workspace);
        for entry in &mut self.domain.entries {
            entry.reduced_cost = if entry.reduced_cost > LEAST_REDUCED_COST {
                entry.reduced_cost
            } else {
                LEAST_REDUCED_COST
            };
        }
    }

    /// Gives a position to `entering`, and leaves what had it at `limit`.
    pub(super) fn pivot(
        &mut self,
        lp: &Lp,
        (position, limit): (usize, f64),
        entering: Variable,
        workspace: &mut DenseWorkspace,
    ) {
        self.compute_pivot_column(lp, entering, workspace);
        let is_above = self.basic_values[position] > limit;
        let change = (self.basic_values[position] - limit) / workspace.image[position];
        add(&mut self.basic_values, -change, &workspace.image);
        self.basic_values[position] = change;
        self.inverse.exchange(position, &workspace.image, &mut workspace.vector);
        // A small pivot magnifies the errors in the inverse, and so counts as many.
        self.age += 1 + (1e-3 / workspace.image[position].abs()).min(1e9) as usize;
        match entering {
            Variable::Row(row) => {
                let status =
                    std::mem::replace(&mut self.row_statuses[row as usize], RowStatus::Basic);
                self.basic_values[position] += lp.row_bounds[row as usize][status as usize];
                self.duals[row as usize] = 0.0;
            }
            Variable::Entry(entry) => self.block_with(entry).basic += 1,
        }
        match std::mem::replace(&mut self.basis[position], entering) {
            Variable::Row(row) => {
                self.row_statuses[row as usize] =
                    if is_above { RowStatus::AtUpper } else { RowStatus::AtLower }
            }
            Variable::Entry(entry) => {
                self.block_with(entry).basic -= 1;
                let block = *self.block_with(entry);
                if block.basic == 0 && self.domain.is_fixed_to_zero(block.key as usize) {
                    self.replace_fixed_keys(lp, workspace);
                }
            }
        }
    }

    fn block_with(&mut self, entry: u32) -> &mut Block {
        let block = self.domain.block_of(entry as usize);
        &mut self.domain.blocks[block]
    }
}
