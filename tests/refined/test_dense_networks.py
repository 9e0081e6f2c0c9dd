"""The search over orders with no candidates, and the steps after it among many parents."""

import math
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, Cancelled, Knowledge, Progress
from sll_engine.graphs.distances import shd
from sll_engine.graphs.equivalence import cpdag
from sll_engine.learner import engine_of
from sll_engine.refined.order_search import annealed_dag
from sll_engine.results import Support


def dense_table(size, degree, rows, seed=0):
    rng = np.random.default_rng(seed)
    arcs = np.triu(rng.random((size, size)) < degree / (size - 1), 1)
    weights = arcs * rng.uniform(0.4, 1, arcs.shape) * rng.choice([-1, 1], arcs.shape)
    values = rng.normal(size=(rows, size)) @ np.linalg.inv(np.eye(size) - weights)
    names = [f"x{k}" for k in rng.permutation(size)]
    truth = nx.relabel_nodes(nx.DiGraph(arcs), dict(enumerate(names)))
    return pd.DataFrame(values, columns=names)[sorted(names)], truth


def least_squares_bic(frame, child, parents):
    def features(names):
        return pd.get_dummies(frame[list(names)], drop_first=True).to_numpy(float)

    if not parents:
        return 0.0
    y, x = features([child]), features(parents)
    x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    left = y - x @ np.linalg.lstsq(x, y)[0]
    fit = np.linalg.slogdet(y.T @ y)[1] - np.linalg.slogdet(left.T @ left)[1]
    return len(frame) / 2 * fit - x.shape[1] * y.shape[1] * math.log(len(frame)) / 2


@pytest.mark.parametrize("seed", range(4))
def test_the_search_comes_within_a_parameter_of_the_best_dag_on_numbers_and_categories(seed):
    frame, _ = dense_table(5, 3, 400, seed)
    for name, states in ("x1", 3), ("x3", 4):
        frame[name] = pd.qcut(frame[name], states, labels=list("qpsr")[:states]).astype(str)
    context = engine_of(SLL(frame, score="mixed"))._context()
    names, penalty = list(context.names), 1.5
    scores = {}
    for v in names:
        for mask in range(32):
            parents = frozenset(u for k, u in enumerate(names) if mask >> k & 1) - {v}
            scores[v, parents] = least_squares_bic(frame, v, parents) - penalty * len(parents)

    def best_within(v, before):
        return max(score for (child, own), score in scores.items() if child == v and own <= before)

    best = max(
        sum(best_within(v, set(order[:k])) for k, v in enumerate(order))
        for order in permutations(names)
    )
    dag = annealed_dag(context.model, range(5), context.constraints, penalty, 40, Progress())
    found = sum(scores[names[v], frozenset(names[u] for u in dag[v])] for v in dag)
    assert best - math.log(400) / 2 < found <= best + 1e-6  # grow-shrink is greedy
    assert context.model.dag_scores(dag, penalty)[0] == pytest.approx(found, abs=1e-2)


def test_two_parents_whose_effects_cancel_are_found():
    shared, first, second, noise = np.random.default_rng(0).normal(size=(4, 500))
    frame = pd.DataFrame({"a": shared + first / 30, "b": shared + second / 30})
    frame["y"] = first - second + noise
    known = Knowledge(tiers=[["a", "b"], ["y"]])
    context = engine_of(SLL(frame, score="mixed", knowledge=known))._context()
    assert (context.model.gains(2, set(), np.array([0, 1]), Progress()) < 0).all()
    assert annealed_dag(context.model, range(3), context.constraints, 1, 5, Progress())[2] == {0, 1}


@pytest.fixture(scope="module")
def dense():
    return dense_table(26, 14, 5000)


def test_a_dense_network_is_found_with_more_parents_than_candidates(dense):
    frame, truth = dense
    network = SLL(frame, score="auto").network("sll+r")
    assert max(degree for _, degree in truth.in_degree) > 12
    assert shd(cpdag(network.dag), cpdag(truth)) <= 0.05 * truth.number_of_edges()
    kept = [step for step in network.steps if isinstance(step, Support) and step.kept]
    assert len(kept) == network.dag.number_of_edges()
    shuffled = frame.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    again = SLL(shuffled, score="auto", n_jobs=3).network("sll+r")
    assert set(again.dag.edges) == set(network.dag.edges)


def test_a_hub_of_a_dense_network_has_its_blanket_explained(dense):
    frame, truth = dense
    hub = max(truth, key=truth.in_degree)
    sll = SLL(frame, score="auto")
    assert sll.markov_blanket(hub, method="sll+r").members >= set(truth.pred[hub])
    assert all(sll.explain(hub, u, method="sll+r").margin > 0 for u in truth.pred[hub])


def test_knowledge_and_a_limit_hold_in_a_dense_network(dense):
    frame, truth = dense
    order, arcs = list(truth), list(truth.edges)
    required = [arcs[0][::-1], arcs[-1][::-1]]
    known = Knowledge(required=required, forbidden=arcs[20:30], tiers=[order[14:17], order[8:11]])
    dag = SLL(frame, score="auto", knowledge=known, max_parents=10).network("sll+r").dag
    assert nx.is_directed_acyclic_graph(dag)
    assert set(required) <= set(dag.edges)
    assert not set(known.forbidden) & set(dag.edges)
    assert not any(dag.has_edge(u, v) for u in order[8:11] for v in order[14:17])
    assert max(degree for _, degree in dag.in_degree) == 10


def test_the_search_can_be_cancelled(dense):
    class CancelsTheSearch(Progress):
        def advance(self, *steps):
            if self.stage == "Searching over orders":
                self.cancel()

    progress = CancelsTheSearch()
    with pytest.raises(Cancelled):
        SLL(dense[0], score="auto", progress=progress).network("sll+r")
    assert progress.stage == "Searching over orders"


def test_copies_sums_and_constants_give_a_dag():
    frame, _ = dense_table(14, 8, 30)
    frame = frame.assign(copy=frame["x0"], total=frame.sum(axis=1), constant=1.0)
    dag = SLL(frame, score="mixed").network("sll+r").dag
    assert nx.is_directed_acyclic_graph(dag)
    assert dag.has_edge("copy", "x0") or dag.has_edge("x0", "copy")


def test_the_light_tunnels_arrows_are_right(shared_data):
    folder = shared_data / "known" / "light_tunnel"
    truth = set(map(tuple, pd.read_csv(folder / "arcs.csv").to_numpy()))
    found = SLL(pd.read_csv(folder / "data.csv.gz"), score="auto").network("sll+r").cpdag
    arrows = {(u, v) for u, v in found.edges if not found.has_edge(v, u)}
    assert len(arrows & truth) >= 20
    assert not {(v, u) for u, v in arrows} & truth
