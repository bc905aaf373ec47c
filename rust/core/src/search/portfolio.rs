//! The one scheduler: an algorithm portfolio (Gomes and Selman, 2001) whose tasks share one thread.
//!
//! The tasks run in rounds, in a fixed order. Each round has a *turn*, a quantity of work that grows
//! from round to round. A task is credited its *weight* times the turn, and runs once its credit is
//! enough to be of use. What it spends beyond its credit is a debt, and what it leaves is forfeited.
//!
//! A task states its own weight, from the structure of the problem and from its *success*. That is 1
//! after a run that improved the incumbent or the bound, and fades with each run that did not. It
//! never reaches 0, since no bound at the root tells which task will end a search.
//!
//! Work is [counted](Watch::spent), not timed, so one thread always takes the same course.

use super::{Controller, Tally};
use crate::watch::{Stoppable, Watch};

/// The share of its success that a task keeps after a vain run. More suits tasks that succeed rarely,
/// and wastes more on those that never do.
const SUCCESS_KEPT: f64 = 0.6;
/// The least success, which is about what a useless task costs beside one that succeeds.
pub const LEAST_SUCCESS: f64 = 0.04;

/// How long the turns are.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The work of the first. A short one suits easy problems, and spends more on setting tasks up.
    pub first_turn: f64,
    /// The factor from each to the next. A small one follows success closely, and a large one suits
    /// tasks that start anew each time.
    pub growth: f64,
}

/// What a task is told when it is up.
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// The work that a weight of 1 earns in this round.
    pub length: f64,
    /// The task's success so far, from [`LEAST_SUCCESS`] to 1.
    pub success: f64,
    /// The work that it may do.
    pub credit: u64,
}

/// A member of a portfolio. All members work on one state `S`.
pub trait Task<S> {
    /// What it is called in the statistics, and by its switch.
    fn name(&self) -> &'static str;

    /// Its success before it has run.
    fn promise(&self, _state: &S) -> f64 {
        1.0
    }

    /// The turns that it earns in this round. With 0, it sits the round out.
    fn weight(&mut self, state: &S, turn: Turn, controller: &Controller) -> f64;

    /// The credit that it saves up before it runs.
    fn least_work(&self, _state: &S) -> f64 {
        0.0
    }

    /// Works for about its credit, and reports to `controller`.
    fn run(
        &mut self,
        state: &mut S,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()>;
}

struct Member<'a, S> {
    task: Box<dyn Task<S> + 'a>,
    success: f64,
    credit: f64,
}

/// Tasks that take turns. It can pause after any of them.
pub struct Portfolio<'a, S> {
    members: Vec<Member<'a, S>>,
    schedule: Schedule,
    round: u32,
    /// The member that is up.
    next: usize,
}

impl<'a, S> Portfolio<'a, S> {
    /// The `tasks` run in this order, and those that are switched off never do.
    pub fn new(
        schedule: Schedule,
        tasks: impl IntoIterator<Item = Box<dyn Task<S> + 'a>>,
        state: &S,
    ) -> Self {
        let member = |task: Box<dyn Task<S> + 'a>| Member {
            success: task.promise(state),
            credit: 0.0,
            task,
        };
        Self { members: tasks.into_iter().map(member).collect(), schedule, round: 0, next: 0 }
    }

    /// The rounds that are over.
    pub fn round(&self) -> u32 {
        self.round
    }

    /// Goes back to the start of this round, for a state that has changed.
    pub fn repeat_round(&mut self) {
        self.next = 0;
        self.members.iter_mut().for_each(|member| member.credit = 0.0);
    }

    /// Runs the rest of this round. The round is not over if a task has completed the search.
    pub fn run_round(
        &mut self,
        state: &mut S,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let round = self.round;
        while self.round == round && !controller.is_complete() {
            self.step(state, controller, watch)?;
        }
        Ok(())
    }

    /// Gives the next task its turn.
    pub fn step(
        &mut self,
        state: &mut S,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let length = self.schedule.first_turn * self.schedule.growth.powi(self.round as i32);
        self.members[self.next].take_turn(length, state, controller, watch)?;
        if self.next + 1 < self.members.len() {
            self.next += 1;
        } else if !controller.is_complete() {
            (self.round, self.next) = (self.round + 1, 0);
        }
        Ok(())
    }
}

impl<S> Member<'_, S> {
    fn take_turn(
        &mut self,
        length: f64,
        state: &mut S,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (name, statistics) = (self.task.name(), controller.statistics());
        let turn = Turn { length, success: self.success, credit: self.credit as u64 };
        let weight = if statistics.is_enabled(name) {
            self.task.weight(state, turn, controller)
        } else {
            0.0
        };
        if weight == 0.0 {
            return Ok(());
        }
        self.credit += weight * length;
        if self.credit < self.task.least_work(state).max(1.0) {
            return Ok(());
        }
        let standing = || (controller.reporter().cutoff(), controller.own_bound());
        let (before, start) = (standing(), watch.spent());
        let turn = Turn { credit: self.credit as u64, ..turn };
        let stop = self.task.run(state, turn, controller, watch);
        let (has_succeeded, work) = (standing() != before, watch.spent() - start);
        statistics.add(name, Tally::of_call(work, has_succeeded));
        self.success =
            if has_succeeded { 1.0 } else { (self.success * SUCCESS_KEPT).max(LEAST_SUCCESS) };
        self.credit = (self.credit - work as f64).min(0.0);
        stop
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Options, Statistics};

    /// Spends a multiple of its credit, and finds a better solution each time if it `succeeds`.
    struct Spender {
        name: &'static str,
        overrun: u64,
        succeeds: bool,
    }

    impl Task<()> for Spender {
        fn name(&self) -> &'static str {
            self.name
        }

        fn weight(&mut self, (): &(), turn: Turn, _: &Controller) -> f64 {
            turn.success
        }

        fn run(
            &mut self,
            (): &mut (),
            turn: Turn,
            controller: &Controller,
            watch: &mut Watch,
        ) -> Stoppable<()> {
            watch.tick((self.overrun * turn.credit) as usize)?;
            if self.succeeds {
                controller.reporter().offer(watch.spent().into(), Vec::new);
            }
            Ok(())
        }
    }

    #[test]
    fn work_follows_success_and_debts_are_paid_back() {
        let controller =
            Controller::new(Options::default()).with_statistics(Statistics::without(&["off"]));
        let tasks = [("good", 1, true), ("greedy", 5, true), ("vain", 1, false), ("off", 1, true)]
            .map(|(name, overrun, succeeds)| {
                Box::new(Spender { name, overrun, succeeds }) as Box<dyn Task<()>>
            });
        let mut portfolio = Portfolio::new(Schedule { first_turn: 1e6, growth: 1.0 }, tasks, &());
        let mut watch = Watch::default();
        (0..500).for_each(|_| portfolio.run_round(&mut (), &controller, &mut watch).unwrap());
        let tallies = controller.statistics().tallies();
        let shares: Vec<_> =
            tallies.iter().map(|(name, own)| (*name, own.work / 5_000_000)).collect();
        assert_eq!(shares, [("good", 100), ("greedy", 100), ("vain", 4)]);
        assert_eq!(tallies[1].1.calls, 100);
    }
}
