//! Breadth-first search.

use super::{Adjacency, NO_NODE, NodeId};
use crate::watch::{Stoppable, Watch};

/// The nodes that some start nodes lead to, with a shortest way to each.
#[derive(Clone, Debug)]
pub struct Reach {
    /// The node that each was reached from; a start node names itself.
    parent: Vec<NodeId>,
}

impl Reach {
    /// Searches `adjacency` from all of `starts`.
    pub fn new(adjacency: &Adjacency, starts: &[NodeId], watch: &mut Watch) -> Stoppable<Self> {
        let mut parent = vec![NO_NODE; adjacency.nodes()];
        starts.iter().for_each(|&start| parent[start as usize] = start);
        let mut queue = starts.to_vec();
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            done += 1;
            let neighbours = adjacency.of(node);
            for &neighbour in neighbours {
                if parent[neighbour as usize] == NO_NODE {
                    parent[neighbour as usize] = node;
                    queue.push(neighbour);
                }
            }
            watch.tick(1 + neighbours.len())?;
        }
        Ok(Self { parent })
    }

    /// Whether `node` was reached.
    pub fn contains(&self, node: NodeId) -> bool {
        self.parent[node as usize] != NO_NODE
    }

    /// The nodes reached, in rising order.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        (0..self.parent.len() as NodeId).filter(|&node| self.contains(node))
    }

    /// The way back from `node` to a start node, if it was reached.
    pub fn path_back(&self, node: NodeId) -> Option<Vec<NodeId>> {
        let back = |&node: &NodeId| Some(self.parent[node as usize]).filter(|&up| up != node);
        self.contains(node).then(|| std::iter::successors(Some(node), back).collect())
    }
}
