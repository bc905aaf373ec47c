//! A part as a program for the engine. Disjoint rows that take one column at most become its blocks.

use std::cmp::Reverse;

use super::rows::{Shape, State};
use super::{Part, Structure};
use crate::linear::Model;
use crate::mip::{ENTRY_WORK, Integer, NO_ITEM, Program, Term};
use crate::sets::Kind;
use crate::watch::{Stoppable, Watch};

/// A row that may stay empty is a block from this length on. A pair would only gain a third column.
const LEAST_OPTIONAL: usize = 3;

impl Structure<'_> {
    /// Without `has_blocks`, each 0-1 column is a block of its own.
    pub(super) fn program(
        &self,
        part: &Part,
        has_blocks: bool,
        watch: &mut Watch,
    ) -> Stoppable<Program> {
        let (model, states) = (self.model, &self.states[..]);
        let block_rows = if has_blocks { self.block_rows(part) } else { vec![None; model.count()] };
        let (mut columns, mut row_bounds) = (vec![Vec::<Term>::new(); model.count()], Vec::new());
        for (at, row) in part.rows.iter().enumerate() {
            if row.columns(states).next().is_none_or(|first| block_rows[first as usize] != Some(at))
            {
                row.terms(states)
                    .for_each(|(at, own)| columns[at].push((row_bounds.len() as u32, own)));
                row_bounds.push(row.bounds);
            }
            watch.tick(ENTRY_WORK * row.len)?;
        }
        let (mut program, item) = (Program::new(row_bounds), |at: usize| model.item(at, self.keep));
        let mut is_placed = vec![false; part.rows.len()];
        for &column in part.columns.iter().filter(|&&at| states[at] == State::Binary) {
            let Some(row) = block_rows[column] else {
                program.push_optional(
                    item(column),
                    model.values[column],
                    columns[column].drain(..),
                );
                watch.tick(ENTRY_WORK * 4)?;
                continue;
            };
            if std::mem::replace(&mut is_placed[row], true) {
                continue;
            }
            for at in part.rows[row].columns(states).map(|at| at as usize) {
                program.push(item(at), model.values[at], columns[at].drain(..));
            }
            if part.rows[row].shape == Shape::Set(Kind::Packing) {
                program.push(NO_ITEM, 0, []);
            }
            program.end_block();
            watch.tick(ENTRY_WORK * 4 * part.rows[row].len)?;
        }
        for &at in part.columns.iter().filter(|&&at| states[at] == State::General) {
            program.push_integer(
                item(at),
                model.values[at],
                columns[at].drain(..),
                model.integer(at),
            );
        }
        Ok(program)
    }

    /// For each column, the row that is its block. Equations are taken first, and then long rows.
    fn block_rows(&self, part: &Part) -> Vec<Option<usize>> {
        let rank = |at: usize| match part.rows[at].shape {
            Shape::Set(Kind::Partition) => Some((false, Reverse(0), at)),
            Shape::Set(Kind::Packing) if part.rows[at].len >= LEAST_OPTIONAL => {
                Some((true, Reverse(part.rows[at].len), at))
            }
            _ => None,
        };
        let mut ranked: Vec<_> = (0..part.rows.len()).filter_map(rank).collect();
        ranked.sort_unstable();
        let mut block_rows = vec![None; self.states.len()];
        for (_, _, row) in ranked {
            let columns = part.rows[row].columns(&self.states);
            if columns.clone().all(|at| block_rows[at as usize].is_none()) {
                columns.for_each(|at| block_rows[at as usize] = Some(row));
            }
        }
        block_rows
    }
}

impl Model<'_> {
    /// A column as an integer column of the engine.
    pub(in crate::linear) fn integer(&self, column: usize) -> Integer {
        let (bounds, stride) = (self.bounds[column], self.count() as u32);
        Integer { bounds, stride, is_implied: self.is_continuous(column) }
    }
}
