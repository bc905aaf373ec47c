//! A problem in other terms: without its fixed items, or with some items complemented.

use super::Value;

/// What a search's solutions mean in the problem that was posed.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    /// What each is worth more there.
    pub offset: Value,
    /// The items that it has there if it lacks them here, and the other way round. They are in rising order.
    pub flipped: Vec<u32>,
}

impl Translation {
    /// A value or a bound as the posed problem's. Both extremes stay, since they stand for none.
    pub fn outward(&self, value: Value) -> Value {
        moved(value, self.offset)
    }

    pub(super) fn inward(&self, value: Value) -> Value {
        moved(value, -self.offset)
    }

    /// Items in the other terms, in rising order. It is its own inverse.
    pub(super) fn flip(&self, mut items: Vec<u32>) -> Vec<u32> {
        items.extend(&self.flipped);
        items.sort_unstable();
        if self.flipped.is_empty() {
            return items;
        }
        items.chunk_by(PartialEq::eq).filter(|equal| equal.len() == 1).map(|own| own[0]).collect()
    }

    /// This one, after `inner`.
    pub(super) fn after(&self, inner: Self) -> Self {
        Self { offset: self.offset + inner.offset, flipped: self.flip(inner.flipped) }
    }
}

fn moved(value: Value, offset: Value) -> Value {
    if value == Value::MIN || value == Value::MAX { value } else { value.saturating_add(offset) }
}
