//! The cut loop at the root: solve the LP, separate, add the best cuts as rows, and again until it stalls.

use std::borrow::Cow;

use super::active_cuts::{ActiveCuts, select};
use super::{LpSolution, SEPARATORS};
use crate::mip::branching::Branching;
use crate::mip::lp::{Lp, SafeBound};
use crate::mip::tree::NodeProcessor;
use crate::mip::{Program, Row, is_fractional};
use crate::search::{Controller, Open, Statistics, Tally};
use crate::watch::{Stoppable, Watch};

/// A round makes progress if it leaves fewer fractional values than any before, or if it lowers the
/// bound by this share of all so far and this share of a typical cost. Less goes on for longer.
const LEAST_SHARE_OF_GAIN: f64 = 0.05;
const LEAST_GAIN: f64 = 1e-3;
/// Once the fractional values have fallen by this factor, cuts may well close the gap. Any gain then
/// counts, and the work is not limited.
const CLOSING: usize = 3;
const MOST_ROUNDS: usize = 200;

/// Adds cuts for about this much `work`, while they lower the bound of `root`. Returns the program that
/// has them, and its root.
pub(in crate::mip) fn cut_loop<'a, S: Branching>(
    program: &'a Program,
    mut root: Open<S>,
    work: u64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<(Cow<'a, Program>, Open<S>)> {
    let (mut current, mut active, end) =
        (Cow::Borrowed(program), ActiveCuts::default(), watch.spent() + work);
    let (mut progress, mut duals, mut is_last) = (Progress::default(), None::<Vec<f64>>, false);
    loop {
        let lp = Lp::new(&current);
        duals.iter().for_each(|duals| root.subproblem.change_rows(&lp, duals));
        if is_last {
            break;
        }
        let processor = NodeProcessor::new(&lp, controller.statistics());
        let (cutoff, mut worker) = (controller.reporter().cutoff(), processor.new_worker());
        let set_rows = processor.bound_and_propagate(&mut root, cutoff, &mut worker, watch)?;
        controller.bound_rest(root.bound);
        let Some(set_rows) = set_rows else { break };
        let (simplex, domain) = (&root.subproblem, root.subproblem.domain());
        processor.offer_rounded(simplex, &mut controller.reporter());
        let objective = simplex.objective(&worker.workspace)
            + domain.chosen().map(|at| lp.cost(at)).sum::<f64>();
        let (lp_values, safe_bound) = (simplex.lp_values(), SafeBound::of(&lp, simplex));
        let goes_on = progress.goes_on(objective, &lp_values, watch.spent() > end)
            && !controller.is_complete();
        let point = LpSolution { lp: &lp, domain, lp_values, safe_bound, set_rows };
        let cuts =
            if goes_on { separate(&point, controller.statistics(), watch)? } else { Vec::new() };
        is_last = cuts.is_empty();
        if is_last && active.rows.is_empty() {
            break;
        }
        let duals = duals.insert(lp.unscaled(simplex.duals()));
        let of_cuts = duals.split_off(program.row_bounds().len());
        duals.extend(active.age(of_cuts, is_last));
        active.add(cuts);
        drop(processor);
        current = Cow::Owned(program.with_cuts(&active.rows, watch)?);
    }
    Ok((current, root))
}

/// One round of all separators.
fn separate(point: &LpSolution, statistics: &Statistics, watch: &mut Watch) -> Stoppable<Vec<Row>> {
    let mut cuts = Vec::new();
    for separator in SEPARATORS.iter().filter(|separator| statistics.is_enabled(separator.name())) {
        let (name, start) = (separator.name(), watch.spent());
        cuts.extend(separator.separate(point, watch)?.into_iter().map(|cut| (name, cut)));
        statistics.add(name, Tally::of_call(watch.spent() - start, false));
    }
    let (names, rows): (Vec<_>, _) = select(cuts, point).into_iter().unzip();
    names
        .into_iter()
        .for_each(|name| statistics.add(name, Tally { successes: 1, ..Tally::default() }));
    Ok(rows)
}

/// How the rounds have gone.
#[derive(Default)]
struct Progress {
    first_objective: f64,
    last_objective: f64,
    first_fractions: usize,
    fewest_fractions: usize,
    rounds: usize,
    /// The last round that made progress.
    last_useful: usize,
}

impl Progress {
    /// Takes in a round, and returns whether another is worth its time.
    fn goes_on(&mut self, objective: f64, lp_values: &[f64], is_late: bool) -> bool {
        let fractions = lp_values.iter().filter(|&&value| is_fractional(value)).count();
        if self.rounds == 0 {
            (self.first_objective, self.last_objective) = (objective, objective);
            (self.first_fractions, self.fewest_fractions) = (fractions, fractions);
        }
        let is_closing = fractions < self.first_fractions / CLOSING;
        let share = if is_closing { 0.0 } else { LEAST_SHARE_OF_GAIN };
        let wanted = share * (self.first_objective - objective) + LEAST_GAIN;
        if self.last_objective - objective > wanted || fractions < self.fewest_fractions {
            self.last_useful = self.rounds;
        }
        self.fewest_fractions = self.fewest_fractions.min(fractions);
        (self.last_objective, self.rounds) = (objective, self.rounds + 1);
        // It may stall for half as many rounds as were of use.
        let has_stalled = self.rounds > self.last_useful + 1 + self.last_useful.div_ceil(2);
        (is_closing || !is_late) && !has_stalled && self.rounds <= MOST_ROUNDS
    }
}
