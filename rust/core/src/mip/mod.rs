//! The engine for 0-1 programs.

pub mod lp;
mod model;
mod presolve;
mod search;

pub use model::{NO_ITEM, NO_ROW_BOUNDS, Program, Row, Term};
pub(crate) use model::{common_divisor, meets, row_activities};
pub use search::{solve, split};
