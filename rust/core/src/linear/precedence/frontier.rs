//! A closure, and the nodes that can enter or leave it on their own.

use fastrand::Rng;

use super::Network;
use crate::graph::NodeId;

pub(super) struct Frontier {
    pub members: Vec<bool>,
    /// For a member, the members that require it. For any other node, the others that it requires.
    pub blockers: Vec<u32>,
    /// The nodes without a blocker, and the place of each among those.
    pub nodes: Vec<NodeId>,
    places: Vec<u32>,
}

impl Frontier {
    pub fn new(network: &Network, members: Vec<bool>) -> Self {
        let mut blockers = vec![0; members.len()];
        for &[tail, head] in network.problem.graph.arcs() {
            blockers[tail as usize] += u32::from(members[head as usize]);
            blockers[head as usize] += u32::from(!members[tail as usize]);
        }
        let nodes = Vec::from_iter((0..).zip(&blockers).filter(|own| *own.1 == 0).map(|own| own.0));
        let mut places = vec![0; members.len()];
        (0..).zip(&nodes).for_each(|(at, &node)| places[node as usize] = at);
        Self { members, blockers, nodes, places }
    }

    /// There must be one.
    #[inline]
    pub fn any(&self, random: &mut Rng) -> NodeId {
        self.nodes[random.u32(..self.nodes.len() as u32) as usize]
    }

    /// Moves one of the nodes to the other side. Returns the work.
    #[inline]
    pub fn flip(&mut self, network: &Network, node: NodeId) -> usize {
        let lists = [network.requires.of(node), network.required_by.of(node)];
        let was_member = usize::from(self.members[node as usize]);
        self.members[node as usize] ^= true;
        for &other in lists[was_member] {
            self.blockers[other as usize] += 1;
            if self.blockers[other as usize] == 1 {
                let (place, last) = (self.places[other as usize], self.nodes[self.nodes.len() - 1]);
                self.nodes.swap_remove(place as usize);
                self.places[last as usize] = place;
            }
        }
        for &other in lists[1 - was_member] {
            self.blockers[other as usize] -= 1;
            if self.blockers[other as usize] == 0 {
                self.places[other as usize] = self.nodes.len() as u32;
                self.nodes.push(other);
            }
        }
        lists[0].len() + lists[1].len()
    }
}
