//! A dual simplex with generalised upper bounding (Dantzig and Van Slyke, 1967) and a dense inverse.
//!
//! The basis has a position for each row, and none for the blocks. One column of each block, its key
//! variable, takes what the block's other columns leave. A basic column enters the basis as its
//! difference from the key. Every reduced cost stays above zero, by a tiny perturbation if need be,
//! which prevents cycling.
//!
//! A simplex is an owned value. A child of a node is a copy with some columns fixed to zero, and goes on
//! from its parent's basis in a few pivots. It sheds decided blocks and fixed columns, so deep nodes,
//! which are most, cost only what is left: with tens of rows, a few microseconds.

mod inverse;
mod inversion;
mod pivot;
mod ratio;

use inverse::Inverse;
use ratio::Ratios;

use super::matrix::add;
use super::{Bound, Domain, Lp, Narrowing, SafeBound, Simplex, Workspace, scrambled};
use crate::mip::ENTRY_WORK;
use crate::mip::is_fractional;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The perturbation of the costs, which breaks ties. A bound is weaker by about as much for each tie.
const TIE_BREAK: f64 = 1e-10;
/// Pivots after which the inverse is computed anew, beyond one for each row.
const PIVOTS_PER_INVERSION: usize = 200;
/// A solve is given up after this many pivots for each row and entry. Its duals still give a bound.
const PATIENCE: usize = 50;

/// What a position of the basis holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variable {
    /// A row's logical variable, which is its activity.
    Row(u32),
    /// An entry's column.
    Entry(u32),
}

/// Where a row's activity is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RowStatus {
    AtLower,
    AtUpper,
    Basic,
}

/// The vectors that a solve works in.
#[derive(Clone, Debug)]
pub struct DenseWorkspace {
    /// The bound of the last solve.
    safe_bound: SafeBound,
    /// Whether the last solve met all rows, within the tolerance.
    is_optimal: bool,
    /// Of the duals in the last pivot. After [`Bound::Infeasible`], it is the Farkas proof.
    pub(super) direction: Vec<f64>,
    ratios: Ratios,
    products: Vec<f64>,
    vector: Vec<f64>,
    image: Vec<f64>,
    /// The LP value of each block's key.
    rests: Vec<f64>,
    places: Vec<u32>,
}

impl Workspace for DenseWorkspace {
    fn new(lp: &Lp) -> Self {
        Self {
            safe_bound: SafeBound::default(),
            is_optimal: false,
            direction: vec![0.0; lp.width()],
            ratios: Ratios::default(),
            products: Vec::new(),
            vector: vec![0.0; lp.width()],
            image: vec![0.0; lp.width()],
            rests: vec![1.0; lp.program.blocks().len()],
            places: Vec::new(),
        }
    }

    fn safe_bound(&self) -> &SafeBound {
        &self.safe_bound
    }

    fn is_optimal(&self) -> bool {
        self.is_optimal
    }
}

/// A domain with a basis whose duals make each key the best of its block.
#[derive(Clone, Debug, Default)]
pub struct DenseSimplex {
    /// Columns may be fixed to zero in it between solves.
    pub domain: Domain,
    basis: Vec<Variable>,
    /// The value in each position.
    basic_values: Vec<f64>,
    row_statuses: Vec<RowStatus>,
    duals: Vec<f64>,
    inverse: Inverse,
    /// Pivots since the inverse was computed.
    age: usize,
    /// An estimate of the bound on the costs of the open blocks.
    objective: f64,
}

impl Simplex for DenseSimplex {
    type Workspace = DenseWorkspace;
    const HAS_CHEAP_NODES: bool = true;

    fn new(lp: &Lp) -> Self {
        Self { domain: Domain::whole(lp), ..Self::default() }
    }

    fn with_domain(&self, domain: Domain) -> Self {
        Self { domain, ..Self::default() }
    }

    fn change_rows(&mut self, lp: &Lp, _: &[f64]) {
        *self = Self { domain: std::mem::take(&mut self.domain), ..Self::default() };
        self.domain.recount(lp);
    }

