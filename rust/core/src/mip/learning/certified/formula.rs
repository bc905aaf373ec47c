//! A model as OPB states it: 0-1 variables, which are the binary digits of its columns, and rows in whole numbers.

use std::io::{self, Write};
use std::ops::Range;

use crate::mip::learning::encoding::Source;
use crate::mip::learning::propagator::MOST_VARIABLES;
use crate::mip::{ENTRY_WORK, NO_ROW_BOUNDS, Term, digits, less, levels};
use crate::number::MAX_TOTAL;
use crate::search::{Reporter, Value};

/// Maximises the offset and the values. A column is its lower bound and its digits, lowest first.
#[derive(Debug, Default)]
pub struct Formula {
    columns: Vec<(Value, Range<u32>)>,
    /// Of each variable.
    pub(super) values: Vec<Value>,
    pub(super) offset: Value,
    /// Their terms are in the order of the variables.
    pub(super) rows: Vec<(Vec<Term>, [Value; 2])>,
}

/// A column at which the numbers or the variables become too many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge(pub usize);

impl Formula {
    /// The columns from `written` on are constants, and get no variable.
    pub fn new<T: Iterator<Item = (usize, Value)>>(
        (values, bounds): (&[Value], &[[Value; 2]]),
        written: usize,
        rows: impl Iterator<Item = (T, [Value; 2])>,
    ) -> Result<Self, TooLarge> {
        let (mut formula, mut count) = (Self::default(), 0);
        for (column, &[lower, upper]) in bounds.iter().enumerate() {
            let is_bounded = lower.unsigned_abs().max(upper.unsigned_abs()) <= MAX_TOTAL / 4;
            if !is_bounded || count as usize + Value::BITS as usize >= MOST_VARIABLES {
                return Err(TooLarge(column));
            }
            let (range, first) = (upper - lower, count);
            let size = (Value::BITS - range.abs().leading_zeros()).max(1);
            count += if column < written { size } else { 0 };
            formula.columns.push((lower, first..count));
            if column < written && range != (1 << size) - 1 {
                let terms = (0..size).map(|digit| (first + digit, 1 << digit)).collect();
                formula.rows.push((terms, [NO_ROW_BOUNDS[0], range]));
            }
        }
        let (terms, offset) = formula.spread(values.iter().copied().enumerate())?;
        (formula.values, formula.offset) = (vec![0; count.max(1) as usize], offset);
        terms.into_iter().for_each(|(variable, own)| formula.values[variable as usize] = own);
        for (terms, bounds) in rows {
            let (terms, base) = formula.spread(terms)?;
            formula.rows.push((terms, less(bounds, base)));
        }
        Ok(formula)
    }

    /// A sum of columns as one of variables, and what the lower bounds add.
    fn spread(
        &self,
        terms: impl Iterator<Item = (usize, Value)>,
    ) -> Result<(Vec<Term>, Value), TooLarge> {
        let (mut spread, mut base, mut size) = (Vec::new(), 0, 0_u128);
        for (column, own) in terms.filter(|term| term.1 != 0) {
            let (lower, digits) = &self.columns[column];
            let reach = lower.unsigned_abs() + (1 << digits.len()) - 1;
            size = size.saturating_add(own.unsigned_abs().saturating_mul(reach));
            if size > MAX_TOTAL {
                return Err(TooLarge(column));
            }
            base += own * lower;
            spread.extend(digits.clone().map(|at| (at, own << (at - digits.start))));
        }
        spread.sort_unstable_by_key(|term| term.0);
        Ok((spread, base))
    }

    /// What no solution exceeds.
    pub(super) fn ceiling(&self) -> Value {
        self.offset + self.values.iter().map(|&own| own.max(0)).sum::<Value>()
    }

