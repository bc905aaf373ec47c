//! The master of column generation: a bounded primal simplex that keeps its basis while columns are added.
//!
//! It prices by exact steepest edge (Goldfarb and Reid, 1977), with Harris's ratio test (1973). A row may be
//! missed at a price, so there is always a feasible basis. Against degeneracy, a basic column may pass its
//! bounds by a tiny random amount. Those shifts stay from one solve to the next, and only the answer is
//! computed without them.

use fastrand::Rng;
use multiversion::multiversion;

use super::elimination::Elimination;
use super::factors::{Factors, Solved};
use super::vector::refill;
use crate::watch::{Stoppable, Watch};

/// The least shift of a bound, where no row's bound is large. More keeps clear of rounding errors, and more often
/// ends in a basis that the true bounds do not allow.
const SHIFT: f64 = 1e-8;
/// A basic value may pass a shifted bound by this share of a shift, if that gives a larger pivot.
const HARRIS: f64 = 1e-2;
/// A smaller pivot is taken for rounding noise.
const LEAST_PIVOT: f64 = 1e-8;
/// A reduced cost may have the wrong sign by this share of the largest dual.
const TOLERANCE: f64 = 1e-11;
/// A factorisation takes as long as passing this many chunks of exchanges for each link and row.
const FACTORISATION: usize = 16;
/// The most exchanges between two factorisations.
const OLDEST: usize = 150;
/// A solve is given up after this many pivots for each variable.
const PATIENCE: usize = 50;

/// How a solve has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// No column improves.
    Optimal,
    /// The cost falls without end.
    Unbounded,
    /// Rounding errors prevail.
    Unknown,
}

/// A row's activity, an amount by which a row is missed, or a column.
#[derive(Clone, Debug)]
struct Variable {
    terms: std::ops::Range<u32>,
    cost: f64,
    bounds: [f64; 2],
    shift: f64,
    /// While it is not basic: its value, and whether it can rise (1) or fall (−1).
    value: f64,
    way: f64,
}

/// A variable that is neither basic nor fixed.
#[derive(Clone, Copy, Debug)]
struct Candidate {
    variable: u32,
    terms: [u32; 2],
    way: f64,
    reduced_cost: f64,
    /// The squared length of its edge.
    weight: f64,
}

/// Minimises the cost of columns from zero up.
#[derive(Debug)]
pub struct Master {
    /// The rows' activities, then what each lacks and has too much of, and then the columns.
    variables: Vec<Variable>,
    rows: Vec<u32>,
    coefficients: Vec<f64>,
    candidates: Vec<Candidate>,
    /// For each position: its variable, and that one's value and shifted bounds.
    basis: Vec<u32>,
    values: Vec<f64>,
    limits: Vec<[f64; 2]>,
    factors: Factors,
    elimination: Elimination,
    /// The chunks of exchanges that solves have passed since the last factorisation.
    passed: usize,
    /// The entering column's coordinates, the leaving position's row of the inverse, and the former times the inverse.
    image: Solved,
    direction: Solved,
    projection: Solved,
    /// The last two, by the places of the rows and by the rows.
    by_place: Vec<[f64; 2]>,
    multipliers: Vec<[f64; 2]>,
    duals: Vec<f64>,
    shift: f64,
    random: Rng,
}

impl Master {
    /// For rows with these bounds, which are not crossed, and these [prices](Self::set_prices).
    ///
    /// A bound that zero meets may have an infinite price, and is then never missed.
    pub fn new(bounds: &[[f64; 2]], prices: &[[f64; 2]], watch: &mut Watch) -> Stoppable<Self> {
        let finite = bounds.as_flattened().iter().filter(|own| own.is_finite());
        let mut master = Self {
            variables: Vec::new(),
            rows: Vec::new(),
            coefficients: Vec::new(),
            candidates: Vec::new(),
            basis: Vec::new(),
            values: Vec::new(),
            limits: Vec::new(),
            factors: Factors::default(),
            elimination: Elimination::default(),
            passed: 0,
            image: Solved::default(),
            direction: Solved::default(),
            projection: Solved::default(),
            by_place: Vec::new(),
            multipliers: vec![[0.0; 2]; bounds.len()],
            duals: vec![0.0; bounds.len()],
            shift: SHIFT * finite.fold(1.0, |most: f64, own| most.max(own.abs() / 100.0)),
            random: Rng::with_seed(0),
        };
        for (row, &own) in (0..).zip(bounds) {
            master.push([(row, -1.0)], 0.0, own, own[0] < own[1]);
        }
        for (row, own) in (0..).zip(prices) {
            for (&price, sign) in own.iter().zip([1.0, -1.0]) {
                let most = if price.is_finite() { f64::INFINITY } else { 0.0 };
                master.push([(row, sign)], price, [0.0, most], false);
            }
        }
        for solved in [&mut master.image, &mut master.direction, &mut master.projection] {
            solved.vector.reset(bounds.len());
        }
        master.restart(watch)?;
        Ok(master)
    }

