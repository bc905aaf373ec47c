//! What every search shares: limits, the best solutions, the bound, statistics and threads.
//!
//! A search maximises, and its solutions are sets of items. It reports to a [`Controller`], which
//! knows no problem. One that bounds and branches need only be a [`Tree`]; any other can own its
//! loop and poll the controller. A controller is cheap, so a search may start another for a part.

mod controller;
mod history;
mod pieces;
mod shelf;
mod threads;
mod tree;

pub(crate) use controller::lock;
pub use controller::{Controller, Figures, Options, Outcome, Reporter, Solution};
pub use history::Moment;
pub use pieces::{Piece, spread};
pub use shelf::Packer;
pub use tree::{Frontier, Open, Tree};

/// The value of a solution, or a bound, in units.
pub type Value = i128;
