//! The LP format of CPLEX, as Gurobi, HiGHS, SCIP, GLPK, PuLP and Pyomo write it too.

mod tokens;

use tokens::{Kind, Token, tokens};

use super::{Builder, CONSTANT, Names, Number, Program, Row};
use crate::text::{ParseError, quoted};

const MAXIMIZE: [&str; 4] = ["maximize", "maximise", "maximum", "max"];
const MINIMIZE: [&str; 4] = ["minimize", "minimise", "minimum", "min"];
const INFINITY: [&str; 2] = ["inf", "infinity"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Section {
    Rows,
    Bounds,
    General,
    Binary,
    Semi,
    /// One of another kind of program, and what it holds.
    Foreign(&'static str),
    End,
}

/// The words that start each section. Those of two words come first.
const HEADINGS: [(&[&str], &[&str], Section); 12] = [
    (&["subject"], &["to"], Section::Rows),
    (&["such"], &["that"], Section::Rows),
    (&["lazy"], &["constraints"], Section::Rows),
    (&["user"], &["cuts"], Section::Rows),
    (&["general"], &["constraints"], Section::Foreign("terms that are not linear")),
    (&["st", "s.t.", "st."], &[], Section::Rows),
    (&["bounds", "bound"], &[], Section::Bounds),
    (&["general", "generals", "gen", "integer", "integers"], &[], Section::General),
    (&["binary", "binaries", "bin"], &[], Section::Binary),
    (&["semi", "semis"], &[], Section::Semi),
    (&["sos"], &[], Section::Foreign("special ordered sets")),
    (&["end"], &[], Section::End),
];

type Parsed<T = ()> = Result<T, ParseError>;

/// Reads a whole file.
pub fn read(text: &[u8]) -> Parsed<Program<'_>> {
    let mut tokens = tokens(text);
    let ahead = std::array::from_fn(|_| tokens.next().expect("the end is repeated"));
    let (builder, rows, binaries) = Default::default();
    Reader { builder, tokens, ahead, rows, binaries }.run()
}

struct Reader<'a, T> {
    builder: Builder<'a>,
    tokens: T,
    ahead: [Token<'a>; 3],
    /// The line of each row that has a name.
    rows: Names<&'a [u8], usize>,
    binaries: Vec<usize>,
}

impl<'a, T: Iterator<Item = Token<'a>>> Reader<'a, T> {
    fn run(mut self) -> Parsed<Program<'a>> {
        self.objective()?;
        let mut section = None;
        loop {
            section = self.heading(section).or(section);
            match section {
                Some(Section::End) => return self.finish(),
                _ if self.peek_heading(section).is_some() => {}
                _ if self.ahead[0].kind == Kind::End => return Err(self.unexpected("End")),
                None => return Err(self.unexpected("+, - or Subject To")),
                Some(Section::Rows) => self.row()?,
                Some(Section::Bounds) => self.bound()?,
                Some(Section::Foreign(content)) => {
                    return Err(self.fault(format_args!(
                        "this section holds {content}, and only linear programs can be read"
                    )));
                }
                Some(section) => self.member(section)?,
            }
        }
    }

    fn finish(mut self) -> Parsed<Program<'a>> {
        if self.ahead[0].kind != Kind::End {
            return Err(self.fault(format_args!("{} follows End", quoted(self.ahead[0].text))));
        }
        let (one, program) = (self.builder.implied("1"), &mut self.builder.program);
        for column in self.binaries {
            let size = |code: Option<u32>| {
                code.and_then(|code| program.numbers[code as usize].parse::<f64>().ok())
            };
            let [lower, upper] = program.columns[column].bounds;
            program.columns[column].bounds = [
                lower.filter(|_| size(lower) > Some(0.0)),
                upper.filter(|_| size(upper) < Some(1.0)).or(one),
            ];
        }
        Ok(self.builder.program)
    }

    fn next(&mut self) -> Token<'a> {
        self.ahead.rotate_left(1);
        let next = self.tokens.next().unwrap_or(self.ahead[1]);
        std::mem::replace(&mut self.ahead[2], next)
    }

    fn fault(&self, cause: impl ToString) -> ParseError {
        let line = Some(self.ahead[0].line).filter(|_| self.ahead[0].kind != Kind::End);
        ParseError { line, cause: cause.to_string() }
    }

    fn unexpected(&self, expected: &str) -> ParseError {
        let text = self.ahead[0].text;
        match text {
            b"" => self.fault("the file ends before End, so it may be cut off"),
            b"[" | b"^" | b"*" => self.fault("this is a quadratic term, and only linear programs can be read"),
            b"->" => self.fault("this is an indicator row, and only linear programs can be read"),
            b";" => self.fault("a semicolon ends statements in lp_solve's format, which cannot be read; save the model as MPS"),
            b"," => self.fault(format_args!("a comma stands in the place of {expected}; decimals need a point")),
            _ => self.fault(format_args!("{} stands in the place of {expected}", quoted(text))),
        }
    }

    /// The section that starts here, and the number of its words. A column may have the name of one.
    fn peek_heading(&self, current: Option<Section>) -> Option<(Section, usize)> {
        let [first, second, third] = &self.ahead;
        if first.is(&["semi"]) && second.kind == Kind::Minus && third.is(&["continuous"]) {
            return Some((Section::Semi, 3));
        } else if !(first.starts_line || current.is_none() && first.is(&["subject", "st", "s.t."]))
        {
            return None;
        }
        let &(_, more, section) = HEADINGS
            .iter()
            .find(|own| first.is(own.0) && (own.1.is_empty() || second.is(own.1)))?;
        let words = 1 + more.len();
        let after = &self.ahead[words];
        let has_colon = after.kind == Kind::Colon
            && (words > 1
                || current.is_none()
                || third.starts_line && !matches!(current, Some(Section::Rows)));
        let goes_on = !after.starts_line && (after.kind != Kind::Name || after.is(&["free"]));
        let is_listed = matches!(current, Some(Section::General | Section::Binary | Section::Semi))
            && self.builder.columns.contains_key(first.text)
            && after.kind != Kind::End;
        let is_name = words == 1 && current.is_some() && !has_colon && (goes_on || is_listed);
        (!is_name).then_some((section, words + usize::from(has_colon)))
    }

    fn heading(&mut self, current: Option<Section>) -> Option<Section> {
        let (section, words) = self.peek_heading(current)?;
        (0..words).for_each(|_| _ = self.next());
        Some(section)
    }

    fn objective(&mut self) -> Parsed {
        if !self.ahead[0].is(&MAXIMIZE) && !self.ahead[0].is(&MINIMIZE) {
            return Err(self.unexpected("Minimize or Maximize"));
        }
        self.builder.program.maximize = self.next().is(&MAXIMIZE);
        if self.ahead[0].kind == Kind::Colon {
            self.next();
        }
        self.builder.program.objective = Some(0);
        self.start_row(self.peek_heading(None).is_none())?;
        self.terms(None)
    }

    fn start_row(&mut self, may_have_name: bool) -> Parsed {
        let mut name = &b""[..];
        if may_have_name
            && matches!(self.ahead[0].kind, Kind::Name | Kind::Number)
            && self.ahead[1].kind == Kind::Colon
        {
            name = self.ahead[0].text;
            if let Some(line) = self.rows.insert(name, self.ahead[0].line) {
                return Err(self.fault(format_args!(
                    "this is a second row {}; the first is in line {line}",
                    quoted(name)
                )));
            }
            (0..2).for_each(|_| _ = self.next());
        }
        self.builder.program.rows.push(Row { name, kind: b'N', sides: [None; 2] });
        Ok(())
    }

    /// Whether there are signs, and whether they come to a minus.
    fn signs(&mut self) -> Option<bool> {
        let mut is_negative = None;
        while matches!(self.ahead[0].kind, Kind::Plus | Kind::Minus) {
            is_negative = Some(is_negative.unwrap_or(false) ^ (self.next().kind == Kind::Minus));
        }
        is_negative
    }

    /// Reads a sum into the last row.
    fn terms(&mut self, section: Option<Section>) -> Parsed {
        let (row, mut is_first) = (self.builder.program.rows.len() - 1, true);
        loop {
            let signs = self.signs();
            let starts_term = matches!(self.ahead[0].kind, Kind::Name | Kind::Number);
            if signs.is_none() && !(is_first && starts_term && self.peek_heading(section).is_none())
            {
                return Ok(());
            } else if !starts_term {
                return Err(self.unexpected("a number or a column"));
            }
            let (line, has_number) = (self.ahead[0].line, self.ahead[0].kind == Kind::Number);
            let coefficient = if has_number { self.next().text } else { b"1" };
            if has_number && self.ahead[0].text == b"*" && self.ahead[1].kind == Kind::Name {
                self.next();
            }
            let is_constant = has_number
                && (self.ahead[0].kind != Kind::Name || self.peek_heading(section).is_some());
            let name = (!is_constant).then(|| self.next());
            let column =
                name.map_or(CONSTANT, |name| self.builder.column(name.text, name.line) as u32);
            self.builder
                .term(row, column, coefficient, signs == Some(true))
                .map_err(|cause| ParseError::at(line, cause))?;
            is_first = false;
        }
    }

    /// Whether a number and a relation come next.
    fn has_left_side(&self) -> bool {
        let [number, relation] =
            if matches!(self.ahead[0].kind, Kind::Plus | Kind::Minus) { [1, 2] } else { [0, 1] };
        (self.ahead[number].kind == Kind::Number || self.ahead[number].is(&INFINITY))
            && matches!(self.ahead[relation].kind, Kind::Relation(_))
    }

    fn side(&mut self) -> Parsed<Number> {
        let is_negative = self.signs() == Some(true);
        if self.ahead[0].kind != Kind::Number && !self.ahead[0].is(&INFINITY) {
            return Err(self.unexpected("a number; columns belong on the left"));
        }
        let Token { text, line, .. } = self.next();
        self.builder.number(text, is_negative).map_err(|cause| ParseError::at(line, cause))
    }

    fn relation(&mut self) -> Option<u8> {
        let Kind::Relation(kind) = self.ahead[0].kind else { return None };
        self.next();
        Some(kind)
    }

    /// A number and a relation, as if they stood on the right.
    fn left_side(&mut self) -> Parsed<Option<(u8, Number)>> {
        let Some(side) = self.has_left_side().then(|| self.side()).transpose()? else {
            return Ok(None);
        };
        Ok(self.relation().map(|kind| (if kind == b'E' { kind } else { b'L' + b'G' - kind }, side)))
    }

    fn right_side(&mut self) -> Parsed<Option<(u8, Number)>> {
        self.relation().map(|kind| Ok((kind, self.side()?))).transpose()
    }

    /// Only a name and a colon tell where one statement ends and the next in its line starts.
    fn end_statement(&self, expected: &str) -> Parsed {
        let has_ended = self.ahead[0].starts_line || self.ahead[1].kind == Kind::Colon;
        if has_ended { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    fn row(&mut self) -> Parsed {
        self.start_row(true)?;
        let left = self.left_side()?;
        self.terms(Some(Section::Rows))?;
        let (kind, sides) = match (left, self.right_side()?) {
            (None, None) => return Err(self.unexpected("+, -, <=, >= or =")),
            (Some((kind, side)), None) | (None, Some((kind, side))) => {
                (kind, [Some(side.code), None])
            }
            (Some((b'G', lower)), Some((b'L', upper)))
            | (Some((b'L', upper)), Some((b'G', lower))) => {
                (b'R', [Some(lower.code), Some(upper.code)])
            }
            _ => {
                return Err(
                    self.fault("the row before this has two relations that point different ways")
                );
            }
        };
        let row = self.builder.program.rows.last_mut().expect("the row has been started");
        (row.kind, row.sides) = (kind, sides);
        self.end_statement("the next row; only one number may stand on the right")
    }

    fn bound(&mut self) -> Parsed {
        let left = self.left_side()?;
        let column = self.column("a bound, such as 0 <= x <= 5")?;
        let sides = if left.is_none() && self.ahead[0].is(&["free"]) {
            self.next();
            [(b'G', self.builder.implied("-inf")), (b'L', None)].map(Some)
        } else {
            [left, self.right_side()?]
                .map(|side| side.map(|(kind, number)| (kind, Some(number.code))))
        };
        if sides == [None; 2] {
            return Err(self.unexpected("<=, >=, = or free"));
        }
        for (kind, code) in sides.into_iter().flatten() {
            let [lower, upper] = &mut self.builder.program.columns[column].bounds;
            (*lower, *upper) = (
                if kind == b'L' { *lower } else { code },
                if kind == b'G' { *upper } else { code },
            );
        }
        Ok(())
    }

    fn column(&mut self, expected: &str) -> Parsed<usize> {
        if self.ahead[0].kind != Kind::Name {
            return Err(self.unexpected(expected));
        }
        let Token { text, line, .. } = self.next();
        let column = self.builder.column(text, line);
        self.builder.program.columns[column].line = line;
        Ok(column)
    }

    /// Reads one column of a list.
    fn member(&mut self, section: Section) -> Parsed {
        let name = self.ahead[0].text;
        if name.ends_with(b",") && !self.builder.columns.contains_key(name) {
            return Err(self.fault(format_args!(
                "{} is no column; only spaces stand between the names",
                quoted(name)
            )));
        }
        let at = self.column("the name of a column")?;
        let column = &mut self.builder.program.columns[at];
        *if section == Section::Semi { &mut column.is_semi } else { &mut column.is_integer } = true;
        self.binaries.extend((section == Section::Binary).then_some(at));
        Ok(())
    }
}
