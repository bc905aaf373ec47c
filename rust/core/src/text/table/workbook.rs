//! The sheets of an Excel workbook as columns, by `calamine`.
//!
//! A cell has two texts. What it shows is its label, as in the CSV file that Excel would save. What
//! it holds is its number, spelled without a decimal mark so that it says nothing about the marks
//! of numbers that were typed as text.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::rc::Rc;

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::Cells;
use super::amounts::{self, Kind, Mark};
use crate::text::{ParseError, quoted};

/// What stands for a formula without a true result.
pub const UNCOMPUTED: &str = "#UNCOMPUTED!";
/// Excel shows and saves this many digits. What lies beyond is the noise of its formulas.
const DIGITS: usize = 15;
/// A sheet is held as the rectangle of its filled rows and of all columns up to its last. That may
/// have this many cells, and so many more for each one that is filled.
const FREE_CELLS: u64 = 2_000_000;
const CELLS_PER_FILLED: u64 = 20;

/// How far the saved results of formulas can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Results {
    /// A spreadsheet program has computed them.
    Computed,
    /// The writer asks that they be computed, and has put 0 where it knew none.
    Unknown,
    /// They were not computed before the saving.
    Stale,
}

/// The rows of a sheet that have a filled cell.
#[derive(Debug, Default)]
pub struct Sheet {
    /// The number of each, from 1.
    pub rows: Vec<u32>,
    /// What the cells of each column show, and what they hold.
    pub columns: Vec<[Cells; 2]>,
    /// Whether a number format shows a cell of the column with more than its number.
    pub formatted: Vec<bool>,
}

/// An open workbook.
pub struct Workbook {
    book: Xlsx<Cursor<Vec<u8>>>,
    results: Results,
    /// What the texts of a sheet may come to. Shared strings and merged cells multiply them.
    most_bytes: u64,
}

#[derive(Debug, Default)]
struct Cell {
    shown: String,
    held: String,
    is_formatted: bool,
}

/// By row and column, from 0.
type Filled = BTreeMap<(u32, u32), Rc<Cell>>;

impl Workbook {
    /// From the bytes of an `.xlsx` file, whose unpacked size the caller has checked.
    pub fn open(data: Vec<u8>, results: Results, most_bytes: u64) -> Result<Self, ParseError> {
        Ok(Self { book: guarded(|| Xlsx::new(Cursor::new(data)))?, results, most_bytes })
    }

