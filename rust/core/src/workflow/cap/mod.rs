//! Few further arcs that hold every schedule within a limit, and lengthen the critical path little.
//!
//! Chaining a list schedule gives the first arcs. A neighbourhood search then drops some or all of them, and adds
//! others as Marchal, Nagy, Simon and Vivien (2018) do: each rules out a state that holds too much.

mod chains;
mod cut;

use fastrand::Rng;

use super::relaxation::Relaxation;
use super::schedule::{Run, Schedule};
use super::sequence::Sequence;
use super::{Dag, Workflow, end, peak, start};
use crate::graph::{Digraph, NodeId};
use crate::search::{Controller, Options, Value};
use crate::watch::{Stop, Stoppable, Watch};

/// The most list schedules that are tried.
const LISTS: usize = 60;
/// The search for better arcs ends after so many tries without a gain, or after this much work.
const PATIENCE: usize = 300;
const WORK: u64 = 1_500_000_000;
/// Arcs count as too few if this much work does not prove that they hold the limit.
const WORK_A_PEAK: u64 = WORK / 30;
/// So many of the first tries start from no arc. The others drop up to so many.
const RESTARTS: usize = 8;
const DROPPED: usize = 8;
/// Where the critical path must grow, twice the arcs are as bad as two to this power times its length.
const ARCS_AGAINST_LENGTH: f64 = 0.1;

type Arc = [NodeId; 2];

/// Whether some arcs can hold the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// These do.
    Feasible,
    /// None do. There may be a task to blame, with what it needs at least.
    Infeasible(Option<(NodeId, Value)>),
    /// It was stopped before that was known.
    Unknown,
}

/// The outcome of a search for arcs.
#[derive(Debug)]
pub struct Cap {
    /// What is known.
    pub verdict: Verdict,
    /// If it is unknown, those of the least peak that was reached.
    pub arcs: Vec<Arc>,
    /// The critical path without them, and with them.
    pub lengths: [Value; 2],
    /// Why the work ended early, if it did.
    pub stop: Option<Stop>,
}

/// Arcs that keep the peak at `limit` or below.
pub fn cap(
    workflow: &Workflow,
    durations: &[Value],
    limit: Value,
    watch: &mut Watch,
) -> Stoppable<Cap> {
    let dag = Dag::new(workflow.graph, &mut Watch::default())?;
    let length = dag.length(durations);
    let mut found =
        Cap { verdict: Verdict::Unknown, arcs: Vec::new(), lengths: [length; 2], stop: None };
    found.stop = search(workflow, &dag, durations, limit, &mut found, watch).err();
    let all = [workflow.graph.arcs(), &found.arcs].concat();
    found.lengths[1] =
        Dag::new(Digraph::derived(durations.len(), &all), &mut Watch::default())?.length(durations);
    Ok(found)
}

fn search(
    workflow: &Workflow,
    dag: &Dag,
    durations: &[Value],
    limit: Value,
    found: &mut Cap,
    watch: &mut Watch,
) -> Stoppable<()> {
    let run = Run::new(workflow, dag, watch)?;
    let relaxation = Relaxation::new(workflow, workflow.graph, watch)?;
    let weights = relaxation.above(std::iter::repeat(0));
    let own_arcs = relaxation.arcs.len();
    let mut search = Search {
        workflow,
        durations,
        limit,
        relaxation,
        weights,
        own_arcs,
        random: Rng::with_seed(0),
    };
    if search.excess(&[], watch)?.is_none() {
        found.verdict = Verdict::Feasible;
        return Ok(());
    }
    let mut sequence = Sequence::tried(&run, limit, watch)?;
    if sequence.peak > limit {
        if let Some(bottleneck) = sequence.bottleneck(&run, limit, watch)? {
            found.verdict = Verdict::Infeasible(Some(bottleneck));
            return Ok(());
        }
        // In case the search is stopped.
        search.limit = sequence.peak;
        found.arcs = search.first_arcs(&run, &sequence, watch)?;
        let within = sequence.searched(&run, limit, watch)?;
        found.arcs.clear();
        let Some(within) = within else {
            found.verdict = Verdict::Infeasible(None);
            return Ok(());
        };
        (search.limit, sequence) = (limit, within);
    }
    found.arcs = search.first_arcs(&run, &sequence, watch)?;
    found.verdict = Verdict::Feasible;
    search.improve(&mut found.arcs, found.lengths[0], watch)
}

struct Search<'a> {
    workflow: &'a Workflow<'a>,
    durations: &'a [Value],
    limit: Value,
    /// That of the workflow, with the weights of its plainest bound, and the number of its own arcs.
    relaxation: Relaxation,
    weights: Vec<Value>,
    own_arcs: usize,
    random: Rng,
}

