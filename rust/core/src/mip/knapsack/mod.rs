//! Programs of one row, by dynamic programming on an expanding core (Pisinger, 1995 and 1997).
//!
//! It starts from the greedy choice, and lets one block after another differ from that, those nearest to the
//! break first. So its time follows from how many weights are in doubt, even where all LP bounds tie.

mod cardinality;
mod greedy;
mod states;

use greedy::{Knapsack, Step};
use states::{Prospect, States};

use super::root::Root;
use super::{ENTRY_WORK, Program};
use crate::search::{Controller, Reporter, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "knapsack_dp";

/// Far more than the tree search's. That is only faster where weights have many digits, and there the states
/// soon become too many.
const WEIGHT: f64 = 400.0;
/// Its first turn has this much more for each block, since one dive among many ties can cost more than that.
const FIRST_WORK: u64 = 50_000;
/// The cardinality bound waits for this much work for each block, which is about half its own.
const WORK_BEFORE_CARDINALITY: u64 = 4000;
/// Fewer states are not worth a pass over all columns, each of which is this much work.
const FIRST_PAIRING: usize = 256;
const PAIRING_WORK: usize = 4 * ENTRY_WORK;

#[derive(Default)]
pub(super) enum KnapsackSearch {
    #[default]
    Untried,
    Running(Box<Core>),
    /// The program is no knapsack, or the states have become too many.
    Over,
}

impl<S> Task<Root<'_, S>> for KnapsackSearch {
    fn name(&self) -> &'static str {
        NAME
    }

    /// A state that another dominates may lead to the second best solution.
    fn weight(&mut self, root: &Root<S>, _: Turn, controller: &Controller) -> f64 {
        let program = root.lp.program();
        let may_fit = !matches!(self, Self::Over) && controller.options().keep == 1;
        if may_fit && program.own_rows() == 1 && !program.has_integers() { WEIGHT } else { 0.0 }
    }

    fn run(
        &mut self,
        root: &mut Root<S>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (program, mut work) = (root.lp.program(), turn.credit);
        if matches!(self, Self::Untried) {
            work += FIRST_WORK * program.blocks().len() as u64;
            *self = Knapsack::of(program, watch)?.map_or(Self::Over, |knapsack| {
                let due = watch.spent() + WORK_BEFORE_CARDINALITY * knapsack.greedy.len() as u64;
                let due = knapsack.is_binary().then_some(due);
                Self::Running(Core::new(knapsack, due).into())
            });
        }
        if let Self::Running(core) = self
            && !core.advance(program, work, controller, watch)?
        {
            *self = Self::Over;
        }
        Ok(())
    }
}

/// The blocks that may differ from the greedy choice, and all ways in which that may pay.
pub(super) struct Core {
    knapsack: Knapsack,
    states: States,
    has_block: Vec<bool>,
    /// The steps of the greedy order outside these ends include all of the other blocks.
    ends: [usize; 2],
    takes_heavier: bool,
    /// The reading of the watch at which the items get their prices, until they have.
    cardinality_due: Option<u64>,
    /// Once the first cannot exceed the cutoff, the search starts anew on the second.
    cases: Option<[Knapsack; 2]>,
    /// The number of states at which they are next paired with moves outside.
    pairing_due: usize,
}

impl Core {
    fn new(knapsack: Knapsack, cardinality_due: Option<u64>) -> Self {
        Self {
            states: States::new(-knapsack.room, knapsack.value),
            has_block: vec![false; knapsack.greedy.len()],
            ends: [knapsack.taken; 2],
            takes_heavier: true,
            cardinality_due,
            cases: None,
            pairing_due: FIRST_PAIRING,
            knapsack,
        }
    }

    /// Goes on for about this much `work`. Returns whether there is memory for more.
    fn advance(
        &mut self,
        program: &Program,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (start, mut reporter) = (watch.spent(), controller.reporter());
        self.offer(program, &mut reporter, watch)?;
        while watch.spent() - start < work && !controller.is_complete() {
            let Some(block) = self.next_block().filter(|_| self.states.len() > 0) else {
                controller.bound_rest(Value::MIN);
                return Ok(false);
            };
            let cutoff = reporter.cutoff();
            let (moves, prospect) = (self.knapsack.moves(block, cutoff), self.prospect());
            if !self.states.branch(moves, prospect, cutoff, watch)? {
                return Ok(false);
            }
            self.offer(program, &mut reporter, watch)?;
            if self.cardinality_due.take_if(|due| watch.spent() >= *due).is_some() {
                let cases = self.cases.insert(cardinality::cases(&self.knapsack, watch)?);
                controller.bound_rest(cases[1].bound());
            }
            let is_settled = |cases: &mut [Knapsack; 2]| cases[0].bound() <= reporter.cutoff();
            if let Some([_, left]) = self.cases.take_if(is_settled) {
                *self = Self::new(left, None);
                self.offer(program, &mut reporter, watch)?;
            }
        }
        controller.bound_rest(self.states.bound(self.prospect()));
        Ok(true)
    }

    /// Adds a block from either side of the break in turn.
    fn next_block(&mut self) -> Option<usize> {
        let (steps, [before, after]) = (&self.knapsack.steps, &mut self.ends);
        let (lighter, heavier) = (steps[..*before].last(), steps.get(*after));
        let block =
            if self.takes_heavier { heavier.or(lighter) } else { lighter.or(heavier) }?.block;
        (self.has_block[block], self.takes_heavier) = (true, !self.takes_heavier);
        let is_in = |step: &&Step| self.has_block[step.block];
        *before -= steps[..*before].iter().rev().take_while(is_in).count();
        *after += steps[*after..].iter().take_while(is_in).count();
        Some(block)
    }

    fn prospect(&self) -> Prospect {
        let (steps, [before, after]) = (&self.knapsack.steps, self.ends);
        Prospect {
            price: self.knapsack.price,
            gain: steps.get(after).map_or(0.0, |step| step.slope.float().max(0.0)),
            loss: steps[..before].last().map(|step| step.slope.float()),
        }
    }

    /// Offers the best state within the capacity. Each time that the states have doubled, it may also make one
    /// move outside the core, which fills the capacity long before the core can (Martello, Pisinger and Toth, 1999).
    fn offer(
        &mut self,
        program: &Program,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Knapsack { choices, greedy, .. } = &self.knapsack;
        let mut best = self.states.best_with(None);
        if self.states.len() >= self.pairing_due {
            self.pairing_due = 2 * self.states.len();
            watch.tick(PAIRING_WORK * choices.len())?;
            let outside = (0..greedy.len()).filter(|&block| !self.has_block[block]);
            let cutoff = reporter.cutoff();
            let moves = outside.flat_map(|block| self.knapsack.moves(block, cutoff));
            let paired = moves.filter_map(|own| self.states.best_with(Some(own)));
            best = paired.chain(best).max_by_key(|own| own.value);
        }
        let Some(best) = best.filter(|own| Value::from(own.value) > reporter.cutoff()) else {
            return Ok(());
        };
        let mut chosen = greedy.clone();
        self.states
            .choices(best)
            .for_each(|choice| chosen[choices[choice].block as usize] = choice);
        program.offer(chosen.iter().map(|&choice| choices[choice].column as usize), reporter);
        watch.tick(ENTRY_WORK * chosen.len())
    }
}
