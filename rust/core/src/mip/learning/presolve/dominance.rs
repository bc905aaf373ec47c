//! Dominated 0-1 columns (Gamrath and others, 2015). One goes if another is as good in the objective and in every
//! row, and no solution needs both. A clause goes if it has all literals of another. In covers of points by their
//! neighbourhoods, each of the two makes way for more of the other (Toregas and ReVelle, 1973).

use super::Presolve;
use crate::mip::learning::propagator::{Literal, Side};
use crate::mip::learning::system::Term;
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "dominance";

/// Rounds go on while they remove this share of the rows and variables. Each such share earns the work again.
const LEAST_SHARE: f64 = 0.02;

impl Presolve {
    pub(super) fn drop_dominated(&mut self, work: u64, watch: &mut Watch) -> Stoppable<()> {
        let (start, first) = (watch.spent(), self.changes);
        let least = (LEAST_SHARE * (self.system.rows.len() + self.rows_of.len()) as f64) as u64 + 1;
        let is_spent = |own: &Self, watch: &Watch| {
            watch.spent() - start > work * (1 + (own.changes - first) / least)
        };
        loop {
            let before = self.changes;
            if !self.system.is_relaxed {
                self.drop_columns(is_spent, watch)?;
            }
            self.simplify_rows(watch)?;
            self.drop_clauses(is_spent, watch)?;
            if self.changes - before < least || self.is_infeasible {
                return Ok(());
            }
        }
    }

    fn drop_clauses(
        &mut self,
        is_spent: impl Fn(&Self, &Watch) -> bool,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut clauses = Vec::new();
        for row in &self.system.rows {
            let only =
                row.sides().next().filter(|_| row.sides().count() == 1 && row.terms.len() > 1);
            let literals = match only.map(|side| Side::of(row, side, &self.system.variables)) {
                Some(Side::Clause(literals)) => literals,
                Some(Side::Clique(views)) if views.len() == 2 => {
                    views.iter().map(|&view| !Literal::of_binary(view as usize)).collect()
                }
                _ => Vec::new(),
            };
            clauses.push((
                literals.iter().fold(0_u64, |bits, own| bits | 1 << (own.variable() % 64)),
                literals,
            ));
            watch.tick(20 + 10 * row.terms.len())?;
        }
        if clauses.iter().all(|own| own.1.len() <= 2) {
            return Ok(());
        }
        for (at, (signature, literals)) in clauses.iter().enumerate() {
            let rows = literals
                .iter()
                .map(|own| &self.rows_of[own.variable()])
                .min_by_key(|own| own.len());
            let is_left = !self.system.rows[at].terms.is_empty() && !is_spent(self, watch);
            let Some(rows) = rows.filter(|_| is_left) else { continue };
            let is_subsumed = |&other: &usize| {
                let mut theirs = clauses[other].1.iter();
                signature & !clauses[other].0 == 0
                    && other != at
                    && !self.system.rows[other].terms.is_empty()
                    && literals.iter().all(|own| {
                        theirs.find(|their| their.variable() >= own.variable()) == Some(own)
                    })
            };
            let subsumed: Vec<_> =
                rows.iter().map(|&own| own as usize).filter(is_subsumed).collect();
            watch.tick(10 * (literals.len() + rows.len()))?;
            subsumed.into_iter().for_each(|other| self.remove_row(other));
        }
        Ok(())
    }

    fn drop_columns(
        &mut self,
        is_spent: impl Fn(&Self, &Watch) -> bool,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let columns = self.system.columns();
        let reaches: Vec<_> = self.system.rows.iter().map(|row| self.reach(row)).collect();
        // For each variable, a bit for the sides that it helps to meet, and for those that it uses up.
        let mut signatures = vec![[0_u64; 2]; columns.len()];
        for (at, row) in self.system.rows.iter().enumerate() {
            for (sign, _) in row.sides() {
                for &(variable, own) in &row.terms {
                    signatures[variable as usize][usize::from(sign * own > 0)] |= 1 << (at % 64);
                }
            }
            watch.tick(20 * row.terms.len())?;
        }
        for (worse, column) in (0..).zip(&columns) {
            if is_spent(self, watch) {
                break;
            }
            // The better one is in each row that this one helps.
            let rows = column.iter().map(|&(at, own)| (&self.system.rows[at as usize], own));
            let shortest = rows.min_by_key(|(row, own)| {
                (row.sides().all(|side| side.0 * own > 0), row.terms.len())
            });
            let Some((row, _)) = shortest.filter(|_| self.variable(worse).is_binary()) else {
                continue;
            };
            let ([helps, uses], mut work) = (signatures[worse as usize], 3 * row.terms.len());
            let is_dominated = row.terms.iter().any(|&(better, _)| {
                let own = signatures[better as usize];
                helps & !own[0] == 0 && own[1] & !uses == 0 && better != worse && {
                    work += 20 + 2 * column.len();
                    self.dominates([better, worse], &columns, &reaches)
                }
            });
            watch.tick(work + 10 * column.len())?;
            if is_dominated {
                self.narrow(worse, [0, 0]);
            }
        }
        Ok(())
    }

    fn dominates(&self, pair: [u32; 2], columns: &[Vec<Term>], reaches: &[[i64; 2]]) -> bool {
        let [better, worse] = pair.map(|own| self.variable(own));
        if !better.is_binary() || better.value < worse.value {
            return false;
        }
        let (mut are_rivals, mut is_spare) = (false, worse.value <= 0);
        for &(at, _) in pair.iter().flat_map(|&own| &columns[own as usize]) {
            let (row, [least, most]) = (&self.system.rows[at as usize], reaches[at as usize]);
            let coefficients = pair.map(|own| row.coefficient(own).unwrap_or(0));
            for (sign, upper) in row.sides() {
                let [new, old] = coefficients.map(|own| sign * own);
                if new > old {
                    return false;
                }
                let [least, most] = if sign > 0 { [least, most] } else { [-most, -least] };
                are_rivals |= least + new.max(0) + old.max(0) > upper;
                is_spare &= old >= 0 || most + new <= upper;
            }
        }
        are_rivals || is_spare
    }
}
