//! Branch and bound for a set covering, on the duals of subgradient steps (Balas and Carrera, 1996).
//!
//! Long sets make the basis dense and its pivots dear. But each one that is taken covers many rows, and a step costs only
//! the terms that are left. The steps are in single precision, and the [safe bound](SafeBound) then judges their duals.

use super::Node;
use crate::mip::covering::{Incidence, LANES, Remainder};
use crate::mip::lp::{Lp, SafeBound, Simplex};
use crate::search::{Open, Packer, Reporter, Tree};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "covering_bound";

/// The sets that are still in question have more rows than this on average. Shorter ones are the simplex's.
pub(super) const LEAST_LENGTH: usize = 9;
/// The steps of a node.
const STEPS: usize = 40;
/// All sets are priced once in so many steps. In between, only those whose reduced cost is below this share of their cost.
const PRICING_PERIOD: usize = 16;
const CORE_SHARE: f32 = 0.5;
/// A step goes this share of the way to its target. At twice the pace, the steps diverge.
const PACE: f32 = 0.5;
/// The target is this share beyond what the node needs, and without a good incumbent that share beyond its best total.
const OVERSHOOT: f32 = 0.005;
const MOST_RISE: f32 = 0.2;
/// A direction keeps this much of the one before.
const MEMORY: f32 = 0.7;
/// After so many steps without a better total, the steps shrink by this factor.
const PATIENCE: usize = 5;
const SLOWING: f32 = 0.7;

pub(super) struct Covering<'a> {
    lp: &'a Lp<'a>,
    incidence: Incidence,
}

#[derive(Debug, Default)]
pub(super) struct Worker {
    left: Remainder,
    /// The steps of this node, and how many of them have taken each set.
    steps: usize,
    taken: Vec<f32>,
    safe_bound: SafeBound,
}

impl<'a> Covering<'a> {
    /// The search and its root, if the sets are longer than `least_length`. The program must be a covering.
    pub fn if_dense(
        lp: &'a Lp,
        root: &Open<impl Simplex>,
        least_length: usize,
        watch: &mut Watch,
    ) -> Stoppable<Option<(Self, Open<Node>)>> {
        let (incidence, mut left) = (Incidence::new(lp.program(), watch)?, Remainder::default());
        let duals = root.subproblem.duals().iter().map(|&dual| -dual as f32).collect();
        let mut node = Node::new(root.subproblem.domain(), duals);
        let Some(work) = left.load(lp, &incidence, &mut node.domain) else { return Ok(None) };
        watch.tick(3 * work)?;
        let is_dense =
            left.sets.iter().map(|set| set.len).sum::<usize>() > least_length * left.sets.len();
        Ok(is_dense
            .then_some((Self { lp, incidence }, Open { bound: root.bound, subproblem: node })))
    }
}

impl Worker {
    /// The Lagrangian total of the sets in `core`, which is narrowed if it `is_pricing`, and the work. Sets `missing` to the
    /// subgradient. That and `duals` have a length of a power of two, so that a mask takes the place of checking each index.
    fn total(
        &mut self,
        (duals, missing): (&[f32], &mut [f32]),
        core: &mut Vec<usize>,
        is_pricing: bool,
    ) -> (f32, usize) {
        let (Self { left, taken, .. }, mask) = (self, duals.len() - 1);
        let (duals, missing) = (&duals[..=mask], &mut missing[..=mask]);
        missing.iter_mut().zip(&left.needs).for_each(|(own, &need)| *own = need as f32);
        let needs = &missing[..left.rows.len()];
        let mut total: f32 = duals.iter().zip(needs).map(|(dual, need)| dual * need).sum();
        let mut work = 2 * left.rows.len();
        core.retain(|&at| {
            let (cost, lanes) = (left.sets[at].cost as f32, left.lanes(&left.sets[at]));
            let sums = lanes.iter().fold([0.0; LANES], |sums, places| {
                std::array::from_fn(|lane| sums[lane] + duals[places[lane] as usize & mask])
            });
            let reduced_cost = cost - ((sums[0] + sums[1]) + (sums[2] + sums[3]));
            if reduced_cost < 0.0 {
                (total, taken[at]) = (total + reduced_cost, taken[at] + 1.0);
                lanes
                    .as_flattened()
                    .iter()
                    .for_each(|&place| missing[place as usize & mask] -= 1.0);
            }
            work += 8 + 3 * lanes.len();
            !is_pricing || reduced_cost < CORE_SHARE * cost
        });
        (total, work)
    }

