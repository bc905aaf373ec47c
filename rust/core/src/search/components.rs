//! Independent components of one problem, which are solved apart: a joint search would multiply
//! their nodes.
//!
//! They go through their rounds together, so that all have a solution and a bound whenever time runs
//! out. Each needs only the solutions that could beat the cutoff if all others reached their bounds.

use super::{Controller, Solution, Value};
use crate::watch::{Stoppable, Watch};

/// The work of handing a component its incumbent, beside that of the items.
const STEP_WORK: usize = 100;
/// A search that starts anew each round first gets the work of so many passes over its problem, and then
/// so many times more, which keeps the lost work to a seventh.
const FIRST_PASSES: u64 = 2000;
const RESTART_GROWTH: u64 = 8;

/// The search of one component.
pub trait Component {
    /// The rounds that it has been through. Each is several times the work of the one before.
    fn round(&self) -> u32;

    /// Does a part of its round. `controller` is its own, and has its incumbent and its bound.
    fn step(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()>;

    /// What one of its items is called in the whole problem.
    fn item(&self, own: u32) -> u32 {
        own
    }
}

/// A component whose search cannot pause.
pub struct Restarted<F> {
    search: F,
    pass_work: u64,
    round: u32,
}

impl<F: Fn(&Controller, &mut Watch) -> Stoppable<()>> Restarted<F> {
    /// For a problem over which one pass is this much work.
    pub fn new(search: F, pass_work: usize) -> Self {
        Self { search, pass_work: pass_work as u64, round: 0 }
    }
}

impl<F: Fn(&Controller, &mut Watch) -> Stoppable<()>> Component for Restarted<F> {
    fn round(&self) -> u32 {
        self.round
    }

    fn step(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let work =
            RESTART_GROWTH.saturating_pow(self.round).saturating_mul(FIRST_PASSES * self.pass_work);
        self.round += 1;
        watch.within(work, |watch| (self.search)(controller, watch)).map(drop)
    }
}

struct Member<C> {
    search: C,
    incumbent: Option<Solution>,
    bound: Value,
}

impl<C: Component> Member<C> {
    fn is_open(&self) -> bool {
        self.incumbent.as_ref().is_none_or(|incumbent| incumbent.value < self.bound)
    }

    /// Solutions up to `least` are of no use.
    fn step(&mut self, least: Value, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let own = controller.for_other(0.0).above(least);
        if let Some(Solution { value, items }) = &self.incumbent {
            own.reporter().offer(*value, || items.clone());
            watch.tick(STEP_WORK + items.len())?;
        }
        own.bound_rest(self.bound);
        let stop = self.search.step(&own, watch);
        self.incumbent = own.incumbent().or(self.incumbent.take());
        self.bound =
            own.figures().bound.map_or(self.bound, |bound| bound.max(least).min(self.bound));
        stop
    }
}

/// All components of a problem.
pub struct Components<C> {
    members: Vec<Member<C>>,
    /// The sums over the incumbents and over the bounds, with the offset.
    value: Value,
    bound: Value,
    /// The members that have no incumbent.
    lacking: usize,
}

impl<C: Component> Components<C> {
    /// None so far, for a problem whose solutions are worth `offset` more than their components.
    pub fn new(offset: Value) -> Self {
        Self { members: Vec::new(), value: offset, bound: offset, lacking: 0 }
    }

    /// Adds a component, with what is known of it.
    pub fn push(&mut self, search: C, incumbent: Option<Solution>, bound: Value) {
        self.value += incumbent.as_ref().map_or(0, |incumbent| incumbent.value);
        self.lacking += usize::from(incumbent.is_none());
        self.bound += bound;
        self.members.push(Member { search, incumbent, bound });
    }

    /// Searches for up to so many `rounds`. `lift` makes a solution of the whole from the items of all
    /// components, for about `lift_work`.
    pub fn solve(
        mut self,
        rounds: u32,
        lift: impl Fn(Vec<u32>) -> Vec<u32>,
        lift_work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (mut open, mut report_at) = (Vec::from_iter(0..self.members.len()), watch.spent());
        for round in 0..rounds {
            open.retain(|&at| self.members[at].is_open());
            for &at in &open {
                while self.members[at].is_open() && self.members[at].search.round() == round {
                    let stop = self.step(at, controller, watch);
                    let is_due = watch.spent() >= report_at;
                    if is_due || stop.is_err() || self.bound <= controller.reporter().cutoff() {
                        self.report(&lift, controller);
                        report_at = watch.spent() + lift_work;
                        if stop.is_err() || controller.is_complete() {
                            return stop;
                        }
                    }
                }
            }
            if open.is_empty() {
                break;
            }
        }
        self.report(&lift, controller);
        Ok(())
    }

    fn step(&mut self, at: usize, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let member = &mut self.members[at];
        let value_of = |member: &Member<C>| member.incumbent.as_ref().map(|own| own.value);
        let (before, others) = (value_of(member), self.bound - member.bound);
        let cutoff = controller.reporter().cutoff();
        let least = if cutoff == Value::MIN { cutoff } else { cutoff - others };
        let stop = member.step(least, controller, watch);
        self.value += value_of(member).unwrap_or(0) - before.unwrap_or(0);
        self.lacking -= usize::from(before.is_none() && member.incumbent.is_some());
        self.bound = if member.bound == Value::MIN { Value::MIN } else { others + member.bound };
        stop
    }

    fn report(&self, lift: impl Fn(Vec<u32>) -> Vec<u32>, controller: &Controller) {
        let items = self.members.iter().flat_map(|member| {
            let own = member.incumbent.iter().flat_map(|incumbent| &incumbent.items);
            own.map(|&item| member.search.item(item))
        });
        if self.lacking == 0 {
            controller.reporter().offer(self.value, || lift(items.collect()));
        }
        controller.bound_rest(self.bound);
    }
}
