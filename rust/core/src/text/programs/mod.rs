//! Linear programs in MPS, LP and OPB. Numbers stay text, so that none is rounded.

pub mod lp;
pub mod mps;
pub mod opb;

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::quoted;

/// The column of a term that is a constant.
pub const CONSTANT: u32 = u32::MAX;

/// A row, with its numbers as positions in [`Program::numbers`].
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// Its name, which may be empty.
    pub name: &'a [u8],
    /// `N`, `E`, `L` or `G`, as in MPS, or `R` for a row whose sides are its two bounds.
    pub kind: u8,
    /// Its right-hand side and its range.
    pub sides: [Option<u32>; 2],
}

/// A column.
#[derive(Clone, Debug)]
pub struct Column<'a> {
    /// Its name.
    pub name: &'a [u8],
    /// The line of its last bound, or else its first line.
    pub line: usize,
    /// Whether it takes whole values only.
    pub is_integer: bool,
    /// Whether it may be zero, beside what its bounds allow.
    pub is_semi: bool,
    /// Its lower and upper bound, where they are not zero and infinite.
    pub bounds: [Option<u32>; 2],
}

/// All that a file says.
#[derive(Clone, Debug, Default)]
pub struct Program<'a> {
    /// Whether the objective is maximised.
    pub maximize: bool,
    /// Its row, if there is one.
    pub objective: Option<usize>,
    /// In the file's order.
    pub rows: Vec<Row<'a>>,
    /// In the file's order.
    pub columns: Vec<Column<'a>>,
    /// The row, the column and the number of each term that is not zero. Those of one row and column add up.
    pub entries: Vec<[u32; 3]>,
    /// The distinct numbers, as Python's `Decimal` reads them.
    pub numbers: Vec<String>,
    /// The line and the name of the first vector that is not read, since its section has an earlier one.
    pub skipped: Option<(usize, &'a [u8])>,
}

type Names<K, T> = HashMap<K, T, RandomState>;
/// A fault in the current line.
type Fault<T = ()> = Result<T, String>;

/// A number's position among the distinct ones, and its nearest float.
#[derive(Clone, Copy, Debug)]
struct Number {
    code: u32,
    float: f64,
}

/// A program that is being read.
#[derive(Default)]
struct Builder<'a> {
    program: Program<'a>,
    columns: Names<&'a [u8], usize>,
    numbers: Names<(&'a [u8], bool), Number>,
}

impl<'a> Builder<'a> {
    /// That in `field`, or its opposite. Fortran's `1D3` is one too.
    fn number(&mut self, field: &'a [u8], is_negated: bool) -> Fault<Number> {
        if let Some(&known) = self.numbers.get(&(field, is_negated)) {
            return Ok(known);
        }
        let text = String::from_utf8_lossy(field).replace(['d', 'D'], "e");
        let float = text.parse::<f64>().ok().filter(|float| !float.is_nan());
        let float = float.ok_or_else(|| format!("{} is not a number", quoted(field)))?;
        let float = if is_negated { -float } else { float };
        let sign = if float < 0.0 { "-" } else { "" };
        // Exponents beyond those of floats would make huge integers.
        let text = match float.is_normal() {
            true => format!("{sign}{}", text.trim_start_matches(['+', '-'])),
            false => format!("{float:e}"),
        };
        let known = Number { code: self.program.numbers.len() as u32, float };
        self.program.numbers.push(text);
        self.numbers.insert((field, is_negated), known);
        Ok(known)
    }

    /// One that the format implies.
    fn implied(&mut self, text: &'static str) -> Option<u32> {
        self.number(text.as_bytes(), false).ok().map(|number| number.code)
    }

    /// The position of a column, which is added if it is new.
    fn column(&mut self, name: &'a [u8], line: usize) -> usize {
        let columns = &mut self.program.columns;
        *self.columns.entry(name).or_insert_with(|| {
            columns.push(Column {
                name,
                line,
                is_integer: false,
                is_semi: false,
                bounds: [None; 2],
            });
            columns.len() - 1
        })
    }

    /// Adds a term to a row.
    fn term(&mut self, row: usize, column: u32, field: &'a [u8], is_negated: bool) -> Fault {
        let Number { code, float } = self.number(field, is_negated)?;
        if float.is_infinite() {
            return Err(format!("the coefficient {} is not finite", quoted(field)));
        }
        self.program.entries.extend((float != 0.0).then_some([row as u32, column, code]));
        Ok(())
    }
}
