//! The heaviest antichain by labelling an acyclic digraph itself, with no split copy
//! (Voitishin, 1992).
//!
//! The state is a family of chains that passes each node at least as often as it weighs. Labels
//! spread from the ends of chains, and one that reaches the start of a chain shows how to join the
//! two. A node is labelled on its way in and on its way out. When nothing can be joined, the nodes
//! labelled only on their way out are an antichain as heavy as there are chains.
//!
//! The chains outlive a solve, so a small change of weights costs a few labellings.

use std::hint::select_unpredictable;

use crate::graph::{Adjacency, ArcId, Digraph, Direction, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// The place of a node's way in or out in the order of labelling.
type Label = u32;
const UNLABELLED: Label = Label::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    In,
    Out,
}

/// A step of a join, back towards the end of a chain.
#[derive(Clone, Copy, Debug)]
struct Step {
    from: (NodeId, Side),
    /// The arc that it follows, unless it leads to the node's other side.
    arc: Option<ArcId>,
}

#[derive(Clone, Copy, Debug)]
struct Node<W> {
    weight: W,
    /// How many more chains pass than the weight needs.
    spare: W,
    starts: W,
    ends: W,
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
    labels: Vec<[Label; 2]>,
    flow: Vec<W>,
    chains: W,
    /// The labelled sides, in the order in which they were found.
    labelled: Vec<(NodeId, Side)>,
    /// For each label, how many of its side's arcs have led nowhere.
    tried: Vec<u32>,
    path: Vec<Step>,
}

