//! Propagation of set partitioning, packing and covering rows: those that want exactly one of their
//! columns, one at most, or one at least. Each open block is such a row too. All of it is counting, and so
//! exact.
//!
//! Beyond unit propagation, it rules out each column that conflicts with all members of a row that needs
//! one (as in Borndörfer, 1998). That covers row dominance, and cuts the nodes of airline problems to a third.

use crate::graph::Adjacency;
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Domain, Lp};
use crate::mip::{NO_ROW_BOUNDS, Program};
use crate::watch::{Stoppable, Watch};

/// What a row asks of its members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::mip) struct Demand {
    pub at_least_one: bool,
    pub at_most_one: bool,
}

impl Demand {
    const EXACTLY_ONE: Self = Self { at_least_one: true, at_most_one: true };

    /// That of each row, which is none unless all its terms are coefficients of 1 in blocks.
    pub fn of_rows(program: &Program) -> Vec<Self> {
        let demand = |&[lower, upper]: &[_; 2]| Self {
            at_least_one: lower != NO_ROW_BOUNDS[0] && lower >= 1,
            at_most_one: upper == 1,
        };
        let mut demands: Vec<_> = program.row_bounds().iter().map(demand).collect();
        let integers = program.integer_columns();
        let others =
            (0..integers.start).flat_map(|at| program.terms(at)).filter(|term| term.1 != 1);
        for term in others.chain(integers.flat_map(|column| program.terms(column))) {
            demands[term.0 as usize] = Self::default();
        }
        demands
    }
}

/// Those of a domain. The program's rows keep their numbers, and the blocks follow them.
#[derive(Debug)]
pub(in crate::mip) struct SetRows {
    pub demands: Vec<Demand>,
    first_block: usize,
    /// Where each entry's rows start. The last of them is its block.
    starts: Vec<u32>,
    rows: Vec<u32>,
    members: Adjacency,
    /// The members of each row that are not fixed to zero.
    pub left: Vec<u32>,
    pub is_fixed_to_zero: Vec<bool>,
    is_chosen: Vec<bool>,
    /// The entries that were fixed to zero here, in order, and those that were chosen.
    pub fixings: Vec<u32>,
    chosen: Vec<u32>,
    /// Rows that need a member and have one left at most.
    pending: Vec<u32>,
}

impl SetRows {
    /// Call [`propagate`](Self::propagate) next.
    pub fn new(lp: &Lp, demands: &[Demand], domain: &Domain, watch: &mut Watch) -> Stoppable<Self> {
        let (first_block, mut demands) = (demands.len(), demands.to_vec());
        let is_held = |row: usize| domain.activities()[row] > 0.0;
        (0..first_block)
            .filter(|&row| is_held(row))
            .for_each(|row| demands[row] = Demand::default());
        demands.resize(first_block + domain.blocks().len(), Demand::EXACTLY_ONE);
        let (mut starts, mut rows, mut holdings) = (vec![0], Vec::new(), Vec::new());
        for entry in 0..domain.size() {
            if !domain.is_fixed_to_zero(entry) {
                lp.visit(domain.column(entry), |row, _| {
                    if demands[row as usize] != Demand::default() {
                        holdings.push((row, entry as u32));
                    }
                });
                holdings.push(((first_block + domain.block_of(entry)) as u32, entry as u32));
            }
            starts.push(holdings.len() as u32);
        }
        watch.tick(ENTRY_WORK * (domain.size() + holdings.len() / 2))?;
        rows.extend(holdings.iter().map(|holding| holding.0));
        let members = Adjacency::group(demands.len(), &holdings, |holding| holding, watch)?;
        let left: Vec<_> = members.starts().windows(2).map(|ends| ends[1] - ends[0]).collect();
        let is_pending = |&row: &u32| demands[row as usize].at_least_one && left[row as usize] <= 1;
        Ok(Self {
            pending: (0..demands.len() as u32).filter(is_pending).collect(),
            is_fixed_to_zero: (0..domain.size())
                .map(|entry| domain.is_fixed_to_zero(entry))
                .collect(),
            is_chosen: vec![false; domain.size()],
            fixings: Vec::new(),
            chosen: Vec::new(),
            demands,
            first_block,
            starts,
            rows,
            members,
            left,
        })
    }

    /// The rows that are the program's.
    pub fn of_program(&self) -> std::ops::Range<u32> {
        0..self.first_block as u32
    }

    pub fn rows_of(&self, entry: u32) -> &[u32] {
        &self.rows[self.starts[entry as usize] as usize..self.starts[entry as usize + 1] as usize]
    }

    /// The rows in which an entry rules out the other members.
    pub fn cliques_of(&self, entry: u32) -> impl Iterator<Item = u32> + Clone {
        self.rows_of(entry).iter().copied().filter(|&row| self.demands[row as usize].at_most_one)
    }

    /// Sets the flags of those rows.
    pub fn mark_cliques(&self, entry: u32, flags: &mut [bool], flag: bool) {
        self.cliques_of(entry).for_each(|row| flags[row as usize] = flag);
    }

