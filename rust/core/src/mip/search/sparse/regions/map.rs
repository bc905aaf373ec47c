//! Makes a program of a region, and a plan of its answer.

use crate::graph::Adjacency;
use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::mip::search::sparse::tree::Node;
use crate::mip::{NO_ITEM, NO_ROW_BOUNDS, Program, row_activities};
use crate::search::{Controller, Options, Value};
use crate::watch::{Stoppable, Watch};

/// A row is long if more than one in this many blocks use it.
const LONG: usize = 4;
/// With more priced long rows than this, no moves fill them all, and none counts as a budget.
const MOST_BUDGETS: usize = 16;
/// A priced cost is rounded to this share of a typical one.
const PRICED_UNIT: f64 = 1.0 / (1 << 16) as f64;

/// A plan's entry in each open block, unless that has been ruled out.
pub(super) type Picks = Vec<Option<usize>>;

/// What the regions of one root share.
pub(super) struct Map<'a> {
    pub lp: &'a Lp<'a>,
    pub domain: &'a Domain,
    pub safe_bound: SafeBound,
    /// The open blocks that use each row.
    pub users: Adjacency,
    /// The long rows that have a price, and those prices among zeros.
    pub budgets: Vec<usize>,
    pub duals: Vec<f64>,
}

pub(super) struct Region<'a> {
    domain: &'a Domain,
    /// Its items are entries.
    program: Program,
    /// The plan, with an empty column in each free block that has one.
    picks: Picks,
    /// The value of the other blocks, and what the plan is worth here if it is complete.
    base: Value,
    worth: Option<Value>,
}

impl<'a> Map<'a> {
    pub fn new(lp: &'a Lp, root: &'a Node, watch: &mut Watch) -> Stoppable<Self> {
        let (domain, mut safe_bound) = (&root.subproblem.domain, SafeBound::default());
        safe_bound.update(lp, domain, root.subproblem.duals());
        let (mut uses, mut last) = (Vec::new(), vec![u32::MAX; lp.row_bounds().len()]);
        for entry in (0..domain.size()).filter(|&entry| !domain.is_fixed_to_zero(entry)) {
            let block = domain.block_of(entry) as u32;
            lp.visit(domain.column(entry), |row, _| {
                let is_new = std::mem::replace(&mut last[row as usize], block) != block;
                uses.extend(is_new.then_some((row, block)));
            });
        }
        let users = Adjacency::group(last.len(), &uses, |pair| pair, watch)?;
        let mut map = Self {
            lp,
            domain,
            safe_bound,
            users,
            budgets: Vec::new(),
            duals: vec![0.0; last.len()],
        };
        let duals = root.subproblem.duals();
        let budgets: Vec<_> =
            (0..last.len()).filter(|&row| duals[row] != 0.0 && map.is_long(row as u32)).collect();
        if budgets.len() <= MOST_BUDGETS {
            budgets.iter().for_each(|&row| map.duals[row] = duals[row]);
            map.budgets = budgets;
        }
        Ok(map)
    }

    pub fn is_long(&self, row: u32) -> bool {
        LONG * self.users.of(row).len() > self.domain.blocks().len()
    }

    /// An entry's cost, less the price of its share of the budgets.
    pub fn priced_cost(&self, entry: usize) -> f64 {
        let column = self.domain.column(entry);
        let mut cost = self.lp.cost(column);
        self.lp.visit(column, |row, coefficient| cost -= self.duals[row as usize] * coefficient);
        cost
    }

    fn item(&self, entry: usize) -> u32 {
        self.lp.program().items()[self.domain.column(entry)]
    }

    /// The plan that has these items, which are in rising order.
    pub fn picks(&self, columns_with: &[u32]) -> Picks {
        let (program, domain) = (self.lp.program(), self.domain);
        let mut is_chosen = vec![false; columns_with.last().map_or(0, |&last| last as usize + 1)];
        columns_with.iter().for_each(|&item| is_chosen[item as usize] = true);
        let pick = |block: usize| {
            let column = program.choice(domain.id(block), &is_chosen)?;
            domain.allowed(block).find(|&entry| domain.column(entry) == column)
        };
        domain.blocks().map(pick).collect()
    }

    /// The inverse of [`picks`](Self::picks).
    pub fn items(&self, picks: &Picks) -> Vec<u32> {
        let items = picks.iter().flatten().map(|&entry| self.item(entry));
        let mut items: Vec<_> = items.filter(|&item| item != NO_ITEM).collect();
        items.sort_unstable();
        items
    }

