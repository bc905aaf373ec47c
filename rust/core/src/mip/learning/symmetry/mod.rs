//! Symmetry of a system, broken by Schreier–Sims cuts (Liberti and Ostrowski, 2014; Salvagnin, 2018).
//!
//! A *leader* is made the greatest of its orbit, the next the greatest of its orbit under the symmetries that
//! keep the first, and so on. The leaders are chosen to rule each other's twins out, so that presolve turns most
//! of those rows into fixings: a clique gets the first colours, and the largest items the first bins.
//!
//! The symmetries are found by individualisation and refinement (McKay, 1981), which ends as soon as all that is
//! undecided can stay in place (Darga, Sakallah and Markov, 2008).

mod graph;
mod partition;

use hashbrown::HashMap;

use super::propagator::{Literal, Propagator};
use super::system::{Constraint, System};
use crate::graph::Partition as Orbits;
use crate::search::{Statistics, Tally};
use crate::watch::{Stoppable, Watch};
use graph::Graph;
use partition::Partition;

pub const NAME: &str = "symmetry";

/// The search may take this much work, and so much for each entry of the system.
const WORK: u64 = 3_000_000;
const WORK_PER_ENTRY: u64 = 1000;
const MOST_LEADERS: usize = 40;
/// A leader is given up after so many of its cell that no symmetry was found to.
const MOST_FAILURES: usize = 3;

/// Adds rows that keep an optimum.
pub fn break_symmetry(
    system: &mut System,
    statistics: &Statistics,
    watch: &mut Watch,
) -> Stoppable<()> {
    if system.is_relaxed || system.variables.is_empty() || !statistics.is_enabled(NAME) {
        return Ok(());
    }
    let start = watch.spent();
    let graph = Graph::new(system);
    let left = Partition::new(&graph);
    watch.tick(30 * system.size() + left.work)?;
    let until = start + WORK + WORK_PER_ENTRY * system.size() as u64;
    let rows = Finder { right: left.clone(), left, graph, until }.rows(system, watch)?;
    statistics.add(NAME, Tally::of_call(watch.spent() - start, rows.len() as u64));
    system.rows.extend(rows);
    Ok(())
}

/// Two partitions that have been refined alike, so that their cells may be mapped onto each other.
struct Finder<'a> {
    graph: Graph<'a>,
    left: Partition,
    right: Partition,
    until: u64,
}

