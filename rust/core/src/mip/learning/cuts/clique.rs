//! Implied-bound cuts, and the clique cuts (Padberg, 1973) that those between 0-1 variables grow into.
//!
//! The conflict graph is never built whole. What a view implies is found by probing it at the root, once the
//! LP has used it.

use super::Round;
use crate::mip::learning::propagator::{Literal, View, view_of};
use crate::mip::learning::system::{Constraint, MOST_ACTIVITY};
use crate::watch::{Stoppable, Watch};

/// The most literals that are kept.
const MOST_LITERALS: usize = 1 << 22;
/// The levels of a clique come to this at least.
const LEAST_TOTAL: f64 = 1.01;
/// The most views at 0 that are tried for a clique. More make it tighter, and dearer.
const MOST_FILLERS: usize = 30;
const WHOLE: f64 = 1e-6;

/// The 0-1 views that a view rules out, in rising order, and the other bounds that it implies.
type Implied = (Box<[u32]>, Box<[Literal]>);

#[derive(Clone, Debug, Default)]
pub struct Implications {
    /// For each view that has been probed.
    of: Vec<Option<Implied>>,
    literals: usize,
    /// A proof can only repeat a probe while it has all clauses of that time.
    thinnings: u32,
}

impl Implications {
    pub(super) fn rivals(&self, view: u32) -> &[u32] {
        self.of[view as usize].as_ref().map_or(&[], |own| &own.0)
    }

    fn conflict(&self, one: u32, other: u32) -> bool {
        self.rivals(one).binary_search(&other).is_ok()
            || self.rivals(other).binary_search(&one).is_ok()
    }
}

