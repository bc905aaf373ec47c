//! One component of a kernel, and the portfolio of searches for it.
//!
//! | Task | Wins on |
//! | --- | --- |
//! | annealing, and the clique bound | the solution and the bound of all that is too large to prove |
//! | bitset search | up to a few hundred vertices, at any density |
//! | Russian doll search | dense conflicts, where a solution has few vertices |
//! | bucket elimination | small treewidth, with any weights |
//! | the engine, with a row for each clique | overlaps in the plane, and grids |
//!
//! Their weights go by how close each one's bound has come, counted in vertices.

mod on_cliques;

use fastrand::Rng;

use on_cliques::{CliqueBound, Engine};

use super::annealing::{self, anneal_on_all};
use super::bitset::{self, Rest, RussianDolls};
use super::bucket_elimination::{self, Elimination};
use super::cliques::Cliques;
use super::graph::Weighted;
use super::{Goal, flagged, gap_in_vertices};
use crate::number::Amount;
use crate::search::{self, Controller, Frontier, Portfolio, Schedule, Solution, Task, Turn, Value};
use crate::watch::{Stoppable, Watch};

/// The first turn is this much work, and so much for each vertex and edge.
const FIRST_TURN: f64 = 20_000.0;
const FIRST_TURN_PER_EDGE: f64 = 10.0;
/// Annealing and the engine start anew each time, so turns grow fast.
const TURN_GROWTH: f64 = 3.0;
/// The weight of a task that has little hope.
const SMALL_WEIGHT: f64 = 0.06;
/// The bitset search has hope if its first bound is off by no more vertices than this, or if a
/// packing has no more.
const BITSET_GAP: f64 = 30.0;

pub(super) struct Component<'a, W> {
    /// What the kernel calls each vertex.
    names: Vec<u32>,
    known: Knowledge<W>,
    portfolio: Portfolio<'a, Knowledge<W>>,
}

/// What the tasks have learned about a component.
struct Knowledge<W> {
    /// Its items are its own numbers.
    graph: Weighted<W>,
    /// The heaviest packing so far. It shows what packings are like, even if it is of no use to the whole.
    heaviest: Solution,
    random: Rng,
    /// That of the bitset search, at its root.
    bitset_bound: Option<Value>,
    elimination: Option<Elimination>,
    cliques: Option<Cliques>,
}

impl<'a, W: Amount + 'a> Component<'a, W> {
    pub fn new(Weighted { neighbours, weights, items: names }: Weighted<W>, seed: u64) -> Self {
        let graph = Weighted::new(neighbours, weights);
        let first_turn = FIRST_TURN + FIRST_TURN_PER_EDGE * graph.size() as f64;
        let known = Knowledge {
            graph,
            heaviest: Solution { value: 0, items: Vec::new() },
            random: Rng::with_seed(seed),
            bitset_bound: None,
            elimination: None,
            cliques: None,
        };
        let tasks: [Box<dyn Task<_>>; 7] = [
            Box::new(Annealing::default()),
            Box::new(BitsetSearch(None)),
            Box::new(RussianDollSearch(None)),
            Box::new(EliminationOrder),
            Box::new(BucketElimination),
            Box::new(CliqueBound::default()),
            Box::new(Engine::default()),
        ];
        let portfolio = Portfolio::new(Schedule { first_turn, growth: TURN_GROWTH }, tasks, &known);
        Self { names, known, portfolio }
    }
}

impl<W: Amount> search::Component for Component<'_, W> {
    fn round(&self) -> u32 {
        self.portfolio.round()
    }

    /// Each task's turn counts as a node.
    fn step(&mut self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        controller.visit()?;
        let stop = self.portfolio.step(&mut self.known, controller, watch);
        if controller.figures().value > Some(self.known.heaviest.value) {
            self.known.heaviest = controller.incumbent().expect("there is a value");
        }
        stop
    }

    fn item(&self, own: u32) -> u32 {
        self.names[own as usize]
    }
}

