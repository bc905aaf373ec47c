//! Walks inside strong components.
//!
//! Each component has a root, a breadth-first tree from it and one to it. A walk follows the
//! second until the first leads to its goal. Goals taken in preorder keep a tour short: around a
//! cycle or a tree of two-way arcs it is linear, and no leg exceeds twice the diameter.

use super::{Adjacency, ArcId, Condensation, Digraph, NO_NODE, NodeId};
use crate::watch::{Stoppable, Watch};

/// Routes between the nodes of each strong component.
#[derive(Debug)]
pub struct Tours<'a> {
    arcs: &'a [[NodeId; 2]],
    /// Each node's arc from its parent in the tree from the root.
    from_root: Vec<ArcId>,
    /// Each node's first arc on its way to the root.
    to_root: Vec<ArcId>,
    /// The nodes of the trees from the roots, in preorder.
    preorder: Vec<NodeId>,
    /// Where each node's subtree lies in `preorder`.
    subtree: Vec<[u32; 2]>,
    /// Each component's root.
    roots: Vec<NodeId>,
}

impl<'a> Tours<'a> {
    /// Grows both trees in every component, from the `inner` arcs, which are those on cycles.
    pub fn new(
        graph: Digraph<'a>,
        parts: &Condensation,
        inner: &[ArcId],
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let arcs = graph.arcs();
        let mut roots = vec![NO_NODE; parts.graph().nodes()];
        (0..graph.nodes() as NodeId).rev().for_each(|v| roots[parts.of(v) as usize] = v);
        let (_, to_root) = breadth_first(graph, inner, &roots, 1, watch)?;
        let (order, from_root) = breadth_first(graph, inner, &roots, 0, watch)?;

        let parent = |node: NodeId| arcs.get(from_root[node as usize] as usize).map(|arc| arc[0]);
        let mut size = vec![1; graph.nodes()];
        for &node in order.iter().rev() {
            if let Some(parent) = parent(node) {
                size[parent as usize] += size[node as usize];
            }
        }
        // A subtree's end grows as its children are placed.
        let (mut subtree, mut preorder) = (vec![[0; 2]; order.len()], vec![0; order.len()]);
        let mut trees_end = 0;
        for &node in &order {
            let end = parent(node).map_or(&mut trees_end, |up| &mut subtree[up as usize][1]);
            let start = std::mem::replace(end, *end + size[node as usize]);
            subtree[node as usize] = [start, start + 1];
            preorder[start as usize] = node;
        }
        Ok(Self { arcs, from_root, to_root, preorder, subtree, roots })
    }

    /// The nodes of a component, in an order that makes a short tour.
    pub fn members(&self, component: NodeId) -> &[NodeId] {
        let [start, end] = self.subtree[self.roots[component as usize] as usize];
        &self.preorder[start as usize..end as usize]
    }

    /// Appends the arcs of a walk between two nodes of one component.
    pub fn route(&self, mut from: NodeId, mut to: NodeId, walk: &mut Vec<ArcId>) {
        let goal = self.subtree[to as usize][0];
        while !(self.subtree[from as usize][0]..self.subtree[from as usize][1]).contains(&goal) {
            let arc = self.to_root[from as usize];
            walk.push(arc);
            from = self.arcs[arc as usize][1];
        }
        let descent = walk.len();
        while to != from {
            let arc = self.from_root[to as usize];
            walk.push(arc);
            to = self.arcs[arc as usize][0];
        }
        walk[descent..].reverse();
    }
}

/// Searches from `roots` along `usable` arcs, entering each at the end `near`. Returns the nodes in
/// the order found, and the arc that found each.
pub(crate) fn breadth_first(
    graph: Digraph,
    usable: &[ArcId],
    roots: &[NodeId],
    near: usize,
    watch: &mut Watch,
) -> Stoppable<(Vec<NodeId>, Vec<ArcId>)> {
    let end = |arc: ArcId, end: usize| graph.arcs()[arc as usize][end];
    let leaving = Adjacency::group(graph.nodes(), usable, |arc| (end(arc, near), arc), watch)?;
    let (mut found_by, mut seen) = (vec![ArcId::MAX; graph.nodes()], vec![false; graph.nodes()]);
    roots.iter().for_each(|&root| seen[root as usize] = true);
    let (mut order, mut done) = (roots.to_vec(), 0);
    while let Some(&node) = order.get(done) {
        done += 1;
        for &arc in leaving.of(node) {
            let next = end(arc, 1 - near);
            if !std::mem::replace(&mut seen[next as usize], true) {
                found_by[next as usize] = arc;
                order.push(next);
            }
        }
        watch.tick(1 + leaving.of(node).len())?;
    }
    Ok((order, found_by))
}
