//! The iterations: what leaves the basis, what enters, and the exchange.

use multiversion::multiversion;

use super::form::FEASIBILITY_TOLERANCE;
use super::ratio::Candidate;
use super::tableau::{State, Tableau};
use super::vector::{CHUNK, Chunk, Vector, chunks, chunks_mut};
use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// The most exchanges between two factorisations.
const OLDEST: usize = 200;
/// A factorisation takes as long as passing this many chunks of exchanges for each link and row.
const FACTORISATION: usize = 25;
/// A pivot is computed twice, and the factors are renewed if the two differ by this share.
const DISAGREEMENT: f64 = 1e-7;

/// Why the iterations have ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// All basic values are within their limits.
    Optimal,
    /// The objective is below what was needed.
    Cutoff,
    /// The objective falls without end along the direction.
    Infeasible,
    /// The pivots are used up, or rounding errors prevail.
    IterationLimit,
}

impl State {
    #[inline(always)]
    fn lane_scores(&self, chunk: usize) -> Chunk {
        let [basic_values, lower, upper, steepness] =
            [&self.basic_values, &self.lower, &self.upper, &self.steepest_edge.steepness]
                .map(|all| chunks(all)[chunk]);
        std::array::from_fn(|lane| {
            let miss = larger(lower[lane] - basic_values[lane], basic_values[lane] - upper[lane]);
            if miss > FEASIBILITY_TOLERANCE { miss * miss * steepness[lane] } else { 0.0 }
        })
    }

    #[inline(always)]
    pub fn score(&mut self, chunk: usize) {
        let scores = self.lane_scores(chunk);
        let halves: [f64; 4] = std::array::from_fn(|lane| larger(scores[lane], scores[lane + 4]));
        self.scores[chunk] = larger(larger(halves[0], halves[2]), larger(halves[1], halves[3]));
    }

    /// The position whose value is furthest outside its bounds, by steepest edge.
    #[inline(always)]
    fn leaving(&self) -> Option<usize> {
        let best = self
            .scores
            .iter()
            .map(|score| score.to_bits() as i64)
            .max()
            .filter(|&bits| bits > 0)?;
        let is_best = |score: &f64| score.to_bits() as i64 == best;
        let chunk = self.scores.iter().position(is_best)?;
        Some(chunk * CHUNK + self.lane_scores(chunk).iter().position(is_best)?)
    }

    #[inline(always)]
    pub fn move_basic_values(&mut self, factor: f64, change: &Vector) {
        for (at, change) in change.chunks() {
            let basic_values = &mut chunks_mut(&mut self.basic_values)[at];
            *basic_values = std::array::from_fn(|lane| basic_values[lane] + factor * change[lane]);
            self.score(at);
        }
    }
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// When the iterations end at the latest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub pivots: usize,
    /// A reading of the watch.
    pub until_work: u64,
    /// A new factorisation renumbers the positions of the basis.
    pub may_factorise: bool,
}

/// Pivots while the objective is `needed` at least.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub(super) fn iterate(
    tableau: &mut Tableau,
    needed: f64,
    Limits { pivots, until_work, may_factorise }: Limits,
    watch: &mut Watch,
) -> Stoppable<End> {
    let (mut passed, mut is_in_doubt) = (0, false);
    for _ in 0..pivots {
        let ([links, images], rows) = (tableau.factors.sizes(), tableau.state.basis.len());
        passed += images;
        if watch.spent() >= until_work
            || (is_in_doubt && !(may_factorise && tableau.factors.age() > 0))
        {
            break;
        } else if may_factorise
            && (is_in_doubt
                || tableau.factors.age() > OLDEST
                || passed > FACTORISATION * (links + rows))
        {
            tableau.factorise(watch)?;
            passed = 0;
        }
        if tableau.state.objective < needed {
            return Ok(End::Cutoff);
        }
        let Some(position) = tableau.state.leaving() else { return Ok(End::Optimal) };
        let (miss, work) = tableau.compute_pivot_row(position);
        watch.tick(ENTRY_WORK * (1 + (work + links + rows) / 4))?;
        let Tableau { ratios, state, rates, tolerance, .. } = tableau;
        let Some(entering) = ratios.test(state, rates, miss.abs(), *tolerance) else {
            return Ok(End::Infeasible);
        };
        is_in_doubt = !tableau.compute_pivot_column(entering, position);
        if !is_in_doubt {
            tableau.step(entering, miss.abs());
            tableau.exchange(entering.variable, position, miss < 0.0);
        }
    }
    Ok(End::IterationLimit)
}

