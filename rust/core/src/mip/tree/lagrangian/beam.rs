//! A beam search that widens as it goes on: cyclic best-first search (Kao, Sewell and Jacobson, 2009).
//!
//! Nodes wait by the number of blocks that they have decided. Each sweep goes from the root to the leaves, and
//! branches on the best node of every level. So a poor early choice is soon revised, which depth first it is not.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use super::Node;
use crate::mip::root::Root;
use crate::search::{Controller, Open, Task, Tree, Turn};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "beam_search";

/// Its weight while it succeeds, and the least share of that.
const WEIGHT: f64 = 4.0;
const LEAST_SHARE: f64 = 0.5;
/// With more bytes than this, each level forgets its worse half.
const MOST_BYTES: usize = 96 << 20;

/// The parts of a node that has been bounded.
struct Branching {
    promise: f64,
    parts: Vec<Open<Node>>,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Beam {
    /// By the number of open blocks.
    levels: BTreeMap<usize, BinaryHeap<Branching>>,
    /// The sweep has passed the levels from this on.
    passed: usize,
    bytes: usize,
    has_begun: bool,
}

impl Beam {
    pub fn advance<T: Tree<Subproblem = Node>>(
        &mut self,
        tree: &T,
        root: &Open<Node>,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let end = watch.spent().saturating_add(work);
        let (mut worker, mut reporter) = (tree.worker(watch)?, controller.reporter());
        while watch.spent() < end {
            let is_first = !std::mem::replace(&mut self.has_begun, true);
            let Some(nodes) = is_first.then(|| vec![root.clone()]).or_else(|| self.next()) else {
                break;
            };
            for mut node in nodes {
                if node.bound <= reporter.cutoff() {
                    continue;
                }
                controller.visit()?;
                let parts = tree.expand(&mut worker, &mut node, &mut reporter, watch)?;
                if !parts.is_empty() {
                    let Node { domain, promise, .. } = &node.subproblem;
                    let bytes =
                        parts.len() * tree.packer().map_or(0, |own| own.size(&node.subproblem));
                    let level = self.levels.entry(domain.blocks().len()).or_default();
                    level.push(Branching { promise: *promise, parts, bytes });
                    self.bytes += bytes;
                }
            }
            if self.bytes > MOST_BYTES {
                self.narrow();
            }
        }
        Ok(())
    }

    fn next(&mut self) -> Option<Vec<Open<Node>>> {
        let further = self.levels.range(..self.passed).next_back();
        self.passed = *further.or(self.levels.last_key_value())?.0;
        let level = self.levels.get_mut(&self.passed)?;
        let best = level.pop()?;
        if level.is_empty() {
            self.levels.remove(&self.passed);
        }
        self.bytes -= best.bytes;
        Some(best.parts)
    }

    fn narrow(&mut self) {
        self.levels.retain(|_, level| {
            let mut all = std::mem::take(level).into_sorted_vec();
            *level = all.split_off(all.len().div_ceil(2)).into();
            self.bytes -= all.iter().map(|own| own.bytes).sum::<usize>();
            !level.is_empty()
        });
    }
}

impl Ord for Branching {
    fn cmp(&self, other: &Self) -> Ordering {
        self.promise.total_cmp(&other.promise)
    }
}

impl PartialOrd for Branching {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branching {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branching {}

/// The task that runs it, once the tree search has chosen such a tree.
pub(in crate::mip) struct BeamSearch;

impl<S> Task<Root<'_, S>> for BeamSearch {
    fn name(&self) -> &'static str {
        NAME
    }

    fn weight(&mut self, root: &Root<S>, turn: Turn, _: &Controller) -> f64 {
        if root.is_lasting && root.lagrangian.is_some() {
            WEIGHT * turn.success.max(LEAST_SHARE)
        } else {
            0.0
        }
    }

    fn run(
        &mut self,
        root: &mut Root<S>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        root.lagrangian.as_mut().map_or(Ok(()), |own| own.sweep(turn.credit, controller, watch))
    }
}
