//! The algorithms of maxfront, on plain indices and exact integers.
//!
//! Imports run one way: [`watch`], [`number`], [`graph`], [`ralg`] and [`search`] know no problem,
//! [`mip`] knows any integer program, the specialists and the tokenisers build on them, and
//! [`linear`] chooses among all of those.

pub mod flow;
pub mod graph;
pub mod linear;
pub mod mip;
pub mod number;
pub mod packing;
pub mod paired;
pub mod ralg;
pub mod schedule;
pub mod search;
pub mod sets;
pub mod text;
pub mod variants;
pub mod watch;
pub mod workflow;

/// The names of all techniques that can be switched off.
pub fn techniques() -> Vec<&'static str> {
    [
        &mip::techniques()[..],
        &sets::TECHNIQUES,
        &packing::TECHNIQUES,
        &[linear::structure::NAME],
        &linear::precedence::TECHNIQUES,
    ]
    .concat()
}