impl<W: Amount> Knowledge<W> {
    fn gap(&self, bound: Option<Value>) -> f64 {
        bound.map_or(f64::INFINITY, |bound| gap_in_vertices(&self.heaviest, bound))
    }

    fn bitset_has_hope(&self) -> bool {
        self.bitset_bound.is_some()
            && self.gap(self.bitset_bound).min(self.heaviest.items.len() as f64) <= BITSET_GAP
    }

    /// The work of bucket elimination, which is known beforehand.
    fn elimination_work(&self) -> f64 {
        self.elimination.as_ref().map_or(f64::INFINITY, Elimination::work)
    }
}

#[derive(Default)]
struct Annealing {
    /// It counts these itself, since a packing that is heavier but below the cutoff is no success to the
    /// portfolio.
    vain_runs: u32,
}

impl Annealing {
    /// It has little hope after so many runs in a row that found nothing heavier.
    const PATIENCE: u32 = 2;
    /// Its weight while the bitset search may well end.
    const BESIDE_BITSET: f64 = 0.3;
}

impl<W: Amount> Task<Knowledge<W>> for Annealing {
    fn name(&self) -> &'static str {
        annealing::NAME
    }

    fn weight(&mut self, known: &Knowledge<W>, _: Turn, _: &Controller) -> f64 {
        match known.bitset_has_hope() {
            _ if self.vain_runs >= Self::PATIENCE => SMALL_WEIGHT,
            true => Self::BESIDE_BITSET,
            false => 1.0,
        }
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let Knowledge { graph, heaviest, random, .. } = known;
        let mut mask = vec![false; graph.len()];
        heaviest.items.iter().for_each(|&vertex| mask[vertex as usize] = true);
        let stop = anneal_on_all(graph, &mut mask, turn.credit, random, controller, watch);
        let items = flagged(&mask);
        let value = items.iter().map(|&vertex| graph.weight(vertex)).sum::<W>().into();
        self.vain_runs += 1;
        if value > heaviest.value {
            controller.reporter().offer(value, || items.clone());
            (*heaviest, self.vain_runs) = (Solution { value, items }, 0);
        }
        stop
    }
}

/// It goes on where it left off.
struct BitsetSearch<W>(Option<Frontier<Rest<W>>>);

impl<W: Amount> Task<Knowledge<W>> for BitsetSearch<W> {
    fn name(&self) -> &'static str {
        bitset::NAME
    }

    /// It waits for a turn that pays for its matrix.
    fn weight(&mut self, known: &Knowledge<W>, turn: Turn, _: &Controller) -> f64 {
        match known.graph.len() {
            vertices
                if vertices > bitset::MOST_VERTICES || vertices.pow(2) as f64 > turn.length =>
            {
                0.0
            }
            _ if known.bitset_has_hope() => 1.0,
            _ => SMALL_WEIGHT,
        }
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let graph = &known.graph;
        let frontier = self.0.get_or_insert_with(|| Frontier::new(Rest::whole(graph)));
        // A controller of its own tells this search's bound from those of the others.
        let own = controller.for_other(0.0).above(controller.reporter().cutoff());
        let search = bitset::Search { graph, goal: Goal::Packing, controller: &own };
        let stop = frontier.explore_for(&search, turn.credit, &own, watch);
        known.bitset_bound = known.bitset_bound.or(own.figures().first_bound);
        controller.take_over(&own);
        stop
    }
}

struct RussianDollSearch<W>(Option<RussianDolls<W>>);

impl<W> RussianDollSearch<W> {
    /// Its weight until its running time can be estimated. With this few distinct weights, the estimate
    /// is never to be trusted.
    const UNTIL_ESTIMATED: f64 = 0.25;
    const FEW_WEIGHTS: usize = 4;
    /// Its weight if it would end within so many turns. Where it wins, it is several times as fast.
    const NEAR_END: f64 = 3.0;
    const TURNS_TO_END: f64 = 8.0;
}

