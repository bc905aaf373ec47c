//! Which way a graph takes, by its goal and its density.

use std::borrow::Cow;

use super::bitset::{self, Rest, RussianDolls};
use super::graph::{Places, Weighted};
use super::neighbourhoods::Peeled;
use super::part::gap;
use super::{Goal, parts};
use crate::number::Amount;
use crate::search::{Controller, Frontier, Value};
use crate::watch::{Stoppable, Watch};

/// From this density on, a clique is sought in the complement, which is then no more than three times
/// as large.
const DENSE: f64 = 0.25;
/// The searches on bits are tried before any reduction, for about what that would cost: this much work,
/// and this much for each pair of vertices. That is if this share of the pairs conflict.
const FIRST_TRY: [usize; 2] = [300_000, 30];
const LEAST_CONFLICTS: f64 = 0.05;
/// The dolls start, with this part of a try. They go on if they would end within this many.
const DOLLS_FIRST: [u64; 2] = [3, 2];
/// Then the search by covers gets this many more if its bound is off by no more vertices than this.
/// Otherwise the dolls get them, if they would end within them.
const SECOND_TRY: u64 = 12;
const CLOSE: f64 = 3.0;

pub(super) fn solve<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut dolls = RussianDolls::suit(graph, goal)
        .then(|| RussianDolls::new(graph, goal, watch))
        .transpose()?;
    if let Some(dolls) = &mut dolls {
        let work = first_try(graph.len().pow(2));
        dolls.advance(&graph.items, work / DOLLS_FIRST[0], controller, watch)?;
        dolls.pursue(&graph.items, work * DOLLS_FIRST[1], controller, watch)?;
    }
    match goal {
        _ if controller.is_complete() => Ok(()),
        Goal::Clique if graph.density() < DENSE => sparse_clique(graph, controller, watch),
        _ => by_packing(graph, goal, dolls, controller, watch),
    }
}

fn first_try(pairs: usize) -> u64 {
    (FIRST_TRY[0] + FIRST_TRY[1] * pairs) as u64
}

fn by_packing<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    dolls: Option<RussianDolls<W>>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    if graph.conflicts(goal) >= LEAST_CONFLICTS && graph.len() <= bitset::MOST_VERTICES {
        let work = first_try(graph.len().pow(2));
        let search = bitset::Search { graph, goal, controller };
        let mut frontier = Frontier::new(Rest::whole(graph));
        frontier.explore_for(&search, work, controller, watch)?;
        let figures = controller.incumbent().zip(controller.figures().bound);
        if figures.is_some_and(|(best, bound)| gap(&best, bound) <= CLOSE) {
            frontier.explore_for(&search, SECOND_TRY * work, controller, watch)?;
        } else if let Some(mut dolls) = dolls {
            dolls.pursue(&graph.items, SECOND_TRY * work, controller, watch)?;
        }
        if controller.is_complete() {
            return Ok(());
        }
    }
    let graph = if goal == Goal::Clique {
        Cow::Owned(graph.complement(watch)?)
    } else {
        Cow::Borrowed(graph)
    };
    parts::solve(&graph, controller, watch)
}

/// A short search leaves a good clique, and so few vertices that could be in a better one. If those
/// are dense, they get all that a packing gets.
fn sparse_clique<W: Amount>(
    graph: &Weighted<W>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    if let Some(heaviest) = graph.vertices().max_by_key(|&vertex| graph.weight(vertex)) {
        let items = || vec![graph.items[heaviest as usize]];
        controller.reporter().offer(graph.weight(heaviest).into(), items);
    }
    let peeled = Peeled::new(graph, watch)?;
    if peeled.width() > bitset::MOST_VERTICES {
        return wide_clique(graph, &peeled, controller, watch);
    }
    let (search, mut frontier) = (peeled.search(controller), peeled.frontier());
    let work = first_try(10 * graph.size());
    frontier.explore_for(&search, work, controller, watch)?;
    if controller.is_complete() {
        return Ok(());
    }
    let core = peeled.core(controller.reporter().cutoff());
    let core = graph.induced(&core, &mut Places::new(graph.len()), watch)?;
    if core.density() >= DENSE {
        return by_packing(&core, Goal::Clique, None, controller, watch);
    }
    frontier.explore(&search, u64::MAX, controller, watch)
}

/// For neighbourhoods that are too large for the search on bits. Each is a packing of its own, whose
/// graph has no more pairs than twice the edges of the whole.
pub(super) fn wide_clique<W: Amount>(
    graph: &Weighted<W>,
    peeled: &Peeled<W>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (mut places, mut reporter) = (Places::new(graph.len()), controller.reporter());
    for (reach, members) in peeled.heaviest_first() {
        controller.bound_rest(reach);
        if controller.is_complete() {
            return Ok(());
        }
        let own = controller.for_other(0.0, u64::MAX).above(reporter.cutoff());
        let stop = by_packing(
            &graph.induced(&members, &mut places, watch)?,
            Goal::Clique,
            None,
            &own,
            watch,
        );
        controller.add_nodes(own.nodes());
        own.incumbent().into_iter().for_each(|found| reporter.offer(found.value, || found.items));
        stop?;
    }
    controller.bound_rest(Value::MIN);
    Ok(())
}
