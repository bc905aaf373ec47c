//! Counts work, and lets it be stopped by a deadline or from outside.
//!
//! There is one unit of work: about a nanosecond, or one step of a tight loop over cached memory. Loops
//! report their work to a [`Watch`]. It reads the clock only once per quantum of work, so a report costs
//! an addition.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// Work between two readings of the clock: under a millisecond, even when every access misses.
const QUANTUM: usize = 1 << 13;

/// Time between two calls of the observer. Shorter answers Ctrl-C sooner; longer waits less often
/// for an interpreter that other threads keep busy.
const OBSERVER_PERIOD: Duration = Duration::from_millis(50);

/// How long a thread that has to rest sleeps before it looks again.
const REST: Duration = Duration::from_millis(1);

/// How long one step may take that saves what stopped work has found.
const GRACE: Duration = Duration::from_millis(40);

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The deadline passed.
    TimeLimit,
    /// A search has visited as many nodes as it may.
    NodeLimit,
    /// A search has come as close to its bound as it was asked to.
    Gap,
    /// The caller's progress callback asked for it.
    Callback,
    /// The user pressed Ctrl-C.
    Interrupt,
    /// A search holds as many subproblems as it may, or the machine has run short of memory.
    Memory,
    /// A task has spent the work that [`Watch::within`] gave it. That call ends it, and the search
    /// goes on.
    RationSpent,
    /// Another thread of the same work has stopped, and knows why.
    Halt,
}

/// Makes room for `more` items, where that may be far more than the size of the problem.
pub(crate) fn make_room<T>(items: &mut Vec<T>, more: usize) -> Stoppable<()> {
    items.try_reserve(more).map_err(|_| Stop::Memory)
}

static SHORTAGES: AtomicUsize = AtomicUsize::new(0);

/// For an allocator that has had to fall back on a reserve. It stops all work that is under way.
pub fn note_shortage() {
    SHORTAGES.fetch_add(1, Ordering::Relaxed);
}

/// Tells whether memory has run short since it was made.
#[derive(Clone, Copy, Debug)]
pub struct MemoryWatch(usize);

impl Default for MemoryWatch {
    fn default() -> Self {
        Self(SHORTAGES.load(Ordering::Relaxed))
    }
}

impl MemoryWatch {
    /// Whether it has.
    pub fn has_run_short(self) -> bool {
        self.0 != Self::default().0
    }
}

/// The outcome of work that can be stopped.
pub type Stoppable<T> = Result<T, Stop>;

/// A deadline and an observer, either of which can stop the work.
#[derive(Default)]
pub struct Watch<'a> {
    /// The work since the clock was read, and all before.
    work: usize,
    spent: u64,
    /// The work after which [`within`](Self::within) gives up.
    ration: Option<u64>,
    deadline: Option<Instant>,
    observer: Option<Observer<'a>>,
    halt: Option<&'a AtomicBool>,
    rest: Option<&'a AtomicBool>,
    /// What [`beside`](Self::beside) calls with the work since its last call, and whether that has stopped it.
    guest: Option<&'a mut dyn FnMut(u64) -> Stoppable<()>>,
    is_dismissed: bool,
    memory: MemoryWatch,
}

struct Observer<'a> {
    call: &'a mut dyn FnMut() -> Stoppable<()>,
    due: Instant,
}

