//! Vertices with the same neighbours are chosen together, so they become one.

use foldhash::fast::FixedState;
use hashbrown::HashMap;
use std::hash::BuildHasher;

use super::{Reducer, Step};
use crate::graph::NodeId;
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

impl<W: Amount> Reducer<'_, W> {
    /// Returns whether there were any.
    pub(super) fn merge_twins(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let hasher = FixedState::default();
        let (mut firsts, mut pairs) = (HashMap::with_hasher(hasher.clone()), Vec::new());
        for vertex in self.graph.vertices() {
            let hashes = self.graph.around(vertex).map(|near| hasher.hash_one(near));
            let first = *firsts.entry(hashes.fold(0, u64::wrapping_add)).or_insert(vertex);
            pairs.extend((first != vertex).then_some((first, vertex)));
            watch.tick(8 + self.graph.degree(vertex))?;
        }
        let steps = self.log.len();
        for (first, twin) in pairs {
            watch.tick(3 * self.graph.degree(twin))?;
            if self.are_twins(first, twin) {
                self.graph.reweigh(first, self.graph.weight(first) + self.graph.weight(twin));
                self.graph.remove(twin);
                self.log.push(Step::Twin(first, twin));
            }
        }
        Ok(self.log.len() > steps)
    }

    fn are_twins(&mut self, a: NodeId, b: NodeId) -> bool {
        self.marks.clear();
        self.graph.around(a).for_each(|near| _ = self.marks.insert(near));
        self.graph.degree(a) == self.graph.degree(b)
            && self.graph.around(b).all(|near| self.marks.has(near))
    }
}
