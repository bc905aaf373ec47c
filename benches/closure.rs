//! The closure kernel under its three problems, on shapes that stress it in different ways.
#![allow(missing_docs)]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use maxfront_core::flow::{AntichainMethod, Method, Prefer, max_antichain, max_closure, max_front};
use maxfront_core::graph::{Digraph, NodeId};
use maxfront_core::watch::Watch;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

const NODES: NodeId = 50_000;
const ARCS_A_NODE: NodeId = 5;

/// A random DAG with shuffled ids, whose arcs jump `reach` places at most.
fn random_dag(reach: NodeId, random: &mut Pcg64) -> Vec<[NodeId; 2]> {
    let mut ids: Vec<_> = (0..NODES).collect();
    ids.shuffle(random);
    let arc = |_| {
        let tail = random.random_range(0..NODES - 1);
        let head = tail + random.random_range(1..=reach.min(NODES - 1 - tail));
        [ids[tail as usize], ids[head as usize]]
    };
    (0..NODES * ARCS_A_NODE).map(arc).collect()
}

fn closures(criterion: &mut Criterion) {
    let mut random = Pcg64::seed_from_u64(0);
    for (shape, reach) in [("deep", NODES / 100), ("shallow", NODES)] {
        let arcs = random_dag(reach, &mut random);
        let graph = Digraph::new(NODES as usize, &arcs).unwrap();
        let mut draw = |count, low| (0..count).map(|_| random.random_range(low..=100)).collect();
        let [signed, positive, capacities]: [Vec<i64>; 3] =
            [draw(graph.nodes(), -100), draw(graph.nodes(), 1), draw(arcs.len(), 1)];
        let (prefer, watch) = (Prefer::Smallest, Watch::default);

        let mut group = criterion.benchmark_group(shape);
        group.throughput(Throughput::Elements(arcs.len() as u64)).sample_size(20);
        group.bench_function("closure", |bencher| {
            bencher.iter(|| max_closure(graph, &signed[..].into(), &[], prefer, &mut watch()));
        });
        group.bench_function("front", |bencher| {
            bencher.iter(|| {
                max_front(
                    graph,
                    &capacities[..].into(),
                    None,
                    Method::Pseudoflow,
                    prefer,
                    &mut watch(),
                )
            });
        });
        group.bench_function("antichain", |bencher| {
            bencher.iter(|| {
                max_antichain(
                    graph,
                    &positive[..].into(),
                    AntichainMethod::Pseudoflow,
                    prefer,
                    &mut watch(),
                )
            });
        });
    }
}

criterion_group!(benches, closures);
criterion_main!(benches);
