//! Sub-MIPs: makes a small program of a solution's neighbourhood, and a solution of its answer.

mod choice;

use fastrand::Rng;

use crate::graph::Adjacency;
use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::mip::root::Root;
use crate::mip::solve::solve_depth_first;
use crate::mip::{ENTRY_WORK, NO_ITEM, NO_ROW_BOUNDS, Program, less, row_activities};
use crate::search::{Controller, LEAST_SUCCESS, NeighbourhoodSize, Value};
use crate::watch::{Stoppable, Watch};

/// Thirty columns at first, in a few milliseconds.
pub(super) const FIRST_SIZE: NeighbourhoodSize = NeighbourhoodSize::new(30.0, 4.0, 3.2e6, 240.0);
/// Setting a sub-MIP up is the work of so many entries, and of so many passes over those of the root.
const SETUP_ENTRIES: usize = 2000;
const SETUP_PASSES: usize = 4;
/// A row is long if more than one in this many blocks use it.
const LONG: usize = 4;
/// With more long rows that have a dual, no moves fill them all, and none counts as a linking row.
const MOST_LINKING_ROWS: usize = 16;
/// A Lagrangian cost is rounded to this share of a typical one.
const LAGRANGIAN_UNIT: f64 = 1.0 / (1 << 16) as f64;

/// Equations seldom leave a small neighbourhood any other solution, and cheap nodes leave little to gain
/// from a smaller program.
pub(super) fn promise<S: Simplex>(root: &Root<S>) -> f64 {
    if S::HAS_CHEAP_NODES || root.lp.has_equations() { LEAST_SUCCESS } else { 1.0 }
}

/// A solution's entry in each open block, unless that has been ruled out.
pub(super) type Picks = Vec<Option<usize>>;

/// What a sub-MIP looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Objective {
    /// A solution of the program that is worth more than this.
    Above(Value),
    /// Better picks, with the linking rows dualised.
    Lagrangian,
}

/// What the neighbourhoods of one root share.
pub(super) struct Neighbourhoods<'a> {
    lp: &'a Lp<'a>,
    domain: &'a Domain,
    safe_bound: SafeBound,
    /// The open blocks that use each row.
    users: Adjacency,
    /// The long rows that have a dual, and those duals among zeros.
    pub linking_rows: Vec<usize>,
    pub duals: Vec<f64>,
}

