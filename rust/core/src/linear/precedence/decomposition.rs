//! The LP of a closure under side rows, by Bienstock and Zuckerberg's method (2010).
//!
//! A small LP gives all nodes of a *part* one level. Its duals price the side rows, the best closure under those prices
//! bounds the whole, and that closure splits the parts. After a gain, parts of one level are joined again.

use super::Network;
use crate::flow::Reweighed;
use crate::graph::NodeId;
use crate::linear::{FREE, Model, Relaxation, Row, relax as relax_model};
use crate::mip::lp::Relaxed;
use crate::search::{Controller, Tally, Value};
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "precedence_bound";

/// It ends once the bound is within this share of the small LP's value, or with more parts than these.
const TOLERANCE: f64 = 1e-7;
const MOST_PARTS: usize = 5000;
/// Where it suits, it takes some twenty rounds. After so many, it is given up if the rest has taken so many times the work of
/// the closures, as it does under many equations.
const PATIENCE: usize = 40;
const MOST_OVERHEAD: u64 = 30;
/// Levels are equal if they round to the same multiple of this.
const GRAIN: f64 = 1e-9;
/// The weights of a closure add up to two to this power at most.
const WEIGHT_BITS: i32 = 52;

/// A solution of the LP, or the nearest that was reached.
pub(super) struct Fractional {
    /// Of each node.
    pub levels: Vec<f64>,
    /// Of each side row.
    pub duals: Vec<f64>,
}

