//! Every heaviest antichain.
//!
//! Three choices nest. The strong components of positive weight come from an optimal closure of the
//! split graph. Any antichain of the weightless components beside those can be added. And each
//! component gives any one of its heaviest nodes.

use super::{Ideals, Lattice, Optima, Place, Role};
use crate::flow::antichain::{entry, exit, split_arcs, split_balances};
use crate::flow::fixed::Fixed;
use crate::graph::{Adjacency, Condensation, Digraph, Direction, NodeId};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// Every heaviest antichain, with and without the nodes that weigh nothing.
#[derive(Clone, Debug)]
pub struct Antichains {
    lattice: Lattice,
    /// The components of positive weight, and the places of their halves.
    positive: Vec<NodeId>,
    pairs: Vec<[Place; 2]>,
    weightless: Option<Weightless>,
    /// The nodes that are heaviest in their component and not negative.
    candidates: Vec<NodeId>,
    /// Each component's positions in `candidates`.
    heaviest: Adjacency,
    /// The current positive components, or `None` before the first optimum.
    base: Option<Vec<NodeId>>,
    /// All current components, each with the node that it gives as a position in its `heaviest`.
    chosen: Vec<(NodeId, usize)>,
}

impl Antichains {
    /// Takes the arguments of [`max_antichain`](crate::flow::max_antichain).
    pub fn new(graph: Digraph, weights: &Units, watch: &mut Watch) -> Stoppable<Self> {
        with_sums!(weights, |weights, W| Self::build(
            graph,
            |v| W::from(weights[v as usize]),
            watch
        ))
    }

    fn build<W: Amount>(
        graph: Digraph,
        weight: impl Fn(NodeId) -> W,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let parts = Condensation::new(graph, watch)?;
        let (nodes, count) = (0..graph.nodes() as NodeId, parts.graph().nodes());
        let mut most = vec![W::ZERO; count];
        for node in nodes.clone() {
            let most = &mut most[parts.of(node) as usize];
            *most = weight(node).max(*most);
        }
        let candidates: Vec<_> =
            nodes.filter(|&v| weight(v) == most[parts.of(v) as usize]).collect();
        let positions: Vec<u32> = (0..candidates.len() as u32).collect();
        let by_part = |at: u32| (parts.of(candidates[at as usize]), at);
        let heaviest = Adjacency::group(count, &positions, by_part, watch)?;

        let arcs = split_arcs(parts.graph(), watch)?;
        let balances = split_balances(count, |part| most[part as usize]).collect();
        let (mut lattice, places) =
            Lattice::new(Digraph::derived(2 * count, &arcs), balances, &Fixed::default(), watch)?;
        let positive: Vec<_> =
            (0..count as NodeId).filter(|&part| most[part as usize] > W::ZERO).collect();
        let halves = |&part: &NodeId| [entry(part), exit(part)].map(|half| places[half as usize]);
        let pairs: Vec<_> = positive.iter().map(halves).collect();
        // Which side a group without positive halves is on makes no other antichain.
        lattice.ideals.roles.fill(Role::Link);
        for &place in pairs.as_flattened() {
            if let Place::With(group) = place {
                lattice.ideals.roles[group as usize] = Role::Choice;
            }
        }

        let is_weightless =
            |(part, &most): (NodeId, &W)| most == W::ZERO && !heaviest.of(part).is_empty();
        let eligible: Vec<bool> = (0..).zip(&most).map(is_weightless).collect();
        let weightless = eligible
            .contains(&true)
            .then(|| Weightless::new(&parts, eligible, watch))
            .transpose()?;
        Ok(Self {
            lattice,
            positive,
            pairs,
            weightless,
            candidates,
            heaviest,
            base: None,
            chosen: Vec::new(),
        })
    }

    /// Turns to other nodes of the same components, like an odometer.
    fn next_nodes(&mut self) -> bool {
        self.chosen.iter_mut().any(|(part, at)| {
            *at = (*at + 1) % self.heaviest.of(*part).len();
            *at != 0
        })
    }

    fn next_components(&mut self) -> Option<()> {
        let added = self.base.as_ref().and(self.weightless.as_mut()).and_then(Weightless::next);
        if added.is_none() {
            (self.base, self.chosen) = (None, Vec::new());
            self.lattice.advance(|_, _| true).then_some(())?;
            let cut = self.lattice.cutting(&self.pairs);
            let base = self.base.insert(cut.iter().map(|&at| self.positive[at as usize]).collect());
            self.weightless.iter_mut().for_each(|weightless| weightless.start_beside(base));
        }
        self.chosen = self.base.iter().chain(&added).flatten().map(|&part| (part, 0)).collect();
        Some(())
    }
}

impl Iterator for Antichains {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        if !self.next_nodes() {
            self.next_components()?;
        }
        let mut nodes: Vec<_> =
            self.chosen.iter().map(|&(part, at)| self.heaviest.of(part)[at]).collect();
        nodes.sort_unstable();
        Some(nodes)
    }
}

impl Optima for Antichains {
    fn candidates(&self) -> &[u32] {
        &self.candidates
    }
}

/// The antichains of weightless components: the last nodes of each closed set of them.
#[derive(Clone, Debug)]
struct Weightless {
    ideals: Ideals,
    order: Vec<NodeId>,
    eligible: Vec<bool>,
}

impl Weightless {
    fn new(parts: &Condensation, eligible: Vec<bool>, watch: &mut Watch) -> Stoppable<Self> {
        let successors = Adjacency::new(parts.graph(), Direction::Forward, watch)?;
        let ideals = Ideals::new(successors, vec![Role::Link; eligible.len()]);
        Ok(Self { ideals, order: parts.order().nodes.clone(), eligible })
    }

    /// Begins with those that share no path with a component of `base`.
    fn start_beside(&mut self, base: &[NodeId]) {
        let mut after = vec![false; self.order.len()];
        base.iter().for_each(|&part| after[part as usize] = true);
        let before = self.leading_to(&after);
        for &part in &self.order {
            if after[part as usize] {
                self.ideals
                    .successors()
                    .of(part)
                    .iter()
                    .for_each(|&next| after[next as usize] = true);
            }
        }
        for (part, role) in self.ideals.roles.iter_mut().enumerate() {
            let beside = self.eligible[part] && !before[part] && !after[part];
            *role = if beside { Role::Choice } else { Role::Link };
        }
        self.ideals.start(self.order.iter().copied());
    }

    /// The next antichain that is not empty.
    fn next(&mut self) -> Option<Vec<NodeId>> {
        self.ideals.advance(|_, _| true).then_some(())?;
        let is_taken = |(&inside, &role): (&bool, &Role)| inside && role == Role::Choice;
        let taken: Vec<_> =
            self.ideals.inside().iter().zip(&self.ideals.roles).map(is_taken).collect();
        let earlier = self.leading_to(&taken);
        Some(
            self.order
                .iter()
                .copied()
                .filter(|&v| taken[v as usize] && !earlier[v as usize])
                .collect(),
        )
    }

    /// Whether a path of at least one arc leads from each component to a marked one.
    fn leading_to(&self, marked: &[bool]) -> Vec<bool> {
        let mut leads = vec![false; marked.len()];
        for &part in self.order.iter().rev() {
            let next = self.ideals.successors().of(part);
            leads[part as usize] = next.iter().any(|&v| marked[v as usize] || leads[v as usize]);
        }
        leads
    }
}
