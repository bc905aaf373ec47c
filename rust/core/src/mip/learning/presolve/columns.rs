//! Dual reductions: a variable is fixed if some optimum has it so (Gamrath and others, 2015).

use super::Presolve;
use crate::mip::learning::propagator::{Side, view_of};
use crate::mip::learning::system::{Constraint, FREE, Term};
use crate::watch::{Stoppable, Watch};

pub const DOMINANCE: &str = "dominated_columns";

impl Presolve {
    /// A variable goes as far as it can in a direction in which it loses nothing and no row objects.
    pub(super) fn fix_by_locks(&mut self, watch: &mut Watch) -> Stoppable<()> {
        let mut is_locked = vec![self.system.is_relaxed; 2 * self.rows_of.len()];
        for row in &self.system.rows {
            for (sign, _) in row.sides() {
                row.terms
                    .iter()
                    .for_each(|&(variable, own)| is_locked[view_of(variable, sign * own)] = true);
            }
            watch.tick(4 * (1 + row.terms.len()))?;
        }
        for view in (0..is_locked.len()).filter(|&view| !is_locked[view]) {
            let (variable, end) = ((view / 2) as u32, 1 - view % 2);
            let own = *self.variable(variable);
            if [-own.value, own.value][end] >= 0 {
                self.narrow(variable, [own.bounds[end]; 2]);
            }
        }
        Ok(())
    }

    /// A 0-1 variable is fixed to 0 if another is as good in the objective and in every row, and if the two
    /// are never both 1, or are never both needed.
    pub(super) fn fix_dominated(&mut self, work: u64, watch: &mut Watch) -> Stoppable<()> {
        if self.system.is_relaxed {
            return Ok(());
        }
        let (until, columns) = (watch.spent() + work, self.system.columns());
        let rows = &self.system.rows;
        let is_packing = |row: &Constraint| {
            row.terms.iter().all(|term| term.1 > 0)
                && row.sides().any(|side| {
                    side.0 > 0
                        && matches!(Side::of(row, side, &self.system.variables), Side::Clique(_))
                })
        };
        let is_cover = |row: &Constraint| {
            row.bounds == [1, FREE[1]] && row.terms.iter().all(|term| term.1 == 1)
        };
        let kinds: Vec<_> = rows.iter().map(|row| (is_packing(row), is_cover(row))).collect();
        // The rows that a variable strains as it rises, and those that it eases, as bits of a hash.
        let signature = |column: &Vec<Term>| {
            column.iter().fold([0_u64; 2], |mut bits, &(row, coefficient)| {
                rows[row as usize].sides().for_each(|(sign, _)| {
                    bits[usize::from(sign * coefficient < 0)] |= 1 << (row % 64)
                });
                bits
            })
        };
        let signatures: Vec<_> = columns.iter().map(signature).collect();
        watch.tick(20 * self.system.size())?;
        let mut is_dominated = vec![false; columns.len()];
        for (worse, column) in
            columns.iter().enumerate().filter(|own| self.system.variables[own.0].is_binary())
        {
            let value = self.system.variables[worse].value;
            let only_covers = value <= 0
                && column.iter().all(|&(row, own)| {
                    kinds[row as usize].1
                        || rows[row as usize].sides().all(|(sign, _)| sign * own > 0)
                });
            let shared = column
                .iter()
                .map(|term| term.0 as usize)
                .filter(|&row| kinds[row].0 || (only_covers && kinds[row].1));
            let Some(row) = shared.min_by_key(|&row| {
                (!rows[row].is_equation() && !kinds[row].1, rows[row].terms.len())
            }) else {
                continue;
            };
            let mut looked = rows[row].terms.len();
            is_dominated[worse] =
                rows[row].terms.iter().map(|term| term.0 as usize).any(|better| {
                    let ([strains, eases], own) =
                        (signatures[better], &self.system.variables[better]);
                    (strains & !signatures[worse][0]) | (signatures[worse][1] & !eases) == 0
                        && own.value >= value
                        && better != worse
                        && !is_dominated[better]
                        && own.is_binary()
                        && {
                            looked += columns[better].len() + column.len();
                            is_as_good(&columns[better], column, rows)
                        }
                });
            watch.tick(3 * looked)?;
            if watch.spent() > until {
                break;
            }
        }
        (0..)
            .zip(is_dominated)
            .filter(|own| own.1)
            .for_each(|(variable, _)| self.narrow(variable, [0, 0]));
        Ok(())
    }
}

/// Whether no row minds if one column takes the place of the other.
fn is_as_good(better: &[Term], worse: &[Term], rows: &[Constraint]) -> bool {
    let (mut better, mut worse) = (better.iter().peekable(), worse.iter().peekable());
    while let Some(row) =
        [better.peek(), worse.peek()].into_iter().flatten().map(|term| term.0).min()
    {
        let [new, old] = [&mut better, &mut worse]
            .map(|own| own.next_if(|term| term.0 == row).map_or(0, |term| term.1));
        if rows[row as usize].sides().any(|(sign, _)| sign * (new - old) > 0) {
            return false;
        }
    }
    true
}
