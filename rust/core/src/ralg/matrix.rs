//! The r-algorithm's matrix B, with its two passes in vector instructions chosen at run time.
//!
//! Sums keep one order whatever the instructions, so every machine takes the same steps.

use multiversion::multiversion;

use crate::watch::{Stoppable, Watch};

const LANES: usize = 8;
/// A pass reports its work after so many rows.
const BLOCK: usize = 512;

/// A cache line of numbers.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Line([f64; LANES]);

/// A vector, padded with zeros to whole lines.
#[derive(Clone, Debug)]
pub(super) struct Vector(Vec<Line>);

impl Vector {
    pub fn zeros(len: usize) -> Self {
        Self(vec![Line::default(); len.div_ceil(LANES)])
    }

    pub fn dot(&self, other: &Self) -> f64 {
        dot(&self.0, &other.0)
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: f64, other: &Self) {
        add(&mut self.0, factor, &other.0);
    }

    /// Scales to length 1 and returns the old length, with no overflow or underflow on the way.
    pub fn normalize(&mut self) -> f64 {
        let entries = self.0.iter().flat_map(|line| line.0);
        let largest = entries.fold(0.0, |largest, entry| entry.abs().max(largest));
        if largest < f64::MIN_POSITIVE {
            return 0.0;
        }
        self.scale(largest.recip());
        let length = self.dot(self).sqrt();
        self.scale(length.recip());
        length * largest
    }

    pub fn scale(&mut self, factor: f64) {
        self.0.iter_mut().for_each(|line| line.0 = line.0.map(|entry| entry * factor));
    }
}

/// A square matrix, by rows.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    lines: Vec<Line>,
    /// Lines in a row.
    width: usize,
}

impl Matrix {
    pub fn diagonal(entries: &[f64], watch: &mut Watch) -> Stoppable<Self> {
        let width = entries.len().div_ceil(LANES).max(1);
        let mut lines = Vec::with_capacity(width * entries.len());
        for (at, &entry) in entries.iter().enumerate() {
            lines.resize((at + 1) * width, Line::default());
            lines[at * width + at / LANES].0[at % LANES] = entry;
            watch.tick(width)?;
        }
        Ok(Self { lines, width })
    }

    /// Sets `product` to Bᵀ `vector`.
    pub fn transposed_times(
        &self,
        vector: &[f64],
        product: &mut Vector,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        product.0.fill(Line::default());
        for (lines, factors) in self.lines.chunks(BLOCK * self.width).zip(vector.chunks(BLOCK)) {
            sum_rows(lines, self.width, factors, &mut product.0);
            watch.tick(lines.len() / 2)?;
        }
        Ok(())
    }

    /// Replaces B by B (I + `change` · `axis` `axis`ᵀ), and sets `product` to that times `vector`.
    pub fn dilate_and_times(
        &mut self,
        axis: &Vector,
        change: f64,
        vector: &Vector,
        product: &mut [f64],
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let blocks = self.lines.chunks_mut(BLOCK * self.width).zip(product.chunks_mut(BLOCK));
        for (lines, product) in blocks.rev() {
            dilate_rows(lines, self.width, &axis.0, change, &vector.0, product);
            watch.tick(lines.len() / 2)?;
        }
        Ok(())
    }
}

/// With AVX-512, the optimiser would gather across lines, which takes five times as long.
#[multiversion(targets("x86_64+avx2"))]
fn sum_rows(lines: &[Line], width: usize, factors: &[f64], sum: &mut [Line]) {
    for (row, &factor) in lines.chunks_exact(width).zip(factors) {
        if factor != 0.0 {
            add(sum, factor, row);
        }
    }
}

/// Goes from the last row up, because [`sum_rows`] has just left the last rows in the cache.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn dilate_rows(
    lines: &mut [Line],
    width: usize,
    axis: &[Line],
    change: f64,
    vector: &[Line],
    product: &mut [f64],
) {
    for (row, product) in lines.chunks_exact_mut(width).zip(product).rev() {
        let factor = change * dot(row, axis);
        let mut sums = [0.0; LANES];
        for ((line, axis), vector) in row.iter_mut().zip(axis).zip(vector) {
            line.0 = std::array::from_fn(|lane| line.0[lane] + factor * axis.0[lane]);
            sums = std::array::from_fn(|lane| sums[lane] + line.0[lane] * vector.0[lane]);
        }
        *product = total(sums);
    }
}

#[inline(always)]
fn add(sum: &mut [Line], factor: f64, other: &[Line]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        sum.0 = std::array::from_fn(|lane| sum.0[lane] + factor * other.0[lane]);
    }
}

#[inline(always)]
fn dot(left: &[Line], right: &[Line]) -> f64 {
    let mut sums = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + left.0[lane] * right.0[lane]);
    }
    total(sums)
}

/// Opaque, so that the optimiser does not split the lanes of the loop before it to suit this sum.
#[inline(always)]
fn total(sums: [f64; LANES]) -> f64 {
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(sums);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
