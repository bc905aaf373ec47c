//! A state that holds much, and a bound on all states, from closures alone.
//!
//! Subgradient steps (Polyak, 1969) move the split of each shared file towards the least bound. The states of
//! those bounds are improved by holding each file until a reader that they have not ended.

use fastrand::Rng;

use super::kernel::Kernel;
use super::relaxation::{Relaxation, Shared};
use super::{Workflow, end, start};
use crate::graph::{Digraph, NodeId};
use crate::number::MAX_TOTAL;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The most bounds that are computed. More leave less to the integer engine.
const ROUNDS: usize = 40;
/// States are improved in the first round, and then once in so many.
const CLIMBS_EVERY: usize = 4;
/// The most closures of one improvement, if it has taken little work; and what is much.
const CLIMB_STEPS: usize = 5;
const MUCH_WORK: u64 = 200_000_000;
/// After a round that has not lowered the bound, the step shrinks by this factor.
const SHRINK: f64 = 0.7;
/// Up to so many readers, a file without a release is at first counted for each of them.
const FEW_READERS: usize = 8;

/// What is known of a peak.
#[derive(Debug)]
pub(super) struct Bracket {
    /// Whether each task has started, and whether it has ended, in turn.
    pub state: Vec<bool>,
    /// What that holds.
    pub value: Value,
    /// What no state exceeds.
    pub bound: Value,
}

impl Bracket {
    pub fn new(workflow: &Workflow) -> Self {
        let bound = workflow.usage.iter().chain(&workflow.sizes).sum();
        Self { state: vec![false; 2 * workflow.usage.len()], value: 0, bound }
    }

    /// Returns what is left to search, unless the peak is known, or the side of the `limit` that it is on.
    pub fn narrow(
        &mut self,
        workflow: &Workflow,
        graph: Digraph,
        limit: Option<Value>,
        watch: &mut Watch,
    ) -> Stoppable<Option<Kernel>> {
        let relaxation = Relaxation::new(workflow, graph, watch)?;
        let is_settled = |own: &Self| {
            own.value == own.bound
                || limit.is_some_and(|limit| limit < own.value || own.bound <= limit)
        };
        // Sizes that count for each reader must still add up.
        let counted =
            relaxation.files().map(|(file, _, readers)| file.size as f64 * readers.len() as f64);
        let may_split = counted.sum::<f64>() < MAX_TOTAL as f64 / 8.0;
        let is_split = |own: (Shared, usize, &[NodeId])| {
            may_split && !own.0.is_released && own.2.len() <= FEW_READERS
        };
        let mut shares =
            Vec::from_iter(relaxation.files().map(|own| f64::from(u8::from(is_split(own)))));
        let (mut step, mut best, mut random) = (1.0, None, Rng::with_seed(0));
        for round in 0..if may_split { ROUNDS } else { 1 } {
            let split = relaxation.shared.iter().zip(&shares);
            let weights = relaxation.above(
                split.map(|(own, share)| ((own.size as f64 * share) as Value).min(own.size)),
            );
            let closure = relaxation.closure(&weights, watch)?;
            let is_better = best.is_none() || closure.value < self.bound;
            self.bound = self.bound.min(closure.value);
            self.offer(workflow, &closure.members);
            if round % CLIMBS_EVERY == 0 && !is_settled(self) {
                self.climb(workflow, &relaxation, closure.members.clone(), &mut random, watch)?;
            }
            if is_settled(self) {
                return Ok(None);
            }
            step *= if is_better { 1.0 } else { SHRINK };
            let gap = step * (closure.value - self.value) as f64;
            let has_moved = shift(&mut shares, &relaxation, &closure.members, gap);
            if is_better {
                best = Some((weights, closure));
            }
            if !has_moved {
                break;
            }
        }
        let kernel =
            |(weights, closure)| Kernel::new(graph, &relaxation, weights, closure, self, watch);
        best.map(kernel).transpose()
    }

    /// Returns what the state holds.
    fn offer(&mut self, workflow: &Workflow, state: &[bool]) -> Value {
        let (value, events) = (workflow.held(state), self.state.len());
        if value > self.value {
            self.value = value;
            self.state.copy_from_slice(&state[..events]);
        }
        value
    }

    /// No step holds less than the one before.
    fn climb(
        &mut self,
        workflow: &Workflow,
        relaxation: &Relaxation,
        mut state: Vec<bool>,
        random: &mut Rng,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (mut value, until) = (workflow.held(&state), watch.spent() + MUCH_WORK);
        for _ in 0..CLIMB_STEPS {
            let progress = |task: NodeId| [start, end].map(|event| state[event(task) as usize]);
            let last = |readers: &[NodeId]| {
                let least = readers.iter().min_by_key(|&&own| (progress(own), random.u32(..)));
                *least.unwrap_or(&readers[0])
            };
            state = relaxation.closure(&relaxation.below(last), watch)?.members;
            let before = std::mem::replace(&mut value, self.offer(workflow, &state));
            if value <= before || self.value == self.bound || watch.spent() > until {
                break;
            }
        }
        Ok(())
    }
}

/// Moves each share to the count that is lower in `state`, by as much as would close the `gap`. Returns whether any
/// can move.
fn shift(shares: &mut [f64], relaxation: &Relaxation, state: &[bool], gap: f64) -> bool {
    let slopes = relaxation.files().zip(&*shares).map(|((file, release, readers), &share)| {
        let to_come = readers.iter().filter(|&&own| !state[end(own) as usize]).count() as f64;
        let slope = if state[start(file.writer) as usize] {
            to_come - f64::from(u8::from(!state[release]))
        } else {
            0.0
        };
        if (slope > 0.0 && share > 0.0) || (slope < 0.0 && share < 1.0) { slope } else { 0.0 }
    });
    let slopes = Vec::from_iter(slopes);
    let norm: f64 = relaxation
        .shared
        .iter()
        .zip(&slopes)
        .map(|(own, slope)| own.size as f64 * slope * slope)
        .sum();
    for (share, slope) in shares.iter_mut().zip(slopes).filter(|own| own.1 != 0.0) {
        *share = (*share - gap * slope / norm).clamp(0.0, 1.0);
    }
    norm > 0.0
}
