//! Large neighbourhood search: most variables are fixed, and the rest is searched as a system of its own. Each
//! kind of neighbourhood is a task, so their work follows their success.

use super::search::{Effort, Search};
use super::stage::Stage;
use super::system::Term;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// The weight of a kind while it succeeds, and the least share of that.
const WEIGHT: f64 = 1.0;
const LEAST_SHARE: f64 = 0.15;
/// The share of the variables that is free at first.
const FIRST_SHARE: f64 = 0.2;
/// A neighbourhood may take so many times the work of a pass over the system, and this share of all work on its
/// kind so far.
const PASSES: f64 = 300.0;
const LEAST_WORK: f64 = 3e6;
const SHARE_OF_WORK: f64 = 0.1;
/// After a search that could have taken so many times as long, the odds of a variable being free grow by this factor.
const GREAT_EASE: f64 = 4.0;
const FAST_GROWTH: f64 = 1.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Where the LP is fractional or differs from the incumbent (RENS: Berthold, 2014; RINS: Danna, Rothberg and
    /// Le Pape, 2005), and where its reduced costs are small.
    Relaxation,
    /// The variables of rows that are near each other.
    Rows,
    /// All that the incumbent leaves at 0, and some related others.
    Choices,
}

pub const KINDS: [Kind; 3] = [Kind::Relaxation, Kind::Rows, Kind::Choices];

pub struct Neighbourhoods {
    kind: Kind,
    /// The share of the variables that is free.
    share: f64,
    searches: u32,
    work: u64,
}

impl Neighbourhoods {
    pub fn new(kind: Kind) -> Self {
        Self { kind, share: FIRST_SHARE, searches: 0, work: 0 }
    }

    /// After a search, whose allowance was `ease` times its work if it came to its end.
    fn resize(&mut self, ease: Option<f64>, has_improved: bool) {
        let step = 1.1 + 0.5 / f64::from(self.searches).sqrt();
        let factor = match ease {
            None => step.recip(),
            Some(ease) if ease > GREAT_EASE => FAST_GROWTH,
            Some(_) if has_improved => 1.0,
            Some(_) => step,
        };
        let odds = factor * self.share / (1.0 - self.share);
        self.share = (odds / (1.0 + odds)).clamp(1e-4, 0.95);
    }

    fn allowance(&self, stage: &Stage) -> f64 {
        LEAST_WORK + PASSES * stage.system.size() as f64 + SHARE_OF_WORK * self.work as f64
    }
}

impl Task<Stage<'_>> for Neighbourhoods {
    fn name(&self) -> &'static str {
        match self.kind {
            Kind::Relaxation => "relaxation_lns",
            Kind::Rows => "row_lns",
            Kind::Choices => "choice_lns",
        }
    }

    fn weight(&mut self, stage: &Stage, turn: Turn, _: &Controller) -> f64 {
        let can_run = if self.kind == Kind::Relaxation {
            stage.root.is_some()
        } else {
            stage.incumbent.is_some()
        };
        if can_run && stage.nesting == 0 { WEIGHT * turn.success.max(LEAST_SHARE) } else { 0.0 }
    }

    fn least_work(&self, stage: &Stage) -> f64 {
        self.allowance(stage) / 4.0
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        while watch.spent() < until
            && stage.return_to_root(controller, watch)?
            && !controller.is_complete()
        {
            let (start, needed) = (watch.spent(), stage.needed);
            let fixings = match self.kind {
                Kind::Relaxation => around_relaxation(stage, self.share, watch)?,
                Kind::Rows | Kind::Choices => {
                    around_incumbent(stage, self.share, self.kind == Kind::Choices, watch)?
                }
            };
            let is_searched =
                search(stage, &fixings, self.allowance(stage) as u64, controller, watch)?;
            stage.catch_up(controller);
            self.searches += 1;
            self.work += watch.spent() - start;
            let ease = self.allowance(stage) / (watch.spent() - start) as f64;
            self.resize(is_searched.then_some(ease), stage.needed > needed);
        }
        Ok(())
    }
}