    fn bytes(&self) -> usize {
        self.domain.bytes() + 8 * self.duals.len() * (self.basis.len() + 4)
    }

    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn domain_mut(&mut self) -> &mut Domain {
        &mut self.domain
    }

    fn duals(&self) -> &[f64] {
        &self.duals
    }

    fn lp_values(&self) -> Vec<f64> {
        let mut lp_values = vec![0.0; self.domain.size()];
        self.domain.blocks.iter().for_each(|block| lp_values[block.key as usize] = 1.0);
        for (position, entry) in self.basic() {
            lp_values[entry] = self.basic_values[position];
            lp_values[self.key(self.domain.block_of(entry))] -= self.basic_values[position];
        }
        lp_values
    }

    fn lp_levels(&self) -> &[f64] {
        &[]
    }

    fn is_fractional(&self) -> bool {
        self.basic().any(|(position, _)| is_fractional(self.basic_values[position]))
    }

    fn basic_columns(&self) -> usize {
        self.basic().count()
    }

    fn objective(&self, _: &DenseWorkspace) -> f64 {
        self.objective
    }

    fn reoptimize(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        workspace: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound> {
        self.solve(lp, cutoff, workspace, watch)
    }

    /// With so few rows, a solve is never long enough to pause.
    fn advance(
        &mut self,
        lp: &Lp,
        _: u64,
        workspace: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<(Value, bool)> {
        Ok(match self.solve(lp, Value::MIN, workspace, watch)? {
            Bound::AtMost(bound) => (bound, true),
            Bound::Infeasible => (Value::MIN, true),
        })
    }

    /// Basic entries and keys stay, even if they are fixed. Blocks with one entry left are decided.
    fn shed_fixed(&mut self, lp: &Lp, workspace: &mut DenseWorkspace) {
        let places = &mut workspace.places;
        places.clear();
        places.extend(
            self.domain.entries.iter().map(|entry| u32::from(entry.reduced_cost < f64::INFINITY)),
        );
        self.domain.blocks.iter().for_each(|block| places[block.key as usize] = 1);
        self.basic().for_each(|(_, entry)| places[entry] = 1);
        self.objective -= self.domain.keep(lp, places);
        for variable in &mut self.basis {
            if let Variable::Entry(entry) = variable {
                *entry = places[*entry as usize];
            }
        }
    }

    /// A copy is solved to its end, which takes a few pivots.
    fn strong_branch(
        &mut self,
        lp: &Lp,
        (fixings, _): (&[u32], Option<Narrowing>),
        cutoff: Value,
        workspace: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Option<f64>> {
        let mut trial = self.clone();
        fixings.iter().for_each(|&entry| trial.domain.fix_to_zero(entry as usize));
        let is_open = matches!(trial.solve(lp, cutoff, workspace, watch)?, Bound::AtMost(bound) if bound > cutoff);
        Ok(is_open.then_some(self.objective - trial.objective))
    }
}

impl DenseSimplex {
    /// Makes the next solve start by shedding the errors of the pivots so far.
    pub(super) fn refresh(&mut self) {
        self.age = usize::MAX;
    }

    /// The duals of the basis that a solve ended with, without the perturbation.
    pub(super) fn unperturbed_duals(&self, lp: &Lp, workspace: &mut DenseWorkspace) -> Vec<f64> {
        workspace.vector.fill(0.0);
        for (position, entry) in self.basic() {
            let key = self.key(self.domain.block_of(entry));
            let lead = workspace.safe_bound.lagrangian_cost(entry)
                - workspace.safe_bound.lagrangian_cost(key);
            add(&mut workspace.vector, lead, self.inverse.row(position));
        }
        let mut duals = self.duals.clone();
        let basic = self
            .row_statuses
            .iter()
            .zip(&mut workspace.vector)
            .filter(|(status, _)| **status == RowStatus::Basic);
        basic.for_each(|(_, change)| *change = 0.0);
        lp.move_duals(&mut duals, 1.0, &workspace.vector);
        duals
    }

    /// Improves the duals until they are the best, or their bound is `cutoff` at most.
    pub(super) fn solve(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        workspace: &mut DenseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound> {
        workspace.is_optimal = false;
        let rows = lp.row_bounds.len();
        if self.inverse.is_empty() {
            self.invert(lp, workspace, watch)?;
        }
        if !self.replace_fixed_keys(lp, workspace) {
            workspace.direction.fill(0.0);
            return Ok(Bound::Infeasible);
        }
        let mut needed =
            if cutoff == Value::MIN { f64::NEG_INFINITY } else { lp.needed(&self.domain, cutoff) };
        for _ in 0..PATIENCE * (rows + self.domain.size() + 1) {
            watch.tick(ENTRY_WORK * (self.domain.size() + rows * rows / 16))?;
            if self.age > rows + PIVOTS_PER_INVERSION {
                self.invert(lp, workspace, watch)?;
                self.replace_fixed_keys(lp, workspace);
            }
            let Some((position, limit)) = self.leaving(lp, workspace) else {
                workspace.is_optimal = true;
                break;
            };
            let Some((step, entering)) = self.ratio_test(lp, position, limit, workspace) else {
                if workspace.safe_bound.proves_infeasible(lp, &self.domain, &workspace.direction) {
                    return Ok(Bound::Infeasible);
                } else if self.age == 0 {
                    break;
                }
                self.age = usize::MAX;
                continue;
            };
            if self.objective - step.fall < needed {
                workspace.vector.copy_from_slice(&self.duals);
                lp.move_duals(&mut workspace.vector, step.length, &workspace.direction);
                workspace.safe_bound.update(lp, &self.domain, &workspace.vector);
                match workspace.safe_bound.bound(lp, &self.domain) {
                    bound if bound <= cutoff => return Ok(Bound::AtMost(bound)),
                    _ => needed = f64::NEG_INFINITY,
                }
            }
            self.take_step(lp, step, workspace);
            self.pivot(lp, (position, limit), entering, workspace);
        }
        self.update_safe_bound(lp, workspace);
        Ok(Bound::AtMost(workspace.safe_bound.bound(lp, &self.domain)))
    }

    /// Each position that an entry has, with that entry.
    pub fn basic(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.basis.iter().enumerate().filter_map(|(at, variable)| match *variable {
            Variable::Entry(entry) => Some((at, entry as usize)),
            Variable::Row(_) => None,
        })
    }

    /// The LP value of the entry in a position.
    pub fn value(&self, position: usize) -> f64 {
        self.basic_values[position]
    }

    /// The entry that takes what a block's basic ones leave.
    fn key(&self, block: usize) -> usize {
        self.domain.blocks[block].key as usize
    }

    /// The steepest-edge weight of a position: the squared length of its row of the inverse.
    pub fn edge_weight(&self, position: usize) -> f64 {
        self.inverse.norm(position)
    }

    /// The part of a position's row of the tableau that a block's entries have: how much of the basic
    /// entry a change from the key to each replaces.
    pub fn tableau_row(&self, lp: &Lp, position: usize, block: usize) -> Vec<f64> {
        let (block, mut row) = (self.domain.blocks[block], Vec::new());
        lp.matrix.products(
            self.inverse.row(position),
            &self.domain.entries[block.entries()],
            &mut row,
        );
        let key = row[(block.key - block.start) as usize];
        row.iter_mut().for_each(|product| *product -= key);
        row
    }

    /// Proves the bound of the duals, and sets the reduced costs by them.
    fn update_safe_bound(&mut self, lp: &Lp, workspace: &mut DenseWorkspace) {
        workspace.safe_bound.update(lp, &self.domain, &self.duals);
        self.objective = workspace.safe_bound.total();
        for at in 0..self.domain.size() {
            let column = self.domain.entries[at].column;
            let reduced_cost =
                workspace.safe_bound.reduced_cost(&self.domain, at) + TIE_BREAK * scrambled(column);
            let entry = &mut self.domain.entries[at];
            entry.reduced_cost =
                if reduced_cost < f64::INFINITY { reduced_cost } else { entry.reduced_cost };
        }
    }
}
