//! A basis of a [`Form`], built around any prices.
//!
//! Every variable outside the basis is at the limit that its reduced value favours. Where too few
//! have none to fill the basis, a stand-in takes the seat: a row's own column, fixed at zero, which
//! costs whatever the row's price is. So any prices are a start, and a basis may lose any columns.

use multiversion::multiversion;

use super::edges::Edges;
use super::elimination::Elimination;
use super::factors::{Factors, Solved};
use super::form::{Form, NONE};
use super::ratio::Ratios;
use super::vector::{CHUNK, Vector, refill};
use crate::lp::Lp;
use crate::watch::{Stoppable, Watch};

/// All that a pivot changes, but for the factors.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// For each variable: its reduced value, which for a row's total is the price; its limits; and
    /// whether it can rise (1), fall (−1) or is seated or fixed (0).
    pub gains: Vec<f64>,
    pub limits: Vec<[f64; 2]>,
    pub ways: Vec<f64>,
    /// For each seat: its variable, and that one's level and limits.
    pub seats: Vec<u32>,
    pub levels: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub edges: Edges,
    /// For each chunk of seats, the best score for leaving.
    pub scores: Vec<f64>,
    /// The bound of the prices, up to rounding.
    pub objective: f64,
}

impl State {
    /// As `clone_from`, but without allocating.
    pub fn copy(&mut self, other: &Self) {
        self.gains.clone_from(&other.gains);
        self.limits.clone_from(&other.limits);
        self.ways.clone_from(&other.ways);
        self.seats.clone_from(&other.seats);
        self.levels.clone_from(&other.levels);
        self.lower.clone_from(&other.lower);
        self.upper.clone_from(&other.upper);
        self.edges.sketch.clone_from(&other.edges.sketch);
        self.edges.steepness.clone_from(&other.edges.steepness);
        self.scores.clone_from(&other.scores);
        self.objective = other.objective;
    }

