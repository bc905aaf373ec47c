//! The iterations: what leaves the basis, what enters, and the exchange.

use multiversion::multiversion;

use super::form::FEASIBLE;
use super::ratio::Candidate;
use super::tableau::{State, Tableau};
use super::vector::{CHUNK, Chunk, Vector, chunks, chunks_mut};
use crate::watch::{Stoppable, Watch};

/// The most exchanges between two factorisations.
const OLDEST: usize = 200;
/// A factorisation takes as long as passing this many chunks of exchanges for each link and row.
const FACTORISATION: usize = 25;
/// A pivot is computed twice, and the factors are renewed if the two differ by this share.
const DISAGREEMENT: f64 = 1e-7;

/// Why the iterations have ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// All levels are within their limits.
    Optimal,
    /// The objective is below what was needed.
    Below,
    /// The objective falls without end along the direction.
    Endless,
    /// The pivots are used up, or rounding errors prevail.
    Tired,
}

impl State {
    #[inline(always)]
    fn lane_scores(&self, chunk: usize) -> Chunk {
        let [levels, lower, upper, steepness] =
            [&self.levels, &self.lower, &self.upper, &self.edges.steepness]
                .map(|all| chunks(all)[chunk]);
        std::array::from_fn(|lane| {
            let miss = larger(lower[lane] - levels[lane], levels[lane] - upper[lane]);
            if miss > FEASIBLE { miss * miss * steepness[lane] } else { 0.0 }
        })
    }

    #[inline(always)]
    pub fn score(&mut self, chunk: usize) {
        let scores = self.lane_scores(chunk);
        let halves: [f64; 4] = std::array::from_fn(|lane| larger(scores[lane], scores[lane + 4]));
        self.scores[chunk] = larger(larger(halves[0], halves[2]), larger(halves[1], halves[3]));
    }

    /// The seat whose level is furthest outside its limits, by steepest edge.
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
    pub fn move_levels(&mut self, factor: f64, change: &Vector) {
        for (at, change) in change.chunks() {
            let levels = &mut chunks_mut(&mut self.levels)[at];
            *levels = std::array::from_fn(|lane| levels[lane] + factor * change[lane]);
            self.score(at);
        }
    }
}

#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Makes up to `pivots` pivots, while the objective is `needed` at least. Only if it `may_factorise`
/// do the seats change their numbers.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn iterate(
    tableau: &mut Tableau,
    needed: f64,
    pivots: usize,
    may_factorise: bool,
    watch: &mut Watch,
) -> Stoppable<End> {
    let (mut passed, mut is_in_doubt) = (0, false);
    for _ in 0..pivots {
        let ([links, images], rows) = (tableau.factors.sizes(), tableau.state.seats.len());
        passed += images;
        if is_in_doubt && !(may_factorise && tableau.factors.age() > 0) {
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
            return Ok(End::Below);
        }
        let Some(seat) = tableau.state.leaving() else { return Ok(End::Optimal) };
        let (miss, work) = tableau.aim(seat);
        watch.tick(1 + (work + links + rows) / 4)?;
        let Tableau { ratios, state, rates, tolerance, .. } = tableau;
        let Some(entering) = ratios.test(state, rates, miss.abs(), *tolerance) else {
            return Ok(End::Endless);
        };
        is_in_doubt = !tableau.locate(entering, seat);
        if !is_in_doubt {
            tableau.step(entering, miss.abs());
            tableau.exchange(entering.variable, seat, miss < 0.0);
        }
    }
    Ok(End::Tired)
}

impl Tableau {
    /// Sets the direction and the rates that bring a seat's level back. Returns how far that must
    /// rise, and the work.
    #[inline(always)]
    fn aim(&mut self, seat: usize) -> (f64, usize) {
        let Self { state, direction, factors, .. } = self;
        let level = state.levels[seat];
        let miss =
            if level < state.lower[seat] { state.lower[seat] } else { state.upper[seat] } - level;
        direction.vector.clear();
        direction.vector.add(seat, 1.0_f64.copysign(miss));
        factors.solve_transposed(direction);
        let weight =
            |&at: &u32| (factors.rows[at as usize] as usize, direction.vector.values[at as usize]);
        (miss, self.form.combine(direction.places.iter().map(weight), &mut self.rates))
    }

    /// Sets the image, and returns whether it confirms the pivot.
    #[inline(always)]
    fn locate(&mut self, entering: Candidate, seat: usize) -> bool {
        self.image.vector.clear();
        for (row, amount) in self.form.terms(entering.variable as usize) {
            self.image.vector.add(self.factors.places[row as usize] as usize, amount);
        }
        self.factors.solve(&mut self.image);
        let allowed = if self.factors.age() == 0 { 0.1 } else { DISAGREEMENT };
        (self.image.vector.values[seat].abs() - entering.pivot).abs() < allowed * entering.pivot
    }

    /// Moves the prices, and flips the variables that they pass.
    #[inline(always)]
    fn step(&mut self, entering: Candidate, slope: f64) {
        let Self { state, shift, factors, .. } = self;
        let gains = chunks_mut(&mut state.gains);
        for (at, rates) in self.rates.chunks() {
            gains[at] = std::array::from_fn(|lane| gains[at][lane] - entering.length * rates[lane]);
        }
        state.gains[entering.variable as usize] = 0.0;
        state.objective -= entering.length * slope;
        if self.ratios.passed.is_empty() {
            return;
        }
        shift.vector.clear();
        for flip in &self.ratios.passed {
            let variable = flip.variable as usize;
            let ([lower, upper], way) = (state.limits[variable], state.ways[variable]);
            for (row, amount) in self.form.terms(variable) {
                shift
                    .vector
                    .add(factors.places[row as usize] as usize, way * (upper - lower) * amount);
            }
            state.ways[variable] = -way;
            state.objective += (entering.length - flip.length) * flip.weight;
        }
        factors.solve(shift);
        state.move_levels(-1.0, &shift.vector);
    }

    #[inline(always)]
    fn exchange(&mut self, entering: u32, seat: usize, is_high: bool) {
        let Self { state, image, .. } = self;
        let limit = if is_high { state.upper[seat] } else { state.lower[seat] };
        let change = (state.levels[seat] - limit) / image.vector.values[seat];
        let level = state.resting_level(entering as usize) + change;
        state.edges.exchange(seat, image);
        state.move_levels(-change, &image.vector);
        state.rest(state.seats[seat] as usize, is_high);
        state.seat(seat, entering);
        state.levels[seat] = level;
        state.score(seat / CHUNK);
        self.factors.exchange(seat, &image.vector);
        self.pivots += 1;
    }
}
