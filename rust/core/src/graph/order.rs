//! Topological orders.

use prefetch_index::prefetch_index;

use super::{Adjacency, Digraph, Direction, NodeId};
use crate::watch::{Stoppable, Watch};

/// The nodes that are handled in the time of a read from memory.
const AHEAD: usize = 4;

/// All nodes of a digraph, each after its neighbours as far as cycles allow.
#[derive(Clone, Debug)]
pub struct Order {
    /// The nodes. Those that a cycle holds up come last, in no useful order.
    pub nodes: Vec<NodeId>,
    /// Whether every node does come after all its neighbours.
    pub acyclic: bool,
}

/// A way to pass over the ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    /// From 0 up.
    Rising,
    /// Down to 0.
    Falling,
}

impl Sweep {
    /// The sweep that meets most nodes after their neighbours, judged by a sample of the arcs.
    pub fn along(graph: Digraph, direction: Direction) -> Self {
        const SAMPLE: usize = 256;
        let sample = graph.arcs().iter().step_by(1 + graph.arcs().len() / SAMPLE);
        let rise: isize = sample.map(|[tail, head]| head.cmp(tail) as isize).sum();
        if (rise > 0) == (direction == Direction::Backward) { Self::Rising } else { Self::Falling }
    }

    /// Whether this sweep meets every node after its neighbours. Data is often numbered so, and
    /// finding out costs far less than sorting.
    pub fn is_topological(self, graph: Digraph, direction: Direction) -> bool {
        const BLOCK: usize = 1024;
        let rising = (self == Self::Rising) == (direction == Direction::Backward);
        let holds = |&[tail, head]: &[NodeId; 2]| if rising { tail < head } else { tail > head };
        graph.arcs().chunks(BLOCK).all(|block| block.iter().fold(true, |all, arc| all & holds(arc)))
    }

    /// The ids below `count`.
    pub fn nodes(self, count: usize) -> impl DoubleEndedIterator<Item = NodeId> {
        let count = count as NodeId;
        (0..count).map(move |step| if self == Self::Rising { step } else { count - 1 - step })
    }
}

impl Order {
    /// Puts each node after its neighbours in `direction`.
    pub fn new(graph: Digraph, direction: Direction, watch: &mut Watch) -> Stoppable<Self> {
        let sweep = Sweep::along(graph, direction);
        if sweep.is_topological(graph, direction) {
            return Ok(Self { nodes: sweep.nodes(graph.nodes()).collect(), acyclic: true });
        }
        Self::sort(&Adjacency::new(graph, direction.opposite(), watch)?, watch)
    }

    /// Kahn's method, level by level, which places each node as early as it can be.
    fn sort(adjacency: &Adjacency, watch: &mut Watch) -> Stoppable<Self> {
        let count = adjacency.nodes();
        let mut waiting = vec![0_u32; count];
        watch.for_each(adjacency.neighbours(), |node| waiting[node as usize] += 1)?;

        // A node is written past the end whether or not it is ready, and only then counted: a
        // branch here would be mispredicted about once a node.
        let mut nodes = vec![0; count + 1];
        let mut len = 0;
        for (node, &waits) in waiting.iter().enumerate() {
            nodes[len] = node as NodeId;
            len += usize::from(waits == 0);
        }
        let mut done = 0;
        while done < len {
            // The nodes ahead in the queue are known, so their places and lists can be on their way.
            let ahead = |by: usize| nodes[(done + by).min(len - 1)] as usize;
            prefetch_index(adjacency.starts(), ahead(4 * AHEAD));
            prefetch_index(adjacency.neighbours(), adjacency.starts()[ahead(2 * AHEAD)] as usize);
            let neighbours = adjacency.of(nodes[done]);
            for &neighbour in neighbours {
                let waits = &mut waiting[neighbour as usize];
                *waits -= 1;
                nodes[len] = neighbour;
                len += usize::from(*waits == 0);
            }
            done += 1;
            watch.tick(1 + neighbours.len())?;
        }
        nodes.truncate(len);
        let acyclic = len == count;
        if !acyclic {
            nodes.extend((0..count as NodeId).filter(|&node| waiting[node as usize] > 0));
        }
        Ok(Self { nodes, acyclic })
    }

    /// Each node's position in the order.
    pub fn ranks(&self, watch: &mut Watch) -> Stoppable<Vec<NodeId>> {
        let mut rank = vec![0; self.nodes.len()];
        watch.for_blocks(rank.len(), |block| {
            block.for_each(|position| rank[self.nodes[position] as usize] = position as NodeId);
        })?;
        Ok(rank)
    }
}
