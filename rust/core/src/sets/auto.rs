//! The best solutions of a set problem, from ever larger core problems.
//!
//! Sets stay in the problem's own arrays, and only a [`Core`] of those with the best reduced costs
//! is searched. A solution outside it falls short of the bound by its sets' penalties, which are
//! their reduced costs or 0.
//! So once a good solution is known, a small core holds all better ones: most airline problems end with
//! a few sets for each row.
//!
//! Two tasks take turns on each core. A node of the [exact cover](exact_cover) search is a hundred times
//! cheaper than one of the engine's, which pays if partitions have few sets. Each starts anew every time.
//! A third [repartitions](super::repartition) the incumbent.

use fastrand::Rng;

use super::core::Core;
use super::pricing::{Pricing, best_shares};
use super::repartition::Repartitioning;
use super::sifting::sift;
use super::{Kind, Sets, exact_cover};
use crate::mip::learning::{Share, beside};
use crate::mip::lp::Relaxed;
use crate::mip::{self, Program, common_divisor};
use crate::search::{Controller, Portfolio, Schedule, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

/// The first core has this many sets for each row. More holds a solution more often, and is slower.
const FIRST_CORE: usize = 3;
/// The first turn is this much work, and so much for each pair of rows: about 60 of the engine's nodes
/// on the first core.
const FIRST_TURN: f64 = 1e6;
const FIRST_TURN_PER_PAIR: f64 = 1000.0;
/// The engine gets so many times the work of the relaxation on top. Less stops it within its root.
const RELAXATIONS: f64 = 4.0;
/// The factor by which a core grows once it is searched, or else the turns do.
const GROWTH: usize = 4;
/// A core that could not be searched doubles, up to so many sets for each row, or to one in so many of
/// all. Beyond that, it would seldom hold better solutions, and its relaxations fill the memory.
const LARGE_CORE_PER_ROW: usize = 200;
const LARGE_CORE_ONE_IN: usize = 32;
/// Partitions of up to this many sets are shallow.
const SHALLOW: f64 = 16.0;
/// With more sets than this for each row whose penalty is zero, penalties hardly prune the exact cover.
const TIES: usize = 4;
/// The weight of the exact cover search against 1 for the engine: if it suits the problem, and
/// otherwise in the first round, in which the engine often ends the search at once. Later its
/// success decides.
const WEIGHT_IF_SUITED: f64 = 8.0;
const FIRST_WEIGHT: f64 = 0.1;
/// Cores suit so many sets for each element, and so many elements for each side row. With fewer, the learning
/// search gets most of the work.
const SETS_AT_HOME: usize = 4;
const ELEMENTS_PER_SIDE_ROW: usize = 4;
/// The pairs of sets that are tried, to see how many are disjoint.
const SAMPLES: usize = 400;

/// Searches, and leaves the results in `controller`.
pub fn solve(sets: &Sets, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let program = |watch: &mut Watch| {
        let mut program = Program::new(sets.row_bounds.clone());
        sets.extend(&mut program, &sets.allowed, |_| 1, watch).map(|()| program)
    };
    beside(|watch| solve_by_cores(sets, controller, watch), program, share(sets), controller, watch)
}

/// Cores are at home if there are many sets, few rows are not of the elements, and prices tell the sets apart.
fn share(sets: &Sets) -> Share {
    let terms = sets.family.members.len() + sets.side_terms.iter().map(Vec::len).sum::<usize>();
    let (elements, first) =
        (sets.family.elements, sets.allowed.first().map(|&set| sets.value(set)));
    if sets.allowed.len() < SETS_AT_HOME * elements
        || ELEMENTS_PER_SIDE_ROW * (sets.row_bounds.len() - elements) > elements
    {
        Share::away(terms)
    } else if sets.allowed.iter().all(|&set| Some(sets.value(set)) == first) {
        Share::near_home(terms)
    } else {
        Share::at_home(terms)
    }
}

fn solve_by_cores(sets: &Sets, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    sets.offer(&[], &mut controller.reporter());
    let can_enumerate = sets.kind == Kind::Partition
        && sets.family.elements <= exact_cover::MOST_ELEMENTS
        && controller.statistics().is_enabled(exact_cover::NAME);
    if !can_enumerate && !sets.is_wide() {
        return solve_as_program(sets, &sets.allowed, controller, watch);
    }
    let (start, is_crowded) = (watch.spent(), can_enumerate && is_crowded(sets));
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

    let (rows, tie) = (sets.row_bounds.len(), 1e-6 * sets.objective_step as f64);
    let ties = sets.allowed.iter().filter(|&&set| pricing.penalty(set) <= tie).count();
    let is_shallow = is_crowded || (depth <= SHALLOW && ties <= TIES * rows);
    let mut problem = CoreProblem {
        sets,
        pricing: &pricing,
        members: Vec::new(),
        is_whole: false,
        relaxation_work: watch.spent() - start,
        can_enumerate,
        suits_exact_cover: is_shallow && !sets.has_side_rows(),
    };
    let first_size = if is_crowded { usize::MAX } else { FIRST_CORE * rows + 1 };
    search_cores(&mut problem, first_size, controller, watch)
}

fn search_cores(
    problem: &mut CoreProblem,
    mut size: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let seed = controller.options().seed;
    let (sets, mut portfolio) = (problem.sets, problem.portfolio(seed));
    let mut core = Core::empty(sets, problem.pricing, controller.options().keep == 1);
    while !controller.is_complete() {
        core.narrow(controller.reporter().cutoff());
        let (outside, is_first) = (core.grow(size, watch)?, portfolio.round() == 0);
        if problem.search(core.members.clone(), outside, &mut portfolio, controller, watch)? {
            size = size.saturating_mul(GROWTH);
            continue;
        }
        if is_first && !controller.has_incumbent() {
            let easier = core.with_smallest(watch)?;
            problem.search(easier, outside, &mut problem.portfolio(seed), controller, watch)?;
        }
        size = size.max(size.saturating_mul(2).min(large_core(sets)));
    }
    Ok(())
}

pub(super) fn large_core(sets: &Sets) -> usize {
    (LARGE_CORE_PER_ROW * sets.row_bounds.len()).max(sets.allowed.len() / LARGE_CORE_ONE_IN)
}

/// What the tasks work on.
pub(super) struct CoreProblem<'a> {
    pub sets: &'a Sets<'a>,
    pub pricing: &'a Pricing,
    /// In order of penalty.
    members: Vec<u32>,
    /// Whether no set of any use is left outside.
    pub is_whole: bool,
    /// That of the linear relaxation of all sets.
    relaxation_work: u64,
    pub can_enumerate: bool,
    suits_exact_cover: bool,
}

