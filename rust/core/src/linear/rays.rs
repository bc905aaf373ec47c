//! Rays: directions that meet no bound, however far they are followed. One that gains makes a program with
//! any solution unbounded (Meyer, 1974).

use super::relax::NOISE;
use super::{FREE, Model, Row, total};
use crate::mip::lp::Relaxed;
use crate::search::{Controller, Value};
use crate::watch::{Stoppable, Watch};

/// The LP's ray is made whole by a factor up to this. Floats cannot tell larger denominators.
const LARGEST_FACTOR: f64 = 1e9;
/// An entry is whole if it is this near, for each unit of that factor.
const NEAR: f64 = 1e-13;

impl Model<'_> {
    /// Whether some whole ray gains, if that can be told with this much `work`. `longest` is what the entries
    /// of one need not exceed.
    pub(super) fn has_ray(
        &self,
        radius: Value,
        longest: Option<Value>,
        work: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<bool>> {
        let rows = self.homogeneous_rows();
        let bounds = self.bounds.iter().map(|&own| homogeneous(own)).collect();
        let mut cone = Model { rows: &rows, bounds, ..*self };
        let gains = |ray: &[Value]| total(self.values.iter().copied().enumerate(), ray) > Some(0);
        let ray = self.fractional_ray(watch)?.and_then(|ray| whole_multiple(&ray));
        if ray.is_some_and(|ray| cone.admits(&ray) && gains(&ray)) {
            return Ok(Some(true));
        }
        match longest {
            Some(longest) => cone.confine(longest),
            None => cone = cone.boxed(&vec![0; self.count()], radius),
        }
        if cone.too_large().is_some() {
            return Ok(None);
        }
        let own = controller.for_heuristic(0).above(0);
        watch.within(work, |watch| cone.search(&own, watch))?;
        let is_excluded = longest.is_some() && own.is_complete();
        Ok(own.has_incumbent().then_some(true).or(is_excluded.then_some(false)))
    }

    /// One that gains by the LP, with no entry beyond 1.
    pub(super) fn fractional_ray(&self, watch: &mut Watch) -> Stoppable<Option<Vec<f64>>> {
        let rows = self.homogeneous_rows();
        let bounds = self.bounds.iter().map(|&own| homogeneous(own).map(Value::signum)).collect();
        let relaxed = Model { rows: &rows, bounds, ..*self }.relaxed(watch)?;
        let Relaxed::Optimal { lp_values, .. } = relaxed else { return Ok(None) };
        let gains = lp_values.iter().zip(self.values).map(|(level, &value)| level * value as f64);
        let is_gain = gains.clone().sum::<f64>() > NOISE * gains.map(f64::abs).sum::<f64>();
        Ok(is_gain.then_some(lp_values))
    }

    fn homogeneous_rows(&self) -> Vec<Row<'_>> {
        self.rows
            .iter()
            .map(|row| Row { bounds: homogeneous(row.bounds), ..row.borrowed() })
            .collect()
    }
}

/// Zero in the place of each finite bound.
fn homogeneous(bounds: [Value; 2]) -> [Value; 2] {
    [0, 1].map(|end| if bounds[end] == FREE[end] { FREE[end] } else { 0 })
}

/// By the continued fraction of each entry in turn.
fn whole_multiple(ray: &[f64]) -> Option<Vec<Value>> {
    let mut factor = 1.0;
    for entry in ray {
        let (scaled, mut denominators) = (entry * factor, [0.0, 1.0]);
        let mut rest = scaled - scaled.floor();
        while ((scaled * denominators[1]).round() - scaled * denominators[1]).abs()
            > NEAR * factor * denominators[1]
        {
            denominators =
                [denominators[1], denominators[0] + rest.recip().floor() * denominators[1]];
            rest = rest.recip().fract();
            (factor * denominators[1] <= LARGEST_FACTOR).then_some(())?;
        }
        factor *= denominators[1];
    }
    Some(ray.iter().map(|entry| (entry * factor).round() as Value).collect())
}
