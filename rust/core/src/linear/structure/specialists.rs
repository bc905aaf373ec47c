//! A part in the terms of each specialist. Their items are the model's columns.

use super::route::Route;
use super::rows::{Reduced, Shape};
use super::{NAME, Part, Structure};
use crate::flow::{Prefer, max_closure};
use crate::graph::{Digraph, NodeId};
use crate::linear::precedence::Problem;
use crate::mip::{self, ENTRY_WORK};
use crate::number::{Amount, Units};
use crate::packing::{Goal, Selection};
use crate::search::{Controller, Portfolio, Schedule, Tally, Task, Translation, Turn, Value};
use crate::sets::{self, Family, Kind, Sets};
use crate::watch::{Stoppable, Watch};

/// Where a graph and sets take turns, the first is this much work, and so much for each term. Each starts
/// anew every time, so the turns grow fast.
const FIRST_TURN: f64 = 2e7;
const FIRST_TURN_PER_TERM: f64 = 2000.0;
const TURN_GROWTH: f64 = 4.0;

impl Structure<'_> {
    pub(super) fn solve_part(
        &self,
        part: &Part,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if part.route != Route::Engine {
            controller.statistics().add(NAME, Tally::of_call(0, true));
        }
        match part.route {
            Route::Engine => mip::solve(&self.program(part, true, watch)?, controller, watch),
            Route::Closure => self.solve_closure(part, controller, watch),
            Route::SideRows => self.solve_side_rows(part, controller, watch),
            Route::Graph { is_cover } => self.solve_graph(part, is_cover, controller, watch),
            Route::Sets(kind) => self.solve_sets(part, kind, controller, watch),
            Route::Cliques => {
                let terms: usize = part.rows.iter().map(|row| row.len).sum();
                let first_turn = FIRST_TURN + FIRST_TURN_PER_TERM * terms as f64;
                let tasks = [Route::Graph { is_cover: false }, Route::Sets(Kind::Packing)];
                let tasks = tasks.map(|route| Box::new(Specialist(route)) as Box<dyn Task<_>>);
                let (schedule, state) =
                    (Schedule { first_turn, growth: TURN_GROWTH }, &mut (self, part));
                let mut portfolio = Portfolio::new(schedule, tasks, state);
                while !controller.is_complete() {
                    portfolio.run_round(state, controller, watch)?;
                }
                Ok(())
            }
        }
    }

    /// The values of a part's columns times `sign` among zeros, and all other columns.
    fn items(&self, part: &Part, sign: Value) -> (Units<'static>, Vec<u32>) {
        let (mut values, mut is_other) =
            (vec![0; self.states.len()], vec![true; self.states.len()]);
        part.columns
            .iter()
            .for_each(|&at| (values[at], is_other[at]) = (sign * self.model.values[at], false));
        let narrow: Result<_, _> = values.iter().map(|&value| value.try_into()).collect();
        let others = (0..).zip(is_other).filter(|own| own.1).map(|own| own.0).collect();
        (narrow.map_or_else(|_| i128::units(values), i64::units), others)
    }

    /// Those of a part's precedences.
    fn arcs(&self, part: &Part, watch: &mut Watch) -> Stoppable<Vec<[NodeId; 2]>> {
        let mut arcs = Vec::new();
        for row in part.rows.iter().filter(|row| row.shape == Shape::Precedence) {
            // The column with the coefficient 1 comes last.
            let mut ends = [0; 2];
            row.terms(&self.states).for_each(|(at, own)| ends[usize::from(own > 0)] = at as NodeId);
            arcs.extend((row.bounds[1] == 0).then_some(ends));
            arcs.extend((row.bounds[0] == 0).then_some([ends[1], ends[0]]));
            watch.tick(ENTRY_WORK)?;
        }
        Ok(arcs)
    }

    fn solve_side_rows(
        &self,
        part: &Part,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let items = Vec::from_iter(part.columns.iter().map(|&at| at as u32));
        let arcs = Digraph::derived(self.states.len(), &self.arcs(part, watch)?).arcs_among(&items);
        let (mut terms, mut bounds) = (vec![Vec::new(); self.states.len()], Vec::new());
        for row in part.rows.iter().filter(|row| row.shape != Shape::Precedence) {
            row.terms(&self.states)
                .for_each(|(at, own)| terms[at].push((bounds.len() as u32, own)));
            bounds.push(row.bounds);
            watch.tick(ENTRY_WORK * row.len)?;
        }
        let columns = part.columns.iter().map(|&at| std::mem::take(&mut terms[at])).collect();
        let values = part.columns.iter().map(|&at| self.model.values[at]).collect();
        let graph = Digraph::derived(items.len(), &arcs);
        let problem = Problem { graph, values, columns, items, bounds };
        problem.solve(&|levels| problem.whole(levels), controller, watch)
    }

    fn solve_closure(
        &self,
        part: &Part,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let arcs = self.arcs(part, watch)?;
        let ((values, others), graph) =
            (self.items(part, 1), Digraph::derived(self.states.len(), &arcs));
        controller.visit()?;
        let found = max_closure(graph, &values, &others, Prefer::Smallest, watch)?;
        let members = (0..).zip(&found.members).filter(|own| *own.1).map(|own| own.0);
        controller.reporter().offer(found.value, || members.collect());
        controller.bound_rest(found.bound);
        found.stop.map_or(Ok(()), Err)
    }

    /// The columns that a cover leaves out are a packing.
    fn solve_graph(
        &self,
        part: &Part,
        is_cover: bool,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let mut edges = Vec::with_capacity(part.rows.len());
        for row in &part.rows {
            let mut columns = row.columns(&self.states);
            while let Some(first) = columns.next() {
                edges.extend(columns.clone().map(|second| [first, second]));
            }
            watch.tick(row.len * row.len)?;
        }
        let (weights, others) = self.items(part, if is_cover { -1 } else { 1 });
        let flipped = part.columns.iter().filter(|_| is_cover);
        let offset = flipped.clone().map(|&at| self.model.values[at]).sum();
        let translation = Translation { offset, flipped: flipped.map(|&at| at as u32).collect() };
        let graph = Digraph::derived(self.states.len(), &edges);
        Selection::new(graph, &weights, &others, Goal::Packing, watch)?
            .solve(&controller.translated(translation), watch)
    }

    fn solve_sets(
        &self,
        part: &Part,
        kind: Kind,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (elements, side_rows): (Vec<&Reduced>, Vec<_>) =
            part.rows.iter().partition(|row| row.shape == Shape::Set(kind));
        let mut starts = vec![0_u32; self.states.len() + 2];
        for row in &elements {
            row.columns(&self.states).for_each(|at| starts[at as usize + 2] += 1);
            watch.tick(row.len)?;
        }
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut members = vec![0; starts[starts.len() - 1] as usize];
        for (element, row) in (0..).zip(&elements) {
            for next in row.columns(&self.states).map(|at| at as usize + 1) {
                members[starts[next] as usize] = element;
                starts[next] += 1;
            }
            watch.tick(4 * row.len)?;
        }
        let mut side_terms =
            vec![Vec::new(); if side_rows.is_empty() { 0 } else { self.states.len() }];
        for (number, row) in (0..).zip(&side_rows) {
            row.terms(&self.states).for_each(|(at, own)| side_terms[at].push((number, own)));
            watch.tick(ENTRY_WORK * row.len)?;
        }
        let family = Family {
            elements: elements.len(),
            starts: &starts[..starts.len() - 1],
            members: &members,
        };
        let (values, others) = self.items(part, 1);
        let row_bounds: Vec<_> = side_rows.iter().map(|row| row.bounds).collect();
        sets::solve(
            &Sets::new(kind, family, values, &others, &row_bounds, side_terms),
            controller,
            watch,
        )
    }
}

struct Specialist(Route);

impl Task<(&Structure<'_>, &Part<'_>)> for Specialist {
    fn name(&self) -> &'static str {
        if matches!(self.0, Route::Sets(_)) { "search_as_sets" } else { "search_as_graph" }
    }

    fn weight(&mut self, _: &(&Structure, &Part), _: Turn, _: &Controller) -> f64 {
        1.0
    }

    fn run(
        &mut self,
        &mut (structure, part): &mut (&Structure, &Part),
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let search = |watch: &mut Watch| match self.0 {
            Route::Sets(kind) => structure.solve_sets(part, kind, controller, watch),
            _ => structure.solve_graph(part, false, controller, watch),
        };
        watch.within(turn.credit, search).map(drop)
    }
}
