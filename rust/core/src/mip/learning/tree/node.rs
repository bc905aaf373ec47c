//! A node is only its decisions, and a basis to start from. Entering it undoes the decisions that it does not
//! share, and propagates its own, under all that has been learned since it was made.

use std::cmp::Ordering;

use super::path::Path;
use crate::mip::learning::propagator::View;
use crate::mip::learning::relaxation::Basis;
use crate::mip::learning::stage::Stage;
use crate::watch::{Stoppable, Watch};

pub struct Node {
    pub path: Path,
    /// What none of its gains exceeds, and its parent's bound before rounding.
    pub bound: i64,
    pub lp_bound: f64,
    /// A guess at its best gain.
    pub estimate: f64,
    /// The view that its last decision raises, and how far.
    pub branch: Option<(View, f64)>,
    pub basis: Option<Basis>,
}

impl Node {
    /// Makes its decisions, unless they contradict.
    pub fn enter(&self, stage: &mut Stage, watch: &mut Watch) -> Stoppable<bool> {
        let (path, trail, mut shared) = (self.path.decisions(), &stage.propagator.trail, 0);
        watch.note(10 * path.len());
        for &literal in &path {
            if shared < trail.depth() && trail.decision(shared) == literal {
                shared += 1;
            } else if !trail.is_true(literal)
                || trail.cause(literal).is_some_and(|at| trail.changes[at].depth as usize > shared)
            {
                break;
            }
        }
        stage.propagator.backtrack(shared);
        for (at, &literal) in path.iter().enumerate() {
            if !stage.propagator.propagate(watch)? {
                stage.learn();
                return Ok(false);
            } else if stage.propagator.trail.is_false(literal) {
                return Ok(false);
            } else if !stage.propagator.trail.is_true(literal) {
                stage.propagator.decide(literal);
                if at + 1 == path.len() {
                    if !stage.propagator.propagate(watch)? {
                        stage.pseudocosts.add(literal.view(), None);
                        stage.learn();
                        return Ok(false);
                    }
                    stage
                        .pseudocosts
                        .add_inferences(literal.view(), stage.propagator.consequences().len());
                }
            }
        }
        Ok(true)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + Path::STEP_BYTES + self.basis.as_ref().map_or(0, Basis::bytes)
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.bound
            .cmp(&other.bound)
            .then(self.estimate.total_cmp(&other.estimate))
            .then(self.path.depth().cmp(&other.path.depth()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
