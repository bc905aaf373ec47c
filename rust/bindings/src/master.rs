//! The master of column generation.

use maxfront_core::mip::lp::{self, Ending};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, ToPyArray};
use pyo3::prelude::*;

use crate::arrays::{are_below, value_error};
use crate::rows::{BYTES_PER_ITEM, BYTES_PER_TERM};
use crate::watch::Limits;

type Floats<'py> = Bound<'py, PyArray1<f64>>;
type FloatsArg<'py> = PyReadonlyArray1<'py, f64>;

/// What the rows miss and the columns' values; the duals; the reduced costs; and the tolerance of those.
type Optimum<'py> = (Floats<'py>, Floats<'py>, Floats<'py>, f64);

#[pyclass(module = "maxfront._core")]
pub struct Master {
    simplex: lp::Master,
    /// What a step may allocate.
    bytes: usize,
}

#[pymethods]
impl Master {
    /// From the lower and the upper bound of each row in turn, and the prices of missing those.
    #[new]
    fn new(py: Python, bounds: FloatsArg, prices: FloatsArg) -> PyResult<Self> {
        let (bounds, prices) = (bounds.as_slice()?.as_chunks().0, prices.as_slice()?.as_chunks().0);
        if bounds.len() != prices.len() || !bounds.iter().all(|[lower, upper]| lower <= upper) {
            return Err(value_error("the rows are malformed"));
        }
        let bytes = 3 * BYTES_PER_ITEM * bounds.len();
        Ok(Self {
            simplex: Limits::NONE.run(py, bytes, |watch| lp::Master::new(bounds, prices, watch))?,
            bytes,
        })
    }

    /// In the same order.
    fn set_prices(&mut self, prices: FloatsArg) -> PyResult<()> {
        self.simplex.set_prices(prices.as_slice()?.as_chunks().0);
        Ok(())
    }

    /// Columns by where their terms start, those terms, and each one's cost and upper bound.
    fn add(
        &mut self,
        py: Python,
        starts: Vec<usize>,
        rows: PyReadonlyArray1<u32>,
        coefficients: FloatsArg,
        costs: Vec<f64>,
        most: Vec<f64>,
    ) -> PyResult<()> {
        let (rows, coefficients) = (rows.as_slice()?, coefficients.as_slice()?);
        let is_sound = starts.is_sorted()
            && [rows.len(), coefficients.len()].iter().all(|len| starts.last() == Some(len))
            && are_below(rows, self.simplex.duals().len())
            && most.iter().all(|&own| own >= 0.0);
        if !is_sound {
            return Err(value_error("the columns are malformed"));
        }
        self.bytes += BYTES_PER_ITEM * costs.len() + BYTES_PER_TERM / 4 * rows.len();
        Limits::NONE.run(py, self.bytes, |watch| {
            for ((ends, &cost), &most) in starts.windows(2).zip(&costs).zip(&most) {
                self.simplex.add(
                    (ends[0]..ends[1]).map(|at| (rows[at], coefficients[at])),
                    cost,
                    most,
                );
                watch.tick(self.simplex.duals().len())?;
            }
            Ok(())
        })
    }

    /// The status, and the optimum if there is one.
    fn solve<'py>(
        &mut self,
        py: Python<'py>,
        limits: Limits,
    ) -> PyResult<(&'static str, Option<Optimum<'py>>)> {
        let simplex = &mut self.simplex;
        Ok(match limits.run(py, self.bytes, |watch| simplex.solve(watch))? {
            Ending::Unbounded => ("unbounded", None),
            Ending::Unknown => ("unknown", None),
            Ending::Optimal => {
                let (values, duals) =
                    (simplex.solution().into_pyarray(py), simplex.duals().to_pyarray(py));
                let reduced_costs = simplex.reduced_costs().into_pyarray(py);
                ("optimal", Some((values, duals, reduced_costs, simplex.tolerance())))
            }
        })
    }
}
