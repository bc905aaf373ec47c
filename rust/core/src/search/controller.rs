//! The state of one search that all its threads share.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::history::{History, Moment};
use super::{Statistics, Tally, Translation, Value};
use crate::number::Lexicographic;
use crate::watch::{Stop, Stoppable};

/// Sums of rounded values that differ by less than 2 to minus this power of themselves tie.
const TIE_BITS: u32 = 42;

/// What a search is asked for. Its deadline is the [`Watch`](crate::watch::Watch)'s.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The most nodes to visit.
    pub node_limit: Option<u64>,
    /// The relative gap at which a subproblem is not worth searching.
    pub gap: f64,
    /// The most threads to use. With one, a search is deterministic.
    pub threads: usize,
    /// How many of the best solutions to find.
    pub keep: usize,
    /// Solutions count as one unless they differ in an item below this.
    pub distinct_items: u32,
    /// For methods that draw random numbers.
    pub seed: u64,
    /// Whether the values are rounded floats, whose last digits are not worth a search.
    pub is_rounded: bool,
    /// What the values stand for, which is what the gap is measured in.
    pub lexicographic: Lexicographic,
}

impl Default for Options {
    fn default() -> Self {
        let (is_rounded, lexicographic) = Default::default();
        let (node_limit, distinct_items) = (None, u32::MAX);
        Self {
            node_limit,
            gap: 0.0,
            threads: 1,
            keep: 1,
            distinct_items,
            seed: 0,
            is_rounded,
            lexicographic,
        }
    }
}

impl Options {
    /// The greatest value that ties with `value`.
    fn tying(&self, value: Value) -> Value {
        value + if self.is_rounded { value.abs() >> TIE_BITS } else { 0 }
    }
}

/// A feasible solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    /// What it is worth.
    pub value: Value,
    /// Its items, in rising order.
    pub items: Vec<u32>,
}

impl Solution {
    fn is_like(&self, other: &Self, options: &Options) -> bool {
        let is_distinct = |item: &&u32| **item < options.distinct_items;
        self.items.iter().take_while(is_distinct).eq(other.items.iter().take_while(is_distinct))
    }
}

/// How a search stands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// Nodes visited.
    pub nodes: u64,
    /// Nodes visited when the best solution was found.
    pub nodes_to_best: u64,
    /// How many solutions were better than all before them.
    pub improvements: u64,
    /// The best solution's value.
    pub value: Option<Value>,
    /// What no solution exceeds.
    pub bound: Option<Value>,
    /// That bound after the first node.
    pub first_bound: Option<Value>,
}

/// How a search ended.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The best solutions, best first.
    pub solutions: Vec<Solution>,
    /// The last figures.
    pub figures: Figures,
    /// Why some of the search was left undone, if it was.
    pub stop: Option<Stop>,
    /// Each change of the value or the bound, if they were [recorded](Controller::with_history).
    pub history: Vec<Moment>,
    /// What each technique has done.
    pub techniques: Vec<(&'static str, Tally)>,
}

#[derive(Debug, Default)]
struct Record {
    solutions: Vec<Solution>,
    figures: Figures,
    stop: Option<Stop>,
    history: Option<History>,
}

#[derive(Debug, Default)]
struct Shared {
    /// Those of [other](Controller::for_other) searches count too. There were so many when this one began.
    nodes: Arc<AtomicU64>,
    earlier_nodes: u64,
    /// Counts the changes of the solutions, so that a thread needs no lock to see that none came.
    changes: AtomicU64,
    halted: AtomicBool,
    record: Mutex<Record>,
}

/// Keeps the best solutions and the bound, and enforces the limits.
///
/// Its methods speak in the terms of its own search. Its fields are in those of the posed problem.
#[derive(Debug)]
pub struct Controller {
    options: Options,
    shared: Arc<Shared>,
    /// A bound on what this search has left unexplored, and on what it does not cover.
    rest: Arc<Mutex<Option<Value>>>,
    outside: Value,
    /// Solutions up to this value are of no use.
    least: Value,
    translation: Arc<Translation>,
    statistics: Statistics,
    /// When the outermost search began.
    pub(super) born: Instant,
    /// Whether the further threads are [alongside](Self::alongside) a guest, so that its host's must rest.
    pub(super) is_lent: Arc<AtomicBool>,
}

