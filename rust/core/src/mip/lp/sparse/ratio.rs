//! The long-step (bound-flipping) dual ratio test (Maros, 2003), with Harris's tolerance (1973).
//!
//! As the duals move, reduced costs change their signs, and those variables flip to their other bound.
//! The first after which the objective would rise enters the basis, or a near tie with a larger pivot.

use super::form::FEASIBILITY_TOLERANCE;
use super::tableau::State;
use super::vector::{CHUNK, Vector, chunks};

/// A smaller pivot is taken for rounding noise.
const LEAST_PIVOT: f64 = 1e-9;
/// The move rather ends early than on a pivot below this share of one that it has passed.
const STEADY: f64 = 1e-3;
/// With this many candidates, those that the move cannot reach are dropped.
const FIRST_TRIM: usize = 24;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub variable: u32,
    /// Where its reduced cost reaches zero, and how fast.
    pub length: f64,
    pub pivot: f64,
    /// What its flip takes off the slope.
    pub weight: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ratios {
    /// After a test, those that flip.
    pub passed: Vec<Candidate>,
}

impl Ratios {
    /// The variable that ends a move along `rates` against `slope`. A reduced cost may take the
    /// wrong sign by `tolerance`.
    #[inline(always)]
    pub fn test(
        &mut self,
        state: &State,
        rates: &Vector,
        slope: f64,
        tolerance: f64,
    ) -> Option<Candidate> {
        let (mut reach, mut most) = (1e200, FIRST_TRIM);
        self.passed.clear();
        let (all_ways, all_reduced_costs) = (chunks(&state.ways), chunks(&state.reduced_costs));
        for (at, rates) in rates.chunks() {
            let (ways, reduced_costs) = (&all_ways[at], &all_reduced_costs[at]);
            let hits: [bool; CHUNK] = std::array::from_fn(|lane| {
                let (rate, reduced_cost) =
                    (ways[lane] * rates[lane], ways[lane] * reduced_costs[lane]);
                (rate < -LEAST_PIVOT) & (reduced_cost >= reach * rate)
            });
            let mut hits = u64::from_le_bytes(hits.map(u8::from));
            while hits != 0 {
                let lane = hits.trailing_zeros() as usize / 8 % CHUNK;
                hits &= hits - 1;
                let (variable, pivot) = (at * CHUNK + lane, rates[lane].abs());
                let [lower, upper] = state.limits[variable];
                let length = (-ways[lane] * reduced_costs[lane]).max(0.0) / pivot;
                let weight = pivot * (upper - lower);
                self.passed.push(Candidate { variable: variable as u32, length, pivot, weight });
                if weight >= slope {
                    reach = reach.min(length + tolerance / pivot);
                }
            }
            if self.passed.len() > most {
                self.trim(slope, tolerance, &mut reach);
                most = most.max(2 * self.passed.len());
            }
        }
        let end = self.trim(slope, tolerance, &mut reach)?;
        let pivots = |at: &usize| self.passed[*at].pivot.to_bits();
        let best = (end..self.passed.len()).rev().max_by_key(pivots)?;
        let largest = (0..=best).map(|at| self.passed[at].pivot).fold(0.0, f64::max).min(1.0);
        let chosen = (0..=best).rfind(|&at| self.passed[at].pivot >= STEADY * largest)?;
        let entering = self.passed[chosen];
        self.passed.truncate(end.min(chosen));
        Some(entering)
    }

    /// Sorts the candidates, drops those beyond the first that cannot be passed, and returns that.
    fn trim(&mut self, mut slope: f64, tolerance: f64, reach: &mut f64) -> Option<usize> {
        self.passed.retain(|candidate| candidate.length <= *reach);
        self.passed.sort_unstable_by_key(|candidate| candidate.length.to_bits());
        let end = self.passed.iter().position(|candidate| {
            slope -= candidate.weight;
            slope < FEASIBILITY_TOLERANCE
        })?;
        let ends = self.passed[end..].iter().map(|each| each.length + tolerance / each.pivot);
        *reach = ends.fold(*reach, f64::min);
        self.passed.truncate(self.passed.partition_point(|candidate| candidate.length <= *reach));
        Some(end)
    }
}
