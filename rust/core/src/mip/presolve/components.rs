//! Connected components: groups of blocks and integer columns that share no row.

use std::ops::Range;

use super::Program;
use crate::graph::Partition;

impl Program {
    /// Programs whose solutions add up to this one's, if there are two or more with rows. What
    /// has no term goes with the first component.
    pub fn components(&self) -> Option<Vec<Self>> {
        let rows = |columns: Range<usize>| {
            columns.flat_map(|at| self.terms(at)).map(|term| term.0 as usize)
        };
        let groups = self.blocks().chain(self.integer_columns().map(|at| at..at + 1));
        let mut joined = Partition::new(self.row_bounds.len());
        for columns in groups.clone() {
            rows(columns).reduce(|first, row| {
                joined.join(first, row);
                first
            });
        }
        // Each row's component, and its number there. A root is the first row of its component.
        let (mut components, mut places): (Vec<Self>, Vec<(usize, u32)>) = Default::default();
        for (row, &row_bounds) in self.row_bounds.iter().enumerate() {
            let component = places.get(joined.root(row)).map_or(components.len(), |place| place.0);
            components.extend((component == components.len()).then(|| Self::new(Vec::new())));
            places.push((component, components[component].row_bounds.len() as u32));
            components[component].row_bounds.push(row_bounds);
        }
        if components.len() < 2 {
            return None;
        }
        for (group, columns) in groups.enumerate() {
            let component =
                &mut components[rows(columns.clone()).next().map_or(0, |row| places[row].0)];
            for column in columns {
                let terms = self
                    .terms(column)
                    .iter()
                    .map(|&(row, coefficient)| (places[row as usize].1, coefficient));
                component.push(self.items[column], self.values[column], terms);
            }
            match group.checked_sub(self.blocks().len()) {
                None => component.end_block(),
                Some(integer) => component.integers.push(self.integers[integer]),
            }
        }
        Some(components)
    }
}
