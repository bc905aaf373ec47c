//! One component, and the choice among the searches for it.
//!
//! In each round, every tactic gets a share of a turn, and the turns grow. The cost of the tables is
//! known, so they wait until the others have had as much. The search on bits goes on where it left
//! off, and gets a large share if its first bound is close. The relaxation starts anew each time, so
//! it skips rounds. Work is counted in about nanoseconds.

use fastrand::Rng;

use super::annealing::anneal_on_all;
use super::bitset::{self, Rest, RussianDolls};
use super::bucket_elimination::{self, Elimination};
use super::cliques::Cliques;
use super::graph::Weighted;
use super::{Goal, flagged};
use crate::mip;
use crate::number::Amount;
use crate::search::{Controller, Frontier, Solution, Value};
use crate::watch::{Stoppable, Watch};

/// The first turn is this much work, and this much for each vertex and edge. Each is longer by this
/// factor.
const TURN: [f64; 3] = [20_000.0, 10.0, 3.0];
/// The share of a tactic that has little hope.
const SMALL_SHARE: f64 = 0.06;
/// The search on bits has hope if its first bound is off by no more vertices than this, or if a
/// packing has no more.
const BITS_GAP: f64 = 30.0;
/// Beside it, the relaxation has hope if its bound is off by no more than this. From this density on,
/// that must show in the prices first. Alone, or if it is off by one vertex and the bits by far
/// more, it gets this many turns.
const LINEAR_GAP: f64 = 4.0;
const LINEAR_DENSITY: f64 = 0.1;
const LINEAR_ALONE: f64 = 20.0;
/// The dolls get the first share while their outlook says little, as it does with this few distinct
/// weights. They get the second if they would end within this many turns.
const DOLL_SHARES: [f64; 2] = [0.25, 3.0];
const FEW_LEVELS: usize = 4;
const DOLL_TURNS: f64 = 8.0;
/// The work of a table's entry, and of a unit of the simplex.
const ENTRY_WORK: f64 = 3.0;
const LINEAR_WORK: f64 = 20.0;
/// The same for an order of elimination, and what the first must be granted for each vertex and edge.
const ORDER_WORK: [f64; 2] = [3.0, 10.0];
/// The first relaxation takes about this much work, times its terms to the power of 1.5.
const ROOT_WORK: f64 = 100.0;
/// A search on relaxations has this many times the work of the one before.
const RESTART: f64 = 6.0;
/// The most sweeps over the prices, in all.
const MOST_SWEEPS: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tactic {
    Anneal,
    Bits,
    RussianDolls,
    Tables,
    Prices,
    Linear,
}

const TACTICS: [Tactic; 6] = [
    Tactic::Anneal,
    Tactic::Bits,
    Tactic::RussianDolls,
    Tactic::Tables,
    Tactic::Prices,
    Tactic::Linear,
];

pub(super) struct Part<W> {
    /// Its items are its own numbers, and `names` has those of the kernel.
    graph: Weighted<W>,
    names: Vec<u32>,
    best: Solution,
    pub bound: Value,
    steps: usize,
    random: Rng,
    /// The last round in which annealing found a better packing.
    annealed: u32,
    /// What the search on bits has left, and its first bound.
    frontier: Option<(Frontier<Rest<W>>, Value)>,
    dolls: Option<RussianDolls<W>>,
    elimination: Option<Elimination>,
    /// The work that the search for a better one has been granted and not done.
    ordering: f64,
    cliques: Option<Cliques>,
    sweeps: u64,
    linear: Linear,
}

/// The searches on relaxations so far.
#[derive(Clone, Copy, Default)]
struct Linear {
    /// The work that has been granted since the last, and the work of that.
    credit: f64,
    last: f64,
    /// Its bound, if it got one.
    bound: Option<Value>,
}

impl<W: Amount> Part<W> {
    pub fn new(Weighted { neighbours, weights, items: names }: Weighted<W>, seed: u64) -> Self {
        let graph = Weighted::new(neighbours, weights);
        Self {
            bound: graph.total(),
            ordering: -ORDER_WORK[1] * graph.size() as f64,
            graph,
            names,
            best: Solution { value: 0, items: Vec::new() },
            steps: 0,
            random: Rng::with_seed(seed),
            annealed: 0,
            frontier: None,
            dolls: None,
            elimination: None,
            cliques: None,
            sweeps: 0,
            linear: Linear::default(),
        }
    }

