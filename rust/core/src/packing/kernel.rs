//! Kernelisation: the reductions leave a kernel, whose components are searched apart.

use fastrand::Rng;

use super::annealing::anneal;
use super::cliques::bound_by_edges;
use super::component::Component;
use super::graph::{LARGE, Weighted};
use super::reduce::{Reducer, Rule};
use crate::number::Amount;
use crate::search::{Components, Controller, Solution};
use crate::watch::{Stoppable, Watch};

/// The rules run in slices of this much work, while they would at their pace leave nothing within so
/// many. Slower ones wait: on a million vertices, they would take the whole of a short time limit.
const SLICE_WORK: u64 = 10_000_000;
const MOST_SLICES: usize = 20;
/// The critical set is tried at once on up to so many vertices, for this much work.
const CRITICAL_SET_VERTICES: usize = 100_000;
const CRITICAL_SET_WORK: u64 = 20_000_000;
/// The rounds that the components get before the slower reductions.
const ROUNDS_FIRST: u32 = 3;
/// Those then get so many passes over the graph, which only a dense one needs, or one that keeps
/// changing beside a hub.
const LATER_PASSES: u64 = 300;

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
        search_kernel(&reducer, ROUNDS_FIRST, controller, watch)?;
        if controller.is_complete() {
            return Ok(());
        }
        let work = LATER_PASSES * graph.size() as u64;
        watch.within(work, |watch| reducer.apply(&Rule::ALL, watch))?;
        if reducer.take_critical_set(watch)? {
            watch.within(work, |watch| reducer.apply(&Rule::ALL, watch))?;
        }
    }
    search_kernel(&reducer, u32::MAX, controller, watch)
}

/// Returns whether no reduction is left.
fn reduce_quickly<W: Amount>(reducer: &mut Reducer<W>, watch: &mut Watch) -> Stoppable<bool> {
    loop {
        let before = reducer.left();
        if watch.within(SLICE_WORK, |watch| reducer.apply(&Rule::ALL, watch))?.is_none() {
            if (before - reducer.left()) * MOST_SLICES < reducer.left() {
                return Ok(false);
            }
        } else if reducer.left() > CRITICAL_SET_VERTICES {
            return Ok(false);
        } else {
            match watch.within(CRITICAL_SET_WORK, |watch| reducer.take_critical_set(watch))? {
                Some(true) => (),
                taken => return Ok(taken.is_some()),
            }
        }
    }
}

fn search_kernel<W: Amount>(
    reducer: &Reducer<W>,
    rounds: u32,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut graphs = reducer.kernel(watch)?.components(watch)?;
    graphs.sort_by_key(Weighted::size);
    let mut components = Components::new(reducer.offset.into());
    for graph in graphs {
        let (nothing, bound) = (Solution { value: 0, items: Vec::new() }, graph.total());
        components.push(Component::new(graph, controller.options().seed), Some(nothing), bound);
    }
    let lift = |items: Vec<u32>| reducer.lift(items.into_iter());
    components.solve(rounds, lift, reducer.size() as u64, controller, watch)
}
