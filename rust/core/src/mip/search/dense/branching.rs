//! Splits the columns of a block in two, so that the relaxation's answer lies in neither part.

use crate::mip::NO_ITEM;
use crate::mip::lp::{DenseSimplex, Domain, Lp, Simplex};
use crate::mip::search::WHOLE;

#[derive(Debug, Default)]
pub(super) struct Branching {
    block: usize,
    /// The entries of the part that is searched first, in rising order.
    first: Vec<usize>,
    likeness: Vec<f64>,
    lp_values: Vec<f64>,
}

impl Branching {
    /// Picks a block that the relaxation shares out, or returns `false` if there is none. The
    /// part with the greater share goes first, or with `takes_first` the one that takes an item.
    pub fn split_fraction(&mut self, lp: &Lp, simplex: &DenseSimplex, takes_first: bool) -> bool {
        let (mut best, mut found) = (0.0, None);
        for (position, entry) in simplex.basic() {
            let lp_value = simplex.value(position);
            if !(WHOLE..1.0 - WHOLE).contains(&lp_value) || simplex.domain.is_fixed_to_zero(entry) {
                continue;
            }
            // How far the cut is from the relaxation's answer, measured among the rows.
            let score = (lp_value * (1.0 - lp_value)).powi(2) / simplex.edge_weight(position);
            if score > best {
                (best, found) = (score, Some((position, entry, lp_value)));
            }
        }
        let Some((position, entry, lp_value)) = found else { return false };
        let domain = &simplex.domain;
        self.block = domain.block_of(entry);
        let start = simplex.likeness(lp, position, self.block, &mut self.likeness);
        // Each other column goes with the side that it is more like.
        let is_alike = |other: usize| other == entry || self.likeness[other - start] > lp_value;
        let leads = if takes_first {
            lp.program().items()[domain.column(entry)] != NO_ITEM
        } else {
            lp_value > 0.5
        };
        let goes_first = |&other: &usize| is_alike(other) == leads;
        self.first.clear();
        self.first.extend(domain.allowed(self.block).filter(goes_first));
        !self.first.is_empty() && self.first.len() < domain.allowed(self.block).count()
    }

    /// The share of each entry.
    pub fn lp_values(&mut self, simplex: &DenseSimplex) -> &[f64] {
        simplex.lp_values(&mut self.lp_values);
        &self.lp_values
    }

    /// Picks `block`, or else any that has a choice left; or returns `false` if none has.
    pub fn split_whole(&mut self, simplex: &DenseSimplex, block: Option<usize>) -> bool {
        let domain = &simplex.domain;
        let Some(block) = block.or_else(|| domain.undecided()) else { return false };
        (self.block, self.first) = (block, vec![domain.favourite(block, self.lp_values(simplex))]);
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
                domain.fix_to_zero(entry);
            }
            self.first.iter().for_each(|&entry| other.domain.fix_to_zero(entry));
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
        simplex.lp_values(&mut self.lp_values);
        let lp_value = |[first, _]: &[Vec<usize>; 2]| {
            first.iter().map(|&entry| self.lp_values[entry]).sum::<f64>()
        };
        group.sort_by(|a, b| lp_value(b).total_cmp(&lp_value(a)));
        let count =
            ((group.iter().map(lp_value).sum::<f64>() - WHOLE) as usize).min(group.len() - 1);
        group[..=count]
            .iter()
            .flat_map(|[_, rest]| rest)
            .for_each(|&entry| simplex.domain.fix_to_zero(entry));
        group[count..]
            .iter()
            .flat_map(|[first, _]| first)
            .for_each(|&entry| other.domain.fix_to_zero(entry));
        [other, simplex]
    }
}

/// The positions within its block of the columns that an open block has left.
fn places(lp: &Lp, domain: &Domain, block: usize) -> impl Iterator<Item = usize> {
    let start = lp.program().block(domain.id(block)).start;
    domain.allowed(block).map(move |entry| domain.column(entry) - start)
}
