//! Maximum closure by Hochbaum's pseudoflow (2008), specialised to arcs without capacities.
//!
//! A node of positive weight has excess, which it may send to the nodes that it requires, to pay
//! off their deficits. When no excess can reach a deficit, the nodes that excess does reach are
//! the smallest maximum closure.
//!
//! Labels bound the residual distance to a deficit from below, and never fall from a root towards
//! its leaves. A tree with excess looks among its lowest nodes for an arc to a lower label. It
//! then hangs itself there and pushes its excess to the other root, splitting where an arc runs
//! dry; without such an arc, those nodes rise by one. Below an empty label lies every deficit, so
//! excess above one is in the closure. The cost is O(nodes · arcs) arc scans.
//!
//! Excess is released one node at a time, in a sweep over the ids. Any order is correct, and a
//! topological one is much the fastest: each node then meets finished labels. It should place each
//! node early: excess that is released late has to cross all that was settled before it. With the sinks
//! last, deep antichains take six times as long. This sweep departs from the source's highest-label and
//! lowest-label orders, which it beat, and global relabelling only slowed it. Arcs whose flow falls to
//! zero stay in the forest, since cutting them multiplies the work on unit weights.

mod bulk;
mod forest;
mod largest;
mod push_relabel;
mod requirements;

use std::marker::PhantomData;

use forest::Forest;
use push_relabel::PushRelabel;
use requirements::Requirements;

use super::{ArcFlow, Prefer, Solution};
use crate::graph::{Adjacency, NO_NODE, NodeId, Sweep};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

type Label = u32;

/// The label of a node that excess reaches and that reaches no deficit: it is in every optimum.
const TAKEN: Label = Label::MAX;
/// The label of a node that reaches no deficit, but that no excess has reached either.
const STRANDED: Label = Label::MAX - 1;

/// After so many steps for each node and arc, and then each time that they have doubled, the steps for all excess are
/// foreseen from the share that is released. Real networks need up to 10 and deep random ones up to 20, but a long
/// path can need as many as it has nodes.
const FIRST_LOOK: usize = 2;
/// If more than so many are foreseen before so many are spent, it starts again in [`bulk`].
const LONG: f64 = 24.0;
const EARLY: usize = 8;
/// From so many on, push-relabel gets this share of those that are spent. Neither wins on all long paths.
const PATIENCE: usize = 32;
const RIVAL_SHARE: f64 = 0.25;

/// The nodes of one label.
#[derive(Clone, Copy)]
struct Level {
    count: u32,
    /// The ends of a queue of the roots that have excess to send.
    first: NodeId,
    last: NodeId,
}

const EMPTY_LEVEL: Level = Level { count: 0, first: NO_NODE, last: NO_NODE };

/// The first labels, and the excess at the roots: its total, and how many have any.
struct Tally<W> {
    labels: Vec<Label>,
    gains: W,
    sources: usize,
}

impl<W: Amount> Tally<W> {
    fn new(room: usize) -> Self {
        Self { labels: Vec::with_capacity(room), gains: W::ZERO, sources: 0 }
    }

    fn add(&mut self, nodes: &[forest::Node<W>]) {
        let (mut gains, mut sources) = (self.gains, self.sources);
        self.labels.extend(nodes.iter().map(|node| {
            let held = if node.parent == NO_NODE { node.amount } else { W::ZERO };
            (gains, sources) = (gains + held.max(W::ZERO), sources + usize::from(held > W::ZERO));
            Label::from(held >= W::ZERO)
        }));
        (self.gains, self.sources) = (gains, sources);
    }
}

pub(super) struct Pseudoflow<'a, W, R> {
    entries: &'a [u32],
    form: PhantomData<R>,
    forest: Forest<W>,
    /// Apart from the forest, because arc scans read nothing else.
    labels: Vec<Label>,
    levels: Vec<Level>,
    /// The total of the positive weights: the bound before anything flows.
    gains: W,
    /// How many of those there are, and how many the sweep has released.
    sources: usize,
    released: usize,
    /// No root is queued above this label.
    highest: Label,
    queued: usize,
    /// Steps since the last report to the watch.
    work: usize,
    stack: Vec<NodeId>,
}

