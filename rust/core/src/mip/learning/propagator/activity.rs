//! How much each variable has had to do with recent conflicts (VSIDS: Moskewicz and others, 2001), and a heap
//! by that.

/// The share of their weight that earlier conflicts keep at each new one.
const DECAY: f64 = 0.95;
const OUTSIDE: u32 = u32::MAX;
const LARGEST: f64 = 1e100;

#[derive(Clone, Debug, Default)]
pub struct Activities {
    scores: Vec<f64>,
    increment: f64,
    /// It has every variable that is not fixed, and some that are.
    heap: Vec<u32>,
    places: Vec<u32>,
}

impl Activities {
    pub fn new(count: usize) -> Self {
        let heap: Vec<_> = (0..count as u32).collect();
        Self { scores: vec![0.0; count], increment: 1.0, places: heap.clone(), heap }
    }

    /// Against 1 for the last conflict.
    pub fn score(&self, variable: usize) -> f64 {
        self.scores[variable] / self.increment
    }

    pub fn bump(&mut self, variable: usize, share: f64) {
        self.scores[variable] += share * self.increment;
        if self.places[variable] != OUTSIDE {
            self.lift(self.places[variable] as usize, variable as u32);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > LARGEST {
            self.scores.iter_mut().for_each(|score| *score /= LARGEST);
            self.increment /= LARGEST;
        }
    }

    #[inline]
    pub(super) fn reopen(&mut self, variable: usize) {
        if self.places[variable] == OUTSIDE {
            self.heap.push(0);
            self.lift(self.heap.len() - 1, variable as u32);
        }
    }

    /// The most active variable that is not fixed.
    pub fn best(&mut self, is_fixed: impl Fn(usize) -> bool) -> Option<usize> {
        while is_fixed(*self.heap.first()? as usize) {
            self.places[self.heap.swap_remove(0) as usize] = OUTSIDE;
            self.sink(*self.heap.first()?);
        }
        Some(self.heap[0] as usize)
    }

    fn put(&mut self, place: usize, variable: u32) {
        (self.heap[place], self.places[variable as usize]) = (variable, place as u32);
    }

    fn lift(&mut self, mut place: usize, variable: u32) {
        let score = self.scores[variable as usize];
        while place > 0 && self.scores[self.heap[(place - 1) / 2] as usize] < score {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, variable);
    }

    fn sink(&mut self, variable: u32) {
        let (mut place, own) = (0, self.scores[variable as usize]);
        while 2 * place + 1 < self.heap.len() {
            let score =
                |at: usize| self.heap.get(at).map_or(-1.0, |&own| self.scores[own as usize]);
            let child = 2 * place + 1 + usize::from(score(2 * place + 2) > score(2 * place + 1));
            if score(child) <= own {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, variable);
    }
}
