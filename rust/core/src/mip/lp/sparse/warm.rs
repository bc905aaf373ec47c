//! The sparse simplex for a caller that keeps one basis, and changes the limits of its variables.
//!
//! Every variable and every row has two finite limits, so any basis is dual feasible once each nonbasic
//! variable rests at the limit that its reduced cost favours.

use super::form::Form;
use super::pivot::{End, Limits, iterate};
use super::tableau::{State, Tableau};
use super::vector::{CHUNK, refill};
use crate::mip::ENTRY_WORK;
use crate::mip::lp::scrambled;
use crate::watch::{Stoppable, Watch};

/// The share by which costs are lowered, to break ties. More saves degenerate pivots, and more often ends
/// in a basis that is not the best for the true costs.
const PERTURBATION: f64 = 4e-7;
/// A reduced cost may have the wrong sign by this much.
const TOLERANCE: f64 = 1e-2 * PERTURBATION;
/// Factors with more exchanges than this are renewed before trials, which all pass them.
const FRESH: usize = 20;

/// A variable, or the activity of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basic {
    /// By its number.
    Variable(u32),
    /// The same.
    Row(u32),
}

/// Maximises the costs.
#[derive(Debug, Default)]
pub struct WarmSimplex {
    tableau: Tableau,
    /// Without the perturbation.
    costs: Vec<f64>,
    /// The position of each variable, if the basis has it there.
    positions: Vec<u32>,
    /// What trials start from, and the age of its factors.
    saved: (State, usize),
}

impl WarmSimplex {
    /// For variables with these costs and limits. It must be given [rows](Self::set_rows) next.
    pub fn new(costs: Vec<f64>, limits: Vec<[f64; 2]>) -> Self {
        let mut tableau = Tableau::default();
        tableau.tolerance = TOLERANCE;
        let perturbed = |(at, (cost, [lower, upper])): (usize, (&f64, &[f64; 2]))| {
            let damping = (16.0 / (upper - lower)).min(1.0);
            cost - PERTURBATION * damping * (1.0 + cost.abs()) * scrambled(at as u32)
        };
        tableau.form.costs = costs.iter().zip(&limits).enumerate().map(perturbed).collect();
        (tableau.state.ways, tableau.state.limits) = (vec![1.0; costs.len()], limits);
        Self { tableau, positions: vec![0; costs.len()], costs, saved: Default::default() }
    }

    /// Replaces all rows, each of which is its terms and its limits, and starts from `basis`.
    pub fn set_rows<T: Iterator<Item = (u32, f64)>>(
        &mut self,
        rows: impl Iterator<Item = (T, [f64; 2])>,
        basis: &[Basic],
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Tableau { form, state, rates, direction, image, shift, .. } = &mut self.tableau;
        form.load_rows(rows);
        watch.note(ENTRY_WORK / 2 * form.size());
        let (first, count) = (form.first_logical(), form.first_artificial());
        state.limits.truncate(form.structurals());
        state.limits.resize(count, [0.0; 2]);
        state.limits[first..][..form.row_bounds.len()].copy_from_slice(&form.row_bounds);
        state.ways.resize(count, 0.0);
        rates.reset(count);
        [direction, image, shift]
            .into_iter()
            .for_each(|own| own.vector.reset(form.row_bounds.len()));
        self.set_basis(basis, watch)
    }

