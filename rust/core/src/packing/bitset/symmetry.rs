//! Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011): of vertices that a symmetry
//! swaps, only one is tried. Most graphs have none, so it is sought only after a stretch has failed.
//!
//! If a best packing has any member of an orbit, an equally good one has its first. Symmetries are
//! guessed by colours: two vertices are singled out, the colours spread to the neighbours until they
//! settle, and so on until all differ. Each guess is checked, so a miss only costs speed.

use super::matrix::{Lists, Matrix};
use crate::graph::bits;
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// Orbits of a smaller mean size save less than it costs to leave the usual order.
const LEAST_MEAN_SIZE: f64 = 1.5;
/// The search ends after this many wrong guesses in a row.
const MOST_MISSES: usize = 8;
/// The vertices that are tried as the image of another, below the first level.
const MOST_IMAGES: usize = 6;

/// The orbits of several vertices, in the order to branch on them, or none if they are of no use.
pub(super) fn orbits<W: Amount>(
    matrix: &Matrix<W>,
    work: u64,
    watch: &mut Watch,
) -> Stoppable<Vec<Vec<usize>>> {
    // The lists of a large matrix take long, and so may have the work before.
    if watch.within(work, |watch| watch.tick(0))?.is_none() {
        return Ok(Vec::new());
    }
    let (count, lists) = (matrix.weights.len(), Lists::new(matrix, &matrix.all()));
    let mut finder = Finder { matrix, lists: &lists, orbit: (0..count).collect() };
    watch.within(work, |watch| finder.join_all(watch))?;
    let mut orbits = vec![Vec::new(); count];
    (0..count).for_each(|vertex| orbits[finder.orbit[vertex]].push(vertex));
    orbits.retain(|orbit| !orbit.is_empty());
    let is_useful = LEAST_MEAN_SIZE * orbits.len() as f64 <= count as f64;
    orbits.retain(|orbit| is_useful && orbit.len() > 1);
    orbits.sort_by_cached_key(|orbit| (!orbit.len(), -lists.conflicts(matrix, orbit[0])));
    Ok(orbits)
}

/// A colour for each vertex, which depends on no numbering.
struct Colouring {
    /// The colours and their vertices, in order.
    sorted: Vec<(u64, usize)>,
}

impl Colouring {
    fn cells(&self) -> impl Iterator<Item = &[(u64, usize)]> {
        self.sorted.chunk_by(|a, b| a.0 == b.0)
    }

    fn is_like(&self, other: &Self) -> bool {
        self.sorted.iter().zip(&other.sorted).all(|(own, other)| own.0 == other.0)
    }

    /// The places in `sorted` of the largest cell.
    fn largest(&self) -> std::ops::Range<usize> {
        let cell = self.cells().max_by_key(|cell| cell.len()).unwrap_or_default();
        let start = self.sorted.partition_point(|entry| entry < &cell[0]);
        start..start + cell.len()
    }
}

struct Finder<'a, W> {
    matrix: &'a Matrix<W>,
    lists: &'a Lists,
    /// For each vertex, the one that names its orbit so far.
    orbit: Vec<usize>,
}

