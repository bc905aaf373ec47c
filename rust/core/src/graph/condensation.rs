//! A digraph with each strong component contracted to a node.

use std::borrow::Cow;

use super::{Adjacency, Components, Digraph, Direction, NodeId, Order};
use crate::watch::{Stoppable, Watch};

/// An acyclic digraph that stands for any digraph. One that has no cycle stands for itself, at no
/// more cost than finding that out.
#[derive(Clone, Debug)]
pub struct Condensation<'a> {
    components: Option<Components>,
    arcs: Cow<'a, [[NodeId; 2]]>,
    order: Order,
}

impl<'a> Condensation<'a> {
    /// Contracts the components of `graph`. The arcs between them keep their order.
    pub fn new(graph: Digraph<'a>, watch: &mut Watch) -> Stoppable<Self> {
        let order = Order::new(graph, Direction::Backward, watch)?;
        if order.acyclic {
            return Ok(Self { components: None, arcs: graph.arcs().into(), order });
        }
        let predecessors = Adjacency::new(graph, Direction::Backward, watch)?;
        let components = Components::new(&predecessors, watch)?;
        drop(predecessors);
        let arcs = components.condense(graph, watch)?;
        let order =
            Order::new(Digraph::derived(components.count, &arcs), Direction::Backward, watch)?;
        Ok(Self { components: Some(components), arcs: arcs.into(), order })
    }

    /// The digraph of the components.
    pub fn graph(&self) -> Digraph<'_> {
        Digraph::derived(self.order.nodes.len(), &self.arcs)
    }

    /// The components, each after its predecessors.
    pub fn order(&self) -> &Order {
        &self.order
    }

    /// Whether the original digraph has a cycle, or a loop.
    pub fn has_cycles(&self) -> bool {
        self.components.is_some()
    }

    /// The component of an original node.
    #[inline]
    pub fn of(&self, node: NodeId) -> NodeId {
        self.components.as_ref().map_or(node, |components| components.of[node as usize])
    }

    /// Whether an original arc lies on a cycle.
    #[inline]
    pub fn on_cycle(&self, [tail, head]: [NodeId; 2]) -> bool {
        self.of(tail) == self.of(head)
    }
}
