//! Branching on twin blocks by their count: orbital branching (Ostrowski, Linderoth, Rossi and
//! Smriglio, 2011) for the one symmetry that needs no search, that of blocks with equal columns.
//!
//! Twins with the same columns left can be swapped. So where a rule splits one of them, all that
//! matters is how many choose from the first set: more than some count, or no more.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::{SolvedNode, child};
use crate::mip::lp::{Domain, Lp, Simplex};
use crate::mip::{ENTRY_WORK, INTEGRALITY_TOLERANCE, Program};
use crate::search::{Open, Statistics, Tally};

pub(super) const NAME: &str = "twin_branching";

/// For each block that has twins, the first of them. It is empty if none has.
#[derive(Default)]
pub(in crate::mip) struct Twins(Vec<Option<u32>>);

impl Twins {
    pub fn of(program: &Program, statistics: &Statistics) -> Self {
        let (mut firsts, mut twins) = (HashMap::with_hasher(FixedState::default()), Vec::new());
        for (block, columns) in program.blocks().enumerate().filter(|_| statistics.is_enabled(NAME))
        {
            let content: Vec<_> =
                columns.map(|at| (program.values()[at], program.terms(at))).collect();
            let first = *firsts.entry(content).or_insert(block);
            if first != block {
                twins.resize(program.blocks().len(), None);
                (twins[first], twins[block]) = (Some(first as u32), Some(first as u32));
            }
        }
        Self(twins)
    }

    fn first(&self, domain: &Domain, block: usize) -> Option<u32> {
        self.0.get(domain.id(block)).copied().flatten()
    }
}

impl<S: Simplex> SolvedNode<'_, S> {
    /// As [`split_block`](Self::split_block), if `block` has twins with the same columns left.
    pub(super) fn branch_on_twins(
        &mut self,
        block: usize,
        first: &[usize],
    ) -> Option<Vec<Open<S>>> {
        let (lp, twins, domain) = (self.lp, self.twins?, self.simplex.domain());
        let kind = twins.first(domain, block)?;
        let is_twin = |&other: &usize| {
            twins.first(domain, other) == Some(kind)
                && places(lp, domain, other).eq(places(lp, domain, block))
        };
        let is_first: Vec<_> =
            domain.allowed(block).map(|entry| first.binary_search(&entry).is_ok()).collect();
        let set = |twin: usize, wanted: bool| -> Vec<usize> {
            let entries = domain.allowed(twin).zip(&is_first);
            entries.filter(|(_, is_first)| **is_first == wanted).map(|(entry, _)| entry).collect()
        };
        let mut orbit: Vec<_> = domain
            .blocks()
            .filter(is_twin)
            .map(|twin| [set(twin, true), set(twin, false)])
            .collect();
        self.statistics.add(
            NAME,
            Tally::of_call((ENTRY_WORK * domain.blocks().len()) as u64, orbit.len() > 1),
        );
        if orbit.len() == 1 {
            return None;
        }
        let lp_values = self.simplex.lp_values();
        let taken =
            |[first, _]: &[Vec<usize>; 2]| first.iter().map(|&entry| lp_values[entry]).sum::<f64>();
        orbit.sort_by(|a, b| taken(b).total_cmp(&taken(a)));
        let total: f64 = orbit.iter().map(taken).sum();
        let count = ((total - INTEGRALITY_TOLERANCE) as usize).min(orbit.len() - 1);
        let (mut no_more, mut more) = (self.simplex.clone(), std::mem::take(self.simplex));
        let (to_first, to_rest) = (&orbit[..=count], &orbit[count..]);
        to_first
            .iter()
            .flat_map(|[_, rest]| rest)
            .for_each(|&entry| more.domain_mut().fix_to_zero(entry));
        to_rest
            .iter()
            .flat_map(|[first, _]| first)
            .for_each(|&entry| no_more.domain_mut().fix_to_zero(entry));
        Some(vec![child(no_more), child(more)])
    }
}

/// The positions within its block of the columns that an open block has left.
fn places(lp: &Lp, domain: &Domain, block: usize) -> impl Iterator<Item = usize> {
    let start = lp.program().block(domain.id(block)).start;
    domain.allowed(block).map(move |entry| domain.column(entry) - start)
}
