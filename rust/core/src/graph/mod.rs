//! Digraphs as lists of arcs and as adjacency arrays, and the orders and parts that they have.

mod adjacency;
pub(crate) mod bits;
mod components;
mod condensation;
mod order;
mod partition;
mod pattern;
mod reach;
mod routes;
mod stages;
mod tours;

pub use adjacency::{Adjacency, Direction};
pub use components::Components;
pub use condensation::Condensation;
pub use order::{Order, Sweep};
pub use partition::Partition;
pub use pattern::Pattern;
pub use reach::Reach;
pub use routes::{Postman, Routes};
pub use stages::stages;
use tours::Tours;
pub(crate) use tours::breadth_first;

/// A node's index.
pub type NodeId = u32;

/// An arc's index.
pub type ArcId = u32;

/// Stands for a missing node.
pub const NO_NODE: NodeId = NodeId::MAX;

/// The most nodes of a digraph: ids still fit in 32 bits when every node is split in two.
pub const MAX_NODES: usize = 1 << 30;

/// The most arcs of a digraph, with room for an arc inside each split node.
pub const MAX_ARCS: usize = (1 << 31) - 1;

/// Why a list of arcs is not a digraph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GraphError {
    /// It has more than [`MAX_NODES`] nodes or [`MAX_ARCS`] arcs.
    #[error("a graph can have at most {MAX_NODES} nodes and {MAX_ARCS} arcs")]
    TooLarge,
    /// An arc ends at a node that does not exist.
    #[error("an arc ends at node {0}, which does not exist")]
    NoSuchNode(NodeId),
}

/// A digraph on the nodes `0..nodes`. Loops and parallel arcs are allowed.
#[derive(Clone, Copy, Debug)]
pub struct Digraph<'a> {
    nodes: usize,
    arcs: &'a [[NodeId; 2]],
}

impl<'a> Digraph<'a> {
    /// Checks that each arc `[tail, head]` joins two of the nodes.
    pub fn new(nodes: usize, arcs: &'a [[NodeId; 2]]) -> Result<Self, GraphError> {
        if nodes > MAX_NODES || arcs.len() > MAX_ARCS {
            return Err(GraphError::TooLarge);
        }
        let ends = arcs.as_flattened();
        // Without an early exit, so that the compiler can use vector instructions.
        if ends.iter().fold(false, |stray, &end| stray | (end >= nodes as NodeId)) {
            return Err(GraphError::NoSuchNode(ends.iter().copied().max().unwrap_or(0)));
        }
        Ok(Self { nodes, arcs })
    }

    /// For arcs that this crate derived from a checked digraph.
    pub(crate) fn derived(nodes: usize, arcs: &'a [[NodeId; 2]]) -> Self {
        debug_assert!(arcs.as_flattened().iter().all(|&end| (end as usize) < nodes));
        Self { nodes, arcs }
    }

    /// The arcs among some distinct nodes, by their positions there.
    pub fn arcs_among(self, nodes: &[NodeId]) -> Vec<[NodeId; 2]> {
        let mut positions = vec![NO_NODE; self.nodes];
        (0..).zip(nodes).for_each(|(at, &node)| positions[node as usize] = at);
        let arcs = self.arcs.iter().map(|arc| arc.map(|end| positions[end as usize]));
        arcs.filter(|arc| arc[0].max(arc[1]) != NO_NODE).collect()
    }

    /// The number of nodes.
    pub fn nodes(self) -> usize {
        self.nodes
    }

    /// The arcs, each as `[tail, head]`.
    pub fn arcs(self) -> &'a [[NodeId; 2]] {
        self.arcs
    }
}