impl Round<'_> {
    pub(super) fn is_open_binary(&self, variable: usize) -> bool {
        self.propagator.trail.root_bounds(variable) == [0, 1]
    }

    /// The share of a 0-1 view that the LP has.
    pub(super) fn share(&self, view: u32) -> f64 {
        let level = self.lp.levels[view as usize / 2];
        if view & 1 == 0 { level } else { 1.0 - level }
    }

    fn probe(&mut self, view: View, watch: &mut Watch) -> Stoppable<()> {
        let is_possible = self.propagator.depth() == 0
            && !self.propagator.is_refuted
            && self.is_open_binary(view / 2);
        if !is_possible
            || self.implications.of[view].is_some()
            || self.implications.literals > MOST_LITERALS
            || watch.spent() > self.until
        {
            return Ok(());
        }
        self.propagator.decide(Literal::of_binary(view));
        if !self.propagator.propagate(watch)? {
            self.propagator.learn(1);
            return self.propagator.settle(watch).map(drop);
        }
        let (binary, others): (Vec<_>, Vec<_>) =
            self.propagator.consequences().partition(|own| self.is_open_binary(own.variable()));
        let mut rivals: Vec<_> = binary.iter().map(|own| (own.view() ^ 1) as u32).collect();
        rivals.sort_unstable();
        self.implications.literals += rivals.len() + others.len();
        watch.note(30 * rivals.len());
        self.implications.of[view] = Some((rivals.into(), others.into()));
        self.propagator.backtrack(0);
        Ok(())
    }

    /// That a 0-1 view implies a bound, as a row.
    fn implied_bound(&self, view: u32, implied: Literal) -> Option<Constraint> {
        let root = self.propagator.trail.roots[implied.view()];
        let (rise, sign) = (implied.bound() - root, if implied.is_up() { 1 } else { -1 });
        let is_violated = root as f64 + rise as f64 * self.share(view)
            > sign as f64 * self.lp.levels[implied.variable()] + WHOLE;
        (rise > 0 && rise < MOST_ACTIVITY && is_violated).then(|| {
            let is_low = i64::from(view & 1);
            let mut terms =
                vec![(view / 2, rise * (1 - 2 * is_low)), (implied.variable() as u32, -sign)];
            terms.sort_unstable();
            Constraint::at_most(terms, -root - rise * is_low)
        })
    }

    /// Adds `candidates` to a clique, the last first, as far as they conflict with each other.
    fn grow(
        &mut self,
        clique: &mut Vec<u32>,
        mut candidates: Vec<u32>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        while let Some(next) = candidates.pop() {
            clique.push(next);
            if !candidates.is_empty() {
                self.probe(next as usize, watch)?;
            }
            watch.tick(30 * candidates.len())?;
            candidates
                .retain(|&other| other / 2 != next / 2 && self.implications.conflict(next, other));
        }
        Ok(())
    }

    fn offer_clique(&mut self, mut clique: Vec<u32>, watch: &mut Watch) -> Stoppable<()> {
        let lists = clique
            .iter()
            .map(|&member| self.implications.rivals(member))
            .filter(|own| !own.is_empty());
        let near = lists.min_by_key(|own| own.len()).unwrap_or_default();
        let is_rival = |&view: &u32| {
            self.is_open_binary(view as usize / 2)
                && clique.iter().all(|&member| {
                    member / 2 != view / 2 && self.implications.conflict(member, view)
                })
        };
        watch.tick(40 * near.len())?;
        let mut fillers: Vec<_> = near.iter().copied().filter(is_rival).collect();
        fillers.sort_by_cached_key(|&view| {
            self.lp.proof.reduced_cost(view as usize / 2).abs().to_bits()
        });
        fillers.truncate(MOST_FILLERS);
        fillers.reverse();
        self.grow(&mut clique, fillers, watch)?;
        if let Some(number) = self.offer(Constraint::clique(clique.clone())) {
            self.justify_clique(number, &clique);
        }
        Ok(())
    }
}

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    let thinnings = round.propagator.sink.as_ref().map_or(0, |sink| sink.log().thinnings);
    if thinnings != round.implications.thinnings {
        *round.implications = Implications { thinnings, ..Implications::default() };
    }
    round.implications.of.resize(2 * round.lp.levels.len(), None);
    let fractional = round.lp.fractional().filter(|&variable| round.is_open_binary(variable));
    let mut seeds: Vec<_> = fractional
        .flat_map(|variable| [1, -1].map(|sign| view_of(variable as u32, sign) as u32))
        .collect();
    round.random.shuffle(&mut seeds);
    seeds.iter().try_for_each(|&seed| round.probe(seed as usize, watch))?;
    let until = round.until.max(watch.spent()) + 2_000_000;
    let mut is_used = vec![false; round.implications.of.len()];
    for seed in seeds {
        let Some((rivals, bounds)) = &round.implications.of[seed as usize] else { continue };
        watch.tick(4 * (rivals.len() + bounds.len()))?;
        let cuts: Vec<_> =
            bounds.iter().filter_map(|&implied| round.implied_bound(seed, implied)).collect();
        let mut near: Vec<_> =
            rivals.iter().copied().filter(|&view| round.share(view) > WHOLE).collect();
        near.sort_by(|&a, &b| round.share(a).total_cmp(&round.share(b)));
        cuts.into_iter().for_each(|cut| _ = round.offer(cut));
        // Each rival that violates the pair starts a clique, and so does the first if none does.
        let (share, mut is_first) = (round.share(seed), !is_used[seed as usize]);
        let mut left = near.clone();
        while let Some(second) = left
            .pop()
            .filter(|&own| std::mem::take(&mut is_first) || share + round.share(own) > LEAST_TOTAL)
        {
            let mut clique = vec![seed];
            round.grow(&mut clique, [&near[..], &[second]].concat(), watch)?;
            left.retain(|view| !clique.contains(view));
            if clique.iter().map(|&view| round.share(view)).sum::<f64>() > LEAST_TOTAL {
                clique.iter().for_each(|&view| is_used[view as usize] = true);
                round.offer_clique(clique, watch)?;
            }
        }
        if watch.spent() > until {
            break;
        }
    }
    Ok(())
}
