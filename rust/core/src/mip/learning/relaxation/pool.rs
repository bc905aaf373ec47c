//! All rows that the LP may have: the system's own, and cuts. Only those that have been violated are active,
//! and one that stays slack goes back to the pool, where a cut is forgotten in the end.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashSet;

use crate::mip::learning::system::{Constraint, FREE, System};

/// A cut is forgotten after so many checks in which it was not violated.
const MOST_CHECKS: u32 = 60;
/// A scaled row is violated from this on. A cut must be this far from the point, too.
const LEAST_VIOLATION: f64 = 1e-8;
const LEAST_EFFICACY: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct PoolRow {
    /// A forgotten cut has no terms.
    pub constraint: Constraint,
    /// The least and the most activity.
    pub reach: [i64; 2],
    /// The magnitude of its terms and bounds.
    pub size: f64,
    /// What brings its largest scaled coefficient near 1, and its length before that.
    pub scale: f64,
    pub norm: f64,
    pub is_active: bool,
    /// The solves in a row that left it slack, or else the checks that found it met.
    pub idle: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Pool {
    pub rows: Vec<PoolRow>,
    /// The number of rows before the cuts.
    pub own: usize,
    /// The levels in one unit of each of the LP's variables.
    pub units: Vec<f64>,
    uppers: Vec<i64>,
    /// Those that are neither active nor forgotten.
    waiting: Vec<u32>,
    /// New cuts take their places. An old basis then has another row than it meant, which only costs pivots.
    forgotten: Vec<u32>,
    fingerprints: HashSet<u64, FixedState>,
}

impl Pool {
    pub fn new(system: &System) -> Self {
        let uppers = system.variables.iter().map(|own| own.bounds[1]).collect();
        let mut pool =
            Self { own: system.rows.len(), units: units(system), uppers, ..Self::default() };
        system.rows.iter().for_each(|row| _ = pool.push(row.clone()));
        pool
    }

    fn push(&mut self, constraint: Constraint) -> u32 {
        let reach = constraint.reach(|variable| [0, self.uppers[variable]]);
        let bounds = [0, 1].map(|end| {
            if constraint.bounds[end] == FREE[end] { 0 } else { constraint.bounds[end].abs() }
        });
        let sizes = constraint
            .terms
            .iter()
            .map(|&(variable, own)| own.abs() as f64 * self.units[variable as usize]);
        let scale = (-sizes.fold(1.0, f64::max).log2().ceil()).exp2();
        let (size, norm) =
            ((reach[1] - reach[0] + bounds[0].max(bounds[1])) as f64, self.norm(&constraint));
        let row = PoolRow { constraint, reach, size, scale, norm, is_active: false, idle: 0 };
        let number = self.forgotten.pop().unwrap_or(self.rows.len() as u32);
        match self.rows.get_mut(number as usize) {
            Some(old) => *old = row,
            None => self.rows.push(row),
        }
        self.waiting.push(number);
        number
    }

    /// The length of a row among the LP's variables.
    pub fn norm(&self, row: &Constraint) -> f64 {
        let squares = row
            .terms
            .iter()
            .map(|&(variable, own)| (own as f64 * self.units[variable as usize]).powi(2));
        squares.sum::<f64>().sqrt().max(1.0)
    }

    /// Returns its number, if it is new.
    pub fn add_cut(&mut self, cut: Constraint) -> Option<u32> {
        self.fingerprints.insert(FixedState::default().hash_one(&cut)).then(|| self.push(cut))
    }

    pub fn set_aside(&mut self, row: u32) {
        (self.rows[row as usize].is_active, self.rows[row as usize].idle) = (false, 0);
        self.waiting.push(row);
    }

    /// The waiting rows that `levels` violate, each with its distance, and the work. It checks the cuts only
    /// `with_cuts`.
    pub fn violated(&mut self, levels: &[f64], with_cuts: bool) -> (Vec<(u32, f64)>, usize) {
        let (mut violated, mut work) = (Vec::new(), 0);
        self.waiting.retain(|&number| {
            let (row, is_cut) = (&mut self.rows[number as usize], number as usize >= self.own);
            if row.is_active || (is_cut && !with_cuts) {
                return !row.is_active;
            }
            work += 8 + row.constraint.terms.len();
            let violation = row.constraint.violation(row.constraint.activity(levels));
            if violation * row.scale > LEAST_VIOLATION
                && (!is_cut || violation > LEAST_EFFICACY * row.norm)
            {
                violated.push((number, violation / row.norm));
            }
            row.idle += 1;
            let is_forgotten = is_cut
                && row.idle > MOST_CHECKS
                && violated.last().is_none_or(|last| last.0 != number);
            if is_forgotten {
                self.fingerprints.remove(&FixedState::default().hash_one(&row.constraint));
                row.constraint = Constraint::GONE;
                self.forgotten.push(number);
            }
            !is_forgotten
        });
        (violated, work)
    }

    /// Drops the rows that have become active from those that wait.
    pub fn tidy(&mut self) {
        self.waiting.retain(|&row| !self.rows[row as usize].is_active);
    }
}

/// A wide variable counts in the unit at which it weighs as much as the 0-1 variables beside it.
fn units(system: &System) -> Vec<f64> {
    let mut sums = vec![(0.0, 0.0); system.variables.len()];
    let is_binary = |term: &&(u32, i64)| system.variables[term.0 as usize].is_binary();
    for row in &system.rows {
        let Some(largest) = row.terms.iter().filter(is_binary).map(|term| term.1.abs()).max()
        else {
            continue;
        };
        for &(variable, own) in row.terms.iter().filter(|term| !is_binary(term)) {
            let (sum, count) = &mut sums[variable as usize];
            (*sum, *count) = (*sum + (largest as f64 / own.abs() as f64).log2(), *count + 1.0);
        }
    }
    let unit = |(own, (sum, count)): (&crate::mip::learning::system::Variable, (f64, f64))| {
        let bits = (own.bounds[1].max(1) as f64).log2();
        let least = bits - if own.is_implied { 8.0 } else { 16.0 };
        (sum / count.max(1.0)).max(least).clamp(0.0, bits).floor().exp2()
    };
    system.variables.iter().zip(sums).map(unit).collect()
}
