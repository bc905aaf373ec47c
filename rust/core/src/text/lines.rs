//! Lines of words separated by white space.

use std::ops::Range;

use super::{ParseError, quoted};

/// What is left to read of one line.
pub(super) struct Line<'a> {
    pub number: usize,
    /// With its indent.
    pub whole: &'a [u8],
    rest: &'a [u8],
}

/// The lines of `text`, the empty ones too.
pub(super) fn all_lines(text: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text).chain([text.len()]);
    (1..).zip(ends).map(move |(number, end)| {
        let whole = &text[std::mem::replace(&mut start, end + 1)..end];
        Line { number, whole, rest: whole.trim_ascii() }
    })
}

/// The lines of `text` that hold more than white space, and do not start with `comment`.
pub(super) fn lines(text: &[u8], comment: u8) -> impl Iterator<Item = Line<'_>> {
    all_lines(text).filter(move |line| line.rest.first().is_some_and(|&first| first != comment))
}

impl<'a> Line<'a> {
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_indented(&self) -> bool {
        self.whole.first().is_some_and(u8::is_ascii_whitespace)
    }

    pub fn error(&self, cause: impl ToString) -> ParseError {
        ParseError::at(self.number, cause)
    }

    /// Reads up to a colon, if there is one.
    pub fn key(&mut self) -> Option<&'a [u8]> {
        let (key, rest) = self.rest.split_at(memchr::memchr(b':', self.rest)?);
        self.rest = rest[1..].trim_ascii_start();
        Some(key.trim_ascii_end())
    }

    /// The next word, which the format calls `name`.
    #[inline]
    pub fn word(&mut self, name: &str) -> Result<&'a [u8], ParseError> {
        if self.rest.is_empty() {
            return Err(self.error(format_args!("the line ends before {name}")));
        }
        let end = self.rest.iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest.trim_ascii_start();
        Ok(word)
    }

    /// The next word as a whole number within `range`.
    #[inline]
    pub fn index(&mut self, name: &str, range: Range<usize>) -> Result<usize, ParseError> {
        let word = self.word(name)?;
        let append = |value: usize, byte: &u8| {
            let digit = byte.is_ascii_digit().then(|| usize::from(byte - b'0'))?;
            Some(value.saturating_mul(10).saturating_add(digit))
        };
        let cause = match word.iter().try_fold(0, append) {
            Some(value) if range.contains(&value) => return Ok(value),
            Some(_) if range.is_empty() => "but the header promises none".to_owned(),
            Some(_) => format!("which is not from {} to {}", range.start, range.end - 1),
            None => "which is not a whole number".to_owned(),
        };
        Err(self.error(format_args!("{name} is {}, {cause}", quoted(word))))
    }

    /// Fails if a word is left after the one called `last`.
    pub fn end(&self, last: &str) -> Result<(), ParseError> {
        match self.rest {
            [] => Ok(()),
            rest => Err(self.error(format_args!("{} follows {last}", quoted(rest)))),
        }
    }
}
