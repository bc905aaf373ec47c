//! Row-weighting local search for a set covering (Gao, Yao, Weise and Li, 2015), on a core of the sets with the best
//! reduced costs.
//!
//! It keeps a choice that is cheaper than the incumbent. Each step takes the best set of a row that is not covered, and
//! drops the least useful ones until it can pay for that. A row gains weight for as long as it is not covered.

use fastrand::Rng;

use super::{Heuristic, Needs};
use crate::graph::Adjacency;
use crate::mip::ENTRY_WORK;
use crate::mip::covering::{Incidence, Remainder, Set};
use crate::mip::lp::{SafeBound, Simplex};
use crate::mip::root::Root;
use crate::search::Controller;
use crate::watch::{Stoppable, Watch};

/// Its weight while it succeeds, and the least share of that once the tree search has little hope.
const WEIGHT: f64 = 2.0;
const SHARE_IF_END_IS_FAR: f64 = 0.5;
/// A run takes at least so many times the work of a pass over the program.
const LEAST_PASSES: f64 = 10.0;
/// Each row brings so many of its best sets into the core, by turns. More reach more solutions, in dearer steps.
const SETS_PER_ROW: [usize; 3] = [5, 12, 40];
/// Reduced costs are scrambled by up to this share of the cost, so that each run has another core.
const NOISE: f64 = 0.05;
/// A sum of costs may be off by this share.
const ROUNDING: f64 = 1e-9;
/// A set is not taken back within up to so many steps.
const TENURE: u64 = 3;

#[derive(Default)]
pub(super) struct RowWeighting {
    runs: usize,
}

impl<S: Simplex> Heuristic<S> for RowWeighting {
    fn name(&self) -> &'static str {
        "row_weighting"
    }

    fn needs(&self) -> Needs {
        Needs::Nothing
    }

    fn weight(&self, root: &Root<S>, success: f64) -> f64 {
        let least = if root.is_end_far { SHARE_IF_END_IS_FAR } else { 0.0 };
        if root.is_covering { WEIGHT * success.max(least) } else { 0.0 }
    }

    fn least_work(&self, root: &Root<S>) -> f64 {
        LEAST_PASSES * (ENTRY_WORK * root.lp.program().nonzeros()) as f64
    }

    fn run(
        &mut self,
        root: &Root<S>,
        work: u64,
        random: &mut Rng,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (end, lp, program) = (watch.spent().saturating_add(work), root.lp, root.lp.program());
        let (mut domain, mut left) = (root.node.subproblem.domain().clone(), Remainder::default());
        let incidence = Incidence::new(program, watch)?;
        let Some(pass) = left.load(lp, &incidence, &mut domain) else { return Ok(()) };
        watch.tick(4 * pass)?;
        let mut safe_bound = SafeBound::default();
        safe_bound.update(lp, &domain, root.node.subproblem.duals());
        watch.tick(4 * pass)?;
        let items = controller.incumbent().map_or_else(Vec::new, |own| own.items);
        let is_used =
            |set: &Set| items.binary_search(&program.items()[domain.column(set.entry)]).is_ok();
        let rank =
            |set: &Set| -safe_bound.lagrangian_cost(set.entry) + NOISE * set.cost * random.f64();
        let per_row = SETS_PER_ROW[self.runs % SETS_PER_ROW.len()];
        self.runs += 1;
        let mut walk = Walk::new(&left, core(&left, rank, is_used, per_row), watch)?;
        for at in 0..walk.sets.len() {
            if is_used(&walk.sets[at]) {
                walk.flip(at);
                watch.tick(std::mem::take(&mut walk.work))?;
            }
        }

        let mut reporter = controller.reporter();
        let allowed = |cutoff| -lp.needed(&domain, cutoff) * (1.0 + ROUNDING);
        let mut budget = allowed(reporter.cutoff());
        while watch.spent() < end && !walk.sets.is_empty() && budget >= 0.0 {
            if walk.uncovered.is_empty() && walk.drop_needless() <= budget {
                let chosen = walk.chosen.iter().map(|&at| walk.sets[at].entry);
                left.offer(lp, &domain, chosen, &mut reporter);
                budget = allowed(reporter.cutoff())
                    .min(walk.cost * (1.0 - ROUNDING) - f64::MIN_POSITIVE);
                walk.work += ENTRY_WORK * domain.size();
                if controller.is_complete() {
                    break;
                }
            }
            walk.step(budget, random);
            watch.tick(std::mem::take(&mut walk.work))?;
        }
        Ok(())
    }
}

/// The sets that are used, and for each row those of the least `rank`.
fn core(
    left: &Remainder,
    mut rank: impl FnMut(&Set) -> f64,
    is_used: impl Fn(&Set) -> bool,
    per_row: usize,
) -> Vec<Set> {
    let mut ranked: Vec<_> = left.sets.iter().map(|set| (rank(set), *set)).collect();
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut holders = vec![0; left.rows.len()];
    let is_wanted = |set: &Set| {
        let rows = left.members(set).iter().map(|&row| row as usize);
        let is_short =
            rows.clone().any(|row| holders[row] + 1 < per_row + left.needs[row] as usize);
        rows.for_each(|row| holders[row] += 1);
        is_short || is_used(set)
    };
    ranked.into_iter().map(|own| own.1).filter(is_wanted).collect()
}

