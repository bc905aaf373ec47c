//! Branching rules, one to a file. A new one implements [`BranchingRule`], and is listed in
//! [`Branching::rules`] for each simplex that it suits.

mod candidate;
mod gub;
mod most_fractional;
mod pseudocosts;
mod reliability;
mod twins;

pub(super) use candidate::{Candidate, fractional_columns};
use gub::Gub;
use most_fractional::MostFractional;
use reliability::Reliability;
pub(super) use twins::Twins;

use super::lp::{DenseSimplex, Lp, Simplex, SparseSimplex};
use super::propagation::{Demand, SetRows};
use crate::search::{Open, ThreadStatistics, Value};
use crate::watch::{Stoppable, Watch};

/// Those that can be switched off. Most-fractional branching is what is left.
pub(super) const NAMES: [&str; 3] = [gub::NAME, reliability::NAME, twins::NAME];

pub(super) trait BranchingRule<S: Simplex>: Sync {
    fn name(&self) -> &'static str;

    /// Children that hold all of the node's solutions above the cutoff, with the one to search first
    /// last; or `None` to leave the node as it is to the next rule.
    fn branch(
        &self,
        node: &mut SolvedNode<S>,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<Open<S>>>>;
}

/// A simplex with the rules that suit it.
pub(super) trait Branching: Simplex {
    /// In the order in which they are tried.
    fn rules(lp: &Lp) -> Vec<Box<dyn BranchingRule<Self>>>;
}

/// Reliability branching takes nearly twice as long as GUB branching here, so it comes second.
impl Branching for DenseSimplex {
    fn rules(lp: &Lp) -> Vec<Box<dyn BranchingRule<Self>>> {
        vec![Box::new(Gub::new(lp)), Box::new(Reliability::default()), Box::new(MostFractional)]
    }
}

impl Branching for SparseSimplex {
    fn rules(_: &Lp) -> Vec<Box<dyn BranchingRule<Self>>> {
        vec![Box::new(Reliability::default()), Box::new(MostFractional)]
    }
}

/// A node whose LP solution is fractional.
pub(super) struct SolvedNode<'a, S: Simplex> {
    pub lp: &'a Lp<'a>,
    pub simplex: &'a mut S,
    pub workspace: &'a mut S::Workspace,
    pub cutoff: Value,
    pub demands: &'a [Demand],
    /// If the node was propagated.
    pub set_rows: Option<SetRows>,
    /// Unless runners-up are wanted, which symmetry must not hide.
    pub twins: Option<&'a Twins>,
    pub statistics: &'a mut ThreadStatistics,
}

impl<S: Simplex> SolvedNode<'_, S> {
    /// The two children in which `block` takes one of `first`, or none of them. The former is searched
    /// first. `first` is in rising order, and has some of the block's allowed entries but not all.
    fn split_block(&mut self, block: usize, first: &[usize]) -> Vec<Open<S>> {
        if let Some(children) = self.branch_on_twins(block, first) {
            return children;
        }
        let (mut without, mut with) = (self.simplex.clone(), std::mem::take(self.simplex));
        for entry in with.domain().entries(block) {
            let other = if first.binary_search(&entry).is_ok() { &mut without } else { &mut with };
            other.domain_mut().fix_to_zero(entry);
        }
        vec![child(without), child(with)]
    }
}

/// It inherits its parent's bound.
fn child<S>(subproblem: S) -> Open<S> {
    Open { bound: Value::MAX, subproblem }
}
