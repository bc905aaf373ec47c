//! Clique merging (Achterberg and others, 2020): a row that allows one of its views grows by those that
//! conflict with all of them, and replaces the rows that it then contains.

use std::cmp::Reverse;

use super::Presolve;
use crate::mip::learning::propagator::Side;
use crate::mip::learning::system::Constraint;
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "clique_merging";

/// Longer cliques seldom grow, and take long to try.
const LONGEST: usize = 100;

struct Table {
    /// The views of each clique, and its row if that says nothing else.
    cliques: Vec<(Vec<u32>, Option<usize>)>,
    cliques_of: Vec<Vec<u32>>,
    is_hit: Vec<bool>,
}

impl Table {
    fn add(&mut self, views: Vec<u32>, row: Option<usize>) {
        views
            .iter()
            .for_each(|&view| self.cliques_of[view as usize].push(self.cliques.len() as u32));
        self.cliques.push((views, row));
        self.is_hit.push(false);
    }

    /// Keeps the `candidates` that conflict with `member`. Returns the work.
    fn keep_rivals(&mut self, member: u32, candidates: &mut Vec<u32>) -> usize {
        let (own, mut work) = (&self.cliques_of[member as usize], 0);
        own.iter().for_each(|&clique| self.is_hit[clique as usize] = true);
        candidates.retain(|&view| {
            work += self.cliques_of[view as usize].len();
            view / 2 != member / 2
                && self.cliques_of[view as usize].iter().any(|&clique| self.is_hit[clique as usize])
        });
        own.iter().for_each(|&clique| self.is_hit[clique as usize] = false);
        work + 2 * own.len()
    }
}

impl Presolve {
    pub(super) fn merge_cliques(&mut self, work: u64, watch: &mut Watch) -> Stoppable<()> {
        let views = 2 * self.rows_of.len();
        let mut table =
            Table { cliques: Vec::new(), cliques_of: vec![Vec::new(); views], is_hit: Vec::new() };
        for (at, row) in self.system.rows.iter().enumerate() {
            for side in row.sides() {
                if let Side::Clique(views) = Side::of(row, side, &self.system.variables) {
                    table.add(views, (row.sides().count() == 1).then_some(at));
                }
            }
            watch.tick(20 * (1 + row.terms.len()))?;
        }
        let mut order: Vec<_> =
            (0..table.cliques.len()).filter(|&at| table.cliques[at].0.len() <= LONGEST).collect();
        order.sort_by_key(|&at| Reverse(table.cliques[at].0.len()));
        let (mut until, mut is_member, mut counts) =
            (watch.spent() + work, vec![false; views], vec![0; table.cliques.len()]);
        for clique in order {
            let (mut members, Some(row)) = table.cliques[clique].clone() else { continue };
            if watch.spent() > until {
                break;
            }
            let start = watch.spent();
            let rarest = members
                .iter()
                .map(|&view| &table.cliques_of[view as usize])
                .min_by_key(|own| own.len());
            let near =
                rarest.into_iter().flatten().flat_map(|&other| &table.cliques[other as usize].0);
            members.iter().for_each(|&view| is_member[view as usize] = true);
            let mut candidates: Vec<_> = near
                .copied()
                .filter(|&view| !std::mem::replace(&mut is_member[view as usize], true))
                .collect();
            members.iter().chain(&candidates).for_each(|&view| is_member[view as usize] = false);
            watch.tick(20 + 10 * candidates.len())?;
            for &member in &members {
                watch.tick(table.keep_rivals(member, &mut candidates))?;
            }
            candidates.sort_by_key(|&view| table.cliques_of[view as usize].len());
            let before = members.len();
            while let Some(next) = candidates.pop() {
                members.push(next);
                watch.tick(table.keep_rivals(next, &mut candidates))?;
            }
            if members.len() == before {
                continue;
            }
            let touched: Vec<_> = members
                .iter()
                .flat_map(|&view| &table.cliques_of[view as usize])
                .map(|&own| own as usize)
                .collect();
            touched.iter().for_each(|&other| counts[other] += 1);
            let mut contained = Vec::new();
            for &other in &touched {
                let (views, own) = &table.cliques[other];
                contained.extend(
                    (std::mem::take(&mut counts[other]) == views.len() && own.is_some())
                        .then_some(other),
                );
            }
            watch.tick(4 * touched.len())?;
            debug_assert!(contained.iter().any(|&other| table.cliques[other].1 == Some(row)));
            if contained.len() > 1 {
                contained
                    .iter()
                    .filter_map(|&other| table.cliques[other].1.take())
                    .for_each(|row| self.remove_row(row));
                self.add_row(Constraint::clique(members));
                until += watch.spent() - start;
            }
        }
        Ok(())
    }
}
