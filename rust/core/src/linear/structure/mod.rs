//! Finds out from its rows what kind of problem a model is, and hands it to the searches that know that kind.
//!
//! Fixed columns and rows that cannot be missed are left out first, and each row is put in lowest terms. So
//! neither the order nor the scale of rows and columns matters, nor the class that the model came in.
//! Independent components that suit different searches are solved apart.

mod engine;
mod route;
mod rows;
mod specialists;

use route::{Census, Route};
use rows::{Reduced, State};

use super::{Model, Row};
use crate::graph::Partition;
use crate::mip::{self, ENTRY_WORK};
use crate::number::Units;
use crate::search::{Components, Controller, Piece, Restarted, Translation, Value};
use crate::watch::{Stoppable, Watch};

/// The switch that leaves every model to the engine, or to the search of its own class.
pub const NAME: &str = "structure_detection";

/// The engine solves a component with fewer columns as fast as any specialist.
const LEAST_COMPONENT: usize = 40;

/// For a class of problem whose columns are 0-1. Searches these rows, and returns `true`, unless their
/// structure `is_its_own`.
pub fn solve_unless(
    is_its_own: impl Fn(&Structure) -> bool,
    rows: &[Row],
    values: &Units,
    forbidden: &[u32],
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<bool> {
    let (values, fineness) = (&values.to_vec(), &vec![None; values.len()]);
    let mut model = Model { rows, values, fineness, bounds: vec![[0, 1]; values.len()] };
    model.restrict(forbidden, &[]);
    let structure = Structure::of(&model, controller, watch)?;
    if is_its_own(&structure) {
        return Ok(false);
    }
    structure.solve(controller, watch).map(|()| true)
}

/// A model with finite bounds, as the searches see it.
pub struct Structure<'a> {
    model: &'a Model<'a>,
    keep: usize,
    states: Vec<State>,
    /// Independent parts, each for another search.
    parts: Vec<Part<'a>>,
}

struct Part<'a> {
    columns: Vec<usize>,
    rows: Vec<Reduced<'a>>,
    route: Route,
}

impl<'a> Structure<'a> {
    /// For a search under `controller`.
    pub fn of(model: &'a Model, controller: &Controller, watch: &mut Watch) -> Stoppable<Self> {
        let keep = controller.options().keep;
        let state = |(column, &bounds): (usize, &[Value; 2])| match bounds {
            [lower, upper] if lower == upper => State::Fixed,
            [0, 1] if keep == 1 || !model.is_continuous(column) => State::Binary,
            _ => State::General,
        };
        let states: Vec<_> = model.bounds.iter().enumerate().map(state).collect();
        let (mut rows, mut census) = (Vec::with_capacity(model.rows.len()), Census::default());
        for row in model.rows {
            rows.extend(Reduced::of(row, &model.bounds, &states).inspect(|own| census.add(own)));
            watch.tick(ENTRY_WORK + 2 * row.columns.len())?;
        }
        let columns: Vec<_> = (0..model.count()).filter(|&at| states[at] != State::Fixed).collect();
        (census.columns, census.has_general_columns) =
            (columns.len(), states.contains(&State::General));
        let is_enabled = controller.statistics().is_enabled(NAME);
        let route = if is_enabled { census.route(keep == 1) } else { Route::Engine };
        let whole = Part { columns, rows, route };
        let is_mixed = is_enabled && keep == 1 && (route == Route::Engine || !census.is_uniform());
        let parts = if is_mixed { whole.split(&states, watch)? } else { vec![whole] };
        Ok(Self { model, keep, states, parts })
    }

    /// Whether it is all for the engine.
    pub fn is_general(&self) -> bool {
        matches!(self.parts[..], [Part { route: Route::Engine, .. }])
    }

    /// Whether it is all one set problem.
    pub fn is_of_sets(&self) -> bool {
        matches!(self.parts[..], [Part { route: Route::Sets(_), .. }])
    }