    /// The name of each worksheet, and whether it is visible.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let all = self.book.sheets_metadata().iter();
        let worksheets = all.filter(|sheet| sheet.typ == SheetType::WorkSheet);
        worksheets.map(|own| (own.name.clone(), own.visible == SheetVisible::Visible)).collect()
    }

    /// All cells of one, hidden or not.
    pub fn sheet(&mut self, name: &str) -> Result<Sheet, ParseError> {
        let mut bytes_left = self.most_bytes;
        let mut filled = self.filled(name, &mut bytes_left)?;
        let most_cells = FREE_CELLS + CELLS_PER_FILLED * filled.len() as u64;
        let merges = guarded(|| self.book.merge_cells_by_sheet_name(name))?;
        spread_merges(&mut filled, &merges, most_cells, &mut bytes_left)?;

        let mut rows: Vec<u32> = filled.keys().map(|&(row, _)| row).collect();
        rows.dedup();
        let width = filled.keys().map(|&(_, column)| u64::from(column) + 1).max().unwrap_or(0);
        if width.saturating_mul(rows.len().max(100) as u64) > most_cells {
            let cause =
                format!("it reaches to column {width}, but has only {} cells", filled.len());
            return Err(ParseError::in_file(format!("{cause}; delete the stray ones")));
        }
        let (mut sheet, empty) = (Sheet::default(), Rc::default());
        sheet.columns.resize(width as usize, Default::default());
        sheet.formatted.resize(width as usize, false);
        let mut cells = filled.iter().peekable();
        for row in rows {
            sheet.rows.push(row.saturating_add(1));
            for (at, [shown, held]) in sheet.columns.iter_mut().enumerate() {
                let own = cells.next_if(|(place, _)| **place == (row, at as u32));
                let cell: &Cell = own.map_or(&empty, |(_, cell)| cell);
                shown.push(cell.shown.as_bytes());
                held.push(cell.held.as_bytes());
                sheet.formatted[at] |= cell.is_formatted;
            }
        }
        Ok(sheet)
    }

    fn filled(&mut self, name: &str, bytes_left: &mut u64) -> Result<Filled, ParseError> {
        let mut filled = Filled::new();
        for place in self.uncomputed(name)? {
            filled.insert(place, Rc::new(Cell::text(UNCOMPUTED)));
        }
        let mut reader = guarded(|| self.book.worksheet_cells_reader(name))?;
        while let Some((cell, style)) = guarded(|| reader.next_cell_with_style_id())? {
            let format = reader.styles().get(style).and_then(|own| own.number_format.as_ref());
            let own = Cell::of(cell.get_value(), format.map_or("", |own| &own.format_code));
            spend(bytes_left, own.bytes())?;
            if !own.shown.trim().is_empty() {
                filled.entry(cell.get_position()).or_insert_with(|| Rc::new(own));
            }
        }
        Ok(filled)
    }

    /// The places of the formulas that have no true result.
    fn uncomputed(&mut self, name: &str) -> Result<Vec<(u32, u32)>, ParseError> {
        let (mut lacking, mut zeros, mut others) = (Vec::new(), Vec::new(), Vec::new());
        let mut reader = guarded(|| self.book.worksheet_cells_reader(name))?;
        while let Some(cell) = guarded(|| reader.next_cell_with_formula_metadata())? {
            let kind = match cell.value {
                _ if cell.formula.is_none() => continue,
                DataRef::Empty => &mut lacking,
                DataRef::Float(0.0) | DataRef::Int(0) => &mut zeros,
                DataRef::DateTime(time) if time.as_f64() == 0.0 => &mut zeros,
                _ => &mut others,
            };
            kind.push(cell.pos);
        }
        // LibreOffice keeps a library's zeros when it saves the workbook, and drops the request.
        let are_all_zero = zeros.len() > 1 && others.is_empty();
        if self.results != Results::Computed || are_all_zero {
            lacking.extend(zeros);
        }
        if self.results == Results::Stale {
            lacking.extend(others);
        }
        Ok(lacking)
    }
}

/// Each cell of a merged range has its number. A text goes down the first column only, since
/// sideways it is a title, or the name of a row.
fn spread_merges(
    filled: &mut Filled,
    merges: &[Dimensions],
    mut cells_left: u64,
    bytes_left: &mut u64,
) -> Result<(), ParseError> {
    for &Dimensions { start, end } in merges {
        let Some(cell) = filled.get(&start).cloned() else { continue };
        let last_column = if cell.may_be_number() { end.1.max(start.1) } else { start.1 };
        for place in
            (start.0..=end.0).flat_map(|row| (start.1..=last_column).map(move |at| (row, at)))
        {
            spend(&mut cells_left, 1)?;
            spend(bytes_left, cell.bytes())?;
            filled.insert(place, cell.clone());
        }
    }
    Ok(())
}

fn spend(left: &mut u64, amount: u64) -> Result<(), ParseError> {
    let cause = "its merged or repeated cells come to more than the limit; save it as CSV";
    *left = left.checked_sub(amount).ok_or_else(|| ParseError::in_file(cause))?;
    Ok(())
}

/// The library may also panic at a damaged file.
fn guarded<T>(read: impl FnOnce() -> Result<T, calamine::XlsxError>) -> Result<T, ParseError> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(read));
    let cause = match outcome {
        Ok(Ok(read)) => return Ok(read),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "a number in it is out of range".into(),
    };
    Err(ParseError::in_file(format!("the workbook is damaged: {}", quoted(cause.as_bytes()))))
}

impl Cell {
    fn text(text: &str) -> Self {
        Self { shown: text.into(), held: text.into(), is_formatted: false }
    }

    fn of(value: &DataRef, format: &str) -> Self {
        match value {
            DataRef::Int(number) => Self::number(*number as f64, format),
            DataRef::Float(number) => Self::number(*number, format),
            DataRef::SharedString(text) => Self::text(text),
            DataRef::String(text) | DataRef::DurationIso(text) => Self::text(text),
            DataRef::DateTimeIso(text) => Self::text(text.trim_end_matches("T00:00:00")),
            DataRef::Bool(flag) => Self::text(if *flag { "True" } else { "False" }),
            DataRef::DateTime(time) => Self::text(&time_text(time, format)),
            DataRef::Error(error) => Self::text(&error.to_string()),
            DataRef::Empty => Self::default(),
        }
    }

