//! Large neighbourhood search (Shaw, 1998) on the blocks whose reduced costs are nearest a tie.
//!
//! Those blocks are free. The others keep the incumbent's column, or else the LP's, much as in RINS and
//! RENS. A neighbourhood is no sub-MIP, only a node of the same tree, so it starts from the root's
//! basis and costs almost nothing to set up.

use fastrand::Rng;

use super::{Heuristic, Needs};
use crate::mip::ENTRY_WORK;
use crate::mip::branching::Branching;
use crate::mip::lp::{Domain, Lp, SafeBound};
use crate::mip::root::Root;
use crate::search::{Controller, Frontier, NeighbourhoodSize, Value};
use crate::watch::{Stoppable, Watch};

/// Eight blocks at first, in about a hundred dense nodes.
const FIRST_SIZE: NeighbourhoodSize = NeighbourhoodSize::new(8.0, 2.0, 3e5, 1600.0);
/// A neighbourhood asks for a solution that closes a random share of the gap, up to this. More prunes
/// more, and overlooks small improvements.
const AMBITION: f64 = 0.5;
/// Its weight once the tree search has little hope. Its successes then come seldom, but go on.
const WEIGHT_IF_END_IS_FAR: f64 = 1.0;
/// The passes over the root's entries that it takes to set a neighbourhood up.
const SETUP_PASSES: usize = 3;

pub(super) struct ReducedCostLns(NeighbourhoodSize);

impl Default for ReducedCostLns {
    fn default() -> Self {
        Self(FIRST_SIZE)
    }
}

impl<S: Branching> Heuristic<S> for ReducedCostLns {
    fn name(&self) -> &'static str {
        "reduced_cost_lns"
    }

    fn needs(&self) -> Needs {
        Needs::LpSolution
    }

    /// A sparse node rebuilds its tableau anyway, and a sub-MIP is then the cheaper way. Few blocks are the tree's.
    fn weight(&self, root: &Root<S>, success: f64) -> f64 {
        let blocks = root.node.subproblem.domain().blocks().len();
        match root.is_end_far {
            _ if !S::HAS_CHEAP_NODES || blocks as f64 <= FIRST_SIZE.size() => 0.0,
            true => WEIGHT_IF_END_IS_FAR,
            false => success,
        }
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (Self(control), Root { lp, node, .. }) = (self, root);
        let (domain, safe_bound) = (node.subproblem.domain(), SafeBound::of(lp, &node.subproblem));
        let end = watch.spent().saturating_add(work);
        while watch.spent() < end && !controller.is_complete() {
            watch.tick(SETUP_PASSES * ENTRY_WORK * domain.size().max(1))?;
            let (mut neighbourhood, incumbent) = (node.clone(), controller.incumbent());
            let kept = incumbent.as_ref().filter(|_| random.bool()).map(|own| &own.items[..]);
            let size = (control.size() + random.f64()) as usize;
            restrict(lp, neighbourhood.subproblem.domain_mut(), &safe_bound, kept, size, random);
            let share = AMBITION * random.f64();
            let above =
                |value: Value| value + (node.bound.saturating_sub(value) as f64 * share) as Value;
            let aspiration = incumbent.map_or(Value::MIN, |incumbent| above(incumbent.value));
            let (mut frontier, start) =
                (Frontier::new(neighbourhood).between(aspiration, node.bound), watch.spent());
            frontier.explore_for(&root.processor, control.most_work(), controller, watch)?;
            control.adapt(watch.spent() - start, domain.blocks().len());
        }
        Ok(())
    }
}

/// Leaves free the `size` blocks in which another column is nearly as good as the kept one, give or
/// take some noise. The kept ones are those of the `incumbent`'s items, or else the best at the duals.
fn restrict(
    lp: &Lp,
    domain: &mut Domain,
    safe_bound: &SafeBound,
    incumbent: Option<&[u32]>,
    size: usize,
    random: &mut Rng,
) {
    let lead = |block: usize| {
        let allowed = domain.allowed(block);
        let kept = match incumbent {
            None => safe_bound.leader(domain, block),
            Some(items) => domain.entry_of(lp, block, items)?,
        };
        let others =
            allowed.filter(|&entry| entry != kept).map(|entry| safe_bound.lagrangian_cost(entry));
        Some((safe_bound.lagrangian_cost(kept) - others.fold(f64::NEG_INFINITY, f64::max), kept))
    };
    let mut leads: Vec<_> = domain.blocks().filter_map(lead).collect();
    let size = size.saturating_sub(domain.blocks().len() - leads.len());
    if size >= leads.len() {
        return;
    }
    let by_lead = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
    let beyond = (2 * size).min(leads.len() - 1);
    let typical = leads.select_nth_unstable_by(beyond, by_lead).1.0.clamp(1e-6, 1e6);
    let noise = 2.0 * typical * random.f64();
    leads.iter_mut().for_each(|(lead, _)| *lead += noise * random.f64());
    leads.select_nth_unstable_by(size, by_lead);
    leads[size..].iter().for_each(|&(_, kept)| domain.choose(kept));
}
