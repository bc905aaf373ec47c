//! Activity-based bound tightening: each inequality keeps its slack, and no term may use more than that.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::{Literal, Propagator, Reason, VISIT_WORK, View};

/// Rows that feed each other can raise a wide variable a unit at a time. So one view rises by small steps
/// only so many times after a decision, and otherwise by one in so many of its range.
const SMALL_STEPS: u32 = 8;
const LARGE_STEP_ONE_IN: i64 = 16;

/// Views times positive coefficients, which come to `upper` at most.
#[derive(Clone, Debug, Default)]
pub struct Inequality {
    pub terms: Vec<(u32, i64)>,
    pub upper: i64,
}

#[derive(Clone, Copy, Debug)]
struct Slack {
    left: i64,
    /// The most that one term can use. With that much left, nothing follows.
    widest: i64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Inequalities {
    /// Their terms are in falling order of what they could use at first, which `spans` has.
    all: Vec<Inequality>,
    spans: Vec<Vec<i64>>,
    slacks: Vec<Slack>,
    /// For each view, the inequalities that have it, and its coefficients.
    uses: Vec<Vec<(u32, i64)>>,
    due: VecDeque<u32>,
    is_due: Vec<bool>,
    /// Those that were tightened under decisions, and so are due after each backtrack.
    tightened: Vec<u32>,
    /// The small steps of each view, and the depth and place of the decision that they followed.
    steps: Vec<(u32, u64)>,
    epoch: u64,
}

impl Inequalities {
    pub fn new(variables: usize) -> Self {
        Self {
            uses: vec![Vec::new(); 2 * variables],
            steps: vec![(0, 0); 2 * variables],
            ..Self::default()
        }
    }

    #[inline]
    fn make_due(&mut self, number: u32) {
        if !std::mem::replace(&mut self.is_due[number as usize], true) {
            self.due.push_back(number);
        }
    }

    pub fn next_due(&mut self) -> Option<u32> {
        let next = self.due.pop_front().inspect(|&number| self.is_due[number as usize] = false);
        self.epoch += u64::from(next.is_none());
        next
    }

    pub fn forget_due(&mut self, is_root: bool) {
        while self.next_due().is_some() {}
        (0..self.tightened.len()).for_each(|at| self.make_due(self.tightened[at]));
        if is_root {
            self.tightened.clear();
        }
    }

    /// Whether a view may take one more small step.
    fn may_creep(&mut self, view: View) -> bool {
        let (steps, epoch) = &mut self.steps[view];
        (*steps, *epoch) = (if *epoch == self.epoch { *steps + 1 } else { 0 }, self.epoch);
        *steps < SMALL_STEPS
    }
}

impl Propagator {
    /// There must be no decision. Returns its number.
    pub fn add_inequality(&mut self, mut inequality: Inequality) -> u32 {
        let Self { trail, inequalities: own, .. } = self;
        let (number, span) =
            (own.all.len() as u32, |term: &(u32, i64)| term.1 * trail.range(term.0 as usize));
        inequality.terms.sort_by_key(|term| Reverse(span(term)));
        let used = inequality.terms.iter().map(|&(view, size)| size * trail.lowers[view as usize]);
        let mut left = inequality.upper - used.sum::<i64>();
        inequality
            .terms
            .iter()
            .for_each(|&(view, size)| own.uses[view as usize].push((number, size)));
        // The changes that are still to be propagated will be taken off again.
        for change in &trail.changes[self.head..] {
            let last = own.uses[change.literal.view()].last().filter(|last| last.0 == number);
            left += last.map_or(0, |last| last.1 * (change.literal.bound() - change.before));
        }
        own.slacks.push(Slack { left, widest: inequality.terms.first().map_or(0, span) });
        own.spans.push(inequality.terms.iter().map(span).collect());
        own.all.push(inequality);
        own.is_due.push(false);
        own.make_due(number);
        number
    }

    /// Lowers the upper bound of an inequality, if `upper` is lower.
    pub fn tighten(&mut self, number: u32, upper: i64) {
        let own = &mut self.inequalities;
        let fall = own.all[number as usize].upper - upper;
        if fall > 0 {
            own.all[number as usize].upper = upper;
            own.slacks[number as usize].left -= fall;
            own.make_due(number);
            if self.trail.depth() > 0 && !own.tightened.contains(&number) {
                own.tightened.push(number);
            }
        }
    }

    #[inline]
    pub(super) fn use_slacks(&mut self, view: View, rise: i64) {
        let Inequalities { uses, slacks, due, is_due, .. } = &mut self.inequalities;
        self.work += VISIT_WORK * uses[view].len();
        for &(number, size) in &uses[view] {
            let slack = &mut slacks[number as usize];
            slack.left -= size * rise;
            if slack.left < slack.widest && !std::mem::replace(&mut is_due[number as usize], true) {
                due.push_back(number);
            }
        }
    }

    #[inline]
    pub(super) fn restore_slacks(&mut self, view: View, rise: i64) {
        let Inequalities { uses, slacks, .. } = &mut self.inequalities;
        uses[view].iter().for_each(|&(number, size)| slacks[number as usize].left += size * rise);
    }

    pub(super) fn propagate_inequality(&mut self, number: u32) -> bool {
        let (left, at) = (self.inequalities.slacks[number as usize].left, number as usize);
        if left < 0 {
            let mut conflict = std::mem::take(&mut self.conflict);
            conflict.clear();
            self.explain_inequality(number, None, self.trail.changes.len(), &mut conflict);
            self.conflict = conflict;
            return false;
        }
        let wide = self.inequalities.spans[at].partition_point(|&span| span > left);
        self.work += VISIT_WORK * (4 + wide);
        for place in 0..wide {
            let (view, size) = self.inequalities.all[at].terms[place];
            let (view, range) = (view as usize, self.trail.range(view as usize));
            if size * range > left {
                let room = if size > left { 0 } else { left / size };
                if LARGE_STEP_ONE_IN * (range - room) >= range || self.inequalities.may_creep(view)
                {
                    let literal = Literal::new(view ^ 1, -(self.trail.lowers[view] + room));
                    self.trail.push(literal, Reason::Inequality(number));
                }
            }
        }
        true
    }

    /// Adds literals from before `place` under which an inequality implies `literal`, or cannot be met.
    pub(super) fn explain_inequality(
        &mut self,
        number: u32,
        literal: Option<Literal>,
        place: usize,
        reason: &mut Vec<Literal>,
    ) {
        let (inequality, trail) = (&self.inequalities.all[number as usize], &self.trail);
        let (opposite, raised) = (literal.map(|own| !own), &mut self.analysis.raised);
        let mut excess = -inequality.upper - 1;
        raised.clear();
        for &(view, size) in inequality.terms.iter().rev() {
            let view = view as usize;
            if let Some(opposite) = opposite.filter(|own| own.view() == view) {
                excess += size * opposite.bound();
                continue;
            }
            let lower = trail.lower_before(view, place);
            excess += size * lower;
            if lower > trail.roots[view] {
                raised.push((Literal::new(view, lower), size));
            }
        }
        self.work += 2 * VISIT_WORK * inequality.terms.len();
        self.weaken_raised(excess, reason);
    }
}
