//! The sparse simplex for a caller that keeps one basis, and changes the limits of its variables.
//!
//! Every variable and every row has two finite limits, so any basis is dual feasible once each nonbasic
//! variable rests at the limit that its reduced cost favours.

use fastrand::Rng;

use super::form::Form;
use super::pivot::{End, Limits, iterate};
use super::tableau::{State, Tableau};
use super::vector::{CHUNK, refill};
use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// The least reduced cost that a solve starts with. More saves degenerate pivots, and more often ends in a basis
/// that is not the best for the true costs.
const PERTURBATION: f64 = 4e-7;
/// A reduced cost may have the wrong sign by this much within a solve, and by so many perturbations between two.
const TOLERANCE: f64 = 1e-2 * PERTURBATION;
const DRIFT: f64 = 3.0;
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

/// What a solve starts from.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// Rows complete these, or as many of them as are independent.
    pub basis: Vec<Basic>,
    /// The others that are at their upper limits, unless their reduced costs say otherwise.
    pub high: Vec<Basic>,
}

/// Maximises the costs.
#[derive(Clone, Debug)]
pub struct WarmSimplex {
    tableau: Tableau,
    /// Of each variable and row.
    perturbations: Vec<f64>,
    random: Rng,
    /// The position of each variable, if the basis has it there.
    positions: Vec<u32>,
    /// What trials start from, and the age of its factors.
    saved: (State, usize),
}

impl WarmSimplex {
    /// For variables with these costs and limits. It must be given [rows](Self::set_rows) next.
    pub fn new(costs: Vec<f64>, limits: Vec<[f64; 2]>) -> Self {
        let mut tableau = Tableau::default();
        let perturbation = |(cost, [lower, upper]): (&f64, &[f64; 2])| {
            PERTURBATION * (16.0 / (upper - lower)).min(1.0) * (1.0 + cost.abs())
        };
        let (perturbations, positions) =
            (costs.iter().zip(&limits).map(perturbation).collect(), vec![0; costs.len()]);
        (tableau.tolerance, tableau.state.limits, tableau.form.costs) = (TOLERANCE, limits, costs);
        Self {
            tableau,
            perturbations,
            random: Rng::with_seed(0),
            positions,
            saved: Default::default(),
        }
    }

    /// Replaces all rows, each of which is its terms and its limits.
    pub fn set_rows<T: Iterator<Item = (u32, f64)>>(
        &mut self,
        rows: impl Iterator<Item = (T, [f64; 2])>,
        start: &Start,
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
        self.perturbations.truncate(form.structurals());
        self.perturbations.resize(count, PERTURBATION);
        rates.reset(count);
        [direction, image, shift]
            .into_iter()
            .for_each(|own| own.vector.reset(form.row_bounds.len()));
        self.set_basis(start, watch)
    }

    /// The same with the rows that it has.
    pub fn set_basis(&mut self, start: &Start, watch: &mut Watch) -> Stoppable<()> {
        let Tableau { form, state, .. } = &mut self.tableau;
        let (first, count) = (form.first_logical() as u32, form.first_artificial());
        let number = |&own: &Basic| match own {
            Basic::Variable(variable) => variable,
            Basic::Row(row) => first + row,
        };
        state.basis.clear();
        state.basis.extend(start.basis.iter().map(number));
        self.tableau.decompose(watch)?;

        let state = &mut self.tableau.state;
        for variable in state.basis.iter_mut().filter(|own| **own as usize >= count) {
            *variable -= count as u32 - first;
        }
        let mut duals = Vec::new();
        self.duals(&mut duals);
        let Tableau { form, state, .. } = &mut self.tableau;
        refill(&mut state.reduced_costs, count, 0.0);
        state.reduced_costs[first as usize..][..duals.len()].copy_from_slice(&duals);
        for (variable, cost) in form.costs.iter().enumerate() {
            let charges = form.columns.of(variable).map(|(row, own)| duals[row as usize] * own);
            state.reduced_costs[variable] = cost - charges.sum::<f64>();
        }
        state.ways.fill(1.0);
        start.high.iter().for_each(|own| state.ways[number(own) as usize] = -1.0);
        (0..count).for_each(|variable| rest(state, variable, self.perturbations[variable]));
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

    /// Shifts the costs until no reduced cost is near zero. A solve then stays near the vertex that it starts
    /// from, and does not wander over a face whose vertices all tie.
    fn perturb(&mut self, watch: &mut Watch) {
        let State { reduced_costs, ways, .. } = &mut self.tableau.state;

        for ((reduced_cost, way), least) in
            reduced_costs.iter_mut().zip(&*ways).zip(&self.perturbations)
        {
            if *way != 0.0 && -way * *reduced_cost < *least {
                *reduced_cost = -way * least * (1.0 + self.random.f64());
            }
        }
        watch.note(2 * ways.len());
    }

    /// The nonbasic variables and rows that are at their upper limits.
    pub fn high(&self) -> impl Iterator<Item = Basic> {
        let Tableau { form, state, .. } = &self.tableau;
        let is_high = |own: &(u32, &f64)| *own.1 < 0.0;
        (0..).zip(&state.ways).filter(is_high).map(|own| basic(form, own.0))
    }

    /// Gives some variables other limits.
    pub fn set_limits(
        &mut self,
        changes: impl Iterator<Item = (usize, [f64; 2])>,
        watch: &mut Watch,
    ) {
        let Self {
            tableau: Tableau { form, state, factors, shift, .. },
            positions,
            perturbations,
            ..
        } = self;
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
            rest(state, variable, perturbations[variable]);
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
        self.perturb(watch);
        iterate(&mut self.tableau, needed, limits, watch)
    }

    /// Marks the state that [`restore`](Self::restore) goes back to. Only trials may come in between.
    pub fn save(&mut self, watch: &mut Watch) -> Stoppable<()> {
        if self.tableau.factors.age() > FRESH {
            self.tableau.factorise(watch)?;
        }
        self.perturb(watch);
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
        watch.note(2 * self.positions.len() + 12 * self.saved.0.basis.len());
    }

    /// That of the perturbed costs, up to rounding.
    pub fn objective(&self) -> f64 {
        self.tableau.state.objective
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
        values.extend((0..self.positions.len()).map(|variable| state.nonbasic_value(variable)));
        for (&variable, &value) in state.basis.iter().zip(&state.basic_values) {
            values.get_mut(variable as usize).into_iter().for_each(|own| *own = value);
        }
    }

    /// Sets the dual of each row: that of the basis under the true costs.
    pub fn duals(&mut self, duals: &mut Vec<f64>) {
        let Tableau { form, state, factors, direction, .. } = &mut self.tableau;
        direction.vector.clear();
        for (position, &variable) in state.basis.iter().enumerate() {
            if let Some(&cost) = form.costs.get(variable as usize).filter(|&&cost| cost != 0.0) {
                direction.vector.add(position, cost);
            }
        }
        factors.solve_transposed(direction);
        duals.clear();
        duals.extend(factors.places.iter().map(|&place| direction.vector.values[place as usize]));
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

/// Puts a nonbasic variable where its reduced cost says, or leaves it where it is if that is small.
fn rest(state: &mut State, variable: usize, perturbation: f64) {
    state.rest(
        variable,
        state.reduced_costs[variable] > DRIFT * perturbation * state.ways[variable],
    );
}
