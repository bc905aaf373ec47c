//! Chooses an arc that rules out a state.
//!
//! An arc from a task that has not ended to one that has started leaves two ways out: all that the first follows
//! ends, or all that follows the second is put off. So it takes off the lesser of those two loads.

use super::{Arc, Search};
use crate::graph::{NodeId, Reach, bits};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};
use crate::workflow::{Dag, end, start};

/// The loads that are looked at.
const LANES: usize = u64::BITS as usize;
/// So many tasks are tried for each end of an arc.
const ENDS: usize = 48;
/// Loads and gains are multiplied by up to one and this much, so that each try differs.
const NOISE: f64 = 0.3;

/// A running task or a held file.
struct Load {
    size: f64,
    /// The task whose start it came with, and the one whose end it goes with.
    from: NodeId,
    until: Option<NodeId>,
}

/// A task as one end of an arc.
#[derive(Clone, Copy)]
struct End {
    task: NodeId,
    lanes: u64,
    load: f64,
    /// The longest path up to it, or from it on.
    path: Value,
}

impl Search<'_> {
    /// One that takes much off the `excess`, and leaves no path above `length` or adds little to it.
    pub(super) fn cut(
        &mut self,
        dag: &Dag,
        state: &[bool],
        excess: f64,
        length: Value,
        watch: &mut Watch,
    ) -> Stoppable<Option<Arc>> {
        let (loads, paths) = (self.loads(dag, state), dag.paths(self.durations));
        let [tails, heads] =
            [0, 1].map(|side| self.ends(dag, state, &loads, &paths[side], side == 1));
        let length = paths[0].iter().copied().fold(length, Value::max);
        let mut pairs = Vec::new();
        for (tail, head) in tails.iter().flat_map(|tail| heads.iter().map(move |head| (tail, head)))
        {
            if tail.lanes & head.lanes == 0 && tail.task != head.task {
                let gain = tail.load.min(head.load).min(excess) * (1.0 + NOISE * self.random.f64());
                let growth = tail.path + head.path - length;
                let merit = if growth > 0 { -growth as f64 / gain } else { gain };
                pairs.push((merit, [tail.task, head.task]));
            }
        }
        watch.tick(64 * (dag.order.len() + dag.children.neighbours().len() + pairs.len()))?;
        pairs.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for &(_, [tail, head]) in pairs.iter().take(ENDS) {
            if !Reach::new(&dag.children, &[head], watch)?.contains(tail) {
                return Ok(Some([tail, head]));
            }
        }
        Ok(None)
    }

    /// Some of the largest.
    fn loads(&mut self, dag: &Dag, state: &[bool]) -> Vec<Load> {
        let has = |event: NodeId| state[event as usize];
        let running =
            (0..).zip(&self.workflow.usage).filter(|own| has(start(own.0)) && !has(end(own.0)));
        let mut loads = Vec::from_iter(running.map(|(task, &size)| (task, Some(task), size)));
        for (size, writer, readers) in self.workflow.files().filter(|own| has(start(own.1))) {
            let last = readers
                .iter()
                .copied()
                .filter(|&own| !has(end(own)))
                .max_by_key(|&own| dag.ranks[own as usize]);
            loads.extend((last.is_some() || readers.is_empty()).then_some((writer, last, size)));
        }
        loads.sort_unstable();
        let alike = loads.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let merged = alike.map(|own| Load {
            size: own.iter().map(|own| own.2 as f64).sum(),
            from: own[0].0,
            until: own[0].1,
        });
        let mut loads = Vec::from_iter(merged.filter(|own| own.size > 0.0));
        loads.sort_by_cached_key(|own| {
            std::cmp::Reverse((own.size * (1.0 + NOISE * self.random.f64())).to_bits())
        });
        loads.truncate(LANES);
        loads
    }

    /// For each set of loads, the task with the shortest path that follows just those, or as a head precedes them.
    fn ends(
        &mut self,
        dag: &Dag,
        state: &[bool],
        loads: &[Load],
        paths: &[Value],
        are_heads: bool,
    ) -> Vec<End> {
        let mut lanes = vec![0_u64; dag.order.len()];
        for (lane, load) in loads.iter().enumerate() {
            let task = if are_heads { Some(load.from) } else { load.until };
            task.into_iter().for_each(|task| lanes[task as usize] |= 1 << lane);
        }
        if are_heads {
            for &task in dag.order.iter().rev() {
                lanes[task as usize] |=
                    dag.children.of(task).iter().fold(0, |all, &own| all | lanes[own as usize]);
            }
        } else {
            for &task in &dag.order {
                dag.children
                    .of(task)
                    .iter()
                    .for_each(|&child| lanes[child as usize] |= lanes[task as usize]);
            }
        }
        let fits = |task: NodeId| {
            if are_heads { state[start(task) as usize] } else { !state[end(task) as usize] }
        };
        let each = (0..).zip(lanes).filter(|&(task, lanes)| lanes != 0 && fits(task));
        let mut ends = Vec::from_iter(each.map(|(task, lanes)| End {
            task,
            lanes,
            load: 0.0,
            path: paths[task as usize],
        }));
        ends.sort_unstable_by_key(|own| (own.lanes, own.path, own.task));
        ends.dedup_by_key(|own| own.lanes);
        ends.iter_mut()
            .for_each(|own| own.load = bits::ones(own.lanes).map(|lane| loads[lane].size).sum());
        // Those come first that no other beats in both load and path.
        ends.sort_unstable_by_key(|own| (own.path, std::cmp::Reverse(own.load.to_bits())));
        let mut most = 0.0_f64;
        let is_beaten = |own: &End| {
            let before = most;
            most = most.max(own.load);
            own.load <= before
        };
        let (mut beaten, mut best): (Vec<_>, Vec<_>) = ends.into_iter().partition(is_beaten);
        self.random.shuffle(&mut best);
        self.random.shuffle(&mut beaten);
        best.into_iter().chain(beaten).take(ENDS).collect()
    }
}
