//! The heaviest antichain that takes both nodes of a pair or neither, by branch and bound
//! (Voitishin, 1992).
//!
//! A subproblem has some items chosen and some ruled out. Its bound is a [`Relaxation`], and it
//! branches on a pair that the relaxation takes half of.

mod model;
mod relaxation;

use std::cmp::Reverse;
use std::marker::PhantomData;

use model::{Item, Model, Selection};
use relaxation::Relaxation;

use crate::graph::{Adjacency, Digraph, Direction, NO_NODE, NodeId, bits};
use crate::mip::learning::{Share, beside};
use crate::number::{Amount, MAX_TOTAL, Units};
use crate::search::{Controller, Frontier, Open, Packer, Piece, Reporter, Tree, Value, spread};
use crate::watch::{Stoppable, Watch};

/// The most bits by which splits are finer than a unit of weight.
const FRACTION_BITS: u32 = 10;
/// A pair is so many times as good to branch on as a node, since only pairs leave a gap.
const PAIR_MERIT: f64 = 4.0;
/// In rounding, the say of the antichain with the lowest bound, against 1 for all the latest.
const BEST_ANTICHAIN_VOTE: f64 = 0.2;

/// How to split the weights of pairs for a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PairedMethod {
    /// By subgradient steps, with items ruled out by their reduced costs.
    Subgradient,
    /// By greedy shifts.
    Heuristic,
    /// By the r-algorithm.
    Lagrangian,
}

/// A paired antichain problem. Its solutions are sets of nodes.
#[derive(Debug)]
pub struct PairedAntichain(Model);

impl PairedAntichain {
    /// A pair weighs the sum of its nodes. No node may be in two pairs, or twice in one.
    pub fn new(
        graph: Digraph,
        weights: &Units,
        forbidden: &[NodeId],
        pairs: &[[NodeId; 2]],
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        assert_eq!(weights.len(), graph.nodes(), "one weight for each node");
        Model::new(graph, weights, forbidden, pairs, watch).map(Self)
    }

    /// Whether the nodes of `mask` are a solution. It takes one pass, and no watch.
    pub fn admits(graph: Digraph, pairs: &[[NodeId; 2]], mask: &[bool]) -> bool {
        let Ok(onward) = Adjacency::new(graph, Direction::Forward, &mut Watch::default()) else {
            return false;
        };
        // Up to two chosen nodes that reach each node, since a cycle may lead one back to itself.
        let mut origins = vec![[NO_NODE; 2]; mask.len()];
        let chosen = (0..mask.len() as NodeId).filter(|&node| mask[node as usize]);
        let mut stack: Vec<_> = chosen.map(|node| (node, node)).collect();
        while let Some((node, origin)) = stack.pop() {
            let own = &mut origins[node as usize];
            if mask[node as usize] && node != origin {
                return false;
            } else if own[0] != origin && own[1] == NO_NODE {
                *own = [origin, own[0]];
                stack.extend(onward.of(node).iter().map(|&next| (next, origin)));
            }
        }
        pairs.iter().all(|pair| mask[pair[0] as usize] == mask[pair[1] as usize])
    }

    /// Searches, and leaves the results in `controller`.
    pub fn solve(
        &self,
        method: PairedMethod,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let by_flows = |watch: &mut Watch| self.solve_by_flows(method, controller, watch);
        if method != PairedMethod::Subgradient {
            return by_flows(watch);
        }
        let share =
            Share::after_cheap_nodes(3 * self.0.graph().arcs().len() + 2 * self.0.order.len());
        beside(by_flows, |watch| self.0.program(watch), share, controller, watch)
    }

    fn solve_by_flows(
        &self,
        method: PairedMethod,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let root = self.root(controller);
        match shift(root.bound) {
            (shift, true) => {
                let search = Search::<i64>::new(&self.0, method, shift);
                Frontier::new(root).explore(&search, u64::MAX, controller, watch)
            }
            (shift, false) => {
                let search = Search::<i128>::new(&self.0, method, shift);
                Frontier::new(root).explore(&search, u64::MAX, controller, watch)
            }
        }
    }

