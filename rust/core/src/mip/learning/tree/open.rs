//! The open nodes of a tree, which all its threads share.

use std::collections::BinaryHeap;

use super::node::Node;

#[derive(Default)]
pub struct OpenNodes {
    pub(super) queue: BinaryHeap<Node>,
    /// Of the queue, and of the nodes that the threads hold.
    pub(super) bytes: usize,
    /// The share of the tree that is done, if each branch halves it.
    pub done: f64,
    /// For each thread that has begun: the bound of the nodes of its plunge, and their number.
    held: Vec<(Option<i64>, usize)>,
}

impl OpenNodes {
    pub fn has_begun(&self) -> bool {
        !self.held.is_empty()
    }

    /// The number that wait for a thread.
    pub fn len(&self) -> usize {
        self.queue.len()
    }

    /// The bound of all, and their number.
    pub fn extent(&self) -> Option<(i64, usize)> {
        let held = self.held.iter().filter_map(|own| own.0);
        let bound = held.chain(self.queue.peek().map(|node| node.bound)).max()?;
        Some((bound, self.len() + self.held.iter().map(|own| own.1).sum::<usize>()))
    }

    /// Notes all that a thread has taken and not yet closed.
    pub(super) fn hold(&mut self, thread: usize, nodes: &[Node]) {
        self.held.resize(self.held.len().max(thread + 1), (None, 0));
        self.held[thread] = (nodes.iter().map(|node| node.bound).max(), nodes.len());
    }
}