    /// Its objective is minimised. The comments give each of the `names` in the variables, and end the `heading`
    /// with the sum that is the negated value.
    pub fn write(&self, heading: &str, names: &[String], out: &mut impl Write) -> io::Result<()> {
        let sides = |[lower, upper]: [Value; 2]| {
            let relation = if lower == upper { "=" } else { ">=" };
            let least = (lower != NO_ROW_BOUNDS[0]).then_some((1, relation, lower));
            let most = (upper != NO_ROW_BOUNDS[1] && lower != upper).then(|| (-1, ">=", -upper));
            least.into_iter().chain(most)
        };
        let count = self.rows.iter().flat_map(|row| sides(row.1)).count();
        writeln!(out, "* #variable= {} #constraint= {count}", self.values.len())?;
        writeln!(out, "* {heading} * (objective + {})", -self.offset)?;
        for (name, (lower, digits)) in names.iter().zip(&self.columns) {
            write!(out, "* {name} = ")?;
            if *lower != 0 {
                write!(out, "{lower} + ")?;
            }
            write!(out, "x{}", digits.start + 1)?;
            for at in digits.clone().skip(1) {
                write!(out, " + {} x{}", 1_u128 << (at - digits.start), at + 1)?;
            }
            writeln!(out)?;
        }
        // A reader may know a variable only from its terms, so the objective has those that no row has.
        let mut is_used = vec![false; self.values.len()];
        let bounded = self.rows.iter().filter(|row| row.1 != NO_ROW_BOUNDS);
        bounded.flat_map(|row| &row.0).for_each(|term| is_used[term.0 as usize] = true);
        let costs = (0..).zip(&self.values).map(|(variable, &value)| (variable, -value));
        write!(out, "min: ")?;
        write_sum(costs.filter(|term| term.1 != 0 || !is_used[term.0 as usize]), out)?;
        writeln!(out, ";")?;
        for (terms, bounds) in &self.rows {
            for (sign, relation, bound) in sides(*bounds) {
                write_sum(terms.iter().map(|&(variable, own)| (variable, sign * own)), out)?;
                writeln!(out, "{relation} {bound} ;")?;
            }
        }
        Ok(())
    }
}

fn write_sum(terms: impl Iterator<Item = Term>, out: &mut impl Write) -> io::Result<()> {
    let (mut terms, mut buffer) = (terms.peekable(), itoa::Buffer::new());
    let nothing = terms.peek().is_none().then_some((0, 0));
    for (variable, own) in terms.chain(nothing) {
        out.write_all(if own < 0 { b"" } else { b"+" })?;
        out.write_all(buffer.format(own).as_bytes())?;
        out.write_all(b" x")?;
        out.write_all(buffer.format(variable + 1).as_bytes())?;
        out.write_all(b" ")?;
    }
    Ok(())
}

impl Source for Formula {
    fn work(&self) -> usize {
        ENTRY_WORK * (self.values.len() + self.rows.len())
    }

    fn offer(&self, bits: &[i64], reporter: &mut Reporter) {
        let is_met = |(terms, [lower, upper]): &(Vec<Term>, [Value; 2])| {
            let ones = terms.iter().filter(|term| bits[term.0 as usize] == 1);
            (*lower..=*upper).contains(&ones.map(|term| term.1).sum())
        };
        if !self.rows.iter().all(is_met) {
            return;
        }
        let value: Value =
            self.values.iter().zip(bits).map(|(own, &bit)| own * Value::from(bit)).sum();
        let items = (0..).zip(&self.columns).flat_map(|(column, (lower, own))| {
            let rise = own.clone().map(|at| Value::from(bits[at as usize]) << (at - own.start));
            digits(lower + rise.sum::<Value>(), column, self.columns.len() as u32)
        });
        reporter.offer(self.offset + value, || items.collect());
    }

    fn levels(&self, items: &[u32]) -> Vec<i64> {
        let mut bits = vec![0; self.values.len()];
        for (level, (lower, own)) in levels(items, self.columns.len()).iter().zip(&self.columns) {
            own.clone().for_each(|at| {
                bits[at as usize] = ((level - lower) >> (at - own.start) & 1) as i64
            });
        }
        bits
    }
}
