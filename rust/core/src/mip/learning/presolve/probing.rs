//! Probing (Savelsbergh, 1994): both levels of a 0-1 variable are propagated. A level that fails is ruled
//! out, what follows from both holds, and a variable that follows it both ways is its twin.

use super::Presolve;
use crate::graph::Partition;
use crate::mip::learning::propagator::{Literal, Propagator};
use crate::mip::learning::system::Constraint;
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "probing";

/// Each reduction earns this share of the first work again, up to so many times that work.
const EARNED_SHARE: f64 = 0.05;
const MOST_EARNED: u64 = 10;

impl Presolve {
    pub(super) fn probe(&mut self, work: u64, watch: &mut Watch) -> Stoppable<()> {
        let (count, mut propagator) = (self.rows_of.len(), Propagator::new(&self.system, watch)?);
        let mut order: Vec<_> =
            (0..count).filter(|&at| self.system.variables[at].is_binary()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(self.rows_of[at].len()));
        let (mut twins, mut equations, mut found) = (Partition::new(count), Vec::new(), 0.0);
        let (mut when_low, mut low, start) = (vec![i64::MIN; 2 * count], Vec::new(), watch.spent());
        for variable in order {
            propagator.settle(watch)?;
            let allowed = ((1.0 + EARNED_SHARE * found) * work as f64) as u64;
            if propagator.is_refuted || watch.spent() - start > allowed.min(MOST_EARNED * work) {
                break;
            }
            let mut common = Vec::new();
            for literal in [Literal::at_most(variable, 0), Literal::at_least(variable, 1)] {
                if propagator.trail.is_fixed(variable) {
                    break;
                }
                propagator.decide(literal);
                if !propagator.propagate(watch)? {
                    propagator.learn(1);
                    found += 1.0;
                    break;
                }
                for implied in propagator.consequences() {
                    let (view, other) = (implied.view(), implied.variable());
                    if !literal.is_up() {
                        when_low[view] = implied.bound();
                        low.push(view);
                    } else if when_low[view] != i64::MIN {
                        common.push(Literal::new(view, implied.bound().min(when_low[view])));
                    } else if when_low[view ^ 1] != i64::MIN
                        && self.system.variables[other].is_binary()
                        && twins.root(other) != twins.root(variable)
                    {
                        twins.join(other, variable);
                        let mut terms = vec![
                            (variable as u32, 1),
                            (other as u32, if implied.is_up() { -1 } else { 1 }),
                        ];
                        terms.sort_unstable();
                        equations
                            .push(Constraint { terms, bounds: [i64::from(!implied.is_up()); 2] });
                        found += 1.0;
                    }
                }
                propagator.backtrack(0);
            }
            low.drain(..).for_each(|view| when_low[view] = i64::MIN);
            found += f64::from(u8::from(!common.is_empty()));
            common.into_iter().for_each(|literal| propagator.conclude(literal));
        }
        propagator.settle(watch)?;
        self.is_infeasible |= propagator.is_refuted;
        (0..count)
            .for_each(|variable| self.narrow(variable as u32, propagator.trail.bounds(variable)));
        equations.into_iter().for_each(|equation| self.add_row(equation));
        Ok(())
    }
}
