//! Networks whose nodes are rows that conserve flow, and whose arcs must be switched on to carry any.

use std::collections::VecDeque;

use super::{Arc, LEAST_NODES, Network, OUTSIDE, Round, arcs_needed};
use crate::mip::learning::cuts::switches::{Supply, meeting};
use crate::mip::learning::system::{Constraint, FREE};
use crate::watch::{Stoppable, Watch};

/// The numbers of a row stay below this, so that those of a cut fit.
const LARGEST: f64 = (1_u64 << 32) as f64;

/// Each comes twice, since the supplies must be reached as well as the demands.
pub fn find(round: &Round, watch: &mut Watch) -> Stoppable<Vec<Network>> {
    let (switches, rows) = (round.switches(watch)?, &round.lp.pool.rows[..round.lp.pool.own]);
    if switches.iter().flatten().count() < LEAST_NODES {
        return Ok(Vec::new());
    }
    let is_node = |&at: &usize| {
        let mut terms = rows[at].constraint.terms.iter();
        rows[at].size < LARGEST
            && terms.clone().all(|term| term.1.abs() == 1)
            && terms.any(|term| round.is_wide(term.0))
    };
    let mut candidates: Vec<_> = (0..rows.len()).filter(is_node).collect();
    candidates.sort_by_key(|&at| !rows[at].constraint.is_equation());
    let mut uses = vec![Vec::new(); switches.len()];
    for &at in &candidates {
        rows[at].constraint.terms.iter().for_each(|term| uses[term.0 as usize].push((at, term.1)));
        watch.tick(40 * rows[at].constraint.terms.len())?;
    }
    // For each variable, the node that it leaves and the one that it enters.
    let (mut ends, mut is_seen) = (vec![[OUTSIDE; 2]; switches.len()], vec![false; rows.len()]);
    let mut networks = Vec::new();
    for first in candidates {
        let (mut nodes, mut waiting) = (Vec::new(), VecDeque::from([(first, 1)]));
        while let Some((at, sign)) = waiting.pop_front() {
            let (row, end) = (&rows[at].constraint, |own: i64| usize::from(sign * own > 0));
            if std::mem::replace(&mut is_seen[at], true)
                || row.terms.iter().any(|term| ends[term.0 as usize][end(term.1)] != OUTSIDE)
            {
                continue;
            }
            for &(variable, own) in &row.terms {
                ends[variable as usize][end(own)] = nodes.len() as u32;
                for &(other, theirs) in &uses[variable as usize] {
                    match rows[other].constraint.is_equation() {
                        true => waiting.push_front((other, -sign * own * theirs)),
                        false => waiting.push_back((other, -sign * own * theirs)),
                    }
                }
                watch.tick(10 * uses[variable as usize].len())?;
            }
            nodes.push((row, sign));
        }
        for way in [1, -1].into_iter().filter(|_| nodes.len() >= LEAST_NODES) {
            networks.extend(network(round, &nodes, way, &ends, &switches));
        }
        let variables = nodes.iter().flat_map(|node| &node.0.terms);
        variables.for_each(|term| ends[term.0 as usize] = [OUTSIDE; 2]);
    }
    Ok(networks)
}

/// That of the `nodes`, each a row with the sign of its inflows, or with a `way` of −1 its reverse.
fn network(
    round: &Round,
    nodes: &[(&Constraint, i64)],
    way: i64,
    ends: &[[u32; 2]],
    switches: &[Option<u32>],
) -> Option<Network> {
    let bounds = |variable: u32| round.propagator.trail.root_bounds(variable as usize);
    let demand = |&(row, sign): &(&Constraint, i64)| {
        let (_, upper) = row.sides().find(|side| side.0 == -way * sign).unwrap_or((0, FREE[1]));
        let least: i64 = row.terms.iter().map(|term| term.1 * bounds(term.0)[0]).sum();
        -upper - way * sign * least
    };
    let (mut demands, mut numbers) = (Vec::new(), Vec::new());
    for own in nodes.iter().map(demand) {
        numbers.push(if own < 0 { OUTSIDE } else { demands.len() as u32 });
        demands.extend((own >= 0).then_some(own));
    }
    let arcs = |&(row, sign): &(&Constraint, i64)| {
        let inflows = row.terms.iter().filter(|term| way * sign * term.1 > 0);
        let arc = |&(variable, _): &(u32, i64)| {
            let tail = ends[variable as usize][usize::from(way < 0)];
            let tail = numbers.get(tail as usize).copied().unwrap_or(OUTSIDE);
            let own = round.is_open_binary(variable as usize).then_some(2 * variable);
            Arc {
                tail,
                variable,
                switch: switches[variable as usize].or(own),
                bounds: bounds(variable),
            }
        };
        inflows.map(arc).collect::<Vec<_>>()
    };
    let inner = nodes.iter().zip(&numbers).filter(|own| *own.1 != OUTSIDE);
    let entering: Vec<_> = inner.map(|own| arcs(own.0)).collect();
    let capacity = widest(entering.iter().flatten())?;
    (capacity > 1 && demands.iter().any(|&own| own > 0)).then_some(Network {
        entering,
        demands,
        capacity,
        has_flows: true,
    })
}

/// The most that one of the arcs with a switch can carry.
fn widest<'a>(arcs: impl Iterator<Item = &'a Arc>) -> Option<i64> {
    arcs.filter(|arc| arc.switch.is_some()).map(|arc| arc.bounds[1] - arc.bounds[0]).max()
}

/// The mixed-integer rounding of: the `arcs` carry the `demand`. Each counts by its switch or by its flow.
pub fn cut<'a>(
    round: &Round,
    arcs: impl Iterator<Item = &'a Arc> + Clone,
    demand: i64,
) -> Constraint {
    let capacity = widest(arcs.clone()).unwrap_or(0).max(1);
    let needed = arcs_needed(demand, capacity);
    let rest = demand - (needed - 1) * capacity;
    let supply = |arc: &Arc| {
        let flow = round.lp.levels[arc.variable as usize] - arc.bounds[0] as f64;
        match arc.switch.filter(|&view| rest as f64 * round.share(view) <= flow + 1e-6) {
            Some(view) => Supply::of_switch(view, rest),
            None => Supply { variable: arc.variable, size: 1, base: arc.bounds[0] },
        }
    };
    meeting(arcs.map(supply), rest * needed)
}