    /// For each row, what a unit costs that it lacks, and one that it has too much of.
    pub fn set_prices(&mut self, prices: &[[f64; 2]]) {
        let misses = &mut self.variables[self.duals.len()..][..2 * self.duals.len()];
        misses.iter_mut().zip(prices.as_flattened()).for_each(|(own, &price)| own.cost = price);
    }

    /// Adds a column, whose terms are in distinct rows.
    pub fn add(&mut self, terms: impl IntoIterator<Item = (u32, f64)>, cost: f64, most: f64) {
        self.push(terms, cost, [0.0, most], true);
        if most > 0.0 {
            self.nominate(self.variables.len() as u32 - 1);
        }
    }

    /// Pivots from the last basis.
    pub fn solve(&mut self, watch: &mut Watch) -> Stoppable<Ending> {
        let mut patience = PATIENCE * self.variables.len() + 1;
        loop {
            self.price();
            let before = patience;
            if !iterate(self, &mut patience, watch)? {
                return Ok(Ending::Unbounded);
            } else if patience == 0 {
                return self.restart(watch).map(|()| Ending::Unknown);
            } else if patience == before {
                return Ok(Ending::Optimal);
            }
        }
    }

    /// After a solve, the change of the cost for each unit that a row's bounds rise.
    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// By how much a reduced cost may be below zero, and its column still stay out.
    pub fn tolerance(&self) -> f64 {
        TOLERANCE * self.duals.iter().fold(0.0, |most: f64, dual| most.max(dual.abs()))
    }

    /// After a solve, those of the columns.
    pub fn reduced_costs(&self) -> Vec<f64> {
        let mut all = vec![0.0; self.variables.len()];
        for (at, own) in self.variables.iter().enumerate().filter(|own| own.1.bounds[1] == 0.0) {
            all[at] = self.reduced_cost(own);
        }
        self.candidates.iter().for_each(|own| all[own.variable as usize] = own.reduced_cost);
        all.split_off(3 * self.duals.len())
    }

    /// What each row lacks and has too much of, and then the value of each column.
    pub fn solution(&mut self) -> Vec<f64> {
        let at_bound = |own: &Variable| own.bounds[usize::from(own.way < 0.0)];
        self.solve_for_basics(at_bound);
        let mut all = Vec::from_iter(self.variables.iter().map(at_bound));
        for (&variable, value) in self.basis.iter().zip(&self.image.vector.values) {
            let [lower, upper] = self.variables[variable as usize].bounds;
            all[variable as usize] = value.clamp(lower, upper);
        }
        all.split_off(self.duals.len())
    }

    fn push(
        &mut self,
        terms: impl IntoIterator<Item = (u32, f64)>,
        cost: f64,
        bounds: [f64; 2],
        is_shifted: bool,
    ) {
        let start = self.rows.len() as u32;
        for (row, coefficient) in terms {
            self.rows.push(row);
            self.coefficients.push(coefficient);
        }
        let shift = if is_shifted { self.shift * (1.0 + self.random.f64()) } else { 0.0 };
        let terms = start..self.rows.len() as u32;
        self.variables.push(Variable { terms, cost, bounds, shift, value: 0.0, way: 1.0 });
    }

    #[inline(always)]
    fn terms(&self, variable: &Variable) -> impl Iterator<Item = (u32, f64)> {
        let span = variable.terms.start as usize..variable.terms.end as usize;
        self.rows[span.clone()].iter().copied().zip(self.coefficients[span].iter().copied())
    }

    fn reduced_cost(&self, variable: &Variable) -> f64 {
        let charges = self.terms(variable).map(|(row, own)| self.duals[row as usize] * own);
        variable.cost - charges.sum::<f64>()
    }

    /// Takes the basis in which no column is used.
    fn restart(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let rows = self.duals.len();
        self.variables.iter_mut().for_each(|own| (own.value, own.way) = (0.0, 1.0));
        self.basis.clear();
        for (row, activity) in self.variables[..rows].iter_mut().enumerate() {
            let [lower, upper] = activity.bounds;
            (activity.value, activity.way) = if lower > 0.0 { (lower, 1.0) } else { (upper, -1.0) };
            let miss = rows + 2 * row + usize::from(lower <= 0.0);
            self.basis.push(if lower > 0.0 || upper < 0.0 { miss } else { row } as u32);
        }
        self.basis.iter().for_each(|&own| self.variables[own as usize].way = 0.0);
        self.factorise(watch)?;
        self.candidates.clear();
        for at in 0..self.variables.len() {
            let Variable { bounds: [lower, upper], way, .. } = self.variables[at];
            if way != 0.0 && lower < upper {
                self.nominate(at as u32);
            }
        }
        Ok(())
    }

