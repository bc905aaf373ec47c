//! Disjoint sets with path halving (Tarjan and van Leeuwen, 1984).

/// Some things in sets, each of which is known by its first.
pub struct Partition(Vec<u32>);

impl Partition {
    /// Each in a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    /// The first of the set that has `member`.
    pub fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    /// Makes one set of those of two members.
    pub fn join(&mut self, first: usize, second: usize) {
        let [first, second] = [first, second].map(|member| self.root(member));
        self.0[first.max(second)] = first.min(second) as u32;
    }
}
