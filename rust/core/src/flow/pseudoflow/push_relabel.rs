//! Maximum closure by push-relabel (Goldberg and Tarjan, 1988): highest label first, with gaps and
//! global relabelling.
//!
//! It loses to the pseudoflow on most graphs. But it gathers excess and moves it in bulk, where the
//! pseudoflow would lead each node's share down the same long path.

use crate::flow::{ArcFlow, Prefer, Solution};
use crate::graph::{Adjacency, NO_NODE, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// The label of a node that reaches no deficit.
const DEAD: u32 = u32::MAX;
/// A node whose label has leapt so often waits for the next global relabelling: its excess is likely to be going
/// round among stale labels.
const LEAPS: u8 = 6;

#[derive(Clone, Copy)]
struct Node<W> {
    excess: W,
    /// Its current arc: among those back, and then among those to what it requires.
    cursor: u32,
    /// The next active node of its label.
    next: NodeId,
}

pub(super) struct PushRelabel<'a, W> {
    requires: &'a Adjacency,
    /// The flow on each of those arcs.
    flow: Vec<W>,
    /// For each node, where its arcs back start; and for each of those, the far end and the place in `flow`.
    starts: Vec<u32>,
    back: Vec<(NodeId, u32)>,
    nodes: Vec<Node<W>>,
    labels: Vec<u32>,
    leaps: Vec<u8>,
    /// For each label, how many nodes have it and the first active one.
    levels: Vec<(u32, NodeId)>,
    highest: usize,
    queue: Vec<NodeId>,
}

impl<'a, W: Amount> PushRelabel<'a, W> {
    pub fn new(
        requires: &'a Adjacency,
        weights: impl Iterator<Item = W>,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let (count, arcs) = (requires.nodes(), requires.neighbours());
        let mut starts = vec![0; count + 2];
        watch.for_each(arcs, |other| starts[other as usize + 2] += 1)?;
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut back = watch.collect(arcs.len(), |_| (0, 0))?;
        for node in 0..count as NodeId {
            for (arc, &other) in (requires.starts()[node as usize]..).zip(requires.of(node)) {
                back[starts[other as usize + 1] as usize] = (node, arc);
                starts[other as usize + 1] += 1;
            }
            watch.tick(1 + requires.of(node).len())?;
        }
        Ok(Self {
            requires,
            flow: vec![W::ZERO; arcs.len()],
            starts,
            back,
            nodes: weights.map(|excess| Node { excess, cursor: 0, next: NO_NODE }).collect(),
            labels: vec![0; count],
            leaps: vec![0; count],
            levels: Vec::new(),
            highest: 0,
            queue: Vec::with_capacity(count),
        })
    }

    /// Goes on for about so many `steps`. Returns whether it has ended.
    pub fn run(&mut self, steps: usize, watch: &mut Watch) -> Stoppable<bool> {
        let (size, until) =
            (self.nodes.len() + self.flow.len(), watch.spent().saturating_add(steps as u64));
        while watch.spent() < until {
            if !self.relabel_all(watch)? {
                return Ok(true);
            }
            let end = watch.spent() + size as u64;
            while watch.spent() < end
                && let Some(node) = self.next_active()
            {
                let work = self.discharge(node);
                watch.tick(work)?;
            }
        }
        Ok(false)
    }

    /// Once it has ended. Of parallel arcs, one is listed.
    pub fn solution(
        self,
        prefer: Prefer,
        original_arc: impl Fn([NodeId; 2]) -> Option<[NodeId; 2]>,
        watch: &mut Watch,
    ) -> Stoppable<Solution> {
        let members = if prefer == Prefer::Largest {
            self.labels.iter().map(|&own| own == DEAD).collect()
        } else {
            self.reached(watch)?
        };
        let (mut arcs, mut amounts) = (Vec::new(), Vec::new());
        for node in 0..self.nodes.len() {
            for alike in self.back_of(node).chunk_by(|a, b| a.0 == b.0) {
                let amount: W = alike.iter().map(|own| self.flow[own.1 as usize]).sum();
                if amount > W::ZERO
                    && let Some(arc) = original_arc([node as NodeId, alike[0].0])
                {
                    arcs.push(arc);
                    amounts.push(amount);
                }
            }
            watch.tick(1 + self.back_of(node).len())?;
        }
        let value = self.nodes.iter().map(|own| own.excess.max(W::ZERO).into()).sum();
        let flow = ArcFlow { arcs: Some(arcs), amounts: W::units(amounts) };
        Ok(Solution { members, value, bound: value, flow, stop: None })
    }

