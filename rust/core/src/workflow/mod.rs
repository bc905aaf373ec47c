//! The most that a workflow holds at once, under any schedule; and arcs that keep that below a limit.
//!
//! A state says of each task whether it has started and whether it has ended. Those events form a closure, and
//! what is held is a sum over them, but for a file with several readers of which none follows all others: it is
//! held until the last of them ends. That makes the problem hard (Bathie, Marchal, Robert and Thibault, 2021).

mod bracket;
mod cap;
mod descendants;
mod kernel;
mod relaxation;
mod schedule;
mod sequence;

pub use cap::{Cap, Verdict, cap};
pub use descendants::first_stray_reader;

use bracket::Bracket;

use crate::graph::{Adjacency, Digraph, Direction, NodeId, Order};
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// Tasks and files. No number is negative.
#[derive(Debug)]
pub struct Workflow<'a> {
    /// It has no cycle.
    pub graph: Digraph<'a>,
    /// What each task holds while it runs.
    pub usage: Vec<Value>,
    /// Of each file.
    pub sizes: Vec<Value>,
    /// The same.
    pub writers: &'a [NodeId],
    /// Those of each file are distinct, and follow its writer.
    pub readers: Adjacency,
}

/// The event that a task has started.
fn start(task: NodeId) -> NodeId {
    2 * task
}

/// The event that it has ended.
fn end(task: NodeId) -> NodeId {
    2 * task + 1
}

impl Workflow<'_> {
    /// Each with its size, its writer and its readers.
    fn files(&self) -> impl Iterator<Item = (Value, NodeId, &[NodeId])> {
        let each = (0..).zip(self.sizes.iter().zip(self.writers));
        each.map(|(file, (&size, &writer))| (size, writer, self.readers.of(file)))
    }

    /// What is held once the events of `state` have happened.
    pub fn held(&self, state: &[bool]) -> Value {
        let has = |event: NodeId| state[event as usize];
        let running = (0..).zip(&self.usage).filter(|own| has(start(own.0)) && !has(end(own.0)));
        let is_needed =
            |readers: &[NodeId]| readers.is_empty() || readers.iter().any(|&own| !has(end(own)));
        let files =
            self.files().filter(|&(_, writer, readers)| has(start(writer)) && is_needed(readers));
        running.map(|own| own.1).sum::<Value>() + files.map(|own| own.0).sum::<Value>()
    }
}

/// Searches for the peak of the tasks in `graph`. With a `limit`, it ends as soon as closures show on which side of
/// that the peak is.
///
/// The items of a solution are classes of events. It sets the `classes` of each task's start and end, in turn.
pub fn peak(
    workflow: &Workflow,
    graph: Digraph,
    limit: Option<Value>,
    classes: &mut Vec<NodeId>,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut bracket = Bracket::new(workflow);
    let kernel = bracket.narrow(workflow, graph, limit, watch);
    controller.bound_rest(bracket.bound);
    if let Ok(Some(mut kernel)) = kernel {
        *classes = std::mem::take(&mut kernel.classes);
        return kernel.solve(controller, watch);
    }
    *classes = bracket.state.iter().map(|&own| own.into()).collect();
    controller.reporter().offer(bracket.value, || vec![1]);
    kernel.map(|_| ())
}

/// The arcs among the tasks, as lists.
#[derive(Debug)]
struct Dag {
    children: Adjacency,
    /// A topological order, and each task's place in it.
    order: Vec<NodeId>,
    ranks: Vec<NodeId>,
}

impl Dag {
    fn new(graph: Digraph, watch: &mut Watch) -> Stoppable<Self> {
        let order = Order::new(graph, Direction::Backward, watch)?;
        debug_assert!(order.acyclic);
        let children = Adjacency::new(graph, Direction::Forward, watch)?;
        Ok(Self { children, ranks: order.ranks(watch)?, order: order.nodes })
    }

    /// For each task, the longest path up to its end, and the longest from its start on.
    fn paths(&self, durations: &[Value]) -> [Vec<Value>; 2] {
        let [mut heads, mut tails] = [durations.to_vec(), durations.to_vec()];
        for &task in &self.order {
            for child in self.children.of(task).iter().map(|&own| own as usize) {
                heads[child] = heads[child].max(heads[task as usize] + durations[child]);
            }
        }
        for &task in self.order.iter().rev() {
            let later = self.children.of(task).iter().map(|&own| tails[own as usize]);
            tails[task as usize] += later.max().unwrap_or(0);
        }
        [heads, tails]
    }

    /// The critical path.
    fn length(&self, durations: &[Value]) -> Value {
        self.paths(durations)[0].iter().copied().max().unwrap_or(0)
    }
}
