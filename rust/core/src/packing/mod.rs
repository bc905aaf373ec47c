//! The heaviest vertex packing, and the heaviest clique.
//!
//! A packing is [reduced](reduce) and falls into [parts], each of which gets the searches that suit
//! it. A clique of a dense graph is a packing of the complement, and one of a sparse graph lies in a
//! small [neighbourhood](neighbourhoods). [`orient`] is the dissertation's reduction.

mod anneal;
mod bitset;
mod cliques;
mod graph;
mod neighbourhoods;
mod orientation;
mod part;
mod parts;
mod ranking;
mod reduce;
mod tables;
#[cfg(test)]
mod tests;
mod tiers;

use std::borrow::Cow;

use bitset::Dolls;
use graph::{Places, Weighted};
use neighbourhoods::Peeled;
pub use orientation::{Orientation, orient};

use crate::graph::{Adjacency, Digraph, NodeId};
use crate::number::{Amount, Units};
use crate::search::{Controller, Frontier, Value};
use crate::watch::{Stoppable, Watch};

/// From this density on, a clique is sought in the complement, which is then no more than three times
/// as large.
const DENSE: f64 = 0.25;
/// The searches on bits are tried before any reduction, for about what that would cost: this much work,
/// and this much for each pair of vertices. That is if this share of the pairs conflict.
const FIRST_TRY: [usize; 2] = [300_000, 30];
const LEAST_CONFLICTS: f64 = 0.05;

/// What is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Vertices of which no two are adjacent, and none has a loop.
    Packing,
    /// Vertices of which every two are adjacent.
    Clique,
}

/// A graph to choose vertices from.
pub struct Selection<'a> {
    goal: Goal,
    neighbours: Adjacency,
    weights: &'a Units<'a>,
    is_allowed: Vec<bool>,
}

impl<'a> Selection<'a> {
    /// The directions of `graph` do not count.
    pub fn new(
        graph: Digraph,
        weights: &'a Units<'a>,
        forbidden: &[NodeId],
        goal: Goal,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        assert_eq!(weights.len(), graph.nodes(), "one weight for each node");
        let mut is_allowed = vec![true; graph.nodes()];
        forbidden.iter().for_each(|&vertex| is_allowed[vertex as usize] = false);
        if goal == Goal::Packing {
            let loops = graph.arcs().iter().filter(|[tail, head]| tail == head);
            loops.for_each(|&[vertex, _]| is_allowed[vertex as usize] = false);
        }
        Ok(Self { goal, neighbours: Adjacency::undirected(graph, watch)?, weights, is_allowed })
    }

    /// Offers the vertices of `mask` as a solution, or returns `false` if they are none.
    pub fn offer(&self, mask: &[bool], controller: &Controller) -> bool {
        let chosen = flagged(mask);
        let wanted = if self.goal == Goal::Clique { chosen.len().saturating_sub(1) } else { 0 };
        let is_feasible = chosen.iter().all(|&vertex| {
            let beside = self.neighbours.of(vertex).iter().filter(|&&near| mask[near as usize]);
            self.is_allowed[vertex as usize] && beside.count() == wanted
        });
        if is_feasible {
            let value = chosen.iter().map(|&vertex| self.weight(vertex)).sum();
            controller.reporter().offer(value, || chosen);
        }
        is_feasible
    }

    /// Searches, and leaves the results in `controller`.
    pub fn solve(&self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        if controller.options().keep > 1 {
            return ranking::solve(self, controller, watch);
        }
        self.solve_among(&flagged(&self.is_allowed), controller, watch)
    }

    fn weight(&self, vertex: NodeId) -> Value {
        self.weights.get(vertex as usize)
    }

    /// Adds `vertex` to `fixed`, and leaves only those free that can join it.
    fn fix(&self, vertex: NodeId, fixed: &mut Vec<NodeId>, is_free: &mut [bool]) {
        let around = self.neighbours.of(vertex).iter().copied();
        let beside: Vec<_> = around.filter(|&near| is_free[near as usize]).collect();
        if self.goal == Goal::Clique {
            is_free.fill(false);
        }
        beside.iter().for_each(|&near| is_free[near as usize] = self.goal == Goal::Clique);
        fixed.push(vertex);
    }

    /// Finds the best solution that has only `vertices`, which are in rising order.
    fn solve_among(
        &self,
        vertices: &[NodeId],
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let items: Vec<_> =
            vertices.iter().copied().filter(|&vertex| self.weight(vertex) > 0).collect();
        let total = items.iter().map(|&vertex| self.weight(vertex)).sum();
        controller.reporter().offer(0, Vec::new);
        controller.bound_rest(total);
        if controller.is_complete() {
            Ok(())
        } else if Units::holds_narrow_sums(total) {
            self.solve_in::<i64>(items, controller, watch)
        } else {
            self.solve_in::<i128>(items, controller, watch)
        }
    }

    fn solve_in<W: Amount>(
        &self,
        items: Vec<NodeId>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let neighbours = if items.len() == self.is_allowed.len() {
            self.neighbours.clone()
        } else {
            Places::new(self.is_allowed.len()).restrict(&self.neighbours, &items, watch)?
        };
        let weights = items.iter().map(|&vertex| W::narrow(self.weight(vertex))).collect();
        let graph = Weighted::<W> { neighbours, weights, items };
        if Dolls::suit(&graph, self.goal) {
            let work = first_try(graph.len().pow(2));
            let mut dolls = Dolls::new(&graph, self.goal, watch)?;
            dolls.advance(&graph.items, work, controller, watch)?;
            if controller.is_complete() {
                return Ok(());
            }
        }
        match self.goal {
            Goal::Clique if graph.density() < DENSE => sparse_clique(&graph, controller, watch),
            goal => by_packing(&graph, goal, controller, watch),
        }
    }
}

fn flagged(mask: &[bool]) -> Vec<NodeId> {
    (0..mask.len() as NodeId).filter(|&vertex| mask[vertex as usize]).collect()
}

fn first_try(pairs: usize) -> u64 {
    (FIRST_TRY[0] + FIRST_TRY[1] * pairs) as u64
}

fn by_packing<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    if graph.conflicts(goal) >= LEAST_CONFLICTS && graph.len() <= bitset::MOST_VERTICES {
        let work = first_try(graph.len().pow(2));
        let search = bitset::Search { graph, goal, controller };
        Frontier::new(bitset::Rest::whole(graph)).explore_for(&search, work, controller, watch)?;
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
    let peeled = Peeled::new(graph, watch)?;
    if peeled.width() > bitset::MOST_VERTICES {
        return by_packing(graph, Goal::Clique, controller, watch);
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
        return by_packing(&core, Goal::Clique, controller, watch);
    }
    frontier.explore(&search, u64::MAX, controller, watch)
}
