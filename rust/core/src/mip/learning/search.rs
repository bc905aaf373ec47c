//! One learning search: its presolve, its portfolio and its restarts.

use std::sync::Arc;

use fastrand::Rng;

use super::encoding::Encoding;
use super::presolve::{Lineage, presolve};
use super::stage::Stage;
use super::system::System;
use super::team::Assistant;
use super::{
    aspiration, auxiliaries, clause_search, diving, local_search, neighbourhoods, root, symmetry,
    tree,
};
use crate::search::{Controller, Portfolio, Schedule, Task, Value};
use crate::watch::{Stoppable, Watch};

/// The first turn is this much work, and so much for each entry of the system.
pub const FIRST_TURN: f64 = 1e5;
pub const FIRST_TURN_PER_ENTRY: f64 = 30.0;
const TURN_GROWTH: f64 = 1.15;
/// Each dear reduction may take this much work, and so much for each entry.
const PRESOLVE_WORK: f64 = 1e6;
const PRESOLVE_WORK_PER_ENTRY: f64 = 200.0;

/// Assistants work for this much of the calling thread's work at a time, at least. At its end, it waits for their nodes.
const TEAM_WORK: u64 = 30_000_000;

/// What a search of a part is set up with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// Only the cheap reductions, for one that will be short.
    Least,
    /// The outer search's cuts and basis, and this share of the work for dear reductions.
    Share(f64),
}

impl Effort {
    pub const PART: Self = Self::Share(0.5);
    const NESTED_RESTART: Self = Self::Share(0.01);
}

/// A new task is one more line here.
pub fn tasks<'a>() -> Vec<Box<dyn Task<Stage<'a>> + 'a>> {
    vec![
        Box::new(local_search::LocalSearch::default()),
        Box::new(clause_search::ClauseSearch::default()),
        Box::new(root::RootSearch::default()),
        Box::new(diving::Diving::default()),
        Box::new(neighbourhoods::Neighbourhoods::default()),
        Box::new(aspiration::Aspiration::default()),
        Box::new(tree::TreeSearch::default()),
    ]
}

pub struct Search<'a> {
    stage: Stage<'a>,
    portfolio: Portfolio<'a, Stage<'a>>,
    assistants: Vec<Assistant<'a>>,
}

fn presolved(
    system: System,
    parent: Option<Arc<Lineage>>,
    effort: Effort,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<(System, Lineage)>> {
    let work = match effort {
        Effort::Least => 0.0,
        Effort::Share(share) => {
            share * (PRESOLVE_WORK + PRESOLVE_WORK_PER_ENTRY * system.size() as f64)
        }
    };
    let presolved = presolve(system, parent, work as u64, controller.statistics(), watch)?;
    if presolved.is_none() {
        controller.bound_rest(Value::MIN);
    }
    Ok(presolved)
}

impl<'a> Search<'a> {
    fn new(stage: Stage<'a>) -> Self {
        let first_turn = FIRST_TURN + FIRST_TURN_PER_ENTRY * stage.system.size() as f64;
        let portfolio =
            Portfolio::new(Schedule { first_turn, growth: TURN_GROWTH }, tasks(), &stage);
        Self { stage, portfolio, assistants: Vec::new() }
    }

    /// There is none if presolve shows that there is no solution.
    pub fn of_whole(
        encoding: &'a Encoding,
        random: Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Self>> {
        let mut system = encoding.system(watch)?;
        let auxiliaries = auxiliaries::add(&mut system, controller.statistics(), watch)?;
        symmetry::break_symmetry(&mut system, controller.statistics(), watch)?;
        let Some((system, mut lineage)) =
            presolved(system, None, Effort::Share(1.0), controller, watch)?
        else {
            return Ok(None);
        };
        lineage.auxiliaries = auxiliaries;
        Ok(Some(Self::new(Stage::new(encoding, system, lineage, random, watch)?)))
    }

    /// For the solutions of an outer stage within narrower `bounds`.
    pub fn of_part(
        outer: &mut Stage<'a>,
        bounds: &[[i64; 2]],
        effort: Effort,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Self>> {
        let system = outer.system.within(bounds, watch)?;
        let Some((system, lineage)) =
            presolved(system, Some(outer.lineage.clone()), effort, controller, watch)?
        else {
            return Ok(None);
        };
        let mut stage = Stage::new(outer.source, system, lineage, outer.random.fork(), watch)?;
        stage.inherit(outer, effort != Effort::Least, watch)?;
        stage.nesting = outer.nesting + 1;
        Ok(Some(Self::new(stage)))
    }

    /// Goes on for about this much `work`, on up to so many `threads`.
    pub fn advance(
        &mut self,
        work: u64,
        threads: usize,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent().saturating_add(work);
        while watch.spent() < until
            && self.stage.return_to_root(controller, watch)?
            && !controller.is_complete()
        {
            let stage = &mut self.stage;
            watch.tick(100 + stage.count())?;
            if stage.count() == 0 {
                stage.offer(&[], controller, watch);
                stage.propagator.is_refuted = true;
            } else if stage.is_due_to_restart() {
                self.restart(controller, watch)?;
            } else if threads > 1 {
                self.step_with_assistants(threads, controller, watch)?;
            } else {
                self.portfolio.step(&mut self.stage, controller, watch)?;
            }
        }
        Ok(())
    }

    /// Gives tasks their turns until the threads have been worth starting.
    fn step_with_assistants(
        &mut self,
        threads: usize,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Self { stage, portfolio, assistants } = self;
        Assistant::hire(assistants, stage, threads);
        if assistants.is_empty() {
            return portfolio.step(stage, controller, watch);
        }
        stage.member.team = assistants.len() + 1;
        let (until, step) =
            (watch.spent() + TEAM_WORK, |own: &mut Assistant, watch: &mut Watch| {
                own.step(controller, watch)
            });
        controller.alongside(assistants, step, watch, |watch| {
            while watch.spent() < until
                && stage.return_to_root(controller, watch)?
                && !controller.is_complete()
            {
                watch.tick(100 + stage.count())?;
                stage.swap_news(controller, watch)?;
                portfolio.step(stage, controller, watch)?;
            }
            Ok(())
        })?;
        assistants.iter_mut().for_each(Assistant::pause);
        stage.member.team = 1;
        Ok(())
    }

    /// Presolves what the root has left, and keeps the cuts and the pseudocosts.
    fn restart(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let (bounds, nesting) = (self.stage.root_bounds(), self.stage.nesting);
        let effort = if nesting > 0 { Effort::NESTED_RESTART } else { Effort::PART };
        match Self::of_part(&mut self.stage, &bounds, effort, controller, watch)? {
            Some(search) => *self = search,
            None => self.stage.propagator.is_refuted = true,
        }
        self.stage.nesting = nesting;
        Ok(())
    }
}
