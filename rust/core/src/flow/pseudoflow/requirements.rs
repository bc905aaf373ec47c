//! The two forms in which the kernel takes its arcs.

use super::forest::Forest;
use crate::graph::{Adjacency, NodeId, Pattern};
use crate::number::Amount;

/// What each node requires, as a span of entries.
pub(in crate::flow) trait Requirements {
    fn nodes(&self) -> usize;

    /// How many ids beyond the last node an entry may lead to. Nothing is needed of those.
    fn overhang(&self) -> usize;

    fn entries(&self) -> &[u32];

    /// Where the span of each node starts, and one more.
    fn starts(&self) -> impl Iterator<Item = u32>;

    /// Where the span of one ends.
    fn end<W: Amount>(entries: &[u32], forest: &Forest<W>, node: NodeId) -> u32;

    /// The node that an entry of `node` stands for.
    fn other(node: NodeId, entry: u32) -> NodeId;
}

impl Requirements for Adjacency {
    fn nodes(&self) -> usize {
        self.nodes()
    }

    fn overhang(&self) -> usize {
        0
    }

    fn entries(&self) -> &[u32] {
        self.neighbours()
    }

    fn starts(&self) -> impl Iterator<Item = u32> {
        self.starts().iter().copied()
    }

    #[inline(always)]
    fn end<W: Amount>(_: &[u32], forest: &Forest<W>, node: NodeId) -> u32 {
        forest[node + 1].first_arc
    }

    #[inline(always)]
    fn other(_: NodeId, entry: u32) -> NodeId {
        entry
    }
}

impl Requirements for Pattern {
    fn nodes(&self) -> usize {
        self.cells()
    }

    fn overhang(&self) -> usize {
        self.overhang()
    }

    fn entries(&self) -> &[u32] {
        self.steps()
    }

    fn starts(&self) -> impl Iterator<Item = u32> {
        self.starts().iter().copied().cycle()
    }

    #[inline(always)]
    fn end<W: Amount>(entries: &[u32], forest: &Forest<W>, node: NodeId) -> u32 {
        entries[forest[node].first_arc as usize - 1]
    }

    #[inline(always)]
    fn other(node: NodeId, entry: u32) -> NodeId {
        node + entry
    }
}
