//! The extended weighted struction (Gellner, Lamm, Schulz, Strash and Zaválnij, 2021).
//!
//! A heaviest packing takes a centre, or a set of its neighbours that weighs more. So the centre is
//! taken on account, and it and its neighbours give way to a clique with one vertex for each such
//! set, which weighs the excess. Where there are few sets, that is the familiar rules in one: a
//! vertex that outweighs its neighbours, a leaf, a simplicial vertex, a fold and a funnel. It may
//! add few edges: with more, grids lose the short odd cycles that cuts close, and treewidth grows.

use super::{HUB, Reducer, Step};
use crate::graph::{NodeId, bits};
use crate::number::Amount;

/// The steps of listing the sets, for each neighbour.
const STEPS: usize = 12;
/// The edges that a step may add. More leave fewer vertices, but a wider graph.
const MORE_EDGES: usize = 2;
/// The most entries to read in the neighbours' lists, the longest aside.
const MOST_READ: usize = 8192;

/// The neighbours of a centre. Sets of them are bits.
pub(super) struct Struction<W> {
    around: Vec<NodeId>,
    weights: Vec<W>,
    /// Each one's neighbours among the others.
    rows: Vec<u64>,
    /// The packings of them that are heavier than the centre, and by how much.
    sets: Vec<(u64, W)>,
    steps_left: usize,
    /// The vertex that stands for each set, and the neighbours that these gain.
    substitutes: Vec<NodeId>,
    gained: Vec<(usize, NodeId)>,
}

impl<W> Default for Struction<W> {
    fn default() -> Self {
        Self {
            around: Vec::new(),
            weights: Vec::new(),
            rows: Vec::new(),
            sets: Vec::new(),
            steps_left: 0,
            substitutes: Vec::new(),
            gained: Vec::new(),
        }
    }
}

impl<W: Amount> Struction<W> {
    /// Lists the sets that add some of `free` to `set`, unless they are too many.
    fn list(&mut self, set: u64, excess: W, mut free: u64) -> Option<()> {
        let mut rest: W = bits::ones(free).map(|at| self.weights[at]).sum();
        while free != 0 && excess + rest > W::ZERO {
            let at = free.trailing_zeros() as usize;
            let (set, excess) = (set | 1 << at, excess + self.weights[at]);
            self.steps_left = self.steps_left.checked_sub(1)?;
            if excess > W::ZERO {
                (self.sets.len() < self.around.len()).then(|| self.sets.push((set, excess)))?;
            }
            (free, rest) = (free & (free - 1), rest - self.weights[at]);
            self.list(set, excess, free & !self.rows[at])?;
        }
        Some(())
    }
}

