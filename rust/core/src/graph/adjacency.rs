//! Compressed adjacency lists: four bytes an arc and four a node.

use std::ops::Range;

use prefetch_index::prefetch_index;

use super::{Digraph, NO_NODE, NodeId, bits};
use crate::watch::{Stoppable, Watch};

/// So many entries are scattered if most of a sample are this far from the next. They are filed in batches, of which
/// larger ones hide the wait for memory until they leave the first cache.
const BEYOND_THE_CACHE: usize = 200_000;
const SAMPLE: usize = 64;
const FAR: NodeId = 1000;
const BATCH: usize = 128;

/// Which way arcs are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From tail to head, so that a node's neighbours are its successors.
    Forward,
    /// From head to tail, so that a node's neighbours are its predecessors.
    Backward,
}

impl Direction {
    /// The end of `arc` that this direction leaves, and the one that it leads to.
    #[inline]
    pub fn follow(self, [tail, head]: [NodeId; 2]) -> (NodeId, NodeId) {
        if self == Self::Forward { (tail, head) } else { (head, tail) }
    }

    /// The other way.
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// Each node's neighbours, in one array.
#[derive(Clone, Debug)]
pub struct Adjacency {
    start: Vec<u32>,
    neighbours: Vec<NodeId>,
}

impl Default for Adjacency {
    fn default() -> Self {
        Self { start: vec![0], neighbours: Vec::new() }
    }
}

impl Adjacency {
    /// Groups the arcs of `graph` by the end that `direction` leaves from, keeping their order.
    pub fn new(graph: Digraph, direction: Direction, watch: &mut Watch) -> Stoppable<Self> {
        Self::group(graph.nodes(), graph.arcs(), |arc| direction.follow(arc), watch)
    }

    /// Lists the neighbours at either end of an arc, in rising order, without loops and repeats.
    pub fn undirected(graph: Digraph, watch: &mut Watch) -> Stoppable<Self> {
        if graph.nodes().saturating_pow(2) / 64 <= graph.arcs().len() {
            return Self::through_matrix(graph, watch);
        }
        let forward = graph.arcs().iter().map(|&[tail, head]| (tail, head));
        let backward = |[tail, head]: [NodeId; 2]| (head, tail);
        let mut lists = Self::group_after(graph.nodes(), forward, graph.arcs(), backward, watch)?;
        let mut kept = 0;
        for node in 0..graph.nodes() {
            let places = lists.start[node] as usize..lists.start[node + 1] as usize;
            lists.neighbours[places.clone()].sort_unstable();
            lists.start[node] = kept as u32;
            watch.tick(1 + 2 * places.len())?;
            let mut last = NO_NODE;
            for place in places {
                let neighbour = lists.neighbours[place];
                lists.neighbours[kept] = neighbour;
                kept += usize::from(neighbour != last && neighbour as usize != node);
                last = neighbour;
            }
        }
        lists.start[graph.nodes()] = kept as u32;
        lists.neighbours.truncate(kept);
        Ok(lists)
    }

    /// On a dense graph, a matrix of bits sorts faster, in no more memory than the arcs have.
    fn through_matrix(graph: Digraph, watch: &mut Watch) -> Stoppable<Self> {
        let words = graph.nodes().div_ceil(64).max(1);
        let mut matrix = vec![0; graph.nodes() * words];
        watch.for_each(graph.arcs(), |[tail, head]| {
            bits::insert(&mut matrix[tail as usize * words..], head as usize);
            bits::insert(&mut matrix[head as usize * words..], tail as usize);
        })?;
        let mut lists = Self::default();
        lists.neighbours.reserve(bits::count(&matrix));
        for (node, row) in matrix.chunks_mut(words).enumerate() {
            bits::remove(row, node);
            bits::for_each(row, |neighbour| lists.neighbours.push(neighbour as NodeId));
            lists.push([]);
            watch.tick(words + lists.of(node as NodeId).len())?;
        }
        Ok(lists)
    }

    /// A clone that can be stopped.
    pub(crate) fn copied(&self, watch: &mut Watch) -> Stoppable<Self> {
        let neighbours = watch.collect(self.neighbours.len(), |at| self.neighbours[at])?;
        Ok(Self { start: self.start.clone(), neighbours })
    }

    /// Adds a node.
    pub(crate) fn push(&mut self, neighbours: impl IntoIterator<Item = NodeId>) {
        self.neighbours.extend(neighbours);
        self.start.push(self.neighbours.len().try_into().expect("fewer than 2³² neighbours"));
    }

    /// Lists each node's places in the flattened arcs of `graph`: `2 * arc` where it is the tail,
    /// and one more where it is the head.
    pub(crate) fn of_ends(graph: Digraph, watch: &mut Watch) -> Stoppable<Self> {
        let ends = graph.arcs().as_flattened();
        let places = watch.collect(ends.len(), |place| place as u32)?;
        Self::group(graph.nodes(), &places, |place| (ends[place as usize], place), watch)
    }

    /// Lists, for each of `nodes` nodes, the neighbours that `entry` files under it.
    pub fn group<T: Copy>(
        nodes: usize,
        items: &[T],
        entry: impl Fn(T) -> (NodeId, NodeId),
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let mut is_sorted = true;
        watch.for_blocks(items.len(), |block| {
            let with_last = &items[block.start.saturating_sub(1)..block.end];
            is_sorted = is_sorted && with_last.is_sorted_by_key(|&item| entry(item).0);
        })?;
        if is_sorted {
            return Self::group_sorted(nodes, items, entry, watch);
        }
        Self::group_after(nodes, [].into_iter(), items, entry, watch)
    }