    fn nominate(&mut self, variable: u32) {
        let weight = self.compute_image(variable);
        self.candidates.push(self.candidate(variable, 0.0, weight));
    }

    fn candidate(&self, variable: u32, reduced_cost: f64, weight: f64) -> Candidate {
        let Variable { ref terms, way, .. } = self.variables[variable as usize];
        Candidate { variable, terms: [terms.start, terms.end], way, reduced_cost, weight }
    }

    /// Returns `false` if the basis has become singular.
    fn factorise(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let (rows, mut elimination) = (self.duals.len(), std::mem::take(&mut self.elimination));
        elimination.reset(rows);
        self.basis
            .iter()
            .for_each(|&own| elimination.push(self.terms(&self.variables[own as usize])));
        elimination.run(watch)?;
        if elimination.pivots.len() < rows {
            return Ok(false);
        }
        self.factors.take(&elimination, rows, rows);
        self.basis = elimination.pivots.iter().map(|own| self.basis[own.column as usize]).collect();
        (self.elimination, self.passed) = (elimination, 0);
        self.solve_for_basics(|own| own.value);
        self.values.clone_from(&self.image.vector.values);
        refill(&mut self.limits, rows, [0.0; 2]);
        (0..rows).for_each(|position| self.set_limits(position));
        Ok(true)
    }

    fn set_limits(&mut self, position: usize) {
        let Variable { bounds, shift, .. } = self.variables[self.basis[position] as usize];
        self.limits[position] = [bounds[0] - shift, bounds[1] + shift];
    }

    /// Sets the image to the basic values, given those of the others.
    fn solve_for_basics(&mut self, value: impl Fn(&Variable) -> f64) {
        let mut image = std::mem::take(&mut self.image);
        image.vector.clear();
        for own in self.variables.iter().filter(|own| own.way != 0.0 && value(own) != 0.0) {
            for (row, coefficient) in self.terms(own) {
                image
                    .vector
                    .add(self.factors.places[row as usize] as usize, -value(own) * coefficient);
            }
        }
        self.factors.solve(&mut image);
        self.image = image;
    }

    /// Computes the duals and the reduced costs anew.
    fn price(&mut self) {
        let costs = || self.basis.iter().map(|&own| self.variables[own as usize].cost);
        // Solves drop what is small, so they get the costs on a scale of one.
        let scale = costs().fold(f64::MIN_POSITIVE, |most, cost| most.max(cost.abs()));
        self.projection.vector.clear();
        costs().enumerate().for_each(|(at, cost)| self.projection.vector.add(at, cost / scale));
        self.factors.solve_transposed(&mut self.projection);
        for (dual, &place) in self.duals.iter_mut().zip(&self.factors.places) {
            *dual = scale * self.projection.vector.values[place as usize];
        }
        for at in 0..self.candidates.len() {
            let variable = &self.variables[self.candidates[at].variable as usize];
            self.candidates[at].reduced_cost = self.reduced_cost(variable);
        }
    }

    /// Returns the weight.
    #[inline(always)]
    fn compute_image(&mut self, variable: u32) -> f64 {
        let Self { image, factors, .. } = self;
        image.vector.clear();
        for at in self.variables[variable as usize].terms.clone().map(|at| at as usize) {
            image
                .vector
                .add(factors.places[self.rows[at] as usize] as usize, self.coefficients[at]);
        }
        factors.solve(image);
        1.0 + image.places.iter().map(|&at| image.vector.values[at as usize].powi(2)).sum::<f64>()
    }

    /// The candidate with the steepest edge.
    #[inline(always)]
    fn entering(&self, tolerance: f64) -> Option<usize> {
        let (mut best, mut score) = (None, 0.0);
        for (at, own) in self.candidates.iter().enumerate() {
            let gain = (-own.way * own.reduced_cost - tolerance).max(0.0);
            if gain * gain > score * own.weight {
                (best, score) = (Some(at), gain * gain / own.weight);
            }
        }
        best
    }

