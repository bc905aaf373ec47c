//! Numbers as spreadsheets spell them: with either decimal mark, thousands, and a currency sign.
//!
//! Most cells show which mark is their decimal one. Those like `1,250` do not, so a column reports
//! what it has seen, and the caller decides.

use super::cells::{Cells, SPACES, trim};
use crate::number::{RangeError, Scaled, Scaler};

const CURRENCIES: [&str; 6] = ["$", "€", "£", "¥", "₹", "₴"];
const MINUSES: [&str; 3] = ["-", "\u{2212}", "\u{2013}"];
const INFINITIES: [&str; 3] = ["inf", "infinity", "∞"];
/// What separates thousands, beside the wide spaces.
const SEPARATORS: [&str; 5] = [",", ".", " ", "'", "\u{2019}"];

/// What stands before the decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// As in `0.5`.
    Point,
    /// As in `0,5`.
    Comma,
}

impl Mark {
    fn of(text: &[u8]) -> Option<Self> {
        match text {
            b"." => Some(Self::Point),
            b"," => Some(Self::Comma),
            _ => None,
        }
    }
}

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// A finite number.
    Number,
    /// Nothing.
    Empty,
    /// Plus infinity.
    Infinity,
    /// Minus infinity.
    MinusInfinity,
    /// A time such as `7:30`, which counts with its seconds.
    Time,
    /// A number in another currency than those above it.
    OtherCurrency,
    /// No number.
    Text,
}

/// What a column holds beside its numbers.
#[derive(Debug, Default)]
pub struct Amounts {
    /// One for each cell.
    pub kinds: Vec<Kind>,
    /// For each mark, the first row that needs it as the decimal one.
    pub sure: [Option<u32>; 2],
    /// And the first in which it could be that or separate thousands.
    pub unsure: [Option<u32>; 2],
}

/// The number in each cell, or 0. A mark that a cell such as `1,250` leaves open is a decimal one
/// if it is `decimal`.
pub fn read(cells: &Cells, decimal: Mark) -> Result<(Scaled, Amounts), RangeError> {
    let (numbers, seen) = (Scaler::with_capacity(cells.len()), Amounts::default());
    let mut reader = Reader { decimal, numbers, seen, currency: None, plain: Vec::new() };
    for (row, cell) in cells.iter().enumerate() {
        let kind = reader.push(cell, row as u32);
        reader.seen.kinds.push(kind);
    }
    Ok((reader.numbers.finish()?, reader.seen))
}

struct Reader {
    decimal: Mark,
    numbers: Scaler,
    seen: Amounts,
    currency: Option<&'static str>,
    /// The current number in plain spelling.
    plain: Vec<u8>,
}

impl Reader {
    fn push(&mut self, cell: &[u8], row: u32) -> Kind {
        if self.shows_nothing_new(cell) && self.numbers.push_text(cell) {
            return Kind::Number;
        }
        self.plain.clear();
        let kind = self.respell(cell, row);
        let has_number = matches!(kind, Kind::Number | Kind::Time);
        if has_number && self.numbers.push_text(&self.plain) {
            return kind;
        }
        _ = self.numbers.push_text(b"0");
        if has_number { Kind::Text } else { kind }
    }

    /// The common case: only digits, and a point where that is settled as the decimal mark.
    fn shows_nothing_new(&self, cell: &[u8]) -> bool {
        let has_point = self.decimal == Mark::Point && self.seen.sure[0].is_some();
        let is_unsure = || cell.len() > 4 && cell[cell.len() - 4] == b'.';
        cell.iter().all(|&byte| byte.is_ascii_digit() || (has_point && byte == b'.'))
            && !is_unsure()
    }

    /// Sets `plain`, if `cell` has a finite number.
    fn respell(&mut self, cell: &[u8], row: u32) -> Kind {
        let is_bare =
            [cell.first(), cell.last()].iter().all(|end| end.is_some_and(u8::is_ascii_digit));
        let (is_negative, currency, body) =
            if is_bare { (false, None, cell) } else { unwrap(cell) };
        if cell.is_empty() {
            return Kind::Empty;
        }
        if !is_bare && INFINITIES.iter().any(|word| body.eq_ignore_ascii_case(word.as_bytes())) {
            return if is_negative { Kind::MinusInfinity } else { Kind::Infinity };
        }
        self.plain.extend(is_negative.then_some(b'-'));
        if let Some(seconds) = seconds(body).filter(|_| currency.is_none()) {
            self.plain.extend(seconds.bytes());
            return Kind::Time;
        }
        // An accountant's zero is a dash beside the currency.
        let body = if body.is_empty() && is_negative && currency.is_some() { b"0" } else { body };
        let power = body.iter().position(|byte| byte.eq_ignore_ascii_case(&b'e'));
        let (digits, power) = body.split_at(power.unwrap_or(body.len()));
        let Some(point) = self.point_of(digits, power.is_empty(), row) else { return Kind::Text };
        if currency.is_some_and(|own| own != *self.currency.get_or_insert(own)) {
            return Kind::OtherCurrency;
        }
        for (at, &byte) in digits.iter().enumerate() {
            self.plain.extend(if at == point {
                Some(b'.')
            } else {
                Some(byte).filter(u8::is_ascii_digit)
            });
        }
        self.plain.extend_from_slice(power);
        Kind::Number
    }