    #[inline(always)]
    fn back_of(&self, node: usize) -> &[(NodeId, u32)] {
        &self.back[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// Whether some excess reaches each node.
    fn reached(&self, watch: &mut Watch) -> Stoppable<Vec<bool>> {
        let mut members = Vec::from_iter(self.nodes.iter().map(|own| own.excess > W::ZERO));
        let mut stack = Vec::from_iter((0..).zip(&members).filter(|own| *own.1).map(|own| own.0));
        while let Some(node) = stack.pop() {
            let back = self
                .back_of(node as usize)
                .iter()
                .filter(|own| self.flow[own.1 as usize] > W::ZERO);
            let others = self.requires.of(node).iter().copied().chain(back.map(|own| own.0));
            stack
                .extend(others.filter(|&own| !std::mem::replace(&mut members[own as usize], true)));
            watch.tick(8)?;
        }
        Ok(members)
    }

    /// Labels the nodes by their distance from a deficit. Returns whether any excess reaches one.
    fn relabel_all(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let mut queue = std::mem::take(&mut self.queue);
        queue.clear();
        for (id, (node, label)) in (0..).zip(self.nodes.iter_mut().zip(&mut self.labels)) {
            (node.cursor, *label) = (0, if node.excess < W::ZERO { 0 } else { DEAD });
            queue.extend((*label == 0).then_some(id));
        }
        self.leaps.fill(0);
        self.levels.clear();
        watch.tick(self.nodes.len())?;
        let (mut done, mut is_active) = (0, false);
        while done < queue.len() {
            let (label, end, mut first) = (self.levels.len() as u32, queue.len(), NO_NODE);
            for &node in &queue[done..end] {
                if self.nodes[node as usize].excess > W::ZERO {
                    self.nodes[node as usize].next = std::mem::replace(&mut first, node);
                    is_active = true;
                }
            }
            self.levels.push(((end - done) as u32, first));
            for at in done..end {
                let (node, mut work) = (queue[at] as usize, 1);
                let mut visit = |other: NodeId| {
                    work += 1;
                    if self.labels[other as usize] == DEAD {
                        self.labels[other as usize] = label + 1;
                        queue.push(other);
                    }
                };
                let back = &self.back[self.starts[node] as usize..self.starts[node + 1] as usize];
                back.iter().for_each(|own| visit(own.0));
                let flow = &self.flow[self.requires.starts()[node] as usize..];
                let carrying = self
                    .requires
                    .of(node as NodeId)
                    .iter()
                    .zip(flow)
                    .filter(|own| *own.1 > W::ZERO);
                carrying.for_each(|own| visit(*own.0));
                watch.tick(work)?;
            }
            done = end;
        }
        (self.highest, self.queue) = (self.levels.len().saturating_sub(1), queue);
        Ok(is_active)
    }

    #[inline(always)]
    fn activate(&mut self, node: usize, label: usize) {
        self.nodes[node].next = std::mem::replace(&mut self.levels[label].1, node as NodeId);
        self.highest = self.highest.max(label);
    }

    #[inline(always)]
    fn next_active(&mut self) -> Option<usize> {
        while self.levels[self.highest].1 == NO_NODE {
            self.highest = self.highest.checked_sub(1)?;
        }
        let node = self.levels[self.highest].1 as usize;
        self.levels[self.highest].1 = self.nodes[node].next;
        Some(node)
    }

    #[inline(always)]
    fn send(&mut self, node: usize, other: usize, amount: W) {
        self.nodes[node].excess -= amount;
        let held = &mut self.nodes[other].excess;
        *held += amount;
        if *held > W::ZERO && *held <= amount {
            self.activate(other, self.labels[other] as usize);
        }
    }

    /// Pushes the excess of `node` one label down, or raises the node. Returns the work done.
    #[inline(always)]
    fn discharge(&mut self, node: usize) -> usize {
        let (label, from) = (self.labels[node] as usize, self.nodes[node].cursor as usize);
        let (required, first) =
            (self.requires.of(node as NodeId), self.requires.starts()[node] as usize);
        let back = self.starts[node] as usize..self.starts[node + 1] as usize;
        if let Some(below) = (label as u32).checked_sub(1) {
            for at in back.start + from..back.end {
                let (other, arc) = (self.back[at].0 as usize, self.back[at].1 as usize);
                if self.labels[other] == below && self.flow[arc] > W::ZERO {
                    let amount = self.nodes[node].excess.min(self.flow[arc]);
                    self.flow[arc] -= amount;
                    self.send(node, other, amount);
                    if self.nodes[node].excess == W::ZERO {
                        self.nodes[node].cursor = (at - back.start) as u32;
                        return 2 + at - back.start - from;
                    }
                }
            }
            let mut rest = from.saturating_sub(back.len())..required.len();
            if let Some(at) = rest.find(|&at| self.labels[required[at] as usize] == below) {
                let excess = self.nodes[node].excess;
                self.flow[first + at] += excess;
                self.send(node, required[at] as usize, excess);
                self.nodes[node].cursor = (back.len() + at) as u32;
                return 2 + back.len() + at - from;
            }
        }
        // Hidden for the scan, so that a loop does not count.
        (self.labels[node], self.nodes[node].cursor) = (DEAD, 0);
        let open = self.back[back.clone()].iter().filter(|own| self.flow[own.1 as usize] > W::ZERO);
        let others = required.iter().copied().chain(open.map(|own| own.0));
        let lowest = others.fold(DEAD, |least, own| least.min(self.labels[own as usize]));
        self.levels[label].0 -= 1;
        // Above an empty label, nothing reaches a deficit.
        if lowest != DEAD && self.levels[label].0 > 0 {
            let raised = lowest as usize + 1;
            self.levels.extend((raised == self.levels.len()).then_some((0, NO_NODE)));
            (self.labels[node], self.levels[raised].0) = (lowest + 1, self.levels[raised].0 + 1);
            self.leaps[node] = self.leaps[node].saturating_add(u8::from(raised > label + 1));
            if self.leaps[node] < LEAPS {
                self.activate(node, raised);
            }
        }
        2 + 2 * (required.len() + back.len())
    }
}
