//! The sink of a certified search: VeriPB's rules, the numbers of their lines, and how long each is needed.
//!
//! Whatever the propagator can conclude, the checker must be able to propagate too. So a line is only deleted
//! once nothing on the trail rests on it, and what the root has fixed is stated before that.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use foldhash::fast::FixedState;
use hashbrown::HashSet;

use crate::mip::learning::propagator::Literal;
use crate::mip::learning::system::Constraint;
use crate::search::Value;

/// The number of a constraint in the checker, from 1.
pub type Line = u64;
pub const NO_LINE: Line = 0;
/// Stands for the line before the one that is being written.
pub const LAST: i64 = -1;

#[derive(Debug)]
pub struct Log {
    out: BufWriter<File>,
    fault: Option<io::Error>,
    last: Line,
    /// The formula's variable for each of the stage's.
    pub names: Vec<u32>,
    /// For each row of the pool, the lines of its lower and its upper bound.
    pub rows: Vec<[Line; 2]>,
    /// For each of the propagator's clauses, unless it is a row.
    clauses: Vec<Line>,
    /// How often some of those were forgotten.
    pub thinnings: u32,
    /// The lines that end with this stage.
    live: HashSet<Line, FixedState>,
    /// Those that end with a depth of the trail, and those whose depth has been left.
    held: Vec<(usize, Line)>,
    spent: Vec<Line>,
    /// Where the file and the numbers stood before a subproof that the search is in.
    opened: Option<(u64, Line)>,
}

impl Log {
    /// For a formula with so many constraints, in which an equation counts twice.
    pub fn new(file: File, constraints: Line, variables: usize) -> Self {
        let mut log = Self {
            out: BufWriter::with_capacity(1 << 18, file),
            fault: None,
            last: constraints,
            names: (0..variables as u32).collect(),
            rows: Vec::new(),
            clauses: Vec::new(),
            thinnings: 0,
            live: HashSet::default(),
            held: Vec::new(),
            spent: Vec::new(),
            opened: None,
        };
        log.say(format_args!("pseudo-Boolean proof version 3.0\nf {constraints};\n"));
        log
    }

    #[inline]
    pub fn put(&mut self, text: &str) {
        if let Err(fault) = self.out.write_all(text.as_bytes()) {
            self.fault.get_or_insert(fault);
        }
    }

    pub fn say(&mut self, text: impl Display) {
        self.put(&text.to_string());
    }

    #[inline]
    fn number(&mut self, number: impl itoa::Integer) {
        self.put(itoa::Buffer::new().format(number));
        self.put(" ");
    }

    pub fn has_failed(&self) -> bool {
        self.fault.is_some()
    }

    /// That a view of one of the stage's variables is high.
    pub fn view(&mut self, view: usize) {
        self.put(["x", "~x"][view & 1]);
        self.number(self.names[view / 2] + 1);
    }

    /// Terms over the formula's variables, which come to `least` at least.
    pub fn at_least(&mut self, terms: impl Iterator<Item = (u32, Value)>, least: Value) {
        for (variable, own) in terms.filter(|term| term.1 != 0) {
            self.number(own);
            self.put("x");
            self.number(variable + 1);
        }
        self.put(">= ");
        self.number(least);
    }

    /// Terms over the stage's variables, which come to `most` at most.
    pub fn at_most(&mut self, terms: impl Iterator<Item = (u32, Value)>, most: Value) {
        let names = std::mem::take(&mut self.names);
        self.at_least(terms.map(|(variable, own)| (names[variable as usize], -own)), -most);
        self.names = names;
    }

    /// One side of a row: its lower bound for the `end` 0, and its upper one for 1.
    pub fn side(&mut self, row: &Constraint, end: usize) {
        let sign = [-1, 1][end];
        let terms = row.terms.iter().map(|&(variable, own)| (variable, Value::from(sign * own)));
        self.at_most(terms, Value::from(sign * row.bounds[end]));
    }

    /// In a sum: multiplies what was written last, and adds it unless it `is_first`.
    pub fn times(&mut self, factor: Value, is_first: bool) {
        if factor != 1 {
            self.number(factor);
            self.put("* ");
        }
        self.put(if is_first { "" } else { "+ " });
    }

    /// In a sum that has begun: adds a multiple of a line.
    pub fn plus(&mut self, line: impl itoa::Integer, factor: Value) {
        self.number(line);
        self.times(factor, false);
    }

    /// Ends a rule. Its line stays for good.
    pub fn end(&mut self) -> Line {
        self.put(";\n");
        self.last += 1;
        self.last
    }

    /// Lets a line end with the stage at the latest.
    pub fn for_stage(&mut self, line: Line) -> Line {
        self.live.insert(line);
        line
    }

    /// A sum of lines with positive factors, unless it is empty.
    pub fn sum(&mut self, lines: impl IntoIterator<Item = (Line, Value)>) -> Line {
        let mut is_first = true;
        for (line, factor) in lines.into_iter().filter(|own| own.0 != NO_LINE && own.1 != 0) {
            self.put(if is_first { "pol " } else { "" });
            self.number(line);
            self.times(factor, std::mem::take(&mut is_first));
        }
        if is_first { NO_LINE } else { self.end() }
    }

    /// Ends what follows `pbc`, and returns the line of its negation.
    pub fn suppose(&mut self) -> Line {
        self.put(": subproof\n");
        self.last += 1;
        self.last
    }

