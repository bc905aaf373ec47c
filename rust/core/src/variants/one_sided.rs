//! One-sided branching (Voitishin, 1992), which picks variants for a model and proves nothing.
//!
//! Multipliers come from the variants that are included so far, but the branching variable is the
//! best of all. No bound closes a node, since a variant from outside may beat it: only the number
//! of fixed variables does.

use super::multipliers::Multipliers;
use crate::mip::lp::{Domain, Lp};
use crate::mip::{NO_ITEM, Program};
use crate::watch::{Stoppable, Watch};

/// The branching gives up after this many nodes for each variant that it should add.
const NODES_PER_VARIANT: usize = 20;

/// A place in the tree. It goes by items, so the model may grow between two steps.
#[derive(Clone, Debug)]
pub struct OneSided {
    /// Each branching variable from the root on, and whether it is fixed at 1.
    path: Vec<(u32, bool)>,
    /// A node closes with this many variables fixed.
    most_fixed: usize,
}

/// What a node asks of a new variant.
#[derive(Clone, Debug)]
pub struct Trial {
    /// The multipliers, as value for each unit of a row.
    pub duals: Vec<f64>,
    /// The free variant of the best reduced cost, if any is free.
    pub best: Option<u32>,
    /// The blocks in which a variant is fixed at 1.
    pub decided: Vec<usize>,
}

impl OneSided {
    /// At the root.
    pub fn new(most_fixed: usize) -> Self {
        Self { path: Vec::new(), most_fixed }
    }

    /// Works out the current node of a model that includes all its variants.
    pub fn trial(&self, program: &Program, watch: &mut Watch) -> Stoppable<Trial> {
        let lp = Lp::new(program);
        let (mut duals, included) = (vec![0.0; lp.width()], vec![true; program.items().len()]);
        let best = self.best_free(&lp, &mut duals, &included, watch)?;
        let is_taken = |&item: &u32| self.path.contains(&(item, true));
        let blocks = program.blocks().enumerate();
        Ok(Trial {
            duals: lp.unscaled(&duals),
            best: best.map(|column| program.items()[column]),
            decided: blocks
                .filter(|(_, block)| program.items()[block.clone()].iter().any(is_taken))
                .map(|(at, _)| at)
                .collect(),
        })
    }

    /// Fixes `item` at 1, or without one closes the node. Goes on to the next node that is not
    /// closed, or returns `false` if there is none.
    pub fn advance(&mut self, program: &Program, item: Option<u32>) -> bool {
        self.path.extend(item.map(|item| (item, true)));
        let mut is_closed = item.is_none() || self.is_closed(program);
        while is_closed {
            let Some(last) = self.path.iter().rposition(|&(_, is_taken)| is_taken) else {
                return false;
            };
            self.path.truncate(last + 1);
            self.path[last].1 = false;
            is_closed = self.is_closed(program);
        }
        true
    }

    /// Includes up to `wanted` more columns, and returns how many.
    pub(super) fn include(
        mut self,
        lp: &Lp,
        duals: &[f64],
        included: &mut [bool],
        wanted: usize,
        watch: &mut Watch,
    ) -> Stoppable<usize> {
        let mut added = 0;
        for _ in 0..NODES_PER_VARIANT * wanted {
            let best = self.best_free(lp, &mut duals.to_vec(), included, watch)?;
            added += best
                .map_or(0, |column| usize::from(!std::mem::replace(&mut included[column], true)));
            if added == wanted
                || !self.advance(lp.program(), best.map(|at| lp.program().items()[at]))
            {
                break;
            }
        }
        Ok(added)
    }

    /// The value of each column that is fixed. A variant at 1 fixes its whole block.
    fn fixed(&self, program: &Program) -> Vec<Option<bool>> {
        let mut path = self.path.clone();
        path.sort_unstable();
        let value =
            |item: &u32| path.binary_search_by_key(item, |step| step.0).ok().map(|at| path[at].1);
        let mut fixed: Vec<_> = program.items().iter().map(value).collect();
        for block in program.blocks() {
            if fixed[block.clone()].contains(&Some(true)) {
                fixed[block].iter_mut().for_each(|value| _ = value.get_or_insert(false));
            }
        }
        fixed
    }

    fn is_closed(&self, program: &Program) -> bool {
        let fixed = self.fixed(program);
        let count = fixed
            .iter()
            .zip(program.items())
            .filter(|(value, item)| value.is_some() && **item != NO_ITEM)
            .count();
        count >= self.most_fixed
            || program.blocks().any(|block| fixed[block].iter().all(|&value| value == Some(false)))
    }

    /// Moves `duals` to the node's multipliers, and returns the free column that is best by them.
    fn best_free(
        &self,
        lp: &Lp,
        duals: &mut [f64],
        included: &[bool],
        watch: &mut Watch,
    ) -> Stoppable<Option<usize>> {
        let program = lp.program();
        let (fixed, mut domain) = (self.fixed(program), Domain::whole(lp));
        for block in program.blocks() {
            // A block whose included variants are all at 0 falls back on its others.
            let is_served = block.clone().any(|at| included[at] && fixed[at] != Some(false));
            block
                .filter(|&at| fixed[at] == Some(false) || is_served && !included[at])
                .for_each(|at| domain.fix_to_zero(at));
        }
        domain.compact(lp);
        let (mut multipliers, rows) =
            (Multipliers::new(lp), (0..lp.row_bounds().len()).collect::<Vec<_>>());
        multipliers.improve(&domain, duals, &rows, false, None, watch)?;

        let duals = lp.unscaled(duals);
        let reduced_value = |column: usize| {
            let terms = program.terms(column).iter();
            program.values()[column] as f64
                - terms
                    .map(|&(row, coefficient)| duals[row as usize] * coefficient as f64)
                    .sum::<f64>()
        };
        let free =
            (0..fixed.len()).filter(|&at| fixed[at].is_none() && program.items()[at] != NO_ITEM);
        let best =
            free.map(|column| (reduced_value(column), column)).max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(best.map(|(_, column)| column))
    }
}
