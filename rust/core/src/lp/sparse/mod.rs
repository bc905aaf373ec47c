//! A dual simplex for many rows, on sparse factors.
//!
//! A subproblem is a domain, prices, and the columns that were basic. Each solve builds a tableau of
//! just what is left, so rows and columns may come and go between solves.

mod edges;
mod elimination;
mod factors;
mod form;
mod pivot;
mod probe;
mod ratio;
mod tableau;
mod vector;

use form::NONE;
use pivot::{End, iterate};
use probe::Prober;
use tableau::Tableau;

use super::{Appraisal, Bound, Domain, Lp, Simplex};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The share by which costs are blurred: for a precise answer, and otherwise at least and at most. More
/// saves pivots among ties, and weakens the bound by about as much for each.
const NOISE: [f64; 3] = [1e-10, 1e-9, 1e-6];
/// Within those limits, it is this share of the least difference between two solutions.
const NOISE_PER_GRAIN: f64 = 1e-5;
/// A reduced value may have the wrong sign by this share of the noise.
const TOLERANCE: f64 = 1e-2;
/// A solve is given up after this many pivots for each row and entry. Its prices still give a bound.
const PATIENCE: usize = 20;
/// And after this many fresh starts that rounding errors have forced.
const RESTARTS: usize = 3;
/// The work of building even the smallest tableau.
const LOAD_WORK: usize = 1000;

/// The tableau of the last solve, and what it proved.
#[derive(Clone, Debug, Default)]
pub struct SparseWorkspace {
    /// The proof of the last bound.
    pub appraisal: Appraisal,
    /// Whether the last solve met all rows, within the tolerance.
    pub is_optimal: bool,
    /// After [`Bound::Infeasible`], the proof.
    pub(super) ray: Vec<f64>,
    tableau: Tableau,
    prober: Prober,
}

/// A domain with prices, and a hint at their basis.
#[derive(Clone, Debug, Default)]
pub struct SparseSimplex {
    /// Columns may be banned in it between solves.
    pub domain: Domain,
    prices: Vec<f64>,
    /// The columns that have a share or a seat, in rising order, each with the share.
    support: Vec<Support>,
    is_precise: bool,
}

#[derive(Clone, Copy, Debug)]
struct Support {
    column: u32,
    is_seated: bool,
    share: f64,
}

impl Simplex for SparseSimplex {
    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn prices(&self) -> &[f64] {
        &self.prices
    }

    fn shares(&self, shares: &mut Vec<f64>) {
        shares.clear();
        shares.extend(self.by_entry().map(|support| support.map_or(0.0, |found| found.share)));
    }

    fn basic_columns(&self) -> usize {
        self.support.iter().filter(|support| support.is_seated).count() / 2
    }
}

impl SparseSimplex {
    /// Starts with all prices at zero.
    pub fn new(lp: &Lp) -> Self {
        Self { domain: Domain::whole(lp), prices: vec![0.0; lp.width()], ..Self::default() }
    }

