//! The undominated totals of weight and value (Nemhauser and Ullmann, 1969), and the way back from each.

use std::iter::successors;

use super::greedy::Price;
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// With so many states and links, the lists take about 200 MB.
const MOST_STATES: usize = 1 << 20;
const MOST_LINKS: usize = 1 << 23;
/// Links that no state needs are dropped once there are this many, or twice as many as were left last time.
const FIRST_SWEEP: usize = 1 << 18;
const STATE_WORK: usize = 12;
/// More than the relative error of a quotient and a product of floats.
const MARGIN: f64 = 1e-14;

/// What another choice of a block adds to the greedy one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub weight: i64,
    pub value: i64,
    pub choice: u32,
}

/// What the blocks outside the core can do for a state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prospect {
    /// The most that they gain by a unit of weight, and the least that they lose by one, if they can shed any.
    pub gain: f64,
    pub loss: Option<f64>,
    pub price: Price,
}

impl Prospect {
    /// The most that they can add to the value of a state.
    fn at(&self, &State { excess, items, .. }: &State) -> i64 {
        let rates =
            [self.gain * (1.0 + MARGIN), self.loss.unwrap_or(f64::INFINITY) * (1.0 - MARGIN)];
        let by_weight = (rates[usize::from(excess > 0)] * -excess as f64).floor() as i64;
        by_weight.saturating_add(self.price.bonus(items.into()))
    }
}

#[derive(Clone, Copy, Debug)]
struct State {
    /// Its weight beyond the capacity.
    excess: i64,
    value: i64,
    /// How many more it has than the greedy choice, if each block is an item.
    items: i32,
    link: u32,
}

/// A solution: a state, and perhaps one more move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub value: i64,
    link: u32,
    last: Option<u32>,
}

/// A move, and the link of those before it. The first link stands for none.
#[derive(Clone, Copy, Debug, Default)]
struct Link {
    choice: u32,
    before: u32,
}

pub(super) struct States {
    /// By rising weight and value.
    list: Vec<State>,
    spare: [Vec<State>; 2],
    links: Vec<Link>,
    sweep_at: usize,
}

impl States {
    pub fn new(excess: i64, value: i64) -> Self {
        let (list, links) =
            (vec![State { excess, value, items: 0, link: 0 }], vec![Link::default()]);
        Self { list, spare: Default::default(), links, sweep_at: FIRST_SWEEP }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    /// Lets each state make one of the `moves` or none, and keeps those that may exceed `cutoff`. Returns
    /// `false` if they are too many, after which they are of no use.
    pub fn branch(
        &mut self,
        moves: impl Iterator<Item = Move>,
        prospect: Prospect,
        cutoff: Value,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let cutoff = cutoff.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let may_pay = |own: &State| own.value.saturating_add(prospect.at(own)) > cutoff;
        let ([merged, next], mut has_moved) = (&mut self.spare, false);
        for Move { weight, value, choice } in moves {
            let others = if has_moved { &*merged } else { &self.list };
            watch.tick(STATE_WORK * (others.len() + self.list.len()))?;
            let (mut others, mut best) = (others.iter().peekable(), i64::MIN);
            let mut is_kept = |own: &State| {
                let is_dominated = own.value <= best;
                best = best.max(own.value);
                !is_dominated && may_pay(own)
            };
            next.clear();
            for old in &self.list {
                let (excess, items) = (old.excess + weight, old.items + weight.signum() as i32);
                let new = State { excess, value: old.value + value, items, link: 0 };
                let is_before = |own: &&State| (own.excess, new.value) <= (new.excess, own.value);
                while let Some(other) = others.next_if(is_before) {
                    if is_kept(other) {
                        next.push(*other);
                    }
                }
                if is_kept(&new) {
                    next.push(State { link: self.links.len() as u32, ..new });
                    self.links.push(Link { choice, before: old.link });
                }
            }
            next.extend(others.filter(|own| is_kept(own)));
            std::mem::swap(merged, next);
            has_moved = true;
            if merged.len() > MOST_STATES || self.links.len() > MOST_LINKS {
                return Ok(false);
            }
        }
        if has_moved {
            std::mem::swap(merged, &mut self.list);
        }
        if self.links.len() >= self.sweep_at {
            self.sweep();
        }
        watch.tick(STATE_WORK).map(|()| true)
    }

    /// The best state that is within the capacity after a `last` move.
    pub fn best_with(&self, last: Option<Move>) -> Option<Candidate> {
        let (weight, value) = last.map_or((0, 0), |own| (own.weight, own.value));
        let best = self.list[..self.list.partition_point(|own| own.excess + weight <= 0)].last()?;
        Some(Candidate {
            value: best.value + value,
            link: best.link,
            last: last.map(|own| own.choice),
        })
    }

    /// Those that it has moved to.
    pub fn choices(&self, candidate: Candidate) -> impl Iterator<Item = usize> {
        let way = successors(Some(candidate.link), |&at| Some(self.links[at as usize].before));
        let choices = way.take_while(|&at| at != 0).map(|at| self.links[at as usize].choice);
        choices.chain(candidate.last).map(|choice| choice as usize)
    }

    /// On all that the states can become.
    pub fn bound(&self, prospect: Prospect) -> Value {
        let most = |own: &State| Value::from(own.value) + Value::from(prospect.at(own));
        self.list.iter().map(most).max().unwrap_or(Value::MIN)
    }

    fn sweep(&mut self) {
        // First 1 for each link that is needed, and then its new place.
        let mut places = vec![0; self.links.len()];
        self.list.iter().for_each(|own| places[own.link as usize] = 1);
        for at in (1..places.len()).rev() {
            places[self.links[at].before as usize] |= places[at];
        }
        places[0] = 0;
        let mut kept = 1;
        for at in 1..places.len() {
            if places[at] == 1 {
                let Link { choice, before } = self.links[at];
                self.links[kept] = Link { choice, before: places[before as usize] };
                (places[at], kept) = (kept as u32, kept + 1);
            }
        }
        self.links.truncate(kept);
        self.list.iter_mut().for_each(|own| own.link = places[own.link as usize]);
        self.sweep_at = FIRST_SWEEP.max(2 * kept);
    }
}
