//! The one loop of branch and bound (Land and Doig, 1960; depth first as in Dakin, 1965).
//!
//! Each thread goes depth first on a stack of its own, and gives its oldest subproblem to a thread
//! that has none. So a search holds one path for each thread, however long it runs. The
//! start of a long path waits on a [`Shelf`].

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::controller::lock;
use super::shelf::{Packer, Shelf, surplus};
use super::threads::{Helpers, NAP};
use super::{Controller, Reporter, Value};
use crate::watch::{Stop, Stoppable, Watch};

/// A call starts one more thread each time that this has passed, which is several times what that costs.
const HIRING: Duration = Duration::from_micros(150);
/// The work between two reports of a thread's bound, each of which takes a lock.
const WORK_PER_REPORT: u64 = 20_000;
/// Threads that counted each node at once would spend their time on the counter. They keep up to this
/// many to themselves, unless the others could reach the limit while one of them is held up.
const MOST_UNCOUNTED: u64 = 256;
const OUT_OF_REACH: u64 = 1 << 32;

/// A subproblem that is still to be searched.
#[derive(Clone, Debug)]
pub struct Open<S> {
    /// What none of its solutions exceeds.
    pub bound: Value,
    /// An owned description, which any thread can take up.
    pub subproblem: S,
}

/// A problem that is solved by bounding and branching.
pub trait Tree: Sync {
    /// A part of the solutions.
    type Subproblem: Send;
    /// What a thread keeps from one subproblem to the next.
    type Worker;

    /// Prepares a thread.
    fn worker(&self, watch: &mut Watch) -> Stoppable<Self::Worker>;

    /// For a tree whose paths can be too long to keep as they are.
    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        None
    }

    /// Lowers the bound of `open`, offers the solutions that it meets, and returns parts that hold
    /// all others above the cutoff. The last part is searched first.
    fn expand(
        &self,
        worker: &mut Self::Worker,
        open: &mut Open<Self::Subproblem>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Self::Subproblem>>>;
}

/// The subproblems that a search has yet to look at. It can pause, and go on later.
#[derive(Clone, Debug)]
pub struct Frontier<S> {
    /// The last is searched first, and those on the shelf after all others.
    open: Vec<Open<S>>,
    shelf: Shelf<S>,
    /// An artificial cutoff: solutions up to this value are not looked for.
    pub aspiration: Value,
    /// A bound on the solutions that this search does not cover.
    pub outside: Value,
    /// A bound on the subproblems that it has left because of the gap.
    pub skipped: Value,
    /// The most threads that have left their paths in `open` at once.
    pub paths: usize,
}

impl<S: Send> Frontier<S> {
    /// For a search of all solutions, which are those of `root`.
    pub fn new(root: Open<S>) -> Self {
        Self { open: vec![root], ..Self::empty() }
    }

    /// For a search that has nothing to look at.
    pub fn empty() -> Self {
        let (aspiration, outside, skipped) = (Value::MIN, Value::MIN, Value::MIN);
        Self { open: Vec::new(), shelf: Shelf::default(), aspiration, outside, skipped, paths: 1 }
    }

    /// The same, for the solutions above `aspiration`. Those that it does not cover are worth `outside`
    /// at most.
    pub fn between(self, aspiration: Value, outside: Value) -> Self {
        Self { aspiration, outside, ..self }
    }

    /// Adds a subproblem.
    pub fn push(&mut self, open: Open<S>) {
        self.open.push(open);
    }

