//! Connected components: groups of blocks that share no row.

use super::Program;

impl Program {
    /// Programs whose solutions add up to this one's, if there are two or more with rows. Blocks
    /// without a term go with the first component.
    pub fn components(&self) -> Option<Vec<Self>> {
        let rows = |block: usize| {
            self.block(block).flat_map(|at| self.terms(at)).map(|term| term.0 as usize)
        };
        let mut parents: Vec<_> = (0..self.row_bounds.len()).collect();
        for block in 0..self.blocks().len() {
            rows(block).reduce(|first, row| {
                let [a, b] = [first, row].map(|row| root(&mut parents, row));
                parents[a.max(b)] = a.min(b);
                a.min(b)
            });
        }
        // Each row's component, and its number there. A root is the first row of its component.
        let (mut components, mut places): (Vec<Self>, Vec<(usize, u32)>) = Default::default();
        for (row, &row_bounds) in self.row_bounds.iter().enumerate() {
            let component =
                places.get(root(&mut parents, row)).map_or(components.len(), |place| place.0);
            components.extend((component == components.len()).then(|| Self::new(Vec::new())));
            places.push((component, components[component].row_bounds.len() as u32));
            components[component].row_bounds.push(row_bounds);
        }
        if components.len() < 2 {
            return None;
        }
        for (block, columns) in self.blocks().enumerate() {
            let component = &mut components[rows(block).next().map_or(0, |row| places[row].0)];
            for column in columns {
                let terms = self
                    .terms(column)
                    .iter()
                    .map(|&(row, coefficient)| (places[row as usize].1, coefficient));
                component.push(self.items[column], self.values[column], terms);
            }
            component.end_block();
        }
        Some(components)
    }
}

fn root(parents: &mut [usize], mut row: usize) -> usize {
    while parents[row] != row {
        parents[row] = parents[parents[row]];
        row = parents[row];
    }
    row
}