/// The heaviest set that holds, with each node, its neighbours in `requires`.
///
/// `original_arc([required, requiring])` says under which arc the solution lists a flow, if any.
pub(super) fn solve<W: Amount>(
    requires: &Adjacency,
    weights: impl Iterator<Item = W> + Clone,
    sweep: Sweep,
    prefer: Prefer,
    original_arc: impl Fn([NodeId; 2]) -> Option<[NodeId; 2]>,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let mut state = Pseudoflow::new(requires, weights.clone(), watch)?;
    let mut nodes = sweep.nodes(requires.nodes());
    let size = requires.nodes() + requires.neighbours().len();
    let (mut spent, mut rival, mut is_in_bulk) = (0, None, false);
    let mut outcome = loop {
        let steps = spent.max(FIRST_LOOK * size);
        match state.run(&mut nodes, steps, watch) {
            Ok(false) => spent += steps,
            finished => break finished.map(drop),
        }
        let is_long = spent as f64 > LONG * size as f64 * state.released_share();
        if is_long && spent < EARLY * size && !std::mem::replace(&mut is_in_bulk, true) {
            drop(state);
            state = Pseudoflow::in_bulk(requires, weights.clone().collect(), sweep, watch)?;
            nodes = sweep.nodes(requires.nodes());
        } else if spent >= PATIENCE * size {
            let own =
                rival.take().map_or_else(|| PushRelabel::new(requires, weights.clone(), watch), Ok);
            let steps = (RIVAL_SHARE * spent as f64) as usize;
            match own.and_then(|mut own| Ok((own.run(steps, watch)?, own))) {
                Ok((true, own)) => return own.solution(prefer, original_arc, watch),
                Ok((false, own)) => rival = Some(own),
                Err(stop) => break Err(stop),
            }
        }
    };
    let mut members = state.members();
    if outcome.is_ok() && prefer == Prefer::Largest {
        outcome = largest::closure(&state, requires, sweep, watch).map(|largest| members = largest);
    }
    Ok(state.solution(members, outcome, original_arc, watch))
}

impl<'a, W: Amount> Pseudoflow<'a, W, Adjacency> {
    fn in_bulk(
        requires: &'a Adjacency,
        weights: Vec<W>,
        sweep: Sweep,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let parents = bulk::parents(requires, &weights, sweep, watch)?;
        let mut state = Self::new(requires, weights.into_iter(), watch)?;
        state.forest.pass_on(&parents, sweep.nodes(parents.len()).rev());
        state.label_anew(watch).map(|()| state)
    }
}

impl<'a, W: Amount, R: Requirements> Pseudoflow<'a, W, R> {
    pub fn new(
        requires: &'a R,
        weights: impl Iterator<Item = W>,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let (count, mut tally) =
            (requires.nodes(), Tally::new(requires.nodes() + requires.overhang()));
        let forest =
            Forest::new(count, requires.starts(), weights, |block| tally.add(block), watch)?;
        Ok(Self::labelled(requires.entries(), forest, tally, requires.overhang()))
    }

    fn labelled(entries: &'a [u32], forest: Forest<W>, tally: Tally<W>, overhang: usize) -> Self {
        let Tally { mut labels, gains, sources } = tally;
        let ones: u32 = labels.iter().sum();
        let levels = [labels.len() as u32 - ones, ones].map(|count| Level { count, ..EMPTY_LEVEL });
        labels.resize(labels.len() + overhang, TAKEN);
        Self {
            entries,
            form: PhantomData,
            forest,
            labels,
            levels: levels.to_vec(),
            gains,
            sources,
            released: 0,
            highest: 0,
            queued: 0,
            work: 0,
            stack: Vec::new(),
        }
    }

