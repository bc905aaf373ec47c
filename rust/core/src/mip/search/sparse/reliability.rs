//! Picks the split that lowers the bound most on both sides: by probes at first, and by what those
//! have shown once there are enough.

use std::sync::Mutex;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::set_rows::SetRows;
use super::splits::Split;
use crate::mip::lp::{Lp, SparseSimplex, SparseWorkspace};
use crate::search::{Value, lock};
use crate::watch::{Stoppable, Watch};

/// The most splits that are looked at, and the most in a row that are no better than the best.
const SPLITS: [usize; 2] = [30, 8];
/// A split is trusted after this many probes.
const RELIABLE: f64 = 4.0;
/// The pivots of a probe. More tell the splits apart better, and take longer.
const PIVOTS: usize = 20;
/// A fall of less than this share of a typical cost is as good as none.
const SLIGHT: f64 = 1e-2;

/// The falls of the bound for each unit of share that was ruled out: their sum for each answer.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    falls: [f64; 2],
    count: f64,
}

#[derive(Debug, Default)]
pub(super) struct History {
    records: HashMap<Split, Record, FixedState>,
    /// Of all entries, and of all pairs.
    all: [Record; 2],
}

impl History {
    fn add(&mut self, key: Split, falls: [f64; 2], lp_value: f64) {
        for record in [self.records.entry(key).or_default(), &mut self.all[key.kind()]] {
            record.falls[0] += falls[0] / lp_value;
            record.falls[1] += falls[1] / (1.0 - lp_value);
            record.count += 1.0;
        }
    }

    /// The likely falls, and from how many probes.
    fn guess(&self, key: Split, lp_value: f64) -> ([f64; 2], f64) {
        let own = self.records.get(&key);
        let Record { falls, count } = *own.unwrap_or(&self.all[key.kind()]);
        let [no, yes] = falls.map(|sum| if count > 0.0 { sum / count } else { 1.0 });
        ([no * lp_value, yes * (1.0 - lp_value)], own.map_or(0.0, |own| own.count))
    }
}

pub(super) enum Choice {
    /// With the answer that is the more promising.
    Split(Split, bool),
    /// One answer has left no solution, and what the other rules out is now banned.
    Narrowed,
    /// Neither answer has.
    Void,
}

pub(super) struct Prober<'a> {
    pub lp: &'a Lp<'a>,
    pub simplex: &'a mut SparseSimplex,
    pub work: &'a mut SparseWorkspace,
    pub rows: &'a mut SetRows,
    pub cutoff: Value,
}

/// Where the falls are as good as none, an even split of a pair counts most.
fn score(split: Split, lp_value: f64, [no, yes]: [f64; 2]) -> f64 {
    let least = SLIGHT * [0.01, 1.0][split.kind()];
    (no + least * lp_value) * (yes + least * (1.0 - lp_value))
}

impl Prober<'_> {
    /// Chooses among some splits, each with its share.
    pub fn choose(
        &mut self,
        splits: &[(Split, f64)],
        history: &Mutex<History>,
        watch: &mut Watch,
    ) -> Stoppable<Choice> {
        let room = self.work.safe_bound.total() - self.lp.needed(&self.simplex.domain, self.cutoff);
        let mut ranked: Vec<_> = {
            let history = lock(history);
            let guess = |&(split, lp_value): &(Split, f64)| {
                let (falls, count) = history.guess(split.key(&self.simplex.domain), lp_value);
                (split, lp_value, falls, count)
            };
            splits.iter().map(guess).collect()
        };
        ranked.sort_by(|a, b| score(b.0, b.1, b.2).total_cmp(&score(a.0, a.1, a.2)));
        let (mut best, mut waited) = ((0.0, ranked[0].0, ranked[0].1 > 0.5), 0);
        self.simplex.note_fixings(self.work);
        for &(split, lp_value, mut falls, count) in ranked.iter().take(SPLITS[0]) {
            if count < RELIABLE {
                let outcomes = [self.probe(split, false, watch)?, self.probe(split, true, watch)?];
                falls = outcomes.map(|fall| fall.unwrap_or(room).max(0.0));
                if self.cutoff != Value::MIN || !outcomes.contains(&None) {
                    lock(history).add(split.key(&self.simplex.domain), falls, lp_value);
                }
                match outcomes {
                    [None, None] => return Ok(Choice::Void),
                    [Some(_), Some(_)] => {}
                    [_, yes] => {
                        split.apply(yes.is_some(), self.rows);
                        self.rows.commit(&mut self.simplex.domain);
                        return Ok(Choice::Narrowed);
                    }
                }
            }
            waited += 1;
            let score = score(split, lp_value, falls);
            if score > best.0 {
                (best, waited) = ((score, split, falls[1] <= falls[0] + SLIGHT), 0);
            } else if waited >= SPLITS[1] {
                break;
            }
        }
        Ok(Choice::Split(best.1, best.2))
    }

    fn probe(&mut self, split: Split, answer: bool, watch: &mut Watch) -> Stoppable<Option<f64>> {
        let limits = (self.cutoff, PIVOTS);
        let fall = match split.apply(answer, self.rows) {
            true => {
                self.simplex.strong_branch(self.lp, &self.rows.fixings, limits, self.work, watch)
            }
            false => Ok(None),
        };
        self.rows.undo();
        fall
    }
}