impl Controller {
    /// For a search that has not begun.
    pub fn new(options: Options) -> Self {
        Self {
            options,
            shared: Arc::default(),
            rest: Arc::default(),
            outside: Value::MIN,
            least: Value::MIN,
            translation: Arc::default(),
            statistics: Statistics::default(),
            born: Instant::now(),
            is_lent: Arc::default(),
        }
    }

    /// Records the best value and the bound from now on.
    pub fn with_history(self) -> Self {
        self.record().history = Some(History::new());
        self
    }

    /// Takes its switches from `statistics`, and counts there.
    pub fn with_statistics(self, statistics: Statistics) -> Self {
        Self { statistics, ..self }
    }

    /// For a search of some of the solutions, beside which none exceeds `outside`. It shares the
    /// solutions and the limits.
    pub fn for_part(&self, outside: Value) -> Self {
        Self {
            options: self.options,
            shared: self.shared.clone(),
            rest: Arc::default(),
            outside: self.translation.outward(outside).max(self.outside),
            least: self.least,
            translation: self.translation.clone(),
            statistics: self.statistics.clone(),
            born: self.born,
            is_lent: self.is_lent.clone(),
        }
    }

    /// For a search of the same solutions in other terms, which takes the place of this one's.
    pub fn translated(&self, translation: Translation) -> Self {
        let (rest, translation) = (self.rest.clone(), self.translation.after(translation).into());
        Self { rest, translation, ..self.for_part(Value::MIN) }
    }

    /// For a search of the best solution of another problem, with solutions of its own. Its nodes
    /// count as this one's.
    pub fn for_other(&self, gap: f64) -> Self {
        let keeps_ratios =
            self.options.lexicographic.keeps_ratios() && self.translation.offset == 0;
        let (gap, lexicographic) = (if keeps_ratios { gap } else { 0.0 }, Lexicographic::default());
        let options = Options { gap, lexicographic, keep: 1, ..self.options };
        let shared = Shared {
            nodes: self.shared.nodes.clone(),
            earlier_nodes: self.nodes(),
            ..Shared::default()
        };
        Self {
            shared: shared.into(),
            born: self.born,
            is_lent: self.is_lent.clone(),
            statistics: self.statistics.clone(),
            ..Self::new(options)
        }
    }

    /// For a heuristic's search of a small problem, on one thread. It keeps the switches, and all that
    /// it does counts as the heuristic's.
    pub fn for_heuristic(&self, seed: u64) -> Self {
        Self::new(Options { seed, ..Options::default() }).with_statistics(self.statistics.apart())
    }

    /// For a search that only wants solutions above `least`.
    pub fn above(self, least: Value) -> Self {
        Self { least: self.translation.outward(least).max(self.least), ..self }
    }

