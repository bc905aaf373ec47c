//! Each rule and each search alone, against enumeration; and on larger graphs, against each other.

use fastrand::Rng;

use super::annealing::anneal;
use super::bitset::{self, Rest, RussianDolls};
use super::bucket_elimination::{self, Elimination};
use super::cliques::{Cliques, bound_by_edges};
use super::graph::Weighted;
use super::neighbourhoods::Peeled;
use super::reduce::{Reducer, Rule};
use super::{Goal, flagged, kernel, route};
use crate::graph::{Adjacency, Digraph};
use crate::mip;
use crate::number::MAX_TOTAL;
use crate::search::{Controller, Frontier, Options, Value};
use crate::watch::{Stoppable, Watch};

type Graph = Weighted<i128>;

fn graph_of(weights: Vec<i128>, edges: &[[u32; 2]]) -> Graph {
    let graph = Digraph::new(weights.len(), edges).unwrap();
    Weighted::new(Adjacency::undirected(graph, &mut Watch::default()).unwrap(), weights)
}

/// Its edges join vertices that are at most `band` apart.
fn random_graph(random: &mut Rng, count: u32, density: f64, band: u32) -> Graph {
    let most = MAX_TOTAL as i128 / i128::from(count);
    let range = random.choice([1..=1, 1..=3, 20..=40, 1..=1000, most / 2..=most]).unwrap();
    let pairs = (0..count).flat_map(|u| (u.saturating_sub(band)..u).map(move |v| [u, v]));
    let edges: Vec<_> = pairs.filter(|_| random.f64() < density).collect();
    graph_of((0..count).map(|_| random.i128(range.clone())).collect(), &edges)
}

/// Stays the same when each vertex is moved `period` places round a circle. Its numbers are shuffled.
pub(super) fn circulant(random: &mut Rng, period: u32, turns: u32) -> Graph {
    let (count, density) = (period * turns, 0.05 + 0.15 * random.f64());
    let mut names = Vec::from_iter(0..count);
    random.shuffle(&mut names);
    let pairs = (0..period).flat_map(|u| (0..count).map(move |v| [u, v]));
    let turned = |ends: [u32; 2]| (0..turns).map(move |turn| ends.map(|end| end + turn * period));
    let edges = pairs.filter(|_| random.f64() < density).flat_map(turned);
    let edges: Vec<_> = edges.map(|ends| ends.map(|end| names[(end % count) as usize])).collect();
    let (own, mut weights) =
        (Vec::from_iter((0..period).map(|_| random.i128(1..=3))), vec![0; names.len()]);
    names
        .iter()
        .zip(own.iter().cycle())
        .for_each(|(&name, &weight)| weights[name as usize] = weight);
    graph_of(weights, &edges)
}

fn small_graphs() -> impl Iterator<Item = Graph> {
    (0..3000).map(|seed| {
        let mut random = Rng::with_seed(seed);
        let (count, density) = (random.u32(1..=18), random.f64().powi(2) * 0.8 + 0.1);
        random_graph(&mut random, count, density, count)
    })
}

pub(super) fn enumerate(graph: &Graph) -> Value {
    fn among(graph: &Graph, free: u64) -> Value {
        let Some(vertex) = free.checked_ilog2() else { return 0 };
        let others = free & !(1 << vertex);
        let beside = graph.of(vertex).iter().fold(others, |rest, near| rest & !(1 << near));
        among(graph, others).max(graph.weight(vertex) + among(graph, beside))
    }
    among(graph, (1 << graph.len()) - 1)
}

/// The weight of a packing, which it must be.
fn weigh(graph: &Graph, items: &[u32]) -> Value {
    assert!(graph.neighbours.pairs().all(|(u, v)| !items.contains(&u) || !items.contains(&v)));
    items.iter().map(|&vertex| graph.weight(vertex)).sum()
}

/// The items of the solution that `search` proves to be the best.
fn proved(search: impl FnOnce(&Controller, &mut Watch) -> Stoppable<()>) -> Vec<u32> {
    let controller = Controller::new(Options::default());
    controller.reporter().offer(0, Vec::new);
    search(&controller, &mut Watch::default()).unwrap();
    let outcome = controller.finish();
    assert_eq!((outcome.stop, outcome.figures.bound), (None, outcome.figures.value));
    outcome.solutions[0].items.clone()
}

