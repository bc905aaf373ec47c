//! Which search suits some rows, by how many there are of each shape.

use super::rows::{Reduced, Shape};
use crate::linear::precedence::LEAST_SIZE;
use crate::sets::Kind;

const KINDS: [Kind; 3] = [Kind::Packing, Kind::Cover, Kind::Partition];
/// Sets suit rows of which there are so many for each other row, or one if the sets are long. With fewer,
/// pricing and exact cover see too little of the problem, and the engine gains more from blocks.
const SET_ROWS_PER_OTHER: usize = 4;
/// Sets are long with more members than this on average. Two would be a matching.
const LONG: usize = 2;
/// Longer packing rows are also searched as a graph if it has up to so many edges, and up to so many
/// vertices for each row. Wider problems have a tight LP, and sifting leaves little of them.
const MOST_EDGES: usize = 4_000_000;
const VERTICES_PER_ROW: usize = 4;
/// Closures under multipliers suit up to so many other rows, with so many precedences for each.
const MOST_SIDE_ROWS: usize = 200;
const PRECEDENCES_PER_OTHER: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Route {
    /// Only precedences.
    Closure,
    /// Many precedences, and few other rows.
    SideRows,
    /// Only pairs, of which one at most is taken, or with `is_cover` one at least.
    Graph {
        is_cover: bool,
    },
    /// Longer rows that take one at most, which are searched both as a graph and as sets.
    Cliques,
    /// Mostly rows of one kind, which overlap.
    Sets(Kind),
    Engine,
}

/// The figures that decide.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Census {
    pub columns: usize,
    pub has_general_columns: bool,
    rows: usize,
    precedences: usize,
    /// The rows of two columns.
    pairs: usize,
    /// For each kind, its rows and their terms.
    sets: [(usize, usize); 3],
    /// Of the graph in which each packing row is a clique.
    edges: usize,
}

impl Census {
    pub fn add(&mut self, row: &Reduced) {
        self.rows += 1;
        self.pairs += usize::from(row.len == 2);
        self.precedences += usize::from(row.shape == Shape::Precedence);
        if let Some(kind) = KINDS.iter().position(|&kind| row.shape == Shape::Set(kind)) {
            self.sets[kind] = (self.sets[kind].0 + 1, self.sets[kind].1 + row.len);
            self.edges += if kind == 0 { row.len * (row.len - 1) / 2 } else { 0 };
        }
    }

    /// Whether all rows have one shape.
    pub fn is_uniform(&self) -> bool {
        self.precedences == self.rows || self.sets.iter().any(|own| own.0 == self.rows)
    }

    fn has_few_side_rows(&self) -> bool {
        let others = self.rows - self.precedences;
        self.precedences + self.columns >= LEAST_SIZE
            && self.precedences >= (self.columns / 2).max(PRECEDENCES_PER_OTHER * others)
            && others <= MOST_SIDE_ROWS
    }

    /// The closure kernel finds only the best solution.
    pub fn route(&self, only_best: bool) -> Route {
        let commonest = KINDS.into_iter().zip(self.sets).max_by_key(|(_, own)| own.0);
        let Some((kind, (rows, members))) =
            commonest.filter(|_| !self.has_general_columns && self.rows > 0)
        else {
            return Route::Engine;
        };
        let (others, are_long) = (self.rows - rows, members > LONG * self.columns);
        let is_small = self.edges <= MOST_EDGES && self.columns <= VERTICES_PER_ROW * rows;
        match kind {
            _ if self.precedences == self.rows && only_best => Route::Closure,
            _ if only_best && self.has_few_side_rows() => Route::SideRows,
            Kind::Packing | Kind::Cover if others == 0 && self.pairs == rows => {
                Route::Graph { is_cover: kind == Kind::Cover }
            }
            Kind::Packing if others == 0 && are_long && is_small => Route::Cliques,
            _ if members > self.columns
                && (SET_ROWS_PER_OTHER * others <= rows || (others <= rows && are_long)) =>
            {
                Route::Sets(kind)
            }
            _ => Route::Engine,
        }
    }
}
