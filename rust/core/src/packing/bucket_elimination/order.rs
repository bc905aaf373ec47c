//! An order of elimination by the minimum-fill heuristic, with ties broken at random.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use crate::graph::{Adjacency, NodeId};
use crate::packing::graph::Marks;
use crate::watch::{Stoppable, Watch};

/// The most vertices that a table is over.
const MOST_WIDTH: usize = 24;
const WORK_PER_ENTRY: f64 = 3.0;
/// The most entries of the tables that wait at one time. In 64 bits, they take 256 MB.
const MOST_WAITING_ENTRIES: u64 = 1 << 25;
/// The most entries of all tables. Each leaves a bit, which comes to 256 MB too.
const MOST_ENTRIES: u64 = 1 << 31;

/// Eliminating a vertex joins all its neighbours, which are its scope.
#[derive(Clone, Debug)]
pub(in crate::packing) struct Elimination {
    pub(super) order: Vec<NodeId>,
    /// The scope at each step, by the steps at which they go, in rising order.
    pub(super) scopes: Adjacency,
    /// The entries of all tables.
    pub entries: u64,
}

impl Elimination {
    /// About what it takes to fill the tables.
    pub fn work(&self) -> f64 {
        WORK_PER_ENTRY * self.entries as f64
    }

    /// Eliminates a vertex that needs the fewest new edges, again and again. Gives up beyond
    /// `most_entries`, or if the graph is too wide.
    pub fn new(
        neighbours: &Adjacency,
        most_entries: u64,
        random: &mut Rng,
        watch: &mut Watch,
    ) -> Stoppable<Option<Self>> {
        let count = neighbours.nodes();
        let mut lists: Vec<_> = (0..count as NodeId).map(|v| neighbours.of(v).to_vec()).collect();
        watch.tick(300 + 30 * count + 3 * neighbours.neighbours().len())?;
        let (mut marks, mut keys) = (Marks::new(count), vec![u64::MAX; count]);
        let (mut queue, mut changed) = (BinaryHeap::new(), Vec::from_iter(0..count as NodeId));
        let (mut order, mut scopes, mut entries) = (Vec::new(), Vec::new(), 0);
        while order.len() < count {
            for &vertex in &changed {
                let fill = fill(&lists, vertex, &mut marks, watch)?;
                let key = fill.map(|fill| fill << 32 | u64::from(random.u32(..)));
                keys[vertex as usize] = key.unwrap_or(u64::MAX);
                queue.extend(key.map(|key| Reverse((key, vertex))));
            }
            let mut popped = std::iter::from_fn(|| queue.pop());
            let Some(Reverse((_, vertex))) =
                popped.find(|Reverse((key, v))| keys[*v as usize] == *key)
            else {
                return Ok(None);
            };
            keys[vertex as usize] = u64::MAX;
            changed = std::mem::take(&mut lists[vertex as usize]);
            entries += 1 << changed.len();
            if entries > most_entries.min(MOST_ENTRIES) {
                return Ok(None);
            }
            for &near in &changed {
                let list = &mut lists[near as usize];
                list.retain(|&other| other != vertex);
                marks.clear();
                list.iter().chain([&near]).for_each(|&other| _ = marks.insert(other));
                list.extend(changed.iter().filter(|&&other| !marks.has(other)));
                watch.tick(60 + 6 * list.len())?;
            }
            order.push(vertex);
            scopes.push(changed.clone());
        }
        let mut steps = vec![0; count];
        (0..).zip(&order).for_each(|(step, &vertex)| steps[vertex as usize] = step);
        let mut by_steps = Adjacency::default();
        let (mut waiting, mut freed) = (0, vec![0; count]);
        for (step, mut scope) in scopes.into_iter().enumerate() {
            scope.iter_mut().for_each(|vertex| *vertex = steps[*vertex as usize]);
            scope.sort_unstable();
            if let Some(&next) = scope.first() {
                waiting += 1 << scope.len();
                freed[next as usize] += 1 << scope.len();
            }
            if waiting > MOST_WAITING_ENTRIES {
                return Ok(None);
            }
            waiting -= freed[step];
            watch.tick(12 + 3 * scope.len())?;
            by_steps.push(scope);
        }
        Ok(Some(Self { order, scopes: by_steps, entries }))
    }
}

/// The pairs of neighbours that are not adjacent, unless the neighbours are too many.
fn fill(
    lists: &[Vec<NodeId>],
    vertex: NodeId,
    marks: &mut Marks,
    watch: &mut Watch,
) -> Stoppable<Option<u64>> {
    let around = &lists[vertex as usize];
    if around.len() > MOST_WIDTH {
        return Ok(None);
    }
    marks.clear();
    around.iter().for_each(|&near| _ = marks.insert(near));
    let mut missing = around.len() * around.len().saturating_sub(1);
    for list in around.iter().map(|&near| &lists[near as usize]) {
        missing -= list.iter().filter(|&&far| marks.has(far)).count();
        watch.tick(6 + 3 * list.len())?;
    }
    Ok(Some(missing as u64))
}
