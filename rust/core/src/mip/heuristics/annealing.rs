//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) with adaptive penalty weights, from the
//! LP's favourites. It finds solutions where branching only meets conflicts.
//!
//! Each block in turn draws a column (a heat bath), by its cost less the penalties for violating the
//! rows. The penalty weight of a violated row rises, and that of a met one falls ever more slowly. A
//! row's bound is smoothed at first, and most if many blocks use it: a sharp one would make every single
//! move dear, and freeze them all.

use std::ops::Range;

use fastrand::Rng;
use multiversion::multiversion;

use super::{Heuristic, Needs};
use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::mip::root::Root;
use crate::search::{Controller, LEAST_SUCCESS};
use crate::watch::{Stoppable, Watch};

/// The columns of a block that take part, at most.
const LANES: usize = 16;
/// Beside the favourites, the columns with the least reduced costs take part: so many, and so many for
/// each row. More reach more solutions, and make each sweep longer.
const FREE_COLUMNS: usize = 1000;
const COLUMNS_PER_ROW: usize = 16;
/// The work of the first run for each of those, which makes a few hundred sweeps.
const FIRST_WORK_PER_COLUMN: f64 = 6000.0;
/// Each run is longer by this factor, since slower cooling finds better solutions.
const RUN_GROWTH: f64 = 1.5;
/// With cheap nodes and up to so many blocks, the tree search finds a first solution sooner.
const FEW_BLOCKS: usize = 500;

/// In this share of the sweeps, the temperature is found.
const WARMING: f64 = 0.1;
/// At that temperature, this share of the blocks moves in a sweep, or if that is less, so many for each
/// basic column. Hotter leaves the LP solution further behind.
const MOVING_SHARE: f64 = 0.1;
const MOVES_PER_BASIC_COLUMN: f64 = 0.3;
/// What is left of the temperature at the end.
const COOLING: f64 = 0.33;
/// Without a solution at the end, there are so many more sweeps, and each cools by this factor.
const RESCUE_SWEEPS: usize = 60;
const RESCUE_COOLING: f64 = 0.7;

/// A violated row's penalty weight rises by this share over the square root of the sweeps, and at most by
/// that. Faster finds feasibility sooner, and heeds the costs less.
const PENALTY_RATE: f64 = 0.8;
const MOST_PENALTY_RATE: f64 = 0.3;
/// How fast a met row's weight falls against that, at the start and at the end. Faster keeps the search
/// near the bounds, where good solutions are, and meets all rows less often.
const FIRST_LENIENCE: f64 = 0.2;
const LAST_LENIENCE: f64 = 0.0015;
/// How much faster at the start, if the row is very smooth.
const SMOOTH_LENIENCE: f64 = 0.3;
/// The width of the smoothing in typical moves, for the square root of a row's blocks, and what is left of it
/// at the end. Wider lets more blocks move, and misjudges what fits.
const SMOOTHING: f64 = 0.5;
const SMOOTHING_LEFT: f64 = 0.02;
/// The same for each block beyond a crowd.
const CROWD_SMOOTHING: f64 = 0.28;
const CROWD_SMOOTHING_LEFT: f64 = 0.035;
const CROWD: f64 = 24.0;
/// Random numbers are drawn from a table of this size.
const DRAWS: usize = 1024;

#[derive(Default)]
pub(super) struct Annealing {
    runs: i32,
}

impl Annealing {
    fn length(&self, root: &Root<impl Simplex>) -> f64 {
        let columns = size(root.lp, root.node.subproblem.domain()) as f64;
        FIRST_WORK_PER_COLUMN * columns * RUN_GROWTH.powi(self.runs)
    }
}

