//! The least flow within lower and upper bounds.
//!
//! Its dual is a node set, worth the lower bounds of the arcs that leave it less the upper bounds
//! of those that enter it. Without upper bounds no arc may enter, and that is a front.
//!
//! Without terminals, the lower bounds are a feasible flow, and the least one joins as many of its
//! ends to its starts as it can. With terminals, the starts and ends that are left must be led to
//! those, and then as much as possible is sent back from the sink to the source.

use super::closure;
use super::fixed::Fixed;
use super::residual::{Residual, nodes_where};
use super::{Method, Prefer, Terminals, layered};
use crate::graph::{Digraph, Direction, NodeId};
use crate::number::{Amount, MAX_TOTAL, Units};
use crate::watch::{Stop, Stoppable, Watch};

/// Spare bits above the total of all bounds: each stage can add about that much to an arc's flow.
const STAGE_BITS: u32 = 2;

/// The largest total that all lower and upper bounds together may have.
pub const MAX_BOUNDS_TOTAL: u128 = MAX_TOTAL >> STAGE_BITS;

/// The answer to a minimum-flow problem.
#[derive(Clone, Debug)]
pub enum MinFlow {
    /// A feasible flow, which is the least unless the work was stopped.
    Found {
        /// The flow on each arc.
        flow: Units<'static>,
        /// Its value.
        value: i128,
        /// The node set that bounds every flow from below.
        side: Vec<bool>,
        /// What that set is worth.
        bound: i128,
        /// Why the work ended early, if it did.
        stop: Option<Stop>,
    },
    /// More must cross the border of some nodes one way than can cross it the other way.
    Infeasible {
        /// Whether each node is among them.
        nodes: Vec<bool>,
        /// Whether too much must leave them; otherwise too much must enter.
        overdrawn: bool,
    },
    /// The value can fall without end.
    Unbounded {
        /// A feasible flow.
        flow: Units<'static>,
        /// A path without upper bounds from the sink to the source.
        path: Vec<NodeId>,
    },
}

/// The least flow. An upper bound is negative for no limit, and otherwise at least the lower one.
pub fn min_flow(
    graph: Digraph,
    lower: &Units,
    upper: Option<&Units>,
    terminals: Option<Terminals>,
    method: Method,
    watch: &mut Watch,
) -> Stoppable<MinFlow> {
    let arcs = graph.arcs().len();
    assert!(lower.len() == arcs && upper.is_none_or(|upper| upper.len() == arcs));
    let total = lower.total() + upper.map_or(0, Units::total);
    if total <= MAX_BOUNDS_TOTAL >> i64::BITS {
        Network::<i64>::new(graph, lower, upper).solve(terminals, method, watch)
    } else {
        Network::<i128>::new(graph, lower, upper).solve(terminals, method, watch)
    }
}

struct Network<'a, W> {
    graph: Digraph<'a>,
    lower: &'a Units<'a>,
    /// As in [`Residual`].
    room: Vec<W>,
}

impl<'a, W: Amount> Network<'a, W> {
    fn new(graph: Digraph<'a>, lower: &'a Units, upper: Option<&Units>) -> Self {
        let room =
            |upper: &Units| upper.iter().zip(lower.iter()).map(|(u, l)| W::narrow(u - l)).collect();
        Self { graph, lower, room: upper.map(room).unwrap_or_default() }
    }

    fn solve(
        &self,
        terminals: Option<Terminals>,
        method: Method,
        watch: &mut Watch,
    ) -> Stoppable<MinFlow> {
        let mut extra = vec![W::ZERO; self.graph.arcs().len()];
        let mut weights = self.net_outflows(&extra);
        let arcs = self.without_limits(&mut weights);
        let unlimited = arcs.as_deref().map_or(self.graph, |a| Digraph::derived(weights.len(), a));
        let fixed = Fixed::between(unlimited, terminals, watch)?;

        let (mut side, mut stop) = (Vec::new(), None);
        if let (Method::Pseudoflow, Ok(fixed)) = (method, &fixed) {
            let closure =
                closure::solve(unlimited, weights, fixed, method, Prefer::Smallest, watch)?;
            extra = closure.flow.per_arc(unlimited, &mut Watch::default())?;
            extra.truncate(self.graph.arcs().len());
            (side, stop) = (closure.members, closure.stop);
            side.truncate(self.graph.nodes());
        }
        match (terminals, stop) {
            (None, _) if method == Method::Pseudoflow => Ok(self.found(extra, side, None, stop)),
            (None, _) => self.join_ends_to_starts(extra, watch),
            (Some(_), Some(stop)) => Err(stop),
            (Some(terminals), None) => self.between(terminals, extra, fixed.err(), watch),
        }
    }

