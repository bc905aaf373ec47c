//! Gives each node of a digraph a period or none, no earlier than what it requires, within limits on each period.
//!
//! That is a closure under side rows, with a node for each node and period: whether it is done by then (Johnson, 1968).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Adjacency, Digraph, Direction, NodeId};
use crate::linear::precedence::Problem;
use crate::mip::Term;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// The item `periods * node + period` of a solution says that the node is done by that period.
#[derive(Debug)]
pub struct Schedule<'a> {
    /// From a node to one that requires it.
    pub graph: Digraph<'a>,
    /// Of each node.
    pub weights: Vec<Value>,
    /// What a unit of weight is worth in each period.
    pub factors: Vec<Value>,
    /// For each period, the side rows that hold what is done in it.
    pub periods: Vec<Vec<SideRow<'a>>>,
}

/// A limit on one resource.
#[derive(Clone, Copy, Debug)]
pub struct SideRow<'a> {
    /// The nodes that use it, and how much each does.
    pub nodes: &'a [NodeId],
    /// The same.
    pub amounts: &'a [Value],
    /// The lower and the upper one.
    pub bounds: [Value; 2],
}

impl Schedule<'_> {
    /// Searches, from the period of each node in a `start`, of which it says whether it `is_feasible`.
    pub fn solve(
        &self,
        start: Option<&[u32]>,
        is_feasible: &mut bool,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (count, periods) = (self.weights.len(), self.periods.len());
        if let Some(start) = start {
            *is_feasible = self.offer(start, controller);
        }
        if self.periods.iter().flatten().all(|row| row.bounds[0] <= 0 && 0 <= row.bounds[1]) {
            controller.reporter().offer(0, Vec::new);
        }
        let requires = Adjacency::new(self.graph, Direction::Backward, watch)?;
        let required_by = Adjacency::new(self.graph, Direction::Forward, watch)?;
        let mut arcs = Vec::new();
        for node in 0..count as NodeId {
            for period in 0..periods as u32 {
                let of = |node: NodeId| periods as u32 * node + period;
                let others = requires.of(node).iter().filter(|&&own| own != node);
                arcs.extend(others.map(|&own| [of(own), of(node)]));
                arcs.extend((period + 1 < periods as u32).then_some([of(node) + 1, of(node)]));
                watch.tick(8 + 2 * requires.of(node).len())?;
            }
        }
        let (mut columns, mut bounds) = (vec![Vec::new(); count * periods], Vec::new());
        for (period, row) in self
            .periods
            .iter()
            .enumerate()
            .flat_map(|(at, own)| own.iter().map(move |own| (at, own)))
        {
            for (&node, &amount) in row.nodes.iter().zip(row.amounts).filter(|own| *own.1 != 0) {
                let (at, term) = (periods * node as usize + period, (bounds.len() as u32, amount));
                columns[at].push(term);
                if period > 0 {
                    columns[at - 1].push((term.0, -amount));
                }
            }
            bounds.push(row.bounds);
            watch.tick(40 * row.nodes.len())?;
        }
        let later = |period: usize| self.factors.get(period + 1).unwrap_or(&0);
        let value = |at: usize| {
            self.weights[at / periods] * (self.factors[at % periods] - later(at % periods))
        };
        let values = watch.collect(columns.len(), value)?;
        let (graph, items) =
            (Digraph::derived(columns.len(), &arcs), (0..columns.len() as u32).collect());
        let problem = Problem { graph, values, columns, items, bounds };
        problem.solve(&|levels| self.rounded(&problem, &required_by, levels), controller, watch)
    }

    /// Returns whether it is feasible.
    fn offer(&self, start: &[u32], controller: &Controller) -> bool {
        let periods = self.periods.len() as u32;
        let is_met = |(period, rows): (u32, &Vec<SideRow>)| {
            rows.iter().all(|row| {
                let own = row
                    .nodes
                    .iter()
                    .zip(row.amounts)
                    .filter(|own| start[*own.0 as usize] == period);
                (row.bounds[0]..=row.bounds[1]).contains(&own.map(|own| own.1).sum())
            })
        };
        let is_in_order = |arc: &[NodeId; 2]| start[arc[0] as usize] <= start[arc[1] as usize];
        let is_feasible =
            self.graph.arcs().iter().all(is_in_order) && (0..).zip(&self.periods).all(is_met);
        if is_feasible {
            let factors = start.iter().map(|&own| self.factors.get(own as usize).unwrap_or(&0));
            let value = factors.zip(&self.weights).map(|(factor, weight)| factor * weight).sum();
            let items = (0..)
                .zip(start)
                .flat_map(|(node, &first)| (first..periods).map(move |own| periods * node + own));
            controller.reporter().offer(value, || items.collect());
        }
        is_feasible
    }

    /// Takes the nodes in topological order, those first that the LP does earliest, and gives each the first period
    /// with room (Chicoisne, Espinoza, Goycoolea, Moreno and Rubio, 2012).
    fn rounded(&self, problem: &Problem, required_by: &Adjacency, levels: &[f64]) -> Vec<bool> {
        let (count, periods) = (self.weights.len(), self.periods.len());
        let (mut waiting, mut earliest) = (vec![0; count], vec![0; count]);
        required_by
            .pairs()
            .filter(|own| own.0 != own.1)
            .for_each(|own| waiting[own.1 as usize] += 1);
        let key = |node: usize| {
            let done: f64 = levels[periods * node..][..periods].iter().sum();
            (done.max(0.0).to_bits(), Reverse(node))
        };
        let mut ready = BinaryHeap::from_iter((0..count).filter(|&own| waiting[own] == 0).map(key));
        let (mut members, mut used) = (vec![false; levels.len()], vec![0; problem.bounds.len()]);
        while let Some((_, Reverse(node))) = ready.pop().filter(|own| own.0 > 0) {
            // Its terms in the rows of a period are the first of that period's column.
            let terms = |period: usize| {
                let rows: usize = self.periods[..=period].iter().map(Vec::len).sum();
                problem.columns[periods * node + period]
                    .iter()
                    .take_while(move |own| (own.0 as usize) < rows)
            };
            let fits = |&(row, own): &Term| {
                own <= 0 || used[row as usize] + own <= problem.bounds[row as usize][1]
            };
            let Some(period) = (earliest[node]..periods).find(|&own| terms(own).all(fits)) else {
                continue;
            };
            terms(period).for_each(|&(row, own)| used[row as usize] += own);
            members[periods * node..][period..periods].fill(true);
            for other in required_by
                .of(node as NodeId)
                .iter()
                .map(|&own| own as usize)
                .filter(|&own| own != node)
            {
                (waiting[other], earliest[other]) =
                    (waiting[other] - 1, earliest[other].max(period));
                ready.extend((waiting[other] == 0).then(|| key(other)));
            }
        }
        members
    }
}
