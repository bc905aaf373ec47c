//! Graphviz's DOT, as parsed by tree-sitter: its nodes and arcs, with the defaults that hold for each.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use tree_sitter::{Node, Parser};

use super::{ParseError, quoted};

/// The most levels of subgraphs, and the most attributes and arcs that defaults and groups may add to the text's.
const DEEPEST: usize = 100;
const MOST_IMPLIED: usize = 10_000_000;

/// Values by name.
pub type Attributes = BTreeMap<String, String>;

/// What a file states.
#[derive(Debug, Default)]
pub struct Graph {
    /// Whether it is a `digraph`.
    pub is_directed: bool,
    /// Whether parallel arcs are one.
    pub is_strict: bool,
    /// In the order of their first mention.
    pub nodes: Vec<(String, Attributes)>,
    /// Each with the positions of its ends.
    pub arcs: Vec<(usize, usize, Attributes)>,
}

/// Reads one graph.
pub fn graph(text: &str) -> Result<Graph, ParseError> {
    let mut parser = Parser::new();
    parser.set_language(tree_sitter_dot::language()).map_err(ParseError::in_file)?;
    let tree = parser.parse(text, None).expect("nothing cancels it");
    let (root, left) = (tree.root_node(), text.len() + MOST_IMPLIED);
    let mut walk = Walk { text, graph: Graph::default(), positions: HashMap::default(), left };
    if root.has_error() {
        return Err(walk.fault_in(root));
    }
    for word in parts(root, "keyword").map(|own| &text[own.byte_range()]) {
        walk.graph.is_directed |= word.eq_ignore_ascii_case("digraph");
        walk.graph.is_strict |= word.eq_ignore_ascii_case("strict");
    }
    walk.block(root, &Default::default(), 0)?;
    Ok(walk.graph)
}

fn children(node: Node) -> Vec<Node> {
    node.children(&mut node.walk()).collect()
}

fn parts<'t>(node: Node<'t>, kind: &'static str) -> impl Iterator<Item = Node<'t>> {
    children(node).into_iter().filter(move |own| own.kind() == kind)
}

struct Walk<'a> {
    text: &'a str,
    graph: Graph,
    positions: HashMap<String, usize, foldhash::fast::RandomState>,
    /// How many more attributes and arcs there may be.
    left: usize,
}

impl Walk<'_> {
    fn fault_in(&self, mut node: Node) -> ParseError {
        while let Some(inner) = children(node).into_iter().find(Node::has_error) {
            node = inner;
        }
        // What precedes a fault is often swept up with it.
        let last = children(node).pop().unwrap_or(node);
        let cause = match &self.text[last.byte_range()] {
            "" => format!("this is not valid DOT: {} is missing", quoted(node.kind().as_bytes())),
            text => format!("this is not one graph in valid DOT, near {}", quoted(text.as_bytes())),
        };
        ParseError::at(last.start_position().row + 1, cause)
    }

    fn spend(&mut self, at: Node, count: usize) -> Result<(), ParseError> {
        let cause = "its groups and defaults stand for too many arcs and attributes; list them";
        let fault = || ParseError::at(at.start_position().row + 1, cause);
        self.left = self.left.checked_sub(count).ok_or_else(fault)?;
        Ok(())
    }

    fn id(&self, node: Node) -> String {
        let each = children(node).into_iter().map(|own| (own.kind(), &self.text[own.byte_range()]));
        let unquoted = |(kind, text): (_, &str)| match kind {
            "string_literal" => text[1..text.len() - 1].replace("\\\"", "\""),
            "identifier" | "number_literal" | "html_string" => text.to_owned(),
            _ => String::new(),
        };
        each.map(unquoted).collect()
    }

    fn attributes(&self, statement: Node) -> Attributes {
        let each = parts(statement, "attr_list").flat_map(|own| parts(own, "attribute"));
        let pair = |own| {
            let mut ids = parts(own, "id").map(|id| self.id(id));
            ids.next().zip(ids.next())
        };
        each.filter_map(pair).collect()
    }

    /// The nodes that a graph or a subgraph mentions. The defaults are for nodes, and for arcs.
    fn block(
        &mut self,
        graph: Node,
        outer: &[Attributes; 2],
        depth: usize,
    ) -> Result<Vec<usize>, ParseError> {
        if depth > DEEPEST {
            let cause = format!("its subgraphs are nested more than {DEEPEST} deep; flatten them");
            return Err(ParseError::at(graph.start_position().row + 1, cause));
        }
        self.spend(graph, outer[0].len() + outer[1].len())?;
        let (mut defaults, mut mentioned) = (outer.clone(), Vec::new());
        let lists = parts(graph, "block").flat_map(|own| parts(own, "stmt_list"));
        for statement in lists.flat_map(children) {
            let (mut attributes, mut ends) = (self.attributes(statement), Vec::new());
            let is_group = statement.kind() == "subgraph";
            for part in if is_group { vec![statement] } else { children(statement) } {
                match (part.kind(), &self.text[part.byte_range()].to_ascii_lowercase()[..]) {
                    ("subgraph", _) => ends.push(self.block(part, &defaults, depth + 1)?),
                    ("node_id", _) => ends.push(vec![self.node(part, &defaults[0])?]),
                    ("keyword", "node") => defaults[0].append(&mut attributes),
                    ("keyword", "edge") => defaults[1].append(&mut attributes),
                    _ => (),
                }
            }
            if statement.kind() == "node_stmt" {
                self.graph.nodes[ends[0][0]].1.append(&mut attributes);
            }
            for pair in ends.windows(2) {
                let own = Attributes::from_iter(
                    defaults[1].clone().into_iter().chain(attributes.clone()),
                );
                self.spend(statement, pair[0].len() * pair[1].len() * (1 + own.len()))?;
                for &tail in &pair[0] {
                    self.graph.arcs.extend(pair[1].iter().map(|&head| (tail, head, own.clone())));
                }
            }
            mentioned.extend(ends.into_iter().flatten());
        }
        mentioned.sort_unstable();
        mentioned.dedup();
        Ok(mentioned)
    }

    fn node(&mut self, node: Node, defaults: &Attributes) -> Result<usize, ParseError> {
        let (name, next) = (self.id(children(node)[0]), self.graph.nodes.len());
        let position = *self.positions.entry(name.clone()).or_insert(next);
        if position == next {
            self.spend(node, defaults.len())?;
            self.graph.nodes.push((name, defaults.clone()));
        }
        Ok(position)
    }
}
