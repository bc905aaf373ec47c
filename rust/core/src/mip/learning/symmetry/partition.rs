//! An ordered partition of a graph's nodes, which is refined until it is equitable, and can be undone.

use std::collections::VecDeque;

use super::graph::{Graph, mixed};

/// A cell is known by the place where it starts.
#[derive(Clone, Debug)]
pub struct Partition {
    /// The nodes, cell by cell.
    order: Vec<u32>,
    places: Vec<u32>,
    cells: Vec<u32>,
    /// For each cell, where it ends.
    ends: Vec<u32>,
    /// Each cell that was split off, and the one that it left.
    pub splits: Vec<(u32, u32)>,
    due: VecDeque<u32>,
    is_due: Vec<bool>,
    /// For each node, a hash of its edges into the cell that is splitting the others.
    sums: Vec<u64>,
    pub work: usize,
}

impl Partition {
    /// By the nodes' colours.
    pub fn new(graph: &Graph) -> Self {
        let count = graph.colours.len();
        let order: Vec<_> = (0..count as u32).collect();
        let mut partition = Self {
            places: order.clone(),
            cells: vec![0; count],
            ends: vec![count as u32; count],
            splits: Vec::new(),
            due: [0].into(),
            is_due: vec![false; count],
            sums: graph.colours.clone(),
            work: 0,
            order,
        };
        partition.is_due[0] = true;
        partition.split(&mut partition.order.clone());
        partition.refine(graph);
        partition
    }

    pub fn cell_of(&self, node: u32) -> u32 {
        self.cells[node as usize]
    }

    pub fn members(&self, cell: u32) -> &[u32] {
        &self.order[cell as usize..self.ends[cell as usize] as usize]
    }

    /// Gives a node a cell of its own, and refines. Returns a hash of all that this has done.
    pub fn individualise(&mut self, node: u32, graph: &Graph) -> u64 {
        self.sums[node as usize] = 1;
        self.split(&mut [node]) ^ self.refine(graph)
    }

    /// Undoes all splits but the first `kept`.
    pub fn undo(&mut self, kept: usize) {
        for (cell, parent) in self.splits.drain(kept..).rev() {
            let members = &self.order[cell as usize..self.ends[cell as usize] as usize];
            members.iter().for_each(|&node| self.cells[node as usize] = parent);
            self.ends[parent as usize] = self.ends[parent as usize].max(self.ends[cell as usize]);
            self.work += 4 + members.len();
        }
    }

    fn refine(&mut self, graph: &Graph) -> u64 {
        let (mut trace, mut touched) = (0, Vec::new());
        while let Some(cell) = self.due.pop_front() {
            self.is_due[cell as usize] = false;
            for place in cell..self.ends[cell as usize] {
                let edges = graph.edges(self.order[place as usize]);
                self.work += 5 * (2 + edges.len());
                for &(node, colour) in edges {
                    let (own, sum) = (self.cells[node as usize], &mut self.sums[node as usize]);
                    if self.ends[own as usize] > own + 1 {
                        touched.extend((*sum == 0).then_some(node));
                        *sum += u64::from(colour) + 1;
                    }
                }
            }
            trace = mixed(trace ^ self.split(&mut touched));
            touched.clear();
        }
        trace
    }

    /// Splits cells by the sums of some of their nodes, which move to the end.
    fn split(&mut self, touched: &mut [u32]) -> u64 {
        touched.sort_unstable_by_key(|&node| (self.cells[node as usize], self.sums[node as usize]));
        self.work += 40 * touched.len();
        let (mut trace, mut rest) = (0, &*touched);
        while let Some(&first) = rest.first() {
            let cell = self.cells[first as usize];
            let own;
            (own, rest) = rest.split_at(
                rest.iter().take_while(|&&node| self.cells[node as usize] == cell).count(),
            );
            let (end, known) = (self.ends[cell as usize], self.splits.len());
            let mut start = end - own.len() as u32;
            for (place, &node) in (start..).zip(own) {
                let (other, from) = (self.order[place as usize], self.places[node as usize]);
                self.order.swap(place as usize, from as usize);
                (self.places[node as usize], self.places[other as usize]) = (place, from);
            }
            self.ends[cell as usize] = start;
            for equal in own.chunk_by(|&a, &b| self.sums[a as usize] == self.sums[b as usize]) {
                trace = mixed(trace ^ self.sums[equal[0] as usize]) ^ u64::from(start);
                equal.iter().for_each(|&node| self.cells[node as usize] = start);
                self.splits.extend((start != cell).then_some((start, cell)));
                self.ends[start as usize] = start + equal.len() as u32;
                start += equal.len() as u32;
            }
            own.iter().for_each(|&node| self.sums[node as usize] = 0);
            // The largest part splits nothing that the others and the whole do not (Hopcroft, 1971).
            let parts = self.splits[known..].iter().map(|split| split.0).chain([cell]);
            let largest = parts
                .clone()
                .max_by_key(|&part| self.ends[part as usize] - part)
                .filter(|_| !self.is_due[cell as usize]);
            for part in parts.filter(|&part| Some(part) != largest) {
                if !std::mem::replace(&mut self.is_due[part as usize], true) {
                    self.due.push_back(part);
                }
            }
        }
        trace
    }
}
