//! A basis of a [`Form`], built around any duals.
//!
//! Every nonbasic variable is at the bound that its reduced cost favours. Where too few variables have a
//! reduced cost of zero, artificial variables complete the basis: a row's unit column, fixed at zero,
//! which costs whatever the row's dual is. So any duals are a warm start, and a basis may lose any columns.

use multiversion::multiversion;

use super::elimination::Elimination;
use super::factors::{Factors, Solved};
use super::form::{Form, NONE};
use super::ratio::Ratios;
use super::steepest_edge::SteepestEdge;
use super::vector::{CHUNK, Vector, refill};
use crate::mip::lp::Lp;
use crate::watch::{Stoppable, Watch};

/// All that a pivot changes, but for the factors.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// For each variable: its reduced cost, which for a logical is its row's dual; its bounds; and
    /// whether it can rise (1), fall (−1) or is basic or fixed (0).
    pub reduced_costs: Vec<f64>,
    pub limits: Vec<[f64; 2]>,
    pub ways: Vec<f64>,
    /// For each position: its variable, and that one's value and limits.
    pub basis: Vec<u32>,
    pub basic_values: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub steepest_edge: SteepestEdge,
    /// For each chunk of positions, the best score for leaving.
    pub scores: Vec<f64>,
    /// The bound of the duals, up to rounding.
    pub objective: f64,
}

