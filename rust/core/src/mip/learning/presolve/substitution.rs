//! An equation defines a variable whose coefficient is 1 or −1. That is replaced everywhere, if the system gets
//! no denser, and the equation is left to keep its bounds.

use super::{Definition, Presolve};
use crate::mip::ENTRY_WORK;
use crate::mip::learning::system::{Constraint, MOST_ACTIVITY, Term};
use crate::number::MAX_TOTAL;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

impl Presolve {
    pub(super) fn substitute_variables(&mut self, watch: &mut Watch) -> Stoppable<()> {
        self.forget_old_rows(watch)?;
        for at in 0..self.system.rows.len() {
            let row = &self.system.rows[at];
            if row.is_equation() && row.terms.len() > 1 && !self.is_due[at] {
                watch.tick(4 * row.terms.len())?;
                if let Some(term) = self.defined_by(row) {
                    self.substitute(at, term, watch)?;
                    self.simplify_rows(watch)?;
                }
            }
            if self.is_infeasible {
                break;
            }
        }
        Ok(())
    }

    fn forget_old_rows(&mut self, watch: &mut Watch) -> Stoppable<()> {
        self.rows_of.iter_mut().for_each(Vec::clear);
        for (at, row) in (0..).zip(&self.system.rows) {
            row.terms.iter().for_each(|term| self.rows_of[term.0 as usize].push(at));
            watch.tick(4 * (1 + row.terms.len()))?;
        }
        Ok(())
    }

    /// The term of an equation that is best replaced, if any is worth it.
    fn defined_by(&self, row: &Constraint) -> Option<Term> {
        let ([least, most], len) = (self.reach(row), row.terms.len());
        let fill = |&(variable, coefficient): &Term| {
            let (own, others) =
                (self.variable(variable), self.rows_of[variable as usize].len().saturating_sub(1));
            let range = own.bounds[1] - own.bounds[0];
            let is_free = row.bounds[0] - least <= range && most - row.bounds[0] <= range;
            // The objective would no longer show what a choice costs.
            let is_choice = own.value != 0 && range == 1 && len > 2;
            let fill = (others * (len - 1)) as i64
                - (others + if is_free || len == 2 { len } else { 1 }) as i64;
            (coefficient.abs() == 1
                && fill <= 0
                && (is_free || !is_choice)
                && (is_free || len == 2 || others == 0))
                .then_some((-range, fill))
        };
        row.terms.iter().filter_map(|term| Some((fill(term)?, *term))).min().map(|best| best.1)
    }

    fn substitute(
        &mut self,
        at: usize,
        (variable, sign): Term,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (row, own) = (&self.system.rows[at], *self.variable(variable));
        let others = row.terms.iter().filter(|term| term.0 != variable);
        let terms: Vec<_> =
            others.map(|&(other, coefficient)| (other, -sign * coefficient)).collect();
        let definition = Definition { variable, constant: sign * row.bounds[0], terms };
        let size = |terms: &[Term]| -> i128 {
            terms
                .iter()
                .map(|&(at, own)| i128::from(own.abs()) * i128::from(self.variable(at).bounds[1]))
                .sum()
        };
        let spread = size(&definition.terms) + i128::from(definition.constant.abs());
        let mut uses: Vec<_> = self.rows_of[variable as usize]
            .iter()
            .filter(|&&other| other as usize != at)
            .filter_map(|&other| {
                Some((other, self.system.rows[other as usize].coefficient(variable)?))
            })
            .collect();
        uses.sort_unstable();
        uses.dedup();
        let fits = |&(other, factor): &Term| {
            size(&self.system.rows[other as usize].terms) + i128::from(factor.abs()) * spread
                <= MOST_ACTIVITY.into()
        };
        let is_small = own.value.unsigned_abs().saturating_mul(spread as u128)
            <= MAX_TOTAL / self.rows_of.len() as u128;
        if !is_small || !uses.iter().all(fits) {
            return Ok(());
        }
        for (other, factor) in uses {
            let row = &mut self.system.rows[other as usize];
            row.terms.retain(|term| term.0 != variable);
            row.take_off(factor * definition.constant);
            for &(added, coefficient) in &definition.terms {
                match row.terms.binary_search_by_key(&added, |term| term.0) {
                    Ok(place) => row.terms[place].1 += factor * coefficient,
                    Err(place) => {
                        row.terms.insert(place, (added, factor * coefficient));
                        self.rows_of[added as usize].push(other);
                    }
                }
            }
            watch.note(ENTRY_WORK * (row.terms.len() / 4 + definition.terms.len()));
            self.make_due(other);
        }
        self.system.offset += own.value * Value::from(definition.constant);
        for &(other, coefficient) in &definition.terms {
            self.system.variables[other as usize].value += own.value * Value::from(coefficient);
        }
        if let [(other, _)] = definition.terms[..] {
            self.system.variables[other as usize].is_implied &= own.is_implied;
        }
        self.system.rows[at] = Constraint {
            terms: definition.terms.clone(),
            bounds: own.bounds.map(|bound| bound - definition.constant),
        };
        let gone = &mut self.system.variables[variable as usize];
        (gone.bounds, gone.value) = ([0, 0], 0);
        self.make_due(at as u32);
        self.definitions.push(definition);
        self.changes += 1;
        Ok(())
    }
}
