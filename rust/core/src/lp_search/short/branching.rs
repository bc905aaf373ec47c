//! Splits the columns of a block in two, so that the relaxation's answer lies in neither part.

use crate::lp::{DenseSimplex, Domain, Lp, Simplex};
use crate::lp_search::WHOLE;
use crate::program::NO_ITEM;

#[derive(Debug, Default)]
pub(super) struct Branching {
    block: usize,
    /// The entries of the part that is searched first, in rising order.
    first: Vec<usize>,
    likeness: Vec<f64>,
    shares: Vec<f64>,
}

impl Branching {
    /// Picks a block that the relaxation shares out, or returns `false` if there is none. The
    /// part with the greater share goes first, or with `takes_first` the one that takes an item.
    pub fn split_fraction(&mut self, lp: &Lp, simplex: &DenseSimplex, takes_first: bool) -> bool {
        let (mut best, mut found) = (0.0, None);
        for (seat, entry) in simplex.seated() {
            let share = simplex.level(seat);
            if !(WHOLE..1.0 - WHOLE).contains(&share) || simplex.domain.is_banned(entry) {
                continue;
            }
            // How far the cut is from the relaxation's answer, measured among the rows.
            let score = (share * (1.0 - share)).powi(2) / simplex.looseness(seat);
            if score > best {
                (best, found) = (score, Some((seat, entry, share)));
            }
        }
        let Some((seat, entry, share)) = found else { return false };
        let domain = &simplex.domain;
        self.block = domain.block_of(entry);
        let start = simplex.likeness(lp, seat, self.block, &mut self.likeness);
        // Each other column goes with the side that it is more like.
        let is_alike = |other: usize| other == entry || self.likeness[other - start] > share;
        let leads = if takes_first {
            lp.program().items()[domain.column(entry)] != NO_ITEM
        } else {
            share > 0.5
        };
        let goes_first = |&other: &usize| is_alike(other) == leads;
        self.first.clear();
        self.first.extend(domain.allowed(self.block).filter(goes_first));
        !self.first.is_empty() && self.first.len() < domain.allowed(self.block).count()
    }

    /// The share of each entry.
    pub fn shares(&mut self, simplex: &DenseSimplex) -> &[f64] {
        simplex.shares(&mut self.shares);
        &self.shares
    }

    /// Picks `block`, or else any that has a choice left; or returns `false` if none has.
    pub fn split_whole(&mut self, simplex: &DenseSimplex, block: Option<usize>) -> bool {
        let domain = &simplex.domain;
        let Some(block) = block.or_else(|| domain.undecided()) else { return false };
        (self.block, self.first) = (block, vec![domain.favourite(block, self.shares(simplex))]);
        true
    }

    /// The two subproblems, of which the last is the more promising.
    ///
    /// Twin blocks with the same columns left can be swapped. So all that matters is how many of
    /// them choose from the first part: more than some count, or no more.
    pub fn children(
        &mut self,
        lp: &Lp,
        mut simplex: DenseSimplex,
        twins: &[Option<u32>],
    ) -> [DenseSimplex; 2] {
        let mut other = simplex.clone();
        let domain = &mut simplex.domain;
        let twin = |block: usize| twins.get(domain.id(block)).copied().flatten();
        if twin(self.block).is_none() {
            for entry in other
                .domain
                .allowed(self.block)
                .filter(|entry| self.first.binary_search(entry).is_err())
            {
                domain.ban(entry);
            }
            self.first.iter().for_each(|&entry| other.domain.ban(entry));
            return [other, simplex];
        }
        let is_twin = |&block: &usize| {
            twin(block) == twin(self.block)
                && places(lp, domain, block).eq(places(lp, domain, self.block))
        };
        let is_first: Vec<_> = domain
            .allowed(self.block)
            .map(|entry| self.first.binary_search(&entry).is_ok())
            .collect();
        let part = |block: usize, wanted: bool| -> Vec<usize> {
            let entries = domain.allowed(block).zip(&is_first);
            entries.filter(|(_, is_first)| **is_first == wanted).map(|(entry, _)| entry).collect()
        };
        let mut group: Vec<_> = domain
            .blocks()
            .filter(is_twin)
            .map(|block| [part(block, true), part(block, false)])
            .collect();
        simplex.shares(&mut self.shares);
        let share = |[first, _]: &[Vec<usize>; 2]| {
            first.iter().map(|&entry| self.shares[entry]).sum::<f64>()
        };
        group.sort_by(|a, b| share(b).total_cmp(&share(a)));
        let count = ((group.iter().map(share).sum::<f64>() - WHOLE) as usize).min(group.len() - 1);
        group[..=count]
            .iter()
            .flat_map(|[_, rest]| rest)
            .for_each(|&entry| simplex.domain.ban(entry));
        group[count..]
            .iter()
            .flat_map(|[first, _]| first)
            .for_each(|&entry| other.domain.ban(entry));
        [other, simplex]
    }
}

/// The positions within its block of the columns that an open block has left.
fn places(lp: &Lp, domain: &Domain, block: usize) -> impl Iterator<Item = usize> {
    let start = lp.program().block(domain.id(block)).start;
    domain.allowed(block).map(move |entry| domain.column(entry) - start)
}
