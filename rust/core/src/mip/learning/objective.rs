//! The objective in 64 bits. Its *gains* are the values in a larger unit, rounded up.

use super::system::{MOST_ACTIVITY, System};
use crate::mip::common_divisor;
use crate::search::Value;

#[derive(Clone, Debug)]
pub struct Objective {
    pub gains: Vec<i64>,
    /// No solution is worth more than the offset and its gain in this unit.
    pub unit: Value,
    offset: Value,
    /// The least and the most gain of any levels.
    pub reach: [i64; 2],
}

impl Objective {
    pub fn of(system: &System) -> Self {
        let variables = system.variables.iter();
        let step = variables.clone().map(|own| own.value).fold(0, common_divisor).max(1);
        let size: f64 = variables
            .clone()
            .map(|own| (own.value / step).abs() as f64 * own.bounds[1] as f64)
            .sum();
        let unit = step
            << (size as u128 / (MOST_ACTIVITY / 4) as u128)
                .checked_ilog2()
                .map_or(0, |bits| bits + 1);
        let gains: Vec<_> =
            variables.clone().map(|own| -(-own.value).div_euclid(unit) as i64).collect();
        let ends = variables.zip(&gains).map(|(own, gain)| gain * own.bounds[1]);
        let reach = ends.fold([0, 0], |[least, most], end| [least + end.min(0), most + end.max(0)]);
        Self { gains, unit, offset: system.offset, reach }
    }

    /// The least gain of a solution above `cutoff`.
    pub fn needed(&self, cutoff: Value) -> i64 {
        let needed = cutoff.saturating_sub(self.offset).div_euclid(self.unit).saturating_add(1);
        needed.clamp(self.reach[0].into(), Value::from(self.reach[1]) + 1) as i64
    }

    /// What no solution of this gain exceeds.
    pub fn value(&self, gain: i64) -> Value {
        self.offset + self.unit * Value::from(gain)
    }

    pub fn gain(&self, levels: &[i64]) -> i64 {
        self.gains.iter().zip(levels).map(|(gain, level)| gain * level).sum()
    }

    pub fn is_constant(&self) -> bool {
        self.reach[0] == self.reach[1]
    }
}
