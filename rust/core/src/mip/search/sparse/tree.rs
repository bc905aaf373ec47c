//! A node: solve the relaxation, rule out columns by reduced costs and by the rows, and split.

use std::sync::Mutex;

use super::reliability::{Choice, History, Prober};
use super::set_rows::{Demand, SetRows};
use super::splits::{self, Split};
use crate::mip::NO_ITEM;
use crate::mip::lp::{Bound, Domain, Lp, Simplex, SparseSimplex, SparseWorkspace};
use crate::mip::search::WHOLE;
use crate::mip::search::nested::{Onward, onward, settle_ties};
use crate::search::{Open, Packer, Reporter, Tree, Value};
use crate::watch::{Stoppable, Watch};

/// A node is solved again, on a smaller tableau, once less than this share of its entries is left.
const SHRUNK: f64 = 0.7;

pub(super) type Node = Open<SparseSimplex>;

pub(super) struct Search<'a> {
    pub lp: &'a Lp<'a>,
    pub demands: Vec<Demand>,
    history: Mutex<History>,
}

/// A solved node in which the rows rule out nothing that the answer has.
pub(super) struct Solved {
    pub rows: SetRows,
    pub lp_values: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(lp: &'a Lp) -> Self {
        Self { lp, demands: Demand::of_rows(lp.program()), history: Mutex::default() }
    }

    /// Lowers a node's bound. Returns `None` if it has no solution above the cutoff.
    pub fn tighten(
        &self,
        node: &mut Node,
        cutoff: Value,
        work: &mut SparseWorkspace,
        watch: &mut Watch,
    ) -> Stoppable<Option<Solved>> {
        let (lp, simplex, mut lp_values) = (self.lp, &mut node.subproblem, Vec::new());
        loop {
            simplex.domain.compact(lp);
            node.bound = match simplex.solve(lp, cutoff, work, watch)? {
                Bound::AtMost(bound) if bound >= lp.worst() => node.bound.min(bound),
                _ => Value::MIN,
            };
            if node.bound <= cutoff {
                return Ok(None);
            }
            simplex.lp_values(&mut lp_values);
            let domain = &mut simplex.domain;
            work.safe_bound.fix_by_reduced_cost(lp, domain, cutoff);
            let mut rows = SetRows::new(lp, &self.demands, domain, watch)?;
            if !(rows.settle() && rows.fix_blockers(watch)?) {
                node.bound = cutoff;
                return Ok(None);
            }
            rows.commit(domain);
            let is_stale = rows
                .is_fixed_to_zero
                .iter()
                .zip(&lp_values)
                .any(|(&is_fixed_to_zero, &lp_value)| is_fixed_to_zero && lp_value > WHOLE);
            let left =
                rows.is_fixed_to_zero.iter().filter(|&&is_fixed_to_zero| !is_fixed_to_zero).count();
            if !is_stale && left as f64 >= SHRUNK * lp_values.len() as f64 {
                return Ok(Some(Solved { rows, lp_values }));
            }
        }
    }

    pub fn entry_splits(&self, simplex: &SparseSimplex, lp_values: &[f64]) -> Vec<(Split, f64)> {
        let is_item =
            |entry: usize| self.lp.program().items()[simplex.domain.column(entry)] != NO_ITEM;
        splits::entries(&simplex.domain, lp_values, is_item)
    }

    pub fn offer(&self, simplex: &SparseSimplex, lp_values: &[f64], reporter: &mut Reporter) {
        let domain = &simplex.domain;
        self.lp
            .program()
            .offer(domain.columns_with(|block| domain.favourite(block, lp_values)), reporter);
    }
}

/// The part of a node that has this answer, unless the rows leave it no solution.
pub(super) fn child(node: &Node, split: Split, answer: bool, rows: &mut SetRows) -> Option<Node> {
    let child = split.apply(answer, rows).then(|| {
        let mut child = node.clone();
        rows.fixings.iter().for_each(|&entry| child.subproblem.domain.fix_to_zero(entry as usize));
        child
    });
    rows.undo();
    child
}

impl Packer<SparseSimplex> for Search<'_> {
    fn size(&self, own: &SparseSimplex) -> usize {
        own.bytes()
    }

    fn pack(&self, own: &SparseSimplex) -> Vec<u64> {
        own.domain.pack(self.lp)
    }

    fn unpack(&self, packed: &[u64], other: &SparseSimplex) -> SparseSimplex {
        other.with_domain(Domain::unpack(self.lp, packed))
    }
}

impl Tree for Search<'_> {
    type Subproblem = SparseSimplex;
    type Worker = SparseWorkspace;

    fn worker(&self, _: &mut Watch) -> Stoppable<Self::Worker> {
        Ok(SparseWorkspace::default())
    }

    fn packer(&self) -> Option<&dyn Packer<Self::Subproblem>> {
        Some(self)
    }

    fn expand(
        &self,
        work: &mut Self::Worker,
        node: &mut Node,
        reporter: &mut Reporter,
        watch: &mut Watch,
    ) -> Stoppable<Vec<Node>> {
        let (lp, cutoff) = (self.lp, reporter.cutoff());
        let Some(Solved { mut rows, lp_values }) = self.tighten(node, cutoff, work, watch)? else {
            return Ok(Vec::new());
        };
        let mut splits =
            if work.is_optimal { splits::pairs(&rows, &lp_values) } else { Vec::new() };
        splits.append(&mut self.entry_splits(&node.subproblem, &lp_values));
        if splits.is_empty() {
            self.offer(&node.subproblem, &lp_values, reporter);
        }
        if node.bound <= reporter.cutoff() {
            return Ok(Vec::new());
        } else if let Some(rest) = settle_ties(lp, node, &work.safe_bound, reporter, watch)? {
            return Ok(rest);
        }
        let simplex = &mut node.subproblem;
        let choice = if !splits.is_empty() {
            let mut prober = Prober { lp, simplex, work, rows: &mut rows, cutoff };
            prober.choose(&splits, &self.history, watch)?
        } else if let Some(any) = simplex.domain.undecided() {
            if simplex.sharpen(lp, work) {
                return Ok(vec![node.clone()]);
            }
            let block = match onward(lp, node, &lp_values, reporter, watch)? {
                Onward::Parts(rest) => return Ok(rest),
                Onward::Split(block) => block.unwrap_or(any),
            };
            Choice::Split(
                Split::Entry(node.subproblem.domain.favourite(block, &lp_values) as u32),
                true,
            )
        } else {
            Choice::Void
        };
        Ok(match choice {
            Choice::Void => Vec::new(),
            Choice::Narrowed => vec![node.clone()],
            Choice::Split(split, first) => {
                let parts = [!first, first].map(|answer| child(node, split, answer, &mut rows));
                parts.into_iter().flatten().collect()
            }
        })
    }
}
