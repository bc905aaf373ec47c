//! Puts a vector of numbers on one decimal scale.

use super::decimal::{LONG_TYPED_DECIMALS, LONG_TYPED_DIGITS, TYPED_DIGITS};
use super::{Amount, Decimal, Float, MAX_TOTAL, Units};

/// Digits that rounding keeps after the first: of every number if their total allows it, and of the
/// median magnitude in any case.
const DIGITS_OF_ALL: i32 = 13;
const DIGITS_OF_MEDIAN: i32 = 12;
/// Digits of that total, which leave room for bounds on another scale.
const TOTAL_DIGITS: i32 = 34;
/// From this many numbers on, each should fit the digits of an `i64`, at the cost of the least.
const MANY: usize = 1 << 18;
const NARROW_DIGITS: i32 = 17;
/// The largest power of ten that an `f64` holds exactly.
const EXACT_POWER: i32 = 22;
/// Those that an `i64` holds.
const POWERS: [i64; 19] = {
    let (mut powers, mut at) = ([1; 19], 1);
    while at < powers.len() {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

/// The numbers `units` × 10^`exponent`.
#[derive(Clone, Debug, PartialEq)]
pub struct Scaled {
    /// The integers that solvers work on.
    pub units: Units<'static>,
    /// The power of ten of one unit.
    pub exponent: i32,
    /// The numbers before rounding, if they had to be rounded.
    pub unrounded: Option<Vec<f64>>,
}

/// The largest numbers of a vector are too far above its typical ones for any common scale.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{largest:e} is too large to add up beside numbers of about {median:.0e}")]
pub struct RangeError {
    /// The position of the largest magnitude.
    pub index: usize,
    /// That magnitude.
    pub largest: f64,
    /// About the median non-zero magnitude.
    pub median: f64,
}

/// Scales finite floats exactly if all of them look typed, and rounds them otherwise.
pub fn scale_floats<F: Float>(floats: &[F]) -> Result<Scaled, RangeError> {
    if let Some(scaled) = scale_short_decimals(floats) {
        return Ok(scaled);
    }
    let mut scaler = Scaler::default();
    let typed = floats.iter().all(|float| float.typed().is_some_and(|d| scaler.push_exact(d)));
    if typed {
        return scaler.finish();
    }
    drop(scaler);
    round_floats(floats.iter().map(|&float| float.into()).collect(), floats.len() >= MANY)
}

/// The common case, without printing any float: all have a few digits and about as many decimals.
///
/// Division by an exact power of ten rounds correctly, so `unit / power == float` shows that the
/// float is that decimal's nearest, and no other decimal so short can share it.
fn scale_short_decimals<F: Float>(floats: &[F]) -> Option<Scaled> {
    let mut units = Vec::with_capacity(floats.len());
    let mut decimals = 0;
    loop {
        let power = 10_f64.powi(decimals);
        let digits = if decimals <= LONG_TYPED_DECIMALS { LONG_TYPED_DIGITS } else { TYPED_DIGITS };
        let limit = 10_f64.powi(digits.min(F::DIGITS) as i32);
        units.clear();
        units.extend(floats.iter().map_while(|&float| {
            let float: f64 = float.into();
            let unit = nearest(float * power);
            ((unit as f64).abs() < limit && unit as f64 / power == float).then_some(unit)
        }));
        let Some(misfit) = floats.get(units.len()) else {
            return Some(Scaled { units: i64::units(units), exponent: -decimals, unrounded: None });
        };
        let needed = -misfit.typed()?.exponent;
        if needed <= decimals || needed > EXACT_POWER {
            return None;
        }
        decimals = needed;
    }
}

/// `f64::round` is a library call on baseline x86-64; this is two instructions.
fn nearest(float: f64) -> i64 {
    (float + 0.5_f64.copysign(float)) as i64
}

/// Rounds finite floats to a unit of at most 1e-13 of the least non-zero magnitude. The unit is larger, up
/// to 1e-12 of the median magnitude, if their total has too many digits, or to keep them `narrow`.
pub fn round_floats(floats: Vec<f64>, narrow: bool) -> Result<Scaled, RangeError> {
    let median = median_magnitude(&floats);
    let magnitudes = floats.iter().map(|float| float.abs()).filter(|&size| size > 0.0);
    let (least, largest, total) = magnitudes
        .fold((median, 0.0, 0.0), |(least, most, total), size| {
            (size.min(least), size.max(most), size + total)
        });
    let digits = |number: f64| number.clamp(least, f64::MAX).log10().floor() as i32;
    let exponent = (digits(least) - DIGITS_OF_ALL)
        .max(if narrow { digits(largest) - NARROW_DIGITS } else { digits(total) - TOTAL_DIGITS })
        .min(digits(median) - DIGITS_OF_MEDIAN);
    // In two factors, because the whole power can lie beyond the range of a float.
    let factors = [exponent / 2, exponent - exponent / 2].map(|part| 10_f64.powi(-part));
    let in_units = |float: f64| float * factors[0] * factors[1];

    let units = if in_units(largest) < i64::MAX as f64 {
        i64::units(floats.iter().map(|&float| nearest(in_units(float))).collect())
    } else {
        i128::units(floats.iter().map(|&float| in_units(float).round() as i128).collect())
    };
    if matches!(units, Units::Wide(_)) && units.total() > MAX_TOTAL {
        let index = floats.iter().position(|float| float.abs() == largest).unwrap_or(0);
        return Err(RangeError { index, largest, median });
    }
    Ok(Scaled { units, exponent, unrounded: Some(floats) })
}

/// The median non-zero magnitude, or up to half less. Counting by binary exponent needs no copy.
fn median_magnitude(floats: &[f64]) -> f64 {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    let mut counts = [0_usize; 1 << (63 - FRACTION_BITS)];
    for float in floats {
        counts[(float.abs().to_bits() >> FRACTION_BITS) as usize] += usize::from(*float != 0.0);
    }
    let half = counts.iter().sum::<usize>().div_ceil(2);
    let mut up_to = counts.iter().scan(0, |seen, count| {
        *seen += count;
        Some(*seen)
    });
    let exponent = up_to.position(|seen| seen >= half).unwrap_or(0) as u64;
    f64::from_bits((exponent << FRACTION_BITS).max(1))
}

/// The digits of a short number without sign or exponent, and how many of them are decimals.
#[inline]
fn short_decimal(text: &[u8]) -> Option<(i64, usize)> {
    let (mut digits, mut decimals) = (0, None);
    if !(1..POWERS.len()).contains(&text.len()) {
        return None;
    }
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if at > 0 && decimals.is_none() => decimals = Some(text.len() - at - 1),
            _ => return None,
        }
    }
    Some((digits, decimals.unwrap_or(0)))
}

