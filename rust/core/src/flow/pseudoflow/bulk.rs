//! A first forest for long paths, in which all excess has been passed on once, in bulk.
//!
//! Each node sends to the nearest deficit, and from there straight away from where the excess came from. Labels would
//! lead it along the edge of the deficits, and each later share the whole way again.

use crate::graph::{Adjacency, NO_NODE, NodeId, Sweep};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

const FAR: u32 = u32::MAX;

/// For each node, the one that it sends to, which is earlier in the sweep; or none.
pub(super) fn parents<W: Amount>(
    requires: &Adjacency,
    weights: &[W],
    sweep: Sweep,
    watch: &mut Watch,
) -> Stoppable<Vec<NodeId>> {
    let count = weights.len();
    let mut from_excess =
        Vec::from_iter(weights.iter().map(|&own| if own > W::ZERO { 0 } else { FAR }));
    for node in sweep.nodes(count).rev() {
        let beyond = from_excess[node as usize].saturating_add(1);
        requires
            .of(node)
            .iter()
            .for_each(|&own| from_excess[own as usize] = beyond.min(from_excess[own as usize]));
        watch.tick(1 + requires.of(node).len())?;
    }
    let (mut to_deficit, mut parents) = (vec![FAR; count], vec![NO_NODE; count]);
    for node in sweep.nodes(count) {
        let rank = |&own: &NodeId| (to_deficit[own as usize], !from_excess[own as usize], own);
        let best = requires.of(node).iter().map(rank).min().filter(|own| own.0 != FAR);
        let leads_on = |own: &(u32, u32, NodeId)| {
            weights[node as usize] >= W::ZERO || !own.1 > from_excess[node as usize]
        };
        parents[node as usize] = best.filter(leads_on).map_or(NO_NODE, |own| own.2);
        to_deficit[node as usize] =
            if weights[node as usize] < W::ZERO { 0 } else { best.map_or(FAR, |own| own.0 + 1) };
        watch.tick(1 + requires.of(node).len())?;
    }
    Ok(parents)
}