    pub fn value(&self) -> Value {
        self.best.value
    }

    pub fn items(&self) -> impl Iterator<Item = u32> {
        self.best.items.iter().map(|&vertex| self.names[vertex as usize])
    }

    pub fn is_solved(&self) -> bool {
        self.bound <= self.best.value
    }

    pub fn round(&self) -> u32 {
        (self.steps / TACTICS.len()) as u32
    }

    /// Runs the next tactic, as a node. Packings up to `least` are of no use.
    pub fn step(
        &mut self,
        least: Value,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        controller.visit()?;
        watch.tick(100 + self.best.items.len())?;
        let own = controller.for_other(0.0, u64::MAX).above(least);
        own.reporter().offer(self.best.value, || self.best.items.clone());
        let turn =
            (TURN[0] + TURN[1] * self.graph.size() as f64) * TURN[2].powi(self.round() as i32);
        let stop = match TACTICS[self.steps % TACTICS.len()] {
            Tactic::Anneal => self.anneal(turn, &own, watch),
            Tactic::Bits => self.search_bits(turn, &own, watch),
            Tactic::RussianDolls => self.nest_dolls(turn, &own, watch),
            Tactic::Tables => self.fill_tables(turn, &own, watch),
            Tactic::Prices => self.price(turn, &own, watch),
            Tactic::Linear => self.relax(turn, &own, watch),
        };
        self.steps += 1;
        controller.add_nodes(own.nodes());
        if let Some(best) = own.incumbent().filter(|best| best.value > self.best.value) {
            self.best = best;
        }
        self.bound =
            own.figures().bound.map_or(self.bound, |bound| bound.max(least).min(self.bound));
        stop
    }

    fn gap(&self, bound: Value) -> f64 {
        gap(&self.best, bound)
    }

    fn bits_gap(&self) -> f64 {
        self.frontier.as_ref().map_or(f64::INFINITY, |&(_, first)| self.gap(first))
    }

    fn bits_have_hope(&self) -> bool {
        self.frontier.is_some() && self.bits_gap().min(self.best.items.len() as f64) <= BITS_GAP
    }

    fn anneal(&mut self, turn: f64, own: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let has_hope = self.round() <= self.annealed + 2;
        let share = if !has_hope {
            SMALL_SHARE
        } else if self.bits_have_hope() {
            0.3
        } else {
            1.0
        };
        let (mut mask, work) = (vec![false; self.graph.len()], (share * turn) as u64);
        self.best.items.iter().for_each(|&vertex| mask[vertex as usize] = true);
        let stop = anneal_on_all(&self.graph, &mut mask, work, &mut self.random, own, watch);
        // It is kept even if it is of no use to the whole, since it shows what packings are like.
        let items = flagged(&mask);
        let value = items.iter().map(|&vertex| self.graph.weight(vertex)).sum::<W>().into();
        if value > self.best.value {
            (self.best, self.annealed) = (Solution { value, items }, self.round());
        }
        stop
    }

    fn search_bits(&mut self, turn: f64, own: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let (graph, share) = (&self.graph, if self.bits_have_hope() { 1.0 } else { SMALL_SHARE });
        if graph.len() > bitset::MOST_VERTICES || (graph.len().pow(2) as f64) > turn {
            return Ok(());
        }
        let new = || (Frontier::new(Rest::whole(graph)), graph.total());
        let (is_new, (frontier, first)) =
            (self.frontier.is_none(), self.frontier.get_or_insert_with(new));
        let search = bitset::Search { graph, goal: Goal::Packing, controller: own };
        frontier.explore_for(&search, (share * turn) as u64, own, watch)?;
        *first = own.figures().first_bound.filter(|_| is_new).unwrap_or(*first);
        Ok(())
    }

