//! Looks for better plans in cores: a few blocks are free, and the others keep the choice of the
//! best plan, or that of the relaxation.

use fastrand::Rng;

use super::tree::Search;
use crate::mip::NO_ITEM;
use crate::mip::lp::{DenseSimplex, Domain, SafeBound, Simplex};
use crate::search::{Controller, Frontier, Open, Value};
use crate::watch::{Stoppable, Watch};

/// A core should take this many nodes, and this many times the root of those of all cores so far.
/// Small cores give the first good plans sooner, and large ones the best.
const AIM: [f64; 2] = [100.0, 30.0];
/// It is given up after this many times that.
const PATIENCE: f64 = 3.0;
/// The power to which the ratio of aim and nodes changes the size of the next core.
const ADAPTATION: f64 = 0.06;
/// A core asks for a plan that closes a random share of the gap, up to this.
const AMBITION: f64 = 0.5;

pub(super) struct Cores<'a> {
    search: &'a Search<'a>,
    random: Rng,
    /// How many blocks a core has.
    size: f64,
    /// The nodes of all cores so far, and those that they have been granted.
    spent: u64,
    granted: u64,
}

impl<'a> Cores<'a> {
    pub fn new(search: &'a Search, random: Rng) -> Self {
        Self { search, random, size: 8.0, spent: 0, granted: 0 }
    }

    /// Solves cores of the solved `root` for about `nodes` nodes.
    pub fn improve(
        &mut self,
        root: &Open<DenseSimplex>,
        nodes: u64,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let (domain, mut safe_bound) = (&root.subproblem.domain, SafeBound::default());
        safe_bound.update(self.search.lp, domain, root.subproblem.duals());
        self.granted += nodes;
        while self.spent < self.granted && !controller.is_settled() {
            let (mut core, best) = (root.clone(), controller.incumbent());
            let columns_with =
                best.as_ref().filter(|_| self.random.bool()).map(|best| &best.items[..]);
            self.restrict(&mut core.subproblem.domain, &safe_bound, columns_with);
            let share = AMBITION * self.random.f64();
            let above =
                |value: Value| value + (root.bound.saturating_sub(value) as f64 * share) as Value;
            let floor = best.map_or(Value::MIN, |best| above(best.value));
            let (aim, before) = (AIM[0] + AIM[1] * (self.spent as f64).sqrt(), controller.nodes());
            let mut frontier = Frontier::new(core).between(floor, root.bound);
            frontier.explore(self.search, (aim * PATIENCE) as u64, controller, watch)?;

            let used = controller.nodes() - before + 1;
            // Setting up a core takes time too, even one that its first node closes.
            self.spent += used + domain.size() as u64 / 64;
            self.size *= (aim / used as f64).min(10.0).powf(ADAPTATION);
            self.size = self.size.min(domain.blocks().len() as f64).max(2.0);
            watch.tick(domain.size())?;
        }
        Ok(())
    }

    /// Leaves free the blocks in which another column is nearly as good as the kept one, give or
    /// take some noise. The kept ones are the items of `columns_with`, or else the leaders.
    fn restrict(
        &mut self,
        domain: &mut Domain,
        safe_bound: &SafeBound,
        columns_with: Option<&[u32]>,
    ) {
        let items = self.search.lp.program().items();
        let lead = |block: usize| {
            let (allowed, item) = (domain.allowed(block), |entry| items[domain.column(entry)]);
            let kept = match columns_with {
                None => safe_bound.leader(domain, block),
                Some(columns_with) => {
                    let planned =
                        allowed.clone().find(|&at| columns_with.binary_search(&item(at)).is_ok());
                    planned.or_else(|| allowed.clone().find(|&at| item(at) == NO_ITEM))?
                }
            };
            let others = allowed
                .filter(|&entry| entry != kept)
                .map(|entry| safe_bound.lagrangian_cost(entry));
            Some((
                safe_bound.lagrangian_cost(kept) - others.fold(f64::NEG_INFINITY, f64::max),
                kept,
            ))
        };
        let mut leads: Vec<_> = domain.blocks().filter_map(lead).collect();
        let free_anyway = domain.blocks().len() - leads.len();
        let size = ((self.size + self.random.f64()) as usize).saturating_sub(free_anyway);
        if size >= leads.len() {
            return;
        }
        let by_lead = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
        let beyond = (2 * size).min(leads.len() - 1);
        let noise = leads.select_nth_unstable_by(beyond, by_lead).1.0.clamp(1e-6, 1e6)
            * 2.0
            * self.random.f64();
        leads.iter_mut().for_each(|(lead, _)| *lead += noise * self.random.f64());
        leads.select_nth_unstable_by(size, by_lead);
        leads[size..].iter().for_each(|&(_, kept)| domain.choose(kept));
    }
}
