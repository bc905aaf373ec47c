//! The bound on a paired antichain: split each pair's weight between its nodes, and forget the pair.
//!
//! Every split gives an ordinary heaviest antichain that no solution exceeds. The three methods
//! differ only in how they look for a good split. Floats steer that, but splits are integers, so
//! each bound is exact. The chains of one bound are kept for the next.

use super::PairedMethod;
use super::model::{Item, Model};
use crate::flow::Labelling;
use crate::graph::Direction;
use crate::number::Amount;
use crate::ralg::{Ralg, Settings, State};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// Rounds of greedy shifts for a subproblem. Its children go on from where it ended.
const GREEDY_ROUNDS: u32 = 4;
/// The r-algorithm's evaluations for each of its variables. More give tighter bounds and dearer nodes.
const EVALUATIONS_AT_ROOT: usize = 30;
const EVALUATIONS_AT_NODES: usize = 1;
/// The most pairs that it moves at once, which keeps its matrix within 32 MB.
const MOST_DILATED: usize = 2000;
/// The same for subgradient steps, in all.
const STEPS_AT_ROOT: usize = 16;
const STEPS_AT_NODES: usize = 6;
/// The share of the last direction in the next, which damps zigzags.
const MOMENTUM: f64 = 0.45;
/// The first step is so many times the length that would meet the target on a plane.
const FIRST_BOLDNESS: f64 = 1.5;

/// The weight of the latest antichain in an item's presence.
const RECENCY: f64 = 0.15;

pub(super) struct Relaxation<'a, W> {
    items: &'a [Item],
    /// Weights are multiplied by two to this power, so that splits can be finer than a unit.
    shift: u32,
    labelling: Labelling<W>,
    /// The items that are open, as positions in `items`.
    pub open: Vec<usize>,
    /// The open pairs of positive weight.
    pairs: Vec<usize>,
    /// The part of each item's weight that its first node has, from 0 to 1.
    pub shares: Vec<f64>,
    /// How much of each item the latest relaxed antichains took, which estimates the LP's answer.
    pub presence: Vec<f64>,
    /// The fewest chains so far for these open items, and the shares that gave them.
    best: (W, Vec<f64>),
}

impl<'a, W: Amount> Relaxation<'a, W> {
    pub fn new(model: &'a Model, shift: u32, watch: &mut Watch) -> Stoppable<Self> {
        let labelling = Labelling::new(model.graph(), Direction::Forward, watch)?;
        let (open, pairs, shares) = Default::default();
        Ok(Self {
            items: &model.items,
            shift,
            labelling,
            open,
            pairs,
            shares,
            presence: vec![0.5; model.items.len()],
            best: (W::ZERO, Vec::new()),
        })
    }

    /// Solves for other open items.
    pub fn reset(&mut self, open: Vec<usize>, shares: &[f64], watch: &mut Watch) -> Stoppable<()> {
        for item in std::mem::replace(&mut self.open, open) {
            self.items[item].nodes().for_each(|node| self.labelling.set_weight(node, W::ZERO));
        }
        let is_split = |&item: &usize| self.items[item].is_pair() && self.items[item].weight > 0;
        self.pairs = self.open.iter().copied().filter(is_split).collect();
        shares.clone_into(&mut self.shares);
        (0..self.open.len()).for_each(|at| self.weigh(self.open[at]));
        self.labelling.solve(watch)?;
        self.best = (self.labelling.chains(), self.shares.clone());
        Ok(())
    }

    /// What the open items can add at most.
    pub fn bound(&self) -> Value {
        self.best.0.into() >> self.shift
    }

    /// What they can add at most if `item` is among them: the chains that pass it in vain are lost.
    pub fn bound_with(&self, item: usize) -> Value {
        let item = &self.items[item];
        let spare: W = item.nodes().map(|node| self.labelling.spare(node)).sum();
        ((self.labelling.chains() - spare).into() >> self.shift) + item.weight.min(0)
    }

    /// How many of the item's nodes the relaxed antichain has.
    pub fn chosen_nodes(&self, item: usize) -> usize {
        self.items[item].nodes().filter(|&node| self.labelling.is_cut(node)).count()
    }

    /// Looks for a split whose bound is `target` at most. `is_root` asks for a longer look.
    pub fn tighten(
        &mut self,
        method: PairedMethod,
        target: Value,
        is_root: bool,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (evaluations, steps) = if is_root {
            (EVALUATIONS_AT_ROOT, STEPS_AT_ROOT)
        } else {
            (EVALUATIONS_AT_NODES, STEPS_AT_NODES)
        };
        match method {
            PairedMethod::Heuristic => self.shift_greedily(target, watch)?,
            PairedMethod::Lagrangian => self.dilate(target, evaluations, watch)?,
            PairedMethod::Subgradient => self.descend(target, steps, watch)?,
        }
        if self.bound() > target && self.labelling.chains() > self.best.0 {
            self.shares.clone_from(&self.best.1);
            self.evaluate(watch)?;
        }
        Ok(())
    }

