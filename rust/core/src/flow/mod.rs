//! Fronts, closures and antichains, and their duals: least flows and covers by paths.
//!
//! All are one problem, which one kernel solves. The dissertation's own methods stand beside it.

mod antichain;
mod arc_flow;
mod closure;
mod fixed;
mod front;
mod labelling;
mod layered;
mod min_flow;
mod optima;
mod path_cover;
mod pit;
mod pseudoflow;
mod residual;
#[cfg(test)]
mod tests;
mod walks;

pub use antichain::{AntichainMethod, max_antichain};
pub use arc_flow::ArcFlow;
pub use closure::{Reweighed, max_closure};
pub use front::{Front, max_front};
pub use labelling::Labelling;
pub use min_flow::{MAX_BOUNDS_TOTAL, MinFlow, min_flow};
pub use optima::{Antichains, Closures, Fronts, Optima};
pub use path_cover::{Cover, Covered, PathCover, min_path_cover};
pub use pit::ultimate_pit;

use crate::graph::NodeId;
use crate::watch::Stop;

/// How to find a front or a flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The closure kernel.
    Pseudoflow,
    /// A feasible flow, and then layered networks.
    Layered,
}

/// Two distinct nodes that a front separates, and that a flow runs between.
#[derive(Clone, Copy, Debug)]
pub struct Terminals {
    /// Lies on the source side.
    pub source: NodeId,
    /// Does not.
    pub sink: NodeId,
}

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
    pub flow: ArcFlow<'static>,
    /// Why the work ended early, if it did.
    pub stop: Option<Stop>,
}
