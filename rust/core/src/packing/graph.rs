//! The graph that every search for a packing or a clique works on.

use super::Goal;
use crate::graph::{Adjacency, NO_NODE, NodeId};
use crate::number::Amount;
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// From this size on, a few passes over a graph take long enough for a time limit to fall into them.
pub(super) const LARGE: usize = 100_000;
/// The searches on fewer vertices than this stay in the cache.
const CACHED: usize = 20_000;

/// A simple undirected graph with positive weights.
#[derive(Clone, Debug)]
pub(super) struct Weighted<W> {
    pub neighbours: Adjacency,
    pub weights: Vec<W>,
    /// What a solution calls each vertex.
    pub items: Vec<u32>,
}

impl<W: Amount> Weighted<W> {
    pub fn new(neighbours: Adjacency, weights: Vec<W>) -> Self {
        Self { items: (0..weights.len() as u32).collect(), neighbours, weights }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn vertices(&self) -> std::ops::Range<NodeId> {
        0..self.len() as NodeId
    }

    /// The work of one pass over it.
    pub fn size(&self) -> usize {
        self.len() + self.neighbours.neighbours().len()
    }

    /// The share of all pairs that are edges.
    pub fn density(&self) -> f64 {
        self.neighbours.neighbours().len() as f64 / (self.len() as f64).powi(2).max(1.0)
    }

    /// The share of all pairs that a solution cannot have.
    pub fn conflicts(&self, goal: Goal) -> f64 {
        if goal == Goal::Clique { 1.0 - self.density() } else { self.density() }
    }

    #[inline]
    pub fn of(&self, vertex: NodeId) -> &[NodeId] {
        self.neighbours.of(vertex)
    }

    #[inline]
    pub fn weight(&self, vertex: NodeId) -> W {
        self.weights[vertex as usize]
    }

    pub fn total(&self) -> Value {
        self.weights.iter().copied().sum::<W>().into()
    }

    /// The vertices of each degree.
    pub fn by_degree(&self, watch: &mut Watch) -> Stoppable<Adjacency> {
        let (vertices, degree) = (Vec::from_iter(self.vertices()), |v| self.of(v).len() as u32);
        let most = self.vertices().map(degree).max().unwrap_or(0);
        Adjacency::group(most as usize + 1, &vertices, |vertex| (degree(vertex), vertex), watch)
    }

    /// Offers the vertices of `mask` as a solution.
    pub fn offer(&self, mask: &[bool], reporter: &mut Reporter) {
        let chosen = || self.vertices().filter(|&vertex| mask[vertex as usize]);
        let items = || chosen().map(|vertex| self.items[vertex as usize]).collect();
        reporter.offer(chosen().map(|vertex| self.weight(vertex)).sum::<W>().into(), items);
    }

    /// The subgraph on `vertices`, which keep their items.
    pub fn induced(
        &self,
        vertices: &[NodeId],
        places: &mut Places,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let neighbours = places.within(vertices, |places| {
            restrict(&self.neighbours, vertices, |near| places[near as usize], watch)
        })?;
        Ok(Self {
            neighbours,
            weights: vertices.iter().map(|&vertex| self.weight(vertex)).collect(),
            items: vertices.iter().map(|&vertex| self.items[vertex as usize]).collect(),
        })
    }

    pub fn complement(&self, watch: &mut Watch) -> Stoppable<Self> {
        let (mut neighbours, mut marks) = (Adjacency::default(), vec![NO_NODE; self.len()]);
        for vertex in self.vertices() {
            for &near in self.of(vertex).iter().chain([&vertex]) {
                marks[near as usize] = vertex;
            }
            neighbours.push(self.vertices().filter(|&other| marks[other as usize] != vertex));
            watch.tick(self.len())?;
        }
        Ok(Self { neighbours, weights: self.weights.clone(), items: self.items.clone() })
    }

    /// The connected components. A large one is numbered breadth first, which keeps neighbours close
    /// in memory. A small one keeps its order, which often lists a clique's members together.
    pub fn components(&self, watch: &mut Watch) -> Stoppable<Vec<Self>> {
        let (mut is_unseen, mut places) = (vec![true; self.len()], Places::new(self.len()));
        let mut components = Vec::new();
        for root in self.vertices() {
            if is_unseen[root as usize] {
                let mut members = take_component(&self.neighbours, root, &mut is_unseen, watch)?;
                if members.len() < CACHED {
                    members.sort_unstable();
                }
                components.push(self.induced(&members, &mut places, watch)?);
            }
        }
        Ok(components)
    }
}

/// Lists the vertices that `root` reaches through free ones, which are then free no more.
pub(super) fn take_component(
    neighbours: &Adjacency,
    root: NodeId,
    is_free: &mut [bool],
    watch: &mut Watch,
) -> Stoppable<Vec<NodeId>> {
    let (mut members, mut next) = (vec![root], 0);
    is_free[root as usize] = false;
    while let Some(&vertex) = members.get(next) {
        let around = neighbours.of(vertex);
        members.extend(around.iter().filter(|&&near| std::mem::take(&mut is_free[near as usize])));
        next += 1;
        watch.tick(1 + around.len())?;
    }
    Ok(members)
}

/// Numbers a few vertices of a large graph, in time for those few.
pub(super) struct Places(Vec<NodeId>);

impl Places {
    pub fn new(vertices: usize) -> Self {
        Self(vec![NO_NODE; vertices])
    }

    /// Runs `task` on each vertex's place in `vertices`, which is [`NO_NODE`] for the others.
    pub fn within<T>(&mut self, vertices: &[NodeId], task: impl FnOnce(&[NodeId]) -> T) -> T {
        (0..).zip(vertices).for_each(|(place, &vertex)| self.0[vertex as usize] = place);
        let result = task(&self.0);
        vertices.iter().for_each(|&vertex| self.0[vertex as usize] = NO_NODE);
        result
    }
}

/// The lists of `vertices` among themselves, by the `place` of each and in rising order.
pub(super) fn restrict(
    neighbours: &Adjacency,
    vertices: &[NodeId],
    place: impl Fn(NodeId) -> NodeId,
    watch: &mut Watch,
) -> Stoppable<Adjacency> {
    let (mut lists, mut list) = (Adjacency::default(), Vec::new());
    for around in vertices.iter().map(|&vertex| neighbours.of(vertex)) {
        list.extend(around.iter().map(|&near| place(near)).filter(|&place| place != NO_NODE));
        list.sort_unstable();
        lists.push(list.drain(..));
        watch.tick(1 + around.len())?;
    }
    Ok(lists)
}

/// A set of vertices that is emptied in constant time.
#[derive(Clone, Debug)]
pub(super) struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(vertices: usize) -> Self {
        Self { stamps: vec![0; vertices], now: 1 }
    }

    pub fn add_vertex(&mut self) {
        self.stamps.push(0);
    }

    pub fn clear(&mut self) {
        self.now = self.now.checked_add(1).unwrap_or_else(|| {
            self.stamps.fill(0);
            1
        });
    }

    /// Returns whether it is new.
    #[inline]
    pub fn insert(&mut self, vertex: NodeId) -> bool {
        std::mem::replace(&mut self.stamps[vertex as usize], self.now) != self.now
    }

    #[inline]
    pub fn has(&self, vertex: NodeId) -> bool {
        self.stamps[vertex as usize] == self.now
    }
}
