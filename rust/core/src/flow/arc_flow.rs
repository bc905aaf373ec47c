//! A flow on the arcs of a digraph, in the form that its solver left it in.

use crate::graph::{Adjacency, Digraph, NodeId};
use crate::number::{Amount, Units};
use crate::watch::{Stoppable, Watch};

/// Amounts that are not negative. The kernel leaves fewer of them than nodes, so a proof costs
/// next to nothing until someone asks for it arc by arc.
#[derive(Clone, Debug)]
pub struct ArcFlow<'a> {
    /// The distinct `[tail, head]` that the amounts belong to, or `None` if there is one amount
    /// for each arc of the graph.
    pub arcs: Option<Vec<[NodeId; 2]>>,
    /// The flow on each.
    pub amounts: Units<'a>,
}

impl ArcFlow<'_> {
    pub(super) fn dense<W: Amount>(amounts: Vec<W>) -> Self {
        Self { arcs: None, amounts: W::units(amounts) }
    }

    /// The flow on each arc of `graph`, in a type that holds it. Of parallel arcs, the first
    /// carries what is listed for their ends.
    pub fn per_arc<W: Amount>(&self, graph: Digraph, watch: &mut Watch) -> Stoppable<Vec<W>> {
        let mut amounts: Vec<W> = self.amounts.iter().map(W::narrow).collect();
        let Some(listed) = &self.arcs else { return Ok(amounts) };
        let entries: Vec<u32> = (0..listed.len() as u32).collect();
        let end = |entry: u32, end: usize| listed[entry as usize][end];
        // Grouped by tail first, so that each head's entries can be searched by tail.
        let by_tail = Adjacency::group(graph.nodes(), &entries, |e| (end(e, 0), e), watch)?;
        let by_head =
            Adjacency::group(graph.nodes(), by_tail.neighbours(), |e| (end(e, 1), e), watch)?;
        let mut flow = Vec::with_capacity(graph.arcs().len());
        watch.for_each(graph.arcs(), |[tail, head]| {
            let entries = by_head.of(head);
            let found = entries.binary_search_by_key(&tail, |&entry| end(entry, 0));
            let take = |at: usize| std::mem::replace(&mut amounts[entries[at] as usize], W::ZERO);
            flow.push(found.map_or(W::ZERO, take));
        })?;
        Ok(flow)
    }
}
