//! An order in which the tasks, one at a time, stay within a limit. Arcs can hold a workflow to that limit exactly
//! if there is one.
//!
//! Finding it is the pebble game, which is hard (Sethi, 1975). Depth-first orders are tried first. Closures then
//! give what each task needs at least, and a search over the sets of ended tasks settles the rest.

use fastrand::Rng;
use hashbrown::HashSet;

use super::relaxation::Relaxation;
use super::schedule::Run;
use super::{end, start};
use crate::graph::{Adjacency, Direction, NodeId, bits};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The most orders that are tried, and the most work for them.
const TRIES: usize = 400;
const TRIES_WORK: u64 = 300_000_000;
/// The search remembers dead ends in up to so many bytes.
const REMEMBERED: usize = 1 << 28;

/// All tasks, and the most that is held while they run one by one.
#[derive(Clone, Debug)]
pub(super) struct Sequence {
    pub tasks: Vec<NodeId>,
    pub peak: Value,
}

impl Sequence {
    /// The best of some depth-first orders. They end with the first that is within the limit.
    pub fn tried(run: &Run, limit: Value, watch: &mut Watch) -> Stoppable<Self> {
        let parents = Adjacency::new(run.workflow.graph, Direction::Backward, watch)?;
        let (mut random, until) = (Rng::with_seed(0), watch.spent() + TRIES_WORK);
        let mut best = Self::eager(run.clone(), &run.dag.order);
        for attempt in 0..TRIES {
            if best.peak <= limit || (attempt > 1 && watch.spent() > until) {
                break;
            }
            let noise =
                [0.0, 0.0, 0.3, 3.0][if attempt < 2 { attempt } else { 2 + attempt / 2 % 2 }];
            let order = depth_first(run, &parents, attempt % 2 == 1, || 1.0 + noise * random.f64());
            let own = Self::eager(run.clone(), &order);
            best = if own.peak < best.peak { own } else { best };
            watch.tick(3 * run.work())?;
        }
        Ok(best)
    }

    /// Follows a topological order, but runs a task at once if it then frees as much as it writes.
    fn eager(mut run: Run, order: &[NodeId]) -> Self {
        let (mut own, mut is_done) =
            (Self { tasks: Vec::new(), peak: 0 }, vec![false; order.len()]);
        let mut next = Vec::new();
        for &first in order {
            next.push(first);
            while let Some(task) = next.pop() {
                let is_free = || run.growth(task) <= 0 && run.held + run.need(task) <= own.peak;
                if !is_done[task as usize] && (task == first || is_free()) {
                    is_done[task as usize] = true;
                    run.begin(task);
                    own.peak = own.peak.max(run.held);
                    run.finish(task, |child| next.push(child));
                    own.tasks.push(task);
                }
            }
        }
        own
    }

    /// A task that needs more than the limit under any schedule, and how much it needs, if closures show one.
    ///
    /// Only a task that exceeds the limit in this order can.
    pub fn bottleneck(
        &self,
        run: &Run,
        limit: Value,
        watch: &mut Watch,
    ) -> Stoppable<Option<(NodeId, Value)>> {
        let (mut state, mut suspects) = (run.clone(), Vec::new());
        for &task in &self.tasks {
            state.begin(task);
            suspects.extend((state.held > limit).then_some((state.held, task)));
            state.finish(task, |_| ());
        }
        suspects.sort_unstable_by_key(|own| -own.0);
        // The least that is held is a closure as it stands: a release needs the ends of all readers.
        let mut least = Relaxation::new(run.workflow, run.workflow.graph, watch)?;
        let weights = Vec::from_iter(least.above(std::iter::repeat(0)).into_iter().map(|own| -own));
        let needs = least.files().flat_map(|(_, release, readers)| {
            readers.iter().map(move |&own| [end(own), release as NodeId])
        });
        let needs = Vec::from_iter(needs);
        least.arcs.extend(needs);
        // A reward of this much makes the task run, unless that takes more.
        let (reward, until) = (self.peak + 1, watch.spent() + 10 * TRIES_WORK);
        let mut worst: Option<(NodeId, Value)> = None;
        for (most, task) in suspects {
            if worst.is_some_and(|own| most <= own.1) || watch.spent() > until {
                break;
            }
            let mut weights = weights.clone();
            weights[start(task) as usize] += reward;
            weights[end(task) as usize] -= reward;
            let need = reward - least.closure(&weights, watch)?.value;
            if need > worst.map_or(limit, |own| own.1) {
                worst = Some((task, need));
            }
        }
        Ok(worst)
    }

