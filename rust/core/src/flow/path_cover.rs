//! The fewest paths through all nodes, or through all arcs that lie on no cycle.
//!
//! Paths that may share nodes are the units of a least flow: the dual of a largest antichain for
//! nodes, and of a largest front for arcs. Disjoint paths are a matching of heads to tails. The
//! closure kernel leaves each of these as its proof, and no transitive closure is needed.

use super::closure;
use super::fixed::Fixed;
use super::{AntichainMethod, Method, Prefer, Solution, antichain, front};
use crate::graph::{Adjacency, ArcId, Condensation, Digraph, NodeId, Tours};
use crate::watch::{Stoppable, Watch};

/// What the paths must pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cover {
    /// Every node.
    Nodes,
    /// Every node exactly once. The digraph must be acyclic.
    NodesOnce,
    /// Every arc that lies on no cycle.
    Arcs,
}

/// A least cover. Where there are cycles, its paths are walks.
#[derive(Clone, Debug, Default)]
pub struct PathCover {
    /// The nodes of all paths, end to end.
    pub nodes: Vec<NodeId>,
    /// Where in `nodes` each path ends.
    pub ends: Vec<usize>,
    /// Whether a path uses each arc.
    pub used: Vec<bool>,
    /// Nodes that show that no fewer paths will do. For [`Cover::Nodes`] they are an antichain, and
    /// for [`Cover::Arcs`] the source side of a front, as large as the cover. For
    /// [`Cover::NodesOnce`] they outnumber their predecessors by that much.
    pub witness: Vec<bool>,
}

/// Finds a least cover.
pub fn min_path_cover(graph: Digraph, cover: Cover, watch: &mut Watch) -> Stoppable<PathCover> {
    let parts = Condensation::new(graph, watch)?;
    let (method, prefer, free) = (Method::Pseudoflow, Prefer::Smallest, Fixed::default());
    let (witness, flow) = match cover {
        Cover::Nodes => {
            let method = AntichainMethod::Pseudoflow;
            finished(
                antichain::solve(graph, &parts, |_| 1_i64, method, prefer, watch)?,
                graph,
                watch,
            )?
        }
        Cover::Arcs => {
            let balances = front::balances::<i64, i64>(graph, &vec![1; graph.arcs().len()], watch)?;
            let side = closure::solve(graph, balances, &free, method, prefer, watch)?;
            let (side, mut flow) = finished(side, graph, watch)?;
            flow.iter_mut().for_each(|flow| *flow += 1);
            (side, flow)
        }
        Cover::NodesOnce => {
            assert!(!parts.has_cycles(), "disjoint paths need an acyclic digraph");
            let count = graph.nodes();
            let arcs: Vec<_> =
                graph.arcs().iter().map(|&[u, v]| [u, count as NodeId + v]).collect();
            let matching = Digraph::derived(2 * count, &arcs);
            let weights = [vec![-1_i64; count], vec![1; count]].concat();
            let unmatched = closure::solve(matching, weights, &free, method, prefer, watch)?;
            let (mut halves, mut flow) = finished(unmatched, matching, watch)?;
            // Heads that found no free tail may have left their unit with a taken one.
            let mut taken = vec![false; count];
            for (arc, flow) in arcs.iter().zip(&mut flow).filter(|(_, flow)| **flow > 0) {
                *flow -= i64::from(std::mem::replace(&mut taken[arc[0] as usize], true));
            }
            (halves.split_off(count), flow)
        }
    };
    let paths = Walker::new(graph, &parts, flow, cover != Cover::Arcs, watch)?.walk_all(watch)?;
    Ok(PathCover { witness, ..paths })
}

fn finished(
    solution: Solution,
    graph: Digraph,
    watch: &mut Watch,
) -> Stoppable<(Vec<bool>, Vec<i64>)> {
    solution.stop.map_or(Ok(()), Err)?;
    Ok((solution.members, solution.flow.per_arc(graph, watch)?))
}

/// Takes a flow between strong components apart into walks.
struct Walker<'a> {
    graph: Digraph<'a>,
    parts: &'a Condensation<'a>,
    tours: Option<Tours<'a>>,
    /// The arcs that leave each component with flow, what is left of it, and the first to have any.
    leaving: Adjacency,
    flow: Vec<i64>,
    cursor: Vec<u32>,
    /// The number of walks that start in each component.
    starts: Vec<i64>,
    /// Whether each node still has to be passed; kept only where there are cycles.
    pending: Vec<bool>,
    cover: PathCover,
}

