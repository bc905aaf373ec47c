//! Numbers labels in order of first appearance, and finds those that may mean something else.

use std::cell::LazyCell;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::{HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;

use super::Cells;

/// The code of an empty cell.
pub const EMPTY: u32 = u32::MAX;
/// Rows that are numbered at a time: few enough for their keys to stay in the cache.
const BATCH: usize = 256;
/// The longest label that is its own key.
const SHORT: usize = 15;
/// These seldom stand in a name, so one known label beside them shows a list.
const SEPARATORS: [&str; 4] = [",", ";", "|", "\n"];
/// These show one only if all that they join are labels.
const JOINERS: [&str; 8] = [" and ", "->", "-", "\u{2013}", "/", "+", "&", " "];

/// The distinct labels of some columns of one length, and row by row each cell's position among
/// them, or [`EMPTY`]. Texts that Unicode calls canonically equivalent are one label, in form NFC.
pub fn numbered(columns: &[&Cells]) -> (Cells, Vec<u32>) {
    let (labels, mut codes) = as_written(columns);
    if labels.is_ascii() {
        return (labels, codes);
    }
    let composed = |label| String::from_utf8_lossy(label).nfc().collect::<String>();
    let (labels, merged) = as_written(&[&labels.iter().map(composed).collect()]);
    codes.iter_mut().filter(|code| **code != EMPTY).for_each(|code| *code = merged[*code as usize]);
    (labels, codes)
}

/// With millions of labels, each lookup misses the cache. So a batch of cells is first given keys,
/// then looked up, and then compared: in such short loops, the misses of many cells overlap.
fn as_written(columns: &[&Cells]) -> (Cells, Vec<u32>) {
    let rows = columns.first().map_or(0, |cells| cells.len());
    'seeds: loop {
        let (mut labels, mut codes) = (Cells::default(), Vec::with_capacity(rows * columns.len()));
        let (mut known, hasher) =
            (HashMap::<Key, u32, RandomState>::default(), RandomState::default());
        let mut batch = Vec::new();
        for first in (0..rows).step_by(BATCH) {
            batch.clear();
            for row in first..rows.min(first + BATCH) {
                let cells = columns.iter().map(|cells| cells.get(row));
                batch.extend(cells.map(|cell| (cell, Key::of(cell, &hasher))));
            }
            let start = codes.len();
            codes.extend(batch.iter().map(|(_, key)| known.get(key).copied().unwrap_or(EMPTY)));
            for (&(cell, key), code) in batch.iter().zip(&mut codes[start..]) {
                if *code == EMPTY && !cell.is_empty() {
                    *code = *known.entry(key).or_insert_with(|| {
                        labels.push(cell);
                        labels.len() as u32 - 1
                    });
                }
            }
            let long =
                || batch.iter().zip(&codes[start..]).filter(|((cell, _), _)| cell.len() > SHORT);
            long().for_each(|(_, &code)| labels.prefetch(code as usize));
            if long().any(|((cell, _), &code)| labels.get(code as usize) != *cell) {
                // Two labels share a hash, which with another seed they will not.
                continue 'seeds;
            }
        }
        return (labels, codes);
    }
}

/// A short label itself with its length, or the hash of a long one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(Rust, packed(4))]
struct Key(u128);

impl Key {
    #[inline]
    fn of(cell: &[u8], hasher: &RandomState) -> Self {
        let half = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
        // The two ends of a label may overlap, which saves a loop over its bytes.
        let (head, tail) = match (cell.first_chunk(), cell.last_chunk()) {
            _ if cell.len() > SHORT => (hasher.hash_one(cell), 0),
            (Some(&head), Some(&tail)) => (u64::from_le_bytes(head), u64::from_le_bytes(tail) >> 8),
            _ => match (cell.first_chunk(), cell.last_chunk()) {
                (Some(head), Some(tail)) => (half(head), half(tail)),
                _ => (cell.iter().fold(0, |rest, &byte| rest << 8 | u64::from(byte)), 0),
            },
        };
        let tail = tail | (cell.len().min(SHORT + 1) as u64) << 56;
        Self(u128::from(tail) << 64 | u128::from(head))
    }
}

