//! The decisions that lead to a node, in a list that shares its beginning with the node's relatives.

use std::sync::Arc;

use crate::mip::learning::propagator::Literal;

#[derive(Clone, Default)]
pub struct Path {
    last: Option<Arc<(Path, Literal)>>,
    depth: usize,
}

impl Path {
    /// What one more decision takes, with the counts of its `Arc`.
    pub const STEP_BYTES: usize = size_of::<(Self, Literal)>() + 2 * size_of::<usize>();

    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn then(&self, decision: Literal) -> Self {
        Self { last: Some(Arc::new((self.clone(), decision))), depth: self.depth + 1 }
    }

    pub fn parent(&self) -> Option<&Self> {
        self.last.as_ref().map(|step| &step.0)
    }

    /// What tells it from all others, for as long as it or a longer one is kept.
    pub fn key(&self) -> usize {
        self.last.as_ref().map_or(0, |step| Arc::as_ptr(step).addr())
    }

    pub fn decisions(&self) -> Vec<Literal> {
        let steps = std::iter::successors(self.last.as_deref(), |step| step.0.last.as_deref());
        let mut decisions: Vec<_> = steps.map(|step| step.1).collect();
        decisions.reverse();
        decisions
    }
}

/// Without recursion, however deep it is.
impl Drop for Path {
    fn drop(&mut self) {
        while let Some((mut before, _)) = self.last.take().and_then(Arc::into_inner) {
            self.last = before.last.take();
        }
    }
}
