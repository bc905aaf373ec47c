//! What the closures leave to the integer engine: the events that are still open, with those merged that go together.
//!
//! By the flow that proves the bound, a state falls short of that by the excess of each event that it lacks, the
//! deficit of each that it has, and the flow on each arc that it cuts. No better state pays more than the gap.
//! Also, some peak has started every task that it can, and has ended only those that a started task follows.

use std::borrow::Cow;

use super::bracket::Bracket;
use super::relaxation::Relaxation;
use super::{end, start};
use crate::flow::Solution;
use crate::graph::{Adjacency, Components, Digraph, Direction, NodeId};
use crate::linear::{self, FREE, Model, Row};
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// A closure of classes of events, in which a release also follows from the ends of all its readers.
#[derive(Debug, Default)]
pub(super) struct Kernel {
    /// The class of each task's two events. Class 0 never happens, and class 1 always does.
    pub classes: Vec<NodeId>,
    /// Of each class.
    weights: Vec<Value>,
    /// From a class to one that needs it.
    arcs: Vec<[NodeId; 2]>,
    /// For each shared file that is open, the class of its release and then those of its readers' ends.
    releases: Adjacency,
    /// The classes of a state that is as good as the bracket's.
    start: Vec<bool>,
}

impl Kernel {
    pub fn new(
        tasks: Digraph,
        relaxation: &Relaxation,
        mut excess: Vec<Value>,
        closure: Solution,
        bracket: &Bracket,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let (gap, events) = (closure.value - bracket.value, relaxation.weights.len() as NodeId);
        let flow: Vec<Value> = closure.flow.per_arc(relaxation.graph(), watch)?;
        let (never, always, mut arcs) = (events, events + 1, relaxation.arcs.clone());
        for (&[tail, head], &amount) in relaxation.arcs.iter().zip(&flow) {
            excess[tail as usize] += amount;
            excess[head as usize] -= amount;
            arcs.extend((amount > gap).then_some([head, tail]));
        }
        for (event, &own) in (0..).zip(&excess) {
            arcs.extend([[always, event], [event, never]]);
            arcs.extend((own > gap).then_some([event, always]));
            arcs.extend((-own > gap).then_some([never, event]));
        }
        let mut degrees = vec![0_u32; 2 * tasks.nodes()];
        let sides = |&[tail, head]: &[NodeId; 2]| [end(tail), start(head)];
        tasks.arcs().iter().flat_map(sides).for_each(|event| degrees[event as usize] += 1);
        let lone = tasks
            .arcs()
            .iter()
            .map(sides)
            .filter(|own| own.iter().any(|&at| degrees[at as usize] == 1));
        arcs.extend(lone.map(|[tail, head]| [head, tail]));
        for event in (0..).zip(&degrees).filter(|own| *own.1 == 0).map(|own| own.0) {
            arcs.push(if event == start(event / 2) { [event, always] } else { [never, event] });
        }

        let graph = Digraph::derived(events as usize + 2, &arcs);
        let parts = Components::new(&Adjacency::new(graph, Direction::Forward, watch)?, watch)?.of;
        let (mut numbers, mut count) = (vec![NodeId::MAX; parts.len()], 0);
        for event in [never, always].into_iter().chain(0..events) {
            let number = &mut numbers[parts[event as usize] as usize];
            if *number == NodeId::MAX {
                (*number, count) = (count, count + 1);
            }
        }
        let class = |event: usize| numbers[parts[event] as usize];

        let mut kernel = Self {
            weights: vec![0; count as usize],
            start: vec![false; count as usize],
            ..Self::default()
        };
        let state = settled(tasks, relaxation, &bracket.state);
        for (event, weight) in relaxation.above(std::iter::repeat(0)).into_iter().enumerate() {
            kernel.weights[class(event) as usize] += weight;
            kernel.start[class(event) as usize] = state[event];
        }
        kernel.start[1] = true;
        let between = relaxation.arcs.iter().map(|arc| arc.map(|event| class(event as usize)));
        kernel.arcs.extend(between.filter(|&[tail, head]| tail != head && tail != 1 && head != 0));
        kernel.arcs.sort_unstable();
        kernel.arcs.dedup();
        for (_, release, readers) in relaxation.files() {
            let mut ends = Vec::from_iter(
                readers.iter().map(|&own| class(end(own) as usize)).filter(|&own| own != 1),
            );
            ends.sort_unstable();
            ends.dedup();
            if class(release) != 1 && !ends.contains(&0) && !ends.contains(&class(release)) {
                kernel.releases.push([class(release)].into_iter().chain(ends));
            }
        }
        kernel.classes.extend((0..2 * tasks.nodes()).map(class));
        Ok(kernel)
    }

    pub fn solve(&self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let (count, signs) = (self.weights.len(), [-1, 1]);
        let need = |arc| Row {
            columns: Cow::Borrowed(arc),
            coefficients: signs[..].into(),
            bounds: [FREE[0], 0],
        };
        let mut rows = Vec::from_iter(self.arcs.iter().map(|arc| need(&arc[..])));
        for classes in (0..self.releases.nodes() as NodeId).map(|file| self.releases.of(file)) {
            let terms = classes
                .iter()
                .enumerate()
                .map(|(at, &own)| (own as usize, if at == 0 { -1 } else { 1 }));
            rows.push(Row::of(terms, [FREE[0], classes.len() as Value - 2]));
        }
        let (values, fineness) = (&self.weights[..], &vec![None; count][..]);
        let mut model = Model { rows: &rows, values, fineness, bounds: vec![[0, 1]; count] };
        model.restrict(&[0], &[(1, [1, 1])]);
        let start = Vec::from_iter(self.start.iter().map(|&own| Value::from(own)));
        debug_assert!(model.admits(&start));
        model.offer(&start, 1, &mut controller.reporter());
        linear::solve(model, controller, watch).map(|_| ())
    }
}

/// A state with all tasks started that can be, none ended without need, and its releases.
fn settled(tasks: Digraph, relaxation: &Relaxation, state: &[bool]) -> Vec<bool> {
    let mut settled = [true, false].repeat(tasks.nodes());
    for &[tail, head] in tasks.arcs() {
        settled[start(head) as usize] &= state[end(tail) as usize];
    }
    for &[tail, head] in tasks.arcs() {
        settled[end(tail) as usize] |= settled[start(head) as usize];
    }
    for (_, _, readers) in relaxation.files() {
        settled.push(readers.iter().all(|&own| settled[end(own) as usize]));
    }
    settled
}
