//! Delimited tables.

use maxfront_core::text::table::{self, Amounts, Column, Layout, Mark, Rows};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::numbers::{ScaledOut, scaled_out};
use crate::text::parse;

type Ids<'py> = Bound<'py, PyArray1<u32>>;
/// The labels with a byte 0 after each, their count, and the codes.
type LabelsOut<'py> = (Bound<'py, PyString>, u32, Ids<'py>);
/// The numbers, and the fields of [`Amounts`].
type NumbersOut<'py> =
    (ScaledOut<'py>, Ids<'py>, [Ids<'py>; 2], [Option<u32>; 2], [Option<u32>; 2]);
type TableOut<'py> = (Vec<LabelsOut<'py>>, Vec<NumbersOut<'py>>, Vec<[usize; 2]>);

/// The cells of the row that starts on `line`, and the line of the next.
#[pyfunction]
pub fn table_row(
    py: Python,
    text: &[u8],
    delimiter: u8,
    line: usize,
) -> PyResult<(Vec<String>, usize)> {
    parse(py, || Rows::new(text, delimiter, line)?.first())
}

/// Each of `numbers` is a position, a heading, and whether the decimal mark is a comma.
#[pyfunction]
pub fn read_table<'py>(
    py: Python<'py>,
    text: &[u8],
    delimiter: u8,
    line: usize,
    shape: [usize; 4],
    labels: Vec<Vec<usize>>,
    numbers: Vec<(usize, String, bool)>,
) -> PyResult<TableOut<'py>> {
    let numbers = numbers.into_iter().map(|(index, name, is_comma)| Column {
        index,
        name,
        decimal: if is_comma { Mark::Comma } else { Mark::Point },
    });
    let [width, cells, start, end] = shape;
    let layout = Layout { width, cells, content: start..end, labels, numbers: numbers.collect() };
    let table = parse(py, || table::read(Rows::new(text, delimiter, line)?, &layout))?;
    let labels = table.labels.into_iter().map(|labels| {
        let names = PyString::from_bytes(py, &labels.text)?;
        Ok((names, labels.count, labels.codes.into_pyarray(py)))
    });
    let ids = |rows: Vec<u32>| rows.into_pyarray(py);
    let numbers =
        table.numbers.into_iter().map(|(scaled, Amounts { empty, infinite, sure, unsure })| {
            Ok((scaled_out(py, scaled)?, ids(empty), infinite.map(ids), sure, unsure))
        });
    Ok((labels.collect::<PyResult<_>>()?, numbers.collect::<PyResult<_>>()?, table.lines))
}
