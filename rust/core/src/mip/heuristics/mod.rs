//! Primal heuristics, one to a file. They look for better incumbents, and prove nothing.
//!
//! No one of them suits all programs, so the portfolio shares their work out by their success. To add
//! one, implement [`Heuristic`] in a module of its own, and give it a line in [`all`]. That also gives
//! it a switch and statistics.

mod annealing;
mod diving;
mod knapsack_lns;
mod lagrangian_lns;
mod meet_in_the_middle;
mod reduced_cost_lns;
mod row_weighting;
mod sub_mip;
mod sub_mip_lns;

use fastrand::Rng;

use super::branching::Branching;
use super::lp::DenseSimplex;
use super::root::Root;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// In the order in which they run in each round.
fn all<S: Branching>() -> Vec<Box<dyn Heuristic<S>>> {
    vec![
        Box::new(row_weighting::RowWeighting::default()),
        Box::new(annealing::Annealing::default()),
        Box::new(diving::Diving::default()),
        Box::new(meet_in_the_middle::MeetInTheMiddle::default()),
        Box::new(reduced_cost_lns::ReducedCostLns::default()),
        Box::new(knapsack_lns::KnapsackLns::default()),
        Box::new(sub_mip_lns::SubMipLns::default()),
        Box::new(lagrangian_lns::LagrangianLns::default()),
    ]
}

trait Heuristic<S> {
    /// What it is called in the statistics, and by its switch.
    fn name(&self) -> &'static str;

    /// What must be known before it can run.
    fn needs(&self) -> Needs;

    /// Whether it works on programs that have integer columns.
    fn takes_integers(&self) -> bool {
        false
    }

    /// How likely it is to succeed on such a program, from [`crate::search::LEAST_SUCCESS`] to 1.
    fn promise(&self, _root: &Root<S>) -> f64 {
        1.0
    }

    /// Its [weight](Task::weight) in this round.
    fn weight(&self, _root: &Root<S>, success: f64) -> f64 {
        success
    }

    /// The work of the shortest run that is of use.
    fn least_work(&self, _root: &Root<S>) -> f64 {
        0.0
    }

    /// Looks for about this much `work`, and offers what it finds to `controller`.
    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()>;
}

#[derive(Clone, Copy)]
enum Needs {
    /// It can run while the first LP pauses, and has the duals so far.
    Nothing,
    /// The solution of the root LP.
    LpSolution,
    /// That, and an incumbent.
    Incumbent,
}

pub(super) fn names() -> Vec<&'static str> {
    all::<DenseSimplex>().iter().map(|heuristic| heuristic.name()).collect()
}

/// Each heuristic as a task of the portfolio, with random numbers of its own.
pub(super) fn tasks<'a, S: Branching>(
    seed: u64,
) -> impl Iterator<Item = Box<dyn Task<Root<'a, S>> + 'a>> {
    let mut random = Rng::with_seed(seed);
    all()
        .into_iter()
        .map(move |heuristic| Box::new(AsTask { heuristic, random: random.fork() }) as _)
}

struct AsTask<S> {
    heuristic: Box<dyn Heuristic<S>>,
    random: Rng,
}

impl<S: Branching> Task<Root<'_, S>> for AsTask<S> {
    fn name(&self) -> &'static str {
        self.heuristic.name()
    }

    fn promise(&self, root: &Root<S>) -> f64 {
        self.heuristic.promise(root)
    }

    fn weight(&mut self, root: &Root<S>, turn: Turn, controller: &Controller) -> f64 {
        let can_run = match self.heuristic.needs() {
            Needs::Nothing => true,
            Needs::LpSolution => root.is_solved,
            Needs::Incumbent => root.is_solved && controller.has_incumbent(),
        };
        let suits = self.heuristic.takes_integers() || !root.lp.program().has_integers();
        if can_run && suits { self.heuristic.weight(root, turn.success) } else { 0.0 }
    }

    fn least_work(&self, root: &Root<S>) -> f64 {
        self.heuristic.least_work(root)
    }

    fn run(
        &mut self,
        root: &mut Root<S>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        self.heuristic.run(root, turn.credit, &mut self.random, controller, watch)?;
        root.tighten(controller, watch)
    }
}