    /// The level of a variable that has no seat.
    #[inline(always)]
    pub fn resting_level(&self, variable: usize) -> f64 {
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
    pub fn seat(&mut self, seat: usize, variable: u32) {
        self.seats[seat] = variable;
        let limits = self.limits.get(variable as usize);
        [self.lower[seat], self.upper[seat]] = limits.copied().unwrap_or_default();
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
    /// By how much a reduced value may have the wrong sign.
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
    /// Starts from the `prices` of the program's rows, and seats each entry that `was_seated` if it
    /// still has no reduced value.
    pub fn start(
        &mut self,
        prices: &[f64],
        was_seated: &[bool],
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (form, state) = (&self.form, &mut self.state);
        let (first, count) = (form.first_total(), form.first_stand_in());
        refill(&mut state.gains, count, 0.0);
        refill(&mut state.ways, count, 0.0);
        refill(&mut state.limits, count, [0.0; 2]);
        state.limits[..form.origins.len()].fill([0.0, 1.0]);
        state.limits[first..][..form.sides.len()].copy_from_slice(&form.sides);
        let (gains, own) = state.gains.split_at_mut(first);
        let rows = form.numbers.iter().zip(prices).filter(|(number, _)| **number != NONE);
        rows.for_each(|(&number, price)| own[number as usize] += price);
        for (variable, cost) in form.costs.iter().enumerate() {
            let terms = form.columns.of(variable);
            gains[variable] =
                cost - terms.map(|(row, amount)| own[row as usize] * amount).sum::<f64>();
        }
        let mut is_leader = vec![false; form.origins.len()];
        for (group, price) in form.groups.iter().zip(&mut own[form.sources.len()..]) {
            let leader = group.clone().max_by(|&a, &b| gains[a].total_cmp(&gains[b]));
            let leader = leader.unwrap_or(group.start);
            (*price, is_leader[leader]) = (gains[leader], true);
            gains[group.clone()].iter_mut().for_each(|gain| *gain -= *price);
        }

        let largest = own.iter().fold(0.0, |most: f64, price| most.max(price.abs()));
        let zero = 10.0 * self.tolerance + 1e-13 * largest;
        let totals = (0..form.sides.len())
            .filter(|&row| own[row] == 0.0 && form.sides[row][0] < form.sides[row][1]);
        let entries = (0..form.origins.len()).filter(|&at| {
            (was_seated[form.origins[at][0] as usize] && gains[at].abs() <= zero) || is_leader[at]
        });
        state.seats.clear();
        state.seats.extend(entries.chain(totals.map(|row| first + row)).map(|at| at as u32));
        state.objective = form.base;
        for variable in 0..count {
            let gain = state.gains[variable];
            state.rest(variable, gain > if variable < first { self.tolerance } else { 0.0 });
            state.objective += gain * state.resting_level(variable);
        }
        self.rates.reset(count);
        for solved in [&mut self.direction, &mut self.image, &mut self.shift] {
            solved.vector.reset(form.sides.len());
        }
        self.factorise(watch)
    }

    /// Computes the factors, the levels and the edges anew, and renumbers the seats.
    pub fn factorise(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { form, state, elimination, factors, .. } = self;
        let (rows, old) = (form.sides.len(), std::mem::take(&mut state.seats));
        elimination.reset(rows);
        for &variable in &old {
            elimination.push(form.terms(variable as usize));
            state.rest(variable as usize, false);
        }
        elimination.run(watch)?;
        factors.take(elimination, rows, old.len());
        state.seats.resize(rows, 0);
        for list in [&mut state.levels, &mut state.lower, &mut state.upper] {
            refill(list, rows.next_multiple_of(CHUNK), 0.0);
        }
        for (seat, &row) in factors.rows.iter().enumerate() {
            let pivot = elimination.pivots.get(seat);
            state.seat(
                seat,
                pivot.map_or(form.first_stand_in() as u32 + row, |at| old[at.column as usize]),
            );
        }
        measure(self);
        Ok(())
    }

    /// The prices of the program's rows.
    pub fn prices(&self, lp: &Lp) -> Vec<f64> {
        let (first, state) = (self.form.first_total(), &self.state);
        let is_seated =
            |at: usize| state.ways[at] == 0.0 && state.limits[at][0] < state.limits[at][1];
        self.spread(lp, |row| if is_seated(first + row) { 0.0 } else { state.gains[first + row] })
    }

    /// The last direction, as weights for the program's rows.
    pub fn ray(&self, lp: &Lp) -> Vec<f64> {
        self.spread(lp, |row| self.direction.vector.values[self.factors.places[row] as usize])
    }

    fn spread(&self, lp: &Lp, of_row: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut all = vec![0.0; lp.width()];
        for (row, &source) in self.form.sources.iter().enumerate() {
            all[source as usize] = lp.admissible(source as usize, of_row(row));
        }
        all
    }

    /// Makes the prices those at which each seated entry has no reduced value under `cost`.
    pub fn reprice(&mut self, cost: impl Fn([u32; 2]) -> f64) {
        let Self { form, state, factors, direction, .. } = self;
        let prices = &mut state.gains[form.first_total()..];
        direction.vector.clear();
        let mut gains = vec![0.0; state.seats.len()];
        for (gain, variable) in gains.iter_mut().zip(state.seats.iter().map(|&at| at as usize)) {
            let charge: f64 =
                form.terms(variable).map(|(row, amount)| prices[row as usize] * amount).sum();
            if variable < form.origins.len() {
                *gain = cost(form.origins[variable]) - charge;
            }
        }
        // Solves drop what is small, so they get the gains on a scale of one.
        let scale = gains.iter().fold(f64::MIN_POSITIVE, |most: f64, gain| most.max(gain.abs()));
        gains.iter().enumerate().for_each(|(seat, gain)| direction.vector.add(seat, gain / scale));
        factors.solve_transposed(direction);
        for (&row, change) in factors.rows.iter().zip(&direction.vector.values) {
            prices[row as usize] += scale * change;
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn measure(tableau: &mut Tableau) {
    let Tableau { form, state, factors, shift, .. } = tableau;
    state.edges.measure(factors);
    let mut is_seated = vec![false; form.first_stand_in() + form.sides.len()];
    state.seats.iter().for_each(|&variable| is_seated[variable as usize] = true);
    shift.vector.clear();
    for variable in (0..state.limits.len()).filter(|&variable| !is_seated[variable]) {
        let level = state.resting_level(variable);
        if level != 0.0 {
            for (row, amount) in form.terms(variable) {
                shift.vector.add(factors.places[row as usize] as usize, -level * amount);
            }
        }
    }
    factors.solve(shift);
    state.levels.copy_from_slice(&shift.vector.values);
    refill(&mut state.scores, state.levels.len() / CHUNK, 0.0);
    for chunk in 0..state.scores.len() {
        state.score(chunk);
    }
}
