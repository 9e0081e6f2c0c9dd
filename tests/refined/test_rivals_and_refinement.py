import math
from dataclasses import replace
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from naive import dataset, digraph, local_scores, pattern, random_table
from scipy import stats

from sll_engine import SLL, Knowledge, Progress, read_table, sample_path
from sll_engine.analysis.experiments import shuffled
from sll_engine.analysis.true_errors import accuracy
from sll_engine.baselines import independence
from sll_engine.data.samples import load_network
from sll_engine.graphs.distances import blankets_of, neighbor_slhd
from sll_engine.methods import NETWORK_METHODS
from sll_engine.refined.counted_model import CountedModel
from sll_engine.refined.families import ParentSetScores
from sll_engine.results import Orientation, Support
from sll_engine.scores.counted.score import CountedScore


def test_the_chi_squared_tail_equals_scipys():
    for freedom in (1, 2, 7, 60, 900):
        for statistic in np.array([0.01, 0.5, 0.99, 1.05, 1.5]) * freedom + [0, 0, 0, 3, 90]:
            expected = stats.chi2.logsf(statistic, freedom)
            found = independence.log_chi_squared_tail(statistic, freedom)
            assert found == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_g_squared_equals_pgmpys():
    from pgmpy.ci_tests import GSq

    data = random_table(3, 6, rows=3000, density=0.5)
    frame, table = pd.DataFrame(data.codes.T, columns=data.names), CountedScore(data).table
    for x, y, *given in [(0, 1), (0, 2, 3), (4, 5, 0), (1, 3, 2, 4)]:
        peer = GSq(frame)
        _, p_value = peer.run_test(f"x{x}", f"x{y}", [f"x{v}" for v in given])
        [found] = independence.g_squared_tests(
            table, 1.0, x, np.array([y]), np.array(given, np.int64), Progress().stop_flag
        )
        assert math.exp(found) == pytest.approx(p_value, abs=1e-6)


def literal_hiton(data, target):
    """Semi-interleaved HITON-PC, one test at a time."""
    tester = independence.Tester(CountedScore(data), Progress())

    def is_separated(v, pool):
        subsets = (s for size in range(6) for s in combinations(pool, size))
        return any(tester.associations(target, [v], subset) == [0] for subset in subsets)

    others, kept = [v for v in range(len(data.names)) if v != target], []
    for v in sorted(others, key=lambda v: -tester.associations(target, [v])[0]):
        if not is_separated(v, kept):
            kept.append(v)
    for v in kept[:]:
        if is_separated(v, [u for u in kept if u != v]):
            kept.remove(v)
    return {data.names[v] for v in kept}


@pytest.mark.parametrize("seed", range(4))
def test_hiton_equals_its_literal_twin(seed):
    data = random_table(seed, 9, rows=[200, 3000][seed % 2])
    blankets = SLL(data).markov_blankets(method="hiton")
    for k, name in enumerate(data.names):
        assert blankets[name].neighbors | blankets[name].removed == literal_hiton(data, k)


@pytest.mark.parametrize("method", ["hiton", "mmhc", "ges", "sll+r"])
def test_each_method_finds_the_true_blankets_in_the_limit(method):
    network = load_network("figure1")
    found = SLL(network.exact(1e5)).markov_blankets(method=method)
    assert {t: b.members for t, b in found.items()} == {
        t: b.members for t, b in blankets_of(network.dag).items()
    }


@pytest.mark.parametrize("name", ["alarm", "child", "insurance"])
def test_the_rivals_are_no_weaker_than_bnlearns(shared_data, name):
    peers = pd.read_csv(shared_data / "accuracy.csv").set_index(["network", "method"]).sort_index()
    folder = shared_data / "benchmark" / name
    totals = np.zeros(3)
    for rows in (500, 1000, 5000):
        sll = SLL(read_table(folder / f"{rows}-1.csv.gz"))
        truth = digraph(sll.data.names, pd.read_csv(folder / "arcs.csv").to_numpy().tolist())
        near = neighbor_slhd(sll.markov_blankets(method="hiton"), truth)
        totals += [near, *(accuracy(sll.network(m), truth, sll.data).shd for m in ("mmhc", "ges"))]
    assert totals[0] <= peers.loc[name, "bnlearn si-hiton-pc mi-adf"]["neighbor_slhd"].sum() * 1.1
    assert totals[1] <= peers.loc[name, "bnlearn mmhc"]["shd"].sum() * 1.1
    assert totals[2] <= peers.loc[name, "bnlearn hc bic"]["shd"].sum() * 1.1