impl Search<'_> {
    fn with(&self, arcs: &[Arc]) -> Vec<Arc> {
        [self.workflow.graph.arcs(), arcs].concat()
    }

    fn dag(&self, arcs: &[Arc], watch: &mut Watch) -> Stoppable<Dag> {
        Dag::new(Digraph::derived(self.durations.len(), &self.with(arcs)), watch)
    }

    /// A state that exceeds the limit under these further arcs, or may; and by how much.
    fn excess(&mut self, arcs: &[Arc], watch: &mut Watch) -> Stoppable<Option<(Vec<bool>, Value)>> {
        self.relaxation.arcs.truncate(self.own_arcs);
        self.relaxation.arcs.extend(arcs.iter().map(|&[tail, head]| [end(tail), start(head)]));
        let closure = self.relaxation.closure(&self.weights, watch)?;
        watch.tick(32 * (self.weights.len() + self.workflow.sizes.len()))?;
        if closure.value <= self.limit {
            return Ok(None);
        }
        let held = self.workflow.held(&closure.members);
        if held > self.limit {
            return Ok(Some((closure.members, held - self.limit)));
        }
        let (all, mut classes) = (self.with(arcs), Vec::new());
        let graph = Digraph::derived(self.durations.len(), &all);
        let controller = Controller::new(Options::default()).above(self.limit);
        let search = |watch: &mut Watch| {
            peak(self.workflow, graph, Some(self.limit), &mut classes, &controller, watch)
        };
        let has_ended = watch.within(WORK_A_PEAK, search)?.is_some();
        let outcome = controller.finish();
        let Some(found) = outcome.solutions.first() else {
            let is_proved = has_ended && outcome.stop.is_none();
            return Ok((!is_proved).then_some((closure.members, closure.value - self.limit)));
        };
        let state = classes.iter().map(|class| found.items.binary_search(class).is_ok());
        Ok(Some((state.collect(), found.value - self.limit)))
    }

    /// Those of the shortest of some schedules that stay within the limit, as `sequence` does.
    fn first_arcs(
        &mut self,
        run: &Run,
        sequence: &Sequence,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Arc>> {
        let (durations, limit) = (self.durations, self.limit);
        let listed = |list: &[NodeId], in_order| {
            Schedule::new(run.clone(), list, in_order, durations, limit)
        };
        let mut best = listed(&sequence.tasks, true).expect("the tasks fit one by one");
        let ([_, tails], mut list) = (run.dag.paths(durations), sequence.tasks.clone());
        let (shortest, until) =
            (tails.iter().copied().max().unwrap_or(0), watch.spent() + WORK / 8);
        for attempt in 0..LISTS {
            if best.length == shortest || (attempt > 1 && watch.spent() > until) {
                break;
            }
            best = listed(&list, false).filter(|own| own.length < best.length).unwrap_or(best);
            let noise = 0.5 * attempt as f64 / LISTS as f64;
            let mut urgency =
                |task: &NodeId| tails[*task as usize] as f64 * (1.0 + noise * self.random.f64());
            list.sort_by_cached_key(|task| std::cmp::Reverse(urgency(task).to_bits()));
            watch.tick(4 * run.work())?;
        }
        chains::chained(&self.relaxation, &best, limit, watch)
    }

    /// Adds arcs until the limit holds, with no path above `length` if it can. Returns `false` at a dead end, or
    /// once there are `most`.
    fn complete(
        &mut self,
        arcs: &mut Vec<Arc>,
        length: Value,
        most: usize,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        while let Some((state, excess)) = self.excess(arcs, watch)? {
            let dag = self.dag(arcs, watch)?;
            match self.cut(&dag, &state, excess as f64, length, watch)? {
                Some(arc) if arcs.len() < most => arcs.push(arc),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Drops those of the first `count` arcs that are not needed, in random order and for so much work.
    fn prune(
        &mut self,
        arcs: &mut Vec<Arc>,
        count: usize,
        until: u64,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        self.random.shuffle(&mut arcs[..count]);
        for at in (0..count).rev() {
            let others = [&arcs[..at], &arcs[at + 1..]].concat();
            if watch.spent() < until && self.excess(&others, watch)?.is_none() {
                *arcs = others;
            }
        }
        Ok(())
    }

    /// `best` holds the limit at any time.
    fn improve(
        &mut self,
        best: &mut Vec<Arc>,
        shortest: Value,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + WORK;
        let cost = |length: Value, count: usize| {
            (
                length > shortest,
                (length.max(1) as f64).ln() + ARCS_AGAINST_LENGTH * (count as f64).ln(),
            )
        };
        self.prune(best, best.len(), until, watch)?;
        let (mut length, mut last_gain) = (self.dag(best, watch)?.length(self.durations), 0);
        for attempt in 0.. {
            let is_least = best.len() <= 1 && length == shortest;
            if is_least || attempt > last_gain + PATIENCE || watch.spent() > until {
                break;
            }
            let is_restart = attempt < RESTARTS && watch.spent() + WORK * 2 / 3 < until;
            let mut arcs = if is_restart {
                Vec::new()
            } else {
                self.loosened(best, length > shortest, watch)?
            };
            let (kept, most) = (arcs.len(), 2 * best.len() + DROPPED);
            let aim = if self.random.bool() || is_restart { shortest } else { length };
            let ration = until.saturating_sub(watch.spent()).min(WORK / 3);
            if watch.within(ration, |watch| self.complete(&mut arcs, aim, most, watch))?
                != Some(true)
            {
                continue;
            }
            // Old arcs that the new ones make needless go with a later try.
            let count = arcs.len() - kept;
            arcs.rotate_left(kept);
            self.prune(&mut arcs, count, until, watch)?;
            let own = self.dag(&arcs, watch)?.length(self.durations);
            let (new, old) = (cost(own, arcs.len()), cost(length, best.len()));
            last_gain = if new < old { attempt } else { last_gain };
            if new <= old {
                (*best, length) = (arcs, own);
            }
        }
        self.prune(best, best.len(), watch.spent() + WORK / 4, watch)
    }

    /// Without a few arcs. If the path `is_long`, some of them are on it.
    fn loosened(&mut self, arcs: &[Arc], is_long: bool, watch: &mut Watch) -> Stoppable<Vec<Arc>> {
        let mut arcs = arcs.to_vec();
        self.random.shuffle(&mut arcs);
        if is_long && self.random.bool() {
            let [heads, tails] = self.dag(&arcs, watch)?.paths(self.durations);
            arcs.sort_by_key(|&[tail, head]| heads[tail as usize] + tails[head as usize]);
        }
        arcs.truncate(arcs.len().saturating_sub(self.random.usize(1..=DROPPED)));
        Ok(arcs)
    }
}
