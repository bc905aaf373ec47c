//! A closure under a few side rows, as mines and projects with prerequisites have them.
//!
//! Closures under multipliers solve its LP, however many arcs it has. Annealing and exact neighbourhoods improve the
//! rounded solution: alone at first, for the longer the larger the problem is, and then beside the engine.

mod annealing;
mod decomposition;
mod frontier;
mod neighbourhoods;

use fastrand::Rng;

use annealing::Annealing;
use neighbourhoods::Neighbourhoods;

use crate::graph::{Adjacency, Digraph, Direction, NO_NODE, NodeId};
use crate::mip::{self, ENTRY_WORK, NO_ROW_BOUNDS, Program, Term, less};
use crate::search::{Controller, Tally, Value};
use crate::watch::{Stoppable, Watch};

/// The switches.
pub const TECHNIQUES: [&str; 3] = [decomposition::NAME, annealing::NAME, neighbourhoods::NAME];

/// With fewer nodes and arcs, the engine is fastest alone.
pub(super) const LEAST_SIZE: usize = 1500;
/// The engine starts after this much work, times the square of the size.
const WAIT: f64 = 0.1;
/// The first turn of the heuristics is this much work for each node and arc, and each is so many times the last.
const FIRST_TURN: f64 = 100.0;
const TURN_GROWTH: f64 = 1.4;
/// Beside the engine, their work is so many times its own after a success, and then falls by a factor to the least.
const SHARES: [f64; 2] = [1.0, 0.05];
const FADING: f64 = 0.3;
/// A turn is a success if it closes this share of the gap.
const SUCCESS: f64 = 0.05;

/// Maximises the value of a closure whose rows are within their bounds.
#[derive(Debug)]
pub struct Problem<'a> {
    /// From a node to one that requires it, without loops.
    pub graph: Digraph<'a>,
    /// Of each node, with its terms in the side rows, and what it is called in a solution. The items rise.
    pub values: Vec<Value>,
    /// The same.
    pub columns: Vec<Vec<Term>>,
    /// The same.
    pub items: Vec<u32>,
    /// Of each side row.
    pub bounds: Vec<[Value; 2]>,
}

/// A problem, with its arcs as lists.
struct Network<'a> {
    problem: &'a Problem<'a>,
    requires: Adjacency,
    required_by: Adjacency,
}

