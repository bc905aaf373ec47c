//! Set partitioning, covering and packing, with side rows. The value is maximised.

mod auto;
mod core;
mod exact_cover;
mod front;
mod integral_simplex;
mod pricing;
mod repartition;
mod sifting;
mod split;

pub use auto::solve;
pub use front::solve_by_fronts;
pub use integral_simplex::solve_by_exchanges;
pub use sifting::relax;
pub use split::split;

use crate::graph::{Adjacency, NodeId};
use crate::mip::lp::MOST_DENSE_ROWS;
use crate::mip::{ENTRY_WORK, NO_ITEM, NO_ROW_BOUNDS, Program, Term, common_divisor, meets};
use crate::number::Units;
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch, make_room};

/// With more sets than this for each row, sifting is quicker than one relaxation of all: for the dense
/// simplex, and for the sparse one, whose rounds cost more.
const WIDE_FOR_DENSE: usize = 8;
const WIDE_FOR_SPARSE: usize = 30;

/// The names of the techniques that can be switched off.
pub const TECHNIQUES: [&str; 2] = [exact_cover::NAME, repartition::NAME];

/// How often each element must be held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Exactly once.
    Partition,
    /// At least once.
    Cover,
    /// At most once.
    Packing,
}

impl Kind {
    /// Those of an element's row.
    pub fn row_bounds(self) -> [Value; 2] {
        match self {
            Self::Partition => [1, 1],
            Self::Cover => [1, NO_ROW_BOUNDS[1]],
            Self::Packing => [NO_ROW_BOUNDS[0], 1],
        }
    }
}

/// Sets of elements, each in rising order.
#[derive(Clone, Copy, Debug)]
pub struct Family<'a> {
    /// The number of elements.
    pub elements: usize,
    /// Where each set's members start, and where the last one's end.
    pub starts: &'a [u32],
    /// Those of all sets.
    pub members: &'a [u32],
}

impl<'a> Family<'a> {
    /// The number of sets.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The members of a set.
    pub fn of(&self, set: u32) -> &'a [u32] {
        &self.members[self.starts[set as usize] as usize..self.starts[set as usize + 1] as usize]
    }

    /// Whether the sets of `mask` hold each element as often as `kind` says.
    pub fn admits(&self, kind: Kind, mask: &[bool]) -> bool {
        let mut counts = vec![0_u32; self.elements];
        let chosen = (0..self.count() as u32).filter(|&set| mask[set as usize]);
        chosen.flat_map(|set| self.of(set)).for_each(|&element| counts[element as usize] += 1);
        let is_met = |&count: &u32| {
            count == 1 || kind == [Kind::Packing, Kind::Cover][count.min(1) as usize]
        };
        counts.iter().all(is_met)
    }

    /// Whether there are many sets for each element, and they overlap. No other search suits those better.
    pub fn is_wide(&self) -> bool {
        self.count() > WIDE_FOR_DENSE * self.elements && self.members.len() > self.count()
    }

    /// The sets that hold each element.
    pub fn holders(&self, watch: &mut Watch) -> Stoppable<Adjacency> {
        let sets = 0..self.count() as u32;
        let holdings: Vec<_> =
            sets.flat_map(|set| self.of(set).iter().map(move |&at| (at, set))).collect();
        Adjacency::group(self.elements, &holdings, |holding| holding, watch)
    }

    /// The pairs of sets that share an element, or `None` if there are more than `most`.
    pub fn conflicts(&self, most: usize, watch: &mut Watch) -> Stoppable<Option<Vec<[NodeId; 2]>>> {
        let (sets, holders) = (0..self.count() as u32, self.holders(watch)?);
        let (mut pairs, mut met) = (Vec::new(), vec![NO_ITEM; self.count()]);
        for (set, &element) in sets.flat_map(|set| self.of(set).iter().map(move |at| (set, at))) {
            let others = holders.of(element).iter().filter(|&&other| other > set);
            let new =
                others.filter(|&&other| std::mem::replace(&mut met[other as usize], set) != set);
            make_room(&mut pairs, holders.of(element).len())?;
            pairs.extend(new.map(|&other| [set, other]));
            watch.tick(holders.of(element).len())?;
            if pairs.len() > most {
                return Ok(None);
            }
        }
        Ok(Some(pairs))
    }
}

