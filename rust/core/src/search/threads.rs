//! When a search takes further threads, and how independent tasks are shared among them.
//!
//! Threads are scoped to one call, so none survives into a forked process. The calling thread works
//! too, and is the only one that looks at the caller's watch.

use std::panic::resume_unwind;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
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
        let (next, is_over, caller) =
            (AtomicUsize::new(0), AtomicBool::new(false), thread::current());
        let work = |watch: &mut Watch| {
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            let stop = numbers.take_while(|&at| at < count).try_for_each(|at| task(at, watch));
            stop.inspect_err(|_| is_over.store(true, Relaxed))
        };
        let (ended, deadline) = (AtomicUsize::new(0), watch.time_left());
        thread::scope(|scope| {
            let help = || {
                let stop = work(&mut Watch::new(deadline).halted_by(&is_over));
                ended.fetch_add(1, Relaxed);
                caller.unpark();
                stop
            };
            // If the system has no more threads, those that run do all the work.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, help).ok();
            let helpers: Vec<_> = (1..threads.min(count)).map_while(spawn).collect();
            let mut stop = work(watch);
            while stop.is_ok()
                && ended.load(Relaxed) < helpers.len()
                && !helpers.iter().all(|helper| helper.is_finished())
            {
                thread::park_timeout(NAP);
                stop = watch.look();
            }
            is_over.store(true, Relaxed);
            let ends = helpers.into_iter().map(|helper| helper.join());
            let stops = ends.map(|end| end.unwrap_or_else(|panic| resume_unwind(panic)));
            // Only the caller sees Ctrl-C, and a thread that was halted does not know the cause.
            let stops: Vec<_> = [stop].into_iter().chain(stops).collect();
            stops
                .into_iter()
                .filter_map(Result::err)
                .min_by_key(|&stop| stop == Stop::Halt)
                .map_or(Ok(()), Err)
        })
    }
}
