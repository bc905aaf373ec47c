//! Gaussian elimination in Markowitz's order (1957) with threshold pivoting, on columns that may be too
//! few or dependent.

use super::vector::{NOISE, refill};
use crate::mip::ENTRY_WORK;
use crate::watch::{Stoppable, Watch};

/// A pivot is at least this share of its column's largest entry. More is more stable, and gives more
/// fill-in.
const THRESHOLD: f64 = 0.1;
/// A column whose entries have all fallen below this depends on the others.
const DEPENDENT: f64 = 1e-9;
/// The sparsest columns that are compared for each pivot.
const SEARCHED: usize = 4;
/// Columns with this many entries or more count as equally long.
const LONGEST: usize = 128;

/// An entry of a factor. A solve subtracts `factor` times what is at `from` from what is at `to`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub factor: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Elimination {
    pub pivots: Vec<Pivot>,
    /// From the number of a pivot to a row, in the order of the pivots.
    pub lower: Vec<Link>,
    /// From the number of a pivot to a column, divided by the pivot.
    pub upper: Vec<Link>,
    /// What is left of each column. There are spare ones, to save allocations.
    columns: Vec<Vec<(u32, f64)>>,
    count: usize,
    /// The columns that each row has had entries in, and how many it has now.
    holders: Vec<Vec<u32>>,
    lengths: Vec<u32>,
    /// Columns by their length, and rows of one entry. Both keep entries that no longer hold.
    by_length: Vec<Vec<u32>>,
    lone_rows: Vec<u32>,
    /// For each row, its place in the column that is being changed.
    places: Vec<u32>,
    depths: Vec<u32>,
}

impl Elimination {
    /// Starts a matrix without columns.
    pub fn reset(&mut self, rows: usize) {
        self.holders.resize_with(rows.max(self.holders.len()), Vec::new);
        self.holders[..rows].iter_mut().for_each(Vec::clear);
        self.by_length.resize_with(LONGEST + 1, Vec::new);
        self.by_length.iter_mut().for_each(Vec::clear);
        refill(&mut self.lengths, rows, 0);
        refill(&mut self.places, rows, u32::MAX);
        self.count = 0;
    }

    pub fn push(&mut self, terms: impl Iterator<Item = (u32, f64)>) {
        self.columns.resize_with(self.columns.len().max(self.count + 1), Vec::new);
        let column = &mut self.columns[self.count];
        column.clear();
        column.extend(terms);
        for &(row, _) in column.iter() {
            self.holders[row as usize].push(self.count as u32);
            self.lengths[row as usize] += 1;
        }
        self.by_length[column.len().min(LONGEST)].push(self.count as u32);
        self.count += 1;
    }

    /// Pivots until no column is left that is independent of the pivots'.
    pub fn run(&mut self, watch: &mut Watch) -> Stoppable<()> {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.lone_rows.clear();
        let rows = (0..).zip(&self.lengths);
        self.lone_rows.extend(rows.filter_map(|(row, &length)| (length == 1).then_some(row)));
        while let Some(pivot) = self.choose() {
            watch.tick(ENTRY_WORK * self.eliminate(pivot))?;
        }
        self.order_by_depth();
        Ok(())
    }