/// Searches within some bounds for about this much `work`. Returns whether that was enough.
fn search(
    stage: &mut Stage,
    bounds: &[[i64; 2]],
    work: u64,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<bool> {
    let own = controller.for_heuristic(0).above(controller.reporter().cutoff());
    let stop = watch.within(2 * work, |watch| {
        let Some(mut search) = Search::of_part(stage, bounds, Effort::Least, &own, watch)? else {
            return Ok(());
        };
        search.advance(work, &own, watch)
    });
    own.incumbent()
        .into_iter()
        .for_each(|found| controller.reporter().offer(found.value, || found.items));
    stop.map(|_| own.is_complete())
}

/// The variables that may be fixed. Implied ones follow the others, and so do wide ones if those are few.
fn fixable(stage: &Stage) -> Vec<bool> {
    let variables = stage.system.variables.iter();
    let has_many_wide =
        2 * variables.clone().filter(|own| !own.is_binary() && !own.is_implied).count()
            > stage.count();
    variables.map(|own| !own.is_implied && (own.is_binary() || has_many_wide)).collect()
}

/// Fixes what the LP is surest of, with propagation, until `share` of the variables are left.
fn around_relaxation(stage: &mut Stage, share: f64, watch: &mut Watch) -> Stoppable<Vec<[i64; 2]>> {
    let (is_fixable, mut order) = (fixable(stage), Vec::new());
    let levels = if stage.random.bool() && stage.lp.levels.len() == stage.count() {
        &stage.lp.levels
    } else {
        stage.root.as_ref().map_or(&stage.lp.levels, |root| &root.levels)
    };
    let mut costs: Vec<_> = stage
        .root
        .iter()
        .flat_map(|root| (0..stage.count()).map(|own| root.proof.reduced_cost(own).abs()))
        .filter(|&own| own > 1e-9)
        .collect();
    let middle = costs.len() / 2;
    let typical = if costs.is_empty() {
        1.0
    } else {
        *costs.select_nth_unstable_by(middle, f64::total_cmp).1
    };
    for variable in
        (0..stage.count()).filter(|&own| is_fixable[own] && !stage.propagator.trail.is_fixed(own))
    {
        let level =
            stage.incumbent.as_ref().map_or((levels[variable] + 0.5) as i64, |own| own[variable]);
        let cost = stage.root.as_ref().map_or(0.0, |root| root.proof.reduced_cost(variable).abs())
            / typical;
        let doubt = 100.0 * (levels[variable] - level as f64).abs()
            + (0.2 + stage.random.f64()) / (1.0 + 3.0 * cost);
        order.push((doubt, variable, level));
    }
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    watch.tick(100 * order.len())?;
    let (mut left, least, mut conflicts) = (order.len() as f64, share * order.len() as f64, 0);
    for (_, variable, level) in order {
        while left > least && !stage.propagator.trail.is_fixed(variable) {
            let depth = stage.propagator.depth();
            stage.propagator.decide(stage.towards(variable, level));
            if !stage.propagator.propagate(watch)? {
                stage.propagator.backtrack(depth);
                conflicts += 1;
                break;
            }
            let trail = &stage.propagator.trail;
            let changed =
                stage.propagator.consequences().map(|own| own.variable()).chain([variable]);
            left -= changed.filter(|&own| is_fixable[own] && trail.is_fixed(own)).count() as f64;
        }
        if conflicts > 10 {
            break;
        }
    }
    Ok((0..stage.count()).map(|variable| stage.propagator.trail.bounds(variable)).collect())
}

/// Frees `share` of the variables, from row to row. With `only_choices`, those at 0 are free anyway, and do
/// not count.
fn around_incumbent(
    stage: &mut Stage,
    share: f64,
    only_choices: bool,
    watch: &mut Watch,
) -> Stoppable<Vec<[i64; 2]>> {
    let (mut bounds, mut is_fixed, columns) =
        (stage.root_bounds(), fixable(stage), stage.system.columns());
    let Stage { system, random, incumbent: Some(incumbent), .. } = stage else { return Ok(bounds) };
    for ((is_fixed, &level), [lower, upper]) in is_fixed.iter_mut().zip(&*incumbent).zip(&bounds) {
        *is_fixed &=
            (*lower..=*upper).contains(&level) && lower < upper && !(only_choices && level == 0);
    }
    let mut seeds: Vec<_> = (0..is_fixed.len()).filter(|&variable| is_fixed[variable]).collect();
    random.shuffle(&mut seeds);
    let (mut wanted, mut is_seen) =
        ((share * seeds.len() as f64).ceil() as usize, vec![false; system.rows.len()]);
    let (mut rows, mut members) = (Vec::<u32>::new(), Vec::<Term>::new());
    // A walk spreads from one seed, or leaps after each row.
    let leaps = random.f64() * random.f64();
    while wanted > 0 {
        members.clear();
        if rows.is_empty() || random.f64() < leaps {
            rows.clear();
            let Some(seed) = seeds.pop() else { break };
            members.push((seed as u32, 0));
        } else {
            let row = rows.swap_remove(random.usize(..rows.len())) as usize;
            if std::mem::replace(&mut is_seen[row], true) {
                continue;
            }
            members.extend(&system.rows[row].terms);
            random.shuffle(&mut members);
            if members.iter().filter(|term| is_fixed[term.0 as usize]).count() > 2 * wanted + 10 {
                continue;
            }
        }
        for variable in members.iter().map(|term| term.0 as usize) {
            let was_fixed = wanted > 0 && std::mem::take(&mut is_fixed[variable]);
            wanted -= usize::from(was_fixed);
            if was_fixed || random.usize(..members.len()) < 2 {
                rows.extend(
                    columns[variable]
                        .iter()
                        .map(|term| term.0)
                        .filter(|&row| !is_seen[row as usize]),
                );
            }
        }
        watch.tick(20 * members.len())?;
    }
    watch.tick(10 * system.size())?;
    (0..bounds.len()).filter(|&at| is_fixed[at]).for_each(|at| bounds[at] = [incumbent[at]; 2]);
    Ok(bounds)
}
