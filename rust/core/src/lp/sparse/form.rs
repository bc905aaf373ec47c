//! What is left of a program, as bounded variables and rows.
//!
//! A block of two entries is one variable, their difference. A larger one has a variable for each
//! entry, and a row. Rows that cannot be missed are left out, and so are repeated ones. All that only
//! steers: bounds are proved on the domain itself.

use std::ops::Range;

use super::vector::{CHUNK, Vector, refill};
use crate::lp::{Domain, Lp, scrambled};

pub(super) const NONE: u32 = u32::MAX;
/// A level may miss its limits by this much.
pub(super) const FEASIBLE: f64 = 1e-9;

/// Sparse columns or rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Lines {
    starts: Vec<u32>,
    places: Vec<u32>,
    amounts: Vec<f64>,
}

impl Lines {
    #[inline(always)]
    fn span(&self, line: usize) -> Range<usize> {
        self.starts[line] as usize..self.starts[line + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, line: usize) -> impl Iterator<Item = (u32, f64)> {
        let span = self.span(line);
        self.places[span.clone()].iter().copied().zip(self.amounts[span].iter().copied())
    }

    fn clear(&mut self) {
        refill(&mut self.starts, 1, 0);
        self.places.clear();
        self.amounts.clear();
    }

    fn push(&mut self, place: u32, amount: f64) {
        self.places.push(place);
        self.amounts.push(amount);
    }
}

/// What the variables can add to a row, and a fingerprint of its terms.
#[derive(Clone, Copy, Debug, Default)]
struct Reach {
    ends: [f64; 2],
    print: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    /// Each variable's entry, and the entry that it replaces if its block has just those two.
    pub origins: Vec<[u32; 2]>,
    pub costs: Vec<f64>,
    /// What the replaced entries cost.
    pub base: f64,
    /// The entries that are alone in their blocks.
    pub decided: Vec<u32>,
    pub columns: Lines,
    rows: Lines,
    /// For each row, its coefficient if all are equal.
    shared: Vec<Option<f64>>,
    /// For each row of the program, its number here, which repeated rows share.
    pub numbers: Vec<u32>,
    /// For each row here, its number in the program. The rows of blocks follow those.
    pub sources: Vec<u32>,
    pub sides: Vec<[f64; 2]>,
    /// The variables of each block that has a row.
    pub groups: Vec<Range<usize>>,
    usage: Vec<f64>,
    reaches: Vec<Reach>,
    spare: Vec<f64>,
}

impl Form {
    /// The variables are the entries', then each row's total from here on, and then for each row a
    /// stand-in that is fixed at zero.
    #[inline(always)]
    pub fn first_total(&self) -> usize {
        self.origins.len().next_multiple_of(CHUNK)
    }

    #[inline(always)]
    pub fn first_stand_in(&self) -> usize {
        self.first_total() + self.sides.len().next_multiple_of(CHUNK)
    }

    /// A variable's column.
    #[inline(always)]
    pub fn terms(&self, variable: usize) -> impl Iterator<Item = (u32, f64)> {
        let is_entry = variable < self.origins.len();
        let first = if variable < self.first_stand_in() {
            self.first_total()
        } else {
            self.first_stand_in()
        };
        let own = (!is_entry).then(|| ((variable - first) as u32, -1.0));
        let span = if is_entry { self.columns.span(variable) } else { 0..0 };
        let (places, amounts) = (&self.columns.places[span.clone()], &self.columns.amounts[span]);
        places.iter().copied().zip(amounts.iter().copied()).chain(own)
    }

    pub fn size(&self) -> usize {
        self.rows.places.len()
    }

    /// Each block must have an entry left. Costs are blurred by `noise`, which breaks ties.
    pub fn load(&mut self, lp: &Lp, domain: &Domain, noise: f64) {
        self.add_columns(lp, domain, noise);
        self.choose_rows(lp);
        let Lines { starts, places, amounts } = &mut self.columns;
        let (mut kept, mut start) = (0, 0);
        for end in &mut starts[1..] {
            for at in start..*end as usize {
                let row = places[at] as usize;
                let number = self.numbers.get(row).copied();
                let is_kept =
                    number.is_none_or(|at| self.sources.get(at as usize) == Some(&(row as u32)));
                places[kept] = number
                    .unwrap_or_else(|| (row - self.numbers.len() + self.sources.len()) as u32);
                amounts[kept] = amounts[at];
                kept += usize::from(is_kept);
            }
            (start, *end) = (*end as usize, kept as u32);
        }
        places.truncate(kept);
        amounts.truncate(kept);
        self.sides.extend(self.groups.iter().map(|_| [1.0, 1.0]));
        self.transpose();
    }

