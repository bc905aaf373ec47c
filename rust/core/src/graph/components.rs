//! Strong components, by Tarjan's method (1972) with an explicit stack.

use super::{Adjacency, Digraph, NO_NODE, NodeId};
use crate::watch::{Stoppable, Watch};

/// The strong components of an adjacency, numbered so that neighbours never come later.
#[derive(Clone, Debug)]
pub struct Components {
    /// Each node's component.
    pub of: Vec<NodeId>,
    /// The number of components.
    pub count: usize,
}

/// A node on the path of the depth-first search.
struct Visit {
    node: NodeId,
    next_arc: u32,
    /// The node's place on the stack of open nodes.
    place: u32,
}

impl Components {
    /// Finds the components in linear time.
    pub fn new(adjacency: &Adjacency, watch: &mut Watch) -> Stoppable<Self> {
        const UNSEEN: u32 = u32::MAX;
        const CLOSED: u32 = u32::MAX - 1;
        let (starts, neighbours) = (adjacency.starts(), adjacency.neighbours());
        let mut components = Self { of: vec![NO_NODE; adjacency.nodes()], count: 0 };
        // The lowest place on `open` that each open node is known to reach.
        let mut low = vec![UNSEEN; adjacency.nodes()];
        let (mut open, mut path) = (Vec::new(), Vec::<Visit>::new());

        for root in 0..adjacency.nodes() as NodeId {
            let mut entering = Some(root).filter(|&root| low[root as usize] == UNSEEN);
            loop {
                if let Some(node) = entering.take() {
                    let place = open.len() as u32;
                    low[node as usize] = place;
                    open.push(node);
                    path.push(Visit { node, next_arc: starts[node as usize], place });
                }
                let Some(visit) = path.last_mut() else { break };
                let node = visit.node as usize;
                watch.tick(1)?;
                if visit.next_arc < starts[node + 1] {
                    // An arc to an unseen node is looked at again on the way back.
                    let neighbour = neighbours[visit.next_arc as usize];
                    if low[neighbour as usize] == UNSEEN {
                        entering = Some(neighbour);
                    } else {
                        low[node] = low[node].min(low[neighbour as usize]);
                        visit.next_arc += 1;
                    }
                    continue;
                }
                if low[node] == visit.place {
                    for member in open.drain(visit.place as usize..) {
                        low[member as usize] = CLOSED;
                        components.of[member as usize] = components.count as NodeId;
                    }
                    components.count += 1;
                }
                path.pop();
            }
        }
        Ok(components)
    }

    /// The components that an arc joins, or `None` if it lies on a cycle.
    pub fn across(&self, arc: [NodeId; 2]) -> Option<[NodeId; 2]> {
        Some(arc.map(|end| self.of[end as usize])).filter(|[tail, head]| tail != head)
    }

    /// The arcs of `graph` that join two components, as arcs between those.
    pub fn condense(&self, graph: Digraph, watch: &mut Watch) -> Stoppable<Vec<[NodeId; 2]>> {
        let mut arcs = Vec::with_capacity(graph.arcs().len());
        watch.for_each(graph.arcs(), |arc| arcs.extend(self.across(arc)))?;
        Ok(arcs)
    }
}
