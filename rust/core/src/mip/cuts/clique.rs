//! Clique cuts (Padberg, 1973): of columns that rule each other out pairwise, one at most is taken.
//!
//! They are grown greedily, as in Hoffman and Padberg (1993). No conflict graph is built: two columns
//! conflict if they share a set row.

use super::{Cut, LpSolution, Separator};
use crate::mip::propagation::SetRows;
use crate::mip::{ENTRY_WORK, is_fractional};
use crate::watch::{Stoppable, Watch};

/// The LP values of a clique must come to this, to be worth a row.
const LEAST_TOTAL: f64 = 1.02;

/// For each fractional column, so many neighbours of greatest LP value are tried as the second member,
/// since the very greatest often leads into a row of the program.
const TRIES: usize = 6;
/// The most entries at zero that are tried for a clique. More make it tighter, and dearer.
const MOST_FILLERS: usize = 200;

pub(super) struct Clique;

impl Separator for Clique {
    fn name(&self) -> &'static str {
        "clique_cuts"
    }

    fn separate(&self, point: &LpSolution, watch: &mut Watch) -> Stoppable<Vec<Cut>> {
        let reduced_cost = |entry: u32| point.safe_bound.reduced_cost(point.domain, entry as usize);
        grow_cliques(&point.set_rows, &point.lp_values, reduced_cost, watch)
    }
}

struct Conflicts<'a> {
    rows: &'a SetRows,
    is_hit: Vec<bool>,
}

impl Conflicts<'_> {
    /// Keeps the `candidates` that `member` rules out.
    fn keep(&mut self, member: u32, candidates: &mut Vec<u32>, watch: &mut Watch) -> Stoppable<()> {
        let Self { rows, is_hit } = self;
        watch.tick(ENTRY_WORK * candidates.len())?;
        rows.mark_cliques(member, is_hit, true);
        candidates.retain(|&entry| entry != member && rows.has_any(entry, is_hit));
        rows.mark_cliques(member, is_hit, false);
        Ok(())
    }

    /// Moves the last of the candidates, which conflict with all members, into `clique` until none is left.
    fn grow(
        &mut self,
        clique: &mut Vec<u32>,
        mut candidates: Vec<u32>,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        while let Some(next) = candidates.pop() {
            clique.push(next);
            self.keep(next, &mut candidates, watch)?;
        }
        Ok(())
    }
}

/// Grows a clique from each fractional column, greedily by LP values, and then fills it up with other entries,
/// those with the least `reduced_cost` first.
fn grow_cliques(
    rows: &SetRows,
    lp_values: &[f64],
    reduced_cost: impl Fn(u32) -> f64,
    watch: &mut Watch,
) -> Stoppable<Vec<Cut>> {
    let lp_value = |entry: u32| lp_values[entry as usize];
    let mut seeds: Vec<_> =
        (0..lp_values.len() as u32).filter(|&at| is_fractional(lp_value(at))).collect();
    sort_by(&mut seeds, lp_value);
    let mut fractions = vec![Vec::new(); rows.demands.len()];
    for &seed in &seeds {
        rows.cliques_of(seed).for_each(|row| fractions[row as usize].push(seed));
    }
    let mut conflicts = Conflicts { rows, is_hit: vec![false; rows.demands.len()] };
    let (mut cuts, mut is_used) = (Vec::new(), vec![false; lp_values.len()]);
    for &seed in seeds.iter().rev() {
        if is_used[seed as usize] {
            continue;
        }
        let near = rows.cliques_of(seed).flat_map(|row| &fractions[row as usize]);
        let mut near: Vec<_> = near.copied().filter(|&entry| entry != seed).collect();
        sort_by(&mut near, lp_value);
        let (mut total, mut clique) = (LEAST_TOTAL, Vec::new());
        for &second in near.iter().rev().take(TRIES) {
            let mut tried = vec![seed];
            conflicts.grow(&mut tried, [&near[..], &[second]].concat(), watch)?;
            let own = tried.iter().copied().map(lp_value).sum();
            if own > total {
                (total, clique) = (own, tried);
            }
        }
        if clique.is_empty() {
            continue;
        }
        let mut fillers: Vec<_> = rows.cliques_of(seed).flat_map(|row| rows.members(row)).collect();
        for &member in clique.iter().rev() {
            is_used[member as usize] = true;
            conflicts.keep(member, &mut fillers, watch)?;
        }
        sort_by(&mut fillers, |entry| -reduced_cost(entry));
        fillers.drain(..fillers.len().saturating_sub(MOST_FILLERS));
        conflicts.grow(&mut clique, fillers, watch)?;
        let terms = clique.into_iter().map(|entry| (entry, 1)).collect();
        cuts.push(Cut { terms, upper: 1, violation: total - 1.0 });
    }
    Ok(cuts)
}

/// Drops repeats too.
fn sort_by(entries: &mut Vec<u32>, key: impl Fn(u32) -> f64) {
    entries.sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
    entries.dedup();
}
