//! Rules that shrink a graph and keep the weight of its heaviest packing, less an offset.
//!
//! Every step removes a vertex at least, and is logged, so that any packing of what is left lifts to
//! one of the whole graph that weighs the offset more. The rules run at the root only: the bitset
//! search has cheap nodes, and its propagation finds most of what they would.

mod critical;
mod shrinking;
mod struction;
mod twins;
mod unconfined;

use shrinking::Shrinking;
use struction::Struction;

use super::graph::{Marks, Places, Weighted};
use crate::graph::{Adjacency, NodeId};
use crate::number::{Amount, MAX_TOTAL};
use crate::watch::{Stoppable, Watch};

/// A vertex with more neighbours is looked at last, and only by the rules that take linear time.
const HUB: usize = 64;

/// The rules that look at a few vertices at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Struction,
    Unconfined,
    Twins,
}

impl Rule {
    pub const ALL: [Self; 3] = [Self::Struction, Self::Unconfined, Self::Twins];
}

/// A step of lifting. They run backwards.
#[derive(Clone, Copy, Debug)]
enum Step {
    /// The vertex is chosen, unless a vertex that the following steps list is.
    Centre(NodeId),
    /// If this vertex is chosen, the members that follow are chosen instead.
    StandsFor(NodeId),
    Member(NodeId),
    /// The second vertex is chosen with the first.
    Twin(NodeId, NodeId),
}

pub(super) struct Reducer<'a, W> {
    whole: &'a Weighted<W>,
    graph: Shrinking<W>,
    log: Vec<Step>,
    pub offset: W,
    /// What the sum of all weights may still grow by.
    headroom: i128,
    marks: Marks,
    /// A number for each marked vertex, whose meaning is up to the rule.
    notes: Vec<u32>,
    /// Since the last report to the watch.
    work: usize,
}

impl<'a, W: Amount> Reducer<'a, W> {
    pub fn new(whole: &'a Weighted<W>) -> Self {
        Self {
            whole,
            graph: Shrinking::new(whole),
            log: Vec::new(),
            offset: W::ZERO,
            headroom: (MAX_TOTAL >> (128 - 8 * size_of::<W>())) as i128 - whole.total(),
            marks: Marks::new(whole.len()),
            notes: vec![0; whole.len()],
            work: 0,
        }
    }

    /// Applies `rules` until none applies. It can be stopped, and go on later.
    pub fn apply(&mut self, rules: &[Rule], watch: &mut Watch) -> Stoppable<()> {
        let [folds, confines, merges] = Rule::ALL.map(|rule| rules.contains(&rule));
        let (mut struction, mut confinement) = (Struction::default(), Default::default());
        loop {
            if let Some((vertex, has_changed)) = self.graph.next() {
                let degree = self.graph.degree(vertex);
                self.work += 4 + degree.min(HUB);
                if has_changed && degree > HUB {
                    self.graph.postpone(vertex);
                } else if folds && self.replace_by_heavier_sets(vertex, &mut struction) {
                } else if has_changed {
                    self.graph.postpone(vertex);
                    self.graph.spread(vertex);
                } else if confines && self.is_unconfined(vertex, &mut confinement) {
                    self.graph.remove(vertex);
                }
            } else if !(merges && self.merge_twins(watch)?) {
                return Ok(());
            }
            watch.tick(std::mem::take(&mut self.work))?;
        }
    }

    /// The number of vertices that are left.
    pub fn left(&self) -> usize {
        self.graph.left
    }

    /// The work of one [`lift`](Self::lift).
    pub fn size(&self) -> usize {
        self.graph.ids() + self.log.len()
    }

    /// Chooses a vertex for good.
    fn take(&mut self, vertex: NodeId) {
        self.offset += self.graph.weight(vertex);
        self.log.push(Step::Centre(vertex));
        let around: Vec<_> = self.graph.around(vertex).collect();
        self.graph.remove(vertex);
        for near in around {
            self.work += self.graph.degree(near);
            self.graph.remove(near);
        }
    }

    /// What is left. Its items are for [`lift`](Self::lift).
    pub fn kernel(&self, watch: &mut Watch) -> Stoppable<Weighted<W>> {
        let items: Vec<_> = self.graph.vertices().collect();
        let mut neighbours = Adjacency::default();
        Places::new(self.graph.ids()).within(&items, |places| {
            items.iter().try_for_each(|&vertex| {
                neighbours.push(self.graph.around(vertex).map(|near| places[near as usize]));
                watch.tick(1 + self.graph.degree(vertex))
            })
        })?;
        let weights = items.iter().map(|&vertex| self.graph.weight(vertex)).collect();
        Ok(Weighted { neighbours, weights, items })
    }

    /// The items of the whole graph for those of a packing of the kernel.
    pub fn lift(&self, items: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut is_chosen = vec![false; self.graph.ids()];
        items.for_each(|item| is_chosen[item as usize] = true);
        let (mut members, mut instead) = (Vec::new(), Vec::new());
        for &step in self.log.iter().rev() {
            match step {
                Step::Member(vertex) => members.push(vertex),
                Step::StandsFor(vertex) => {
                    if std::mem::take(&mut is_chosen[vertex as usize]) {
                        instead.append(&mut members);
                    }
                    members.clear();
                }
                Step::Centre(vertex) => {
                    is_chosen[vertex as usize] = instead.is_empty();
                    instead.drain(..).for_each(|member| is_chosen[member as usize] = true);
                }
                Step::Twin(kept, twin) => is_chosen[twin as usize] = is_chosen[kept as usize],
            }
        }
        let flagged = self.whole.items.iter().zip(is_chosen);
        flagged.filter_map(|(&item, is_chosen)| is_chosen.then_some(item)).collect()
    }
}
