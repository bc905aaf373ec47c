//! Unconfined vertices (Xiao, Huang, Zhou and Ding, 2021), which some heaviest packing avoids.
//!
//! Suppose that every heaviest packing holds a set, at first one vertex. A neighbour that weighs as
//! much as the members next to it could replace them, so its other neighbours must outweigh the
//! difference. If they cannot, the supposition is wrong; if they need their heaviest, that one joins
//! the set. The first step alone is domination.

use super::{HUB, Reducer};
use crate::graph::NodeId;
use crate::number::Amount;

/// The set stops growing once it has so many neighbours for each of the first vertex's, and so many
/// beside. A larger one seldom ends in a contradiction, and costs a pass for each vertex.
const BORDER_PER_NEIGHBOUR: usize = 4;
const FREE_BORDER: usize = 200;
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
        let most = BORDER_PER_NEIGHBOUR * self.graph.degree(vertex) + FREE_BORDER;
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
