//! Scaling of float arrays.

use maxfront_core::number::{self, RangeError, Scaled};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyUntypedArrayMethods};
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use crate::arrays::units_out;
use crate::memory::{Reserve, reserve};

/// The units, their power of ten, and the unrounded floats if there was rounding.
pub type ScaledOut<'py> = (Bound<'py, PyAny>, i32, Option<Bound<'py, PyArray1<f64>>>);

#[derive(FromPyObject)]
pub enum Floats<'py> {
    Double(PyReadonlyArray1<'py, f64>),
    Single(PyReadonlyArray1<'py, f32>),
}

/// The most bytes that scaling takes for each number, or spelling it.
pub const BYTES_PER_NUMBER: usize = 48;

impl Floats<'_> {
    pub fn reserve(&self) -> PyResult<Reserve> {
        reserve(
            BYTES_PER_NUMBER
                * match self {
                    Self::Double(floats) => floats.len(),
                    Self::Single(floats) => floats.len(),
                },
        )
    }
}

pub fn scaled_out(py: Python<'_>, scaled: Scaled) -> PyResult<ScaledOut<'_>> {
    let unrounded = scaled.unrounded.map(|floats| floats.into_pyarray(py));
    Ok((units_out(py, scaled.units)?, scaled.exponent, unrounded))
}

#[pyfunction]
pub fn scale_floats<'py>(py: Python<'py>, floats: Floats<'py>) -> PyResult<ScaledOut<'py>> {
    let _reserve = floats.reserve()?;
    let scaled = match floats {
        Floats::Double(floats) => number::scale_floats(floats.as_slice()?),
        Floats::Single(floats) => number::scale_floats(floats.as_slice()?),
    };
    scaled_out(py, scaled.map_err(overflow)?)
}

#[pyfunction]
pub fn round_floats<'py>(
    py: Python<'py>,
    floats: PyReadonlyArray1<'py, f64>,
) -> PyResult<ScaledOut<'py>> {
    let _reserve = reserve(BYTES_PER_NUMBER * floats.len())?;
    scaled_out(py, number::round_floats(floats.as_slice()?.to_vec(), false).map_err(overflow)?)
}

pub fn overflow(error: RangeError) -> PyErr {
    PyOverflowError::new_err((error.index, error.median))
}
