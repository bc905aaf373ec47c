import networkx as nx
import numpy as np
import pytest

import maxfront as mf
from maxfront._data.problem import data_of
from maxfront.generators import four_regular_packing, paired_antichain


@pytest.mark.parametrize(
    ("nodes", "degree", "published"),
    [(50, 5, 122), (50, 25, 613), (100, 10, 499), (100, 50, 2479), (150, 15, 1120)],
)
def test_procedure_p21_gives_the_published_numbers_of_arcs(nodes, degree, published):
    counts = []
    for seed in range(5):
        problem = paired_antichain(nodes, degree, 20, seed=seed)
        graph = nx.DiGraph(data_of(problem).graph.arcs.tolist())
        assert max(dict(graph.degree).values()) <= degree
        assert len(data_of(problem).pairs) == 10
        assert not any(
            nx.has_path(graph, *sorted(pair)) for pair in data_of(problem).pairs.tolist()
        )
        counts.append(graph.size())
    assert np.mean(counts) == pytest.approx(published, rel=0.02)


def test_too_few_incomparable_nodes_are_an_error():
    with pytest.raises(mf.InputError, match="could be paired"):
        paired_antichain(10, 9, 12)


@pytest.mark.parametrize(("nodes", "published"), [(50, 69), (60, 84.2), (70, 97.7)])
def test_four_regular_graphs_split_no_more_than_the_published_ones(nodes, published):
    problems = [four_regular_packing(nodes, seed=seed) for seed in range(5)]
    for problem in problems:
        assert set(dict(nx.Graph(data_of(problem).graph.arcs.tolist()).degree).values()) == {4}
    assert np.mean([len(p.to_paired_antichain().problem.labels) for p in problems]) <= published


def test_a_seed_fixes_the_problem():
    for make in (
        lambda s: four_regular_packing(30, seed=s),
        lambda s: paired_antichain(50, 5, 20, seed=s),
    ):
        assert make(1).solve().selected == make(1).solve().selected != make(2).solve().selected
