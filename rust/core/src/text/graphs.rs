//! Undirected graphs with weights on their vertices, as DIMACS and METIS files have them.

use super::lines::{Line, all_lines, lines};
use super::{ParseError, push_number, quoted};
use crate::graph::{MAX_ARCS, MAX_NODES, NodeId};
use crate::number::{Scaled, Scaler};

/// A graph with its vertices counted from 0.
#[derive(Debug)]
pub struct WeightedGraph {
    /// Each by its two ends.
    pub edges: Vec<[NodeId; 2]>,
    /// One for each vertex.
    pub weights: Scaled,
}

/// The numbers of vertices and edges. At most `most_bare` vertices can go without a line, or a place
/// in one.
fn counts(header: &mut Line, text: &[u8], most_bare: usize) -> Result<(usize, usize), ParseError> {
    let vertices = header.index("the number of vertices", 0..MAX_NODES + 1)?;
    let edges = header.index("the number of edges", 0..MAX_ARCS + 1)?;
    if vertices > text.len() + most_bare {
        let cause =
            format!("{vertices} vertices are promised; at most {most_bare} can be without edges");
        return Err(header.error(cause));
    }
    Ok((vertices, edges))
}

/// Reads `p edge VERTICES EDGES`, `n VERTEX WEIGHT`, and `e U V` or `U V`. In place of `edge`, the
/// header may name any problem that the graph was made for.
pub fn dimacs(text: &[u8], most_bare: usize) -> Result<WeightedGraph, ParseError> {
    let mut lines = lines(text, b'c').filter(|line| !matches!(line.rest()[0], b'%' | b'#'));
    let no_header = "the first line that is no comment must be \"p edge VERTICES EDGES\"";
    let mut header = lines.next().ok_or_else(|| ParseError::in_file(no_header))?;
    if header.word("its type")? != b"p" || !header.word("the problem")?[0].is_ascii_alphabetic() {
        return Err(header.error(no_header));
    }
    let (vertices, promised) = counts(&mut header, text, most_bare)?;
    header.end("the number of edges")?;

    let (mut edges, mut weighted, mut is_geometric) = (Vec::new(), Vec::new(), false);
    for mut line in lines {
        let is_bare = line.rest()[0].is_ascii_digit();
        let kind = if is_bare { b"e" } else { line.word("its type")? };
        let mut vertex = |name| line.index(name, 1..vertices + 1).map(|id| id as NodeId - 1);
        match kind {
            b"e" => {
                edges.push([vertex("the first vertex")?, vertex("the second vertex")?]);
                line.end("the second vertex")?;
            }
            // The generator's dimension, the coordinates that follow it, and its parameters.
            b"d" => is_geometric = true,
            b"v" if is_geometric => (),
            b"x" => (),
            b"n" | b"v" => {
                weighted.push((
                    vertex("the vertex")? as usize,
                    line.number,
                    line.word("the weight")?,
                ));
                line.end("the weight")?;
            }
            other => {
                let other = quoted(other);
                return Err(line.error(format_args!("the line starts with {other}, not e, n or c")));
            }
        }
    }
    if !is_count_of(promised, &edges) {
        let found = edges.len();
        return Err(header.error(format_args!("{promised} edges are promised, and {found} follow")));
    }
    weighted.sort_unstable();
    if let Some([first, again]) = weighted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let cause = format!("vertex {} has a weight on line {} already", first.0 + 1, first.1);
        return Err(ParseError::at(again.1, cause));
    }
    let (mut weights, mut given) = (Scaler::default(), weighted.into_iter().peekable());
    for vertex in 0..vertices {
        let (_, line, weight) = given.next_if(|each| each.0 == vertex).unwrap_or((0, 0, b"1"));
        push_number(&mut weights, weight, "the weight", true)
            .map_err(|cause| ParseError::at(line, cause))?;
    }
    Ok(WeightedGraph { edges, weights: weights.finish().map_err(ParseError::in_file)? })
}

/// Headers count the lines, or the distinct edges, or both directions of those.
fn is_count_of(promised: usize, edges: &[[NodeId; 2]]) -> bool {
    promised == edges.len() || {
        let mut distinct: Vec<_> = edges.iter().map(|&[u, v]| [u.min(v), u.max(v)]).collect();
        distinct.sort_unstable();
        distinct.dedup();
        [distinct.len(), 2 * distinct.len()].contains(&promised)
    }
}

