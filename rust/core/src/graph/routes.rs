//! Short walks inside strong components: to the nearest goal, and along every arc.
//!
//! Breadth-first searches find them, for as long as their work stays in proportion to the graph and to
//! the walks. Beyond that, [`Tours`] gives longer routes at no search.

use super::{Adjacency, ArcId, Condensation, Digraph, NodeId, Tours};
use crate::watch::{Stoppable, Watch, make_room};

/// The arcs that the searches may look at in any case, and for each arc of the graph or of a walk.
/// More gives shorter walks on large graphs, and takes longer.
const FREE_CREDIT: i64 = 1 << 24;
const CREDIT_PER_ARC: i64 = 32;

/// Finds walks within the components of a digraph.
#[derive(Debug)]
pub struct Routes<'a> {
    arcs: &'a [[NodeId; 2]],
    /// The arcs on cycles, by their tails.
    leaving: Adjacency,
    tours: Tours<'a>,
    /// For each node, how many of its first arcs are known to lead to no goal.
    passed: Vec<u32>,
    /// The arc by which the current search has found each node.
    found_by: Vec<Option<ArcId>>,
    queue: Vec<NodeId>,
    credit: i64,
}

impl<'a> Routes<'a> {
    /// Prepares every component.
    pub fn new(graph: Digraph<'a>, parts: &Condensation, watch: &mut Watch) -> Stoppable<Self> {
        let (arcs, nodes) = (graph.arcs(), graph.nodes());
        let inner: Vec<_> =
            (0..arcs.len() as ArcId).filter(|&arc| parts.on_cycle(arcs[arc as usize])).collect();
        Ok(Self {
            arcs,
            leaving: Adjacency::group(nodes, &inner, |arc| (arcs[arc as usize][0], arc), watch)?,
            tours: Tours::new(graph, parts, &inner, watch)?,
            passed: vec![0; nodes],
            found_by: vec![None; nodes],
            queue: Vec::new(),
            credit: FREE_CREDIT + CREDIT_PER_ARC * inner.len() as i64,
        })
    }

    /// The nodes of a component.
    pub fn members(&self, component: NodeId) -> &[NodeId] {
        self.tours.members(component)
    }

    /// Appends the arcs of a walk between two nodes of one component.
    pub fn between(
        &mut self,
        [from, to]: [NodeId; 2],
        walk: &mut Vec<ArcId>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if from == to {
            return Ok(());
        }
        let last = |routes: &mut Self, node| routes.found_by[to as usize].filter(|_| node == to);
        self.search([from, to], last, walk, watch)
    }

    /// Appends the arcs of a walk to the nearest goal, or else to the goal `to`. A node that is no goal
    /// must never become one, and `from` is none.
    pub fn to_nearest(
        &mut self,
        [from, to]: [NodeId; 2],
        is_goal: impl Fn(NodeId) -> bool,
        walk: &mut Vec<ArcId>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let last = |routes: &mut Self, node: NodeId| {
            let (arcs, passed) = (routes.leaving.of(node), &mut routes.passed[node as usize]);
            let leads_on = |&&arc: &&ArcId| !is_goal(routes.arcs[arc as usize][1]);
            *passed += arcs[*passed as usize..].iter().take_while(leads_on).count() as u32;
            arcs.get(*passed as usize).copied()
        };
        self.search([from, to], last, walk, watch)
    }

    /// `last` is asked at each node that is found, for an arc that ends the walk.
    fn search(
        &mut self,
        [from, to]: [NodeId; 2],
        mut last: impl FnMut(&mut Self, NodeId) -> Option<ArcId>,
        walk: &mut Vec<ArcId>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (start, credit) = (walk.len(), self.credit);
        self.queue.push(from);
        let (mut ending, mut done, mut next) = (last(self, from), 0, 0);
        while ending.is_none() && self.credit > 0 {
            let Some(&arc) = self.leaving.of(self.queue[done]).get(next) else {
                (done, next) = (done + 1, 0);
                continue;
            };
            let head = self.arcs[arc as usize][1];
            (next, self.credit) = (next + 1, self.credit - 1);
            if head != from && self.found_by[head as usize].is_none() {
                self.found_by[head as usize] = Some(arc);
                self.queue.push(head);
                ending = last(self, head);
            }
        }
        let before = |&arc: &ArcId| self.found_by[self.arcs[arc as usize][0] as usize];
        walk.extend(std::iter::successors(ending, before));
        walk[start..].reverse();
        if ending.is_none() {
            self.tours.route(from, to, walk);
        }
        self.queue.drain(..).for_each(|node| self.found_by[node as usize] = None);
        let work = (credit - self.credit) as usize + walk.len() - start;
        self.credit += CREDIT_PER_ARC * (walk.len() - start) as i64;
        watch.tick(work)
    }
}

