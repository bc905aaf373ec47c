//! Russian doll search (Östergård, 2001): the best packing of the first vertex, of the first two, and
//! so on.
//!
//! Each of those values bounds any candidates that end at its vertex. Beyond the source, so does the sum
//! of the best packings within each byte of them, which is looked up.
//! A node costs a few nanoseconds, which wins
//! where packings are small, or where symmetry leaves every cover by cliques loose.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use multiversion::multiversion;

use super::matrix::Matrix;
use crate::graph::{NodeId, bits};
use crate::number::Amount;
use crate::packing::Goal;
use crate::packing::graph::{Places, Weighted};
use crate::search::{Controller, Value, lock};
use crate::watch::{Stoppable, Watch};

/// The most vertices, and so the deepest recursion.
const MOST_VERTICES: usize = 2048;
/// With a smaller share of the pairs in conflict, packings are too large.
const LEAST_CONFLICTS: f64 = 0.12;
/// The growth of the work is measured from this share of the vertices done.
const LOOK_BACK: f64 = 0.7;

/// A packing's value, and its vertices.
type Record<W> = (W, Vec<usize>);

/// What one thread has chosen, and the best that it knows.
struct Trail<W> {
    record: Record<W>,
    chosen: Vec<usize>,
}

pub(in crate::packing) struct RussianDolls<W> {
    matrix: Matrix<W>,
    /// For each byte of a row, the best packing of each set in it.
    tables: Vec<[W; 256]>,
    /// The best packing up to each vertex that is done.
    values: Vec<W>,
    /// The last of those, or a better one.
    record: Record<W>,
    /// The work up to each vertex that is done, and in all.
    costs: Vec<u64>,
    spent: u64,
}

impl<W: Amount> RussianDolls<W> {
    pub fn suit(graph: &Weighted<W>, goal: Goal) -> bool {
        graph.len() <= MOST_VERTICES && graph.conflicts(goal) >= LEAST_CONFLICTS
    }

    pub fn new(graph: &Weighted<W>, goal: Goal, watch: &mut Watch) -> Stoppable<Self> {
        let all: Vec<NodeId> = graph.vertices().collect();
        let (matrix, _) = Matrix::new(graph, goal, &all, &mut Places::new(graph.len()), watch)?;
        let (matrix, work) = matrix.by_weight();
        let table = |byte: usize| {
            let mut best = [W::ZERO; 256];
            for set in 1..1 << (graph.len().saturating_sub(8 * byte)).min(8) {
                let last = usize::ilog2(set) as usize;
                let conflicts = matrix.row(8 * byte + last)[byte / 8] >> (8 * (byte % 8));
                let with = matrix.weights[8 * byte + last] + best[set & !conflicts as usize];
                best[set] = with.max(best[set ^ 1 << last]);
            }
            best
        };
        let tables: Vec<_> = (0..8 * matrix.words).map(table).collect();
        watch.tick(work + 512 * tables.len())?;
        let record = (W::ZERO, Vec::new());
        Ok(Self { matrix, tables, values: Vec::new(), record, costs: Vec::new(), spent: 0 })
    }

    /// The number of distinct weights.
    pub fn distinct_weights(&self) -> usize {
        self.matrix.weights.chunk_by(|a, b| a == b).count()
    }

    /// The work that is left, if it goes on rising with the same power of the vertices done; 0 before
    /// that can be measured.
    pub fn work_ahead(&self) -> f64 {
        let (begun, spent) = (self.costs.len() + 1, self.spent as f64);
        let earlier = (LOOK_BACK * begun as f64) as usize;
        let Some(&before) = self.costs.get(earlier.wrapping_sub(1)) else { return 0.0 };
        let power = (spent / before as f64).ln() / (begun as f64 / earlier as f64).ln();
        spent * ((self.matrix.weights.len() + 1) as f64 / begun as f64).powf(power) - spent
    }

    /// Goes on while the work ahead is no more than `work` and what is done already, up to four times `work`.
    pub fn pursue(
        &mut self,
        items: &[u32],
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        while !controller.is_complete()
            && self.spent < 4 * work
            && self.work_ahead() <= (work + self.spent) as f64
        {
            self.advance(items, self.spent.max(work / 16), controller, watch)?;
        }
        Ok(())
    }

    /// The vertices that are still to do.
    fn left(&self) -> usize {
        self.matrix.weights.len() - self.values.len()
    }

    /// Goes on for about this much `work`. Each vertex is a node.
    pub fn advance(
        &mut self,
        items: &[u32],
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (mut stack, start) = (Vec::new(), watch.spent());
        // That of the other threads.
        let helped = AtomicU64::new(0);
        let spent = |search: &Self, watch: &Watch| {
            search.spent + watch.spent() - start + helped.load(Relaxed)
        };
        let stop = watch.within(work, |watch| {
            while self.left() > 0 {
                controller.visit()?;
                let vertex = self.values.len();
                if vertex == 0 {
                    controller.bound_rest(self.bound(&self.matrix.all()).into());
                }
                let last = self.costs.last_chunk().map_or(0, |[before, after]| after - before);
                match controller.threads_for(last) {
                    1 => self.open_doll(vertex, &mut stack, watch)?,
                    threads => self.share_doll(vertex, threads, &helped, controller, watch)?,
                }
                self.values.push(self.record.0);
                self.costs.push(spent(self, watch));
            }
            Ok(())
        });
        self.spent = spent(self, watch);
        let chosen = self.record.1.iter().map(|&at| items[self.matrix.vertices[at] as usize]);
        controller.reporter().offer(self.record.0.into(), || chosen.collect());
        if self.left() == 0 {
            controller.bound_rest(Value::MIN);
        }
        stop.map(drop)
    }

