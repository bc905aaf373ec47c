//! Numbers as spreadsheets spell them: with either decimal mark, thousands, and a currency sign.
//!
//! Most cells show which mark is their decimal one. Those like `1,250` do not, so a column reports
//! what it has seen, and the caller decides.

use super::cells::{Cell, SPACES, trim};
use super::{Column, words};
use crate::number::{RangeError, Scaled, Scaler};
use crate::text::quoted;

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

/// What a column holds beside plain numbers, by row. Empty and infinite cells count as 0.
#[derive(Debug, Default)]
pub struct Amounts {
    /// The empty cells.
    pub empty: Vec<u32>,
    /// The cells that are plus infinity, and minus infinity.
    pub infinite: [Vec<u32>; 2],
    /// For each mark, the first cell that needs it as the decimal one.
    pub sure: [Option<u32>; 2],
    /// And the first in which it could be that or separate thousands.
    pub unsure: [Option<u32>; 2],
}

pub(super) struct Reader<'a> {
    pub column: &'a Column,
    numbers: Scaler,
    seen: Amounts,
    currency: Option<&'static str>,
    /// The current number in plain spelling.
    plain: Vec<u8>,
}

impl<'a> Reader<'a> {
    pub fn new(column: &'a Column, rows: usize) -> Self {
        let (numbers, seen) = (Scaler::with_capacity(rows), Amounts::default());
        Self { column, numbers, seen, currency: None, plain: Vec::new() }
    }

    pub fn finish(self) -> Result<(Scaled, Amounts), RangeError> {
        Ok((self.numbers.finish()?, self.seen))
    }

    #[inline(always)]
    pub fn push(&mut self, cell: Cell, text: &[u8], row: u32) -> Result<(), String> {
        let short = self.short(cell.head(text) as u64, cell.len());
        if short.is_some_and(|(digits, decimals)| self.numbers.push_short(digits.into(), decimals))
        {
            return Ok(());
        }
        self.push_any(&cell.content(text), row)
    }

    /// The common case: the digits of a word that shows nothing new, and how many are decimals.
    #[inline]
    fn short(&self, word: u64, length: usize) -> Option<(u32, usize)> {
        let (byte, mark) = match self.seen.sure {
            _ if length > 8 => return None,
            [Some(_), _] => (b'.', Mark::Point),
            [_, Some(_)] => (b',', Mark::Comma),
            _ => return Some((words::digits(word, length)?, 0)),
        };
        let point = words::find(word, [byte]);
        let (word, count) =
            if point < 8 { (words::without(word, point), length - 1) } else { (word, length) };
        let decimals = count.saturating_sub(point);
        let is_clear = mark == self.column.decimal || decimals != 3;
        Some((words::digits(word, count).filter(|_| is_clear)?, decimals))
    }

    #[inline(never)]
    fn push_any(&mut self, cell: &[u8], row: u32) -> Result<(), String> {
        let is_number = if !cell.is_empty() && cell.iter().all(u8::is_ascii_digit) {
            self.numbers.push_text(cell)
        } else {
            self.respell(cell, row)? && self.numbers.push_text(&self.plain)
        };
        let refuse = || format!("{} is {}, which is not a number", self.column.name, quoted(cell));
        is_number.then_some(()).ok_or_else(refuse)
    }

    /// Sets `plain`, unless `cell` is no number.
    fn respell(&mut self, cell: &[u8], row: u32) -> Result<bool, String> {
        let is_bare =
            [cell.first(), cell.last()].iter().all(|end| end.is_some_and(u8::is_ascii_digit));
        let (is_negative, currency, body) =
            if is_bare { (false, None, cell) } else { unwrap(cell) };
        if let Some(own) = currency {
            let first = *self.currency.get_or_insert(own);
            if first != own {
                let name = &self.column.name;
                return Err(format!("{name} is {}, and others are in {first}", quoted(cell)));
            }
        }
        self.plain.clear();
        let is_infinite = |word: &&str| body.eq_ignore_ascii_case(word.as_bytes());
        if cell.is_empty() || (!is_bare && INFINITIES.iter().any(is_infinite)) {
            let Amounts { empty, infinite, .. } = &mut self.seen;
            let rows =
                if cell.is_empty() { empty } else { &mut infinite[usize::from(is_negative)] };
            rows.push(row);
            self.plain.push(b'0');
            return Ok(true);
        }
        // An accountant's zero is a dash beside the currency.
        let body = if body.is_empty() && is_negative && currency.is_some() { b"0" } else { body };
        let power = body.iter().position(|byte| byte.eq_ignore_ascii_case(&b'e'));
        let (digits, power) = body.split_at(power.unwrap_or(body.len()));
        let Some(point) = self.point_of(digits, power.is_empty(), row) else { return Ok(false) };
        self.plain.extend(is_negative.then_some(b'-'));
        for (at, &byte) in digits.iter().enumerate() {
            self.plain.extend(if at == point {
                Some(b'.')
            } else {
                Some(byte).filter(u8::is_ascii_digit)
            });
        }
        self.plain.extend_from_slice(power);
        Ok(true)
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
                mark == self.column.decimal
            }
        };
        Some(if is_decimal { last } else { digits.len() })
    }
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
