//! Linear programs in MPS, free or fixed.

mod fields;

use fields::Form;

use super::{Builder, Fault, Names, Program, Row};
use crate::text::lines::lines;
use crate::text::{ParseError, quoted};

/// The sections of other kinds of programs, and what they hold.
const FOREIGN: [(&[&str], &str); 4] = [
    (&["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"], "quadratic terms"),
    (&["SOS", "SETS"], "special ordered sets"),
    (&["INDICATORS"], "indicator rows"),
    (&["GENCONS", "PWLOBJ"], "terms that are not linear"),
];

/// PuLP states the sense only in a comment. From version 4 on it also negates the costs, so that the
/// file is to be minimised. Only its numbers tell that version: `2.000000000000e0`, and not `e+00`.
fn pulp_maximizes(text: &[u8]) -> bool {
    let is_of_4 = |word: &[u8]| {
        let digits = word.strip_prefix(b"-").unwrap_or(word);
        digits.get(1) == Some(&b'.')
            && matches!(digits.get(14..), Some([b'e', b'0'..=b'9', ..] | [b'e', b'-', _]))
    };
    text.starts_with(b"*SENSE:Maximize") && !text.split(u8::is_ascii_whitespace).any(is_of_4)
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

#[derive(Default)]
struct Reader<'a> {
    builder: Builder<'a>,
    section: Section,
    rows: Names<&'a [u8], usize>,
    objective: Option<&'a [u8]>,
    /// The name of the vector that the section holds.
    vector: Option<&'a [u8]>,
    is_integer: bool,
    /// For each row, how many columns there were at its last coefficient.
    marks: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn run(mut self, text: &'a [u8], form: Form) -> Result<Program<'a>, ParseError> {
        self.builder.program.maximize = pulp_maximizes(text);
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

    /// An integer column without bounds is 0-1.
    fn finish(mut self) -> Result<Program<'a>, ParseError> {
        let one = self.builder.implied("1");
        let columns = self.builder.program.columns.iter_mut();
        columns
            .filter(|own| own.is_integer && own.bounds == [None; 2])
            .for_each(|own| own.bounds[1] = one);
        let is_wanted =
            |row: &Row| row.kind == b'N' && self.objective.is_none_or(|name| name == row.name);
        self.builder.program.objective = self.builder.program.rows.iter().position(is_wanted);
        match self.objective.filter(|_| self.builder.program.objective.is_none()) {
            Some(name) => Err(ParseError::in_file(format_args!(
                "OBJNAME is {}, which is no row of type N",
                quoted(name)
            ))),
            None => Ok(self.builder.program),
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
                "the section {word} holds {content}, and only linear programs can be read"
            ));
        }
        self.section = match (&*word, fields.len()) {
            ("NAME", _) if self.builder.program.rows.is_empty() => Section::Name,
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
        let is_name = |field: &[u8]| {
            self.rows.contains_key(field) || self.builder.columns.contains_key(field)
        };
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
                self.sides(end, fields, line)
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
        self.builder.program.maximize = match &sense.to_ascii_uppercase()[..] {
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
        if self.rows.insert(name, self.builder.program.rows.len()).is_some() {
            return Err(format!("this is a second row {}", quoted(name)));
        }
        self.builder.program.rows.push(Row { name, kind, sides: [None; 2] });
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
        let before = self.builder.program.columns.len();
        if self.builder.program.columns.last().is_none_or(|last| last.name != name) {
            if self.builder.column(name, line) < before {
                return Err(format!("column {} goes on after other columns", quoted(name)));
            }
            self.builder.program.columns[before].is_integer = self.is_integer;
        }
        let count = self.builder.program.columns.len();
        for pair in pairs.chunks_exact(2) {
            let row = self.row_of(pair[0])?;
            self.builder.term(row, count as u32 - 1, pair[1], false)?;
            if std::mem::replace(&mut self.marks[row], count) == count {
                return Err(format!(
                    "column {} has a second number for row {}",
                    quoted(name),
                    quoted(pair[0])
                ));
            }
        }
        Ok(())
    }

    fn sides(&mut self, end: usize, fields: &[&'a [u8]], line: usize) -> Fault {
        let (name, pairs) = fields.split_at(fields.len() % 2);
        let is_read = self.is_first_vector(name, line);
        for pair in pairs.chunks_exact(2) {
            let (row, code) = (self.row_of(pair[0])?, self.builder.number(pair[1], false)?.code);
            if is_read && self.builder.program.rows[row].sides[end].replace(code).is_some() {
                return Err(format!(
                    "row {} has a second {}",
                    quoted(pair[0]),
                    ["right-hand side", "range"][end]
                ));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &[u8], fields: &[&'a [u8]], line: usize) -> Fault {
        let (given, kind) = (kind, &kind.to_ascii_uppercase()[..]);
        let is_column = |field: &[u8]| self.builder.columns.contains_key(field);
        let needs_number = !matches!(kind, b"FR" | b"MI" | b"PL" | b"BV" | b"SC" | b"SI");
        // The vector's name may be left out, and a needless number put in.
        let is_named = fields.len() == 3
            || (!needs_number
                && fields.len() == 2
                && (is_column(fields[1]) || !is_column(fields[0])));
        let (name, rest) = fields.split_at(is_named.into());
        let makes_integer = matches!(kind, b"BV" | b"LI" | b"UI" | b"SI");
        // OR-Tools names a column without coefficients only here.
        if !makes_integer && !is_column(rest[0]) {
            return Err(format!("{} is no column", quoted(rest[0])));
        } else if needs_number && rest.len() < 2 {
            return Err(format!("the bound on {} has no number", quoted(rest[0])));
        }
        let (at, is_read) = (self.builder.column(rest[0], line), self.is_first_vector(name, line));
        let is_semi = matches!(kind, b"SC" | b"SI");
        let field = rest.get(1).filter(|_| needs_number || is_semi);
        let number = field.map(|field| self.builder.number(field, false)).transpose()?;
        let (code, float) = (number.map(|own| own.code), number.map_or(0.0, |own| own.float));
        let [least, zero, one, most] =
            ["-inf", "0", "1", "inf"].map(|text| self.builder.implied(text));
        let column = &mut self.builder.program.columns[at];
        let [lower, upper] = column.bounds;
        let bounds = match kind {
            b"UP" | b"UI" => [lower.or(least.filter(|_| float < 0.0)), code],
            b"LO" | b"LI" => [code, upper],
            b"FX" => [code; 2],
            b"FR" => [least, most],
            b"MI" => [least, upper],
            b"PL" => [lower, most],
            b"BV" => [zero, one],
            b"SC" | b"SI" => [lower, if float == 0.0 { most } else { code }],
            _ => {
                return Err(format!(
                    "the bound's type is {}, not UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI",
                    quoted(given)
                ));
            }
        };
        if is_read {
            (column.bounds, column.line) = (bounds, line);
            column.is_integer |= makes_integer;
            column.is_semi |= is_semi;
        }
        Ok(())
    }

    /// `name` has the name of a line's vector, if the line has one. Further vectors are alternatives.
    fn is_first_vector(&mut self, name: &[&'a [u8]], line: usize) -> bool {
        let Some(&name) = name.first().filter(|&&name| *self.vector.get_or_insert(name) != name)
        else {
            return true;
        };
        self.builder.program.skipped.get_or_insert((line, name));
        false
    }

    fn row_of(&self, name: &[u8]) -> Fault<usize> {
        self.rows.get(name).copied().ok_or_else(|| format!("{} is no row", quoted(name)))
    }
}
