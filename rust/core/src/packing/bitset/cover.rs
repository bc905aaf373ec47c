//! The bound by a weighted clique cover, tightened by unit propagation as in MaxSAT reasoning (Li and
//! Quan, 2010), and the vertices that the search must branch on.
//!
//! Cliques with a dual each cover the weights: a packing has one member of each at most, so their duals
//! bound it. Cliques are added until the duals reach what is needed. A vertex that is then not paid in
//! full can still be spared. Taking it may leave one member of a clique, taking that one the same of
//! another, and so on, until a clique is left with none. No packing has the vertex and a member of all
//! those cliques, so their least dual pays for the vertex too.

use multiversion::multiversion;

use super::matrix::Matrix;
use crate::graph::bits::{self, both, either, without};
use crate::number::Amount;

/// Larger cliques are too seldom left with one member.
const MOST_MEAN_SIZE: usize = 4;
/// After this many vertices that could not be spared, the others are not tried.
const MOST_FAILURES: usize = 3;
/// Nor after this much work, so that no node outlasts a time limit.
const MOST_WORK: usize = 2_000_000;

pub(super) type Set<const N: usize> = [u64; N];

/// A member that had to be taken.
#[derive(Clone, Copy)]
struct Forced<const N: usize> {
    clique: usize,
    /// Those that it was the first to rule out.
    ruled_out: Set<N>,
}

/// Room to work in.
pub(super) struct Cover<W, const N: usize> {
    /// The weight, if all are equal. Each clique then pays its members in full.
    pub even: Option<W>,
    unpaid: Vec<W>,
    cliques: Vec<Set<N>>,
    duals: Vec<W>,
    members: Vec<usize>,
    /// The members of all cliques.
    entries: usize,
    /// The cliques that have no member yet.
    open: Vec<usize>,
    trail: Vec<Forced<N>>,
    /// The duals before the current vertex took from them.
    taken: Vec<(usize, W)>,
    pub work: usize,
}

impl<W: Amount, const N: usize> Cover<W, N> {
    pub fn new(weights: &[W]) -> Self {
        let vertices = weights.len();
        Self {
            even: weights.first().copied().filter(|&first| weights.iter().all(|&own| own == first)),
            unpaid: weights.to_vec(),
            cliques: Vec::with_capacity(vertices),
            duals: Vec::with_capacity(vertices),
            members: vec![0; vertices],
            entries: 0,
            open: Vec::with_capacity(vertices),
            trail: Vec::with_capacity(vertices),
            taken: Vec::new(),
            work: 0,
        }
    }

    /// Adds cliques until their duals reach `most`. Returns the duals, and who is left unpaid.
    #[inline(always)]
    pub fn fill(&mut self, matrix: &Matrix<W>, candidates: &Set<N>, most: W) -> (W, Set<N>) {
        let rows = matrix.rows.as_chunks::<N>().0;
        let (mut left, mut total) = (*candidates, W::ZERO);
        self.cliques.clear();
        self.duals.clear();
        self.entries = 0;
        let (unpaid, members) = (&mut self.unpaid[..], &mut self.members[..]);
        if self.even.is_none() {
            bits::for_each(candidates, |vertex| unpaid[vertex] = matrix.weights[vertex]);
        }
        while most - total >= self.even.unwrap_or(W::from(1)) && !bits::is_empty(&left) {
            let (clique, size, dual);
            if let Some(weight) = self.even {
                (clique, dual) = (first_clique(rows, left, |_| ()), weight);
                (left, size) = (without(&left, &clique), bits::count(&clique));
            } else {
                let (mut count, mut least, mut paid) = (0, most - total, 0);
                clique = first_clique(rows, left, |vertex| {
                    (members[count], least) = (vertex, least.min(unpaid[vertex]));
                    count += 1;
                });
                (size, dual) = (count, least);
                for at in 0..size {
                    let vertex = members[at];
                    unpaid[vertex] -= dual;
                    members[paid] = vertex;
                    paid += usize::from(unpaid[vertex] == W::ZERO);
                }
                members[..paid].iter().for_each(|&vertex| bits::remove(&mut left, vertex));
            }
            total += dual;
            self.cliques.push(clique);
            self.duals.push(dual);
            self.entries += size;
        }
        self.work += (self.entries + 4 * self.cliques.len())
            * (if self.even.is_some() { 2 } else { 4 } + N / 4);
        (total, left)
    }

