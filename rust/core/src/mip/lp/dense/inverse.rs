//! The inverse of a basis, kept whole and by rows.

use multiversion::multiversion;

use crate::mip::lp::matrix::{add, dot, with_width};

/// From this many rows on, a vector is mostly zeros, and looking for them pays.
const MANY_ROWS: usize = 48;

#[derive(Clone, Debug, Default)]
pub(super) struct Inverse {
    entries: Vec<f64>,
    width: usize,
}

impl Inverse {
    /// That of the basis in which each row is its own: minus the identity.
    pub fn of_rows(rows: usize, width: usize) -> Self {
        let mut entries = vec![0.0; rows * width];
        entries.iter_mut().step_by(width + 1).for_each(|entry| *entry = -1.0);
        Self { entries, width }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn row(&self, position: usize) -> &[f64] {
        &self.entries[position * self.width..][..self.width]
    }

    pub fn set_row(&mut self, position: usize, row: &[f64]) {
        self.entries[position * self.width..][..self.width].copy_from_slice(row);
    }

    /// The squared length of a row.
    pub fn norm(&self, position: usize) -> f64 {
        dot(self.row(position), self.row(position))
    }

    /// Sets `image` to the coordinates of `vector` in the basis.
    pub fn times(&self, vector: &[f64], image: &mut [f64]) {
        let nonzeros = || vector.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
        if self.width < MANY_ROWS || 8 * nonzeros().count() > self.width {
            return times(&self.entries, vector, image);
        }
        let nonzeros: Vec<_> = nonzeros().collect();
        for (image, row) in image.iter_mut().zip(self.entries.chunks_exact(self.width)) {
            *image = nonzeros.iter().map(|&(at, entry)| row[at] * entry).sum();
        }
    }

    /// Gives `position` to the vector whose coordinates are `image`. `spare` is overwritten.
    pub fn exchange(&mut self, position: usize, image: &[f64], spare: &mut [f64]) {
        let factor = image[position].recip();
        spare.iter_mut().zip(self.row(position)).for_each(|(spare, entry)| *spare = entry * factor);
        subtract_outer(&mut self.entries, image, spare);
        self.set_row(position, spare);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn times(entries: &[f64], vector: &[f64], image: &mut [f64]) {
    with_width!(width = vector.len().max(1), {
        for (image, row) in image.iter_mut().zip(entries.chunks_exact(width)) {
            *image = dot(row, &vector[..width]);
        }
    });
}

#[multiversion(targets("x86_64+avx2"))]
fn subtract_outer(entries: &mut [f64], factors: &[f64], pivot: &[f64]) {
    with_width!(width = pivot.len(), {
        for (row, &factor) in entries.chunks_exact_mut(width).zip(factors) {
            if width < MANY_ROWS || factor.abs() > 1e-14 {
                add(row, -factor, &pivot[..width]);
            }
        }
    });
}
