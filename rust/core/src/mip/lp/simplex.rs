//! What the tree search, the cuts and the heuristics ask of either simplex.

use super::{Domain, Lp, Narrowing, SafeBound};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The outcome of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// A Farkas proof shows that no choice meets the rows.
    Infeasible,
    /// It is proved that no solution exceeds this.
    AtMost(Value),
}

/// What a thread keeps from one solve to the next.
pub trait Workspace {
    /// For any simplex of `lp`.
    fn new(lp: &Lp) -> Self;
    /// The bound of the last solve.
    fn safe_bound(&self) -> &SafeBound;
    /// Whether that met all rows, within the tolerance.
    fn is_optimal(&self) -> bool;
}

/// A domain with a warm start for its relaxation, and after a solve with the LP solution.
pub trait Simplex: Clone + Default + Send + Sync + 'static {
    /// The vectors that it works in.
    type Workspace: Workspace;
    /// Whether a node takes only microseconds, so that searching is often quicker than reasoning.
    const HAS_CHEAP_NODES: bool;

    /// For every column, with all duals at zero.
    fn new(lp: &Lp) -> Self;
    /// For other columns, with as much of this one's warm start as it can use.
    fn with_domain(&self, domain: Domain) -> Self;
    /// Goes over to a program with other rows. It may start from these unscaled `duals`.
    fn change_rows(&mut self, lp: &Lp, duals: &[f64]);
    /// The bytes that it holds.
    fn bytes(&self) -> usize;

    /// The columns that are left.
    fn domain(&self) -> &Domain;
    /// The same, to fix some between solves.
    fn domain_mut(&mut self) -> &mut Domain;
    /// The scaled dual of each row.
    fn duals(&self) -> &[f64];
    /// The LP value of each entry.
    fn lp_values(&self) -> Vec<f64>;
    /// The LP's level of each integer column, counted from its anchor. Fixed ones may lack theirs.
    fn lp_levels(&self) -> &[f64];
    /// Whether any of those is fractional, but for the implied columns.
    fn is_fractional(&self) -> bool;
    /// About how many columns are basic, beyond one for each block.
    fn basic_columns(&self) -> usize;
    /// The bound of the last solve on the costs of the open blocks, up to rounding.
    fn objective(&self, workspace: &Self::Workspace) -> f64;

    /// Improves the duals until they are optimal, or their bound is `cutoff` at most. It may number the
    /// entries anew.
    fn reoptimize(
        &mut self,
        lp: &Lp,
        cutoff: Value,
        workspace: &mut Self::Workspace,
        watch: &mut Watch,
    ) -> Stoppable<Bound>;

    /// Improves them for about this much `work`. Returns their bound, and whether the solve has
    /// ended. Each block must have an entry left.
    fn advance(
        &mut self,
        lp: &Lp,
        work: u64,
        workspace: &mut Self::Workspace,
        watch: &mut Watch,
    ) -> Stoppable<(Value, bool)>;

    /// After reduced-cost fixing, drops what it can of the fixed entries. It may number the rest anew.
    fn shed_fixed(&mut self, _lp: &Lp, _workspace: &mut Self::Workspace) {}

    /// After a solve, makes the next ones precise. Returns `false` if they are already.
    fn sharpen(&mut self, _lp: &Lp, _workspace: &mut Self::Workspace) -> bool {
        false
    }

    /// After a solve, the unscaled duals, as free of the perturbation as it can give them.
    fn precise_duals(&self, lp: &Lp, _workspace: &mut Self::Workspace) -> Vec<f64> {
        lp.unscaled(self.duals())
    }

    /// How far the objective falls at least if some more entries are fixed to zero and an integer column
    /// is narrowed, or `None` if it is proved that no solution above `cutoff` is left then. It leaves the
    /// node as it was.
    fn strong_branch(
        &mut self,
        lp: &Lp,
        change: (&[u32], Option<Narrowing>),
        cutoff: Value,
        workspace: &mut Self::Workspace,
        watch: &mut Watch,
    ) -> Stoppable<Option<f64>>;
}
