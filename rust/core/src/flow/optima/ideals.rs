//! Walks over the closed sets of an acyclic digraph.
//!
//! A node is available once all its predecessors are in. The walk takes one in, which is a new
//! closed set, and later tries everything again with that one left out. So each step ends in a new
//! set, costs on average the arcs of one node, and needs no memory of earlier sets.

use crate::graph::{Adjacency, NodeId};

/// What the walk may do with a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Sets that differ in it are different.
    Choice,
    /// It only passes precedence on, and is in whenever it can be.
    Link,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Took(NodeId),
    Left(NodeId),
}

#[derive(Clone, Debug)]
pub(super) struct Ideals {
    successors: Adjacency,
    pub roles: Vec<Role>,
    /// How many of each node's predecessors are out.
    missing: Vec<u32>,
    inside: Vec<bool>,
    available: Vec<NodeId>,
    trail: Vec<Step>,
}

impl Ideals {
    /// At the empty set, with nothing to walk over yet.
    pub fn new(successors: Adjacency, roles: Vec<Role>) -> Self {
        let mut missing = vec![0; roles.len()];
        successors.neighbours().iter().for_each(|&node| missing[node as usize] += 1);
        let inside = vec![false; roles.len()];
        Self { successors, roles, missing, inside, available: Vec::new(), trail: Vec::new() }
    }

    pub fn successors(&self) -> &Adjacency {
        &self.successors
    }

    /// Whether each node is in the current set. Links may lag behind.
    pub fn inside(&self) -> &[bool] {
        &self.inside
    }

    /// Begins a walk over `nodes`, which no arc joins to others. Any earlier walk over them must
    /// have run to its end.
    pub fn start(&mut self, nodes: impl Iterator<Item = NodeId>) {
        self.trail.clear();
        self.available.clear();
        self.available.extend(nodes.filter(|&node| self.missing[node as usize] == 0));
    }

    /// Moves to the next closed set, or returns `false` and to the empty one. `toggled` hears of
    /// each choice that goes in or out, and may refuse one that is to go in by returning `false`.
    pub fn advance(&mut self, mut toggled: impl FnMut(NodeId, bool) -> bool) -> bool {
        loop {
            while let Some(node) = self.available.pop() {
                let is_choice = self.roles[node as usize] == Role::Choice;
                if is_choice && !toggled(node, true) {
                    self.trail.push(Step::Left(node));
                    continue;
                }
                self.take(node);
                if is_choice {
                    return true;
                }
            }
            let Some(node) = self.undo_last_choice() else { return false };
            toggled(node, false);
            self.trail.push(Step::Left(node));
        }
    }

    fn take(&mut self, node: NodeId) {
        self.inside[node as usize] = true;
        self.trail.push(Step::Took(node));
        for &next in self.successors.of(node) {
            self.missing[next as usize] -= 1;
            if self.missing[next as usize] == 0 {
                self.available.push(next);
            }
        }
    }

    fn undo_last_choice(&mut self) -> Option<NodeId> {
        loop {
            let node = match self.trail.pop()? {
                Step::Left(node) => node,
                Step::Took(node) => {
                    self.inside[node as usize] = false;
                    for &next in self.successors.of(node) {
                        if self.missing[next as usize] == 0 {
                            self.available.pop();
                        }
                        self.missing[next as usize] += 1;
                    }
                    if self.roles[node as usize] == Role::Choice {
                        return Some(node);
                    }
                    node
                }
            };
            self.available.push(node);
        }
    }
}
