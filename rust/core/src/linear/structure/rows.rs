//! What is left of a row once the fixed columns are taken out, and what kind of row that is.

use crate::linear::{FREE, Row};
use crate::mip::{common_divisor, divided, less};
use crate::number::Units;
use crate::search::Value;
use crate::sets::Kind;

/// The kinds of rows that specialists know. All their columns are 0-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Exactly one of its columns, one at least, or one at most.
    Set(Kind),
    /// One of its two columns needs the other, or each does.
    Precedence,
    Other,
}

/// What a column can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Fixed,
    Binary,
    General,
}

/// A row that can be missed, in lowest terms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reduced<'a> {
    row: &'a Row<'a>,
    /// What the coefficients were divided by.
    divisor: Value,
    pub bounds: [Value; 2],
    /// The number of its terms.
    pub len: usize,
    pub shape: Shape,
}

impl<'a> Reduced<'a> {
    /// There is none for a row that is always met.
    pub fn of(row: &'a Row, bounds: &[[Value; 2]], states: &[State]) -> Option<Self> {
        let Totals { fixed, reach, divisor, len, is_binary } = Totals::of(row, bounds, states);
        let size = divisor.abs().max(1);
        let [least, most] = if divisor < 0 { [-reach[1], -reach[0]] } else { reach }
            .map(|own| if size == 1 { own } else { own / size });
        let divisor = if divisor == 0 { 1 } else { divisor };
        let [lower, upper] = divided(less(row.bounds, fixed), divisor);
        if lower <= least && most <= upper {
            return None;
        }
        let is_equation = lower == upper && lower != 0;
        let bounds = [
            if lower > least || is_equation { lower } else { FREE[0] },
            if upper < most || is_equation { upper } else { FREE[1] },
        ];
        let is_count = is_binary && least == 0 && most == len as Value;
        let shape = match bounds {
            [1, 1] if is_count => Shape::Set(Kind::Partition),
            _ if is_count && bounds == [1, FREE[1]] => Shape::Set(Kind::Cover),
            _ if is_count && bounds == [FREE[0], 1] => Shape::Set(Kind::Packing),
            _ if is_binary
                && len == 2
                && [least, most] == [-1, 1]
                && lower.max(-1) <= 0
                && upper.min(1) >= 0 =>
            {
                Shape::Precedence
            }
            _ => Shape::Other,
        };
        Some(Self { row, divisor, bounds, len, shape })
    }

    pub fn columns(&self, states: &[State]) -> impl Iterator<Item = u32> + Clone {
        let is_whole = self.len == self.row.columns.len();
        let is_left = move |&(at, &column): &(usize, &u32)| {
            is_whole
                || (states[column as usize] != State::Fixed && self.row.coefficients.get(at) != 0)
        };
        self.row.columns.iter().enumerate().filter(is_left).map(|(_, &column)| column)
    }

    pub fn terms(&self, states: &[State]) -> impl Iterator<Item = (usize, Value)> {
        let open = self.row.terms().filter(|term| states[term.0] != State::Fixed);
        open.map(|(column, own)| (column, if self.divisor == 1 { own } else { own / self.divisor }))
    }
}

#[derive(Default)]
struct Totals {
    /// What the fixed columns come to, and the least and the most that the others do.
    fixed: Value,
    reach: [Value; 2],
    /// Of the others' coefficients. It is negative if all those are.
    divisor: Value,
    len: usize,
    is_binary: bool,
}

impl Totals {
    fn of(row: &Row, bounds: &[[Value; 2]], states: &[State]) -> Self {
        let len = row.columns.len();
        // Most rows of a large model are sums of 0-1 columns.
        if let Units::Narrow(coefficients) = &row.coefficients
            && let Some(&first @ 1..) = coefficients.first()
            && coefficients.iter().all(|&own| own == first)
            && row.columns.iter().all(|&at| states[at as usize] == State::Binary)
        {
            let divisor = Value::from(first);
            return Self {
                fixed: 0,
                reach: [0, divisor * len as Value],
                divisor,
                len,
                is_binary: true,
            };
        }
        let (mut totals, mut are_negative) = (Self { is_binary: true, ..Self::default() }, true);
        for (column, coefficient) in row.terms() {
            let ends = bounds[column].map(|bound| coefficient * bound);
            if states[column] == State::Fixed {
                totals.fixed += ends[0];
                continue;
            }
            totals.reach[0] += ends[0].min(ends[1]);
            totals.reach[1] += ends[0].max(ends[1]);
            totals.divisor = common_divisor(totals.divisor, coefficient);
            totals.len += 1;
            totals.is_binary &= states[column] == State::Binary;
            are_negative &= coefficient < 0;
        }
        Self { divisor: if are_negative { -totals.divisor } else { totals.divisor }, ..totals }
    }
}
