//! A flow on the arcs of a digraph, in the form that its solver left it in.

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use crate::graph::{Digraph, NodeId};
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
    pub fn per_arc<W: Amount>(self, graph: Digraph, watch: &mut Watch) -> Stoppable<Vec<W>> {
        let amounts = W::from_units(self.amounts);
        let Some(listed) = &self.arcs else { return Ok(amounts) };
        let key = |[tail, head]: [NodeId; 2]| u64::from(tail) << 32 | u64::from(head);
        let mut left = HashMap::with_capacity_and_hasher(listed.len(), RandomState::default());
        watch.for_blocks(listed.len(), |block| {
            left.extend(block.map(|at| (key(listed[at]), amounts[at])))
        })?;
        watch.collect(graph.arcs().len(), |arc| {
            let amount = left.get_mut(&key(graph.arcs()[arc]));
            amount.map_or(W::ZERO, |amount| std::mem::replace(amount, W::ZERO))
        })
    }
}