@pytest.mark.parametrize("method", NETWORK_METHODS)
def test_each_method_gives_a_dag_that_honors_knowledge_and_ignores_row_order(method):
    data = random_table(5, 12, rows=50)
    columns = dict(zip(data.names, data.codes, strict=True))
    data = dataset({**columns, "copy": columns["x0"], "constant": columns["x0"] * 0})
    known = Knowledge(
        required=[("x1", "x2"), ("x2", "constant")],
        forbidden=[("x0", "copy")],
        tiers=[["x3", "x4"], ["x5", "x6", "x7"]],
    )
    dag = SLL(data, knowledge=known, n_jobs=1).network(method).dag
    assert nx.is_directed_acyclic_graph(dag)
    assert tuple(dag) == data.names
    assert set(known.required) <= set(dag.edges)
    assert not any(known.why_forbidden(*arc) for arc in dag.edges)
    turned = dataset(
        {v: -codes[::-1].astype(int) for v, codes in zip(data.names, data.codes, strict=True)}
    )
    assert list(SLL(turned, knowledge=known, n_jobs=3).network(method).dag.edges) == list(dag.edges)


@pytest.mark.parametrize("method", NETWORK_METHODS)
@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_each_method_copes_with_one_column_and_with_many_states(method, score):
    assert list(SLL(dataset({"a": [0, 1]}), score=score).network(method).dag) == ["a"]
    rng = np.random.default_rng(0)
    wide = dataset({f"x{k}": rng.permutation(2000) % 1000 for k in range(6)})
    assert nx.is_directed_acyclic_graph(SLL(wide, score=score).network(method).dag)


@pytest.mark.parametrize("method", ["sll+c", "sll+g", "sll+r"])
def test_win95pts_gives_a_dag_although_its_calls_pass_20_nodes(method):
    network = SLL(load_network("win95pts").sample(5000, seed=1)).network(method)
    assert nx.is_directed_acyclic_graph(network.dag)
    assert len(network.dag) == 76
    assert method != "sll+c" or not network.exact


@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_fast_gains_equal_cached_ones(score):
    scorer = CountedScore(random_table(1, 12, rows=900, most_states=5), score)
    model, others, drafting = CountedModel(scorer, 5, 1), np.arange(4, 12), scorer.variant(8)
    for parents in (frozenset(), frozenset({1, 2, 3})):
        cached = drafting.addition_gains(0, parents, others.tolist())
        assert model.gains(0, parents, others, Progress()).tolist() == list(
            map(scorer.nats, cached)
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_walk_over_orders_agrees_with_summing_over_all_of_them(seed):
    data = random_table(seed, 4, rows=60, density=0.7)
    no_arcs = dict.fromkeys(range(4), frozenset())
    names, local = data.names, local_scores(data)
    model = CountedModel(CountedScore(data, ess=1 / 8), 5, 1)  # a draft has 8 times the ess
    candidates = [[u for u in range(4) if u != v] for v in range(4)]
    scores = [
        model.family_scores(v, [], candidates[v], set(), "draft", Progress()) for v in range(4)
    ]
    families = ParentSetScores(no_arcs, candidates, scores, no_arcs)

    def weight(v, before, needs=None):
        subsets = [
            s
            for size in range(4)
            for s in combinations(before, size)
            if needs is None or needs in s
        ]
        return sum(math.exp(local(names[v], [names[u] for u in s])) for s in subsets)

    def total(parent=None, child=None):
        orders = permutations(range(4))
        return sum(
            math.prod(weight(v, o[:k], parent if v == child else None) for k, v in enumerate(o))
            for o in orders
        )

    shares = families.arc_probabilities(0, np.ones(20), 600, Progress())
    for u, v in combinations(range(4), 2):
        assert shares[u, v] + shares[v, u] == pytest.approx(
            (total(u, v) + total(v, u)) / total(), abs=0.1
        )
    best = families.best_dag(1e-6, np.geomspace(5, 0.02, 300), Progress())
    found = sum(local(names[v], [names[u] for u in best[v]]) for v in best)
    assert found == pytest.approx(SLL(data).optimal_network(names).score, abs=0.05)


def test_sll_r_makes_fewer_errors_than_sll_c_and_its_steps_rebuild_it():
    errors = {"sll+r": 0, "sll+c": 0}
    for name in ("alarm", "child", "insurance"):
        known = load_network(name)
        sll = SLL(shuffled(known.sample(1000, seed=7), 7))
        for method in errors:
            errors[method] += accuracy(sll.network(method), known.dag, sll.data).shd
    assert errors["sll+r"] < errors["sll+c"]
    network = sll.network("sll+r")
    kept = {
        frozenset((s.first, s.second)) for s in network.steps if isinstance(s, Support) and s.kept
    }
    assert kept == pattern(network.dag)[0]
    assert {(s.parent, s.child) for s in network.steps if isinstance(s, Orientation)} == set(
        network.dag.edges
    )


def test_sll_r_treats_counts_as_rows():
    data = read_table(sample_path("asia"))
    rows, counts = np.unique(data.codes, axis=1, return_counts=True)
    counted = replace(data, codes=rows, weights=counts.astype(float))
    assert SLL(counted).network("sll+r").steps == SLL(data).network("sll+r").steps