    /// Most files list their arcs node by node, which leaves only the ends of the lists to be found.
    fn group_sorted<T: Copy>(
        nodes: usize,
        items: &[T],
        entry: impl Fn(T) -> (NodeId, NodeId),
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let mut start = vec![0_u32; nodes + 1];
        let (ends, mut neighbours) = (&mut start[1..], Vec::with_capacity(items.len()));
        watch.for_blocks(items.len(), |block| {
            neighbours.extend(items[block.clone()].iter().map(|&item| entry(item).1));
            for (&item, end) in items[block.clone()].iter().zip(block.start as u32 + 1..) {
                ends[entry(item).0 as usize] = end;
            }
        })?;
        let mut last = 0;
        for end in ends {
            last = last.max(*end);
            *end = last;
        }
        Ok(Self { start, neighbours })
    }

    /// As [`group`](Self::group), with the `first` entries in front.
    pub(crate) fn group_after<T: Copy>(
        nodes: usize,
        mut first: impl ExactSizeIterator<Item = (NodeId, NodeId)> + Clone,
        items: &[T],
        entry: impl Fn(T) -> (NodeId, NodeId),
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        // Counted two places up, `start[node + 1]` serves as the node's cursor, and is left at
        // the start of the next node.
        let mut start = vec![0_u32; nodes + 2];
        let (mut uncounted, len) = (first.clone(), first.len());
        let entries = |block: Range<usize>| items[block].iter().map(|&item| entry(item));
        watch.for_blocks(len, |block| {
            count(&mut start[2..], uncounted.by_ref().take(block.len()))
        })?;
        watch.for_blocks(items.len(), |block| count(&mut start[2..], entries(block)))?;
        let mut total = 0;
        for count in &mut start {
            total += *count;
            *count = total;
        }
        // Zeroed a block at a time: one that scatters over fresh pages would wait for them all.
        let mut neighbours = watch.collect(len + items.len(), |_| 0)?;
        let (cursors, lists) = (&mut start[1..], &mut neighbours[..]);
        watch.for_blocks(len, |block| file(cursors, lists, first.by_ref().take(block.len())))?;
        let leaps = |pair: &&[T]| entry(pair[0]).0.abs_diff(entry(pair[1]).0) > FAR;
        let sample = items.windows(2).step_by(1 + items.len() / SAMPLE);
        if items.len() >= BEYOND_THE_CACHE && 2 * sample.filter(leaps).count() > SAMPLE {
            watch
                .for_blocks(items.len(), |block| file_scattered(cursors, lists, entries(block)))?;
        } else {
            watch.for_blocks(items.len(), |block| file(cursors, lists, entries(block)))?;
        }
        start.pop();
        Ok(Self { start, neighbours })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.start.len() - 1
    }

    /// The neighbours of `node`.
    #[inline]
    pub fn of(&self, node: NodeId) -> &[NodeId] {
        let node = node as usize;
        &self.neighbours[self.start[node] as usize..self.start[node + 1] as usize]
    }

    /// Each node with each of its neighbours.
    pub fn pairs(&self) -> impl Iterator<Item = (NodeId, NodeId)> {
        (0..self.nodes() as NodeId).flat_map(|node| self.of(node).iter().map(move |&to| (node, to)))
    }

    /// Where each node's list starts in [`neighbours`](Self::neighbours), and the last one ends.
    pub fn starts(&self) -> &[u32] {
        &self.start
    }

    /// All the lists, end to end.
    pub fn neighbours(&self) -> &[NodeId] {
        &self.neighbours
    }
}

// Inlined among the checks of the watch, these loops run out of registers and take half as long again.

#[inline(never)]
fn count(counts: &mut [u32], entries: impl Iterator<Item = (NodeId, NodeId)>) {
    entries.for_each(|(node, _)| counts[node as usize] += 1);
}

#[inline(never)]
fn file(
    cursors: &mut [u32],
    lists: &mut [NodeId],
    entries: impl Iterator<Item = (NodeId, NodeId)>,
) {
    entries.for_each(|(node, neighbour)| {
        let place = cursors[node as usize];
        cursors[node as usize] = place + 1;
        lists[place as usize] = neighbour;
    });
}

/// The same in three passes over a batch, so that no load waits for a store whose address is still unknown.
#[inline(never)]
fn file_scattered(
    cursors: &mut [u32],
    lists: &mut [NodeId],
    mut entries: impl Iterator<Item = (NodeId, NodeId)>,
) {
    let (mut batch, mut len) = ([(0, 0); BATCH], BATCH);
    while len == BATCH {
        len = 0;
        for (slot, entry) in batch.iter_mut().zip(&mut entries) {
            prefetch_index(&*cursors, entry.0 as usize);
            (*slot, len) = (entry, len + 1);
        }
        for (node, _) in &mut batch[..len] {
            let cursor = &mut cursors[*node as usize];
            (*node, *cursor) = (*cursor, *cursor + 1);
            prefetch_index(&*lists, *node as usize);
        }
        batch[..len].iter().for_each(|&(place, neighbour)| lists[place as usize] = neighbour);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The entries span several blocks of the watch, and step back at one place or at none.
    #[test]
    fn groups_keep_their_order_however_nearly_sorted() {
        const NODES: NodeId = 50;
        for step_back in [0, 1, 8191, 8192, 8193, 19_999] {
            let mut entries: Vec<_> = (0..20_000).map(|at| (1 + at / 1000 * 2, at)).collect();
            entries[step_back].0 = 0;
            let watch = &mut Watch::default();
            let lists = Adjacency::group(NODES as usize, &entries, |entry| entry, watch).unwrap();
            entries.sort_by_key(|entry| entry.0);
            assert_eq!(lists.nodes(), NODES as usize);
            assert!(lists.pairs().eq(entries));
        }
    }
}
