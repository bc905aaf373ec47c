//! A stretch of depth-first search, which hands back what it leaves.

use super::Rest;
use super::cover::{Cover, Set, branches};
use super::matrix::Matrix;
use crate::graph::{NodeId, bits};
use crate::number::Amount;
use crate::search::{Open, Reporter, Value};

/// The deepest recursion. Deeper subproblems are handed back.
pub(super) const MOST_DEPTH: usize = 48;
/// On longer rows, a cover of all weights takes too long for any bound but the first.
const MOST_BOUNDED_WORDS: usize = 16;
/// Numbering the candidates anew gives shorter rows and a better order, and costs a pass over their
/// pairs. It pays from this many branches on, or that many where equal weights make nodes cheaper.
const RENUMBER_BRANCHES: usize = 12;
const RENUMBER_BRANCHES_UNWEIGHTED: usize = 40;
/// The candidates must also be down to this share, or fill only a quarter of a long row.
const RENUMBER_SHARE: f64 = 0.6;

pub(super) struct Dive<'a, 'r, W> {
    pub items: &'a [u32],
    pub reporter: &'a mut Reporter<'r>,
    pub chosen: Vec<NodeId>,
    /// Whether it starts from the whole graph.
    pub is_root: bool,
    pub depth: usize,
    /// It stops at this much work, or at this many nodes.
    pub limits: (usize, u64),
    /// The most branches of its first level that it hands back one by one, for other threads.
    pub loose: usize,
    pub work: usize,
    pub nodes: u64,
    /// What it has left, deepest first.
    pub rests: Vec<Open<Rest<W>>>,
}

impl<W: Amount> Dive<'_, '_, W> {
    /// Searches `members` of `matrix`, in an order and with a width of their own. Returns a
    /// bound on them at the start of the stretch.
    pub fn enter(&mut self, matrix: &Matrix<W>, members: &[u64], value: W) -> Value {
        match bits::count(members).div_ceil(64) {
            ..=1 => self.enter_with::<1>(matrix, members, value),
            2 => self.enter_with::<2>(matrix, members, value),
            3..=4 => self.enter_with::<4>(matrix, members, value),
            5..=8 => self.enter_with::<8>(matrix, members, value),
            9..=16 => self.enter_with::<16>(matrix, members, value),
            _ => self.enter_with::<{ super::MOST_VERTICES / 64 }>(matrix, members, value),
        }
    }

    #[inline(never)]
    fn enter_with<const N: usize>(
        &mut self,
        matrix: &Matrix<W>,
        members: &[u64],
        value: W,
    ) -> Value {
        let (matrix, work) = matrix.by_conflicts(members, N);
        let (mut all, mut cover) = ([0; N], Cover::<W, N>::new(&matrix.weights));
        (0..matrix.weights.len()).for_each(|vertex| bits::insert(&mut all, vertex));
        self.work += work;
        let mut bound = Value::MAX;
        if self.depth == 0 {
            self.offer_greedy(&matrix, all, value);
            if N <= MOST_BOUNDED_WORDS || self.is_root {
                let total = matrix.weights.iter().copied().sum();
                bound = (value + cover.fill(&matrix, &all, total).0).into();
            }
        }
        self.search(&matrix, &mut cover, all, value);
        bound
    }

    /// Takes the heaviest candidate, again and again.
    fn offer_greedy<const N: usize>(&mut self, matrix: &Matrix<W>, mut left: Set<N>, mut value: W) {
        let (mut order, before) = (Vec::from_iter(0..matrix.weights.len()), self.chosen.len());
        order.sort_by_key(|&vertex| -matrix.weights[vertex]);
        for vertex in order {
            if bits::has(&left, vertex) {
                left = bits::without(&left, &matrix.rows.as_chunks().0[vertex]);
                value += matrix.weights[vertex];
                self.chosen.push(matrix.vertices[vertex]);
            }
        }
        self.offer(value);
        self.chosen.truncate(before);
    }

    fn offer(&mut self, value: W) {
        let items = || self.chosen.iter().map(|&vertex| self.items[vertex as usize]).collect();
        self.reporter.offer(value.into(), items);
    }

    fn search<const N: usize>(
        &mut self,
        matrix: &Matrix<W>,
        cover: &mut Cover<W, N>,
        mut candidates: Set<N>,
        value: W,
    ) {
        if bits::is_empty(&candidates) {
            return self.offer(value);
        }
        let mut cutoff = self.reporter.cutoff();
        let most = |cutoff: Value| W::narrow(cutoff.max(value.into())) - value;
        let mut open = branches(cover, matrix, &candidates, most(cutoff));
        self.work += 20 + std::mem::take(&mut cover.work);
        let (count, size) = (bits::count(&open), bits::count(&candidates));
        let has_shrunk = size as f64 <= RENUMBER_SHARE * matrix.weights.len() as f64;
        let enough =
            if cover.even.is_some() { RENUMBER_BRANCHES_UNWEIGHTED } else { RENUMBER_BRANCHES };
        if (count >= enough && has_shrunk) || (count > 1 && N > 4 && size <= 16 * N.min(64)) {
            self.enter(matrix, &candidates, value);
            return;
        }
        let rows = matrix.rows.as_chunks::<N>().0;
        let mut done = 0;
        while let Some(vertex) = bits::last(&open) {
            let is_over = self.work >= self.limits.0 || self.nodes >= self.limits.1;
            if (is_over && self.nodes > 0) || self.depth == MOST_DEPTH {
                if self.depth == 0 {
                    self.loosen(matrix, &mut candidates, open, done.min(self.loose), value);
                }
                return self.leave(matrix, &candidates, value);
            }
            done += 1;
            (self.depth, self.nodes) = (self.depth + 1, self.nodes + 1);
            self.chosen.push(matrix.vertices[vertex]);
            let others = bits::without(&candidates, &rows[vertex]);
            self.search(matrix, cover, others, value + matrix.weights[vertex]);
            self.chosen.pop();
            self.depth -= 1;
            bits::remove(&mut candidates, vertex);
            bits::remove(&mut open, vertex);
            if self.reporter.cutoff() > cutoff {
                cutoff = self.reporter.cutoff();
                open = branches(cover, matrix, &candidates, most(cutoff));
            }
        }
    }

    /// Leaves `count` of the `open` branches on their own, and takes them out of `candidates`.
    #[cold]
    fn loosen<const N: usize>(
        &mut self,
        matrix: &Matrix<W>,
        candidates: &mut Set<N>,
        mut open: Set<N>,
        count: usize,
        value: W,
    ) {
        for _ in 0..count {
            let Some(vertex) = bits::last(&open) else { return };
            let others = bits::without(candidates, &matrix.rows.as_chunks().0[vertex]);
            self.chosen.push(matrix.vertices[vertex]);
            self.leave(matrix, &others, value + matrix.weights[vertex]);
            self.chosen.pop();
            bits::remove(candidates, vertex);
            bits::remove(&mut open, vertex);
        }
    }

    #[cold]
    fn leave(&mut self, matrix: &Matrix<W>, members: &[u64], value: W) {
        let mut candidates = Vec::new();
        bits::for_each(members, |vertex| candidates.push(matrix.vertices[vertex]));
        let subproblem = Rest { chosen: self.chosen.clone(), value, candidates, is_plain: true };
        self.rests.push(Open { bound: Value::MAX, subproblem });
    }
}
