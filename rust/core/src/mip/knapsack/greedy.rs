//! A program of one row as a multiple-choice knapsack, and the greedy solution of its relaxation.

use std::cmp::Ordering;

use super::states::Move;
use crate::mip::{ENTRY_WORK, Program};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};

/// What weights or values may add up to, so that their differences fit 64 bits.
pub(super) const MOST_TOTAL: u128 = 1 << 61;
/// The work of a column, with its share of the sorting.
const COLUMN_WORK: usize = 12 * ENTRY_WORK;

/// A column that no other of its block dominates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    weight: i64,
    value: i64,
    pub block: u32,
    pub column: u32,
}

/// What is gained by some more weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slope {
    pub weight: i64,
    pub value: i64,
}

impl Slope {
    const FLAT: Self = Self { weight: 1, value: 0 };

    fn between(from: &Choice, to: &Choice) -> Self {
        Self { weight: to.weight - from.weight, value: to.value - from.value }
    }

    pub fn float(self) -> f64 {
        self.value as f64 / self.weight as f64
    }

    /// How far `other` rises above this slope, times this one's weight.
    fn excess_of(self, other: Self) -> Value {
        Value::from(other.value) * Value::from(self.weight)
            - Value::from(other.weight) * Value::from(self.value)
    }

    fn steepest_first(self, other: Self) -> Ordering {
        self.excess_of(other).cmp(&0)
    }
}

/// An edge of the upper convex hull of a block's choices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub slope: Slope,
    pub block: usize,
    /// The choice that it leads to.
    to: usize,
}

/// The multiplier of a limit on the number of items.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    each: i64,
    /// The limit, less the items of the greedy choice.
    spare: i64,
}

impl Price {
    /// What it adds to the bound of a choice with so many more `items` than that.
    pub fn bonus(self, items: i64) -> i64 {
        self.each * (self.spare - items)
    }
}

#[derive(Clone)]
pub(super) struct Knapsack {
    /// Those of each block by rising weight and value, and where each block's start.
    pub choices: Vec<Choice>,
    starts: Vec<usize>,
    /// The steepest first, after the price is taken off their values.
    pub steps: Vec<Step>,
    /// How many of them fit. The next is the *break*.
    pub taken: usize,
    /// The choice of each block after those, what they are worth, and the capacity that they leave.
    pub greedy: Vec<usize>,
    pub value: i64,
    pub room: i64,
    pub price: Price,
}

impl Knapsack {
    /// There is none if both bounds of the first row can be missed, or nothing fits, or the numbers are too long.
    pub fn of(program: &Program, watch: &mut Watch) -> Stoppable<Option<Self>> {
        let Some((sign, capacity)) = capacity(program) else { return Ok(None) };
        let mut knapsack = Self {
            choices: Vec::new(),
            starts: vec![0],
            steps: Vec::new(),
            taken: 0,
            greedy: Vec::new(),
            value: program.value_of([].into_iter(), &program.anchors()) as i64,
            room: capacity,
            price: Price::default(),
        };
        for (block, columns) in (0..).zip(program.blocks()) {
            watch.tick(COLUMN_WORK * columns.len())?;
            let choice = |at: usize| Choice {
                weight: sign * coefficient(program, at) as i64,
                value: program.values()[at] as i64,
                block,
                column: at as u32,
            };
            knapsack.push_block(columns.map(choice).collect());
        }
        knapsack.fill();
        Ok((knapsack.room >= 0).then_some(knapsack))
    }

    /// Whether each step is an item, which is taken or not.
    pub fn is_binary(&self) -> bool {
        self.starts.windows(2).all(|ends| ends[1] - ends[0] <= 2)
    }

    /// For the solutions with `count` items at most if `each` is positive, or at least if it is negative. Each
    /// block must be an item.
    pub fn set_price(&mut self, each: i64, count: usize) {
        for step in &self.steps[..self.taken] {
            self.greedy[step.block] -= 1;
            self.value -= step.slope.value + self.price.each;
            self.room += step.slope.weight;
        }
        self.steps.iter_mut().for_each(|step| step.slope.value += self.price.each - each);
        (self.price.each, self.taken) = (each, 0);
        self.fill();
        self.price.spare = count as i64 - self.taken as i64;
    }