impl State {
    /// As `clone_from`, but without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.limits.clone_from(&other.limits);
        self.ways.clone_from(&other.ways);
        self.basis.clone_from(&other.basis);
        self.basic_values.clone_from(&other.basic_values);
        self.lower.clone_from(&other.lower);
        self.upper.clone_from(&other.upper);
        self.steepest_edge.sketch.clone_from(&other.steepest_edge.sketch);
        self.steepest_edge.steepness.clone_from(&other.steepest_edge.steepness);
        self.scores.clone_from(&other.scores);
        self.objective = other.objective;
    }

    /// The value of a nonbasic variable.
    #[inline(always)]
    pub fn nonbasic_value(&self, variable: usize) -> f64 {
        self.limits[variable][usize::from(self.ways[variable] < 0.0)]
    }

    /// Leaves a variable outside the basis, at its upper limit or its lower one.
    #[inline(always)]
    pub fn rest(&mut self, variable: usize, is_high: bool) {
        if let Some(&[lower, upper]) = self.limits.get(variable) {
            let is_high = upper.is_finite() && (is_high || !lower.is_finite());
            self.ways[variable] =
                if lower == upper { 0.0 } else { 1.0 - 2.0 * f64::from(u8::from(is_high)) };
        }
    }

    #[inline(always)]
    pub fn make_basic(&mut self, position: usize, variable: u32) {
        self.basis[position] = variable;
        let limits = self.limits.get(variable as usize);
        [self.lower[position], self.upper[position]] = limits.copied().unwrap_or_default();
        if limits.is_some() {
            self.ways[variable as usize] = 0.0;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tableau {
    pub form: Form,
    pub state: State,
    pub factors: Factors,
    elimination: Elimination,
    /// By how much a reduced cost may have the wrong sign.
    pub tolerance: f64,
    /// The last row of the inverse, by the places of the rows, and its product with each variable.
    pub direction: Solved,
    pub rates: Vector,
    /// The coordinates of the entering column, and of what the flips move.
    pub image: Solved,
    pub shift: Solved,
    pub ratios: Ratios,
    /// The pivots so far.
    pub pivots: u64,
}

impl Tableau {
    /// Starts from the `duals` of the program's rows, and keeps each structural that `was_basic` in the basis if it
    /// still has no reduced cost.
    pub fn start(&mut self, duals: &[f64], was_basic: &[bool], watch: &mut Watch) -> Stoppable<()> {
        let (form, state) = (&self.form, &mut self.state);
        let (first, count) = (form.first_logical(), form.first_artificial());
        refill(&mut state.reduced_costs, count, 0.0);
        refill(&mut state.ways, count, 0.0);
        refill(&mut state.limits, count, [0.0; 2]);
        (0..form.structurals()).for_each(|at| state.limits[at][1] = form.range(at));
        state.limits[first..][..form.row_bounds.len()].copy_from_slice(&form.row_bounds);
        let (reduced_costs, own) = state.reduced_costs.split_at_mut(first);
        let rows = form.numbers.iter().zip(duals).filter(|(number, _)| **number != NONE);
        rows.for_each(|(&number, dual)| own[number as usize] += dual);
        for (variable, cost) in form.costs.iter().enumerate() {
            let terms = form.columns.of(variable);
            reduced_costs[variable] =
                cost - terms.map(|(row, coefficient)| own[row as usize] * coefficient).sum::<f64>();
        }
        let mut is_leader = vec![false; form.structurals()];
        for (group, dual) in form.groups.iter().zip(&mut own[form.sources.len()..]) {
            let leader =
                group.clone().max_by(|&a, &b| reduced_costs[a].total_cmp(&reduced_costs[b]));
            let leader = leader.unwrap_or(group.start);
            (*dual, is_leader[leader]) = (reduced_costs[leader], true);
            reduced_costs[group.clone()].iter_mut().for_each(|reduced_cost| *reduced_cost -= *dual);
        }

        let largest = own.iter().fold(0.0, |most: f64, dual| most.max(dual.abs()));
        let zero = 10.0 * self.tolerance + 1e-13 * largest;
        let logicals = (0..form.row_bounds.len())
            .filter(|&row| own[row] == 0.0 && form.row_bounds[row][0] < form.row_bounds[row][1]);
        let entries = (0..form.structurals())
            .filter(|&at| (was_basic[at] && reduced_costs[at].abs() <= zero) || is_leader[at]);
        state.basis.clear();
        state.basis.extend(entries.chain(logicals.map(|row| first + row)).map(|at| at as u32));
        state.objective = form.base;
        for variable in 0..count {
            let reduced_cost = state.reduced_costs[variable];
            state
                .rest(variable, reduced_cost > if variable < first { self.tolerance } else { 0.0 });
            state.objective += reduced_cost * state.nonbasic_value(variable);
        }
        self.rates.reset(count);
        for solved in [&mut self.direction, &mut self.image, &mut self.shift] {
            solved.vector.reset(form.row_bounds.len());
        }
        self.factorise(watch)
    }

    /// Computes the factors, the basic values and the steepest-edge weights anew, and renumbers the positions.
    pub fn factorise(&mut self, watch: &mut Watch) -> Stoppable<()> {
        self.decompose(watch).map(|()| self.measure())
    }

    /// The same for the basic values and the weights alone.
    pub fn measure(&mut self) {
        measure(self);
    }

    /// The same for the factors and the positions alone.
    pub fn decompose(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { form, state, elimination, factors, .. } = self;
        let (rows, old) = (form.row_bounds.len(), std::mem::take(&mut state.basis));
        elimination.reset(rows);
        for &variable in &old {
            elimination.push(form.terms(variable as usize));
            state.rest(variable as usize, false);
        }
        elimination.run(watch)?;
        factors.take(elimination, rows, old.len());
        state.basis.resize(rows, 0);
        for list in [&mut state.basic_values, &mut state.lower, &mut state.upper] {
            refill(list, rows.next_multiple_of(CHUNK), 0.0);
        }
        for (position, &row) in factors.rows.iter().enumerate() {
            let pivot = elimination.pivots.get(position);
            state.make_basic(
                position,
                pivot.map_or(form.first_artificial() as u32 + row, |at| old[at.column as usize]),
            );
        }
        Ok(())
    }

    /// The duals of the program's rows.
    pub fn duals(&self, lp: &Lp) -> Vec<f64> {
        let (first, state) = (self.form.first_logical(), &self.state);
        let is_basic =
            |at: usize| state.ways[at] == 0.0 && state.limits[at][0] < state.limits[at][1];
        self.spread(
            lp,
            |row| if is_basic(first + row) { 0.0 } else { state.reduced_costs[first + row] },
        )
    }

    /// The last direction, as weights for the program's rows.
    pub fn farkas(&self, lp: &Lp) -> Vec<f64> {
        self.spread(lp, |row| self.direction.vector.values[self.factors.places[row] as usize])
    }

    fn spread(&self, lp: &Lp, of_row: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut all = vec![0.0; lp.width()];
        for (row, &source) in self.form.sources.iter().enumerate() {
            all[source as usize] = lp.admissible(source as usize, of_row(row));
        }
        all
    }

    /// Makes the duals those at which each basic structural has no reduced cost under `cost`.
    pub fn recompute_duals(&mut self, cost: impl Fn(&Form, usize) -> f64) {
        let Self { form, state, factors, direction, .. } = self;
        let duals = &mut state.reduced_costs[form.first_logical()..];
        direction.vector.clear();
        let mut reduced_costs = vec![0.0; state.basis.len()];
        for (reduced_cost, variable) in
            reduced_costs.iter_mut().zip(state.basis.iter().map(|&at| at as usize))
        {
            let charge: f64 = form
                .terms(variable)
                .map(|(row, coefficient)| duals[row as usize] * coefficient)
                .sum();
            if variable < form.structurals() {
                *reduced_cost = cost(form, variable) - charge;
            }
        }
        // Solves drop what is small, so they get the reduced costs on a scale of one.
        let scale = reduced_costs
            .iter()
            .fold(f64::MIN_POSITIVE, |most: f64, reduced_cost| most.max(reduced_cost.abs()));
        reduced_costs.iter().enumerate().for_each(|(position, reduced_cost)| {
            direction.vector.add(position, reduced_cost / scale)
        });
        factors.solve_transposed(direction);
        for (&row, change) in factors.rows.iter().zip(&direction.vector.values) {
            duals[row as usize] += scale * change;
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn measure(tableau: &mut Tableau) {
    let Tableau { form, state, factors, shift, .. } = tableau;
    state.steepest_edge.measure(factors);
    let mut is_basic = vec![false; form.first_artificial() + form.row_bounds.len()];
    state.basis.iter().for_each(|&variable| is_basic[variable as usize] = true);
    shift.vector.clear();
    for variable in (0..state.limits.len()).filter(|&variable| !is_basic[variable]) {
        let value = state.nonbasic_value(variable);
        if value != 0.0 {
            for (row, coefficient) in form.terms(variable) {
                shift.vector.add(factors.places[row as usize] as usize, -value * coefficient);
            }
        }
    }
    factors.solve(shift);
    state.basic_values.copy_from_slice(&shift.vector.values);
    refill(&mut state.scores, state.basic_values.len() / CHUNK, 0.0);
    for chunk in 0..state.scores.len() {
        state.score(chunk);
    }
}
