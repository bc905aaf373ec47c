//! The heaviest antichain by labelling an acyclic digraph itself, with no split copy.
//!
//! The state is a family of chains that passes each node at least as often as it weighs. Labels
//! spread from the ends of chains, and one that reaches the start of a chain shows how to join the
//! two. A node is labelled on its way in and on its way out. When nothing can be joined, the nodes
//! labelled only on their way out are an antichain as heavy as there are chains.
//!
//! The chains outlive a solve, so a small change of weights costs a few labellings.

use crate::graph::{Adjacency, ArcId, Digraph, Direction, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// How a node's way in or out got its label: along the arc of that index, or as below.
type Mark = ArcId;
const UNLABELLED: Mark = Mark::MAX;
/// From the node's other side.
const ACROSS: Mark = Mark::MAX - 1;
/// A chain ends here.
const CHAIN_END: Mark = Mark::MAX - 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    In,
    Out,
}

#[derive(Clone, Copy, Debug)]
struct Node<W> {
    weight: W,
    /// How many more chains pass than the weight needs.
    spare: W,
    starts: W,
    ends: W,
    marks: [Mark; 2],
}

/// A cover by chains that can be reweighed and made minimal again.
#[derive(Clone, Debug)]
pub struct Labelling<W> {
    /// Each as `[from, to]`, in the direction of the chains.
    arcs: Vec<[NodeId; 2]>,
    /// The arcs that leave each node, and those that enter it.
    leaving: Adjacency,
    entering: Adjacency,
    nodes: Vec<Node<W>>,
    flow: Vec<W>,
    chains: W,
    /// The labelled sides, in the order in which they were found.
    labelled: Vec<(NodeId, Side)>,
}

impl<W: Amount> Labelling<W> {
    /// Starts on an acyclic `graph` with every weight zero. Chains that run forward give the
    /// latest heaviest antichain, and chains that run backward the earliest.
    pub fn new(graph: Digraph, direction: Direction, watch: &mut Watch) -> Stoppable<Self> {
        let arcs: Vec<[NodeId; 2]> =
            graph.arcs().iter().map(|&arc| direction.follow(arc).into()).collect();
        let ids: Vec<ArcId> = (0..arcs.len() as ArcId).collect();
        let mut by_end = |end: usize| {
            Adjacency::group(graph.nodes(), &ids, |arc| (arcs[arc as usize][end], arc), watch)
        };
        let zero = W::ZERO;
        let node =
            Node { weight: zero, spare: zero, starts: zero, ends: zero, marks: [UNLABELLED; 2] };
        Ok(Self {
            leaving: by_end(0)?,
            entering: by_end(1)?,
            nodes: vec![node; graph.nodes()],
            flow: vec![zero; arcs.len()],
            chains: zero,
            labelled: Vec::new(),
            arcs,
        })
    }

    /// Changes a weight, adding chains of that one node if too few pass. Below zero counts as zero.
    pub fn set_weight(&mut self, node: NodeId, weight: W) {
        let (node, weight) = (&mut self.nodes[node as usize], weight.max(W::ZERO));
        let passing = node.weight + node.spare;
        let added = (weight - passing).max(W::ZERO);
        (node.weight, node.spare) = (weight, passing + added - weight);
        node.starts += added;
        node.ends += added;
        self.chains += added;
    }

    /// Joins chains until there are as few as can be. If it is stopped, they are still a cover.
    pub fn solve(&mut self, watch: &mut Watch) -> Stoppable<()> {
        loop {
            let before = self.chains;
            self.label(watch)?;
            for found in 0..self.labelled.len() {
                if let (node, Side::In) = self.labelled[found] {
                    watch.tick(self.join(node))?;
                }
            }
            if self.chains == before {
                return Ok(());
            }
        }
    }

    /// The number of chains: a bound on every antichain, and after a solve the optimum.
    pub fn chains(&self) -> W {
        self.chains
    }

