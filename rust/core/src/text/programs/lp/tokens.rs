//! The words, numbers and signs of an LP file.

use crate::text::lines::{Line, all_lines};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Plus,
    Minus,
    Colon,
    /// `L`, `G` or `E`.
    Relation(u8),
    Other,
    /// The end of the file.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a [u8],
    pub line: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    /// Whether it is one of these words, in any case.
    pub fn is(&self, words: &[&str]) -> bool {
        self.kind == Kind::Name
            && words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(self.text))
    }
}

/// All but the comments, and then the end for ever.
pub(super) fn tokens(text: &[u8]) -> impl Iterator<Item = Token<'_>> {
    let end = Token { kind: Kind::End, text: b"", line: 0, starts_line: true };
    all_lines(text).flat_map(of_line).chain(std::iter::repeat(end))
}

fn of_line(line: Line<'_>) -> impl Iterator<Item = Token<'_>> {
    let (mut rest, mut starts_line) = (line.rest(), true);
    std::iter::from_fn(move || {
        let (kind, length) = match rest {
            [] | [b'\\', ..] => return None,
            [b'-', b'>', ..] => (Kind::Other, 2),
            [b'+', ..] => (Kind::Plus, 1),
            [b'-', ..] => (Kind::Minus, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(b'L'), 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(b'G'), 2),
            [b'=', b'=', ..] => (Kind::Relation(b'E'), 2),
            [b'<', ..] => (Kind::Relation(b'L'), 1),
            [b'>', ..] => (Kind::Relation(b'G'), 1),
            [b'=', ..] => (Kind::Relation(b'E'), 1),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(rest)),
            [b'[' | b']' | b'*' | b'^' | b'/' | b',' | b';' | b'(' | b')' | b'.', ..] => {
                (Kind::Other, 1)
            }
            // Signs that a word processor has put in.
            [0xE2, 0x89, 0xA4, ..] => (Kind::Relation(b'L'), 3),
            [0xE2, 0x89, 0xA5, ..] => (Kind::Relation(b'G'), 3),
            [0xE2, 0x88, 0x92, ..] | [0xE2, 0x80, 0x93, ..] => (Kind::Minus, 3),
            _ => (Kind::Name, name_length(rest)),
        };
        let token = Token { kind, text: &rest[..length], line: line.number, starts_line };
        (rest, starts_line) = (trimmed(&rest[length..]), false);
        Some(token)
    })
}

const HARD_SPACE: &[u8] = "\u{A0}".as_bytes();

fn trimmed(mut text: &[u8]) -> &[u8] {
    while let Some(rest) = text.trim_ascii_start().strip_prefix(HARD_SPACE) {
        text = rest;
    }
    text.trim_ascii_start()
}

fn number_length(text: &[u8]) -> usize {
    let digits =
        |from: usize| from + text[from..].iter().take_while(|own| own.is_ascii_digit()).count();
    let whole = digits(0);
    let end = if text.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match text[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// Within its brackets, a name may have signs, as `x[-1]` does.
fn name_length(text: &[u8]) -> usize {
    let mut depth = 0_usize;
    let ends = |at: &usize| {
        let (byte, rest) = (text[*at], &text[*at..]);
        depth = (depth + usize::from(b"([".contains(&byte)))
            .saturating_sub(usize::from(b")]".contains(&byte)));
        let is_sign = b"+-:*^".contains(&byte)
            || ["≤", "≥", "−", "–"]
                .iter()
                .any(|own| byte == 0xE2 && rest.starts_with(own.as_bytes()));
        *at > 0
            && (byte.is_ascii_whitespace()
                || b"<=>\\".contains(&byte)
                || rest.starts_with(HARD_SPACE)
                || (depth == 0 && is_sign))
    };
    (0..text.len()).find(ends).unwrap_or(text.len())
}