    /// Tries to pay for `vertex` from the duals that there are.
    #[inline(always)]
    fn spare(&mut self, rows: &[Set<N>], candidates: &Set<N>, vertex: usize) -> bool {
        let mut unpaid = self.unpaid[vertex];
        self.taken.clear();
        while let Some(empty) = self.propagate(rows, candidates, vertex) {
            let (first, mut conflict) = (self.taken.len(), self.cliques[empty]);
            self.taken.push((empty, self.duals[empty]));
            for forced in self.trail.iter().rev() {
                if !bits::is_empty(&both(&forced.ruled_out, &conflict)) {
                    conflict = either(&conflict, &self.cliques[forced.clique]);
                    self.taken.push((forced.clique, self.duals[forced.clique]));
                }
            }
            let dual = self.taken[first..].iter().fold(unpaid, |least, each| least.min(each.1));
            self.taken[first..].iter().for_each(|&(clique, _)| self.duals[clique] -= dual);
            unpaid -= dual;
            if unpaid == W::ZERO {
                return true;
            } else if self.work > MOST_WORK {
                break;
            }
        }
        self.taken.iter().rev().for_each(|&(clique, dual)| self.duals[clique] = dual);
        false
    }

    /// Takes `vertex`, and each member that is the last of its clique, until one has none.
    #[inline(always)]
    fn propagate(&mut self, rows: &[Set<N>], candidates: &Set<N>, vertex: usize) -> Option<usize> {
        let mut possible = without(candidates, &rows[vertex]);
        bits::insert(&mut possible, vertex);
        self.trail.clear();
        self.open.clear();
        self.open.extend((0..self.cliques.len()).filter(|&at| self.duals[at] > W::ZERO));
        loop {
            let (before, mut kept) = (self.trail.len(), 0);
            self.work += self.open.len() * (2 + N / 2);
            for at in 0..self.open.len() {
                let clique = self.open[at];
                let left = both(&self.cliques[clique], &possible);
                if bits::count(&left) > 1 {
                    self.open[kept] = clique;
                    kept += 1;
                    continue;
                }
                let Some(last) = bits::first(&left) else { return Some(clique) };
                let mut ruled_out = both(&possible, &rows[last]);
                bits::remove(&mut ruled_out, last);
                if !bits::is_empty(&ruled_out) {
                    possible = without(&possible, &ruled_out);
                    self.trail.push(Forced { clique, ruled_out });
                }
            }
            self.open.truncate(kept);
            if self.trail.len() == before {
                return None;
            }
        }
    }
}

/// Takes each vertex of `set` in turn that conflicts with all so far.
#[inline(always)]
fn first_clique<const N: usize>(
    rows: &[Set<N>],
    mut set: Set<N>,
    mut take: impl FnMut(usize),
) -> Set<N> {
    for at in 0..N {
        let mut word = set[at];
        while word != 0 {
            let vertex = 64 * at + word.trailing_zeros() as usize;
            word &= (word - 1) & rows[vertex][at];
            set = both(&set, &rows[vertex]);
            take(vertex);
        }
    }
    set
}

/// Candidates without which no packing of them exceeds `most`.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
pub(super) fn branches<W: Amount, const N: usize>(
    cover: &mut Cover<W, N>,
    matrix: &Matrix<W>,
    candidates: &Set<N>,
    most: W,
) -> Set<N> {
    let (rows, (_, unpaid)) =
        (matrix.rows.as_chunks::<N>().0, cover.fill(matrix, candidates, most));
    let (mut branches, mut failures) = (unpaid, 0);
    if cover.entries > MOST_MEAN_SIZE * cover.cliques.len() {
        return branches;
    }
    for (at, &word) in unpaid.iter().enumerate() {
        for vertex in bits::ones(word).map(|bit| 64 * at + bit) {
            if failures == MOST_FAILURES || cover.work > MOST_WORK {
                return branches;
            } else if cover.spare(rows, candidates, vertex) {
                bits::remove(&mut branches, vertex);
            } else {
                failures += 1;
            }
        }
    }
    branches
}
