//! The best solutions of a set problem, from ever larger cores of the sets that lose least.
//!
//! A solution outside a core falls short of the bound by the least loss that was left out. So once
//! a good solution is known, a small core holds all better ones.

use fastrand::Rng;
use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::pricing::{Pricing, best_shares};
use super::sifting::sift;
use super::{Kind, Sets, exact_cover};
use crate::lp::Relaxed;
use crate::lp_search;
use crate::program::Program;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// The first core has this many sets for each row.
const FIRST_CORE: usize = 3;
/// The nodes of the first search on relaxations.
const FIRST_NODES: u64 = 60;
/// The factor by which a core grows once it is searched, or else its nodes do.
const GROWTH: usize = 4;
/// Partitions of up to this many sets are shallow.
const SHALLOW: f64 = 16.0;
/// The nodes of an enumeration for each node on relaxations: if it is shallow, and otherwise.
const ENUMERATION_NODES: [u64; 2] = [400, 10];
/// The pairs of sets that are tried, to see how many are disjoint.
const SAMPLES: usize = 400;

/// Searches, and leaves the results in `controller`.
pub fn solve(sets: &Sets, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    sets.offer(&[], &mut controller.reporter());
    let can_enumerate =
        sets.kind == Kind::Partition && sets.family.elements <= exact_cover::MOST_ELEMENTS;
    let is_crowded = can_enumerate && is_crowded(sets);
    let (pricing, depth) = if is_crowded {
        (Pricing::new(sets, &best_shares(sets, watch)?, 1.0, watch)?, 0.0)
    } else {
        let Some(priced) = priced(sets, watch)? else {
            controller.bound_rest(Value::MIN);
            return Ok(());
        };
        priced
    };
    controller.bound_rest(pricing.bound(sets, 0.0));

    let mut size = if is_crowded { usize::MAX } else { FIRST_CORE * sets.sides.len() + 1 };
    let (mut nodes, mut rest) = (FIRST_NODES, sets.allowed.clone());
    while !controller.is_settled() {
        let room = pricing.room(sets, controller.reporter().cutoff());
        rest.retain(|&set| pricing.loss(set) <= room);
        let (core, outside) =
            core_of(sets, &pricing, &mut rest, size, controller.options().keep == 1);
        watch.tick(rest.len())?;
        let enumerates = can_enumerate && core.iter().all(|&set| !sets.family.of(set).is_empty());
        let mut is_complete = false;
        if enumerates {
            let is_suited = depth <= SHALLOW && !sets.has_side_rows();
            let part = controller.for_part(
                outside,
                nodes.saturating_mul(ENUMERATION_NODES[usize::from(!is_suited)]),
            );
            exact_cover::search(sets, &pricing, &core, &part, watch)?;
            is_complete = part.is_complete();
        }
        if !is_complete {
            let is_last = outside == Value::MIN
                && !(enumerates && (depth <= SHALLOW || nodes == FIRST_NODES));
            let part = controller.for_part(outside, if is_last { u64::MAX } else { nodes });
            let mut program = Program::new(sets.sides.clone());
            sets.extend(&mut program, &core, |_| 1, watch)?;
            lp_search::solve(&program, &part, watch)?;
            is_complete = part.is_complete();
        }
        size = size.saturating_mul(if is_complete { GROWTH } else { 2 });
        nodes = nodes.saturating_mul(if is_complete { 1 } else { GROWTH as u64 });
    }
    Ok(())
}

/// The best pricing, and how many sets the relaxation takes; or `None` if there is no solution.
pub(super) fn priced(sets: &Sets, watch: &mut Watch) -> Stoppable<Option<(Pricing, f64)>> {
    Ok(match sift(sets, watch)? {
        (Relaxed::Optimal { shares, .. }, Some(pricing)) => Some((pricing, shares.iter().sum())),
        (Relaxed::Infeasible(weights), _)
            if Pricing::new(sets, &weights, 0.0, watch)?.total < 0.0 =>
        {
            None
        }
        _ => Some((Pricing::new(sets, &vec![0.0; sets.sides.len()], 1.0, watch)?, f64::INFINITY)),
    })
}

/// Whether one set leaves so few others that enumerating is quicker than a single relaxation.
fn is_crowded(sets: &Sets) -> bool {
    let (mut random, count) = (Rng::with_seed(0), sets.allowed.len());
    let mut draw = || sets.family.of(sets.allowed[random.usize(..count)]);
    let mut is_disjoint = |_: &usize| {
        let (first, second) = (draw(), draw());
        first.iter().all(|element| second.binary_search(element).is_err())
    };
    count > 0
        && ((0..SAMPLES).filter(&mut is_disjoint).count() + 1) * count
            <= 2 * sets.family.elements * SAMPLES
}

/// Up to `size` of `rest` in order of loss, and a bound on the solutions that have any other.
fn core_of(
    sets: &Sets,
    pricing: &Pricing,
    rest: &mut [u32],
    size: usize,
    only_best: bool,
) -> (Vec<u32>, Value) {
    let key = |set: &u32| (pricing.loss(*set).to_bits(), *set);
    let mut outside = Value::MIN;
    // A core that is nearly all might as well be all.
    let size = if size < rest.len() / 2 { size } else { rest.len() };
    if size < rest.len() {
        outside = pricing.bound(sets, pricing.loss(*rest.select_nth_unstable_by_key(size, key).1));
    }
    let mut core = rest[..size].to_vec();
    core.sort_unstable_by_key(key);
    if only_best && !sets.has_side_rows() {
        // Of equal sets, a second can only be of use in a cover or if it is empty, and if it gains.
        let mut best = HashMap::with_capacity_and_hasher(size, FixedState::default());
        core.retain(|&set| {
            let (members, value) = (sets.family.of(set), sets.value(set));
            let is_useful_anyway = value > 0 && (sets.kind == Kind::Cover || members.is_empty());
            let is_needless = members.is_empty()
                || best.get(members).is_some_and(|&other| sets.value(other) >= value);
            if !is_needless {
                best.insert(members, set);
            }
            is_useful_anyway || !is_needless
        });
    }
    (core, outside)
}
