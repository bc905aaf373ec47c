//! The way back from a presolved system to the first one.

use std::sync::Arc;

use crate::mip::learning::system::{Constraint, MOST_ACTIVITY, Term};

/// A variable that is a constant and a sum of others.
#[derive(Clone, Debug)]
pub struct Definition {
    pub variable: u32,
    pub constant: i64,
    pub terms: Vec<Term>,
}

/// One presolve, after those of its parent. Without any, a system is the first.
#[derive(Debug, Default)]
pub struct Lineage {
    pub(super) parent: Option<Arc<Lineage>>,
    /// The number that each variable had before.
    pub origins: Vec<u32>,
    /// The same for each row. Those that presolve has added come after all others.
    pub row_origins: Vec<u32>,
    /// For each variable before, the level that it is fixed at or counts from.
    pub(super) lowers: Vec<i64>,
    /// Each has only variables that were left at its time.
    pub(super) definitions: Vec<Definition>,
    /// The last variables of the first system, which the program lacks.
    pub auxiliaries: Vec<Definition>,
}

impl Definition {
    fn level(&self, levels: &[i64]) -> i64 {
        self.constant + self.terms.iter().map(|&(at, own)| own * levels[at as usize]).sum::<i64>()
    }
}

impl Lineage {
    /// The levels of the first system.
    pub fn restored(&self, levels: &[i64]) -> Vec<i64> {
        let mut before = self.lowers.clone();
        self.origins
            .iter()
            .zip(levels)
            .for_each(|(&origin, level)| before[origin as usize] += level);
        for definition in self.definitions.iter().rev() {
            before[definition.variable as usize] = definition.level(&before);
        }
        self.parent.as_ref().map_or(before.clone(), |parent| parent.restored(&before))
    }

    /// The other way. The levels may be outside their bounds, if presolve has dropped that solution.
    pub fn projected(&self, first: &[i64]) -> Vec<i64> {
        let mut before =
            self.parent.as_ref().map_or_else(|| first.to_vec(), |parent| parent.projected(first));
        self.auxiliaries.iter().for_each(|own| before.push(own.level(&before)));
        self.origins
            .iter()
            .map(|&origin| before[origin as usize] - self.lowers[origin as usize])
            .collect()
    }

    /// Numbered rows over the variables before as rows over those now, which have these `uppers`. Those that have a
    /// defined variable are left out.
    pub fn translated<'a>(
        &self,
        rows: impl Iterator<Item = (u32, &'a Constraint)>,
        uppers: impl Fn(usize) -> i64,
    ) -> Vec<(u32, Constraint)> {
        let mut is_defined = vec![false; self.lowers.len()];
        self.definitions.iter().for_each(|own| is_defined[own.variable as usize] = true);
        let translated = |row: &Constraint| {
            let number = |&(variable, own): &Term| {
                Some((self.origins.binary_search(&variable).ok()? as u32, own))
            };
            let mut new = Constraint {
                terms: row.terms.iter().filter_map(number).collect(),
                bounds: row.bounds,
            };
            new.take_off(
                row.terms.iter().map(|&(variable, own)| own * self.lowers[variable as usize]).sum(),
            );
            new
        };
        let binds = |row: &Constraint| {
            let [least, most] = row.reach(|variable| [0, uppers(variable)]);
            most - least <= MOST_ACTIVITY
                && !row.terms.is_empty()
                && (least < row.bounds[0] || row.bounds[1] < most)
        };
        let rows = rows.filter(|own| own.1.terms.iter().all(|term| !is_defined[term.0 as usize]));
        rows.map(|(number, row)| (number, translated(row))).filter(|own| binds(&own.1)).collect()
    }
}
