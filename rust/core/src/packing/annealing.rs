//! Good packings by simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).
//!
//! The one move takes a vertex and drops its chosen neighbours. Its gain is kept up to date, so a
//! move that is refused costs a comparison, and a sweep runs through memory in order.

use std::sync::Mutex;

use fastrand::Rng;

use super::graph::{LARGE, Weighted, take_component};
use crate::graph::NodeId;
use crate::number::Amount;
use crate::search::{Controller, lock};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "graph_annealing";

/// The first temperature, as a share of a typical weight. A hotter start roams further, and wastes
/// more sweeps.
const FIRST_TEMPERATURE: f64 = 0.35;
/// The last one. Below it hardly a move is accepted.
const LAST_TEMPERATURE: f64 = 0.04;
/// On a large graph, it cools faster if it would not end within this share of the time that is left.
const IN_TIME: f64 = 0.8;
/// The sweeps that only take gains, at the end. A path of rising weights would need one for each vertex.
const MOST_DESCENTS: usize = 6;
/// The losses that a sweep accepts are drawn from this many.
const DRAWS: usize = 256;
/// They are drawn again after this much work, which makes their cost a small share.
const WORK_PER_DRAW: u64 = 20_000;

struct Annealer<'a, W> {
    graph: &'a Weighted<W>,
    is_chosen: Vec<bool>,
    /// Each vertex's weight, less those of its chosen neighbours.
    gains: Vec<W>,
    value: W,
    work: usize,
}

impl<W: Amount> Annealer<'_, W> {
    fn flip(&mut self, vertex: NodeId) {
        let (weight, is_chosen) = (self.graph.weight(vertex), &mut self.is_chosen[vertex as usize]);
        *is_chosen = !*is_chosen;
        let change = if *is_chosen { weight } else { -weight };
        self.value += change;
        self.graph.of(vertex).iter().for_each(|&near| self.gains[near as usize] -= change);
        self.work += 4 + self.graph.of(vertex).len();
    }

    fn take(&mut self, vertex: NodeId) {
        for &near in self.graph.of(vertex) {
            if self.is_chosen[near as usize] {
                self.flip(near);
            }
        }
        self.work += self.graph.of(vertex).len();
        self.flip(vertex);
    }

    /// Takes each vertex whose gain reaches one of `thresholds`, and returns whether there was any.
    fn sweep(
        &mut self,
        thresholds: &[W; DRAWS],
        random: &mut Rng,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let mut has_moved = false;
        for first in (0..self.graph.len()).step_by(DRAWS) {
            let (start, stride) = (random.usize(..), random.usize(..) | 1);
            let vertices = first..self.graph.len().min(first + DRAWS);
            self.work += vertices.len();
            for vertex in vertices {
                let threshold = thresholds[start.wrapping_add(vertex.wrapping_mul(stride)) % DRAWS];
                if (self.gains[vertex] >= threshold) & !self.is_chosen[vertex] {
                    self.take(vertex as NodeId);
                    has_moved = true;
                }
            }
            watch.tick(std::mem::take(&mut self.work))?;
        }
        Ok(has_moved)
    }
}

/// Anneals for about this much `work`, and improves `best`, which is a packing, by the result.
pub(super) fn anneal<W: Amount>(
    graph: &Weighted<W>,
    best: &mut [bool],
    work: u64,
    random: &mut Rng,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (is_chosen, gains) = (vec![false; graph.len()], graph.weights.clone());
    let mut annealer = Annealer { graph, is_chosen, gains, value: W::ZERO, work: 0 };
    let (start, typical) = (watch.spent(), typical_weight(graph, best));
    let (mut record, mut peak) = (W::ZERO, annealer.is_chosen.clone());
    let (mut thresholds, mut draw_at, total) = ([W::ZERO; DRAWS], start, graph.total());
    let time = watch.time_left().filter(|_| graph.size() >= LARGE);
    loop {
        let by_clock =
            time.zip(watch.time_left()).map(|(time, left)| 1.0 - left.div_duration_f64(time));
        let age = ((watch.spent() - start + 1) as f64 / work as f64)
            .max(by_clock.unwrap_or(0.0) / IN_TIME);
        if age >= 1.0 {
            break;
        } else if watch.spent() >= draw_at {
            let temperature =
                typical * FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf(age);
            let loss = |draw: f32| (temperature * f64::from(draw.max(1e-9).ln())) as i128;
            thresholds.fill_with(|| W::narrow(loss(random.f32()).max(-total)));
            draw_at = watch.spent() + WORK_PER_DRAW;
        }
        annealer.sweep(&thresholds, random, watch)?;
        if annealer.value > record {
            record = annealer.value;
            peak.copy_from_slice(&annealer.is_chosen);
        }
    }
    for _ in 0..MOST_DESCENTS {
        if !annealer.sweep(&[W::from(1); DRAWS], random, watch)? {
            break;
        }
    }
    for vertex in graph.vertices() {
        if !annealer.is_chosen[vertex as usize]
            && annealer.gains[vertex as usize] == graph.weight(vertex)
        {
            annealer.flip(vertex);
        }
    }
    cross(graph, best, if annealer.value >= record { &annealer.is_chosen } else { &peak }, watch)
}

/// The same on each thread that is worth starting. The best parts of all runs are kept.
pub(super) fn anneal_on_all<W: Amount>(
    graph: &Weighted<W>,
    best: &mut [bool],
    work: u64,
    random: &mut Rng,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let threads = controller.threads_for(work);
    if threads == 1 {
        return anneal(graph, best, work, random, watch);
    }
    let (seed, first, best) = (random.u64(..), best.to_vec(), Mutex::new(best));
    controller.share_out(threads, threads, watch, |at, watch| {
        let mut own = first.clone();
        anneal(graph, &mut own, work, &mut Rng::with_seed(seed ^ at as u64), watch)?;
        cross(graph, &mut lock(&best), &own, watch)
    })
}

/// The median weight of a packing, or of the graph if that is empty.
fn typical_weight<W: Amount>(graph: &Weighted<W>, is_chosen: &[bool]) -> f64 {
    let is_empty = !is_chosen.contains(&true);
    let flagged = graph.weights.iter().zip(is_chosen);
    let mut weights: Vec<_> =
        flagged.filter(|each| is_empty || *each.1).map(|each| *each.0).collect();
    let middle = weights.len() / 2;
    Into::<i128>::into(*weights.select_nth_unstable(middle).1) as f64
}

/// Where two packings differ, they fall into parts that no edge joins. Takes the better of each.
fn cross<W: Amount>(
    graph: &Weighted<W>,
    best: &mut [bool],
    other: &[bool],
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut differs: Vec<_> = best.iter().zip(other).map(|(a, b)| a != b).collect();
    for root in graph.vertices() {
        if differs[root as usize] {
            let part = take_component(&graph.neighbours, root, &mut differs, watch)?;
            let gain =
                |&v: &NodeId| if other[v as usize] { graph.weight(v) } else { -graph.weight(v) };
            if part.iter().map(gain).sum::<W>() >= W::ZERO {
                part.iter().for_each(|&vertex| best[vertex as usize] = other[vertex as usize]);
            }
        }
    }
    Ok(())
}