    /// Starts from as much of `basis` as is independent. Rows complete it.
    pub fn set_basis(&mut self, basis: &[Basic], watch: &mut Watch) -> Stoppable<()> {
        let Tableau { form, state, .. } = &mut self.tableau;
        let (first, count) = (form.first_logical() as u32, form.first_artificial());
        let number = |&own: &Basic| match own {
            Basic::Variable(variable) => variable,
            Basic::Row(row) => first + row,
        };
        state.basis.clear();
        state.basis.extend(basis.iter().map(number));
        self.tableau.decompose(watch)?;

        let Tableau { form, state, .. } = &mut self.tableau;
        for variable in state.basis.iter_mut().filter(|own| **own as usize >= count) {
            *variable -= count as u32 - first;
        }
        refill(&mut state.reduced_costs, count, 0.0);
        let mut duals = Vec::new();
        let costs = std::mem::take(&mut form.costs);
        basis_duals(&mut self.tableau, &costs, &mut duals);
        let Tableau { form, state, .. } = &mut self.tableau;
        form.costs = costs;
        state.reduced_costs[first as usize..][..duals.len()].copy_from_slice(&duals);
        for (variable, cost) in form.costs.iter().enumerate() {
            let charges = form.columns.of(variable).map(|(row, own)| duals[row as usize] * own);
            state.reduced_costs[variable] = cost - charges.sum::<f64>();
        }
        for variable in 0..count {
            state.rest(variable, favours_upper(state, variable));
        }
        for position in 0..state.basis.len() {
            let variable = state.basis[position];
            state.make_basic(position, variable);
            state.reduced_costs[variable as usize] = 0.0;
        }
        let terms = (0..count).map(|at| state.reduced_costs[at] * state.nonbasic_value(at));
        state.objective = terms.sum();
        watch.note(2 * form.size() + ENTRY_WORK * (count + 8 * state.basis.len()));
        self.tableau.measure();
        Ok(())
    }

    /// Gives some variables other limits.
    pub fn set_limits(
        &mut self,
        changes: impl Iterator<Item = (usize, [f64; 2])>,
        watch: &mut Watch,
    ) {
        let Self { tableau: Tableau { form, state, factors, shift, .. }, positions, .. } = self;
        for (position, &variable) in (0..).zip(&state.basis) {
            positions.get_mut(variable as usize).into_iter().for_each(|own| *own = position);
        }
        shift.vector.clear();
        let mut moved = 0;
        for (variable, limits) in changes {
            let (before, position) = (state.nonbasic_value(variable), positions[variable] as usize);
            if std::mem::replace(&mut state.limits[variable], limits) == limits {
                continue;
            } else if state.basis.get(position) == Some(&(variable as u32)) {
                state.make_basic(position, variable as u32);
                state.score(position / CHUNK);
                continue;
            }
            state.ways[variable] = if before >= limits[1] { -1.0 } else { 1.0 };
            state.rest(variable, favours_upper(state, variable));
            let change = state.nonbasic_value(variable) - before;
            if change != 0.0 {
                for (row, coefficient) in form.columns.of(variable) {
                    shift.vector.add(factors.places[row as usize] as usize, change * coefficient);
                    moved += 1;
                }
                state.objective += change * state.reduced_costs[variable];
            }
        }
        watch.note(2 * state.basis.len() + 4 * moved);
        if moved > 0 {
            factors.solve(shift);
            state.move_basic_values(-1.0, &shift.vector);
            watch.note(factors.sizes()[0] + 4 * factors.sizes()[1]);
        }
    }

    /// Pivots while the objective is `needed` at least, for so many pivots and about this much work.
    pub fn solve(
        &mut self,
        needed: f64,
        pivots: usize,
        work: u64,
        watch: &mut Watch,
    ) -> Stoppable<End> {
        let limits =
            Limits { pivots, until_work: watch.spent().saturating_add(work), may_factorise: true };
        iterate(&mut self.tableau, needed, limits, watch)
    }

    /// Marks the state that [`restore`](Self::restore) goes back to. Only trials may come in between.
    pub fn save(&mut self, watch: &mut Watch) -> Stoppable<()> {
        if self.tableau.factors.age() > FRESH {
            self.tableau.factorise(watch)?;
        }
        self.saved.0.copy(&self.tableau.state);
        self.saved.1 = self.tableau.factors.age();
        Ok(())
    }

