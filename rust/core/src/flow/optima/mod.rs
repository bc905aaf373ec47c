//! All maximum closures, fronts and antichains (after Picard and Queyranne, 1980).
//!
//! A node set is optimal exactly when it lies between the smallest and the largest optimum, and no
//! residual arc leaves it. So the optima are the closed sets of the residual graph's condensation,
//! which [`Ideals`] walks with a delay that is polynomial, in memory that does not grow.

mod antichains;
mod fronts;
mod ideals;

pub use antichains::Antichains;
pub use fronts::Fronts;
use ideals::{Ideals, Role};

use super::closure;
use super::fixed::Fixed;
use super::{Method, Prefer};
use crate::graph::{Adjacency, Components, Digraph, Direction, NodeId};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// Yields each optimum once, as rising positions in its list of candidates.
pub trait Optima: Iterator<Item = Vec<u32>> {
    /// Rising ids of items, among which are all that any optimum has.
    fn candidates(&self) -> &[u32];
}

/// Where a node stands among the optima.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Always,
    Never,
    /// In exactly when this group is.
    With(NodeId),
}

/// The optimal closures of one problem, one at a time.
#[derive(Clone, Debug)]
struct Lattice {
    ideals: Ideals,
    started: bool,
}

impl Lattice {
    /// Solves the problem, and returns its optima with each node's place.
    fn new<W: Amount>(
        graph: Digraph,
        weights: Vec<W>,
        fixed: &Fixed,
        watch: &mut Watch,
    ) -> Stoppable<(Self, Vec<Place>)> {
        let mut solve = |weights, prefer| {
            let solution =
                closure::solve(graph, weights, fixed, Method::Pseudoflow, prefer, watch)?;
            solution.stop.map_or(Ok(solution), Err)
        };
        let smallest = solve(weights.clone(), Prefer::Smallest)?;
        let largest = solve(weights, Prefer::Largest)?.members;
        let mut open = 0;
        let place = |(&least, &most): (&bool, &bool)| match (least, most) {
            (true, _) => Place::Always,
            (_, false) => Place::Never,
            _ => {
                open += 1;
                Place::With(open - 1)
            }
        };
        let mut places: Vec<_> = smallest.members.iter().zip(&largest).map(place).collect();

        // Flow ties its head to its tail: the one is in exactly when the other is.
        let carrying = smallest.flow.arcs.iter().flatten().map(|&[tail, head]| [head, tail]);
        let among_open = |arc: [NodeId; 2]| match arc.map(|end| places[end as usize]) {
            [Place::With(tail), Place::With(head)] => Some([tail, head]),
            _ => None,
        };
        let arcs: Vec<_> =
            graph.arcs().iter().copied().chain(carrying).filter_map(among_open).collect();
        let residual = Digraph::derived(open as usize, &arcs);
        let groups = Components::new(&Adjacency::new(residual, Direction::Forward, watch)?, watch)?;
        for place in &mut places {
            if let Place::With(node) = place {
                *node = groups.of[*node as usize];
            }
        }
        let arcs = groups.condense(residual, watch)?;
        let successors =
            Adjacency::new(Digraph::derived(groups.count, &arcs), Direction::Forward, watch)?;
        let ideals = Ideals::new(successors, vec![Role::Choice; groups.count]);
        Ok((Self { ideals, started: false }, places))
    }

    fn groups(&self) -> usize {
        self.ideals.roles.len()
    }

    /// Moves to the next optimum, the smallest being the first. `toggled` is as for [`Ideals`].
    fn advance(&mut self, toggled: impl FnMut(NodeId, bool) -> bool) -> bool {
        if !std::mem::replace(&mut self.started, true) {
            self.ideals.start(0..self.groups() as NodeId);
            return true;
        }
        let more = self.ideals.advance(toggled);
        if !more {
            self.ideals.start(0..0);
        }
        more
    }

    fn holds(&self, place: Place) -> bool {
        match place {
            Place::With(group) => self.ideals.inside()[group as usize],
            settled => settled == Place::Always,
        }
    }

    /// The positions of the `[inner, outer]` pairs whose inner place alone is in.
    fn cutting(&self, pairs: &[[Place; 2]]) -> Vec<u32> {
        let is_cut =
            |&(_, &[inner, outer]): &(u32, &[Place; 2])| self.holds(inner) && !self.holds(outer);
        (0..).zip(pairs).filter(is_cut).map(|(position, _)| position).collect()
    }
}

/// The ids and places of those `[inner, outer]` pairs that some optimum may separate.
fn separable(pairs: impl Iterator<Item = [Place; 2]>) -> (Vec<u32>, Vec<[Place; 2]>) {
    let possible = |[inner, outer]: [Place; 2]| {
        inner != outer && inner != Place::Never && outer != Place::Always
    };
    (0..).zip(pairs).filter(|&(_, pair)| possible(pair)).unzip()
}

/// Every maximum closure.
#[derive(Clone, Debug)]
pub struct Closures {
    lattice: Lattice,
    nodes: Vec<NodeId>,
    pairs: Vec<[Place; 2]>,
}

impl Closures {
    /// Takes the arguments of [`max_closure`](super::max_closure).
    pub fn new(
        graph: Digraph,
        weights: &Units,
        forbidden: &[NodeId],
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let fixed = Fixed::forbidding(graph, forbidden, watch)?;
        let (lattice, places) = with_sums!(weights, |weights, W| {
            Lattice::new(graph, weights.iter().map(|&w| W::from(w)).collect(), &fixed, watch)?
        });
        let (nodes, pairs) = separable(places.iter().map(|&place| [place, Place::Never]));
        Ok(Self { lattice, nodes, pairs })
    }
}

impl Iterator for Closures {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        self.lattice.advance(|_, _| true).then(|| self.lattice.cutting(&self.pairs))
    }
}

impl Optima for Closures {
    fn candidates(&self) -> &[u32] {
        &self.nodes
    }
}