    /// Whether an entry is in a row whose flag is set.
    pub fn has_any(&self, entry: u32, flags: &[bool]) -> bool {
        self.rows_of(entry).iter().any(|&row| flags[row as usize])
    }

    /// The members of a row that are not fixed to zero.
    pub fn members(&self, row: u32) -> impl Iterator<Item = u32> + Clone {
        self.members.of(row).iter().copied().filter(|&entry| !self.is_fixed_to_zero[entry as usize])
    }

    pub fn fix_to_zero(&mut self, entry: u32) {
        if std::mem::replace(&mut self.is_fixed_to_zero[entry as usize], true) {
            return;
        }
        self.fixings.push(entry);
        for at in self.starts[entry as usize]..self.starts[entry as usize + 1] {
            let row = self.rows[at as usize] as usize;
            self.left[row] -= 1;
            if self.left[row] <= 1 && self.demands[row].at_least_one {
                self.pending.push(row as u32);
            }
        }
    }

    /// Fixes to zero the members of `row` for which `is_out` holds.
    fn fix_in(&mut self, row: u32, is_out: impl Fn(&Self, u32) -> bool) {
        for at in 0..self.members.of(row).len() {
            let entry = self.members.of(row)[at];
            if is_out(self, entry) {
                self.fix_to_zero(entry);
            }
        }
    }

    /// Fixes to zero all that `entry` rules out.
    pub fn choose(&mut self, entry: u32) {
        if std::mem::replace(&mut self.is_chosen[entry as usize], true) {
            return;
        }
        self.chosen.push(entry);
        for at in self.starts[entry as usize]..self.starts[entry as usize + 1] {
            let row = self.rows[at as usize];
            if self.demands[row as usize].at_most_one && self.left[row as usize] > 1 {
                self.fix_in(row, |_, other| other != entry);
            }
        }
    }

    /// Chooses the last member of each row that needs one. Returns `false` if a row has none.
    pub fn propagate(&mut self) -> bool {
        while let Some(row) = self.pending.pop() {
            let Some(entry) = self.members(row).next() else { return false };
            self.choose(entry);
        }
        true
    }

    /// The same, and it also rules out what conflicts with a whole row.
    pub fn propagate_fully(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        Ok(self.propagate() && self.fix_blockers(watch)?)
    }

    /// Makes the fixings so far those of `domain`, for good.
    pub fn commit(&mut self, domain: &mut Domain) {
        self.fixings.drain(..).for_each(|entry| domain.fix_to_zero(entry as usize));
        self.chosen.clear();
    }

    /// Takes back all since the last commit.
    pub fn undo(&mut self) {
        while let Some(entry) = self.fixings.pop() {
            self.is_fixed_to_zero[entry as usize] = false;
            for at in self.starts[entry as usize]..self.starts[entry as usize + 1] {
                self.left[self.rows[at as usize] as usize] += 1;
            }
        }
        self.chosen.drain(..).for_each(|entry| self.is_chosen[entry as usize] = false);
        self.pending.clear();
    }

    /// Fixes to zero each entry that rules out all members of a row which needs one. Where a row's members all
    /// lie in another, that leaves the two rows equal. Returns `false` if there is no solution.
    fn fix_blockers(&mut self, watch: &mut Watch) -> Stoppable<bool> {
        let (mut is_hit, mut suspects) = (vec![false; self.demands.len()], Vec::new());
        let mut met = vec![u32::MAX; self.is_fixed_to_zero.len()];
        let has_cliques = self.of_program().any(|row| self.demands[row as usize].at_most_one);
        for row in self.of_program().filter(|_| has_cliques) {
            if !self.demands[row as usize].at_least_one {
                continue;
            }
            let others = |entry: u32| {
                let others = self.cliques_of(entry).filter(|&other| other != row);
                others.map(|other| self.left[other as usize] as usize).sum::<usize>()
            };
            let mut members: Vec<_> =
                self.members(row).map(|entry| (others(entry), entry)).collect();
            members.sort_unstable();
            members.iter().for_each(|&(_, entry)| met[entry as usize] = row);
            let Some(&(work, first)) = members.first() else { return Ok(false) };
            suspects.clear();
            for other in self.cliques_of(first).filter(|&other| other != row) {
                let is_new = |&entry: &u32| std::mem::replace(&mut met[entry as usize], row) != row;
                suspects.extend(self.members(other).filter(is_new));
            }
            watch.tick(ENTRY_WORK * (work + members.len()))?;
            for &(_, member) in &members[1..] {
                if suspects.is_empty() {
                    break;
                }
                watch.tick(ENTRY_WORK * suspects.len())?;
                self.mark_cliques(member, &mut is_hit, true);
                suspects.retain(|&entry| self.has_any(entry, &is_hit));
                self.mark_cliques(member, &mut is_hit, false);
            }
            suspects.iter().for_each(|&entry| self.fix_to_zero(entry));
        }
        Ok(self.propagate())
    }
}
