//! The heaviest clique of a sparse graph, by a degeneracy order (as in Eppstein, Löffler and Strash,
//! 2010, who list all maximal cliques).
//!
//! Vertices are peeled off by their degree. A clique is its first vertex in that order and some of
//! that one's later neighbours, of which there are few. So each vertex is a small dense search.

use super::Goal;
use super::bitset::{self, Rest};
use super::graph::{Places, Weighted};
use crate::graph::{Adjacency, NodeId};
use crate::number::Amount;
use crate::search::{Controller, Frontier, Open, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// The graph with only the later neighbours of each vertex, and the order.
pub(super) struct Peeled<W> {
    later: Weighted<W>,
    /// Each vertex with the weight of it and its later neighbours, first peeled first.
    order: Vec<(NodeId, W)>,
}

impl<W: Amount> Peeled<W> {
    pub fn new(graph: &Weighted<W>, watch: &mut Watch) -> Stoppable<Self> {
        let (order, ranks) = peel(graph, watch)?;
        let mut neighbours = Adjacency::default();
        for vertex in graph.vertices() {
            let is_later = |near: &NodeId| ranks[*near as usize] > ranks[vertex as usize];
            neighbours.push(graph.of(vertex).iter().copied().filter(is_later));
            watch.tick(1 + graph.of(vertex).len())?;
        }
        let later =
            Weighted { neighbours, weights: graph.weights.clone(), items: graph.items.clone() };
        let mut reaches = Vec::with_capacity(graph.len());
        for vertex in order {
            let around = later.of(vertex).iter().map(|&near| later.weight(near));
            reaches.push((vertex, later.weight(vertex) + around.sum()));
            watch.tick(2 + later.of(vertex).len())?;
        }
        Ok(Self { later, order: reaches })
    }

    /// The most later neighbours of a vertex.
    pub fn width(&self) -> usize {
        self.later.vertices().map(|vertex| self.later.of(vertex).len()).max().unwrap_or(0)
    }

    /// The vertices that a clique above `cutoff` can have.
    pub fn core(&self, cutoff: Value) -> Vec<NodeId> {
        let mut is_kept = vec![false; self.later.len()];
        for &(vertex, _) in self.order.iter().filter(|each| each.1.into() > cutoff) {
            self.later.of(vertex).iter().chain([&vertex]).for_each(|&v| is_kept[v as usize] = true);
        }
        self.later.vertices().filter(|&vertex| is_kept[vertex as usize]).collect()
    }

    /// Each vertex with its later neighbours, and what they weigh.
    pub fn heaviest_first(&self) -> impl Iterator<Item = (Value, Vec<NodeId>)> {
        let mut order = self.order.clone();
        order.sort_by_key(|each| -each.1);
        order
            .into_iter()
            .map(|(vertex, reach)| (reach.into(), [self.later.of(vertex), &[vertex]].concat()))
    }

    /// For a search of all cliques.
    pub fn frontier(&self) -> Frontier<Part<W>> {
        let bound = self.order.iter().map(|each| each.1).max().unwrap_or(W::ZERO).into();
        Frontier::new(Open { bound, subproblem: Part::Firsts(self.order.len()) })
    }

    pub fn search<'a>(&'a self, controller: &'a Controller) -> Search<'a, W> {
        let within = bitset::Search { graph: &self.later, goal: Goal::Clique, controller };
        Search { order: &self.order, within }
    }
}

/// The order, and each vertex's place in it. It is sorted by the degree among those left.
fn peel<W: Amount>(graph: &Weighted<W>, watch: &mut Watch) -> Stoppable<(Vec<NodeId>, Vec<u32>)> {
    let mut degrees: Vec<_> =
        graph.vertices().map(|vertex| graph.of(vertex).len() as u32).collect();
    let (sorted, mut ranks) = (graph.by_degree(watch)?, vec![0; graph.len()]);
    let (mut order, mut starts) = (sorted.neighbours().to_vec(), sorted.starts().to_vec());
    (0..).zip(&order).for_each(|(rank, &vertex)| ranks[vertex as usize] = rank);
    for rank in 0..order.len() {
        let vertex = order[rank];
        for &near in graph.of(vertex) {
            let (degree, place) = (degrees[near as usize] as usize, ranks[near as usize]);
            if place as usize > rank {
                let front = starts[degree].max(rank as u32 + 1);
                order.swap(front as usize, place as usize);
                ranks[order[place as usize] as usize] = place;
                (ranks[near as usize], starts[degree]) = (front, front + 1);
                degrees[near as usize] -= 1;
            }
        }
        watch.tick(1 + 4 * graph.of(vertex).len())?;
    }
    Ok((order, ranks))
}

pub(super) enum Part<W> {
    /// The cliques that start at one of so many first vertices.
    Firsts(usize),
    Within(Rest<W>),
}

pub(super) struct Search<'a, W> {
    order: &'a [(NodeId, W)],
    within: bitset::Search<'a, W>,
}

impl<W: Amount> Tree for Search<'_, W> {
    type Subproblem = Part<W>;
    type Worker = Places;

    fn worker(&self, watch: &mut Watch) -> Stoppable<Places> {
        self.within.worker(watch)
    }

    fn expand(
        &self,
        places: &mut Places,
        open: &mut Open<Part<W>>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Part<W>>>> {
        let within =
            |Open { bound, subproblem }| Open { bound, subproblem: Part::Within(subproblem) };
        match &open.subproblem {
            Part::Within(rest) => {
                let mut own = Open { bound: open.bound, subproblem: rest.clone() };
                let rests = self.within.expand(places, &mut own, reporter, watch)?;
                open.bound = own.bound;
                Ok(rests.into_iter().map(within).collect())
            }
            &Part::Firsts(count) => {
                let cutoff = reporter.cutoff();
                let next = self.order[..count].iter().rposition(|each| each.1.into() > cutoff);
                watch.note(count - next.unwrap_or(0));
                let Some(rank) = next else { return Ok(Vec::new()) };
                let ((vertex, reach), graph) = (self.order[rank], self.within.graph);
                let (value, candidates) = (graph.weight(vertex), graph.of(vertex).to_vec());
                let subproblem = Rest { chosen: vec![vertex], value, candidates, is_plain: true };
                let others = Open { bound: open.bound, subproblem: Part::Firsts(rank) };
                Ok(vec![others, within(Open { bound: reach.into(), subproblem })])
            }
        }
    }
}
