//! Cutting planes for a system, a separator to a file. Floats choose the rows and their multipliers, and the
//! cut is derived in integers. Each holds under the root's bounds, so all go into one pool.

mod aggregation;
mod clique;
mod connectivity;
mod cover;
mod gomory;
mod justification;
mod mir;
mod path;
mod row_sums;
mod switches;
mod zero_half;

use aggregation::Aggregation;
use clique::Implications;
use connectivity::Network;

use super::propagator::Propagator;
use super::relaxation::Relaxation;
use super::system::Constraint;
use crate::search::{Statistics, Tally};
use crate::watch::{Stoppable, Watch};

type Separate = fn(&mut Round, &mut Watch) -> Stoppable<()>;

/// A new family is one more line here.
const SEPARATORS: [(&str, Separate); 7] = [
    ("connectivity_cuts", connectivity::separate),
    ("implied_bound_cuts", clique::separate),
    ("cover_cuts", cover::separate),
    ("path_cuts", path::separate),
    ("aggregation_cuts", row_sums::separate),
    ("parity_cuts", zero_half::separate),
    ("gomory_cuts", gomory::separate),
];

/// A cut is this far from the point at least.
const LEAST_EFFICACY: f64 = 2e-4;
/// A cut may have so many terms, and this share of all variables more. Longer ones slow every pivot.
const LONGEST: f64 = 100.0;
const LONGEST_SHARE: f64 = 0.15;
/// In a proof for so few rows, it may have any number.
const FEW_ROWS: usize = 3;
/// A separator that has found nothing so often in a row runs only now and then.
const PATIENCE: u32 = 2;

pub fn names() -> impl Iterator<Item = &'static str> {
    SEPARATORS.iter().map(|own| own.0)
}

/// What the separators keep from round to round.
#[derive(Clone, Debug, Default)]
pub struct Separators {
    implications: Implications,
    aggregation: Aggregation,
    networks: Option<Vec<Network>>,
    /// For each, the rounds since it last found a cut.
    vain: [u32; SEPARATORS.len()],
}

/// What a separator works with.
struct Round<'a> {
    lp: &'a mut Relaxation,
    /// It is at the node whose LP was solved, with nothing left to propagate.
    propagator: &'a mut Propagator,
    implications: &'a mut Implications,
    aggregation: &'a mut Aggregation,
    networks: &'a mut Option<Vec<Network>>,
    /// The activity of each active row.
    activities: Vec<f64>,
    random: &'a mut fastrand::Rng,
    /// The reading of the watch at which the separator should end.
    until: u64,
    found: u64,
}

impl Round<'_> {
    fn row(&self, slot: usize) -> &Constraint {
        &self.lp.pool.rows[self.lp.active[slot] as usize].constraint
    }

    fn is_cut(&self, slot: usize) -> bool {
        self.lp.active[slot] as usize >= self.lp.pool.own
    }

    /// How far an active row is from its nearer bound.
    fn slack(&self, slot: usize) -> f64 {
        (-self.row(slot).violation(self.activities[slot])).max(0.0)
    }

    fn efficacy(&self, cut: &Constraint) -> f64 {
        cut.violation(cut.activity(&self.lp.levels)) / self.lp.pool.norm(cut)
    }

    fn most_terms(&self) -> usize {
        // Without a proof, a dynamic programme would take such rows.
        if self.is_certified() && self.lp.pool.own <= FEW_ROWS {
            return usize::MAX;
        }
        (LONGEST + LONGEST_SHARE * self.lp.levels.len() as f64) as usize
    }

    fn is_certified(&self) -> bool {
        self.propagator.sink.is_some()
    }

    /// Returns its number, if it is worth its place in the pool.
    fn offer(&mut self, cut: Constraint) -> Option<u32> {
        (cut.terms.len() <= self.most_terms()).then(|| self.offer_of_any_length(cut))?
    }

    fn offer_of_any_length(&mut self, cut: Constraint) -> Option<u32> {
        let is_fit = !cut.terms.is_empty() && self.efficacy(&cut) > LEAST_EFFICACY;
        is_fit.then(|| self.lp.pool.add_cut(cut))?.inspect(|_| self.found += 1)
    }
}

impl Separators {
    /// Adds cuts that the LP's levels violate to its pool. Each separator takes about this much `work` at most.
    /// At the root, it may also leave bounds to propagate.
    pub fn separate(
        &mut self,
        (lp, propagator): (&mut Relaxation, &mut Propagator),
        work: u64,
        random: &mut fastrand::Rng,
        statistics: &Statistics,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let rows = lp.active.iter().map(|&row| &lp.pool.rows[row as usize].constraint);
        watch.tick(2 * rows.clone().map(|row| 4 + row.terms.len()).sum::<usize>())?;
        let activities = rows.map(|row| row.activity(&lp.levels)).collect();
        let Self { implications, aggregation, networks, vain } = self;
        let mut round = Round {
            lp,
            propagator,
            implications,
            aggregation,
            networks,
            activities,
            random,
            until: 0,
            found: 0,
        };
        for ((name, separate), vain) in SEPARATORS.into_iter().zip(vain) {
            *vain += 1;
            if statistics.is_enabled(name)
                && (*vain <= PATIENCE || vain.is_power_of_two())
                && !round.propagator.is_refuted
            {
                let start = watch.spent();
                (round.until, round.found) = (start + work, 0);
                separate(&mut round, watch)?;
                statistics.add(name, Tally::of_call(watch.spent() - start, round.found));
                *vain = if round.found > 0 { 0 } else { *vain };
            }
        }
        Ok(())
    }
}
