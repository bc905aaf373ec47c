//! Conflict analysis to the first unique implication point (Zhang and others, 2001), on bounds, with
//! recursive minimisation (Sörensson and Biere, 2009).
//!
//! Each change on the trail is needed only as far as some literal of the conflict asks, which leaves its
//! reason more slack to drop literals with.

use std::cmp::Reverse;

use super::{Literal, Propagator, Reason, VISIT_WORK};

const UNNEEDED: i64 = i64::MIN;
/// Minimisation follows reasons so deep at most.
const DEEPEST: usize = 30;
/// The work of marking one literal.
const MARK_WORK: usize = 15;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Verdict {
    #[default]
    Unknown,
    Implied,
    Independent,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// For each change: the bound that the conflict needs of it, and whether the others imply it.
    needed: Vec<i64>,
    verdicts: Vec<Verdict>,
    /// The changes for which either is set.
    marked: Vec<usize>,
    /// The bounds that a sum has above the root's, with their coefficients.
    pub raised: Vec<(Literal, i64)>,
    reasons: Vec<Literal>,
    /// Whether the clause has a literal of each depth.
    has_depth: Vec<bool>,
}

impl Propagator {
    /// States a contradiction: these true bounds times their coefficients are `excess` more than it takes.
    pub fn contradict(&mut self, raised: impl Iterator<Item = (Literal, i64)>, excess: i64) {
        self.analysis.raised.clear();
        self.analysis.raised.extend(raised);
        let mut conflict = std::mem::take(&mut self.conflict);
        conflict.clear();
        self.weaken_raised(excess, &mut conflict);
        self.conflict = conflict;
    }

    /// States that the decisions cannot all hold.
    pub fn contradict_path(&mut self) {
        self.conflict = (0..self.depth()).map(|depth| self.trail.decision(depth)).collect();
    }

    /// Adds the raised bounds to `reason`, lowered by `excess` in all. Those that the conflict has cost nothing.
    pub(super) fn weaken_raised(&mut self, mut excess: i64, reason: &mut Vec<Literal>) {
        debug_assert!(excess >= 0);
        let (Analysis { raised, needed, .. }, trail) = (&self.analysis, &self.trail);
        for &(literal, size) in raised {
            let (view, bound) = (literal.view(), literal.bound());
            let is_known = || {
                trail
                    .cause(literal)
                    .and_then(|place| needed.get(place))
                    .is_some_and(|&own| own >= bound)
            };
            if size > excess || is_known() {
                reason.push(literal);
                continue;
            }
            let rise = bound - trail.roots[view];
            let fall = if size * rise <= excess { rise } else { excess / size };
            excess -= size * fall;
            reason.extend((fall < rise).then(|| Literal::new(view, bound - fall)));
        }
    }

    /// Adds literals from before the change at `place`, which imply that it reaches `bound`.
    fn explain(&mut self, place: usize, bound: i64, reason: &mut Vec<Literal>) {
        let change = self.trail.changes[place];
        let view = change.literal.view();
        match change.reason {
            Reason::Clique(other) => reason.push(Literal::of_binary(other as usize)),
            Reason::Clause(clause) => {
                let others = self.clauses.of(clause).iter().filter(|own| own.view() != view);
                reason.extend(others.map(|&literal| !literal));
            }
            Reason::Inequality(number) => {
                self.explain_inequality(number, Some(Literal::new(view, bound)), place, reason);
            }
            Reason::Path | Reason::Decision => {
                reason.extend((0..change.depth as usize).map(|depth| self.trail.decision(depth)));
            }
        }
    }

    /// Marks the change behind a literal. Returns its place, if it was not marked yet.
    #[inline]
    fn need(&mut self, literal: Literal) -> Option<usize> {
        let place = self.trail.cause(literal)?;
        let needed = &mut self.analysis.needed[place];
        let is_new = std::mem::replace(needed, literal.bound().max(*needed)) == UNNEEDED;
        is_new.then(|| {
            self.analysis.marked.push(place);
            self.activities.bump(literal.variable(), 1.0);
            place
        })
    }

