//! A sum of floats with an a priori bound on its error (Higham, 2002).
//!
//! Adding n terms errs by at most n ε / 2 times the sum of their magnitudes. A term that went through
//! r roundings errs by at most r ε / 2 of its own magnitude. Every bound that is proved in floats goes
//! through this one type.

/// The roundings that are allowed for in any case: those of a product, and of this bound itself.
const SPARE_ROUNDINGS: usize = 8;

/// A sum that knows how far it may be off.
#[derive(Clone, Copy, Debug, Default)]
pub struct SafeSum {
    total: f64,
    magnitude: f64,
    terms: usize,
    roundings: usize,
}

impl SafeSum {
    /// For terms that have each been rounded up to so many times.
    pub fn after_roundings(roundings: usize) -> Self {
        Self { roundings, ..Self::default() }
    }

    /// Adds a term.
    #[inline]
    pub fn add(&mut self, term: f64) {
        self.add_difference(term, term.abs());
    }

    /// Adds a term in which numbers of this total `magnitude` may have cancelled.
    #[inline]
    pub fn add_difference(&mut self, term: f64, magnitude: f64) {
        self.total += term;
        self.magnitude += magnitude;
        self.terms += usize::from(magnitude != 0.0);
    }

    /// How far the true sum may be from the computed one.
    #[inline]
    pub fn error(&self) -> f64 {
        self.magnitude * (self.terms.max(self.roundings) + SPARE_ROUNDINGS) as f64 * f64::EPSILON
    }

    /// What the true sum does not exceed.
    #[inline]
    pub fn upper(&self) -> f64 {
        let upper = self.total + self.error();
        if upper.is_nan() { f64::INFINITY } else { upper }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::SafeSum;

    #[test]
    fn the_exact_sum_lies_within_the_error() {
        let mut fell_short = 0;
        for seed in 0..500 {
            let (mut random, mut sum, mut exact) = (Rng::with_seed(seed), SafeSum::default(), 0);
            for _ in 0..random.usize(1..200) {
                let term = random.i128(-1 << 60..1 << 60) << random.u32(..50);
                sum.add(term as f64);
                exact += term;
            }
            fell_short += usize::from((sum.total as i128) < exact);
            assert!((0..=2 * sum.error() as i128).contains(&(sum.upper() as i128 - exact)));
        }
        assert!(fell_short > 100, "plain floats fell short only {fell_short} times");
    }
}
