//! Arcs that hold a workflow to the limit of one of its schedules, by chaining (Artigues, Michelon and Reusser, 2003).
//!
//! Each start takes what it needs from what earlier events have freed, or from the limit itself. Where it does not
//! follow such an event yet, it gets an arc. That is a flow, which proves that no state holds more than the limit.

use std::collections::{BTreeSet, VecDeque};

use super::Arc;
use crate::graph::{Adjacency, Direction, NO_NODE, NodeId};
use crate::search::Value;
use crate::watch::{Stoppable, Watch};
use crate::workflow::relaxation::Relaxation;
use crate::workflow::schedule::Schedule;
use crate::workflow::{end, start};

/// A start looks at so many of the events that it follows. More save arcs.
const LOOKED_AT: usize = 2000;

/// What the events so far have freed, and no start has taken.
struct Freed {
    left: Vec<Value>,
    /// How many arcs it takes to follow each event.
    prices: Vec<Value>,
    /// Those with anything left, by how much that is for each arc.
    by_amount: BTreeSet<(Value, NodeId)>,
}

impl Freed {
    fn change(&mut self, event: NodeId, amount: Value) {
        let (left, price) = (&mut self.left[event as usize], self.prices[event as usize]);
        self.by_amount.remove(&(*left / price, event));
        *left += amount;
        self.by_amount.extend((*left > 0).then_some((*left / price, event)));
    }

    /// The least that is enough, or else the most.
    fn best_for(&self, need: Value) -> NodeId {
        let enough = self.by_amount.range((need, 0)..).next();
        enough.or(self.by_amount.last()).expect("the schedule is within the limit").1
    }
}

/// No path with them is longer than the schedule.
pub(super) fn chained(
    relaxation: &Relaxation,
    schedule: &Schedule,
    mut limit: Value,
    watch: &mut Watch,
) -> Stoppable<Vec<Arc>> {
    let (weights, own) = (relaxation.above(std::iter::repeat(0)), schedule.places.len());
    let (mut places, mut prices) = (schedule.places.clone(), vec![1; own]);
    for (_, _, readers) in relaxation.files() {
        let ends = readers.iter().map(|&task| schedule.places[end(task) as usize]);
        places.extend(ends.max());
        prices.push(readers.len() as Value);
    }
    let mut events = Vec::from_iter(0..weights.len() as NodeId);
    events.sort_by_key(|&event| places[event as usize]);
    let before = Adjacency::new(relaxation.graph(), Direction::Backward, watch)?;
    let mut freed = Freed { left: vec![0; weights.len()], prices, by_amount: BTreeSet::new() };
    let (mut arcs, mut added) = (Vec::new(), vec![Vec::new(); own / 2]);
    let (mut seen_by, mut queue) = (vec![NO_NODE; weights.len()], VecDeque::new());
    for event in events {
        let (mut need, mut looks, task) = (weights[event as usize], 0, event / 2);
        freed.change(event, (-need).max(0));
        queue.clear();
        queue.push_back(event);
        while need > 0 {
            if let Some(earlier) = queue.pop_front() {
                let taken = need.min(freed.left[earlier as usize]);
                if taken > 0 {
                    freed.change(earlier, -taken);
                }
                let is_start = (earlier as usize) < own && earlier == start(earlier / 2);
                let more = if is_start { &added[earlier as usize / 2][..] } else { &[] };
                let room =
                    if earlier == event { usize::MAX } else { LOOKED_AT.saturating_sub(looks) };
                for &other in before.of(earlier).iter().chain(more).take(room) {
                    if std::mem::replace(&mut seen_by[other as usize], event) != event {
                        queue.push_back(other);
                    }
                    looks += 1;
                }
                need -= taken;
            } else if need <= limit || freed.by_amount.is_empty() {
                limit -= std::mem::take(&mut need);
            } else {
                let giver = freed.best_for(need);
                let tails = match (giver as usize).checked_sub(own) {
                    Some(file) => relaxation.readers.of(file as NodeId),
                    None => &[giver / 2],
                };
                let new = tails.iter().filter(|&&tail| seen_by[end(tail) as usize] != event);
                arcs.extend(new.map(|&tail| [tail, task]));
                tails.iter().for_each(|&tail| seen_by[end(tail) as usize] = event);
                added[task as usize].push(giver);
                queue.push_back(giver);
            }
        }
        debug_assert!(limit >= 0);
        watch.tick(32 + 8 * looks)?;
    }
    Ok(arcs)
}
