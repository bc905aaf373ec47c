//! A program by rows, in 64 bits: bounded integer variables, and constraints on their sums.

use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The magnitudes of a constraint's terms add up to this at most, at any levels.
pub const MOST_ACTIVITY: i64 = 1 << 59;
/// The bounds of a constraint that has none.
pub const FREE: [i64; 2] = [-(1 << 61), 1 << 61];

/// A variable and its coefficient.
pub type Term = (u32, i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    pub bounds: [i64; 2],
    /// What a unit adds to the objective.
    pub value: Value,
    /// Whether the LP tends to make it whole once the others are, so that it is branched on last.
    pub is_implied: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constraint {
    /// In the order of their variables, none of which comes twice.
    pub terms: Vec<Term>,
    pub bounds: [i64; 2],
}

/// Maximises the offset and the values. Outside presolve, every lower bound is 0.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub variables: Vec<Variable>,
    pub rows: Vec<Constraint>,
    pub offset: Value,
    /// Whether some rows were rounded outwards to fit. Its solutions may then be none of the program's,
    /// so none may be dropped for another.
    pub is_relaxed: bool,
}

impl Variable {
    pub fn is_binary(&self) -> bool {
        self.bounds == [0, 1]
    }

    pub fn is_fixed(&self) -> bool {
        self.bounds[0] == self.bounds[1]
    }
}

impl Constraint {
    /// What keeps the place of one that is no longer needed.
    pub const GONE: Self = Self { terms: Vec::new(), bounds: FREE };

    pub fn at_most(terms: Vec<Term>, upper: i64) -> Self {
        Self { terms, bounds: [FREE[0], upper] }
    }

    /// The same from terms in any order, which may share variables.
    pub fn at_most_of_sum(mut terms: Vec<Term>, upper: i64) -> Self {
        terms.sort_unstable();
        let merged = terms
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        Self::at_most(merged.filter(|term: &Term| term.1 != 0).collect(), upper)
    }

    /// That one of these views of 0-1 variables is high at most.
    pub fn clique(mut views: Vec<u32>) -> Self {
        views.sort_unstable();
        let terms = views.iter().map(|&view| (view / 2, 1 - 2 * i64::from(view & 1))).collect();
        Self::at_most(terms, 1 - views.iter().filter(|&&view| view & 1 == 1).count() as i64)
    }

    pub fn is_equation(&self) -> bool {
        self.bounds[0] == self.bounds[1]
    }

    /// For each bound that it has, the sign by which that becomes an upper one, and the bound then.
    pub fn sides(&self) -> impl Iterator<Item = (i64, i64)> + use<> {
        let [lower, upper] = self.bounds;
        [(1, upper), (-1, -lower)].into_iter().filter(|side| side.1 != FREE[1])
    }

    /// The least and the most that its terms come to.
    pub fn reach(&self, bounds: impl Fn(usize) -> [i64; 2]) -> [i64; 2] {
        self.terms.iter().fold([0, 0], |[least, most], &(variable, coefficient)| {
            let [one, other] = bounds(variable as usize).map(|bound| coefficient * bound);
            [least + one.min(other), most + one.max(other)]
        })
    }

    /// Moves the bounds that it has, for terms that come to `used` and are taken out.
    pub fn take_off(&mut self, used: i64) {
        self.bounds = [0, 1]
            .map(|end| self.bounds[end] - if self.bounds[end] == FREE[end] { 0 } else { used });
    }

    pub fn coefficient(&self, variable: u32) -> Option<i64> {
        self.terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| self.terms[at].1)
    }

    pub fn activity(&self, lp_levels: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, own)| own as f64 * lp_levels[variable as usize]).sum()
    }

    /// By how much an activity misses its bounds, which is negative within them.
    pub fn violation(&self, activity: f64) -> f64 {
        (activity - self.bounds[1] as f64).max(self.bounds[0] as f64 - activity)
    }
}

impl System {
    pub fn nonzeros(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// Whether a row says that exactly one of some 0-1 variables is 1.
    pub fn is_choice(&self, row: &Constraint) -> bool {
        row.bounds == [1, 1]
            && row
                .terms
                .iter()
                .all(|term| term.1 == 1 && self.variables[term.0 as usize].is_binary())
    }

    /// The work of a pass over it, in entries.
    pub fn size(&self) -> usize {
        self.nonzeros() + self.rows.len() + self.variables.len()
    }

    /// The same with narrower bounds, and without the terms that those fix.
    pub fn within(&self, bounds: &[[i64; 2]], watch: &mut Watch) -> Stoppable<Self> {
        let variables = self
            .variables
            .iter()
            .zip(bounds)
            .map(|(own, &bounds)| Variable { bounds, ..*own })
            .collect();
        let mut rows = Vec::new();
        for row in &self.rows {
            let [least, most] = row.reach(|variable| bounds[variable]);
            watch.tick(10 + 6 * row.terms.len())?;
            let mut own = Constraint::GONE;
            if least < row.bounds[0] || most > row.bounds[1] {
                let is_open = |term: &Term| bounds[term.0 as usize][0] < bounds[term.0 as usize][1];
                own = Constraint {
                    terms: row.terms.iter().copied().filter(is_open).collect(),
                    ..*row
                };
                own.take_off(least - own.reach(|variable| bounds[variable])[0]);
            }
            rows.push(own);
        }
        Ok(Self { variables, rows, ..*self })
    }

    /// The rows and coefficients of each variable.
    pub fn columns(&self) -> Vec<Vec<Term>> {
        let mut lengths = vec![0; self.variables.len()];
        self.rows.iter().flat_map(|row| &row.terms).for_each(|term| lengths[term.0 as usize] += 1);
        let mut columns: Vec<_> = lengths.into_iter().map(Vec::with_capacity).collect();
        for (at, row) in (0..).zip(&self.rows) {
            row.terms
                .iter()
                .for_each(|&(variable, own)| columns[variable as usize].push((at, own)));
        }
        columns
    }
}