impl<S: Simplex> Heuristic<S> for Annealing {
    fn name(&self) -> &'static str {
        "annealing"
    }

    fn needs(&self) -> Needs {
        Needs::Nothing
    }

    /// Single moves seldom keep an equation.
    fn promise(&self, root: &Root<S>) -> f64 {
        if root.lp.has_equations() { LEAST_SUCCESS } else { 1.0 }
    }

    /// The first run does not wait for credit, so that a solution comes early.
    fn least_work(&self, root: &Root<S>) -> f64 {
        let is_large = !S::HAS_CHEAP_NODES || root.lp.program().blocks().len() > FEW_BLOCKS;
        if self.runs == 0 && is_large && !root.lp.has_equations() { 0.0 } else { self.length(root) }
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (lp, simplex, work) =
            (root.lp, &root.node.subproblem, work.max(self.length(root) as u64));
        self.runs += 1;
        let threads = controller.threads_for(work);
        if threads == 1 {
            return anneal(lp, simplex, work, random, controller, watch);
        }
        let seed = random.u64(..);
        controller.share_out(threads, threads, watch, |at, watch| {
            anneal(lp, simplex, work, &mut Rng::with_seed(seed ^ at as u64), controller, watch)
        })
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    activity: f64,
    row_bounds: [f64; 2],
    penalty: f32,
    smoothing: f32,
    /// A quarter of the smoothing's reciprocal.
    curve: f32,
    /// How much a block's move typically changes the activity, and how many blocks do.
    step: f32,
    blocks: f32,
}

impl Row {
    #[inline(always)]
    fn is_violated(&self) -> bool {
        self.activity < self.row_bounds[0] || self.activity > self.row_bounds[1]
    }
}

#[derive(Clone, Debug)]
struct Block {
    id: usize,
    entries: Vec<usize>,
    costs: [f32; LANES],
    terms: Range<usize>,
    pick: usize,
}

struct Annealer<'a> {
    lp: &'a Lp<'a>,
    domain: &'a Domain,
    /// The entry of each open block that does not move.
    picks: Vec<usize>,
    blocks: Vec<Block>,
    /// Each row of a block, with the coefficient of each column.
    terms: Vec<(usize, [f32; LANES])>,
    rows: Vec<Row>,
    draws: Vec<f32>,
    violated: usize,
    /// The costs of the blocks that move; the best of those that met all rows; and its lanes.
    cost: f64,
    best: (f64, Vec<u8>),
}

/// The columns that take part, at most.
fn size(lp: &Lp, domain: &Domain) -> usize {
    domain.size().min(FREE_COLUMNS + COLUMNS_PER_ROW * lp.program().own_rows())
}

/// Anneals once, for about this much `work`.
fn anneal(
    lp: &Lp,
    root: &impl Simplex,
    work: u64,
    random: &mut Rng,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut annealer = Annealer::new(lp, root, random);
    let size = (annealer.terms.len() + 2 * annealer.blocks.len() + annealer.rows.len()) / 2 + 1;
    let sweeps = work as usize / (ENTRY_WORK * size) + 1;
    let (mut temperature, mut offered) = (0.02, f64::NEG_INFINITY);
    let mut rate = (PENALTY_RATE / (sweeps as f64).sqrt()).min(MOST_PENALTY_RATE);
    for (row, dual) in annealer.rows.iter_mut().zip(root.duals()) {
        row.penalty = 2.0 * dual.abs() as f32;
    }
    watch.tick(ENTRY_WORK * (root.domain().size() + size))?;
    for at in 0..sweeps + RESCUE_SWEEPS {
        if (at >= sweeps && offered.is_finite()) || controller.is_complete() {
            break;
        } else if at == sweeps {
            // There is no solution yet, so the penalty weights rise at the highest rate, and it cools at once.
            rate = MOST_PENALTY_RATE;
        }
        let stage = (at as f64 / sweeps as f64).min(1.0);
        annealer.adapt(stage, temperature, rate);
        let moves = sweep(&mut annealer, temperature as f32, random) as f64;
        temperature *= if stage < WARMING {
            let wanted = (MOVING_SHARE * annealer.blocks.len() as f64)
                .min(MOVES_PER_BASIC_COLUMN * root.basic_columns() as f64 + 1.0);
            (wanted / (moves + 0.1)).powf(rate.max(0.1)).clamp(0.5, 2.0)
        } else if at >= sweeps {
            RESCUE_COOLING
        } else {
            COOLING.powf((sweeps as f64).recip())
        };
        temperature = temperature.clamp(1e-9, 1e9);
        if annealer.best.0 > offered {
            offered = annealer.best.0;
            annealer.offer(controller);
        }
        watch.tick(ENTRY_WORK * size)?;
    }
    Ok(())
}

