//! Set partitioning as a maximum front with side constraints (Voitishin, 1992).
//!
//! Each element is a path from source to sink with an arc for each set that holds it, so a front
//! picks a set for each element. The constraints that tie a set's arcs together are relaxed by
//! splitting its value among them, and the maximum front is then the best arc of each path. An arc
//! gets its element's multiplier and an equal share of the set's reduced cost. The r-algorithm
//! moves those multipliers, and those of the side rows.

use std::sync::Arc;

use super::Sets;
use super::pricing::best_shares;
use crate::graph::bits;
use crate::mip::lp::float;
use crate::mip::{NO_ITEM, NO_ROW_BOUNDS, row_activities};
use crate::number::SafeSum;
use crate::ralg::{Ralg, Settings, State};
use crate::search::{Controller, Frontier, Open, Packer, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// Evaluations for each multiplier. More give tighter bounds and dearer nodes.
const EVALUATIONS_AT_ROOT: usize = 40;
const EVALUATIONS_AT_NODES: usize = 2;
/// Fewer multipliers get the evaluations of this many.
const FEW_ROWS: usize = 12;

/// Searches a partitioning, and leaves the results in `controller`.
pub fn solve_by_fronts(sets: &Sets, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
    let duals = best_shares(sets, watch)?;
    let values = || sets.allowed.iter().map(|&set| sets.value(set));
    let mut scales = vec![1.0_f64; sets.row_bounds.len()];
    for (row, coefficient) in sets.allowed.iter().flat_map(|&set| sets.side_terms(set)) {
        scales[row as usize] = scales[row as usize].max(float(coefficient.abs()));
    }
    let typical = values().map(|value| float(value.abs())).sum::<f64>()
        / sets.family.members.len().max(1) as f64;
    let units = scales.iter().map(|scale| typical.max(1.0) / scale).collect();
    let search = Search { sets, units, worst: values().map(|value| value.min(0)).sum() };
    let subproblem = Part { chosen: Vec::new(), open: sets.allowed[..].into(), duals };
    let root = Open { bound: values().map(|value| value.max(0)).sum(), subproblem };
    Frontier::new(root).explore(&search, u64::MAX, controller, watch)
}

#[derive(Clone, Debug)]
struct Part {
    chosen: Vec<u32>,
    /// The sets that fit beside them.
    open: Arc<[u32]>,
    duals: Vec<f64>,
}

struct Search<'a> {
    sets: &'a Sets<'a>,
    /// A typical dual of each row.
    units: Vec<f64>,
    /// What no solution falls short of.
    worst: Value,
}

/// The maximum front under some multipliers.
#[derive(Clone, Debug, Default)]
struct Front {
    /// The share and the set of each path's best arc.
    arcs: Vec<(f64, u32)>,
    /// The reduced cost of each open set.
    reduced_costs: Vec<f64>,
    total: f64,
    slopes: Vec<f64>,
}

impl Search<'_> {
    /// `rows` are the elements that are still to be held and the side rows, which have `used`.
    fn front(&self, part: &Part, rows: &[usize], used: &[Value]) -> Front {
        let (sets, duals, mut sum) = (self.sets, &part.duals, SafeSum::default());
        let mut arcs = vec![(f64::NEG_INFINITY, NO_ITEM); sets.family.elements];
        let (mut taken, mut reduced_costs) =
            (vec![0.0; duals.len()], Vec::with_capacity(part.open.len()));
        let mut take = |set: u32, share: f64| {
            sets.terms(set)
                .for_each(|(row, coefficient)| taken[row as usize] += share * float(coefficient))
        };
        for &set in part.open.iter() {
            let (reduced_cost, members) = (sets.reduced_cost(set, duals, 1.0), sets.family.of(set));
            reduced_costs.push(reduced_cost);
            if members.is_empty() && reduced_cost > 0.0 {
                sum.add(reduced_cost);
                take(set, 1.0);
            }
            let share = reduced_cost / members.len() as f64;
            for &element in members {
                let arc = &mut arcs[element as usize];
                *arc = if share > arc.0 { (share, set) } else { *arc };
            }
        }
        for &(share, set) in
            rows.iter().filter_map(|&row| arcs.get(row)).filter(|arc| arc.1 != NO_ITEM)
        {
            sum.add(share);
            take(set, (sets.family.of(set).len() as f64).recip());
        }
        sum.add(float(sets.total(&part.chosen)));
        rows.iter().for_each(|&row| sum.add(sets.worth(row, duals[row], used[row])));
        let slope = |&row: &usize| {
            let [lower, upper] =
                sets.row_bounds[row].map(|row_bound| float(row_bound - used[row]) - taken[row]);
            let slope = if duals[row] == 0.0 {
                0.0_f64.min(upper).max(lower)
            } else if duals[row] > 0.0 {
                upper
            } else {
                lower
            };
            slope * self.units[row]
        };
        Front { slopes: rows.iter().map(slope).collect(), arcs, reduced_costs, total: sum.upper() }
    }

    /// Whether each side row on its own is within reach of the `open` sets.
    fn can_meet_side_rows(&self, open: &[u32], used: &[Value]) -> bool {
        let mut reach: Vec<_> = used.iter().map(|&used| [used; 2]).collect();
        for (row, coefficient) in open.iter().flat_map(|&set| self.sets.side_terms(set)) {
            reach[row as usize][usize::from(coefficient > 0)] += coefficient;
        }
        let mut rows = reach.iter().zip(&self.sets.row_bounds).skip(self.sets.family.elements);
        rows.all(|([least, most], [lower, upper])| least <= upper && most >= lower)
    }

    /// Moves the multipliers of `part` to the best that the r-algorithm finds.
    fn least_front(
        &self,
        part: &mut Part,
        rows: &[usize],
        used: &[Value],
        cutoff: Value,
        watch: &mut Watch,
    ) -> Stoppable<Front> {
        let range = |&row: &usize| {
            let [lower, upper] = [0, 1].map(|end| {
                if self.sets.row_bounds[row][end] == NO_ROW_BOUNDS[end] {
                    0.0
                } else {
                    f64::INFINITY
                }
            });
            [-lower, upper]
        };
        let start: Vec<_> = rows.iter().map(|&row| part.duals[row] / self.units[row]).collect();
        let ranges: Vec<_> = rows.iter().map(range).collect();
        let mut ralg =
            Ralg::new(&start, Some(&ranges), Settings { step: 0.5, ..Settings::default() }, watch)?;
        let mut front_at = |point: &[f64]| {
            rows.iter()
                .zip(point)
                .for_each(|(&row, dual)| part.duals[row] = dual * self.units[row]);
            (self.front(part, rows, used), part.chosen.is_empty())
        };
        for evaluation in 0.. {
            let (front, is_root) = front_at(ralg.point());
            watch.tick(4 * front.reduced_costs.len())?;
            let per_row = if is_root { EVALUATIONS_AT_ROOT } else { EVALUATIONS_AT_NODES };
            let is_over = evaluation >= per_row * rows.len().max(FEW_ROWS);
            if !front.total.is_finite()
                || !matches!(
                    ralg.tell(front.total, &front.slopes, watch)?,
                    State::Walking | State::Turned
                )
                || is_over
                || self.sets.at_most(front.total) <= cutoff
            {
                break;
            }
        }
        Ok(front_at(ralg.best().1).0)
    }
}