    fn number(number: f64, format: &str) -> Self {
        let is_whole = number.fract() == 0.0 && number.abs() <= 2_f64.powi(53);
        let rounded = || format!("{number:.*e}", DIGITS - 1).parse().unwrap_or(number);
        let plain = (if is_whole { number + 0.0 } else { rounded() }).to_string();
        let held = match plain.split_once('.') {
            Some((whole, decimals)) => format!("{whole}{decimals}e-{}", decimals.len()),
            None => plain.clone(),
        };
        let formatted = with_format(&plain, format).filter(|shown| *shown != plain);
        Self { is_formatted: formatted.is_some(), shown: formatted.unwrap_or(plain), held }
    }

    fn may_be_number(&self) -> bool {
        let read = amounts::read(&[&self.held].into_iter().collect(), Mark::Point);
        self.held.starts_with('#') || read.is_ok_and(|(_, seen)| seen.kinds != [Kind::Text])
    }

    fn bytes(&self) -> u64 {
        self.shown.len() as u64
    }
}

/// A number as a format of digits and quoted text shows it, such as `000`, `#,##0.00` or `"P"0`.
/// There is none for any other format, and for one that would hide a digit.
fn with_format(plain: &str, format: &str) -> Option<String> {
    let (prefix, pattern) = match format.strip_prefix('"') {
        Some(rest) => rest.split_once('"')?,
        None => ("", format),
    };
    let (places, decimal_places) = pattern.split_once('.').unwrap_or((pattern, ""));
    let (whole, decimals) = plain.split_once('.').unwrap_or((plain, ""));
    let is_digits = places.ends_with('0')
        && places.bytes().all(|byte| b"#0,".contains(&byte))
        && decimal_places.bytes().all(|byte| byte == b'0');
    if !is_digits
        || plain.starts_with('-')
        || decimals.len() > decimal_places.len()
        || format.len() > 255
    {
        return None;
    }
    let mut shown = format!("{whole:0>0$}", places.matches('0').count());
    if places.contains(',') {
        (1..shown.len()).rev().skip(2).step_by(3).for_each(|at| shown.insert(at, ','));
    }
    let point = if decimal_places.is_empty() { "" } else { "." };
    Some(format!("{prefix}{shown}{point}{decimals:0<0$}", decimal_places.len()))
}

/// A date as in ISO 8601, or a time as `hours:minutes:seconds`, whose hours may pass 24.
fn time_text(time: &ExcelDateTime, format: &str) -> String {
    let clock = |milliseconds: u64| {
        let (seconds, rest) = (milliseconds / 1000, milliseconds % 1000);
        let decimals = if rest == 0 { String::new() } else { format!(".{rest:03}") };
        format!("{:02}:{:02}:{:02}{decimals}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    };
    let (days, format) = (time.as_f64(), format.to_ascii_lowercase());
    let milliseconds = (days.abs() * 86_400_000.0).round() as u64;
    // What stands in brackets at the start is a locale, or a unit that does not wrap round.
    let parts = format.rsplit(']').next().unwrap_or_default();
    let is_clock = parts.contains(':') && !parts.contains(['d', 'y']);
    if time.is_duration() || is_clock || !(1.0..3e6).contains(&days) {
        return format!("{}{}", if days < 0.0 { "-" } else { "" }, clock(milliseconds));
    }
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    match milliseconds % 86_400_000 {
        0 => format!("{year:04}-{month:02}-{day:02}"),
        rest => format!("{year:04}-{month:02}-{day:02} {}", clock(rest)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_shows_more_than_the_number_and_never_less() {
        let shown = |number, format| Cell::number(number, format).shown;
        assert_eq!(shown(101_102.0, "#,##0"), "101,102");
        assert_eq!(shown(1_101_102.5, "#,##0.00"), "1,101,102.50");
        assert_eq!(shown(7.0, "\"P\"000"), "P007");
        assert_eq!(shown(1.25, "0.0"), "1.25");
        assert_eq!(shown(0.1 + 0.2, "0%"), "0.3");
    }
}
