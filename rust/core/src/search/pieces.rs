//! Splits a search into pieces that other machines can take up.
//!
//! A subproblem holds the state of its solver, and a piece only items and bounds. So whoever has the problem can
//! solve a piece as a problem of its own, with all its reductions. The pieces come from the branching
//! of the tree itself, since a worse choice at the top would multiply all the work below.

use super::{Controller, Open, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// The most nodes for each piece that is wanted. A node that branches adds one, and others do not.
const NODES_PER_PIECE: usize = 4;

/// Some of the solutions. Pieces may overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Piece {
    /// The bound of the subproblem that it was made from.
    pub bound: Value,
    /// The items that they may have.
    pub allowed: Vec<u32>,
    /// For each block that they do not leave empty, one of its items.
    pub required: Vec<u32>,
    /// Integer columns, by the items of their lowest digits, with narrower bounds.
    pub bounds: Vec<(u32, [Value; 2])>,
}

/// About `count` subproblems that hold all solutions of `root` above the cutoff, highest bound first.
pub fn spread<T: Tree>(
    tree: &T,
    root: Open<T::Subproblem>,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Vec<Open<T::Subproblem>>> {
    let (mut worker, mut reporter, mut open) =
        (tree.worker(watch)?, controller.reporter(), vec![root]);
    for _ in 0..NODES_PER_PIECE * count {
        let Some(mut node) = open.pop() else { break };
        controller.visit()?;
        for part in tree.expand(&mut worker, &mut node, &mut reporter, watch)? {
            // Among equal bounds the oldest goes first, which keeps the pieces alike in size.
            let bound = part.bound.min(node.bound);
            open.insert(open.partition_point(|other| other.bound < bound), Open { bound, ..part });
        }
        open.drain(..open.partition_point(|other| other.bound <= reporter.cutoff()));
        if open.len() >= count {
            break;
        }
    }
    open.reverse();
    Ok(open)
}