impl<W: Amount> Labelling<W> {
    /// Starts on an acyclic `graph` with every weight zero. Chains that run forward give the
    /// latest heaviest antichain, and chains that run backward the earliest.
    pub fn new(graph: Digraph, direction: Direction, watch: &mut Watch) -> Stoppable<Self> {
        let arcs: Vec<[NodeId; 2]> =
            watch.collect(graph.arcs().len(), |arc| direction.follow(graph.arcs()[arc]).into())?;
        let ids = watch.collect(arcs.len(), |arc| arc as ArcId)?;
        let mut by_end = |end: usize| {
            Adjacency::group(graph.nodes(), &ids, |arc| (arcs[arc as usize][end], arc), watch)
        };
        let zero = W::ZERO;
        let node = Node { weight: zero, spare: zero, starts: zero, ends: zero };
        Ok(Self {
            leaving: by_end(0)?,
            entering: by_end(1)?,
            nodes: watch.collect(graph.nodes(), |_| node)?,
            labels: vec![[UNLABELLED; 2]; graph.nodes()],
            flow: watch.collect(arcs.len(), |_| zero)?,
            chains: zero,
            labelled: Vec::new(),
            tried: Vec::new(),
            path: Vec::new(),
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
                    self.join(node, watch)?;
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
        let [way_in, way_out] = self.labels[node as usize];
        way_in == UNLABELLED && way_out != UNLABELLED
    }

    /// How many more chains pass `node` than it weighs. An antichain with it is that much lighter
    /// than there are chains.
    pub fn spare(&self, node: NodeId) -> W {
        self.nodes[node as usize].spare
    }

    /// The number of chains on each arc.
    pub fn into_flow(self) -> Vec<W> {
        self.flow
    }

    /// Labels breadth first from the ends of all chains.
    fn label(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let Self { arcs, leaving, entering, nodes, labels, flow, labelled, .. } = self;
        labels.fill([UNLABELLED; 2]);
        // Writing first and counting afterwards spares a branch that no processor could predict.
        labelled.resize(2 * nodes.len() + 1, (0, Side::In));
        let mut count = 0;
        let mut reach = |labelled: &mut [_], node: NodeId, side: Side, is_open: bool| {
            let label = &mut labels[node as usize][side as usize];
            let is_new = is_open & (*label == UNLABELLED);
            *label = select_unpredictable(is_new, count as Label, *label);
            labelled[count] = (node, side);
            count += usize::from(is_new);
            count
        };
        let (mut done, mut found) = (0, 0);
        for (id, node) in (0..).zip(nodes.iter()) {
            found = reach(labelled, id, Side::Out, node.ends > W::ZERO);
        }
        while done < found {
            let (node, side) = labelled[done];
            done += 1;
            // A chain can always be led on, but only what is there can be taken back.
            if side == Side::Out {
                found = reach(labelled, node, Side::In, nodes[node as usize].spare > W::ZERO);
                for &arc in leaving.of(node) {
                    found = reach(labelled, arcs[arc as usize][1], Side::In, true);
                }
                watch.tick(1 + leaving.of(node).len())?;
            } else {
                found = reach(labelled, node, Side::Out, true);
                for &arc in entering.of(node) {
                    let is_used = flow[arc as usize] > W::ZERO;
                    found = reach(labelled, arcs[arc as usize][0], Side::Out, is_used);
                }
                watch.tick(1 + entering.of(node).len())?;
            }
        }
        labelled.truncate(found);
        self.tried.clear();
        self.tried.resize(found, 0);
        Ok(())
    }

    /// Joins chains to those that start at `start`, along all paths on which the labels fall.
    /// A side from which no such path is left loses its label.
    fn join(&mut self, start: NodeId, watch: &mut Watch) -> Stoppable<()> {
        self.path.clear();
        let mut at = (start, Side::In);
        while self.nodes[start as usize].starts > W::ZERO {
            let (node, side) = at;
            if side == Side::Out && self.nodes[node as usize].ends > W::ZERO {
                watch.tick(self.path.len())?;
                self.join_path(start, node);
                at = (start, Side::In);
            } else if let Some((arc, next)) = self.step_from(at) {
                self.path.push(Step { from: at, arc });
                at = (next, if side == Side::In { Side::Out } else { Side::In });
            } else {
                self.labels[node as usize][side as usize] = UNLABELLED;
                let Some(step) = self.path.pop() else { break };
                at = step.from;
            }
        }
        Ok(())
    }

    /// A node whose opposite side has a lower label and could have labelled this one.
    fn step_from(&mut self, (node, side): (NodeId, Side)) -> Option<(Option<ArcId>, NodeId)> {
        let (own, other) = (side as usize, 1 - side as usize);
        let label = self.labels[node as usize][own];
        let tried = self.tried.get_mut(label as usize)?;
        let is_in = side == Side::In;
        if self.labels[node as usize][other] < label
            && (!is_in || self.nodes[node as usize].spare > W::ZERO)
        {
            return Some((None, node));
        }
        let arcs = if is_in { self.entering.of(node) } else { self.leaving.of(node) };
        for &arc in &arcs[*tried as usize..] {
            let next = self.arcs[arc as usize][own];
            if (self.labels[next as usize][other] < label)
                & (is_in | (self.flow[arc as usize] > W::ZERO))
            {
                return Some((Some(arc), next));
            }
            *tried += 1;
        }
        None
    }

    /// Joins as many chains as the path from `start` to `end` allows, and clears the path.
    fn join_path(&mut self, start: NodeId, end: NodeId) {
        let mut amount = self.nodes[start as usize].starts.min(self.nodes[end as usize].ends);
        for at in 0..self.path.len() {
            let (count, grows) = self.count_at(self.path[at]);
            amount = if grows { amount } else { amount.min(*count) };
        }
        while let Some(step) = self.path.pop() {
            let (count, grows) = self.count_at(step);
            *count += if grows { amount } else { -amount };
        }
        self.nodes[start as usize].starts -= amount;
        self.nodes[end as usize].ends -= amount;
        self.chains -= amount;
    }

    /// The count that changes when a join takes this step, and whether it grows.
    fn count_at(&mut self, Step { from: (node, side), arc }: Step) -> (&mut W, bool) {
        match arc {
            None => (&mut self.nodes[node as usize].spare, side == Side::Out),
            Some(arc) => (&mut self.flow[arc as usize], side == Side::In),
        }
    }
}