    /// Turns the last contradiction into a clause, goes back to the depth at which that implies a bound, and
    /// sets it. A clause of more than `longest` literals only undoes the last decision that it has.
    /// Returns its glue, if it is kept.
    pub fn learn(&mut self, longest: usize) -> Option<u32> {
        let (mut reasons, len) = (std::mem::take(&mut self.conflict), self.trail.changes.len());
        let causes = reasons.iter().filter_map(|&literal| self.trail.cause(literal));
        let Some(mut place) = causes.max() else {
            self.backtrack(0);
            self.is_refuted = true;
            return Some(0);
        };
        self.analysis.needed.resize(len.max(self.analysis.needed.len()), UNNEEDED);
        self.analysis.verdicts.resize(self.analysis.needed.len(), Verdict::Unknown);
        let mut open = 0;
        let start = self.trail.decisions[self.trail.changes[place].depth as usize - 1] as usize;
        loop {
            self.work += MARK_WORK * reasons.len();
            open += reasons
                .drain(..)
                .filter_map(|literal| self.need(literal))
                .filter(|&own| own >= start)
                .count();
            while self.analysis.needed[place] == UNNEEDED {
                place -= 1;
            }
            if open == 1 {
                break;
            }
            if let Reason::Clause(clause) = self.trail.changes[place].reason {
                self.clauses.note_use(clause);
            }
            let bound = std::mem::replace(&mut self.analysis.needed[place], UNNEEDED);
            self.explain(place, bound, &mut reasons);
            open -= 1;
        }
        self.activities.decay();
        let (glue, depth) = self.write_clause(place, longest, &mut reasons);
        let is_kept = reasons.len() <= longest.max(1);
        self.backtrack(if is_kept { depth } else { self.trail.changes[place].depth as usize - 1 });
        let clause = (is_kept && reasons.len() > 1).then(|| self.clauses.add(&reasons, glue));
        match clause {
            Some(clause) => self.trail.push(reasons[0], Reason::Clause(clause)),
            None => self.conclude(reasons[0]),
        }
        if let Some(sink) = &self.sink {
            sink.log().learn(&reasons, clause, self.depth());
        }
        self.conflict = reasons;
        is_kept.then_some(glue)
    }

    /// Sets `clause` to the negations of what is needed, latest first, which is the change at `last`. Returns
    /// its glue, and the depth of its second literal.
    fn write_clause(
        &mut self,
        last: usize,
        longest: usize,
        clause: &mut Vec<Literal>,
    ) -> (u32, usize) {
        let Analysis { needed, marked, has_depth, .. } = &mut self.analysis;
        let mut places: Vec<_> =
            marked.iter().copied().filter(|&own| needed[own] != UNNEEDED).collect();
        places.sort_unstable_by_key(|&place| Reverse(place));
        places.dedup();
        has_depth.clear();
        has_depth.resize(self.trail.depth() + 1, false);
        places.iter().for_each(|&place| has_depth[self.trail.changes[place].depth as usize] = true);
        if places.len() / 4 <= longest {
            places.retain(|&place| {
                place == last || !self.is_implied(place, self.analysis.needed[place], 0)
            });
        }
        // A later bound of a view makes its earlier ones needless.
        for &place in &places {
            let change = &self.trail.changes[place];
            let mut previous = change.previous as usize;
            while let Some(earlier) = self.trail.changes.get(previous) {
                (self.analysis.needed[previous], previous) = (UNNEEDED, earlier.previous as usize);
            }
        }
        places.retain(|&place| self.analysis.needed[place] != UNNEEDED);
        let literal = |&place: &usize| {
            !Literal::new(self.trail.changes[place].literal.view(), self.analysis.needed[place])
        };
        clause.extend(places.iter().map(literal));
        self.forget_marks();
        let depth = |place: &usize| self.trail.changes[*place].depth as usize;
        let glue = places.chunk_by(|a, b| depth(a) == depth(b)).count() as u32;
        (glue, places.get(1).map_or(0, depth))
    }

    fn forget_marks(&mut self) {
        let Analysis { needed, verdicts, marked, .. } = &mut self.analysis;
        marked
            .drain(..)
            .for_each(|place| (needed[place], verdicts[place]) = (UNNEEDED, Verdict::Unknown));
    }

    /// Whether earlier literals of the clause imply that the change at `place` reaches `bound`.
    fn is_implied(&mut self, place: usize, bound: i64, steps: usize) -> bool {
        let change = self.trail.changes[place];
        if matches!(change.reason, Reason::Decision | Reason::Path)
            || steps > DEEPEST
            || !self.analysis.has_depth[change.depth as usize]
        {
            return false;
        }
        let mut reasons = std::mem::take(&mut self.analysis.reasons);
        let start = reasons.len();
        self.explain(place, bound, &mut reasons);
        let end = reasons.len();
        self.work += VISIT_WORK * (4 + end - start);
        self.analysis.reasons = reasons;
        let is_implied = (start..end).all(|at| {
            let literal = self.analysis.reasons[at];
            let Some(cause) = self.trail.cause(literal) else { return true };
            if self.analysis.needed[cause] >= literal.bound() {
                return true;
            } else if self.analysis.verdicts[cause] == Verdict::Unknown {
                let is_implied =
                    self.is_implied(cause, self.trail.changes[cause].literal.bound(), steps + 1);
                self.analysis.verdicts[cause] =
                    if is_implied { Verdict::Implied } else { Verdict::Independent };
                self.analysis.marked.push(cause);
            }
            self.analysis.verdicts[cause] == Verdict::Implied
        });
        self.analysis.reasons.truncate(start);
        is_implied
    }
}