/// A set problem. Its rows are the elements, and then the side rows.
#[derive(Debug)]
pub struct Sets<'a> {
    kind: Kind,
    family: Family<'a>,
    values: Units<'a>,
    /// The sets that are not forbidden.
    allowed: Vec<u32>,
    row_bounds: Vec<[Value; 2]>,
    /// Each set's terms in the side rows, which count from 0. Empty if there are none.
    side_terms: Vec<Vec<Term>>,
    /// What all values are multiples of.
    objective_step: Value,
}

impl<'a> Sets<'a> {
    /// `side_terms` has a list for each set, or is empty.
    pub fn new(
        kind: Kind,
        family: Family<'a>,
        values: Units<'a>,
        forbidden: &[u32],
        side_rows: &[[Value; 2]],
        side_terms: Vec<Vec<Term>>,
    ) -> Self {
        assert_eq!(values.len(), family.count(), "one value for each set");
        let mut forbidden = forbidden.to_vec();
        forbidden.sort_unstable();
        let allowed = (0..family.count() as u32)
            .filter(|set| forbidden.binary_search(set).is_err())
            .collect();
        let row_bounds = [&vec![kind.row_bounds(); family.elements], side_rows].concat();
        let objective_step = values.iter().fold(0, common_divisor).max(1);
        Self { kind, family, values, allowed, row_bounds, side_terms, objective_step }
    }

    /// Offers some sets as a solution, if they are of use and meet the rows.
    fn offer(&self, chosen: &[u32], reporter: &mut Reporter) {
        let value = self.total(chosen);
        if reporter.would_keep(value) && self.admits(chosen) {
            reporter.offer(value, || chosen.to_vec());
        }
    }

    fn admits(&self, chosen: &[u32]) -> bool {
        meets(&self.row_bounds, chosen.iter().flat_map(|&set| self.terms(set)))
    }

    fn value(&self, set: u32) -> Value {
        self.values.get(set as usize)
    }

    fn total(&self, sets: &[u32]) -> Value {
        sets.iter().map(|&set| self.value(set)).sum()
    }

    /// Whether it pays to relax only some of the sets at a time.
    fn is_wide(&self) -> bool {
        let rows = self.row_bounds.len();
        self.allowed.len()
            > rows * if rows > MOST_DENSE_ROWS { WIDE_FOR_SPARSE } else { WIDE_FOR_DENSE }
    }

    fn has_side_rows(&self) -> bool {
        self.row_bounds.len() > self.family.elements
    }

    /// A set's terms in the side rows, by their numbers among all rows.
    fn side_terms(&self, set: u32) -> impl Iterator<Item = Term> {
        let terms = self.side_terms.get(set as usize).into_iter().flatten();
        terms.map(|&(row, coefficient)| (self.family.elements as u32 + row, coefficient))
    }

    fn terms(&self, set: u32) -> impl Iterator<Item = Term> {
        self.family.of(set).iter().map(|&element| (element, 1)).chain(self.side_terms(set))
    }

    /// Adds some sets to `program`, each a block that takes it `copies` times or not at all.
    fn extend(
        &self,
        program: &mut Program,
        sets: &[u32],
        copies: impl Fn(u32) -> Value,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        for &set in sets {
            let copies = copies(set);
            program.push_optional(
                set,
                copies * self.value(set),
                self.terms(set).map(|(row, coefficient)| (row, copies * coefficient)),
            );
            watch.tick(ENTRY_WORK * (4 + self.family.of(set).len()))?;
        }
        Ok(())
    }
}
