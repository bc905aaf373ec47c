//! DIMACS maximum-flow files: `p max nodes arcs`, `n id s`, `n id t`, `a tail head capacity`.

use super::lines::lines;
use super::{ParseError, push_number, quoted};
use crate::graph::{MAX_ARCS, MAX_NODES, NodeId};
use crate::number::{Scaled, Scaler};

/// A network with its nodes counted from 0.
#[derive(Debug)]
pub struct Network {
    /// The number of nodes.
    pub nodes: usize,
    /// Each as `[tail, head]`.
    pub arcs: Vec<[NodeId; 2]>,
    /// One for each arc.
    pub capacities: Scaled,
    /// The source and the sink, unless the file names neither.
    pub terminals: Option<[NodeId; 2]>,
}

/// Reads a whole file.
pub fn flow_network(text: &[u8]) -> Result<Network, ParseError> {
    let mut lines = lines(text, b'c');
    let no_header = "the first line that is no comment must be \"p max NODES ARCS\"";
    let mut header = lines.next().ok_or_else(|| ParseError::in_file(no_header))?;
    if header.word("its type")? != b"p" || header.word("the problem")? != b"max" {
        return Err(header.error(no_header));
    }
    let nodes = header.index("the number of nodes", 0..MAX_NODES + 1)?;
    let promised = header.index("the number of arcs", 0..MAX_ARCS + 1)?;
    header.end("the number of arcs")?;

    let (mut arcs, mut capacities, mut terminals) = (Vec::new(), Scaler::default(), [None; 2]);
    for mut line in lines {
        let kind = line.word("its type")?;
        let mut node = |name| line.index(name, 1..nodes + 1).map(|id| id as NodeId - 1);
        match kind {
            b"a" => {
                arcs.push([node("the tail")?, node("the head")?]);
                let capacity = line.word("the capacity")?;
                push_number(&mut capacities, capacity, "the capacity", false)
                    .map_err(|cause| line.error(cause))?;
                line.end("the capacity")?;
            }
            b"n" => {
                let node = node("the node")?;
                let (terminal, name) = match line.rest() {
                    b"s" => (&mut terminals[0], "source"),
                    b"t" => (&mut terminals[1], "sink"),
                    role => {
                        let role = quoted(role);
                        return Err(line.error(format_args!("the role is {role}, not s or t")));
                    }
                };
                if terminal.replace(node).is_some() {
                    return Err(line.error(format_args!("this is a second {name}")));
                }
            }
            other => {
                let other = quoted(other);
                return Err(line.error(format_args!("the line starts with {other}, not a, n or c")));
            }
        }
    }
    if arcs.len() != promised {
        let found = arcs.len();
        return Err(header.error(format_args!("{promised} arcs are promised, and {found} follow")));
    }
    let terminals = match terminals {
        [Some(source), Some(sink)] => Some([source, sink]),
        [None, None] => None,
        [None, _] => return Err(ParseError::in_file("there is a sink, but no line \"n ID s\"")),
        [_, None] => return Err(ParseError::in_file("there is a source, but no line \"n ID t\"")),
    };
    let capacities = capacities.finish().map_err(ParseError::in_file)?;
    Ok(Network { nodes, arcs, capacities, terminals })
}