/// Reads `VERTICES EDGES [FLAGS]`, and then a line of neighbours for each vertex.
pub fn metis(text: &[u8], most_bare: usize) -> Result<WeightedGraph, ParseError> {
    let mut lines = all_lines(text).filter(|line| !line.rest().starts_with(b"%"));
    let no_header = || ParseError::in_file("there is no line \"VERTICES EDGES\"");
    let mut header = lines.find(|line| !line.rest().is_empty()).ok_or_else(no_header)?;
    let (vertices, promised) = counts(&mut header, text, most_bare)?;
    let [has_sizes, has_weights, has_lengths] = metis_flags(&mut header)?;

    // Each edge from its lower end, and from its higher end.
    let (mut rising, mut falling) = (Vec::new(), Vec::new());
    let (mut weights, mut numbers) = (Scaler::default(), Vec::new());
    for vertex in 0..vertices as NodeId {
        // Editors drop the empty lines at the end of a file.
        let line = lines.next().filter(|line| !line.rest().is_empty());
        let Some(mut line) = line else {
            if has_weights {
                let cause = format!(
                    "{vertices} vertices are promised, and vertex {} has no weight",
                    vertex + 1
                );
                return Err(header.error(cause));
            }
            push_number(&mut weights, b"1", "the weight", true).map_err(ParseError::in_file)?;
            numbers.push(None);
            continue;
        };
        if has_sizes {
            line.index("the size", 0..usize::MAX)?;
        }
        let weight = if has_weights { line.word("the weight")? } else { b"1" };
        push_number(&mut weights, weight, "the weight", true).map_err(|cause| line.error(cause))?;
        while !line.rest().is_empty() {
            let near = line.index("a neighbour", 1..vertices + 1)? as NodeId - 1;
            if has_lengths {
                line.word("the weight of an edge")?;
            }
            if near == vertex {
                return Err(line.error(format_args!("vertex {} is its own neighbour", vertex + 1)));
            }
            (if vertex < near { &mut rising } else { &mut falling })
                .push([vertex.min(near), vertex.max(near)]);
        }
        numbers.push(Some(line.number));
    }
    if let Some(line) = lines.find(|line| !line.rest().is_empty()) {
        return Err(
            line.error(format_args!("{vertices} vertices are promised, and this is one more"))
        );
    }
    if let Some([lister, listed]) = one_sided(rising.clone(), falling) {
        let cause = format!("vertex {} lists {}, which does not list it", lister + 1, listed + 1);
        return Err(ParseError { line: numbers[lister as usize], cause });
    }
    if promised != rising.len() {
        let found = rising.len();
        return Err(header.error(format_args!("{promised} edges are promised, and {found} follow")));
    }
    Ok(WeightedGraph { edges: rising, weights: weights.finish().map_err(ParseError::in_file)? })
}

/// Whether the lines have sizes, weights of vertices, and weights of edges.
fn metis_flags(header: &mut Line) -> Result<[bool; 3], ParseError> {
    let flags = if header.rest().is_empty() { b"0" } else { header.word("the flags")? };
    if flags.len() > 3 || flags.iter().any(|digit| !b"01".contains(digit)) {
        let cause = format!("the flags are {}, not up to three digits 0 or 1", quoted(flags));
        return Err(header.error(cause));
    }
    if !header.rest().is_empty() {
        header.index("the number of weights of a vertex", 0..2)?;
    }
    header.end("the number of weights of a vertex")?;
    Ok([2, 1, 0].map(|place| flags.iter().rev().nth(place) == Some(&b'1')))
}

/// A vertex and a neighbour of it that does not list it in turn.
fn one_sided(mut rising: Vec<[NodeId; 2]>, mut falling: Vec<[NodeId; 2]>) -> Option<[NodeId; 2]> {
    for edges in [&mut rising, &mut falling] {
        edges.sort_unstable();
        edges.dedup();
    }
    let same = rising.iter().zip(&falling).take_while(|(a, b)| a == b).count();
    match (rising.get(same), falling.get(same)) {
        (Some(up), down) if down.is_none_or(|down| up < down) => Some(*up),
        (_, down) => down.map(|&[low, high]| [high, low]),
    }
}
