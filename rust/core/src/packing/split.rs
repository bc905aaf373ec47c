//! The pieces of a search for a packing or a clique, from the branching that is likely to end it.

use super::Goal;
use super::bitset::{self, Rest, Stepwise};
use super::cliques::Cliques;
use super::graph::{Marks, Weighted};
use crate::mip;
use crate::number::Amount;
use crate::search::{Controller, Open, Piece, spread};
use crate::watch::{Stoppable, Watch};

/// A packing of a sparser graph is rather proved by relaxations than on bits.
const LEAST_DENSITY: f64 = 0.01;

/// As [`mip::split`], for the best solution. A clique of a large graph has no answer.
pub(super) fn split<W: Amount>(
    graph: &Weighted<W>,
    goal: Goal,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Piece>>> {
    let is_sparse = goal == Goal::Packing && graph.density() < LEAST_DENSITY;
    if graph.len() <= bitset::MOST_VERTICES && !is_sparse {
        let search = Stepwise(bitset::Search { graph, goal, controller });
        let piece = |Open { bound, subproblem: rest }: Open<Rest<W>>| {
            let vertices = rest.chosen.iter().chain(&rest.candidates);
            let allowed = vertices.map(|&vertex| graph.items[vertex as usize]).collect();
            Piece { bound, allowed, ..Piece::default() }
        };
        let open = spread(&search, Rest::whole(graph), count, controller, watch)?;
        return Ok(Some(open.into_iter().map(piece).collect()));
    } else if goal == Goal::Clique {
        return Ok(None);
    }
    let program = Cliques::new(graph, watch)?.program(graph, watch)?;
    let mut pieces = mip::split(&program, count, controller, watch)?;
    let vertex = |item: &u32| graph.items.partition_point(|other| other < item) as u32;
    let mut conflicting = Marks::new(graph.len());
    for piece in pieces.iter_mut().flatten() {
        conflicting.clear();
        let around = piece.required.drain(..).flat_map(|item| graph.of(vertex(&item)));
        around.for_each(|&near| _ = conflicting.insert(near));
        piece.allowed.retain(|item| !conflicting.has(vertex(item)));
        watch.tick(graph.size())?;
    }
    Ok(pieces)
}
