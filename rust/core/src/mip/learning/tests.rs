//! The learning search alone, on programs that are small enough to enumerate.

use fastrand::Rng;

use super::beside::NAMES as NAMES_BESIDE;
use super::{Share, beside, names};
use crate::mip::{Integer, NO_ROW_BOUNDS, Program, levels};
use crate::search::{Controller, Options, Statistics, Value};
use crate::watch::Watch;

#[derive(Debug, Default)]
struct Model {
    bounds: Vec<[Value; 2]>,
    values: Vec<Value>,
    rows: Vec<(Vec<Value>, [Value; 2])>,
}

impl Model {
    /// Rows of many shapes around a point that meets most. Some models are copies of one part, with a row across.
    fn drawn(random: &mut Rng) -> Self {
        let (copies, is_binary) = ([1, 1, 2, 3][random.usize(..4)], random.bool());
        let (top, worth) =
            ([9, 9, 1000, 1 << 62][random.usize(..4)], [0, 3, 50, 50, 1 << 70][random.usize(..5)]);
        let (mut part, mut size) = (Self::default(), 1);
        while size < [0, 8000, 60, 12][copies] {
            let (lower, range) = if is_binary || random.bool() {
                (0, 1)
            } else {
                (random.i128(-3..3), random.i128(1..7))
            };
            part.bounds.push([lower, lower + range]);
            part.values.push(random.i128(-worth / 2..=worth));
            size *= range + 1;
        }
        let point: Vec<_> = part.bounds.iter().map(|own| random.i128(own[0]..=own[1])).collect();
        for _ in 0..random.usize(1..=part.values.len()) {
            let (shape, density) = (random.usize(..5), [0.25, 0.5, 1.0][random.usize(..3)]);
            let mut coefficient = || match shape {
                _ if random.f64() > density => 0,
                0 => 1,
                1 => [-1, 1][random.usize(..2)],
                2 => [1, 1, 1, -5][random.usize(..4)],
                3 => random.i128(1..top),
                _ => random.i128(-top..top),
            };
            let coefficients: Vec<_> = point.iter().map(|_| coefficient()).collect();
            let (met, room) = (dot(&coefficients, &point), if shape < 3 { 1 } else { top });
            let [below, above] = [(); 2].map(|()| random.i128(-room / 8..=room));
            let bounds = match random.usize(..7) {
                0 => [met; 2],
                1 => [met - below, met + above],
                2 | 3 => [met - below, NO_ROW_BOUNDS[1]],
                _ => [NO_ROW_BOUNDS[0], met + above],
            };
            part.rows.push((coefficients, bounds));
        }
        if copies > 1 { part.repeated(copies, random) } else { part }
    }

    /// Lot sizing, with stock, perhaps a backlog, and a switch of either sense for each lot.
    fn lots(random: &mut Rng) -> Self {
        let (periods, mut model) = (random.usize(2..=3), Self::default());
        for period in 0..periods {
            let ([lot, stock, switch], demand) =
                ([0, 1, 2].map(|at| 3 * period + at), random.i128(0..=2));
            let (least, is_inverse, size) =
                (random.i128(-1..=0), random.bool(), random.i128(1..=2));
            model.bounds.extend([[0, 4], [least, least + 3], [0, 1]]);
            model.values.extend([
                -random.i128(0..3),
                -random.i128(0..5),
                random.i128(5..20) * if is_inverse { 1 } else { -1 },
            ]);
            let [mut balance, mut bound] = [(); 2].map(|()| vec![0; 3 * periods]);
            (balance[lot], balance[stock]) = (size, -1);
            stock.checked_sub(3).into_iter().for_each(|before| balance[before] = 1);
            (bound[lot], bound[switch]) = (1, if is_inverse { 4 } else { -4 });
            let most = if random.bool() { demand } else { NO_ROW_BOUNDS[1] };
            model.rows.push((balance, [demand, most]));
            model.rows.push((
                bound,
                [NO_ROW_BOUNDS[0], 4 * Value::from(is_inverse) + random.i128(0..5) / 4],
            ));
        }
        model
    }

    /// Two choices of a time, which rows and the objective weigh in steps, or at random.
    fn times(random: &mut Rng) -> Self {
        let times: Vec<_> = (0..12).map(|at| 2 * (at % 6) + random.i128(0..2)).collect();
        let mut weights = |is_even: bool| -> Vec<Value> {
            let lines = [(); 2].map(|()| (random.i128(-3..3), random.i128(-2..=2)));
            let on_line = |at: usize| lines[at / 6].0 + lines[at / 6].1 * times[at];
            (0..12).map(|at| on_line(at) + if is_even { 0 } else { random.i128(0..3) }).collect()
        };
        let [values, other_values, first, second, third] =
            [true, false, true, true, false].map(&mut weights);
        let values = if random.bool() { values } else { other_values };
        let mut rows = Vec::from(
            [0, 1].map(|own| ((0..12).map(|at| Value::from(at / 6 == own)).collect(), [1, 1])),
        );
        for row in [first, second, third] {
            let met = row[random.usize(..6)] + row[random.usize(6..12)];
            rows.push((row, [[NO_ROW_BOUNDS[0], met], [met - 6, met + 3]][random.usize(..2)]));
        }
        Self { bounds: vec![[0, 1]; 12], values, rows }
    }

