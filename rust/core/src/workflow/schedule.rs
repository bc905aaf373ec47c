//! Runs a workflow step by step, and list scheduling under a limit (Graham, 1966).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::{Dag, Workflow, end, start};
use crate::graph::{Adjacency, NodeId};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// So many ready tasks that do not fit may be passed over. More fill gaps, and take longer.
const PASSED_OVER: usize = 32;

/// A state, and what it holds.
#[derive(Clone, Debug)]
pub(super) struct Run<'a> {
    pub workflow: &'a Workflow<'a>,
    pub dag: &'a Dag,
    /// The files that each task reads, and the size of those that it writes.
    pub inputs: Adjacency,
    pub outputs: Vec<Value>,
    /// The parents of each task that have not ended, and the same for the readers of each file.
    pub waiting: Vec<u32>,
    to_come: Vec<u32>,
    pub held: Value,
}

impl<'a> Run<'a> {
    pub fn new(workflow: &'a Workflow, dag: &'a Dag, watch: &mut Watch) -> Stoppable<Self> {
        let (tasks, reads) = (dag.order.len(), Vec::from_iter(workflow.readers.pairs()));
        let inputs = Adjacency::group(tasks, &reads, |(file, reader)| (reader, file), watch)?;
        let (mut outputs, mut waiting) = (vec![0; tasks], vec![0; tasks]);
        workflow.files().for_each(|(size, writer, _)| outputs[writer as usize] += size);
        dag.children.neighbours().iter().for_each(|&child| waiting[child as usize] += 1);
        let to_come = workflow.files().map(|own| own.2.len() as u32).collect();
        Ok(Self { workflow, dag, inputs, outputs, waiting, to_come, held: 0 })
    }

    /// The tasks without a parent.
    pub fn sources(&self) -> Vec<NodeId> {
        (0..).zip(&self.waiting).filter(|own| *own.1 == 0).map(|own| own.0).collect()
    }

    /// What a task adds when it starts.
    pub fn need(&self, task: NodeId) -> Value {
        self.workflow.usage[task as usize] + self.outputs[task as usize]
    }

    /// What it would have added once it has ended.
    pub fn growth(&self, task: NodeId) -> Value {
        let freed = self.inputs.of(task).iter().filter(|&&file| self.to_come[file as usize] == 1);
        self.outputs[task as usize]
            - freed.map(|&file| self.workflow.sizes[file as usize]).sum::<Value>()
    }

    pub fn begin(&mut self, task: NodeId) {
        self.held += self.need(task);
    }

    /// Calls `on_ready` with each task that has waited only for this one.
    pub fn finish(&mut self, task: NodeId, mut on_ready: impl FnMut(NodeId)) {
        self.held += self.growth(task) - self.need(task);
        self.inputs.of(task).iter().for_each(|&file| self.to_come[file as usize] -= 1);
        for &child in self.dag.children.of(task) {
            self.waiting[child as usize] -= 1;
            if self.waiting[child as usize] == 0 {
                on_ready(child);
            }
        }
    }

    /// Takes back a task's beginning and its finish.
    pub fn undo(&mut self, task: NodeId) {
        self.dag.children.of(task).iter().for_each(|&child| self.waiting[child as usize] += 1);
        self.inputs.of(task).iter().for_each(|&file| self.to_come[file as usize] += 1);
        self.held -= self.growth(task);
    }

    /// The work of a pass over all tasks.
    pub fn work(&self) -> usize {
        32 * (self.waiting.len()
            + self.dag.children.neighbours().len()
            + self.inputs.neighbours().len())
    }
}

/// One that stays within a limit.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    /// The place of each event among all.
    pub places: Vec<u32>,
    pub length: Value,
}

impl Schedule {
    /// Starts the first ready task of `list` that fits. That may lead to a deadlock.
    ///
    /// If the tasks start `in_order`, and fit when they run one by one in that order, it does not.
    pub fn new(
        mut run: Run,
        list: &[NodeId],
        in_order: bool,
        durations: &[Value],
        limit: Value,
    ) -> Option<Self> {
        let mut ranks = vec![0; list.len()];
        list.iter().enumerate().for_each(|(rank, &task)| ranks[task as usize] = rank);
        let mut ready =
            BTreeSet::from_iter(run.sources().into_iter().map(|task| ranks[task as usize]));
        let (mut running, mut places) = (BinaryHeap::new(), vec![0; 2 * list.len()]);
        let (mut now, mut started) = (0, 0);
        for place in 0..places.len() as u32 {
            let may_start = |rank: &&usize| {
                (!in_order || **rank == started) && run.held + run.need(list[**rank]) <= limit
            };
            let is_due = running.peek().is_some_and(|&Reverse((time, _))| time == now);
            if !is_due && let Some(&rank) = ready.iter().take(PASSED_OVER).find(may_start) {
                let task = list[rank];
                ready.remove(&rank);
                run.begin(task);
                running.push(Reverse((now + durations[task as usize], task)));
                (places[start(task) as usize], started) = (place, started + 1);
            } else {
                let Reverse((time, task)) = running.pop()?;
                run.finish(task, |child| _ = ready.insert(ranks[child as usize]));
                (places[end(task) as usize], now) = (place, time);
            }
        }
        Some(Self { places, length: now })
    }
}
