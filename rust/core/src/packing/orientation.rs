//! Vertex packing, as a paired antichain by a modified transitive orientation (Voitishin, 1992).
//!
//! Edges are directed so that two nodes share a path only if they are adjacent. As many vertices as
//! possible get only outgoing or only incoming arcs. One that needs both stays whole if that is
//! transitive, and is otherwise split into a pair: a copy for each kind of arc.

use crate::graph::{Adjacency, Digraph, NO_NODE, NodeId};
use crate::watch::{Stoppable, Watch};

/// An acyclic digraph whose paired antichains are the packings of a graph. The vertices keep their
/// ids, and their copies follow.
#[derive(Clone, Debug)]
pub struct Orientation {
    /// One arc for each edge, without loops and repeats.
    pub arcs: Vec<[NodeId; 2]>,
    /// Each split vertex, which keeps its outgoing arcs, with the copy that takes the incoming.
    pub pairs: Vec<[NodeId; 2]>,
}

/// Arcs run from an earlier role to a later one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Source,
    Both,
    Sink,
    Unseen,
}

/// Orients the edges of `graph`, whose own directions do not count.
pub fn orient(graph: Digraph, watch: &mut Watch) -> Stoppable<Orientation> {
    let neighbours = Adjacency::undirected(graph, watch)?;
    let roles = roles(&neighbours, watch)?;

    let (mut copies, mut pairs) = (vec![NO_NODE; graph.nodes()], Vec::new());
    for vertex in (0..graph.nodes() as NodeId).filter(|&v| roles[v as usize] == Role::Both) {
        if !is_transitive(vertex, &neighbours, &roles) {
            copies[vertex as usize] = (graph.nodes() + pairs.len()) as NodeId;
            pairs.push([vertex, copies[vertex as usize]]);
        }
        watch.tick(neighbours.of(vertex).len())?;
    }
    let forward =
        neighbours.pairs().filter(|&(u, v)| (roles[u as usize], u) < (roles[v as usize], v));
    let arriving = |v: NodeId| if copies[v as usize] == NO_NODE { v } else { copies[v as usize] };
    Ok(Orientation { arcs: forward.map(|(u, v)| [u, arriving(v)]).collect(), pairs })
}

/// Colours breadth first, which leaves no vertex of a bipartite graph with both kinds of arc.
fn roles(neighbours: &Adjacency, watch: &mut Watch) -> Stoppable<Vec<Role>> {
    let (mut roles, mut queued) =
        (vec![Role::Unseen; neighbours.nodes()], vec![false; neighbours.nodes()]);
    let mut queue = std::collections::VecDeque::new();
    for root in 0..neighbours.nodes() as NodeId {
        let mut visit = |vertex: NodeId| !std::mem::replace(&mut queued[vertex as usize], true);
        queue.extend(Some(root).filter(|&root| visit(root)));
        while let Some(vertex) = queue.pop_front() {
            let around = neighbours.of(vertex);
            let is_free = |role: &Role| around.iter().all(|&other| roles[other as usize] != *role);
            roles[vertex as usize] =
                [Role::Source, Role::Sink].into_iter().find(is_free).unwrap_or(Role::Both);
            queue.extend(around.iter().filter(|&&other| visit(other)));
            watch.tick(1 + around.len())?;
        }
    }
    Ok(roles)
}

/// Whether `vertex` lies between sources and sinks only, all of which are adjacent anyway.
fn is_transitive(vertex: NodeId, neighbours: &Adjacency, roles: &[Role]) -> bool {
    let with = |role| neighbours.of(vertex).iter().filter(move |&&v| roles[v as usize] == role);
    let sinks: Vec<_> = with(Role::Sink).collect();
    with(Role::Both).next().is_none()
        && with(Role::Source)
            .all(|&u| sinks.iter().all(|v| neighbours.of(u).binary_search(v).is_ok()))
}
