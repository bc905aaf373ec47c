//! The learning search with a proof that VeriPB checks (Bogaerts, Gocht, McCreesh and Nordström, 2023).
//!
//! It works on the [formula](Formula) itself, so all its variables are 0-1, and it runs only the tasks that
//! prove. A learned clause and a closed node follow by propagation, and a dual proof is a sum of rows. Those
//! are written where they arise, to the [sink](Sink) that the propagator carries.

mod claims;
mod formula;
mod log;
mod reduction;

use std::fs::File;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use fastrand::Rng;

use claims::Claims;
pub use formula::{Formula, TooLarge};
pub(super) use log::{LAST, Line, Log, NO_LINE};

use super::encoding::Source;
use super::presolve::PROBING;
use super::propagator::Propagator;
use super::search::{FIRST_TURN, FIRST_TURN_PER_ENTRY};
use super::stage::Stage;
use super::{clause_search, root, tree};
use crate::search::{Controller, Portfolio, Schedule, Tally, Task, Value, lock};
use crate::watch::{Stop, Stoppable, Watch};

/// Turns stay short, since it is between them that the search sees its time run out.
const TURN_GROWTH: f64 = 1.04;
/// Closing an open node under a weaker bound takes about this share of a node's time.
const CLOSING_SHARE: f64 = 0.4;
/// The closing of all starts with this share of the time so far to spare, and that share left at most.
const SPARE_SHARE: f64 = 0.08;
const MOST_CLOSING_SHARE: f64 = 0.3;

/// Where a search writes its proof.
#[derive(Clone, Debug)]
pub(super) struct Sink(Arc<(Mutex<Log>, Mutex<Claims>)>);

impl Sink {
    pub fn log(&self) -> MutexGuard<'_, Log> {
        lock(&self.0.0)
    }

    pub fn claims(&self) -> MutexGuard<'_, Claims> {
        lock(&self.0.1)
    }

    /// States the best solution, unless it has been.
    pub fn catch_up(&self, source: &dyn Source, controller: &Controller) {
        if let Some(best) = controller.incumbent() {
            self.claims().solution(best.value, || source.levels(&best.items), &mut self.log());
        }
    }
}

/// Searches on from the controller's solution, and writes a proof of all that the controller then says, also
/// after a stop.
pub fn prove(
    formula: &Formula,
    file: File,
    controller: &Controller,
    watch: &mut Watch,
) -> io::Result<()> {
    let log = Log::new(file, formula.lines().1, formula.values.len());
    let sink = Sink(Arc::new((log.into(), Claims::new(formula).into())));
    controller.bound_rest(formula.ceiling());
    sink.catch_up(formula, controller);
    search(formula, &sink, controller, watch).unwrap_or_else(|stop| controller.halt(stop));
    sink.claims().conclude(&mut sink.log())
}

fn search(
    formula: &Formula,
    sink: &Sink,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let began = Instant::now();
    let Some(mut stage) = first_stage(formula, sink, controller, watch)? else {
        sink.claims().refute(&mut sink.log());
        controller.bound_rest(Value::MIN);
        return Ok(());
    };
    let mut tasks = portfolio(&stage);
    while stage.return_to_root(controller, watch)?
        && !controller.is_complete()
        && !sink.log().has_failed()
    {
        watch.tick(100 + stage.count())?;
        if stage.count() == 0 {
            stage.offer(&[], controller, watch);
            stage.propagator.is_refuted = true;
        } else if stage.is_due_to_restart() {
            stage = restarted(&mut stage, sink, watch)?;
            tasks = portfolio(&stage);
        } else if let Some((bound, stop)) = early_end(&stage, began.elapsed(), controller, watch) {
            // The tree's bound rests on lines that are gone, so each open node is closed against it.
            sink.claims().suppose_above(bound, &mut sink.log());
            let above = controller.for_part(bound).above(bound);
            while stage.return_to_root(&above, watch)? && !sink.log().has_failed() {
                watch.tick(100)?;
                tasks.step(&mut stage, &above, watch)?;
            }
            return Err(stop);
        } else {
            tasks.step(&mut stage, controller, watch)?;
        }
    }
    Ok(())
}

