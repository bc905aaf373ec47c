//! Path inequalities (Van Roy and Wolsey, 1987), which in lot sizing are the (l, S) inequalities.
//!
//! A path is a chain of rows, each of which cancels an outflow of those before. Its first k rows together ask for
//! an inflow of D(k). An inflow that is switched on by a 0-1 variable, and first comes in row k, has no more
//! to supply than the whole demand less D(k − 1). So that much times its switch can stand for it.

use super::Round;
use super::switches::{Supply, meeting};
use crate::mip::learning::system::{Constraint, MOST_ACTIVITY, Term};
use crate::watch::{Stoppable, Watch};

/// The most rows of a path, and the most terms of one.
const LONGEST_PATH: usize = 12;
const LONGEST_ROW: usize = 50;
/// The sum of the rows stays below this, which leaves room for the cut's coefficients.
const LARGEST: f64 = (MOST_ACTIVITY >> 20) as f64;
const WHOLE: f64 = 1e-6;

/// A variable with a positive coefficient in a sum of the path's first rows.
#[derive(Clone, Copy, Debug)]
struct Inflow {
    variable: u32,
    /// Its largest coefficient in any of those sums.
    size: i64,
    /// The demand before it came in.
    before: i64,
}

/// What the paths are made of.
struct Network {
    /// For each variable, the view that must be high if it is above its lower bound.
    switches: Vec<Option<u32>>,
    /// For each wide variable, the active rows that have it, and its coefficient.
    uses: Vec<Vec<(usize, i64)>>,
}

pub(super) fn separate(round: &mut Round, watch: &mut Watch) -> Stoppable<()> {
    if round.is_certified() {
        return Ok(());
    }
    let switches = round.switches(watch)?;
    if switches.iter().all(Option::is_none) {
        return Ok(());
    }
    let (mut uses, mut starts) = (vec![Vec::new(); switches.len()], Vec::new());
    for slot in (0..round.activities.len()).filter(|&slot| !round.is_cut(slot)) {
        let terms = &round.row(slot).terms;
        if terms.len() <= LONGEST_ROW && round.slack(slot) < WHOLE && !round.is_variable_bound(slot)
        {
            let wide = terms.iter().filter(|term| round.is_wide(term.0));
            wide.for_each(|&(variable, own)| uses[variable as usize].push((slot, own)));
            starts.extend(
                terms.iter().any(|term| switches[term.0 as usize].is_some()).then_some(slot),
            );
        }
        watch.tick(4 * terms.len())?;
    }
    round.random.shuffle(&mut starts);
    let network = Network { switches, uses };
    for slot in starts {
        for (sign, _) in round.row(slot).sides() {
            round.follow_path(&network, (slot, -sign), watch)?;
        }
        if watch.spent() > round.until {
            break;
        }
    }
    Ok(())
}

impl Round<'_> {
    /// How far the LP has a variable above its lower bound.
    fn flow(&self, variable: u32) -> f64 {
        self.lp.levels[variable as usize] - self.lower(variable) as f64
    }

    /// Offers the most violated inequality of the path from a row, which `multiplier` makes a demand.
    fn follow_path(
        &mut self,
        network: &Network,
        first: (usize, i64),
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (mut sum, mut inflows, mut path) =
            (Vec::<Term>::new(), Vec::<Inflow>::new(), Vec::new());
        let (mut next, mut asked, mut demand, mut size, mut best) =
            (Some(first), 0, 0, 0.0, (WHOLE, None));
        while let Some((slot, multiplier)) = next.filter(|_| path.len() < LONGEST_PATH) {
            size += multiplier.abs() as f64 * self.lp.pool.rows[self.lp.active[slot] as usize].size;
            if size > LARGEST {
                break;
            }
            let row = self.row(slot);
            path.push(slot);
            asked += multiplier * row.bounds[usize::from(multiplier < 0)];
            for &(variable, coefficient) in &row.terms {
                asked -= multiplier * coefficient * self.lower(variable);
                let at = sum.iter().position(|term| term.0 == variable).unwrap_or(sum.len());
                sum.extend((at == sum.len()).then_some((variable, 0)));
                sum[at].1 += multiplier * coefficient;
                match inflows.iter_mut().find(|own| own.variable == variable) {
                    Some(inflow) => inflow.size = inflow.size.max(sum[at].1),
                    None if sum[at].1 > 0 => {
                        inflows.push(Inflow { variable, size: sum[at].1, before: demand })
                    }
                    None => {}
                }
            }
            watch.tick(50 + (20 + row.terms.len()) * sum.len())?;
            if asked > demand {
                demand = asked;
                let supply: f64 =
                    inflows.iter().map(|inflow| self.least_supply(network, inflow, demand).0).sum();
                if demand as f64 - supply > best.0 {
                    best = (demand as f64 - supply, Some((demand, inflows.clone())));
                }
            }
            next = self.next_row(network, &sum, &path);
        }
        if let Some((demand, inflows)) = best.1 {
            self.offer(self.path_cut(network, &inflows, demand));
        }
        Ok(())
    }

    /// The row that cancels the largest outflow, and its multiplier.
    fn next_row(&self, network: &Network, sum: &[Term], path: &[usize]) -> Option<(usize, i64)> {
        let outflows = sum.iter().filter(|term| term.1 < 0 && self.flow(term.0) > WHOLE);
        let rows = outflows.flat_map(|&(variable, size)| {
            let cancels = move |&&(slot, own): &&(usize, i64)| {
                size % own == 0
                    && !path.contains(&slot)
                    && self.row(slot).sides().any(|side| side.0 * own < 0)
            };
            let rows = network.uses[variable as usize].iter().filter(cancels);
            rows.map(move |&(slot, own)| (-size as f64 * self.flow(variable), slot, -size / own))
        });
        let length = |slot: usize| self.row(slot).terms.len();
        rows.max_by(|a, b| a.0.total_cmp(&b.0).then(length(b.1).cmp(&length(a.1))))
            .map(|own| (own.1, own.2))
    }

    /// What an inflow gives at the LP's levels, by itself or by its switch if that is less.
    fn least_supply(&self, network: &Network, inflow: &Inflow, demand: i64) -> (f64, Option<u32>) {
        let own = inflow.size.min(demand - inflow.before) as f64 * self.flow(inflow.variable);
        let switched = network.switches[inflow.variable as usize]
            .map(|view| ((demand - inflow.before) as f64 * self.share(view), Some(view)));
        switched.filter(|switched| switched.0 <= own + WHOLE).unwrap_or((own, None))
    }

    fn path_cut(&self, network: &Network, inflows: &[Inflow], demand: i64) -> Constraint {
        let supply = |inflow: &Inflow| {
            let (variable, rest) = (inflow.variable, demand - inflow.before);
            match self.least_supply(network, inflow, demand).1 {
                Some(view) => Supply::of_switch(view, rest),
                None => {
                    Supply { variable, size: inflow.size.min(rest), base: self.lower(variable) }
                }
            }
        };
        meeting(inflows.iter().map(supply), demand)
    }
}
