//! Looks for plans by simulated annealing, from the relaxation's favourites.
//!
//! Each block in turn draws a column, by its cost less the fines for missing the rows. The fine of a
//! missed row rises, and that of a met one falls ever more slowly. A row's side is blurred at first,
//! and most if many blocks use it: a sharp one would make every single move dear, and freeze them all.

use std::ops::Range;

use fastrand::Rng;
use multiversion::multiversion;

use crate::mip::lp::{Domain, Lp, SafeBound, Simplex};
use crate::search::Controller;
use crate::watch::{Stoppable, Watch};

/// The columns of a block that take part, at most.
const LANES: usize = 16;
/// Beside the favourites, the nearest columns take part: this many, and this many for each row.
const MOST_COMPARED: [usize; 2] = [1000, 16];
/// In this share of the sweeps, the temperature is set so that this share of the blocks moves, or
/// if that is less, this many for each basic column.
const WARMING: [f64; 3] = [0.1, 0.1, 0.3];
/// The share by which a missed row's fine rises: over the root of the sweeps, and at most.
const RATES: [f64; 2] = [0.8, 0.3];
/// Without a plan at the end, there are this many more sweeps, and each cools by this factor.
const RESCUE: (usize, f64) = (60, 0.7);
/// What is left of the temperature at the end.
const COOLING: f64 = 0.33;
/// How fast a fine falls against how fast it rises, at the start and at the end; and how much more
/// at the start if its row is very blurred.
const LENIENCE: [f64; 3] = [0.2, 0.0015, 0.3];
/// The blur in typical moves: for the root of a row's blocks, and for each beyond a crowd. Each comes
/// with what is left of it at the end.
const BLUR: [[f64; 2]; 2] = [[0.5, 0.02], [0.28, 0.035]];
const CROWD: f64 = 24.0;
/// The least work for each column that takes part, which makes about a hundred sweeps.
const WORK_PER_COLUMN: f64 = 150.0;
/// Random numbers are drawn from a table of this size.
const DRAWS: usize = 1024;

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    total: f64,
    row_bounds: [f64; 2],
    fine: f32,
    blur: f32,
    /// A quarter of the blur's reciprocal.
    curve: f32,
    /// How much a block's move typically changes the total, and how many blocks do.
    step: f32,
    blocks: f32,
}

