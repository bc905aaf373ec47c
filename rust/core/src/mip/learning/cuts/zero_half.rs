//! Zero-half cuts (Caprara and Fischetti, 1996): sums of rows in which every variable that is off its bounds
//! comes an even number of times, found by elimination modulo two (Koster, Zymolka and Kutschka, 2009).

use super::Round;
use crate::graph::bits;
use crate::watch::{Stoppable, Watch};

/// A sum may lose this much to slack and odd variables. More finds weaker cuts too.
const MOST_LOSS: f64 = 0.9;
/// The most bits in the matrix, which is dense, and the most rows of a sum.
const MOST_BITS: usize = 1 << 27;
const LONGEST: usize = 20;

/// A bit for each variable that is off its bounds, then one for each row.
#[derive(Clone)]
struct Sum {
    bits: Vec<u64>,
    is_odd: bool,
    is_pivot: bool,
}

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    let (lp, trail) = (&*round.lp, &round.propagator.trail);
    let nearer = |variable: usize| {
        let ([lower, upper], level) = (trail.root_bounds(variable), lp.levels[variable]);
        let bound = if upper as f64 - level < level - lower as f64 { upper } else { lower };
        (bound, (level - bound as f64).abs())
    };
    let mut support: Vec<_> =
        (0..lp.levels.len()).filter(|&variable| nearer(variable).1 > 1e-6).collect();
    support.sort_by(|&a, &b| nearer(b).1.total_cmp(&nearer(a).1));
    let mut places = vec![usize::MAX; lp.levels.len()];
    support.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
    let is_useful = |&slot: &usize| {
        let mut terms = round.row(slot).terms.iter();
        round.slack(slot) < MOST_LOSS
            && terms.clone().all(|term| term.1.abs() < 1000)
            && terms.any(|term| places[term.0 as usize] != usize::MAX)
    };
    let mut slots: Vec<_> = (0..round.activities.len()).filter(is_useful).collect();
    slots.sort_by(|&a, &b| {
        round
            .slack(a)
            .total_cmp(&round.slack(b))
            .then(round.row(a).terms.len().cmp(&round.row(b).terms.len()))
    });
    let losses = support.iter().map(|&variable| nearer(variable).1);
    let losses: Vec<_> = losses.chain(slots.iter().map(|&slot| round.slack(slot))).collect();
    if slots.len() * losses.len() > MOST_BITS {
        return Ok(());
    }
    let mut sums = Vec::new();
    for (at, &slot) in slots.iter().enumerate() {
        let (row, mut sum) = (
            round.row(slot),
            Sum { bits: vec![0; losses.len().div_ceil(64)], is_odd: false, is_pivot: false },
        );
        let is_upper = row.bounds[1] as f64 - round.activities[slot]
            <= round.activities[slot] - row.bounds[0] as f64;
        sum.is_odd = row.bounds[usize::from(is_upper)] & 1 == 1;
        for variable in row.terms.iter().filter(|term| term.1 & 1 == 1).map(|term| term.0 as usize)
        {
            sum.is_odd ^= nearer(variable).0 & 1 == 1;
            if places[variable] != usize::MAX {
                bits::insert(&mut sum.bits, places[variable]);
            }
        }
        bits::insert(&mut sum.bits, support.len() + at);
        watch.tick(8 * row.terms.len() + sum.bits.len())?;
        sums.push(sum);
    }

    let rows_of = |sum: &Sum| {
        let ones = sum
            .bits
            .iter()
            .enumerate()
            .flat_map(|(at, &word)| bits::ones(word).map(move |bit| 64 * at + bit));
        let add =
            |total: f64, bit: usize| Some(total + losses[bit]).filter(|&total| total < MOST_LOSS);
        let loss = ones.clone().try_fold(0.0, add)?;
        let rows: Vec<_> =
            ones.filter_map(|bit| Some((slots[bit.checked_sub(support.len())?], 1.0))).collect();
        (rows.len() <= LONGEST).then_some((rows.len() as f64 / (1.0 - loss), rows))
    };
    let mut found = Vec::new();
    for bit in 0..support.len() {
        watch.tick(2 * sums.len())?;
        let is_fit = |sum: &&mut Sum| !sum.is_pivot && bits::has(&sum.bits, bit);
        let Some(pivot) = sums.iter_mut().find(is_fit) else { continue };
        let copy = pivot.clone();
        pivot.is_pivot = true;
        for sum in sums.iter_mut().filter(is_fit) {
            sum.bits.iter_mut().zip(&copy.bits).for_each(|(own, other)| *own ^= other);
            sum.is_odd ^= copy.is_odd;
            watch.tick(20 + sum.bits.len())?;
            found.extend(sum.is_odd.then(|| rows_of(sum)).flatten());
        }
        if watch.spent() > round.until {
            break;
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let until =
        watch.spent().max(round.until) + (round.until.saturating_sub(watch.spent())).max(1_000_000);
    let mut vain = 0;
    for (_, rows) in found.into_iter().take(slots.len()) {
        let mut work = 0;
        if let Some((knapsack, _)) = round.knapsack(&rows, &mut work) {
            vain = if round.offer_rounded(knapsack, Some(2), &mut work) { 0 } else { vain + 1 };
        }
        watch.tick(work)?;
        if watch.spent() > until || vain > 20 {
            break;
        }
    }
    Ok(())
}