    fn add_columns(&mut self, lp: &Lp, domain: &Domain, noise: f64) {
        let Self { origins, costs, columns, groups, usage, spare, .. } = self;
        origins.clear();
        costs.clear();
        groups.clear();
        usage.clone_from(&domain.usage);
        columns.clear();
        refill(spare, lp.width(), 0.0);
        self.base = 0.0;
        self.decided.clear();
        let cost = |entry: usize| lp.blurred_cost(domain.column(entry), noise);
        let length = |entry: usize| lp.program.terms(domain.column(entry)).len();
        for block in domain.blocks() {
            let entries = domain.allowed(block);
            if entries.clone().nth(2).is_some() {
                let (first, row) = (origins.len(), (lp.sides.len() + groups.len()) as u32);
                for entry in entries {
                    lp.matrix.visit(domain.column(entry), |row, amount| columns.push(row, amount));
                    columns.push(row, 1.0);
                    columns.starts.push(columns.places.len() as u32);
                    origins.push([entry as u32, NONE]);
                    costs.push(cost(entry));
                }
                groups.push(first..origins.len());
                continue;
            }
            let Some(base) = entries.clone().min_by_key(|&entry| length(entry)) else { continue };
            lp.matrix.add(usage, 1.0, domain.column(base) as u32);
            self.base += cost(base);
            let Some(entry) = entries.clone().find(|&entry| entry != base) else {
                self.decided.push(base as u32);
                continue;
            };
            let [new, old] = [entry, base].map(|entry| domain.column(entry));
            lp.matrix.add(spare, -1.0, old as u32);
            lp.matrix.visit(new, |row, amount| {
                let amount = amount + std::mem::take(&mut spare[row as usize]);
                if amount != 0.0 {
                    columns.push(row, amount);
                }
            });
            lp.matrix.visit(old, |row, _| match std::mem::take(&mut spare[row as usize]) {
                0.0 => {}
                amount => columns.push(row, amount),
            });
            columns.starts.push(columns.places.len() as u32);
            origins.push([entry as u32, base as u32]);
            costs.push(cost(entry) - cost(base));
        }
    }

    fn choose_rows(&mut self, lp: &Lp) {
        refill(&mut self.reaches, lp.sides.len() + self.groups.len(), Reach::default());
        for variable in 0..self.origins.len() {
            let weight = scrambled(variable as u32);
            for (row, amount) in self.columns.of(variable) {
                let reach = &mut self.reaches[row as usize];
                reach.ends[usize::from(amount > 0.0)] += amount;
                reach.print += weight * amount;
            }
        }
        let sides = |row: u32| lp.sides[row as usize].map(|side| side - self.usage[row as usize]);
        let binds = |&row: &u32| {
            let ([lower, upper], [least, most]) = (sides(row), self.reaches[row as usize].ends);
            least < lower - FEASIBLE || most > upper + FEASIBLE
        };
        let key = |&row: &u32| {
            let Reach { ends: [least, most], print } = self.reaches[row as usize];
            [print, least, most, sides(row)[0], sides(row)[1]].map(f64::to_bits)
        };
        self.sources.clear();
        self.sources.extend((0..lp.sides.len() as u32).filter(binds));
        let mut order: Vec<_> = self.sources.iter().map(|row| (key(row)[0], *row)).collect();
        order.sort_unstable();
        // At first, each row has the first that equals it.
        refill(&mut self.numbers, lp.sides.len(), NONE);
        for equal in order.chunk_by(|a, b| a.0 == b.0 && key(&a.1) == key(&b.1)) {
            equal.iter().for_each(|&(_, row)| self.numbers[row as usize] = equal[0].1);
        }
        let mut count = 0;
        self.sources.retain(|&row| {
            let first = self.numbers[row as usize];
            self.numbers[row as usize] =
                if first == row { count } else { self.numbers[first as usize] };
            count += u32::from(first == row);
            first == row
        });
        self.sides.clear();
        self.sides.extend(self.sources.iter().map(|&row| sides(row)));
    }

    fn transpose(&mut self) {
        let (columns, Lines { starts, places, amounts }) = (&self.columns, &mut self.rows);
        refill(starts, self.sides.len() + 2, 0);
        columns.places.iter().for_each(|&row| starts[row as usize + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        places.resize(columns.places.len(), 0);
        amounts.resize(columns.places.len(), 0.0);
        for variable in 0..self.origins.len() {
            for (row, amount) in columns.of(variable) {
                let next = &mut starts[row as usize + 1];
                (places[*next as usize], amounts[*next as usize]) = (variable as u32, amount);
                *next += 1;
            }
        }
        self.shared.clear();
        self.shared.extend((0..self.sides.len()).map(|row| {
            let amounts = &self.rows.amounts[self.rows.span(row)];
            amounts.first().copied().filter(|first| amounts.iter().all(|amount| amount == first))
        }));
    }

    /// Sets `sum` to that of some rows times their weights, for all variables but the stand-ins.
    /// Returns the work that it took.
    #[inline(always)]
    pub fn combine(
        &self,
        weights: impl Iterator<Item = (usize, f64)> + Clone,
        sum: &mut Vector,
    ) -> usize {
        sum.clear();
        let terms: usize = weights.clone().map(|(row, _)| self.rows.span(row).len()).sum();
        let is_dense = terms > 2 * sum.marks.len();
        if is_dense {
            sum.marks.fill(true);
        }
        for (row, weight) in weights {
            sum.add(self.first_total() + row, -weight);
            let (places, values) = (&self.rows.places[self.rows.span(row)], &mut sum.values[..]);
            if let Some(amount) = self.shared[row] {
                let (fours, rest) = places.as_chunks::<4>();
                let mut add = |&at: &u32| values[at as usize] += weight * amount;
                fours.iter().for_each(|four| four.iter().for_each(&mut add));
                rest.iter().for_each(add);
            } else {
                self.rows.of(row).for_each(|(at, amount)| values[at as usize] += weight * amount);
            }
            if !is_dense {
                places.iter().for_each(|&at| sum.marks[at as usize / CHUNK] = true);
            }
        }
        terms
    }
}
