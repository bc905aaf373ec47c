//! A dual simplex whose basis has a seat for each row, and none for the blocks.
//!
//! One column of each block, its key, takes the share that the block's other columns leave. A basic
//! column enters the basis as its difference from the key. Every loss stays above zero, by a tiny
//! and arbitrary amount if need be, which breaks ties and prevents cycling.
//!
//! A simplex is an owned value. A child of a node is a copy with some columns banned, and goes on
//! from its parent's basis in a few pivots.

mod inverse;
mod inversion;
mod pivot;
mod ratio;

use inverse::Inverse;
use ratio::Ratios;

use super::matrix::add;
use super::{Appraisal, Bound, Domain, Lp, Simplex, scrambled};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The size of the amounts that break ties. A bound is weaker by about as much for each tie.
const TIE_BREAK: f64 = 1e-10;
/// Pivots after which the inverse is computed anew, beyond one for each row.
const PIVOTS_PER_INVERSION: usize = 200;
/// A solve is given up after this many pivots for each row and entry. Its prices still give a bound.
const PATIENCE: usize = 50;

/// What has a seat in the basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Seat {
    /// The total of a row.
    Row(u32),
    /// The share of an entry.
    Entry(u32),
}

/// Where a row's total is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Total {
    AtLower,
    AtUpper,
    Seated,
}

/// The vectors that a solve works in.
#[derive(Clone, Debug)]
pub struct DenseWorkspace {
    /// The proof of the last bound.
    pub appraisal: Appraisal,
    /// Whether the last solve met all rows, within the tolerance.
    pub is_optimal: bool,
    /// Of the prices in the last pivot. After [`Bound::Infeasible`], it is the proof.
    pub(super) direction: Vec<f64>,
    ratios: Ratios,
    products: Vec<f64>,
    vector: Vec<f64>,
    image: Vec<f64>,
    /// The share of each block's key.
    rests: Vec<f64>,
    places: Vec<u32>,
}

impl DenseWorkspace {
    /// For any simplex of `lp`.
    pub fn new(lp: &Lp) -> Self {
        Self {
            appraisal: Appraisal::default(),
            is_optimal: false,
            direction: vec![0.0; lp.width()],
            ratios: Ratios::default(),
            products: Vec::new(),
            vector: vec![0.0; lp.width()],
            image: vec![0.0; lp.width()],
            rests: vec![1.0; lp.program.blocks().len()],
            places: Vec::new(),
        }
    }
}

/// A domain with a basis whose prices make each key the best of its block.
#[derive(Clone, Debug, Default)]
pub struct DenseSimplex {
    /// Columns may be banned in it between solves.
    pub domain: Domain,
    seats: Vec<Seat>,
    /// The total or share in each seat.
    levels: Vec<f64>,
    totals: Vec<Total>,
    prices: Vec<f64>,
    inverse: Inverse,
    /// Pivots since the inverse was computed.
    age: usize,
    /// An estimate of the bound on the costs of the open blocks.
    objective: f64,
}

impl Simplex for DenseSimplex {
    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn prices(&self) -> &[f64] {
        &self.prices
    }

    fn shares(&self, shares: &mut Vec<f64>) {
        shares.clear();
        shares.resize(self.domain.size(), 0.0);
        self.domain.blocks.iter().for_each(|block| shares[block.key as usize] = 1.0);
        for (seat, entry) in self.seated() {
            shares[entry] = self.levels[seat];
            shares[self.key(self.domain.block_of(entry))] -= self.levels[seat];
        }
    }

    fn basic_columns(&self) -> usize {
        self.seated().count()
    }
}

impl DenseSimplex {
    /// Starts with all prices at zero.
    pub fn new(lp: &Lp) -> Self {
        Self { domain: Domain::whole(lp), ..Self::default() }
    }

    /// The same for some of the columns.
    pub fn of(domain: Domain) -> Self {
        Self { domain, ..Self::default() }
    }