    /// Renumbers the pivots by the longest chain of links that leads to each (level scheduling: Anderson and Saad,
    /// 1989). Neighbouring links of a solve then seldom wait for each other.
    fn order_by_depth(&mut self) {
        let Self { pivots, lower, upper, lengths: of_rows, places: of_columns, depths, .. } = self;
        of_rows.fill(0);
        refill(of_columns, self.count, 0);
        depths.clear();
        let (mut down, mut up) = (lower.iter().peekable(), upper.iter().peekable());
        let mut starts = vec![0; pivots.len() + 1];
        for (at, pivot) in (0..).zip(pivots.iter()) {
            let depth = of_rows[pivot.row as usize].max(of_columns[pivot.column as usize]);
            for (links, depths) in [(&mut down, &mut *of_rows), (&mut up, &mut *of_columns)] {
                while let Some(link) = links.next_if(|link| link.from == at) {
                    depths[link.to as usize] = depths[link.to as usize].max(depth + 1);
                }
            }
            depths.push(depth);
            starts[depth as usize + 1] += 1;
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        for (pivot, own) in pivots.clone().into_iter().zip(depths.iter_mut()) {
            let next = &mut starts[*own as usize];
            (pivots[*next as usize], *own, *next) = (pivot, *next, *next + 1);
        }
        lower.iter_mut().chain(upper).for_each(|link| link.from = depths[link.from as usize]);
    }

    fn choose(&mut self) -> Option<Pivot> {
        let (mut best, mut searched) = (None::<(usize, Pivot)>, 0);
        for length in 1..=LONGEST {
            if length == 2
                && let Some(pivot) = self.in_lone_row()
            {
                return Some(pivot);
            }
            for at in (0..self.by_length[length].len()).rev() {
                let column = self.by_length[length][at];
                let is_current = self.columns[column as usize].len().min(LONGEST) == length;
                let Some(pivot) = is_current.then(|| self.best_in(column)).flatten() else {
                    self.by_length[length].swap_remove(at);
                    continue;
                };
                let fill = (length - 1) * (self.lengths[pivot.row as usize] as usize - 1);
                if best.is_none_or(|(least, _)| fill < least) {
                    best = Some((fill, pivot));
                }
                searched += 1;
                if searched == SEARCHED || fill <= 1 {
                    return best.map(|best| best.1);
                }
            }
        }
        best.map(|best| best.1)
    }

    fn in_lone_row(&mut self) -> Option<Pivot> {
        while let Some(row) = self.lone_rows.pop() {
            let has_row =
                |&&column: &&u32| self.columns[column as usize].iter().any(|t| t.0 == row);
            if self.lengths[row as usize] == 1
                && let Some(&column) = self.holders[row as usize].iter().find(has_row)
                && let Some(pivot) = self.best_in(column)
                && self.lengths[pivot.row as usize] == 1
            {
                return Some(pivot);
            }
        }
        None
    }

    /// Of a column's large entries, the one in the shortest row.
    fn best_in(&self, column: u32) -> Option<Pivot> {
        let terms = &self.columns[column as usize];
        let largest =
            terms.iter().fold(0.0, |most, t| if t.1.abs() > most { t.1.abs() } else { most });
        let large = terms.iter().filter(|term| term.1.abs() >= THRESHOLD * largest);
        let &(row, value) = large.min_by_key(|term| self.lengths[term.0 as usize])?;
        (largest > DEPENDENT).then_some(Pivot { row, column, value })
    }

    /// Returns the work that it took.
    fn eliminate(&mut self, pivot: Pivot) -> usize {
        let Self { columns, holders, lengths, places, lower, .. } = self;
        let (from, first, scale) = (self.pivots.len() as u32, lower.len(), pivot.value.recip());
        self.pivots.push(pivot);
        for (to, value) in columns[pivot.column as usize].drain(..) {
            lengths[to as usize] -= 1;
            if to != pivot.row {
                lower.push(Link { from, to, factor: value * scale });
            }
        }
        let (links, mut work) = (&lower[first..], 1);
        let others = std::mem::take(&mut holders[pivot.row as usize]);
        for &other in &others {
            let terms = &mut columns[other as usize];
            let Some(at) = terms.iter().position(|term| term.0 == pivot.row) else { continue };
            let value = terms.swap_remove(at).1;
            self.upper.push(Link { from, to: other, factor: value * scale });
            if !links.is_empty() {
                (0..).zip(terms.iter()).for_each(|(at, term)| places[term.0 as usize] = at);
            }
            for link in links {
                let (row, change) = (link.to as usize, -value * link.factor);
                let at = places[row] as usize;
                match terms.get_mut(at) {
                    Some(term) if term.0 == link.to => {
                        term.1 += change;
                        if term.1.abs() < NOISE {
                            places[terms[terms.len() - 1].0 as usize] = at as u32;
                            terms.swap_remove(at);
                            lengths[row] -= 1;
                        }
                    }
                    _ => {
                        terms.push((link.to, change));
                        holders[row].push(other);
                        lengths[row] += 1;
                    }
                }
            }
            self.by_length[terms.len().min(LONGEST)].push(other);
            work += terms.len();
        }
        (holders[pivot.row as usize], lengths[pivot.row as usize]) = (others, 0);
        let rows = links.iter().map(|link| link.to);
        self.lone_rows.extend(rows.filter(|&row| lengths[row as usize] == 1));
        work
    }
}