fn by_bits(graph: &Graph, goal: Goal) -> Vec<u32> {
    proved(|controller, watch| {
        let search = bitset::Search { graph, goal, controller };
        Frontier::new(Rest::whole(graph)).explore(&search, u64::MAX, controller, watch)
    })
}

fn by_russian_dolls(graph: &Graph, goal: Goal) -> Vec<u32> {
    proved(|controller, watch| {
        let mut search = RussianDolls::new(graph, goal, watch)?;
        (10..)
            .take_while(|_| !controller.is_complete())
            .try_for_each(|bits| search.advance(&graph.items, 1 << bits, controller, watch))
    })
}

fn by_bucket_elimination(graph: &Graph) -> Vec<u32> {
    let (random, watch) = (&mut Rng::with_seed(0), &mut Watch::default());
    let order = Elimination::new(&graph.neighbours, u64::MAX, random, watch).unwrap().unwrap();
    flagged(&bucket_elimination::solve(graph, &order, watch).unwrap())
}

fn by_neighbourhoods(graph: &Graph) -> Vec<u32> {
    proved(|controller, watch| {
        let peeled = Peeled::new(graph, watch)?;
        peeled.frontier().explore(&peeled.search(controller), u64::MAX, controller, watch)
    })
}

fn by_wide_neighbourhoods(graph: &Graph) -> Vec<u32> {
    proved(|controller, watch| {
        route::wide_clique(graph, &Peeled::new(graph, watch)?, controller, watch)
    })
}

fn by_relaxation(graph: &Graph) -> Vec<u32> {
    proved(|controller, watch| {
        mip::solve(&Cliques::new(graph, watch)?.program(graph, watch)?, controller, watch)
    })
}

fn complement(graph: &Graph) -> Graph {
    graph.complement(&mut Watch::default()).unwrap()
}

/// Checks that `reduce` keeps the optimum, and that it shrinks a good share of the graphs.
fn check_reduction(reduce: impl Fn(&mut Reducer<i128>, &mut Watch)) {
    let mut shrunk = 0;
    for graph in small_graphs() {
        let (mut reducer, watch) = (Reducer::new(&graph), &mut Watch::default());
        reduce(&mut reducer, watch);
        let kernel = reducer.kernel(watch).unwrap();
        assert!(kernel.total() <= MAX_TOTAL as Value);
        assert_eq!(reducer.offset + enumerate(&kernel), enumerate(&graph));
        let lifted = reducer.lift(by_bits(&kernel, Goal::Packing).into_iter());
        assert_eq!(weigh(&graph, &lifted), enumerate(&graph));
        assert_eq!(weigh(&graph, &reducer.lift([].into_iter())), reducer.offset);
        shrunk += usize::from(kernel.len() < graph.len());
    }
    assert!(shrunk > 1000, "{shrunk}");
}

#[test]
fn each_rule_alone_keeps_the_optimum() {
    for rule in Rule::ALL {
        check_reduction(|reducer, watch| reducer.apply(&[rule], watch).unwrap());
    }
    check_reduction(|reducer, watch| _ = reducer.take_critical_set(watch).unwrap());
}

#[test]
fn all_rules_together_keep_the_optimum() {
    check_reduction(|reducer, watch| {
        reducer.apply(&Rule::ALL, watch).unwrap();
        reducer.take_critical_set(watch).unwrap();
        reducer.apply(&Rule::ALL, watch).unwrap();
    });
}

#[test]
fn the_critical_set_solves_a_bipartite_graph() {
    for graph in small_graphs() {
        let across = graph.neighbours.pairs().filter(|(u, v)| (u + v) % 2 == 1);
        let graph = graph_of(graph.weights.clone(), &Vec::from_iter(across.map(Into::into)));
        let mut reducer = Reducer::new(&graph);
        reducer.take_critical_set(&mut Watch::default()).unwrap();
        assert_eq!(reducer.offset, enumerate(&graph));
    }
}

#[test]
fn each_search_alone_equals_enumeration() {
    for graph in small_graphs() {
        let found = [
            by_bits(&graph, Goal::Packing),
            by_bits(&complement(&graph), Goal::Clique),
            by_neighbourhoods(&complement(&graph)),
            by_russian_dolls(&graph, Goal::Packing),
            by_russian_dolls(&complement(&graph), Goal::Clique),
            by_wide_neighbourhoods(&complement(&graph)),
            by_bucket_elimination(&graph),
            by_relaxation(&graph),
        ];
        assert_eq!(found.map(|items| weigh(&graph, &items)), [enumerate(&graph); 8]);
    }
}