    /// Moves weight from each chosen node to its unchosen partner: all that the partner's chains
    /// carry for nothing, and at least a part that halves from round to round.
    fn shift_greedily(&mut self, target: Value, watch: &mut Watch) -> Stoppable<()> {
        for round in 0..GREEDY_ROUNDS {
            if self.is_settled(target) {
                break;
            }
            for &pair in &self.pairs {
                let (item, slope) = (&self.items[pair], self.slope(pair));
                let partner = if slope > 0.0 { item.second } else { item.first };
                let free = self.labelling.spare(partner).into() as f64 / self.scaled(pair);
                let moved = free.max(0.25 / f64::from(1 << round));
                self.shares[pair] = (self.shares[pair] - slope * moved).clamp(0.0, 1.0);
            }
            self.evaluate(watch)?;
        }
        Ok(())
    }

    /// Minimises the bound over the shares by the r-algorithm.
    fn dilate(
        &mut self,
        target: Value,
        evaluations_per_pair: usize,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut moving = self.pairs.clone();
        moving.sort_by_key(|&pair| self.slope(pair) == 0.0);
        moving.truncate(MOST_DILATED);
        let start: Vec<f64> = moving.iter().map(|&pair| self.shares[pair]).collect();
        let settings = Settings { step: 0.5, tolerance: 1e-5, ..Settings::default() };
        let mut ralg = Ralg::new(&start, Some(&vec![[0.0, 1.0]; start.len()]), settings, watch)?;
        for _ in 0..10 + evaluations_per_pair * moving.len() {
            let slopes: Vec<f64> =
                moving.iter().map(|&pair| self.slope(pair) * self.scaled(pair)).collect();
            let chains = self.labelling.chains().into() as f64;
            if self.is_settled(target)
                || !matches!(ralg.tell(chains, &slopes, watch)?, State::Walking | State::Turned)
            {
                break;
            }
            moving.iter().zip(ralg.point()).for_each(|(&pair, &share)| self.shares[pair] = share);
            self.evaluate(watch)?;
        }
        Ok(())
    }

    /// Takes Polyak's steps towards the target, shorter each time that they stop gaining.
    fn descend(&mut self, target: Value, steps: usize, watch: &mut Watch) -> Stoppable<()> {
        let mut direction = vec![0.0; self.pairs.len()];
        let (mut boldness, mut failures) = (FIRST_BOLDNESS, 0);
        for _ in 0..steps {
            if self.is_settled(target) || boldness < 0.01 {
                break;
            }
            for (entry, &pair) in direction.iter_mut().zip(&self.pairs) {
                *entry = MOMENTUM * *entry + self.slope(pair);
            }
            let surplus = (self.labelling.chains().into() - (target.max(0) << self.shift)) as f64;
            let length = boldness * surplus
                / direction.iter().map(|entry| entry * entry).sum::<f64>().max(1.0);
            for (entry, &pair) in direction.iter().zip(&self.pairs) {
                self.shares[pair] =
                    (self.shares[pair] - length * entry / self.scaled(pair)).clamp(0.0, 1.0);
            }
            failures = if self.evaluate(watch)? { 0 } else { failures + 1 };
            if failures > steps.isqrt() / 2 {
                (boldness, failures) = (boldness / 2.0, 0);
            }
        }
        Ok(())
    }

    /// Whether the target is met, or no pair is taken by half, so that no split does better.
    fn is_settled(&self, target: Value) -> bool {
        self.bound() <= target || self.pairs.iter().all(|&pair| self.slope(pair) == 0.0)
    }

    /// The change of the bound for each unit that moves to the pair's first node.
    fn slope(&self, pair: usize) -> f64 {
        let Item { first, second, .. } = self.items[pair];
        f64::from(i8::from(self.labelling.is_cut(first)) - i8::from(self.labelling.is_cut(second)))
    }

    fn scaled(&self, item: usize) -> f64 {
        (self.items[item].weight << self.shift) as f64
    }

    fn weigh(&mut self, at: usize) {
        let item = self.items[at];
        let whole = item.weight.max(0) << self.shift;
        let first = if item.is_pair() {
            ((self.shares[at] * whole as f64) as Value).min(whole)
        } else {
            whole
        };
        for (node, weight) in item.nodes().zip([first, whole - first]) {
            self.labelling.set_weight(node, W::narrow(weight));
        }
    }

    /// Solves for the current shares, and returns whether they are the best so far.
    fn evaluate(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        (0..self.pairs.len()).for_each(|at| self.weigh(self.pairs[at]));
        self.labelling.solve(watch)?;
        for &item in &self.open {
            let taken = self.chosen_nodes(item) as f64 / self.items[item].nodes().count() as f64;
            self.presence[item] += RECENCY * (taken - self.presence[item]);
        }
        let gained = self.labelling.chains() < self.best.0;
        if gained {
            self.best.0 = self.labelling.chains();
            self.best.1.clone_from(&self.shares);
        }
        Ok(gained)
    }
}
