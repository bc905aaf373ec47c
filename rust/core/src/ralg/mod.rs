//! Shor's r-algorithm (Shor and Zhurbenko, 1971): subgradient descent with space dilation.
//!
//! An iteration walks along −B Bᵀg / ‖Bᵀg‖ until the subgradient turns against that direction, and
//! then shrinks B along the difference of the two subgradients, which flattens the ravine that was
//! just crossed. It costs two passes over the n × n matrix B.
//!
//! The caller drives it: evaluate at [`Ralg::point`], and [`Ralg::tell`] the result. Bounds are met
//! by folding space at them, as u = |y| does for u ≥ 0, so every point lies within them.

mod matrix;

use matrix::{Matrix, Vector};

use crate::watch::{Stoppable, Watch};

/// The step grows by this after every [`STEPS_PER_GROWTH`] steps of a walk.
const GROWTH: f64 = 1.1;
const STEPS_PER_GROWTH: u32 = 3;
/// The step shrinks by this after a walk of one step that ended uphill. Shrinking after every such
/// walk, or after none, takes up to twice or six times the evaluations.
const SHRINKAGE: f64 = 0.95;
/// A walk of this many steps is on the wrong scale, and doubles its step from then on.
const LONG_WALK: u32 = 30;
/// Near a minimum of zero, the tolerance is relative to this share of the fall so far.
const SHARE_OF_FALL: f64 = 1e-5;
/// A fall of this many times the start's own scale leaves no digit of the start. It is taken for a
/// function without a minimum.
const ENDLESS_FALL: f64 = 1e14;
/// No walk goes further than this, so that squares stay finite.
const FARTHEST: f64 = 1e120;

/// The parameters of a run.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The factor of each dilation, from 2 to 4 as a rule.
    pub alpha: f64,
    /// The length of the first step.
    pub step: f64,
    /// The relative change of the value below which a walk counts as still.
    pub tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { alpha: 3.0, step: 1.0, tolerance: 1e-8 }
    }
}

/// Where a run stands after an evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// A walk goes on.
    Walking,
    /// An iteration has ended, and another begun.
    Turned,
    /// The value has settled, or the subgradient is zero.
    Converged,
    /// The value seems to fall without end.
    Unbounded,
}

/// A minimisation in progress.
#[derive(Clone, Debug)]
pub struct Ralg {
    settings: Settings,
    /// Each variable's lower and upper bound; empty if there are none.
    bounds: Vec<[f64; 2]>,
    matrix: Matrix,
    /// The place in unfolded space, and the point within the bounds that it stands for.
    place: Vec<f64>,
    point: Vec<f64>,
    /// The derivative of each coordinate of `point` by that of `place`.
    signs: Vec<f64>,
    gradient: Vec<f64>,
    direction: Vec<f64>,
    /// Bᵀg at the start of the walk, as a unit vector and its length.
    heading: Vector,
    slope: f64,
    turned: Vector,
    step: f64,
    /// Steps and distance of the current walk.
    walked: (u32, f64),
    /// The value at its start.
    departure: f64,
    iterations: usize,
    /// How many walks in a row have been still.
    still: usize,
    /// The first value, and how much the first step could change it.
    first: Option<(f64, f64)>,
    best: (f64, Vec<f64>),
}

impl Ralg {
    /// Starts at the point within `bounds` that is nearest to `start`.
    pub fn new(
        start: &[f64],
        bounds: Option<&[[f64; 2]]>,
        settings: Settings,
        watch: &mut Watch,
    ) -> Stoppable<Self> {
        let (count, bounds) = (start.len(), bounds.map(<[_]>::to_vec).unwrap_or_default());
        let (mut place, mut scales) = (start.to_vec(), vec![1.0; count]);
        for ((place, scale), &[lower, upper]) in place.iter_mut().zip(&mut scales).zip(&bounds) {
            *place = place.clamp(lower, upper);
            // A step across several folds would land anywhere.
            *scale = ((upper - lower) / (2.0 * settings.step)).min(1.0);
        }
        Ok(Self {
            settings,
            bounds,
            matrix: Matrix::diagonal(&scales, watch)?,
            point: place.clone(),
            best: (f64::INFINITY, place.clone()),
            place,
            signs: vec![1.0; count],
            gradient: vec![0.0; count],
            direction: vec![0.0; count],
            heading: Vector::zeros(count),
            slope: 0.0,
            turned: Vector::zeros(count),
            step: settings.step,
            walked: (0, 0.0),
            departure: 0.0,
            iterations: 0,
            still: 0,
            first: None,
        })
    }

