//! Vertices that some heaviest packing avoids (Xiao, Huang, Zhou and Ding).
//!
//! Suppose that every heaviest packing holds a set, at first one vertex. A neighbour that weighs as
//! much as the members next to it could replace them, so its other neighbours must outweigh the
//! difference. If they cannot, the supposition is wrong; if they need their heaviest, that one joins
//! the set. The first step alone is domination.

use super::{HUB, Reducer};
use crate::graph::NodeId;
use crate::number::Amount;

/// The set stops growing once it has this many neighbours for each of the first vertex's, and this
/// many beside.
const MOST_BORDER: [usize; 2] = [4, 200];
/// And after this many passes over its neighbours.
const MOST_PASSES: usize = 8;

/// The neighbours of the set, each with the weight of the members next to it. The notes are places
/// in it.
pub(super) type Border<W> = Vec<(NodeId, W)>;

/// What a neighbour says about the set.
enum Verdict {
    Refuted,
    Needs(NodeId),
    Nothing,
}

impl<W: Amount> Reducer<'_, W> {
    pub(super) fn is_unconfined(&mut self, vertex: NodeId, border: &mut Border<W>) -> bool {
        let most = MOST_BORDER[0] * self.graph.degree(vertex) + MOST_BORDER[1];
        self.marks.clear();
        border.clear();
        self.suppose(vertex, border);
        for _ in 0..MOST_PASSES {
            let (before, mut at) = (border.len(), 0);
            let mut has_grown = false;
            while let Some(&(near, beside)) = border.get(at) {
                match self.ask(near, beside, before) {
                    Verdict::Refuted => return true,
                    Verdict::Needs(far) if border.len() + self.graph.degree(far) <= most => {
                        self.suppose(far, border);
                        has_grown = true;
                    }
                    _ => (),
                }
                at += 1;
            }
            if !has_grown {
                break;
            }
        }
        false
    }

    fn suppose(&mut self, member: NodeId, border: &mut Border<W>) {
        self.marks.insert(member);
        for near in self.graph.around(member) {
            if self.marks.insert(near) {
                self.notes[near as usize] = border.len() as u32;
                border.push((near, W::ZERO));
            }
            border[self.notes[near as usize] as usize].1 += self.graph.weight(member);
        }
        self.work += 2 * self.graph.degree(member);
    }

    fn ask(&mut self, near: NodeId, beside: W, border: usize) -> Verdict {
        let mut slack = self.graph.weight(near) - beside;
        self.work += 2;
        if slack < W::ZERO || self.graph.degree(near) > border + HUB {
            return Verdict::Nothing;
        }
        let (mut heaviest, mut needed) = (W::ZERO, near);
        for far in self.graph.around(near) {
            self.work += 1;
            if !self.marks.has(far) {
                let weight = self.graph.weight(far);
                slack -= weight.min(heaviest);
                if slack < W::ZERO {
                    return Verdict::Nothing;
                } else if weight > heaviest {
                    (heaviest, needed) = (weight, far);
                }
            }
        }
        if heaviest <= slack { Verdict::Refuted } else { Verdict::Needs(needed) }
    }
}
