//! The calls, work and successes of each named technique, and the switches that turn them off.

use std::sync::{Arc, Mutex};

use super::lock;

/// What a technique has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// How often it ran.
    pub calls: u64,
    /// Its work, with that of the techniques that it called.
    pub work: u64,
    /// How often it was of use. A separator counts its cuts.
    pub successes: u64,
}

impl Tally {
    /// Of one call.
    pub fn of_call(work: u64, successes: impl Into<u64>) -> Self {
        Self { calls: 1, work, successes: successes.into() }
    }
}

type Tallies = Vec<(&'static str, Tally)>;

fn add_to(tallies: &mut Tallies, technique: &'static str, more: Tally) {
    let Some((_, tally)) = tallies.iter_mut().find(|known| known.0 == technique) else {
        return tallies.push((technique, more));
    };
    tally.calls += more.calls;
    tally.work += more.work;
    tally.successes += more.successes;
}

/// The techniques of one solve. Its copies share their tallies.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    disabled: Arc<[&'static str]>,
    tallies: Arc<Mutex<Tallies>>,
}

impl Statistics {
    /// For a solve in which some techniques are switched off.
    pub fn without(disabled: &[&'static str]) -> Self {
        Self { disabled: disabled.into(), ..Self::default() }
    }

    /// The same switches, with tallies of their own.
    pub(super) fn apart(&self) -> Self {
        Self { disabled: self.disabled.clone(), ..Self::default() }
    }

    /// Whether a technique may run.
    pub fn is_enabled(&self, technique: &str) -> bool {
        !self.disabled.contains(&technique)
    }

    /// Counts what a technique has done.
    pub fn add(&self, technique: &'static str, tally: Tally) {
        add_to(&mut lock(&self.tallies), technique, tally);
    }

    /// Each technique that has run, in the order of their first calls.
    pub fn tallies(&self) -> Vec<(&'static str, Tally)> {
        lock(&self.tallies).clone()
    }

    /// For a thread that counts at every node.
    pub fn for_thread(&self) -> ThreadStatistics {
        ThreadStatistics { tallies: Vec::new(), shared: self.clone() }
    }
}

/// Counts without a lock, and hands its tallies in when it is dropped.
#[derive(Debug)]
pub struct ThreadStatistics {
    tallies: Tallies,
    shared: Statistics,
}

impl ThreadStatistics {
    /// Counts what a technique has done.
    pub fn add(&mut self, technique: &'static str, tally: Tally) {
        add_to(&mut self.tallies, technique, tally);
    }
}

impl Drop for ThreadStatistics {
    fn drop(&mut self) {
        self.tallies.iter().for_each(|&(technique, tally)| self.shared.add(technique, tally));
    }
}
