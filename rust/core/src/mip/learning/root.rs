//! The root's LP and its rounds of cuts.

use super::relaxation::Solved;
use super::stage::{RootLp, Stage};
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "root_cuts";

/// Its weight, against 1 for a heuristic that succeeds.
const WEIGHT: f64 = 4.0;
/// A round makes progress if it lowers the bound by this share of the gap, in which the fall so far counts by
/// that share. Cuts end after so many that do not, or so many in all, which are fewer in a nested search.
const LEAST_SHARE_OF_FALL: f64 = 0.01;
const EARLIER_FALL: f64 = 0.1;
const STALLS: usize = 3;
const MOST_ROUNDS: usize = 100;
const MOST_NESTED_ROUNDS: usize = 5;
/// If the first solve took more work than this, cuts end after one round that leaves its bound as it is.
const DEAR_SOLVE: u64 = 20_000_000;
/// Each separator may take this much work in a round, and so much for each entry of the system.
const SEPARATION_WORK: u64 = 1_000_000;
const SEPARATION_WORK_PER_ENTRY: u64 = 200;
/// A cut goes back to the pool after so many rounds in which it was slack.
const CUT_PATIENCE: u32 = 2;
/// A round takes so many cuts, and one for every other variable.
const CUTS_PER_ROUND: usize = 50;

#[derive(Default)]
pub struct RootSearch {
    /// The rounds of cuts so far, and the bound after the last.
    rounds: usize,
    last_bound: Option<f64>,
    stalls: usize,
    has_begun: bool,
    /// The LP before any cuts.
    first: Option<RootLp>,
    /// That of this round's solve.
    work: u64,
}

impl Task<Stage<'_>> for RootSearch {
    fn name(&self) -> &'static str {
        NAME
    }

    fn weight(&mut self, stage: &Stage, _: Turn, _: &Controller) -> f64 {
        if stage.has_final_root() { 0.0 } else { WEIGHT }
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        if !std::mem::replace(&mut self.has_begun, true) {
            controller.visit()?;
        }
        while stage.return_to_root(controller, watch)?
            && watch.spent() < until
            && !controller.is_complete()
        {
            let start = watch.spent();
            let solved = stage.bound(until - start, watch)?;
            self.work += watch.spent() - start;
            if solved == Solved::CutOff {
                stage.learn();
                continue;
            }
            stage.report_bound(controller);
            let is_paused =
                solved == Solved::Unfinished && watch.spent() >= until && !self.is_in_vain(stage);
            if !is_paused && !self.next_round(stage, solved, controller, watch)? {
                break;
            }
        }
        Ok(())
    }
}

/// The share of the gap from a `first` bound that the LP has closed.
fn closed(first: f64, stage: &Stage) -> f64 {
    (first - stage.lp.proof.lp_bound()) / (first - stage.needed as f64 + 1.0)
}

impl RootSearch {
    /// Whether the solve after some cuts has taken longer than a dear first one, and gained next to nothing.
    fn is_in_vain(&self, stage: &Stage) -> bool {
        self.first.as_ref().is_some_and(|first| {
            let bound = first.proof.lp_bound();
            let is_flat = match stage.incumbent {
                Some(_) => closed(bound, stage) < LEAST_SHARE_OF_FALL,
                None => bound - stage.lp.proof.lp_bound() <= LEAST_SHARE_OF_FALL * bound.abs(),
            };
            is_flat && self.work > first.work.max(DEAR_SOLVE)
        })
    }

    /// Notes the bound of a round, and returns whether another is worth its work.
    fn is_progressing(&mut self, stage: &Stage, bound: f64) -> bool {
        let first = self.first.as_ref().map_or(bound, |first| first.proof.lp_bound());
        let last = self.last_bound.replace(bound).unwrap_or(f64::INFINITY);
        let (gap, noise) = (
            if stage.incumbent.is_some() {
                (bound - stage.needed as f64 + 1.0) + EARLIER_FALL * (first - bound)
            } else {
                first - bound
            },
            1e-7 * (1.0 + bound.abs()),
        );
        self.stalls =
            if last - bound > LEAST_SHARE_OF_FALL * gap + noise { 0 } else { self.stalls + 1 };
        self.rounds += 1;
        let most_stalls = if first - bound > noise {
            STALLS
        } else {
            1 + usize::from(self.first.as_ref().is_none_or(|first| first.work <= DEAR_SOLVE))
        };
        self.stalls < most_stalls
            && self.rounds <= if stage.nesting > 0 { MOST_NESTED_ROUNDS } else { MOST_ROUNDS }
    }

    /// Adds cuts to a solved LP, unless they have stalled. Returns whether it did.
    fn next_round(
        &mut self,
        stage: &mut Stage,
        solved: Solved,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (bound, is_whole) = (stage.lp.proof.lp_bound(), stage.candidates().is_empty());
        if is_whole && stage.offer_rounded(controller, watch) {
            return Ok(true);
        }
        let mut goes_on =
            self.is_progressing(stage, bound) && solved == Solved::Optimal && !is_whole;
        let (levels, basis, proof) =
            (stage.lp.levels.clone(), stage.lp.basis(), stage.lp.proof.clone());
        let mut root =
            RootLp { levels, proof, basis, work: std::mem::take(&mut self.work), is_final: false };
        let first = self.first.get_or_insert_with(|| root.clone());
        root.work = first.work;
        if goes_on {
            let work = SEPARATION_WORK + SEPARATION_WORK_PER_ENTRY * stage.system.size() as u64;
            let Stage { separators, lp, propagator, random, .. } = stage;
            separators.separate((lp, propagator), work, random, controller.statistics(), watch)?;
            goes_on =
                stage.lp.take_violated(CUTS_PER_ROUND + stage.count() / 2, CUT_PATIENCE, watch)?
                    || stage.is_lp_outside();
        }
        if !goes_on {
            stage.closed = closed(first.proof.lp_bound(), stage);
            if !stage.objective.is_constant() {
                stage.keep_proof(&root.proof);
            }
            if (stage.closed < LEAST_SHARE_OF_FALL && !stage.objective.is_constant())
                || solved != Solved::Optimal
            {
                root = first.clone();
                stage.lp.drop_cuts(&root.basis, watch)?;
            }
            stage.lp.change_rows(&[], 0, watch)?;
        }
        stage.root = Some(RootLp { is_final: !goes_on, ..root });
        Ok(goes_on)
    }
}
