//! Takes a flow between strong components apart into walks.

use super::PathCover;
use crate::graph::{Adjacency, ArcId, Condensation, Digraph, NodeId, Tours};
use crate::watch::{Stoppable, Watch};

/// The walks that `flow` consists of, with no witness yet. With `all_nodes`, each component is
/// passed at least once, and the first walk there passes all its nodes.
pub(super) fn decompose(
    graph: Digraph,
    parts: &Condensation,
    mut flow: Vec<i64>,
    all_nodes: bool,
    watch: &mut Watch,
) -> Stoppable<PathCover> {
    let count = parts.graph().nodes();
    let (mut out, mut into) = (vec![0_u32; count], vec![0_u32; count]);
    let mut carrying = Vec::with_capacity(flow.iter().filter(|&&amount| amount > 0).count());
    for ((id, &arc), amount) in (0..).zip(graph.arcs()).zip(&mut flow) {
        if parts.on_cycle(arc) {
            *amount = 0;
        } else if *amount > 0 {
            out[parts.of(arc[0]) as usize] += *amount as u32;
            into[parts.of(arc[1]) as usize] += *amount as u32;
            carrying.push(id);
        }
    }
    let starts = |(&out, &into): (&u32, &u32)| out.max(all_nodes.into()).saturating_sub(into);
    let walks: usize = out.iter().zip(&into).map(|part| starts(part) as usize).sum();
    let mut cover = PathCover {
        nodes: Vec::with_capacity(walks + flow.iter().sum::<i64>() as usize),
        ends: Vec::with_capacity(walks),
        used: flow.iter().map(|&amount| amount > 0).collect(),
        witness: Vec::new(),
    };
    let mut hops = Hops::new(graph, parts, &carrying, flow, watch)?;
    let mut crossing = match parts.has_cycles() {
        true => Some(Crossing::new(graph, parts, all_nodes, watch)?),
        false => None,
    };
    for (part, starting) in (0..).zip(out.iter().zip(&into).map(starts)) {
        for _ in 0..starting {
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

/// Leads walks through the strong components that their hops enter.
struct Crossing<'a> {
    graph: Digraph<'a>,
    tours: Tours<'a>,
    /// Whether each node still has to be passed.
    pending: Vec<bool>,
    route: Vec<ArcId>,
}

impl<'a> Crossing<'a> {
    fn new(
        graph: Digraph<'a>,
        parts: &Condensation,
        all_nodes: bool,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let tours = Tours::new(graph, parts, watch)?;
        Ok(Self { graph, tours, pending: vec![all_nodes; graph.nodes()], route: Vec::new() })
    }

    fn walk(
        &mut self,
        mut part: NodeId,
        hops: &mut Hops,
        cover: &mut PathCover,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut entered_at = None;
        loop {
            let onward = hops.take(part);
            let exit = onward.map(|hop| self.graph.arcs()[hop.arc as usize]);
            let members = self.tours.members(part);
            let is_first_visit = self.pending[members[0] as usize];
            let sights = if is_first_visit { members } else { &[] };
            let mut goals =
                sights.iter().copied().chain(exit.map(|arc| arc[0])).enumerate().peekable();
            let mut here = entered_at.or(goals.peek().map(|goal| goal.1)).unwrap_or(members[0]);
            cover.nodes.push(here);
            self.pending[here as usize] = false;
            for (at, goal) in goals {
                if at < sights.len() && !self.pending[goal as usize] {
                    continue;
                }
                self.tours.route(here, goal, &mut self.route);
                watch.tick(self.route.len())?;
                for arc in self.route.drain(..) {
                    here = self.graph.arcs()[arc as usize][1];
                    cover.used[arc as usize] = true;
                    cover.nodes.push(here);
                    self.pending[here as usize] = false;
                }
            }
            let (Some(hop), Some([_, head])) = (onward, exit) else { return Ok(()) };
            (part, entered_at) = (hop.to, Some(head));
        }
    }
}
