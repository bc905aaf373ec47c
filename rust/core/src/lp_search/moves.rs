//! A better plan as a subset sum.
//!
//! A plan falls short of the bound by the distances of its columns, and by the price of what it
//! leaves of each row. A good one is therefore the relaxation's favourites after a few cheap moves
//! which, with a little slack, fill the priced rows exactly. Rows with fine steps are counted in
//! coarser cells, so a sum that hits the target is only a candidate.

use fastrand::Rng;

use super::sums::{Group, Move};
use crate::lp::{Appraisal, Domain, Lp, Simplex};
use crate::program::common_divisor;
use crate::search::Value;

/// The id of a move that adds slack. That of any other is its entry.
pub(super) const SLACK: u32 = u32::MAX - 1;
/// About this share of the room is spent on coarse cells, which make hits more likely.
const COARSENESS: f64 = 0.3;
/// A cell narrower than this many steps gains less than its rounding costs.
const NARROWEST: f64 = 1.5;

/// How much of a row counts as one, and the hash of that much.
#[derive(Clone, Copy)]
struct Cell {
    width: f64,
    hash: u64,
}

impl Cell {
    fn hash_of(self, amount: Value) -> u64 {
        self.hash.wrapping_mul((amount as f64 / self.width).round() as i64 as u64)
    }
}

/// Losses are shares of the room, which is what a plan may fall short by and still be of use.
pub(super) struct Moves<'a> {
    lp: &'a Lp<'a>,
    pub domain: &'a Domain,
    pub favourites: Vec<usize>,
    pub groups: Vec<Group>,
    pub target: u64,
    pub room: f64,
    /// The share of it that the cells leave.
    pub usable: f64,
    /// For each row that has a price.
    cells: Vec<Option<Cell>>,
}

impl<'a> Moves<'a> {
    /// Small moves are more likely to hit the target. So a move's effort is its loss, and `thrift`
    /// more if it is of average size.
    pub fn new(
        lp: &'a Lp,
        root: &'a Simplex,
        cutoff: Value,
        thrift: f64,
        random: &mut Rng,
    ) -> Self {
        let (domain, mut appraisal, mut shares) = (&root.domain, Appraisal::default(), Vec::new());
        appraisal.update(lp, domain, root.prices());
        root.shares(&mut shares);
        let mut moves = Self {
            lp,
            domain,
            favourites: domain.blocks().map(|block| domain.favourite(block, &shares)).collect(),
            groups: Vec::new(),
            target: 0,
            room: lp.in_units(appraisal.total() - lp.needed(domain, cutoff)).max(1.0),
            usable: 1.0,
            cells: Vec::new(),
        };
        moves.add_rows(&lp.unscaled(root.prices()), random);
        moves.add_blocks(&appraisal, &shares, thrift);
        moves.groups.retain(|group| !group.is_empty());
        moves
    }

    fn add_rows(&mut self, prices: &[f64], random: &mut Rng) {
        let (program, domain) = (self.lp.program(), self.domain);
        let (mut totals, mut steps) = (vec![0; prices.len()], vec![0; prices.len()]);
        for &(row, amount) in
            domain.plan(|block| self.favourites[block]).flat_map(|at| program.terms(at))
        {
            totals[row as usize] += amount;
        }
        for &(row, amount) in (0..program.values().len()).flat_map(|at| program.terms(at)) {
            steps[row as usize] = common_divisor(steps[row as usize], amount);
        }
        let priced = prices.iter().filter(|&&price| price != 0.0).count() as f64;
        let cell_loss = COARSENESS * (0.5 + random.f64()) / priced;
        self.cells = vec![None; prices.len()];
        for (row, &price) in prices.iter().enumerate().filter(|&(_, &price)| price != 0.0) {
            let (sides, step) = (program.sides()[row], steps[row].max(1) as f64);
            let width = cell_loss * self.room / price.abs();
            let is_coarse = width >= NARROWEST * step && sides[0] != sides[1];
            let cell = Cell { width: if is_coarse { width } else { step }, hash: random.u64(..) };
            let slack = if price > 0.0 { cell.hash } else { cell.hash.wrapping_neg() };
            let missing = sides[usize::from(price > 0.0)] - totals[row];
            self.target = self.target.wrapping_add(cell.hash_of(missing));
            if is_coarse {
                // Rounding errs by about a cell, so the row aims one short of its side.
                (self.target, self.usable) =
                    (self.target.wrapping_sub(slack), self.usable - cell_loss);
            }
            let loss = price.abs() * cell.width / self.room;
            let most = loss.recip().min((sides[1] - sides[0]) as f64 / cell.width) as u64;
            let slacken = |count: u64| {
                let loss = (count as f64 * loss) as f32;
                Move { loss, effort: loss, hash: slack.wrapping_mul(count), id: SLACK }
            };
            self.groups.push((1..=most).map(slacken).collect());
            self.cells[row] = Some(cell);
        }
    }

    fn add_blocks(&mut self, appraisal: &Appraisal, shares: &[f64], thrift: f64) {
        let (lp, domain) = (self.lp, self.domain);
        let (mut change, mut groups) = (vec![0; self.cells.len()], Vec::<Group>::new());
        for (block, &favourite) in self.favourites.iter().enumerate() {
            let move_to = |entry: usize| {
                let [new, old] = [entry, favourite].map(|at| lp.program().terms(domain.column(at)));
                new.iter().for_each(|&(row, amount)| change[row as usize] += amount);
                old.iter().for_each(|&(row, amount)| change[row as usize] -= amount);
                let (mut hash, mut size) = (0_u64, 0.0);
                for row in new.iter().chain(old).map(|term| term.0 as usize) {
                    let amount = std::mem::take(&mut change[row]);
                    if let Some(cell) = self.cells[row] {
                        hash = hash.wrapping_add(cell.hash_of(amount));
                        size += (amount as f64 * lp.row_scales()[row]).powi(2);
                    }
                }
                let loss = (lp.in_units(appraisal.distance(domain, entry)) / self.room) as f32;
                // The relaxation has made a part of this move already.
                let effort = (size * (shares[favourite] - shares[entry])) as f32;
                Move { loss, effort, hash, id: entry as u32 }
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