    /// What the search is asked for.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The switches and the tallies of the techniques.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// A handle for one thread.
    pub fn reporter(&self) -> Reporter<'_> {
        self.reporter_above(Value::MIN)
    }

    /// A handle whose cutoff is `aspiration` at least.
    pub(super) fn reporter_above(&self, aspiration: Value) -> Reporter<'_> {
        let least = self.translation.inward(self.least);
        Reporter { controller: self, seen: 0, last: least, tying: least, aspiration }
    }

    /// The number of nodes so far.
    pub fn nodes(&self) -> u64 {
        self.shared.nodes.load(Relaxed)
    }

    /// The number of nodes that the limit still allows.
    pub fn nodes_left(&self) -> u64 {
        self.options.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(self.nodes()))
    }

    /// Runs a `stretch` that counts its own nodes, and tells it how many it may have. Under a limit, these are set
    /// aside meanwhile, so that no other thread takes them.
    pub fn with_nodes<T>(&self, stretch: impl FnOnce(u64) -> (T, u64)) -> T {
        let (nodes, share) = (&self.shared.nodes, |left: u64| left / self.options.threads as u64);
        let reserved = self.options.node_limit.map(|limit| {
            let before = nodes
                .fetch_update(Relaxed, Relaxed, |own| Some(own + share(limit.saturating_sub(own))));
            share(limit.saturating_sub(before.unwrap_or(limit)))
        });
        let (result, used) = stretch(reserved.unwrap_or(u64::MAX));
        nodes.fetch_add(used.wrapping_sub(reserved.unwrap_or(0)), Relaxed);
        result
    }

    /// Counts nodes that were not [visited](Self::visit) one by one.
    pub fn add_nodes(&self, nodes: u64) {
        self.shared.nodes.fetch_add(nodes, Relaxed);
    }

    /// The best solution so far.
    pub fn incumbent(&self) -> Option<Solution> {
        let Solution { value, items } = self.record().solutions.first().cloned()?;
        let items =
            if self.translation.flipped.is_empty() { items } else { self.translation.flip(items) };
        Some(Solution { value: self.translation.inward(value), items })
    }

    /// Whether there is one.
    pub fn has_incumbent(&self) -> bool {
        self.record().figures.value.is_some()
    }

    /// Takes the incumbent and the bound of a search that was run [for this
    /// one](Self::for_other), on the same problem.
    pub fn take_over(&self, other: &Self) {
        other
            .incumbent()
            .into_iter()
            .for_each(|found| self.reporter().offer(found.value, || found.items));
        other.own_bound().into_iter().for_each(|bound| self.bound_rest(bound));
    }

    /// Tells the `whole` search what this one, [for a part](Self::for_part) of it, has proved.
    pub fn pass_bound_to(&self, whole: &Self) {
        if let Some(rest) = *lock(&self.rest) {
            whole.bound_rest(whole.translation.inward(rest.max(self.outside)));
        }
    }

    /// Whether the bounds leave this search nothing worth looking at.
    pub fn is_complete(&self) -> bool {
        let (rest, mut reporter) = (self.own_bound(), self.reporter());
        let whole = self.record().figures.bound.map(|own| self.translation.inward(own));
        let bounds = [rest, whole].into_iter().flatten();
        bounds
            .min()
            .is_some_and(|bound| bound <= reporter.cutoff() || reporter.is_within_gap(bound))
    }

    /// What this search itself has proved about the solutions that it has not seen.
    pub fn own_bound(&self) -> Option<Value> {
        lock(&self.rest).map(|own| self.translation.inward(own))
    }

    /// Counts a node, unless the search must stop.
    pub fn visit(&self) -> Stoppable<()> {
        self.check()?;
        let limit = self.options.node_limit.unwrap_or(u64::MAX);
        let counted = self
            .shared
            .nodes
            .fetch_update(Relaxed, Relaxed, |nodes| (nodes < limit).then(|| nodes + 1));
        counted.map(|_| ()).map_err(|_| Stop::NodeLimit)
    }

    /// Fails once any thread has halted the search.
    pub fn check(&self) -> Stoppable<()> {
        if self.shared.halted.load(Relaxed) {
            self.record().stop.map_or(Ok(()), Err)
        } else {
            Ok(())
        }
    }

    /// What [`halt`](Self::halt) sets.
    pub(super) fn halt_flag(&self) -> &AtomicBool {
        &self.shared.halted
    }

    /// Tells all threads to stop. The first reason stands, except that Ctrl-C is never lost.
    pub fn halt(&self, stop: Stop) {
        let mut record = self.record();
        if record.stop.is_none() || stop == Stop::Interrupt {
            record.stop = Some(stop);
        }
        self.shared.halted.store(true, Relaxed);
    }

    /// Records that nothing which is still unexplored exceeds `bound`.
    pub fn bound_rest(&self, bound: Value) {
        let (bound, mut rest) = (self.translation.outward(bound), lock(&self.rest));
        *rest = Some(rest.map_or(bound, |old| old.min(bound)));
        let (bound, Record { figures, history, .. }) =
            (bound.max(self.outside), &mut *self.record());
        figures.bound = Some(figures.bound.map_or(bound, |old| old.min(bound)));
        history.iter_mut().for_each(|history| history.note(figures.value, figures.bound));
        if self.nodes() > self.shared.earlier_nodes {
            figures.first_bound.get_or_insert(bound.max(figures.value.unwrap_or(bound)));
        }
    }

    /// How the search stands now.
    pub fn figures(&self) -> Figures {
        let figures = self.record().figures;
        let with_best = |rest| figures.value.filter(|&best| rest <= self.options.tying(best));
        let bound = figures.bound.map(|rest| with_best(rest).unwrap_or(rest));
        let [value, bound, first_bound] = [figures.value, bound, figures.first_bound]
            .map(|own| own.map(|own| self.translation.inward(own)));
        Figures { nodes: self.shared.nodes.load(Relaxed), value, bound, first_bound, ..figures }
    }

    /// Ends the search. What was left unexplored only counts if it could still matter.
    pub fn finish(self) -> Outcome {
        let (figures, cutoff) = (self.figures(), self.reporter().cutoff());
        let record = std::mem::take(&mut *self.record());
        let is_complete = record.figures.bound.is_some_and(|rest| rest <= cutoff);
        let stop = match record.stop {
            Some(Stop::Interrupt) => record.stop,
            _ if is_complete => None,
            stop => stop.or(Some(Stop::Gap)),
        };
        let history = record.history.map_or_else(Vec::new, |history| history.moments);
        Outcome {
            solutions: record.solutions,
            figures,
            stop,
            history,
            techniques: self.statistics.tallies(),
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        lock(&self.shared.record)
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One thread's view of the best solutions.
#[derive(Debug)]
pub struct Reporter<'a> {
    controller: &'a Controller,
    seen: u64,
    /// The value of the last solution that is kept, once there are enough.
    last: Value,
    /// The greatest value that ties with it.
    tying: Value,
    aspiration: Value,
}

impl Reporter<'_> {
    /// Whether only the best solution is wanted, so that rules may discard runners-up.
    pub fn wants_only_best(&self) -> bool {
        self.controller.options.keep == 1
    }

    /// The value that a subproblem must exceed to be searched.
    pub fn cutoff(&mut self) -> Value {
        self.last();
        self.tying.max(self.aspiration)
    }

    /// For a search of one subproblem, in the middle of this thread's own.
    pub fn for_subproblem(&mut self) -> Controller {
        let outside = self.controller.figures().bound.unwrap_or(Value::MAX);
        let own = self.controller.for_part(outside).above(self.cutoff());
        Controller { options: Options { threads: 1, gap: 0.0, ..own.options }, ..own }
    }

    /// Whether a solution of this value would be among the best.
    pub fn would_keep(&mut self, value: Value) -> bool {
        value > self.last()
    }

    fn last(&mut self) -> Value {
        let changes = self.controller.shared.changes.load(Relaxed);
        if std::mem::replace(&mut self.seen, changes) != changes {
            let Controller { options, least, translation, .. } = self.controller;
            let last =
                self.controller.record().solutions.get(options.keep - 1).map(|own| own.value);
            [self.last, self.tying] = [last, last.map(|last| options.tying(last))]
                .map(|own| translation.inward(own.map_or(*least, |own| own.max(*least))));
        }
        self.last
    }

    /// Whether `bound` is so close to the cutoff that the gap allows leaving its subproblem.
    pub fn is_within_gap(&mut self, bound: Value) -> bool {
        let (cutoff, Options { gap, lexicographic, .. }) = (self.last(), &self.controller.options);
        *gap > 0.0 && cutoff != Value::MIN && {
            let [bound, cutoff] = [bound, cutoff]
                .map(|own| lexicographic.restore(self.controller.translation.outward(own)));
            bound.saturating_sub(cutoff) as f64
                <= gap * (bound as f64).abs().max(cutoff.abs() as f64)
        }
    }

    /// Offers a feasible solution. Its `items`, in any order, are only asked for if it is of use.
    pub fn offer(&mut self, value: Value, items: impl FnOnce() -> Vec<u32>) {
        if !self.would_keep(value) {
            return;
        }
        let Controller { translation, options, .. } = self.controller;
        let value = translation.outward(value);
        let found = Solution { value, items: translation.flip(items()) };
        let Record { solutions, figures, history, .. } = &mut *self.controller.record();
        let place = solutions.partition_point(|other| other.value >= value);
        if options.distinct_items == u32::MAX {
            if solutions[..place].iter().rev().take_while(|s| s.value == value).any(|s| *s == found)
            {
                return;
            }
        } else if let Some(twin) = solutions.iter().position(|own| own.is_like(&found, options)) {
            if twin < place {
                return;
            }
            solutions.remove(twin);
        }
        solutions.insert(place, found);
        solutions.truncate(self.controller.options.keep);
        if place == 0 {
            figures.value = Some(value);
            figures.nodes_to_best = self.controller.shared.nodes.load(Relaxed);
            figures.improvements += 1;
            history.iter_mut().for_each(|history| history.note(figures.value, figures.bound));
        }
        self.controller.shared.changes.fetch_add(1, Relaxed);
    }
}
