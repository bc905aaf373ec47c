//! Reliability branching (Achterberg, Koch and Martin, 2005): strong branching on a candidate until its
//! pseudocosts can be trusted, and the product of the two degradations as its score (Achterberg, 2007).
//! Each trial is propagated first.

use std::sync::Mutex;

use super::pseudocosts::Pseudocosts;
use super::{BranchingRule, Candidate, SolvedNode, child, fractional_columns};
use crate::mip::lp::Simplex;
use crate::mip::propagation::SetRows;
use crate::search::{Open, Value, lock};
use crate::watch::{Stoppable, Watch};

pub(super) const NAME: &str = "reliability_branching";

/// The most candidates that are looked at, and the most in a row that are no better than the best.
/// More give smaller trees and dearer nodes.
const MOST_CANDIDATES: usize = 30;
const LOOKAHEAD: usize = 8;
/// Pseudocosts are trusted after so many observations. More is safer, and strong-branches longer.
const RELIABLE: u32 = 4;
/// Degradations that differ by less than this share of a typical cost tie. A far smaller one is as good as none.
const SLIGHT: f64 = 1e-2;
const LEAST_DEGRADATION: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Reliability {
    pseudocosts: Mutex<Pseudocosts>,
}

enum Choice {
    /// With the answer that is the more promising.
    Branch(Candidate, bool),
    /// One answer has left no solution, so the node now has the other.
    Fixed,
    /// Neither has.
    Infeasible,
}

/// A candidate with its LP value, its degradations for no and yes, and how often they were observed.
struct Estimate {
    candidate: Candidate,
    lp_value: f64,
    degradations: [f64; 2],
    observations: u32,
}

impl Estimate {
    fn score(&self) -> f64 {
        let [no, yes] = self.degradations;
        (no + LEAST_DEGRADATION * self.lp_value) * (yes + LEAST_DEGRADATION * (1.0 - self.lp_value))
    }
}

impl<S: Simplex> BranchingRule<S> for Reliability {
    fn name(&self) -> &'static str {
        NAME
    }

    fn branch(
        &self,
        node: &mut SolvedNode<S>,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<Open<S>>>> {
        let mut rows = match node.set_rows.take() {
            Some(rows) => rows,
            None => SetRows::new(node.lp, node.demands, node.simplex.domain(), watch)?,
        };
        let candidates = fractional_columns(node.lp, node.simplex, &node.simplex.lp_values());
        if candidates.is_empty() {
            return Ok(None);
        }
        let choice = self.choose(&candidates, node, &mut rows, watch)?;
        if let Choice::Branch(Candidate::Entry(entry), _) = choice {
            let block = node.simplex.domain().block_of(entry as usize);
            if let Some(children) = node.branch_on_twins(block, &[entry as usize]) {
                return Ok(Some(children));
            }
        }
        Ok(Some(match choice {
            Choice::Infeasible => Vec::new(),
            Choice::Fixed => vec![child(std::mem::take(node.simplex))],
            Choice::Branch(candidate, first) => {
                let children =
                    [!first, first].map(|answer| candidate.child(answer, node.simplex, &mut rows));
                children.into_iter().flatten().map(child).collect()
            }
        }))
    }
}

impl Reliability {
    /// The most promising of some candidates, best first.
    fn ranked(&self, candidates: &[(Candidate, f64)], simplex: &impl Simplex) -> Vec<Estimate> {
        let pseudocosts = lock(&self.pseudocosts);
        let estimate = |&(candidate, lp_value): &(Candidate, f64)| {
            let (degradations, observations) =
                pseudocosts.estimate(candidate.key(simplex.domain()), lp_value);
            Estimate { candidate, lp_value, degradations, observations }
        };
        let mut ranked: Vec<_> = candidates.iter().map(estimate).collect();
        drop(pseudocosts);
        ranked.sort_by(|a, b| b.score().total_cmp(&a.score()));
        ranked.truncate(MOST_CANDIDATES);
        ranked
    }

    fn choose<S: Simplex>(
        &self,
        candidates: &[(Candidate, f64)],
        node: &mut SolvedNode<S>,
        rows: &mut SetRows,
        watch: &mut Watch,
    ) -> Stoppable<Choice> {
        let gap = node.simplex.objective(node.workspace)
            - node.lp.needed(node.simplex.domain(), node.cutoff);
        let ranked = self.ranked(candidates, node.simplex);
        let mut best = Choice::Branch(ranked[0].candidate, ranked[0].lp_value > 0.5);
        let (mut best_score, mut waited) = (0.0, 0);
        for mut estimate in ranked {
            let candidate = estimate.candidate;
            if estimate.observations < RELIABLE {
                let no = strong_branch(candidate, false, node, rows, watch)?;
                let yes = strong_branch(candidate, true, node, rows, watch)?;
                estimate.degradations = [no, yes].map(|side| side.unwrap_or(gap).max(0.0));
                // Without an incumbent, the gap says nothing about a side that is infeasible.
                if node.cutoff != Value::MIN || no.and(yes).is_some() {
                    let key = candidate.key(node.simplex.domain());
                    lock(&self.pseudocosts).add(key, estimate.lp_value, estimate.degradations);
                }
                if no.or(yes).is_none() {
                    return Ok(Choice::Infeasible);
                } else if no.and(yes).is_none() {
                    candidate.apply(yes.is_some(), rows);
                    candidate.commit(yes.is_some(), rows, node.simplex.domain_mut());
                    return Ok(Choice::Fixed);
                }
            }
            waited += 1;
            if estimate.score() > best_score {
                let [no, yes] = estimate.degradations;
                (best, best_score, waited) =
                    (Choice::Branch(candidate, yes <= no + SLIGHT), estimate.score(), 0);
            } else if waited >= LOOKAHEAD {
                break;
            }
        }
        Ok(best)
    }
}

/// How far the bound falls under one answer, or `None` if that leaves no solution above the cutoff.
fn strong_branch<S: Simplex>(
    candidate: Candidate,
    answer: bool,
    node: &mut SolvedNode<S>,
    rows: &mut SetRows,
    watch: &mut Watch,
) -> Stoppable<Option<f64>> {
    let degradation = match candidate.apply(answer, rows) {
        true => {
            let change = (&rows.fixings[..], candidate.narrowing(answer));
            node.simplex.strong_branch(node.lp, change, node.cutoff, node.workspace, watch)
        }
        false => Ok(None),
    };
    rows.undo();
    degradation
}