/// Leaves its bounds in `controller`, and the rounded solutions that meet the rows.
pub(super) fn relax(
    network: &Network,
    round: &dyn Fn(&[f64]) -> Vec<bool>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Fractional>> {
    let problem = network.problem;
    let mut closures = Reweighed::new(problem.graph, &network.requires, watch)?;
    let (mut parts, mut count) = (vec![0; problem.values.len()], 1);
    let (mut duals, mut is_farkas) = (vec![0.0; problem.bounds.len()], false);
    let (mut found, mut value) = (None, f64::NEG_INFINITY);
    let (start, mut rounds, mut closure_work) = (watch.spent(), 0, 0);
    while !controller.is_complete() {
        if rounds > PATIENCE && watch.spent() - start > MOST_OVERHEAD * closure_work {
            break;
        }
        controller.visit()?;
        let spent = watch.spent();
        let (members, bound) = priced(network, &duals, !is_farkas, &mut closures, watch)?;
        (rounds, closure_work) = (rounds + 1, closure_work + watch.spent() - spent);
        if is_farkas && bound < 0.0 {
            controller.bound_rest(Value::MIN);
        } else if !is_farkas {
            controller.bound_rest(bound.floor() as Value);
            problem.offer(&members, controller);
        }
        let keys = parts.iter().zip(&members).map(|(&part, &own)| 2 * part + u32::from(own));
        let (finer, before) = (numbered(keys.collect(), 2 * count), count);
        (parts, count) = finer;
        let is_tight = !is_farkas && bound - value <= TOLERANCE * bound.abs();
        controller.statistics().add(NAME, Tally::of_call(watch.spent() - spent, !is_tight));
        if is_tight || (count == before && (found.is_some() || is_farkas)) || count > MOST_PARTS {
            break;
        }
        let (relaxed, values) = restricted(network, &parts, count, watch)?;
        let levels;
        (levels, duals, is_farkas) = match relaxed {
            Relaxed::Optimal { lp_values, duals } => (lp_values, duals, false),
            Relaxed::Infeasible(weights) => (Vec::new(), weights, true),
            Relaxed::Unknown => break,
        };
        duals.truncate(problem.bounds.len());
        if is_farkas {
            continue;
        }
        let own: f64 = levels.iter().zip(values).map(|(level, own)| level * own as f64).sum();
        let levels = Vec::from_iter(levels.iter().map(|own| (own / GRAIN).round() * GRAIN));
        let by_node = Vec::from_iter(parts.iter().map(|&part| levels[part as usize]));
        if own > value + TOLERANCE * own.abs() && count > 4 * (problem.bounds.len() + 4) {
            let first_alike = |own: &f64| levels.iter().position(|other| other == own).unwrap_or(0);
            let alike = Vec::from_iter(levels.iter().map(|own| first_alike(own) as u32));
            (parts, count) =
                numbered(parts.iter().map(|&part| alike[part as usize]).collect(), count);
        }
        problem.offer(&round(&by_node), controller);
        watch.tick(4 * (problem.graph.arcs().len() + 4 * parts.len()))?;
        (found, value) = (Some(Fractional { levels: by_node, duals: duals.clone() }), own);
    }
    Ok(found)
}

/// Numbers the distinct keys, which are below `limit`, and counts them.
fn numbered(mut keys: Vec<u32>, limit: usize) -> (Vec<u32>, usize) {
    let (mut numbers, mut count) = (vec![None; limit], 0);
    for key in &mut keys {
        *key = *numbers[*key as usize].get_or_insert_with(|| {
            count += 1;
            count - 1
        });
    }
    (keys, count as usize)
}

/// The best closure under some prices of the rows, and a bound that allows for all rounding. Without values, one
/// below zero proves that nothing meets the rows.
fn priced(
    network: &Network,
    duals: &[f64],
    has_values: bool,
    closures: &mut Reweighed,
    watch: &mut Watch,
) -> Stoppable<(Vec<bool>, f64)> {
    let (problem, mut rest, mut size, mut terms) = (network.problem, 0.0, 0.0, duals.len());
    let price = |(&dual, bounds): (&f64, &[Value; 2])| {
        let side = usize::from(dual > 0.0);
        let dual = if bounds[side] == FREE[side] { 0.0 } else { dual };
        rest += dual * bounds[side] as f64;
        size += (dual * bounds[side] as f64).abs();
        dual
    };
    let duals = Vec::from_iter(duals.iter().zip(&problem.bounds).map(price));
    let weights = watch.collect(problem.values.len(), |node| {
        let mut weight = if has_values { problem.values[node] as f64 } else { 0.0 };
        (size, terms) = (size + weight.abs(), terms.max(problem.columns[node].len()));
        for &(row, own) in &problem.columns[node] {
            weight -= duals[row as usize] * own as f64;
            size += (duals[row as usize] * own as f64).abs();
        }
        weight
    })?;
    let unit = 2_f64.powi(size.max(1e-200).log2().ceil() as i32 - WEIGHT_BITS);
    let units = Vec::from_iter(weights.iter().map(|own| (own / unit).ceil() as i64));
    let members = closures.solve(&units, watch)?;
    let best: i64 = units.iter().zip(&members).filter(|own| *own.1).map(|own| own.0).sum();
    Ok((members, best as f64 * unit + rest + 4.0 * (terms + 4) as f64 * f64::EPSILON * size))
}

/// Solves the LP on the parts, whose first rows are the side rows. Also returns the parts' values.
fn restricted(
    network: &Network,
    parts: &[u32],
    count: usize,
    watch: &mut Watch,
) -> Stoppable<(Relaxed, Vec<Value>)> {
    let problem = network.problem;
    let (mut values, mut sums) = (vec![0; count], vec![vec![0; count]; problem.bounds.len()]);
    let mut is_arc = vec![false; count * count];
    for (node, &part) in parts.iter().enumerate() {
        let (part, required) = (part as usize, network.requires.of(node as NodeId));
        values[part] += problem.values[node];
        problem.columns[node].iter().for_each(|&(row, own)| sums[row as usize][part] += own);
        required.iter().for_each(|&own| is_arc[part * count + parts[own as usize] as usize] = true);
        watch.tick(8 + required.len())?;
    }
    let side_row = |(sums, &bounds): (&Vec<Value>, _)| {
        Row::of(sums.iter().copied().enumerate().filter(|own| own.1 != 0), bounds)
    };
    let mut rows = Vec::from_iter(sums.iter().zip(&problem.bounds).map(side_row));
    let arcs = (0..is_arc.len()).filter(|&at| is_arc[at] && at / count != at % count);
    rows.extend(
        arcs.map(|at| Row::of([(at / count, 1), (at % count, -1)].into_iter(), [FREE[0], 0])),
    );
    let (fineness, bounds) = (&vec![None; count], vec![[0, 1]; count]);
    let relaxed =
        match relax_model(&Model { rows: &rows, values: &values, fineness, bounds }, watch)? {
            Relaxation::Bounded(relaxed) => relaxed,
            Relaxation::Unbounded => Relaxed::Unknown,
        };
    Ok((relaxed, values))
}