impl<W: Amount> Task<Knowledge<W>> for RussianDollSearch<W> {
    fn name(&self) -> &'static str {
        bitset::RUSSIAN_DOLLS
    }

    fn weight(&mut self, known: &Knowledge<W>, turn: Turn, _: &Controller) -> f64 {
        let Some(search) = &self.0 else {
            return if RussianDolls::suit(&known.graph, Goal::Packing) {
                Self::UNTIL_ESTIMATED
            } else {
                0.0
            };
        };
        match (search.distinct_weights(), search.work_ahead()) {
            (1, _) => SMALL_WEIGHT,
            (_, 0.0) => Self::UNTIL_ESTIMATED,
            (_, ahead) if ahead <= Self::TURNS_TO_END * turn.length => Self::NEAR_END,
            (weights, _) if weights <= Self::FEW_WEIGHTS => Self::UNTIL_ESTIMATED,
            _ => SMALL_WEIGHT,
        }
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let search = match &mut self.0 {
            Some(search) => search,
            none => none.insert(RussianDolls::new(&known.graph, Goal::Packing, watch)?),
        };
        search.advance(&known.graph.items, turn.credit, controller, watch)
    }
}

/// Looks for an order with smaller tables, until bucket elimination is due.
struct EliminationOrder;

impl EliminationOrder {
    /// The least work of an order, for each vertex and edge.
    const WORK_PER_EDGE: f64 = 10.0;
    /// An order is given up after so many turns.
    const PATIENCE: f64 = 6.0;
}

impl<W: Amount> Task<Knowledge<W>> for EliminationOrder {
    fn name(&self) -> &'static str {
        "elimination_order"
    }

    /// A graph that has one order may well have a better one.
    fn weight(&mut self, known: &Knowledge<W>, turn: Turn, controller: &Controller) -> f64 {
        match known.elimination {
            _ if !controller.statistics().is_enabled(bucket_elimination::NAME) => 0.0,
            _ if BucketElimination::is_due(known, turn) => 0.0,
            Some(_) => 2.0 * SMALL_WEIGHT,
            None => SMALL_WEIGHT,
        }
    }

    fn least_work(&self, known: &Knowledge<W>) -> f64 {
        Self::WORK_PER_EDGE * known.graph.size() as f64
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        turn: Turn,
        _: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let end = watch.spent().saturating_add(turn.credit);
        while watch.spent() < end && !BucketElimination::is_due(known, turn) {
            let most = known.elimination.as_ref().map_or(u64::MAX, |old| old.entries);
            let order = |watch: &mut Watch| {
                Elimination::new(&known.graph.neighbours, most, &mut known.random, watch)
            };
            let better = watch.within((Self::PATIENCE * turn.length) as u64, order)?;
            known.elimination = better.flatten().or(known.elimination.take());
        }
        Ok(())
    }
}

/// It cannot pause, so it waits until the others have had as much work as it needs.
struct BucketElimination;

impl BucketElimination {
    const WEIGHT: f64 = 2.0;

    fn is_due<W: Amount>(known: &Knowledge<W>, turn: Turn) -> bool {
        known.elimination_work() <= Self::WEIGHT * turn.length
    }
}

impl<W: Amount> Task<Knowledge<W>> for BucketElimination {
    fn name(&self) -> &'static str {
        bucket_elimination::NAME
    }

    fn weight(&mut self, known: &Knowledge<W>, turn: Turn, _: &Controller) -> f64 {
        if Self::is_due(known, turn) { Self::WEIGHT } else { 0.0 }
    }

    fn run(
        &mut self,
        known: &mut Knowledge<W>,
        _: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if let Some(order) = &known.elimination {
            let heaviest = bucket_elimination::solve(&known.graph, order, watch)?;
            known.graph.offer(&heaviest, &mut controller.reporter());
            controller.bound_rest(Value::MIN);
        }
        Ok(())
    }
}