    /// After a solve, whether `node` is in the heaviest antichain.
    pub fn is_chosen(&self, node: NodeId) -> bool {
        self.is_cut(node) && self.nodes[node as usize].weight > W::ZERO
    }

    /// As [`is_chosen`](Self::is_chosen), but also for nodes that weigh nothing.
    pub fn is_cut(&self, node: NodeId) -> bool {
        let [way_in, way_out] = self.nodes[node as usize].marks;
        way_in == UNLABELLED && way_out != UNLABELLED
    }

    /// How many more chains pass `node` than it weighs. An antichain with it is that much lighter
    /// than there are chains.
    pub fn spare(&self, node: NodeId) -> W {
        self.nodes[node as usize].spare
    }

    /// The number of chains on each arc.
    pub fn flow(&self) -> &[W] {
        &self.flow
    }

    /// Labels breadth first from the ends of all chains.
    fn label(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { arcs, leaving, entering, nodes, flow, labelled, .. } = self;
        labelled.clear();
        for (id, node) in (0..).zip(nodes.iter_mut()) {
            let ends_here = node.ends > W::ZERO;
            node.marks = [UNLABELLED, if ends_here { CHAIN_END } else { UNLABELLED }];
            labelled.extend(ends_here.then_some((id, Side::Out)));
        }
        let mut done = 0;
        while let Some(&(node, side)) = labelled.get(done) {
            done += 1;
            let spare = nodes[node as usize].spare;
            let mut mark = |node: NodeId, side: Side, mark: Mark| {
                let own = &mut nodes[node as usize].marks[side as usize];
                if *own == UNLABELLED {
                    *own = mark;
                    labelled.push((node, side));
                }
            };
            // A chain can always be led on, but only what is there can be taken back.
            let scanned = if side == Side::Out {
                if spare > W::ZERO {
                    mark(node, Side::In, ACROSS);
                }
                leaving.of(node).iter().for_each(|&arc| mark(arcs[arc as usize][1], Side::In, arc));
                leaving.of(node)
            } else {
                mark(node, Side::Out, ACROSS);
                for &arc in entering.of(node).iter().filter(|&&arc| flow[arc as usize] > W::ZERO) {
                    mark(arcs[arc as usize][0], Side::Out, arc);
                }
                entering.of(node)
            };
            watch.tick(1 + scanned.len())?;
        }
        Ok(())
    }

    /// Joins as many chains as the labels allow to those that start at `start`. Returns the work.
    fn join(&mut self, start: NodeId) -> usize {
        let (mut amount, mut at, mut steps) =
            (self.nodes[start as usize].starts, Some((start, Side::In)), 1);
        while let Some(side) = at.filter(|_| amount > W::ZERO) {
            let (count, grows) = self.count_at(side);
            amount = if grows { amount } else { amount.min(*count) };
            (at, steps) = (self.before(side), steps + 1);
        }
        if amount > W::ZERO {
            self.nodes[start as usize].starts -= amount;
            self.chains -= amount;
            at = Some((start, Side::In));
            while let Some(side) = at {
                let (count, grows) = self.count_at(side);
                *count += if grows { amount } else { -amount };
                at = self.before(side);
            }
        }
        steps
    }

    /// The count that changes when a join passes this side's label, and whether it grows.
    fn count_at(&mut self, (node, side): (NodeId, Side)) -> (&mut W, bool) {
        let node = &mut self.nodes[node as usize];
        match node.marks[side as usize] {
            CHAIN_END => (&mut node.ends, false),
            ACROSS => (&mut node.spare, side == Side::Out),
            arc => (&mut self.flow[arc as usize], side == Side::In),
        }
    }

    /// The side that labelled this one.
    fn before(&self, (node, side): (NodeId, Side)) -> Option<(NodeId, Side)> {
        let other = if side == Side::In { Side::Out } else { Side::In };
        match self.nodes[node as usize].marks[side as usize] {
            CHAIN_END => None,
            ACROSS => Some((node, other)),
            arc => Some((self.arcs[arc as usize][side as usize], other)),
        }
    }
}
