//! Takes a flow between strong components apart into walks.

use super::{Cover, PathCover};
use crate::graph::{
    Adjacency, ArcId, Condensation, Digraph, NO_NODE, NodeId, Postman, Routes, breadth_first,
};
use crate::watch::{Stoppable, Watch, make_room};

/// The walks that `flow` consists of, with no witness yet. The first to enter a component passes all
/// that is `asked` for in there, and a component without flow that has any such gets a walk.
pub(super) fn decompose(
    graph: Digraph,
    parts: &Condensation,
    mut flow: Vec<i64>,
    asked: Cover,
    approach: Option<Approach>,
    watch: &mut Watch,
) -> Stoppable<PathCover> {
    let count = parts.graph().nodes();
    let (mut out, mut into) = (vec![0_u32; count], vec![0_u32; count]);
    let mut is_due = vec![matches!(asked, Cover::Nodes | Cover::NodesOnce); count];
    let mut carrying = Vec::with_capacity(flow.iter().filter(|&&amount| amount > 0).count());
    for ((id, &arc), amount) in (0..).zip(graph.arcs()).zip(&mut flow) {
        if parts.on_cycle(arc) {
            *amount = 0;
            is_due[parts.of(arc[0]) as usize] |= asked == Cover::Arcs;
        } else if *amount > 0 {
            out[parts.of(arc[0]) as usize] += *amount as u32;
            into[parts.of(arc[1]) as usize] += *amount as u32;
            carrying.push(id);
        }
    }
    let starts = |part: usize| out[part].max(is_due[part].into()).saturating_sub(into[part]);
    let walks: usize = (0..count).map(|part| starts(part) as usize).sum();
    let mut cover = PathCover {
        nodes: Vec::new(),
        ends: Vec::with_capacity(walks),
        used: flow.iter().map(|&amount| amount > 0).collect(),
        witness: Vec::new(),
    };
    make_room(&mut cover.nodes, walks + flow.iter().sum::<i64>() as usize)?;
    let mut hops = Hops::new(graph, parts, &carrying, flow, watch)?;
    let mut crossing = match parts.has_cycles() || approach.is_some() {
        true => Some(Crossing::new(graph, parts, asked, approach, watch)?),
        false => None,
    };
    for part in 0..count as NodeId {
        for _ in 0..starts(part as usize) {
            let start = cover.nodes.len();
            match &mut crossing {
                Some(crossing) => crossing.walk(part, &mut hops, &mut cover, watch)?,
                None => cover
                    .nodes
                    .extend(std::iter::successors(Some(part), |&v| Some(hops.take(v)?.to))),
            }
            cover.ends.push(cover.nodes.len());
            watch.tick(cover.nodes.len() - start)?;
        }
    }
    Ok(cover)
}

/// An arc with flow.
#[derive(Clone, Copy)]
struct Hop {
    arc: ArcId,
    /// The component of its head.
    to: NodeId,
    left: u32,
}

/// The flow that no walk has used yet.
struct Hops {
    /// Grouped by the component that they leave.
    hops: Vec<Hop>,
    /// Each component's hops that have flow left.
    open: Vec<[u32; 2]>,
}

impl Hops {
    fn new(
        graph: Digraph,
        parts: &Condensation,
        carrying: &[ArcId],
        flow: Vec<i64>,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let end = |arc: ArcId, end: usize| parts.of(graph.arcs()[arc as usize][end]);
        let leaving = Adjacency::group(parts.graph().nodes(), carrying, |a| (end(a, 0), a), watch)?;
        let hop = |&arc: &ArcId| Hop { arc, to: end(arc, 1), left: flow[arc as usize] as u32 };
        Ok(Self {
            hops: leaving.neighbours().iter().map(hop).collect(),
            open: leaving.starts().windows(2).map(|range| [range[0], range[1]]).collect(),
        })
    }

    /// Uses up a unit of the flow that leaves `part`.
    #[inline]
    fn take(&mut self, part: NodeId) -> Option<Hop> {
        let [first, end] = &mut self.open[part as usize];
        (*first < *end).then(|| {
            let hop = &mut self.hops[*first as usize];
            hop.left -= 1;
            *first += u32::from(hop.left == 0);
            *hop
        })
    }
}

/// The shortest ways from the node at which all walks start.
pub(super) struct Approach {
    source: NodeId,
    /// The last arc of the way to each node, and the nearest node of each component.
    found_by: Vec<ArcId>,
    nearest: Vec<NodeId>,
}

impl Approach {
    pub fn new(
        graph: Digraph,
        parts: &Condensation,
        source: NodeId,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let arcs: Vec<_> = (0..graph.arcs().len() as ArcId).collect();
        let (order, found_by) = breadth_first(graph, &arcs, &[source], 0, watch)?;
        let mut nearest = vec![NO_NODE; parts.graph().nodes()];
        order.iter().rev().for_each(|&node| nearest[parts.of(node) as usize] = node);
        Ok(Self { source, found_by, nearest })
    }

