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
use super::{ArcFlow, Method, Prefer, Solution, Terminals, layered};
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
        Network::<i64>::new(graph, lower, upper, watch)?.solve(terminals, method, watch)
    } else {
        Network::<i128>::new(graph, lower, upper, watch)?.solve(terminals, method, watch)
    }
}

struct Network<'a, W> {
    graph: Digraph<'a>,
    lower: Vec<W>,
    /// As in [`Residual`].
    room: Vec<W>,
}

impl<'a, W: Amount> Network<'a, W> {
    fn new(
        graph: Digraph<'a>,
        least: &Units,
        most: Option<&Units>,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let mut lower = Vec::with_capacity(least.len());
        let mut room = Vec::with_capacity(most.map_or(0, Units::len));
        watch.for_blocks(least.len(), |block| {
            if let Some(most) = most {
                room.extend(block.clone().map(|arc| W::narrow(most.get(arc) - least.get(arc))));
            }
            lower.extend(block.map(|arc| W::narrow(least.get(arc))));
        })?;
        Ok(Self { graph, lower, room })
    }

    fn solve(
        self,
        terminals: Option<Terminals>,
        method: Method,
        watch: &mut Watch,
    ) -> Stoppable<MinFlow> {
        let mut weights = self.net_outflows(&[], watch)?;
        let plain = started(&weights);
        let arcs = self.without_limits(&mut weights, watch)?;
        let unlimited = arcs.as_deref().map_or(self.graph, |a| Digraph::derived(weights.len(), a));
        let fixed = Fixed::between(unlimited, terminals, watch)?;

        let mut extra;
        if let (Method::Pseudoflow, Ok(fixed)) = (method, &fixed) {
            let closure =
                closure::solve(unlimited, weights, fixed, method, Prefer::Smallest, watch)?;
            let Solution { members: mut side, value: bound, flow, stop, .. } = closure;
            side.truncate(self.graph.nodes());
            let own = Digraph::derived(unlimited.nodes(), &unlimited.arcs()[..self.lower.len()]);
            let Some(ends) = terminals else {
                let found = match stop {
                    None => flow.per_arc(own, watch).map(|extra| (extra, bound, None)),
                    Some(stop) if flow.amounts.is_empty() => Err(stop),
                    Some(stop) => self.salvaged(flow, own, stop),
                };
                let (flow, value, stop) = match found {
                    Ok((extra, value, stop)) => (self.whole(extra), value, stop),
                    // The lower bounds alone are a flow too.
                    Err(stop) => (W::units(self.lower), plain, Some(stop)),
                };
                return Ok(MinFlow::Found { flow, value, side, bound, stop });
            };
            extra = stop.map_or_else(|| flow.per_arc(own, watch), Err)?;
            if self.lead_to_terminals(&mut extra, ends, watch)?.map(W::into) == Some(bound) {
                let flow = self.whole(extra);
                return Ok(MinFlow::Found { flow, value: bound, side, bound, stop });
            }
        } else {
            extra = vec![W::ZERO; self.lower.len()];
            if let Some(terminals) = terminals {
                self.lead_to_terminals(&mut extra, terminals, watch)?;
            }
        }
        match terminals {
            None => self.join_ends_to_starts(extra, watch),
            Some(terminals) => self.between(terminals, extra, fixed.err(), watch),
        }
    }

    /// The flow of a kernel that was stopped and its value, if they can be had at once.
    fn salvaged(
        &self,
        flow: ArcFlow,
        graph: Digraph,
        stop: Stop,
    ) -> Stoppable<(Vec<W>, i128, Option<Stop>)> {
        let watch = &mut Watch::after_stop();
        let extra = flow.per_arc(graph, watch).or(Err(stop))?;
        let value = started(&self.net_outflows(&extra, watch).or(Err(stop))?);
        Ok((extra, value, Some(stop)))
    }

    /// The arcs of a closure problem that is the dual, if there are upper bounds; `weights` gains
    /// its new nodes. Entering a set costs an arc's room, so the head pays that, and a new node
    /// that requires both ends pays it back. What this node sends to the tail is the arc's flow.
    fn without_limits(
        &self,
        weights: &mut Vec<W>,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<[NodeId; 2]>>> {
        if self.room.is_empty() {
            return Ok(None);
        }
        let limited = self.room.iter().filter(|&&room| room >= W::ZERO).count();
        let (given, mut arcs) = (self.graph.arcs(), Vec::with_capacity(self.room.len() + limited));
        weights.reserve(limited);
        watch.for_each(given, |arc| arcs.push(arc))?;
        watch.for_blocks(given.len(), |block| {
            for arc in block.filter(|&arc| self.room[arc] >= W::ZERO) {
                let refund = weights.len() as NodeId;
                let head = std::mem::replace(&mut arcs[arc][1], refund);
                arcs.push([head, refund]);
                weights[head as usize] -= self.room[arc];
                weights.push(self.room[arc]);
            }
        })?;
        Ok(Some(arcs))
    }

    fn join_ends_to_starts(&self, extra: Vec<W>, watch: &mut Watch) -> Stoppable<MinFlow> {
        let mut starts = self.net_outflows(&extra, watch)?;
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
        let mut amounts = self.net_outflows(&residual.extra, watch)?;
        let limited = self.room.iter().zip(self.lower.iter()).filter(|&(&room, _)| room >= W::ZERO);
        let most = amounts[source] + limited.map(|(&room, lower)| room + *lower).sum();
        (amounts[source], amounts[sink]) = (most, -most);
        layered::send(&mut residual, &mut amounts, Direction::Backward, watch)?;
        let side = residual.reach(&[terminals.source], Direction::Backward, watch)?;
        let value = self.net_outflows(&residual.extra, watch)?[source].into();
        Ok(MinFlow::Found {
            flow: self.whole(residual.extra),
            value,
            side,
            bound: value,
            stop: None,
        })
    }

    /// With `extra` above the lower bounds, which may be empty for none.
    fn net_outflows(&self, extra: &[W], watch: &mut Watch) -> Stoppable<Vec<W>> {
        let mut outflows = vec![W::ZERO; self.graph.nodes()];
        watch.for_blocks(self.lower.len(), |block| {
            for arc in block {
                let [tail, head] = self.graph.arcs()[arc];
                let flow = self.lower[arc] + extra.get(arc).copied().unwrap_or(W::ZERO);
                outflows[tail as usize] += flow;
                outflows[head as usize] -= flow;
            }
        })?;
        Ok(outflows)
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