fn portfolio<'a>(stage: &Stage<'a>) -> Portfolio<'a, Stage<'a>> {
    let tasks: [Box<dyn Task<Stage<'a>> + 'a>; 3] = [
        Box::new(root::RootSearch::default()),
        Box::new(tree::TreeSearch::default()),
        Box::new(clause_search::ClauseSearch::default()),
    ];
    let first_turn = FIRST_TURN + FIRST_TURN_PER_ENTRY * stage.system.size() as f64;
    Portfolio::new(Schedule { first_turn, growth: TURN_GROWTH }, tasks, stage)
}

/// The tree's bound, if it is within the gap or there is just time to prove it.
fn early_end(
    stage: &Stage,
    spent: Duration,
    controller: &Controller,
    watch: &Watch,
) -> Option<(Value, Stop)> {
    let (gain, open) = lock(&stage.open).extent().filter(|own| own.0 >= stage.needed)?;
    let bound =
        Some(stage.objective.value(gain)).filter(|&own| Some(own) < controller.own_bound())?;
    if controller.reporter().is_within_gap(bound) {
        return Some((bound, Stop::Gap));
    }
    let share = SPARE_SHARE + CLOSING_SHARE * open as f64 / controller.nodes().max(1) as f64;
    (watch.time_left()? < spent.mul_f64(share.min(MOST_CLOSING_SHARE)))
        .then_some((bound, Stop::TimeLimit))
}

/// There is none if presolve leaves no solution.
fn first_stage<'a>(
    formula: &'a Formula,
    sink: &Sink,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Stage<'a>>> {
    let whole = formula.system(&mut sink.log(), watch)?;
    let mut propagator = Propagator::new(&whole, watch)?;
    propagator.sink = Some(sink.clone());
    propagator.propagate(watch)?;
    if controller.statistics().is_enabled(PROBING) {
        let start = watch.spent();
        let failed = reduction::probe(&whole, &mut propagator, watch)?;
        controller.statistics().add(PROBING, Tally::of_call(watch.spent() - start, failed));
    }
    if propagator.is_refuted {
        return Ok(None);
    }
    let (mut system, lineage) = reduction::rest(&whole, &propagator, None, watch)?;
    sink.log().next_stage(&lineage.origins, |log, lines| {
        reduction::derive_rows(&mut system, &lineage, &whole, lines, log);
    });
    let random = Rng::with_seed(controller.options().seed);
    Ok(Some(Stage::new(formula, system, lineage, random, watch)?.certified(sink)))
}

/// On what the root has left, with the cuts that are tight.
fn restarted<'a>(outer: &mut Stage<'a>, sink: &Sink, watch: &mut Watch) -> Stoppable<Stage<'a>> {
    let parent = Some(outer.lineage.clone());
    let (mut system, lineage) = reduction::rest(&outer.system, &outer.propagator, parent, watch)?;
    let origins = lineage.origins.clone();
    let mut stage = Err(Stop::Gap);
    sink.log().next_stage(&origins, |log, lines| {
        reduction::derive_rows(&mut system, &lineage, &outer.system, lines, log);
        stage = Stage::new(outer.source, system, lineage, outer.random.fork(), watch).and_then(
            |mut stage| {
                for (before, number) in stage.inherit(outer, true, watch)? {
                    let mut cut = stage.lp.pool.rows[number as usize].constraint.clone();
                    let (old, lines) =
                        (&outer.lp.pool.rows[before as usize].constraint, lines[before as usize]);
                    let lines = reduction::derive(&mut cut, old, lines, log);
                    log.set_row(number, lines);
                }
                Ok(stage)
            },
        );
    });
    Ok(stage?.certified(sink))
}
