//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on closures, a node at a time.
//!
//! The side rows are priced by an augmented Lagrangian (Hestenes, 1969), under which a full row can still trade one
//! node for another. Towards the end, a growing penalty drives each row within its bounds.

use fastrand::Rng;

use super::Network;
use super::decomposition::Fractional;
use super::frontier::Frontier;
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "closure_annealing";

/// A run has so many stages, of which the last ones have the penalty, and the very last no prices.
const STAGES: usize = 400;
const HARD_STAGES: usize = 60;
const PLAIN_STAGES: usize = 6;
/// While a row is missed, those and a few more are repeated up to so many times, with an aim inside the bounds.
const REPAIRS: usize = 3;
const REPAIR_STAGES: usize = HARD_STAGES + 10;
/// The first temperature is drawn from this range, and the last is this, in typical changes of the value.
const HOTTEST: [f64; 2] = [0.7, 8.0];
const COLDEST: f64 = 0.02;
/// What it costs to miss a row by a typical term, in temperatures. More keeps closer to the bounds, and moves less.
const STIFFNESS: f64 = 1.0;
/// How far a price moves after each stage to what the mean activity calls for.
const PRICE_STEP: f64 = 0.2;
/// The first penalty for a typical term, in typical changes. It grows by the first factor in each stage, and by the
/// second whenever its row is found to be missed, which lets a chain of full rows pass a node along.
const LEAST_PENALTY: f64 = 0.02;
const PENALTY_GROWTH: [f64; 2] = [1.08, 1.3];
/// The work of a move that is turned down.
const MOVE_WORK: usize = 25;

#[derive(Clone, Copy)]
struct SideRow {
    bounds: [f64; 2],
    /// What the prices steer it into.
    aim: [f64; 2],
    /// The mean size of its terms, and its dual in the LP.
    grain: f64,
    dual: f64,
    activity: f64,
    price: f64,
    stiffness: f64,
    penalty: f64,
    /// The price over the stiffness.
    shift: f64,
}

impl SideRow {
    #[inline]
    fn beyond(&self, activity: f64) -> f64 {
        activity - activity.max(self.bounds[0]).min(self.bounds[1])
    }

    /// How far the price would have to push it.
    #[inline]
    fn pull(&self, activity: f64) -> f64 {
        let shifted = activity + self.shift;
        shifted - shifted.max(self.aim[0]).min(self.aim[1])
    }

    /// Leaves room for a further term.
    fn narrow(&mut self) {
        let step = self.grain.min((self.aim[1] - self.aim[0]) / 2.0);
        self.aim = [self.aim[0] + step, self.aim[1] - step];
    }

    #[inline]
    fn cost(&self, activity: f64) -> f64 {
        0.5 * self.stiffness * self.pull(activity).powi(2)
            + self.penalty * self.beyond(activity).abs()
    }
}

pub(super) struct Annealing {
    values: Vec<f64>,
    /// Where the terms of each node start.
    starts: Vec<u32>,
    terms: Vec<(u32, f64)>,
    rows: Vec<SideRow>,
    /// The mean size of a node's value at the LP's prices.
    typical: f64,
}

impl Annealing {
    pub fn new(network: &Network, relaxed: &Fractional) -> Self {
        let problem = network.problem;
        let (mut starts, mut terms) = (vec![0], Vec::new());
        let (mut sizes, mut changes) = (vec![(0.0, 0.0); problem.bounds.len()], Vec::new());
        for (column, &value) in problem.columns.iter().zip(&problem.values) {
            let mut change = value as f64;
            for (row, own) in column.iter().map(|&(row, own)| (row as usize, own as f64)) {
                terms.push((row as u32, own));
                sizes[row] = (sizes[row].0 + own.abs(), sizes[row].1 + 1.0);
                change -= relaxed.duals[row] * own;
            }
            starts.push(terms.len() as u32);
            changes.extend((change != 0.0).then_some(change.abs()));
        }
        let row = |at: usize| SideRow {
            bounds: problem.bounds[at].map(|own| own as f64),
            grain: (sizes[at].0 / sizes[at].1).max(1.0),
            dual: relaxed.duals[at],
            aim: [0.0; 2],
            activity: 0.0,
            price: 0.0,
            stiffness: 0.0,
            penalty: 0.0,
            shift: 0.0,
        };
        let typical = (changes.iter().sum::<f64>() / changes.len() as f64).max(1.0);
        let values = problem.values.iter().map(|&own| own as f64).collect();
        Self { values, starts, terms, rows: (0..sizes.len()).map(row).collect(), typical }
    }

