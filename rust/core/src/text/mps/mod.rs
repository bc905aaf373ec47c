//! Linear programs in MPS, free or fixed. Numbers stay text, so that none is rounded.

mod fields;

use fields::{Form, number};
use foldhash::fast::RandomState;
use hashbrown::HashMap;

use super::lines::lines;
use super::{ParseError, quoted};

/// The sections of other kinds of programs, and what they hold.
const FOREIGN: [(&[&str], &str); 4] = [
    (&["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"], "quadratic terms"),
    (&["SOS", "SETS"], "special ordered sets"),
    (&["INDICATORS"], "indicator rows"),
    (&["GENCONS", "PWLOBJ"], "terms that are not linear"),
];
/// PuLP states the sense only in this comment.
const PULP_MAXIMIZES: &[u8] = b"*SENSE:Maximize";

/// A row, with its numbers as positions in [`Program::numbers`].
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// Its name.
    pub name: &'a [u8],
    /// `N`, `E`, `L` or `G`.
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
    /// Its lower and upper bound, where the file has them.
    pub bounds: [Option<f64>; 2],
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
    /// The row, the column and the number of each coefficient that is not zero, by columns.
    pub entries: Vec<[u32; 3]>,
    /// The distinct numbers.
    pub numbers: Vec<String>,
}

