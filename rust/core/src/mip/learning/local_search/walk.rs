//! A step takes a violated row, and makes the best of some moves that bring it nearer. If none lowers the
//! weighted violation of all rows, the row gets heavier. The objective is one more row, which asks for a better
//! solution. Variables of which exactly one is 1 move in pairs.

use fastrand::Rng;

use crate::mip::learning::stage::Stage;
use crate::mip::learning::system::{Constraint, FREE, System, Term};
use crate::watch::{Stoppable, Watch};

/// The moves that a step compares at most, and the terms of its row that it looks at.
const SAMPLES: usize = 40;
const MOST_SCANNED: usize = 1000;
/// A variable does not move back for so many steps, and up to so many more.
const TENURE: u64 = 3;
const MORE_TENURE: u64 = 10;
const NONE: u32 = u32::MAX;
/// The work of scoring one coefficient.
const TERM_WORK: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Row {
    activity: i64,
    bounds: [i64; 2],
    /// Of a unit of violation, and what that grows by.
    weight: f32,
    increment: f32,
}

impl Row {
    #[inline]
    fn violation(&self, activity: i64) -> i64 {
        (activity - self.bounds[1]).max(self.bounds[0] - activity).max(0)
    }
}

/// A variable's change, and another variable's that goes with it.
#[derive(Clone, Copy, Debug)]
struct Move {
    variable: u32,
    change: i64,
    partner: u32,
}

pub struct Walk {
    pub levels: Vec<i64>,
    /// Without the rows of blocks. The objective is the last row.
    columns: Vec<Vec<Term>>,
    rows: Vec<Row>,
    objective: Constraint,
    violated: Vec<u32>,
    places: Vec<u32>,
    /// For each variable, the row of its block; and for each such row, its variable that is 1.
    blocks: Vec<u32>,
    holders: Vec<u32>,
    /// For each view, the step from which it may rise.
    free_from: Vec<u64>,
    steps: u64,
    random: Rng,
    pub work: usize,
}

/// For each variable, the row of its block. Long rows are taken first.
fn blocks(system: &System) -> Vec<u32> {
    let mut rows: Vec<_> = (0..).zip(&system.rows).filter(|own| system.is_choice(own.1)).collect();
    rows.sort_by_key(|own| std::cmp::Reverse(own.1.terms.len().ilog2()));
    let mut blocks = vec![NONE; system.variables.len()];
    for (at, row) in rows {
        if row.terms.iter().all(|term| blocks[term.0 as usize] == NONE) {
            row.terms.iter().for_each(|term| blocks[term.0 as usize] = at);
        }
    }
    blocks
}

impl Walk {
    pub fn new(stage: &mut Stage, watch: &mut Watch) -> Stoppable<Self> {
        let (system, gains) = (&stage.system, &stage.objective.gains);
        let terms = (0..).zip(gains.iter().copied()).filter(|term| term.1 != 0).collect();
        let (objective, blocks, mut columns) =
            (Constraint { terms, bounds: FREE }, blocks(system), system.columns());
        columns
            .iter_mut()
            .zip(&blocks)
            .for_each(|(column, &block)| column.retain(|term| term.0 != block));
        objective.terms.iter().for_each(|&(variable, gain)| {
            columns[variable as usize].push((system.rows.len() as u32, gain))
        });
        let row = |own: &Constraint| {
            let logs = own.terms.iter().map(|term| (term.1.abs() as f32).ln());
            let increment = (-logs.sum::<f32>() / own.terms.len().max(1) as f32).exp();
            Row { activity: 0, bounds: own.bounds, weight: increment, increment }
        };
        let rows: Vec<_> = system.rows.iter().chain([&objective]).map(row).collect();
        watch.tick(40 * system.size())?;
        let mut walk = Self {
            levels: vec![0; stage.count()],
            places: vec![NONE; rows.len()],
            holders: vec![NONE; rows.len()],
            free_from: vec![0; 2 * stage.count()],
            random: stage.random.fork(),
            violated: Vec::new(),
            steps: 0,
            work: 0,
            columns,
            rows,
            objective,
            blocks,
        };
        (0..system.rows.len()).for_each(|row| walk.note_row(row));
        for (at, row) in system
            .rows
            .iter()
            .enumerate()
            .filter(|(at, row)| walk.blocks[row.terms[0].0 as usize] == *at as u32)
            .collect::<Vec<_>>()
        {
            walk.rows[at].bounds = FREE;
            walk.note_row(at);
            let best = row
                .terms
                .iter()
                .map(|term| (walk.score(term.0, 1), term.0))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            best.into_iter().for_each(|(_, variable)| walk.shift(variable, 1));
        }
        Ok(walk)
    }