    /// Looks for a new record that has `vertex` and earlier ones.
    fn open_doll(
        &mut self,
        vertex: usize,
        stack: &mut Vec<u64>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let record = (self.record.0, std::mem::take(&mut self.record.1));
        let mut trail = Trail { record, chosen: vec![vertex] };
        let stop = self.search(&mut trail, stack, watch);
        self.record = trail.record;
        stop
    }

    /// The same, with a task for each second vertex.
    fn share_doll(
        &mut self,
        vertex: usize,
        threads: usize,
        helped: &AtomicU64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (weight, row, start) =
            (self.matrix.weights[vertex], self.matrix.row(vertex), watch.spent());
        let seconds: Vec<_> = (0..vertex).rev().filter(|&other| !bits::has(row, other)).collect();
        let alone =
            if weight > self.record.0 { (weight, vec![vertex]) } else { self.record.clone() };
        let (record, work) = (Mutex::new(alone), AtomicU64::new(0));
        let stop = controller.share_out(seconds.len(), threads, watch, |at, watch| {
            let (best, before) = (lock(&record).0, watch.spent());
            if weight + self.values[seconds[at]] <= best {
                return Ok(());
            }
            let mut trail = Trail { record: (best, Vec::new()), chosen: vec![vertex, seconds[at]] };
            let stop = self.search(&mut trail, &mut Vec::new(), watch);
            work.fetch_add(watch.spent() - before, Relaxed);
            let record = &mut *lock(&record);
            if trail.record.0 > record.0 {
                *record = trail.record;
            }
            stop
        });
        helped.fetch_add(work.into_inner() - (watch.spent() - start), Relaxed);
        self.record = lock(&record).clone();
        stop
    }

    /// Adds vertices from before the last that `trail` has chosen.
    fn search(
        &self,
        trail: &mut Trail<W>,
        stack: &mut Vec<u64>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let last = trail.chosen[trail.chosen.len() - 1];
        stack.resize((last + 2) * (last / 64 + 1), 0);
        let (candidates, deeper) = stack.split_at_mut(last / 64 + 1);
        for (at, word) in candidates.iter_mut().enumerate() {
            *word = trail.chosen.iter().fold(!0, |free, &own| free & !self.matrix.row(own)[at]);
        }
        candidates[last / 64] &= (1 << (last % 64)) - 1;
        let value: W = trail.chosen.iter().map(|&own| self.matrix.weights[own]).sum();
        let bound = value + self.bound(candidates);
        extend(self, trail, candidates, deeper, [value, bound], watch)
    }

    #[inline(always)]
    fn bound(&self, candidates: &[u64]) -> W {
        let mut bound = W::ZERO;
        for (word, tables) in candidates.iter().zip(self.tables.as_chunks::<8>().0) {
            for (byte, table) in word.to_le_bytes().into_iter().zip(tables) {
                bound += table[usize::from(byte)];
            }
        }
        bound
    }
}

/// Looks for a new record among the chosen vertices and some of `candidates`, given the value of
/// those and a bound on both.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn extend<W: Amount>(
    search: &RussianDolls<W>,
    trail: &mut Trail<W>,
    candidates: &mut [u64],
    deeper: &mut [u64],
    [value, mut bound]: [W; 2],
    watch: &mut Watch,
) -> Stoppable<()> {
    if value > trail.record.0 {
        trail.record = (value, trail.chosen.clone());
    }
    let mut work = 0;
    'search: for at in (0..candidates.len()).rev() {
        while candidates[at] != 0 {
            let bit = candidates[at].ilog2() as usize;
            let vertex = 64 * at + bit;
            if bound.min(value + search.values[vertex]) <= trail.record.0 {
                break 'search;
            }
            let (table, shift) = (&search.tables[vertex / 8], bit & !7);
            bound -= table[usize::from((candidates[at] >> shift) as u8)];
            candidates[at] ^= 1 << bit;
            bound += table[usize::from((candidates[at] >> shift) as u8)];

            let (others, rest) = deeper.split_at_mut(at + 1);
            let pairs = candidates.iter().zip(search.matrix.row(vertex));
            others.iter_mut().zip(pairs).for_each(|(other, (own, row))| *other = own & !row);
            let with = value + search.matrix.weights[vertex];
            let most = bits::last(others).map_or(W::ZERO, |last| search.values[last]);
            work += 8 + 3 * at;
            if with + most <= trail.record.0 {
                continue;
            }
            let reach = with + search.bound(others);
            work += 2 * at;
            if reach > trail.record.0 {
                trail.chosen.push(vertex);
                extend(search, trail, others, rest, [with, reach], watch)?;
                trail.chosen.pop();
            }
        }
    }
    watch.tick(15 + work)
}
