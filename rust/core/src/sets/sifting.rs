//! Sifting (Bixby, Gregory, Lustig, Marsten and Shanno, 1992): the linear relaxation of a problem with
//! many more sets than rows.
//!
//! The simplex sees only a working list, to which each round adds each element's sets with the best
//! reduced costs. A pivot then costs a few sets for each row. At first, dear artificial sets of one
//! element each make up for those that the list lacks. If the list cannot meet the rows without them,
//! its Farkas proof is priced instead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pricing::{Pricing, best_shares};
use super::{Kind, Sets};
use crate::mip::lp::{Relaxed, Relaxer, ordered_bits, refine};
use crate::mip::{NO_ITEM, Program};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The first list has the best sets of each element, this many.
const FIRST_PER_ROW: usize = 4;
/// A round adds this many for each element, and at least that share of the list. More saves rounds,
/// and makes each pivot dearer.
const ADDED_PER_ROW: usize = 2;
const ADDED_SHARE: f64 = 0.15;
/// A reduced cost below this share of the mean dual is taken for noise.
const NOISE: f64 = 1e-9;
/// The same for an answer that users see, which is worth more rounds.
const PRECISE_NOISE: f64 = 1e-13;

/// Solves the linear relaxation. The LP values are those of the sets.
pub fn relax(sets: &Sets, watch: &mut Watch) -> Stoppable<Relaxed> {
    Ok(sift(sets, true, watch)?.0)
}

/// The relaxation, and the pricing of all sets that proves its bound or that it has no solution.
pub(super) fn sift(
    sets: &Sets,
    is_precise: bool,
    watch: &mut Watch,
) -> Stoppable<(Relaxed, Option<Pricing>)> {
    let mut new = first_list(sets, watch)?;
    let is_short = new.len() < sets.allowed.len();
    let mut list = List::new(sets, is_short && sets.kind != Kind::Packing);
    let mut refines = false;
    loop {
        let mut relaxed = list.relax_with(&new, watch)?;
        if refines {
            relaxed = refine(&list.program, relaxed, watch)?;
        }
        let (duals, weight) = match &relaxed {
            Relaxed::Optimal { duals, .. } => (duals, 1.0),
            Relaxed::Infeasible(weights) => (weights, 0.0),
            Relaxed::Unknown => return Ok((relaxed, None)),
        };
        let pricing = Pricing::new(sets, duals, weight, watch)?;
        new =
            list.newcomers(&pricing, duals, if refines { PRECISE_NOISE } else { NOISE }, watch)?;
        match &relaxed {
            Relaxed::Infeasible(_) if pricing.total < 0.0 => return Ok((relaxed, Some(pricing))),
            _ if !new.is_empty() => {}
            Relaxed::Optimal { .. } if is_precise && !refines => refines = true,
            Relaxed::Optimal { lp_values, duals } if !list.needs_artificials(lp_values) => {
                let relaxed =
                    Relaxed::Optimal { lp_values: list.by_set(lp_values), duals: duals.clone() };
                return Ok((relaxed, Some(pricing)));
            }
            _ if list.artificials > 0 => {
                new = list.members().map(|(_, set)| set).collect();
                list = List::new(sets, false);
            }
            _ => return Ok((relaxed, None)),
        }
    }
}

/// The sets that the simplex sees. Each is a block of two columns, after those of the artificial variables.
struct List<'a> {
    sets: &'a Sets<'a>,
    has: Vec<bool>,
    artificials: usize,
    program: Program,
    relaxer: Relaxer,
}

impl<'a> List<'a> {
    fn new(sets: &'a Sets, wants_artificials: bool) -> Self {
        let dearest = sets.allowed.iter().map(|&set| sets.value(set).abs()).max().unwrap_or(0);
        let artificials =
            if wants_artificials && dearest < i64::MAX.into() { sets.family.elements } else { 0 };
        let mut program = Program::new(sets.row_bounds.clone());
        (0..artificials as u32)
            .for_each(|row| program.push_optional(NO_ITEM, -4 * dearest - 1, [(row, 2)]));
        Self {
            sets,
            has: vec![false; sets.family.count()],
            artificials,
            program,
            relaxer: Relaxer::default(),
        }
    }