pub(super) struct SubMip<'a> {
    domain: &'a Domain,
    /// Its items are entries.
    program: Program,
    /// The solution, with an empty column in each free block that has one.
    picks: Picks,
    /// What a solution of `program` must exceed.
    cutoff: Value,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(lp: &'a Lp, root: &'a impl Simplex, watch: &mut Watch) -> Stoppable<Self> {
        let (domain, safe_bound) = (root.domain(), SafeBound::of(lp, root));
        let (mut uses, mut last) = (Vec::new(), vec![u32::MAX; lp.row_bounds().len()]);
        for entry in (0..domain.size()).filter(|&entry| !domain.is_fixed_to_zero(entry)) {
            let block = domain.block_of(entry) as u32;
            lp.visit(domain.column(entry), |row, _| {
                let is_new = std::mem::replace(&mut last[row as usize], block) != block;
                uses.extend(is_new.then_some((row, block)));
            });
        }
        let users = Adjacency::group(last.len(), &uses, |pair| pair, watch)?;
        let mut around = Self {
            lp,
            domain,
            safe_bound,
            users,
            linking_rows: Vec::new(),
            duals: vec![0.0; last.len()],
        };
        let duals = root.duals();
        let linking_rows: Vec<_> = (0..last.len())
            .filter(|&row| duals[row] != 0.0 && around.is_long(row as u32))
            .collect();
        if linking_rows.len() <= MOST_LINKING_ROWS {
            linking_rows.iter().for_each(|&row| around.duals[row] = duals[row]);
            around.linking_rows = linking_rows;
        }
        Ok(around)
    }

    /// Searches one neighbourhood of `picks`, of the size that `control` says, and returns any better ones.
    pub fn improve(
        &self,
        picks: &Picks,
        objective: Objective,
        control: &mut NeighbourhoodSize,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Picks>> {
        controller.visit()?;
        let (start, is_local) = (watch.spent(), objective == Objective::Lagrangian);
        let free = self.neighbours(picks, control.size() as usize, is_local, random);
        let sub_mip = self.sub_mip(picks, &free, objective);
        watch.tick(ENTRY_WORK * (SETUP_ENTRIES + SETUP_PASSES * self.domain.size()))?;
        let better = sub_mip.solve(solve_depth_first, control.most_work(), controller, watch)?;
        control.adapt(watch.spent() - start, self.domain.size());
        Ok(better)
    }

    fn is_long(&self, row: u32) -> bool {
        LONG * self.users.of(row).len() > self.domain.blocks().len()
    }

    /// An entry's cost, less its use of the linking rows times their duals.
    pub fn lagrangian_cost(&self, entry: usize) -> f64 {
        let column = self.domain.column(entry);
        let mut cost = self.lp.cost(column);
        self.lp.visit(column, |row, coefficient| cost -= self.duals[row as usize] * coefficient);
        cost
    }

    fn item(&self, entry: usize) -> u32 {
        self.lp.program().items()[self.domain.column(entry)]
    }

    /// The solution that has these items, which are in rising order.
    pub fn picks(&self, items: &[u32]) -> Picks {
        let (program, domain) = (self.lp.program(), self.domain);
        let mut is_chosen = vec![false; items.last().map_or(0, |&last| last as usize + 1)];
        items.iter().for_each(|&item| is_chosen[item as usize] = true);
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

    /// What is left of each row's bounds.
    pub fn slacks(&self, picks: &Picks) -> Vec<[Value; 2]> {
        let program = self.lp.program();
        let terms = self.columns(picks).flat_map(|column| program.terms(column)).copied();
        let totals = row_activities(program.row_bounds().len(), terms);
        program.row_bounds().iter().zip(totals).map(|(&own, total)| less(own, total)).collect()
    }

    pub fn offer(&self, picks: &Picks, controller: &Controller) {
        if picks.iter().all(Option::is_some) {
            self.lp.program().offer(self.columns(picks), &mut controller.reporter());
        }
    }

    /// The solutions that have only `picks`, `free` entries, and any entry of a block without a pick.
    pub fn sub_mip(&self, picks: &Picks, free: &[usize], objective: Objective) -> SubMip<'a> {
        let is_lagrangian = objective == Objective::Lagrangian;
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
        let mut row_bounds = self.slacks(&kept);
        self.linking_rows
            .iter()
            .filter(|_| is_lagrangian)
            .for_each(|&row| row_bounds[row] = NO_ROW_BOUNDS);
        // With the cuts, a small sub-MIP would have too many rows for the dense simplex.
        row_bounds[whole.own_rows()..].fill(NO_ROW_BOUNDS);
        let base = whole.value_of(self.columns(&kept), &whole.anchors());
        let value = |entry: usize| match is_lagrangian {
            true => (self.lagrangian_cost(entry) / LAGRANGIAN_UNIT) as i64 as Value,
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
        let cutoff = match objective {
            Objective::Above(value) => value - base,
            Objective::Lagrangian => worth.unwrap_or(Value::MIN),
        };
        SubMip { domain, program, picks: kept, cutoff }
    }
}

impl SubMip<'_> {
    /// The best picks that `search` finds with this much `work`, if it finds any above the cutoff.
    pub fn solve(
        mut self,
        search: fn(&Program, &Controller, &mut Watch) -> Stoppable<()>,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Picks>> {
        let own = controller.for_heuristic(watch.spent()).above(self.cutoff);
        watch.within(work, |watch| search(&self.program, &own, watch))?;
        let Some(found) = own.incumbent() else { return Ok(None) };
        for entry in found.items.iter().map(|&entry| entry as usize) {
            self.picks[self.domain.block_of(entry)] = Some(entry);
        }
        Ok(Some(self.picks))
    }
}
