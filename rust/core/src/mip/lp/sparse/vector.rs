//! A vector that knows which of its chunks may hold anything.
//!
//! A pass over the marked chunks is as quick as a dense one where most are marked, and costs little
//! more than the entries where few are.

pub(super) const CHUNK: usize = 8;
pub(super) type Chunk = [f64; CHUNK];
/// What is smaller is taken for a rounding error.
pub(super) const NOISE: f64 = 1e-13;

/// A product with this has the lowest bit of each byte in its highest byte.
const GATHER: u64 = 0x0102_0408_1020_4080;
/// For each byte, the places of its bits, and their number.
static LANES_OF: [([u8; CHUNK], u8); 256] = {
    let (mut all, mut at) = ([([0; CHUNK], 0); 256], 0);
    while at < 256 * CHUNK {
        let (lanes, count) = &mut all[at / CHUNK];
        lanes[*count as usize] = (at % CHUNK) as u8;
        *count += ((at / CHUNK) >> (at % CHUNK)) as u8 & 1;
        at += 1;
    }
    all
};

#[derive(Clone, Debug, Default)]
pub(super) struct Vector {
    pub values: Vec<f64>,
    pub marks: Vec<bool>,
}

impl Vector {
    /// Makes it `len` zeros, padded to whole chunks.
    pub fn reset(&mut self, len: usize) {
        refill(&mut self.values, len.next_multiple_of(CHUNK), 0.0);
        refill(&mut self.marks, len.div_ceil(CHUNK), false);
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        for (chunk, mark) in chunks_mut(&mut self.values).iter_mut().zip(&mut self.marks) {
            if *mark {
                (*chunk, *mark) = ([0.0; CHUNK], false);
            }
        }
    }

    #[inline(always)]
    pub fn add(&mut self, at: usize, coefficient: f64) {
        self.values[at] += coefficient;
        self.marks[at / CHUNK] = true;
    }

    /// The marked chunks, with their numbers.
    #[inline(always)]
    pub fn chunks(&self) -> impl Iterator<Item = (usize, &Chunk)> {
        let all = chunks(&self.values).iter().enumerate().zip(&self.marks);
        all.filter_map(|(chunk, &mark)| mark.then_some(chunk))
    }

    /// Drops the noise, and lists the places of what is left in `places`.
    #[inline(always)]
    pub fn tidy(&mut self, places: &mut Vec<u32>) {
        places.clear();
        let all = chunks_mut(&mut self.values).iter_mut().zip(&mut self.marks);
        for (at, (chunk, mark)) in all.enumerate().filter(|(_, (_, mark))| **mark) {
            let is_kept = chunk.map(|value| value.abs() > NOISE);
            *chunk = std::array::from_fn(|lane| if is_kept[lane] { chunk[lane] } else { 0.0 });
            let bits = u64::from_le_bytes(is_kept.map(u8::from)).wrapping_mul(GATHER) >> 56;
            let (lanes, count) = LANES_OF[bits as usize];
            let len = places.len() + usize::from(count);
            places.extend_from_slice(&lanes.map(|lane| (at * CHUNK) as u32 + u32::from(lane)));
            places.truncate(len);
            *mark = count > 0;
        }
    }
}

#[inline(always)]
pub(super) fn chunks(values: &[f64]) -> &[Chunk] {
    values.as_chunks().0
}

#[inline(always)]
pub(super) fn chunks_mut(values: &mut [f64]) -> &mut [Chunk] {
    values.as_chunks_mut().0
}

/// Keeps the compiler from computing `lanes` two at a time, as it does if it sees that they are added up next.
#[inline(always)]
pub(super) fn in_whole_registers<T>(lanes: T) -> T {
    std::hint::black_box(lanes)
}

pub(super) fn refill<T: Clone>(list: &mut Vec<T>, len: usize, value: T) {
    list.clear();
    list.resize(len, value);
}