    /// The number of subproblems.
    pub fn len(&self) -> usize {
        self.open.len() + self.shelf.len()
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[cfg(test)]
    pub(super) fn ready(&self) -> usize {
        self.open.len()
    }

    /// Searches until nothing is open, or for about `nodes` nodes. The results are in `controller`,
    /// and so is the reason if it is stopped.
    pub fn explore<T: Tree<Subproblem = S>>(
        &mut self,
        tree: &T,
        nodes: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        self.explore_within(tree, (nodes, u64::MAX), controller, watch)
    }

    /// The same, for about this much `work` of the calling thread.
    pub fn explore_for<T: Tree<Subproblem = S>>(
        &mut self,
        tree: &T,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        self.explore_within(tree, (u64::MAX, work), controller, watch)
    }

    fn explore_within<T: Tree<Subproblem = S>>(
        &mut self,
        tree: &T,
        (nodes, work): (u64, u64),
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let queue = Queue {
            open: std::mem::take(&mut self.open),
            shelf: std::mem::take(&mut self.shelf),
            holding: vec![None],
            outside: self.outside.max(self.aspiration),
            skipped: self.skipped,
        };
        controller.bound_rest(queue.bound());
        let team = Team {
            tree,
            controller,
            aspiration: self.aspiration,
            pause_at: controller.nodes().saturating_add(nodes).into(),
            pause_after: watch.spent().saturating_add(work),
            queue: queue.into(),
            wake: Condvar::new(),
            idle: 0.into(),
        };
        let ration = run(&team, watch);
        let mut queue = team.queue.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(packer) = tree.packer() {
            let oldest = queue.open.drain(..surplus(packer, &queue.open));
            queue.shelf.extend(packer, oldest).unwrap_or_else(|stop| controller.halt(stop));
        }
        controller.bound_rest(queue.bound());
        self.paths = self.paths.max(queue.holding.len());
        (self.open, self.shelf, self.skipped) = (queue.open, queue.shelf, queue.skipped);
        controller.check().and(ration)
    }
}

fn run<T: Tree>(team: &Team<T>, watch: &mut Watch) -> Stoppable<()> {
    let controller = team.controller;
    thread::scope(|scope| {
        let (mut helpers, started) = (Helpers::new(scope), Instant::now());
        let mut may_hire = controller.options().threads > 1;
        let ration = team.work(0, watch, || {
            // One for each node at most, so that there are never more threads than there was work.
            let threads = helpers.len() + 1;
            if may_hire
                && team.idle.load(Relaxed) == 0
                && threads < controller.threads()
                && started.elapsed() > HIRING * threads as u32
            {
                let (id, flag) = (team.enlist(), controller.halt_flag());
                let own =
                    move || Watch::default().halted_by(flag).resting_while(&controller.is_lent);
                may_hire = helpers.spawn(move || team.work(id, &mut own(), || ()));
            }
        });
        // At a pause, another thread may be in the middle of a long node.
        helpers.wait(watch).unwrap_or_else(|stop| controller.halt(stop));
        ration
    })
}

struct Queue<S> {
    open: Vec<Open<S>>,
    shelf: Shelf<S>,
    /// For each thread that has work, a bound on all of it.
    holding: Vec<Option<Value>>,
    outside: Value,
    skipped: Value,
}

impl<S> Queue<S> {
    fn bound(&self) -> Value {
        let waiting = [highest(&self.open), self.shelf.bound(), self.outside, self.skipped];
        self.holding.iter().flatten().copied().chain(waiting).fold(Value::MIN, Value::max)
    }
}

fn highest<S>(open: &[Open<S>]) -> Value {
    open.iter().map(|open| open.bound).max().unwrap_or(Value::MIN)
}

struct Team<'a, T: Tree> {
    tree: &'a T,
    controller: &'a Controller,
    aspiration: Value,
    /// The count of nodes at which the threads hand back their work.
    pause_at: AtomicU64,
    /// The work of the calling thread at which that count drops to zero.
    pause_after: u64,
    queue: Mutex<Queue<T::Subproblem>>,
    wake: Condvar,
    idle: AtomicUsize,
}

/// Halts the search if its thread panics, so that the others do not wait for it.
struct HaltOnPanic<'a>(&'a Controller);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.halt(Stop::Halt);
        }
    }
}

