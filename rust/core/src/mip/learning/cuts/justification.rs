//! The derivations of cuts, for a search that writes a proof.

use super::Round;
use super::aggregation::{Knapsack, Origin};
use crate::mip::learning::certified::{LAST, Line, Log, NO_LINE};

/// A knapsack before it was rounded.
pub struct Rounding {
    pub knapsack: Knapsack,
    pub divisor: i128,
    pub factor: i128,
}

impl Round<'_> {
    /// A mixed-integer rounding is a split cut. Levels that violate it lie beyond the split, where the knapsack
    /// rules them out.
    pub(super) fn justify_rounding(&self, number: u32, rounding: &Rounding) {
        let Some(sink) = &self.propagator.sink else { return };
        let (log, exact) = (&mut *sink.log(), &self.aggregation.exact);
        let &Rounding { ref knapsack, divisor, factor } = rounding;
        let line_of = |slot: u32, is_upper: bool, log: &Log| {
            log.rows[self.lp.active[slot as usize] as usize][usize::from(is_upper)]
        };
        let remainder = (factor * knapsack.capacity).rem_euclid(divisor);
        let items = knapsack
            .items
            .iter()
            .map(|item| (item.origin, (factor * item.weight).rem_euclid(divisor)));
        log.put("pbc ");
        log.at_most(exact.terms.iter().copied(), exact.upper);
        log.suppose();
        log.put("pol -1 ");
        for (origin, rest) in items.clone().filter(|own| own.1 > remainder) {
            match origin {
                Origin::Variable { variable, is_flipped } => {
                    log.view(2 * variable as usize + usize::from(is_flipped));
                    log.times(divisor - rest, false);
                }
                Origin::Slack { slot, is_flipped } => {
                    log.plus(line_of(slot, is_flipped, log), divisor - rest)
                }
            }
        }
        log.say(format_args!("{} d {remainder} * ", divisor - remainder));
        log.plus(LAST, 1);
        for (origin, rest) in items.filter(|own| (1..=remainder).contains(&own.1)) {
            if let Origin::Slack { slot, is_flipped } = origin {
                log.plus(line_of(slot, is_flipped, log), rest);
            }
        }
        for &(slot, multiplier) in &knapsack.equations {
            log.plus(line_of(slot, multiplier > 0, log), factor * multiplier.abs());
        }
        log.end();
        let premise = log.qed();
        self.shorten(number, premise, log);
    }

    /// One item more, at the `heaviest` weight each, would take more than the cover leaves of a side of its row.
    pub(super) fn justify_cover(&self, number: u32, (slot, sign): (usize, i64), heaviest: i128) {
        let Some(sink) = &self.propagator.sink else { return };
        let (log, exact) = (&mut *sink.log(), &self.aggregation.exact);
        let row = log.rows[self.lp.active[slot] as usize][usize::from(sign > 0)];
        let premise =
            log.follows(|log| log.at_most(exact.terms.iter().copied(), exact.upper), row, heaviest);
        self.shorten(number, premise, log);
    }

    /// The pool's row is a coarser form of the exact cut, which the `premise` states.
    fn shorten(&self, number: u32, premise: Line, log: &mut Log) {
        let cut = &self.lp.pool.rows[number as usize].constraint;
        let line = log.follows(|log| log.side(cut, 1), premise, self.aggregation.exact.divisor);
        log.delete([premise]);
        let line = log.for_stage(line);
        log.set_row(number, [NO_LINE, line]);
    }

    /// Each member rules out those before it, and so is added to their clique (Cook, Coullard and Turán, 1987).
    pub(super) fn justify_clique(&self, number: u32, members: &[u32]) {
        let Some(sink) = &self.propagator.sink else { return };
        let (log, mut steps, mut pairs) = (&mut *sink.log(), Vec::new(), Vec::new());
        let low = |&view: &u32| view as usize ^ 1;
        for (count, member) in members.iter().enumerate().skip(1) {
            // Propagation may see a conflict from one side only.
            let is_unseen =
                |other: &&u32| self.implications.rivals(*member).binary_search(other).is_err();
            for other in members[..count].iter().filter(is_unseen) {
                pairs.push(log.propagated(None, [member, other].into_iter().map(low), 1));
            }
            steps.push(log.propagated(Some(low(member)), members[..count].iter().map(low), count));
        }
        log.say(format_args!("pol {} ", steps[0]));
        for (count, &step) in (1..).zip(&steps).skip(1) {
            log.times(count - 1, true);
            log.plus(step, 1);
            log.say(format_args!("{count} d "));
        }
        let line = log.end();
        log.delete(steps.into_iter().chain(pairs));
        let line = log.for_stage(line);
        log.set_row(number, [NO_LINE, line]);
    }
}
