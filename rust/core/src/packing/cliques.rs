//! An edge clique cover, grown greedily, and the bound that duals on its cliques give. A packing takes
//! one vertex of each clique at most. The duals come from coordinate descent, not from a simplex.

use super::graph::{Marks, Weighted};
use crate::graph::{Adjacency, NodeId};
use crate::mip::{NO_ROW_BOUNDS, Program};
use crate::number::{Amount, SafeSum};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// A neighbour with this many times more neighbours than there are candidates is searched, not read.
const SEARCH_FROM: usize = 16;

pub(super) struct Cliques {
    members: Adjacency,
    /// What each clique contributes to the bound.
    duals: Vec<f64>,
}

impl Cliques {
    /// Grows each edge that is not covered yet into a maximal clique, by such edges first.
    pub fn new<W: Amount>(graph: &Weighted<W>, watch: &mut Watch) -> Stoppable<Self> {
        let mut members = Adjacency::default();
        // The cliques that each vertex is in, as a chain through `links`.
        let (mut last, mut links) = (vec![u32::MAX; graph.len()], Vec::<(u32, u32)>::new());
        let (mut covered, mut near) = (Marks::new(graph.len()), Marks::new(graph.len()));
        let (mut clique, mut candidates) = (Vec::new(), Vec::<NodeId>::new());
        for vertex in graph.vertices() {
            covered.clear();
            let mut link = last[vertex as usize];
            while let Some(&(old, before)) = links.get(link as usize) {
                members.of(old).iter().for_each(|&member| _ = covered.insert(member));
                watch.tick(members.of(old).len())?;
                link = before;
            }
            // Each edge is left to its end with fewer neighbours, so that a hub is not read often.
            let rank = |vertex: NodeId| (graph.of(vertex).len(), vertex);
            for &other in graph.of(vertex).iter().filter(|&&other| rank(other) > rank(vertex)) {
                if covered.has(other) {
                    continue;
                }
                clique.clear();
                clique.push(vertex);
                candidates.clear();
                candidates.extend(graph.of(vertex));
                let mut next = Some(other);
                while let Some(member) = next {
                    clique.push(member);
                    covered.insert(member);
                    let work = keep_neighbours(graph, member, &mut candidates, &mut near);
                    let new = candidates.iter().find(|&&candidate| !covered.has(candidate));
                    next = new.or(candidates.first()).copied();
                    watch.tick(work)?;
                }
                for &member in &clique {
                    let before = std::mem::replace(&mut last[member as usize], links.len() as u32);
                    links.push((members.nodes() as u32, before));
                }
                members.push(clique.iter().copied());
            }
        }
        // At first, each vertex shares its weight evenly among its cliques.
        let mut counts = vec![0_u32; graph.len()];
        watch.for_each(members.neighbours(), |member| counts[member as usize] += 1)?;
        let share = |(&weight, count): (&W, u32)| (weight.into() as f64 / f64::from(count)) as f32;
        let shares: Vec<_> = graph.weights.iter().zip(counts).map(share).collect();
        let mut duals = Vec::with_capacity(members.nodes());
        for clique in (0..members.nodes() as u32).map(|clique| members.of(clique)) {
            let sum: f64 = clique.iter().map(|&member| f64::from(shares[member as usize])).sum();
            duals.push(sum / clique.len() as f64);
            watch.tick(clique.len())?;
        }
        Ok(Self { members, duals })
    }

    pub fn len(&self) -> usize {
        self.members.nodes()
    }

    /// The number of members of all.
    pub fn size(&self) -> usize {
        self.members.neighbours().len()
    }

