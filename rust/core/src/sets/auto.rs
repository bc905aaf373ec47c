//! The best solutions of a set problem, from ever larger cores of the sets that lose least.
//!
//! A solution outside a core falls short of the bound by the least loss that was left out. So once
//! a good solution is known, a small core holds all better ones.

use fastrand::Rng;

use super::core::Core;
use super::pricing::{Pricing, best_shares};
use super::sifting::sift;
use super::{Kind, Sets, exact_cover};
use crate::mip;
use crate::mip::lp::Relaxed;
use crate::mip::{Program, common_divisor};
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// The first core has this many sets for each row.
const FIRST_CORE: usize = 3;
/// The nodes of the first search on relaxations.
const FIRST_NODES: u64 = 60;
/// The factor by which a core grows once it is searched, or else its nodes do.
const GROWTH: usize = 4;
/// A core that could not be searched grows up to this many sets for each row, or to one in this many
/// of all. Beyond that, it would seldom hold better solutions, and its relaxations fill the memory.
const LARGE_CORE: [usize; 2] = [200, 32];
/// Partitions of up to this many sets are shallow.
const SHALLOW: f64 = 16.0;
/// With more sets than this for each row that lose nothing, losses hardly prune an enumeration.
const TIES: usize = 4;
/// The nodes of an enumeration for each node on relaxations: if it is shallow; otherwise at first,
/// while relaxations may end the search at once; and then, which gives both about the same time.
const ENUMERATION_NODES: [u64; 3] = [400, 10, 100];
/// The pairs of sets that are tried, to see how many are disjoint.
const SAMPLES: usize = 400;

/// Searches, and leaves the results in `controller`.
pub fn solve(sets: &Sets, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    sets.offer(&[], &mut controller.reporter());
    let can_enumerate =
        sets.kind == Kind::Partition && sets.family.elements <= exact_cover::MOST_ELEMENTS;
    if !can_enumerate && !sets.is_wide() {
        return solve_core(sets, &sets.allowed, controller, watch);
    }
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

    let mut size = if is_crowded { usize::MAX } else { FIRST_CORE * sets.row_bounds.len() + 1 };
    let large = large_core(sets);
    let (mut nodes, mut core) =
        (FIRST_NODES, Core::empty(sets, &pricing, controller.options().keep == 1));
    let free_sets = sets
        .allowed
        .iter()
        .filter(|&&set| pricing.penalty(set) <= 1e-6 * sets.objective_step as f64)
        .count();
    let search = Search {
        sets,
        pricing: &pricing,
        controller,
        can_enumerate,
        is_shallow: is_crowded || (depth <= SHALLOW && free_sets <= TIES * sets.row_bounds.len()),
        large,
    };
    while !controller.is_settled() {
        core.narrow(controller.reporter().cutoff());
        let outside = core.grow(size, watch)?;
        let is_complete = search.run(&core.members, outside, nodes, watch)?;
        if !is_complete && nodes == FIRST_NODES && controller.figures().value.is_none() {
            search.run(&core.with_smallest(watch)?, outside, nodes, watch)?;
        }
        size = if is_complete {
            size.saturating_mul(GROWTH)
        } else {
            size.max(size.saturating_mul(2).min(large))
        };
        nodes = nodes.saturating_mul(if is_complete { 1 } else { GROWTH as u64 });
    }
    Ok(())
}

pub(super) fn large_core(sets: &Sets) -> usize {
    (LARGE_CORE[0] * sets.row_bounds.len()).max(sets.allowed.len() / LARGE_CORE[1])
}

struct Search<'a> {
    sets: &'a Sets<'a>,
    pricing: &'a Pricing,
    controller: &'a Controller,
    can_enumerate: bool,
    is_shallow: bool,
    /// The size from which a core is only enumerated, if that suits it.
    large: usize,
}

impl Search<'_> {
    /// Searches a core, beside which nothing exceeds `outside`, and returns whether that is complete.
    fn run(&self, core: &[u32], outside: Value, nodes: u64, watch: &mut Watch) -> Stoppable<bool> {
        let Self { sets, controller, .. } = self;
        if sets.kind == Kind::Partition && !sizes_add_up(sets, core) {
            controller.bound_rest(outside);
            return Ok(true);
        }
        let enumerates =
            self.can_enumerate && core.iter().all(|&set| !sets.family.of(set).is_empty());
        if enumerates {
            let is_suited = self.is_shallow && !sets.has_side_rows();
            let stage = if is_suited { 0 } else { 1 + usize::from(nodes > FIRST_NODES) };
            let part = controller.for_part(outside, nodes.saturating_mul(ENUMERATION_NODES[stage]));
            exact_cover::search(sets, self.pricing, core, &part, watch)?;
            if part.is_complete() || (is_suited && core.len() > self.large) {
                return Ok(part.is_complete());
            }
        }
        let is_last = outside == Value::MIN && !enumerates;
        let part = controller.for_part(outside, if is_last { u64::MAX } else { nodes });
        solve_core(sets, core, &part, watch)?;
        Ok(part.is_complete())
    }
}

/// Searches some of the sets on their relaxations.
fn solve_core(
    sets: &Sets,
    core: &[u32],
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut program = Program::new(sets.row_bounds.clone());
    sets.extend(&mut program, core, |_| 1, watch)?;
    mip::solve(&program, controller, watch)
}

/// The best pricing, and how many sets the relaxation takes; or `None` if there is no solution.
pub(super) fn priced(sets: &Sets, watch: &mut Watch) -> Stoppable<Option<(Pricing, f64)>> {
    Ok(match sift(sets, false, watch)? {
        (Relaxed::Optimal { lp_values, .. }, Some(pricing)) => {
            Some((pricing, lp_values.iter().sum()))
        }
        (Relaxed::Infeasible(_), Some(_)) => None,
        _ => Some((
            Pricing::new(sets, &vec![0.0; sets.row_bounds.len()], 1.0, watch)?,
            f64::INFINITY,
        )),
    })
}

/// Whether the number of elements is a multiple of what all sizes of `core` are multiples of.
fn sizes_add_up(sets: &Sets, core: &[u32]) -> bool {
    let divisor =
        core.iter().map(|&set| sets.family.of(set).len() as Value).fold(0, common_divisor);
    common_divisor(divisor, sets.family.elements as Value) == divisor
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
