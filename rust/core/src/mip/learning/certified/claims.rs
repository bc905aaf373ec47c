//! What a proof says of the objective: its solutions, the gain that a better one needs, and its bound.

use std::io;
use std::sync::Arc;

use super::formula::Formula;
use super::log::{Line, Log, NO_LINE};
use crate::mip::Term;
use crate::mip::learning::objective::Objective;
use crate::mip::learning::relaxation::Proof;
use crate::search::Value;

/// A stage's objective over the formula's variables, and its unit.
type Gains = Arc<(Vec<Term>, Value)>;

/// What shows that no solution beyond the best is worth more than some value.
#[derive(Debug)]
enum Evidence {
    /// The objective can come to no more.
    Ceiling,
    /// The sum of a root's rows, with that many times a gain above its bound, cannot be met.
    Dual { rows: Line, weight: Value, gains: Gains, bound: i64 },
    /// A line says so.
    Stated(Line),
}

#[derive(Debug)]
pub struct Claims {
    /// The formula's objective.
    values: Vec<Value>,
    offset: Value,
    best: Option<Value>,
    bound: (Value, Evidence),
    /// The bound that an open subproof is about.
    supposed: Value,
    /// The lines that ask for a value above the cutoff, and for the gain that this needs.
    improving: Line,
    needed: Line,
    gains: Gains,
    /// The sums of the dual proofs that propagate in this stage, and their weights.
    kept: Vec<(Line, Value)>,
}

impl Claims {
    pub fn new(formula: &Formula) -> Self {
        Self {
            values: formula.values.clone(),
            offset: formula.offset,
            best: None,
            bound: (formula.ceiling(), Evidence::Ceiling),
            supposed: Value::MIN,
            improving: NO_LINE,
            needed: NO_LINE,
            gains: Gains::default(),
            kept: Vec::new(),
        }
    }

    pub fn begin_stage(&mut self, objective: &Objective, log: &Log) {
        let terms =
            log.names.iter().zip(&objective.gains).map(|(&name, &gain)| (name, gain.into()));
        (self.gains, self.needed) = (Arc::new((terms.collect(), objective.unit)), NO_LINE);
        self.kept.clear();
    }

    /// States a solution over the formula's variables, if it is the best so far.
    pub fn solution(&mut self, value: Value, bits: impl FnOnce() -> Vec<i64>, log: &mut Log) {
        if self.best < Some(value) {
            log.put("soli");
            for (name, bit) in (1_u32..).zip(bits()) {
                log.put(if bit == 1 { " x" } else { " ~x" });
                log.put(itoa::Buffer::new().format(name));
            }
            (self.best, self.improving) = (Some(value), log.end());
        }
    }

    /// States the gain that is needed now, and what the kept proofs make of it.
    pub fn need(&mut self, gain: i64, log: &mut Log) {
        let line = gain_line(&self.gains, gain, self.improving, log);
        self.needed = log.for_stage(line);
        for &(rows, weight) in &self.kept {
            let line = log.sum([(rows, 1), (self.needed, weight)]);
            log.for_stage(line);
        }
    }

    /// The inequality of a dual proof, at the gain that is needed.
    pub fn dual(&self, proof: &Proof, log: &mut Log) -> Line {
        let rows = lines_of(proof, log);
        log.sum(rows.into_iter().chain([(self.needed, proof.weight())]))
    }

    /// The same for the rest of the stage, whatever is needed later.
    pub fn keep(&mut self, proof: &Proof, log: &mut Log) {
        let rows = log.sum(lines_of(proof, log));
        let line = log.sum([(rows, 1), (self.needed, proof.weight())]);
        log.for_stage(line);
        self.kept.push((log.for_stage(rows), proof.weight()));
    }

    /// Takes the bound of a root's LP, which is worth `value`, if it is the best so far.
    pub fn bound_by(&mut self, proof: &Proof, value: Value, log: &mut Log) {
        if value < self.bound.0 {
            let (rows, gains) = (log.sum(lines_of(proof, log)), self.gains.clone());
            let dual = Evidence::Dual { rows, weight: proof.weight(), gains, bound: proof.bound() };
            if let (_, Evidence::Dual { rows, .. }) =
                std::mem::replace(&mut self.bound, (value, dual))
            {
                log.delete([rows]);
            }
        }
    }

    /// From here on, the search is a subproof of this bound.
    pub fn suppose_above(&mut self, bound: Value, log: &mut Log) {
        log.open();
        (self.supposed, self.improving) = (bound, self.deny(bound, log));
    }

    /// Starts the subproof of a bound, and returns the line that asks for more.
    fn deny(&self, bound: Value, log: &mut Log) -> Line {
        log.put("pbc ");
        log.at_least((0..).zip(&self.values).map(|(at, own)| (at, -own)), self.offset - bound);
        log.suppose()
    }

    /// The search has nothing left.
    pub fn refute(&mut self, log: &mut Log) {
        if log.close() {
            self.bound = (self.supposed, Evidence::Stated(log.qed()));
        } else if !matches!(self.bound.1, Evidence::Stated(_)) {
            log.put("rup >= 1");
            self.bound = (Value::MIN, Evidence::Stated(log.end()));
        }
    }

    /// Ends the proof with the best solution and bound that it has.
    pub fn conclude(&self, log: &mut Log) -> io::Result<()> {
        log.abandon()?;
        let (bound, evidence) = &self.bound;
        let line = match evidence {
            Evidence::Stated(line) => *line,
            Evidence::Ceiling => {
                self.deny(*bound, log);
                log.qed()
            }
            Evidence::Dual { rows, weight, gains, bound: gain } => {
                let above = self.deny(*bound, log);
                let needed = gain_line(gains, gain + 1, above, log);
                log.sum([(*rows, 1), (needed, *weight)]);
                log.qed()
            }
        };
        let cost = |value: Option<Value>| {
            value.map_or("INF".into(), |own| (self.offset - own).to_string())
        };
        let (least, most) =
            (cost(self.best.max(Some(*bound).filter(|&own| own != Value::MIN))), cost(self.best));
        log.say(format_args!("output NONE;\nconclusion BOUNDS {least} : {line} {most};\n"));
        log.put("end pseudo-Boolean proof;\n");
        log.finish()
    }
}

fn gain_line(gains: &Gains, least: i64, premise: Line, log: &mut Log) -> Line {
    log.follows(|log| log.at_least(gains.0.iter().copied(), least.into()), premise, gains.1)
}

fn lines_of(proof: &Proof, log: &Log) -> Vec<(Line, Value)> {
    let line =
        |&(row, own): &(u32, Value)| (log.rows[row as usize][usize::from(own > 0)], own.abs());
    proof.multipliers.iter().flatten().map(line).collect()
}
