//! The ultimate pit: a maximum closure of a block model, whose arcs are never listed.

use super::pseudoflow::Pseudoflow;
use super::{Prefer, Solution};
use crate::graph::{NodeId, Pattern, Sweep};
use crate::number::{Amount, Units, with_sums};
use crate::watch::{Stoppable, Watch};

/// As [`max_closure`](super::max_closure). The flow is on arcs `[required, requiring]`.
pub fn ultimate_pit(
    pattern: &Pattern,
    weights: &Units,
    forbidden: &[NodeId],
    prefer: Prefer,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    assert_eq!(weights.len(), pattern.cells(), "one weight for each cell");
    // What cannot be taken weighs nothing, and is left out afterwards.
    let mut is_outside = vec![false; pattern.cells()];
    if !forbidden.is_empty() {
        forbidden.iter().for_each(|&cell| is_outside[cell as usize] = true);
        pattern.spread_down(&mut is_outside, watch)?;
    }
    let mut solution = with_sums!(weights, |weights, W| {
        let each = weights.iter().zip(&is_outside);
        let weights =
            each.map(|(&own, &is_outside)| if is_outside { W::ZERO } else { W::from(own) });
        match prefer {
            Prefer::Smallest => smallest(pattern, weights, Some, watch)?,
            Prefer::Largest => largest(pattern, weights, watch)?,
        }
    });
    solution.members.iter_mut().zip(is_outside).for_each(|(member, own)| *member &= !own);
    Ok(solution)
}

fn smallest<W: Amount>(
    pattern: &Pattern,
    weights: impl Iterator<Item = W>,
    original_arc: impl Fn([NodeId; 2]) -> Option<[NodeId; 2]>,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let mut kernel = Pseudoflow::new(pattern, weights, watch)?;
    let outcome = kernel.finish(Sweep::Falling, watch);
    Ok(kernel.solution(kernel.members(), outcome, original_arc, watch))
}

/// What stays in the ground is a pit of the model that is turned upside down, under the opposite weights.
fn largest<W: Amount>(
    pattern: &Pattern,
    weights: impl DoubleEndedIterator<Item = W> + Clone,
    watch: &mut Watch,
) -> Stoppable<Solution> {
    let (total, last) = (weights.clone().sum::<W>(), pattern.cells() as NodeId - 1);
    let turned = |[tail, head]: [NodeId; 2]| Some([last - head, last - tail]);
    let mut rest = smallest(pattern, weights.rev().map(|own| -own), turned, watch)?;
    rest.members = rest.members.iter().rev().map(|own| !own).collect();
    Ok(rest.raised_by(total))
}