impl<'a> Walker<'a> {
    fn new(
        graph: Digraph<'a>,
        parts: &'a Condensation,
        flow: Vec<i64>,
        all_nodes: bool,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let count = parts.graph().nodes();
        let (mut out, mut into, mut carrying) = (vec![0; count], vec![0; count], Vec::new());
        for ((id, &arc), &amount) in (0..).zip(graph.arcs()).zip(&flow) {
            if amount > 0 && !parts.on_cycle(arc) {
                out[parts.of(arc[0]) as usize] += amount;
                into[parts.of(arc[1]) as usize] += amount;
                carrying.push(id);
            }
        }
        let by_tail = |arc: ArcId| (parts.of(graph.arcs()[arc as usize][0]), arc);
        let leaving = Adjacency::group(count, &carrying, by_tail, watch)?;
        let lacking = |(&out, &into): (&i64, &i64)| (out.max(all_nodes.into()) - into).max(0);
        Ok(Self {
            tours: parts.has_cycles().then(|| Tours::new(graph, parts, watch)).transpose()?,
            cursor: leaving.starts().to_vec(),
            starts: out.iter().zip(&into).map(lacking).collect(),
            pending: vec![all_nodes; if parts.has_cycles() { graph.nodes() } else { 0 }],
            cover: PathCover { used: vec![false; graph.arcs().len()], ..PathCover::default() },
            graph,
            parts,
            leaving,
            flow,
        })
    }

    fn walk_all(mut self, watch: &mut Watch) -> Stoppable<PathCover> {
        let tours = self.tours.take();
        for part in 0..self.starts.len() as NodeId {
            for _ in 0..self.starts[part as usize] {
                self.walk_from(part, tours.as_ref(), watch)?;
                self.cover.ends.push(self.cover.nodes.len());
            }
        }
        Ok(self.cover)
    }

    fn walk_from(
        &mut self,
        mut part: NodeId,
        tours: Option<&Tours>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut onward = self.take_arc(part);
        let first = match tours.map(|tours| tours.members(part)[0]) {
            Some(root) if self.pending[root as usize] => root,
            root => onward.map_or(root.unwrap_or(part), |arc| self.graph.arcs()[arc as usize][0]),
        };
        self.cover.nodes.push(first);
        let mut toured = Vec::new();
        loop {
            if let Some(tours) = tours {
                self.cross(tours, part, onward, &mut toured, watch)?;
            }
            let Some(arc) = onward else { return Ok(()) };
            part = self.parts.of(self.follow(arc));
            onward = self.take_arc(part);
            watch.tick(1)?;
        }
    }

    /// Goes to the tail of `onward`, by way of all the nodes of `part` if no walk has been there.
    fn cross(
        &mut self,
        tours: &Tours,
        part: NodeId,
        onward: Option<ArcId>,
        route: &mut Vec<ArcId>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut go_to = |walker: &mut Self, goal: NodeId| {
            let here = walker.cover.nodes[walker.cover.nodes.len() - 1];
            walker.pending[here as usize] = false;
            tours.route(here, goal, route);
            watch.tick(1 + route.len())?;
            for arc in route.drain(..) {
                let reached = walker.follow(arc);
                walker.pending[reached as usize] = false;
            }
            Ok(())
        };
        let members = tours.members(part);
        if self.pending[members[0] as usize] {
            for &node in members {
                if self.pending[node as usize] {
                    go_to(self, node)?;
                }
            }
        }
        onward.map_or(Ok(()), |arc| go_to(self, self.graph.arcs()[arc as usize][0]))
    }

    /// Uses up a unit of the flow that leaves `part`, and returns its arc.
    #[inline]
    fn take_arc(&mut self, part: NodeId) -> Option<ArcId> {
        let cursor = &mut self.cursor[part as usize];
        (*cursor < self.leaving.starts()[part as usize + 1]).then(|| {
            let arc = self.leaving.neighbours()[*cursor as usize];
            self.flow[arc as usize] -= 1;
            *cursor += u32::from(self.flow[arc as usize] == 0);
            arc
        })
    }

    #[inline]
    fn follow(&mut self, arc: ArcId) -> NodeId {
        let head = self.graph.arcs()[arc as usize][1];
        self.cover.used[arc as usize] = true;
        self.cover.nodes.push(head);
        head
    }
}
