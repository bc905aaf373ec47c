//! Lexicographic weights: smaller integers that rank all choices as the given ones do.
//!
//! Numbers such as 10¹² + k, or a penalty of 10²⁰ beside costs of 0.02, are multiples of a large unit
//! plus rests. If that unit outweighs all rests together, any other such unit ranks the sums alike,
//! and with the least one the floats of a relaxation see both levels. Computed floats such as k/3 are
//! the same case, with rests that are only noise.

use super::{Amount, Units};

/// Floats cope with numbers below this.
const HARMLESS: i128 = 1 << 24;
/// A unit is only replaced by one this many times smaller.
const LEAST_SAVING: i128 = 16;
/// A unit is looked for among those that are 2 to these powers times the largest rest.
const LEADS: [u32; 3] = [10, 20, 30];
/// The largest number is at most this many units.
const MOST_UNITS: i128 = 1 << 30;
const MOST_LEVELS: usize = 4;
/// Bits of the largest number while it is divided into a unit that need not be whole.
const FINE_BITS: u32 = 120;

/// The way back from the smaller numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Lexicographic {
    /// From the top, each unit and the one that replaces it.
    units: [Option<[i128; 2]>; MOST_LEVELS],
    /// What the last rests were divided by, at the loss of their noise.
    step: Option<f64>,
}

impl Lexicographic {
    /// The smaller numbers, if there are any. If they `are_rounded` floats, they may lose their noise.
    pub fn of(units: &Units, are_rounded: bool) -> Option<(Self, Units<'static>)> {
        if units.iter().all(|number| number.abs() < HARMLESS) {
            return None;
        }
        let (mut lexicographic, mut numbers) = (Self::default(), units.to_vec::<i128>());
        let noise = |at: usize| if are_rounded { noise_of(units.get(at)) } else { 0 };
        lexicographic.shrink(&mut numbers, 0, are_rounded, &noise);
        let narrow: Result<_, _> = numbers.iter().map(|&number| number.try_into()).collect();
        (lexicographic != Self::default())
            .then(|| (lexicographic, narrow.map_or_else(|_| i128::units(numbers), i64::units)))
    }

    /// What a sum of the smaller numbers stands for. A bound on them stands for a bound.
    pub fn restore(&self, mut sum: i128) -> i128 {
        let mut restored = 0_i128;
        for [given, least] in self.units.into_iter().flatten() {
            let count = nearest_quotient(sum, least);
            sum -= count * least;
            restored = restored.saturating_add(count.saturating_mul(given));
        }
        restored.saturating_add(self.step.map_or(sum, |step| (sum as f64 * step) as i128))
    }

    /// Whether the smaller sums stand in the same ratios as the given ones.
    pub fn keeps_ratios(&self) -> bool {
        self.units.iter().flatten().all(|&[_, least]| least == 1)
    }

    fn shrink(
        &mut self,
        numbers: &mut [i128],
        level: usize,
        are_rounded: bool,
        noise: &impl Fn(usize) -> i128,
    ) {
        if level == MOST_LEVELS || largest(numbers) < HARMLESS {
            return;
        }
        if are_rounded && let Some(step) = divide_within_noise(numbers, noise) {
            self.step = Some(step);
        } else if let Some(unit) = upper_unit(numbers, noise) {
            let counts = split(numbers, unit);
            let rests = numbers.iter_mut().enumerate();
            rests.for_each(|(at, rest)| *rest *= i128::from(rest.abs() > noise(at)));
            self.shrink(numbers, level + 1, are_rounded, noise);
            let least = 2 * total(numbers) + 1;
            self.units[level] = Some([unit, least]);
            join(numbers, &counts, least);
        }
    }
}

/// Makes a row's coefficients smaller, and moves `limits` so that the same choices exceed each.
pub(crate) fn narrow_row(coefficients: &mut [i128], limits: &mut [i128]) {
    let is_wide = largest(coefficients) >= HARMLESS;
    let Some(unit) = is_wide.then(|| upper_unit(coefficients, &|_| 0)).flatten() else { return };
    let (counts, wholes) = (split(coefficients, unit), split(limits, unit));
    let reach = total(coefficients);
    if limits.iter().any(|limit| (-reach..reach).contains(limit)) {
        narrow_row(coefficients, limits);
    } else {
        coefficients.fill(0);
    }
    let reach = total(coefficients);
    limits.iter_mut().for_each(|limit| *limit = (*limit).clamp(-reach - 1, reach));
    join(coefficients, &counts, 2 * reach + 1);
    join(limits, &wholes, 2 * reach + 1);
}

/// What rounding to units and a few operations on floats may have added to a number.
fn noise_of(number: i128) -> i128 {
    (number.abs() >> 42).min(2 + (number.abs() >> 46))
}

/// A unit that outweighs the rests of all numbers, but for those that are noise.
fn upper_unit(numbers: &[i128], noise: &impl Fn(usize) -> i128) -> Option<i128> {
    let top = largest(numbers);
    LEADS.into_iter().find_map(|lead| {
        let is_near = |_, miss, parts, unit| miss <= (unit >> lead) / parts;
        let unit = common_unit(top, numbers.iter().copied(), is_near)?;
        let mut room = unit / (2 * LEAST_SAVING);
        let fit = numbers.iter().enumerate().all(|(at, &number)| {
            let rest = (number - nearest_quotient(number, unit) * unit).abs();
            room -= rest * i128::from(rest > noise(at));
            room > 0
        });
        fit.then_some(unit)
    })
}

