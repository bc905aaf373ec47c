//! Domain propagation: fixings that the rows imply, without an LP.

mod set_rows;

pub(super) use set_rows::{Demand, SetRows};

pub(super) const NAME: &str = "propagation";