impl<W: Amount> Finder<'_, W> {
    fn join_all(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let weights = self.matrix.weights.iter().map(|&weight| mix(weight.into() as u64));
        let start = self.settle(weights.collect(), watch)?;
        if LEAST_MEAN_SIZE * start.cells().count() as f64 > start.sorted.len() as f64 {
            return Ok(());
        }
        let (mut cells, mut misses) = (Vec::from_iter(start.cells()), 0);
        cells.sort_by_key(|cell| !cell.len());
        for cell in cells.into_iter().filter(|cell| cell.len() > 1) {
            // One vertex of each orbit so far, and the colourings that single it out and all after it.
            let mut firsts: Vec<(usize, Vec<Colouring>)> = Vec::new();
            for &(_, vertex) in cell {
                if firsts.iter().any(|&(first, _)| self.orbit[first] == self.orbit[vertex]) {
                    continue;
                }
                let (own, mut is_found) = (self.single_out(&start, vertex, watch)?, false);
                for (_, path) in firsts.iter_mut().filter(|(_, path)| path[0].is_like(&own)) {
                    is_found = is_found || self.follow(path, 0, &own, watch)?;
                }
                misses = if is_found { 0 } else { misses + usize::from(!firsts.is_empty()) };
                if misses == MOST_MISSES {
                    return Ok(());
                } else if !is_found {
                    firsts.push((vertex, vec![own]));
                }
            }
        }
        Ok(())
    }

    /// Looks for a symmetry that turns this `level` of `path` into `image`, and joins its cycles.
    fn follow(
        &mut self,
        path: &mut Vec<Colouring>,
        level: usize,
        image: &Colouring,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let mut onto = vec![0; image.sorted.len()];
        path[level].sorted.iter().zip(&image.sorted).for_each(|(from, to)| onto[from.1] = to.1);
        if self.is_symmetry(&onto) {
            for (from, &to) in onto.iter().enumerate() {
                let (old, new) = (self.orbit[from], self.orbit[to]);
                if old != new {
                    self.orbit.iter_mut().filter(|own| **own == old).for_each(|own| *own = new);
                    watch.note(onto.len() / 4);
                }
            }
            return Ok(true);
        }
        let cell = image.largest();
        if cell.len() == 1 || level == super::dive::MOST_DEPTH {
            return Ok(false);
        } else if path.len() == level + 1 {
            path.push(self.single_out(&path[level], path[level].sorted[cell.start].1, watch)?);
        }
        for &(_, vertex) in image.sorted[cell].iter().take(MOST_IMAGES) {
            let next = self.single_out(image, vertex, watch)?;
            if next.is_like(&path[level + 1]) && self.follow(path, level + 1, &next, watch)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_symmetry(&self, onto: &[usize]) -> bool {
        let (weights, has) = (&self.matrix.weights, |a, b| bits::has(self.matrix.row(a), b));
        onto.iter().enumerate().all(|(from, &to)| {
            weights[from] == weights[to]
                && self.lists.of(from).all(|near| has(from, near) == has(to, onto[near]))
        })
    }

    fn single_out(
        &self,
        old: &Colouring,
        vertex: usize,
        watch: &mut Watch,
    ) -> Stoppable<Colouring> {
        let mut colours = vec![0; old.sorted.len()];
        old.sorted.iter().for_each(|&(colour, each)| colours[each] = colour);
        colours[vertex] = mix(colours[vertex]);
        self.settle(colours, watch)
    }

    /// Mixes the neighbours' colours into each vertex's own, until that tells no more of them apart.
    fn settle(&self, mut colours: Vec<u64>, watch: &mut Watch) -> Stoppable<Colouring> {
        let mut before = 0;
        loop {
            let mut colouring = Colouring { sorted: colours.iter().copied().zip(0..).collect() };
            colouring.sorted.sort_unstable();
            let cells = colouring.cells().count();
            if cells <= before || cells == colours.len() {
                return Ok(colouring);
            }
            let mixed = |vertex: usize| {
                let around = self.lists.of(vertex).map(|near| colours[near]);
                mix(around.fold(mix(colours[vertex]), u64::wrapping_add))
            };
            (before, colours) = (cells, (0..colours.len()).map(mixed).collect());
            watch.tick(self.lists.work(self.matrix) / 4)?;
        }
    }
}

fn mix(colour: u64) -> u64 {
    fastrand::Rng::with_seed(colour).u64(..)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::packing::Goal;
    use crate::packing::bitset::Rest;
    use crate::packing::graph::Places;
    use crate::packing::tests::{circulant, enumerate};

    #[test]
    fn branching_on_orbits_keeps_the_optimum() {
        let (watch, mut split) = (&mut Watch::default(), 0);
        for seed in 0..2000 {
            let mut random = Rng::with_seed(seed);
            let (period, turns) = (random.u32(1..=4), random.u32(2..=5));
            let graph = circulant(&mut random, period, turns);
            let (whole, places) = (Rest::whole(&graph).subproblem, &mut Places::new(graph.len()));
            let (matrix, _) =
                Matrix::new(&graph, Goal::Packing, &whole.candidates, places, watch).unwrap();
            let orbits = orbits(&matrix, u64::MAX, watch).unwrap();
            let best = whole.split(&matrix, &orbits).into_iter().map(|open| {
                let Rest { value, candidates, .. } = open.subproblem;
                value + enumerate(&graph.induced(&candidates, places, watch).unwrap())
            });
            assert_eq!(best.max(), Some(enumerate(&graph)));
            split += usize::from((1..=period as usize).contains(&orbits.len()));
        }
        assert!(split > 1950, "{split}");
    }
}
