//! The cells of tables.

use std::sync::Mutex;

use maxfront_core::text::table::amounts::{self, Mark};
use maxfront_core::text::table::workbook::{self, Results};
use maxfront_core::text::table::{self, delimited, labels};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use crate::arrays::listed;
use crate::memory::{Reserve, reserve};
use crate::numbers::{BYTES_PER_NUMBER, Floats, ScaledOut, overflow, scaled_out};
use crate::text::parse;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
/// The numbers, and the fields of [`amounts::Amounts`].
type AmountsOut<'py> = (ScaledOut<'py>, Array<'py, u8>, [Option<u32>; 2], [Option<u32>; 2]);
/// The fields of [`workbook::Sheet`].
type SheetOut<'py> = (Array<'py, u32>, Vec<[Cells; 2]>, Vec<bool>);

/// By this factor a workbook is smaller than its cells are in the reader.
const PACKING: usize = 4;

/// A column of texts.
#[pyclass(frozen, sequence, module = "maxfront._core")]
pub struct Cells(table::Cells);

#[pymethods]
impl Cells {
    /// Half a surrogate pair has no UTF-8, so a text with one is spelled as Python prints it.
    #[new]
    fn new(#[pyo3(from_py_with = listed)] texts: Vec<Bound<PyString>>) -> PyResult<Self> {
        let _reserve = reserve(BYTES_PER_NUMBER * texts.len())?;
        let mut cells = table::Cells::default();
        for text in texts {
            match text.to_cow() {
                Ok(text) => cells.push(text.as_bytes()),
                Err(_) => cells.push(text.repr()?.to_cow()?.as_bytes()),
            }
        }
        Ok(Self(cells))
    }

    #[staticmethod]
    fn of_integers(values: PyReadonlyArray1<i64>) -> PyResult<Self> {
        let _reserve = reserve(BYTES_PER_NUMBER * values.as_slice()?.len())?;
        Ok(Self(values.as_slice()?.iter().map(i64::to_string).collect()))
    }

    /// In their shortest form, without a power of ten. NaN is an empty cell.
    #[staticmethod]
    fn of_floats(values: Floats) -> PyResult<Self> {
        let _reserve = values.reserve()?;
        let texts = |all: &mut dyn Iterator<Item = String>| {
            Self(all.map(|text| if text == "NaN" { String::new() } else { text }).collect())
        };
        Ok(match values {
            Floats::Double(all) => {
                texts(&mut all.as_slice()?.iter().map(|x| (x + 0.0).to_string()))
            }
            Floats::Single(all) => {
                texts(&mut all.as_slice()?.iter().map(|x| (x + 0.0).to_string()))
            }
        })
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __getitem__<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyString>> {
        PyString::from_bytes(py, self.get(row)?)
    }

    fn to_list<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        PyList::new(py, self.0.iter().map(String::from_utf8_lossy))
    }

    fn take(&self, rows: PyReadonlyArray1<isize>) -> PyResult<Self> {
        let _reserve = reserve(BYTES_PER_NUMBER * rows.as_slice()?.len())?;
        let cells = rows.as_slice()?.iter().map(|&row| self.get(row as usize));
        Ok(Self(cells.collect::<PyResult<_>>()?))
    }

    fn filled<'py>(&self, py: Python<'py>) -> Array<'py, bool> {
        PyArray1::from_iter(py, self.0.iter().map(|cell| !cell.is_empty()))
    }

    fn containing<'py>(&self, py: Python<'py>, words: Vec<String>) -> Array<'py, u32> {
        py.detach(|| self.0.containing(&words)).into_pyarray(py)
    }

    fn among<'py>(&self, py: Python<'py>, words: Vec<String>) -> Array<'py, u32> {
        py.detach(|| self.0.among(&words)).into_pyarray(py)
    }

    fn folded(&self, py: Python) -> PyResult<Self> {
        let _reserve = self.reserve()?;
        Ok(Self(py.detach(|| labels::folded(&self.0))))
    }

    fn first_list(&self, py: Python) -> PyResult<Option<(u32, &'static str)>> {
        let _reserve = self.reserve()?;
        Ok(py.detach(|| labels::first_list(&self.0)))
    }

    fn amounts<'py>(&self, py: Python<'py>, decimal_comma: bool) -> PyResult<AmountsOut<'py>> {
        let _reserve = self.reserve()?;
        let mark = if decimal_comma { Mark::Comma } else { Mark::Point };
        let (scaled, seen) = py.detach(|| amounts::read(&self.0, mark)).map_err(overflow)?;
        let kinds = PyArray1::from_iter(py, seen.kinds.iter().map(|&kind| kind as u8));
        Ok((scaled_out(py, scaled)?, kinds, seen.sure, seen.unsure))
    }
}

