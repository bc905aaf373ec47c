//! Pseudocosts (Bénichou and others, 1971): how far the bound has fallen on each side of a candidate,
//! for each unit of LP value that was cut off. Here they are learned from strong branching alone.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::Candidate;

#[derive(Clone, Copy, Debug, Default)]
struct Observations {
    /// For the answers no and yes.
    sums: [f64; 2],
    count: u32,
}

#[derive(Debug, Default)]
pub(super) struct Pseudocosts {
    /// By [key](Candidate::key).
    own: HashMap<Candidate, Observations, FixedState>,
    /// Of every candidate, for those that have none yet.
    all: Observations,
}

impl Pseudocosts {
    pub fn add(&mut self, key: Candidate, lp_value: f64, [no, yes]: [f64; 2]) {
        for seen in [self.own.entry(key).or_default(), &mut self.all] {
            seen.sums[0] += no / lp_value;
            seen.sums[1] += yes / (1.0 - lp_value);
            seen.count += 1;
        }
    }

    /// The likely degradations of the bound, and how often this candidate has been observed.
    pub fn estimate(&self, key: Candidate, lp_value: f64) -> ([f64; 2], u32) {
        let own = self.own.get(&key);
        let Observations { sums, count } = *own.unwrap_or(&self.all);
        let [no, yes] = sums.map(|sum| if count > 0 { sum / f64::from(count) } else { 1.0 });
        ([no * lp_value, yes * (1.0 - lp_value)], own.map_or(0, |own| own.count))
    }
}