    /// That of the relaxation.
    pub fn bound(&self) -> Value {
        self.bound_after(Slope { weight: 0, value: 0 }, 0)
    }

    /// The other choices of a block, but for those with which the relaxation cannot exceed `cutoff`.
    pub fn moves(&self, block: usize, cutoff: Value) -> impl Iterator<Item = Move> {
        let greedy = self.greedy[block];
        (self.starts[block]..self.starts[block + 1]).filter_map(move |choice| {
            let change = Slope::between(&self.choices[greedy], &self.choices[choice]);
            let may_pay =
                choice != greedy && self.bound_after(change, change.weight.signum()) > cutoff;
            may_pay.then_some(Move {
                weight: change.weight,
                value: change.value,
                choice: choice as u32,
            })
        })
    }

    /// The Lagrangian at the slope of the break, after a `change` that adds so many `items`.
    fn bound_after(&self, change: Slope, items: i64) -> Value {
        let at_break = self.steps.get(self.taken).map(|step| step.slope);
        let slope = at_break.filter(|own| own.value > 0).unwrap_or(Slope::FLAT);
        let excess = slope.excess_of(Slope { weight: change.weight - self.room, ..change });
        Value::from(self.value + self.price.bonus(items)) + excess.div_euclid(slope.weight.into())
    }

    /// Takes the steps that gain, up to the break.
    fn fill(&mut self) {
        self.steps.sort_by(|first, second| first.slope.steepest_first(second.slope));
        while let Some(step) = self.steps.get(self.taken)
            && step.slope.weight <= self.room
            && step.slope.value > 0
        {
            self.greedy[step.block] = step.to;
            self.value += step.slope.value + self.price.each;
            self.room -= step.slope.weight;
            self.taken += 1;
        }
    }

    /// It starts with its lightest choice.
    fn push_block(&mut self, mut choices: Vec<Choice>) {
        choices.sort_by_key(|choice| (choice.weight, -choice.value));
        choices.dedup_by(|heavier, lighter| heavier.value <= lighter.value);
        let slope = |from: usize, to: usize| Slope::between(&choices[from], &choices[to]);
        let mut hull: Vec<usize> = Vec::new();
        for next in 0..choices.len() {
            while let [.., first, second] = hull[..]
                && slope(first, second).excess_of(slope(second, next)) >= 0
            {
                hull.pop();
            }
            hull.push(next);
        }
        let (block, first) = (self.greedy.len(), self.choices.len());
        let step =
            |ends: &[usize]| Step { slope: slope(ends[0], ends[1]), block, to: first + ends[1] };
        self.steps.extend(hull.windows(2).map(step));
        self.greedy.push(first);
        self.value += choices[0].value;
        self.room -= choices[0].weight;
        self.choices.extend(choices);
        self.starts.push(self.choices.len());
    }
}

fn coefficient(program: &Program, column: usize) -> Value {
    program.terms(column).first().filter(|term| term.0 == 0).map_or(0, |term| term.1)
}

/// The sign that gives the first row an upper bound alone, and that bound.
fn capacity(program: &Program) -> Option<(i64, i64)> {
    let (mut reach, mut weights) = ([0; 2], 0);
    let mut values = program.integer_values().map(|[least, _]| least.unsigned_abs()).sum();
    for block in program.blocks() {
        let each = || block.clone().map(|at| coefficient(program, at));
        let (least, most) = (each().min()?, each().max()?);
        reach = [reach[0] + least, reach[1] + most];
        weights += least.unsigned_abs().max(most.unsigned_abs());
        values += program.values()[block].iter().map(|own| own.unsigned_abs()).max()?;
    }
    let (sign, capacity) = match program.row_bounds()[0] {
        _ if weights.max(values) > MOST_TOTAL => return None,
        [lower, upper] if lower <= reach[0] => (1, upper.clamp(reach[0] - 1, reach[1])),
        [lower, upper] if upper >= reach[1] => (-1, -lower.min(reach[1] + 1)),
        _ => return None,
    };
    Some((sign, capacity as i64))
}