    /// Goes on with other weights, and with as much of the forest as they allow.
    pub fn reweigh(&mut self, weights: &[W], watch: &mut Watch) -> Stoppable<()> {
        self.forest.reweigh(weights, watch)?;
        self.label_anew(watch)
    }

    fn label_anew(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let (nodes, mut tally) = (self.forest.nodes(), Tally::new(self.labels.len()));
        watch.for_blocks(nodes.len(), |block| tally.add(&nodes[block]))?;
        let overhang = self.labels.len() - nodes.len();
        *self = Self::labelled(self.entries, self.forest.taken(), tally, overhang);
        Ok(())
    }

    /// Runs to the end, with no fallback.
    pub fn finish(&mut self, sweep: Sweep, watch: &mut Watch) -> Stoppable<()> {
        self.run(sweep.nodes(self.forest.nodes().len()), usize::MAX, watch).map(drop)
    }

    /// Whether each node is taken. At the end, those are the smallest maximum closure.
    pub fn members(&self) -> Vec<bool> {
        self.labels[..self.forest.nodes().len()].iter().map(|&label| label == TAKEN).collect()
    }

    /// With the flow, after a run that had this `outcome`.
    pub fn solution(
        &self,
        members: Vec<bool>,
        mut outcome: Stoppable<()>,
        original_arc: impl Fn([NodeId; 2]) -> Option<[NodeId; 2]>,
        watch: &mut Watch,
    ) -> Solution {
        let mut after_stop = Watch::after_stop();
        let listed = match outcome {
            Ok(()) => self.forest.flow(original_arc, watch),
            Err(_) => self.forest.flow(original_arc, &mut after_stop),
        };
        let (flow, bound) = listed.unwrap_or_else(|stop| {
            outcome = outcome.and(Err(stop));
            (ArcFlow { arcs: Some(Vec::new()), amounts: W::units(Vec::new()) }, self.gains)
        });
        let value = if outcome.is_ok() { bound } else { self.taken_excess() };
        Solution { members, value: value.into(), bound: bound.into(), flow, stop: outcome.err() }
    }

    /// Of the nodes with a positive weight.
    fn released_share(&self) -> f64 {
        (self.released as f64 / self.sources as f64).clamp(1e-9, 1.0)
    }

    /// The weight of the nodes that are taken.
    fn taken_excess(&self) -> W {
        let taken = self.forest.nodes().iter().zip(&self.labels).filter(|pair| *pair.1 == TAKEN);
        taken
            .filter(|(node, _)| node.parent == NO_NODE)
            .map(|(root, _)| root.amount.max(W::ZERO))
            .sum()
    }