    /// The 0-1 program with a row for each clique.
    pub fn program<W: Amount>(&self, graph: &Weighted<W>, watch: &mut Watch) -> Stoppable<Program> {
        let pairs: Vec<_> = self.members.pairs().collect();
        let rows = Adjacency::group(graph.len(), &pairs, |(row, member)| (member, row), watch)?;
        let mut program = Program::new(vec![[NO_ROW_BOUNDS[0], 1]; self.len()]);
        for vertex in graph.vertices() {
            let terms = rows.of(vertex).iter().map(|&row| (row, 1));
            program.push_optional(graph.items[vertex as usize], graph.weight(vertex).into(), terms);
            watch.tick(4 + 2 * rows.of(vertex).len())?;
        }
        Ok(program)
    }

    /// Any duals bound a packing: by their sum, and by what they leave of each weight. This sets
    /// each in turn midway between the two greatest rests in its clique, which comes near the
    /// relaxation's bound in a few `sweeps`.
    pub fn bound<W: Amount>(
        &mut self,
        graph: &Weighted<W>,
        sweeps: u64,
        watch: &mut Watch,
    ) -> Stoppable<Value> {
        let mut rests: Vec<_> = self.rests(graph, watch)?.iter().map(SafeSum::upper).collect();
        for _ in 0..sweeps {
            for (clique, dual) in (0..).zip(&mut self.duals) {
                let (members, mut top) = (self.members.of(clique), [f64::MIN; 2]);
                for rest in members.iter().map(|&member| rests[member as usize]) {
                    top = [top[0].max(rest), top[1].max(top[0].min(rest))];
                }
                let rise = (0.5 * (top[0] + top[1])).max(-*dual);
                *dual += rise;
                members.iter().for_each(|&member| rests[member as usize] -= rise);
                watch.tick(2 + 2 * members.len())?;
            }
        }
        let mut bound = SafeSum::default();
        self.duals.iter().for_each(|&dual| bound.add(dual));
        self.rests(graph, watch)?.iter().for_each(|rest| bound.add(rest.upper().max(0.0)));
        Ok((bound.upper() as Value).min(graph.total()))
    }

    /// What the duals leave of each weight.
    fn rests<W: Amount>(&self, graph: &Weighted<W>, watch: &mut Watch) -> Stoppable<Vec<SafeSum>> {
        let mut rests = vec![SafeSum::default(); graph.len()];
        rests
            .iter_mut()
            .zip(&graph.weights)
            .for_each(|(rest, &weight)| rest.add(weight.into() as f64));
        for (clique, dual) in (0..).zip(&self.duals) {
            watch.for_each(self.members.of(clique), |member| rests[member as usize].add(-dual))?;
        }
        Ok(rests)
    }
}

/// A bound in one pass. Each edge in turn gets the dual that both its ends have left, from the
/// vertices with the fewest neighbours up, since those have the fewest chances.
pub(super) fn bound_by_edges<W: Amount>(
    graph: &Weighted<W>,
    watch: &mut Watch,
) -> Stoppable<Value> {
    let (mut rests, mut bound) = (graph.weights.clone(), graph.total());
    for &vertex in graph.by_degree(watch)?.neighbours() {
        let mut rest = std::mem::replace(&mut rests[vertex as usize], W::ZERO);
        for &near in graph.of(vertex) {
            let dual = rest.min(rests[near as usize]);
            (rest, bound) = (rest - dual, bound - dual.into());
            rests[near as usize] -= dual;
        }
        watch.tick(1 + graph.of(vertex).len())?;
    }
    Ok(bound)
}

/// Keeps the candidates that are next to `vertex`, and returns the work.
fn keep_neighbours<W: Amount>(
    graph: &Weighted<W>,
    vertex: NodeId,
    candidates: &mut Vec<NodeId>,
    near: &mut Marks,
) -> usize {
    let (around, count) = (graph.of(vertex), candidates.len());
    if around.len() > SEARCH_FROM * count {
        candidates.retain(|candidate| around.binary_search(candidate).is_ok());
        return SEARCH_FROM * count;
    }
    near.clear();
    around.iter().for_each(|&other| _ = near.insert(other));
    candidates.retain(|&candidate| near.has(candidate));
    around.len() + count
}
