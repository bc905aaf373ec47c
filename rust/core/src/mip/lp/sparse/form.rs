//! What is left of a program, as bounded variables and rows.
//!
//! A block of two entries is one variable, their difference. A larger one has a variable for each
//! entry, and a row. An integer column counts from its lower bound. Rows that cannot be missed are left out, and so are repeated ones. All that only
//! steers: bounds are proved on the domain itself.

use std::ops::Range;

use super::vector::{CHUNK, Vector, refill};
use crate::mip::lp::{Domain, Lp, float, scrambled};

pub(super) const NONE: u32 = u32::MAX;
/// A value may miss its limits by this much.
pub(super) const FEASIBILITY_TOLERANCE: f64 = 1e-9;

/// Sparse columns or rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Lines {
    starts: Vec<u32>,
    places: Vec<u32>,
    coefficients: Vec<f64>,
}

impl Lines {
    #[inline(always)]
    fn span(&self, line: usize) -> Range<usize> {
        self.starts[line] as usize..self.starts[line + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, line: usize) -> impl Iterator<Item = (u32, f64)> {
        let span = self.span(line);
        self.places[span.clone()].iter().copied().zip(self.coefficients[span].iter().copied())
    }

    fn clear(&mut self) {
        refill(&mut self.starts, 1, 0);
        self.places.clear();
        self.coefficients.clear();
    }

    fn push(&mut self, place: u32, coefficient: f64) {
        self.places.push(place);
        self.coefficients.push(coefficient);
    }

    /// Becomes the transpose of `other`, which has so many `lines` of this `length`.
    fn transpose(&mut self, other: &Self, lines: usize, length: usize) {
        let Self { starts, places, coefficients } = self;
        refill(starts, length + 2, 0);
        other.places.iter().for_each(|&place| starts[place as usize + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        places.resize(other.places.len(), 0);
        coefficients.resize(other.places.len(), 0.0);
        for line in 0..lines {
            for (place, coefficient) in other.of(line) {
                let next = &mut starts[place as usize + 1];
                (places[*next as usize], coefficients[*next as usize]) = (line as u32, coefficient);
                *next += 1;
            }
        }
    }
}

/// What the variables can add to a row, and a fingerprint of its terms.
#[derive(Clone, Copy, Debug, Default)]
struct ActivityBounds {
    ends: [f64; 2],
    fingerprint: f64,
}

/// An integer column that has a choice left. Its numbers are scaled.
#[derive(Clone, Copy, Debug)]
pub(super) struct IntegerVariable {
    pub integer: usize,
    pub lower: f64,
    pub range: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Form {
    /// For each of the first variables: its entry, and the entry that it replaces if its block has just
    /// those two.
    pub origins: Vec<[u32; 2]>,
    /// The variables after those.
    pub integers: Vec<IntegerVariable>,
    pub costs: Vec<f64>,
    /// What the replaced entries and the lower bounds cost.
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
    pub row_bounds: Vec<[f64; 2]>,
    /// The variables of each block that has a row.
    pub groups: Vec<Range<usize>>,
    activities: Vec<f64>,
    all_activity_bounds: Vec<ActivityBounds>,
    spare: Vec<f64>,
}

impl Form {
    /// The number of variables that stand for entries or integer columns.
    #[inline(always)]
    pub fn structurals(&self) -> usize {
        self.costs.len()
    }

    /// The upper limit of one of those, whose lower one is zero.
    pub fn range(&self, variable: usize) -> f64 {
        variable.checked_sub(self.origins.len()).map_or(1.0, |at| self.integers[at].range)
    }

    /// What one of those costs, under a perturbation.
    pub fn cost(&self, lp: &Lp, domain: &Domain, variable: usize, perturbation: f64) -> f64 {
        let cost = |entry: u32| match entry {
            NONE => 0.0,
            _ => lp.perturbed_cost(domain.column(entry as usize), perturbation),
        };
        match variable.checked_sub(self.origins.len()) {
            None => cost(self.origins[variable][0]) - cost(self.origins[variable][1]),
            Some(at) => integer_cost(lp, self.integers[at].integer, perturbation),
        }
    }

    /// After the structurals comes each row's logical from here on, and then for each row an
    /// artificial that is fixed at zero.
    #[inline(always)]
    pub fn first_logical(&self) -> usize {
        self.structurals().next_multiple_of(CHUNK)
    }

    #[inline(always)]
    pub fn first_artificial(&self) -> usize {
        self.first_logical() + self.row_bounds.len().next_multiple_of(CHUNK)
    }

    /// A variable's column.
    #[inline(always)]
    pub fn terms(&self, variable: usize) -> impl Iterator<Item = (u32, f64)> {
        let is_structural = variable < self.structurals();
        let first = if variable < self.first_artificial() {
            self.first_logical()
        } else {
            self.first_artificial()
        };
        let own = (!is_structural).then(|| ((variable - first) as u32, -1.0));
        let span = if is_structural { self.columns.span(variable) } else { 0..0 };
        let (places, coefficients) =
            (&self.columns.places[span.clone()], &self.columns.coefficients[span]);
        places.iter().copied().zip(coefficients.iter().copied()).chain(own)
    }

    pub fn size(&self) -> usize {
        self.rows.places.len()
    }

    /// Each block must have an entry left. Costs are perturbed by `perturbation`, which breaks ties.
    pub fn load(&mut self, lp: &Lp, domain: &Domain, perturbation: f64) {
        self.add_columns(lp, domain, perturbation);
        self.add_integers(lp, domain, perturbation);
        self.choose_rows(lp);
        let Lines { starts, places, coefficients } = &mut self.columns;
        let (mut kept, mut start) = (0, 0);
        for end in &mut starts[1..] {
            for at in start..*end as usize {
                let row = places[at] as usize;
                let number = self.numbers.get(row).copied();
                let is_kept =
                    number.is_none_or(|at| self.sources.get(at as usize) == Some(&(row as u32)));
                places[kept] = number
                    .unwrap_or_else(|| (row - self.numbers.len() + self.sources.len()) as u32);
                coefficients[kept] = coefficients[at];
                kept += usize::from(is_kept);
            }
            (start, *end) = (*end as usize, kept as u32);
        }
        places.truncate(kept);
        coefficients.truncate(kept);
        self.row_bounds.extend(self.groups.iter().map(|_| [1.0, 1.0]));
        self.rows.transpose(&self.columns, self.costs.len(), self.row_bounds.len());
        self.find_shared();
    }

    fn add_columns(&mut self, lp: &Lp, domain: &Domain, perturbation: f64) {
        let Self { origins, costs, columns, groups, activities, spare, .. } = self;
        origins.clear();
        costs.clear();
        groups.clear();
        activities.clone_from(&domain.activities);
        columns.clear();
        refill(spare, lp.width(), 0.0);
        self.base = 0.0;
        self.decided.clear();
        let cost = |entry: usize| lp.perturbed_cost(domain.column(entry), perturbation);
        let length = |entry: usize| lp.program.terms(domain.column(entry)).len();
        for block in domain.blocks() {
            let entries = domain.allowed(block);
            if entries.clone().nth(2).is_some() {
                let (first, row) = (origins.len(), (lp.row_bounds.len() + groups.len()) as u32);
                for entry in entries {
                    lp.matrix.visit(domain.column(entry), |row, coefficient| {
                        columns.push(row, coefficient)
                    });
                    columns.push(row, 1.0);
                    columns.starts.push(columns.places.len() as u32);
                    origins.push([entry as u32, NONE]);
                    costs.push(cost(entry));
                }
                groups.push(first..origins.len());
                continue;
            }
            let Some(base) = entries.clone().min_by_key(|&entry| length(entry)) else { continue };
            lp.matrix.add(activities, 1.0, domain.column(base) as u32);
            self.base += cost(base);
            let Some(entry) = entries.clone().find(|&entry| entry != base) else {
                self.decided.push(base as u32);
                continue;
            };
            let [new, old] = [entry, base].map(|entry| domain.column(entry));
            lp.matrix.add(spare, -1.0, old as u32);
            lp.matrix.visit(new, |row, coefficient| {
                let coefficient = coefficient + std::mem::take(&mut spare[row as usize]);
                if coefficient != 0.0 {
                    columns.push(row, coefficient);
                }
            });
            lp.matrix.visit(old, |row, _| match std::mem::take(&mut spare[row as usize]) {
                0.0 => {}
                coefficient => columns.push(row, coefficient),
            });
            columns.starts.push(columns.places.len() as u32);
            origins.push([entry as u32, base as u32]);
            costs.push(cost(entry) - cost(base));
        }
    }

    fn add_integers(&mut self, lp: &Lp, domain: &Domain, perturbation: f64) {
        self.integers.clear();
        for (integer, (scaling, bounds)) in lp.scalings.iter().zip(domain.bounds()).enumerate() {
            let column = lp.program.integer_columns().start + integer;
            let (lower, cost) =
                (scaling.scaled(bounds[0]), integer_cost(lp, integer, perturbation));
            if lower != 0.0 {
                lp.matrix.add(&mut self.activities, lower, column as u32);
                self.base += lower * cost;
            }
            if bounds[0] < bounds[1] {
                let range = float(bounds[1] - bounds[0]) / scaling.scale;
                lp.matrix.visit(column, |row, coefficient| self.columns.push(row, coefficient));
                self.columns.starts.push(self.columns.places.len() as u32);
                self.integers.push(IntegerVariable { integer, lower, range });
                self.costs.push(cost);
            }
        }
    }

    fn choose_rows(&mut self, lp: &Lp) {
        refill(
            &mut self.all_activity_bounds,
            lp.row_bounds.len() + self.groups.len(),
            ActivityBounds::default(),
        );
        for variable in 0..self.structurals() {
            let (weight, range) = (scrambled(variable as u32), self.range(variable));
            for (row, coefficient) in self.columns.of(variable) {
                let activity_bounds = &mut self.all_activity_bounds[row as usize];
                activity_bounds.ends[usize::from(coefficient > 0.0)] += range * coefficient;
                activity_bounds.fingerprint += weight * coefficient;
            }
        }
        let row_bounds = |row: u32| {
            lp.row_bounds[row as usize].map(|row_bound| row_bound - self.activities[row as usize])
        };
        let binds = |&row: &u32| {
            let ([lower, upper], [least, most]) =
                (row_bounds(row), self.all_activity_bounds[row as usize].ends);
            least < lower - FEASIBILITY_TOLERANCE || most > upper + FEASIBILITY_TOLERANCE
        };
        let key = |&row: &u32| {
            let ActivityBounds { ends: [least, most], fingerprint } =
                self.all_activity_bounds[row as usize];
            [fingerprint, least, most, row_bounds(row)[0], row_bounds(row)[1]].map(f64::to_bits)
        };
        self.sources.clear();
        self.sources.extend((0..lp.row_bounds.len() as u32).filter(binds));
        let mut order: Vec<_> = self.sources.iter().map(|row| (key(row)[0], *row)).collect();
        order.sort_unstable();
        // At first, each row has the first that equals it.
        refill(&mut self.numbers, lp.row_bounds.len(), NONE);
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
        self.row_bounds.clear();
        self.row_bounds.extend(self.sources.iter().map(|&row| row_bounds(row)));
    }

    /// For a caller that sets the costs, and has no domain.
    pub fn load_rows<T: Iterator<Item = (u32, f64)>>(
        &mut self,
        rows: impl Iterator<Item = (T, [f64; 2])>,
    ) {
        self.rows.clear();
        self.row_bounds.clear();
        for (terms, limits) in rows {
            terms.for_each(|(variable, coefficient)| self.rows.push(variable, coefficient));
            self.rows.starts.push(self.rows.places.len() as u32);
            self.row_bounds.push(limits);
        }
        self.columns.transpose(&self.rows, self.row_bounds.len(), self.costs.len());
        self.find_shared();
    }

    fn find_shared(&mut self) {
        self.shared.clear();
        self.shared.extend((0..self.row_bounds.len()).map(|row| {
            let coefficients = &self.rows.coefficients[self.rows.span(row)];
            coefficients
                .first()
                .copied()
                .filter(|first| coefficients.iter().all(|coefficient| coefficient == first))
        }));
    }

    /// Sets `sum` to that of some rows times their weights, for all variables but the artificials.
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
            sum.add(self.first_logical() + row, -weight);
            let (places, values) = (&self.rows.places[self.rows.span(row)], &mut sum.values[..]);
            if let Some(coefficient) = self.shared[row] {
                let (fours, rest) = places.as_chunks::<4>();
                let mut add = |&at: &u32| values[at as usize] += weight * coefficient;
                fours.iter().for_each(|four| four.iter().for_each(&mut add));
                rest.iter().for_each(add);
            } else {
                self.rows
                    .of(row)
                    .for_each(|(at, coefficient)| values[at as usize] += weight * coefficient);
            }
            if !is_dense {
                places.iter().for_each(|&at| sum.marks[at as usize / CHUNK] = true);
            }
        }
        terms
    }
}

fn integer_cost(lp: &Lp, integer: usize, perturbation: f64) -> f64 {
    let column = lp.program.integer_columns().start + integer;
    lp.perturbed_cost(column, perturbation * lp.scalings[integer].damping)
}
