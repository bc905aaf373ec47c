//! Reads one attribute from many dicts, as graph libraries keep them.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// `[record.get(name) for record in records]`. Each dict is a cache miss or two, and a loop as
/// tight as this one lets the processor wait for several at once.
#[pyfunction]
pub fn attribute_values<'py>(
    records: Vec<Bound<'py, PyAny>>,
    name: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyList>> {
    let py = name.py();
    let value = |record: &Bound<'py, PyAny>| match record.cast_exact::<PyDict>() {
        Ok(dict) => dict.get_item(name),
        Err(_) => record.call_method1(intern!(py, "get"), (name,)).map(Some),
    };
    PyList::new(py, records.iter().map(value).collect::<PyResult<Vec<_>>>()?)
}
