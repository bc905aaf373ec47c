//! The best levels of the implied columns, once all others are fixed: iterative refinement of that LP
//! (Gleixner, Steffy and Wolter, 2016), in ever smaller boxes around its solution.
//!
//! Its vertices are whole, but a range can have more digits than a float. Each box is moved and scaled
//! exactly, and so gains some. Its duals are tried on the whole range, which gives the proof.

use crate::mip::lp::{Lp, Region, Simplex, Verdict};
use crate::mip::{Integer, NO_ITEM, Program, divided, less, row_activities};
use crate::search::{Reporter, Value};
use crate::watch::{Stoppable, Watch};

/// Each box has so many bits fewer than the one before. More need fewer LPs, and may miss the vertex.
const BITS_PER_BOX: u32 = 20;
/// The radius of the last, in which the LP resolves whole levels.
const LEAST_RADIUS: Value = 256;

/// Offers the best solution that has the LP's rounded choices in all but the implied columns. Returns what
/// no such solution exceeds.
pub(super) fn complete(
    lp: &Lp,
    simplex: &impl Simplex,
    reporter: &mut Reporter,
    watch: &mut Watch,
) -> Stoppable<Value> {
    let (program, domain, lp_values) = (lp.program(), simplex.domain(), simplex.lp_values());
    let columns: Vec<_> = domain.columns_with(|at| domain.favourite(at, &lp_values)).collect();
    let mut levels = lp.rounded(domain, simplex.lp_levels());
    let open: Vec<_> = lp.open_integers(domain, true).collect();
    let bounds: Vec<_> = open.iter().map(|&integer| domain.bounds()[integer]).collect();
    open.iter().for_each(|&integer| levels[integer] = 0);
    let fixed_value = program.value_of(columns.iter().copied(), &levels);
    let terms = program.terms_of(columns.iter().copied(), &levels);
    let used = row_activities(program.row_bounds().len(), terms);
    let row_bounds: Vec<_> =
        program.row_bounds().iter().zip(used).map(|(&own, used)| less(own, used)).collect();
    let within = |bounds: &[[Value; 2]]| {
        let mut rest = Program::new(row_bounds.clone());
        for (&integer, &bounds) in open.iter().zip(bounds) {
            let column = program.integer_columns().start + integer;
            let own = Integer { bounds, ..program.integers()[integer] };
            let terms = program.terms(column).iter().copied();
            rest.push_integer(NO_ITEM, program.values()[column], terms, own);
        }
        rest
    };
    let whole = within(&bounds);
    let region = Region { program: &whole, blocks: &[], bounds: &bounds };
    let ranges = (0..open.len()).filter(|&at| !is_singleton(&whole, at));
    let mut radius =
        ranges.map(|at| bounds[at][1] - bounds[at][0]).fold(LEAST_RADIUS + 1, Value::max);
    let (mut boxes, mut last_duals) = (bounds.clone(), lp.unscaled(simplex.duals()));
    let mut bound = Value::MAX;
    loop {
        let (mut own, duals) = match Verdict::of(&within(&boxes), &last_duals, watch)? {
            Verdict::Bounded { levels, duals, .. } => (levels, duals),
            Verdict::Infeasible(farkas) => {
                let is_proved = boxes == bounds || region.is_refuted_by(&farkas);
                return Ok(if is_proved { Value::MIN } else { bound });
            }
        };
        settle_singletons(&whole, &mut own);
        open.iter().zip(&own).for_each(|(&integer, &level)| levels[integer] = level);
        program.offer_with(columns.iter().copied(), &levels, reporter);
        bound = bound.min(region.bound(&duals).saturating_add(fixed_value));
        if bound <= reporter.cutoff() || radius <= LEAST_RADIUS {
            return Ok(bound);
        }
        (radius, last_duals) = ((radius >> BITS_PER_BOX).max(LEAST_RADIUS), duals);
        boxes = boxes_around(&whole, &own, radius);
    }
}

/// Whether a column is in one row only, as slacks and totals are. Its steps may be far finer than those of
/// the others.
fn is_singleton(program: &Program, column: usize) -> bool {
    program.terms(column).len() == 1
}

/// Gives each such column the best level at which it meets its row, if there is one.
fn settle_singletons(program: &Program, levels: &mut [Value]) {
    let mut activities = row_activities(program.row_bounds().len(), program.terms_of(0..0, levels));
    for (column, level) in levels.iter_mut().enumerate() {
        let &[(row, coefficient)] = program.terms(column) else { continue };
        let others = activities[row as usize] - coefficient * *level;
        let fitting = divided(less(program.row_bounds()[row as usize], others), coefficient);
        let bounds = program.integers()[column].bounds;
        let [lower, upper] = [bounds[0].max(fitting[0]), bounds[1].min(fitting[1])];
        if lower <= upper {
            *level = match program.values()[column] {
                0 => (*level).clamp(lower, upper),
                value => [lower, upper][usize::from(value > 0)],
            };
            activities[row as usize] = others + coefficient * *level;
        }
    }
}

/// A column that is in one row gets the room that it needs to follow the others.
fn boxes_around(program: &Program, levels: &[Value], radius: Value) -> Vec<[Value; 2]> {
    let reach =
        |at: usize| radius.min(program.integers()[at].bounds[1] - program.integers()[at].bounds[0]);
    let mut play = vec![0; program.row_bounds().len()];
    for column in (0..levels.len()).filter(|&column| !is_singleton(program, column)) {
        program
            .terms(column)
            .iter()
            .for_each(|term| play[term.0 as usize] += term.1.abs() * reach(column));
    }
    let around = |(column, (level, own)): (usize, (&Value, &Integer))| {
        let radius = match program.terms(column) {
            &[(row, coefficient)] => radius + play[row as usize] / coefficient.abs(),
            _ => radius,
        };
        [(level - radius).max(own.bounds[0]), (level + radius).min(own.bounds[1])]
    };
    levels.iter().zip(program.integers()).enumerate().map(around).collect()
}
