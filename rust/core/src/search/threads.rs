//! When a search takes further threads, and how independent tasks are shared among them.
//!
//! Threads are scoped to one call, so none survives into a forked process. The calling thread works
//! too, and is the only one that looks at the caller's watch.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::Duration;

use super::Controller;
use crate::watch::{Stop, Stoppable, Watch};

/// How long a search runs on one thread. Starting another costs about a hundredth of this.
const ALONE: Duration = Duration::from_millis(10);
/// Less work than this is not worth a thread of its own.
const SHARED_WORK: u64 = 1_000_000;
/// How long a thread that waits for others sleeps before it looks at its watch.
pub(super) const NAP: Duration = Duration::from_millis(5);

impl Controller {
    /// The threads that are worth starting now, with the calling one.
    pub fn threads(&self) -> usize {
        let most = self.options().threads;
        if most > 1 && self.born.elapsed() > ALONE { most } else { 1 }
    }

    /// Those of them that can run at once, if each would have this much `work`.
    pub fn threads_for(&self, work: u64) -> usize {
        match if work < SHARED_WORK { 1 } else { self.threads() } {
            1 => 1,
            most => thread::available_parallelism().map_or(most, |cores| most.min(cores.get())),
        }
    }

    /// Runs `task` for each number below `count`, in rising order on each of up to `threads` threads.
    /// It ends at the first stop.
    pub fn share_out(
        &self,
        count: usize,
        threads: usize,
        watch: &mut Watch,
        task: impl Fn(usize, &mut Watch) -> Stoppable<()> + Sync,
    ) -> Stoppable<()> {
        let (next, is_over, deadline) =
            (AtomicUsize::new(0), AtomicBool::new(false), watch.time_left());
        let work = |watch: &mut Watch| {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let stop = numbers.take_while(|&at| at < count).try_for_each(|at| task(at, watch));
            stop.inspect_err(|_| is_over.store(true, Relaxed))
        };
        let own = || Watch::new(deadline).halted_by(&is_over).resting_while(&self.is_lent);
        thread::scope(|scope| {
            let (mut helpers, help) = (Helpers::new(scope), || work(&mut own()));
            while helpers.len() + 1 < threads.min(count) && helpers.spawn(help) {}
            let stop = work(watch).and_then(|()| helpers.wait(watch));
            is_over.store(true, Relaxed);
            helpers.join_after(stop)
        })
    }

    /// Runs `main`, and meanwhile repeats a short `step` of each of the `assistants`, on a thread of its own. Once
    /// the search is stopped or complete, they are halted in mid-step.
    pub fn alongside<A: Send>(
        &self,
        assistants: &mut [A],
        step: impl Fn(&mut A, &mut Watch) -> Stoppable<()> + Sync,
        watch: &mut Watch,
        main: impl FnOnce(&mut Watch) -> Stoppable<()>,
    ) -> Stoppable<()> {
        let (is_needed, is_over) = (AtomicBool::new(true), AtomicBool::new(false));
        let help = &|assistant: &mut A| {
            let watch = &mut Watch::default().halted_by(&is_over);
            while is_needed.load(Relaxed) {
                step(assistant, watch)?;
                watch.look()?;
            }
            Ok(())
        };
        thread::scope(|scope| {
            let mut helpers = Helpers::new(scope);
            assistants.iter_mut().all(|own| helpers.spawn(move || help(own)));
            self.is_lent.store(helpers.len() > 0, Relaxed);
            let stop = catch_unwind(AssertUnwindSafe(|| {
                main(watch)?;
                is_needed.store(false, Relaxed);
                if self.is_complete() { Ok(()) } else { helpers.wait(watch) }
            }));
            is_over.store(true, Relaxed);
            self.is_lent.store(false, Relaxed);
            helpers.join_after(stop.unwrap_or_else(|panic| resume_unwind(panic)))
        })
        .or_else(|stop| if stop == Stop::Halt && self.is_complete() { Ok(()) } else { Err(stop) })
    }
}

/// The further threads of one call.
pub(super) struct Helpers<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    handles: Vec<ScopedJoinHandle<'scope, Stoppable<()>>>,
    ended: Arc<AtomicUsize>,
}

impl<'scope, 'env> Helpers<'scope, 'env> {
    pub fn new(scope: &'scope Scope<'scope, 'env>) -> Self {
        Self { scope, handles: Vec::new(), ended: Arc::default() }
    }

    pub fn len(&self) -> usize {
        self.handles.len()
    }

    /// Returns `false` if the system has no more threads. Those that run then do all the work.
    pub fn spawn(&mut self, work: impl FnOnce() -> Stoppable<()> + Send + 'scope) -> bool {
        let (ended, caller) = (self.ended.clone(), thread::current());
        let help = move || {
            let stop = work();
            ended.fetch_add(1, Relaxed);
            caller.unpark();
            stop
        };
        let handle = thread::Builder::new().spawn_scoped(self.scope, help);
        handle.map(|handle| self.handles.push(handle)).is_ok()
    }

    /// Waits for them, and meanwhile looks at the caller's watch. Waiting is no work, and so needs no
    /// ration. After a stop, the caller must halt them.
    pub fn wait(&self, watch: &mut Watch) -> Stoppable<()> {
        while self.ended.load(Relaxed) < self.len()
            && !self.handles.iter().all(ScopedJoinHandle::is_finished)
        {
            thread::park_timeout(NAP);
            watch
                .look()
                .or_else(|stop| if stop == Stop::RationSpent { Ok(()) } else { Err(stop) })?;
        }
        Ok(())
    }

    /// The caller's `stop` comes first: only that sees Ctrl-C, and a thread that was halted does not know the cause.
    fn join_after(self, stop: Stoppable<()>) -> Stoppable<()> {
        let ends = self.handles.into_iter().map(ScopedJoinHandle::join);
        let ends = ends.map(|end| end.unwrap_or_else(|panic| resume_unwind(panic)));
        let stops = [stop].into_iter().chain(ends).filter_map(Result::err);
        stops.min_by_key(|&stop| stop == Stop::Halt).map_or(Ok(()), Err)
    }
}
