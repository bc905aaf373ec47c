//! Every maximum front, and their number.
//!
//! Two source sides have the same front only if they differ by whole connected pieces of the
//! digraph. So where such a piece is open as a whole, the walk never takes all of it.

use super::{Lattice, Optima, Place, separable};
use crate::flow::fixed::Fixed;
use crate::flow::{Terminals, front};
use crate::graph::{Adjacency, Components, Digraph, NodeId};
use crate::number::{Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// Every maximum front. Equal sets of arcs are one front.
#[derive(Clone, Debug)]
pub struct Fronts {
    lattice: Lattice,
    arcs: Vec<u32>,
    pairs: Vec<[Place; 2]>,
    /// The open groups, in parts that are chosen independently of each other.
    parts: Components,
    /// How many more groups each part may take.
    allowance: Vec<u32>,
}

impl Fronts {
    /// Takes the arguments of [`max_front`](crate::flow::max_front). `None` if there is no front.
    pub fn new(
        graph: Digraph,
        capacities: &Units,
        terminals: Option<Terminals>,
        watch: &mut Watch,
    ) -> Stoppable<Option<Self>> {
        let Ok(fixed) = Fixed::between(graph, terminals, watch)? else { return Ok(None) };
        let (lattice, places) = with_sums!(capacities, |capacities, W| {
            Lattice::new(graph, front::balances::<_, W>(graph, capacities, watch)?, &fixed, watch)?
        });
        let ends = graph.arcs().iter().map(|arc| arc.map(|end| places[end as usize]));
        let (arcs, pairs) = separable(ends);

        let (mut links, mut anchored) = (Vec::new(), Vec::new());
        for &pair in &pairs {
            match pair {
                [Place::With(tail), Place::With(head)] => {
                    links.extend([(tail, head), (head, tail)])
                }
                [Place::With(group), _] | [_, Place::With(group)] => anchored.push(group),
                _ => {}
            }
        }
        let parts = Components::new(
            &Adjacency::group(lattice.groups(), &links, |link| link, watch)?,
            watch,
        )?;
        let mut allowance = vec![0; parts.count];
        parts.of.iter().for_each(|&part| allowance[part as usize] += 1);
        allowance.iter_mut().for_each(|size| *size -= 1);
        anchored.iter().for_each(|&group| allowance[parts.of[group as usize] as usize] = u32::MAX);
        Ok(Some(Self { lattice, arcs, pairs, parts, allowance }))
    }

    /// Factors whose product is the number of fronts. Counting ends once that reaches `limit`.
    pub fn count(mut self, limit: Option<u128>, watch: &mut Watch) -> Stoppable<Vec<u64>> {
        let groups: Vec<NodeId> = (0..self.lattice.groups() as NodeId).collect();
        let part_of = |group: NodeId| (self.parts.of[group as usize], group);
        let members = Adjacency::group(self.parts.count, &groups, part_of, watch)?;
        let (mut factors, mut product) = (Vec::new(), 1_u128);
        for part in 0..self.parts.count as NodeId {
            let Self { lattice: Lattice { ideals, .. }, parts, allowance, .. } = &mut self;
            ideals.start(members.of(part).iter().copied());
            let mut count = 1_u64;
            while limit.is_none_or(|limit| product.saturating_mul(count.into()) < limit)
                && ideals.advance(within(parts, allowance))
            {
                count += 1;
                watch.tick(1)?;
            }
            product = product.saturating_mul(count.into());
            factors.extend((count > 1).then_some(count));
        }
        Ok(factors)
    }
}

/// Keeps each part within its allowance.
fn within(parts: &Components, allowance: &mut [u32]) -> impl FnMut(NodeId, bool) -> bool {
    |group, taken| {
        let left = &mut allowance[parts.of[group as usize] as usize];
        let changed = if taken { left.checked_sub(1) } else { Some(*left + 1) };
        changed.inspect(|&changed| *left = changed).is_some()
    }
}

impl Iterator for Fronts {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        let more = self.lattice.advance(within(&self.parts, &mut self.allowance));
        more.then(|| self.lattice.cutting(&self.pairs))
    }
}

impl Optima for Fronts {
    fn candidates(&self) -> &[u32] {
        &self.arcs
    }
}