/// Finds walks that pass every arc of a component.
#[derive(Debug)]
pub struct Postman {
    /// How often each arc is still to be passed, and by how much more each node is entered than left.
    times: Vec<u32>,
    excess: Vec<i64>,
    /// For each node, how many of its first arcs are used up.
    used_up: Vec<u32>,
}

impl Postman {
    /// For each component of `graph` once.
    pub fn new(graph: Digraph) -> Self {
        let nodes = graph.nodes();
        Self { times: vec![1; graph.arcs().len()], excess: vec![0; nodes], used_up: vec![0; nodes] }
    }

    /// Appends the arcs of a walk, and returns where it starts. An end that is not given is free.
    ///
    /// Each node that is entered more often than left sends the rest to the nearest that is not. With
    /// those arcs repeated, the walk is an Euler trail.
    pub fn walk(
        &mut self,
        routes: &mut Routes,
        component: NodeId,
        [entry, exit]: [Option<NodeId>; 2],
        walk: &mut Vec<ArcId>,
        watch: &mut Watch,
    ) -> Stoppable<NodeId> {
        let (members, excess) = (routes.members(component).to_vec(), &mut self.excess);
        for &arc in members.iter().flat_map(|&node| routes.leaving.of(node)) {
            let [tail, head] = routes.arcs[arc as usize];
            excess[tail as usize] -= 1;
            excess[head as usize] += 1;
        }
        exit.into_iter().for_each(|node| excess[node as usize] -= 1);
        let short = members.iter().copied().find(|&node| excess[node as usize] < 0);
        let start = entry.or(short).unwrap_or(members[0]);
        excess[start as usize] += 1;
        let (mut goals, mut route) = (members.iter().copied().peekable(), Vec::new());
        for &from in &members {
            while excess[from as usize] > 0 {
                while goals.next_if(|&node| excess[node as usize] >= 0).is_some() {}
                let Some(&goal) = goals.peek() else { break };
                routes.to_nearest([from, goal], |at| excess[at as usize] < 0, &mut route, watch)?;
                let to = route.last().map_or(goal, |&arc| routes.arcs[arc as usize][1]);
                let amount = excess[from as usize].min(-excess[to as usize]);
                excess[from as usize] -= amount;
                excess[to as usize] += amount;
                route.drain(..).for_each(|arc| self.times[arc as usize] += amount as u32);
            }
        }
        self.trail(routes, &members, start, walk, watch)?;
        Ok(start)
    }

    /// Hierholzer's algorithm.
    fn trail(
        &mut self,
        routes: &Routes,
        members: &[NodeId],
        start: NodeId,
        walk: &mut Vec<ArcId>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let arcs = members.iter().flat_map(|&node| routes.leaving.of(node));
        let length = arcs.map(|&arc| self.times[arc as usize] as usize).sum();
        let (first, mut path, mut here) = (walk.len(), Vec::new(), start);
        make_room(walk, length)?;
        make_room(&mut path, length)?;
        loop {
            let used_up = &mut self.used_up[here as usize];
            if let Some(&arc) = routes.leaving.of(here).get(*used_up as usize) {
                self.times[arc as usize] -= 1;
                *used_up += u32::from(self.times[arc as usize] == 0);
                path.push(arc);
                here = routes.arcs[arc as usize][1];
            } else if let Some(arc) = path.pop() {
                walk.push(arc);
                here = routes.arcs[arc as usize][0];
            } else {
                walk[first..].reverse();
                return Ok(());
            }
            watch.tick(1)?;
        }
    }
}
