//! The closure kernel and its reductions against enumeration, in both integer widths.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{AntichainMethod, Labelling, Prefer, max_antichain, max_closure};
use crate::graph::{Digraph, Direction, NodeId};
use crate::number::Units;
use crate::watch::Watch;

/// A set of nodes, one bit each.
type Set = u32;

fn networks() -> impl Strategy<Value = (Vec<[NodeId; 2]>, Vec<i64>)> {
    (1..=10_u32, any::<bool>(), prop_oneof![Just(1_i64), Just(1 << 60)]).prop_flat_map(
        |(nodes, acyclic, scale)| {
            let orient = move |[u, v]: [NodeId; 2]| if acyclic && u > v { [v, u] } else { [u, v] };
            let arcs = prop::collection::vec([0..nodes, 0..nodes].prop_map(orient), 0..20);
            let weights = (-4..=4_i64).prop_map(move |weight| weight * scale);
            (arcs, prop::collection::vec(weights, nodes as usize))
        },
    )
}

fn set_of(members: &[bool]) -> Set {
    members.iter().rev().fold(0, |set, &member| set << 1 | Set::from(member))
}

/// The greatest weight of a feasible set, and all the sets that have it.
fn optima(weights: &[i64], feasible: impl Fn(Set) -> bool) -> (i128, Vec<Set>) {
    let weigh = |set: Set| -> i128 {
        (0..weights.len())
            .filter(|node| set >> node & 1 == 1)
            .map(|node| weights[node] as i128)
            .sum()
    };
    let mut sets: Vec<Set> = (0..1 << weights.len()).filter(|&set| feasible(set)).collect();
    let best = sets.iter().map(|&set| weigh(set)).max().unwrap();
    sets.retain(|&set| weigh(set) == best);
    (best, sets)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1992),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn preferred_closures_are_the_meet_and_join_of_all_optima((arcs, weights) in networks()) {
        let closed = |set: Set| arcs.iter().all(|[tail, head]| set >> head & 1 <= set >> tail & 1);
        let (value, sets) = optima(&weights, closed);
        let meet = sets.iter().fold(Set::MAX, |meet, set| meet & set);
        let join = sets.iter().fold(0, |join, set| join | set);
        let graph = Digraph::new(weights.len(), &arcs).unwrap();
        let units = Units::from(&weights[..]);
        for (prefer, set) in [(Prefer::Smallest, meet), (Prefer::Largest, join)] {
            let found = max_closure(graph, &units, &[], prefer, &mut Watch::default()).unwrap();
            prop_assert_eq!((found.value, found.bound, set_of(&found.members)), (value, value, set));
        }
    }

    #[test]
    fn antichains_are_optimal((arcs, weights) in networks()) {
        let mut below: Vec<Set> = vec![0; weights.len()];
        for _ in &weights {
            for &[tail, head] in &arcs {
                below[tail as usize] |= below[head as usize] | 1 << head;
            }
        }
        let apart = |set: Set| {
            (0..weights.len()).all(|v| set >> v & 1 == 0 || below[v] & set & !(1 << v) == 0)
        };
        let (value, sets) = optima(&weights, apart);
        let graph = Digraph::new(weights.len(), &arcs).unwrap();
        let units = Units::from(&weights[..]);
        let found = max_antichain(graph, &units, AntichainMethod::Pseudoflow, Prefer::Smallest, &mut Watch::default()).unwrap();
        prop_assert_eq!((found.value, found.bound), (value, value));
        prop_assert!(sets.contains(&set_of(&found.members)));
    }

    #[test]
    fn a_labelling_stays_optimal_as_weights_change(
        (mut arcs, mut weights) in networks(),
        changes in prop::collection::vec((0..10_usize, -3..9_i64), 1..12),
    ) {
        arcs.retain(|[tail, head]| tail < head);
        let (graph, watch) = (Digraph::new(weights.len(), &arcs).unwrap(), &mut Watch::default());
        let mut labelling = Labelling::<i128>::new(graph, Direction::Forward, watch).unwrap();
        (0..).zip(&weights).for_each(|(node, &weight)| labelling.set_weight(node, weight.into()));
        for (node, weight) in changes {
            let node = node % weights.len();
            weights[node] = weight;
            labelling.set_weight(node as NodeId, weight.into());
            labelling.solve(watch).unwrap();
            let (units, method) = (Units::from(&weights[..]), AntichainMethod::Pseudoflow);
            let fresh = max_antichain(graph, &units, method, Prefer::Largest, watch).unwrap();
            let chosen: Vec<_> = (0..weights.len()).map(|v| labelling.is_chosen(v as u32)).collect();
            prop_assert_eq!((labelling.chains(), chosen), (fresh.value, fresh.members));
        }
    }
}

#[test]
fn wherever_a_closure_is_stopped_its_flow_proves_its_bound() {
    const NODES: u32 = 30_000;
    let scatter = |seed: u32, range: u32| (seed.wrapping_mul(0x9E37_79B1) >> 8) % range;
    let arcs: Vec<_> = (0..2 * NODES).map(|at| [scatter(at, 1 + at / 2), at / 2]).collect();
    let weights: Vec<_> = (0..NODES).map(|at| i64::from(scatter(!at, 100)) - 55).collect();
    let (graph, units) = (Digraph::new(weights.len(), &arcs).unwrap(), Units::from(&weights[..]));
    let solve = |watch: &mut Watch| max_closure(graph, &units, &[], Prefer::Smallest, watch);
    let mut whole = Watch::default();
    let optimum = solve(&mut whole).unwrap().value;

    let mut stopped_at_the_optimum = false;
    for work in (0..whole.spent()).step_by(8_000) {
        let Some(found) = Watch::default().within(work, solve).unwrap() else { continue };
        let inside = |node: NodeId| found.members[node as usize];
        assert!(arcs.iter().all(|&[tail, head]| inside(tail) || !inside(head)));
        let weight: i64 = (0..NODES).filter(|&v| inside(v)).map(|v| weights[v as usize]).sum();
        let mut left = weights.clone();
        let flow = found.flow.per_arc::<i64>(graph, &mut Watch::default()).unwrap();
        for (&[tail, head], amount) in arcs.iter().zip(flow) {
            left[head as usize] -= amount;
            left[tail as usize] += amount;
        }
        let proved: i64 = left.iter().map(|&excess| excess.max(0)).sum();
        assert_eq!((found.value, found.bound), (weight.into(), proved.into()));
        stopped_at_the_optimum |= found.value == optimum && found.bound > optimum;
    }
    assert!(stopped_at_the_optimum);
}