impl Finder<'_> {
    fn rows(mut self, system: &System, watch: &mut Watch) -> Stoppable<Vec<Constraint>> {
        let (mut orbits, mut rows) = (Orbits::new(self.graph.variables()), Vec::new());
        self.left.work = 0;
        self.right.work = 0;
        for (leader, splits) in self.leaders(system, watch)?.into_iter().rev() {
            self.undo(splits);
            let (cell, mut failures) = (self.left.members(self.left.cell_of(leader)).to_vec(), 0);
            for &other in &cell {
                if orbits.root(other as usize) != orbits.root(leader as usize)
                    && failures < MOST_FAILURES
                    && watch.spent() < self.until
                {
                    let images = self.symmetry([leader, other], watch)?;
                    failures += usize::from(images.is_empty());
                    images
                        .into_iter()
                        .for_each(|(own, image)| orbits.join(own as usize, image as usize));
                    self.undo(splits);
                }
            }
            for other in cell.into_iter().filter(|&own| own != leader) {
                if orbits.root(other as usize) == orbits.root(leader as usize) {
                    let mut terms = vec![(leader, -1), (other, 1)];
                    terms.sort_unstable();
                    rows.push(Constraint::at_most(terms, 0));
                }
            }
        }
        Ok(rows)
    }

    fn undo(&mut self, splits: usize) {
        self.left.undo(splits);
        self.right.undo(splits);
    }

    fn tick(&mut self, watch: &mut Watch) -> Stoppable<()> {
        watch.tick(std::mem::take(&mut self.left.work) + std::mem::take(&mut self.right.work))
    }

    /// Each with the splits before it. With all before it at 1, a leader has as few alternatives as any (as in
    /// Brélaz, 1979), and then weighs most in its rows.
    fn leaders(&mut self, system: &System, watch: &mut Watch) -> Stoppable<Vec<(u32, usize)>> {
        let has_twins =
            |partition: &Partition, own: u32| partition.members(partition.cell_of(own)).len() > 1;
        let mut candidates: Vec<_> =
            (0..self.graph.variables() as u32).filter(|&own| has_twins(&self.left, own)).collect();
        if candidates.is_empty() {
            return Ok(Vec::new());
        }
        let (mut propagator, mut weights) =
            (Propagator::new(system, watch)?, vec![0.0; self.graph.variables()]);
        for row in &system.rows {
            let largest = row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1) as f64;
            row.terms.iter().for_each(|&(variable, own)| {
                weights[variable as usize] += own.abs() as f64 / largest
            });
        }
        let choices: Vec<_> = system
            .rows
            .iter()
            .filter(|row| row.bounds[0] == 1 && row.terms.iter().all(|term| term.1 == 1))
            .collect();
        let (mut leaders, mut is_consistent) = (Vec::new(), propagator.propagate(watch)?);
        while leaders.len() < MOST_LEADERS && is_consistent && watch.spent() < self.until {
            let (trail, mut urgencies) = (&propagator.trail, vec![0; weights.len()]);
            for row in &choices {
                let gone =
                    row.terms.iter().filter(|term| trail.bounds(term.0 as usize)[1] == 0).count();
                row.terms.iter().for_each(|term| {
                    urgencies[term.0 as usize] = urgencies[term.0 as usize].max(1 + gone)
                });
                watch.tick(3 * row.terms.len())?;
            }
            candidates.retain(|&own| has_twins(&self.left, own));
            watch.tick(8 * candidates.len())?;
            let merit = |&own: &u32| {
                (
                    !trail.is_fixed(own as usize),
                    urgencies[own as usize],
                    weights[own as usize].to_bits(),
                )
            };
            let Some(leader) = candidates.iter().copied().rev().max_by_key(merit) else { break };
            leaders.push((leader, self.left.splits.len()));
            self.left.individualise(leader, &self.graph);
            self.right.individualise(leader, &self.graph);
            self.tick(watch)?;
            if trail.bounds(leader as usize) == [0, 1] {
                let depth = propagator.depth();
                propagator.decide(Literal::at_least(leader as usize, 1));
                if !propagator.propagate(watch)? {
                    propagator.backtrack(depth);
                    is_consistent = propagator.propagate(watch)?;
                }
            }
        }
        Ok(leaders)
    }

    /// The images of the variables that a symmetry moves, which maps one node to another. It is empty if none is
    /// found. A choice that fails is not taken back.
    fn symmetry(
        &mut self,
        mut pair: [u32; 2],
        watch: &mut Watch,
    ) -> Stoppable<HashMap<u32, u32, foldhash::fast::FixedState>> {
        let first = self.left.splits.len();
        loop {
            let traces = [
                self.left.individualise(pair[0], &self.graph),
                self.right.individualise(pair[1], &self.graph),
            ];
            self.tick(watch)?;
            let (left, right) = (&self.left, &self.right);
            if traces[0] != traces[1]
                || left.splits[first..] != right.splits[first..]
                || watch.spent() > self.until
            {
                return Ok(HashMap::default());
            }
            // Only a node that has left its cell on one side can differ.
            let moved = left.splits[first..]
                .iter()
                .flat_map(|split| [left, right].map(|side| side.members(split.0)))
                .flatten();
            let moved = moved.copied().filter(|&own| {
                (own as usize) < self.graph.variables() && left.cell_of(own) != right.cell_of(own)
            });
            watch.tick(20 * (left.splits.len() - first))?;
            let Some(own) = moved.clone().find(|&own| left.members(left.cell_of(own)).len() > 1)
            else {
                let images = moved.map(|own| (own, right.members(left.cell_of(own))[0])).collect();
                let (is_symmetry, work) = self.graph.is_symmetry(&images);
                watch.tick(work)?;
                return Ok(if is_symmetry { images } else { HashMap::default() });
            };
            // A swap is the likeliest.
            let (cell, back) = (left.cell_of(own), left.members(right.cell_of(own)));
            let image = back
                .iter()
                .chain(right.members(cell))
                .find(|&&other| right.cell_of(other) == cell && left.cell_of(other) != cell);
            let Some(&image) = image else { return Ok(HashMap::default()) };
            pair = [own, image];
        }
    }
}