/// Collects numbers one at a time, exactly for as long as one scale holds them all.
#[derive(Debug, Default)]
pub struct Scaler {
    narrow: Vec<i64>,
    /// Takes over from `narrow` once a number needs it.
    wide: Vec<i128>,
    /// Takes over from both once no scale fits.
    floats: Vec<f64>,
    /// The power of ten of a unit; none until a number other than zero arrives.
    exponent: Option<i32>,
    total: u128,
}

impl Scaler {
    /// For about so many numbers.
    pub fn with_capacity(count: usize) -> Self {
        Self { narrow: Vec::with_capacity(count), ..Self::default() }
    }

    /// Adds the number written in `text`, or returns `false` if it is no finite number.
    #[must_use]
    #[inline]
    pub fn push_text(&mut self, text: &[u8]) -> bool {
        short_decimal(text).is_some_and(|(digits, decimals)| self.push_short(digits, decimals))
            || self.push_any_text(text)
    }

    /// The common case: adds a few `digits`, if no more of them are `decimals` than in some number
    /// before. Otherwise it returns `false`, and the number must come as text.
    #[must_use]
    #[inline]
    pub fn push_short(&mut self, digits: i64, decimals: usize) -> bool {
        let is_narrow = self.wide.is_empty() && self.floats.is_empty();
        let shift = self.exponent.filter(|_| is_narrow).map(|exponent| -exponent - decimals as i32);
        let power = shift.and_then(|shift| POWERS.get(shift as usize));
        let Some(units) = power.and_then(|&power| digits.checked_mul(power)) else { return false };
        self.total += u128::from(units.unsigned_abs());
        self.narrow.push(units);
        true
    }

    fn push_any_text(&mut self, text: &[u8]) -> bool {
        if self.floats.is_empty() && Decimal::parse(text).is_some_and(|d| self.push_exact(d)) {
            return true;
        }
        let float = str::from_utf8(text).ok().and_then(|text| text.parse::<f64>().ok());
        let Some(float) = float.filter(|float| float.is_finite()) else { return false };
        let exponent = self.exponent.unwrap_or(0);
        let exact = self.narrow.drain(..).map(i128::from).chain(self.wide.drain(..));
        self.floats.extend(exact.map(|digits| Decimal { digits, exponent }.to_float()));
        self.floats.push(float);
        true
    }