struct Walk<'a> {
    left: &'a Remainder,
    sets: Vec<Set>,
    /// For each set: the weight of the rows that its flip would cover or uncover, what that counts for at its cost, whether
    /// it is chosen, and the step of its last flip.
    scores: Vec<i64>,
    rates: Vec<f64>,
    is_chosen: Vec<bool>,
    flipped: Vec<u64>,
    /// For each row: its sets, its weight, and how many more chosen sets it has than it needs.
    holders: Adjacency,
    weights: Vec<i64>,
    surplus: Vec<i64>,
    chosen: Vec<usize>,
    uncovered: Vec<u32>,
    /// The place of each row among those.
    places: Vec<usize>,
    cost: f64,
    steps: u64,
    work: usize,
}

impl<'a> Walk<'a> {
    fn new(left: &'a Remainder, sets: Vec<Set>, watch: &mut Watch) -> Stoppable<Self> {
        let rows = left.rows.len();
        watch.tick(4 * left.sets.iter().map(|set| set.len).sum::<usize>())?;
        let holdings: Vec<_> = (0..)
            .zip(&sets)
            .flat_map(|(at, set)| left.members(set).iter().map(move |&row| (row, at)))
            .collect();
        Ok(Self {
            left,
            scores: sets.iter().map(|set| set.len as i64).collect(),
            rates: sets.iter().map(|set| (set.cost + 1e-12).recip()).collect(),
            is_chosen: vec![false; sets.len()],
            flipped: vec![0; sets.len()],
            sets,
            holders: Adjacency::group(rows, &holdings, |pair| pair, watch)?,
            weights: vec![1; rows],
            surplus: left.needs.iter().map(|&need| -i64::from(need)).collect(),
            chosen: Vec::new(),
            uncovered: (0..rows as u32).collect(),
            places: (0..rows).collect(),
            cost: 0.0,
            steps: TENURE,
            work: 0,
        })
    }

    fn flip(&mut self, set: usize) {
        let (is_taken, score) = (!self.is_chosen[set], self.scores[set]);
        let sign = if is_taken { 1 } else { -1 };
        for &row in self.left.members(&self.sets[set]) {
            let at = row as usize;
            self.surplus[at] += sign;
            // Between -1 and 0 the row matters to the other sets, and between 0 and 1 to the chosen ones.
            let higher = self.surplus[at] + i64::from(!is_taken);
            if higher == 0 || higher == 1 {
                let (change, holders) = (sign * self.weights[at], self.holders.of(row));
                for &other in holders {
                    let is_moved = self.is_chosen[other as usize] == (higher == 1);
                    self.scores[other as usize] -= change * i64::from(is_moved);
                }
                self.work += 10 + holders.len();
            }
            if higher == 0 && is_taken {
                self.uncovered.swap_remove(self.places[at]);
                let moved = self.uncovered.get(self.places[at]);
                moved.into_iter().for_each(|&own| self.places[own as usize] = self.places[at]);
            } else if higher == 0 {
                self.places[at] = self.uncovered.len();
                self.uncovered.push(row);
            }
        }
        (self.scores[set], self.is_chosen[set], self.flipped[set]) = (score, is_taken, self.steps);
        self.cost += sign as f64 * self.sets[set].cost;
        self.work += 20 + 3 * self.sets[set].len;
        self.chosen.extend(is_taken.then_some(set));
    }

    /// Of two sets with the same score for their cost, the one that has waited longer is flipped.
    fn merit(&self, set: usize, sign: f64) -> (f64, i64) {
        (sign * self.scores[set] as f64 * self.rates[set], -(self.flipped[set] as i64))
    }

    /// The place of the least useful chosen set, but for the last `spared`.
    fn least_useful(&mut self, spared: usize) -> Option<usize> {
        self.work += 3 * self.chosen.len();
        let places = 0..self.chosen.len().saturating_sub(spared);
        best(places.map(|at| (self.merit(self.chosen[at], -1.0), at)))
    }

    fn drop(&mut self, place: usize) {
        let set = self.chosen.remove(place);
        self.flip(set);
    }

    /// Drops the sets without which all rows stay covered, and returns the cost.
    fn drop_needless(&mut self) -> f64 {
        while let Some(place) = self.least_useful(0).filter(|&at| self.scores[self.chosen[at]] == 0)
        {
            self.drop(place);
        }
        self.cost
    }

    fn step(&mut self, budget: f64, random: &mut Rng) {
        self.steps += 1;
        let taken = random.choice(&self.uncovered).copied().and_then(|row| {
            let (holders, rested) = (self.holders.of(row), self.steps - random.u64(1..=TENURE));
            self.work += 4 * holders.len();
            let open = holders.iter().map(|&own| own as usize).filter(|&own| !self.is_chosen[own]);
            best(open.map(|own| (((self.flipped[own] < rested), self.merit(own, 1.0)), own)))
        });
        taken.into_iter().for_each(|set| self.flip(set));
        while self.cost > budget {
            let Some(place) = self.least_useful(usize::from(taken.is_some())) else { break };
            self.drop(place);
        }
        for &row in &self.uncovered {
            let holders = self.holders.of(row);
            self.weights[row as usize] += 1;
            holders.iter().for_each(|&own| self.scores[own as usize] += 1);
            self.work += 5 + holders.len();
        }
        self.work += 20;
    }
}

/// The first with the greatest merit.
fn best<M: PartialOrd>(rated: impl Iterator<Item = (M, usize)>) -> Option<usize> {
    rated.reduce(|best, other| if other.0 > best.0 { other } else { best }).map(|own| own.1)
}
