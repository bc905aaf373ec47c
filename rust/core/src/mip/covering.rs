//! A program as a set covering, for the searches that are made for those. A row may need several sets.

use super::lp::{Domain, Lp};
use super::{NO_ROW_BOUNDS, Program, Term};
use crate::search::Reporter;
use crate::watch::{Stoppable, Watch};

/// The rows of a set are summed so many at a time.
pub(super) const LANES: usize = 4;

fn own_terms(program: &Program, column: usize) -> &[Term] {
    let terms = program.terms(column);
    &terms[..terms.partition_point(|term| (term.0 as usize) < program.own_rows())]
}

/// Whether each block is a set at a cost or nothing, and the rows only ask for sets. Cuts do not count.
pub(super) fn is_covering(program: &Program) -> bool {
    let is_set = |block: std::ops::Range<usize>| {
        let best = program.values()[block.clone()].iter().max();
        let is_nothing = |at| own_terms(program, at).is_empty() && best == program.values().get(at);
        block.len() == 1 || (block.len() == 2 && block.into_iter().any(is_nothing))
    };
    !program.has_integers()
        && program.row_bounds()[..program.own_rows()].iter().all(|own| own[1] == NO_ROW_BOUNDS[1])
        && program.blocks().all(is_set)
        && (0..program.values().len()).flat_map(|at| own_terms(program, at)).all(|term| term.1 == 1)
}

/// The rows of each column, without the cuts.
pub(super) struct Incidence(Vec<Vec<u32>>);

impl Incidence {
    pub fn new(program: &Program, watch: &mut Watch) -> Stoppable<Self> {
        let rows = |column| {
            let terms = own_terms(program, column);
            watch.tick(20 + 4 * terms.len()).map(|()| terms.iter().map(|term| term.0).collect())
        };
        (0..program.values().len()).map(rows).collect::<Stoppable<_>>().map(Self)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Set {
    pub entry: usize,
    pub cost: f64,
    /// Its place among the members, and their number.
    start: usize,
    pub len: usize,
}

/// What a domain leaves of a covering.
#[derive(Debug, Default)]
pub(super) struct Remainder {
    /// The rows that are not yet covered, and how many more sets each needs.
    pub rows: Vec<usize>,
    pub needs: Vec<u32>,
    pub sets: Vec<Set>,
    /// Places among `rows`.
    members: Vec<u32>,
}

impl Remainder {
    /// Compacts `domain`, and rules out the sets that cover nothing more. Returns the work, or `None` if the domain has no
    /// solution.
    pub fn load(&mut self, lp: &Lp, incidence: &Incidence, domain: &mut Domain) -> Option<usize> {
        domain.compact(lp);
        let Self { rows, needs, sets, members } = self;
        let need = |row: usize| lp.row_bounds()[row][0] - domain.activities()[row];
        *rows = (0..lp.program().own_rows()).filter(|&row| need(row) > 0.0).collect();
        *needs = rows.iter().map(|&row| need(row) as u32).collect();
        let spare = rows.len() as u32;
        let mut places = vec![spare; lp.program().own_rows()];
        (0..).zip(&*rows).for_each(|(place, &row)| places[row] = place);
        let (mut holders, mut start, mut work) = (vec![0; rows.len()], 0, places.len());
        sets.clear();
        for block in domain.blocks() {
            let first = domain.allowed(block).next()?;
            let entry = first + usize::from(incidence.0[domain.column(first)].is_empty());
            let own = &incidence.0[domain.column(entry)];
            members.resize(members.len().max(start + own.len() + LANES), 0);
            let mut end = start;
            for &row in own {
                members[end] = places[row as usize];
                end += usize::from(members[end] != spare);
            }
            members[start..end].iter().for_each(|&place| holders[place as usize] += 1);
            members[end..end + LANES].fill(spare);
            let (len, cost) = (end - start, -lp.cost(domain.column(entry)));
            if len > 0 {
                sets.push(Set { entry, cost, start, len });
            } else {
                domain.choose(first + usize::from(lp.cost(domain.column(first)) < 0.0));
            }
            (start, work) = (start + len.next_multiple_of(LANES), work + 10 + own.len());
        }
        needs.iter().zip(holders).all(|(&need, holders)| holders >= need).then_some(work)
    }

    /// Offers the sets of these entries, with those that the loaded `domain` has decided.
    pub fn offer(
        &self,
        lp: &Lp,
        domain: &Domain,
        entries: impl IntoIterator<Item = usize>,
        reporter: &mut Reporter,
    ) {
        let mut without = domain.clone();
        self.sets.iter().for_each(|set| without.fix_to_zero(set.entry));
        let mut picks: Vec<_> =
            domain.blocks().filter_map(|own| without.allowed(own).next()).collect();
        entries.into_iter().for_each(|entry| picks[domain.block_of(entry)] = entry);
        lp.program().offer(domain.columns_with(|block| picks[block]), reporter);
    }

    /// The places of a set's rows.
    pub fn members(&self, set: &Set) -> &[u32] {
        &self.members[set.start..][..set.len]
    }

    /// The same in whole lanes, which the place after the last row fills up.
    pub fn lanes(&self, set: &Set) -> &[[u32; LANES]] {
        self.members[set.start..][..set.len.next_multiple_of(LANES)].as_chunks().0
    }
}
