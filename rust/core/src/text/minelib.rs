//! MineLib's files: block values in `.upit`, limits and usage too in `.cpit`, and precedences in `.prec`.

use super::lines::{Line, lines};
use super::{ParseError, push_number, quoted};
use crate::graph::{MAX_NODES, NodeId};
use crate::number::{Scaled, Scaler};

const COMMENT: u8 = b'%';
/// The most periods or resources.
const MOST: usize = 100_000;

/// What a `.upit` or a `.cpit` file states. The former has only values.
#[derive(Debug)]
pub struct Instance {
    /// In the order of the block numbers.
    pub values: Scaled,
    /// Their number, and the text of the discount rate.
    pub periods: (usize, String),
    /// For each resource and period in turn, the texts of its lower and upper limit.
    pub limits: Vec<[Option<String>; 2]>,
    /// The block and the resource of each amount.
    pub users: Vec<[NodeId; 2]>,
    /// The same.
    pub amounts: Scaled,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Header,
    Values,
    Limits,
    Amounts,
    End,
}

/// Reads a file whose `TYPE` is `kind`.
pub fn instance(text: &[u8], kind: &str) -> Result<Instance, ParseError> {
    let (mut section, mut counts, mut rate) = (Section::Header, [None; 3], None);
    let (mut values, mut limits, mut users, mut amounts) =
        (Vec::new(), Vec::new(), Vec::new(), Scaler::default());
    for mut line in lines(text, COMMENT) {
        let [blocks, periods, resources] = counts.map(|own| own.unwrap_or(0));
        if section == Section::End {
            return Err(line.error("this line follows EOF"));
        } else if line.rest().eq_ignore_ascii_case(b"EOF") {
            section = Section::End;
        } else if let Some(key) = line.key() {
            let key = String::from_utf8_lossy(key).to_ascii_uppercase().replace(' ', "_");
            match &key[..] {
                "TYPE" if !line.rest().eq_ignore_ascii_case(kind.as_bytes()) => {
                    let own = quoted(line.rest());
                    return Err(
                        line.error(format_args!("TYPE is {own}; this format has only {kind}"))
                    );
                }
                "NBLOCKS" => counts[0] = Some(line.index(&key, 0..MAX_NODES + 1)?),
                "NPERIODS" => counts[1] = Some(line.index(&key, 1..MOST)?),
                "NRESOURCE_SIDE_CONSTRAINTS" => counts[2] = Some(line.index(&key, 0..MOST)?),
                "DISCOUNT_RATE" => rate = Some(number(&mut line, "the rate")?),
                "OBJECTIVE_FUNCTION" => section = Section::Values,
                "RESOURCE_CONSTRAINT_LIMITS" => section = Section::Limits,
                "RESOURCE_CONSTRAINT_COEFFICIENTS" => section = Section::Amounts,
                _ => (),
            }
            let stated =
                [counts[0].is_some(), counts[1].is_some(), counts[2].is_some(), rate.is_some()];
            let keys = ["NBLOCKS", "NPERIODS", "NRESOURCE_SIDE_CONSTRAINTS", "DISCOUNT_RATE"];
            let needed = if section == Section::Header {
                0
            } else if kind == "UPIT" {
                1
            } else {
                4
            };
            if let Some((key, _)) = keys.iter().zip(stated).take(needed).find(|own| !own.1) {
                return Err(line.error(format_args!("the header has no {key}")));
            }
        } else if section == Section::Values {
            values.push((
                line.index("the block", 0..blocks)?,
                line.number,
                line.word("the value")?,
            ));
            line.end("the value")?;
        } else if section == Section::Limits {
            let row = line.index("the resource", 0..resources)? * periods
                + line.index("the period", 0..periods)?;
            limits.push((row, line.number, limit(&mut line)?));
        } else if section == Section::Amounts {
            let user =
                [line.index("the block", 0..blocks)?, line.index("the resource", 0..resources)?];
            push_number(&mut amounts, line.word("the amount")?, "the amount", true)
                .map_err(|cause| line.error(cause))?;
            line.end("the amount")?;
            users.push((user.map(|own| own as NodeId), line.number));
        } else {
            return Err(line.error("the header must end with a line \"OBJECTIVE_FUNCTION:\""));
        }
    }
    let ([blocks, periods, resources], mut scaler) =
        (counts.map(|own| own.unwrap_or(0)), Scaler::default());
    if section == Section::Header {
        return Err(ParseError::in_file("there is no line \"OBJECTIVE_FUNCTION:\""));
    } else if section != Section::End && kind != "UPIT" {
        return Err(ParseError::in_file("it does not end with EOF, so it may be cut off"));
    }
    for (_, line, value) in one_each(values, blocks, "value", |block| format!("block {block}"))? {
        push_number(&mut scaler, value, "the value", true)
            .map_err(|cause| ParseError::at(line, cause))?;
    }
    let name = |row: usize| format!("resource {} in period {}", row / periods, row % periods);
    let limits = one_each(limits, resources * periods, "limit", name)?;
    let mut sorted = users.clone();
    sorted.sort_unstable();
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let ([block, resource], line) = pair[1];
        return Err(ParseError::at(
            line,
            format_args!("block {block} has a second amount of resource {resource}"),
        ));
    }
    Ok(Instance {
        values: scaler.finish().map_err(ParseError::in_file)?,
        periods: (periods, rate.unwrap_or_default()),
        limits: limits.into_iter().map(|own| own.2).collect(),
        users: users.into_iter().map(|own| own.0).collect(),
        amounts: amounts.finish().map_err(ParseError::in_file)?,
    })
}

fn number(line: &mut Line, name: &str) -> Result<String, ParseError> {
    let word = line.word(name)?;
    push_number(&mut Scaler::default(), word, name, true).map_err(|cause| line.error(cause))?;
    Ok(String::from_utf8_lossy(word).into_owned())
}

fn limit(line: &mut Line) -> Result<[Option<String>; 2], ParseError> {
    let sides = match &line.word("the kind of limit")?.to_ascii_uppercase()[..] {
        b"L" => [None, Some(number(line, "the limit")?)],
        b"G" => [Some(number(line, "the limit")?), None],
        b"I" => [Some(number(line, "the lower limit")?), Some(number(line, "the upper limit")?)],
        other => {
            return Err(
                line.error(format_args!("the kind of limit is {}, not L, G or I", quoted(other)))
            );
        }
    };
    line.end("the limit").map(|()| sides)
}

/// Entries with their positions and lines, in order, if there is exactly one for each of `count` positions.
fn one_each<T>(
    mut entries: Vec<(usize, usize, T)>,
    count: usize,
    noun: &str,
    name: impl Fn(usize) -> String,
) -> Result<Vec<(usize, usize, T)>, ParseError> {
    entries.sort_by_key(|own| own.0);
    for expected in 0..count.max(entries.len()) {
        match entries.get(expected) {
            Some(own) if own.0 == expected => (),
            Some(own) if own.0 < expected => {
                return Err(ParseError::at(
                    own.1,
                    format_args!("{} has a second {noun}", name(own.0)),
                ));
            }
            _ => return Err(ParseError::in_file(format_args!("{} has no {noun}", name(expected)))),
        }
    }
    Ok(entries)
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