impl Cells {
    /// For another column of its size, or a table of its labels.
    fn reserve(&self) -> PyResult<Reserve> {
        reserve(BYTES_PER_NUMBER * self.0.len() + 2 * self.0.bytes())
    }

    fn get(&self, row: usize) -> PyResult<&[u8]> {
        (row < self.0.len()).then(|| self.0.get(row)).ok_or_else(|| PyIndexError::new_err(row))
    }
}

/// The distinct labels of some columns, and row by row the code of each cell.
#[pyfunction]
pub fn number_labels<'py>(
    py: Python<'py>,
    columns: Vec<Py<Cells>>,
) -> PyResult<(Cells, Array<'py, u32>)> {
    let _reserves: Vec<_> =
        columns.iter().map(|own| own.get().reserve()).collect::<PyResult<_>>()?;
    let columns: Vec<_> = columns.iter().map(|cells| &cells.get().0).collect();
    if columns.iter().any(|cells| cells.len() != columns[0].len()) {
        return Err(PyValueError::new_err("the columns differ in length"));
    }
    let (labels, codes) = py.detach(|| labels::numbered(&columns));
    Ok((Cells(labels), codes.into_pyarray(py)))
}

/// The cells of the row that starts on `line`, and the line of the next.
#[pyfunction]
pub fn table_row(py: Python, text: &[u8], delimiter: u8, line: usize) -> PyResult<(Cells, usize)> {
    let (cells, next) = parse(py, 0, || delimited::row(text, delimiter, line))?;
    Ok((Cells(cells), next))
}

/// The columns from `line` on, and the line and the number of cells of each row.
#[pyfunction]
pub fn split_table<'py>(
    py: Python<'py>,
    text: &[u8],
    delimiter: u8,
    line: usize,
) -> PyResult<(Vec<Cells>, Array<'py, u32>, Array<'py, u16>)> {
    let split = parse(py, text.len(), || delimited::split(text, delimiter, line))?;
    let columns = split.columns.into_iter().map(Cells).collect();
    Ok((columns, split.lines.into_pyarray(py), split.widths.into_pyarray(py)))
}

/// An Excel workbook.
#[pyclass(frozen, module = "maxfront._core")]
pub struct Workbook {
    book: Mutex<workbook::Workbook>,
    /// About that of its cells as a text.
    length: usize,
    /// The name of each worksheet, and whether it is visible.
    #[pyo3(get)]
    sheets: Vec<(String, bool)>,
}

#[pymethods]
impl Workbook {
    #[new]
    fn new(py: Python, data: &[u8], results: &str, most_bytes: u64) -> PyResult<Self> {
        let results = match results {
            "computed" => Results::Computed,
            "unknown" => Results::Unknown,
            _ => Results::Stale,
        };
        let book =
            parse(py, data.len(), || workbook::Workbook::open(data.to_vec(), results, most_bytes))?;
        Ok(Self { sheets: book.sheets(), book: Mutex::new(book), length: PACKING * data.len() })
    }

    fn sheet<'py>(&self, py: Python<'py>, name: &str) -> PyResult<SheetOut<'py>> {
        let sheet = parse(py, self.length, || {
            self.book.lock().unwrap_or_else(|own| own.into_inner()).sheet(name)
        })?;
        let columns = sheet.columns.into_iter().map(|both| both.map(Cells)).collect();
        Ok((sheet.rows.into_pyarray(py), columns, sheet.formatted))
    }
}
