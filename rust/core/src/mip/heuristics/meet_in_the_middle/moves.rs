//! A better solution as a subset sum.
//!
//! A solution falls short of the bound by the reduced costs of its columns, and by the dual times the slack
//! of each row. A good one is therefore the LP's favourites after a few cheap moves which, with a little
//! slack, fill the tight rows exactly. Rows with small steps are counted in coarser cells, so a sum that
//! hits the target is only a candidate.

use fastrand::Rng;

use super::sums::{Effect, Group, Move};
use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::mip::{common_divisor, row_activities};
use crate::search::Value;

/// The id of a move that adds slack. That of any other is its entry.
pub(super) const SLACK: u32 = u32::MAX - 1;
/// With more tight rows than this, each has too few bits, and there is no hit anyway.
pub(super) const MOST_ROWS: usize = 16;
/// A random share of the room between these is spent on coarse cells. More makes hits more likely, and
/// leaves less for the moves.
const LEAST_COARSENESS: f64 = 0.05;
const MOST_COARSENESS: f64 = 0.65;
/// A cell has at most two to this power of ticks. More would round less, but take more bits.
const FINEST: f64 = 3.0;
/// Two sums in one cell differ by less than its width. Aiming this share of it short of the bound
/// keeps nine in ten within the row.
const MARGIN: f64 = 0.6;

/// A cell of two ticks has a margin of a whole one, so widths are rounded down this much more often.
const ROUNDING_BIAS: f64 = 0.35;

/// A row's place in an effect.
#[derive(Clone, Copy)]
struct Lane {
    /// How much of the row counts as one.
    tick: f64,
    shift: u32,
}

impl Lane {
    fn effect(self, coefficient: f64) -> Effect {
        ((coefficient / self.tick).round() as i128 as Effect) << self.shift
    }
}

/// Losses are shares of the room, which is what a solution may fall short by and still be of use.
pub(super) struct Moves<'a> {
    lp: &'a Lp<'a>,
    pub domain: &'a Domain,
    pub favourites: Vec<usize>,
    pub groups: Vec<Group>,
    pub target: Effect,
    /// Leaves out the ticks within a cell.
    pub mask: Effect,
    pub room: f64,
    /// The share of it that the cells leave.
    pub usable: f64,
    /// For each row that has a dual.
    lanes: Vec<Option<Lane>>,
}

impl<'a> Moves<'a> {
    /// Small moves are more likely to hit the target. So a move's effort is its loss, and `thrift`
    /// more if it is of average size.
    pub fn new(
        lp: &'a Lp,
        root: &'a impl Simplex,
        cutoff: Value,
        thrift: f64,
        random: &mut Rng,
    ) -> Self {
        let (domain, safe_bound, lp_values) =
            (root.domain(), SafeBound::of(lp, root), root.lp_values());
        let mut moves = Self {
            lp,
            domain,
            favourites: domain.blocks().map(|block| domain.favourite(block, &lp_values)).collect(),
            groups: Vec::new(),
            target: 0,
            mask: Effect::MAX,
            room: lp.in_units(safe_bound.total() - lp.needed(domain, cutoff)).max(1.0),
            usable: 1.0,
            lanes: Vec::new(),
        };
        moves.add_rows(&lp.unscaled(root.duals()), random);
        moves.add_blocks(&safe_bound, &lp_values, thrift * moves.usable.powi(2));
        moves.groups.retain(|group| !group.is_empty());
        moves
    }