impl Row {
    #[inline(always)]
    fn is_missed(&self) -> bool {
        self.total < self.row_bounds[0] || self.total > self.row_bounds[1]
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
    missed: usize,
    /// The costs of the blocks that move; the best of those that met all rows; and its lanes.
    cost: f64,
    best: (f64, Vec<u8>),
}

/// Whether it may well find a plan. Single moves seldom keep an equation.
pub(super) fn suits(lp: &Lp) -> bool {
    lp.row_bounds().iter().all(|[lower, upper]| lower < upper)
}

/// The work of the shortest run that is of use.
pub(super) fn least_work(lp: &Lp, domain: &Domain) -> f64 {
    WORK_PER_COLUMN * size(lp, domain) as f64
}

/// The columns that take part, at most.
fn size(lp: &Lp, domain: &Domain) -> usize {
    domain.size().min(MOST_COMPARED[0] + MOST_COMPARED[1] * lp.program().own_rows())
}

/// Anneals once, for about `work` units of the watch.
pub(super) fn anneal(
    lp: &Lp,
    root: &impl Simplex,
    work: u64,
    random: &mut Rng,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let threads = controller.threads_for(work);
    if threads == 1 {
        return run(lp, root, work, random, controller, watch);
    }
    let seed = random.u64(..);
    controller.share_out(threads, threads, watch, |at, watch| {
        run(lp, root, work, &mut Rng::with_seed(seed ^ at as u64), controller, watch)
    })
}

fn run(
    lp: &Lp,
    root: &impl Simplex,
    work: u64,
    random: &mut Rng,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let mut annealer = Annealer::new(lp, root, random);
    let size = (annealer.terms.len() + 2 * annealer.blocks.len() + annealer.rows.len()) / 2 + 1;
    let sweeps = work as usize / size + 1;
    let (mut temperature, mut offered) = (0.02, f64::NEG_INFINITY);
    let mut rate = (RATES[0] / (sweeps as f64).sqrt()).min(RATES[1]);
    for (row, dual) in annealer.rows.iter_mut().zip(root.duals()) {
        row.fine = 2.0 * dual.abs() as f32;
    }
    watch.tick(root.domain().size() + size)?;
    for at in 0..sweeps + RESCUE.0 {
        if (at >= sweeps && offered.is_finite()) || controller.is_settled() {
            break;
        } else if at == sweeps {
            // There is no plan yet, so the fines get rough, and it cools at once.
            rate = RATES[1];
        }
        let stage = (at as f64 / sweeps as f64).min(1.0);
        annealer.adapt(stage, temperature, rate);
        let moves = sweep(&mut annealer, temperature as f32, random) as f64;
        temperature *= if stage < WARMING[0] {
            let wanted = (WARMING[1] * annealer.blocks.len() as f64)
                .min(WARMING[2] * root.basic_columns() as f64 + 1.0);
            (wanted / (moves + 0.1)).powf(rate.max(0.1)).clamp(0.5, 2.0)
        } else if at >= sweeps {
            RESCUE.1
        } else {
            COOLING.powf((sweeps as f64).recip())
        };
        temperature = temperature.clamp(1e-9, 1e9);
        if annealer.best.0 > offered {
            offered = annealer.best.0;
            annealer.offer(controller);
        }
        watch.tick(size)?;
    }
    Ok(())
}

impl<'a> Annealer<'a> {
    fn new(lp: &'a Lp, root: &'a impl Simplex, random: &mut Rng) -> Self {
        let (domain, mut lp_values, mut safe_bound) =
            (root.domain(), Vec::new(), SafeBound::default());
        root.lp_values(&mut lp_values);
        safe_bound.update(lp, domain, root.duals());
        let picks: Vec<_> =
            domain.blocks().map(|block| domain.favourite(block, &lp_values)).collect();
        let is_rival = |&entry: &usize| {
            !domain.is_fixed_to_zero(entry) && picks[domain.block_of(entry)] != entry
        };
        let reduced_cost =
            |entry: usize| (safe_bound.reduced_cost(domain, entry) + 1e-4) * (0.5 + random.f64());
        let others = (0..domain.size()).filter(is_rival);
        let mut others: Vec<_> = others.clone().map(reduced_cost).zip(others).collect();
        others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut entries: Vec<_> = picks.iter().map(|&pick| vec![pick]).collect();
        for &(_, entry) in others.iter().take(size(lp, domain)) {
            let own = &mut entries[domain.block_of(entry)];
            own.extend((own.len() < LANES).then_some(entry));
        }

        let mut activities = vec![0.0; lp.width()];
        domain.activities_with(lp, |block| picks[block], &mut activities);
        let row = |(&row_bounds, total)| Row { row_bounds, total, ..Row::default() };
        let rows: Vec<_> =
            lp.row_bounds().iter().zip(activities).map(row).take(lp.program().own_rows()).collect();
        let mut annealer = Self {
            lp,
            domain,
            picks,
            blocks: Vec::new(),
            terms: Vec::new(),
            missed: rows.iter().filter(|row| row.is_missed()).count(),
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

    /// Sets the blurs and the fines for a `stage` from 0 to 1.
    fn adapt(&mut self, stage: f64, temperature: f64, rate: f64) {
        let blurs =
            [BLUR[0][0] * BLUR[0][1].powf(stage), BLUR[1][0] * BLUR[1][1].powf(stage.powi(3))];
        let lenience =
            [LENIENCE[0] * (LENIENCE[1] / LENIENCE[0]).powf(stage), LENIENCE[2] * (1.0 - stage)];
        let [blurs, lenience] = [blurs, lenience].map(|pair| pair.map(|part| part as f32));
        for row in &mut self.rows {
            let blur = blurs[0] * row.blocks.sqrt()
                + blurs[1] * (row.blocks - CROWD as f32).max(0.0)
                + 1e-4;
            let sharpness = (1.0 + blur).recip();
            let change =
                if row.is_missed() { 1.0 } else { -lenience[0] - lenience[1] * (1.0 - sharpness) };
            let fine = row.fine * (1.0 + rate as f32 * sharpness * change);
            row.fine = fine.max(0.8 * temperature as f32 / row.step).min(1e15);
            (row.blur, row.curve) = (blur * row.step, 0.25 / (blur * row.step));
        }
    }

    #[inline(always)]
    fn note(&mut self) {
        if self.missed == 0 && self.cost > self.best.0 {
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
            let Row { total, row_bounds, fine, blur, curve, .. } = rows[*row];
            let others = total - f64::from(coefficients[old]);
            let (under, over) =
                ((row_bounds[0] - others) as f32 + blur, (others - row_bounds[1]) as f32 + blur);
            for (worth, coefficient) in worths.iter_mut().zip(coefficients) {
                let miss = larger(larger(over + coefficient, under - coefficient), 0.0);
                let curved = if miss < 2.0 * blur { miss } else { 2.0 * blur };
                *worth -= fine * (curved * curved * curve + (miss - curved));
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
                annealer.missed -= usize::from(row.is_missed());
                row.total += f64::from(coefficients[new]) - f64::from(coefficients[old]);
                annealer.missed += usize::from(row.is_missed());
            }
            annealer.note();
        }
    }
    moves
}
