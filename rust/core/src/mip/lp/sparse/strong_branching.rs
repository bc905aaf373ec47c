//! The sparse simplex's part in strong branching: it tries fixings on the tableau of a solved node
//! for a few pivots, and takes them back by cutting off the updates of the factors.

use super::form::{Form, NONE};
use super::pivot::{End, Limits};
use super::tableau::{State, Tableau};
use super::vector::CHUNK;
use super::{SparseSimplex, SparseWorkspace};
use crate::mip::lp::{Lp, Narrowing};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// Factors with more exchanges than this are renewed before the trials, which all pass them.
const FRESH: usize = 20;
/// More pivots tell the candidates apart better, and take longer.
const TRIAL: Limits = Limits { pivots: 20, until_work: u64::MAX, may_factorise: false };

#[derive(Clone, Debug, Default)]
pub(super) struct StrongBranching {
    /// The state that each trial starts from, once there has been one.
    saved: State,
    is_ready: bool,
    /// The variable of each entry, and the position of each variable.
    variables: Vec<u32>,
    positions: Vec<u32>,
}

impl StrongBranching {
    pub fn forget(&mut self) {
        self.is_ready = false;
    }

    fn prepare(
        &mut self,
        tableau: &mut Tableau,
        entries: usize,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if tableau.factors.age() > FRESH {
            tableau.factorise(watch)?;
        }
        (self.variables, self.positions) =
            (vec![NONE; entries], vec![NONE; tableau.form.structurals()]);
        for (variable, origin) in (0..).zip(&tableau.form.origins) {
            let entries = origin.iter().filter(|&&entry| entry != NONE);
            entries.for_each(|&entry| self.variables[entry as usize] = variable);
        }
        for (position, &variable) in (0..).zip(&tableau.state.basis) {
            if let Some(own) = self.positions.get_mut(variable as usize) {
                *own = position;
            }
        }
        self.saved.copy(&tableau.state);
        self.is_ready = true;
        Ok(())
    }

    /// Fixes the variables of `fixings`, and gives one more variable new limits.
    fn apply(&self, tableau: &mut Tableau, fixings: &[u32], more: Option<(usize, [f64; 2])>) {
        let Tableau { form, state, factors, shift, .. } = tableau;
        shift.vector.clear();
        let mut has_moved = false;
        let entries = fixings.iter().filter(|&&entry| self.variables[entry as usize] != NONE);
        let fixed = entries.map(|&entry| {
            let variable = self.variables[entry as usize] as usize;
            (variable, [f64::from(u8::from(form.origins[variable][0] != entry)); 2])
        });
        for (variable, limits) in fixed.chain(more) {
            let before = state.nonbasic_value(variable);
            state.limits[variable] = limits;
            state.rest(variable, state.ways[variable] < 0.0);
            let change = state.nonbasic_value(variable) - before;
            if self.positions[variable] != NONE {
                let position = self.positions[variable] as usize;
                state.make_basic(position, variable as u32);
                state.score(position / CHUNK);
            } else if change != 0.0 {
                for (row, coefficient) in form.terms(variable) {
                    shift.vector.add(factors.places[row as usize] as usize, change * coefficient);
                }
                state.objective += change * state.reduced_costs[variable];
                has_moved = true;
            }
        }
        if has_moved {
            factors.solve(shift);
            state.move_basic_values(-1.0, &shift.vector);
        }
    }
}

impl SparseSimplex {
    /// See [`strong_branch`](crate::mip::lp::Simplex::strong_branch). The entries must be numbered as in
    /// the last solve.
    pub(super) fn try_change(
        &mut self,
        lp: &Lp,
        (fixings, narrowing): (&[u32], Option<Narrowing>),
        cutoff: Value,
        workspace: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Option<f64>> {
        if !workspace.strong_branching.is_ready {
            self.note_fixings(workspace);
            workspace.strong_branching.prepare(
                &mut workspace.tableau,
                self.domain.size(),
                watch,
            )?;
        }
        let age = workspace.tableau.factors.age();
        let before = narrowing.map(|(integer, _)| (integer, self.domain.bounds[integer]));
        narrowing.into_iter().for_each(|narrowing| self.domain.narrow(narrowing));
        let limits =
            narrowing.and_then(|(integer, _)| self.limits_of(lp, integer, &workspace.tableau.form));
        workspace.strong_branching.apply(&mut workspace.tableau, fixings, limits);
        fixings.iter().for_each(|&entry| self.domain.fix_to_zero(entry as usize));
        let end = self.run(lp, cutoff, TRIAL, workspace, watch);
        fixings.iter().for_each(|&entry| self.domain.entries[entry as usize].reduced_cost = 0.0);
        before.into_iter().for_each(|(integer, bounds)| self.domain.bounds[integer] = bounds);
        let degradation =
            workspace.strong_branching.saved.objective - workspace.tableau.state.objective;
        workspace.tableau.state.copy(&workspace.strong_branching.saved);
        workspace.tableau.factors.forget(age);
        Ok((!matches!(end?, End::Cutoff | End::Infeasible)).then_some(degradation))
    }

    /// The variable of an integer column, and the limits that the domain now sets it.
    fn limits_of(&self, lp: &Lp, integer: usize, form: &Form) -> Option<(usize, [f64; 2])> {
        let at = form.integers.binary_search_by_key(&integer, |own| own.integer).ok()?;
        let limit = |level| lp.scalings[integer].scaled(level) - form.integers[at].lower;
        Some((form.origins.len() + at, self.domain.bounds[integer].map(limit)))
    }

    /// Keeps the tableau of the last solve from entering what has been fixed to zero since.
    fn note_fixings(&self, workspace: &mut SparseWorkspace) {
        let Tableau { form, state, .. } = &mut workspace.tableau;
        for (variable, origin) in form.origins.iter().enumerate() {
            let way = state.ways[variable];
            let target = origin[usize::from(way < 0.0)];
            if way != 0.0 && target != NONE && self.domain.is_fixed_to_zero(target as usize) {
                (state.limits[variable], state.ways[variable]) =
                    ([state.nonbasic_value(variable); 2], 0.0);
            }
        }
    }
}
