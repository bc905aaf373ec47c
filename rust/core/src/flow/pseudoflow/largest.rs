//! The largest maximum closure: every node that reaches no deficit in the residual graph.
//!
//! That is a search against the arcs, for which the kernel has no adjacency. One more sweep
//! over the ids settles most nodes, and only the arcs of the rest are turned round.

use super::{Pseudoflow, STRANDED};
use crate::graph::{Adjacency, Digraph, Direction, NO_NODE, NodeId, Sweep};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

struct Search<'a, W> {
    state: &'a Pseudoflow<'a, W, Adjacency>,
    members: Vec<bool>,
    stack: Vec<NodeId>,
}

/// Whether each node is in the largest maximum closure of a finished `state`.
pub(super) fn closure<W: Amount>(
    state: &Pseudoflow<W, Adjacency>,
    requires: &Adjacency,
    sweep: Sweep,
    watch: &mut Watch,
) -> Stoppable<Vec<bool>> {
    let nodes = 0..requires.nodes() as NodeId;
    let mut search = Search { state, members: vec![true; nodes.len()], stack: Vec::new() };
    for (id, node) in nodes.clone().zip(state.forest.nodes()) {
        if node.parent == NO_NODE && node.amount < W::ZERO {
            search.exclude(id, |_| &[], watch)?;
        }
    }
    for node in sweep.nodes(nodes.len()) {
        if search.is_open(node) && search.requires_excluded(requires.of(node)) {
            search.exclude(node, |_| &[], watch)?;
        }
        watch.tick(1)?;
    }

    let (mut arcs, mut late) = (Vec::new(), Vec::new());
    for node in nodes.filter(|&node| search.is_open(node)) {
        let required = requires.of(node);
        if search.requires_excluded(required) {
            late.push(node);
        } else {
            let open = required.iter().filter(|&&other| search.is_open(other));
            arcs.extend(open.map(|&other| [other, node]));
        }
        watch.tick(required.len())?;
    }
    if !late.is_empty() {
        let open = Digraph::derived(requires.nodes(), &arcs);
        let required_by = Adjacency::new(open, Direction::Forward, watch)?;
        for node in late {
            search.exclude(node, |node| required_by.of(node), watch)?;
        }
    }
    Ok(search.members)
}

impl<W: Amount> Search<'_, W> {
    /// Whether it is still unknown if `node` reaches a deficit.
    fn is_open(&self, node: NodeId) -> bool {
        self.members[node as usize] && self.state.label(node) < STRANDED
    }

    fn requires_excluded(&self, required: &[NodeId]) -> bool {
        required.iter().any(|&other| !self.members[other as usize])
    }

    /// Excludes `node`, and all that reach it through the forest or through `required_by`.
    fn exclude<'a>(
        &mut self,
        node: NodeId,
        required_by: impl Fn(NodeId) -> &'a [NodeId],
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let forest = &self.state.forest;
        self.visit(node);
        while let Some(node) = self.stack.pop() {
            let senders = forest.children(node).filter(|&child| forest[child].amount != W::ZERO);
            senders.for_each(|child| self.visit(child));
            required_by(node).iter().for_each(|&other| self.visit(other));
            if forest[node].parent != NO_NODE {
                self.visit(forest[node].parent);
            }
            watch.tick(1)?;
        }
        Ok(())
    }

    fn visit(&mut self, node: NodeId) {
        if std::mem::replace(&mut self.members[node as usize], false) {
            self.stack.push(node);
        }
    }
}