impl<'a> CoreProblem<'a> {
    pub fn first_turn(&self) -> f64 {
        FIRST_TURN + FIRST_TURN_PER_PAIR * (self.sets.row_bounds.len() as f64).powi(2)
    }

    fn portfolio(&self, seed: u64) -> Portfolio<'a, Self> {
        let first_turn = self.first_turn();
        let extra_weight = RELAXATIONS * self.relaxation_work as f64 / first_turn;
        let tasks: [Box<dyn Task<Self>>; 3] = [
            Box::new(ExactCover),
            Box::new(Engine { extra_weight }),
            Box::new(Repartitioning::new(self, seed)),
        ];
        Portfolio::new(Schedule { first_turn, growth: GROWTH as f64 }, tasks, self)
    }

    /// Spends a round on `members`, beside which nothing exceeds `outside`. Returns whether that was
    /// enough, in which case the turns do not grow.
    fn search(
        &mut self,
        members: Vec<u32>,
        outside: Value,
        portfolio: &mut Portfolio<Self>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        if self.sets.kind == Kind::Partition && !sizes_add_up(self.sets, &members) {
            controller.bound_rest(outside);
            return Ok(true);
        }
        (self.members, self.is_whole) = (members, outside == Value::MIN);
        let part = controller.for_part(outside);
        part.bound_rest(self.pricing.bound(self.sets, 0.0));
        portfolio.run_round(self, &part, watch)?;
        portfolio.repeat_round();
        Ok(part.is_complete())
    }

    fn enumerates(&self) -> bool {
        self.can_enumerate && self.members.iter().all(|&set| !self.sets.family.of(set).is_empty())
    }
}

struct ExactCover;

impl Task<CoreProblem<'_>> for ExactCover {
    fn name(&self) -> &'static str {
        exact_cover::NAME
    }

    fn weight(&mut self, problem: &CoreProblem, turn: Turn, _: &Controller) -> f64 {
        match problem.enumerates() {
            false => 0.0,
            true if problem.suits_exact_cover => WEIGHT_IF_SUITED,
            true if turn.length <= problem.first_turn() => FIRST_WEIGHT,
            true => turn.success,
        }
    }

    fn run(
        &mut self,
        problem: &mut CoreProblem,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let CoreProblem { sets, pricing, members, .. } = problem;
        exact_cover::search(sets, pricing, members, turn.credit, controller, watch)
    }
}

struct Engine {
    /// What pays for a few relaxations, however degenerate they are.
    extra_weight: f64,
}

impl Task<CoreProblem<'_>> for Engine {
    fn name(&self) -> &'static str {
        "branch_and_cut"
    }

    fn weight(&mut self, problem: &CoreProblem, _: Turn, _: &Controller) -> f64 {
        let is_large = problem.members.len() > large_core(problem.sets);
        match problem.enumerates() {
            true if problem.suits_exact_cover && is_large => 0.0,
            // No other task and no other core is left to wait for.
            false if problem.is_whole => f64::INFINITY,
            _ => 1.0 + self.extra_weight,
        }
    }

    fn run(
        &mut self,
        problem: &mut CoreProblem,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let search =
            |watch: &mut Watch| solve_as_program(problem.sets, &problem.members, controller, watch);
        watch.within(turn.credit, search).map(drop)
    }
}

/// Hands some of the sets to the engine, each as a block that may stay empty.
fn solve_as_program(
    sets: &Sets,
    members: &[u32],
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut program = Program::new(sets.row_bounds.clone());
    sets.extend(&mut program, members, |_| 1, watch)?;
    mip::solve_by_blocks(&program, controller, watch)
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