    /// Makes the next solve start by shedding the errors of the pivots so far.
    pub(super) fn refresh(&mut self) {
        self.age = usize::MAX;
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> usize {
        self.domain.bytes() + 8 * self.prices.len() * (self.seats.len() + 4)
    }

    /// The prices of the basis that a solve ended with, without the amounts that broke ties.
    pub(super) fn plain_prices(&self, lp: &Lp, work: &mut DenseWorkspace) -> Vec<f64> {
        work.vector.fill(0.0);
        for (seat, entry) in self.seated() {
            let key = self.key(self.domain.block_of(entry));
            let lead = work.appraisal.gain(entry) - work.appraisal.gain(key);
            add(&mut work.vector, lead, self.inverse.row(seat));
        }
        let mut prices = self.prices.clone();
        let seated =
            self.totals.iter().zip(&mut work.vector).filter(|(total, _)| **total == Total::Seated);
        seated.for_each(|(_, change)| *change = 0.0);
        lp.move_prices(&mut prices, 1.0, &work.vector);
        prices
    }

    /// Improves the prices until they are the best, or their bound is `cutoff` at most.
    pub fn solve(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        work: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound> {
        work.is_optimal = false;
        let rows = lp.sides.len();
        if self.inverse.is_empty() {
            self.invert(lp, work, watch)?;
        }
        if !self.replace_banned_keys(lp, work) {
            work.direction.fill(0.0);
            return Ok(Bound::Infeasible);
        }
        let mut needed =
            if cutoff == Value::MIN { f64::NEG_INFINITY } else { lp.needed(&self.domain, cutoff) };
        for _ in 0..PATIENCE * (rows + self.domain.size() + 1) {
            watch.tick(self.domain.size() + rows * rows / 16)?;
            if self.age > rows + PIVOTS_PER_INVERSION {
                self.invert(lp, work, watch)?;
                self.replace_banned_keys(lp, work);
            }
            let Some((seat, limit)) = self.leaving(lp, work) else {
                work.is_optimal = true;
                break;
            };
            let Some((step, entering)) = self.ratio_test(lp, seat, limit, work) else {
                if work.appraisal.refutes(lp, &self.domain, &work.direction) {
                    return Ok(Bound::Infeasible);
                } else if self.age == 0 {
                    break;
                }
                self.age = usize::MAX;
                continue;
            };
            if self.objective - step.fall < needed {
                work.vector.copy_from_slice(&self.prices);
                lp.move_prices(&mut work.vector, step.length, &work.direction);
                work.appraisal.update(lp, &self.domain, &work.vector);
                match work.appraisal.bound(lp, &self.domain) {
                    bound if bound <= cutoff => return Ok(Bound::AtMost(bound)),
                    _ => needed = f64::NEG_INFINITY,
                }
            }
            self.take_step(lp, step, work);
            self.pivot(lp, (seat, limit), entering, work);
        }
        self.appraise(lp, work);
        Ok(Bound::AtMost(work.appraisal.bound(lp, &self.domain)))
    }

    /// Forgets the banned entries that are not basic, and decides the blocks that have one left.
    pub fn compact(&mut self, lp: &Lp, work: &mut DenseWorkspace) {
        let places = &mut work.places;
        places.clear();
        places
            .extend(self.domain.entries.iter().map(|entry| u32::from(entry.loss < f64::INFINITY)));
        self.domain.blocks.iter().for_each(|block| places[block.key as usize] = 1);
        self.seated().for_each(|(_, entry)| places[entry] = 1);
        self.objective -= self.domain.keep(lp, places);
        for seat in &mut self.seats {
            if let Seat::Entry(entry) = seat {
                *entry = places[*entry as usize];
            }
        }
    }

    /// Each seat that an entry has, with that entry.
    pub fn seated(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.seats.iter().enumerate().filter_map(|(at, seat)| match *seat {
            Seat::Entry(entry) => Some((at, entry as usize)),
            Seat::Row(_) => None,
        })
    }

    /// The share of the entry in a seat.
    pub fn level(&self, seat: usize) -> f64 {
        self.levels[seat]
    }

    /// The entry that takes what a block's seated ones leave.
    fn key(&self, block: usize) -> usize {
        self.domain.blocks[block].key as usize
    }

    /// How much the level in a seat moves with the sides: the squared length of its inverse row.
    pub fn looseness(&self, seat: usize) -> f64 {
        self.inverse.norm(seat)
    }

    /// For each entry of a block, how much of the seated entry a change from the key to it replaces.
    /// Returns the first of those entries.
    pub fn likeness(&self, lp: &Lp, seat: usize, block: usize, likeness: &mut Vec<f64>) -> usize {
        let block = self.domain.blocks[block];
        lp.matrix.products(self.inverse.row(seat), &self.domain.entries[block.entries()], likeness);
        let key = likeness[(block.key - block.start) as usize];
        likeness.iter_mut().for_each(|product| *product -= key);
        block.start as usize
    }

    /// Proves the bound of the prices, and sets the losses by them.
    fn appraise(&mut self, lp: &Lp, work: &mut DenseWorkspace) {
        work.appraisal.update(lp, &self.domain, &self.prices);
        self.objective = work.appraisal.total();
        for at in 0..self.domain.size() {
            let column = self.domain.entries[at].column;
            let loss = work.appraisal.distance(&self.domain, at) + TIE_BREAK * scrambled(column);
            let entry = &mut self.domain.entries[at];
            entry.loss = if loss < f64::INFINITY { loss } else { entry.loss };
        }
    }
}
