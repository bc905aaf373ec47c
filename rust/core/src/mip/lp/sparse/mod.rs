//! A bounded dual simplex for many rows, on sparse LU factors (as in Koberstein, 2005).
//!
//! Unlike there, no basis is kept between solves. A node is a domain, duals, and the columns that were
//! basic, and each solve builds a tableau of just what is left. So rows that are met or repeated drop
//! out, and cuts can come and go.

mod elimination;
mod factors;
mod form;
mod pivot;
mod primal;
mod ratio;
mod steepest_edge;
mod strong_branching;
mod tableau;
mod vector;
mod warm;

use form::NONE;
pub use pivot::End;
use pivot::{Limits, iterate};
pub use primal::{Ending, Master};
use strong_branching::StrongBranching;
use tableau::Tableau;
pub use warm::{Basic, Start, WarmSimplex};

use super::{Bound, Domain, Lp, Narrowing, SafeBound, Simplex, Workspace, float};
use crate::mip::ENTRY_WORK;
use crate::mip::is_fractional;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The least and the greatest share by which costs are perturbed. More saves degenerate pivots, and
/// weakens the bound by about as much for each basic column.
const LEAST_PERTURBATION: f64 = 1e-9;
const MOST_PERTURBATION: f64 = 1e-6;
/// That for a precise answer.
const PRECISE_PERTURBATION: f64 = 1e-10;
/// Within those limits, it is this share of the least difference between two solutions.
const PERTURBATION_PER_STEP: f64 = 1e-5;
/// A reduced cost may have the wrong sign by this share of the perturbation.
const TOLERANCE: f64 = 1e-2;
/// A solve is given up after this many pivots for each row and entry. Its duals still give a bound.
const PATIENCE: usize = 20;
/// And after this many fresh starts that rounding errors have forced.
const RESTARTS: usize = 3;
/// The work of building even the smallest tableau.
const LOAD_WORK: usize = 1000;

/// The tableau of the last solve, and what it proved.
#[derive(Clone, Debug, Default)]
pub struct SparseWorkspace {
    /// The bound of the last solve.
    safe_bound: SafeBound,
    /// Whether the last solve met all rows, within the tolerance.
    is_optimal: bool,
    /// After [`Bound::Infeasible`], the Farkas proof: weights under which the rows contradict.
    pub(super) farkas: Vec<f64>,
    tableau: Tableau,
    strong_branching: StrongBranching,
}

impl Workspace for SparseWorkspace {
    fn new(_: &Lp) -> Self {
        Self::default()
    }

    fn safe_bound(&self) -> &SafeBound {
        &self.safe_bound
    }

    fn is_optimal(&self) -> bool {
        self.is_optimal
    }
}

/// A domain with duals, and a hint at their basis.
#[derive(Clone, Debug, Default)]
pub struct SparseSimplex {
    /// Columns may be fixed to zero in it between solves.
    pub domain: Domain,
    duals: Vec<f64>,
    /// The columns that are basic or not zero, in rising order, each with its LP value.
    support: Vec<Support>,
    /// The LP's level of each integer column, and those of them that are basic, in rising order.
    lp_levels: Vec<f64>,
    basic_integers: Vec<u32>,
    has_fractional_level: bool,
    is_precise: bool,
}

#[derive(Clone, Copy, Debug)]
struct Support {
    column: u32,
    is_basic: bool,
    lp_value: f64,
}

impl Simplex for SparseSimplex {
    type Workspace = SparseWorkspace;
    const HAS_CHEAP_NODES: bool = false;

    fn new(lp: &Lp) -> Self {
        let (duals, lp_levels) = (vec![0.0; lp.width()], vec![0.0; lp.scalings.len()]);
        Self { domain: Domain::whole(lp), duals, lp_levels, ..Self::default() }
    }

    fn with_domain(&self, domain: Domain) -> Self {
        let (duals, support) = (self.duals.clone(), self.support.clone());
        let (lp_levels, basic_integers) = (self.lp_levels.clone(), self.basic_integers.clone());
        Self { domain, duals, support, lp_levels, basic_integers, ..Self::default() }
    }

    fn change_rows(&mut self, lp: &Lp, duals: &[f64]) {
        self.domain.recount(lp);
        self.duals = vec![0.0; lp.width()];
        lp.move_duals(&mut self.duals, 1.0, &lp.scaled(duals));
    }

    fn bytes(&self) -> usize {
        let integers = size_of_val(&self.lp_levels[..]) + size_of_val(&self.basic_integers[..]);
        let lists = size_of_val(&self.duals[..]) + size_of_val(&self.support[..]);
        self.domain.bytes() + lists + integers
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
        self.by_entry().map(|support| support.map_or(0.0, |found| found.lp_value)).collect()
    }