impl<W: Amount> Reducer<'_, W> {
    /// Applies the struction if it leaves fewer vertices, and not many more edges.
    pub(super) fn replace_by_heavier_sets(&mut self, centre: NodeId, s: &mut Struction<W>) -> bool {
        let (graph, weight) = (&self.graph, self.graph.weight(centre));
        let mut left = weight;
        if graph.around(centre).all(|near| {
            left -= graph.weight(near);
            self.work += 1;
            left >= W::ZERO
        }) {
            self.take(centre);
            return true;
        }
        if graph.degree(centre) > HUB || !self.survey(centre, s) {
            return false;
        }
        s.sets.clear();
        s.steps_left = STEPS * s.around.len();
        let listed = s.list(0, -weight, u64::MAX >> (64 - s.around.len()));
        self.work += 2 * (STEPS * s.around.len() - s.steps_left);
        let lost: i128 = (weight + s.weights.iter().copied().sum()).into();
        let growth = s.sets.iter().fold(-lost, |sum, set| sum.saturating_add(set.1.into()));
        if listed.is_none() || growth > self.headroom || !self.prepare(centre, s) {
            return false;
        }
        self.headroom -= growth;
        self.replace(centre, s);
        true
    }

    /// Finds the edges among the neighbours, unless it sees early that too many pairs are heavy.
    fn survey(&mut self, centre: NodeId, s: &mut Struction<W>) -> bool {
        let (graph, weight) = (&self.graph, self.graph.weight(centre));
        s.around.clear();
        s.around.extend(graph.around(centre));
        // The longest list comes last, and is never read.
        s.around.sort_unstable_by_key(|&near| graph.degree(near));
        s.weights.clear();
        s.weights.extend(s.around.iter().map(|&near| graph.weight(near)));
        s.rows.clear();
        s.rows.resize(s.around.len(), 0);
        self.marks.clear();
        for (at, &near) in (0..).zip(&s.around) {
            self.marks.insert(near);
            self.notes[near as usize] = at;
        }
        let (count, mut read) = (s.around.len(), 0);
        let mut heavy = s.weights.iter().filter(|&&own| own > weight).count();
        for at in 0..count - 1 {
            read += graph.degree(s.around[at]);
            if heavy > count || read > MOST_READ {
                return false;
            }
            for far in graph.around(s.around[at]).filter(|&far| self.marks.has(far)) {
                let other = self.notes[far as usize] as usize;
                s.rows[at] |= 1 << other;
                s.rows[other] |= 1 << at;
            }
            let is_heavy = |&other: &usize| {
                s.rows[at] >> other & 1 == 0 && s.weights[at] + s.weights[other] > weight
            };
            heavy += (at + 1..count).filter(is_heavy).count();
            self.work += graph.degree(s.around[at]) + count;
        }
        heavy <= count
    }

    /// Lets a member stand for each set where one is left, and lists the edges that are then
    /// missing to the outside. Returns whether they are few enough.
    fn prepare(&mut self, centre: NodeId, s: &mut Struction<W>) -> bool {
        let graph = &self.graph;
        s.sets.sort_unstable_by_key(|&(set, _)| set.count_ones());
        s.substitutes.clear();
        s.gained.clear();
        let (mut unused, mut fresh) = (u64::MAX >> (64 - s.around.len()), graph.ids() as NodeId..);
        for &(set, _) in &s.sets {
            let member = (set & unused).checked_ilog2();
            unused &= !member.map_or(0, |at| 1 << at);
            s.substitutes.extend(member.map(|at| s.around[at as usize]).or_else(|| fresh.next()));
        }
        let outside = |at: usize| graph.degree(s.around[at]) - 1 - s.rows[at].count_ones() as usize;
        let inside: usize = s.rows.iter().map(|row| row.count_ones() as usize).sum();
        let lost = bits::ones(unused).map(outside).sum::<usize>() + s.around.len() + inside / 2;
        let clique = s.sets.len() * s.sets.len().saturating_sub(1) / 2;
        let Some(room) = (lost + MORE_EDGES).checked_sub(clique) else { return false };

        for (index, (&(set, _), &substitute)) in s.sets.iter().zip(&s.substitutes).enumerate() {
            let others =
                || bits::ones(set).map(|at| s.around[at]).filter(|&near| near != substitute);
            let read: usize = others().map(|member| graph.degree(member)).sum();
            if read == 0 {
                continue;
            } else if read > MOST_READ {
                return false;
            }
            self.marks.clear();
            s.around.iter().chain([&centre]).for_each(|&near| _ = self.marks.insert(near));
            let is_old = (substitute as usize) < graph.ids();
            let is_hub = is_old && graph.degree(substitute) > HUB * read;
            if is_old && !is_hub {
                graph.around(substitute).for_each(|far| _ = self.marks.insert(far));
                self.work += graph.degree(substitute);
            }
            for far in others().flat_map(|member| graph.around(member)) {
                if self.marks.insert(far)
                    && !(is_hub && graph.are_adjacent(far, substitute, &mut self.work))
                {
                    s.gained.push((index, far));
                }
            }
            self.work += read + s.around.len();
            if s.gained.len() > room {
                return false;
            }
        }
        true
    }

    fn replace(&mut self, centre: NodeId, s: &Struction<W>) {
        self.offset += self.graph.weight(centre);
        self.log.push(Step::Centre(centre));
        self.graph.remove(centre);
        for &near in s.around.iter().filter(|near| !s.substitutes.contains(near)) {
            self.work += self.graph.degree(near);
            self.graph.remove(near);
        }
        let place = |vertex: NodeId| s.around.iter().position(|&near| near == vertex);
        for (index, (&(set, excess), &substitute)) in s.sets.iter().zip(&s.substitutes).enumerate()
        {
            self.log.push(Step::StandsFor(substitute));
            self.log.extend(bits::ones(set).map(|at| Step::Member(s.around[at])));
            let row = if let Some(at) = place(substitute) {
                self.graph.reweigh(substitute, excess);
                s.rows[at]
            } else {
                self.graph.add(excess);
                self.marks.add_vertex();
                self.notes.push(0);
                0
            };
            for &other in &s.substitutes[..index] {
                if place(other).is_none_or(|at| row >> at & 1 == 0) {
                    self.graph.join(substitute, other);
                }
            }
        }
        s.gained.iter().for_each(|&(index, far)| self.graph.join(s.substitutes[index], far));
        self.work += 4 * s.gained.len() + s.sets.len().pow(2);
    }
}
