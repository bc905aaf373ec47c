//! The arcs that the LP uses, and the sets of nodes that too few of them enter.

use super::{OUTSIDE, arcs_needed};
use crate::watch::{Stoppable, Watch};

/// A smaller share is none.
const NOISE: f64 = 1e-6;
/// A set must lack this much of an arc.
const LEAST_LACK: f64 = 0.02;

pub struct Support {
    /// Each arc's tail and share, at an even place, and then those of its reverse.
    arcs: Vec<(u32, f64)>,
    /// For each node, the places of those that end there.
    entering: Vec<Vec<u32>>,
}

impl Support {
    pub fn new(nodes: usize) -> Self {
        Self { arcs: Vec::new(), entering: vec![Vec::new(); nodes] }
    }

    pub fn add(&mut self, tail: u32, head: u32, share: f64) {
        if share > NOISE {
            for (from, to, share) in [(tail, head, share), (head, tail, 0.0)] {
                if let Some(own) = self.entering.get_mut(to as usize) {
                    own.push(self.arcs.len() as u32);
                }
                self.arcs.push((from, share));
            }
        }
    }

    /// The smallest set with `terminal` that the least enters, if that is less than one arc. It augments along
    /// shortest paths (Edmonds and Karp, 1972), and searches backwards, so a small set takes little work.
    pub fn least_entered(&self, terminal: u32, watch: &mut Watch) -> Stoppable<Vec<u32>> {
        let (mut arcs, mut flow) = (self.arcs.clone(), 0.0);
        let mut onwards = vec![None; self.entering.len()];
        while flow < 1.0 - LEAST_LACK {
            let (mut set, mut next, mut first) = (vec![terminal], 0, None);
            while let Some(&head) = set.get(next).filter(|_| first.is_none()) {
                for &place in &self.entering[head as usize] {
                    let (tail, share) = arcs[place as usize];
                    if share > NOISE && tail == OUTSIDE {
                        first = Some(place);
                    } else if share > NOISE && tail != terminal && onwards[tail as usize].is_none()
                    {
                        onwards[tail as usize] = Some(place);
                        set.push(tail);
                    }
                }
                watch.tick(10 + 4 * self.entering[head as usize].len())?;
                next += 1;
            }
            if first.is_none() {
                return Ok(set);
            }
            let head = |place: u32| self.arcs[place as usize ^ 1].0 as usize;
            let path = std::iter::successors(first, |&place| onwards[head(place)]);
            let amount = path.clone().map(|place| arcs[place as usize].1).fold(1.0, f64::min);
            for place in path {
                arcs[place as usize].1 -= amount;
                arcs[place as usize ^ 1].1 += amount;
            }
            set.iter().for_each(|&node| onwards[node as usize] = None);
            flow += amount;
        }
        watch.tick(arcs.len()).map(|()| Vec::new())
    }

    /// Grows a set from `seed`, by the neighbour that adds least to what enters it (Augerat and others, 1998).
    /// Returns it as it was when it lacked most, if it ever did.
    pub fn most_overloaded(
        &self,
        seed: u32,
        demands: &[i64],
        capacity: i64,
        watch: &mut Watch,
    ) -> Stoppable<Vec<u32>> {
        let entered = |node: u32| -> f64 {
            self.entering[node as usize].iter().map(|&place| self.arcs[place as usize].1).sum()
        };
        // What each node that has been reached would add.
        let mut additions = vec![None; demands.len()];
        additions[seed as usize] = Some(entered(seed));
        let (mut set, mut near, mut best) = (Vec::new(), vec![seed], (LEAST_LACK, 0));
        let (mut demand, mut total) = (0, 0.0);
        loop {
            let addition = |at: usize| additions[near[at] as usize].unwrap_or(0.0);
            let Some(at) = (0..near.len()).min_by(|&a, &b| addition(a).total_cmp(&addition(b)))
            else {
                set.truncate(best.1);
                return Ok(set);
            };
            total += addition(at);
            let node = near.swap_remove(at);
            set.push(node);
            demand += demands[node as usize];
            let lack = arcs_needed(demand, capacity) as f64 - total;
            best = if lack > best.0 + NOISE { (lack, set.len()) } else { best };
            for &place in &self.entering[node as usize] {
                let other = self.arcs[place as usize].0;
                if let Some(own) = additions.get_mut(other as usize) {
                    near.extend(own.is_none().then_some(other));
                    *own.get_or_insert_with(|| entered(other)) -= self.arcs[place as usize & !1].1;
                }
            }
            watch.tick(20 + 4 * near.len() + 10 * self.entering[node as usize].len())?;
        }
    }
}
