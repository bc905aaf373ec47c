//! Reliability branching (Achterberg, Koch and Martin, 2005): pseudocosts decide, and strong branching with
//! propagation (Gamrath, 2014) stands in for them until they have been seen often enough.

use super::propagator::Literal;
use super::stage::Stage;
use crate::watch::{Stoppable, Watch};

/// A variable's pseudocosts count after so many branches on each side.
const RELIABLE: f64 = 4.0;
/// Strong branching ends after so many candidates that were no better than the best.
const LOOKAHEAD: usize = 8;
/// More pivots tell the candidates apart better, and take longer.
const TRIAL_PIVOTS: usize = 15;

pub enum Choice {
    Branch(usize),
    /// One side of a variable has no solution, and the other is yet to be propagated.
    Narrowed,
}

impl Stage<'_> {
    /// Chooses among some fractional variables. Strong branching may go on `until` this reading of the watch.
    pub fn choose(
        &mut self,
        candidates: Vec<usize>,
        until: u64,
        watch: &mut Watch,
    ) -> Stoppable<Choice> {
        let score = |stage: &Self, variable: usize, falls| {
            stage.pseudocosts.score(variable, falls, stage.propagator.activities.score(variable))
        };
        let scored = candidates
            .into_iter()
            .map(|own| (score(self, own, self.pseudocosts.falls(own, self.lp.levels[own])), own));
        let mut scored: Vec<_> = scored.collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        watch.tick(100 * scored.len())?;
        let (mut best, mut vain, mut is_saved) = ((f64::MIN, scored[0].1), 0, false);
        for &(mut own, variable) in &scored {
            let is_known = self.pseudocosts.reliability(variable) >= RELIABLE;
            if !is_known && watch.spent() < until && scored.len() > 1 {
                if !std::mem::replace(&mut is_saved, true) {
                    self.lp.save(&mut self.propagator, watch)?;
                }
                let mut falls = [0.0; 2];
                for (fall, side) in falls.iter_mut().zip(self.sides(variable)) {
                    let Some(own) = self.try_side(side, watch)? else {
                        self.propagator.conclude_from_trial(!side);
                        return Ok(Choice::Narrowed);
                    };
                    *fall = own;
                }
                own = score(self, variable, falls);
            }
            (best, vain) = if own > best.0 { ((own, variable), 0) } else { (best, vain + 1) };
            if vain >= LOOKAHEAD {
                break;
            }
        }
        Ok(Choice::Branch(best.1))
    }

    /// How far a level has to move to meet a bound.
    pub fn distance_to(&self, side: Literal) -> f64 {
        (side.bound().abs() as f64 - self.lp.levels[side.variable()]).abs()
    }

    /// The fall of the bound on one side, or `None` if that has no solution.
    fn try_side(&mut self, side: Literal, watch: &mut Watch) -> Stoppable<Option<f64>> {
        let (depth, mut fall) = (self.propagator.depth(), None);
        self.propagator.decide(side);
        if self.propagator.propagate(watch)? {
            self.pseudocosts.add_inferences(side.view(), self.propagator.consequences().len());
            fall = self.lp.trial(
                &mut self.propagator,
                (&self.objective, self.needed),
                TRIAL_PIVOTS,
                watch,
            )?;
            if fall.is_none() {
                self.write_proof();
            }
        }
        self.propagator.backtrack(depth);
        self.pseudocosts.add(side.view(), fall.map(|fall| fall / self.distance_to(side)));
        Ok(fall)
    }
}
