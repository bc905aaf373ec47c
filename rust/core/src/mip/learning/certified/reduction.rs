//! The presolve that a proof can follow: propagation, failed literals, and tighter rows without what is fixed.

use std::sync::Arc;

use super::formula::Formula;
use super::log::{Line, Log, NO_LINE};
use crate::mip::learning::encoding::add_row;
use crate::mip::learning::presolve::{Lineage, compacted};
use crate::mip::learning::propagator::{Literal, Propagator};
use crate::mip::learning::system::{Constraint, FREE, System, Variable};
use crate::mip::{ENTRY_WORK, NO_ROW_BOUNDS, common_divisor};
use crate::watch::{Stoppable, Watch};

/// Probing may take this much work, and so much for each entry. Each failed literal earns a tenth of that again.
const PROBING_WORK: u64 = 100_000;
const PROBING_WORK_PER_ENTRY: u64 = 20;

impl Formula {
    /// For each row, the lines of its lower and its upper bound; and the number of all.
    pub(super) fn lines(&self) -> (Vec<[Line; 2]>, Line) {
        let mut last = NO_LINE;
        let mut next = |is_there: bool| {
            last += Line::from(is_there);
            if is_there { last } else { NO_LINE }
        };
        let lines =
            self.rows.iter().map(|row| [0, 1].map(|end| next(row.1[end] != NO_ROW_BOUNDS[end])));
        (lines.collect(), last)
    }

    /// Its rows become those of the log.
    pub(super) fn system(&self, log: &mut Log, watch: &mut Watch) -> Stoppable<System> {
        let variable = |&value| Variable { bounds: [0, 1], value, is_implied: false };
        let variables = self.values.iter().map(variable).collect();
        let mut system = System { variables, offset: self.offset, ..System::default() };
        for ((terms, bounds), lines) in self.rows.iter().zip(self.lines().0) {
            let first = system.rows.len();
            let dropped_bits = add_row(&mut system, terms.clone(), *bounds);
            let premises = lines.into_iter().rev().filter(|&line| line != NO_LINE);
            if dropped_bits == 0 {
                log.rows.push(lines);
            }
            for (row, premise) in
                system.rows[first..].iter().zip(premises).filter(|_| dropped_bits > 0)
            {
                let line = log.follows(|log| log.side(row, 1), premise, 1 << dropped_bits);
                log.rows.push([NO_LINE, line]);
            }
            watch.tick(ENTRY_WORK * (1 + terms.len()))?;
        }
        Ok(system)
    }
}

/// Rules out the levels that propagation refutes, and returns how many.
pub fn probe(system: &System, propagator: &mut Propagator, watch: &mut Watch) -> Stoppable<u64> {
    let work = PROBING_WORK + PROBING_WORK_PER_ENTRY * system.size() as u64;
    let (start, mut failed) = (watch.spent(), 0);
    for literal in (0..2 * system.variables.len()).map(Literal::of_binary) {
        if propagator.is_refuted || watch.spent() - start > work + work * failed.min(100) / 10 {
            break;
        } else if !propagator.trail.is_fixed(literal.variable()) {
            propagator.decide(literal);
            if propagator.propagate(watch)? {
                propagator.backtrack(0);
            } else {
                propagator.learn(1);
                failed += 1 + propagator.settle(watch)?;
            }
        }
    }
    Ok(failed)
}

/// What a propagator at its root has left of a system. The rows are as they were, but for that.
pub fn rest(
    system: &System,
    propagator: &Propagator,
    parent: Option<Arc<Lineage>>,
    watch: &mut Watch,
) -> Stoppable<(System, Lineage)> {
    let bounds: Vec<_> =
        (0..system.variables.len()).map(|at| propagator.trail.bounds(at)).collect();
    compacted(system.within(&bounds, watch)?, parent, watch)
}

/// The lines of a row that is what the root has left of another. It drops the sides that always hold.
pub fn derive(
    row: &mut Constraint,
    before: &Constraint,
    lines: [Line; 2],
    log: &mut Log,
) -> [Line; 2] {
    let [least, most] = row.reach(|_| [0, 1]);
    let binds = [row.bounds[0] > least, row.bounds[1] < most];
    [0, 1].map(|end| {
        if !binds[end] && row.bounds[0] < row.bounds[1] {
            row.bounds[end] = FREE[end];
            NO_LINE
        } else if row.terms.len() == before.terms.len() {
            lines[end]
        } else {
            let line = log.follows(|log| log.side(row, end), lines[end], 1);
            log.for_stage(line)
        }
    })
}

/// Cuts the coefficients of a row with one side down to what meets it, and divides it.
fn tighten(row: &mut Constraint, lines: &mut [Line; 2], log: &mut Log) {
    let end = usize::from(lines[0] == NO_LINE);
    if lines[1 - end] != NO_LINE || lines[end] == NO_LINE {
        return;
    }
    let excess = (row.reach(|_| [0, 1])[end] - row.bounds[end]).abs();
    let divisor =
        row.terms.iter().fold(0, |divisor, term| common_divisor(divisor, term.1.abs().min(excess)));
    if divisor > 1 || row.terms.iter().any(|term| term.1.abs() > excess) {
        row.terms.iter_mut().for_each(|term| term.1 = term.1.clamp(-excess, excess) / divisor);
        let excess = (excess + divisor - 1) / divisor;
        row.bounds[end] = row.reach(|_| [0, 1])[end] + [excess, -excess][end];
        log.say(format_args!("pol {} s {divisor} d", lines[end]));
        let line = log.end();
        lines[end] = log.for_stage(line);
    }
}

/// Sets the log's rows to those of a system that is what the root has left of the one `before`, which had these `lines`.
pub fn derive_rows(
    system: &mut System,
    lineage: &Lineage,
    before: &System,
    lines: &[[Line; 2]],
    log: &mut Log,
) {
    for (row, &origin) in system.rows.iter_mut().zip(&lineage.row_origins) {
        let mut own = derive(row, &before.rows[origin as usize], lines[origin as usize], log);
        tighten(row, &mut own, log);
        log.rows.push(own);
    }
}
