//! The search that brings the bound down: on knapsacks if those are tighter, or else on the simplex.

use super::assignment::{self, Assignment};
use super::floors::Floors;
use crate::mip::lp::{Lp, SafeBound, Simplex};
use crate::search::{Controller, Open, Tree, Value};
use crate::watch::{Stoppable, Watch};

pub(super) enum Proof<'a, S> {
    Linear(Floors<S>),
    Knapsacks(Floors<assignment::Node>, Box<(Assignment<'a>, Open<assignment::Node>)>),
}

impl<'a, S: Simplex> Proof<'a, S> {
    /// `root` must be solved.
    pub fn new(
        lp: &'a Lp,
        root: &Open<S>,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let mut safe_bound = SafeBound::default();
        safe_bound.update(lp, root.subproblem.domain(), root.subproblem.duals());
        let stride = near_distance(lp, &root.subproblem, &safe_bound);
        if controller.is_settled() {
            return Ok(Self::Linear(Floors::new(lp, root, stride)));
        }
        Ok(
            match Assignment::if_tighter(lp, root, &safe_bound, &mut controller.reporter(), watch)?
            {
                Some(found) => {
                    controller.bound_rest(found.1.bound);
                    let stride = stride.min(root.bound.saturating_sub(found.1.bound) as f64) / 16.0;
                    Self::Knapsacks(Floors::new(lp, &found.1, stride), found.into())
                }
                None => Self::Linear(Floors::new(lp, root, stride)),
            },
        )
    }

    /// An estimate of the nodes that it takes to come down to `cutoff`.
    pub fn nodes_ahead(&self, cutoff: Value) -> f64 {
        match self {
            Self::Linear(floors) => floors.nodes_ahead(cutoff),
            Self::Knapsacks(floors, _) => floors.nodes_ahead(cutoff),
        }
    }

    /// Goes on for about `nodes` nodes.
    pub fn advance(
        &mut self,
        search: &impl Tree<Subproblem = S>,
        root: &Open<S>,
        nodes: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        match self {
            Self::Linear(floors) => floors.advance(search, root, nodes, controller, watch),
            Self::Knapsacks(floors, own) => {
                floors.advance(&own.0, &own.1, nodes, controller, watch)
            }
        }
    }
}

/// A fall of the bound that puts as many more columns in doubt as the basis has.
fn near_distance(lp: &Lp, root: &impl Simplex, safe_bound: &SafeBound) -> f64 {
    let domain = root.domain();
    let mut distances: Vec<_> =
        (0..domain.size()).map(|entry| safe_bound.reduced_cost(domain, entry)).collect();
    distances.retain(|&reduced_cost| reduced_cost > 1e-6);
    let rank = root.basic_columns();
    if rank >= distances.len() {
        return f64::INFINITY;
    }
    lp.in_units(*distances.select_nth_unstable_by(rank, f64::total_cmp).1)
}
