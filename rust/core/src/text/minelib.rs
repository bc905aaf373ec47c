//! MineLib's ultimate-pit files: block values in `.upit`, and precedences in `.prec`.

use super::lines::{Line, lines};
use super::{ParseError, push_number, quoted};
use crate::graph::{MAX_NODES, NodeId};
use crate::number::{Scaled, Scaler};

const COMMENT: u8 = b'%';

/// The value of each block of a `.upit` file, in the order of the block numbers.
pub fn block_values(text: &[u8]) -> Result<Scaled, ParseError> {
    let mut lines = lines(text, COMMENT);
    let blocks = read_header(&mut lines)?;
    let mut entries = Vec::new();
    for mut line in lines.by_ref().take_while(|line| !line.rest().eq_ignore_ascii_case(b"EOF")) {
        entries.push((line.index("the block", 0..blocks)?, line.number, line.word("the value")?));
        line.end("the value")?;
    }
    if let Some(line) = lines.next() {
        return Err(line.error("this line follows EOF"));
    }

    entries.sort_by_key(|&(block, ..)| block);
    let mut values = Scaler::default();
    for expected in 0..blocks.max(entries.len()) {
        match entries.get(expected) {
            Some(&(block, line, value)) if block == expected => {
                push_number(&mut values, value, "the value", true)
                    .map_err(|cause| ParseError::at(line, cause))?;
            }
            Some(&(block, line, _)) if block < expected => {
                return Err(ParseError::at(line, format_args!("block {block} has a second value")));
            }
            _ => {
                let cause = format!("NBLOCKS is {blocks}, but block {expected} has no value");
                return Err(ParseError::in_file(cause));
            }
        }
    }
    values.finish().map_err(ParseError::in_file)
}

/// Reads `KEY: value` lines up to the values, and returns the number of blocks.
fn read_header<'a>(lines: &mut impl Iterator<Item = Line<'a>>) -> Result<usize, ParseError> {
    let mut blocks = None;
    for mut line in lines {
        let Some(key) = line.key() else {
            return Err(line.error("the header must end with a line \"OBJECTIVE_FUNCTION:\""));
        };
        match &key.to_ascii_uppercase()[..] {
            b"TYPE" if !line.rest().eq_ignore_ascii_case(b"UPIT") => {
                let kind = quoted(line.rest());
                return Err(line.error(format_args!("TYPE is {kind}; only UPIT can be read")));
            }
            b"NBLOCKS" => blocks = Some(line.index("NBLOCKS", 0..MAX_NODES + 1)?),
            b"OBJECTIVE_FUNCTION" | b"OBJECTIVE FUNCTION" => {
                return blocks.ok_or_else(|| line.error("the header has no NBLOCKS"));
            }
            _ => {}
        }
    }
    Err(ParseError::in_file("there is no line \"OBJECTIVE_FUNCTION:\""))
}

/// The arcs `[predecessor, block]` of a `.prec` file, which has one line for each of `blocks`.
pub fn precedences(text: &[u8], blocks: usize) -> Result<Vec<[NodeId; 2]>, ParseError> {
    let mut arcs = Vec::new();
    let mut listed = vec![false; blocks];
    for mut line in lines(text, COMMENT) {
        let block = line.index("the block", 0..blocks)?;
        if std::mem::replace(&mut listed[block], true) {
            return Err(line.error(format_args!("block {block} has a second line")));
        }
        for _ in 0..line.index("the number of predecessors", 0..MAX_NODES)? {
            arcs.push([line.index("a predecessor", 0..blocks)? as NodeId, block as NodeId]);
        }
        line.end("the promised predecessors")?;
    }
    // A file that was cut off at a line's end would otherwise give a pit that is too good.
    match listed.iter().position(|&listed| !listed) {
        None => Ok(arcs),
        Some(block) => Err(ParseError::in_file(format_args!(
            "block {block} has no line; one without predecessors is written \"{block} 0\""
        ))),
    }
}
