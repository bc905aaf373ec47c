//! Recognises network matrices, by the decomposition in Schrijver (1986), section 20.1.
//!
//! The rows of one are the arcs of a directed tree, and each column is a path in it, with a sign for the
//! way in which it passes each arc. Such a matrix and its transpose are totally unimodular. Flows,
//! intervals and nested groups are of the first kind, and differences of times of the second.
//!
//! If no column has three entries, the tree can be a star. Otherwise some row is an inner arc, and the other
//! rows fall into parts that must each lie on one side of it.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::graph::Partition;
use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// A part, and the entries that a path has in it.
type Stretch = (u32, Vec<(u32, bool)>);

/// For each line, its entries: where each is, and whether it is 1 and not −1.
pub(super) type Matrix = Vec<Vec<(u32, bool)>>;

pub(super) fn is_network_or_transpose(rows: Matrix, watch: &mut Watch) -> Stoppable<bool> {
    let rows = distinct(rows);
    let columns = distinct(transposed(&rows));
    let rows = transposed(&columns);
    // A star is quick to tell, so it goes first.
    let [first, second] = if is_star(&rows) { [rows, columns] } else { [columns, rows] };
    Ok(is_network(first, watch)? || is_network(second, watch)?)
}

/// Lines with one entry, and those that repeat another but for the sign, change nothing.
fn distinct(mut lines: Matrix) -> Matrix {
    lines.retain(|line| line.len() > 1);
    for line in &mut lines {
        line.sort_unstable();
        let first = line[0].1;
        line.iter_mut().for_each(|entry| entry.1 ^= first);
    }
    lines.sort_unstable();
    lines.dedup();
    lines
}

fn transposed(lines: &Matrix) -> Matrix {
    let count = lines.iter().flatten().map(|entry| entry.0 as usize + 1).max().unwrap_or(0);
    let mut across = vec![Vec::new(); count];
    for (at, line) in (0..).zip(lines) {
        line.iter().for_each(|&(place, sign)| across[place as usize].push((at, sign)));
    }
    across
}

fn is_star(paths: &Matrix) -> bool {
    paths.iter().all(|path| path.len() <= 2)
}

/// By its columns.
fn is_network(paths: Matrix, watch: &mut Watch) -> Stoppable<bool> {
    let mut pending = vec![paths];
    while let Some(paths) = pending.pop() {
        let arcs = paths.iter().flatten().map(|entry| entry.0 as usize + 1).max().unwrap_or(0);
        watch.tick(ENTRY_WORK * 4 * paths.iter().map(Vec::len).sum::<usize>())?;
        let Some(long) = paths.iter().filter(|path| path.len() > 2).max_by_key(|path| path.len())
        else {
            let pairs = paths.iter().filter(|path| path.len() == 2);
            if is_balanced(arcs, pairs.map(|own| (own[0].0, own[1].0, own[0].1 == own[1].1))) {
                continue;
            }
            return Ok(false);
        };
        // Of any three arcs on a path, one is inner. The middle of its list often halves the matrix.
        let mut tried = [0, 1, 2].into_iter().map(|at| long[(long.len() / 2 + at) % long.len()].0);
        let Some(split) = tried.find_map(|arc| Split::at(arc, arcs, &paths)) else {
            return Ok(false);
        };
        if !split.has_two_sides(&paths, watch)? {
            return Ok(false);
        }
        pending.extend(split.matrices(&paths));
    }
    Ok(true)
}

/// Whether things can be put on two sides, given pairs that must be apart and pairs that must not.
fn is_balanced(count: usize, mut pairs: impl Iterator<Item = (u32, u32, bool)>) -> bool {
    let mut sides = Partition::new(2 * count);
    pairs.all(|(first, second, are_apart)| {
        let [first, second] = [2 * first as usize, 2 * second as usize + usize::from(are_apart)];
        sides.join(first, second);
        sides.join(first ^ 1, second ^ 1);
        sides.root(first) != sides.root(first ^ 1)
    })
}

/// The parts into which the paths that avoid one arc join the others.
struct Split {
    arc: u32,
    /// For each other arc, its part and its number there, from 1.
    places: Vec<(u32, u32)>,
    parts: usize,
}

impl Split {
    /// If there are several.
    fn at(arc: u32, arcs: usize, paths: &Matrix) -> Option<Self> {
        let mut joined = Partition::new(arcs);
        for path in paths.iter().filter(|path| path.iter().all(|entry| entry.0 != arc)) {
            path.windows(2).for_each(|pair| joined.join(pair[0].0 as usize, pair[1].0 as usize));
        }
        let (mut places, mut sizes) = (vec![(0, 0); arcs], Vec::new());
        for other in (0..arcs).filter(|&other| other != arc as usize) {
            let root = joined.root(other);
            let part = if root == other { sizes.len() as u32 } else { places[root].0 };
            sizes.extend((root == other).then_some(0));
            sizes[part as usize] += 1;
            places[other] = (part, sizes[part as usize]);
        }
        (sizes.len() > 1).then_some(Self { arc, places, parts: sizes.len() })
    }

    /// A path's entries in each part that it enters, and its sign at the arc if it passes that.
    fn stretches(&self, path: &[(u32, bool)]) -> (Vec<Stretch>, Option<bool>) {
        let others = path.iter().filter(|entry| entry.0 != self.arc);
        let mut entries: Vec<_> =
            others.map(|&(at, sign)| (self.places[at as usize], sign)).collect();
        entries.sort_unstable();
        let stretch = |own: &[((u32, u32), bool)]| {
            (own[0].0.0, own.iter().map(|&((_, number), sign)| (number, sign)).collect())
        };
        let sign = path.iter().find(|entry| entry.0 == self.arc).map(|entry| entry.1);
        (entries.chunk_by(|a, b| a.0.0 == b.0.0).map(stretch).collect(), sign)
    }

