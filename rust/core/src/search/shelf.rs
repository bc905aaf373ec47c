//! Subproblems that wait long, in a form that takes little room.
//!
//! A subproblem holds the state of its solver, so a deep path would take the square of the problem's
//! size. The oldest ones are therefore packed into sets of bits. Neighbours on a path differ in few
//! of those, and only the differences are kept.

use super::{Open, Value};
use crate::graph::bits;
use crate::watch::{Stop, Stoppable};

/// The bytes of the subproblems that one thread keeps ready, and of all that are shelved.
const MOST_READY: usize = 64 << 20;
const MOST_SHELVED: usize = 128 << 20;

/// Packs the subproblems of a tree.
pub trait Packer<S> {
    /// About how many bytes a subproblem holds.
    fn size(&self, subproblem: &S) -> usize;

    /// What sets it apart, as bits. All of a tree's subproblems have as many.
    fn pack(&self, subproblem: &S) -> Vec<u64>;

    /// One with the same solutions. It may take its start, such as duals, from `other`.
    fn unpack(&self, bits: &[u64], other: &S) -> S;
}

#[derive(Clone, Debug)]
struct Shelved {
    bound: Value,
    /// The highest bound of this one and those before.
    highest: Value,
    /// The bits in which it differs from the one before.
    changes: Box<[u32]>,
}

impl Shelved {
    fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.changes)
    }
}

/// A stack of packed subproblems.
#[derive(Clone, Debug)]
pub(super) struct Shelf<S> {
    stack: Vec<Shelved>,
    /// The bits of the last one, and the last that was put here.
    top: Vec<u64>,
    pattern: Option<S>,
    size: usize,
}

impl<S> Default for Shelf<S> {
    fn default() -> Self {
        Self { stack: Vec::new(), top: Vec::new(), pattern: None, size: 0 }
    }
}

/// How many of the oldest subproblems should be shelved: none, or all beyond half the room.
pub(super) fn surplus<S>(packer: &dyn Packer<S>, ready: &[Open<S>]) -> usize {
    let (mut size, mut kept) = (0, 1);
    for (count, open) in (1..).zip(ready.iter().rev()) {
        size += packer.size(&open.subproblem);
        kept = if size <= MOST_READY / 2 { count } else { kept };
    }
    if size > MOST_READY { ready.len() - kept } else { 0 }
}

impl<S> Shelf<S> {
    pub fn len(&self) -> usize {
        self.stack.len()
    }

    /// What none of the solutions here exceeds.
    pub fn bound(&self) -> Value {
        self.stack.last().map_or(Value::MIN, |last| last.highest)
    }

    /// Takes all of `open`, and fails if it is then too full.
    pub fn extend(
        &mut self,
        packer: &dyn Packer<S>,
        open: impl Iterator<Item = Open<S>>,
    ) -> Stoppable<()> {
        for Open { bound, subproblem } in open {
            let packed = packer.pack(&subproblem);
            self.top.resize(packed.len(), 0);
            self.top.iter_mut().zip(&packed).for_each(|(top, own)| *top ^= own);
            let mut changes = Vec::new();
            bits::for_each(&self.top, |bit| changes.push(bit as u32));
            let shelved =
                Shelved { bound, highest: bound.max(self.bound()), changes: changes.into() };
            (self.top, self.pattern, self.size) =
                (packed, Some(subproblem), self.size + shelved.size());
            self.stack.push(shelved);
        }
        if self.size > MOST_SHELVED { Err(Stop::Memory) } else { Ok(()) }
    }

    /// The last one whose bound exceeds `cutoff`. Those after it are dropped.
    pub fn pop(&mut self, packer: &dyn Packer<S>, cutoff: Value) -> Option<Open<S>> {
        loop {
            let (last, pattern) = (self.stack.pop()?, self.pattern.as_ref()?);
            let subproblem = (last.bound > cutoff).then(|| packer.unpack(&self.top, pattern));
            last.changes.iter().for_each(|&bit| self.top[bit as usize / 64] ^= 1 << (bit % 64));
            self.size -= last.size();
            if let Some(subproblem) = subproblem {
                return Some(Open { bound: last.bound, subproblem });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Controller, Frontier, Options, Reporter, Tree};
    use crate::watch::Watch;

    /// All subsets of 12 items, as how many are decided and which of those are taken. Each claims a
    /// third of the room.
    struct Subsets;

    impl Packer<[u64; 2]> for Subsets {
        fn size(&self, _: &[u64; 2]) -> usize {
            MOST_READY / 3
        }

        fn pack(&self, subproblem: &[u64; 2]) -> Vec<u64> {
            subproblem.into()
        }

        fn unpack(&self, bits: &[u64], _: &[u64; 2]) -> [u64; 2] {
            [bits[0], bits[1]]
        }
    }

    impl Tree for Subsets {
        type Subproblem = [u64; 2];
        type Worker = ();

        fn worker(&self, _: &mut Watch) -> Stoppable<()> {
            Ok(())
        }

        fn packer(&self) -> Option<&dyn Packer<[u64; 2]>> {
            Some(self)
        }

        fn expand(
            &self,
            (): &mut (),
            &mut Open { bound, subproblem: [depth, taken] }: &mut Open<[u64; 2]>,
            reporter: &mut Reporter,
            watch: &mut Watch,
        ) -> Stoppable<Vec<Open<[u64; 2]>>> {
            watch.tick(1 << 15)?;
            if depth == 12 {
                reporter.offer(taken.into(), || vec![taken as u32]);
                return Ok(Vec::new());
            }
            let part = |bit| Open { bound, subproblem: [depth + 1, 2 * taken + bit] };
            Ok(vec![part(0), part(1)])
        }
    }

    #[test]
    fn no_subproblem_is_lost_or_doubled_over_pauses_and_threads() {
        for threads in [1, 3] {
            let controller = Controller::new(Options { keep: 5000, threads, ..Options::default() });
            let mut frontier = Frontier::new(Open { bound: 4096, subproblem: [0, 0] });
            while !frontier.is_empty() {
                frontier.explore(&Subsets, 700, &controller, &mut Watch::default()).unwrap();
                assert!(frontier.ready() <= 5 * threads);
            }
            let outcome = controller.finish();
            assert_eq!((outcome.solutions.len(), outcome.figures.nodes), (4096, 8191));
        }
    }
}
