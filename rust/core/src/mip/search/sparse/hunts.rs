//! Shares out the work among the hunts for better plans. Those that find some get more.

use fastrand::Rng;

use super::dive::dive;
use super::regions::Regions;
use super::tree::{Node, Search};
use crate::mip::search::anneal::{self, anneal};
use crate::search::Controller;
use crate::watch::{Stoppable, Watch};

/// A hunt's weight is 1 after it has found a plan. After any other run it keeps this share of it, down
/// to the least.
const PATIENCE: f64 = 0.6;
const LEAST_WEIGHT: f64 = 0.04;
/// The first annealing has this many times the least work, and each that follows this many times more.
const ANNEALING: [f64; 2] = [2.5, 1.5];
/// A detour with less work than this seldom fills the budgets well.
const LEAST_DETOUR: f64 = 5e6;
/// A dive may take this many turns, whatever it has been granted.
const DIVE_TURNS: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Annealing,
    Dives,
    Regions,
    Detours,
}

struct Hunt {
    kind: Kind,
    weight: f64,
    /// The work that it has been granted and not done.
    credit: f64,
    runs: i32,
}

pub(super) struct Hunts<'a> {
    search: &'a Search<'a>,
    random: Rng,
    /// Plain ones, and those of the detours.
    regions: [Regions; 2],
    all: [Hunt; 4],
}

impl<'a> Hunts<'a> {
    pub fn new(search: &'a Search, seed: u64) -> Self {
        let weight = if anneal::suits(search.lp) { 1.0 } else { LEAST_WEIGHT };
        let hunt = |(kind, weight)| Hunt { kind, weight, credit: 0.0, runs: 0 };
        let all = [
            (Kind::Annealing, weight),
            (Kind::Dives, 1.0),
            (Kind::Regions, weight),
            (Kind::Detours, weight),
        ]
        .map(hunt);
        let mut random = Rng::with_seed(seed);
        Self { search, regions: [(); 2].map(|()| Regions::new(random.fork())), random, all }
    }

    /// That of all hunts.
    pub fn weight(&self) -> f64 {
        self.all.iter().map(|hunt| hunt.weight).sum()
    }

    /// Grants a share of a turn, and returns whether the cutoff has risen.
    pub fn run(
        &mut self,
        root: &Node,
        (share, turn): (f64, f64),
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (each, lp, mut reporter) =
            (share * turn / self.weight(), self.search.lp, controller.reporter());
        let (first, longest) = (reporter.cutoff(), (DIVE_TURNS * turn) as u64);
        for hunt in &mut self.all {
            hunt.credit += each * hunt.weight;
            let (before, start) = (reporter.cutoff(), watch.spent());
            let length = ANNEALING[0]
                * anneal::least_work(lp, &root.subproblem.domain)
                * ANNEALING[1].powi(hunt.runs);
            // The first annealing is an advance, so that a plan comes early.
            let is_due = hunt.credit >= length || (hunt.runs == 0 && hunt.weight == 1.0);
            match hunt.kind {
                _ if controller.is_settled() => continue,
                Kind::Annealing if is_due => {
                    anneal(
                        lp,
                        &root.subproblem,
                        length as u64,
                        &mut self.random,
                        controller,
                        watch,
                    )?;
                }
                Kind::Dives if hunt.credit > 0.0 => {
                    let (end, mut is_random) = (start + hunt.credit as u64 + 1, hunt.runs > 0);
                    while watch.spent() < end && !controller.is_settled() {
                        dive(
                            self.search,
                            root,
                            (is_random, longest),
                            &mut self.random,
                            controller,
                            watch,
                        )?;
                        is_random = true;
                    }
                }
                Kind::Regions | Kind::Detours if controller.figures().value.is_none() => {
                    hunt.credit = 0.0;
                    continue;
                }
                Kind::Regions if hunt.credit > 0.0 => {
                    self.regions[0].improve(lp, root, hunt.credit as u64, controller, watch)?;
                }
                Kind::Detours if hunt.credit > LEAST_DETOUR => {
                    self.regions[1].detour(lp, root, hunt.credit as u64, controller, watch)?;
                    hunt.credit = hunt.credit.min((watch.spent() - start) as f64);
                }
                _ => continue,
            }
            hunt.credit -= (watch.spent() - start) as f64;
            hunt.runs += 1;
            let has_found = reporter.cutoff() > before;
            hunt.weight = if has_found { 1.0 } else { (hunt.weight * PATIENCE).max(LEAST_WEIGHT) };
        }
        Ok(reporter.cutoff() > first)
    }
}
