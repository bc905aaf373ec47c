//! Tries bans on the tableau of a solved node for a few pivots, and takes them back.

use super::form::NONE;
use super::pivot::End;
use super::tableau::{State, Tableau};
use super::vector::CHUNK;
use super::{SparseSimplex, SparseWorkspace};
use crate::lp::Lp;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// Factors with more exchanges than this are renewed before the probes, which all pass them.
const FRESH: usize = 20;

#[derive(Clone, Debug, Default)]
pub(super) struct Prober {
    /// The state that each probe starts from, once there has been one.
    saved: State,
    is_ready: bool,
    /// The variable of each entry, and the seat of each variable.
    variables: Vec<u32>,
    seats: Vec<u32>,
}

impl Prober {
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
        (self.variables, self.seats) =
            (vec![NONE; entries], vec![NONE; tableau.form.origins.len()]);
        for (variable, origin) in (0..).zip(&tableau.form.origins) {
            let entries = origin.iter().filter(|&&entry| entry != NONE);
            entries.for_each(|&entry| self.variables[entry as usize] = variable);
        }
        for (seat, &variable) in (0..).zip(&tableau.state.seats) {
            if let Some(own) = self.seats.get_mut(variable as usize) {
                *own = seat;
            }
        }
        self.saved.copy(&tableau.state);
        self.is_ready = true;
        Ok(())
    }

    /// Fixes the variables of `bans`.
    fn apply(&self, tableau: &mut Tableau, bans: &[u32]) {
        let Tableau { form, state, factors, shift, .. } = tableau;
        shift.vector.clear();
        let mut has_moved = false;
        for &entry in bans.iter().filter(|&&entry| self.variables[entry as usize] != NONE) {
            let variable = self.variables[entry as usize] as usize;
            let level = f64::from(u8::from(form.origins[variable][0] != entry));
            let change = level - state.resting_level(variable);
            (state.limits[variable], state.ways[variable]) = ([level; 2], 0.0);
            if self.seats[variable] != NONE {
                let seat = self.seats[variable] as usize;
                state.seat(seat, variable as u32);
                state.score(seat / CHUNK);
            } else if change != 0.0 {
                for (row, amount) in form.terms(variable) {
                    shift.vector.add(factors.places[row as usize] as usize, change * amount);
                }
                state.objective += change * state.gains[variable];
                has_moved = true;
            }
        }
        if has_moved {
            factors.solve(shift);
            state.move_levels(-1.0, &shift.vector);
        }
    }
}

impl SparseSimplex {
    /// How far the bound falls at least if some allowed entries are banned, among the costs; or `None`
    /// if it is proved that no solution above `cutoff` is left then. The entries must be numbered as
    /// in the last solve.
    pub fn probe(
        &mut self,
        lp: &Lp,
        bans: &[u32],
        (cutoff, pivots): (Value, usize),
        work: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Option<f64>> {
        if !work.prober.is_ready {
            work.prober.prepare(&mut work.tableau, self.domain.size(), watch)?;
        }
        let age = work.tableau.factors.age();
        work.prober.apply(&mut work.tableau, bans);
        bans.iter().for_each(|&entry| self.domain.ban(entry as usize));
        let end = self.run(lp, cutoff, pivots, false, work, watch);
        bans.iter().for_each(|&entry| self.domain.entries[entry as usize].loss = 0.0);
        let fall = work.prober.saved.objective - work.tableau.state.objective;
        work.tableau.state.copy(&work.prober.saved);
        work.tableau.factors.forget(age);
        Ok((!matches!(end?, End::Below | End::Endless)).then_some(fall))
    }

    /// Keeps the tableau of the last solve from entering what has been banned since.
    pub fn note_bans(&self, work: &mut SparseWorkspace) {
        let Tableau { form, state, .. } = &mut work.tableau;
        for (variable, origin) in form.origins.iter().enumerate() {
            let way = state.ways[variable];
            let target = origin[usize::from(way < 0.0)];
            if way != 0.0 && target != NONE && self.domain.is_banned(target as usize) {
                (state.limits[variable], state.ways[variable]) =
                    ([state.resting_level(variable); 2], 0.0);
            }
        }
        work.prober.forget();
    }
}
