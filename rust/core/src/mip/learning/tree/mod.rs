//! Branch and cut on one trail: best bound first, with plunges (Achterberg, 2007).

mod node;
mod open;
mod path;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use node::Node;
pub use open::OpenNodes;
use path::Path;

use super::branching::Choice;
use super::certified::{Line, NO_LINE};
use super::relaxation::Solved;
use super::stage::{ROW_PATIENCE, Stage};
use crate::search::{Controller, Task, Turn, Value, lock};
use crate::watch::{Stoppable, Watch};

pub const NAME: &str = "best_first_search";

/// Its weight, against 1 for a heuristic that succeeds.
const WEIGHT: f64 = 4.0;
/// It has so many times that more once this share of it is done, since the incumbent is then seldom improved on.
const LATE_WEIGHT: f64 = 2.0;
const LATE_SHARE: f64 = 0.1;
/// A plunge goes on while its bound is within this share of the gap from the best.
const PLUNGE_GAP_SHARE: f64 = 0.5;
/// And for so many dead ends at most.
const PLUNGE_BACKTRACKS: usize = 10;
/// With more bytes than this in the open nodes, plunges go on to the end. With twice as many, they keep no bases.
const MOST_BYTES: usize = 64 << 20;
/// Strong branching may take this share of the other work, and so many times that of a pass over the system more,
/// which are fewer in a nested search.
const STRONG_SHARE: f64 = 0.5;
const STRONG_PASSES: f64 = 3000.0;
const NESTED_STRONG_PASSES: f64 = 300.0;
/// It takes less if fewer than this share of the branches move the bound (Gamrath, Berthold and Salvagnin, 2020).
const MOVING_SHARE: f64 = 0.3;
/// Cuts may take this share of the work if they have closed so much of the root's gap, and less otherwise.
const CUT_SHARE: f64 = 0.15;
const WELL_CLOSED: f64 = 0.3;
/// The cuts that a node takes at most.
const MOST_CUTS: usize = 20;

#[derive(Default)]
pub struct TreeSearch {
    /// The nodes of this plunge, of which the last is next, and its dead ends.
    stack: Vec<Node>,
    backtracks: usize,
    /// Whether the simplex is still as the next node's parent has left it.
    is_warm: bool,
    nodes: u64,
    /// The work in all, and that of strong branching and cuts.
    work: u64,
    strong_work: u64,
    cut_work: u64,
    /// In a proof: for each node of which one child is closed, the line that says so.
    half_closed: HashMap<usize, Line, FixedState>,
}

impl Task<Stage<'_>> for TreeSearch {
    fn name(&self) -> &'static str {
        NAME
    }

    fn weight(&mut self, stage: &Stage, _: Turn, _: &Controller) -> f64 {
        if stage.has_final_root() {
            let lateness = (lock(&stage.open).done / LATE_SHARE).min(1.0);
            // Assistants do nothing else, so the other tasks get their part of the further threads here.
            WEIGHT * (1.0 + LATE_WEIGHT * lateness) / stage.member.team.max(1) as f64
        } else {
            0.0
        }
    }

    fn run(
        &mut self,
        stage: &mut Stage,
        turn: Turn,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let until = watch.spent() + turn.credit;
        if !lock(&stage.open).has_begun() {
            let (bound, basis) =
                (stage.objective.reach[1], stage.root.as_ref().map(|root| root.basis.clone()));
            let (path, lp_bound) = (Path::default(), bound as f64);
            self.push(Node { path, bound, lp_bound, estimate: 0.0, branch: None, basis }, stage);
        }
        self.is_warm = false;
        stage.return_to_root(controller, watch)?;
        while watch.spent() < until && self.step(stage, controller, watch)? {}
        if stage.member.team > 1 {
            self.hand_back(stage);
        }
        self.report(stage, controller);
        Ok(())
    }
}

