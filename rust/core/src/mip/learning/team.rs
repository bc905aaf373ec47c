//! Further threads of a learning search. Each *assistant* searches the tree on a copy of the stage, while the
//! calling thread runs the whole portfolio. They share the open nodes, and send each other the root's bounds and
//! their good clauses. Cuts and pseudocosts stay their own.

use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::Duration;

use super::propagator::Literal;
use super::stage::Stage;
use super::tree::TreeSearch;
use crate::search::{Controller, lock};
use crate::watch::{Stoppable, Watch};

/// All copies together have so many entries at most, which bounds their memory.
const MOST_COPIED: usize = 400_000;
/// News are swapped after this much work, and so much for each entry of the system.
const SWAP_WORK: u64 = 2_000_000;
const SWAP_WORK_PER_ENTRY: u64 = 100;
/// A member that does not come for its clauses is left no more than so many.
const MOST_WAITING: usize = 2000;
/// How long an assistant waits if no node is open.
const IDLE: Duration = Duration::from_micros(200);

#[derive(Default)]
struct News {
    /// The best root bound of each view.
    roots: Vec<i64>,
    /// For each member, the clauses that it has yet to take, with their glue.
    waiting: Vec<Vec<(Vec<Literal>, u32)>>,
}

/// A stage's place in its team.
#[derive(Clone, Default)]
pub struct Member {
    /// That of the calling thread is 0.
    pub number: usize,
    /// The members that are at work now.
    pub team: usize,
    news: Arc<Mutex<News>>,
    /// The reading of its watch at the last swap.
    swapped: u64,
}

impl Stage<'_> {
    /// Swaps news with the other members, if it is time. It may undo all decisions.
    pub fn swap_news(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let period = SWAP_WORK + SWAP_WORK_PER_ENTRY * self.system.size() as u64;
        if self.member.team < 2
            || watch.spent().abs_diff(self.member.swapped) < period
            || !self.return_to_root(controller, watch)?
        {
            return Ok(());
        }
        let Self { member, propagator, .. } = self;
        member.swapped = watch.spent();
        {
            let News { roots, waiting } = &mut *lock(&member.news);
            roots.resize(propagator.trail.roots.len(), i64::MIN);
            waiting.resize(member.team.max(waiting.len()), Vec::new());
            let mut theirs = std::mem::take(&mut waiting[member.number]);
            for (view, (best, &own)) in roots.iter_mut().zip(&propagator.trail.roots).enumerate() {
                theirs.extend((*best > own).then(|| (vec![Literal::new(view, *best)], 1)));
                *best = own.max(*best);
            }
            let own = propagator.swap_clauses(theirs);
            for (_, other) in waiting.iter_mut().enumerate().filter(|(at, _)| *at != member.number)
            {
                other.extend(own.iter().take(MOST_WAITING - other.len()).cloned());
            }
        }
        self.return_to_root(controller, watch).map(drop)
    }
}

pub struct Assistant<'a> {
    stage: Stage<'a>,
    tree: TreeSearch,
}

impl<'a> Assistant<'a> {
    /// Adds one if there is a thread, memory and an open node for it. `stage` has no decision.
    pub fn hire(assistants: &mut Vec<Self>, stage: &mut Stage<'a>, threads: usize) {
        let number = assistants.len() + 1;
        if number < threads
            && number * stage.system.size() <= MOST_COPIED
            && lock(&stage.open).len() > number
        {
            let mut own = stage.clone();
            (own.member.number, own.random) = (number, stage.random.fork());
            assistants.push(Self { stage: own, tree: TreeSearch::default() });
        }
        let team = assistants.len() + 1;
        assistants.iter_mut().for_each(|own| own.stage.member.team = team);
    }

    /// Searches one node.
    pub fn step(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        self.stage.catch_up(controller);
        if !self.tree.step(&mut self.stage, controller, watch)? {
            self.tree.report(&self.stage, controller);
            sleep(IDLE);
        }
        Ok(())
    }

    /// Leaves its nodes to the others.
    pub fn pause(&mut self) {
        self.tree.hand_back(&self.stage);
    }
}
