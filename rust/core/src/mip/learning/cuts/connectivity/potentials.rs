//! Networks whose nodes are integers, such as ranks, times or loads, which rise along each arc that is taken
//! (Miller, Tucker and Zemlin, 1960). So those arcs have no cycle.

use super::{Arc, LEAST_NODES, Network, Round};
use crate::graph::Partition;
use crate::mip::learning::propagator::MOST_LEVEL;
use crate::mip::learning::system::Constraint;
use crate::watch::{Stoppable, Watch};

/// The row of an arc has its two nodes, and a 0-1 variable for each of some vehicles.
const LONGEST_ROW: usize = 20;

/// If the variable is 1, the second end exceeds the first by the rise at least.
#[derive(Clone, Copy, Debug)]
struct Step {
    ends: [u32; 2],
    variable: u32,
    rise: i64,
}

pub fn find(round: &Round, watch: &mut Watch) -> Stoppable<Vec<Network>> {
    let (rows, count) = (&round.lp.pool.rows[..round.lp.pool.own], round.lp.levels.len());
    let mut steps = Vec::new();
    for row in rows.iter().map(|row| &row.constraint) {
        add_steps(round, row, &mut steps);
        watch.tick(20)?;
    }
    if steps.len() < LEAST_NODES {
        return Ok(Vec::new());
    }
    let (mut cliques, mut joined) = (vec![Vec::new(); count], Partition::new(count));
    for (at, row) in rows.iter().map(|row| &row.constraint).enumerate() {
        if row.bounds[1] == 1 && row.terms.iter().all(|term| term.1 == 1) {
            row.terms.iter().for_each(|term| cliques[term.0 as usize].push(at));
        }
        watch.tick(10 * row.terms.len())?;
    }
    steps.retain(|step| !cliques[step.variable as usize].is_empty());
    steps.iter().for_each(|step| joined.join(step.ends[0] as usize, step.ends[1] as usize));
    let roots: Vec<_> = (0..count).map(|own| joined.root(own)).collect();
    steps.sort_by_key(|step| roots[step.ends[0] as usize]);
    watch.tick(300 * steps.len())?;
    let parts = steps.chunk_by(|a, b| roots[a.ends[0] as usize] == roots[b.ends[0] as usize]);
    Ok(parts.filter_map(|steps| network(round, steps, &cliques)).collect())
}

fn add_steps(round: &Round, row: &Constraint, steps: &mut Vec<Step>) {
    let mut wide = row.terms.iter().take(LONGEST_ROW).filter(|term| round.is_wide(term.0));
    let (Some(&one), Some(&other), None) = (wide.next(), wide.next(), wide.next()) else { return };
    if row.terms.len() > LONGEST_ROW || one.1.abs() != 1 || one.1 != -other.1 {
        return;
    }
    let bounds = |variable: u32| round.propagator.trail.root_bounds(variable as usize);
    let others = row.terms.iter().filter(|term| !round.is_wide(term.0));
    for (sign, upper) in row.sides() {
        let ends = if sign * one.1 > 0 { [one.0, other.0] } else { [other.0, one.0] };
        let least = |&(at, own): &(u32, i64)| sign * own * bounds(at)[usize::from(sign * own < 0)];
        let room = upper - others.clone().map(least).sum::<i64>();
        let switches = others.clone().filter(|term| bounds(term.0) == [0, 1] && sign * term.1 > 0);
        let each =
            switches.map(|&(variable, own)| Step { ends, variable, rise: sign * own - room });
        steps.extend(each.filter(|step| (1..MOST_LEVEL).contains(&step.rise)));
    }
}

/// There is none unless one arc at most can enter each node, or else leave each.
fn network(round: &Round, steps: &[Step], cliques: &[Vec<usize>]) -> Option<Network> {
    let mut nodes: Vec<_> = steps.iter().flat_map(|step| step.ends).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let number = |node: u32| nodes.partition_point(|&own| own < node);
    // For each end, the steps that have each node there.
    let stars = [0, 1].map(|end| {
        let mut stars = vec![Vec::<Step>::new(); nodes.len()];
        steps.iter().for_each(|&step| stars[number(step.ends[end])].push(step));
        for star in &mut stars {
            star.sort_by_key(|step| (step.variable, step.ends));
            star.dedup_by_key(|step| (step.variable, step.ends));
        }
        stars
    });
    let is_clique = |star: &Vec<Step>| {
        let own = star.iter().map(|step| &cliques[step.variable as usize]);
        let is_shared = |row: &usize| own.clone().all(|rows| rows.binary_search(row).is_ok());
        star.is_sorted_by(|a, b| a.variable < b.variable)
            && own.clone().next().is_none_or(|first| first.iter().any(is_shared))
    };
    let is_single = [0, 1].map(|end| stars[end].iter().all(is_clique));
    let end = is_single.iter().rposition(|&own| own).filter(|_| nodes.len() >= LEAST_NODES)?;
    let arc = |step: &Step| Arc {
        tail: number(step.ends[1 - end]) as u32,
        variable: step.variable,
        switch: Some(2 * step.variable),
        bounds: [0, 1],
    };
    let entering = stars[end].iter().map(|star| star.iter().map(arc).collect()).collect();
    let share = |own: &(Vec<i64>, i64)| own.0.iter().sum::<i64>() as f64 / own.1 as f64;
    // Only if the arcs form paths does each path hold a limited demand.
    let (demands, capacity) = (0..2)
        .filter(|_| is_single == [true; 2])
        .map(|end| loads(round, &nodes, &stars[end], end))
        .filter(|own| share(own) > 1.0)
        .max_by(|a, b| share(a).total_cmp(&share(b)))
        .unwrap_or_else(|| (vec![1; nodes.len()], nodes.len() as i64));
    Some(Network { entering, demands, capacity, has_flows: false })
}

/// Gives each node the least rise of the steps that have it at this `end`, and returns those with the most that
/// they come to on a path. That is the rise along it, and the demand of the one node that it has no such step for.
fn loads(round: &Round, nodes: &[u32], stars: &[Vec<Step>], end: usize) -> (Vec<i64>, i64) {
    let least = |star: &Vec<Step>| star.iter().map(|step| step.rise).min().unwrap_or(0);
    let demands: Vec<_> = stars.iter().map(least).collect();
    let mut reach = [i64::MAX, i64::MIN];
    for (&node, demand) in nodes.iter().zip(&demands) {
        let mut own = round.propagator.trail.root_bounds(node as usize);
        own[1 - end] += [*demand, -demand][end];
        reach = [reach[0].min(own[0]), reach[1].max(own[1])];
    }
    (demands, (reach[1] - reach[0]).max(1))
}