    fn nest_dolls(&mut self, turn: f64, own: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let graph = &self.graph;
        if self.dolls.is_none() && RussianDolls::suit(graph, Goal::Packing) {
            self.dolls = Some(RussianDolls::new(graph, Goal::Packing, watch)?);
        }
        let Some(dolls) = &mut self.dolls else { return Ok(()) };
        let share = match (dolls.levels(), dolls.outlook()) {
            (1, _) => SMALL_SHARE,
            (_, 0.0) => DOLL_SHARES[0],
            (_, outlook) if outlook <= DOLL_TURNS * turn => DOLL_SHARES[1],
            (..=FEW_LEVELS, _) => DOLL_SHARES[0],
            _ => SMALL_SHARE,
        };
        dolls.advance(&graph.items, (share * turn) as u64, own, watch)
    }

    fn fill_tables(&mut self, turn: f64, own: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let is_due = |found: &Elimination| ENTRY_WORK * found.entries as f64 <= 2.0 * turn;
        self.ordering +=
            if self.elimination.is_some() { 2.0 * SMALL_SHARE } else { SMALL_SHARE } * turn;
        while self.ordering > 0.0 && !self.elimination.as_ref().is_some_and(is_due) {
            let (start, most) =
                (watch.spent(), self.elimination.as_ref().map_or(u64::MAX, |old| old.entries));
            let order = |watch: &mut Watch| {
                Elimination::new(&self.graph.neighbours, most, &mut self.random, watch)
            };
            let better = watch.within((2.0 * turn) as u64, order)?;
            self.elimination = better.flatten().or(self.elimination.take());
            self.ordering -= ORDER_WORK[0] * (watch.spent() - start) as f64;
        }
        if let Some(elimination) = self.elimination.as_ref().filter(|found| is_due(found)) {
            self.graph.offer(
                &bucket_elimination::solve(&self.graph, elimination, watch)?,
                &mut own.reporter(),
            );
            own.bound_rest(Value::MIN);
        }
        Ok(())
    }

    fn price(&mut self, turn: f64, own: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let share = if self.bits_have_hope() { SMALL_SHARE } else { 1.0 };
        if self.cliques.is_none() {
            let work = (2.0 * share * turn) as u64;
            self.cliques = watch.within(work, |watch| Cliques::new(&self.graph, watch))?;
        }
        if let Some(cliques) = self.cliques.as_mut().filter(|_| self.sweeps < MOST_SWEEPS) {
            let sweeps = ((0.2 * share * turn) as u64 / cliques.size().max(1) as u64)
                .clamp(4, MOST_SWEEPS / 2);
            self.sweeps += sweeps;
            own.bound_rest(cliques.bound(&self.graph, sweeps, watch)?);
        }
        Ok(())
    }

    fn relax(&mut self, turn: f64, own: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let Some(cliques) = &self.cliques else { return Ok(()) };
        let Linear { credit, last, bound } = self.linear;
        let share = match bound.map(|bound| self.gap(bound)) {
            _ if !self.bits_have_hope() => LINEAR_ALONE,
            Some(gap) if gap <= 1.0 && self.bits_gap() > 2.0 * LINEAR_GAP => LINEAR_ALONE,
            Some(gap) if gap > LINEAR_GAP => SMALL_SHARE,
            _ if self.graph.density() > LINEAR_DENSITY && self.gap(self.bound) > LINEAR_GAP => {
                SMALL_SHARE
            }
            _ => 1.0,
        };
        self.linear.credit = credit + share * turn;
        let tables =
            self.elimination.as_ref().map_or(f64::MAX, |found| ENTRY_WORK * found.entries as f64);
        let work = self.linear.credit.min(0.5 * tables);
        if work < (ROOT_WORK * (cliques.size() as f64).powf(1.5)).max(RESTART * last) {
            return Ok(());
        }
        let program = cliques.program(&self.graph, watch)?;
        let stop =
            watch.within((work / LINEAR_WORK) as u64, |watch| mip::solve(&program, own, watch));
        let bound = own.figures().bound.filter(|&bound| bound < self.graph.total());
        self.linear = Linear { credit: 0.0, last: work, bound };
        stop.map(|_| ())
    }
}

/// How many vertices like those of `best` it would take to reach `bound`.
pub(super) fn gap(best: &Solution, bound: Value) -> f64 {
    (bound - best.value) as f64 * best.items.len() as f64 / best.value.max(1) as f64
}
