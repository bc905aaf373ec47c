//! The cells of a block model, each of which requires those at the same offsets above it.
//!
//! Cells are numbered by x, then by y, and then by z, which runs upwards. Only near the sides does a cell lack some
//! offsets, so few lists of steps serve them all. A step may lead beyond the top.

use super::{MAX_ARCS, MAX_NODES, NO_NODE, NodeId};
use crate::watch::{Stop, Stoppable, Watch, make_room};

/// A digraph whose arcs are not listed. It has no cycle.
#[derive(Clone, Debug)]
pub struct Pattern {
    cells: usize,
    /// Each list, after the place where it ends. A step is the difference of two cells' numbers.
    steps: Vec<u32>,
    /// For each cell of a bench, where its list starts.
    starts: Vec<u32>,
    overhang: usize,
}

impl Pattern {
    /// Whether a shape and offsets, both as `[z, y, x]`, make one: each offset leads up, and fits into the shape.
    pub fn is_sound(shape: [usize; 3], offsets: &[[i32; 3]]) -> bool {
        let cells = shape.iter().try_fold(1_usize, |all, &own| all.checked_mul(own));
        let fits = |offset: &[i32; 3]| {
            offset.iter().zip(shape).all(|(by, size)| (by.unsigned_abs() as usize) < size)
        };
        cells.is_some_and(|cells| (1..=MAX_NODES).contains(&cells))
            && offsets.iter().all(|own| own[0] > 0 && fits(own))
    }

    /// They must be [sound](Self::is_sound).
    pub fn new(shape: [usize; 3], offsets: &[[i32; 3]], watch: &mut Watch) -> Stoppable<Self> {
        let [_, rows, columns] = shape.map(|own| own as i64);
        let reach =
            |axis: usize| offsets.iter().map(|own| i64::from(own[axis].abs())).max().unwrap_or(0);
        let (across, along) = (reach(1), reach(2));
        let (mut steps, mut starts) = (Vec::new(), Vec::<u32>::new());
        for (y, x) in (0..rows).flat_map(|y| (0..columns).map(move |x| (y, x))) {
            if x > along && x + along < columns {
                starts.push(starts[starts.len() - 1]);
            } else if y > across && y + across < rows {
                starts.push(starts[starts.len() - columns as usize]);
            } else {
                make_room(&mut steps, 1 + offsets.len())?;
                steps.push(0);
                let (first, each) = (steps.len(), offsets.iter().map(|own| own.map(i64::from)));
                let inside = each.filter(|own| {
                    (0..rows).contains(&(y + own[1])) && (0..columns).contains(&(x + own[2]))
                });
                steps.extend(inside.map(|[z, y, x]| ((z * rows + y) * columns + x) as u32));
                steps[first - 1] = steps.len().try_into().map_err(|_| Stop::Memory)?;
                starts.push(first as u32);
                watch.tick(offsets.len())?;
            }
        }
        let overhang = ((reach(0) * rows + across) * columns + along) as usize;
        Ok(Self { cells: shape.iter().product(), steps, starts, overhang })
    }

    /// How many there are.
    pub fn cells(&self) -> usize {
        self.cells
    }

    /// All lists, end to end.
    pub(crate) fn steps(&self) -> &[u32] {
        &self.steps
    }

    /// For each cell of a bench, where its list starts. The place before holds where it ends.
    pub(crate) fn starts(&self) -> &[u32] {
        &self.starts
    }

    /// How far beyond the last cell a step may lead.
    pub(crate) fn overhang(&self) -> usize {
        self.overhang
    }

    /// The cells that one requires.
    pub fn above(&self, cell: NodeId) -> impl Iterator<Item = NodeId> {
        let first = self.starts[(cell % self.starts.len() as u32) as usize] as usize;
        let steps = &self.steps[first..self.steps[first - 1] as usize];
        steps.iter().map(move |step| cell + step).filter(|&own| (own as usize) < self.cells)
    }

    /// Also marks each cell that requires a marked one.
    pub fn spread_down(&self, marks: &mut [bool], watch: &mut Watch) -> Stoppable<()> {
        for cell in (0..self.cells).rev() {
            marks[cell] = marks[cell] || self.above(cell as NodeId).any(|own| marks[own as usize]);
            watch.tick(16)?;
        }
        Ok(())
    }

    /// The arcs `[required, requiring]` among some distinct cells, by their positions there. They pass through the
    /// other cells.
    pub fn arcs_among(&self, cells: &[NodeId], watch: &mut Watch) -> Stoppable<Vec<[NodeId; 2]>> {
        let mut positions = vec![NO_NODE; self.cells];
        (0..).zip(cells).for_each(|(at, &cell)| positions[cell as usize] = at);
        // Whether each cell leads to a listed one, and the last position that has reached it.
        let (mut leads, mut reached_by) = (Vec::new(), Vec::new());
        let (mut arcs, mut stack) = (Vec::new(), Vec::new());
        for (at, &first) in (0..).zip(cells) {
            stack.push(first);
            while let Some(cell) = stack.pop() {
                make_room(&mut arcs, self.steps[0] as usize)?;
                for other in self.above(cell).map(|own| own as usize) {
                    if leads.is_empty() && positions[other] == NO_NODE {
                        leads = Vec::from_iter(positions.iter().map(|&own| own != NO_NODE));
                        reached_by = vec![NO_NODE; self.cells];
                        self.spread_down(&mut leads, watch)?;
                    }
                    let is_new = leads.is_empty()
                        || (leads[other] && std::mem::replace(&mut reached_by[other], at) != at);
                    match positions[other] {
                        NO_NODE if is_new => stack.push(other as NodeId),
                        position if is_new => arcs.push([position, at]),
                        _ => (),
                    }
                }
                watch.tick(32)?;
            }
            if arcs.len() > MAX_ARCS {
                return Err(Stop::Memory);
            }
        }
        Ok(arcs)
    }
}