impl Tableau {
    /// Sets the direction and the rates that bring a position's value back. Returns how far that must
    /// rise, and the work.
    #[inline(always)]
    fn compute_pivot_row(&mut self, position: usize) -> (f64, usize) {
        let Self { state, direction, factors, .. } = self;
        let value = state.basic_values[position];
        let miss = if value < state.lower[position] {
            state.lower[position]
        } else {
            state.upper[position]
        } - value;
        direction.vector.clear();
        direction.vector.add(position, 1.0_f64.copysign(miss));
        factors.solve_transposed(direction);
        let weight =
            |&at: &u32| (factors.rows[at as usize] as usize, direction.vector.values[at as usize]);
        (miss, self.form.combine(direction.places.iter().map(weight), &mut self.rates))
    }

    /// Sets the image, and returns whether it confirms the pivot.
    #[inline(always)]
    fn compute_pivot_column(&mut self, entering: Candidate, position: usize) -> bool {
        self.image.vector.clear();
        for (row, coefficient) in self.form.terms(entering.variable as usize) {
            self.image.vector.add(self.factors.places[row as usize] as usize, coefficient);
        }
        self.factors.solve(&mut self.image);
        let allowed = if self.factors.age() == 0 { 0.1 } else { DISAGREEMENT };
        (self.image.vector.values[position].abs() - entering.pivot).abs() < allowed * entering.pivot
    }

    /// Moves the duals, and flips the variables that they pass.
    #[inline(always)]
    fn step(&mut self, entering: Candidate, slope: f64) {
        let Self { state, shift, factors, .. } = self;
        let reduced_costs = chunks_mut(&mut state.reduced_costs);
        for (at, rates) in self.rates.chunks() {
            reduced_costs[at] =
                std::array::from_fn(|lane| reduced_costs[at][lane] - entering.length * rates[lane]);
        }
        state.reduced_costs[entering.variable as usize] = 0.0;
        state.objective -= entering.length * slope;
        if self.ratios.passed.is_empty() {
            return;
        }
        shift.vector.clear();
        for flip in &self.ratios.passed {
            let variable = flip.variable as usize;
            let ([lower, upper], way) = (state.limits[variable], state.ways[variable]);
            for (row, coefficient) in self.form.terms(variable) {
                shift.vector.add(
                    factors.places[row as usize] as usize,
                    way * (upper - lower) * coefficient,
                );
            }
            state.ways[variable] = -way;
            state.objective += (entering.length - flip.length) * flip.weight;
        }
        factors.solve(shift);
        state.move_basic_values(-1.0, &shift.vector);
    }

    #[inline(always)]
    fn exchange(&mut self, entering: u32, position: usize, is_high: bool) {
        let Self { state, image, .. } = self;
        let limit = if is_high { state.upper[position] } else { state.lower[position] };
        let change = (state.basic_values[position] - limit) / image.vector.values[position];
        let value = state.nonbasic_value(entering as usize) + change;
        state.steepest_edge.exchange(position, image);
        state.move_basic_values(-change, &image.vector);
        state.rest(state.basis[position] as usize, is_high);
        state.make_basic(position, entering);
        state.basic_values[position] = value;
        state.score(position / CHUNK);
        self.factors.exchange(position, &image.vector);
        self.pivots += 1;
    }
}
