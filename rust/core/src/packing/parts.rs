//! The course of a search for a packing: the reductions, and then the components of what they leave.
//!
//! The components take turns, so that all have a good packing and a bound whenever time runs out.

use fastrand::Rng;

use super::annealing::anneal;
use super::cliques::bound_by_edges;
use super::graph::{LARGE, Weighted};
use super::part::Part;
use super::reduce::{Reducer, Rule};
use crate::number::Amount;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// The rules run in slices of this much work, while they would at their pace leave nothing within
/// this many.
const SLICES: (u64, usize) = (10_000_000, 20);
/// The critical set is tried at once on up to this many vertices, for this much work.
const CRITICAL: (usize, u64) = (100_000, 20_000_000);
/// Reductions that take longer wait until the components have had this many rounds. They then get this
/// many passes over the graph, which only a dense one needs, or one that keeps changing beside a hub.
const LATER: (u32, u64) = (3, 300);

pub(super) fn solve<W: Amount>(
    graph: &Weighted<W>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    controller.visit()?;
    if graph.size() >= LARGE {
        let mut greedy = vec![false; graph.len()];
        anneal(graph, &mut greedy, 0, &mut Rng::with_seed(0), watch)?;
        graph.offer(&greedy, &mut controller.reporter());
        controller.bound_rest(bound_by_edges(graph, watch)?);
    }
    let mut reducer = Reducer::new(graph);
    if !reduce_quickly(&mut reducer, watch)? {
        Parts::new(&reducer, controller, watch)?.take_turns(LATER.0, watch)?;
        if controller.is_complete() {
            return Ok(());
        }
        let work = LATER.1 * graph.size() as u64;
        watch.within(work, |watch| reducer.apply(&Rule::ALL, watch))?;
        if reducer.take_critical_set(watch)? {
            watch.within(work, |watch| reducer.apply(&Rule::ALL, watch))?;
        }
    }
    Parts::new(&reducer, controller, watch)?.take_turns(u32::MAX, watch)
}

/// Returns whether no reduction is left.
fn reduce_quickly<W: Amount>(reducer: &mut Reducer<W>, watch: &mut Watch) -> Stoppable<bool> {
    loop {
        let before = reducer.left();
        if watch.within(SLICES.0, |watch| reducer.apply(&Rule::ALL, watch))?.is_none() {
            if (before - reducer.left()) * SLICES.1 < reducer.left() {
                return Ok(false);
            }
        } else if reducer.left() > CRITICAL.0 {
            return Ok(false);
        } else {
            match watch.within(CRITICAL.1, |watch| reducer.take_critical_set(watch))? {
                Some(true) => (),
                taken => return Ok(taken.is_some()),
            }
        }
    }
}

struct Parts<'a, W> {
    reducer: &'a Reducer<'a, W>,
    controller: &'a Controller,
    parts: Vec<Part<W>>,
    /// The sums over the parts, with the offset.
    value: Value,
    bound: Value,
}

impl<'a, W: Amount> Parts<'a, W> {
    fn new(
        reducer: &'a Reducer<W>,
        controller: &'a Controller,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let mut components = reducer.kernel(watch)?.components(watch)?;
        components.sort_by_key(Weighted::size);
        let (value, seed) = (reducer.offset.into(), controller.options().seed);
        let parts: Vec<_> = components.into_iter().map(|graph| Part::new(graph, seed)).collect();
        let bound = value + parts.iter().map(|part| part.bound).sum::<Value>();
        Ok(Self { reducer, controller, parts, value, bound })
    }

    fn take_turns(&mut self, rounds: u32, watch: &mut Watch) -> Stoppable<()> {
        let stop = self.try_turns(rounds, watch);
        self.report();
        stop
    }

    fn try_turns(&mut self, rounds: u32, watch: &mut Watch) -> Stoppable<()> {
        let (mut open, mut reporter) =
            (Vec::from_iter(0..self.parts.len()), self.controller.reporter());
        let (mut report_at, mut round) = (watch.spent(), 0);
        while !open.is_empty() && round < rounds {
            for &at in &open {
                while !self.parts[at].is_solved() && self.parts[at].round() == round {
                    let part = &mut self.parts[at];
                    let (value, bound) = (self.value - part.value(), self.bound - part.bound);
                    let cutoff = reporter.cutoff().max(-1);
                    let stop = part.step(cutoff - bound, self.controller, watch);
                    (self.value, self.bound) = (value + part.value(), bound + part.bound);
                    stop?;
                    if watch.spent() >= report_at || self.bound <= cutoff {
                        self.report();
                        report_at = watch.spent() + self.reducer.size() as u64;
                        if self.controller.is_complete() {
                            return Ok(());
                        }
                    }
                }
            }
            open.retain(|&at| !self.parts[at].is_solved());
            round += 1;
        }
        Ok(())
    }

    fn report(&self) {
        let items = || self.reducer.lift(self.parts.iter().flat_map(Part::items));
        self.controller.reporter().offer(self.value, items);
        self.controller.bound_rest(self.bound);
    }
}
