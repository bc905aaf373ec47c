//! A flow that lists only the arcs that carry some.

use crate::graph::{Adjacency, Digraph, NodeId};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// Positive amounts on distinct pairs of nodes. The kernel leaves fewer of them than nodes, so a
/// proof costs next to nothing until someone asks for it arc by arc.
#[derive(Clone, Debug)]
pub struct SparseFlow {
    /// Each as `[tail, head]`.
    pub arcs: Vec<[NodeId; 2]>,
    /// The flow on each.
    pub amounts: Units<'static>,
}

impl SparseFlow {
    /// The flow on each arc of `graph`. Of parallel arcs, the first carries it all.
    pub fn per_arc(&self, graph: Digraph, watch: &mut Watch) -> Stoppable<Units<'static>> {
        with_sums!(&self.amounts, |amounts, W| {
            let mut flow = vec![W::ZERO; graph.arcs().len()];
            self.locate(graph, watch, |entry, arc| flow[arc] = W::from(amounts[entry]))?;
            Ok(W::units(flow))
        })
    }

    /// Calls `found(entry, arc)` with the first arc of `graph` that matches each entry.
    pub(super) fn locate(
        &self,
        graph: Digraph,
        watch: &mut Watch,
        mut found: impl FnMut(usize, usize),
    ) -> Stoppable<()> {
        let mut entries: Vec<u32> = (0..self.arcs.len() as u32).collect();
        let tail_of = |entry: u32| self.arcs[entry as usize][0];
        entries.sort_unstable_by_key(|&entry| tail_of(entry));
        let by_head = |entry: u32| (self.arcs[entry as usize][1], entry);
        let entering = Adjacency::group(graph.nodes(), &entries, by_head, watch)?;
        let mut placed = vec![false; self.arcs.len()];
        let mut arc = 0;
        watch.for_each(graph.arcs(), |[tail, head]| {
            let entries = entering.of(head);
            if let Ok(at) = entries.binary_search_by_key(&tail, |&entry| tail_of(entry)) {
                let entry = entries[at] as usize;
                if !std::mem::replace(&mut placed[entry], true) {
                    found(entry, arc);
                }
            }
            arc += 1;
        })
    }
}
