//! Short cells as one machine word, so that their length costs no branch.

const ONES: u64 = u64::MAX / 255;

/// The position of the first of eight bytes that is one of `wanted`, or 8.
#[inline]
pub(super) fn find<const N: usize>(word: u64, wanted: [u8; N]) -> usize {
    let matches = wanted.iter().fold(0, |found, &byte| {
        let difference = word ^ (ONES * u64::from(byte));
        found | (difference.wrapping_sub(ONES) & !difference)
    });
    (matches & (ONES << 7)).trailing_zeros() as usize / 8
}

/// The number that the first `length` bytes spell, if they are one to eight digits.
#[inline]
pub(super) fn digits(word: u64, length: usize) -> Option<u32> {
    if !(1..=8).contains(&length) {
        return None;
    }
    let digits = (word ^ (ONES * u64::from(b'0'))) << (64 - 8 * length);
    if (digits | digits.wrapping_add(ONES * (128 - 10))) & (ONES << 7) != 0 {
        return None;
    }
    let pairs = (10 * digits + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (100 * pairs + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((10_000 * fours + (fours >> 32)) as u32)
}

/// Closes the gap that the byte at `position`, from 0 to 7, leaves.
#[inline]
pub(super) fn without(word: u64, position: usize) -> u64 {
    let before = (1 << (8 * position)) - 1;
    (word & before) | ((word >> 8) & !before)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_read_as_the_standard_library_reads_them() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..100_000 {
            let bytes: [u8; 8] = std::array::from_fn(|_| match random.u8(..8) {
                0 => random.u8(b','..),
                _ => random.u8(b'0'..=b'9'),
            });
            let length = random.usize(..=8);
            let expected = str::from_utf8(&bytes[..length]).ok().and_then(|text| text.parse().ok());
            assert_eq!(digits(u64::from_le_bytes(bytes), length), expected);
        }
    }
}