    /// Where the decimal mark of `digits` is, or their end. Notes what that shows.
    fn point_of(&mut self, digits: &[u8], may_group: bool, row: u32) -> Option<usize> {
        let Some(last) = digits.iter().rposition(|byte| !byte.is_ascii_digit()) else {
            return Some(digits.len());
        };
        let (whole, mark) = (&digits[..last], &digits[last..=last]);
        let decimal = Mark::of(mark).filter(|_| {
            whole.iter().all(u8::is_ascii_digit) || separator(whole).is_some_and(|own| own != mark)
        });
        let thousands =
            if may_group && digits.len() - last == 4 { separator(digits) } else { None };
        let Amounts { sure, unsure, .. } = &mut self.seen;
        let is_decimal = match (decimal, thousands.map(Mark::of)) {
            (None, None) => return None,
            (None, Some(mark)) => {
                mark.inspect(|&mark| _ = sure[1 - mark as usize].get_or_insert(row));
                false
            }
            (Some(mark), None) => {
                sure[mark as usize].get_or_insert(row);
                true
            }
            (Some(mark), Some(_)) => {
                unsure[mark as usize].get_or_insert(row);
                mark == self.decimal
            }
        };
        Some(if is_decimal { last } else { digits.len() })
    }
}

/// Those of a time such as `7:30` or `25:00:00.5`, in plain spelling.
fn seconds(text: &[u8]) -> Option<String> {
    let (hours, rest) = str::from_utf8(text).ok()?.split_once(':')?;
    let (minutes, rest) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, decimals) = rest.split_once('.').unwrap_or((rest, "0"));
    let whole = |part: &str| part.parse::<u32>().ok().filter(|_| !part.starts_with('+'));
    let sixtieths = |part: &str| whole(part).filter(|&count| count < 60 && part.len() == 2);
    let total =
        3600 * u64::from(whole(hours)?) + u64::from(60 * sixtieths(minutes)? + sixtieths(seconds)?);
    whole(decimals).map(|_| format!("{total}.{decimals}"))
}

/// Takes off a sign or an accountant's brackets, and a currency. Returns whether it is negative.
fn unwrap(mut text: &[u8]) -> (bool, Option<&'static str>, &[u8]) {
    fn take(text: &mut &[u8], words: &[&'static str], at_start: bool) -> Option<&'static str> {
        words.iter().copied().find(|word| {
            let word = word.as_bytes();
            let rest = if at_start { text.strip_prefix(word) } else { text.strip_suffix(word) };
            rest.inspect(|rest| *text = trim(rest)).is_some()
        })
    }
    let currency =
        |text: &mut &[u8]| take(text, &CURRENCIES, true).or_else(|| take(text, &CURRENCIES, false));
    let outer = currency(&mut text);
    let is_negative = if let [b'(', inside @ .., b')'] = text {
        text = trim(inside);
        true
    } else {
        take(&mut text, &["+"], true).is_none() && take(&mut text, &MINUSES, true).is_some()
    };
    (is_negative, outer.or_else(|| currency(&mut text)), text)
}

/// What stands between the thousands of `text`, if it is a whole number that is grouped so. With
/// commas, the groups before the last may all have two digits, as in India.
fn separator(text: &[u8]) -> Option<&[u8]> {
    let run = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (first, mut rest) = text.split_at(run(text));
    let known = SEPARATORS.iter().chain(&SPACES).map(|each| each.as_bytes());
    let separator = known.into_iter().find(|each| rest.starts_with(each))?;
    let (mut pairs, mut triples, mut last) = (0, 0, 0);
    while !rest.is_empty() {
        rest = rest.strip_prefix(separator)?;
        last = run(rest);
        *(match last {
            2 => &mut pairs,
            3 => &mut triples,
            _ => return None,
        }) += 1;
        rest = &rest[last..];
    }
    let is_indian = separator == b"," && triples == 1 && first.len() <= 2;
    let starts_well = matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3;
    (starts_well && last == 3 && (pairs == 0 || is_indian)).then_some(separator)
}
