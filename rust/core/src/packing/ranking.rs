//! The next best solutions, by Lawler's method, since the rules and the tables keep only the best.
//!
//! The other solutions of a subproblem differ from its best at some first vertex. That splits them
//! into subproblems of the same kind, and the best of those is split next.

use super::graph::take_component;
use super::{Goal, Selection, flagged};
use crate::graph::NodeId;
use crate::search::{Controller, Found, Value};
use crate::watch::{Stoppable, Watch};

/// The solutions with all of `fixed`, and otherwise only free vertices.
#[derive(Clone)]
struct Subproblem {
    fixed: Vec<NodeId>,
    is_free: Vec<bool>,
    /// The free vertices of the best one, and its whole value.
    best: Vec<NodeId>,
    value: Value,
}

struct Ranking<'a> {
    problem: &'a Selection<'a>,
    controller: &'a Controller,
    /// Subproblems whose best is kept, by rising value.
    queue: Vec<Subproblem>,
    /// A bound on what the gap has let the searches skip.
    skipped: Value,
}

pub(super) fn solve(
    problem: &Selection,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let own = controller.for_other(controller.options().gap, u64::MAX);
    let stop = problem.solve_among(&flagged(&problem.is_allowed), &own, watch);
    controller.add_nodes(own.nodes());
    let Found { value, items: best } = own.best().expect("the empty set is offered first");
    let bound = own.figures().bound.expect("the sum of the weights is reported first");
    controller.reporter().offer(value, || best.clone());
    controller.bound_rest(bound);
    stop?;
    let queue =
        vec![Subproblem { fixed: Vec::new(), is_free: problem.is_allowed.clone(), best, value }];
    let skipped = if bound > value { bound } else { Value::MIN };
    let mut ranking = Ranking { problem, controller, queue, skipped };
    while let Some(next) = ranking.queue.pop() {
        controller.bound_rest(next.value.max(ranking.skipped));
        ranking.split(next, watch)?;
        if controller.is_complete() {
            return Ok(());
        }
    }
    controller.bound_rest(ranking.skipped);
    Ok(())
}

impl Ranking<'_> {
    /// Offers the best solution of each part of `whole` without its best.
    fn split(&mut self, mut whole: Subproblem, watch: &mut Watch) -> Stoppable<()> {
        let Self { problem, controller, queue, skipped } = self;
        let (mut reporter, ceiling) = (controller.reporter(), whole.value);
        let mut is_best = vec![false; whole.is_free.len()];
        whole.best.iter().for_each(|&vertex| is_best[vertex as usize] = true);
        // In a random order, the free vertices fall into components soon.
        fastrand::Rng::with_seed(0).shuffle(&mut whole.best);
        let mut spare = 0..whole.is_free.len() as NodeId;
        while !controller.is_complete() {
            // Once all of the best are fixed, the vertices that are still free add nothing.
            let dropped = whole.best.pop();
            let is_free = |vertex: &NodeId| whole.is_free[*vertex as usize];
            let Some(vertex) = dropped.or_else(|| spare.find(is_free)) else { break };
            let mut region = match problem.goal {
                _ if dropped.is_none() => Vec::new(),
                Goal::Packing => {
                    take_component(&problem.neighbours, vertex, &mut whole.is_free, watch)?
                }
                Goal::Clique => flagged(&whole.is_free),
            };
            region.iter().for_each(|&member| whole.is_free[member as usize] = true);
            whole.is_free[vertex as usize] = false;
            let before = region.iter().filter(|&&member| is_best[member as usize]);
            let mut base = ceiling - before.map(|&member| problem.weight(member)).sum::<Value>();
            base += if dropped.is_none() { problem.weight(vertex) } else { 0 };
            region.retain(|&member| member != vertex);
            region.sort_unstable();
            let least = reporter.cutoff().saturating_sub(base).max(-1);
            let own = controller.for_other(controller.options().gap, u64::MAX).above(least);
            let stop = problem.solve_among(&region, &own, watch);
            controller.add_nodes(own.nodes());
            if let Some(found) = own.best() {
                let mut part = Subproblem { value: base + found.value, ..whole.clone() };
                part.best.retain(|member| region.binary_search(member).is_err());
                part.best.extend(found.items);
                if dropped.is_none() {
                    problem.fix(vertex, &mut part.fixed, &mut part.is_free);
                }
                reporter.offer(part.value, || [&part.fixed[..], &part.best].concat());
                queue.insert(queue.partition_point(|other| other.value < part.value), part);
                queue.drain(..queue.partition_point(|other| other.value <= reporter.cutoff()));
                watch.note(whole.is_free.len());
            }
            stop?;
            if own.finish().stop.is_some() {
                *skipped = ceiling.max(*skipped);
            }
            if dropped.is_some() {
                problem.fix(vertex, &mut whole.fixed, &mut whole.is_free);
            }
        }
        Ok(())
    }
}
