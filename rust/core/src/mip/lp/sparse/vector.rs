//! A vector that knows which of its chunks may hold anything.
//!
//! A pass over the marked chunks is as quick as a dense one where most are marked, and costs little
//! more than the entries where few are.

pub(super) const CHUNK: usize = 8;
pub(super) type Chunk = [f64; CHUNK];
/// What is smaller is taken for a rounding error.
pub(super) const NOISE: f64 = 1e-13;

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
            let (mut found, mut count) = ([0; CHUNK], 0);
            *chunk = chunk.map(|value| if value.abs() > NOISE { value } else { 0.0 });
            for (lane, &value) in chunk.iter().enumerate() {
                found[count % CHUNK] = (at * CHUNK + lane) as u32;
                count += usize::from(value != 0.0);
            }
            let len = places.len() + count;
            places.extend_from_slice(&found);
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

pub(super) fn refill<T: Clone>(list: &mut Vec<T>, len: usize, value: T) {
    list.clear();
    list.resize(len, value);
}
