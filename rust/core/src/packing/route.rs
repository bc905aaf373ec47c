//! Which way a graph takes, by its goal and its density.

use std::borrow::Cow;

use super::bitset;
use super::first_tries::{self, Tries};
use super::graph::{Places, Weighted};
use super::neighbourhoods::Peeled;
use super::{Goal, kernel};
use crate::number::Amount;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// From this density on, a clique is sought in the complement, which is then no more than three times
/// as large.
const DENSE: f64 = 0.25;
/// The first search of a sparse graph's neighbourhoods is as long as for so many pairs for each edge.
const PAIRS_PER_EDGE: usize = 10;

pub(super) fn solve<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    if goal == Goal::Packing || graph.density() >= DENSE {
        return by_packing(graph, goal, Tries::Both, controller, watch);
    }
    first_tries::run(graph, goal, Tries::RussianDolls, controller, watch)?;
    if controller.is_complete() { Ok(()) } else { sparse_clique(graph, controller, watch) }
}

fn by_packing<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    tries: Tries,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    first_tries::run(graph, goal, tries, controller, watch)?;
    if controller.is_complete() {
        return Ok(());
    }
    let graph = if goal == Goal::Clique {
        Cow::Owned(graph.complement(watch)?)
    } else {
        Cow::Borrowed(graph)
    };
    kernel::solve(&graph, controller, watch)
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
    let work = first_tries::first_turn(PAIRS_PER_EDGE * graph.size());
    frontier.explore_for(&search, work, controller, watch)?;
    if controller.is_complete() {
        return Ok(());
    }
    let core = peeled.core(controller.reporter().cutoff());
    let core = graph.induced(&core, &mut Places::new(graph.len()), watch)?;
    if core.density() >= DENSE {
        return by_packing(&core, Goal::Clique, Tries::Bitset, controller, watch);
    }
    frontier.explore(&search, u64::MAX, controller, watch)
}

/// For neighbourhoods that are too large for the bitset search. Each is a packing of its own, whose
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
        let own = controller.for_other(0.0).above(reporter.cutoff());
        let stop = by_packing(
            &graph.induced(&members, &mut places, watch)?,
            Goal::Clique,
            Tries::Bitset,
            &own,
            watch,
        );
        own.incumbent().into_iter().for_each(|found| reporter.offer(found.value, || found.items));
        stop?;
    }
    controller.bound_rest(Value::MIN);
    Ok(())
}
