//! Voitishin's methods (1992) for variant models, all on Lagrangian bounds from the r-algorithm.

mod multipliers;
mod one_sided;
mod tree;

pub use one_sided::{OneSided, Trial};

use multipliers::Multipliers;
use tree::{Part, Search};

use crate::mip::lp::{Domain, Lp, SafeBound};
use crate::mip::{NO_ITEM, Program};
use crate::search::{Controller, Frontier, Open, Value};
use crate::watch::{Stoppable, Watch};

/// P4.1 halves its interval of reduced costs until it is this short, against a typical cost of 1.
const SHORTEST_INTERVAL: f64 = 1e-6;

/// How to search a variant model.
#[derive(Clone, Copy, Debug)]
pub enum Method<'a> {
    /// The r-algorithm moves all multipliers.
    Lagrangian,
    /// It moves those of these rows, and subgradient steps move the others.
    TwoGroup(&'a [usize]),
    /// Only a model with this range of variants is searched.
    Reduced([usize; 2]),
    /// That model is the first of a growing series.
    Series([usize; 2]),
}

/// Searches, and leaves the results in `controller`.
pub fn solve(
    program: &Program,
    method: Method,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let presolved = program.presolved(controller.options().keep == 1, watch)?;
    let Some(presolved) = presolved else {
        controller.bound_rest(Value::MIN);
        return Ok(());
    };
    // The other methods count rows or variants as they were given.
    let lp = Lp::new(if let Method::Lagrangian = method { &presolved } else { program });
    controller.bound_rest(lp.ceiling());
    let all: Vec<_> = (0..lp.row_bounds().len()).collect();
    let search =
        Search { lp: &lp, dilated: if let Method::TwoGroup(rows) = method { rows } else { &all } };
    match method {
        Method::Lagrangian | Method::TwoGroup(_) => {
            let subproblem =
                Part { domain: Domain::whole(&lp), duals: vec![0.0; lp.width()], is_root: true };
            Frontier::new(Open { bound: lp.ceiling(), subproblem }).explore(
                &search,
                u64::MAX,
                controller,
                watch,
            )
        }
        Method::Reduced(sizes) => {
            Whole::new(&lp, watch)?.series(&search, sizes, false, controller, watch)
        }
        Method::Series(sizes) => {
            Whole::new(&lp, watch)?.series(&search, sizes, true, controller, watch)
        }
    }
}

/// The items of a model with a range of variants that is likely to hold an optimum.
pub fn reduce(program: &Program, sizes: [usize; 2], watch: &mut Watch) -> Stoppable<Vec<u32>> {
    let included = Whole::new(&Lp::new(program), watch)?.reduce(sizes, watch)?;
    let items = program.items().iter().zip(included);
    Ok(items
        .filter(|&(&item, included)| included && item != NO_ITEM)
        .map(|(&item, _)| item)
        .collect())
}

/// A whole model with its best multipliers. Its entries are its columns.
struct Whole<'a> {
    lp: &'a Lp<'a>,
    domain: Domain,
    duals: Vec<f64>,
    safe_bound: SafeBound,
    /// The variants by rising reduced cost, with each block's best before all others.
    nearest: Vec<usize>,
}

impl<'a> Whole<'a> {
    fn new(lp: &'a Lp, watch: &mut Watch) -> Stoppable<Self> {
        let (domain, mut duals) = (Domain::whole(lp), vec![0.0; lp.width()]);
        let (mut multipliers, rows) =
            (Multipliers::new(lp), (0..lp.row_bounds().len()).collect::<Vec<_>>());
        multipliers.improve(&domain, &mut duals, &rows, true, None, watch)?;
        let safe_bound = multipliers.safe_bound;
        let mut nearest: Vec<_> =
            (0..domain.size()).filter(|&at| lp.program().items()[at] != NO_ITEM).collect();
        let leaders: Vec<_> =
            domain.blocks().map(|block| safe_bound.leader(&domain, block)).collect();
        nearest.sort_by_cached_key(|&at| {
            (leaders[domain.block_of(at)] != at, safe_bound.reduced_cost(&domain, at).to_bits())
        });
        Ok(Self { lp, domain, duals, safe_bound, nearest })
    }

    fn reduced_cost(&self, column: usize) -> f64 {
        self.safe_bound.reduced_cost(&self.domain, column)
    }

    /// P4.1: how many variants lie within the least reduced cost that has `least` of them.
    fn count_near(&self, least: usize) -> usize {
        let within =
            |limit: f64| self.nearest.partition_point(|&column| self.reduced_cost(column) <= limit);
        let (mut low, mut high) =
            (0.0, self.nearest.last().map_or(0.0, |&last| self.reduced_cost(last)));
        while within(high) != least && high - low > SHORTEST_INTERVAL * high.max(1.0) {
            let middle = low.midpoint(high);
            *if within(middle) < least { &mut low } else { &mut high } = middle;
        }
        within(high)
    }

    /// Which columns the reduced model has. Those that leave a block empty are always among them.
    fn reduce(&self, [least, most]: [usize; 2], watch: &mut Watch) -> Stoppable<Vec<bool>> {
        let mut included: Vec<_> =
            self.lp.program().items().iter().map(|&item| item == NO_ITEM).collect();
        let near = self.count_near(least).min(most);
        self.nearest[..near].iter().for_each(|&column| included[column] = true);
        let wanted = most.min(self.nearest.len()) - near;
        let added =
            OneSided::new(most).include(self.lp, &self.duals, &mut included, wanted, watch)?;
        let missing: Vec<_> = self.nearest.iter().filter(|&&column| !included[column]).collect();
        missing[..wanted - added].iter().for_each(|&&column| included[column] = true);
        Ok(included)
    }

    /// Searches a reduced model, and if it `grows`, larger ones until the bound settles it.
    ///
    /// Each has the nearest variant that was missing. Its solutions must use that one, since all
    /// others were seen before, and none outside it exceeds the bound less the next reduced cost.
    fn series(
        &self,
        search: &Search,
        sizes: [usize; 2],
        grows: bool,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let bound = |reduced_cost: f64| {
            let bound = self.safe_bound.bound_beyond(self.lp, &self.domain, reduced_cost);
            if bound < self.lp.worst() { Value::MIN } else { bound }
        };
        controller.bound_rest(bound(0.0));
        let mut included = self.reduce(sizes, watch)?;
        let model = |included: &[bool], forced: Option<usize>| {
            let mut domain = self.domain.clone();
            (0..included.len()).filter(|&at| !included[at]).for_each(|at| domain.fix_to_zero(at));
            forced.inspect(|&column| domain.choose(column));
            let subproblem = Part { domain, duals: self.duals.clone(), is_root: false };
            Open {
                bound: bound(forced.map_or(0.0, |column| self.reduced_cost(column))),
                subproblem,
            }
        };
        let mut frontier = Frontier::new(model(&included, None));
        loop {
            let newcomer = self.nearest.iter().copied().find(|&column| !included[column]);
            frontier.outside =
                newcomer.map_or(Value::MIN, |column| bound(self.reduced_cost(column)));
            frontier.explore(search, u64::MAX, controller, watch)?;
            let Some(column) = newcomer.filter(|_| grows && !controller.is_complete()) else {
                return Ok(());
            };
            included[column] = true;
            frontier.push(model(&included, Some(column)));
        }
    }
}