    /// About `count` pieces that hold all solutions above the cutoff.
    pub fn split(
        &self,
        count: usize,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Piece>> {
        let (model, root) = (&self.0, self.root(controller));
        let search = Search::<i128>::new(model, PairedMethod::Subgradient, shift(root.bound).0);
        let piece = |Open { bound, subproblem: part }: Open<Part>| {
            let mut fixed = Selection::new(model);
            part.chosen.iter().for_each(|&at| fixed.add(model, &model.items[at]));
            let open =
                part.open.iter().map(|&at| model.items[at]).filter(|item| fixed.admits(item));
            let allowed = open.flat_map(|item| item.nodes()).chain(fixed.nodes.clone()).collect();
            Piece { bound, allowed, ..Piece::default() }
        };
        Ok(spread(&search, root, count, controller, watch)?.into_iter().map(piece).collect())
    }

    fn root(&self, controller: &Controller) -> Open<Part> {
        let (items, mut reporter) = (&self.0.items, controller.reporter());
        reporter.offer(0, Vec::new);
        let useful = |&item: &usize| items[item].weight > 0 || !reporter.wants_only_best();
        let (open, shares) = ((0..items.len()).filter(useful).collect(), vec![0.5; items.len()]);
        let bound = items.iter().map(|item| item.weight.max(0)).sum();
        Open { bound, subproblem: Part { chosen: Vec::new(), open, shares, is_root: true } }
    }
}

/// The bits by which splits of weights up to `total` are finer than a unit, and whether 64 suffice.
fn shift(total: Value) -> (u32, bool) {
    let spare_bits = |limit: u128| (limit / (total as u128 + 1)).checked_ilog2().unwrap_or(0);
    (spare_bits(MAX_TOTAL).min(FRACTION_BITS), spare_bits(MAX_TOTAL >> i64::BITS) >= FRACTION_BITS)
}

/// Items are positions in the model's list. Those that are neither chosen nor open are ruled out.
#[derive(Clone, Debug)]
struct Part {
    chosen: Vec<usize>,
    open: Vec<usize>,
    /// Where the search for a split starts.
    shares: Vec<f64>,
    is_root: bool,
}

struct Search<'a, W> {
    model: &'a Model,
    method: PairedMethod,
    shift: u32,
    sums: PhantomData<W>,
}

impl<W> Packer<Part> for Search<'_, W> {
    fn size(&self, own: &Part) -> usize {
        8 * (own.chosen.len() + own.open.len() + own.shares.len())
    }

    fn pack(&self, own: &Part) -> Vec<u64> {
        bits::of_two(self.model.items.len(), own.chosen.iter().copied(), own.open.iter().copied())
    }

    fn unpack(&self, packed: &[u64], other: &Part) -> Part {
        let [chosen, open] = bits::apart(packed);
        Part { chosen, open, shares: other.shares.clone(), is_root: false }
    }
}

impl<'a, W: Amount> Tree for Search<'a, W> {
    type Subproblem = Part;
    type Worker = Relaxation<'a, W>;

    fn worker(&self, watch: &mut Watch) -> Stoppable<Self::Worker> {
        Relaxation::new(self.model, self.shift, watch)
    }

    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        Some(self)
    }

    fn expand(
        &self,
        relaxation: &mut Self::Worker,
        node: &mut Open<Part>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Part>>> {
        let (items, part) = (&self.model.items, &node.subproblem);
        let mut fixed = Selection::new(self.model);
        part.chosen.iter().for_each(|&item| fixed.add(self.model, &items[item]));
        reporter.offer(fixed.value, || fixed.nodes.clone());
        let open = part.open.iter().copied().filter(|&item| fixed.admits(&items[item])).collect();
        relaxation.reset(open, &part.shares, watch)?;

        // The root looks twice: the solution from its first split gives the second a true target.
        for _ in 0..=usize::from(part.is_root) {
            node.bound = node.bound.min(fixed.value + relaxation.bound());
            if node.bound <= reporter.cutoff() {
                return Ok(Vec::new());
            }
            if part.is_root {
                self.round(relaxation, fixed.clone(), reporter);
            }
            relaxation.tighten(
                self.method,
                reporter.cutoff().saturating_sub(fixed.value),
                part.is_root,
                watch,
            )?;
        }
        node.bound = node.bound.min(fixed.value + relaxation.bound());
        if node.bound > reporter.cutoff() {
            self.round(relaxation, fixed.clone(), reporter);
        }
        let cutoff = reporter.cutoff();
        Ok(if node.bound > cutoff {
            self.branch(relaxation, node, fixed.value, cutoff)
        } else {
            Vec::new()
        })
    }
}

