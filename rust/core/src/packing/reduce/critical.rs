//! Vertices that the relaxation with a row for each edge takes whole belong to a heaviest packing
//! (Nemhauser and Trotter, 1975).
//!
//! That relaxation is a closure with two nodes for each vertex: "chosen" requires "not chosen" of
//! every neighbour. Its flow gives the edges duals. An optimum then takes each vertex that outweighs its
//! duals, none that falls short, and an end of each edge with a dual. These are implications, and their
//! strong components leave a half only where every optimum has one. So nothing is left of a
//! bipartite graph.

use super::Reducer;
use crate::flow::{Prefer, max_closure};
use crate::graph::{Adjacency, Components, Digraph, Direction, NodeId};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

impl<W: Amount> Reducer<'_, W> {
    /// Returns whether there were any.
    pub fn take_critical_set(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let kernel = self.kernel(watch)?;
        let count = kernel.len() as NodeId;
        let weights = kernel.weights.iter().copied();
        let mut arcs: Vec<_> = kernel.neighbours.pairs().map(|(u, v)| [count + v, u]).collect();
        let double = Digraph::derived(2 * kernel.len(), &arcs);
        let signed = W::units(weights.clone().chain(weights.map(|weight| -weight)).collect());
        let closure = max_closure(double, &signed, &[], Prefer::Smallest, watch)?;
        closure.stop.map_or(Ok(()), Err)?;

        let mut unpaid: Vec<i128> =
            kernel.weights.iter().map(|&weight| 2 * weight.into()).collect();
        let flow = closure.flow;
        let priced = flow.arcs.as_deref().unwrap_or(&arcs).iter().zip(flow.amounts.iter());
        let mut implied = Vec::new();
        for (&[not_v, u], amount) in priced.filter(|&(_, amount)| amount > 0) {
            let v = not_v - count;
            unpaid[u as usize] -= amount;
            unpaid[v as usize] -= amount;
            implied.extend([[u, count + v], [v, count + u]]);
        }
        arcs.append(&mut implied);
        for (vertex, unpaid) in kernel.vertices().zip(unpaid).filter(|each| each.1 != 0) {
            arcs.push(if unpaid > 0 { [vertex, count + vertex] } else { [count + vertex, vertex] });
        }
        let implications = Digraph::derived(2 * kernel.len(), &arcs);
        let ranks =
            Components::new(&Adjacency::new(implications, Direction::Backward, watch)?, watch)?.of;

        let steps = self.log.len();
        for (vertex, &item) in kernel.items.iter().enumerate() {
            if ranks[vertex] < ranks[kernel.len() + vertex] {
                self.take(item);
            }
        }
        Ok(self.log.len() > steps)
    }
}
