//! Columns whose bounds are infinite, or so wide that they stand for that.
//!
//! A first solution is looked for in growing boxes. Its value is then one more row, from which bounds
//! follow: by propagation, or by an LP. Where the solutions that are as good go on for ever, the
//! [proximity](super::proximity) theorem gives bounds, unless a ray gains. The program is then unbounded.

use super::bounds::Activity;
use super::structure::Structure;
use super::{FREE, Model, Row};
use crate::mip::lp::{Region, Verdict};
use crate::mip::{self, Program};
use crate::search::{Controller, Piece, Value};
use crate::watch::{Stoppable, Watch};

/// In the user's units: a range beyond this is wide, and the radius of the first box and of the last. A
/// smaller box is searched more precisely, and less often has a solution.
const WIDE: Value = 1 << 24;
const FIRST_RADIUS: Value = 1 << 10;
const LAST_RADIUS: Value = 1 << 46;
/// Each box has so many bits more than the one before.
const RADIUS_GROWTH: u32 = 6;
/// The LP looks for bounds in a box that has so many bits more than the solution's. More finds them
/// further out, and less precisely.
const LP_REACH: u32 = 8;
/// The work of the first search, that for each term on top, and the factor from one to the next.
const FIRST_WORK: u64 = 2_000_000;
const WORK_PER_TERM: u64 = 2000;
const WORK_GROWTH: u64 = 3;

/// How a search has ended, unless it was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// As the controller says.
    Searched,
    /// There are solutions of any value.
    Unbounded,
    /// No bound was found for this column, and no ray either.
    NoBound(usize),
    /// This column's bounds make a sum too large.
    TooLarge(usize),
}

/// Searches a model that has been [tightened](Model::tighten), and leaves the results in `controller`.
pub fn solve(mut model: Model, controller: &Controller, watch: &mut Watch) -> Stoppable<Ending> {
    let (mut radius, mut work) =
        (FIRST_RADIUS, FIRST_WORK + WORK_PER_TERM * model.nonzeros() as u64);
    let (keep, mut has_ray) = (controller.options().keep, None);
    while model.wide_columns().next().is_some() {
        let objective = model.values.iter().copied().enumerate().filter(|own| own.1 != 0);
        if let [_, Some(ceiling)] = Activity::of(objective, &model.bounds).ends() {
            has_ray = Some(false);
            controller.bound_rest(ceiling);
        }
        let (inside, part) =
            (model.boxed(&model.anchors(), radius), controller.for_part(Value::MAX));
        let is_last = radius >= LAST_RADIUS || inside.too_large().is_some();
        if !is_last {
            watch.within(work, |watch| inside.search(&part, watch))?;
        }
        if controller.is_complete() {
            return Ok(Ending::Searched);
        } else if !model.narrow(radius, controller, watch)? {
            controller.bound_rest(Value::MIN);
            return Ok(Ending::Searched);
        }
        let has_cutoff = controller.reporter().cutoff() != Value::MIN;
        if let Some(column) = (0..model.count()).find(|&column| model.is_unbounded(column)) {
            let proximity = model.proximity(keep, watch)?;
            if has_ray.is_none() {
                let longest = proximity.as_ref().map(|own| own.ray);
                has_ray = model.has_ray(radius, longest, work, controller, watch)?;
            }
            match (has_ray, proximity) {
                (Some(true), _) => return with_ray(&model, controller, watch),
                (Some(false), Some(proximity)) => model.confine(proximity.radius),
                _ if is_last => return Ok(Ending::NoBound(column)),
                _ => {}
            }
        }
        if (has_cutoff || is_last) && !(0..model.count()).any(|column| model.is_unbounded(column)) {
            break;
        } else if has_cutoff || part.is_complete() {
            radius <<= RADIUS_GROWTH;
            work = if has_ray.is_none() { work.saturating_mul(WORK_GROWTH) } else { work };
        } else {
            (radius, work) = (2 * radius, work.saturating_mul(WORK_GROWTH));
        }
    }
    if let Some(column) = model.too_large() {
        return Ok(Ending::TooLarge(column));
    }
    model.search(controller, watch).map(|()| Ending::Searched)
}