impl<'a> Annealer<'a> {
    fn new(lp: &'a Lp, root: &'a impl Simplex, random: &mut Rng) -> Self {
        let (domain, lp_values, safe_bound) =
            (root.domain(), root.lp_values(), SafeBound::of(lp, root));
        let picks: Vec<_> =
            domain.blocks().map(|block| domain.favourite(block, &lp_values)).collect();
        let is_alternative = |&entry: &usize| {
            !domain.is_fixed_to_zero(entry) && picks[domain.block_of(entry)] != entry
        };
        let reduced_cost =
            |entry: usize| (safe_bound.reduced_cost(domain, entry) + 1e-4) * (0.5 + random.f64());
        let others = (0..domain.size()).filter(is_alternative);
        let mut others: Vec<_> = others.clone().map(reduced_cost).zip(others).collect();
        others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut entries: Vec<_> = picks.iter().map(|&pick| vec![pick]).collect();
        for &(_, entry) in others.iter().take(size(lp, domain)) {
            let own = &mut entries[domain.block_of(entry)];
            own.extend((own.len() < LANES).then_some(entry));
        }

        let mut activities = vec![0.0; lp.width()];
        domain.activities_with(lp, |block| picks[block], &mut activities);
        let row = |(&row_bounds, activity)| Row { row_bounds, activity, ..Row::default() };
        let rows: Vec<_> =
            lp.row_bounds().iter().zip(activities).map(row).take(lp.program().own_rows()).collect();
        let mut annealer = Self {
            lp,
            domain,
            picks,
            blocks: Vec::new(),
            terms: Vec::new(),
            violated: rows.iter().filter(|row| row.is_violated()).count(),
            rows,
            draws: (0..DRAWS + LANES).map(|_| -(-(random.f32() + 1e-9).ln() + 1e-9).ln()).collect(),
            cost: 0.0,
            best: (f64::NEG_INFINITY, Vec::new()),
        };
        let mut places = vec![usize::MAX; lp.row_bounds().len()];
        for (id, entries) in entries.into_iter().enumerate().filter(|(_, own)| own.len() > 1) {
            annealer.add_block(id, entries, &mut places);
        }
        annealer
            .rows
            .iter_mut()
            .for_each(|row| row.step = (row.step / row.blocks.max(1.0)).sqrt() + 1e-12);
        annealer.note();
        annealer
    }

    fn add_block(&mut self, id: usize, entries: Vec<usize>, places: &mut [usize]) {
        let (start, mut costs) = (self.terms.len(), [f32::MIN; LANES]);
        for (lane, &entry) in entries.iter().enumerate() {
            let column = self.domain.column(entry);
            costs[lane] = self.lp.cost(column) as f32;
            for (row, coefficient) in
                self.lp.terms(column).take_while(|term| term.0 < self.rows.len())
            {
                if !(start..self.terms.len()).contains(&places[row]) {
                    places[row] = self.terms.len();
                    self.terms.push((row, [0.0; LANES]));
                }
                self.terms[places[row]].1[lane] = coefficient as f32;
            }
        }
        for (row, coefficients) in &self.terms[start..] {
            let coefficients = &coefficients[..entries.len()];
            let mean = coefficients.iter().sum::<f32>() / coefficients.len() as f32;
            let squares: f32 =
                coefficients.iter().map(|coefficient| (coefficient - mean).powi(2)).sum();
            self.rows[*row].step += squares / coefficients.len() as f32;
            self.rows[*row].blocks += 1.0;
        }
        self.blocks.push(Block { id, entries, costs, terms: start..self.terms.len(), pick: 0 });
    }

