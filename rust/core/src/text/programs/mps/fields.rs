//! The fields of a line of MPS.

use std::ops::Range;

use crate::text::lines::Line;

/// Where the fields are in the fixed form.
const FIXED: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];

/// How the fields of a line are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// By white space.
    Free,
    /// By their columns, so that a name may hold spaces.
    Fixed,
}

impl Form {
    /// Sets `fields` to those that are not empty, or returns `false` if the line is not in this form.
    pub fn split<'a>(self, line: &Line<'a>, fields: &mut Vec<&'a [u8]>) -> bool {
        fields.clear();
        let text = line.whole;
        if self == Self::Free || !line.is_indented() {
            fields.extend(text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()));
            return true;
        }
        let within =
            |field: &Range<usize>| &text[field.start.min(text.len())..field.end.min(text.len())];
        fields.extend(
            FIXED.iter().map(|field| within(field).trim_ascii()).filter(|field| !field.is_empty()),
        );
        let is_gap = |at: &usize| !FIXED.iter().any(|field| field.contains(at));
        (0..text.len().min(FIXED[5].end + 1))
            .filter(is_gap)
            .all(|at| text[at].is_ascii_whitespace())
    }
}