    fn repeated(&self, copies: usize, random: &mut Rng) -> Self {
        let count = self.values.len();
        let placed = |copy: usize, own: &[Value]| {
            [&vec![0; copy * count], own, &vec![0; (copies - 1 - copy) * count]].concat()
        };
        let rows = (0..copies).flat_map(|copy| self.rows.iter().map(move |row| (copy, row)));
        let mut rows: Vec<_> = rows.map(|(copy, row)| (placed(copy, &row.0), row.1)).collect();
        for variable in (0..count).filter(|_| random.bool()) {
            let one: Vec<_> = (0..count).map(|own| Value::from(own == variable)).collect();
            rows.push((
                one.repeat(copies),
                [
                    NO_ROW_BOUNDS[0],
                    copies as Value * self.bounds[variable][1] - copies as Value + 1,
                ],
            ));
        }
        Self { bounds: self.bounds.repeat(copies), values: self.values.repeat(copies), rows }
    }

    fn program(&self) -> Program {
        let mut program = Program::new(self.rows.iter().map(|row| row.1).collect());
        for (column, (&bounds, &value)) in self.bounds.iter().zip(&self.values).enumerate() {
            let terms = (0..).zip(&self.rows).map(|(at, row)| (at, row.0[column]));
            let integer = Integer { bounds, stride: self.values.len() as u32, is_implied: false };
            program.push_integer(column as u32, value, terms, integer);
        }
        program
    }

    fn value(&self, point: &[Value]) -> Option<Value> {
        let is_met = |(coefficients, [lower, upper]): &(Vec<Value>, [Value; 2])| {
            (*lower..=*upper).contains(&dot(coefficients, point))
        };
        self.rows.iter().all(is_met).then(|| dot(&self.values, point))
    }

    fn optimum(&self) -> Option<Value> {
        let (mut point, mut best): (Vec<_>, _) =
            (self.bounds.iter().map(|own| own[0]).collect(), None);
        loop {
            best = best.max(self.value(&point));
            let Some(next) = (0..point.len()).find(|&at| point[at] < self.bounds[at][1]) else {
                return best;
            };
            (0..next).for_each(|at| point[at] = self.bounds[at][0]);
            point[next] += 1;
        }
    }
}

fn dot(one: &[Value], other: &[Value]) -> Value {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

/// Each model is solved with all techniques, with none, and with two of them.
#[test]
fn any_techniques_find_the_optimum() {
    let (mut solvable, mut used) = (0, Vec::new());
    let count = 3000;
    for seed in 0..count {
        let random = &mut Rng::with_seed(seed);
        let draw = match seed % 8 {
            0 => Model::lots,
            1 => Model::times,
            _ => Model::drawn,
        };
        let (model, mut names) = (draw(random), names());
        let (program, optimum) = (model.program(), model.optimum());
        names.retain(|name| !NAMES_BESIDE.contains(name));
        random.shuffle(&mut names);
        for kept in [names.len(), 0, 2] {
            let statistics = Statistics::without(&[&names[kept..], &NAMES_BESIDE[1..]].concat());
            let controller = Controller::new(Options::default()).with_statistics(statistics);
            let host = |_: &mut Watch| panic!("the learning search has not ended");
            beside(
                host,
                |_| Ok(program.clone()),
                Share::away(0),
                &controller,
                &mut Watch::default(),
            )
            .unwrap();
            let outcome = controller.finish();
            let best = outcome.solutions.first();
            assert_eq!(
                (best.map(|own| own.value), outcome.stop),
                (optimum, None),
                "seed {seed}, {:?}: {model:?}",
                &names[..kept]
            );
            assert_eq!(
                best.and_then(|own| model.value(&levels(&own.items, model.values.len()))),
                optimum,
                "seed {seed}"
            );
            used.extend(
                outcome.techniques.iter().filter(|own| own.1.successes > 0).map(|own| own.0),
            );
        }
        solvable += u64::from(optimum.is_some());
    }
    assert!((count / 2..count * 19 / 20).contains(&solvable), "{solvable} were solvable");
    for name in [
        "symmetry",
        "dominance",
        "positions",
        "clique_totals",
        "path_cuts",
        "probing",
        "clique_merging",
        "disaggregation",
        "cover_cuts",
        "gomory_cuts",
        "parity_cuts",
        "aggregation_cuts",
        "implied_bound_cuts",
    ] {
        assert!(used.contains(&name), "{name} was of no use");
    }
}
