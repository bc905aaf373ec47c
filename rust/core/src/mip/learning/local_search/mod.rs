//! Local search with row weights, for first solutions without an LP and for better ones (after Lin, Zou and Cai,
//! 2024, and feasibility jump: Luteberget and Sartor, 2023).
//!
//! Once there is an incumbent, its turns start from that and from a random rounding of the LP's levels by turns.

mod walk;

use walk::Walk;

use super::stage::Stage;
use crate::search::{Controller, Task, Turn};
use crate::watch::{Stoppable, Watch};

/// Its least weight while there is no incumbent.
const FIRST_WEIGHT: f64 = 0.5;
/// A level that is this close to a whole one is always rounded to it.
const SURE: f64 = 0.2;

#[derive(Default)]
pub struct LocalSearch {
    walk: Option<Walk>,
    turns: u64,
}

impl Task<Stage<'_>> for LocalSearch {
    fn name(&self) -> &'static str {
        "local_search"
    }

    fn weight(&mut self, stage: &Stage, turn: Turn, _: &Controller) -> f64 {
        if stage.incumbent.is_none() { turn.success.max(FIRST_WEIGHT) } else { turn.success }
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if !stage.return_to_root(controller, watch)? {
            return Ok(());
        }
        let walk = match &mut self.walk {
            Some(walk) => walk,
            none => none.insert(Walk::new(stage, watch)?),
        };
        let until = watch.spent() + turn.credit;
        self.turns += 1;
        if stage.root.is_some() && stage.incumbent.is_some() && self.turns % 2 == 1 {
            let rounded =
                |level: &f64| (level + SURE + (1.0 - 2.0 * SURE) * stage.random.f64()) as i64;
            let levels = stage.lp.levels.iter().map(rounded).collect();
            walk.go_to(Some(&levels), stage);
        } else {
            walk.go_to(stage.incumbent.as_ref(), stage);
        }
        while watch.spent() < until && stage.needed <= stage.objective.reach[1] {
            if !walk.meets_all_rows() {
                walk.step(stage);
            } else {
                walk.climb(stage);
                let is_better = stage.offer(&walk.levels, controller, watch);
                walk.ask_for(if is_better { stage.needed } else { walk.gain() + 1 });
            }
            watch.tick(std::mem::take(&mut walk.work))?;
        }
        Ok(())
    }
}