/// The labels without case, spacing, compatibility forms, typeset dashes and apostrophes, a last
/// full stop, and the `.0` of a whole number.
pub fn folded(labels: &Cells) -> Cells {
    let (mut keys, mut key) = (Cells::default(), Vec::new());
    for label in labels.iter() {
        key.clear();
        if label.is_ascii() {
            key.extend(
                label.iter().filter(|b| !b.is_ascii_whitespace()).map(u8::to_ascii_lowercase),
            );
        } else {
            let is_seen = |sign: &char| {
                !sign.is_whitespace()
                    && !matches!(sign, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
            };
            let as_typed = |sign| match sign {
                '\u{2018}' | '\u{2019}' | '\u{2bc}' => '\'',
                '\u{2010}'..='\u{2014}' | '\u{2212}' => '-',
                _ => sign,
            };
            let text = String::from_utf8_lossy(label);
            let seen: String = text.nfkc().filter(is_seen).map(as_typed).collect();
            key.extend(seen.to_uppercase().to_lowercase().bytes());
        }
        keys.push(if key.is_empty() { label } else { without_zero_decimals(&key) });
    }
    keys
}

fn without_zero_decimals(key: &[u8]) -> &[u8] {
    let zeros = key.iter().rev().take_while(|&&byte| byte == b'0').count();
    match &key[..key.len() - zeros] {
        [whole @ .., b'.'] if zeros > 0 && whole.last().is_some_and(u8::is_ascii_digit) => whole,
        [word @ .., b'.'] if zeros == 0 && !word.is_empty() => word,
        _ => key,
    }
}

/// The first of some distinct labels that may be a list of others, and the sign between those.
pub fn first_list(labels: &Cells) -> Option<(u32, &'static str)> {
    let shortest = labels.iter().map(<[u8]>::len).min()?;
    let known = LazyCell::new(|| labels.iter().collect::<HashSet<_, RandomState>>());
    let is_label =
        |part: &str| bare(part).len() >= shortest && known.contains(bare(part).as_bytes());
    let first_with = |marks: &[&str], sign: &'static str| {
        let is_list = |&code: &u32| {
            let label = str::from_utf8(labels.get(code as usize)).unwrap_or_default();
            if SEPARATORS.contains(&sign) {
                label.split(sign).any(|part| is_label(part) && bare(part) != label)
            } else {
                label.split(sign).all(is_label)
            }
        };
        Some((labels.containing(marks).into_iter().find(is_list)?, sign))
    };
    let by_sign =
        SEPARATORS.into_iter().chain(JOINERS).filter_map(|sign| first_with(&[sign], sign));
    by_sign.chain(first_with(&["['", "[\""], ",")).min_by_key(|&(code, _)| code)
}

/// A member without the brackets and quotes of a printed list.
fn bare(member: &str) -> &str {
    member.trim_matches(['[', ']', '{', '}', '(', ')', '\'', '"', ' '])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(texts: &[&str]) -> Cells {
        texts.iter().collect()
    }

    #[test]
    fn unicode_forms_are_one_label() {
        let (tails, heads) = (cells(&["s", "Cafe\u{301}"]), cells(&["Caf\u{e9}", ""]));
        let (labels, codes) = numbered(&[&tails, &heads]);
        assert_eq!((labels.len(), codes), (2, vec![0, 1, 1, EMPTY]));
    }

    #[test]
    fn folding_keeps_leading_zeros_and_decimals() {
        let keys = folded(&cells(&["PS 1", "Straße", "７", "12.00", "1.10", "007", "100", "A."]));
        let expected = ["ps1", "strasse", "7", "12", "1.10", "007", "100", "a"];
        assert!(keys.iter().eq(expected.map(str::as_bytes)));
    }

    #[test]
    fn a_list_is_told_by_its_members() {
        assert_eq!(first_list(&cells(&["a", "b", "a-c", "a-b"])), Some((3, "-")));
        assert_eq!(first_list(&cells(&["a", "x, y", "x; a"])), Some((2, ";")));
        assert_eq!(first_list(&cells(&["['a']", "a"])), Some((0, ",")));
        assert_eq!(first_list(&cells(&["-1", "1", "New York", "York", "x['a']"])), None);
    }
}
