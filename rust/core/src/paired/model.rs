//! A paired antichain problem as items on an acyclic digraph.

use crate::graph::{Adjacency, Condensation, Digraph, Direction, NO_NODE, NodeId};
use crate::mip::{ENTRY_WORK, Integer, NO_ITEM, NO_ROW_BOUNDS, Program};
use crate::number::Units;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// A node on its own, or a pair.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub first: NodeId,
    /// [`NO_NODE`] for a node on its own.
    pub second: NodeId,
    pub weight: Value,
}

impl Item {
    pub fn is_pair(&self) -> bool {
        self.second != NO_NODE
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        [self.first, self.second].into_iter().filter(|&node| node != NO_NODE)
    }
}

#[derive(Debug)]
pub(super) struct Model {
    arcs: Vec<[NodeId; 2]>,
    /// Each node's successors, and its predecessors.
    pub neighbours: [Adjacency; 2],
    /// The nodes, each after its predecessors.
    pub order: Vec<NodeId>,
    /// Those that can be chosen, heaviest first.
    pub items: Vec<Item>,
}

impl Model {
    pub fn new(
        graph: Digraph,
        weights: &Units,
        forbidden: &[NodeId],
        pairs: &[[NodeId; 2]],
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let (arcs, order) = without_cycles(graph, watch)?;
        let acyclic = Digraph::derived(graph.nodes(), &arcs);
        let successors = Adjacency::new(acyclic, Direction::Forward, watch)?;
        let neighbours = [successors, Adjacency::new(acyclic, Direction::Backward, watch)?];
        let mut model = Self { arcs, neighbours, order, items: Vec::new() };

        let (mut allowed, mut alone) = (vec![true; graph.nodes()], vec![true; graph.nodes()]);
        forbidden.iter().for_each(|&node| allowed[node as usize] = false);
        pairs.as_flattened().iter().for_each(|&node| alone[node as usize] = false);
        let mut ends: Vec<_> = (0..graph.nodes() as NodeId)
            .filter(|&v| alone[v as usize])
            .map(|v| [v, NO_NODE])
            .collect();
        for batch in pairs.chunks(u64::BITS as usize) {
            let comparable = model.comparable(batch);
            ends.extend(
                (0..)
                    .zip(batch)
                    .filter(|(bit, _)| comparable >> bit & 1 == 0)
                    .map(|(_, &pair)| pair),
            );
            watch.tick(model.arcs.len() + graph.nodes())?;
        }
        for [first, second] in ends {
            let item = Item { first, second, weight: 0 };
            if item.nodes().all(|node| allowed[node as usize]) {
                let weight = item.nodes().map(|node| weights.get(node as usize)).sum();
                model.items.push(Item { weight, ..item });
            }
        }
        model.items.sort_by_key(|item| -item.weight);
        Ok(model)
    }

    pub fn graph(&self) -> Digraph<'_> {
        Digraph::derived(self.order.len(), &self.arcs)
    }

    /// A node is *shadowed* if it is chosen or one of its predecessors is shadowed, and both cannot be.
    pub fn program(&self, watch: &mut Watch) -> Stoppable<Program> {
        let (nodes, mut row_bounds) = (self.order.len(), Vec::new());
        let (mut chosen, mut shadowed) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for node in 0..nodes {
            let before = self.neighbours[1].of(node as NodeId);
            for tail in before.iter().map(Some).chain(before.is_empty().then_some(None)) {
                let row = row_bounds.len() as u32;
                row_bounds.push([NO_ROW_BOUNDS[0], 0]);
                chosen[node].push((row, 1));
                shadowed[node].push((row, -1));
                tail.into_iter().for_each(|&tail| shadowed[tail as usize].push((row, 1)));
            }
            watch.tick(4 * ENTRY_WORK * (1 + before.len()))?;
        }
        for pair in self.items.iter().filter(|item| item.is_pair()) {
            chosen[pair.first as usize].push((row_bounds.len() as u32, 1));
            chosen[pair.second as usize].push((row_bounds.len() as u32, -1));
            row_bounds.push([0, 0]);
        }
        let mut program = Program::new(row_bounds);
        for item in &self.items {
            for (node, weight) in item.nodes().zip([item.weight, 0]) {
                program.push_optional(node, weight, chosen[node as usize].drain(..));
            }
        }
        let helper = Integer { bounds: [0, 1], stride: 0, is_implied: true };
        shadowed.into_iter().for_each(|terms| program.push_integer(NO_ITEM, 0, terms, helper));
        Ok(program)
    }

    /// A bit for each of up to 64 pairs, which is set if a path joins its nodes.
    fn comparable(&self, pairs: &[[NodeId; 2]]) -> u64 {
        let mut own = vec![0_u64; self.order.len()];
        (0..)
            .zip(pairs)
            .for_each(|(bit, pair)| pair.iter().for_each(|&v| own[v as usize] = 1 << bit));
        let mut comparable = 0;
        for &node in &self.order {
            let above =
                self.neighbours[1].of(node).iter().fold(0, |bits, &v| bits | own[v as usize]);
            comparable |= above & own[node as usize];
            own[node as usize] |= above;
        }
        comparable
    }
}

/// Arcs under which the same nodes are comparable, with each strong component laid out as a path;
/// and a topological order for them.
fn without_cycles(graph: Digraph, watch: &mut Watch) -> Stoppable<(Vec<[NodeId; 2]>, Vec<NodeId>)> {
    let parts = Condensation::new(graph, watch)?;
    let nodes: Vec<NodeId> = (0..graph.nodes() as NodeId).collect();
    let members = Adjacency::group(parts.graph().nodes(), &nodes, |v| (parts.of(v), v), watch)?;
    let across = |&[tail, head]: &[NodeId; 2]| {
        [members.of(tail)[members.of(tail).len() - 1], members.of(head)[0]]
    };
    let paths = parts.order().nodes.iter().map(|&part| members.of(part));
    let along = paths.clone().flat_map(|path| path.windows(2).map(|step| [step[0], step[1]]));
    Ok((
        parts.graph().arcs().iter().map(across).chain(along).collect(),
        paths.flatten().copied().collect(),
    ))
}

/// An antichain that grows, with the nodes that it rules out.
#[derive(Clone, Debug)]
pub(super) struct Selection {
    /// Whether each node is at or after a chosen one, and whether it is at or before one.
    shadowed: Vec<[bool; 2]>,
    stack: Vec<NodeId>,
    pub nodes: Vec<NodeId>,
    pub value: Value,
}

impl Selection {
    pub fn new(model: &Model) -> Self {
        Self {
            shadowed: vec![[false; 2]; model.order.len()],
            stack: Vec::new(),
            nodes: Vec::new(),
            value: 0,
        }
    }

    pub fn admits(&self, item: &Item) -> bool {
        item.nodes().all(|node| self.shadowed[node as usize] == [false; 2])
    }

    /// Adds an item that it admits. All additions together cost one search of the digraph each way.
    pub fn add(&mut self, model: &Model, item: &Item) {
        self.nodes.extend(item.nodes());
        self.value += item.weight;
        for (way, neighbours) in model.neighbours.iter().enumerate() {
            self.stack.extend(item.nodes());
            while let Some(node) = self.stack.pop() {
                if !std::mem::replace(&mut self.shadowed[node as usize][way], true) {
                    self.stack.extend(neighbours.of(node));
                }
            }
        }
    }
}