impl<T: Tree> Team<'_, T> {
    fn queue(&self) -> MutexGuard<'_, Queue<T::Subproblem>> {
        lock(&self.queue)
    }

    fn enlist(&self) -> usize {
        let holding = &mut self.queue().holding;
        holding.push(None);
        holding.len() - 1
    }

    /// Fails only if its ration is spent, which pauses the search. Any other stop halts it.
    fn work(&self, id: usize, watch: &mut Watch, after_node: impl FnMut()) -> Stoppable<()> {
        let _guard = HaltOnPanic(self.controller);
        let (mut stack, mut uncounted) = (Vec::new(), 0);
        let end = self.search(id, &mut stack, &mut uncounted, watch, after_node);
        match end {
            Ok(()) => {}
            Err(Stop::RationSpent) => self.pause_at.store(0, Relaxed),
            Err(stop) => self.controller.halt(stop),
        }
        self.controller.add_nodes(uncounted);
        let mut queue = self.queue();
        queue.holding[id] = None;
        queue.open.append(&mut stack);
        self.wake.notify_all();
        if end == Err(Stop::RationSpent) { end } else { Ok(()) }
    }

    /// Leaves on `stack` what it holds when it is stopped or paused.
    fn search(
        &self,
        id: usize,
        stack: &mut Vec<Open<T::Subproblem>>,
        uncounted: &mut u64,
        watch: &mut Watch,
        mut after_node: impl FnMut(),
    ) -> Stoppable<()> {
        let (mut worker, mut reporter) =
            (self.tree.worker(watch)?, self.controller.reporter_above(self.aspiration));
        let mut report_at = 0;
        loop {
            let Some(open) = stack.last_mut() else {
                let Some(open) = self.take(id, reporter.cutoff(), watch)? else { return Ok(()) };
                stack.push(open);
                continue;
            };
            if open.bound <= reporter.cutoff() {
                stack.pop();
            } else if reporter.is_within_gap(open.bound) {
                let mut queue = self.queue();
                queue.skipped = queue.skipped.max(open.bound);
                stack.pop();
            } else if self.controller.nodes() + *uncounted >= self.pause_at.load(Relaxed) {
                return Ok(());
            } else {
                self.visit(uncounted, report_at > 0)?;
                let parts = self.tree.expand(&mut worker, open, &mut reporter, watch)?;
                let bound = open.bound;
                stack.pop();
                stack.extend(
                    parts.into_iter().map(|part| Open { bound: part.bound.min(bound), ..part }),
                );
                if watch.spent() >= report_at || self.idle.load(Relaxed) > 0 {
                    self.controller.add_nodes(std::mem::take(uncounted));
                    self.report(id, stack)?;
                    report_at = watch.spent() + WORK_PER_REPORT;
                }
                if id == 0 && watch.spent() >= self.pause_after {
                    self.pause_at.store(0, Relaxed);
                }
                after_node();
            }
        }
    }

    fn visit(&self, uncounted: &mut u64, may_wait: bool) -> Stoppable<()> {
        let (controller, threads) = (self.controller, self.controller.options().threads as u64);
        let is_far = || controller.nodes_left() > OUT_OF_REACH;
        if threads > 1 && may_wait && *uncounted < MOST_UNCOUNTED && is_far() {
            *uncounted += 1;
            return controller.check();
        } else if *uncounted > 0 {
            controller.add_nodes(std::mem::take(uncounted));
        }
        controller.visit()
    }

    /// Publishes this thread's bound, shares its work if another has none, and shelves what is too much.
    fn report(&self, id: usize, stack: &mut Vec<Open<T::Subproblem>>) -> Stoppable<()> {
        let too_many = self.tree.packer().map(|packer| (packer, surplus(packer, stack)));
        let (queue, mut stop) = (&mut *self.queue(), Ok(()));
        if let Some((packer, count @ 1..)) = too_many {
            stop = queue.shelf.extend(packer, queue.open.drain(..).chain(stack.drain(..count)));
        } else if stack.len() > 1 && self.idle.load(Relaxed) > queue.open.len() {
            queue.open.push(stack.remove(0));
            self.wake.notify_one();
        }
        queue.holding[id] = Some(highest(stack));
        self.controller.bound_rest(queue.bound());
        stop
    }

    /// Waits for a subproblem, or returns `None` once no thread has any.
    fn take(
        &self,
        id: usize,
        cutoff: Value,
        watch: &mut Watch,
    ) -> Stoppable<Option<Open<T::Subproblem>>> {
        loop {
            let mut queue = self.queue();
            let open = queue.open.pop().or_else(|| queue.shelf.pop(self.tree.packer()?, cutoff));
            queue.holding[id] = open.as_ref().map(|open| open.bound);
            if open.is_some() || queue.holding.iter().all(Option::is_none) {
                return Ok(open);
            }
            self.idle.fetch_add(1, Relaxed);
            drop(self.wake.wait_timeout(queue, NAP));
            self.idle.fetch_sub(1, Relaxed);
            self.controller.check()?;
            watch.look()?;
        }
    }
}