    /// Goes to a target, if there is one, and into the root's bounds.
    pub fn go_to(&mut self, target: Option<&Vec<i64>>, stage: &Stage) {
        for variable in 0..self.levels.len() {
            let [lower, upper] = stage.propagator.trail.root_bounds(variable);
            let change = target.unwrap_or(&self.levels)[variable].clamp(lower, upper)
                - self.levels[variable];
            let (variable, block) = (variable as u32, self.blocks[variable]);
            if block == NONE && change != 0 {
                self.make(Move { variable, change, partner: NONE });
            } else if change > 0 {
                self.make(Move { variable, change, partner: self.holders[block as usize] });
            }
        }
        self.work += 4 * self.levels.len();
        if stage.incumbent.is_some() {
            self.ask_for(stage.needed);
        }
    }

    /// Moves each variable, and each block, as far towards a better gain as all rows allow (1-opt).
    pub fn climb(&mut self, stage: &Stage) {
        let gains = &stage.objective.gains;
        for (variable, &gain) in (0..).zip(gains) {
            let (at, block) = (variable as usize, self.blocks[variable as usize]);
            let ([lower, upper], level) = (stage.propagator.trail.root_bounds(at), self.levels[at]);
            self.work += TERM_WORK;
            if block == NONE && gain != 0 {
                let room = self.room(variable, gain.signum()).min(if gain > 0 {
                    upper - level
                } else {
                    level - lower
                });
                if room > 0 {
                    self.shift(variable, gain.signum() * room);
                }
            } else if let Some(&partner) = self.holders.get(block as usize)
                && upper == 1
                && gain > gains[partner as usize]
            {
                self.pretend(partner, -1);
                let is_better = self.room(variable, 1) > 0 && {
                    self.pretend(variable, 1);
                    let is_met = self.room(partner, 0) > 0;
                    self.pretend(variable, -1);
                    is_met
                };
                self.pretend(partner, 1);
                if is_better {
                    self.make(Move { variable, change: 1, partner });
                }
            }
        }
    }

    /// The steps of this `sign` after which a variable's rows are still met. Without a sign, it is 0 if any is missed.
    fn room(&mut self, variable: u32, sign: i64) -> i64 {
        let column = &self.columns[variable as usize];
        self.work += TERM_WORK * column.len();
        let room = |&(row, coefficient): &Term| {
            let (row, rate) = (&self.rows[row as usize], sign * coefficient);
            match row.violation(row.activity + rate) {
                0 if rate == 0 => i64::MAX,
                0 => (row.bounds[usize::from(rate > 0)] - row.activity) / rate,
                _ => 0,
            }
        };
        column.iter().map(room).min().unwrap_or(i64::MAX)
    }

    pub fn meets_all_rows(&self) -> bool {
        self.violated.is_empty()
    }

    pub fn gain(&self) -> i64 {
        self.rows[self.rows.len() - 1].activity
    }

    pub fn ask_for(&mut self, gain: i64) {
        let last = self.rows.len() - 1;
        self.rows[last].bounds[0] = gain;
        self.note_row(last);
    }

    #[inline]
    fn note_row(&mut self, row: usize) {
        let (own, place) = (&self.rows[row], self.places[row]);
        match (own.violation(own.activity) > 0, place == NONE) {
            (true, true) => {
                self.places[row] = self.violated.len() as u32;
                self.violated.push(row as u32);
            }
            (false, false) => {
                self.places[self.violated[self.violated.len() - 1] as usize] = place;
                self.violated.swap_remove(place as usize);
                self.places[row] = NONE;
            }
            _ => {}
        }
    }

