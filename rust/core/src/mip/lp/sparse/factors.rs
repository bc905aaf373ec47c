//! A basis as L D U, with updates in product form (Dantzig and Orchard-Hays, 1954).
//!
//! Rows and basis positions are both numbered by their pivots, so that the factors are triangular as they
//! stand. A vector that has been dense lately goes through all entries without a branch, and any other
//! only through those of its nonzeros. No library serves, since the factors must take too few or
//! dependent columns, and strong branching must undo updates.

use super::elimination::{Elimination, Link};
use super::vector::{CHUNK, Chunk, NOISE, Vector, chunks, chunks_mut, in_whole_registers, refill};

/// With more than this share of nonzeros, a solve does not look for zeros.
const DENSE: f64 = 0.12;

/// The links of a triangular factor, by their origin.
#[derive(Clone, Debug, Default)]
struct Triangle {
    starts: Vec<u32>,
    links: Vec<Link>,
}

impl Triangle {
    fn fill(&mut self, size: usize, links: impl Iterator<Item = Link> + Clone) {
        refill(&mut self.starts, size.next_multiple_of(CHUNK) + 2, 0);
        links.clone().for_each(|link| self.starts[link.from as usize + 2] += 1);
        (1..self.starts.len()).for_each(|at| self.starts[at] += self.starts[at - 1]);
        self.links.resize(self.starts[self.starts.len() - 1] as usize, Link::default());
        for link in links {
            let next = &mut self.starts[link.from as usize + 1];
            self.links[*next as usize] = link;
            *next += 1;
        }
    }

    fn transposed(&self) -> impl Iterator<Item = Link> + Clone {
        self.links.iter().map(|link| Link { from: link.to, to: link.from, ..*link })
    }

    /// Its links all lead up if `UP`, and otherwise down.
    #[inline(always)]
    fn solve<const UP: bool>(&self, vector: &mut Vector, is_dense: bool) {
        if is_dense {
            let values = &mut vector.values[..];
            let follow = |link: &Link| {
                values[link.to as usize] -= link.factor * values[link.from as usize];
            };
            return if UP {
                self.links.iter().for_each(follow)
            } else {
                self.links.iter().rev().for_each(follow)
            };
        }
        let count = vector.marks.len();
        for chunk in (0..count).map(|step| if UP { step } else { count - 1 - step }) {
            if !vector.marks[chunk] {
                continue;
            }
            for lane in 0..CHUNK {
                let from = chunk * CHUNK + if UP { lane } else { CHUNK - 1 - lane };
                let value = vector.values[from];
                if value.abs() > NOISE {
                    let links = self.starts[from] as usize..self.starts[from + 1] as usize;
                    for link in &self.links[links] {
                        vector.add(link.to as usize, -link.factor * value);
                    }
                }
            }
        }
    }
}

/// The image of a column that took `position`, as the chunks up to `end`.
#[derive(Clone, Copy, Debug)]
struct Eta {
    position: usize,
    scale: f64,
    start: usize,
    end: usize,
}

/// The result of a solve.
#[derive(Clone, Debug, Default)]
pub(super) struct Solved {
    pub vector: Vector,
    /// Where it is not zero.
    pub places: Vec<u32>,
    /// The share of nonzeros that it has had lately.
    density: f64,
}

impl Solved {
    #[inline(always)]
    fn begin(&mut self) -> bool {
        let is_dense = self.density > DENSE;
        if is_dense {
            self.vector.marks.fill(true);
        }
        is_dense
    }