    /// Sends on each node's excess in turn, and all that this sets free, highest label first.
    /// Pauses, and returns `false`, at the first node after that many `steps`.
    fn run(
        &mut self,
        nodes: impl Iterator<Item = NodeId>,
        mut steps: usize,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        for node in nodes {
            let forest::Node { amount, parent, child, .. } = self.forest[node];
            if amount < W::ZERO || parent != NO_NODE || self.label(node) == TAKEN {
                continue;
            }
            // A lone node of no weight gets its true label now, so that no excess has to find it.
            let idle = amount == W::ZERO && child == NO_NODE && self.label(node) == 1;
            if idle && self.lift(node).is_err() {
                self.retire(node, STRANDED);
            }
            let mut root = if amount > W::ZERO { node } else { NO_NODE };
            self.released += usize::from(amount > W::ZERO);
            while root != NO_NODE {
                self.discharge(root);
                let work = 1 + std::mem::take(&mut self.work);
                watch.tick(work)?;
                steps = steps.saturating_sub(work);
                root = self.dequeue();
            }
            if steps == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Merges the tree of `root` into a lower one, or raises it, or finds it in the closure.
    #[inline(always)]
    fn discharge(&mut self, root: NodeId) {
        let label = self.label(root);
        if label == 0 {
            // It was a deficit until now, and its children lie higher.
            self.relabel(root, 1);
            return self.search(root, 1);
        }
        if self.levels[label as usize - 1].count == 0 {
            self.take(root);
        } else if self.forest[root].child == NO_NODE {
            self.discharge_single(root);
        } else {
            self.search(root, label);
        }
    }

    /// Looks depth first through the tree's nodes of its lowest label for an arc to the label
    /// below. A node without one rises once its children have.
    #[inline(always)]
    fn search(&mut self, root: NodeId, label: Label) {
        let mut node = root;
        loop {
            if let Some(lower) = self.find_arc(node, label - 1) {
                return self.merge(root, node, lower);
            }
            let mut child = self.forest[node].child;
            while child == NO_NODE || self.label(child) != label {
                self.work += 1;
                if child == NO_NODE {
                    self.relabel(node, label + 1);
                    if node == root {
                        return self.enqueue(root);
                    }
                    (child, node) = (node, self.forest[node].parent);
                }
                child = self.forest.sibling_after(child, node);
            }
            node = child;
        }
    }

    #[inline(always)]
    fn find_arc(&mut self, node: NodeId, wanted: Label) -> Option<NodeId> {
        let (from, end) = (self.forest[node].current_arc, self.end(node));
        let rest = &self.entries[from as usize..end as usize];
        let at = rest.iter().position(|&entry| self.label(R::other(node, entry)) == wanted);
        let scanned = at.unwrap_or(rest.len());
        self.work += scanned;
        self.forest[node].current_arc = from + scanned as u32;
        at.map(|at| R::other(node, rest[at]))
    }

    /// A tree of one node need not rise step by step: it joins its lowest neighbour at once.
    #[inline(always)]
    fn discharge_single(&mut self, root: NodeId) {
        match self.lift(root) {
            Ok(lower) => self.merge(root, root, lower),
            // All that it requires is in the closure already.
            Err(TAKEN) => self.retire(root, TAKEN),
            Err(_) => self.take(root),
        }
    }

    /// Puts a lone node just above its lowest neighbour, and returns that one. If the node can
    /// reach no deficit, this changes nothing, and fails with a label that no neighbour is below.
    #[inline(always)]
    fn lift(&mut self, node: NodeId) -> Result<NodeId, Label> {
        let forest::Node { first_arc, current_arc, .. } = self.forest[node];
        let end = self.end(node);
        // Hidden for the scan, so that a loop does not count.
        let own = std::mem::replace(&mut self.labels[node as usize], TAKEN);
        let key = |arc: u32, other: NodeId| u64::from(self.label(other)) << 32 | u64::from(arc);
        let keys = |from: u32, to: u32| {
            (from..)
                .zip(&self.entries[from as usize..to as usize])
                .map(|(a, &b)| key(a, R::other(node, b)))
        };
        let mut least = u64::MAX;
        let below = keys(current_arc, end).any(|key| {
            least = least.min(key);
            key < u64::from(own) << 32
        });
        if !below && current_arc != first_arc {
            least = keys(first_arc, current_arc).fold(least, u64::min);
        }
        self.labels[node as usize] = own;
        let (lowest, arc) = ((least >> 32) as Label, least as u32);
        self.work += if below { arc - current_arc } else { end - first_arc } as usize;
        if !below {
            if lowest >= STRANDED || self.levels[own as usize].count == 1 {
                return Err(lowest);
            }
            self.relabel(node, lowest + 1);
        }
        self.forest[node].current_arc = arc;
        Ok(R::other(node, self.entries[arc as usize]))
    }

    /// Hangs the tree of `root` from `lower` by the arc from `node`, and pushes its excess along.
    #[inline(always)]
    fn merge(&mut self, root: NodeId, node: NodeId, lower: NodeId) {
        let mut excess = self.forest[root].amount;
        let mut above = node;
        while above != root {
            self.stack.push(above);
            above = self.forest[above].parent;
        }
        // Down from the old root, turning each arc round.
        while let Some(below) = self.stack.pop() {
            let flow = self.forest[below].amount;
            self.forest.detach(below);
            if flow > W::ZERO && excess > flow {
                self.forest[above].amount = excess - flow;
                self.enqueue(above);
                excess = flow;
            } else {
                self.forest.attach(above, below, excess - flow);
            }
            above = below;
            self.work += 1;
        }
        self.forest.attach(node, lower, excess);
        self.push_up(lower, excess);
    }

    #[inline(always)]
    fn push_up(&mut self, mut node: NodeId, mut excess: W) {
        loop {
            let forest::Node { amount, parent, .. } = self.forest[node];
            self.forest[node].amount = amount + excess;
            self.work += 1;
            if amount <= W::ZERO && amount + excess > W::ZERO {
                if parent == NO_NODE {
                    return self.enqueue(node);
                }
                self.forest.detach(node);
                self.enqueue(node);
                excess = -amount;
            }
            if parent == NO_NODE || excess == W::ZERO {
                return;
            }
            node = parent;
        }
    }

    /// Puts into the closure all that the excess at `root` reaches, which includes no deficit.
    fn take(&mut self, root: NodeId) {
        self.mark_taken(root);
        while let Some(node) = self.stack.pop() {
            let forest::Node { amount, parent, first_arc, mut child, .. } = self.forest[node];
            let arcs = first_arc as usize..self.end(node) as usize;
            self.work += arcs.len();
            for &entry in &self.entries[arcs] {
                self.mark_taken(R::other(node, entry));
            }
            while child != NO_NODE {
                self.mark_taken(child);
                child = self.forest.sibling_after(child, node);
            }
            if parent != NO_NODE && amount != W::ZERO {
                self.mark_taken(parent);
            }
        }
    }

    #[inline(always)]
    fn mark_taken(&mut self, node: NodeId) {
        if self.label(node) != TAKEN {
            self.retire(node, TAKEN);
            self.stack.push(node);
        }
    }

    /// Labels `node` as [`TAKEN`] or [`STRANDED`], which belong to no level.
    #[inline(always)]
    fn retire(&mut self, node: NodeId, label: Label) {
        let old = std::mem::replace(&mut self.labels[node as usize], label);
        if old != STRANDED {
            self.levels[old as usize].count -= 1;
        }
    }

    #[inline(always)]
    fn end(&self, node: NodeId) -> u32 {
        R::end(self.entries, &self.forest, node)
    }

    #[inline(always)]
    fn label(&self, node: NodeId) -> Label {
        self.labels[node as usize]
    }

    #[inline(always)]
    fn relabel(&mut self, node: NodeId, label: Label) {
        let old = std::mem::replace(&mut self.labels[node as usize], label);
        if label as usize == self.levels.len() {
            self.levels.push(EMPTY_LEVEL);
        }
        self.levels[old as usize].count -= 1;
        self.levels[label as usize].count += 1;
        self.forest[node].current_arc = self.forest[node].first_arc;
    }

    #[inline(always)]
    fn enqueue(&mut self, root: NodeId) {
        let label = self.label(root);
        let level = &mut self.levels[label as usize];
        match level.first {
            NO_NODE => level.first = root,
            _ => self.forest[level.last].next = root,
        }
        level.last = root;
        self.forest[root].next = NO_NODE;
        self.highest = if self.queued == 0 { label } else { self.highest.max(label) };
        self.queued += 1;
    }

    /// The first root of the highest label that has any, or [`NO_NODE`].
    #[inline(always)]
    fn dequeue(&mut self) -> NodeId {
        while self.queued > 0 {
            let level = &mut self.levels[self.highest as usize];
            let root = level.first;
            if root == NO_NODE {
                self.highest -= 1;
                continue;
            }
            level.first = self.forest[root].next;
            self.queued -= 1;
            if self.label(root) != TAKEN {
                return root;
            }
        }
        NO_NODE
    }
}