    /// One part can lie behind another only if all paths that reach it take one way through that other. If
    /// neither can and a path has both, they lie on opposite sides.
    fn has_two_sides(&self, paths: &Matrix, watch: &mut Watch) -> Stoppable<bool> {
        let (mut ways, mut reaching) =
            (HashMap::with_hasher(FixedState::default()), vec![0; self.parts]);
        // For two parts: the way through the first of some path with both, and how many take that way.
        let mut meetings = HashMap::with_hasher(FixedState::default());
        for path in paths.iter().filter(|path| path.iter().any(|entry| entry.0 == self.arc)) {
            let way = |(part, stretch): Stretch| {
                let (arcs, next): (Vec<_>, _) =
                    (stretch.iter().map(|own| own.0).collect(), ways.len());
                (part, *ways.entry(arcs).or_insert(next))
            };
            let entered: Vec<_> = self.stretches(path).0.into_iter().map(way).collect();
            for &(part, way) in &entered {
                reaching[part as usize] += 1;
                for &(other, _) in entered.iter().filter(|other| other.0 != part) {
                    let (known, count) = meetings.entry([part, other]).or_insert((way, 0));
                    *count += usize::from(*known == way);
                }
                watch.tick(ENTRY_WORK * entered.len())?;
            }
        }
        let forks = |part: u32, other: u32| meetings[&[part, other]].1 < reaching[other as usize];
        let apart =
            meetings.keys().filter(|&&[part, other]| forks(part, other) && forks(other, part));
        Ok(is_balanced(self.parts, apart.map(|&[part, other]| (part, other, true))))
    }

    /// Each part, with the arc as its first row.
    fn matrices(&self, paths: &Matrix) -> Vec<Matrix> {
        let mut matrices = vec![Vec::new(); self.parts];
        for path in paths {
            let (stretches, sign) = self.stretches(path);
            for (part, mut stretch) in stretches {
                stretch.extend(sign.map(|sign| (0, sign)));
                matrices[part as usize].push(stretch);
            }
        }
        matrices.into_iter().map(distinct).collect()
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    fn accepts(rows: &[Vec<i64>]) -> bool {
        let sparse = |row: &Vec<i64>| {
            (0..).zip(row).filter(|own| *own.1 != 0).map(|(at, &own)| (at, own > 0)).collect()
        };
        is_network_or_transpose(rows.iter().map(sparse).collect(), &mut Watch::default()).unwrap()
    }

    /// By Ghouila-Houri's theorem: every set of rows has signs under which no column sums to more than 1.
    fn is_totally_unimodular(rows: &[Vec<i64>]) -> bool {
        (0..1_u32 << rows.len()).all(|set| {
            (0..=set).filter(|negated| negated & !set == 0).any(|negated| {
                let factor =
                    |row: usize| i64::from(set >> row & 1) - 2 * i64::from(negated >> row & 1);
                (0..rows[0].len()).all(|at| {
                    (0..rows.len()).map(|row| factor(row) * rows[row][at]).sum::<i64>().abs() <= 1
                })
            })
        })
    }

    /// Paths in a random tree, in which the arc of each node but the root leads to its parent or from it.
    fn network(random: &mut Rng, arcs: usize, paths: usize) -> Vec<Vec<i64>> {
        let reach = random.usize(1..=arcs);
        let parents: Vec<_> =
            (1..=arcs).map(|node| random.usize(node.saturating_sub(reach)..node)).collect();
        let mut rows = vec![vec![0; paths]; arcs];
        for (path, sign) in (0..paths).flat_map(|path| [(path, 1), (path, -1)]) {
            let mut node = random.usize(..=arcs);
            while node > 0 {
                rows[node - 1][path] += sign;
                node = parents[node - 1];
            }
        }
        rows.iter_mut().filter(|_| random.bool()).flatten().for_each(|entry| *entry = -*entry);
        random.shuffle(&mut rows);
        rows
    }

    #[test]
    fn paths_in_any_tree_are_accepted_and_so_is_their_transpose() {
        for seed in 0..1500 {
            let random = &mut Rng::with_seed(seed);
            let (arcs, paths) = (random.usize(1..25), random.usize(1..40));
            let rows = network(random, arcs, paths);
            let columns: Vec<Vec<_>> =
                (0..paths).map(|at| rows.iter().map(|row| row[at]).collect()).collect();
            assert!(accepts(&rows) && accepts(&columns), "seed {seed}");
        }
    }

    #[test]
    fn what_is_accepted_is_totally_unimodular() {
        let mut accepted = 0;
        for seed in 0..6000 {
            let random = &mut Rng::with_seed(seed);
            let (arcs, paths) = (random.usize(3..8), random.usize(3..10));
            let mut rows = network(random, arcs, paths);
            for _ in 0..random.usize(1..4) {
                rows[random.usize(..arcs)][random.usize(..paths)] = random.i64(-1..=1);
            }
            if accepts(&rows) {
                assert!(is_totally_unimodular(&rows), "seed {seed}");
                accepted += 1;
            }
        }
        assert!((1500..5000).contains(&accepted), "{accepted} were accepted");
    }
}