    /// Cools a closure down within about this much `work`. What it returns may still miss a row.
    pub fn run(
        &mut self,
        network: &Network,
        start: Vec<bool>,
        work: u64,
        random: &mut Rng,
        watch: &mut Watch,
    ) -> Stoppable<Vec<bool>> {
        for (row, activity) in self.rows.iter_mut().zip(network.problem.activities(&start)) {
            (row.activity, row.price, row.aim) = (activity as f64, row.dual, row.bounds);
        }
        let mut frontier = Frontier::new(network, start);
        watch.tick(2 * network.problem.graph.arcs().len())?;
        let between = |[first, last]: [f64; 2], share: f64| first * (last / first).powf(share);
        let hottest = between([HOTTEST[0], HOTTEST[1]], random.f64());
        let repairs = (0..REPAIRS).flat_map(|_| STAGES - REPAIR_STAGES..STAGES);
        for (at, stage) in (0..STAGES).chain(repairs).enumerate() {
            if at >= STAGES && stage == STAGES - REPAIR_STAGES {
                if self.rows.iter().all(|row| row.beyond(row.activity) == 0.0) {
                    break;
                }
                self.rows.iter_mut().for_each(SideRow::narrow);
            }
            let left = STAGES - stage;
            let cooled = between([hottest, COLDEST], stage as f64 / STAGES as f64);
            let temperature = self.typical * if left > PLAIN_STAGES { cooled } else { 1e-9 };
            for row in &mut self.rows {
                row.stiffness = STIFFNESS * temperature / row.grain.powi(2);
                row.shift = if left > PLAIN_STAGES { row.price / row.stiffness } else { 0.0 };
                let least = LEAST_PENALTY * self.typical / row.grain;
                row.penalty = if left > HARD_STAGES {
                    0.0
                } else {
                    row.penalty.max(least) * PENALTY_GROWTH[0]
                };
            }
            let mut pulls = vec![0.0; self.rows.len()];
            for _ in 0..4 {
                let work = work as usize / (4 * STAGES);
                self.wander(network, &mut frontier, temperature, work, random, watch)?;
                let missed = self.rows.iter_mut().filter(|row| row.beyond(row.activity) != 0.0);
                missed.for_each(|row| row.penalty *= PENALTY_GROWTH[1]);
                let pull = |row: &SideRow| row.stiffness * row.pull(row.activity);
                pulls.iter_mut().zip(&self.rows).for_each(|(own, row)| *own += pull(row) / 4.0);
            }
            for (row, pull) in self.rows.iter_mut().zip(pulls) {
                row.price += PRICE_STEP * (pull - row.price);
            }
        }
        Ok(frontier.members)
    }

    fn wander(
        &mut self,
        network: &Network,
        frontier: &mut Frontier,
        temperature: f64,
        mut work: usize,
        random: &mut Rng,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        while work > 0 && !frontier.nodes.is_empty() {
            let node = frontier.any(random) as usize;
            let sign = if frontier.members[node] { -1.0 } else { 1.0 };
            let terms = &self.terms[self.starts[node] as usize..self.starts[node + 1] as usize];
            let mut gain = sign * self.values[node];
            for &(row, own) in terms {
                let row = &self.rows[row as usize];
                gain += row.cost(row.activity) - row.cost(row.activity + sign * own);
            }
            let mut spent = MOVE_WORK + 4 * terms.len();
            let is_hopeless = gain < -12.0 * temperature;
            if gain >= 0.0 || (!is_hopeless && random.f32() < ((gain / temperature) as f32).exp()) {
                terms.iter().for_each(|&(row, own)| self.rows[row as usize].activity += sign * own);
                spent += MOVE_WORK + 2 * frontier.flip(network, node as u32);
            }
            work = work.saturating_sub(spent);
            watch.tick(spent)?;
        }
        Ok(())
    }
}
