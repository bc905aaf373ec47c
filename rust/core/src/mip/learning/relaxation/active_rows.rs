//! Which rows of the pool are in the simplex, and bases that outlast a change of them.

use std::sync::Arc;

use super::Relaxation;
use crate::mip::learning::presolve::Lineage;
use crate::mip::learning::system::{Constraint, FREE};
use crate::mip::lp::{Basic, Start};
use crate::watch::{Stoppable, Watch};

/// A vertex by the pool's rows, which suits any set of active ones.
#[derive(Clone, Debug)]
pub struct Basis {
    /// The basic variables and the tight rows.
    members: Arc<[Basic]>,
    /// The other variables, and the tight rows, that are at their upper bounds.
    high: Arc<[Basic]>,
}

impl Basis {
    pub fn tight_rows(&self) -> impl Iterator<Item = u32> {
        self.members
            .iter()
            .filter_map(|&own| if let Basic::Row(row) = own { Some(row) } else { None })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.members[..]) + size_of_val(&self.high[..])
    }
}

impl Relaxation {
    /// Whether each active row is basic.
    pub(super) fn slack_rows(&self) -> Vec<bool> {
        let mut is_slack = vec![false; self.active.len()];
        for (basic, _) in self.simplex.basis() {
            if let Basic::Row(row) = basic {
                is_slack[row as usize] = true;
            }
        }
        is_slack
    }

    pub(super) fn may_wait(&self, row: u32) -> bool {
        row as usize >= self.pool.own
            || (self.is_lazy && !self.pool.rows[row as usize].constraint.is_equation())
    }

    fn is_spare(&self, row: u32, patience: u32) -> bool {
        self.pool.rows[row as usize].idle > patience && self.may_wait(row)
    }

    /// Takes in the `added` rows, and sets aside those that have been slack in more than `patience` solves.
    pub fn change_rows(
        &mut self,
        added: &[u32],
        patience: u32,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (basis, is_slack) = (self.basis(), self.slack_rows());
        for (row, is_slack) in std::mem::take(&mut self.active).into_iter().zip(is_slack) {
            if is_slack && self.is_spare(row, patience) {
                self.pool.set_aside(row);
            } else {
                self.active.push(row);
            }
        }
        self.activate(added.iter().copied());
        self.load(&basis, true, watch)
    }

    /// Sets slack rows aside if there are enough to pay for a new factorisation.
    pub fn shed_rows(&mut self, patience: u32, watch: &mut Watch) -> Stoppable<()> {
        let spare = self.active.iter().filter(|&&row| self.is_spare(row, patience)).count();
        if 5 * spare > self.active.len() { self.change_rows(&[], patience, watch) } else { Ok(()) }
    }

    /// Returns whether any was not active.
    fn activate(&mut self, rows: impl Iterator<Item = u32>) -> bool {
        let before = self.active.len();
        for row in rows {
            // The basis may be that of another thread's pool.
            let Some(own) = self.pool.rows.get_mut(row as usize) else { continue };
            if !own.is_active && !own.constraint.terms.is_empty() {
                (own.is_active, own.idle) = (true, 0);
                self.active.push(row);
            }
        }
        if self.active.len() > before {
            self.pool.tidy();
        }
        self.active.len() > before
    }

    pub fn basis(&self) -> Basis {
        let variables =
            self.simplex.basis().map(|own| own.0).filter(|own| matches!(own, Basic::Variable(_)));
        let tight = self.active.iter().zip(self.slack_rows()).filter(|(_, is_slack)| !is_slack);
        let entries: Vec<_> = variables.chain(tight.map(|own| Basic::Row(*own.0))).collect();
        let high = self.simplex.high().map(|own| match own {
            Basic::Row(slot) => Basic::Row(self.active[slot as usize]),
            variable => variable,
        });
        Basis { members: entries.into(), high: high.collect() }
    }

    /// Takes in the `cuts` of the relaxation before a presolve, and starts from what is left of its `basis`.
    /// Returns the numbers that they had and have.
    pub fn inherit(
        &mut self,
        lineage: &Lineage,
        own_before: usize,
        cuts: Vec<(u32, Constraint)>,
        basis: &Basis,
        watch: &mut Watch,
    ) -> Stoppable<Vec<(u32, u32)>> {
        let own = lineage
            .row_origins
            .iter()
            .copied()
            .zip(0..)
            .filter(|own| (own.0 as usize) < own_before);
        let mut rows: Vec<(u32, u32)> = own.collect();
        for (before, cut) in cuts {
            rows.extend(self.pool.add_cut(cut).map(|number| (before, number)));
        }
        rows.sort_unstable();
        let left = |&own: &Basic| match own {
            Basic::Variable(before) => {
                Some(Basic::Variable(lineage.origins.binary_search(&before).ok()? as u32))
            }
            Basic::Row(before) => {
                Some(Basic::Row(rows[rows.binary_search_by_key(&before, |own| own.0).ok()?].1))
            }
        };
        let [members, high] =
            [&basis.members, &basis.high].map(|own| own.iter().filter_map(left).collect());
        self.resume(&Basis { members, high }, watch)?;
        Ok(rows.split_off(rows.partition_point(|own| (own.0 as usize) < own_before)))
    }

    /// Sets all cuts aside, and goes back to a basis that has none.
    pub fn drop_cuts(&mut self, basis: &Basis, watch: &mut Watch) -> Stoppable<()> {
        let own = self.pool.own;
        self.active
            .extract_if(.., |row| *row as usize >= own)
            .for_each(|row| self.pool.set_aside(row));
        self.activate(basis.tight_rows());
        self.load(basis, true, watch)
    }

    /// Goes back to an earlier basis.
    pub fn resume(&mut self, basis: &Basis, watch: &mut Watch) -> Stoppable<()> {
        let has_grown = self.activate(basis.tight_rows());
        self.load(basis, has_grown, watch)
    }

    fn load(&mut self, basis: &Basis, has_other_rows: bool, watch: &mut Watch) -> Stoppable<()> {
        let Self { pool, active, simplex, .. } = self;
        let (mut start, mut tight, mut high) = (Start::default(), Vec::new(), Vec::new());
        for (list, variables, rows) in [
            (&basis.members, &mut start.basis, &mut tight),
            (&basis.high, &mut start.high, &mut high),
        ] {
            for &own in list.iter() {
                match own {
                    Basic::Variable(_) => variables.push(own),
                    Basic::Row(row) => rows.push(row),
                }
            }
            rows.sort_unstable();
        }
        for (slot, row) in (0..).zip(active.iter()) {
            if tight.binary_search(row).is_err() {
                start.basis.push(Basic::Row(slot));
            } else if high.binary_search(row).is_ok() {
                start.high.push(Basic::Row(slot));
            }
        }
        if !has_other_rows {
            return simplex.set_basis(&start, watch);
        }
        let rows = active.iter().map(|&row| {
            let (row, units) = (&pool.rows[row as usize], &pool.units);
            let limit = |end: usize| match row.constraint.bounds[end] {
                bound if bound == FREE[end] => row.reach[end] as f64 * row.scale + [-1.0, 1.0][end],
                bound => bound as f64 * row.scale,
            };
            let terms = row.constraint.terms.iter();
            (
                terms.map(|&(at, own)| (at, own as f64 * row.scale * units[at as usize])),
                [limit(0), limit(1)],
            )
        });
        simplex.set_rows(rows, &start, watch)
    }
}
