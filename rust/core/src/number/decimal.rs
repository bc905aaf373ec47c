//! One exact decimal number, from text or from a float that a person typed.

use std::fmt::LowerExp;
use std::io::Write;

/// A float with this many significant digits was typed, wherever its point is.
pub(super) const TYPED_DIGITS: u32 = 12;
/// A float with this many significant digits was typed, if it has few decimals.
pub(super) const LONG_TYPED_DIGITS: u32 = 15;
/// How many decimals count as few.
pub(super) const LONG_TYPED_DECIMALS: i32 = 6;

/// The number `digits` × 10^`exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    /// The signed significand, without trailing zeros.
    pub digits: i128,
    /// The power of ten.
    pub exponent: i32,
}

impl Decimal {
    /// Reads `-12`, `0.5`, `.5`, `3.` or `1e-9`. Fails on other text, and on more significant
    /// digits than an `i128` holds.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (negative, text) = match text {
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] => (false, rest),
            _ => (false, text),
        };
        let (mut digits, mut exponent) = (0_i128, 0_i32);
        let (mut any_digit, mut after_point) = (false, false);
        // Zeros wait here until a later digit shows that they are not trailing.
        let mut zeros = 0_u32;
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'0' => zeros = zeros.checked_add(u32::from(digits != 0))?,
                b'1'..=b'9' => {
                    for _ in 0..=zeros {
                        digits = times_ten(digits)?;
                    }
                    digits = digits.checked_add((byte - b'0').into())?;
                    zeros = 0;
                }
                b'.' if !after_point => {
                    after_point = true;
                    continue;
                }
                b'e' | b'E' => {
                    let written: i16 = str::from_utf8(&text[at + 1..]).ok()?.parse().ok()?;
                    exponent = exponent.checked_add(written.into())?;
                    break;
                }
                _ => return None,
            }
            any_digit = true;
            exponent = exponent.checked_sub(after_point.into())?;
        }
        let exponent = if digits == 0 { 0 } else { exponent.checked_add_unsigned(zeros)? };
        any_digit.then_some(Self { digits: if negative { -digits } else { digits }, exponent })
    }

    /// The nearest float.
    pub fn to_float(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }

    fn significant_digits(self) -> u32 {
        self.digits.unsigned_abs().checked_ilog10().map_or(0, |log| log + 1)
    }

    /// The shortest decimal that rounds to `float`.
    fn shortest(float: impl LowerExp) -> Option<Self> {
        let mut text = [0; 32];
        let mut rest = &mut text[..];
        write!(rest, "{float:e}").ok()?;
        let unused = rest.len();
        Self::parse(&text[..text.len() - unused])
    }

    /// The very integer that a whole float is, if an `i128` holds it.
    fn whole(float: f64) -> Option<Self> {
        if float.fract() != 0.0 || float.abs() >= i128::MAX as f64 {
            return None;
        }
        let mut whole = Self { digits: float as i128, exponent: 0 };
        while whole.digits != 0 && whole.digits % 10 == 0 {
            whole = Self { digits: whole.digits / 10, exponent: whole.exponent + 1 };
        }
        Some(whole)
    }
}

fn times_ten(digits: i128) -> Option<i128> {
    (digits <= i128::MAX / 10).then(|| digits * 10)
}

/// A float type that users' arrays come in.
pub trait Float: Copy + Into<f64> {
    /// Significant digits that always survive a trip through this type.
    const DIGITS: u32;

    /// The number that a person typed to get this float, or `None` if it looks computed.
    fn typed(self) -> Option<Decimal>;
}

impl Float for f64 {
    const DIGITS: u32 = f64::DIGITS;

    fn typed(self) -> Option<Decimal> {
        let shortest = Decimal::shortest(self)?;
        let few_decimals = shortest.exponent >= -LONG_TYPED_DECIMALS;
        let allowed = if few_decimals { LONG_TYPED_DIGITS } else { TYPED_DIGITS };
        if shortest.significant_digits() <= allowed { Some(shortest) } else { Decimal::whole(self) }
    }
}

impl Float for f32 {
    const DIGITS: u32 = f32::DIGITS;

    fn typed(self) -> Option<Decimal> {
        let shortest = Decimal::shortest(self)?;
        if shortest.significant_digits() <= Self::DIGITS {
            return Some(shortest);
        }
        // 2^30 is itself, although 1.0737418e9 is shorter.
        Decimal::whole(self.into()).or(Some(shortest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(decimal: Option<Decimal>) -> Option<(i128, i32)> {
        decimal.map(|decimal| (decimal.digits, decimal.exponent))
    }

    #[test]
    fn text_is_read_exactly() {
        let read = |text: &str| parts(Decimal::parse(text.as_bytes()));
        assert_eq!(read("-0012.500"), Some((-125, -1)));
        assert_eq!(read("+.05e3"), Some((5, 1)));
        assert_eq!(read("1000"), Some((1, 3)));
        assert_eq!(read("0.000"), Some((0, 0)));
        assert_eq!(read(&format!("1{}", "0".repeat(60))), Some((1, 60)));
        for bad in ["", "-", ".", "e5", "1e", "1.2.3", "1,5", "1 2", "nan", &"9".repeat(40)] {
            assert_eq!(read(bad), None, "{bad}");
        }
    }

    #[test]
    fn short_and_whole_floats_are_typed_and_others_computed() {
        assert_eq!(parts(0.1_f64.typed()), Some((1, -1)));
        assert_eq!(parts(1e23_f64.typed()), Some((1, 23)));
        assert_eq!(parts(652_195_036.914_887_f64.typed()), Some((652_195_036_914_887, -6)));
        assert_eq!(parts(2_f64.powi(62).typed()), Some((1 << 62, 0)));
        assert_eq!(parts(0.1_f32.typed()), Some((1, -1)));
        assert_eq!(parts(2_f32.powi(30).typed()), Some((1 << 30, 0)));
        for computed in [1.0 / 3.0, 1.0 / 51.0, 1.1 * 1500.0, 0.1 + 0.2, 0.123_456_789_012_3] {
            assert_eq!(f64::typed(computed), None, "{computed}");
        }
    }
}