    /// Sets the smoothing and the penalty weights for a `stage` from 0 to 1.
    fn adapt(&mut self, stage: f64, temperature: f64, rate: f64) {
        let smoothings = [
            SMOOTHING * SMOOTHING_LEFT.powf(stage),
            CROWD_SMOOTHING * CROWD_SMOOTHING_LEFT.powf(stage.powi(3)),
        ];
        let lenience = [
            FIRST_LENIENCE * (LAST_LENIENCE / FIRST_LENIENCE).powf(stage),
            SMOOTH_LENIENCE * (1.0 - stage),
        ];
        let [smoothings, lenience] =
            [smoothings, lenience].map(|pair| pair.map(|part| part as f32));
        for row in &mut self.rows {
            let smoothing = smoothings[0] * row.blocks.sqrt()
                + smoothings[1] * (row.blocks - CROWD as f32).max(0.0)
                + 1e-4;
            let sharpness = (1.0 + smoothing).recip();
            let change = if row.is_violated() {
                1.0
            } else {
                -lenience[0] - lenience[1] * (1.0 - sharpness)
            };
            let penalty = row.penalty * (1.0 + rate as f32 * sharpness * change);
            row.penalty = penalty.max(0.8 * temperature as f32 / row.step).min(1e15);
            (row.smoothing, row.curve) = (smoothing * row.step, 0.25 / (smoothing * row.step));
        }
    }

    #[inline(always)]
    fn note(&mut self) {
        if self.violated == 0 && self.cost > self.best.0 {
            self.best.0 = self.cost;
            self.best.1.clear();
            self.best.1.extend(self.blocks.iter().map(|block| block.pick as u8));
        }
    }

    fn offer(&mut self, controller: &Controller) {
        for (block, &lane) in self.blocks.iter().zip(&self.best.1) {
            self.picks[block.id] = block.entries[usize::from(lane)];
        }
        self.lp
            .program()
            .offer(self.domain.columns_with(|block| self.picks[block]), &mut controller.reporter());
    }
}

/// Lets each block draw, and returns how many have moved.
#[multiversion(targets("x86_64+avx2"))]
fn sweep(annealer: &mut Annealer, temperature: f32, random: &mut Rng) -> usize {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let mut moves = 0;
    for at in 0..annealer.blocks.len() {
        let Annealer { blocks, terms, rows, draws, .. } = annealer;
        let (block, draws) = (&mut blocks[at], &draws[random.u32(..) as usize % DRAWS..][..LANES]);
        let (old, terms) = (block.pick % LANES, &terms[block.terms.clone()]);
        let mut worths: [f32; LANES] =
            std::array::from_fn(|lane| block.costs[lane] + temperature * draws[lane]);
        for (row, coefficients) in terms {
            let Row { activity, row_bounds, penalty, smoothing, curve, .. } = rows[*row];
            let others = activity - f64::from(coefficients[old]);
            let (under, over) = (
                (row_bounds[0] - others) as f32 + smoothing,
                (others - row_bounds[1]) as f32 + smoothing,
            );
            for (worth, coefficient) in worths.iter_mut().zip(coefficients) {
                let miss = larger(larger(over + coefficient, under - coefficient), 0.0);
                let curved = if miss < 2.0 * smoothing { miss } else { 2.0 * smoothing };
                *worth -= penalty * (curved * curved * curve + (miss - curved));
            }
        }
        if worths.iter().fold(false, |any, &worth| any | (worth > worths[old])) {
            let lanes = 0..block.entries.len();
            let new =
                lanes.fold(old, |best, lane| if worths[lane] > worths[best] { lane } else { best });
            (block.pick, moves) = (new, moves + 1);
            annealer.cost += f64::from(block.costs[new]) - f64::from(block.costs[old]);
            for (row, coefficients) in terms {
                let row = &mut rows[*row];
                annealer.violated -= usize::from(row.is_violated());
                row.activity += f64::from(coefficients[new]) - f64::from(coefficients[old]);
                annealer.violated += usize::from(row.is_violated());
            }
            annealer.note();
        }
    }
    moves
}
