//! Dual steepest-edge pricing (Forrest and Goldfarb, 1992), with the weights estimated, not updated.
//!
//! The lengths of the inverse's rows are read from the inverse times a few random vectors. That sketch
//! follows an exchange without a further solve, gathers no error that a new factorisation would not
//! shed, and needs nothing from an earlier basis. It takes about as many pivots as exact weights.

use fastrand::Rng;

use super::factors::{Factors, Solved};
use super::vector::{CHUNK, in_whole_registers};

/// The random vectors. A squared length is off by about the root of two over this.
const LANES: usize = 32;

#[derive(Clone, Debug, Default)]
pub(super) struct SteepestEdge {
    pub sketch: Vec<[f32; LANES]>,
    /// The reciprocal of each position's squared length, up to a common factor.
    pub steepness: Vec<f64>,
}

impl SteepestEdge {
    #[inline(always)]
    pub fn measure(&mut self, factors: &Factors) {
        let mut random = Rng::with_seed(0);
        self.sketch.clear();
        self.sketch.extend(factors.rows.iter().map(|_| {
            let bits = random.u32(..);
            std::array::from_fn(|lane| if bits >> lane & 1 == 0 { 1.0 } else { -1.0 })
        }));
        factors.solve_lanes(&mut self.sketch);
        self.steepness.clear();
        self.steepness.extend(self.sketch.iter().map(steepness));
        self.steepness.resize(self.sketch.len().next_multiple_of(CHUNK), 0.0);
    }

    /// Gives `position` to the column whose coordinates are `image`.
    #[inline(always)]
    pub fn exchange(&mut self, position: usize, image: &Solved) {
        let values = &image.vector.values;
        let (mut pivot, scale) = (self.sketch[position], values[position].recip() as f32);
        pivot.iter_mut().for_each(|value| *value *= scale);
        for &place in &image.places {
            let (row, factor) = (&mut self.sketch[place as usize], values[place as usize] as f32);
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
            self.steepness[place as usize] = steepness(row);
        }
        (self.sketch[position], self.steepness[position]) = (pivot, steepness(&pivot));
    }
}

#[inline(always)]
fn steepness(row: &[f32; LANES]) -> f64 {
    let mut sums = [1e-12; 8];
    for part in row.as_chunks::<8>().0 {
        sums = std::array::from_fn(|lane| sums[lane] + part[lane] * part[lane]);
    }
    let sums = in_whole_registers(sums);
    let halves: [f32; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    let sum = (halves[0] + halves[2]) + (halves[1] + halves[3]);
    f64::from(if sum < 1e30 { sum } else { 1e30 }.recip())
}