    /// For other columns, starting from this one's prices and basis.
    pub fn with_domain(&self, domain: Domain) -> Self {
        let (prices, support) = (self.prices.clone(), self.support.clone());
        Self { domain, prices, support, is_precise: false }
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> usize {
        self.domain.bytes() + size_of_val(&self.prices[..]) + size_of_val(&self.support[..])
    }

    /// Takes in all columns of a program that has grown, and goes on from unscaled `prices`.
    pub(super) fn widen(&mut self, lp: &Lp, prices: &[f64]) {
        self.domain = Domain::whole(lp);
        self.change_rows(lp, prices);
    }

    /// Goes over to a program with other rows, and goes on from unscaled `prices`.
    pub fn change_rows(&mut self, lp: &Lp, prices: &[f64]) {
        self.domain.recount(lp);
        self.prices = vec![0.0; lp.width()];
        lp.move_prices(&mut self.prices, 1.0, &lp.scaled(prices));
    }

    /// Improves the prices until they are the best, or their bound is `cutoff` at most.
    pub fn solve(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        work: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound> {
        work.is_optimal = false;
        vector::refill(&mut work.ray, lp.width(), 0.0);
        if self.domain.blocks().any(|block| self.domain.allowed(block).next().is_none()) {
            return Ok(Bound::Infeasible);
        }
        for _ in 0..RESTARTS {
            self.load(lp, work, watch)?;
            let end = self.run(lp, cutoff, self.patience(lp), true, work, watch)?;
            self.store(lp, &work.tableau);
            work.is_optimal = end == End::Optimal;
            match end {
                End::Endless => return Ok(Bound::Infeasible),
                End::Below => return Ok(Bound::AtMost(work.appraisal.bound(lp, &self.domain))),
                End::Optimal => break,
                End::Tired => {}
            }
        }
        work.appraisal.update(lp, &self.domain, &self.prices);
        Ok(Bound::AtMost(work.appraisal.bound(lp, &self.domain)))
    }

    /// Makes up to `pivots` pivots of a solve, and appraises the prices. Returns whether they were all
    /// needed. Each block must have an entry left.
    pub fn approach(
        &mut self,
        lp: &Lp,
        pivots: usize,
        work: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        self.load(lp, work, watch)?;
        let last = work.tableau.pivots + pivots as u64;
        self.run(lp, Value::MIN, pivots, true, work, watch)?;
        self.store(lp, &work.tableau);
        work.appraisal.update(lp, &self.domain, &self.prices);
        Ok(work.tableau.pivots == last && pivots < self.patience(lp))
    }

    fn patience(&self, lp: &Lp) -> usize {
        PATIENCE * (lp.sides.len() + self.domain.size() + 1)
    }

    /// After a solve, makes the next ones precise. Returns `false` if they are already.
    pub fn sharpen(&mut self, lp: &Lp, work: &mut SparseWorkspace) -> bool {
        if std::mem::replace(&mut self.is_precise, true) {
            return false;
        }
        self.prices = self.basis_prices(lp, self.noise(lp), work);
        true
    }

    /// The prices of the basis that a solve ended with, for costs that are blurred by `noise`.
    pub(super) fn basis_prices(&self, lp: &Lp, noise: f64, work: &mut SparseWorkspace) -> Vec<f64> {
        let cost = |&entry: &u32| match entry {
            NONE => 0.0,
            _ => lp.blurred_cost(self.domain.column(entry as usize), noise),
        };
        work.tableau.reprice(|[entry, replaced]| cost(&entry) - cost(&replaced));
        work.tableau.prices(lp)
    }

    fn noise(&self, lp: &Lp) -> f64 {
        if self.is_precise {
            NOISE[0]
        } else {
            (NOISE_PER_GRAIN * lp.grain_cost).clamp(NOISE[1], NOISE[2])
        }
    }

    /// The support of each entry.
    fn by_entry(&self) -> impl Iterator<Item = Option<Support>> {
        let mut support = self.support.iter().copied().peekable();
        self.domain.entries.iter().map(move |entry| {
            while support.next_if(|next| next.column < entry.column).is_some() {}
            support.next_if(|next| next.column == entry.column)
        })
    }

    fn load(&self, lp: &Lp, work: &mut SparseWorkspace, watch: &mut Watch) -> Stoppable<()> {
        let tableau = &mut work.tableau;
        tableau.form.load(lp, &self.domain, self.noise(lp));
        watch.tick(LOAD_WORK + self.domain.size() + tableau.form.size())?;
        tableau.tolerance = TOLERANCE * self.noise(lp);
        let was_seated: Vec<_> =
            self.by_entry().map(|support| support.is_some_and(|found| found.is_seated)).collect();
        work.prober.forget();
        tableau.start(&self.prices, &was_seated, watch)
    }

    /// Iterates. It is [`End::Below`] or [`End::Endless`] only with a proof.
    fn run(
        &self,
        lp: &Lp,
        cutoff: Value,
        pivots: usize,
        may_factorise: bool,
        work: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<End> {
        let SparseWorkspace { tableau, appraisal, ray, .. } = work;
        let (domain, last) = (&self.domain, tableau.pivots + pivots as u64);
        let goal = if cutoff == Value::MIN { f64::NEG_INFINITY } else { lp.needed(domain, cutoff) };
        let mut needed = goal;
        loop {
            match iterate(tableau, needed, (last - tableau.pivots) as usize, may_factorise, watch)?
            {
                End::Below => {
                    appraisal.update(lp, domain, &tableau.prices(lp));
                    if appraisal.bound(lp, domain) <= cutoff {
                        return Ok(End::Below);
                    }
                    let lag = (appraisal.total() - tableau.state.objective).max(goal - needed);
                    needed = if lag > 0.0 {
                        tableau.state.objective.min(goal - 2.0 * lag)
                    } else {
                        f64::NEG_INFINITY
                    };
                }
                End::Endless => {
                    *ray = tableau.ray(lp);
                    let is_proved = appraisal.refutes(lp, domain, ray);
                    return Ok(if is_proved { End::Endless } else { End::Tired });
                }
                end => return Ok(end),
            }
        }
    }

    fn store(&mut self, lp: &Lp, tableau: &Tableau) {
        let (form, state) = (&tableau.form, &tableau.state);
        self.prices = tableau.prices(lp);
        self.support.clear();
        let column = |entry: u32| self.domain.entries[entry as usize].column;
        let mut levels: Vec<_> =
            (0..form.origins.len()).map(|at| (state.resting_level(at), false)).collect();
        for (&variable, &level) in state.seats.iter().zip(&state.levels) {
            if let Some(own) = levels.get_mut(variable as usize) {
                *own = (level, true);
            }
        }
        for (origin, (level, is_seated)) in form.origins.iter().zip(levels) {
            let both = [(origin[0], level), (origin[1], 1.0 - level)];
            let needed = both
                .into_iter()
                .filter(|&(entry, share)| entry != NONE && (is_seated || share != 0.0));
            self.support.extend(needed.map(|(entry, share)| Support {
                column: column(entry),
                is_seated,
                share,
            }));
        }
        let decided = form.decided.iter();
        self.support.extend(decided.map(|&entry| Support {
            column: column(entry),
            is_seated: false,
            share: 1.0,
        }));
        self.support.sort_by_key(|support| support.column);
    }
}
