//! Stages, in which a digraph can be drawn from left to right.

use super::{Adjacency, NodeId};

/// For each node, the arcs of the longest path that ends there. Where cycles hold all nodes up, the
/// one that was reached first goes on, and the arcs that still enter it do not count.
pub fn stages(successors: &Adjacency) -> Vec<u32> {
    let count = successors.nodes();
    let (mut waiting, mut stages) = (vec![0_u32; count], vec![0; count]);
    successors.neighbours().iter().for_each(|&head| waiting[head as usize] += 1);
    let mut ready =
        Vec::from_iter((0..count as NodeId).filter(|&node| waiting[node as usize] == 0));
    let (mut reached, mut all) = (std::collections::VecDeque::new(), 0..count as NodeId);
    let mut is_done = vec![false; count];
    while let Some(node) = ready.pop().or_else(|| reached.pop_front()).or_else(|| all.next()) {
        if std::mem::replace(&mut is_done[node as usize], true) {
            continue;
        }
        for &next in successors.of(node).iter().filter(|&&next| !is_done[next as usize]) {
            let at = next as usize;
            if stages[at] == 0 {
                reached.push_back(next);
            }
            stages[at] = stages[at].max(stages[node as usize] + 1);
            waiting[at] -= 1;
            ready.extend((waiting[at] == 0).then_some(next));
        }
    }
    stages
}
