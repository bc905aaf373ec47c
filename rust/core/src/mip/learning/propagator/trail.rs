//! The bounds of all variables, with each change and its reason, so that they can be explained and undone.

use super::{Literal, View};
use crate::mip::learning::system::Variable;

pub const NO_CHANGE: u32 = u32::MAX;

/// Why a bound holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Decision,
    /// A 0-1 view is high, and shares a clique with the opposite.
    Clique(u32),
    Clause(u32),
    Inequality(u32),
    /// It follows from all decisions so far, as what the LP proves does.
    Path,
}

#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub literal: Literal,
    pub before: i64,
    /// The last change of the same view before it.
    pub previous: u32,
    /// The decisions up to it.
    pub depth: u32,
    pub reason: Reason,
}

#[derive(Clone, Debug, Default)]
pub struct Trail {
    /// For each view: its lower bound, that without any decision, and its last change since.
    pub lowers: Vec<i64>,
    pub roots: Vec<i64>,
    pub lasts: Vec<u32>,
    pub changes: Vec<Change>,
    /// Where each decision is among the changes.
    pub decisions: Vec<u32>,
}

impl Trail {
    pub fn new(variables: &[Variable]) -> Self {
        let lowers: Vec<_> =
            variables.iter().flat_map(|own| [own.bounds[0], -own.bounds[1]]).collect();
        Self {
            roots: lowers.clone(),
            lasts: vec![NO_CHANGE; lowers.len()],
            lowers,
            ..Self::default()
        }
    }

    pub fn depth(&self) -> usize {
        self.decisions.len()
    }

    pub fn bounds(&self, variable: usize) -> [i64; 2] {
        [self.lowers[2 * variable], -self.lowers[2 * variable + 1]]
    }

    pub fn root_bounds(&self, variable: usize) -> [i64; 2] {
        [self.roots[2 * variable], -self.roots[2 * variable + 1]]
    }

    /// How far a view can still rise.
    pub fn range(&self, view: View) -> i64 {
        -self.lowers[view] - self.lowers[view ^ 1]
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.range(2 * variable) == 0
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.lowers[literal.view()] >= literal.bound()
    }

    pub fn is_false(&self, literal: Literal) -> bool {
        self.lowers[literal.view() ^ 1] > -literal.bound()
    }

    /// The decision that led to a depth, counted from 0.
    pub fn decision(&self, depth: usize) -> Literal {
        self.changes[self.decisions[depth] as usize].literal
    }

    /// `literal` is neither true nor false yet.
    #[inline]
    pub fn push(&mut self, literal: Literal, reason: Reason) {
        let (view, depth) = (literal.view(), self.depth() as u32);
        let before = std::mem::replace(&mut self.lowers[view], literal.bound());
        let previous = self.lasts[view];
        if depth == 0 {
            self.roots[view] = literal.bound();
        } else {
            self.lasts[view] = self.changes.len() as u32;
        }
        self.changes.push(Change { literal, before, previous, depth, reason });
    }

    /// The lower bound of a view just before the change at `place`.
    #[inline]
    pub fn lower_before(&self, view: View, place: usize) -> i64 {
        let (mut lower, mut last) = (self.lowers[view], self.lasts[view]);
        while last != NO_CHANGE && last as usize >= place {
            let change = &self.changes[last as usize];
            (lower, last) = (change.before, change.previous);
        }
        lower
    }

    /// The place of the change that made a literal true, unless it is so without any decision.
    #[inline]
    pub fn cause(&self, literal: Literal) -> Option<usize> {
        if self.roots[literal.view()] >= literal.bound() {
            return None;
        }
        let mut place = self.lasts[literal.view()] as usize;
        while self.changes[place].before >= literal.bound() {
            place = self.changes[place].previous as usize;
        }
        Some(place)
    }
}