/// Reads a whole file, in whichever form fits. A fault is that of the form that fits longest.
pub fn read(text: &[u8]) -> Result<Program<'_>, ParseError> {
    Reader::default().run(text, Form::Free).or_else(|free| {
        let reach = |error: &ParseError| error.line.unwrap_or(usize::MAX);
        let fixed = Reader::default().run(text, Form::Fixed);
        fixed.map_err(|fixed| if reach(&fixed) > reach(&free) { fixed } else { free })
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Section {
    #[default]
    Name,
    Sense,
    Objective,
    Rows,
    Columns,
    /// The right-hand sides, or the ranges.
    Sides(usize),
    Bounds,
    End,
}

type Names<'a, T> = HashMap<&'a [u8], T, RandomState>;
/// A fault in the current line.
type Fault<T = ()> = Result<T, String>;

#[derive(Default)]
struct Reader<'a> {
    program: Program<'a>,
    section: Section,
    rows: Names<'a, usize>,
    columns: Names<'a, usize>,
    numbers: Names<'a, (u32, f64)>,
    objective: Option<&'a [u8]>,
    /// The name of the vector that the section holds.
    vector: Option<&'a [u8]>,
    is_integer: bool,
    /// For each row, how many columns there were at its last coefficient.
    marks: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn run(mut self, text: &'a [u8], form: Form) -> Result<Program<'a>, ParseError> {
        self.program.maximize = text.starts_with(PULP_MAXIMIZES);
        let mut fields = Vec::new();
        for line in lines(text, b'*') {
            if !form.split(&line, &mut fields) {
                return Err(line.error("the fields are not in the columns of fixed MPS"));
            }
            let is_header =
                !line.is_indented() && self.header(&fields).map_err(|cause| line.error(cause))?;
            if self.section == Section::End {
                return self.finish();
            } else if !is_header {
                self.data(&fields, line.number).map_err(|cause| line.error(cause))?;
            }
        }
        Err(ParseError::in_file("the file ends before ENDATA, so it may be cut off"))
    }

    fn finish(mut self) -> Result<Program<'a>, ParseError> {
        let is_wanted =
            |row: &Row| row.kind == b'N' && self.objective.is_none_or(|name| name == row.name);
        self.program.objective = self.program.rows.iter().position(is_wanted);
        match self.objective.filter(|_| self.program.objective.is_none()) {
            Some(name) => Err(ParseError::in_file(format_args!(
                "OBJNAME is {}, which is no row of type N",
                quoted(name)
            ))),
            None => Ok(self.program),
        }
    }

    /// Returns whether the line starts a section. Data need not be indented, so it may not.
    fn header(&mut self, fields: &[&'a [u8]]) -> Fault<bool> {
        if fields.len() > 2 && self.section != Section::Name {
            return Ok(false);
        }
        let word = String::from_utf8_lossy(fields[0]).to_ascii_uppercase();
        if let Some((_, content)) = FOREIGN.iter().find(|(names, _)| names.contains(&&*word)) {
            return Err(format!(
                "the section {word} holds {content}, and only linear 0-1 programs can be read"
            ));
        }
        self.section = match (&*word, fields.len()) {
            ("NAME", _) if self.program.rows.is_empty() => Section::Name,
            ("OBJSENSE" | "OBJSENS", _) => Section::Sense,
            ("OBJNAME", _) => Section::Objective,
            ("ROWS" | "LAZYCONS" | "USERCUTS", 1) => Section::Rows,
            ("COLUMNS", 1) => Section::Columns,
            ("RHS", 1) => Section::Sides(0),
            ("RANGES", 1) => Section::Sides(1),
            ("BOUNDS", 1) => Section::Bounds,
            ("ENDATA", _) => Section::End,
            (_, 1) if !matches!(self.section, Section::Sense | Section::Objective) => {
                return Err(format!("{} is no section of MPS", quoted(fields[0])));
            }
            _ => return Ok(false),
        };
        self.vector = None;
        if fields.len() > 1 && matches!(self.section, Section::Sense | Section::Objective) {
            self.data(&fields[1..], 0)?;
        }
        Ok(true)
    }

    fn data(&mut self, fields: &[&'a [u8]], line: usize) -> Fault {
        let is_name =
            |field: &[u8]| self.rows.contains_key(field) || self.columns.contains_key(field);
        let comment =
            (2..fields.len()).find(|&at| fields[at].starts_with(b"$") && !is_name(fields[at]));
        match (self.section, &fields[..comment.unwrap_or(fields.len())]) {
            (Section::Sense, &[sense]) => self.sense(sense),
            (Section::Objective, &[name]) => {
                self.objective = Some(name);
                Ok(())
            }
            (Section::Rows, &[kind, name]) => self.row(kind, name),
            (Section::Columns, &[_, b"'MARKER'", marker]) => self.marker(marker),
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.column(name, pairs, line)
            }
            (Section::Sides(end), fields) if (2..=5).contains(&fields.len()) => {
                self.sides(end, fields)
            }
            (Section::Bounds, [kind, rest @ ..]) if (1..=3).contains(&rest.len()) => {
                self.bound(kind, rest, line)
            }
            (section, fields) => {
                let expected = match section {
                    Section::Name | Section::End => "a section such as ROWS",
                    Section::Sense => "MAX or MIN",
                    Section::Objective => "the name of a row",
                    Section::Rows => "a type and a name",
                    Section::Columns => "a column, and one or two pairs of a row and a number",
                    Section::Sides(_) => "a name, and one or two pairs of a row and a number",
                    Section::Bounds => "a type, a name, a column and perhaps a number",
                };
                Err(format!(
                    "the line has {}, and should have {expected}",
                    quoted(&fields.join(&b' '))
                ))
            }
        }
    }

    fn sense(&mut self, sense: &[u8]) -> Fault {
        self.program.maximize = match &sense.to_ascii_uppercase()[..] {
            b"MAX" | b"MAXIMIZE" | b"MAXIMISE" => true,
            b"MIN" | b"MINIMIZE" | b"MINIMISE" => false,
            _ => return Err(format!("the sense is {}, not MAX or MIN", quoted(sense))),
        };
        Ok(())
    }

    fn row(&mut self, kind: &[u8], name: &'a [u8]) -> Fault {
        let &[kind @ (b'N' | b'E' | b'L' | b'G')] = &kind.to_ascii_uppercase()[..] else {
            return Err(format!(
                "the type of row {} is {}, not N, E, L or G",
                quoted(name),
                quoted(kind)
            ));
        };
        if self.rows.insert(name, self.program.rows.len()).is_some() {
            return Err(format!("this is a second row {}", quoted(name)));
        }
        self.program.rows.push(Row { name, kind, sides: [None; 2] });
        self.marks.push(0);
        Ok(())
    }

    fn marker(&mut self, marker: &[u8]) -> Fault {
        self.is_integer = match marker {
            b"'INTORG'" => true,
            b"'INTEND'" => false,
            _ => return Err(format!("the marker is {}, not 'INTORG' or 'INTEND'", quoted(marker))),
        };
        Ok(())
    }

    fn column(&mut self, name: &'a [u8], pairs: &[&'a [u8]], line: usize) -> Fault {
        let columns = &mut self.program.columns;
        if columns.last().is_none_or(|last| last.name != name) {
            if self.columns.insert(name, columns.len()).is_some() {
                return Err(format!("column {} goes on after other columns", quoted(name)));
            }
            columns.push(Column { name, line, is_integer: self.is_integer, bounds: [None; 2] });
        }
        let count = columns.len();
        for pair in pairs.chunks_exact(2) {
            let (row, (code, float)) = (self.row_of(pair[0])?, self.number(pair[1])?);
            if std::mem::replace(&mut self.marks[row], count) == count {
                return Err(format!(
                    "column {} has a second number for row {}",
                    quoted(name),
                    quoted(pair[0])
                ));
            } else if float.is_infinite() {
                return Err(format!("the coefficient {} is not finite", quoted(pair[1])));
            }
            self.program.entries.extend((float != 0.0).then_some([
                row as u32,
                count as u32 - 1,
                code,
            ]));
        }
        Ok(())
    }

    fn sides(&mut self, end: usize, fields: &[&'a [u8]]) -> Fault {
        let (name, pairs) = fields.split_at(fields.len() % 2);
        for pair in pairs.chunks_exact(2) {
            let (row, (code, _)) = (self.row_of(pair[0])?, self.number(pair[1])?);
            if self.program.rows[row].sides[end].replace(code).is_some() {
                return Err(format!(
                    "row {} has a second {}",
                    quoted(pair[0]),
                    ["right-hand side", "range"][end]
                ));
            }
        }
        self.check_vector(name)
    }

    fn bound(&mut self, kind: &[u8], fields: &[&'a [u8]], line: usize) -> Fault {
        let (given, kind) = (kind, &kind.to_ascii_uppercase()[..]);
        let has_number = !matches!(kind, b"FR" | b"MI" | b"PL" | b"BV");
        // The vector's name may be left out, and a needless number put in.
        let is_named = fields.len() == 3
            || (!has_number
                && fields.len() == 2
                && (self.columns.contains_key(fields[1]) || !self.columns.contains_key(fields[0])));
        let (name, rest) = fields.split_at(is_named.into());
        let (columns, makes_integer) =
            (&mut self.program.columns, matches!(kind, b"BV" | b"LI" | b"UI"));
        // OR-Tools names a column without coefficients only here.
        if makes_integer && *self.columns.entry(rest[0]).or_insert(columns.len()) == columns.len() {
            columns.push(Column { name: rest[0], line, is_integer: true, bounds: [None; 2] });
        }
        let unknown = || format!("{} is no column", quoted(rest[0]));
        let at = *self.columns.get(rest[0]).ok_or_else(unknown)?;
        let missing = || format!("the bound on {} has no number", quoted(rest[0]));
        let value = if has_number { self.number(rest.get(1).ok_or_else(missing)?)?.1 } else { 0.0 };
        let column = &mut self.program.columns[at];
        let [lower, upper] = column.bounds;
        column.bounds = match kind {
            b"UP" | b"UI" => [lower.or((value < 0.0).then_some(f64::NEG_INFINITY)), Some(value)],
            b"LO" | b"LI" => [Some(value), upper],
            b"FX" => [Some(value); 2],
            b"FR" => [Some(f64::NEG_INFINITY), Some(f64::INFINITY)],
            b"MI" => [Some(f64::NEG_INFINITY), upper],
            b"PL" => [lower, Some(f64::INFINITY)],
            b"BV" => [Some(0.0), Some(1.0)],
            _ => {
                return Err(format!(
                    "the bound's type is {}, not UP, LO, FX, FR, MI, PL, BV, LI or UI",
                    quoted(given)
                ));
            }
        };
        column.is_integer |= makes_integer;
        column.line = line;
        self.check_vector(name)
    }

    /// `name` has the name of a line's vector, if the line has one.
    fn check_vector(&mut self, name: &[&'a [u8]]) -> Fault {
        match name {
            &[name] if *self.vector.get_or_insert(name) != name => Err(format!(
                "{} is a second vector in this section, and only one can be read",
                quoted(name)
            )),
            _ => Ok(()),
        }
    }

    fn row_of(&self, name: &[u8]) -> Fault<usize> {
        self.rows.get(name).copied().ok_or_else(|| format!("{} is no row", quoted(name)))
    }

    fn number(&mut self, field: &'a [u8]) -> Fault<(u32, f64)> {
        if let Some(&known) = self.numbers.get(field) {
            return Ok(known);
        }
        let (text, float) =
            number(field).ok_or_else(|| format!("{} is not a number", quoted(field)))?;
        let known = (self.program.numbers.len() as u32, float);
        self.program.numbers.push(text);
        self.numbers.insert(field, known);
        Ok(known)
    }
}