    /// An order within the limit, if there is any. This one guides the search.
    pub fn searched(&self, run: &Run, limit: Value, watch: &mut Watch) -> Stoppable<Option<Self>> {
        let (mut run, count) = (run.clone(), self.tasks.len());
        let mut ranks = vec![0; count];
        self.tasks.iter().enumerate().for_each(|(rank, &task)| ranks[task as usize] = rank);
        let mut ready = bits::of(count, run.sources().into_iter().map(|task| ranks[task as usize]));
        // The ready tasks tell which have ended.
        let mut dead_ends = HashSet::<Box<[u64]>, foldhash::fast::FixedState>::default();
        // Each task so far, and whether it had no rival; and the least rank to try next.
        let (mut path, mut from) = (Vec::<(usize, bool)>::new(), 0);
        while path.len() < count {
            let (mut free, mut first, mut work) = (None, None, 16 * ready.len());
            if from < count && !(from == 0 && dead_ends.contains(&ready[..])) {
                bits::for_each(&ready, |rank| {
                    let task = self.tasks[rank];
                    work += 8;
                    if free.is_none() && rank >= from && run.held + run.need(task) <= limit {
                        first = first.or(Some(rank));
                        // Running it now makes nothing later need more.
                        free = (from == 0 && run.growth(task) <= 0).then_some(rank);
                    }
                });
            }
            watch.tick(work)?;
            if let Some(rank) = free.or(first) {
                bits::remove(&mut ready, rank);
                run.begin(self.tasks[rank]);
                run.finish(self.tasks[rank], |child| {
                    bits::insert(&mut ready, ranks[child as usize])
                });
                path.push((rank, free.is_some()));
                from = 0;
                continue;
            }
            if dead_ends.len() < REMEMBERED / (8 * ready.len() + 64) {
                dead_ends.insert(ready[..].into());
            }
            let Some((rank, was_free)) = path.pop() else { return Ok(None) };
            let children = run.dag.children.of(self.tasks[rank]);
            children.iter().for_each(|&child| bits::remove(&mut ready, ranks[child as usize]));
            bits::insert(&mut ready, rank);
            run.undo(self.tasks[rank]);
            from = if was_free { count } else { rank + 1 };
        }
        Ok(Some(Self { tasks: path.iter().map(|own| self.tasks[own.0]).collect(), peak: limit }))
    }
}

/// Each task comes right after its parents. Of those, the one goes first that needs the most beyond what it
/// leaves (Liu, 1986), or with `by_depth` the one with the most tasks before it.
fn depth_first(
    run: &Run,
    parents: &Adjacency,
    by_depth: bool,
    mut noise: impl FnMut() -> f64,
) -> Vec<NodeId> {
    let count = run.outputs.len();
    let (mut peaks, mut keys, mut lists) =
        (vec![0.0; count], vec![0.0; count], vec![Vec::new(); count + 1]);
    for &task in &run.dag.order {
        let mut own = parents.of(task).to_vec();
        own.sort_unstable_by(|&a, &b| f64::total_cmp(&keys[a as usize], &keys[b as usize]));
        let (mut left, mut peak) = (0.0, 0.0_f64);
        for parent in own.iter().rev().map(|&own| own as usize) {
            peak = peak.max(left + peaks[parent]);
            left += run.outputs[parent] as f64;
        }
        let (at, deepest) = (task as usize, own.last().map_or(0.0, |&own| keys[own as usize]));
        peaks[at] = peak.max(left + run.need(task) as f64);
        keys[at] = if by_depth {
            deepest + noise()
        } else {
            (peaks[at] - run.outputs[at] as f64) * noise()
        };
        lists[at] = own;
    }
    lists[count] = run
        .dag
        .order
        .iter()
        .rev()
        .copied()
        .filter(|&own| run.dag.children.of(own).is_empty())
        .collect();
    lists[count].sort_by(|&a, &b| f64::total_cmp(&keys[a as usize], &keys[b as usize]));
    let (mut order, mut stack, mut is_seen) = (Vec::new(), vec![count], vec![false; count]);
    while let Some(&task) = stack.last() {
        match lists[task].pop() {
            Some(parent) if !std::mem::replace(&mut is_seen[parent as usize], true) => {
                stack.push(parent as usize)
            }
            Some(_) => (),
            None => order.extend(stack.pop().filter(|&own| own < count).map(|own| own as NodeId)),
        }
    }
    order
}