    #[inline(always)]
    fn end(&mut self) {
        self.vector.tidy(&mut self.places);
        let density = self.places.len() as f64 / self.vector.values.len().max(1) as f64;
        self.density += 0.1 * (density - self.density);
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factors {
    /// The number of each row's pivot, and the row of each pivot.
    pub places: Vec<u32>,
    pub rows: Vec<u32>,
    /// L and U, each by columns and by rows.
    lower: [Triangle; 2],
    upper: [Triangle; 2],
    /// The reciprocals of D.
    scales: Vec<f64>,
    etas: Vec<Eta>,
    images: Vec<(u32, Chunk)>,
    positions: Vec<u32>,
}

impl Factors {
    /// Takes the pivots of `elimination`, and then −1 in each row that has none.
    pub fn take(&mut self, elimination: &Elimination, rows: usize, columns: usize) {
        refill(&mut self.places, rows, u32::MAX);
        refill(&mut self.positions, columns, u32::MAX);
        refill(&mut self.scales, rows.next_multiple_of(CHUNK), -1.0);
        self.rows.clear();
        for (at, pivot) in (0..).zip(&elimination.pivots) {
            (self.places[pivot.row as usize], self.positions[pivot.column as usize]) = (at, at);
            self.scales[at as usize] = pivot.value.recip();
            self.rows.push(pivot.row);
        }
        for (row, place) in (0..).zip(&mut self.places).filter(|(_, place)| **place == u32::MAX) {
            *place = self.rows.len() as u32;
            self.rows.push(row);
        }
        let [columns, by_rows] = &mut self.lower;
        let lower = elimination.lower.iter();
        columns.fill(rows, lower.map(|link| Link { to: self.places[link.to as usize], ..*link }));
        by_rows.fill(rows, columns.transposed());
        let [columns, by_rows] = &mut self.upper;
        let upper = elimination.upper.iter();
        let upper = upper.map(|link| Link { to: self.positions[link.to as usize], ..*link });
        by_rows.fill(rows, upper.filter(|link| link.to != u32::MAX));
        columns.fill(rows, by_rows.transposed());
        self.forget(0);
    }

    /// The number of exchanges.
    pub fn age(&self) -> usize {
        self.etas.len()
    }

    /// The links of the factors, and the chunks of the exchanges.
    pub fn sizes(&self) -> [usize; 2] {
        [self.lower[0].links.len() + self.upper[0].links.len(), self.images.len()]
    }

    /// Goes back to an earlier age.
    pub fn forget(&mut self, age: usize) {
        self.etas.truncate(age);
        self.images.truncate(self.etas.last().map_or(0, |last| last.end));
    }

    /// Gives `position` to the column whose coordinates are `image`.
    #[inline(always)]
    pub fn exchange(&mut self, position: usize, image: &Vector) {
        let (start, scale) = (self.images.len(), image.values[position].recip());
        for (at, &(mut chunk)) in image.chunks() {
            if at == position / CHUNK {
                chunk[position % CHUNK] = 0.0;
            }
            self.images.push((at as u32, chunk));
        }
        self.etas.push(Eta { position, scale, start, end: self.images.len() });
    }

    /// Turns a column, by the places of its rows, into its coordinates in the basis.
    #[inline(always)]
    pub fn solve(&self, solved: &mut Solved) {
        let (is_dense, vector) = (solved.begin(), &mut solved.vector);
        self.lower[0].solve::<true>(vector, is_dense);
        self.divide(vector);
        self.upper[0].solve::<false>(vector, is_dense);
        for &Eta { position, scale, start, end } in &self.etas {
            let value = vector.values[position] * scale;
            vector.values[position] = value;
            if value.abs() > NOISE {
                let (values, marks) = (chunks_mut(&mut vector.values), &mut vector.marks[..]);
                for (at, image) in &self.images[start..end] {
                    let chunk = &mut values[*at as usize];
                    *chunk = std::array::from_fn(|lane| chunk[lane] - value * image[lane]);
                    marks[*at as usize] = true;
                }
            }
        }
        solved.end();
    }

    /// Turns weights for the positions into the same sum of the inverse's rows.
    #[inline(always)]
    pub fn solve_transposed(&self, solved: &mut Solved) {
        let (is_dense, vector) = (solved.begin(), &mut solved.vector);
        self.undo_exchanges([&mut *vector]);
        self.upper[1].solve::<true>(vector, is_dense);
        self.divide(vector);
        self.lower[1].solve::<false>(vector, is_dense);
        solved.end();
    }

    /// The same for two dense vectors, in about the time of one. It spends them, and sets `both`.
    #[inline(always)]
    pub fn solve_transposed_pair(&self, vectors: [&mut Vector; 2], both: &mut Vec<[f64; 2]>) {
        let [first, second] = vectors;
        self.undo_exchanges([&mut *first, &mut *second]);
        both.clear();
        both.extend(first.values.iter().zip(&second.values).map(|(&a, &b)| [a, b]));
        let follow = |both: &mut [[f64; 2]], link: &Link| {
            let (from, to) = (both[link.from as usize], &mut both[link.to as usize]);
            *to = [to[0] - link.factor * from[0], to[1] - link.factor * from[1]];
        };
        self.upper[1].links.iter().for_each(|link| follow(both, link));
        both.iter_mut()
            .zip(&self.scales)
            .for_each(|(own, scale)| *own = own.map(|each| each * scale));
        self.lower[1].links.iter().rev().for_each(|link| follow(both, link));
    }

    #[inline(always)]
    fn undo_exchanges<const N: usize>(&self, vectors: [&mut Vector; N]) {
        for &Eta { position, scale, start, end } in self.etas.iter().rev() {
            let mut sums = [[0.0; CHUNK]; N];
            let values: [&[Chunk]; N] = std::array::from_fn(|own| chunks(&vectors[own].values));
            for (at, image) in &self.images[start..end] {
                for own in 0..N {
                    let chunk = &values[own][*at as usize];
                    sums[own] =
                        std::array::from_fn(|lane| sums[own][lane] + chunk[lane] * image[lane]);
                }
            }
            let sums = in_whole_registers(sums);
            for own in 0..N {
                let halves: [f64; 4] =
                    std::array::from_fn(|lane| sums[own][lane] + sums[own][lane + 4]);
                let sum = (halves[0] + halves[2]) + (halves[1] + halves[3]);
                let value = (vectors[own].values[position] - sum) * scale;
                vectors[own].values[position] = value;
                vectors[own].marks[position / CHUNK] |= value != 0.0;
            }
        }
    }

    /// Solves for many columns at once, in low precision. There must be no exchanges.
    #[inline(always)]
    pub fn solve_lanes<const LANES: usize>(&self, rows: &mut [[f32; LANES]]) {
        let follow = |rows: &mut [[f32; LANES]], link: &Link| {
            let (from, factor) = (rows[link.from as usize], link.factor as f32);
            rows[link.to as usize].iter_mut().zip(from).for_each(|(to, from)| *to -= factor * from);
        };
        for link in &self.lower[0].links {
            follow(rows, link);
        }
        for (row, &scale) in rows.iter_mut().zip(&self.scales) {
            row.iter_mut().for_each(|value| *value *= scale as f32);
        }
        for link in self.upper[0].links.iter().rev() {
            follow(rows, link);
        }
    }

    #[inline(always)]
    fn divide(&self, vector: &mut Vector) {
        let all = chunks_mut(&mut vector.values).iter_mut().zip(chunks(&self.scales));
        for ((chunk, scales), _) in all.zip(&vector.marks).filter(|(_, mark)| **mark) {
            *chunk = std::array::from_fn(|lane| chunk[lane] * scales[lane]);
        }
    }
}
