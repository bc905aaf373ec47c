//! The best value and the bound over time.

use std::time::Instant;

use super::Value;

/// Changes within this factor in time make one entry, so that a search of a day has a few thousand.
const RESOLUTION: f64 = 1.005;

/// The seconds since the start, the best value then, and the bound on what was left.
pub type Moment = (f64, Option<Value>, Option<Value>);

#[derive(Debug)]
pub(super) struct History {
    start: Instant,
    /// Until then, a change replaces the last entry.
    merge_until: f64,
    pub moments: Vec<Moment>,
}

impl History {
    pub fn new() -> Self {
        Self { start: Instant::now(), merge_until: 0.0, moments: Vec::new() }
    }

    pub fn note(&mut self, value: Option<Value>, bound: Option<Value>) {
        if self.moments.last().is_some_and(|last| (last.1, last.2) == (value, bound)) {
            return;
        }
        let seconds = self.start.elapsed().as_secs_f64();
        if seconds < self.merge_until {
            self.moments.pop();
        } else {
            self.merge_until = RESOLUTION * seconds;
        }
        self.moments.push((seconds, value, bound));
    }
}
