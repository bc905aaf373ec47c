//! Variables that a model leaves unsaid, and that are better to branch on and to learn about than its own.

use super::presolve::Definition;
use super::propagator::Side;
use super::system::{Constraint, FREE, MOST_ACTIVITY, System, Term, Variable};
use crate::mip::common_divisor;
use crate::search::{Statistics, Tally, Value};
use crate::watch::{Stoppable, Watch};

type Add = fn(&mut System, &mut Vec<Definition>, &mut Watch) -> Stoppable<()>;

pub const KINDS: [(&str, Add); 2] = [("clique_totals", add_totals), ("positions", add_positions)];

/// A clique gets a total if each member is worth at least this share of the best.
const LEAST_COMMON_SHARE: f64 = 0.5;
/// A choice gets a position if it has so many members at least, and so many positions for each at most.
const LEAST_MEMBERS: usize = 6;
const MOST_SPREAD: i64 = 2;

/// Returns what each new variable stands for.
pub fn add(
    system: &mut System,
    statistics: &Statistics,
    watch: &mut Watch,
) -> Stoppable<Vec<Definition>> {
    let mut added = Vec::new();
    for (name, add) in KINDS.into_iter().filter(|kind| statistics.is_enabled(kind.0)) {
        let (start, before) = (watch.spent(), added.len());
        add(system, &mut added, watch)?;
        statistics.add(name, Tally::of_call(watch.spent() - start, (added.len() - before) as u64));
    }
    Ok(added)
}

/// A clique whose members are worth about the same gets a variable that says that none is taken. The search can
/// then branch on whether an item is taken before it does on where it goes.
fn add_totals(
    system: &mut System,
    added: &mut Vec<Definition>,
    watch: &mut Watch,
) -> Stoppable<()> {
    let System { variables, rows, offset, .. } = system;
    let mut is_taken = vec![false; variables.len()];
    for row in rows.iter_mut().filter(|row| row.bounds == [FREE[0], 1] && row.terms.len() > 2) {
        watch.tick(4 * row.terms.len())?;
        let values = row.terms.iter().map(|term| variables[term.0 as usize].value);
        let (least, most) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        if least > 0
            && least as f64 >= LEAST_COMMON_SHARE * most as f64
            && row.terms.iter().all(|term| term.1 == 1 && !is_taken[term.0 as usize])
            && matches!(Side::of(row, (1, 1), variables), Side::Clique(_))
        {
            for &(variable, _) in &row.terms {
                variables[variable as usize].value -= least;
                is_taken[variable as usize] = true;
            }
            let (variable, terms) =
                (variables.len() as u32, row.terms.iter().map(|term| (term.0, -1)).collect());
            added.push(Definition { variable, constant: 1, terms });
            row.terms.push((variable, 1));
            row.bounds = [1, 1];
            *offset += least;
            variables.push(Variable { bounds: [0, 1], value: -least, is_implied: false });
        }
    }
    Ok(())
}

/// A choice of exactly one member is an integer in unary if a row weighs the members 0, 1, 2 and so on, as a
/// time-indexed model does with a start. That *position* gets a variable, which takes the place of those terms.
/// A branch on it halves the choice (Beale and Tomlin, 1970).
fn add_positions(
    system: &mut System,
    added: &mut Vec<Definition>,
    watch: &mut Watch,
) -> Stoppable<()> {
    let (columns, mut is_taken) = (system.columns(), vec![false; system.variables.len()]);
    watch.tick(10 * system.size())?;
    for choice in 0..system.rows.len() {
        let row = &system.rows[choice];
        if row.terms.len() < LEAST_MEMBERS
            || !system.is_choice(row)
            || row.terms.iter().any(|term| is_taken[term.0 as usize])
        {
            continue;
        }
        let members: Vec<_> = row.terms.iter().map(|term| term.0).collect();
        // One member may have a coefficient of 0, so a row that weighs them has the first or the second.
        let mut rows: Vec<_> = members[..2]
            .iter()
            .flat_map(|&own| &columns[own as usize])
            .map(|term| term.0 as usize)
            .collect();
        rows.sort_unstable();
        rows.dedup();
        let weights = |row: usize| {
            members
                .iter()
                .map(|&own| system.rows[row].coefficient(own).unwrap_or(0))
                .collect::<Vec<_>>()
        };
        rows.retain(|&row| {
            system.rows[row].terms.len() >= members.len()
                && system.rows[row].coefficient(members[0])
                    != system.rows[row].coefficient(members[1])
        });
        watch.tick(20 * members.len() * rows.len())?;
        let weights: Vec<_> = rows.iter().map(|&row| weights(row)).collect();
        let Some(positions) = weights.iter().find_map(|own| positions(own)) else { continue };

        let (variable, last) =
            (system.variables.len() as u32, positions.iter().copied().max().unwrap_or(0));
        for (&row, weights) in rows.iter().zip(&weights) {
            let [least, most] = system.rows[row].reach(|own| system.variables[own].bounds);
            if let Some((base, step)) =
                line(weights, &positions).filter(|_| most - least < MOST_ACTIVITY / 4)
            {
                let row = &mut system.rows[row];
                row.terms.retain(|term| members.binary_search(&term.0).is_err());
                row.terms.push((variable, step as i64));
                row.take_off(base as i64);
            }
        }
        let values: Vec<_> =
            members.iter().map(|&own| system.variables[own as usize].value).collect();
        let line = line(&values, &positions);
        for &member in &members {
            system.variables[member as usize].value *= Value::from(line.is_none());
            is_taken[member as usize] = true;
        }
        let (base, value) = line.unwrap_or((0, 0));
        system.offset += base;
        system.variables.push(Variable { bounds: [0, last], value, is_implied: false });

        // Counted from either end, so that each of its bounds rules the members beyond it out.
        let terms = |from: i64| -> Vec<Term> {
            let terms = members
                .iter()
                .zip(&positions)
                .map(|(&member, position)| (member, (position - from).abs()));
            terms.filter(|term| term.1 != 0).collect()
        };
        system.rows.push(Constraint::at_most([terms(0), vec![(variable, -1)]].concat(), 0));
        system.rows.push(Constraint::at_most([terms(last), vec![(variable, 1)]].concat(), last));
        added.push(Definition { variable, constant: 0, terms: terms(0) });
    }
    Ok(())
}

/// The steps from the least weight to each, if they all differ and are few.
fn positions(weights: &[i64]) -> Option<Vec<i64>> {
    let mut sorted = weights.to_vec();
    sorted.sort_unstable();
    let step =
        sorted.iter().fold(0, |step, weight| common_divisor(step, weight - sorted[0])).max(1);
    let is_close =
        (sorted[sorted.len() - 1] - sorted[0]) / step < MOST_SPREAD * sorted.len() as i64;
    (is_close && sorted.is_sorted_by(|a, b| a < b))
        .then(|| weights.iter().map(|weight| (weight - sorted[0]) / step).collect())
}

/// The weight at position 0 and its step, if the weights are on a line.
fn line<W: Copy + Into<Value>>(weights: &[W], positions: &[i64]) -> Option<(Value, Value)> {
    let base = weights[positions.iter().position(|&own| own == 0)?].into();
    let step = (weights[1].into() - weights[0].into()) / Value::from(positions[1] - positions[0]);
    let is_on_line = |(&weight, &position): (&W, &i64)| {
        step.checked_mul(position.into()) == Some(weight.into() - base)
    };
    weights.iter().zip(positions).all(is_on_line).then_some((base, step))
}
