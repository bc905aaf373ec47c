//! Looks for the multipliers that make a Lagrangian bound least.

use crate::mip::ENTRY_WORK;
use crate::mip::lp::{Domain, Lp, SafeBound};
use crate::ralg::{Ralg, Settings, State};
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// How hard the multipliers are searched for. More gives tighter bounds, and dearer nodes.
struct Effort {
    /// Iterations for each row of the r-algorithm, and for each other row.
    per_dilated_row: usize,
    per_plain_row: usize,
    /// Against a typical cost of 1.
    first_step: f64,
}

/// From a parent's multipliers. The 5 is the dissertation's.
const AT_NODES: Effort = Effort { per_dilated_row: 5, per_plain_row: 1, first_step: 0.3 };
const AT_ROOT: Effort = Effort { per_dilated_row: 30, per_plain_row: 30, first_step: 1.0 };
/// The subgradient steps shrink to this share of the first by the end.
const LAST_STEP: f64 = 0.01;

pub(super) struct Multipliers<'a> {
    lp: &'a Lp<'a>,
    /// Of the last evaluation.
    pub safe_bound: SafeBound,
    /// How often each entry led its block in the last search. Later evaluations count more.
    pub leads: Vec<f64>,
    activities: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> Multipliers<'a> {
    pub fn new(lp: &'a Lp) -> Self {
        let zeros = vec![0.0; lp.width()];
        Self {
            lp,
            safe_bound: SafeBound::default(),
            leads: Vec::new(),
            activities: zeros.clone(),
            slopes: zeros,
        }
    }

    /// Moves `duals` to the best that it finds, and works out their bound. The r-algorithm moves the
    /// `dilated` rows, and after each of its iterations the others take a subgradient step. Choices
    /// that meet the rows are offered to `reporter`, whose cutoff ends the search.
    pub fn improve(
        &mut self,
        domain: &Domain,
        duals: &mut [f64],
        dilated: &[usize],
        is_root: bool,
        mut reporter: Option<&mut Reporter>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (lp, effort) = (self.lp, if is_root { AT_ROOT } else { AT_NODES });
        let signs = |row: usize| {
            lp.row_bounds()[row]
                .map(|row_bound| if row_bound.is_finite() { f64::INFINITY } else { 0.0 })
        };
        let range = |row: usize| [-signs(row)[0], signs(row)[1]];
        let mut is_plain = vec![true; lp.row_bounds().len()];
        dilated.iter().for_each(|&row| is_plain[row] = false);
        let plain: Vec<_> = (0..is_plain.len()).filter(|&row| is_plain[row]).collect();
        let start = |duals: &[f64], step: f64, watch: &mut Watch| {
            let (point, ranges): (Vec<_>, Vec<_>) =
                dilated.iter().map(|&row| (duals[row], range(row))).unzip();
            Ralg::new(
                &point,
                Some(&ranges),
                Settings { step, tolerance: 1e-7, ..Settings::default() },
                watch,
            )
        };

        let iterations =
            effort.per_dilated_row * (dilated.len() + 1) + effort.per_plain_row * plain.len();
        self.leads.clear();
        self.leads.resize(domain.size(), 0.0);
        let (mut step, decay) = (effort.first_step, LAST_STEP.powf((iterations as f64).recip()));
        let (mut ralg, mut best, mut done) =
            (start(duals, step, watch)?, (f64::INFINITY, duals.to_vec()), 0);
        while done < iterations {
            let meets_rows = self.evaluate(domain, duals);
            watch.tick(ENTRY_WORK * (domain.size() + plain.len()))?;
            for block in domain.blocks() {
                self.leads[self.safe_bound.leader(domain, block)] += (done + 1) as f64;
            }
            let total = self.safe_bound.total();
            if total < best.0 {
                best.0 = total;
                best.1.copy_from_slice(duals);
            }
            if meets_rows && let Some(reporter) = reporter.as_deref_mut() {
                lp.program().offer(
                    domain.columns_with(|block| self.safe_bound.leader(domain, block)),
                    reporter,
                );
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
                ralg = start(duals, step, watch)?;
            }
            dilated.iter().zip(ralg.point()).for_each(|(&row, &dual)| duals[row] = dual);
            if state != State::Walking {
                let length = plain.iter().map(|&row| self.slopes[row].powi(2)).sum::<f64>().sqrt();
                for &row in plain.iter().filter(|_| length > 0.0) {
                    let [least, most] = range(row);
                    duals[row] = (duals[row] - step * self.slopes[row] / length).clamp(least, most);
                }
                (step, done) = (step * decay, done + 1);
            }
        }
        duals.copy_from_slice(&best.1);
        self.safe_bound.update(lp, domain, duals);
        Ok(())
    }

    /// Works out the bound and a subgradient, and returns whether the leaders seem to meet the rows.
    fn evaluate(&mut self, domain: &Domain, duals: &[f64]) -> bool {
        let Self { lp, safe_bound, activities, slopes, .. } = self;
        safe_bound.update(lp, domain, duals);
        domain.activities_with(lp, |block| safe_bound.leader(domain, block), activities);
        let mut meets_rows = true;
        for (row, &[lower, upper]) in lp.row_bounds().iter().enumerate() {
            let (dual, nearest) = (duals[row], activities[row].min(upper).max(lower));
            let row_bound = if dual == 0.0 {
                nearest
            } else if dual > 0.0 {
                upper
            } else {
                lower
            };
            slopes[row] = row_bound - activities[row];
            meets_rows &= (nearest - activities[row]).abs() < 1e-9;
        }
        meets_rows
    }
}
