//! Rounds of cuts at the root, which become rows of the program.

use std::borrow::Cow;

use super::set_rows::Demand;
use super::splits::is_fraction;
use super::tree::{Node, Search, Solved};
use super::{cliques, halves, rounding};
use crate::mip::lp::{Lp, Simplex, SparseWorkspace};
use crate::mip::{NO_ROW_BOUNDS, Program, Row};
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// A round makes progress if it gains this share of all so far, and this share of a typical cost; or
/// if it leaves fewer fractions than any before.
const PROGRESS: [f64; 2] = [0.05, 1e-3];
/// Once the fractions have fallen by this factor, cuts may well close the gap, and any gain counts.
const CLOSING: usize = 3;
/// A cut is dropped after this many rounds without a price.
const MOST_IDLE: usize = 3;
/// The cuts of a round may have this many terms, and this share of those of the program.
const ROOM: [f64; 2] = [1000.0, 0.15];
/// Unless they are closing the gap, the rounds take this much work at most, and this many times that
/// of the relaxation.
const MOST_WORK: [u64; 2] = [20_000_000, 2];
const MOST_ROUNDS: usize = 200;
/// With more terms than this for each block, and for each row, zero-half cuts are too long to pay.
const GRAPH_LIKE: f64 = 3.0;

/// A row over the entries of a domain.
pub(super) struct Cut {
    pub terms: Vec<(u32, i64)>,
    pub most: i64,
    /// By how much the relaxation's answer misses it.
    pub excess: f64,
}

impl Cut {
    /// How far it is from that answer.
    pub fn depth(&self) -> f64 {
        let squares: f64 = self.terms.iter().map(|term| (term.1 as f64).powi(2)).sum();
        self.excess / squares.max(1.0).sqrt()
    }
}

/// How the rounds have gone.
#[derive(Default)]
struct Progress {
    /// The first bound on the costs, and the last.
    bounds: Option<[f64; 2]>,
    /// The fractions at first, and the fewest since.
    fractions: [usize; 2],
    rounds: usize,
    /// The last round that made progress.
    last: usize,
}

impl Progress {
    /// Takes in a round, and returns whether another is worth its time.
    fn goes_on(&mut self, bound: f64, lp_values: &[f64], is_late: bool) -> bool {
        let fractions = lp_values.iter().filter(|&&lp_value| is_fraction(lp_value)).count();
        let [first, before] = self.bounds.unwrap_or([bound; 2]);
        let [at_first, fewest] = if self.rounds == 0 { [fractions; 2] } else { self.fractions };
        let is_closing = fractions < at_first / CLOSING;
        let lp_value = if is_closing { 0.0 } else { PROGRESS[0] };
        if before - bound > lp_value * (first - bound) + PROGRESS[1] || fractions < fewest {
            self.last = self.rounds;
        }
        self.fractions = [at_first, fewest.min(fractions)];
        (self.bounds, self.rounds) = (Some([first, bound]), self.rounds + 1);
        (is_closing || !is_late)
            && self.rounds <= MOST_ROUNDS
            && self.rounds <= self.last + 1 + self.last.div_ceil(2)
    }
}

/// Adds cuts while they lower the bound of `root`, whose relaxation took `first_work`, and returns
/// the program that has them.
pub(super) fn tighten<'a>(
    program: &'a Program,
    root: &mut Node,
    first_work: u64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Cow<'a, Program>> {
    let (mut current, mut work) = (Cow::Borrowed(program), SparseWorkspace::default());
    let end = watch.spent() + MOST_WORK[0] + MOST_WORK[1] * first_work;
    // Each cut, and the rounds since it had a price.
    let (mut rows, mut idle) = (Vec::new(), Vec::new());
    let (mut progress, mut duals, mut is_last) = (Progress::default(), Vec::new(), false);
    loop {
        let lp = Lp::new(&current);
        root.subproblem.change_rows(&lp, &duals);
        if is_last {
            break;
        }
        let search = Search::new(&lp);
        let solved = search.tighten(root, controller.reporter().cutoff(), &mut work, watch)?;
        controller.bound_rest(root.bound);
        let Some(solved) = solved else { break };
        search.offer(&root.subproblem, &solved.lp_values, &mut controller.reporter());
        let bound = work.safe_bound.total()
            + root.subproblem.domain.chosen().map(|at| lp.cost(at)).sum::<f64>();
        let goes_on = progress.goes_on(bound, &solved.lp_values, watch.spent() > end)
            && !controller.is_complete();
        let new =
            if goes_on { separate(&search, root, &solved, &work, watch)? } else { Vec::new() };
        is_last = new.is_empty();
        if is_last && current.row_bounds().len() == program.row_bounds().len() {
            break;
        }
        duals = lp.unscaled(root.subproblem.duals());
        idle.resize(rows.len(), 0);
        let old = std::mem::take(&mut rows).into_iter().zip(std::mem::take(&mut idle));
        for ((row, rounds), dual) in old.zip(duals.split_off(program.row_bounds().len())) {
            if dual != 0.0 || (!is_last && rounds < MOST_IDLE) {
                rows.push(row);
                duals.push(dual);
                idle.push(if dual == 0.0 { rounds + 1 } else { 0 });
            }
        }
        rows.extend(new);
        current = Cow::Owned(program.with_cuts(&rows, watch)?);
    }
    Ok(current)
}

/// The deepest cuts, as long as they stay few and short beside the rows that there are.
fn separate(
    Search { lp, demands, .. }: &Search,
    root: &Node,
    Solved { rows, lp_values }: &Solved,
    work: &SparseWorkspace,
    watch: &mut Watch,
) -> Stoppable<Vec<Row>> {
    let domain = &root.subproblem.domain;
    let reduced_cost = |entry: u32| work.safe_bound.reduced_cost(domain, entry as usize);
    let mut cuts = cliques::separate(rows, lp_values, reduced_cost, watch)?;
    let terms: u32 = rows.of_program().map(|row| rows.left[row as usize]).sum();
    if f64::from(terms) <= GRAPH_LIKE * domain.blocks().len().max(rows.of_program().len()) as f64 {
        cuts.append(&mut halves::separate(rows, lp_values, watch)?);
    }
    let is_general = |row: usize| demands[row] == Demand::default();
    cuts.append(&mut rounding::separate(lp, domain, lp_values, is_general, watch)?);
    let mut cuts: Vec<_> = cuts.into_iter().map(|cut| (cut.depth(), cut)).collect();
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    let terms: usize =
        (0..domain.size()).map(|at| lp.program().terms(domain.column(at)).len()).sum();
    let (mut room, mut chosen) = (terms as f64 * ROOM[1] + ROOM[0], Vec::<Row>::new());
    for (_, cut) in cuts.into_iter().take(rows.of_program().len() / 2 + 10) {
        room -= cut.terms.len() as f64;
        if room < 0.0 {
            break;
        }
        let mut terms: Vec<_> = cut
            .terms
            .iter()
            .map(|&(entry, coefficient)| (domain.column(entry as usize), Value::from(coefficient)))
            .collect();
        terms.sort_unstable();
        let row = Row { terms, row_bounds: [NO_ROW_BOUNDS[0], cut.most.into()] };
        // Equal cuts are equally deep, and so lie close together.
        if !chosen.iter().rev().take(8).any(|other| *other == row) {
            chosen.push(row);
        }
    }
    Ok(chosen)
}
