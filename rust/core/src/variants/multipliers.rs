//! Looks for the multipliers that make a Lagrangian bound least.

use crate::lp::{Appraisal, Domain, Lp};
use crate::ralg::{Ralg, Settings, State};
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// Iterations for each row of the r-algorithm: the dissertation's 5, and more at the root.
const ITERATIONS_PER_ROW: [usize; 2] = [5, 30];
/// The same for each other row.
const ITERATIONS_PER_PLAIN_ROW: [usize; 2] = [1, 30];
/// The first step, against a typical cost of 1: from a parent's multipliers, and at the root.
const FIRST_STEP: [f64; 2] = [0.3, 1.0];
/// The subgradient steps shrink to this share of the first by the end.
const LAST_STEP: f64 = 0.01;

pub(super) struct Multipliers<'a> {
    lp: &'a Lp<'a>,
    /// Of the last evaluation.
    pub appraisal: Appraisal,
    /// How often each entry led its block in the last search. Later evaluations count more.
    pub leads: Vec<f64>,
    totals: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> Multipliers<'a> {
    pub fn new(lp: &'a Lp) -> Self {
        let zeros = vec![0.0; lp.width()];
        Self {
            lp,
            appraisal: Appraisal::default(),
            leads: Vec::new(),
            totals: zeros.clone(),
            slopes: zeros,
        }
    }

    /// Moves `prices` to the best that it finds, and appraises those. The r-algorithm moves the
    /// `dilated` rows, and after each of its iterations the others take a subgradient step. Choices
    /// that meet the rows are offered to `reporter`, whose cutoff ends the search.
    pub fn improve(
        &mut self,
        domain: &Domain,
        prices: &mut [f64],
        dilated: &[usize],
        is_root: bool,
        mut reporter: Option<&mut Reporter>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (lp, effort) = (self.lp, usize::from(is_root));
        let signs = |row: usize| {
            lp.sides()[row].map(|side| if side.is_finite() { f64::INFINITY } else { 0.0 })
        };
        let range = |row: usize| [-signs(row)[0], signs(row)[1]];
        let mut is_plain = vec![true; lp.sides().len()];
        dilated.iter().for_each(|&row| is_plain[row] = false);
        let plain: Vec<_> = (0..is_plain.len()).filter(|&row| is_plain[row]).collect();
        let start = |prices: &[f64], step: f64, watch: &mut Watch| {
            let (point, ranges): (Vec<_>, Vec<_>) =
                dilated.iter().map(|&row| (prices[row], range(row))).unzip();
            Ralg::new(
                &point,
                Some(&ranges),
                Settings { step, tolerance: 1e-7, ..Settings::default() },
                watch,
            )
        };

        let iterations = ITERATIONS_PER_ROW[effort] * (dilated.len() + 1)
            + ITERATIONS_PER_PLAIN_ROW[effort] * plain.len();
        self.leads.clear();
        self.leads.resize(domain.size(), 0.0);
        let (mut step, decay) = (FIRST_STEP[effort], LAST_STEP.powf((iterations as f64).recip()));
        let (mut ralg, mut best, mut done) =
            (start(prices, step, watch)?, (f64::INFINITY, prices.to_vec()), 0);
        while done < iterations {
            let meets_rows = self.evaluate(domain, prices);
            watch.tick(domain.size() + plain.len())?;
            for block in domain.blocks() {
                self.leads[self.appraisal.leader(domain, block)] += (done + 1) as f64;
            }
            let total = self.appraisal.total();
            if total < best.0 {
                best.0 = total;
                best.1.copy_from_slice(prices);
            }
            if meets_rows && let Some(reporter) = reporter.as_deref_mut() {
                lp.program()
                    .offer(domain.plan(|block| self.appraisal.leader(domain, block)), reporter);
            }
            let cutoff = reporter.as_deref_mut().map_or(Value::MIN, Reporter::cutoff);
            if total < lp.needed(domain, cutoff) || !total.is_finite() {
                break;
            }
            let slopes: Vec<_> = dilated.iter().map(|&row| self.slopes[row]).collect();
            let state = ralg.tell(total, &slopes, watch)?;
            if matches!(state, State::Converged | State::Unbounded) {
                if plain.is_empty() {
                    break;
                }
                // The other group has yet to move, and with it this one's minimum.
                ralg = start(prices, step, watch)?;
            }
            dilated.iter().zip(ralg.point()).for_each(|(&row, &price)| prices[row] = price);
            if state != State::Walking {
                let length = plain.iter().map(|&row| self.slopes[row].powi(2)).sum::<f64>().sqrt();
                for &row in plain.iter().filter(|_| length > 0.0) {
                    let [least, most] = range(row);
                    prices[row] =
                        (prices[row] - step * self.slopes[row] / length).clamp(least, most);
                }
                (step, done) = (step * decay, done + 1);
            }
        }
        prices.copy_from_slice(&best.1);
        self.appraisal.update(lp, domain, prices);
        Ok(())
    }

    /// Works out the bound and a subgradient, and returns whether the leaders seem to meet the rows.
    fn evaluate(&mut self, domain: &Domain, prices: &[f64]) -> bool {
        let Self { lp, appraisal, totals, slopes, .. } = self;
        appraisal.update(lp, domain, prices);
        domain.totals(lp, |block| appraisal.leader(domain, block), totals);
        let mut meets_rows = true;
        for (row, &[lower, upper]) in lp.sides().iter().enumerate() {
            let (price, nearest) = (prices[row], totals[row].min(upper).max(lower));
            let side = if price == 0.0 {
                nearest
            } else if price > 0.0 {
                upper
            } else {
                lower
            };
            slopes[row] = side - totals[row];
            meets_rows &= (nearest - totals[row]).abs() < 1e-9;
        }
        meets_rows
    }
}
