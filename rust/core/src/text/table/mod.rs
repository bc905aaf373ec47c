//! The cells of a table, from delimited text or a workbook, and those as labels and exact numbers.
//!
//! What the columns mean, and which cells may be empty, is for the caller to say.

pub mod amounts;
mod cells;
pub mod delimited;
pub mod labels;
pub mod workbook;

pub use cells::Cells;
