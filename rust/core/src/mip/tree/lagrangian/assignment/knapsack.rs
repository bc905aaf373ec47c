//! The 0-1 knapsack by dynamic programming over its capacity (Bellman, 1957), in vector lanes.

use multiversion::multiversion;

const LANES: usize = 8;
/// Below every sum of profits, even after another is added.
const NEVER: i32 = -(1 << 30);
/// What the profits of one knapsack may add up to.
pub(super) const MOST_PROFIT: i32 = 1 << 29;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Item {
    pub entry: u32,
    pub weight: u32,
    pub profit: i32,
}

/// Row `k` has the best sum of the first `k` items for each weight, after a margin on the left.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    cells: Vec<i32>,
    margin: usize,
    width: usize,
}

impl Table {
    /// With a `sign` of 1 the items weigh up to `limit`. With −1 their profits count as losses, and
    /// they weigh that much at least.
    #[inline(always)]
    fn fill<'a>(
        &mut self,
        items: impl ExactSizeIterator<Item = &'a Item> + Clone,
        limit: usize,
        sign: i32,
    ) {
        let heaviest = items.clone().map(|item| item.weight as usize).max().unwrap_or(0);
        let (margin, cells) =
            (heaviest.min(limit + 1).next_multiple_of(LANES), (limit + 1).next_multiple_of(LANES));
        (self.margin, self.width) = (margin, margin + cells);
        self.cells.resize(self.cells.len().max((items.len() + 1) * self.width), 0);
        let [before, after] = if sign > 0 { [NEVER, 0] } else { [0, NEVER] };
        let mut rows = self.cells.chunks_exact_mut(self.width);
        let Some(mut last) = rows.next() else { return };
        last[..margin].fill(before);
        last[margin..].fill(after);
        last[margin] = 0;
        for (item, row) in items.zip(rows) {
            let (left, right) = row.split_at_mut(margin);
            left.as_chunks_mut().0.fill([before; LANES]);
            let (without, with) =
                (&last[margin..], &last[margin.saturating_sub(item.weight as usize)..]);
            let pairs = without.as_chunks::<LANES>().0.iter().zip(with.as_chunks::<LANES>().0);
            for (best, (without, with)) in right.as_chunks_mut::<LANES>().0.iter_mut().zip(pairs) {
                *best =
                    std::array::from_fn(|lane| without[lane].max(with[lane] + sign * item.profit));
            }
            last = row;
        }
    }

    #[inline(always)]
    fn row(&self, items: usize) -> &[i32] {
        &self.cells[items * self.width..][self.margin..self.width]
    }
}

/// The best total of `items`, whose profits are positive. Sets `is_taken` for their entries.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn pack(
    items: &[Item],
    capacity: usize,
    table: &mut Table,
    is_taken: &mut [bool],
) -> i32 {
    let excess =
        items.iter().map(|item| item.weight as usize).sum::<usize>().saturating_sub(capacity);
    // Choosing what to leave out takes a shorter table if most items fit.
    let leaves_out = excess < capacity || excess == 0;
    let (mut weight, sign) = if leaves_out { (excess, -1) } else { (capacity, 1) };
    if excess > 0 {
        table.fill(items.iter(), weight, sign);
    }
    let mut total = 0;
    for (at, item) in items.iter().enumerate().rev() {
        let is_used = excess > 0 && table.row(at + 1)[weight] != table.row(at)[weight];
        weight = weight.saturating_sub(item.weight as usize * usize::from(is_used));
        is_taken[item.entry as usize] = is_used != leaves_out;
        total += item.profit * i32::from(is_used != leaves_out);
    }
    total
}

/// Sets `losses` for the entry of each item: what the best total loses without it, and with it. The
/// first `gainful` items are those with a positive profit, and each item fits.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn weigh(
    items: &[Item],
    gainful: usize,
    capacity: usize,
    tables: &mut [Table; 2],
    losses: &mut [[i32; 2]],
) {
    let [forward, backward] = tables;
    forward.fill(items[..gainful].iter(), capacity, 1);
    backward.fill(items[..gainful].iter().rev(), capacity, 1);
    let best = forward.row(gainful)[capacity];
    for (at, item) in items.iter().enumerate() {
        let others = |room: usize| {
            if at >= gainful {
                return forward.row(gainful)[room];
            }
            let (first, last) =
                (&forward.row(at)[..=room], &backward.row(gainful - 1 - at)[..=room]);
            first
                .iter()
                .zip(last.iter().rev())
                .fold(0, |best, (first, last)| best.max(first + last))
        };
        let with = best - item.profit - others(capacity - item.weight as usize);
        losses[item.entry as usize] = [if with > 0 { 0 } else { best - others(capacity) }, with];
    }
}
