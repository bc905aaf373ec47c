//! The k best solutions by Lawler's method (1972), since reductions and bucket elimination keep only
//! the best.
//!
//! The other solutions of a subproblem differ from its best at some first vertex. That splits them
//! into subproblems of the same kind, and the best of those is split next.

use super::graph::take_component;
use super::{Goal, Selection, flagged};
use crate::graph::NodeId;
use crate::search::{Controller, Solution, Value};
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
    let own = controller.for_other(controller.options().gap);
    let stop = problem.solve_among(&flagged(&problem.is_allowed), &own, watch);
    let Solution { value, items: best } = own.incumbent().expect("the empty set is offered first");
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
    /// Keeps a subproblem whose best is among the best so far.
    fn keep(&mut self, part: Subproblem, watch: &mut Watch) {
        let (mut reporter, queue) = (self.controller.reporter(), &mut self.queue);
        watch.note(part.is_free.len());
        reporter.offer(part.value, || [&part.fixed[..], &part.best].concat());
        queue.insert(queue.partition_point(|other| other.value < part.value), part);
        queue.drain(..queue.partition_point(|other| other.value <= reporter.cutoff()));
    }

    /// Offers the solutions that add one vertex to the best of `whole`, all of which is fixed.
    fn add_one(&mut self, mut whole: Subproblem, watch: &mut Watch) -> Stoppable<()> {
        let (problem, mut spare) = (self.problem, flagged(&whole.is_free));
        spare.sort_by_key(|&vertex| -problem.weight(vertex));
        for vertex in spare {
            let value = whole.value + problem.weight(vertex);
            if !self.controller.reporter().would_keep(value) {
                break;
            }
            whole.is_free[vertex as usize] = false;
            let mut part = Subproblem { value, ..whole.clone() };
            problem.fix(vertex, &mut part.fixed, &mut part.is_free);
            self.keep(part, watch);
            watch.tick(1)?;
        }
        Ok(())
    }

    /// Offers the best solution of each part of `whole` without its best.
    fn split(&mut self, mut whole: Subproblem, watch: &mut Watch) -> Stoppable<()> {
        let Self { problem, controller, .. } = *self;
        let mut is_best = vec![false; whole.is_free.len()];
        whole.best.iter().for_each(|&vertex| is_best[vertex as usize] = true);
        watch.tick(is_best.len())?;
        // In a random order, the free vertices fall into components soon.
        fastrand::Rng::with_seed(0).shuffle(&mut whole.best);
        while let Some(vertex) = whole.best.pop() {
            let mut region = match problem.goal {
                Goal::Packing => {
                    take_component(&problem.neighbours, vertex, &mut whole.is_free, watch)?
                }
                Goal::Clique => watch.tick(is_best.len()).map(|()| flagged(&whole.is_free))?,
            };
            region.iter().for_each(|&member| whole.is_free[member as usize] = true);
            whole.is_free[vertex as usize] = false;
            let before = region.iter().filter(|&&member| is_best[member as usize]);
            let base = whole.value - before.map(|&member| problem.weight(member)).sum::<Value>();
            region.retain(|&member| member != vertex);
            region.sort_unstable();
            let least = controller.reporter().cutoff().saturating_sub(base).max(-1);
            let own = controller.for_other(controller.options().gap).above(least);
            let stop = problem.solve_among(&region, &own, watch);
            if let Some(found) = own.incumbent() {
                let mut part = Subproblem { value: base + found.value, ..whole.clone() };
                part.best.retain(|member| region.binary_search(member).is_err());
                part.best.extend(found.items);
                self.keep(part, watch);
            }
            stop?;
            if own.finish().stop.is_some() {
                self.skipped = whole.value.max(self.skipped);
            }
            if controller.is_complete() {
                return Ok(());
            }
            problem.fix(vertex, &mut whole.fixed, &mut whole.is_free);
        }
        self.add_one(whole, watch)
    }
}
