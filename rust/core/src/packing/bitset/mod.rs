//! Bit-parallel branch and bound (San Segundo, Rodríguez-Losada and Jiménez, 2011), here with weights,
//! for graphs that are small or dense.
//!
//! A node of the shared search is a whole stretch of the recursion. Each stretch numbers its
//! candidates anew, so that its rows are short and its order suits them.

mod cover;
mod dive;
mod matrix;
mod russian_dolls;
mod symmetry;

use dive::Dive;
use matrix::Matrix;
pub(super) use russian_dolls::RussianDolls;

use super::Goal;
use super::graph::{Places, Weighted};
use crate::graph::{NodeId, bits};
use crate::number::Amount;
use crate::search::{Controller, Open, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "bitset_search";
pub(super) const RUSSIAN_DOLLS: &str = "russian_dolls";

/// The most candidates. Their rows then take 8 MB, and numbering them takes a tenth of a second.
pub(super) const MOST_VERTICES: usize = 8192;
/// A stretch is this much work, and so many times that of its preparation, up to the longest.
/// Shorter ones keep the order fresher, and longer ones prepare less often.
const SHORTEST_STRETCH: usize = 500_000;
const STRETCH_PER_PREPARATION: usize = 40;
const LONGEST_STRETCH: usize = 20_000_000;
/// For each further thread, a stretch hands back up to this many short branches on their own. As one
/// rest, they would keep only one thread busy.
const LOOSE: usize = 8;
/// If a stretch leaves something, symmetries are sought for this many times as long.
const SYMMETRY: u64 = 4;

/// The solutions that add some of `candidates` to `chosen`.
#[derive(Clone, Debug)]
pub(super) struct Rest<W> {
    pub chosen: Vec<NodeId>,
    pub value: W,
    pub candidates: Vec<NodeId>,
    /// Whether no symmetry of the candidates is to be sought.
    pub is_plain: bool,
}

impl<W: Amount> Rest<W> {
    pub fn whole(graph: &Weighted<W>) -> Open<Self> {
        let candidates = graph.vertices().collect();
        let subproblem = Self { chosen: Vec::new(), value: W::ZERO, candidates, is_plain: false };
        Open { bound: graph.total(), subproblem }
    }

    /// One for each of the `orbits` of its `matrix`, which takes the first member and nothing of the
    /// orbits before, and one that takes nothing of any.
    fn split(&self, matrix: &Matrix<W>, orbits: &[Vec<usize>]) -> Vec<Open<Self>> {
        let rest = |taken: Option<usize>, left: &[u64]| {
            let mut subproblem =
                Self { chosen: self.chosen.clone(), candidates: Vec::new(), ..*self };
            bits::for_each(left, |vertex| {
                if taken.is_none_or(|taken| !bits::has(matrix.row(taken), vertex)) {
                    subproblem.candidates.push(matrix.vertices[vertex]);
                }
            });
            subproblem.chosen.extend(taken.map(|taken| matrix.vertices[taken]));
            subproblem.value += taken.map_or(W::ZERO, |taken| matrix.weights[taken]);
            Open { bound: Value::MAX, subproblem }
        };
        let (mut left, mut rests) = (matrix.all(), Vec::new());
        for orbit in orbits {
            rests.push(rest(Some(orbit[0]), &left));
            orbit.iter().for_each(|&vertex| bits::remove(&mut left, vertex));
        }
        rests.push(rest(None, &left));
        rests.reverse();
        rests
    }
}

/// An edge of `graph` need only be listed at one of its ends.
pub(super) struct Search<'a, W> {
    pub graph: &'a Weighted<W>,
    pub goal: Goal,
    pub controller: &'a Controller,
}

impl<W: Amount> Tree for Search<'_, W> {
    type Subproblem = Rest<W>;
    type Worker = Places;

    fn worker(&self, _: &mut Watch) -> Stoppable<Places> {
        Ok(Places::new(self.graph.len()))
    }

    fn expand(
        &self,
        places: &mut Places,
        open: &mut Open<Rest<W>>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Rest<W>>>> {
        self.dive(usize::MAX, places, open, reporter, watch)
    }
}

/// The same search, in which a node only takes one vertex or leaves it.
pub(super) struct Stepwise<'a, W>(pub Search<'a, W>);

impl<W: Amount> Tree for Stepwise<'_, W> {
    type Subproblem = Rest<W>;
    type Worker = Places;

    fn worker(&self, watch: &mut Watch) -> Stoppable<Places> {
        self.0.worker(watch)
    }

    fn expand(
        &self,
        places: &mut Places,
        open: &mut Open<Rest<W>>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Rest<W>>>> {
        self.0.dive(0, places, open, reporter, watch)
    }
}

impl<W: Amount> Search<'_, W> {
    /// Searches for a stretch, or for `most` work, and returns what is left.
    fn dive(
        &self,
        most: usize,
        places: &mut Places,
        open: &mut Open<Rest<W>>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Rest<W>>>> {
        watch.tick(1)?;
        let (Self { graph, goal, controller }, Rest { chosen, value, candidates, is_plain }) =
            (self, &open.subproblem);
        let (matrix, work) = Matrix::new(graph, *goal, candidates, places, watch)?;
        let stretch = (SHORTEST_STRETCH + STRETCH_PER_PREPARATION * work).min(LONGEST_STRETCH);
        let mut dive = Dive {
            items: &graph.items,
            reporter,
            chosen: chosen.clone(),
            is_root: chosen.is_empty() && candidates.len() == graph.len(),
            depth: 0,
            limits: (stretch.min(most), 0),
            loose: LOOSE.saturating_mul(controller.threads() - 1),
            work,
            nodes: 0,
            rests: Vec::new(),
        };
        open.bound = open.bound.min(controller.with_nodes(|nodes| {
            dive.limits.1 = nodes;
            (dive.enter(&matrix, &matrix.all(), *value), dive.nodes.saturating_sub(1))
        }));
        if dive.is_root {
            controller.bound_rest(open.bound);
        }
        // A stretch cannot be taken up again, so a stop waits for the next.
        watch.note(dive.work - work);
        if !is_plain && !dive.rests.is_empty() {
            let orbits = symmetry::orbits(&matrix, SYMMETRY * stretch as u64, watch)?;
            if !orbits.is_empty() {
                return Ok(open.subproblem.split(&matrix, &orbits));
            }
        }
        dive.rests.reverse();
        Ok(dive.rests)
    }
}
