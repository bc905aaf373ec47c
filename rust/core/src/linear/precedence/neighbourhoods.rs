//! Large neighbourhood search (as in Amaya and others, 2009): the engine decides anew on a few patches of nodes on
//! both sides of the incumbent's frontier.

use fastrand::Rng;

use super::Network;
use super::frontier::Frontier;
use crate::graph::NodeId;
use crate::mip;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "closure_lns";

/// The nodes of the first neighbourhood. They grow by this factor after a search that has ended, and else shrink.
const FIRST_SIZE: f64 = 60.0;
const GROWTH: f64 = 1.15;
/// The most work for one, as a share of the turn, and at least.
const SHARE_OF_TURN: f64 = 0.05;
const LEAST_WORK: f64 = 1e7;

pub(super) struct Neighbourhoods {
    size: f64,
}

impl Default for Neighbourhoods {
    fn default() -> Self {
        Self { size: FIRST_SIZE }
    }
}

impl Neighbourhoods {
    /// Searches some, for about this much `work`.
    pub fn run(
        &mut self,
        network: &Network,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (problem, until) = (network.problem, watch.spent() + work);
        let Some(incumbent) = controller.incumbent() else { return Ok(()) };
        let mut frontier = Frontier::new(network, problem.members(&incumbent.items));
        while watch.spent() < until && !frontier.nodes.is_empty() && !controller.is_complete() {
            let (nodes, is_free) = patches(network, &frontier, self.size as usize, random);
            let required =
                |&head: &NodeId| network.requires.of(head).iter().map(move |&own| [own, head]);
            let arcs = Vec::from_iter(
                nodes.iter().flat_map(required).filter(|own| is_free[own[0] as usize]),
            );
            let mut members = Vec::from_iter(
                frontier.members.iter().zip(is_free).map(|(own, is_free)| own & !is_free),
            );
            let taken = nodes.iter().filter(|&&own| frontier.members[own as usize]);
            let value: Value = taken.map(|&own| problem.values[own as usize]).sum();
            let program = problem.program(&nodes, &arcs, &members, watch)?;
            let own = controller.for_heuristic(random.u64(..)).above(value);
            let ration = LEAST_WORK.max(SHARE_OF_TURN * work as f64) as u64;
            let outcome = watch.within(ration, |watch| mip::solve(&program, &own, watch));
            if let Some(found) = own.incumbent() {
                let is_taken =
                    |node: usize| found.items.binary_search(&problem.items[node]).is_ok();
                nodes.iter().for_each(|&own| members[own as usize] = is_taken(own as usize));
                problem.offer(&members, controller);
                frontier = Frontier::new(network, members);
                watch.tick(2 * problem.graph.arcs().len())?;
            }
            let factor = if outcome?.is_some() { GROWTH } else { GROWTH.recip() };
            self.size = (factor * self.size)
                .clamp(FIRST_SIZE / 4.0, problem.values.len() as f64 + FIRST_SIZE);
        }
        Ok(())
    }
}

/// About so many nodes, each of which could change its side once those before it have; and whether each node is one.
fn patches(
    network: &Network,
    frontier: &Frontier,
    size: usize,
    random: &mut Rng,
) -> (Vec<NodeId>, Vec<bool>) {
    let (mut blockers, members) = (frontier.blockers.clone(), &frontier.members);
    let (mut nodes, mut is_free, mut near) = (Vec::new(), vec![false; members.len()], Vec::new());
    // How often a new patch begins.
    let leaps = random.f64().powi(2);
    for _ in 0..8 * size {
        let is_leap = near.is_empty() || random.f64() < leaps;
        let node = if is_leap {
            frontier.any(random)
        } else {
            near.swap_remove(random.usize(..near.len()))
        };
        if nodes.len() >= size || std::mem::replace(&mut is_free[node as usize], true) {
            continue;
        }
        nodes.push(node);
        let lists = [network.required_by.of(node), network.requires.of(node)];
        let side = usize::from(members[node as usize]);
        lists[side].iter().for_each(|&other| blockers[other as usize] -= 1);
        // Behind it, across the frontier, and beside it.
        let others = lists.into_iter().flatten().flat_map(|&other| {
            let beside = [&network.requires, &network.required_by][side].of(other);
            [other].into_iter().chain(
                beside
                    .iter()
                    .copied()
                    .filter(move |_| members[other as usize] == members[node as usize]),
            )
        });
        near.extend(others.filter(|&own| blockers[own as usize] == 0 && !is_free[own as usize]));
    }
    (nodes, is_free)
}
