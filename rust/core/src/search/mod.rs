//! What every search shares: limits, the incumbent, the bound, scheduling, statistics and threads.
//!
//! A search maximises, and its solutions are sets of items. It reports to a [`Controller`], which
//! knows no problem. One that bounds and branches need only be a [`Tree`]; any other can own its
//! loop and poll the controller. Searches that compete are the tasks of a [`Portfolio`]. A controller
//! is cheap, so a search may start another for a part.

mod components;
mod controller;
mod history;
mod neighbourhood_size;
mod pieces;
mod portfolio;
mod shelf;
mod statistics;
mod threads;
mod translation;
mod tree;

pub use components::{Component, Components, Restarted};
pub(crate) use controller::lock;
pub use controller::{Controller, Figures, Options, Outcome, Reporter, Solution};
pub use history::Moment;
pub(crate) use neighbourhood_size::NeighbourhoodSize;
pub use pieces::{Piece, spread};
pub use portfolio::{LEAST_SUCCESS, Portfolio, Schedule, Task, Turn};
pub use shelf::Packer;
pub use statistics::{Statistics, Tally, ThreadStatistics};
pub use translation::Translation;
pub use tree::{Frontier, Open, Tree};

/// The value of a solution, or a bound, in units.
pub type Value = i128;