    fn relax_with(&mut self, new: &[u32], watch: &mut Watch) -> Stoppable<Relaxed> {
        new.iter().for_each(|&set| self.has[set as usize] = true);
        self.sets.extend(&mut self.program, new, |set| copies(self.sets, set), watch)?;
        self.relaxer.relax(&self.program, watch)
    }

    /// The sets outside the list with the best reduced costs.
    fn newcomers(
        &self,
        pricing: &Pricing,
        duals: &[f64],
        noise: f64,
        watch: &mut Watch,
    ) -> Stoppable<Vec<u32>> {
        let noise =
            noise * duals.iter().map(|dual| dual.abs()).sum::<f64>() / duals.len().max(1) as f64;
        let reduced_cost = |set: u32| {
            Some(pricing.reduced_costs[set as usize])
                .filter(|&reduced_cost| reduced_cost > noise && !self.has[set as usize])
        };
        let share = ADDED_SHARE * self.program.blocks().len() as f64
            / self.sets.family.elements.max(1) as f64;
        best_of_each(self.sets, ADDED_PER_ROW.max(share as usize), reduced_cost, watch)
    }

    /// Each set's column, and the set.
    fn members(&self) -> impl Iterator<Item = (usize, u32)> {
        self.program.items().iter().copied().enumerate().filter(|&(_, set)| set != NO_ITEM)
    }

    fn needs_artificials(&self, lp_values: &[f64]) -> bool {
        lp_values[..2 * self.artificials].iter().step_by(2).any(|&taken| taken >= 1e-9)
    }

    fn by_set(&self, lp_values: &[f64]) -> Vec<f64> {
        let mut by_set = vec![0.0; self.has.len()];
        for (column, set) in self.members() {
            by_set[set as usize] =
                (lp_values[column] * copies(self.sets, set) as f64).clamp(0.0, 1.0);
        }
        by_set
    }
}

/// A set that may be taken twice has no dual on its own bound, if the rows make that needless.
fn copies(sets: &Sets, set: u32) -> Value {
    let is_bounded = match sets.kind {
        Kind::Cover => !sets.has_side_rows() && sets.value(set) <= 0,
        _ => !sets.family.of(set).is_empty(),
    };
    1 + Value::from(is_bounded)
}

/// For each element, the sets with the best reduced costs at the duals of [`best_shares`].
fn first_list(sets: &Sets, watch: &mut Watch) -> Stoppable<Vec<u32>> {
    if !sets.is_wide() {
        return Ok(sets.allowed.clone());
    }
    let duals = best_shares(sets, watch)?;
    best_of_each(sets, FIRST_PER_ROW, |set| Some(sets.reduced_cost(set, &duals, 1.0)), watch)
}

/// For each element, the `count` sets with the best reduced cost for their size. A set goes to one element
/// only, so that they have some variety; the empty sets have a place of their own.
fn best_of_each(
    sets: &Sets,
    count: usize,
    reduced_cost: impl Fn(u32) -> Option<f64>,
    watch: &mut Watch,
) -> Stoppable<Vec<u32>> {
    let places = sets.family.elements + 1;
    let (mut best, mut least) = (vec![BinaryHeap::new(); places], vec![i64::MIN; places]);
    watch.for_each(&sets.allowed, |set| {
        let Some(reduced_cost) = reduced_cost(set) else { return };
        let members = sets.family.of(set);
        let rank = ordered_bits(reduced_cost / members.len().max(1) as f64);
        let place =
            members.iter().map(|&at| at as usize).min_by_key(|&at| least[at]).unwrap_or(places - 1);
        if rank > least[place] {
            let kept = &mut best[place];
            if kept.len() == count {
                kept.pop();
            }
            kept.push(Reverse((rank, set)));
            least[place] =
                kept.peek().filter(|_| kept.len() == count).map_or(i64::MIN, |last| last.0.0);
        }
    })?;
    Ok(best.into_iter().flatten().map(|Reverse((_, set))| set).collect())
}