impl Packer<Part> for Search<'_> {
    fn size(&self, own: &Part) -> usize {
        4 * (own.chosen.len() + own.open.len() / Arc::strong_count(&own.open)) + 8 * own.duals.len()
    }

    fn pack(&self, own: &Part) -> Vec<u64> {
        let [chosen, open] =
            [&own.chosen[..], &own.open].map(|own| own.iter().map(|&set| set as usize));
        bits::of_two(self.sets.family.count(), chosen, open)
    }

    fn unpack(&self, packed: &[u64], other: &Part) -> Part {
        let [chosen, open] = bits::apart(packed).map(|own| own.into_iter().map(|set| set as u32));
        Part { chosen: chosen.collect(), open: open.collect(), duals: other.duals.clone() }
    }
}

impl Tree for Search<'_> {
    type Subproblem = Part;
    type Worker = ();

    fn worker(&self, _: &mut Watch) -> Stoppable<()> {
        Ok(())
    }

    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        Some(self)
    }

    fn expand(
        &self,
        (): &mut (),
        node: &mut Open<Part>,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Open<Part>>> {
        let (sets, family, part) = (self.sets, self.sets.family, &mut node.subproblem);
        let used = row_activities(
            sets.row_bounds.len(),
            part.chosen.iter().flat_map(|&set| sets.terms(set)),
        );
        let mut counts = vec![0_usize; family.elements];
        let fits = |&set: &u32| family.of(set).iter().all(|&element| used[element as usize] == 0);
        part.open = part.open.iter().copied().filter(fits).collect();
        part.open
            .iter()
            .flat_map(|&set| family.of(set))
            .for_each(|&element| counts[element as usize] += 1);
        let rows: Vec<_> =
            (0..used.len()).filter(|&row| row >= family.elements || used[row] == 0).collect();
        let scarcest = rows
            .iter()
            .copied()
            .filter(|&row| row < family.elements)
            .min_by_key(|&row| counts[row]);
        watch.tick(part.open.len() + used.len())?;
        match scarcest {
            None => sets.offer(&part.chosen, reporter),
            Some(element) if counts[element] == 0 => return Ok(Vec::new()),
            Some(_) => {}
        }
        if !self.can_meet_side_rows(&part.open, &used) {
            return Ok(Vec::new());
        }
        let cutoff = reporter.cutoff().max(self.worst - 1);
        let front = self.least_front(part, &rows, &used, cutoff, watch)?;
        node.bound = node.bound.min(sets.at_most(front.total));
        if node.bound <= cutoff {
            return Ok(Vec::new());
        }

        // A front that has all the arcs of a set falls short by what they lack on their paths.
        let bound_with = |(&set, &reduced_cost): (&u32, &f64)| {
            let mut sum = SafeSum::default();
            family.of(set).iter().for_each(|&element| sum.add(-front.arcs[element as usize].0));
            [
                front.total,
                if family.of(set).is_empty() { reduced_cost.min(0.0) } else { reduced_cost },
            ]
            .into_iter()
            .for_each(|term| sum.add(term));
            (sets.at_most(sum.upper()), set)
        };
        let mut open: Vec<_> = part
            .open
            .iter()
            .zip(&front.reduced_costs)
            .map(bound_with)
            .filter(|&(bound, _)| bound > cutoff)
            .collect();
        open.sort_unstable();
        let is_branch =
            |set: u32| scarcest.is_none_or(|element| family.of(set).contains(&(element as u32)));
        let all: Arc<[u32]> = open.iter().map(|&(_, set)| set).collect();
        let child = |(at, &(bound, set)): (usize, &(Value, u32))| {
            // Once only empty sets are left, each child takes one and may take those before it.
            let open = if scarcest.is_some() { all.clone() } else { all[..at].into() };
            let chosen = [&part.chosen[..], &[set]].concat();
            Open { bound, subproblem: Part { chosen, open, duals: part.duals.clone() } }
        };
        Ok(open.iter().enumerate().filter(|(_, open)| is_branch(open.1)).map(child).collect())
    }
}
