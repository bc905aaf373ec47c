//! Clauses with two watched literals (Moskewicz and others, 2001). Learned ones are kept by their glue: the
//! number of depths among their literals (Audemard and Simon, 2009).

use super::{Literal, Propagator, Reason, VISIT_WORK, View};

/// A clause of this glue stays. One of the second stays while it is used.
const CORE_GLUE: u32 = 2;
const USEFUL_GLUE: u32 = 6;
/// Clauses are first thinned out after so many are learned, and each time after so many more than before.
const FIRST_BATCH: usize = 2000;
const BATCH_GROWTH: usize = 200;
/// With more literals than this in all, they are thinned out at once, whatever their glue.
const MOST_LITERALS: usize = 1 << 22;
/// The work of fetching a clause.
const CLAUSE_WORK: usize = 20;

#[derive(Clone, Copy, Debug)]
struct Clause {
    start: u32,
    len: u32,
    /// 0 for a row.
    glue: u32,
    /// Where the last search for a literal to watch ended.
    cursor: u32,
    is_used: bool,
}

#[derive(Clone, Copy, Debug)]
struct Watcher {
    clause: u32,
    /// Another of its literals. If that is true, the clause need not be fetched.
    blocker: Literal,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    all: Vec<Clause>,
    literals: Vec<Literal>,
    /// For each view, the clauses whose watched literal its rise may make false.
    watchers: Vec<Vec<Watcher>>,
    /// Those learned since they were thinned out, and how often that was.
    fresh: usize,
    batches: usize,
    /// Those before this are not news to other threads.
    told: usize,
}

impl Clauses {
    pub fn new(variables: usize) -> Self {
        Self { watchers: vec![Vec::new(); 2 * variables], ..Self::default() }
    }

    /// It watches the first two `literals`, of which no two have one view. Returns its number.
    pub fn add(&mut self, literals: &[Literal], glue: u32) -> u32 {
        let (clause, start, len) =
            (self.all.len() as u32, self.literals.len() as u32, literals.len() as u32);
        self.all.push(Clause { start, len, glue, cursor: 2, is_used: false });
        self.literals.extend(literals);
        for (watched, blocker) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watchers[watched.view() ^ 1].push(Watcher { clause, blocker });
        }
        self.fresh += usize::from(glue > 0);
        clause
    }

    pub fn of(&self, clause: u32) -> &[Literal] {
        let Clause { start, len, .. } = self.all[clause as usize];
        &self.literals[start as usize..][..len as usize]
    }

    pub fn note_use(&mut self, clause: u32) {
        self.all[clause as usize].is_used = true;
    }
}

impl Propagator {
    #[inline]
    pub(super) fn propagate_clauses(&mut self, view: View) -> bool {
        let Self { trail, clauses: Clauses { all, literals, watchers, .. }, work, .. } = self;
        if watchers[view].is_empty() {
            return true;
        }
        let (mut own, mut is_consistent) = (std::mem::take(&mut watchers[view]), true);
        *work += VISIT_WORK * own.len();
        own.retain_mut(|watcher| {
            if !is_consistent || trail.is_true(watcher.blocker) {
                return true;
            }
            *work += CLAUSE_WORK;
            let clause = &mut all[watcher.clause as usize];
            let literals = &mut literals[clause.start as usize..][..clause.len as usize];
            if literals[0].view() == view ^ 1 {
                literals.swap(0, 1);
            }
            watcher.blocker = literals[0];
            if trail.is_true(literals[0]) || !trail.is_false(literals[1]) {
                return true;
            }
            let (cursor, is_open) =
                (clause.cursor as usize, |at: &usize| !trail.is_false(literals[*at]));
            if let Some(at) =
                (cursor..literals.len()).find(is_open).or_else(|| (2..cursor).find(is_open))
            {
                literals.swap(1, at);
                clause.cursor = at as u32;
                watchers[literals[1].view() ^ 1].push(*watcher);
                return false;
            }
            *work += literals.len();
            if trail.is_false(literals[0]) {
                self.conflict.clear();
                self.conflict.extend(literals.iter().map(|&literal| !literal));
                (clause.is_used, is_consistent) = (true, false);
            } else {
                trail.push(literals[0], Reason::Clause(watcher.clause));
            }
            true
        });
        watchers[view] = own;
        is_consistent
    }

    /// Takes in what the root leaves of a clause, and returns whether that is still one. There must be no decision.
    fn adopt(&mut self, literals: &mut Vec<Literal>, glue: u32) -> bool {
        if literals.iter().any(|&literal| self.trail.is_true(literal)) {
            return false;
        }
        literals.retain(|&literal| !self.trail.is_false(literal));
        match literals[..] {
            [] => self.is_refuted = true,
            [only] => self.conclude(only),
            _ => _ = self.clauses.add(literals, glue),
        }
        literals.len() > 1
    }

    /// Takes in the clauses of other threads, each with its glue, and returns the good ones that it has learned
    /// since the last time. There must be no decision.
    pub fn swap_clauses(&mut self, theirs: Vec<(Vec<Literal>, u32)>) -> Vec<(Vec<Literal>, u32)> {
        let Clauses { all, told, .. } = &self.clauses;
        let good = (*told..all.len()).filter(|&at| (1..=USEFUL_GLUE).contains(&all[at].glue));
        let own = good.map(|at| (self.clauses.of(at as u32).to_vec(), all[at].glue)).collect();
        theirs.into_iter().for_each(|(mut literals, glue)| _ = self.adopt(&mut literals, glue));
        self.clauses.told = self.clauses.all.len();
        own
    }

    /// Whether [`thin_out`](Self::thin_out) is due.
    pub fn has_many_clauses(&self) -> bool {
        let own = &self.clauses;
        own.fresh > FIRST_BATCH + BATCH_GROWTH * own.batches
            || (own.literals.len() > MOST_LITERALS && own.fresh > 100)
    }

    /// Forgets half of the clauses that have not proved useful, and what the root has settled in the others.
    /// There must be no decision, and nothing left to propagate.
    pub fn thin_out(&mut self) {
        let Clauses { all, literals, watchers, batches, .. } = std::mem::take(&mut self.clauses);
        let is_crowded = literals.len() > MOST_LITERALS;
        let stays = |(_, own): &(usize, Clause)| {
            own.glue == 0
                || (!is_crowded && own.glue <= if own.is_used { USEFUL_GLUE } else { CORE_GLUE })
        };
        let (mut kept, mut others): (Vec<_>, Vec<_>) = all.into_iter().enumerate().partition(stays);
        others.sort_by_key(|(_, own)| (!own.is_used, own.glue, own.len));
        kept.extend(&others[..others.len() / 2]);
        self.clauses = Clauses { watchers, batches: batches + 1, ..Clauses::default() };
        self.clauses.watchers.iter_mut().for_each(Vec::clear);
        self.work += 10 * literals.len() + self.clauses.watchers.len();
        let (mut open, mut numbers) = (Vec::new(), Vec::new());
        for (number, Clause { start, len, glue, .. }) in kept {
            open.clear();
            open.extend(&literals[start as usize..][..len as usize]);
            numbers.extend(self.adopt(&mut open, glue).then_some(number));
        }
        (self.clauses.fresh, self.clauses.told) = (0, self.clauses.all.len());
        if let Some(sink) = &self.sink {
            sink.log().thin_out(&numbers);
        }
    }
}
