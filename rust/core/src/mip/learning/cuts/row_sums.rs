//! Roundings of single rows, and of short sums in which wide variables cancel (Marchand and Wolsey, 2001).
//! With variable bounds put in, those include flow covers.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::Round;
use crate::watch::{Stoppable, Watch};

/// The most rows of a sum, beside variable bounds.
const LONGEST_PATH: usize = 6;
/// A row starts a path with this much slack at most, against its length, and joins one with this much.
const FIRST_SLACK: f64 = 0.1;
const LATER_SLACK: f64 = 1e-6;

/// For each wide variable, the active rows of the system that have it.
type Uses = HashMap<u32, Vec<(usize, f64)>, FixedState>;

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    let (mut uses, mut starts) = (Uses::default(), Vec::new());
    for slot in (0..round.activities.len()).filter(|&slot| !round.is_cut(slot)) {
        let (row, mut is_plain) = (round.row(slot), true);
        for &(variable, coefficient) in &row.terms {
            let is_wide = round.is_wide(variable);
            is_plain &= !is_wide && coefficient.abs() == 1;
            if is_wide {
                uses.entry(variable).or_default().push((slot, coefficient as f64));
            }
        }
        watch.tick(4 * row.terms.len())?;
        starts.extend((!is_plain && round.relative_slack(slot) < FIRST_SLACK).then_some(slot));
    }
    round.random.shuffle(&mut starts);
    for slot in starts {
        let mut work = 0;
        for (sign, upper) in round.row(slot).sides() {
            if upper as f64 - sign as f64 * round.activities[slot] <= round.slack(slot) + 1e-6 {
                follow(round, &uses, (slot, sign as f64), &mut work);
            }
        }
        watch.tick(work)?;
        if watch.spent() > round.until {
            break;
        }
    }
    Ok(())
}

impl Round<'_> {
    pub(super) fn is_wide(&self, variable: u32) -> bool {
        let [lower, upper] = self.propagator.trail.root_bounds(variable as usize);
        upper - lower > 1
    }

    fn relative_slack(&self, slot: usize) -> f64 {
        self.slack(slot) / self.lp.pool.rows[self.lp.active[slot] as usize].norm
    }

    /// How far a variable is from its nearer bound.
    fn distance(&self, variable: u32) -> f64 {
        let ([lower, upper], level) = (
            self.propagator.trail.root_bounds(variable as usize),
            self.lp.levels[variable as usize],
        );
        (level - lower as f64).min(upper as f64 - level)
    }

    pub(super) fn is_variable_bound(&self, slot: usize) -> bool {
        matches!(self.row(slot).terms[..], [one, other] if self.is_wide(one.0) != self.is_wide(other.0))
    }
}

/// Adds rows to the first until their sum gives a cut.
fn follow(round: &mut Round, uses: &Uses, first: (usize, f64), work: &mut usize) {
    let (mut path, mut wide) = (vec![first], Vec::<(u32, f64)>::new());
    loop {
        let (slot, multiplier) = path[path.len() - 1];
        let terms = round.row(slot).terms.iter().filter(|term| round.is_wide(term.0));
        wide.extend(terms.map(|&(variable, own)| (variable, multiplier * own as f64)));
        wide.sort_by_key(|term| term.0);
        wide.dedup_by(|later, first| {
            let (is_same, size) = (later.0 == first.0, first.1.abs());
            first.1 += if is_same { later.1 } else { 0.0 };
            first.1 = if first.1.abs() < 1e-9 * size { 0.0 } else { first.1 };
            is_same
        });
        wide.retain(|term| term.1 != 0.0);

        let (mut multipliers, mut furthest) = (path.clone(), None::<(f64, (usize, f64))>);
        for &(variable, weight) in &wide {
            let others =
                uses[&variable].iter().filter(|own| path.iter().all(|used| used.0 != own.0));
            let (bounds, mut distance) = (
                others.clone().filter(|own| round.is_variable_bound(own.0)),
                round.distance(variable),
            );
            let nearest = bounds
                .map(|&(slot, own)| (round.slack(slot) / own.abs(), slot, own))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((slack, slot, own)) = nearest
                && (slack < distance - 1e-6 || (slack < distance + 1e-6 && weight < 0.0))
            {
                multipliers.push((slot, -weight / own));
            }
            *work += 40 + 20 * uses[&variable].len();
            distance /= round.lp.pool.units[variable as usize];
            if distance > furthest.map_or(1e-6, |own| own.0) {
                let tight = others.filter(|own| {
                    !round.is_variable_bound(own.0) && round.relative_slack(own.0) < LATER_SLACK
                });
                let next = tight.min_by_key(|own| round.row(own.0).terms.len());
                furthest = next.map(|&(slot, own)| (distance, (slot, -weight / own))).or(furthest);
            }
        }
        let is_cut = round
            .knapsack(&multipliers, work)
            .is_some_and(|(own, _)| round.offer_rounded(own, None, work));
        match furthest {
            Some((_, next)) if !is_cut && path.len() < LONGEST_PATH => path.push(next),
            _ => return,
        }
    }
}
