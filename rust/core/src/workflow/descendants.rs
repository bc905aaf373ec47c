//! Which tasks follow which, for 64 of them at a time and in linear memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Dag, Workflow};
use crate::graph::{Adjacency, NO_NODE, NodeId};
use crate::watch::{Stoppable, Watch};

const LANES: usize = u64::BITS as usize;

/// A file and one of its readers that does not follow its writer, if there is one.
pub fn first_stray_reader(workflow: &Workflow, watch: &mut Watch) -> Stoppable<Option<[u32; 2]>> {
    let (Dag { children, order, ranks }, tasks) =
        (Dag::new(workflow.graph, watch)?, workflow.usage.len());
    let files = Vec::from_iter((0..).zip(workflow.writers.iter().copied()));
    let written = Adjacency::group(tasks, &files, |(file, writer)| (writer, file), watch)?;
    // Most readers are children. The others are sought by the ranks of their writers.
    let (mut parent, mut far) = (vec![NO_NODE; tasks], Vec::new());
    for (rank, &writer) in order.iter().enumerate() {
        children.of(writer).iter().for_each(|&child| parent[child as usize] = writer);
        for &file in written.of(writer) {
            let others =
                workflow.readers.of(file).iter().filter(|&&own| parent[own as usize] != writer);
            far.extend(others.map(|&reader| (rank, file, reader)));
        }
        watch.tick(1 + children.of(writer).len())?;
    }
    let rank_of = |task: NodeId| ranks[task as usize] as usize;
    let mut later = Adjacency::default();
    order
        .iter()
        .filter(|_| !far.is_empty())
        .for_each(|&task| later.push(children.of(task).iter().map(|&own| ranks[own as usize])));
    let by_writer = Vec::from_iter(far.chunk_by(|a, b| a.0 == b.0));
    let mut reached = vec![0_u64; tasks];
    for batch in by_writer.chunks(LANES) {
        let sought = || {
            batch.iter().enumerate().flat_map(|(lane, own)| own.iter().map(move |own| (lane, own)))
        };
        let first = batch[0][0].0;
        let last = sought().map(|(_, own)| rank_of(own.2).max(own.0)).max().unwrap_or(first);
        sought().for_each(|(lane, own)| reached[own.0] |= 1 << lane);
        for rank in first..last {
            let lanes = reached[rank];
            if lanes != 0 {
                let near = later.of(rank as NodeId).iter().filter(|&&child| child as usize <= last);
                near.for_each(|&child| reached[child as usize] |= lanes);
            }
        }
        let is_stray = |&(lane, own): &(usize, &(usize, u32, NodeId))| {
            rank_of(own.2) == own.0 || reached[rank_of(own.2)] >> lane & 1 == 0
        };
        if let Some((_, &(_, file, reader))) = sought().find(is_stray) {
            return Ok(Some([file, reader]));
        }
        reached[first..=last].fill(0);
        watch.tick(4 * (last - first) + 1)?;
    }
    Ok(None)
}

/// Finds where the descendants of some tasks first meet.
pub(super) struct Meetings<'a> {
    dag: &'a Dag,
    /// For each task in the queue, the sources that lead to it, and whether a meeting does.
    reached: Vec<(u64, bool)>,
    queue: BinaryHeap<Reverse<NodeId>>,
}

impl<'a> Meetings<'a> {
    pub fn new(dag: &'a Dag) -> Self {
        Self { dag, reached: vec![(0, false); dag.order.len()], queue: BinaryHeap::new() }
    }

    /// Some of the earliest tasks that each of `tasks` leads to or is: all, if following `arcs` arcs finds them.
    ///
    /// Also drops some of `tasks` that lead to another.
    pub fn of(&mut self, tasks: &mut Vec<NodeId>, arcs: &mut usize) -> Vec<NodeId> {
        let (mut groups, mut kept) = (Vec::new(), Vec::new());
        tasks.sort_unstable_by_key(|&task| self.dag.ranks[task as usize]);
        for some in tasks.chunks(LANES) {
            let (mut earlier, mut next) = (0, 0);
            let sources = some.iter().map(std::slice::from_ref);
            groups.push(self.sweep(sources, arcs, |task, lanes| {
                if some.get(next) == Some(&task) {
                    (earlier, next) = (earlier | lanes & !(1 << next), next + 1);
                }
            }));
            kept.extend(
                some.iter().enumerate().filter(|own| earlier >> own.0 & 1 == 0).map(|own| *own.1),
            );
        }
        *tasks = kept;
        while groups.len() > 1 {
            let sweep =
                |some: &[Vec<NodeId>]| self.sweep(some.iter().map(Vec::as_slice), arcs, |_, _| ());
            groups = groups.chunks(LANES).map(sweep).collect();
        }
        groups.pop().unwrap_or_default()
    }

    /// The earliest tasks that some task of each source leads to or is.
    fn sweep<'s>(
        &mut self,
        sources: impl ExactSizeIterator<Item = &'s [NodeId]>,
        arcs: &mut usize,
        mut visit: impl FnMut(NodeId, u64),
    ) -> Vec<NodeId> {
        let (dag, all, mut meetings) = (self.dag, u64::MAX >> (LANES - sources.len()), Vec::new());
        // Those in the queue that no meeting leads to.
        let mut open = 0;
        for (lane, source) in sources.enumerate() {
            source.iter().for_each(|&task| self.reach(task, (1 << lane, false), &mut open));
        }
        while let Some(Reverse(rank)) = self.queue.pop() {
            let task = dag.order[rank as usize];
            let (lanes, is_late) = std::mem::take(&mut self.reached[task as usize]);
            open -= usize::from(!is_late);
            visit(task, lanes);
            meetings.extend((lanes == all && !is_late).then_some(task));
            let children = dag.children.of(task);
            if (open > 0 || lanes != all) && children.len() <= *arcs {
                *arcs -= children.len();
                children
                    .iter()
                    .for_each(|&child| self.reach(child, (lanes, lanes == all), &mut open));
            }
        }
        meetings
    }

    fn reach(&mut self, task: NodeId, (lanes, is_late): (u64, bool), open: &mut usize) {
        let own = &mut self.reached[task as usize];
        if own.0 == 0 {
            self.queue.push(Reverse(self.dag.ranks[task as usize]));
            *open += 1;
        }
        *open -= usize::from(is_late && !own.1);
        *own = (own.0 | lanes, own.1 | is_late);
    }
}
