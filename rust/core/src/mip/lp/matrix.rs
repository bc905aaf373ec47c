//! The scaled coefficients, by columns.

use multiversion::multiversion;

use super::domain::Entry;
use super::{Scaling, float};
use crate::mip::Program;

pub(super) const LANES: usize = 4;
/// A sparse column costs as much as a dense one with so many entries for each term, and so many more
/// for its loop.
const SPARSE_TERM_COST: usize = 4;
const SPARSE_LOOP_COST: usize = 12;

#[derive(Debug)]
pub(super) enum Matrix {
    Dense { width: usize, entries: Vec<f64> },
    Sparse { width: usize, starts: Vec<usize>, rows: Vec<u32>, entries: Vec<f64> },
}

impl Matrix {
    pub fn new(program: &Program, scales: &[f64], scalings: &[Scaling]) -> Self {
        let (count, width) = (program.values().len(), scales.len().next_multiple_of(LANES));
        let column = |at: usize| {
            let integer = at.checked_sub(program.integer_columns().start);
            let (terms, own) =
                (program.terms(at).iter(), integer.map_or(1.0, |at| scalings[at].scale));
            terms.map(move |&(row, coefficient)| {
                (row, float(coefficient) * scales[row as usize] * own)
            })
        };
        let mut starts = vec![0];
        (0..count).for_each(|at| starts.push(starts[at] + program.terms(at).len()));
        if count * width > SPARSE_TERM_COST * starts[count] + SPARSE_LOOP_COST * count {
            let (rows, entries) = (0..count).flat_map(column).unzip();
            return Self::Sparse { width, starts, rows, entries };
        }
        let mut entries = vec![0.0; count * width];
        for at in 0..count {
            column(at).for_each(|(row, entry)| entries[at * width + row as usize] = entry);
        }
        Self::Dense { width, entries }
    }

    pub fn width(&self) -> usize {
        let (Self::Dense { width, .. } | Self::Sparse { width, .. }) = self;
        *width
    }

    /// Adds `factor` times a column to `sum`.
    #[inline]
    pub fn add(&self, sum: &mut [f64], factor: f64, column: u32) {
        let column = column as usize;
        match self {
            Self::Dense { width, entries } => {
                add(sum, factor, &entries[column * width..][..*width])
            }
            Self::Sparse { starts, rows, entries, .. } => {
                for at in starts[column]..starts[column + 1] {
                    sum[rows[at] as usize] += factor * entries[at];
                }
            }
        }
    }

    /// Calls `visit` with each row of a column and its coefficient.
    #[inline]
    pub fn visit(&self, column: usize, mut visit: impl FnMut(u32, f64)) {
        match self {
            Self::Dense { width, entries } => {
                let terms = (0..).zip(&entries[column * width..][..*width]);
                terms.filter(|term| *term.1 != 0.0).for_each(|(row, &entry)| visit(row, entry));
            }
            Self::Sparse { starts, rows, entries, .. } => {
                let terms = starts[column]..starts[column + 1];
                let terms = rows[terms.clone()].iter().zip(&entries[terms]);
                terms.for_each(|(&row, &entry)| visit(row, entry));
            }
        }
    }

    /// Sets `products` to those of `vector` with the columns of `wanted`.
    pub fn products(&self, vector: &[f64], wanted: &[Entry], products: &mut Vec<f64>) {
        products.resize(wanted.len(), 0.0);
        match self {
            Self::Dense { entries, .. } => dense_products(entries, vector, wanted, products),
            Self::Sparse { starts, rows, entries, .. } => {
                for (product, entry) in products.iter_mut().zip(wanted) {
                    let terms = starts[entry.column as usize]..starts[entry.column as usize + 1];
                    let terms = rows[terms.clone()].iter().zip(&entries[terms]);
                    *product = terms.map(|(&row, entry)| vector[row as usize] * entry).sum();
                }
            }
        }
    }
}

/// Evaluates `$body` with `$width` as a constant where it is small, so that its loops unroll.
macro_rules! with_width {
    ($width:ident = $value:expr, $body:expr) => {
        with_width!($width = $value, $body, 4 8 12 16 20 28)
    };
    ($width:ident = $value:expr, $body:expr, $($small:literal)*) => {
        match $value {
            $($small => {
                let $width = $small;
                $body
            })*
            $width => $body,
        }
    };
}
pub(super) use with_width;

#[multiversion(targets("x86_64+avx2"))]
fn dense_products(entries: &[f64], vector: &[f64], wanted: &[Entry], products: &mut [f64]) {
    with_width!(width = vector.len(), {
        for (product, entry) in products.iter_mut().zip(wanted) {
            *product = dot(&entries[entry.column as usize * width..][..width], &vector[..width]);
        }
    });
}

#[inline(always)]
pub(super) fn add(sum: &mut [f64], factor: f64, other: &[f64]) {
    let (sum, other) = (sum.as_chunks_mut::<LANES>().0, other.as_chunks::<LANES>().0);
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum = std::array::from_fn(|lane| sum[lane] + factor * other[lane]);
    }
}

#[inline(always)]
pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut sums = [-0.0; LANES];
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