    /// As [`solve`](Self::solve), for a few pivots that can be taken back.
    pub fn trial(&mut self, needed: f64, pivots: usize, watch: &mut Watch) -> Stoppable<End> {
        iterate(
            &mut self.tableau,
            needed,
            Limits { pivots, until_work: u64::MAX, may_factorise: false },
            watch,
        )
    }

    /// Takes back the pivots and the limits of a trial.
    pub fn restore(&mut self, watch: &mut Watch) {
        self.tableau.state.copy(&self.saved.0);
        self.tableau.factors.forget(self.saved.1);
        watch.note(2 * self.costs.len() + 12 * self.saved.0.basis.len());
    }

    /// That of the perturbed costs, up to rounding.
    pub fn objective(&self) -> f64 {
        self.tableau.state.objective
    }

    /// The pivots so far.
    pub fn pivots(&self) -> u64 {
        self.tableau.pivots
    }

    /// What each position has, and its value.
    pub fn basis(&self) -> impl Iterator<Item = (Basic, f64)> {
        let Tableau { form, state, .. } = &self.tableau;
        state.basis.iter().zip(&state.basic_values).map(|(&own, &value)| (basic(form, own), value))
    }

    /// Sets the value of each variable.
    pub fn values(&self, values: &mut Vec<f64>) {
        let state = &self.tableau.state;
        values.clear();
        values.extend((0..self.costs.len()).map(|variable| state.nonbasic_value(variable)));
        for (&variable, &value) in state.basis.iter().zip(&state.basic_values) {
            values.get_mut(variable as usize).into_iter().for_each(|own| *own = value);
        }
    }

    /// Sets the dual of each row: that of the basis under the true costs.
    pub fn duals(&mut self, duals: &mut Vec<f64>) {
        basis_duals(&mut self.tableau, &self.costs, duals);
    }

    /// After [`End::Infeasible`], rows with weights under which they contradict the limits.
    pub fn farkas(&self) -> impl Iterator<Item = (usize, f64)> {
        let Tableau { direction, factors, .. } = &self.tableau;
        let weight =
            |&at: &u32| (factors.rows[at as usize] as usize, direction.vector.values[at as usize]);
        direction.places.iter().map(weight)
    }

    /// Rows with weights under which no basic variable is left but that of `position`, which is left once.
    pub fn inverse_row(
        &mut self,
        position: usize,
        watch: &mut Watch,
    ) -> impl Iterator<Item = (usize, f64)> {
        let Tableau { direction, factors, .. } = &mut self.tableau;
        direction.vector.clear();
        direction.vector.add(position, 1.0);
        factors.solve_transposed(direction);
        watch.note(factors.sizes()[0] + 4 * factors.sizes()[1] + factors.rows.len());
        self.farkas()
    }

    /// The reciprocal of that row's squared length, up to a common factor.
    pub fn steepness(&self, position: usize) -> f64 {
        self.tableau.state.steepest_edge.steepness[position]
    }
}

fn basic(form: &Form, variable: u32) -> Basic {
    match variable as usize {
        own if own < form.structurals() => Basic::Variable(variable),
        own if own < form.first_artificial() => Basic::Row((own - form.first_logical()) as u32),
        own => Basic::Row((own - form.first_artificial()) as u32),
    }
}

/// Within the tolerance, a variable stays where it is.
fn favours_upper(state: &State, variable: usize) -> bool {
    state.reduced_costs[variable] > TOLERANCE * state.ways[variable]
}

fn basis_duals(
    Tableau { state, factors, direction, .. }: &mut Tableau,
    costs: &[f64],
    duals: &mut Vec<f64>,
) {
    direction.vector.clear();
    for (position, &variable) in state.basis.iter().enumerate() {
        if let Some(&cost) = costs.get(variable as usize).filter(|&&cost| cost != 0.0) {
            direction.vector.add(position, cost);
        }
    }
    factors.solve_transposed(direction);
    duals.clear();
    duals.extend(factors.places.iter().map(|&place| direction.vector.values[place as usize]));
}
