//! Fractional diving (Berthold, 2006): round up the greatest fractions, propagate, and solve again.
//!
//! Unlike the source's, a step fixes several columns, and only the last step is ever taken back. Dives
//! after the first add noise to the LP values, so that each takes another way.

use fastrand::Rng;

use super::{Heuristic, Needs};
use crate::mip::branching::{Branching, Candidate, fractional_columns};
use crate::mip::root::Root;
use crate::search::{Controller, Open};
use crate::watch::{Stoppable, Watch};

/// A step fixes this share of the fractional columns, and half as many after each failure. More saves
/// LPs, and fails more often.
const STRIDE: f64 = 0.04;
/// The most that noise adds to an LP value. More gives other solutions, and worse ones.
const NOISE: f64 = 0.3;
/// A dive ends after so many steps that failed.
const MOST_FAILURES: usize = 12;
/// Half a dive is of no use, so one may overrun its credit, by the work of the search so far and
/// this much more.
const PATIENCE: u64 = 5_000_000;

#[derive(Default)]
pub(super) struct Diving {
    has_dived: bool,
}

impl<S: Branching> Heuristic<S> for Diving {
    fn name(&self) -> &'static str {
        "diving"
    }

    fn needs(&self) -> Needs {
        Needs::LpSolution
    }

    fn takes_integers(&self) -> bool {
        true
    }

    /// Among cheap nodes, the tree search dives as well, and loses nothing by it.
    fn weight(&self, _: &Root<S>, success: f64) -> f64 {
        if S::HAS_CHEAP_NODES { 0.0 } else { success }
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let end = watch.spent().saturating_add(work);
        while watch.spent() < end && !controller.is_complete() {
            let noise = if std::mem::replace(&mut self.has_dived, true) { NOISE } else { 0.0 };
            dive(root, || noise * random.f64(), controller, watch)?;
        }
        Ok(())
    }
}

fn dive<S: Branching>(
    root: &Root<S>,
    mut noise: impl FnMut() -> f64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (processor, mut reporter) = (&root.processor, controller.reporter());
    let (mut worker, mut node, mut retreat) = (processor.new_worker(), root.node.clone(), None);
    let (mut failures, mut stride) = (0, STRIDE);
    let end = watch.spent() + root.work_so_far(watch) + PATIENCE;
    while watch.spent() < end && !controller.is_complete() {
        controller.visit()?;
        let cutoff = reporter.cutoff();
        let Some(mut rows) =
            processor.bound_and_propagate(&mut node, cutoff, &mut worker, watch)?
        else {
            (failures, stride) = (failures + 1, stride / 2.0);
            let Some(other) = retreat.take().filter(|_| failures < MOST_FAILURES) else { break };
            node = other;
            continue;
        };
        let simplex = &mut node.subproblem;
        processor.offer_rounded(simplex, &mut reporter);
        let mut columns = fractional_columns(root.lp, simplex, &simplex.lp_values());
        columns.iter_mut().for_each(|(_, fraction)| *fraction += noise());
        columns.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some(&(first, _)) = columns.first() else {
            return processor.complete(&node, &mut reporter, watch).map(drop);
        };
        let count = 1 + (stride * columns.len() as f64) as usize;
        let other =
            if count > 1 { Some(simplex.clone()) } else { first.child(false, simplex, &mut rows) };
        retreat = other.map(|subproblem| Open { bound: node.bound, subproblem });
        for &(column, _) in &columns[..count] {
            if matches!(column, Candidate::Entry(entry) if rows.is_fixed_to_zero[entry as usize]) {
                continue;
            }
            let answer = column.apply(true, &mut rows);
            if !answer {
                rows.undo();
                if !column.apply(false, &mut rows) {
                    return Ok(());
                }
            }
            column.commit(answer, &mut rows, simplex.domain_mut());
        }
    }
    Ok(())
}
