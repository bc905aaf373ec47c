//! How the learning search shares a thread with the *host*: the search that a problem's structure has chosen.
//!
//! Where the host is at home, it has a long head start and most of the work. From there the work follows
//! success, which is the rate at which each closes the gap. The host's further threads work on during the other's
//! turns, unless that has the larger share and takes them.

use std::cell::OnceCell;

use fastrand::Rng;

use super::encoding::Encoding;
use super::search::Search;
use crate::mip::Program;
use crate::mip::lp::is_sparse;
use crate::search::{Controller, Tally, Value};
use crate::watch::{Stoppable, Watch};

pub const NAMES: [&str; 2] = [LEARNING, HOST];
const LEARNING: &str = "learning_search";
const HOST: &str = "host_search";

/// With more terms than this, the learning search would take too much memory.
const MOST_TERMS: usize = 1_000_000;
/// One that closes one in so many of the gap, in as much work as it has had, earns twice its share.
const SUCCESS_WEIGHT: f64 = 20.0;
/// Success moves the ratio by this factor at most, either way.
const MOST_SHIFT: f64 = 8.0;

/// The work that the learning search gets.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// The host works alone for so long.
    head_start: f64,
    /// Then the learning search gets so many times as much, while both succeed alike.
    ratio: f64,
}

impl Share {
    /// For a problem with so many terms, of a kind that the host was made for. Setting the learning search up
    /// then costs a tenth of the work so far.
    pub fn at_home(terms: usize) -> Self {
        Self { head_start: 2e7 + 6000.0 * terms as f64, ratio: 0.25 }.within_memory(terms)
    }

    /// For any other. The host ends the easiest before the learning search is set up.
    pub fn away(terms: usize) -> Self {
        Self { head_start: 5e5 + 200.0 * terms as f64, ratio: 8.0 }.within_memory(terms)
    }

    /// For one that is only partly of that kind.
    pub fn near_home(terms: usize) -> Self {
        Self { ratio: 0.5, ..Self::away(terms) }
    }

    /// For a host that ends most such problems at once, and whose bound is too weak for the rest.
    pub fn after_cheap_nodes(terms: usize) -> Self {
        Self { head_start: 4000.0 * terms as f64, ratio: 6.0 }.within_memory(terms)
    }

    /// For a host that starts anew, and has not ended in this much `work`.
    pub fn once_stuck(work: f64, terms: usize) -> Self {
        Self { head_start: work, ratio: 6.0 }.within_memory(terms)
    }

    /// Beside the search on blocks, which is at home where rows are resources that the columns only use, or
    /// only supply. Its cheap nodes also end many other small programs first.
    pub(in crate::mip) fn beside_blocks(program: &Program) -> Self {
        let mut kinds = vec![[false; 3]; program.row_bounds().len()];
        for &(row, coefficient) in
            (0..program.values().len()).flat_map(|column| program.terms(column))
        {
            kinds[row as usize][usize::from(coefficient > 0)] = true;
            kinds[row as usize][2] |= coefficient.abs() > 1;
        }
        let resources = kinds
            .iter()
            .filter(|[lowers, raises, is_weighted]| lowers != raises && *is_weighted)
            .count();
        // Long rows that weigh some choices against others, as precedences do, give a weak bound.
        let terms = (0..program.values().len()).flat_map(|column| program.terms(column));
        let mixed = terms.filter(|term| kinds[term.0 as usize][..2] == [true; 2]).count();
        let is_plain = 20 * mixed <= program.nonzeros();
        match Self::away(program.nonzeros()) {
            _ if 10 * resources >= 9 * kinds.len() && is_plain && !program.has_integers() => {
                Self::at_home(program.nonzeros())
            }
            away if is_sparse(program) => away,
            away => Self { ratio: 1.0, ..away },
        }
    }

    fn within_memory(self, terms: usize) -> Self {
        if terms > MOST_TERMS { Self { head_start: f64::INFINITY, ..self } } else { self }
    }
}

/// What one of the two searches has done.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    work: f64,
    /// The logarithm of the factor by which it has shrunk the gap. Each part fades as the work grows.
    progress: f64,
}

impl Record {
    fn add(&mut self, work: f64, progress: f64) {
        let kept = self.work / (self.work + work).max(1.0);
        (self.work, self.progress) =
            (self.work + work, self.progress * kept * kept + progress.min(1.0));
    }

    fn merit(&self) -> f64 {
        1.0 + SUCCESS_WEIGHT * self.progress
    }
}

/// The logarithm of the factor by which the gap has shrunk since `last`, which it sets.
fn progress(controller: &Controller, last: &mut Option<Value>) -> f64 {
    let figures = controller.figures();
    let gap =
        figures.value.zip(figures.bound).map(|(value, bound)| bound.saturating_sub(value).max(1));
    std::mem::replace(last, gap)
        .zip(gap)
        .map_or(0.0, |(before, after)| (before as f64 / after as f64).ln())
}

/// Runs `host`, and in turns with it the learning search on the same problem, until either has ended.
pub fn beside(
    host: impl FnOnce(&mut Watch) -> Stoppable<()>,
    program: impl FnOnce(&mut Watch) -> Stoppable<Program>,
    share: Share,
    controller: &Controller,
    watch: &mut Watch,
) -> Stoppable<()> {
    let statistics = controller.statistics();
    if controller.options().keep > 1 || !statistics.is_enabled(LEARNING) {
        return host(watch);
    }
    let (own_program, encoding) = (OnceCell::new(), OnceCell::new());
    let (mut program, mut search) = (Some(program), None);
    let mut learn = |credit: u64, threads: usize, watch: &mut Watch| {
        let start = watch.spent();
        let stop = (|| {
            if let Some(program) = program.take() {
                let program = program(watch)?;
                if let Some(encoding) =
                    encoding.get_or_init(|| Encoding::of(own_program.get_or_init(|| program)))
                {
                    search = Search::of_whole(
                        encoding,
                        Rng::with_seed(controller.options().seed),
                        controller,
                        watch,
                    )?;
                }
            }
            search
                .as_mut()
                .map_or(Ok(()), |search| search.advance(credit, threads, controller, watch))
        })();
        statistics.add(LEARNING, Tally::of_call(watch.spent() - start, controller.is_complete()));
        stop.map(|()| search.is_some().then(|| (watch.spent() - start) as f64))
    };
    if !statistics.is_enabled(HOST) {
        learn(u64::MAX, controller.options().threads, watch)?;
        return if controller.is_complete() { Ok(()) } else { host(watch) };
    }

    let ([mut hosts, mut own], mut gap, mut credit) = ([Record::default(); 2], None, 0.0);
    let guest = |work: u64, watch: &mut Watch| {
        hosts.add(work as f64, progress(controller, &mut gap));
        let ratio =
            share.ratio * (own.merit() / hosts.merit()).clamp(MOST_SHIFT.recip(), MOST_SHIFT);
        if hosts.work > share.head_start {
            credit += work as f64 * ratio;
        }
        if credit <= 0.0 {
            return Ok(true);
        }
        let threads = if ratio > 1.0 { controller.threads_for(own.work as u64) } else { 1 };
        let work = learn(credit as u64, threads, watch)?;
        own.add(work.unwrap_or(0.0), progress(controller, &mut gap));
        credit -= work.unwrap_or(f64::INFINITY);
        Ok(!controller.is_complete())
    };
    watch.beside(guest, host)
}
