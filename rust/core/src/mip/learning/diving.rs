//! Dives from the root's LP, which propagate each rounding and learn from their dead ends (Witzig and
//! Gleixner, 2021). The rules take turns (Berthold, 2006).

use super::propagator::Literal;
use super::relaxation::{Basis, Solved};
use super::stage::Stage;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// Its weight until there is an incumbent, and then while it succeeds.
const FIRST_WEIGHT: f64 = 2.0;
const LATER_WEIGHT: f64 = 0.4;
/// A dive is given up after so many dead ends, or a fifth of them if there is an incumbent.
const MOST_CONFLICTS: usize = 30;
/// It pauses after the work of so many first solves and so many of its turns.
const MOST_SOLVES: u64 = 3;
const MOST_CREDITS: u64 = 4;
/// The roundings between two solves move the levels so far in all. More is faster, and blinder.
const MOST_MOVE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    /// The level that is nearest to the next above it goes up.
    Largest,
    /// The level that is nearest to a whole one goes there.
    Fractional,
    /// The level that is nearest to the incumbent's goes that way.
    Guided,
    /// The variable whose sides differ most in their pseudocosts takes the cheaper.
    Pseudocost,
    /// The variable with most to do with conflicts goes to the nearer side.
    Conflict,
}

const RULES: [Rule; 5] =
    [Rule::Largest, Rule::Fractional, Rule::Guided, Rule::Pseudocost, Rule::Conflict];

#[derive(Default)]
pub struct Diving {
    dives: usize,
    paused: Option<Paused>,
}

/// A dive that has used up its turn.
struct Paused {
    path: Vec<Literal>,
    basis: Basis,
    conflicts: usize,
}

impl Task<Stage<'_>> for Diving {
    fn name(&self) -> &'static str {
        "conflict_diving"
    }

    fn weight(&mut self, stage: &Stage, turn: Turn, _: &Controller) -> f64 {
        let weight =
            if stage.incumbent.is_none() { FIRST_WEIGHT } else { LATER_WEIGHT * turn.success };
        if stage.root.is_some() { weight } else { 0.0 }
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        let (Some(root), before) =
            (stage.root.as_ref().map(|root| root.basis.clone()), stage.lp.basis())
        else {
            return Ok(());
        };
        while watch.spent() < until
            && stage.return_to_root(controller, watch)?
            && !controller.is_complete()
        {
            let (rule, start) = (RULES[self.dives % RULES.len()], watch.spent());
            let Paused { path, basis, mut conflicts } = self.paused.take().unwrap_or(Paused {
                path: Vec::new(),
                basis: root.clone(),
                conflicts: 0,
            });
            stage.lp.resume(&basis, watch)?;
            for literal in path {
                if !stage.propagator.propagate(watch)? {
                    stage.learn();
                    break;
                } else if !stage.propagator.trail.is_false(literal)
                    && !stage.propagator.trail.is_true(literal)
                {
                    stage.propagator.decide(literal);
                }
            }
            let work = MOST_SOLVES * stage.root.as_ref().map_or(0, |root| root.work)
                + MOST_CREDITS * turn.credit;
            dive(
                stage,
                rule,
                self.dives >= RULES.len(),
                start + work,
                &mut conflicts,
                controller,
                watch,
            )?;
            if watch.spent() >= start + work
                && stage.incumbent.is_none()
                && conflicts <= MOST_CONFLICTS
            {
                let path = (0..stage.propagator.depth())
                    .map(|depth| stage.propagator.trail.decision(depth))
                    .collect();
                self.paused = Some(Paused { path, basis: stage.lp.basis(), conflicts });
            } else {
                self.dives += 1;
            }
        }
        if !stage.has_final_root() {
            stage.lp.resume(&before, watch)?;
        }
        Ok(())
    }
}

fn dive(
    stage: &mut Stage,
    rule: Rule,
    is_noisy: bool,
    until: u64,
    conflicts: &mut usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    while *conflicts <= MOST_CONFLICTS && !stage.propagator.is_refuted {
        match stage.bound(until.saturating_sub(watch.spent()), watch)? {
            Solved::Unfinished => break,
            Solved::CutOff => {
                stage.learn();
                *conflicts += if stage.incumbent.is_some() { 5 } else { 1 };
                continue;
            }
            Solved::Optimal => {}
        }
        let mut roundings: Vec<_> = stage
            .candidates()
            .into_iter()
            .map(|variable| rounding(stage, rule, variable))
            .collect();
        if roundings.is_empty() {
            stage.offer_rounded(controller, watch);
            break;
        }
        if is_noisy {
            roundings.iter_mut().for_each(|own| own.0 += 0.1 * stage.random.f64());
        }
        roundings.sort_by(|a, b| a.0.total_cmp(&b.0));
        watch.tick(50 * roundings.len())?;
        // Several are made at once while they change little.
        let mut moved = 0.0;
        for (_, side) in roundings {
            if !stage.propagator.propagate(watch)? {
                stage.learn();
                *conflicts += 1;
                break;
            }
            moved += stage.distance_to(side);
            if stage.propagator.trail.is_false(side)
                || (moved > MOST_MOVE && moved > stage.distance_to(side))
            {
                break;
            } else if !stage.propagator.trail.is_true(side) {
                stage.propagator.decide(side);
            }
        }
    }
    Ok(())
}

/// The side that a rule takes, and how little it likes that.
fn rounding(stage: &Stage, rule: Rule, variable: usize) -> (f64, Literal) {
    let (level, sides) = (stage.lp.levels[variable], stage.sides(variable));
    let fraction = level.fract();
    let is_up = match (rule, &stage.incumbent) {
        (Rule::Guided, Some(incumbent)) => incumbent[variable] as f64 > level,
        (Rule::Largest | Rule::Guided, _) => true,
        (Rule::Pseudocost, _) if (0.3..0.7).contains(&fraction) => {
            let [down, up] = stage.pseudocosts.falls(variable, level);
            up <= down
        }
        _ => fraction >= 0.5,
    };
    let side = sides[usize::from(is_up)];
    let dislike = match rule {
        Rule::Pseudocost => {
            let falls = stage.pseudocosts.falls(variable, level);
            falls[usize::from(is_up)] / (falls[0] + falls[1] + 1e-9) + 0.1 * stage.distance_to(side)
        }
        Rule::Conflict => {
            stage.distance_to(side) / (1.0 + stage.propagator.activities.score(variable))
        }
        _ => stage.distance_to(side),
    };
    (dislike + f64::from(u8::from(!stage.system.variables[variable].is_binary())), side)
}
