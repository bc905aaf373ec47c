//! A node: solve the relaxation, rule out columns by reduced costs and by the rows, and split.

use std::sync::Mutex;

use super::reliability::{Choice, History, Prober};
use super::set_rows::{Demand, SetRows};
use super::splits::{self, Split};
use crate::lp::{Bound, Domain, Lp, Simplex, SparseSimplex, SparseWorkspace};
use crate::lp_search::WHOLE;
use crate::lp_search::nested::{Onward, onward, settle_ties};
use crate::program::NO_ITEM;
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
    pub shares: Vec<f64>,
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
        let (lp, simplex, mut shares) = (self.lp, &mut node.subproblem, Vec::new());
        loop {
            simplex.domain.compact(lp);
            node.bound = match simplex.solve(lp, cutoff, work, watch)? {
                Bound::AtMost(bound) if bound >= lp.worst() => node.bound.min(bound),
                _ => Value::MIN,
            };
            if node.bound <= cutoff {
                return Ok(None);
            }
            simplex.shares(&mut shares);
            let domain = &mut simplex.domain;
            work.appraisal.fix(lp, domain, cutoff);
            let mut rows = SetRows::new(lp, &self.demands, domain, watch)?;
            if !(rows.settle() && rows.ban_blockers(watch)?) {
                node.bound = cutoff;
                return Ok(None);
            }
            rows.commit(domain);
            let is_stale = rows
                .is_banned
                .iter()
                .zip(&shares)
                .any(|(&is_banned, &share)| is_banned && share > WHOLE);
            let left = rows.is_banned.iter().filter(|&&is_banned| !is_banned).count();
            if !is_stale && left as f64 >= SHRUNK * shares.len() as f64 {
                return Ok(Some(Solved { rows, shares }));
            }
        }
    }

    pub fn entry_splits(&self, simplex: &SparseSimplex, shares: &[f64]) -> Vec<(Split, f64)> {
        let is_item =
            |entry: usize| self.lp.program().items()[simplex.domain.column(entry)] != NO_ITEM;
        splits::entries(&simplex.domain, shares, is_item)
    }

    pub fn offer(&self, simplex: &SparseSimplex, shares: &[f64], reporter: &mut Reporter) {
        let domain = &simplex.domain;
        self.lp.program().offer(domain.plan(|block| domain.favourite(block, shares)), reporter);
    }
}

/// The part of a node that has this answer, unless the rows leave it no solution.
pub(super) fn child(node: &Node, split: Split, answer: bool, rows: &mut SetRows) -> Option<Node> {
    let child = split.apply(answer, rows).then(|| {
        let mut child = node.clone();
        rows.bans.iter().for_each(|&entry| child.subproblem.domain.ban(entry as usize));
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
        let Some(Solved { mut rows, shares }) = self.tighten(node, cutoff, work, watch)? else {
            return Ok(Vec::new());
        };
        let mut splits = if work.is_optimal { splits::pairs(&rows, &shares) } else { Vec::new() };
        splits.append(&mut self.entry_splits(&node.subproblem, &shares));
        if splits.is_empty() {
            self.offer(&node.subproblem, &shares, reporter);
        }
        if node.bound <= reporter.cutoff() {
            return Ok(Vec::new());
        } else if let Some(rest) = settle_ties(lp, node, &work.appraisal, reporter, watch)? {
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
            let block = match onward(lp, node, &shares, reporter, watch)? {
                Onward::Parts(rest) => return Ok(rest),
                Onward::Split(block) => block.unwrap_or(any),
            };
            Choice::Split(
                Split::Entry(node.subproblem.domain.favourite(block, &shares) as u32),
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
