//! Maximum flow by layered networks, in O(nodes³).
//!
//! Each phase lays the residual graph out by distance from the supplies (Dinic, 1970), and blocks that
//! layered network with a preflow (Karzanov, 1974): excess advances layer by layer as far as it can,
//! and what is stuck goes back. Every advance blocks a node for the rest of the phase, so a phase
//! costs O(nodes² + arcs). It puts every unmet demand further away, so there are at most as many
//! phases as nodes.

use super::residual::{Half, Residual, UNREACHED, Waiting, nodes_where};
use crate::graph::{Direction, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// Moves as much as it can from the nodes of positive `amounts` to those of negative ones, and
/// keeps them up to date even if it is stopped. Going backward, it is a lack that moves.
pub(super) fn send<W: Amount>(
    residual: &mut Residual<W>,
    amounts: &mut [W],
    way: Direction,
    watch: &mut Watch,
) -> Stoppable<()> {
    while amounts.iter().any(|&amount| amount < W::ZERO) {
        let supplies: Vec<_> = nodes_where(amounts, |amount| amount > W::ZERO).collect();
        let layers = residual.layers(&supplies, way, watch)?;
        if nodes_where(amounts, |a| a < W::ZERO).all(|v| layers[v as usize] == UNREACHED) {
            break;
        }
        Phase::new(residual, amounts, layers, way).block(&supplies, watch)?;
    }
    Ok(())
}

/// The work on one layered network.
struct Phase<'p, 'a, W> {
    residual: &'p mut Residual<'a, W>,
    amounts: &'p mut [W],
    layers: Vec<u32>,
    way: Direction,
    /// What each arc has taken to the next layer in this phase.
    sent: Vec<W>,
    /// Each node's first half that may still serve: to send on, or once blocked to send back.
    cursor: Vec<u32>,
    blocked: Vec<bool>,
    advancing: Waiting,
    returning: Waiting,
}

impl<'p, 'a, W: Amount> Phase<'p, 'a, W> {
    fn new(
        residual: &'p mut Residual<'a, W>,
        amounts: &'p mut [W],
        layers: Vec<u32>,
        way: Direction,
    ) -> Self {
        Self {
            sent: vec![W::ZERO; residual.extra.len()],
            cursor: residual.halves.starts().to_vec(),
            blocked: vec![false; layers.len()],
            advancing: Waiting::lowest_first(),
            returning: Waiting::highest_first(),
            residual,
            amounts,
            layers,
            way,
        }
    }

    fn block(mut self, supplies: &[NodeId], watch: &mut Watch) -> Stoppable<()> {
        supplies.iter().for_each(|&node| self.wait(node as usize));
        while !self.advancing.is_empty() {
            while let Some(node) = self.advancing.pop() {
                watch.tick(self.advance(node))?;
            }
            while let Some(node) = self.returning.pop() {
                watch.tick(self.send_back(node))?;
            }
        }
        Ok(())
    }

    /// Sends the excess of `node` to the next layer, or blocks the node. Returns the work done.
    fn advance(&mut self, node: usize) -> usize {
        let work = self.drain(node, |phase, half, next| {
            let open = phase.layers[next] == phase.layers[node] + 1 && !phase.blocked[next];
            if open { phase.residual.capacity(half, phase.way) } else { Some(W::ZERO) }
        });
        if self.amounts[node] > W::ZERO {
            self.blocked[node] = true;
            self.cursor[node] = self.residual.halves.starts()[node];
            self.wait(node);
        }
        work
    }

    /// Returns the excess of a blocked node the way it came.
    fn send_back(&mut self, node: usize) -> usize {
        self.drain(node, |phase, half, before| {
            let came = phase.layers[before] == phase.layers[node] - 1;
            Some(if came { phase.sent[half as usize / 2] } else { W::ZERO })
        })
    }

    /// Sends the excess of `node` along its halves in turn, up to the `limit` of each.
    fn drain(&mut self, node: usize, limit: impl Fn(&Self, Half, usize) -> Option<W>) -> usize {
        let (start, end) = (self.cursor[node], self.residual.halves.starts()[node + 1]);
        while self.cursor[node] < end {
            let half = self.residual.halves.neighbours()[self.cursor[node] as usize];
            let (arc, other, excess) =
                (half as usize / 2, self.residual.far_end(half), self.amounts[node]);
            let amount = limit(self, half, other).map_or(excess, |limit| limit.min(excess));
            if amount > W::ZERO {
                self.sent[arc] += if self.blocked[node] { -amount } else { amount };
                if self.residual.push(half, amount, self.way, self.amounts) {
                    self.wait(other);
                }
                if amount == excess {
                    break;
                }
            }
            self.cursor[node] += 1;
        }
        1 + (self.cursor[node] - start) as usize
    }

    /// Queues a node that has excess. A blocked supply keeps its own.
    fn wait(&mut self, node: usize) {
        match (self.blocked[node], self.layers[node]) {
            (false, layer) => self.advancing.push(node, layer),
            (true, 0) => {}
            (true, layer) => self.returning.push(node, layer),
        }
    }
}
