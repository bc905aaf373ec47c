//! Looks for a plan by taking the greatest fractions, a few at a time, and solving again.

use fastrand::Rng;

use super::splits::Split;
use super::tree::{Node, Search, Solved, child};
use crate::mip::lp::SparseWorkspace;
use crate::search::Controller;
use crate::watch::{Stoppable, Watch};

/// A step takes this share of the fractions, unless that has just failed.
const STRIDE: f64 = 0.04;
/// A random dive adds up to this much to each share.
const NOISE: f64 = 0.3;
/// A dive ends after this many steps that failed.
const PATIENCE: usize = 12;

/// Dives from the solved `root`. With `is_random`, each dive takes another way. It gives up after
/// about `most` work.
pub(super) fn dive(
    search: &Search,
    root: &Node,
    (is_random, most): (bool, u64),
    random: &mut Rng,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (mut work, mut reporter) = (SparseWorkspace::default(), controller.reporter());
    let (mut node, mut retreat) = (root.clone(), None);
    let (mut failures, mut stride) = (0, STRIDE);
    let end = watch.spent() + most;
    while watch.spent() < end && !controller.is_settled() {
        controller.visit()?;
        let cutoff = reporter.cutoff();
        let Some(Solved { mut rows, lp_values }) =
            search.tighten(&mut node, cutoff, &mut work, watch)?
        else {
            (failures, stride) = (failures + 1, stride / 2.0);
            let Some(other) = retreat.take().filter(|_| failures < PATIENCE) else { break };
            node = other;
            continue;
        };
        let mut splits = search.entry_splits(&node.subproblem, &lp_values);
        search.offer(&node.subproblem, &lp_values, &mut reporter);
        splits.iter_mut().for_each(|(_, lp_value)| {
            *lp_value += if is_random { NOISE * random.f64() } else { 0.0 }
        });
        splits.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some(&(first, _)) = splits.first() else { break };
        let count = 1 + (stride * splits.len() as f64) as usize;
        retreat =
            if count > 1 { Some(node.clone()) } else { child(&node, first, false, &mut rows) };
        for &(split, _) in &splits[..count] {
            let is_open =
                !matches!(split, Split::Entry(entry) if rows.is_fixed_to_zero[entry as usize]);
            if is_open && !split.apply(true, &mut rows) {
                rows.undo();
                if !split.apply(false, &mut rows) {
                    return Ok(());
                }
            }
            rows.commit(&mut node.subproblem.domain);
        }
    }
    Ok(())
}