    /// Ends a subproof whose lines contradict each other under the root's bounds.
    pub fn qed(&mut self) -> Line {
        self.put("rup >= 1");
        self.end();
        self.put("qed : -1");
        self.end()
    }

    /// What `claim` writes. So many `times` that must be the `premise`, up to the root's bounds and rounding.
    pub fn follows(&mut self, claim: impl FnOnce(&mut Self), premise: Line, times: Value) -> Line {
        self.put("pbc ");
        claim(self);
        let negation = self.suppose();
        self.sum([(negation, times), (premise, 1)]);
        self.qed()
    }

    /// By propagation: so many views are high, of which the `first` counts for that many.
    pub fn propagated(
        &mut self,
        first: Option<usize>,
        views: impl Iterator<Item = usize>,
        least: usize,
    ) -> Line {
        self.put("rup ");
        for (view, size) in
            first.map(|own| (own, least)).into_iter().chain(views.map(|own| (own, 1)))
        {
            self.number(size);
            self.view(view);
        }
        self.put(">= ");
        self.number(least);
        self.end()
    }

    pub fn clause(&mut self, literals: impl Iterator<Item = Literal>) -> Line {
        let line = self.propagated(None, literals.map(Literal::view), 1);
        self.for_stage(line)
    }

    /// A clause that the propagator keeps under a number, or else uses at this depth only.
    pub fn learn(&mut self, literals: &[Literal], number: Option<u32>, depth: usize) {
        let line = self.clause(literals.iter().copied());
        let Some(number) = number else { return self.hold(line, depth) };
        self.clauses.resize(number as usize, NO_LINE);
        self.clauses.push(line);
    }

    /// The propagator has kept only the clauses that had these numbers.
    pub fn thin_out(&mut self, kept: &[usize]) {
        let mut before = std::mem::take(&mut self.clauses);
        self.clauses
            .extend(kept.iter().map(|&at| before.get_mut(at).map_or(NO_LINE, std::mem::take)));
        self.spent.extend(before);
        self.thinnings += 1;
    }

    /// States what the root has fixed.
    pub fn fixed(&mut self, literals: impl ExactSizeIterator<Item = Literal>) {
        if let count @ 1.. = literals.len() {
            self.propagated(None, literals.map(Literal::view), count);
        }
    }

    /// Keeps a line while the trail has this depth.
    pub fn hold(&mut self, line: Line, depth: usize) {
        self.held.push((depth, line));
        self.live.insert(line);
    }

    pub fn backtrack(&mut self, depth: usize) {
        let kept = self.held.partition_point(|own| own.0 <= depth);
        self.spent.extend(self.held.drain(kept..).map(|own| own.1));
    }

    /// Deletes a line of this stage, with the next decision.
    pub fn release(&mut self, line: Line) {
        self.spent.push(line);
    }

    /// Before a decision at this depth, when all has been propagated.
    pub fn tidy(&mut self, depth: usize) {
        if depth == 0 {
            self.spent.extend(self.held.drain(..).map(|own| own.1));
        }
        let mut spent = std::mem::take(&mut self.spent);
        spent.retain(|line| self.live.remove(line));
        self.delete(spent);
    }

    /// A subproof keeps all.
    pub fn delete(&mut self, lines: impl IntoIterator<Item = Line>) {
        let mut lines = lines.into_iter().filter(|&line| line != NO_LINE).peekable();
        if lines.peek().is_some() && self.opened.is_none() {
            self.put("del id ");
            lines.for_each(|line| self.number(line));
            self.put(";\n");
        }
    }

    /// Gives a place in the pool to a row, which a forgotten cut may have had.
    pub fn set_row(&mut self, number: u32, lines: [Line; 2]) {
        self.rows.resize(self.rows.len().max(number as usize + 1), [NO_LINE; 2]);
        let before = std::mem::replace(&mut self.rows[number as usize], lines);
        self.spent.extend(before);
    }

    /// Goes on to a stage whose variables have these `origins`. `derive` sets its rows from those before.
    pub fn next_stage(&mut self, origins: &[u32], derive: impl FnOnce(&mut Self, &[[Line; 2]])) {
        self.names = origins.iter().map(|&origin| self.names[origin as usize]).collect();
        let (rows, mut ended) = (std::mem::take(&mut self.rows), std::mem::take(&mut self.live));
        derive(self, &rows);
        self.live.extend(self.rows.iter().flatten().filter(|line| ended.remove(*line)));
        (self.clauses, self.held, self.spent) = Default::default();
        let mut ended: Vec<_> = ended.into_iter().collect();
        ended.sort_unstable();
        self.delete(ended);
    }

    /// Marks the start of a subproof that may have to be [abandoned](Self::abandon).
    pub fn open(&mut self) {
        match self.out.stream_position() {
            Ok(place) => self.opened = Some((place, self.last)),
            Err(fault) => self.fault = Some(fault),
        }
    }

    /// Returns whether one was open.
    pub fn close(&mut self) -> bool {
        self.opened.take().is_some()
    }

    /// Takes back a subproof that is still open.
    pub fn abandon(&mut self) -> io::Result<()> {
        let Some((place, last)) = self.opened.take() else { return Ok(()) };
        self.last = last;
        self.out.seek(io::SeekFrom::Start(place))?;
        self.out.get_ref().set_len(place)
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.fault.take().map_or_else(|| self.out.flush(), Err)
    }
}