    fn lp_levels(&self) -> &[f64] {
        &self.lp_levels
    }

    fn is_fractional(&self) -> bool {
        self.has_fractional_level
            || self.support.iter().any(|support| is_fractional(support.lp_value))
    }

    fn basic_columns(&self) -> usize {
        self.support.iter().filter(|support| support.is_basic).count() / 2
    }

    fn objective(&self, workspace: &SparseWorkspace) -> f64 {
        workspace.safe_bound.total()
    }

    fn reoptimize(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        workspace: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound> {
        self.domain.compact(lp);
        self.solve(lp, cutoff, workspace, watch)
    }

    fn advance(
        &mut self,
        lp: &Lp,
        work: u64,
        workspace: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<(Value, bool)> {
        self.load(lp, workspace, watch)?;
        let limits = Limits { until_work: watch.spent().saturating_add(work), ..self.limits(lp) };
        let end = self.run(lp, Value::MIN, limits, workspace, watch)?;
        self.store(lp, &workspace.tableau);
        workspace.safe_bound.update(lp, &self.domain, &self.duals);
        let has_paused = end == End::IterationLimit && watch.spent() >= limits.until_work;
        Ok((workspace.safe_bound.bound(lp, &self.domain), !has_paused))
    }

    fn sharpen(&mut self, lp: &Lp, workspace: &mut SparseWorkspace) -> bool {
        if std::mem::replace(&mut self.is_precise, true) {
            return false;
        }
        self.duals = self.basis_duals(lp, self.perturbation(lp), workspace);
        true
    }

    fn precise_duals(&self, lp: &Lp, workspace: &mut SparseWorkspace) -> Vec<f64> {
        lp.unscaled(&self.basis_duals(lp, 0.0, workspace))
    }

    fn strong_branch(
        &mut self,
        lp: &Lp,
        change: (&[u32], Option<Narrowing>),
        cutoff: Value,
        workspace: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Option<f64>> {
        self.try_change(lp, change, cutoff, workspace, watch)
    }
}

impl SparseSimplex {
    /// Takes in all columns of a program that has grown, and goes on from unscaled `duals`.
    pub(super) fn widen(&mut self, lp: &Lp, duals: &[f64]) {
        self.domain = Domain::whole(lp);
        self.change_rows(lp, duals);
    }

    /// Improves the duals until they are the best, or their bound is `cutoff` at most.
    pub(super) fn solve(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        workspace: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound> {
        workspace.is_optimal = false;
        vector::refill(&mut workspace.farkas, lp.width(), 0.0);
        if self.domain.blocks().any(|block| self.domain.allowed(block).next().is_none()) {
            return Ok(Bound::Infeasible);
        }
        for _ in 0..RESTARTS {
            self.load(lp, workspace, watch)?;
            let end = self.run(lp, cutoff, self.limits(lp), workspace, watch)?;
            self.store(lp, &workspace.tableau);
            workspace.is_optimal = end == End::Optimal;
            match end {
                End::Infeasible => return Ok(Bound::Infeasible),
                End::Cutoff => {
                    return Ok(Bound::AtMost(workspace.safe_bound.bound(lp, &self.domain)));
                }
                End::Optimal => break,
                End::IterationLimit => {}
            }
        }
        workspace.safe_bound.update(lp, &self.domain, &self.duals);
        Ok(Bound::AtMost(workspace.safe_bound.bound(lp, &self.domain)))
    }

    fn limits(&self, lp: &Lp) -> Limits {
        let pivots = PATIENCE * (lp.row_bounds.len() + self.domain.size() + lp.scalings.len() + 1);
        Limits { pivots, until_work: u64::MAX, may_factorise: true }
    }

    /// The duals of the basis that a solve ended with, for costs that are perturbed by `perturbation`.
    pub(super) fn basis_duals(
        &self,
        lp: &Lp,
        perturbation: f64,
        workspace: &mut SparseWorkspace,
    ) -> Vec<f64> {
        workspace.tableau.recompute_duals(|form, at| form.cost(lp, &self.domain, at, perturbation));
        workspace.tableau.duals(lp)
    }

    fn perturbation(&self, lp: &Lp) -> f64 {
        if self.is_precise {
            PRECISE_PERTURBATION
        } else {
            (PERTURBATION_PER_STEP * lp.step_cost).clamp(LEAST_PERTURBATION, MOST_PERTURBATION)
        }
    }

    /// The support of each entry.
    fn by_entry(&self) -> impl Iterator<Item = Option<Support>> {
        let mut support = self.support.iter().copied().peekable();
        self.domain.entries.iter().map(move |entry| {
            while support.next_if(|next| next.column < entry.column).is_some() {}
            support.next_if(|next| next.column == entry.column)
        })
    }

    fn load(&self, lp: &Lp, workspace: &mut SparseWorkspace, watch: &mut Watch) -> Stoppable<()> {
        let tableau = &mut workspace.tableau;
        tableau.form.load(lp, &self.domain, self.perturbation(lp));
        let columns = self.domain.size() + lp.scalings.len();
        watch.tick(ENTRY_WORK * (LOAD_WORK + columns + tableau.form.size()))?;
        tableau.tolerance = TOLERANCE * self.perturbation(lp);
        let by_entry: Vec<_> =
            self.by_entry().map(|support| support.is_some_and(|found| found.is_basic)).collect();
        let entries = tableau.form.origins.iter().map(|origin| by_entry[origin[0] as usize]);
        let integers = tableau.form.integers.iter();
        let integers =
            integers.map(|own| self.basic_integers.binary_search(&(own.integer as u32)).is_ok());
        let was_basic: Vec<_> = entries.chain(integers).collect();
        workspace.strong_branching.forget();
        tableau.start(&self.duals, &was_basic, watch)
    }

    /// Iterates. It is [`End::Cutoff`] or [`End::Infeasible`] only with a proof.
    fn run(
        &self,
        lp: &Lp,
        cutoff: Value,
        limits: Limits,
        workspace: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<End> {
        let SparseWorkspace { tableau, safe_bound, farkas, .. } = workspace;
        let (domain, last) = (&self.domain, tableau.pivots + limits.pivots as u64);
        let goal = if cutoff == Value::MIN { f64::NEG_INFINITY } else { lp.needed(domain, cutoff) };
        let mut needed = goal;
        loop {
            let left = Limits { pivots: (last - tableau.pivots) as usize, ..limits };
            match iterate(tableau, needed, left, watch)? {
                End::Cutoff => {
                    safe_bound.update(lp, domain, &tableau.duals(lp));
                    if safe_bound.bound(lp, domain) <= cutoff {
                        return Ok(End::Cutoff);
                    }
                    let lag = (safe_bound.total() - tableau.state.objective).max(goal - needed);
                    needed = if lag > 0.0 {
                        tableau.state.objective.min(goal - 2.0 * lag)
                    } else {
                        f64::NEG_INFINITY
                    };
                }
                End::Infeasible => {
                    *farkas = tableau.farkas(lp);
                    let is_proved = safe_bound.proves_infeasible(lp, domain, farkas);
                    return Ok(if is_proved { End::Infeasible } else { End::IterationLimit });
                }
                end => return Ok(end),
            }
        }
    }

    fn store(&mut self, lp: &Lp, tableau: &Tableau) {
        let (form, state) = (&tableau.form, &tableau.state);
        self.duals = tableau.duals(lp);
        self.support.clear();
        let column = |entry: u32| self.domain.entries[entry as usize].column;
        let mut basic_values: Vec<_> =
            (0..form.structurals()).map(|at| (state.nonbasic_value(at), false)).collect();
        for (&variable, &value) in state.basis.iter().zip(&state.basic_values) {
            if let Some(own) = basic_values.get_mut(variable as usize) {
                *own = (value, true);
            }
        }
        for (origin, &(value, is_basic)) in form.origins.iter().zip(&basic_values) {
            let both = [(origin[0], value), (origin[1], 1.0 - value)];
            let needed = both
                .into_iter()
                .filter(|&(entry, lp_value)| entry != NONE && (is_basic || lp_value != 0.0));
            self.support.extend(needed.map(|(entry, lp_value)| Support {
                column: column(entry),
                is_basic,
                lp_value,
            }));
        }
        let decided = form.decided.iter();
        self.support.extend(decided.map(|&entry| Support {
            column: column(entry),
            is_basic: false,
            lp_value: 1.0,
        }));
        self.support.sort_by_key(|support| support.column);

        let lowers = lp.scalings.iter().zip(self.domain.bounds());
        self.lp_levels =
            lowers.map(|(scaling, bounds)| float(bounds[0] - scaling.anchor)).collect();
        self.basic_integers.clear();
        for (own, &(value, is_basic)) in
            form.integers.iter().zip(&basic_values[form.origins.len()..])
        {
            self.lp_levels[own.integer] += value * lp.scalings[own.integer].scale;
            self.basic_integers.extend(is_basic.then_some(own.integer as u32));
        }
        self.has_fractional_level =
            lp.fractional_levels(&self.domain, &self.lp_levels).next().is_some();
    }
}
