//! The bound of any duals for the blocks: their sum, and the best packing of each row.
//!
//! It is worked out in integers, from costs that are rounded up and weights that are rounded down.

use super::knapsack::{Item, Table, pack, weigh};
use crate::mip::lp::{Domain, Lp};
use crate::mip::row_activities;
use crate::search::Value;

/// A larger capacity is counted in coarser units, which weakens the bound and keeps tables short.
const MOST_CAPACITY: Value = 2048;
/// And so is one whose table would have more cells than this.
const MOST_CELLS: usize = 1 << 22;

/// The knapsacks of one domain. The last is that of the entries which use no row.
#[derive(Debug, Default)]
pub(super) struct Knapsacks {
    /// Each one's capacity, and its entries with their costs as the profits.
    sacks: Vec<(usize, Vec<Item>)>,
    /// The open block of each entry.
    blocks: Vec<u32>,
    items: Vec<Item>,
    tables: [Table; 2],
    /// Whether each entry was in the last packing.
    pub is_taken: Vec<bool>,
    /// What each entry's knapsack loses without it, and with it.
    losses: Vec<[i32; 2]>,
    /// Of one evaluation.
    pub work: usize,
}

impl Knapsacks {
    /// Fixes to zero the entries that do not fit, or returns `false` if a row is missed already.
    pub fn load(&mut self, lp: &Lp, costs: &[i32], domain: &mut Domain) -> bool {
        let (program, rows) = (lp.program(), lp.row_bounds().len());
        let used = row_activities(rows, domain.chosen().flat_map(|at| program.terms(at)).copied());
        let rooms: Vec<_> = program
            .row_bounds()
            .iter()
            .zip(used)
            .map(|(row_bounds, used)| row_bounds[1] - used)
            .collect();
        if rooms.iter().any(|&room| room < 0) {
            return false;
        }
        let most = MOST_CAPACITY.min((MOST_CELLS / (domain.blocks().len() + 1) + 1) as Value);
        let unit = |room: Value| if room < most { 1 } else { room / most + 1 };
        let in_units = |coefficient: Value, room: Value| {
            if room < most { coefficient } else { coefficient / unit(room) }
        };
        self.sacks.resize_with(rows + 1, Default::default);
        for (sack, &room) in self.sacks.iter_mut().zip(rooms.iter().chain([&0])) {
            sack.0 = in_units(room, room) as usize;
            sack.1.clear();
        }
        self.blocks.clear();
        for entry in 0..domain.size() {
            let column = domain.column(entry);
            self.blocks.push(domain.block_of(entry) as u32);
            let (row, coefficient) =
                program.terms(column).first().map_or((rows, 0), |term| (term.0 as usize, term.1));
            let room = rooms.get(row).copied().unwrap_or(0);
            if coefficient > room {
                domain.fix_to_zero(entry);
            } else if !domain.is_fixed_to_zero(entry) {
                let weight = in_units(coefficient, room) as u32;
                self.sacks[row].1.push(Item { entry: entry as u32, weight, profit: costs[column] });
            }
        }
        self.items.resize(domain.size() + 1, Item::default());
        self.is_taken.resize(domain.size(), false);
        self.losses.resize(domain.size(), [0; 2]);
        self.work = self
            .sacks
            .iter()
            .map(|(capacity, items)| items.len() * (1 + capacity / 256))
            .sum::<usize>()
            + 1;
        true
    }

    /// Lists a knapsack's items that gain at `duals`, and returns how many there are.
    fn gainful(&mut self, sack: usize, duals: &[i32]) -> usize {
        let mut count = 0;
        for item in &self.sacks[sack].1 {
            let profit = item.profit - duals[self.blocks[item.entry as usize] as usize];
            self.items[count] = Item { profit, ..*item };
            count += usize::from(profit > 0);
        }
        count
    }

    /// What the costs of the open blocks cannot exceed.
    pub fn total(&mut self, duals: &[i32]) -> i64 {
        self.is_taken.fill(false);
        let mut total = duals.iter().map(|&dual| i64::from(dual)).sum();
        for sack in 0..self.sacks.len() {
            let (count, capacity) = (self.gainful(sack, duals), self.sacks[sack].0);
            total += i64::from(pack(
                &self.items[..count],
                capacity,
                &mut self.tables[0],
                &mut self.is_taken,
            ));
        }
        total
    }

    /// Sets `penalties` to what the total of `duals` loses at least if an entry is chosen.
    pub fn penalties(&mut self, lp: &Lp, domain: &Domain, duals: &[i32], penalties: &mut Vec<i64>) {
        for sack in 0..self.sacks.len() {
            let gainful = self.gainful(sack, duals);
            let mut count = gainful;
            for item in &self.sacks[sack].1 {
                let profit = item.profit - duals[self.blocks[item.entry as usize] as usize];
                self.items[count] = Item { profit, ..*item };
                count += usize::from(profit <= 0);
            }
            weigh(
                &self.items[..count],
                gainful,
                self.sacks[sack].0,
                &mut self.tables,
                &mut self.losses,
            );
        }
        penalties.clear();
        penalties.resize(domain.size(), i64::MAX);
        let row =
            |entry: usize| lp.program().terms(domain.column(entry)).first().map(|term| term.0);
        let mut missed = Vec::new();
        for block in domain.blocks() {
            // Losses add up only over different knapsacks.
            missed.clear();
            for entry in domain.allowed(block).filter(|&entry| self.losses[entry][0] > 0) {
                if missed.iter().all(|&(other, _)| other != row(entry)) {
                    missed.push((row(entry), i64::from(self.losses[entry][0])));
                }
            }
            for entry in domain.allowed(block) {
                let others = missed.iter().filter(|(other, _)| *other != row(entry));
                penalties[entry] =
                    i64::from(self.losses[entry][1]) + others.map(|other| other.1).sum::<i64>();
            }
        }
    }
}
