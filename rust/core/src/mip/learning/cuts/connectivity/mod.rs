//! Cuts that make enough arcs enter a set of nodes: subtour elimination (Dantzig, Fulkerson and Johnson, 1954),
//! dicuts, and rounded capacity cuts (Laporte, Nobert and Desrochers, 1985).
//!
//! Those are too many to write down, so a model connects its nodes by [flows] or by [potentials]. Both have weak LPs,
//! and both show the network.

mod flows;
mod potentials;
mod support;

use super::Round;
use crate::mip::learning::system::Constraint;
use crate::watch::{Stoppable, Watch};
use support::Support;

/// What no set has: a source, or a node that the rows say too little of.
const OUTSIDE: u32 = u32::MAX;
/// A smaller network has no cut that the other separators miss.
const LEAST_NODES: usize = 4;

#[derive(Clone, Debug)]
pub struct Network {
    /// For each node, the arcs that enter it, and what it asks for.
    entering: Vec<Vec<Arc>>,
    demands: Vec<i64>,
    /// The most of that demand which one arc into a set can serve.
    capacity: i64,
    /// Whether flows connect it. Otherwise potentials do, and a node that no arc enters is a start.
    has_flows: bool,
}

#[derive(Clone, Copy, Debug)]
struct Arc {
    tail: u32,
    /// Its flow, and the view that must be high for that. Among potentials, it is its own switch.
    variable: u32,
    switch: Option<u32>,
    /// The least and the most of the variable, when the network was found.
    bounds: [i64; 2],
}

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    if round.is_certified() {
        return Ok(());
    }
    let mut networks = match round.networks.take() {
        Some(networks) => networks,
        None => [flows::find(round, watch)?, potentials::find(round, watch)?].concat(),
    };
    round.random.shuffle(&mut networks);
    let stop = networks.iter().try_for_each(|network| network.separate(round, watch));
    *round.networks = Some(networks);
    stop
}

impl Network {
    fn separate(&self, round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
        if watch.spent() > round.until {
            return Ok(());
        }
        let mut support = Support::new(self.demands.len());
        for (head, arcs) in (0..).zip(&self.entering) {
            let mut rest = 1.0;
            for arc in arcs {
                let is_used = round.lp.levels[arc.variable as usize] > arc.bounds[0] as f64 + 1e-6;
                let share = arc.switch.map_or(u8::from(is_used).into(), |view| round.share(view));
                support.add(arc.tail, head, share);
                rest -= share;
            }
            support.add(OUTSIDE, head, if self.has_flows { 0.0 } else { rest });
            watch.tick(40 + 5 * arcs.len())?;
        }
        let mut terminals: Vec<_> =
            (0..self.demands.len() as u32).filter(|&own| self.demands[own as usize] > 0).collect();
        round.random.shuffle(&mut terminals);
        let takes_several = self.demands.iter().sum::<i64>() > self.capacity;
        let mut is_inside = vec![false; self.demands.len()];
        while let Some(terminal) = terminals.pop().filter(|_| watch.spent() < round.until) {
            let mut set = support.least_entered(terminal, watch)?;
            terminals.retain(|own| !set.contains(own));
            if set.is_empty() && takes_several {
                set = support.most_overloaded(terminal, &self.demands, self.capacity, watch)?;
            }
            if !set.is_empty() {
                set.iter().for_each(|&node| is_inside[node as usize] = true);
                round.offer_of_any_length(self.cut(round, &set, &is_inside));
                is_inside.fill(false);
                watch
                    .tick(set.iter().map(|&node| 30 * self.entering[node as usize].len()).sum())?;
            }
        }
        Ok(())
    }

    fn cut(&self, round: &Round, set: &[u32], is_inside: &[bool]) -> Constraint {
        let demand = set.iter().map(|&node| self.demands[node as usize]).sum();
        let arcs = set.iter().flat_map(|&node| &self.entering[node as usize]);
        let is_inner = |arc: &&Arc| is_inside.get(arc.tail as usize) == Some(&true);
        if self.has_flows {
            return flows::cut(round, arcs.filter(|arc| !is_inner(arc)), demand);
        }
        // Each path within the set has one arc less than it has nodes.
        let terms = arcs.filter(is_inner).map(|arc| (arc.variable, 1)).collect();
        Constraint::at_most_of_sum(terms, set.len() as i64 - arcs_needed(demand, self.capacity))
    }
}

fn arcs_needed(demand: i64, capacity: i64) -> i64 {
    -(-demand).div_euclid(capacity)
}
