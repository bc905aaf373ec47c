//! How far from zero an optimum must be looked for (Schrijver, 1986, corollary 17.1b).
//!
//! Once the bounded columns are fixed, a solution is a vertex plus rays, whose entries Cramer's rule bounds
//! by the largest subdeterminant. If no ray gains, whole multiples of them can be taken off. The
//! subdeterminant is 1 in a network matrix, and otherwise Hadamard's inequality bounds it.

use super::bounds::Activity;
use super::network::is_network_or_transpose;
use super::{FREE, Model, finite};
use crate::mip::common_divisor;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// A larger radius is more than the search can resolve, in the user's units.
const LARGEST: f64 = 1e15;
/// Covers the rounding of the floats.
const MARGIN: f64 = 1.001;

pub(super) struct Proximity {
    /// If any ray gains, then so does one that is whole and has no larger entry.
    pub ray: Value,
    /// Otherwise, the best solutions have no unbounded column further from zero.
    pub radius: Value,
}

impl Model<'_> {
    pub(super) fn is_unbounded(&self, column: usize) -> bool {
        self.bounds[column][0] == FREE[0] || self.bounds[column][1] == FREE[1]
    }

    /// For the `keep` best solutions, unless it is too large to be of use.
    pub(super) fn proximity(&self, keep: usize, watch: &mut Watch) -> Stoppable<Option<Proximity>> {
        let unbounded: Vec<_> = (0..self.count()).filter(|&at| self.is_unbounded(at)).collect();
        let size = |bounds| finite(bounds).map(|bound| bound.abs() as f64).fold(0.0, f64::max);
        let mut sides: f64 = unbounded.iter().map(|&at| size(self.bounds[at])).sum();
        let (mut signs, mut lengths, mut are_units) = (Vec::new(), Vec::new(), true);
        for row in self.rows.iter().filter(|row| row.bounds != FREE) {
            let own = row.terms().filter(|term| self.is_unbounded(term.0));
            let divisor = own.clone().map(|term| term.1).fold(0, common_divisor) as f64;
            watch.tick(4 * row.columns.len())?;
            if divisor == 0.0 {
                continue;
            }
            let rest =
                Activity::of(row.terms().filter(|term| !self.is_unbounded(term.0)), &self.bounds);
            let [Some(least), Some(most)] = rest.ends() else { return Ok(None) };
            sides += (size(row.bounds) + size([least, most])) / divisor;
            are_units &= own.clone().all(|term| term.1.abs() as f64 == divisor);
            lengths.push(
                own.clone().map(|term| (term.1 as f64 / divisor).powi(2)).sum::<f64>().sqrt(),
            );
            signs.push(own.map(|(column, coefficient)| (column as u32, coefficient > 0)).collect());
        }
        lengths.sort_by(|a, b| b.total_cmp(a));
        let determinant = match are_units && is_network_or_transpose(signs, watch)? {
            true => 1.0,
            false => lengths.iter().take(unbounded.len()).product::<f64>() * MARGIN,
        };
        let radius = MARGIN * determinant * (sides + unbounded.len() as f64 + keep as f64);
        let coarsest =
            unbounded.iter().map(|&at| self.fineness[at].unwrap_or(1)).min().unwrap_or(1);
        let proximity = Proximity { ray: determinant as Value, radius: radius as Value };
        Ok((radius <= LARGEST * coarsest as f64 && radius < FREE[1] as f64).then_some(proximity))
    }
}
