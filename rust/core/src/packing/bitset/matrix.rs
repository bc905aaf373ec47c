//! The conflicts among some vertices as rows of bits, and the order that they are searched in.

use crate::graph::{NO_NODE, NodeId, bits};
use crate::number::Amount;
use crate::packing::Goal;
use crate::packing::graph::{Places, Weighted};
use crate::watch::{Stoppable, Watch};

/// Each vertex conflicts with itself too.
pub(super) struct Matrix<W> {
    pub words: usize,
    pub rows: Vec<u64>,
    pub weights: Vec<W>,
    /// Each one's number in the whole graph.
    pub vertices: Vec<NodeId>,
}

impl<W: Amount> Matrix<W> {
    /// Of some `vertices` of `graph`, and the work.
    pub fn new(
        graph: &Weighted<W>,
        goal: Goal,
        vertices: &[NodeId],
        places: &mut Places,
        watch: &mut Watch,
    ) -> Stoppable<(Self, usize)> {
        let words = vertices.len().div_ceil(64).max(1);
        let (mut rows, mut work) = (vec![0; words * vertices.len()], 0);
        places.within(vertices, |places| {
            for (at, &vertex) in vertices.iter().enumerate() {
                let around = graph.of(vertex).iter().map(|&near| places[near as usize]);
                for near in around.filter(|&near| near != NO_NODE) {
                    bits::insert(&mut rows[at * words..], near as usize);
                    bits::insert(&mut rows[near as usize * words..], at);
                }
                work += words + graph.of(vertex).len();
                watch.tick(words + graph.of(vertex).len())?;
            }
            Ok(())
        })?;
        let weights = vertices.iter().map(|&vertex| graph.weight(vertex)).collect();
        let mut matrix = Self { words, rows, weights, vertices: vertices.to_vec() };
        matrix.finish(goal == Goal::Clique);
        Ok((matrix, work))
    }

    /// Makes conflicts of the bits that are set, or of the others.
    fn finish(&mut self, is_inverted: bool) {
        for (at, row) in self.rows.chunks_mut(self.words).enumerate() {
            if is_inverted {
                row.iter_mut().for_each(|word| *word = !*word);
            }
            bits::insert(row, at);
        }
    }

    pub fn row(&self, vertex: usize) -> &[u64] {
        &self.rows[vertex * self.words..][..self.words]
    }

    pub fn all(&self) -> Vec<u64> {
        let mut all = vec![0; self.words];
        (0..self.weights.len()).for_each(|vertex| bits::insert(&mut all, vertex));
        all
    }

    /// The matrix of `members`, with rows of `words` words, and the work. Those come last that
    /// conflict with the most weight, their own included.
    pub fn by_conflicts(&self, members: &[u64], words: usize) -> (Self, usize) {
        let lists = Lists::new(self, members);
        let mut order = lists.members.clone();
        order.sort_by_cached_key(|&vertex| lists.conflicts(self, vertex));
        (self.ordered(&lists, &order, words), lists.work(self))
    }

    /// The same matrix by rising weight, and the work. Of equal weights, the next is the one that
    /// conflicts least with those to come.
    pub fn by_weight(&self) -> (Self, usize) {
        let lists = Lists::new(self, &self.all());
        let mut order = lists.members.clone();
        order.sort_by_key(|&vertex| self.weights[vertex]);
        let mut keys: Vec<_> =
            lists.members.iter().map(|&vertex| lists.conflicts(self, vertex)).collect();
        for equal in order.chunk_by_mut(|&a, &b| self.weights[a] == self.weights[b]) {
            for start in 0..equal.len() {
                let least = (start..equal.len()).min_by_key(|&at| keys[equal[at]]).unwrap_or(start);
                equal[start..=least].rotate_right(1);
                let weight = self.weights[equal[start]];
                let change = if lists.is_inverted { weight } else { -weight };
                lists.of(equal[start]).for_each(|other| keys[other] += change);
            }
        }
        (self.ordered(&lists, &order, self.words), lists.work(self))
    }

    fn ordered(&self, lists: &Lists, order: &[usize], words: usize) -> Self {
        let mut places = vec![0; self.weights.len()];
        order.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = place);
        let mut rows = vec![0; words * order.len()];
        for (row, &vertex) in rows.chunks_mut(words).zip(order) {
            lists.of(vertex).for_each(|other| bits::insert(row, places[other]));
        }
        let weights = order.iter().map(|&vertex| self.weights[vertex]).collect();
        let vertices = order.iter().map(|&vertex| self.vertices[vertex]).collect();
        let mut matrix = Self { words, rows, weights, vertices };
        matrix.finish(lists.is_inverted);
        matrix
    }
}

/// The conflicts among some members of a matrix, or else the pairs without, whichever are fewer.
pub(super) struct Lists {
    members: Vec<usize>,
    is_inverted: bool,
    /// Each vertex's part of `entries`.
    ranges: Vec<[u32; 2]>,
    entries: Vec<u16>,
}

impl Lists {
    pub fn new<W: Amount>(matrix: &Matrix<W>, set: &[u64]) -> Self {
        let mut members = Vec::with_capacity(bits::count(set));
        bits::for_each(set, |vertex| members.push(vertex));
        let common = |&vertex: &usize| matrix.row(vertex).iter().zip(set).map(|(a, b)| a & b);
        let conflicts = members.iter().flat_map(common).map(u64::count_ones).sum::<u32>() as usize;
        let others = members.len().pow(2) - conflicts;
        let flip = if others < conflicts { u64::MAX } else { 0 };
        let mut entries = Vec::with_capacity(conflicts.min(others));
        let mut ranges = vec![[0; 2]; matrix.weights.len()];
        for &vertex in &members {
            ranges[vertex][0] = entries.len() as u32;
            for (at, (row, among)) in matrix.row(vertex).iter().zip(set).enumerate() {
                bits::ones((row ^ flip) & among)
                    .for_each(|bit| entries.push((64 * at + bit) as u16));
            }
            ranges[vertex][1] = entries.len() as u32;
        }
        Self { members, is_inverted: flip != 0, ranges, entries }
    }

    pub fn of(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let [start, end] = self.ranges[vertex];
        self.entries[start as usize..end as usize].iter().map(|&other| other.into())
    }

    /// The weight that conflicts with `vertex`, but for an amount that is the same for all.
    pub fn conflicts<W: Amount>(&self, matrix: &Matrix<W>, vertex: usize) -> W {
        let sum: W = self.of(vertex).map(|other| matrix.weights[other]).sum();
        if self.is_inverted { -sum } else { sum }
    }

    pub fn work<W>(&self, matrix: &Matrix<W>) -> usize {
        300 + 3 * self.entries.len() + self.members.len() * (40 + 2 * matrix.words)
    }
}