    fn add_rows(&mut self, duals: &[f64], random: &mut Rng) {
        let (program, domain) = (self.lp.program(), self.domain);
        let columns = domain.columns_with(|block| self.favourites[block]);
        let totals = row_activities(duals.len(), columns.flat_map(|at| program.terms(at)).copied());
        let mut steps = vec![0; duals.len()];
        for &(row, coefficient) in (0..program.values().len()).flat_map(|at| program.terms(at)) {
            steps[row as usize] = common_divisor(steps[row as usize], coefficient);
        }
        let tight: Vec<_> = (0..duals.len()).filter(|&row| duals[row] != 0.0).collect();
        let budget =
            (LEAST_COARSENESS + (MOST_COARSENESS - LEAST_COARSENESS) * random.f64()) * self.room;
        let bits = Effect::BITS / tight.len().max(1) as u32;
        self.lanes = vec![None; duals.len()];
        for (place, &row) in (0..).zip(&tight) {
            let (dual, row_bounds, step) =
                (duals[row], program.row_bounds()[row], steps[row].max(1) as f64);
            let range = (row_bounds[1] - row_bounds[0]) as f64;
            let allowed = (budget / (tight.len() as f64 * dual.abs())).min(range / 2.0);
            let width = allowed / MARGIN + step;
            let ticks = match (width / step).log2() {
                power if power < FINEST => 1 << (power + random.f64() - ROUNDING_BIAS) as u32,
                _ => 1 << FINEST as u32,
            };
            let lane = Lane {
                tick: step.max((width / step / ticks as f64).floor() * step),
                shift: place * bits,
            };
            self.mask &= !((ticks - 1) << lane.shift);
            let margin = (MARGIN * (ticks - 1) as f64).round() * lane.tick;
            let missing = (row_bounds[usize::from(dual > 0.0)] - totals[row]) as f64;
            self.target = self.target.wrapping_add(lane.effect(missing - margin.copysign(dual)));
            self.usable -= margin * dual.abs() / self.room;

            let cell = ticks as f64 * lane.tick;
            let slacken = |count: u32| {
                let slack = f64::from(count) * cell;
                let loss = (slack * dual.abs() / self.room) as f32;
                Move { loss, effort: loss, effect: lane.effect(slack.copysign(dual)), id: SLACK }
            };
            let most = (self.room / dual.abs()).min(range) / cell;
            self.groups.push((1..=most as u32).map(slacken).collect());
            self.lanes[row] = Some(lane);
        }
        self.usable = self.usable.max(0.05);
    }

    fn add_blocks(&mut self, safe_bound: &SafeBound, lp_values: &[f64], thrift: f64) {
        let (lp, domain) = (self.lp, self.domain);
        let (mut change, mut groups) = (vec![0; self.lanes.len()], Vec::<Group>::new());
        for (block, &favourite) in self.favourites.iter().enumerate() {
            let move_to = |entry: usize| {
                let [new, old] = [entry, favourite].map(|at| lp.program().terms(domain.column(at)));
                new.iter().for_each(|&(row, coefficient)| change[row as usize] += coefficient);
                old.iter().for_each(|&(row, coefficient)| change[row as usize] -= coefficient);
                let (mut effect, mut size) = (Effect::MIN, 0.0);
                for row in new.iter().chain(old).map(|term| term.0 as usize) {
                    let coefficient = std::mem::take(&mut change[row]);
                    if let Some(lane) = self.lanes[row] {
                        effect = effect.wrapping_add(lane.effect(coefficient as f64));
                        size += (coefficient as f64 * lp.row_scales()[row]).powi(2);
                    }
                }
                let loss = (lp.in_units(safe_bound.reduced_cost(domain, entry)) / self.room) as f32;
                // The relaxation has made a part of this move already.
                let effort = (size * (lp_values[favourite] - lp_values[entry])) as f32;
                Move { loss, effort, effect, id: entry as u32 }
            };
            groups.push(domain.allowed(block).filter(|&at| at != favourite).map(move_to).collect());
        }
        let sizes = groups.iter().flatten().map(|step| step.effort);
        let factor = thrift as f32 * sizes.clone().count() as f32 / sizes.sum::<f32>().max(1e-20);
        for group in &mut groups {
            group.iter_mut().for_each(|step| step.effort = step.loss + factor * step.effort);
            group.sort_by(|a, b| a.effort.total_cmp(&b.effort));
        }
        self.groups.append(&mut groups);
    }
}
