//! The heaviest vertex packing, and the heaviest clique.
//!
//! A packing is [reduced](reduce), and its [kernel] falls into components, each of which gets a
//! portfolio of searches.
//! A clique of a dense graph is a packing of the complement, and one of a sparse graph lies in a
//! small [neighbourhood](neighbourhoods). [`orient`] is the dissertation's reduction.

mod annealing;
mod bitset;
mod bucket_elimination;
mod cliques;
mod component;
mod first_tries;
mod graph;
mod kernel;
mod neighbourhoods;
mod orientation;
mod ranking;
mod reduce;
mod route;
mod split;
#[cfg(test)]
mod tests;

use graph::{Places, Weighted, restrict};
pub use orientation::{Orientation, orient};

use std::collections::HashSet;

use crate::graph::{Adjacency, Digraph, NO_NODE, NodeId};
use crate::number::{Amount, MAX_NARROW_TOTAL, Units};
use crate::search::{Controller, Piece, Solution, Value};
use crate::watch::{Stoppable, Watch};

/// Fewer than one in this many vertices are numbered by searching, without an array over all.
const FEW: usize = 100;

/// The names of the techniques that can be switched off.
pub const TECHNIQUES: [&str; 4] =
    [annealing::NAME, bitset::NAME, bitset::RUSSIAN_DOLLS, bucket_elimination::NAME];

/// What is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Vertices of which no two are adjacent, and none has a loop.
    Packing,
    /// Vertices of which every two are adjacent.
    Clique,
}

impl Goal {
    /// Whether the vertices of `mask` are a solution.
    pub fn admits(self, graph: Digraph, mask: &[bool]) -> bool {
        let mut inside =
            graph.arcs().iter().filter(|ends| ends.iter().all(|&end| mask[end as usize]));
        if self == Self::Packing {
            return inside.next().is_none();
        }
        let edges: HashSet<_> =
            inside.filter(|[u, v]| u != v).map(|[u, v]| (u.min(v), u.max(v))).collect();
        let count = flagged(mask).len();
        2 * edges.len() + count == count * count
    }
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

    /// Searches, and leaves the results in `controller`.
    pub fn solve(&self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        if controller.options().keep > 1 {
            return ranking::solve(self, controller, watch);
        }
        self.solve_among(&flagged(&self.is_allowed), controller, watch)
    }

    /// About `count` pieces that hold an optimum, if it is above the cutoff. There is no answer if
    /// further solutions are wanted, or if the graph does not lend itself to it.
    pub fn split(
        &self,
        count: usize,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<Piece>>> {
        if controller.options().keep > 1 {
            return Ok(None);
        }
        controller.reporter().offer(0, Vec::new);
        let items = self.useful(&flagged(&self.is_allowed));
        split::split(&self.graph::<i128>(items, watch)?, self.goal, count, controller, watch)
    }

    fn useful(&self, vertices: &[NodeId]) -> Vec<NodeId> {
        vertices.iter().copied().filter(|&vertex| self.weight(vertex) > 0).collect()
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
        let items = self.useful(vertices);
        let total = items.iter().map(|&vertex| self.weight(vertex)).sum();
        controller.reporter().offer(0, Vec::new);
        controller.bound_rest(total);
        if controller.is_complete() {
            Ok(())
        } else if total <= MAX_NARROW_TOTAL as Value {
            route::solve(&self.graph::<i64>(items, watch)?, self.goal, controller, watch)
        } else {
            route::solve(&self.graph::<i128>(items, watch)?, self.goal, controller, watch)
        }
    }

    fn graph<W: Amount>(&self, items: Vec<NodeId>, watch: &mut Watch) -> Stoppable<Weighted<W>> {
        let (all, count) = (&self.neighbours, self.is_allowed.len());
        let neighbours = if items.len() == count {
            all.copied(watch)?
        } else if items.len() * FEW > count {
            Places::new(count).within(&items, |places| {
                restrict(all, &items, |near| places[near as usize], watch)
            })?
        } else {
            let place = |near| items.binary_search(&near).map_or(NO_NODE, |place| place as NodeId);
            restrict(all, &items, place, watch)?
        };
        let weights = items.iter().map(|&vertex| W::narrow(self.weight(vertex))).collect();
        Ok(Weighted { neighbours, weights, items })
    }
}

/// How many vertices like those of `packing` it would take to reach `bound`.
fn gap_in_vertices(packing: &Solution, bound: Value) -> f64 {
    bound.saturating_sub(packing.value) as f64 * packing.items.len() as f64
        / packing.value.max(1) as f64
}

fn flagged(mask: &[bool]) -> Vec<NodeId> {
    (0..mask.len() as NodeId).filter(|&vertex| mask[vertex as usize]).collect()
}