    /// Where to evaluate next.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The least value so far, and its point.
    pub fn best(&self) -> (f64, &[f64]) {
        (self.best.0, &self.best.1)
    }

    /// The number of walks that have ended.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Takes the finite value and a subgradient at [`point`](Self::point), and moves that on.
    /// After a stop, only [`best`](Self::best) is of use.
    pub fn tell(&mut self, value: f64, subgradient: &[f64], watch: &mut Watch) -> Stoppable<State> {
        if value < self.best.0 {
            self.best.0 = value;
            self.best.1.copy_from_slice(&self.point);
        }
        for ((own, given), sign) in self.gradient.iter_mut().zip(subgradient).zip(&self.signs) {
            *own = given * sign;
        }
        let descends =
            self.gradient.iter().zip(&self.direction).map(|(g, d)| g * d).sum::<f64>() > 0.0;
        let state = if descends { self.walk_on() } else { self.turn(value, watch)? };
        Ok(match state {
            State::Converged if self.has_fallen_endlessly() => State::Unbounded,
            State::Walking | State::Turned if !self.take_step() => State::Unbounded,
            state => state,
        })
    }

    fn walk_on(&mut self) -> State {
        if self.walked.0 >= LONG_WALK {
            self.step *= 2.0;
        } else if self.walked.0.is_multiple_of(STEPS_PER_GROWTH) {
            self.step *= GROWTH;
        }
        State::Walking
    }

    /// Ends a walk, dilates space, and sets the direction of the next.
    fn turn(&mut self, value: f64, watch: &mut Watch) -> Stoppable<State> {
        let (steps, distance) = std::mem::take(&mut self.walked);
        self.matrix.transposed_times(&self.gradient, &mut self.turned, watch)?;
        let swing = distance * self.slope;
        if value > std::mem::replace(&mut self.departure, value) && steps == 1 {
            self.step *= SHRINKAGE;
        }
        let mut change = 0.0;
        if self.first.is_some() {
            self.iterations += 1;
            // The old heading becomes the axis, and Bᵀg is carried over to the new B.
            self.heading.scale(-self.slope);
            self.heading.add(1.0, &self.turned);
            self.heading.normalize();
            change = self.settings.alpha.recip() - 1.0;
            self.turned.add(change * self.heading.dot(&self.turned), &self.heading);
        }
        self.slope = self.turned.normalize();
        self.matrix.dilate_and_times(
            &self.heading,
            change,
            &self.turned,
            &mut self.direction,
            watch,
        )?;
        std::mem::swap(&mut self.heading, &mut self.turned);

        let reach = self.place.iter().fold(self.step, |reach, place| place.abs().max(reach));
        let (first, first_swing) = *self.first.get_or_insert((value, self.slope * reach));
        let best = self.best.0;
        let scale = best.abs().max(SHARE_OF_FALL * (first - best)).max(f64::EPSILON * first_swing);
        let is_still = steps > 0 && swing <= self.settings.tolerance * scale;
        self.still = if is_still { self.still + 1 } else { 0 };
        // With more variables, it takes more walks to look in every direction.
        if self.slope == 0.0 || self.still > 10 + self.place.len() / 2 {
            Ok(State::Converged)
        } else {
            Ok(State::Turned)
        }
    }

    fn has_fallen_endlessly(&self) -> bool {
        self.first.is_some_and(|(first, swing)| {
            first - self.best.0 > ENDLESS_FALL * (first.abs() + swing)
        })
    }

    /// Moves on, or returns `false` if that leads too far.
    fn take_step(&mut self) -> bool {
        self.walked = (self.walked.0 + 1, self.walked.1 + self.step);
        for (place, direction) in self.place.iter_mut().zip(&self.direction) {
            *place -= self.step * direction;
        }
        self.point.copy_from_slice(&self.place);
        for ((point, sign), &bounds) in self.point.iter_mut().zip(&mut self.signs).zip(&self.bounds)
        {
            (*point, *sign) = fold(*point, bounds);
        }
        self.place.iter().all(|place| place.abs() < FARTHEST)
    }
}

/// Reflects `place` into the bounds. Also returns 1 or −1, for an even or odd number of mirrors.
fn fold(place: f64, [lower, upper]: [f64; 2]) -> (f64, f64) {
    let (near, inward) = match place {
        _ if place < lower => (lower, 1.0),
        _ if place > upper => (upper, -1.0),
        _ => return (place, 1.0),
    };
    let width = upper - lower;
    let beyond = (place - near).abs() % (2.0 * width);
    let (depth, sign) = if beyond <= width { (beyond, -1.0) } else { (2.0 * width - beyond, 1.0) };
    ((near + inward * depth).max(lower).min(upper), sign)
}
