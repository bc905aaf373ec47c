//! Fronts, closures and antichains: three views of one problem, solved by one kernel.

mod antichain;
mod closure;
mod front;
mod pseudoflow;
mod sparse;

pub use antichain::max_antichain;
pub use closure::max_closure;
pub use front::{Front, Terminals, max_front};
pub use sparse::SparseFlow;

use crate::watch::Stop;

/// Which optimum to return where there are several. Their closed sets form a lattice, so both
/// choices are unique.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefer {
    /// The closed set that all optimal ones contain.
    Smallest,
    /// The closed set that contains all optimal ones.
    Largest,
}

/// A feasible set of nodes, and a flow that bounds all others.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Whether each node is in the set.
    pub members: Vec<bool>,
    /// The set's weight.
    pub value: i128,
    /// What the flow proves that no set exceeds; equal to `value` unless the work was stopped.
    pub bound: i128,
    /// The dual solution.
    pub flow: SparseFlow,
    /// Why the work ended early, if it did.
    pub stop: Option<Stop>,
}
