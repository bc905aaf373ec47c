//! The closures that bound a peak from above and from below.
//!
//! A file with several last readers is *shared*, and gets an event of its own: its *release*, which comes before
//! the start of whatever follows all those readers. The file is held no longer than until then, and no more often
//! than it has readers to come. Any split of its size between those two counts gives an upper bound. Holding
//! it until just one of its readers ends gives a lower bound.

use super::descendants::Meetings;
use super::{Dag, Workflow, end, start};
use crate::flow::{Prefer, Solution, max_closure};
use crate::graph::{Adjacency, Digraph, NodeId};
use crate::number::{MAX_NARROW_TOTAL, Units};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The searches for releases follow so many arcs in all, and so many more for each reader. More find later
/// releases, which tighten the bound.
const ARCS: usize = 20_000_000;
const ARCS_PER_READER: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shared {
    pub size: Value,
    pub writer: NodeId,
    /// Whether some task is known to follow all its readers.
    pub is_released: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Relaxation {
    /// From an event to one that needs it. The releases come after the tasks' events.
    pub arcs: Vec<[NodeId; 2]>,
    /// What each event adds, without the shared files.
    pub weights: Vec<Value>,
    pub shared: Vec<Shared>,
    /// The last readers of each of those, in topological order.
    pub readers: Adjacency,
}

impl Relaxation {
    /// For the tasks in `graph`, which may have more arcs than the workflow.
    pub fn new(workflow: &Workflow, graph: Digraph, watch: &mut Watch) -> Stoppable<Self> {
        let (dag, tasks) = (Dag::new(graph, watch)?, graph.nodes() as NodeId);
        let mut arcs = Vec::from_iter((0..tasks).map(|task| [start(task), end(task)]));
        arcs.extend(graph.arcs().iter().map(|&[tail, head]| [end(tail), start(head)]));
        let mut weights = Vec::from_iter(workflow.usage.iter().flat_map(|&own| [own, -own]));
        let mut several = Vec::new();
        for (size, writer, readers) in workflow.files().filter(|own| own.0 > 0) {
            if readers.len() > 1 {
                several.push((writer, readers, size));
            } else {
                weights[start(writer) as usize] += size;
                readers.iter().for_each(|&reader| weights[end(reader) as usize] -= size);
            }
        }
        several.sort_unstable();

        let (mut shared, mut readers, mut meetings) =
            (Vec::new(), Adjacency::default(), Meetings::new(&dag));
        let mut last = Vec::new();
        for alike in several.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (writer, size) = (alike[0].0, alike.iter().map(|own| own.2).sum());
            alike[0].1.clone_into(&mut last);
            let allowed = ARCS / several.len() + ARCS_PER_READER * last.len();
            let mut left = allowed;
            let followers = meetings.of(&mut last, &mut left);
            watch.tick(8 * (alike[0].1.len() + allowed - left))?;
            if let Some(&reader) = followers.iter().take(1).find(|own| last.contains(own)) {
                weights[start(writer) as usize] += size;
                weights[end(reader) as usize] -= size;
                continue;
            }
            arcs.extend(followers.iter().map(|&task| [weights.len() as NodeId, start(task)]));
            weights.push(0);
            shared.push(Shared { size, writer, is_released: !followers.is_empty() });
            readers.push(last.iter().copied());
        }
        Ok(Self { arcs, weights, shared, readers })
    }

    pub fn graph(&self) -> Digraph<'_> {
        Digraph::derived(self.weights.len(), &self.arcs)
    }

    /// Each shared file with its release and its readers.
    pub fn files(&self) -> impl Iterator<Item = (Shared, usize, &[NodeId])> {
        let first = self.weights.len() - self.shared.len();
        self.shared
            .iter()
            .enumerate()
            .map(move |(at, &own)| (own, first + at, self.readers.of(at as NodeId)))
    }

    /// The weights of an upper bound, in which so much of each shared file counts for each reader.
    pub fn above(&self, per_reader: impl Iterator<Item = Value>) -> Vec<Value> {
        let mut weights = self.weights.clone();
        for ((file, release, readers), share) in self.files().zip(per_reader) {
            weights[start(file.writer) as usize] +=
                file.size + share * (readers.len() as Value - 1);
            weights[release] = share - file.size;
            readers
                .iter()
                .filter(|_| share > 0)
                .for_each(|&own| weights[end(own) as usize] -= share);
        }
        weights
    }

    /// The weights of a lower bound, in which each shared file is held until the reader that `last` picks ends.
    pub fn below(&self, mut last: impl FnMut(&[NodeId]) -> NodeId) -> Vec<Value> {
        let mut weights = self.weights.clone();
        for (file, _, readers) in self.files() {
            weights[start(file.writer) as usize] += file.size;
            weights[end(last(readers)) as usize] -= file.size;
        }
        weights
    }

    /// The smallest of the best. It is an error if that was stopped.
    pub fn closure(&self, weights: &[Value], watch: &mut Watch) -> Stoppable<Solution> {
        let is_narrow = weights.iter().all(|own| own.unsigned_abs() <= MAX_NARROW_TOTAL);
        let narrow = || Units::Narrow(weights.iter().map(|&own| own as i64).collect());
        let units = if is_narrow { narrow() } else { Units::Wide(weights.into()) };
        let solution = max_closure(self.graph(), &units, &[], Prefer::Smallest, watch)?;
        solution.stop.map_or(Ok(solution), Err)
    }
}