impl Problem<'_> {
    /// `round` makes a closure of the nodes' levels in the LP, which need not meet the rows.
    pub fn solve(
        &self,
        round: &dyn Fn(&[f64]) -> Vec<bool>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (count, size) = (self.values.len(), self.values.len() + self.graph.arcs().len());
        let engine = |watch: &mut Watch| {
            let nodes = Vec::from_iter(0..count as NodeId);
            let program = self.program(&nodes, self.graph.arcs(), &vec![false; count], watch)?;
            mip::solve(&program, controller, watch)
        };
        let is_enabled = |name: &&str| controller.statistics().is_enabled(name);
        if size < LEAST_SIZE || controller.options().keep > 1 || !is_enabled(&decomposition::NAME) {
            return engine(watch);
        }
        let requires = Adjacency::new(self.graph, Direction::Backward, watch)?;
        let required_by = Adjacency::new(self.graph, Direction::Forward, watch)?;
        let network = &Network { problem: self, requires, required_by };
        let relaxed = decomposition::relax(network, round, controller, watch)?;
        let Some(relaxed) = relaxed.filter(|_| TECHNIQUES[1..].iter().any(is_enabled)) else {
            return if controller.is_complete() { Ok(()) } else { engine(watch) };
        };
        let mut heuristics = Heuristics {
            annealing: Annealing::new(network, &relaxed),
            neighbourhoods: Neighbourhoods::default(),
            rounded: round(&relaxed.levels),
            turn: FIRST_TURN * size as f64,
            random: Rng::with_seed(controller.options().seed),
        };
        while (watch.spent() as f64) < WAIT * (size as f64).powi(2) && !controller.is_complete() {
            controller.visit()?;
            heuristics.run(network, controller, watch)?;
        }
        if controller.is_complete() {
            return Ok(());
        }
        let (mut credit, mut share) = (0.0, SHARES[0]);
        let guest = |work: u64, watch: &mut Watch| {
            credit += share * work as f64;
            if credit >= 2.0 * heuristics.turn {
                let is_success = heuristics.run(network, controller, watch)?;
                (credit, share) =
                    (0.0, if is_success { SHARES[0] } else { SHARES[1].max(FADING * share) });
                return Ok(!controller.is_complete());
            }
            Ok(true)
        };
        watch.beside(guest, engine)
    }

    /// The nodes that the LP takes whole.
    pub fn whole(&self, levels: &[f64]) -> Vec<bool> {
        let members = Vec::from_iter(levels.iter().map(|&own| own > 1.0 - 1e-6));
        let is_met = |arc: &[NodeId; 2]| members[arc[0] as usize] >= members[arc[1] as usize];
        if self.graph.arcs().iter().all(is_met) { members } else { vec![false; levels.len()] }
    }

    /// Offers a closure if it meets the rows.
    fn offer(&self, members: &[bool], controller: &Controller) {
        let is_met = |(own, [lower, upper]): (&Value, &[Value; 2])| lower <= own && own <= upper;
        if self.activities(members).iter().zip(&self.bounds).all(is_met) {
            let chosen = || (0..members.len()).filter(|&at| members[at]);
            let value = chosen().map(|at| self.values[at]).sum();
            controller.reporter().offer(value, || chosen().map(|at| self.items[at]).collect());
        }
    }

    fn activities(&self, members: &[bool]) -> Vec<Value> {
        let mut activities = vec![0; self.bounds.len()];
        let terms = self.columns.iter().zip(members).filter(|own| *own.1).flat_map(|own| own.0);
        terms.for_each(|&(row, own)| activities[row as usize] += own);
        activities
    }

    /// Whether each node is among some items.
    fn members(&self, items: &[u32]) -> Vec<bool> {
        self.items.iter().map(|item| items.binary_search(item).is_ok()).collect()
    }

    /// For the engine: some nodes and their arcs, while the `fixed` ones are taken.
    fn program(
        &self,
        nodes: &[NodeId],
        arcs: &[[NodeId; 2]],
        fixed: &[bool],
        watch: &mut Watch,
    ) -> Stoppable<Program> {
        let mut positions = vec![NO_NODE; fixed.len()];
        (0..).zip(nodes).for_each(|(at, &node)| positions[node as usize] = at);
        let left =
            self.bounds.iter().zip(self.activities(fixed)).map(|(&own, used)| less(own, used));
        let mut bounds = Vec::from_iter(left);
        let mut columns =
            Vec::from_iter(nodes.iter().map(|&own| self.columns[own as usize].clone()));
        watch.tick(4 * fixed.len())?;
        for arc in arcs {
            for (end, sign) in arc.iter().zip([-1, 1]) {
                columns[positions[*end as usize] as usize].push((bounds.len() as u32, sign));
            }
            bounds.push([NO_ROW_BOUNDS[0], 0]);
            watch.tick(2 * ENTRY_WORK)?;
        }
        let mut program = Program::new(bounds);
        for (&node, terms) in nodes.iter().zip(columns) {
            watch.tick(ENTRY_WORK * terms.len())?;
            program.push_optional(self.items[node as usize], self.values[node as usize], terms);
        }
        Ok(program)
    }
}

struct Heuristics {
    annealing: Annealing,
    neighbourhoods: Neighbourhoods,
    /// The start while there is no incumbent.
    rounded: Vec<bool>,
    turn: f64,
    random: Rng,
}

impl Heuristics {
    /// Gives each a turn, and returns whether that was a success.
    fn run(
        &mut self,
        network: &Network,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let (first, statistics) = (controller.figures().value, controller.statistics());
        for name in TECHNIQUES[1..].iter().filter(|own| statistics.is_enabled(own)) {
            let (before, spent, work) =
                (controller.figures().value, watch.spent(), self.turn as u64);
            let outcome = if *name == annealing::NAME {
                let incumbent =
                    controller.incumbent().map(|own| network.problem.members(&own.items));
                let start = incumbent.unwrap_or_else(|| self.rounded.clone());
                let end = self.annealing.run(network, start, work, &mut self.random, watch);
                end.map(|members| network.problem.offer(&members, controller))
            } else {
                self.neighbourhoods.run(network, work / 2, &mut self.random, controller, watch)
            };
            let has_improved = controller.figures().value > before;
            statistics.add(name, Tally::of_call(watch.spent() - spent, has_improved));
            outcome?;
        }
        self.turn *= TURN_GROWTH;
        let figures = controller.figures();
        let gain = |from: Option<Value>, to: Option<Value>| {
            to.zip(from).map(|own| own.0 as f64 - own.1 as f64)
        };
        let shares = gain(first, figures.value).zip(gain(first, figures.bound));
        Ok(shares.map_or(figures.value.is_some(), |(gain, gap)| gain > SUCCESS * gap))
    }
}
