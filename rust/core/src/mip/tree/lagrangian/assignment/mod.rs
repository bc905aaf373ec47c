//! The knapsack bound of a generalised assignment: a program in which each column uses one row at most.
//!
//! With the blocks dualised, each row is a knapsack of its own (Fisher, Jaikumar and Van Wassenhove,
//! 1986). Their bound is at least as tight as the LP's and closes most of its gap, and their tables tell
//! what it loses by each choice (Posta, Ferland and Michelon, 2012). The duals come from deflected
//! subgradient steps in place of a bundle method.

mod bound;
mod knapsack;

use bound::Knapsacks;
use knapsack::MOST_PROFIT;

use super::Node;
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Lp, SafeBound, Simplex};
use crate::mip::{NO_ROW_BOUNDS, Program};
use crate::search::{Open, Packer, Reporter, Tree};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "knapsack_bound";

/// Duals may reach this many times the relaxation's lowest, or a typical cost.
const HEADROOM: f64 = 8.0;
/// The subgradient steps of a node, and the rounds of as many at the root.
const STEPS: usize = 25;
const ROOT_ROUNDS: usize = 16;
/// The root's first round aims at this fall of the total, times the square root of the number of blocks.
const FIRST_FALL: f64 = 0.01;
/// The bound must beat the simplex's by this share of a typical cost, since its nodes are dearer.
const LEAST_LEAD: f64 = 1e-3;
/// A node aims below what it needs: by this share of the way there, and this share of a typical cost.
/// More takes longer steps, which reach a far target sooner and zigzag around a near one.
const OVERSHOOT_SHARE: f64 = 0.3;
const OVERSHOOT_COST: f64 = 0.01;
/// A direction keeps this much of the one before.
const MEMORY: f32 = 0.7;
/// After so many steps without a better total, the steps shrink by this factor. Sooner settles faster,
/// and further from the best duals.
const PATIENCE: usize = 4;
const SLOWING: f32 = 0.7;
/// A node that has lost this share of its entries is bounded again before it is branched on.
const SHRUNK: f64 = 0.2;

/// Whether two rows or more each limit a sum of weights, and no column is in two.
pub(in crate::mip) fn is_assignment(program: &Program) -> bool {
    let is_weight = |column| matches!(program.terms(column), [] | [(_, 1..)]);
    program.row_bounds().len() > 1
        && !program.has_integers()
        && program.row_bounds().iter().all(|row_bounds| row_bounds[0] == NO_ROW_BOUNDS[0])
        && (0..program.values().len()).all(is_weight)
}

/// Its duals are those of the blocks.
pub(super) struct Assignment<'a> {
    lp: &'a Lp<'a>,
    /// What costs are multiplied by: a power of two.
    scale: f64,
    costs: Vec<i32>,
    /// Costs lie between this and zero, and duals between this and its negative.
    lowest: f32,
}

#[derive(Debug, Default)]
pub(super) struct Worker {
    knapsacks: Knapsacks,
    /// For each open block: the duals of a step, as they are and rounded, the best, and the direction.
    duals: Vec<f32>,
    rounded: Vec<i32>,
    best: Vec<i32>,
    direction: Vec<f32>,
    /// For each entry: its mean value in the packings, and its penalty.
    mean_packing: Vec<f32>,
    penalties: Vec<i64>,
}