/// As [`Structure::split`]. There is no answer if columns stay wide under the incumbent's value.
pub fn split(
    mut model: Model,
    count: usize,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<Option<Vec<Piece>>> {
    if !model.is_narrow() && !model.narrow(FIRST_RADIUS, controller, watch)? {
        return Ok(Some(Vec::new()));
    } else if !model.is_narrow() {
        return Ok(None);
    }
    Structure::of(&model, controller, watch)?.split(count, controller, watch)
}

/// A model with a ray that gains is unbounded if it has any solution.
fn with_ray(model: &Model, controller: &Controller, watch: &mut Watch) -> Stoppable<Ending> {
    if controller.has_incumbent() {
        return Ok(Ending::Unbounded);
    }
    let own = controller.for_other(0.0);
    let ending = solve(Model { values: &vec![0; model.count()], ..model.clone() }, &own, watch);
    if own.is_complete() && !own.has_incumbent() {
        controller.bound_rest(Value::MIN);
    }
    ending.map(|ending| if own.has_incumbent() { Ending::Unbounded } else { ending })
}

impl Model<'_> {
    pub(super) fn search(&self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        Structure::of(self, controller, watch)?.solve(controller, watch)
    }

    /// A length in the user's units as one in a column's steps.
    fn in_steps(&self, column: usize, length: Value) -> Value {
        length.saturating_mul(self.fineness[column].unwrap_or(1)).min(FREE[1] / 2)
    }

    fn wide_columns(&self) -> impl Iterator<Item = usize> {
        let range = |at: usize| self.bounds[at][1] - self.bounds[at][0];
        (0..self.count()).filter(move |&at| range(at) > self.in_steps(at, WIDE))
    }

    /// Whether it can be searched as it is.
    fn is_narrow(&self) -> bool {
        self.wide_columns().next().is_none() && self.too_large().is_none()
    }

    /// With the wide columns within `radius` of `centre`.
    pub(super) fn boxed(&self, centre: &[Value], radius: Value) -> Self {
        let mut boxed = self.clone();
        for at in self.wide_columns() {
            let ([lower, upper], radius) = (self.bounds[at], self.in_steps(at, radius));
            boxed.bounds[at] = [lower.max(centre[at] - radius), upper.min(centre[at] + radius)];
        }
        boxed
    }

    /// Puts bounds of this size in the place of infinite ones.
    pub(super) fn confine(&mut self, radius: Value) {
        for bounds in &mut self.bounds {
            *bounds = [0, 1].map(|end| {
                if bounds[end] == FREE[end] { radius * FREE[end].signum() } else { bounds[end] }
            });
        }
    }

    /// Keeps the solutions that are as good as the cutoff. Returns `false` if there are none.
    fn narrow(
        &mut self,
        radius: Value,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let Some(incumbent) = controller.incumbent() else {
            return self.is_refuted(radius, watch).map(|is_refuted| !is_refuted);
        };
        let mut rows: Vec<_> = self.rows.iter().map(Row::borrowed).collect();
        let least = controller.reporter().cutoff().min(incumbent.value).max(FREE[0]);
        rows.push(Row::of(self.values.iter().copied().enumerate(), [least, FREE[1]]));
        let mut better = Model { rows: &rows, ..self.clone() };
        let keep = controller.options().keep;
        let mut is_feasible = better.tighten(keep, watch)?;
        let levels = mip::levels(&incumbent.items, self.count()).into_iter().zip(&better.bounds);
        let inside: Vec<_> = levels.map(|(level, own)| level.max(own[0]).min(own[1])).collect();
        if better.wide_columns().next().is_some()
            && better.admits(&inside)
            && better.narrow_by_lp(&inside, radius << LP_REACH, watch)?
        {
            is_feasible &= better.tighten(keep, watch)?;
        }
        self.bounds = better.bounds;
        Ok(is_feasible)
    }

    /// The relaxation is convex. So if it has the point `inside`, and stays clear of the walls of a box
    /// around that, it has nothing outside. Returns whether that is so.
    fn narrow_by_lp(
        &mut self,
        inside: &[Value],
        radius: Value,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        let boxed = self.boxed(inside, radius);
        let walls = |at: usize| [0, 1].map(|end| boxed.bounds[at][end] != self.bounds[at][end]);
        let wide: Vec<_> = self.wide_columns().collect();
        let finest = wide.iter().map(|&at| self.in_steps(at, 1)).max().unwrap_or(1);
        let weighed = |at: usize, way: Value| (at, way * finest / self.in_steps(at, 1));
        // One LP serves all columns that have one wall. Each counts from its other end.
        let ways =
            wide.iter().map(|&at| (at, Value::from(walls(at)[1]) - Value::from(walls(at)[0])));
        let mut sums =
            vec![ways.filter(|own| own.1 != 0).map(|(at, way)| weighed(at, way)).collect()];
        for &at in wide.iter().filter(|&&at| walls(at) == [true; 2]) {
            sums.extend([vec![(at, 1)], vec![(at, -1)]]);
        }
        let mut narrowed = boxed.bounds.clone();
        for terms in sums {
            let mut values = vec![0; self.count()];
            terms.iter().for_each(|&(at, weight)| values[at] = weight);
            let towards = Model { values: &values, ..boxed.clone() };
            if towards.too_large().is_some() {
                return Ok(false);
            }
            let Verdict::Bounded { bound, .. } = Verdict::of(&towards.relaxation(), &[], watch)?
            else {
                return Ok(false);
            };
            let least: Value =
                terms.iter().map(|&(at, own)| own * boxed.bounds[at][usize::from(own < 0)]).sum();
            for (at, weight) in terms {
                let ([lower, upper], reach) = (boxed.bounds[at], (bound - least) / weight.abs());
                if reach >= upper - lower {
                    return Ok(false);
                }
                narrowed[at][usize::from(weight > 0)] =
                    if weight > 0 { lower + reach } else { upper - reach };
            }
        }
        self.bounds = narrowed;
        Ok(true)
    }

    /// Whether what shows that the relaxation has no point in a box holds outside it too.
    fn is_refuted(&self, radius: Value, watch: &mut Watch) -> Stoppable<bool> {
        let boxed = self.boxed(&self.anchors(), radius);
        if boxed.too_large().is_some() {
            return Ok(false);
        }
        let program = &boxed.relaxation();
        let Verdict::Infeasible(farkas) = Verdict::of(program, &[], watch)? else {
            return Ok(false);
        };
        Ok(Region { program, blocks: &[], bounds: &self.bounds }.is_refuted_by(&farkas))
    }

    /// The same rows over integer columns.
    fn relaxation(&self) -> Program {
        let mut program = Program::new(self.rows.iter().map(|row| row.bounds).collect());
        for (at, terms) in self.by_columns().into_iter().enumerate() {
            program.push_integer(at as u32, self.values[at], terms, self.integer(at));
        }
        program
    }
}
