//! A system as a coloured graph: a node for each variable, then for each row, and an edge for each term.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::{HashMap, HashSet};

use crate::mip::learning::system::{Constraint, FREE, System};

/// Colours are hashes, which only guide the search. What it finds is checked on the system itself.
pub struct Graph<'a> {
    system: &'a System,
    /// Each with its signs as a permutation would leave them.
    rows: Vec<Constraint>,
    pub colours: Vec<u64>,
    edges: Vec<Vec<(u32, u32)>>,
    known: HashSet<Constraint, FixedState>,
}

pub fn mixed(number: u64) -> u64 {
    FixedState::default().hash_one(number)
}

impl<'a> Graph<'a> {
    pub fn new(system: &'a System) -> Self {
        let (mut rows, hasher) = (Vec::new(), FixedState::default());
        for row in &system.rows {
            if row.terms.iter().all(|term| term.1 > 0) {
                rows.push(row.clone());
                continue;
            }
            for (sign, upper) in row.sides() {
                rows.push(Constraint {
                    terms: row.terms.iter().map(|term| (term.0, sign * term.1)).collect(),
                    bounds: [FREE[0], upper],
                });
            }
        }
        let variables =
            system.variables.iter().map(|own| hasher.hash_one((own.bounds, own.value)) << 1);
        let colours: Vec<_> =
            variables.chain(rows.iter().map(|row| hasher.hash_one(row.bounds) | 1)).collect();
        let mut edges = vec![Vec::new(); colours.len()];
        for (node, row) in (system.variables.len() as u32..).zip(&rows) {
            for &(variable, coefficient) in &row.terms {
                let colour = hasher.hash_one(coefficient) as u32;
                edges[variable as usize].push((node, colour));
                edges[node as usize].push((variable, colour));
            }
        }
        Self { system, rows, colours, edges, known: HashSet::default() }
    }

    pub fn variables(&self) -> usize {
        self.system.variables.len()
    }

    /// A node's neighbours, with the colours of the edges.
    pub fn edges(&self, node: u32) -> &[(u32, u32)] {
        &self.edges[node as usize]
    }

    /// Whether a permutation of some variables maps the system onto itself, and the work.
    pub fn is_symmetry(&mut self, images: &HashMap<u32, u32, FixedState>) -> (bool, usize) {
        let mut work = 0;
        if self.known.is_empty() {
            self.known.extend(self.rows.iter().cloned());
            work += 20 * self.system.size();
        }
        let variable =
            |own: u32| self.system.variables.get(own as usize).map(|own| (own.bounds, own.value));
        let mut nodes: Vec<_> =
            images.keys().flat_map(|&own| self.edges(own)).map(|edge| edge.0 as usize).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let is_kept = |node: usize| {
            let mut row = self.rows[node - self.variables()].clone();
            row.terms.iter_mut().for_each(|term| term.0 = *images.get(&term.0).unwrap_or(&term.0));
            row.terms.sort_unstable();
            work += 100 + 20 * row.terms.len();
            self.known.contains(&row)
        };
        let is_alike = |(&own, &image): (&u32, &u32)| {
            variable(own) == variable(image) && images.contains_key(&image)
        };
        (images.iter().all(is_alike) && nodes.into_iter().all(is_kept), work)
    }
}