#[test]
fn annealing_and_the_clique_bound_enclose_the_optimum_closely() {
    let (mut reached, mut close) = (0, 0);
    for graph in small_graphs() {
        let (mut mask, watch) = (vec![false; graph.len()], &mut Watch::default());
        anneal(&graph, &mut mask, 5000, &mut Rng::with_seed(0), watch).unwrap();
        let bound = Cliques::new(&graph, watch).unwrap().bound(&graph, 20, watch).unwrap();
        let (value, optimum) = (weigh(&graph, &flagged(&mask)), enumerate(&graph));
        assert!(value <= optimum && optimum <= bound);
        assert!(optimum <= bound_by_edges(&graph, watch).unwrap());
        reached += usize::from(value == optimum);
        close += usize::from(bound <= optimum + optimum / 10);
    }
    assert!(reached > 2000 && close > 2000, "{reached} {close}");
}

#[test]
fn lexicographic_weights_keep_the_optimum() {
    let mut random = Rng::with_seed(0);
    for mut graph in small_graphs() {
        let level = |is_upper: bool| if is_upper { 10_i128.pow(27) } else { 7 };
        graph.weights.fill_with(|| random.i128(1..5) * level(random.bool()));
        let optimum = enumerate(&graph);
        let found = proved(|controller, watch| kernel::solve(&graph, controller, watch));
        assert_eq!(weigh(&graph, &found), optimum);
    }
}

#[test]
fn the_searches_agree_on_larger_graphs() {
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let (count, density) = (random.u32(30..=90), 0.2 + 0.5 * random.f64());
        let graph = random_graph(&mut random, count, density, 13);
        let found = [
            by_bits(&graph, Goal::Packing),
            by_neighbourhoods(&complement(&graph)),
            proved(|controller, watch| kernel::solve(&graph, controller, watch)),
        ];
        assert_eq!(
            found.map(|items| weigh(&graph, &items)),
            [weigh(&graph, &by_bucket_elimination(&graph)); 3]
        );
    }
}

#[test]
fn rows_of_every_width_give_the_same_clique() {
    for (count, density) in [(100, 0.7), (200, 0.5), (400, 0.3), (900, 0.15), (1300, 0.05)] {
        let graph = random_graph(&mut Rng::with_seed(count.into()), count, density, count);
        let weight = |items: Vec<u32>| items.iter().map(|&v| graph.weight(v)).sum::<Value>();
        let found = [by_bits(&graph, Goal::Clique), by_russian_dolls(&graph, Goal::Clique)];
        assert_eq!(found.map(weight), [weight(by_neighbourhoods(&graph)); 2]);
    }
}

#[test]
fn the_rules_fold_a_long_ring_around_a_hub() {
    let count = 20_001;
    let ring = (0..count).map(|vertex| [vertex, (vertex + 1) % count]);
    let edges: Vec<_> = ring.chain((0..count).step_by(3).map(|vertex| [vertex, count])).collect();
    let graph = graph_of(vec![1; count as usize + 1], &edges);
    let mut reducer = Reducer::new(&graph);
    reducer.apply(&Rule::ALL, &mut Watch::default()).unwrap();
    assert_eq!(reducer.kernel(&mut Watch::default()).unwrap().len(), 0);
    assert_eq!(reducer.offset, 10_000);
}

#[test]
fn searches_with_and_without_orbits_agree() {
    for seed in 0..12 {
        let graph =
            circulant(&mut Rng::with_seed(seed), 1 + seed as u32 % 3, 120 / (1 + seed as u32 % 3));
        let plain = proved(|controller, watch| {
            let (mut root, goal) = (Rest::whole(&graph), Goal::Packing);
            root.subproblem.is_plain = true;
            let search = bitset::Search { graph: &graph, goal, controller };
            Frontier::new(root).explore(&search, u64::MAX, controller, watch)
        });
        assert_eq!(weigh(&graph, &by_bits(&graph, Goal::Packing)), weigh(&graph, &plain));
    }
}
