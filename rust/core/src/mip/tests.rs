//! The searches for large programs, on programs that are small enough to enumerate.

use fastrand::Rng;

use super::lp::{DenseSimplex, SparseSimplex};
use super::solve::{branch_and_cut, depth_first};
use super::{NO_ITEM, NO_ROW_BOUNDS, Program, meets};
use crate::search::{Controller, Options, Value};
use crate::watch::Watch;

/// Set rows of all three kinds, and some rows of any numbers, around a choice that meets most.
fn mixed(random: &mut Rng) -> Program {
    let (sets, others) = (random.usize(..9), random.usize(..3));
    let (kind, top) = (random.usize(..4), [1, 9, 1 << 70][random.usize(..3)]);
    let set_bounds = [[1, 1], [1, NO_ROW_BOUNDS[1]], [NO_ROW_BOUNDS[0], 1]];
    let mut row_bounds: Vec<_> =
        (0..sets).map(|_| set_bounds[if kind < 3 { kind } else { random.usize(..3) }]).collect();
    let (mut program, mut totals) =
        (Program::new(vec![NO_ROW_BOUNDS; sets + others]), vec![0; others]);
    let (longest, chance) = (random.usize(1..=3), 2.5 / (sets + 1) as f64);
    for _ in 0..random.usize(1..=[14, 8, 6][longest - 1]) {
        let size = random.usize(1..=longest);
        for at in 0..size {
            let mut terms: Vec<_> =
                (0..sets as u32).filter(|_| random.f64() < chance).map(|row| (row, 1)).collect();
            for (row, total) in (sets as u32..).zip(&mut totals) {
                let coefficient = random.i128(-3..10) * top + random.i128(0..2);
                *total += coefficient * Value::from(at == 0 && random.bool());
                terms.push((row, coefficient));
            }
            program.push(
                program.values().len() as u32,
                random.i128(-9..9) * top + random.i128(0..3),
                terms,
            );
        }
        if size == 1 || random.bool() {
            program.push(NO_ITEM, 0, []);
        }
        program.end_block();
    }
    row_bounds.extend(
        totals
            .iter()
            .map(|total| [total - random.i128(0..30) * top, total + random.i128(0..9) * top]),
    );
    program.with_row_bounds(row_bounds)
}

/// Those of all solutions, best first.
fn values_by_enumeration(program: &Program) -> Vec<Value> {
    let mut choices = vec![Vec::new()];
    for block in program.blocks() {
        let longer = |choice: &Vec<usize>| {
            block.clone().map(|at| [&choice[..], &[at]].concat()).collect::<Vec<_>>()
        };
        choices = choices.iter().flat_map(longer).collect();
    }
    choices.retain(|choice| {
        meets(program.row_bounds(), choice.iter().flat_map(|&at| program.terms(at)).copied())
    });
    let mut values: Vec<Value> =
        choices.iter().map(|choice| choice.iter().map(|&at| program.values()[at]).sum()).collect();
    values.sort_unstable_by(|a, b| b.cmp(a));
    values
}

/// Checks the best solution, a few of the best, and many. `search` returns whether it applies.
pub(super) fn check(
    make: fn(&mut Rng) -> Program,
    search: impl Fn(&Program, &Controller) -> bool,
) -> usize {
    let mut solvable = 0;
    for seed in 0..1200 {
        let (program, keep) = (make(&mut Rng::with_seed(seed)), [1, 1, 4, 60][seed as usize % 4]);
        let controller = Controller::new(Options { keep, ..Options::default() });
        if search(&program, &controller) {
            let (outcome, mut expected) = (controller.finish(), values_by_enumeration(&program));
            expected.truncate(keep);
            let values: Vec<_> = outcome.solutions.iter().map(|found| found.value).collect();
            assert_eq!((&values, outcome.stop), (&expected, None), "seed {seed}");
            solvable += usize::from(!expected.is_empty());
        }
    }
    solvable
}

#[test]
fn either_simplex_finds_the_best_solutions() {
    for search in [
        branch_and_cut::<SparseSimplex>,
        branch_and_cut::<DenseSimplex>,
        depth_first::<SparseSimplex>,
    ] {
        let solvable =
            check(mixed, |program, own| search(program, own, &mut Watch::default()).is_ok());
        assert!((600..1100).contains(&solvable), "{solvable} were solvable");
    }
}
