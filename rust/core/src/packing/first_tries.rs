//! Short searches of a small dense graph as it is given, for about what reducing it would cost.
//!
//! Russian doll search runs first, until its running time can be estimated, and then the bitset search.
//! A second, longer round goes to the bitset search if its bound is close, and otherwise to the
//! other if that would end within it. Each gets its whole turn, whatever it has overrun before.

use super::bitset::{self, Rest, RussianDolls};
use super::graph::Weighted;
use super::{Goal, gap_in_vertices};
use crate::number::Amount;
use crate::search::{Controller, Frontier, Portfolio, Schedule, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// The first turn is this much work, and so much for each pair of vertices. More ends more graphs here,
/// and delays those that the reductions dissolve.
const FIRST_TURN: usize = 300_000;
const FIRST_TURN_PER_PAIR: usize = 30;
/// The second turn is so many times as long.
const TURN_GROWTH: f64 = 12.0;
/// With a smaller share of the pairs in conflict, reductions do better than the bitset search.
const LEAST_CONFLICTS: f64 = 0.05;
/// A bound is close if it is off by no more vertices than this.
const CLOSE: f64 = 3.0;
/// The share of the first turn that it takes to estimate the Russian doll search, and the turns within
/// which it must then expect to end.
const ESTIMATING_SHARE: f64 = 1.0 / 3.0;
const FIRST_TURNS_TO_END: u64 = 2;

/// Which searches to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tries {
    Both,
    RussianDolls,
    Bitset,
}

pub(super) fn first_turn(pairs: usize) -> u64 {
    (FIRST_TURN + FIRST_TURN_PER_PAIR * pairs) as u64
}

pub(super) fn run<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    tries: Tries,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut tasks = Vec::<Box<dyn Task<_>>>::new();
    if tries != Tries::Bitset && RussianDolls::suit(graph, goal) {
        tasks.push(Box::new(RussianDollTry(None)));
    }
    let is_dense = graph.conflicts(goal) >= LEAST_CONFLICTS && graph.len() <= bitset::MOST_VERTICES;
    let rounds = if tries != Tries::RussianDolls && is_dense {
        tasks.push(Box::new(BitsetTry(None)));
        2
    } else {
        tasks.len()
    };
    let mut given = Given { graph, goal, is_bitset_close: false };
    let schedule =
        Schedule { first_turn: first_turn(graph.len().pow(2)) as f64, growth: TURN_GROWTH };
    let mut portfolio = Portfolio::new(schedule, tasks, &given);
    (0..rounds).try_for_each(|_| portfolio.run_round(&mut given, controller, watch))
}

struct Given<'a, W> {
    graph: &'a Weighted<W>,
    goal: Goal,
    is_bitset_close: bool,
}

struct RussianDollTry<W>(Option<RussianDolls<W>>);

impl<W: Amount> Task<Given<'_, W>> for RussianDollTry<W> {
    fn name(&self) -> &'static str {
        bitset::RUSSIAN_DOLLS
    }

    fn weight(&mut self, given: &Given<W>, _: Turn, _: &Controller) -> f64 {
        if given.is_bitset_close { 0.0 } else { 1.0 }
    }

    fn run(
        &mut self,
        &mut Given { graph, goal, .. }: &mut Given<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (items, work) = (&graph.items, turn.length as u64);
        if let Some(search) = &mut self.0 {
            return search.pursue(items, work, controller, watch);
        }
        let search = self.0.insert(RussianDolls::new(graph, goal, watch)?);
        search.advance(items, (ESTIMATING_SHARE * turn.length) as u64, controller, watch)?;
        search.pursue(items, FIRST_TURNS_TO_END * work, controller, watch)
    }
}

struct BitsetTry<W>(Option<Frontier<Rest<W>>>);

impl<W: Amount> Task<Given<'_, W>> for BitsetTry<W> {
    fn name(&self) -> &'static str {
        bitset::NAME
    }

    fn weight(&mut self, given: &Given<W>, _: Turn, _: &Controller) -> f64 {
        if self.0.is_none() || given.is_bitset_close { 1.0 } else { 0.0 }
    }

    fn run(
        &mut self,
        given: &mut Given<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let search = bitset::Search { graph: given.graph, goal: given.goal, controller };
        let frontier = self.0.get_or_insert_with(|| Frontier::new(Rest::whole(given.graph)));
        frontier.explore_for(&search, turn.length as u64, controller, watch)?;
        let figures = controller.incumbent().zip(controller.figures().bound);
        given.is_bitset_close =
            figures.is_some_and(|(incumbent, bound)| gap_in_vertices(&incumbent, bound) <= CLOSE);
        Ok(())
    }
}