    /// Takes steps from the `best` duals towards a total above `needed`, and leaves the best there.
    fn ascend(&mut self, best: &mut [f32], needed: f32, watch: &mut Watch) -> Stoppable<()> {
        let (rows, sets) = (self.left.rows.len(), self.left.sets.len());
        let mut duals: Vec<_> = self.left.rows.iter().map(|&row| best[row]).collect();
        duals.resize((rows + 1).next_power_of_two(), 0.0);
        let (mut missing, mut direction) = (duals.clone(), vec![0.0; rows]);
        let (mut most, mut pace, mut waited) = (f32::MIN, PACE, 0);
        let (mut core, mut is_doubted) = (Vec::new(), false);
        self.taken = vec![0.0; sets];
        for step in 0..STEPS {
            let is_pricing = is_doubted || step % PRICING_PERIOD == 0;
            if is_pricing {
                core = (0..sets).collect();
            }
            let (total, work) = self.total((&duals, &mut missing), &mut core, is_pricing);
            watch.tick(work)?;
            let is_enough = total > needed + 1e-4 * needed.abs();
            (self.steps, is_doubted) = (step + 1, is_enough && !is_pricing);
            if is_doubted {
                continue;
            }
            waited += 1;
            if total > most {
                (most, waited) = (total, 0);
                self.left.rows.iter().zip(&duals).for_each(|(&row, &dual)| best[row] = dual);
            } else if waited >= PATIENCE {
                (pace, waited) = (pace * SLOWING, 0);
            }
            if is_enough {
                break;
            }
            let (kept, mut square) = (if step == 0 { 0.0 } else { MEMORY }, 0.0);
            for ((part, missing), &dual) in direction.iter_mut().zip(&missing).zip(&duals) {
                *part = kept * *part + (1.0 - kept) * missing;
                square += if dual > 0.0 || *part > 0.0 { *part * *part } else { 0.0 };
            }
            let target = (1.0 + OVERSHOOT) * needed.min((1.0 + MOST_RISE) * most.abs()) + 1e-4;
            let length = pace * (target - total) / square.max(0.01 * rows as f32);
            for (dual, part) in duals.iter_mut().zip(&direction) {
                *dual = (*dual + length * part).max(0.0);
            }
        }
        Ok(())
    }
}

impl Tree for Covering<'_> {
    type Subproblem = Node;
    type Worker = Worker;

    fn worker(&self, _: &mut Watch) -> Stoppable<Worker> {
        Ok(Worker::default())
    }

    fn packer(&self) -> Option<&dyn Packer<Node>> {
        Some(self.lp)
    }

    /// It drops the sets that a solution can do without, so it is not for the k best.
    fn expand(
        &self,
        worker: &mut Worker,
        open: &mut Open<Node>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Node>>> {
        let (lp, Node { domain, duals, promise }) = (self.lp, &mut open.subproblem);
        let Some(work) = worker.left.load(lp, &self.incidence, domain) else {
            return Ok(Vec::new());
        };
        watch.tick(4 * work)?;
        if worker.left.rows.is_empty() {
            worker.left.offer(lp, domain, [], reporter);
            return Ok(Vec::new());
        }
        let cutoff = reporter.cutoff();
        worker.ascend(duals, -lp.needed(domain, cutoff) as f32, watch)?;
        let Worker { left, steps, taken, safe_bound } = worker;
        let mut signed = vec![0.0; lp.width()];
        left.rows.iter().for_each(|&row| signed[row] = -f64::from(duals[row]));
        safe_bound.update(lp, domain, &signed);
        open.bound = open.bound.min(safe_bound.bound(lp, domain));
        if open.bound <= cutoff {
            return Ok(Vec::new());
        }
        *promise = lp.value_of(domain, safe_bound.total());
        safe_bound.fix_by_reduced_cost(lp, domain, cutoff);

        // A dear set that the steps disagree on decides most.
        let rated = left.sets.iter().zip(taken).filter_map(|(set, taken)| {
            domain.allowed(domain.block_of(set.entry)).nth(1)?;
            let mean = f64::from(*taken) / *steps as f64;
            Some(((mean * (1.02 - mean) + 1e-4) * set.cost, set.entry))
        });
        let choice = rated.max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(choice.map_or_else(|| vec![open.clone()], |(_, entry)| open.branch(entry)))
    }
}
