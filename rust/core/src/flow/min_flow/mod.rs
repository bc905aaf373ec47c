//! The least flow within lower and upper bounds.
//!
//! Its dual is a node set, worth the lower bounds of the arcs that leave it less the upper bounds
//! of those that enter it. Without upper bounds no arc may enter, and that is a front.
//!
//! Without terminals, the lower bounds are a feasible flow, and the least one joins as many of its
//! ends to its starts as it can. With terminals, the starts and ends that are left must be led to
//! those, and then as much as possible is sent back from the sink to the source.

mod feasible;

use super::closure;
use super::fixed::Fixed;
use super::residual::Residual;
use super::{Method, Prefer, Solution, Terminals, layered};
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
    let limit = MAX_BOUNDS_TOTAL >> (i64::BITS + 1);
    if lower.total_is_within(limit) && upper.is_none_or(|upper| upper.total_is_within(limit)) {
        Network::<i64>::new(graph, lower, upper).solve(terminals, method, watch)
    } else {
        Network::<i128>::new(graph, lower, upper).solve(terminals, method, watch)
    }
}

struct Network<'a, W> {
    graph: Digraph<'a>,
    lower: Vec<W>,
    /// As in [`Residual`].
    room: Vec<W>,
}

impl<'a, W: Amount> Network<'a, W> {
    fn new(graph: Digraph<'a>, lower: &Units, upper: Option<&Units>) -> Self {
        let room =
            |upper: &Units| upper.iter().zip(lower.iter()).map(|(u, l)| W::narrow(u - l)).collect();
        Self { graph, room: upper.map(room).unwrap_or_default(), lower: lower.to_vec() }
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

        if let (Method::Pseudoflow, Ok(fixed)) = (method, &fixed) {
            let closure =
                closure::solve(unlimited, weights, fixed, method, Prefer::Smallest, watch)?;
            let Solution { members: mut side, value: bound, bound: mut value, flow, stop } =
                closure;
            extra = flow.per_arc(unlimited, &mut Watch::default())?;
            extra.truncate(self.graph.arcs().len());
            side.truncate(self.graph.nodes());
            let done = match (terminals, stop) {
                (None, None) => true,
                (None, Some(_)) => {
                    value = started(&self.net_outflows(&extra));
                    true
                }
                (Some(_), Some(stop)) => return Err(stop),
                (Some(ends), None) => {
                    self.lead_to_terminals(&mut extra, ends).map(W::into) == Some(bound)
                }
            };
            if done {
                return Ok(MinFlow::Found { flow: self.whole(extra), value, side, bound, stop });
            }
        } else if let Some(terminals) = terminals {
            self.lead_to_terminals(&mut extra, terminals);
        }
        match terminals {
            None => self.join_ends_to_starts(extra, watch),
            Some(terminals) => self.between(terminals, extra, fixed.err(), watch),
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
        let sent = layered::send(&mut residual, &mut starts, Direction::Backward, watch);
        let Solution { members: side, value: bound, bound: value, flow, stop } =
            residual.into_closure(&starts, sent, Prefer::Smallest, watch);
        let flow = self.whole(flow.per_arc(self.graph, &mut Watch::default())?);
        Ok(MinFlow::Found { flow, value, side, bound, stop })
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
        let most = amounts[source] + limited.map(|(&room, lower)| room + *lower).sum();
        (amounts[source], amounts[sink]) = (most, -most);
        layered::send(&mut residual, &mut amounts, Direction::Backward, watch)?;
        let side = residual.reach(&[terminals.source], Direction::Backward, watch)?;
        let value = self.net_outflows(&residual.extra)[source].into();
        Ok(MinFlow::Found {
            flow: self.whole(residual.extra),
            value,
            side,
            bound: value,
            stop: None,
        })
    }

    fn net_outflows(&self, extra: &[W]) -> Vec<W> {
        let mut outflows = vec![W::ZERO; self.graph.nodes()];
        for ((&[tail, head], lower), &extra) in
            self.graph.arcs().iter().zip(self.lower.iter()).zip(extra)
        {
            outflows[tail as usize] += *lower + extra;
            outflows[head as usize] -= *lower + extra;
        }
        outflows
    }

    fn whole(&self, mut extra: Vec<W>) -> Units<'static> {
        extra.iter_mut().zip(self.lower.iter()).for_each(|(flow, lower)| *flow += *lower);
        W::units(extra)
    }
}

/// The flow that starts anywhere.
fn started<W: Amount>(outflows: &[W]) -> i128 {
    outflows.iter().map(|&outflow| outflow.max(W::ZERO).into()).sum()
}