    /// The arcs of a closure problem that is the dual, if there are upper bounds; `weights` gains
    /// its new nodes. Entering a set costs an arc's room, so the head pays that, and a new node
    /// that requires both ends pays it back. What this node sends to the tail is the arc's flow.
    fn without_limits(&self, weights: &mut Vec<W>) -> Option<Vec<[NodeId; 2]>> {
        let mut arcs = (!self.room.is_empty()).then(|| self.graph.arcs().to_vec())?;
        for (arc, &room) in self.room.iter().enumerate().filter(|&(_, &room)| room >= W::ZERO) {
            let refund = weights.len() as NodeId;
            let head = std::mem::replace(&mut arcs[arc][1], refund);
            arcs.push([head, refund]);
            weights[head as usize] -= room;
            weights.push(room);
        }
        Some(arcs)
    }

    fn join_ends_to_starts(&self, extra: Vec<W>, watch: &mut Watch) -> Stoppable<MinFlow> {
        let mut starts = self.net_outflows(&extra);
        let mut residual = Residual::new(self.graph, &self.room, extra, watch)?;
        let stop = layered::send(&mut residual, &mut starts, Direction::Backward, watch).err();
        let left = nodes_where(&starts, |start| stop.is_none() && start > W::ZERO);
        let side = residual.reach(&left.collect::<Vec<_>>(), Direction::Backward, watch)?;
        Ok(self.found(residual.extra, side, None, stop))
    }

    /// Makes a flow within the bounds feasible, and then least.
    fn between(
        &self,
        terminals: Terminals,
        extra: Vec<W>,
        path_back: Option<Vec<NodeId>>,
        watch: &mut Watch,
    ) -> Stoppable<MinFlow> {
        let mut residual = Residual::new(self.graph, &self.room, extra, watch)?;
        if let Some(infeasible) = self.conserve(&mut residual, terminals, watch)? {
            return Ok(infeasible);
        }
        if let Some(path) = path_back {
            return Ok(MinFlow::Unbounded { flow: self.whole(residual.extra), path });
        }
        // No more can go back than all that goes forth and all that limited arcs carry.
        let (source, sink) = (terminals.source as usize, terminals.sink as usize);
        let mut amounts = self.net_outflows(&residual.extra);
        let limited = self.room.iter().zip(self.lower.iter()).filter(|&(&room, _)| room >= W::ZERO);
        let most = amounts[source] + limited.map(|(&room, lower)| room + W::narrow(lower)).sum();
        (amounts[source], amounts[sink]) = (most, -most);
        layered::send(&mut residual, &mut amounts, Direction::Backward, watch)?;
        let side = residual.reach(&[terminals.source], Direction::Backward, watch)?;
        Ok(self.found(residual.extra, side, Some(terminals), None))
    }

    /// Balances every node but the terminals, or returns nodes that cannot be balanced.
    ///
    /// The first round only leads flow from and to the terminals. If no upper bound is in the way
    /// and every arc lies on a path between them, that is all, and takes one phase each way.
    fn conserve(
        &self,
        residual: &mut Residual<W>,
        terminals: Terminals,
        watch: &mut Watch,
    ) -> Stoppable<Option<MinFlow>> {
        let terminals = [terminals.source as usize, terminals.sink as usize];
        for last_round in [false, true] {
            let mut balanced = true;
            for way in [Direction::Forward, Direction::Backward] {
                let mut amounts = self.net_outflows(&residual.extra);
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

    fn found(
        &self,
        extra: Vec<W>,
        side: Vec<bool>,
        terminals: Option<Terminals>,
        stop: Option<Stop>,
    ) -> MinFlow {
        let outflows = self.net_outflows(&extra);
        let value: i128 = match terminals {
            Some(terminals) => outflows[terminals.source as usize].into(),
            None => outflows.iter().map(|&outflow| outflow.max(W::ZERO).into()).sum(),
        };
        let bound = if stop.is_none() { value } else { self.worth(&side) };
        MinFlow::Found { flow: self.whole(extra), value, side, bound, stop }
    }

    /// The bound of a node set that no arc without a limit enters.
    fn worth(&self, side: &[bool]) -> i128 {
        let share = |(arc, ends): (usize, &[NodeId; 2])| match ends.map(|end| side[end as usize]) {
            [true, false] => self.lower.get(arc),
            [false, true] => -(self.lower.get(arc) + self.room[arc].into()),
            _ => 0,
        };
        self.graph.arcs().iter().enumerate().map(share).sum()
    }

    fn net_outflows(&self, extra: &[W]) -> Vec<W> {
        let mut outflows = vec![W::ZERO; self.graph.nodes()];
        for ((&[tail, head], lower), &extra) in
            self.graph.arcs().iter().zip(self.lower.iter()).zip(extra)
        {
            outflows[tail as usize] += W::narrow(lower) + extra;
            outflows[head as usize] -= W::narrow(lower) + extra;
        }
        outflows
    }

    fn whole(&self, mut extra: Vec<W>) -> Units<'static> {
        extra.iter_mut().zip(self.lower.iter()).for_each(|(flow, lower)| *flow += W::narrow(lower));
        W::units(extra)
    }
}
