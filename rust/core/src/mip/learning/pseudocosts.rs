//! What branching on each side of a variable has done so far, and hybrid scores from that (Achterberg and
//! Berthold, 2009): the fall of the bound (Bénichou and others, 1971), inferences, and cutoffs.

use super::propagator::View;

/// The weights of the other measures, against 1 for the falls.
const CONFLICT_WEIGHT: f64 = 1e-2;
const INFERENCE_WEIGHT: f64 = 1e-4;
/// A smaller fall may come from the perturbation of the costs.
const LEAST_FALL: f64 = 1e-2;

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1.0);
    }

    fn or(&self, other: f64) -> f64 {
        if self.count > 0.0 { self.sum / self.count } else { other }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct History {
    /// For each unit that the level had to move.
    fall: Mean,
    inferences: Mean,
    cutoffs: Mean,
}

#[derive(Clone, Debug, Default)]
pub struct Pseudocosts {
    /// For each view, of the branches that raised it.
    own: Vec<History>,
    all: History,
    /// Of 1 for each branch that has moved the bound, and 0 for each other.
    moves: Mean,
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Self {
        Self { own: vec![History::default(); 2 * variables], ..Self::default() }
    }

    /// For the variables that a presolve has left, whose gains count in units that are `ratio` times as small.
    pub fn inherited(&self, origins: &[u32], ratio: f64) -> Self {
        let own = origins
            .iter()
            .flat_map(|&origin| [0, 1].map(|end| self.own[2 * origin as usize + end]));
        let mut new = Self { own: own.collect(), ..*self };
        new.own.iter_mut().chain([&mut new.all]).for_each(|own| own.fall.sum *= ratio);
        new
    }

    /// The fall is for one unit, and there is none if the branch was cut off.
    pub fn add(&mut self, view: View, fall: Option<f64>) {
        self.moves.add(f64::from(u8::from(fall.is_none_or(|fall| fall > LEAST_FALL))));
        for own in [&mut self.own[view], &mut self.all] {
            fall.into_iter().for_each(|fall| own.fall.add(fall));
            own.cutoffs.add(f64::from(u8::from(fall.is_none())));
        }
    }

    pub fn add_inferences(&mut self, view: View, count: usize) {
        [&mut self.own[view], &mut self.all]
            .into_iter()
            .for_each(|own| own.inferences.add(count as f64));
    }

    /// The share of all branches that have moved the bound. It is low if the LP has many optima.
    pub fn moving_share(&self) -> f64 {
        (self.moves.sum + 1.0) / (self.moves.count + 1.0)
    }

    /// How often the less known side of a variable has been seen.
    pub fn reliability(&self, variable: usize) -> f64 {
        self.own[2 * variable].cutoffs.count.min(self.own[2 * variable + 1].cutoffs.count)
    }

    /// The likely falls below and above a level.
    pub fn falls(&self, variable: usize, level: f64) -> [f64; 2] {
        let (fraction, typical) = (level.fract(), self.all.fall.or(1.0));
        [
            fraction * self.own[2 * variable + 1].fall.or(typical),
            (1.0 - fraction) * self.own[2 * variable].fall.or(typical),
        ]
    }

    pub fn inferences(&self, view: View) -> f64 {
        self.own[view].inferences.or(0.0)
    }

    /// The merit of a variable whose sides have these `falls`, and which has this `activity` in conflicts.
    pub fn score(&self, variable: usize, falls: [f64; 2], activity: f64) -> f64 {
        let squeezed = |[one, other]: [f64; 2], typical: f64| {
            let typical = typical.max(1e-9);
            let product = (one / typical).max(1e-4) * (other / typical).max(1e-4);
            product / (1.0 + product)
        };
        let sides = [self.own[2 * variable], self.own[2 * variable + 1]];
        let inferences =
            squeezed(sides.map(|own| own.inferences.or(0.0)), self.all.inferences.or(1.0));
        let cutoffs = squeezed(sides.map(|own| own.cutoffs.or(0.0)), self.all.cutoffs.or(1.0));
        squeezed(falls, self.all.fall.or(1.0).max(1e-4))
            + CONFLICT_WEIGHT * activity / (1.0 + activity)
            + INFERENCE_WEIGHT * (inferences + cutoffs)
    }
}