impl<'a, W: Amount> Search<'a, W> {
    fn new(model: &'a Model, method: PairedMethod, shift: u32) -> Self {
        Self { model, method, shift, sums: PhantomData }
    }

    /// Offers the items in the order in which the relaxation favours them, as far as they fit.
    fn round(&self, relaxation: &Relaxation<W>, mut selection: Selection, reporter: &mut Reporter) {
        let items = &self.model.items;
        let mut candidates: Vec<_> =
            relaxation.open.iter().filter(|&&at| items[at].weight > 0).collect();
        candidates.sort_by_cached_key(|&&at| {
            let taken = relaxation.chosen_nodes(at) as f64 / items[at].nodes().count() as f64;
            Reverse((BEST_ANTICHAIN_VOTE * taken + relaxation.presence[at]).to_bits())
        });
        for &at in candidates {
            if selection.admits(&items[at]) {
                selection.add(self.model, &items[at]);
            }
        }
        reporter.offer(selection.value, || selection.nodes);
    }

    /// Of branching on an item: it is heavy, in doubt but rather taken, has many neighbours, and is a pair.
    fn merit(&self, item: &Item, presence: f64) -> f64 {
        let degree =
            |node| self.model.neighbours.iter().map(|own| own.of(node).len()).sum::<usize>();
        let (arcs, doubt) =
            (item.nodes().map(degree).sum::<usize>(), presence * (1.0 - presence) + 0.01);
        let weight = item.weight.max(0) as f64 * if item.is_pair() { PAIR_MERIT } else { 1.0 };
        weight * doubt * ((1.0 + arcs as f64) * (presence + 0.05)).sqrt()
    }

    /// Splits on the heaviest pair that is taken by half, or else on the heaviest item. Subgradient
    /// steps see many antichains, and split on the item of most merit.
    fn branch(
        &self,
        relaxation: &Relaxation<W>,
        node: &Open<Part>,
        fixed: Value,
        cutoff: Value,
    ) -> Vec<Open<Part>> {
        let mut open = relaxation.open.clone();
        let items = &self.model.items;
        let at = if self.method == PairedMethod::Subgradient {
            open.retain(|&item| fixed + relaxation.bound_with(item) > cutoff);
            let merit =
                |&at: &usize| self.merit(&items[open[at]], relaxation.presence[open[at]]).to_bits();
            (0..open.len()).max_by_key(merit)
        } else {
            let is_halved = |&at: &usize| items[at].is_pair() && relaxation.chosen_nodes(at) == 1;
            open.iter().position(is_halved).or((!open.is_empty()).then_some(0))
        };
        let Some(at) = at else {
            return Vec::new();
        };
        let item = open.remove(at);
        let chosen = node.subproblem.chosen.clone();
        let without = Part { chosen, open, shares: relaxation.shares.clone(), is_root: false };
        let mut with = without.clone();
        with.chosen.push(item);
        let bound = fixed + relaxation.bound_with(item);
        let mut parts =
            vec![Open { bound: node.bound, subproblem: without }, Open { bound, subproblem: with }];
        if relaxation.presence[item] < 0.5 {
            parts.reverse();
        }
        parts
    }
}