    /// The columns of the decided blocks, and of the picks.
    pub fn columns(&self, picks: &Picks) -> impl Iterator<Item = usize> + Clone {
        self.domain.chosen().chain(picks.iter().flatten().map(|&entry| self.domain.column(entry)))
    }

    /// What is left of each row's sides.
    pub fn rooms(&self, picks: &Picks) -> Vec<[Value; 2]> {
        let program = self.lp.program();
        let terms = self.columns(picks).flat_map(|column| program.terms(column)).copied();
        let rest = |(row_bounds, total): (&[Value; 2], Value)| {
            [0, 1].map(|end| {
                if row_bounds[end] == NO_ROW_BOUNDS[end] {
                    row_bounds[end]
                } else {
                    row_bounds[end] - total
                }
            })
        };
        program
            .row_bounds()
            .iter()
            .zip(row_activities(program.row_bounds().len(), terms))
            .map(rest)
            .collect()
    }

    pub fn offer(&self, picks: &Picks, controller: &Controller) {
        if picks.iter().all(Option::is_some) {
            self.lp.program().offer(self.columns(picks), &mut controller.reporter());
        }
    }

    /// The plans that have only `picks`, `free` entries, and any entry of a block without a pick.
    pub fn region(&self, picks: &Picks, free: &[usize], is_priced: bool) -> Region<'a> {
        let (whole, domain) = (self.lp.program(), self.domain);
        let own = free.iter().filter_map(|&entry| picks[domain.block_of(entry)]);
        let unpicked = domain.blocks().filter(|&block| picks[block].is_none());
        let mut entries: Vec<_> =
            own.chain(unpicked.flat_map(|block| domain.allowed(block))).collect();
        entries.extend(free);
        entries.sort_unstable();
        entries.dedup();
        let mut kept = picks.clone();
        entries.iter().for_each(|&entry| kept[domain.block_of(entry)] = None);
        let mut row_bounds = self.rooms(&kept);
        self.budgets.iter().filter(|_| is_priced).for_each(|&row| row_bounds[row] = NO_ROW_BOUNDS);
        // Cuts would make a small region tall.
        row_bounds[whole.own_rows()..].fill(NO_ROW_BOUNDS);
        let base = self.columns(&kept).map(|column| whole.values()[column]).sum();
        let value = |entry: usize| match is_priced {
            true => (self.priced_cost(entry) / PRICED_UNIT) as i64 as Value,
            false => whole.values()[domain.column(entry)],
        };
        let (mut program, mut worth) = (Program::new(row_bounds), Some(0));
        for entries in entries.chunk_by(|&a, &b| domain.block_of(a) == domain.block_of(b)) {
            let block = domain.block_of(entries[0]);
            for &entry in entries {
                let is_empty = self.item(entry) == NO_ITEM;
                let terms = whole.terms(domain.column(entry)).iter().copied();
                program.push(if is_empty { NO_ITEM } else { entry as u32 }, value(entry), terms);
                kept[block] = kept[block].or(is_empty.then_some(entry));
            }
            program.end_block();
            worth = worth.zip(picks[block]).map(|(worth, pick)| worth + value(pick));
        }
        Region { domain, program, picks: kept, base, worth }
    }
}

impl Region<'_> {
    /// The best plan that `search` finds with this much `work`, and whether that was enough. It is worth
    /// more than `cutoff`, or without one more than the plan that the region was made of.
    pub fn solve(
        mut self,
        search: fn(&Program, &Controller, &mut Watch) -> Stoppable<()>,
        cutoff: Option<Value>,
        work: u64,
        watch: &mut Watch,
    ) -> Stoppable<(Option<Picks>, bool)> {
        let cutoff = cutoff.map(|cutoff| cutoff - self.base).or(self.worth);
        let options = Options { seed: watch.spent(), ..Options::default() };
        let own = Controller::new(options).above(cutoff.unwrap_or(Value::MIN));
        let is_complete = watch.within(work, |watch| search(&self.program, &own, watch))?.is_some();
        let Some(found) = own.incumbent() else { return Ok((None, is_complete)) };
        for entry in found.items.iter().map(|&entry| entry as usize) {
            self.picks[self.domain.block_of(entry)] = Some(entry);
        }
        Ok((Some(self.picks), is_complete))
    }
}
