//! Sets of nodes as slices of words. On arrays, these loops unroll into vector instructions.

/// Some of `count` nodes.
pub fn of(count: usize, members: impl IntoIterator<Item = usize>) -> Vec<u64> {
    let mut set = vec![0; count.div_ceil(64)];
    members.into_iter().for_each(|node| insert(&mut set, node));
    set
}

/// Two sets of `count` nodes as one.
pub fn of_two(
    count: usize,
    first: impl Iterator<Item = usize>,
    second: impl Iterator<Item = usize>,
) -> Vec<u64> {
    of(2 * count, first.map(|node| 2 * node).chain(second.map(|node| 2 * node + 1)))
}

/// The members of both, in rising order.
pub fn apart(both: &[u64]) -> [Vec<usize>; 2] {
    let mut sets = [Vec::new(), Vec::new()];
    for_each(both, |bit| sets[bit % 2].push(bit / 2));
    sets
}

#[inline(always)]
pub fn insert(set: &mut [u64], node: usize) {
    set[node / 64] |= 1 << (node % 64);
}

#[inline(always)]
pub fn remove(set: &mut [u64], node: usize) {
    set[node / 64] &= !(1 << (node % 64));
}

#[inline(always)]
pub fn has(set: &[u64], node: usize) -> bool {
    set[node / 64] >> (node % 64) & 1 == 1
}

#[inline(always)]
pub fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

#[inline(always)]
pub fn is_empty(set: &[u64]) -> bool {
    set.iter().fold(0, |any, word| any | word) == 0
}

#[inline(always)]
pub fn first(set: &[u64]) -> Option<usize> {
    let at = set.iter().position(|&word| word != 0)?;
    Some(64 * at + set[at].trailing_zeros() as usize)
}

#[inline(always)]
pub fn last(set: &[u64]) -> Option<usize> {
    let at = set.iter().rposition(|&word| word != 0)?;
    Some(64 * at + set[at].ilog2() as usize)
}

/// The members of one word, in rising order.
#[inline(always)]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

/// Visits the members in rising order.
#[inline(always)]
pub fn for_each(set: &[u64], mut visit: impl FnMut(usize)) {
    for (at, &word) in set.iter().enumerate() {
        ones(word).for_each(|bit| visit(64 * at + bit));
    }
}

#[inline(always)]
pub fn both<const N: usize>(a: &[u64; N], b: &[u64; N]) -> [u64; N] {
    std::array::from_fn(|at| a[at] & b[at])
}

#[inline(always)]
pub fn either<const N: usize>(a: &[u64; N], b: &[u64; N]) -> [u64; N] {
    std::array::from_fn(|at| a[at] | b[at])
}

#[inline(always)]
pub fn without<const N: usize>(a: &[u64; N], b: &[u64; N]) -> [u64; N] {
    std::array::from_fn(|at| a[at] & !b[at])
}