impl TreeSearch {
    /// Searches a node, and returns whether it is worth going on.
    pub fn step(
        &mut self,
        stage: &mut Stage,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<bool> {
        if !self.is_warm {
            stage.swap_news(controller, watch)?;
        }
        if stage.propagator.is_refuted {
            return Ok(false);
        }
        let Some(node) = self.next(stage) else { return Ok(false) };
        let start = watch.spent();
        if stage.propagator.has_many_clauses() {
            stage.return_to_root(controller, watch)?;
        }
        controller.visit()?;
        self.process(node, stage, controller, watch)?;
        (self.nodes, self.work) = (self.nodes + 1, self.work + watch.spent() - start);
        if self.is_warm || !self.stack.is_empty() {
            return Ok(true);
        }
        self.report(stage, controller);
        Ok(!controller.is_complete())
    }

    /// Ends its plunge.
    pub fn hand_back(&mut self, stage: &Stage) {
        let open = &mut *lock(&stage.open);
        open.queue.extend(self.stack.drain(..));
        open.hold(stage.member.number, &[]);
        self.is_warm = false;
    }

    /// A proof has not kept what the bound of the open nodes rests on.
    pub fn report(&self, stage: &Stage, controller: &Controller) {
        let open = &mut *lock(&stage.open);
        open.hold(stage.member.number, &self.stack);
        if stage.propagator.sink.is_none() {
            let bound = open.extent().map(|own| own.0);
            let bound =
                bound.filter(|&bound| bound >= stage.needed && !stage.propagator.is_refuted);
            controller.bound_rest(bound.map_or(Value::MIN, |bound| stage.objective.value(bound)));
        }
    }

    fn push(&mut self, node: Node, stage: &Stage) {
        lock(&stage.open).bytes += node.bytes();
        self.stack.push(node);
    }

    /// A proof states that, and the same of each node above whose other child is closed.
    fn close(&mut self, node: &Node, stage: &mut Stage) {
        lock(&stage.open).done += (-(node.path.depth() as f64)).exp2();
        self.is_warm = false;
        let Some(sink) = &stage.propagator.sink else { return };
        let (log, mut path, mut children) = (&mut *sink.log(), &node.path, [NO_LINE; 2]);
        loop {
            let line = log.clause(path.decisions().into_iter().map(|literal| !literal));
            children.into_iter().for_each(|child| log.release(child));
            let Some(parent) = path.parent() else { return stage.propagator.is_refuted = true };
            let Some(other) = self.half_closed.remove(&parent.key()) else {
                self.half_closed.insert(parent.key(), line);
                return;
            };
            (path, children) = (parent, [line, other]);
        }
    }

    fn next(&mut self, stage: &mut Stage) -> Option<Node> {
        loop {
            let node = self.take(stage)?;
            if node.bound >= stage.needed || stage.propagator.sink.is_some() {
                return Some(node);
            }
            self.close(&node, stage);
        }
    }

    /// The next node of this plunge, or the first of another.
    fn take(&mut self, stage: &Stage) -> Option<Node> {
        let open = &mut *lock(&stage.open);
        let best = open.queue.peek().into_iter().chain(&self.stack).map(|node| node.bound).max()?;
        let least = match stage.incumbent {
            Some(_) => best as f64 - PLUNGE_GAP_SHARE * (best - stage.needed + 1) as f64,
            None => f64::MIN,
        };
        self.backtracks += usize::from(!self.is_warm);
        let goes_on = |node: &Node| {
            open.bytes > MOST_BYTES
                || (self.backtracks <= PLUNGE_BACKTRACKS
                    && (node.bound as f64 >= least || self.is_warm))
        };
        if !self.stack.last().is_some_and(goes_on) {
            open.queue.extend(self.stack.drain(..));
            self.stack.extend(open.queue.pop());
            (self.backtracks, self.is_warm) = (0, false);
        } else if stage.member.team > 1 + open.len() && self.stack.len() > 1 {
            open.queue.push(self.stack.remove(0));
        }
        open.hold(stage.member.number, &self.stack);
        self.stack.pop().inspect(|node| open.bytes -= node.bytes())
    }

    /// Closes a node, or puts its children on the stack.
    fn process(
        &mut self,
        mut node: Node,
        stage: &mut Stage,
        controller: &Controller,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        if !node.enter(stage, watch)? {
            self.close(&node, stage);
            return Ok(());
        }
        if let Some(basis) = node.basis.take().filter(|_| !self.is_warm) {
            stage.lp.resume(&basis, watch)?;
        }
        let mut may_cut = true;
        let variable = loop {
            let solved = stage.bound(u64::MAX, watch)?;
            if let Some((view, distance)) = node.branch.take() {
                let fall = (node.lp_bound - stage.lp.proof.lp_bound()).max(0.0) / distance;
                let is_bounded = solved != Solved::CutOff;
                stage.pseudocosts.add(view, is_bounded.then_some(fall));
            }
            if solved == Solved::CutOff {
                stage.learn();
                break None;
            }
            (node.bound, node.lp_bound) =
                (node.bound.min(stage.lp.proof.bound()), stage.lp.proof.lp_bound());
            let candidates = stage.candidates();
            if candidates.is_empty() {
                if stage.offer_rounded(controller, watch) {
                    continue;
                }
                let open = stage.any_open();
                if open.is_none() {
                    stage.offer_leaf(controller, watch);
                }
                break open;
            }
            let before = watch.spent();
            if std::mem::take(&mut may_cut) && self.can_afford_cuts(stage) {
                let has_cuts = Self::cut(stage, controller, watch)?;
                self.cut_work += watch.spent() - before;
                if has_cuts {
                    continue;
                }
            }
            let before = watch.spent();
            let choice = stage.choose(candidates, before + self.strong_allowance(stage), watch)?;
            self.strong_work += watch.spent() - before;
            if let Choice::Branch(variable) = choice {
                break Some(variable);
            }
        };
        match variable {
            Some(variable) => self.branch(node, variable, stage, watch),
            None => {
                self.close(&node, stage);
                Ok(())
            }
        }
    }

    fn can_afford_cuts(&self, stage: &Stage) -> bool {
        (self.cut_work as f64)
            < CUT_SHARE * (stage.closed / WELL_CLOSED).clamp(0.05, 1.0) * self.work as f64
    }

    fn strong_allowance(&self, stage: &Stage) -> u64 {
        let passes = if stage.nesting > 0 { NESTED_STRONG_PASSES } else { STRONG_PASSES };
        let other = self.work.saturating_sub(self.strong_work) as f64;
        let use_so_far = (stage.pseudocosts.moving_share() / MOVING_SHARE).clamp(0.02, 1.0);
        ((use_so_far * (STRONG_SHARE * other + passes * stage.system.size() as f64)) as u64)
            .saturating_sub(self.strong_work)
    }

    /// Returns whether the LP must be solved again.
    fn cut(stage: &mut Stage, controller: &Controller, watch: &mut Watch) -> Stoppable<bool> {
        if stage.lp.take_violated(MOST_CUTS, ROW_PATIENCE, watch)? {
            return Ok(true);
        } else if stage.propagator.depth() == 0 {
            return Ok(false);
        }
        let (work, Stage { separators, lp, propagator, random, .. }) =
            (20 * stage.system.size() as u64, stage);
        separators.separate((lp, propagator), work, random, controller.statistics(), watch)?;
        lp.take_violated(MOST_CUTS, ROW_PATIENCE, watch)
    }

    fn branch(
        &mut self,
        node: Node,
        variable: usize,
        stage: &mut Stage,
        watch: &mut Watch,
    ) -> Stoppable<()> {
        let level = stage.lp.levels[variable];
        let falls = stage.pseudocosts.falls(variable, level);
        let is_fractional = stage.candidates().contains(&variable);
        let first = if is_fractional {
            let sides = stage.sides(variable);
            let merit = |end: usize| {
                (1.0 + stage.pseudocosts.inferences(sides[end].view())) / (falls[end] + 1e-3)
            };
            sides[usize::from(merit(1) >= merit(0))]
        } else {
            stage.towards(variable, (level + 0.5) as i64)
        };
        let least = |own: usize| {
            stage.pseudocosts.falls(own, stage.lp.levels[own]).into_iter().fold(f64::MAX, f64::min)
        };
        let others: f64 = stage.lp.fractional().filter(|&own| own != variable).map(least).sum();
        stage.lp.shed_rows(ROW_PATIENCE, watch)?;
        let basis = (lock(&stage.open).bytes < 2 * MOST_BYTES).then(|| stage.lp.basis());
        watch.tick(20 * stage.lp.active.len() + 300)?;
        for literal in [!first, first] {
            let child = Node {
                path: node.path.then(literal),
                estimate: node.lp_bound - others - falls[usize::from(literal.is_up())],
                branch: is_fractional.then(|| (literal.view(), stage.distance_to(literal))),
                basis: basis.clone(),
                ..node
            };
            self.push(child, stage);
        }
        self.is_warm = true;
        Ok(())
    }
}