    /// The numbers so far, on their common scale.
    pub fn finish(self) -> Result<Scaled, RangeError> {
        if !self.floats.is_empty() {
            let are_many = self.floats.len() >= MANY;
            return round_floats(self.floats, are_many);
        }
        let units =
            if self.wide.is_empty() { i64::units(self.narrow) } else { i128::units(self.wide) };
        Ok(Scaled { units, exponent: self.exponent.unwrap_or(0), unrounded: None })
    }

    /// Adds `number`, or returns `false` if no scale holds it beside the others.
    fn push_exact(&mut self, number: Decimal) -> bool {
        let Some(units) = self.make_room_for(number) else { return false };
        match i64::try_from(units) {
            Ok(units) if self.wide.is_empty() => self.narrow.push(units),
            _ => {
                self.widen();
                self.wide.push(units);
            }
        }
        true
    }

    /// Refines the scale as far as `number` needs, and returns it in units.
    fn make_room_for(&mut self, number: Decimal) -> Option<i128> {
        if number.digits == 0 {
            return Some(0);
        }
        if !(f64::MIN_10_EXP - 40..=f64::MAX_10_EXP).contains(&number.exponent) {
            return None;
        }
        let exponent = *self.exponent.get_or_insert(number.exponent);
        let shift = 10_i128.checked_pow(exponent.abs_diff(number.exponent))?;
        let (units, total) = if number.exponent >= exponent {
            (number.digits.checked_mul(shift)?, self.total)
        } else {
            (number.digits, self.total.checked_mul(shift as u128)?)
        };
        self.total = total.checked_add(units.unsigned_abs()).filter(|&sum| sum <= MAX_TOTAL)?;
        if number.exponent < exponent {
            self.exponent = Some(number.exponent);
            if self.narrow.iter().any(|&old| i64::try_from(i128::from(old) * shift).is_err()) {
                self.widen();
            }
            self.narrow.iter_mut().for_each(|old| *old = (i128::from(*old) * shift) as i64);
            self.wide.iter_mut().for_each(|old| *old *= shift);
        }
        Some(units)
    }

    fn widen(&mut self) {
        self.wide.extend(std::mem::take(&mut self.narrow).into_iter().map(i128::from));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(scaled: Scaled) -> (Vec<i128>, i32) {
        assert_eq!(scaled.unrounded, None);
        (scaled.units.iter().collect(), scaled.exponent)
    }

    fn read(texts: &[&str]) -> Result<Scaled, RangeError> {
        let mut scaler = Scaler::default();
        assert!(texts.iter().all(|text| scaler.push_text(text.as_bytes())));
        scaler.finish()
    }

    #[test]
    fn typed_floats_share_an_exact_scale() {
        assert_eq!(exact(scale_floats(&[2.0, 0.1, -0.25]).unwrap()), (vec![200, 10, -25], -2));
        assert_eq!(exact(scale_floats(&[0.1_f32, 0.2]).unwrap()), (vec![1, 2], -1));
        assert_eq!(exact(scale_floats(&[0.0, 3e300, 1e299]).unwrap()), (vec![0, 30, 1], 299));
        let wide = exact(scale_floats(&[3e21, 0.02]).unwrap());
        assert_eq!(wide, (vec![3 * 10_i128.pow(23), 2], -2));
    }

    #[test]
    fn computed_floats_are_rounded_at_thirteen_digits_of_the_least() {
        for magnitude in [1e-305, 1.0, 1e300] {
            let floats = [magnitude / 3.0, 0.0, -magnitude * 2.0, magnitude * 7.0];
            let scaled = scale_floats(&floats).unwrap();
            let units: Vec<_> = scaled.units.iter().collect();
            assert_eq!(units, [33_333_333_333_333, 0, -200_000_000_000_000, 700_000_000_000_000]);
            assert_eq!(scaled.unrounded.unwrap(), floats);
        }
    }

    #[test]
    fn text_is_exact_until_no_scale_fits() {
        let long = exact(read(&["100", "0.3333333333333333333"]).unwrap());
        assert_eq!(long, (vec![10_i128.pow(21), 3_333_333_333_333_333_333], -19));
        let rounded = read(&["1", "2", "1e-60"]).unwrap();
        assert_eq!(rounded.unrounded.unwrap(), [1.0, 2.0, 1e-60]);
        assert_eq!(read(&["1", "1e60", "2"]).unwrap_err().index, 1);
    }
}