    /// Whether there is a way to each node.
    pub fn reached(&self) -> Vec<bool> {
        let mut reached: Vec<_> = self.found_by.iter().map(|&arc| arc != ArcId::MAX).collect();
        reached[self.source as usize] = true;
        reached
    }

    /// Sets `route` to the arcs of the way to a component.
    fn lead(&self, graph: Digraph, part: NodeId, route: &mut Vec<ArcId>) {
        let last =
            |node: NodeId| Some(self.found_by[node as usize]).filter(|&arc| arc != ArcId::MAX);
        let before = |&arc: &ArcId| last(graph.arcs()[arc as usize][0]);
        route.extend(std::iter::successors(last(self.nearest[part as usize]), before));
        route.reverse();
    }
}

/// Leads walks through the strong components that their hops enter.
struct Crossing<'a> {
    graph: Digraph<'a>,
    approach: Option<Approach>,
    routes: Routes<'a>,
    /// For a cover of all arcs.
    postman: Option<Postman>,
    /// Whether no walk has entered each component yet, and whether each node still has to be passed.
    is_new: Vec<bool>,
    pending: Vec<bool>,
    route: Vec<ArcId>,
}

impl<'a> Crossing<'a> {
    fn new(
        graph: Digraph<'a>,
        parts: &Condensation,
        asked: Cover,
        approach: Option<Approach>,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        Ok(Self {
            graph,
            approach,
            routes: Routes::new(graph, parts, watch)?,
            postman: (asked == Cover::Arcs).then(|| Postman::new(graph)),
            is_new: vec![asked != Cover::AcyclicArcs; parts.graph().nodes()],
            pending: vec![asked == Cover::Nodes; graph.nodes()],
            route: Vec::new(),
        })
    }

    fn walk(
        &mut self,
        mut part: NodeId,
        hops: &mut Hops,
        cover: &mut PathCover,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut here = None;
        if let Some(approach) = &self.approach {
            approach.lead(self.graph, part, &mut self.route);
            here = Some(self.start(approach.source, cover)?);
        }
        loop {
            let onward = hops.take(part);
            let exit = onward.map(|hop| self.graph.arcs()[hop.arc as usize][0]);
            let end = self.cross(part, [here, exit], cover, watch)?;
            let (Some(hop), Some(exit)) = (onward, exit) else { return Ok(()) };
            self.routes.between([end, exit], &mut self.route, watch)?;
            self.route.push(hop.arc);
            (part, here) = (hop.to, Some(self.follow(cover)?));
        }
    }

    /// Passes what is due in a component, and returns where that ends. A walk without an entry starts here.
    fn cross(
        &mut self,
        part: NodeId,
        [entry, exit]: [Option<NodeId>; 2],
        cover: &mut PathCover,
        watch: &mut Watch,
    ) -> Stoppable<NodeId> {
        let is_new = std::mem::take(&mut self.is_new[part as usize]);
        let members = self.routes.members(part);
        let (first, count) = (members[0], if is_new { members.len() } else { 0 });
        let start = match &mut self.postman {
            Some(postman) if is_new => {
                postman.walk(&mut self.routes, part, [entry, exit], &mut self.route, watch)?
            }
            _ => exit.filter(|_| !is_new).unwrap_or(first),
        };
        let mut here =
            if entry.is_some() { self.follow(cover)? } else { self.start(start, cover)? };
        for at in 0..count {
            let goal = self.routes.members(part)[at];
            while self.pending[goal as usize] {
                let is_goal = |node: NodeId| self.pending[node as usize];
                self.routes.to_nearest([here, goal], is_goal, &mut self.route, watch)?;
                here = self.follow(cover)?;
            }
        }
        Ok(here)
    }

    /// Starts a walk with the route so far, and returns where that ends.
    fn start(&mut self, node: NodeId, cover: &mut PathCover) -> Stoppable<NodeId> {
        make_room(&mut cover.nodes, 1)?;
        cover.nodes.push(node);
        self.pending[node as usize] = false;
        self.follow(cover)
    }

    /// Goes on along the route, and returns where that ends.
    fn follow(&mut self, cover: &mut PathCover) -> Stoppable<NodeId> {
        make_room(&mut cover.nodes, self.route.len())?;
        for arc in self.route.drain(..) {
            let head = self.graph.arcs()[arc as usize][1];
            (cover.used[arc as usize], self.pending[head as usize]) = (true, false);
            cover.nodes.push(head);
        }
        Ok(cover.nodes[cover.nodes.len() - 1])
    }
}