    /// The position that first reaches a bound as the entering variable moves its `way`, and how far that is.
    #[inline(always)]
    fn leaving(&self, way: f64) -> Option<(usize, f64)> {
        let blocking = self.image.places.iter().filter_map(|&at| {
            let (at, rate) = (at as usize, way * self.image.vector.values[at as usize]);
            let room = (self.values[at] - self.limits[at][usize::from(rate < 0.0)]) * rate.signum();
            (rate.abs() > LEAST_PIVOT).then_some((at, room.max(0.0), rate.abs()))
        });
        let (mut reach, mut near) = (f64::MAX, Vec::new());
        for (at, room, rate) in blocking {
            if room <= reach * rate && room.is_finite() {
                reach = reach.min((room + HARRIS * self.shift) / rate);
                near.push((at, room / rate, rate));
            }
        }
        let best = near.into_iter().filter(|own| own.1 <= reach).max_by_key(|own| own.2.to_bits());
        best.map(|own| (own.0, own.1))
    }

    /// Brings the reduced costs and the weights to the next basis.
    #[inline(always)]
    fn update_candidates(&mut self, position: usize, entering: Candidate) {
        let Self { image, direction, projection, factors, by_place, multipliers, .. } = self;
        let pivot = image.vector.values[position];
        direction.vector.clear();
        direction.vector.add(position, pivot.recip());
        projection.vector.values.copy_from_slice(&image.vector.values);
        projection.vector.marks.copy_from_slice(&image.vector.marks);
        factors.solve_transposed_pair([&mut direction.vector, &mut projection.vector], by_place);
        multipliers
            .iter_mut()
            .zip(&factors.places)
            .for_each(|(own, &at)| *own = by_place[at as usize]);
        for own in &mut self.candidates {
            let span = own.terms[0] as usize..own.terms[1] as usize;
            let mut sums = [0.0; 2];
            for (&row, coefficient) in self.rows[span.clone()].iter().zip(&self.coefficients[span])
            {
                let both = multipliers[row as usize];
                sums = [sums[0] + both[0] * coefficient, sums[1] + both[1] * coefficient];
            }
            let [rate, overlap] = sums;
            own.reduced_cost -= rate * entering.reduced_cost;
            let weight = own.weight + rate * (rate * entering.weight - 2.0 * overlap);
            own.weight = weight.max(1.0 + rate * rate);
        }
    }

    /// Returns `false` if nothing bounds the move.
    #[inline(always)]
    fn pivot(&mut self, at: usize) -> bool {
        let Candidate { variable, way, .. } = self.candidates[at];
        self.candidates[at].weight = self.compute_image(variable);
        let Variable { value, bounds, .. } = self.variables[variable as usize];
        let (range, leaving) = (way * (bounds[usize::from(way > 0.0)] - value), self.leaving(way));
        let leaving = leaving.filter(|own| own.1 < range);
        let step = way * leaving.map_or(range, |own| own.1);
        if step.is_infinite() {
            return false;
        }
        for &place in &self.image.places {
            self.values[place as usize] -= step * self.image.vector.values[place as usize];
        }
        let own = &mut self.variables[variable as usize];
        let Some((position, _)) = leaving else {
            (own.value, own.way, self.candidates[at].way) = (value + step, -way, -way);
            return true;
        };
        own.way = 0.0;
        let (entering, pivot) =
            (self.candidates.swap_remove(at), self.image.vector.values[position]);
        self.update_candidates(position, entering);
        let left = std::mem::replace(&mut self.basis[position], variable);
        let own = &mut self.variables[left as usize];
        (own.value, own.way) = (self.values[position], (way * pivot).signum());
        if own.bounds[0] < own.bounds[1] {
            let weight = entering.weight / (pivot * pivot);
            self.candidates.push(self.candidate(left, -entering.reduced_cost / pivot, weight));
        }
        self.values[position] = value + step;
        self.set_limits(position);
        self.factors.exchange(position, &self.image.vector);
        true
    }
}

/// Pivots while some reduced cost says so, and counts `patience` down. Returns `false` if there is no optimum.
#[multiversion(targets("x86_64+avx2"))]
fn iterate(master: &mut Master, patience: &mut usize, watch: &mut Watch) -> Stoppable<bool> {
    let mut tolerance = master.tolerance();
    while *patience > 0
        && let Some(entering) = master.entering(tolerance)
    {
        *patience -= 1;
        if !master.pivot(entering) {
            return Ok(false);
        }
        let ([links, images], rows) = (master.factors.sizes(), master.basis.len());
        watch.tick(master.rows.len() + 4 * (links + images))?;
        master.passed += images;
        if master.factors.age() > OLDEST || master.passed > FACTORISATION * (links + rows) {
            if !master.factorise(watch)? {
                master.restart(watch)?;
            }
            // Runs of one length make the loop over their terms predictable.
            master.candidates.sort_by_key(|own| own.terms[1] - own.terms[0]);
            master.price();
            tolerance = master.tolerance();
        }
    }
    Ok(true)
}