    /// What a change adds to the weighted violation.
    #[inline]
    fn score(&mut self, variable: u32, change: i64) -> f32 {
        let column = &self.columns[variable as usize];
        self.work += TERM_WORK * (3 + column.len());
        let own = |&(row, coefficient): &Term| {
            let row = &self.rows[row as usize];
            row.weight
                * (row.violation(row.activity + coefficient * change) - row.violation(row.activity))
                    as f32
        };
        column.iter().map(own).sum()
    }

    /// Changes the activities alone.
    fn pretend(&mut self, variable: u32, change: i64) {
        self.work += self.columns[variable as usize].len();
        for &(row, coefficient) in &self.columns[variable as usize] {
            self.rows[row as usize].activity += coefficient * change;
        }
    }

    fn shift(&mut self, variable: u32, change: i64) {
        self.pretend(variable, change);
        let at = variable as usize;
        self.levels[at] += change;
        (0..self.columns[at].len())
            .for_each(|place| self.note_row(self.columns[at][place].0 as usize));
        self.free_from[2 * at + usize::from(change > 0)] =
            self.steps + TENURE + self.random.u64(..MORE_TENURE);
        self.work += 2 * TERM_WORK * self.columns[at].len();
        if self.blocks[at] != NONE && change > 0 {
            self.holders[self.blocks[at] as usize] = variable;
        }
    }

    fn make(&mut self, Move { variable, change, partner }: Move) {
        self.shift(variable, change);
        if partner != NONE {
            self.shift(partner, -change);
        }
    }

    fn is_tabu(&self, variable: u32, change: i64) -> bool {
        self.free_from[2 * variable as usize + usize::from(change < 0)] > self.steps
    }

    pub fn step(&mut self, stage: &Stage) {
        self.steps += 1;
        let at = self.violated[self.random.usize(..self.violated.len())] as usize;
        let row = self.rows[at];
        let missing =
            row.activity.clamp(row.bounds[0], row.bounds[1].max(row.bounds[0])) - row.activity;
        let objective = std::mem::take(&mut self.objective.terms);
        let terms = stage.system.rows.get(at).map_or(&objective[..], |own| &own.terms);
        let (mut best, mut samples) = (None::<(f32, Move)>, 0);
        let mut compare = |score: f32, own: Move| {
            best = best.filter(|best| best.0 <= score).or(Some((score, own)))
        };
        let first = self.random.usize(..terms.len().max(1));
        for &(variable, coefficient) in
            terms[first..].iter().chain(&terms[..first]).take(MOST_SCANNED)
        {
            let ([lower, upper], level) = (
                stage.propagator.trail.root_bounds(variable as usize),
                self.levels[variable as usize],
            );
            let is_up = (missing > 0) == (coefficient > 0);
            let room = if is_up { upper - level } else { level - lower };
            self.work += TERM_WORK;
            if room <= 0 {
                continue;
            }
            let size = if room == 1 {
                1
            } else {
                (missing.unsigned_abs().div_ceil(coefficient.unsigned_abs()) as i64).min(room)
            };
            let (change, block) =
                (if is_up { size } else { -size }, self.blocks[variable as usize]);
            if self.is_tabu(variable, change) {
                continue;
            }
            let own = self.score(variable, change);
            if block == NONE {
                compare(own, Move { variable, change, partner: NONE });
                samples += 1;
            } else {
                let holder = [(self.holders[block as usize], 1)];
                let others =
                    if is_up { &holder[..] } else { &stage.system.rows[block as usize].terms };
                let first = self.random.usize(..others.len());
                self.pretend(variable, change);
                for &(partner, _) in others[first..].iter().chain(&others[..first]).take(SAMPLES) {
                    if partner != variable
                        && (is_up || stage.propagator.trail.root_bounds(partner as usize)[1] == 1)
                        && !self.is_tabu(partner, -change)
                    {
                        compare(
                            own + self.score(partner, -change),
                            Move { variable, change, partner },
                        );
                        samples += 1;
                    }
                }
                self.pretend(variable, -change);
            }
            if samples >= SAMPLES {
                break;
            }
        }
        self.objective.terms = objective;
        self.work += 30;
        match best {
            Some((score, own)) if score < 0.0 => self.make(own),
            _ => {
                self.rows[at].weight += row.increment;
                if let Some((score, own)) = best
                    && score <= 0.0
                {
                    self.make(own);
                }
            }
        }
    }
}
