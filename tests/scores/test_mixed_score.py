"""The mixed score against a naive twin, pgmpy's Gaussian BIC and the paper's loops."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from naive import all_dags
from scipy import stats

from sll_engine import SLL, Knowledge, Progress, read_table
from sll_engine.learner import engine_of
from sll_engine.methods import BLANKET_METHODS
from sll_engine.scores.interface import subset_masks
from sll_engine.scores.mixed import correlations
from sll_engine.scores.mixed.missing import em_covariance


def table(rows=600, seed=0):
    """group -> size -> price <- age, and age -> wear along a U."""
    rng = np.random.default_rng(seed)
    group, age = rng.integers(3, size=rows), rng.normal(size=rows)
    size = np.array([0, 1.2, 0.4])[group] + rng.normal(size=rows)
    return pd.DataFrame(
        {
            "group": np.array(["x", "y", "z"])[group],
            "size": size,
            "age": age,
            "price": np.exp(size - age + rng.normal(size=rows)),
            "wear": np.abs(age) + rng.normal(0, 0.8, rows),
            "noise": rng.normal(size=rows),
        }
    )


def naive_local_score(blocks, child, parents):
    def g(names):
        x, rows = np.column_stack([blocks[v] for v in names]), len(blocks[child])
        own = sum(np.linalg.slogdet(np.atleast_2d(np.cov(blocks[v].T)))[1] for v in names)
        fit = -rows / 2 * (np.linalg.slogdet(np.atleast_2d(np.cov(x.T)))[1] - own)
        pairs = sum(blocks[u].shape[1] * blocks[v].shape[1] for u, v in combinations(names, 2))
        return fit - pairs * math.log(rows) / 2

    return g([*parents, child]) - (g(parents) if parents else 0)


def test_local_scores_equal_a_naive_twins():
    frame = table()
    sll = SLL(frame, score="mixed")
    widths = dict(zip(sll.data.names, engine_of(sll).scores.correlations.widths, strict=True))
    assert widths["age"] > widths["noise"] == 1

    def curve(name, values):
        z = stats.zscore(np.asarray(values))
        powers = [(z / np.sqrt(z**2 + 6)) ** k for k in range(2, widths[name] + 1)]
        return np.column_stack([z, *powers])

    blocks = {
        "group": pd.get_dummies(frame["group"], drop_first=True).to_numpy(float),
        "size": curve("size", frame["size"]),
        "price": curve("price", stats.norm.ppf((frame["price"].rank() - 0.5) / len(frame))),
        "age": curve("age", frame["age"]),
    }
    for child in blocks:
        for size in range(4):
            for parents in combinations(set(blocks) - {child}, size):
                expected = naive_local_score(blocks, child, parents)
                assert sll.local_score(child, parents) == pytest.approx(expected, abs=0.01)


def test_on_normal_data_score_differences_are_pgmpys_gaussian_bic():
    from pgmpy.structure_score import BICGauss

    rng = np.random.default_rng(3)
    frame = pd.DataFrame(rng.normal(size=(800, 4)) @ rng.normal(size=(4, 4)), columns=list("abcd"))
    sll, peer = SLL(frame, score="mixed"), BICGauss(frame)
    for parents in [("b",), ("b", "c"), ("b", "c", "d")]:
        expected = peer.local_score("a", parents) - peer.local_score("a", ())
        assert sll.local_score("a", parents) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("has_missing", [False, True])
def test_the_exact_search_finds_the_best_dag_and_equivalent_dags_tie(has_missing):
    frame = table(300)
    if has_missing:
        frame = frame.mask(np.random.default_rng(0).random(frame.shape) < 0.15)
    sll, names = SLL(frame, score="mixed"), ["group", "size", "age", "price"]
    totals = (
        sum(sll.local_score(names[v], [names[u] for u in dag[v]]) for v in range(4))
        for dag in all_dags(4)
    )
    assert sll.optimal_network(names).score == pytest.approx(max(totals), abs=1e-4)
    chain = nx.DiGraph([("group", "size"), ("size", "price")])
    assert sll.score(chain) == sll.score(chain.reverse())


@pytest.mark.parametrize("most_columns", [400, 2])
def test_scores_in_a_batch_equal_those_made_alone(monkeypatch, most_columns):
    monkeypatch.setattr(correlations, "MOST_COLUMNS_FOR_MATRIX", most_columns)
    score = engine_of(SLL(table(), score="mixed")).scores.chosen
    base, subsets = np.array([3, 0, 2, 5]), subset_masks(4, 3)
    batch = score.subset_scores(base, subsets, np.array([1, 4]), 1, Progress())
    for mask, row in zip(subsets, batch, strict=True):
        held = frozenset(v for j, v in enumerate(base.tolist()) if mask >> j & 1)
        alone = score.extension_scores(held, [1, 4])
        assert list(map(score.nats, row)) == pytest.approx(list(map(score.nats, alone)), abs=1e-5)


def test_a_wide_table_scores_as_a_narrow_one_does_without_curves(monkeypatch):
    family = "wear", ["group", "noise"]
    narrow = SLL(table(), score="mixed").local_score(*family)
    monkeypatch.setattr(correlations, "MOST_COLUMNS_FOR_MATRIX", 2)
    assert SLL(table(), score="mixed").local_score(*family) == pytest.approx(narrow, abs=1e-3)


def test_filling_blanks_equals_the_textbook_steps():
    rng = np.random.default_rng(0)
    x, weights = rng.normal(size=(60, 4)) @ rng.normal(size=(4, 4)) / 2, rng.uniform(1, 3, 60)
    known = rng.random(x.shape) > [0.25, 0, 0.25, 0.25]
    mean, covariance = np.zeros(4), np.eye(4)
    for _ in range(3):
        filled, doubt = x.copy(), np.zeros((4, 4))
        for row, has, weight in zip(filled, known, weights, strict=True):
            slopes = covariance[~has][:, has] @ np.linalg.inv(covariance[has][:, has])
            row[~has] = mean[~has] + slopes @ (row[has] - mean[has])
            left = covariance[~has][:, ~has] - slopes @ covariance[has][:, ~has]
            doubt[np.ix_(~has, ~has)] += weight * left
        mean = np.average(filled, axis=0, weights=weights)
        covariance = np.cov(filled.T, aweights=weights, bias=True) + doubt / weights.sum()
    found = em_covariance(lambda: [(x, known, weights)], np.array([0, 2, 3]), np.eye(4), 3)
    assert found == pytest.approx(covariance, abs=1e-4)


def test_counts_as_weights_score_as_their_rows():
    frame = table(200).assign(n=np.random.default_rng(0).integers(1, 4, 200))
    frame.loc[::7, "size"] = np.nan
    rows = frame.loc[frame.index.repeat(frame["n"])].drop(columns="n")
    family = "price", ["group", "size", "age"]
    weighted = SLL(frame, score="mixed", weights="n").local_score(*family)
    assert weighted == pytest.approx(SLL(rows, score="mixed").local_score(*family), abs=1e-3)


@pytest.mark.parametrize("method", sorted(set(BLANKET_METHODS) - {"hiton", "mmhc"}))
def test_each_method_sees_through_skew_outliers_and_a_curve(method):
    frame = table(1500)
    frame.loc[0, ["noise", "size"]] = 1e6
    blankets = SLL(frame, score="mixed").markov_blankets(["age", "noise"], method=method)
    assert blankets["age"].members == {"price", "wear", "size"}
    assert not blankets["noise"].members


@pytest.mark.parametrize("method", ["hiton", "mmhc"])
def test_the_g_squared_test_takes_the_bins(method):
    assert "price" in SLL(table(), score="mixed").markov_blanket("size", method=method).members


@pytest.mark.parametrize("method", ["sll+c", "sll+r"])
def test_columns_that_the_same_people_skipped_are_not_linked(method):
    rng, frame = np.random.default_rng(1), table(3000)
    frame["color"] = rng.choice(["red", "green", "blue"], 3000)
    frame.loc[rng.random(3000) < 0.4, ["noise", "color", "size"]] = np.nan
    dag = SLL(frame, score="mixed").network(method).dag
    assert dag.degree["noise"] == dag.degree["color"] == 0
    assert set(nx.all_neighbors(dag, "size")) == {"group", "price"}
    assert not dag.to_undirected().has_edge("group", "price")


def test_one_row_with_two_rare_states_earns_no_arc():
    frame = table(3000).assign(a="no", b="no")
    frame.loc[[0, 1], "a"] = frame.loc[[0, 2], "b"] = "yes"
    assert SLL(frame, score="mixed").local_score("a", ["b"]) < math.log(3000) / 2


def test_whole_numbers_are_codes_where_their_order_says_nothing():
    rng = np.random.default_rng(0)
    region, rating = rng.integers(1, 7, (2, 1500))
    y = np.array([0, 1, -1, 1, -1, 1, 0])[region] + rating / 2 + rng.normal(size=1500)
    sll = SLL(pd.DataFrame({"region": region, "rating": rating, "y": y}), score="mixed")
    assert engine_of(sll).scores.correlations.linear_widths.tolist() == [5, 1, 1]


def test_a_trace_and_its_explanations_honor_knowledge():
    known = Knowledge(forbidden=[("age", "wear"), ("wear", "age")], required=[("noise", "age")])
    sll = SLL(read_table(table()), score="mixed", knowledge=known)
    trace = sll.trace("age")
    assert trace.blankets["age"].neighbors == {"noise", "price"}
    for call in trace.calls:
        assert call.score == pytest.approx(sll.optimal_network(call.nodes).score, abs=1e-4)
    assert sll.explain("age", "price").margin > 0 > sll.explain("age", "group").margin
