//! Tokenisers for the file formats that can be large. They take UTF-8 with `\n` or `\r\n` line
//! ends, and never trust a count in a header with an allocation.

pub mod dimacs;
pub mod dot;
pub mod graphs;
mod lines;
pub mod minelib;
pub mod numbers;
pub mod programs;
pub mod table;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct ParseError {
    /// The line, counted from 1, if one line is to blame.
    pub line: Option<usize>,
    /// The cause, as a clause that can follow the place.
    pub cause: String,
}

impl ParseError {
    fn in_file(cause: impl ToString) -> Self {
        Self { line: None, cause: cause.to_string() }
    }

    fn at(line: usize, cause: impl ToString) -> Self {
        Self { line: Some(line), cause: cause.to_string() }
    }
}

/// A token as an error message shows it: quoted, escaped, and cut short.
fn quoted(token: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&token[..token.len().min(SHOWN)]);
    format!("{text:?}{}", if token.len() > SHOWN { "..." } else { "" })
}

/// Whether a number that parsed is below zero.
fn is_negative(number: &[u8]) -> bool {
    let mut significand = number.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
    number.starts_with(b"-") && significand.any(|byte| matches!(byte, b'1'..=b'9'))
}

/// Adds `token` to `numbers`, or says why the value called `name` is none.
fn push_number(
    numbers: &mut crate::number::Scaler,
    token: &[u8],
    name: &str,
    signed: bool,
) -> Result<(), String> {
    if !numbers.push_text(token) {
        Err(format!("{name} is {}, which is not a finite number", quoted(token)))
    } else if !signed && is_negative(token) {
        Err(format!("{name} is {}, and must not be negative", quoted(token)))
    } else {
        Ok(())
    }
}
