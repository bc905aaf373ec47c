//! Maximum flow by push-relabel (Goldberg and Tarjan, 1988): highest label first, with gaps and
//! global relabelling.
//!
//! It loses to the closure kernel on most graphs. But it gathers excess and moves it in bulk, where
//! the kernel would lead each node's share down the same long path.

use super::residual::{Residual, UNREACHED, Waiting, nodes_where};
use crate::graph::Direction;
use crate::number::Amount;
use crate::watch::{Stoppable, Watch};

/// Does what [`layered::send`](super::layered::send) does, but leaves excess wherever it got stuck.
/// Gives up, and returns `false`, after about that many `steps`.
pub(super) fn send<W: Amount>(
    residual: &mut Residual<W>,
    amounts: &mut [W],
    way: Direction,
    steps: usize,
    watch: &mut Watch,
) -> Stoppable<bool> {
    // A global relabelling takes this many steps, and so does the round after it.
    let size = amounts.len() + residual.halves.neighbours().len();
    for _ in 0..steps.div_ceil(2 * size) {
        let demands: Vec<_> = nodes_where(amounts, |amount| amount < W::ZERO).collect();
        let labels = residual.layers(&demands, way.opposite(), watch)?;
        let mut round = Round::new(residual, amounts, labels, way);
        let mut work = 0;
        while work <= size {
            let Some(node) = round.active.pop() else { return Ok(true) };
            let done = round.discharge(node);
            watch.tick(done)?;
            work += done;
        }
    }
    Ok(false)
}

/// The work between two global relabellings.
struct Round<'r, 'a, W> {
    residual: &'r mut Residual<'a, W>,
    amounts: &'r mut [W],
    way: Direction,
    labels: Vec<u32>,
    /// The number of nodes with each label.
    counts: Vec<u32>,
    cursor: Vec<u32>,
    active: Waiting,
}

impl<'r, 'a, W: Amount> Round<'r, 'a, W> {
    fn new(
        residual: &'r mut Residual<'a, W>,
        amounts: &'r mut [W],
        labels: Vec<u32>,
        way: Direction,
    ) -> Self {
        let (mut counts, mut active) = (vec![0; labels.len() + 1], Waiting::highest_first());
        for (node, &label) in labels.iter().enumerate().filter(|&(_, &label)| label != UNREACHED) {
            counts[label as usize] += 1;
            if amounts[node] > W::ZERO {
                active.push(node, label);
            }
        }
        Self {
            cursor: residual.halves.starts().to_vec(),
            residual,
            amounts,
            way,
            labels,
            counts,
            active,
        }
    }

    /// Pushes the excess of `node` one label down, or raises the node. Returns the work done.
    fn discharge(&mut self, node: usize) -> usize {
        let (start, end) = (self.cursor[node], self.residual.halves.starts()[node + 1]);
        let below = self.labels[node].checked_sub(1);
        while self.cursor[node] < end {
            let half = self.residual.halves.neighbours()[self.cursor[node] as usize];
            let (other, excess) = (self.residual.far_end(half), self.amounts[node]);
            if Some(self.labels[other]) == below {
                let amount =
                    self.residual.capacity(half, self.way).map_or(excess, |c| c.min(excess));
                if self.residual.push(half, amount, self.way, self.amounts) {
                    self.active.push(other, self.labels[other]);
                }
                if amount == excess {
                    return 1 + (self.cursor[node] - start) as usize;
                }
            }
            self.cursor[node] += 1;
        }
        1 + (end - start) as usize + self.relabel(node)
    }

    fn relabel(&mut self, node: usize) -> usize {
        let old = std::mem::replace(&mut self.labels[node], UNREACHED) as usize;
        let halves = self.residual.halves.of(node as u32);
        let open =
            halves.iter().filter(|&&half| self.residual.capacity(half, self.way) != Some(W::ZERO));
        let lowest = open.map(|&half| self.labels[self.residual.far_end(half)]).min();
        self.counts[old] -= 1;
        // Above an empty label, nothing reaches a demand.
        if let Some(lowest) = lowest.filter(|&lowest| lowest != UNREACHED && self.counts[old] > 0) {
            self.labels[node] = lowest + 1;
            self.counts[lowest as usize + 1] += 1;
            self.cursor[node] = self.residual.halves.starts()[node];
            self.active.push(node, lowest + 1);
        }
        halves.len()
    }
}