/// Divides all numbers by a step that they are multiples of but for their noise, and returns that.
fn divide_within_noise(numbers: &mut [i128], noise: &impl Fn(usize) -> i128) -> Option<f64> {
    let shift = FINE_BITS.saturating_sub(largest(numbers).ilog2());
    let fine = || numbers.iter().map(|number| number << shift);
    // A rest that is less than its number's noise has been dropped, so this cannot overflow.
    let allowed = |at: usize| noise(at).min(numbers[at].abs()) << shift;
    let is_near = |at, miss, parts, _| miss / parts <= allowed(at);
    let unit = common_unit(largest(numbers) << shift, fine(), is_near)?;
    let counts: Vec<_> = fine().map(|number| nearest_quotient(number, unit)).collect();
    let is_noise = |(at, number): (usize, i128)| (number - counts[at] * unit).abs() <= allowed(at);
    fine().enumerate().all(is_noise).then_some(())?;
    numbers.copy_from_slice(&counts);
    Some(unit as f64 / f64::from(shift).exp2())
}

/// A whole part of `top` that all numbers are near multiples of, by continued fractions.
///
/// `is_near` gets a number's position, how far some multiple of it misses a multiple of the unit so
/// far, which multiple of the number that is, and that unit.
fn common_unit(
    top: i128,
    numbers: impl Iterator<Item = i128>,
    is_near: impl Fn(usize, i128, i128, i128) -> bool,
) -> Option<i128> {
    let (mut count, mut unit) = (1, top);
    for (at, number) in numbers.enumerate() {
        let (mut misses, mut parts) = ([unit, number.abs() % unit], [0, 1]);
        while misses[1] > 0 && !is_near(at, misses[1], parts[1], unit) {
            let times = misses[0] / misses[1];
            misses = [misses[1], misses[0] - times * misses[1]];
            parts = [parts[1], parts[0] + times.min(MOST_UNITS + 1) * parts[1]];
            (count * parts[1] <= MOST_UNITS.min(top)).then_some(())?;
        }
        if parts[1] > 1 {
            count *= parts[1];
            unit = nearest_quotient(top, count);
        }
    }
    Some(unit)
}

/// Leaves the rests, and returns how many units each number had beside its rest.
fn split(numbers: &mut [i128], unit: i128) -> Vec<i128> {
    let counts: Vec<_> = numbers.iter().map(|&number| nearest_quotient(number, unit)).collect();
    join(numbers, &counts, -unit);
    counts
}

fn join(rests: &mut [i128], counts: &[i128], unit: i128) {
    rests.iter_mut().zip(counts).for_each(|(rest, count)| *rest += count * unit);
}

fn nearest_quotient(number: i128, divisor: i128) -> i128 {
    number.saturating_add(divisor / 2).div_euclid(divisor)
}

fn largest(numbers: &[i128]) -> i128 {
    numbers.iter().map(|number| number.abs()).max().unwrap_or(0)
}

fn total(numbers: &[i128]) -> i128 {
    numbers.iter().map(|number| number.abs()).sum()
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::number::round_floats;

    fn in_levels(random: &mut Rng) -> Vec<i128> {
        let units = [1, random.i128(1 << 28..1 << 40), random.i128(1 << 80..1 << 100)];
        let mut number = || units.iter().map(|unit| unit * random.i128(-3..4)).sum();
        (0..8).map(|_| number()).collect()
    }

    fn sums(numbers: &[i128]) -> Vec<i128> {
        let with = |sums: Vec<i128>, number| sums.iter().flat_map(|&s| [s, s + number]).collect();
        numbers.iter().fold(vec![0], with)
    }

    #[test]
    fn smaller_numbers_rank_all_sums_alike() {
        let mut small = 0;
        for seed in 0..300 {
            let given = in_levels(&mut Rng::with_seed(seed));
            let (lexicographic, shrunk) =
                Lexicographic::of(&i128::units(given.clone()), false).unwrap();
            let shrunk = shrunk.to_vec::<i128>();
            small += usize::from(largest(&shrunk) < 1 << 30);
            let mut both: Vec<_> = sums(&shrunk).into_iter().zip(sums(&given)).collect();
            both.sort_unstable();
            assert!(both.iter().all(|&(shrunk, given)| lexicographic.restore(shrunk) == given));
            assert!(both.is_sorted_by_key(|pair| pair.1));
            assert!(both.iter().all(|&(shrunk, given)| lexicographic.restore(shrunk + 1) > given));
        }
        assert!(small > 250, "{small}");
    }

    #[test]
    fn a_narrowed_row_admits_the_same_choices() {
        for seed in 0..300 {
            let mut random = Rng::with_seed(seed);
            let given = in_levels(&mut random);
            let totals = sums(&given);
            let limits = [0, 1].map(|_| totals[random.usize(..256)] + random.i128(-40..40));
            let (mut coefficients, mut moved) = (given.clone(), limits);
            narrow_row(&mut coefficients, &mut moved);
            assert!(largest(&coefficients) < largest(&given));
            for (total, narrow) in totals.into_iter().zip(sums(&coefficients)) {
                assert_eq!(limits.map(|own| total > own), moved.map(|own| narrow > own));
            }
        }
    }

    #[test]
    fn computed_multiples_lose_their_noise() {
        let shrunk = |floats: &[f64]| {
            let units = round_floats(floats.to_vec(), false).unwrap().units;
            Lexicographic::of(&units, true).map(|(_, units)| units.to_vec::<i128>())
        };
        let thirds = [1.0 / 3.0, 2.0 / 3.0, -1.0, 4.0 / 3.0, 0.0];
        assert_eq!(shrunk(&thirds).unwrap(), [1, 2, -3, 4, 0]);
        assert_eq!(shrunk(&[1.0 / 3.0, 2.0 / 3.0, 1e15]).unwrap(), [1, 2, 7]);
        assert_eq!(shrunk(&[2.0, 3.0, 5.0, 7.0, 11.0, 13.0].map(f64::sqrt)), None);
    }
}
