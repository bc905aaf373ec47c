//! The linear relaxation of a problem with many more sets than rows.
//!
//! The simplex sees only a working list, to which each round adds the sets that gain most at its
//! prices. At first, dear sets of one element each stand in for those that the list lacks. If the
//! list cannot meet the rows without them, the proof of that is priced instead.

use super::pricing::{Pricing, best_shares};
use super::{Kind, Sets};
use crate::lp::{self, Relaxed};
use crate::program::NO_ITEM;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// The first list has the best sets of each element, this many.
const FIRST_PER_ROW: usize = 4;
/// A round adds this many sets for each row, and at least a share of the list.
const ADDED: (usize, f64) = (2, 0.25);
/// A gain below this share of the mean price is taken for noise.
const NOISE: f64 = 1e-9;

/// The relaxation, and the pricing of all sets that goes with it, if there is one.
pub(super) fn sift(sets: &Sets, watch: &mut Watch) -> Stoppable<(Relaxed, Option<Pricing>)> {
    let mut list = first_list(sets, watch)?;
    let mut is_listed = vec![false; sets.family.count()];
    let dearest = sets.allowed.iter().map(|&set| sets.value(set).abs()).max().unwrap_or(0);
    let can_stand_in = dearest < i64::MAX.into() && sets.kind != Kind::Packing;
    let mut stand_ins =
        if can_stand_in && list.len() < sets.allowed.len() { sets.family.elements } else { 0 };
    // A set that may be taken twice has no price on its own bound, which the rows make needless.
    let copies = |set: u32| {
        let is_bounded = match sets.kind {
            Kind::Cover => !sets.has_side_rows() && sets.value(set) <= 0,
            _ => !sets.family.of(set).is_empty(),
        };
        1 + Value::from(is_bounded)
    };
    loop {
        list.iter().for_each(|&set| is_listed[set as usize] = true);
        let mut program = sets.program(&list, copies, watch)?;
        (0..stand_ins as u32)
            .for_each(|row| program.push_optional(NO_ITEM, -4 * dearest - 1, [(row, 2)]));
        let relaxed = lp::relax(&program, watch)?;
        let (prices, weight) = match &relaxed {
            Relaxed::Optimal { prices, .. } => (prices, 1.0),
            Relaxed::Infeasible(weights) => (weights, 0.0),
            Relaxed::Unknown => return Ok((relaxed, None)),
        };
        let pricing = Pricing::new(sets, prices, weight, watch)?;
        let noise = NOISE * prices.iter().map(|price| price.abs()).sum::<f64>()
            / prices.len().max(1) as f64;
        let gain = |set: &u32| pricing.gains[*set as usize];
        let mut new: Vec<_> = sets
            .allowed
            .iter()
            .copied()
            .filter(|set| gain(set) > noise && !is_listed[*set as usize])
            .collect();
        let most = (ADDED.0 * sets.sides.len()).max((ADDED.1 * list.len() as f64) as usize) + 1;
        if new.len() > most {
            new.select_nth_unstable_by(most, |a, b| gain(b).total_cmp(&gain(a)));
            new.truncate(most);
        }
        match &relaxed {
            Relaxed::Infeasible(_) if pricing.total < 0.0 => return Ok((relaxed, None)),
            _ if !new.is_empty() => list.append(&mut new),
            Relaxed::Optimal { shares, prices }
                if shares[2 * list.len()..].iter().step_by(2).all(|&share| share < 1e-9) =>
            {
                let mut by_set = vec![0.0; sets.family.count()];
                for (&set, share) in list.iter().zip(shares.iter().step_by(2)) {
                    by_set[set as usize] = (share * copies(set) as f64).clamp(0.0, 1.0);
                }
                return Ok((
                    Relaxed::Optimal { shares: by_set, prices: prices.clone() },
                    Some(pricing),
                ));
            }
            _ if stand_ins > 0 => stand_ins = 0,
            _ => return Ok((relaxed, None)),
        }
    }
}

/// Solves the linear relaxation. The shares are those of the sets.
pub fn relax(sets: &Sets, watch: &mut Watch) -> Stoppable<Relaxed> {
    Ok(sift(sets, watch)?.0)
}

/// For each element, the sets that lose least at the prices of the best shares.
fn first_list(sets: &Sets, watch: &mut Watch) -> Stoppable<Vec<u32>> {
    if sets.allowed.len() <= 2 * FIRST_PER_ROW * sets.sides.len() {
        return Ok(sets.allowed.clone());
    }
    let prices = best_shares(sets, watch)?;
    let mut best = vec![[(f64::NEG_INFINITY, NO_ITEM); FIRST_PER_ROW]; sets.family.elements];
    watch.for_each(&sets.allowed, |set| {
        let members = sets.family.of(set);
        let gain = sets.gain(set, &prices, 1.0) / members.len() as f64;
        // A set goes to one element only, so that the list has some variety.
        let weakest = members
            .iter()
            .min_by(|&&a, &&b| best[a as usize][0].0.total_cmp(&best[b as usize][0].0));
        if let Some(kept) =
            weakest.map(|&element| &mut best[element as usize]).filter(|kept| gain > kept[0].0)
        {
            kept[0] = (gain, set);
            kept.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    })?;
    Ok(best.as_flattened().iter().map(|&(_, set)| set).filter(|&set| set != NO_ITEM).collect())
}