    /// Searches, and leaves the results in `controller`.
    pub fn solve(&self, controller: &Controller, watch: &mut Watch) -> Stoppable<()> {
        let controller = &controller.translated(self.fixed());
        if let [part] = &self.parts[..] {
            return self.solve_part(part, controller, watch);
        }
        let mut components = Components::new(0);
        for part in &self.parts {
            let best = |&at: &usize| {
                self.model.bounds[at].map(|own| own * self.model.values[at]).into_iter().max()
            };
            let size = part.columns.len() + part.rows.iter().map(|row| row.len).sum::<usize>();
            let search =
                move |own: &Controller, watch: &mut Watch| self.solve_part(part, own, watch);
            components.push(
                Restarted::new(search, ENTRY_WORK * size),
                None,
                part.columns.iter().filter_map(best).sum(),
            );
        }
        components.solve(u32::MAX, |items| items, self.states.len() as u64, controller, watch)
    }

    /// As [`mip::split`]. A piece allows the columns that may be above 0, and has bounds in place of required ones.
    pub fn split(
        &self,
        count: usize,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<Option<Vec<Piece>>> {
        let ([part], fixed) = (&self.parts[..], self.fixed()) else { return Ok(None) };
        let program = self.program(part, false, watch)?;
        let mut pieces = mip::split(&program, count, &controller.translated(fixed.clone()), watch)?;
        for piece in pieces.iter_mut().flatten() {
            piece.bound = fixed.outward(piece.bound);
            piece.bounds.iter_mut().for_each(|own| own.0 %= self.states.len() as u32);
            piece.bounds.extend(piece.required.drain(..).map(|column| (column, [1, 1])));
            piece.allowed.extend((0..self.states.len() as u32).filter(|&at| {
                self.states[at as usize] != State::Binary
                    && self.model.bounds[at as usize] != [0, 0]
            }));
        }
        Ok(pieces)
    }

    /// What the fixed columns add to every solution.
    fn fixed(&self) -> Translation {
        let (model, mut fixed) = (self.model, Translation::default());
        for at in (0..model.count()).filter(|&at| self.states[at] == State::Fixed) {
            fixed.offset += model.values[at] * model.bounds[at][0];
            fixed.flipped.extend(model.digits(at, model.bounds[at][0], self.keep));
        }
        fixed.flipped.sort_unstable();
        fixed
    }
}

impl Part<'_> {
    /// Its components, with those of one route together. Small ones join another.
    fn split(self, states: &[State], watch: &mut Watch) -> Stoppable<Vec<Self>> {
        let mut joined = Partition::new(states.len());
        let first = |row: &Reduced| row.columns(states).next().map(|column| column as usize);
        for row in &self.rows {
            let Some(first) = first(row) else { return Ok(vec![self]) };
            row.columns(states).for_each(|column| joined.join(first, column as usize));
            watch.tick(4 * row.len)?;
        }
        let (mut components, mut censuses) = (vec![0; states.len()], Vec::new());
        for &column in &self.columns {
            let root = joined.root(column);
            components[column] = if root == column { censuses.len() } else { components[root] };
            censuses.extend((root == column).then(Census::default));
            censuses[components[column]].columns += 1;
            censuses[components[column]].has_general_columns |= states[column] == State::General;
        }
        let component_of = |row: &Reduced| components[first(row).unwrap_or(0)];
        self.rows.iter().for_each(|row| censuses[component_of(row)].add(row));
        if censuses.iter().all(|own| own.columns < LEAST_COMPONENT)
            || censuses.iter().any(|own| own.columns == self.columns.len())
        {
            return Ok(vec![self]);
        }
        let route = |own: &Census| {
            if own.columns < LEAST_COMPONENT { Route::Engine } else { own.route(true) }
        };
        let mut parts: Vec<Self> = Vec::new();
        let mut place = |route: Route| {
            parts.iter().position(|part| part.route == route).unwrap_or_else(|| {
                parts.push(Self { columns: Vec::new(), rows: Vec::new(), route });
                parts.len() - 1
            })
        };
        let places: Vec<_> = censuses.iter().map(route).map(&mut place).collect();
        self.columns.iter().for_each(|&at| parts[places[components[at]]].columns.push(at));
        self.rows.iter().for_each(|row| parts[places[component_of(row)]].rows.push(*row));
        // Alone, a search need not start anew in each round.
        let is_served = |part: &Self| {
            part.route == self.route
                || (part.route == Route::Engine && part.columns.len() < LEAST_COMPONENT)
        };
        Ok(if parts.iter().all(is_served) { vec![self] } else { parts })
    }
}