impl<'a> Assignment<'a> {
    /// The search and its root, if its bound is tighter than that of the solved `root`, which has this
    /// `safe_bound`. The program must be [an assignment](is_assignment).
    pub fn if_tighter(
        lp: &'a Lp,
        root: &Open<impl Simplex>,
        safe_bound: &SafeBound,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Option<(Self, Open<Node>)>> {
        let domain = root.subproblem.domain();
        let dual = |block: usize| safe_bound.lagrangian_cost(safe_bound.leader(domain, block));
        let range = HEADROOM * domain.blocks().map(|block| -dual(block)).fold(1.0, f64::max);
        let mut items = vec![0; lp.row_bounds().len() + 1];
        for terms in (0..domain.size()).map(|entry| lp.program().terms(domain.column(entry))) {
            items[terms.first().map_or(0, |term| term.0 as usize + 1)] += 1;
        }
        let lowest = -MOST_PROFIT / (items.into_iter().fold(0, i32::max) + 1);
        let scale = (f64::from(-lowest) / range).log2().floor().exp2();
        let cost = |column: usize| lp.whole_cost(column, scale).max(f64::from(lowest)) as i32;
        let costs = (0..lp.program().values().len()).map(cost).collect();
        let tree = Self { lp, scale, costs, lowest: lowest as f32 };
        let mut duals = vec![0.0; lp.program().blocks().len()];
        domain.blocks().for_each(|block| duals[domain.id(block)] = (dual(block) * scale) as f32);
        let mut node = Open { bound: root.bound, subproblem: Node::new(domain, duals) };
        let mut worker = Worker::default();
        if !worker.knapsacks.load(lp, &tree.costs, &mut node.subproblem.domain) {
            return Ok(None);
        }
        let mut fall = FIRST_FALL * scale * (domain.blocks().len() as f64).sqrt();
        let mut total = tree.descend(&mut worker, &mut node, None, 1, reporter, watch)? as f64;
        for _ in 0..ROOT_ROUNDS {
            let before = total;
            total =
                tree.descend(&mut worker, &mut node, Some(total - fall), STEPS, reporter, watch)?
                    as f64;
            fall *= if before - total > 0.5 * fall { 2.0 } else { 0.6 };
        }
        let is_tighter = total / scale < safe_bound.total() - LEAST_LEAD;
        Ok(is_tighter.then_some((tree, node)))
    }

    /// Takes subgradient steps towards a total of `target`, leaves the best duals in the node and the
    /// worker, lowers the bound, and returns their total.
    fn descend(
        &self,
        worker: &mut Worker,
        Open { bound, subproblem: node }: &mut Open<Node>,
        mut target: Option<f64>,
        steps: usize,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<i64> {
        let Worker { knapsacks, duals, rounded, best, direction, mean_packing, .. } = worker;
        let domain = &node.domain;
        *duals = domain.blocks().map(|block| node.duals[domain.id(block)]).collect();
        (*direction, *mean_packing) = (vec![0.0; duals.len()], vec![0.0; domain.size()]);
        let needed = self.lp.needed(domain, reporter.cutoff()) * self.scale;
        let (mut least, mut pace, mut waited) = (i64::MAX, 1.0, 0);
        for step in 0..steps {
            rounded.clear();
            rounded.extend(duals.iter().map(|&dual| dual as i32));
            let total = knapsacks.total(rounded);
            watch.tick(ENTRY_WORK * knapsacks.work)?;
            waited += 1;
            if total < least {
                (least, waited) = (total, 0);
                best.clone_from(rounded);
            } else if waited >= PATIENCE {
                (pace, waited) = (pace * SLOWING, 0);
            }
            let target = *target.get_or_insert(
                needed - OVERSHOOT_SHARE * (total as f64 - needed) - OVERSHOOT_COST * self.scale,
            );
            if (total as f64) < needed {
                break;
            }
            let kept = if step == 0 { 0.0 } else { MEMORY };
            let mut misses = 0;
            for (block, direction) in direction.iter_mut().enumerate() {
                let taken = &knapsacks.is_taken[domain.entries(block)];
                let excess = taken.iter().map(|&is_taken| i32::from(is_taken)).sum::<i32>() - 1;
                *direction = kept * *direction + excess as f32;
                misses += excess.abs();
            }
            let weight = (1.0 / (step + 1) as f32).max(0.1);
            for (mean, &is_taken) in mean_packing.iter_mut().zip(&knapsacks.is_taken) {
                *mean += weight * (f32::from(u8::from(is_taken)) - *mean);
            }
            if misses == 0 {
                let pick =
                    |block| domain.entries(block).find(|&at| knapsacks.is_taken[at]).unwrap_or(0);
                self.lp.program().offer(domain.columns_with(pick), reporter);
                break;
            }
            let length = direction.iter().map(|part| part * part).sum::<f32>().max(0.1);
            let length = pace * (total as f64 - target) as f32 / length;
            for (dual, part) in duals.iter_mut().zip(&*direction) {
                *dual = (*dual + length * part).clamp(self.lowest, -self.lowest);
            }
        }
        domain.blocks().for_each(|block| node.duals[domain.id(block)] = best[block] as f32);
        *bound = self.lp.bound_of(domain, least as f64 / self.scale).min(*bound);
        node.promise = self.lp.value_of(domain, least as f64 / self.scale);
        Ok(least)
    }
}

impl Tree for Assignment<'_> {
    type Subproblem = Node;
    type Worker = Worker;

    fn worker(&self, _: &mut Watch) -> Stoppable<Worker> {
        Ok(Worker::default())
    }

    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        Some(self.lp)
    }

    fn expand(
        &self,
        worker: &mut Worker,
        open: &mut Open<Node>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Node>>> {
        let (lp, domain) = (self.lp, &mut open.subproblem.domain);
        domain.compact(lp);
        if !worker.knapsacks.load(lp, &self.costs, domain)
            || domain.blocks().any(|block| domain.allowed(block).next().is_none())
        {
            return Ok(Vec::new());
        }
        let total = self.descend(worker, open, None, STEPS, reporter, watch)?;
        let (cutoff, domain) = (reporter.cutoff(), &mut open.subproblem.domain);
        if open.bound <= cutoff || domain.blocks().is_empty() {
            return Ok(Vec::new());
        }
        let Worker { knapsacks, best, mean_packing, penalties, .. } = worker;
        knapsacks.penalties(lp, domain, best, penalties);
        watch.tick(ENTRY_WORK * 4 * knapsacks.work)?;
        let room = total as f64 - lp.needed(domain, cutoff) * self.scale;
        let is_out = |&entry: &usize| penalties[entry] as f64 > room;
        let fixings =
            (0..domain.size()).filter(is_out).map(|entry| domain.fix_to_zero(entry)).count();

        // A heavy and dear entry that the packings disagree on decides most.
        let rate = |block: usize| {
            let entry = domain
                .allowed(block)
                .max_by(|&a, &b| mean_packing[a].total_cmp(&mean_packing[b]))?;
            domain.allowed(block).nth(1)?;
            let doubt = f64::from(mean_packing[entry] * (1.0 - mean_packing[entry]));
            let weight = lp.terms(domain.column(entry)).map(|term| term.1).sum::<f64>();
            let factors = [doubt, weight, f64::from(best[block]).abs() / self.scale];
            Some((factors.iter().map(|factor| factor + 1e-3).product::<f64>(), entry))
        };
        let choice = domain.blocks().filter_map(rate).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, entry)) = choice.filter(|_| fixings as f64 <= SHRUNK * domain.size() as f64)
        else {
            return Ok(vec![open.clone()]);
        };
        Ok(open.branch(entry))
    }
}
