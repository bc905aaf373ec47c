//! Bucket elimination (Dechter, 1999): dynamic programming on a graph of small treewidth.
//!
//! Eliminating a vertex leaves a table: for each choice among its scope, the most that it and those
//! before it can add. The table waits in the bucket of the first vertex of that scope. Bit `i` of an index
//! says whether the scope's `i`-th vertex is chosen. Time and memory are known beforehand.

mod order;

use multiversion::multiversion;
pub(super) use order::Elimination;

use super::graph::Weighted;
use crate::graph::{NodeId, bits};
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "bucket_elimination";

/// A table is filled in blocks of this many bits, which stay in the fastest cache.
const BLOCK_BITS: usize = 8;

/// A heaviest packing.
pub(super) fn solve<W: Amount>(
    graph: &Weighted<W>,
    Elimination { order, scopes, .. }: &Elimination,
    watch: &mut Watch,
) -> Stoppable<Vec<bool>> {
    let mut waiting: Vec<Vec<(u32, Vec<W>)>> = vec![Vec::new(); order.len()];
    // For each step, the choices among its scope under which its vertex is taken.
    let mut takes = Vec::with_capacity(order.len());
    for (step, &vertex) in (0..).zip(order) {
        let (scope, tables) = (scopes.of(step), std::mem::take(&mut waiting[step as usize]));
        let beside = |own: NodeId| {
            let is_near = |other: u32| graph.of(own).binary_search(&order[other as usize]).is_ok();
            (0..).zip(scope).map(|(at, &other)| usize::from(is_near(other)) << at).sum()
        };
        let bits_of = |from: u32| {
            let places = scopes.of(from).iter().filter_map(|other| scope.binary_search(other).ok());
            places.map(|at| 1 << at).sum()
        };
        let bucket = Bucket {
            width: scope.len(),
            weight: graph.weight(vertex),
            neighbours: beside(vertex),
            edges: scope
                .iter()
                .skip(BLOCK_BITS)
                .map(|&other| beside(order[other as usize]))
                .collect(),
            terms: tables
                .iter()
                .map(|(from, table)| (bits_of(*from), table.as_chunks().0))
                .collect(),
        };
        let (table, taken) = fill(&bucket, watch)?;
        takes.push(taken);
        let Some(others) = scope.first().map(|&next| &mut waiting[next as usize]) else { continue };
        if let Some((_, alike)) = others.last_mut().filter(|last| scopes.of(last.0) == scope) {
            alike.iter_mut().zip(table).for_each(|(sum, entry)| *sum += entry);
        } else {
            others.push((step, table));
        }
    }
    let mut is_chosen = vec![false; order.len()];
    for (step, taken) in takes.iter().enumerate().rev() {
        let flags =
            scopes.of(step as u32).iter().map(|&other| is_chosen[order[other as usize] as usize]);
        let index: usize = (0..).zip(flags).map(|(at, flag)| usize::from(flag) << at).sum();
        is_chosen[order[step] as usize] = bits::has(taken, index);
    }
    Ok(is_chosen)
}

/// What one step has to add up. Sets of the scope's vertices are bits.
struct Bucket<'a, W> {
    width: usize,
    /// The vertex's weight and neighbours.
    weight: W,
    neighbours: usize,
    /// The neighbours of each vertex beyond a block.
    edges: Vec<usize>,
    /// The tables that have waited, each over the vertex and some of the scope. The vertex is their
    /// lowest bit, so each pair of entries is without it and with it.
    terms: Vec<(usize, &'a [[W; 2]])>,
}

/// The bits of `index` that `mask` has, moved together.
#[inline(always)]
fn extract(index: usize, mask: usize) -> usize {
    bits::ones(mask as u64).enumerate().map(|(to, from)| (index >> from & 1) << to).sum()
}

/// The same for each index of a block.
fn places(len: usize, mask: usize) -> Vec<u16> {
    let mut places = Vec::with_capacity(len);
    places.push(0);
    while places.len() < len {
        let (half, step) = (places.len(), extract(places.len(), mask) as u16);
        places.extend_from_within(..);
        places[half..].iter_mut().for_each(|place| *place += step);
    }
    places
}

#[inline(always)]
fn add<W: Amount>(sums: &mut [[W; 2]], places: &[u16], term: &[[W; 2]]) {
    for (sum, &place) in sums.iter_mut().zip(places) {
        let entry = term[place as usize];
        *sum = [sum[0] + entry[0], sum[1] + entry[1]];
    }
}

/// The better of leaving and taking the vertex under each choice among the scope, and the choices
/// under which that is to take it. Blocks whose choices hold an edge are never read, and stay zero.
#[multiversion(targets("x86_64+avx2+bmi1+popcnt"))]
fn fill<W: Amount>(bucket: &Bucket<W>, watch: &mut Watch) -> Stoppable<(Vec<W>, Vec<u64>)> {
    let (size, len) = (1_usize << bucket.width, 1 << bucket.width.min(BLOCK_BITS));
    // A term within a block is the same in all, and one beyond it is the same throughout each.
    let (mut base, mut beyond, mut across) =
        (vec![[W::ZERO, bucket.weight]; len], Vec::new(), Vec::new());
    for &(mask, term) in &bucket.terms {
        match mask {
            _ if mask < len => add(&mut base, &places(len, mask), term),
            _ if mask % len == 0 => beyond.push((mask, term)),
            _ => across.push((mask, term, places(len, mask))),
        }
    }
    watch.tick(100 + len * bucket.terms.len())?;
    let (mut table, mut taken) = (vec![W::ZERO; size], vec![0; size.div_ceil(64)]);
    let mut sums = base.clone();
    for (start, block) in (0..).step_by(len).zip(table.chunks_mut(len)) {
        if bits::ones((start / len) as u64).any(|at| bucket.edges[at] & start != 0) {
            continue;
        }
        let mut shift = [W::ZERO; 2];
        for &(mask, term) in &beyond {
            add(std::slice::from_mut(&mut shift), &[0], &term[extract(start, mask)..]);
        }
        sums.copy_from_slice(&base);
        for (mask, term, places) in &across {
            add(&mut sums, places, &term[extract(start, *mask)..]);
        }
        for (first, (entries, sums)) in
            (start..).step_by(64).zip(block.chunks_mut(64).zip(sums.chunks(64)))
        {
            let mut word = 0;
            for (at, (entry, sum)) in entries.iter_mut().zip(sums).enumerate() {
                let (without, with) = (sum[0] + shift[0], sum[1] + shift[1]);
                let is_taken = ((first + at) & bucket.neighbours == 0) & (with > without);
                word |= u64::from(is_taken) << at;
                *entry = if is_taken { with } else { without };
            }
            taken[first / 64] = word;
        }
        watch.tick(len * (2 + across.len()) + 4 * beyond.len())?;
    }
    Ok((table, taken))
}
