//! Turns a flow within the bounds into one that is conserved between the terminals.

use super::{MinFlow, Network};
use crate::flow::residual::{Residual, nodes_where};
use crate::flow::{Terminals, layered};
use crate::graph::{ArcId, Direction, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

impl<W: Amount> Network<'_, W> {
    /// Feeds each start from the source and leads each end to the sink, along any one unlimited
    /// arc at each node. In linear time, that balances an acyclic network whose nodes all lie on
    /// such paths. In others it does what it can. Returns the value if it balanced all.
    pub(super) fn lead_to_terminals(
        &self,
        extra: &mut [W],
        terminals: Terminals,
        watch: &mut Watch,
    ) -> Stoppable<Option<W>> {
        let (arcs, ends) = (self.graph.arcs(), [terminals.source, terminals.sink]);
        let mut outflows = self.net_outflows(extra, watch)?;
        // Towards the tails for starts, and towards the heads for ends.
        for (towards, sign) in [(0, true), (1, false)] {
            let mut way = vec![ArcId::MAX; outflows.len()];
            watch.for_blocks(arcs.len(), |block| {
                for id in block.filter(|&id| self.room.get(id).is_none_or(|&room| room < W::ZERO)) {
                    way[arcs[id][1 - towards] as usize] = id as ArcId;
                }
            })?;
            ends.iter().for_each(|&terminal| way[terminal as usize] = ArcId::MAX);
            let next = |node: usize| arcs.get(way[node] as usize).map(|arc| arc[towards] as usize);
            let mut feeders = vec![0_u32; way.len()];
            (0..way.len()).filter_map(next).for_each(|node| feeders[node] += 1);

            // From each leaf onward, for as long as a node has nothing else to wait for.
            for mut node in 0..way.len() {
                watch.tick(2)?;
                while let Some(onward) = next(node).filter(|_| feeders[node] == 0) {
                    let moved = if sign {
                        outflows[node].max(W::ZERO)
                    } else {
                        outflows[node].min(W::ZERO)
                    };
                    extra[way[node] as usize] += moved.max(-moved);
                    outflows[node] -= moved;
                    outflows[onward] += moved;
                    feeders[node] = u32::MAX;
                    feeders[onward] -= 1;
                    node = onward;
                }
            }
        }
        let mut unbalanced = nodes_where(&outflows, |outflow| outflow != W::ZERO);
        Ok(unbalanced.all(|node: NodeId| ends.contains(&node)).then(|| outflows[ends[0] as usize]))
    }

    /// Balances every node but the terminals, or returns nodes that cannot be balanced.
    ///
    /// The first round only leads flow from and to the terminals. If no upper bound is in the way
    /// and every arc lies on a walk between them, that is all, and takes one phase each way.
    pub(super) fn conserve(
        &self,
        residual: &mut Residual<W>,
        terminals: Terminals,
        watch: &mut Watch,
    ) -> Stoppable<Option<MinFlow>> {
        let terminals = [terminals.source as usize, terminals.sink as usize];
        for last_round in [false, true] {
            let mut balanced = true;
            for way in [Direction::Forward, Direction::Backward] {
                let mut amounts = self.net_outflows(&residual.extra, watch)?;
                for amount in &mut amounts {
                    let surplus = if way == Direction::Forward { -*amount } else { *amount };
                    *amount = if last_round { surplus } else { surplus.min(W::ZERO) };
                }
                terminals.iter().for_each(|&terminal| amounts[terminal] = W::ZERO);
                let needed = -amounts.iter().map(|&amount| amount.min(W::ZERO)).sum::<W>();
                terminals.iter().for_each(|&terminal| amounts[terminal] = needed);
                layered::send(residual, &mut amounts, way, watch)?;
                match nodes_where(&amounts, |amount| amount < W::ZERO).next() {
                    Some(node) if last_round => {
                        let nodes = residual.reach(&[node], way.opposite(), watch)?;
                        return Ok(Some(MinFlow::Infeasible {
                            nodes,
                            overdrawn: way == Direction::Forward,
                        }));
                    }
                    unmet => balanced &= unmet.is_none(),
                }
            }
            if balanced {
                break;
            }
        }
        Ok(None)
    }
}
