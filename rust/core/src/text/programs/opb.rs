//! OPB, the format of the pseudo-Boolean competitions (Roussel and Manquinho, 2016), with linear terms only.

use super::{Builder, CONSTANT, Fault, Program, Row};
use crate::text::lines::lines;
use crate::text::{ParseError, quoted};

/// Reads a whole file. Variables that are all called `x1`, `x2` and so on are put in that order.
pub fn read(text: &[u8]) -> Result<Program<'_>, ParseError> {
    let (mut reader, mut last_line) = (Reader::default(), 0);
    let mut promised =
        text.split(|&byte| byte == b'\n').next().unwrap_or_default().split(u8::is_ascii_whitespace);
    let promised = promised.by_ref().skip_while(|&word| word != b"#constraint=").nth(1);
    for line in lines(text, b'*') {
        let mut rest = line.rest();
        while !rest.is_empty() {
            let (word, after) = rest.split_at(word_length(rest));
            reader.take(word, line.number).map_err(|cause| line.error(cause))?;
            rest = after.trim_ascii_start();
        }
        last_line = line.number;
    }
    let Reader { mut builder, state, .. } = reader;
    let rows = builder.program.rows.len() - usize::from(builder.program.objective.is_some());
    if state != State::Start {
        return Err(ParseError::at(
            last_line,
            "the last statement has no semicolon, so the file may be cut off",
        ));
    } else if let Some(count) = promised.and_then(count_in).filter(|&count| count > rows) {
        let cause = format_args!(
            "the header promises {count} constraints, and there are {rows}, so the file may be cut off"
        );
        return Err(ParseError::at(1, cause));
    }
    let one = builder.implied("1");
    builder
        .program
        .columns
        .iter_mut()
        .for_each(|own| (own.is_integer, own.bounds[1]) = (true, one));
    Ok(in_order(builder.program))
}

fn count_in(digits: &[u8]) -> Option<usize> {
    str::from_utf8(digits).ok()?.parse().ok()
}

/// Semicolons and relations need no space around them, and a colon ends a word.
fn word_length(text: &[u8]) -> usize {
    let is_relation = |byte: &u8| b"<=>".contains(byte);
    let ends = |at: &usize| {
        let (last, next) = (&text[at - 1], &text[*at]);
        next.is_ascii_whitespace()
            || b";:".contains(last)
            || *next == b';'
            || is_relation(last) != is_relation(next)
    };
    (1..text.len()).find(ends).unwrap_or(text.len())
}

fn in_order(mut program: Program) -> Program {
    let numbers = program.columns.iter().map(|column| count_in(column.name.strip_prefix(b"x")?));
    let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else { return program };
    let (mut order, mut places) = (Vec::from_iter(0..numbers.len()), vec![0; numbers.len()]);
    order.sort_by_key(|&column| numbers[column]);
    (0..).zip(&order).for_each(|(place, &column)| places[column] = place);
    program.columns = order.iter().map(|&column| program.columns[column].clone()).collect();
    let entries = program.entries.iter_mut().filter(|entry| entry[1] != CONSTANT);
    entries.for_each(|entry| entry[1] = places[entry[1] as usize]);
    program
}

/// What a statement has come to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Start,
    Terms,
    Coefficient,
    Relation,
    Side,
}

#[derive(Default)]
struct Reader<'a> {
    builder: Builder<'a>,
    state: State,
    coefficient: &'a [u8],
}

impl<'a> Reader<'a> {
    fn take(&mut self, word: &'a [u8], line: usize) -> Fault {
        let program = &mut self.builder.program;
        if self.state == State::Start {
            let name = word.strip_prefix(b"@");
            program.rows.push(Row { name: name.unwrap_or_default(), kind: b'N', sides: [None; 2] });
            self.state = State::Terms;
            if matches!(word, b"min:" | b"max:") && program.objective.is_none() {
                (program.maximize, program.objective) =
                    (word == b"max:", Some(program.rows.len() - 1));
                return Ok(());
            } else if word == b"soft:" || word.starts_with(b"[") {
                return Err(
                    "soft constraints cannot be read; give each a variable with its cost".into()
                );
            } else if name.is_some() {
                return Ok(());
            }
        }
        let row = program.rows.len() - 1;
        let (is_objective, is_number) =
            (program.objective == Some(row), matches!(word[0], b'+' | b'-' | b'0'..=b'9'));
        let is_literal = word[0] == b'~' || word[0] == b'_' || word[0].is_ascii_alphabetic();
        self.state = match (self.state, word) {
            (State::Terms, b";") if is_objective => State::Start,
            (State::Terms, b">=" | b"<=" | b"=") if !is_objective => {
                program.rows[row].kind = match word[0] {
                    b'>' => b'G',
                    b'<' => b'L',
                    _ => b'E',
                };
                State::Relation
            }
            (State::Terms, _) if is_number => {
                self.coefficient = word;
                State::Coefficient
            }
            (State::Coefficient, b";") if is_objective => {
                self.builder.term(row, CONSTANT, self.coefficient, false)?;
                State::Start
            }
            (State::Coefficient, _) if is_literal && word != b"~" => {
                let name = word.strip_prefix(b"~");
                let column = self.builder.column(name.unwrap_or(word), line) as u32;
                self.builder.term(row, column, self.coefficient, name.is_some())?;
                if name.is_some() {
                    self.builder.term(row, CONSTANT, self.coefficient, false)?;
                }
                State::Terms
            }
            (State::Relation, _) if is_number => {
                self.builder.program.rows[row].sides[0] =
                    Some(self.builder.number(word, false)?.code);
                State::Side
            }
            (State::Side, b";") => State::Start,
            (state, _) => {
                let expected = match state {
                    State::Terms if word.ends_with(b":") => {
                        "a constraint: there is one objective, \"min:\" or \"max:\""
                    }
                    State::Terms if is_literal => {
                        "its coefficient: products of variables cannot be read"
                    }
                    State::Terms if is_objective => "a coefficient or a semicolon",
                    State::Start | State::Terms => "a coefficient, or >=, = or <=",
                    State::Coefficient => "a variable",
                    State::Relation => "a number",
                    State::Side => "a semicolon",
                };
                return Err(format!("{} stands in the place of {expected}", quoted(word)));
            }
        };
        Ok(())
    }
}
