//! A graph that loses vertices and gains edges, and remembers where it has changed.
//!
//! A removed vertex stays in its neighbours' lists until half of a list is stale, so that a removal
//! costs its own degree even beside a hub.

use std::collections::VecDeque;

use crate::graph::NodeId;
use crate::number::Amount;
use crate::packing::graph::Weighted;

/// How soon a vertex is looked at again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    /// It has two neighbours at most.
    Thin,
    /// Its weight or its neighbours are new.
    Changed,
    /// Those of a neighbour are.
    Nearby,
    Never,
}

#[derive(Clone, Copy)]
struct List {
    start: usize,
    len: u32,
    room: u32,
}

pub(super) struct Shrinking<W> {
    lists: Vec<List>,
    pool: Vec<NodeId>,
    degrees: Vec<u32>,
    weights: Vec<W>,
    is_alive: Vec<bool>,
    /// The number of those that are.
    pub left: usize,
    urgencies: Vec<Urgency>,
    queues: [VecDeque<NodeId>; 3],
}

impl<W: Amount> Shrinking<W> {
    pub fn new(graph: &Weighted<W>) -> Self {
        let list = |ends: &[u32]| {
            let len = ends[1] - ends[0];
            List { start: ends[0] as usize, len, room: len }
        };
        let lists: Vec<_> = graph.neighbours.starts().windows(2).map(list).collect();
        let mut shrinking = Self {
            degrees: lists.iter().map(|list| list.len).collect(),
            lists,
            pool: graph.neighbours.neighbours().to_vec(),
            weights: graph.weights.clone(),
            is_alive: vec![true; graph.len()],
            left: graph.len(),
            urgencies: vec![Urgency::Never; graph.len()],
            queues: Default::default(),
        };
        for vertex in graph.vertices() {
            let is_thin = shrinking.degree(vertex) <= 2;
            shrinking.enqueue(vertex, if is_thin { Urgency::Thin } else { Urgency::Nearby });
        }
        shrinking
    }

    /// The number of vertices that there ever were.
    pub fn ids(&self) -> usize {
        self.lists.len()
    }

    pub fn vertices(&self) -> impl Iterator<Item = NodeId> {
        (0..self.ids() as NodeId).filter(|&vertex| self.is_alive[vertex as usize])
    }

    #[inline]
    pub fn around(&self, vertex: NodeId) -> impl DoubleEndedIterator<Item = NodeId> {
        let List { start, len, .. } = self.lists[vertex as usize];
        let listed = self.pool[start..start + len as usize].iter().copied();
        listed.filter(|&near| self.is_alive[near as usize])
    }

    #[inline]
    pub fn degree(&self, vertex: NodeId) -> usize {
        self.degrees[vertex as usize] as usize
    }

    #[inline]
    pub fn weight(&self, vertex: NodeId) -> W {
        self.weights[vertex as usize]
    }

    /// Adds the entries that it reads to `work`. New edges are the likeliest to be asked for.
    pub fn are_adjacent(&self, a: NodeId, b: NodeId, work: &mut usize) -> bool {
        let (few, many) = if self.degree(a) < self.degree(b) { (a, b) } else { (b, a) };
        self.around(few).rev().inspect(|_| *work += 1).any(|near| near == many)
    }

    pub fn reweigh(&mut self, vertex: NodeId, weight: W) {
        self.weights[vertex as usize] = weight;
        self.enqueue(vertex, Urgency::Changed);
    }

    pub fn add(&mut self, weight: W) -> NodeId {
        let vertex = self.ids() as NodeId;
        self.lists.push(List { start: 0, len: 0, room: 0 });
        self.degrees.push(0);
        self.weights.push(weight);
        self.is_alive.push(true);
        self.left += 1;
        self.urgencies.push(Urgency::Never);
        self.enqueue(vertex, Urgency::Changed);
        vertex
    }

    /// Adds an edge that is not there yet.
    pub fn join(&mut self, a: NodeId, b: NodeId) {
        for (vertex, near) in [(a, b), (b, a)] {
            let list = &mut self.lists[vertex as usize];
            if list.len == list.room {
                let start = self.pool.len();
                self.pool.extend_from_within(list.start..list.start + list.len as usize);
                *list = List { start, len: list.len, room: 2 * list.len + 2 };
                self.pool.resize(start + list.room as usize, 0);
            }
            self.pool[list.start + list.len as usize] = near;
            list.len += 1;
            self.degrees[vertex as usize] += 1;
            self.enqueue(vertex, Urgency::Changed);
        }
    }

    pub fn remove(&mut self, vertex: NodeId) {
        self.is_alive[vertex as usize] = false;
        self.left -= 1;
        self.visit_around(vertex, |graph, near| {
            graph.degrees[near as usize] -= 1;
            if graph.lists[near as usize].len > 2 * graph.degrees[near as usize] + 4 {
                graph.tidy(near);
            }
            graph.enqueue(near, Urgency::Changed);
        });
    }

    /// Has `vertex` looked at again, after all that have changed.
    pub fn postpone(&mut self, vertex: NodeId) {
        self.enqueue(vertex, Urgency::Nearby);
    }

    /// Has the neighbours of `vertex` looked at again.
    pub fn spread(&mut self, vertex: NodeId) {
        self.visit_around(vertex, |graph, near| graph.enqueue(near, Urgency::Nearby));
    }

    /// The most urgent vertex to look at, and whether it has changed itself.
    pub fn next(&mut self) -> Option<(NodeId, bool)> {
        for urgency in [Urgency::Thin, Urgency::Changed, Urgency::Nearby] {
            while let Some(vertex) = self.queues[urgency as usize].pop_front() {
                let at = vertex as usize;
                if self.is_alive[at] && self.urgencies[at] == urgency {
                    self.urgencies[at] = Urgency::Never;
                    return Some((vertex, urgency != Urgency::Nearby));
                }
            }
        }
        None
    }

    fn enqueue(&mut self, vertex: NodeId, urgency: Urgency) {
        let is_thin = urgency == Urgency::Changed && self.degree(vertex) <= 2;
        let urgency = if is_thin { Urgency::Thin } else { urgency };
        if urgency < self.urgencies[vertex as usize] {
            self.urgencies[vertex as usize] = urgency;
            self.queues[urgency as usize].push_back(vertex);
        }
    }

    fn visit_around(&mut self, vertex: NodeId, mut visit: impl FnMut(&mut Self, NodeId)) {
        let List { start, len, .. } = self.lists[vertex as usize];
        for place in start..start + len as usize {
            let near = self.pool[place];
            if self.is_alive[near as usize] {
                visit(self, near);
            }
        }
    }

    fn tidy(&mut self, vertex: NodeId) {
        let (start, mut len) = (self.lists[vertex as usize].start, 0);
        self.visit_around(vertex, |graph, near| {
            graph.pool[start + len as usize] = near;
            len += 1;
        });
        self.lists[vertex as usize].len = len;
    }
}
