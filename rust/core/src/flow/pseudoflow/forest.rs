//! The forest of arcs that carry flow.
//!
//! Arcs have no capacity, so an arc outside the forest carries nothing and needs no record. Only
//! roots hold excess or deficit.

use std::ops::{Index, IndexMut};

use crate::flow::ArcFlow;
use crate::graph::{NO_NODE, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// With `i64` amounts, half a cache line.
#[derive(Clone, Copy)]
pub(in crate::flow) struct Node<W> {
    /// At a root, its excess. Elsewhere the flow to the parent: positive if this node requires
    /// the parent, and zero or negative if the parent requires this node. So a parent can always
    /// send to its child, and a child to its parent unless this is zero.
    pub amount: W,
    pub parent: NodeId,
    /// One of the children, which form a ring.
    pub child: NodeId,
    /// The next sibling. A root has none, and is queued through this field.
    pub next: NodeId,
    previous: NodeId,
    /// Where the node's arcs start.
    pub first_arc: u32,
    /// Arcs before this one have led nowhere since the node was last relabelled.
    pub current_arc: u32,
}

pub(in crate::flow) struct Forest<W>(Vec<Node<W>>);

impl<W> Index<NodeId> for Forest<W> {
    type Output = Node<W>;

    #[inline(always)]
    fn index(&self, node: NodeId) -> &Node<W> {
        &self.0[node as usize]
    }
}

impl<W> IndexMut<NodeId> for Forest<W> {
    #[inline(always)]
    fn index_mut(&mut self, node: NodeId) -> &mut Node<W> {
        &mut self.0[node as usize]
    }
}

impl<W: Amount> Forest<W> {
    /// Every node as a root that holds its weight. One more node
    /// only marks the end of the arcs. It `visit`s them while they are in the cache.
    pub fn new(
        count: usize,
        mut starts: impl Iterator<Item = u32>,
        mut weights: impl Iterator<Item = W>,
        mut visit: impl FnMut(&[Node<W>]),
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let root = |(first_arc, amount)| Node {
            amount,
            parent: NO_NODE,
            child: NO_NODE,
            next: NO_NODE,
            previous: NO_NODE,
            first_arc,
            current_arc: first_arc,
        };
        let mut nodes = Vec::with_capacity(count + 1);
        let mut next = || root((starts.next().unwrap_or(0), weights.next().unwrap_or(W::ZERO)));
        watch.for_blocks(count, |block| {
            nodes.extend(block.clone().map(|_| next()));
            visit(&nodes[block]);
        })?;
        nodes.push(next());
        Ok(Self(nodes))
    }

    /// Leaves none behind.
    pub fn taken(&mut self) -> Self {
        Self(std::mem::take(&mut self.0))
    }

    /// In a forest of lone nodes, lets each in turn send its excess to its parent, which comes later.
    pub fn pass_on(&mut self, parents: &[NodeId], order: impl Iterator<Item = NodeId>) {
        for node in order {
            let (excess, parent) = (self[node].amount, parents[node as usize]);
            if excess > W::ZERO && parent != NO_NODE {
                self.attach(node, parent, excess);
                self[parent].amount += excess;
            }
        }
    }

    /// Takes other weights. An arc stays in the forest if its flow keeps its direction.
    pub fn reweigh(&mut self, weights: &[W], watch: &mut Watch) -> Stoppable<()> {
        let roots = (0..).zip(self.nodes()).filter(|own| own.1.parent == NO_NODE);
        let (mut order, mut done) = (Vec::from_iter(roots.map(|own| own.0)), 0);
        while let Some(&node) = order.get(done) {
            order.extend(self.children(node));
            done += 1;
        }
        let mut sums = weights.to_vec();
        for &node in order.iter().rev() {
            let (Node { amount, parent, first_arc, .. }, sum) = (self[node], sums[node as usize]);
            if parent != NO_NODE && (amount > W::ZERO) == (sum > W::ZERO) {
                sums[parent as usize] += sum;
            } else if parent != NO_NODE {
                self.detach(node);
            }
            (self[node].amount, self[node].current_arc) = (sum, first_arc);
        }
        watch.tick(8 * order.len())
    }

    /// The nodes, in order.
    pub fn nodes(&self) -> &[Node<W>] {
        &self.0[..self.0.len() - 1]
    }

    /// The flow on the arcs that `original_arc` names, and the excess that is left at the roots.
    pub fn flow(
        &self,
        original_arc: impl Fn([NodeId; 2]) -> Option<[NodeId; 2]>,
        watch: &mut Watch,
    ) -> Stoppable<(ArcFlow<'static>, W)> {
        let (nodes, mut excess) = (self.nodes(), W::ZERO);
        let mut arcs = Vec::with_capacity(nodes.len());
        let mut amounts = Vec::with_capacity(nodes.len());
        watch.for_blocks(nodes.len(), |block| {
            for (id, &Node { parent, amount, .. }) in (block.start as NodeId..).zip(&nodes[block]) {
                if parent == NO_NODE {
                    excess += amount.max(W::ZERO);
                } else if amount != W::ZERO
                    && let Some(arc) =
                        original_arc(if amount > W::ZERO { [parent, id] } else { [id, parent] })
                {
                    arcs.push(arc);
                    amounts.push(amount.max(-amount));
                }
            }
        })?;
        Ok((ArcFlow { arcs: Some(arcs), amounts: W::units(amounts) }, excess))
    }

    /// Makes `node` the child that `parent` looks at first.
    #[inline(always)]
    pub fn attach(&mut self, node: NodeId, parent: NodeId, flow: W) {
        let first = std::mem::replace(&mut self[parent].child, node);
        let (next, previous) = if first == NO_NODE {
            (node, node)
        } else {
            let last = std::mem::replace(&mut self[first].previous, node);
            self[last].next = node;
            (first, last)
        };
        self[node] = Node { amount: flow, parent, next, previous, ..self[node] };
    }

    /// Makes `node` a root. Its parent will look first at the sibling after it, and last at those
    /// before it, which a search that got to `node` has just used up.
    #[inline(always)]
    pub fn detach(&mut self, node: NodeId) {
        let Node { parent, next, previous, .. } = self[node];
        self[previous].next = next;
        self[next].previous = previous;
        self[parent].child = if next == node { NO_NODE } else { next };
        self[node].parent = NO_NODE;
    }

    /// The child of `parent` after `child`, or [`NO_NODE`] at the end of the ring.
    #[inline(always)]
    pub fn sibling_after(&self, child: NodeId, parent: NodeId) -> NodeId {
        let next = self[child].next;
        if next == self[parent].child { NO_NODE } else { next }
    }

    /// The children of `parent`.
    #[inline(always)]
    pub fn children(&self, parent: NodeId) -> impl Iterator<Item = NodeId> {
        let some = |node| Some(node).filter(|&node| node != NO_NODE);
        let after = move |&child: &NodeId| some(self.sibling_after(child, parent));
        std::iter::successors(some(self[parent].child), after)
    }
}