impl<'a> Watch<'a> {
    /// A watch that stops work after `time_limit`, counted from now.
    pub fn new(time_limit: Option<Duration>) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, ..Self::default() }
    }

    /// A watch for saving what stopped work has found, which is worth only a moment.
    pub fn after_stop() -> Self {
        Self::new(Some(GRACE))
    }

    /// Calls `observer` after the first quantum of work, and at short intervals from then on.
    pub fn observed_by(self, observer: &'a mut dyn FnMut() -> Stoppable<()>) -> Self {
        Self { observer: Some(Observer { call: observer, due: Instant::now() }), ..self }
    }

    /// For a further thread, which stops once `flag` is set.
    pub fn halted_by(self, flag: &'a AtomicBool) -> Self {
        Self { halt: Some(flag), ..self }
    }

    /// For one that also leaves its core to another while `flag` is set.
    pub fn resting_while(self, flag: &'a AtomicBool) -> Self {
        Self { rest: Some(flag), ..self }
    }

    /// Reports `work` done, and fails if it is time to stop.
    #[inline]
    pub fn tick(&mut self, work: usize) -> Stoppable<()> {
        self.work += work;
        if self.work < QUANTUM { Ok(()) } else { self.look() }
    }

    /// Reports `work` whose result must not be lost. The next tick fails if it is time to stop.
    pub fn note(&mut self, work: usize) {
        self.work += work;
    }

    /// The work so far, by which searches can share out time and stay deterministic.
    pub fn spent(&self) -> u64 {
        self.spent + self.work as u64
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Runs `task` for about this much `work`. There is no result if that is not enough. If the ration
    /// of an outer call is spent too, the stop goes on to that.
    pub fn within<T>(
        &mut self,
        work: u64,
        task: impl FnOnce(&mut Self) -> Stoppable<T>,
    ) -> Stoppable<Option<T>> {
        let (outer, end) = (self.ration, self.spent().saturating_add(work));
        self.ration = Some(outer.map_or(end, |outer| outer.min(end)));
        let result = task(self);
        self.ration = outer;
        match result {
            Err(Stop::RationSpent)
                if !self.is_dismissed && outer.is_none_or(|outer| self.spent() <= outer) =>
            {
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Runs a `host` that cannot pause, and lets a `guest` work in between. The host has a watch of its own, so it
    /// takes the course that it would take alone. The guest is told each quantum of the host's work, and returns
    /// whether the host should go on. Once it has been stopped it is not called again, since it may be in mid-step.
    pub fn beside(
        &mut self,
        mut guest: impl FnMut(u64, &mut Self) -> Stoppable<bool>,
        host: impl FnOnce(&mut Watch) -> Stoppable<()>,
    ) -> Stoppable<()> {
        let (deadline, mut goes_on) = (self.deadline, Ok(true));
        let mut between = |work: u64| {
            self.note(work as usize);
            if goes_on == Ok(true) {
                goes_on = self.look().and_then(|()| guest(work, self));
            }
            if goes_on? { Ok(()) } else { Err(Stop::RationSpent) }
        };
        let mut own = Watch { deadline, guest: Some(&mut between), ..Watch::default() };
        let (stop, rest) = (host(&mut own), own.work);
        self.note(rest);
        if goes_on == Ok(false) && stop == Err(Stop::RationSpent) { Ok(()) } else { stop }
    }

    /// Visits `items` in order, at one unit of work each.
    #[inline]
    pub fn for_each<T: Copy>(&mut self, items: &[T], mut visit: impl FnMut(T)) -> Stoppable<()> {
        self.for_blocks(items.len(), |block| items[block].iter().for_each(|&item| visit(item)))
    }

    /// Visits `0..len` a block at a time, at one unit of work for each index.
    #[inline]
    pub fn for_blocks(&mut self, len: usize, mut visit: impl FnMut(Range<usize>)) -> Stoppable<()> {
        for start in (0..len).step_by(QUANTUM) {
            let end = len.min(start + QUANTUM);
            visit(start..end);
            self.tick(end - start)?;
        }
        Ok(())
    }

    /// A vector of `make(index)` for `0..len`, at one unit of work each.
    #[inline]
    pub fn collect<T>(
        &mut self,
        len: usize,
        mut make: impl FnMut(usize) -> T,
    ) -> Stoppable<Vec<T>> {
        let mut items = Vec::with_capacity(len);
        self.for_blocks(len, |block| items.extend(block.map(&mut make)))?;
        Ok(items)
    }

    /// Fails if it is time to stop, however little work was done.
    #[cold]
    pub fn look(&mut self) -> Stoppable<()> {
        let work = std::mem::take(&mut self.work) as u64;
        self.spent += work;
        if let Some(guest) = &mut self.guest {
            guest(work).inspect_err(|_| self.is_dismissed = true)?;
        }
        let is_set = |flag: &AtomicBool| flag.load(Ordering::Relaxed);
        while self.rest.is_some_and(is_set) {
            std::thread::sleep(REST);
        }
        if self.halt.is_some_and(is_set) {
            return Err(Stop::Halt);
        }
        if self.memory.has_run_short() {
            return Err(Stop::Memory);
        }
        let now = Instant::now();
        if self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Stop::TimeLimit);
        }
        if let Some(observer) = self.observer.as_mut().filter(|observer| now >= observer.due) {
            (observer.call)()?;
            observer.due = Instant::now() + OBSERVER_PERIOD;
        }
        if self.ration.is_some_and(|ration| self.spent > ration) {
            Err(Stop::RationSpent)
        } else {
            Ok(())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn endless(watch: &mut Watch) -> Stoppable<()> {
        loop {
            watch.tick(100)?;
        }
    }

    #[test]
    fn a_task_that_restarts_within_rations_ends_with_its_own() {
        let (mut watch, mut restarts) = (Watch::default(), 0);
        let restarting = |watch: &mut Watch| {
            (0..1000).try_for_each(|_| watch.within(100_000, endless).map(|_| restarts += 1))
        };
        assert_eq!(watch.within(1_000_000, restarting), Ok(None));
        assert_eq!(restarts, 9);
    }

    #[test]
    fn a_guest_hears_of_all_work_and_can_end_a_host_that_restarts() {
        let (mut watch, mut heard) = (Watch::default(), 0);
        let guest = |work: u64, watch: &mut Watch| {
            heard += work;
            watch.tick(work as usize).map(|()| heard < 1_000_000)
        };
        let host = |watch: &mut Watch| loop {
            watch.within(100_000, endless)?;
        };
        assert_eq!(watch.beside(guest, host), Ok(()));
        assert!((1_000_000..1_100_000).contains(&heard));
        assert_eq!(watch.spent(), 2 * heard);
    }

    #[test]
    fn a_stopped_guest_is_not_called_again() {
        let mut calls = 0;
        let guest = |_, _: &mut Watch| {
            calls += 1;
            if calls == 1 { Err(Stop::NodeLimit) } else { Ok(true) }
        };
        let host = |watch: &mut Watch| endless(watch).or_else(|_| watch.look());
        assert_eq!(Watch::default().beside(guest, host), Err(Stop::NodeLimit));
        assert_eq!(calls, 1);
    }

    #[test]
    fn a_spent_ration_does_not_hide_the_deadline() {
        assert_eq!(Watch::new(Some(Duration::ZERO)).within(0, endless), Err(Stop::TimeLimit));
    }
}
