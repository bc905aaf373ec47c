//! Large neighbourhood search (Shaw, 1998) for a generalised assignment: the jobs of a few agents are shared out anew
//! among them, by the search on knapsacks.
//!
//! The agents are those between which the incumbent's jobs could move at the least reduced cost.

use fastrand::Rng;

use super::{Heuristic, Needs};
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::mip::root::Root;
use crate::search::{Controller, NeighbourhoodSize};
use crate::watch::{Stoppable, Watch};

/// Thirty jobs at first, in a few milliseconds.
const FIRST_SIZE: NeighbourhoodSize = NeighbourhoodSize::new(30.0, 8.0, 3e6, 600.0);
/// Its weight while it succeeds, and the least share of that.
const WEIGHT: f64 = 6.0;
const LEAST_SHARE: f64 = 0.1;
/// Fewer agents than this leave too few ways to move.
const LEAST_AGENTS: usize = 3;
/// The agents have up to so many times the jobs that are free.
const MOST_SURPLUS: f64 = 3.0;
/// Two agents are half as near by a move that costs this share of a typical cost as by a free one.
const NEAR: f64 = 0.2;

pub(super) struct KnapsackLns(NeighbourhoodSize);

impl Default for KnapsackLns {
    fn default() -> Self {
        Self(FIRST_SIZE)
    }
}

impl<S: Simplex> Heuristic<S> for KnapsackLns {
    fn name(&self) -> &'static str {
        "knapsack_lns"
    }

    fn needs(&self) -> Needs {
        Needs::Incumbent
    }

    fn weight(&self, root: &Root<S>, success: f64) -> f64 {
        if root.is_lasting && root.has_knapsacks() {
            WEIGHT * success.max(LEAST_SHARE)
        } else {
            0.0
        }
    }

    fn least_work(&self, _: &Root<S>) -> f64 {
        self.0.aim()
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (Self(control), Root { lp, node, lagrangian, .. }) = (self, root);
        let (end, safe_bound) =
            (watch.spent().saturating_add(work), SafeBound::of(lp, &node.subproblem));
        while watch.spent() < end && !controller.is_complete() {
            let (Some(searches), Some(incumbent)) = (lagrangian, controller.incumbent()) else {
                break;
            };
            let (mut domain, start) = (node.subproblem.domain().clone(), watch.spent());
            let blocks = domain.blocks().len();
            watch.tick(2 * ENTRY_WORK * domain.size().max(1))?;
            restrict(
                lp,
                &mut domain,
                &safe_bound,
                &incumbent.items,
                control.size() as usize,
                random,
            );
            searches.search_part(domain, control.most_work(), controller, watch)?;
            control.adapt(watch.spent() - start, blocks);
        }
        Ok(())
    }
}

/// Leaves about `size` blocks free, and keeps the others at the incumbent's `items`.
fn restrict(
    lp: &Lp,
    domain: &mut Domain,
    safe_bound: &SafeBound,
    items: &[u32],
    size: usize,
    random: &mut Rng,
) {
    let (program, agents) = (lp.program(), lp.row_bounds().len() + 1);
    let terms = |entry| program.terms(domain.column(entry));
    let agent_of: Vec<_> = (0..domain.size())
        .map(|at| terms(at).first().map_or(0, |own| own.0 as usize + 1))
        .collect();
    let picks: Vec<_> =
        domain.blocks().filter_map(|block| domain.entry_of(lp, block, items)).collect();
    let moves = |pick: usize| {
        let others = domain.allowed(domain.block_of(pick)).filter(move |&entry| entry != pick);
        others.map(move |entry| {
            (entry, safe_bound.lagrangian_cost(pick) - safe_bound.lagrangian_cost(entry))
        })
    };

    // Leaving a job out needs no agent, so that is always open.
    let (mut is_free, mut nearness) = (vec![false; agents], vec![0.0; agents]);
    let wanted = size as f64 * (1.0 + (MOST_SURPLUS - 1.0) * random.f64());
    let (mut next, mut count, mut jobs) = (random.usize(1..agents), 0, Vec::new());
    is_free[0] = true;
    jobs.extend(picks.iter().filter(|&&pick| agent_of[pick] == 0));
    let idle = jobs.len();
    while count < LEAST_AGENTS || ((jobs.len() - idle) as f64) < wanted {
        (is_free[next], count) = (true, count + 1);
        for &pick in picks.iter().filter(|&&pick| agent_of[pick] == next) {
            moves(pick).for_each(|(entry, regret)| {
                nearness[agent_of[entry]] += 1.0 / (NEAR + regret.max(0.0))
            });
            jobs.push(pick);
        }
        let others = (0..agents).filter(|&agent| !is_free[agent]);
        let rated = others.map(|agent| ((nearness[agent] + 1e-9) * random.f64(), agent));
        let Some((_, agent)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        next = agent;
    }

    let regret = |pick: usize| {
        let within = moves(pick).filter(|own| is_free[agent_of[own.0]]).map(|own| own.1);
        ((within.fold(f64::MAX, f64::min) + 0.01) * (0.3 + random.f64()), pick)
    };
    let mut ranked: Vec<_> = jobs.into_iter().map(regret).collect();
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut is_kept = vec![true; domain.size()];
    ranked.iter().take(size).for_each(|own| is_kept[own.1] = false);
    for pick in picks {
        if is_kept[pick] {
            domain.choose(pick);
        } else {
            let closed =
                domain.entries(domain.block_of(pick)).filter(|&own| !is_free[agent_of[own]]);
            closed.for_each(|entry| domain.fix_to_zero(entry));
        }
    }
}
