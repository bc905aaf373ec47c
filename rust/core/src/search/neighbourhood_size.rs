//! The one size control of all large neighbourhood searches.
//!
//! Small neighbourhoods give the first good solutions sooner, and large ones the best. So each aims at
//! an amount of work that grows with the square root of all work so far, and the size follows that aim.

/// A neighbourhood is given up after so many times the aim. More finishes more of the hard ones, and
/// loses more on the hopeless.
const PATIENCE: f64 = 3.0;
/// The power of the ratio of aim and work by which the size changes. More adapts sooner, and swings.
const ADAPTATION: f64 = 0.06;
/// One neighbourhood that happens to be trivial counts as no more than this ratio.
const MOST_RATIO: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct NeighbourhoodSize {
    /// In whatever the search frees: blocks or columns.
    size: f64,
    smallest: f64,
    first_aim: f64,
    /// What the aim gains for the square root of the work so far.
    aim_growth: f64,
    spent: u64,
}

impl NeighbourhoodSize {
    pub const fn new(first_size: f64, smallest: f64, first_aim: f64, aim_growth: f64) -> Self {
        Self { size: first_size, smallest, first_aim, aim_growth, spent: 0 }
    }

    pub fn size(&self) -> f64 {
        self.size
    }

    /// The work that the next neighbourhood should take.
    pub fn aim(&self) -> f64 {
        self.first_aim + self.aim_growth * (self.spent as f64).sqrt()
    }

    /// The work after which it is given up.
    pub fn most_work(&self) -> u64 {
        (PATIENCE * self.aim()) as u64
    }

    /// Takes in a neighbourhood that was this much `work`, of a problem that has a size of `whole`.
    pub fn adapt(&mut self, work: u64, whole: usize) {
        let ratio = (self.aim() / work as f64).clamp(PATIENCE.recip(), MOST_RATIO);
        self.size = (self.size * ratio.powf(ADAPTATION)).min(whole as f64).max(self.smallest);
        self.spent += work;
    }
}
