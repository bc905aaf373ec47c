//! The residual graph of a flow on the arcs, which layered networks and push-relabel work on.

use super::{ArcFlow, Prefer, Solution};
use crate::graph::{Adjacency, Digraph, Direction, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// Twice an arc's index to follow it from its tail, and one more to go back from its head.
pub(super) type Half = u32;

pub(super) const UNREACHED: u32 = u32::MAX;

/// A flow above the lower bounds, and the ways in which it can change.
pub(super) struct Residual<'a, W> {
    ends: &'a [NodeId],
    pub halves: Adjacency,
    /// What each arc may carry above its lower bound, negative for no limit. Empty if none has one.
    room: &'a [W],
    /// What each arc does carry above its lower bound.
    pub extra: Vec<W>,
}

impl<'a, W: Amount> Residual<'a, W> {
    pub fn new(
        graph: Digraph<'a>,
        room: &'a [W],
        extra: Vec<W>,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let halves = Adjacency::of_ends(graph, watch)?;
        Ok(Self { ends: graph.arcs().as_flattened(), halves, room, extra })
    }

    /// Whether each node can be reached from `starts` in the residual graph.
    pub fn reach(
        &self,
        starts: &[NodeId],
        way: Direction,
        watch: &mut Watch,
    ) -> Stoppable<Vec<bool>> {
        Ok(self.layers(starts, way, watch)?.iter().map(|&layer| layer != UNREACHED).collect())
    }

    /// Each node's distance from `starts` in the residual graph.
    pub fn layers(
        &self,
        starts: &[NodeId],
        way: Direction,
        watch: &mut Watch,
    ) -> Stoppable<Vec<u32>> {
        let mut layers = vec![UNREACHED; self.halves.nodes()];
        starts.iter().for_each(|&start| layers[start as usize] = 0);
        let (mut queue, mut done) = (starts.to_vec(), 0);
        while let Some(&node) = queue.get(done) {
            done += 1;
            for &half in self.halves.of(node) {
                let next = self.far_end(half);
                if layers[next] == UNREACHED && self.capacity(half, way) != Some(W::ZERO) {
                    layers[next] = layers[node as usize] + 1;
                    queue.push(next as NodeId);
                }
            }
            watch.tick(1 + self.halves.of(node).len())?;
        }
        Ok(layers)
    }

    /// Moves `amount` along `half`, and returns whether that gave its far end its first excess.
    #[inline]
    pub fn push(&mut self, half: Half, amount: W, way: Direction, amounts: &mut [W]) -> bool {
        self.extra[half as usize / 2] += if Self::raises(half, way) { amount } else { -amount };
        amounts[self.far_end(half ^ 1)] -= amount;
        let held = &mut amounts[self.far_end(half)];
        *held += amount;
        *held > W::ZERO && *held <= amount
    }

    /// The closure that this flow proves, given the `weights` that are left after they were `sent`
    /// backward. If that was stopped, it is the empty one.
    pub fn into_closure(
        self,
        weights: &[W],
        sent: Stoppable<()>,
        prefer: Prefer,
        watch: &mut Watch,
    ) -> Solution {
        let side = sent.and_then(|()| match prefer {
            Prefer::Smallest => {
                let gains: Vec<_> = nodes_where(weights, |weight| weight > W::ZERO).collect();
                self.reach(&gains, Direction::Backward, watch)
            }
            Prefer::Largest => {
                let losses: Vec<_> = nodes_where(weights, |weight| weight < W::ZERO).collect();
                Ok(self
                    .reach(&losses, Direction::Forward, watch)?
                    .iter()
                    .map(|&out| !out)
                    .collect())
            }
        });
        let bound = weights.iter().map(|&weight| weight.max(W::ZERO).into()).sum();
        Solution {
            value: if side.is_ok() { bound } else { 0 },
            bound,
            flow: ArcFlow::dense(self.extra),
            stop: side.as_ref().err().copied(),
            members: side.unwrap_or_else(|_| vec![false; weights.len()]),
        }
    }

    pub fn far_end(&self, half: Half) -> usize {
        self.ends[half as usize ^ 1] as usize
    }

    /// Whether sending along `half` raises its arc's flow.
    fn raises(half: Half, way: Direction) -> bool {
        (half & 1 == 0) == (way == Direction::Forward)
    }

    /// How much `half` can take, if there is a limit.
    pub fn capacity(&self, half: Half, way: Direction) -> Option<W> {
        let arc = half as usize / 2;
        if !Self::raises(half, way) {
            return Some(self.extra[arc]);
        }
        self.room.get(arc).filter(|&&room| room >= W::ZERO).map(|&room| room - self.extra[arc])
    }
}

/// The nodes whose amount passes `test`.
pub(super) fn nodes_where<W: Copy>(
    amounts: &[W],
    test: impl Fn(W) -> bool,
) -> impl Iterator<Item = NodeId> {
    (0..).zip(amounts).filter(move |&(_, &amount)| test(amount)).map(|(node, _)| node)
}

/// Nodes that hold excess, by layer.
pub(super) struct Waiting {
    by_layer: Vec<Vec<NodeId>>,
    count: usize,
    /// The layer to look at next.
    next: usize,
    lowest_first: bool,
}

impl Waiting {
    pub fn lowest_first() -> Self {
        Self { by_layer: Vec::new(), count: 0, next: 0, lowest_first: true }
    }

    pub fn highest_first() -> Self {
        Self { lowest_first: false, ..Self::lowest_first() }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn push(&mut self, node: usize, layer: u32) {
        let layer = layer as usize;
        if self.count == 0 || (layer < self.next) == self.lowest_first {
            self.next = layer;
        }
        if layer >= self.by_layer.len() {
            self.by_layer.resize(layer + 1, Vec::new());
        }
        self.by_layer[layer].push(node as NodeId);
        self.count += 1;
    }

    pub fn pop(&mut self) -> Option<usize> {
        self.count = self.count.checked_sub(1)?;
        loop {
            if let Some(node) = self.by_layer[self.next].pop() {
                return Some(node as usize);
            }
            self.next = if self.lowest_first { self.next + 1 } else { self.next - 1 };
        }
    }
}
