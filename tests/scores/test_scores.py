import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from naive import dataset, digraph, local_scores, random_table

from sll_engine import SLL, InputError, Progress
from sll_engine.learner import engine_of
from sll_engine.scores import interface
from sll_engine.scores.counted import score as scorer_module
from sll_engine.scores.counted.score import CountedScore
from sll_engine.scores.interface import subset_masks


def families(rng, names, count):
    for _ in range(count):
        child, *parents = rng.permutation(names)[: rng.integers(1, 6)]
        yield str(child), list(map(str, parents))


def test_bdeu_counts_parent_configurations_that_never_occur():
    data = dataset({"A": [0, 0, 1, 1], "B": [0, 0, 1, 1], "X": [0, 0, 1, 0]})
    assert SLL(data).local_score("X", ["A", "B"]) == pytest.approx(-3.794240, abs=1e-6)


@pytest.mark.parametrize(("score", "ess"), [("bdeu", 1), ("bdeu", 10), ("bic", 1)])
def test_local_scores_equal_pgmpy(score, ess):
    from pgmpy.structure_score import BIC, BDeu

    data = random_table(1, 7, rows=5000, most_states=4)
    frame = pd.DataFrame(data.codes.T, columns=data.names).astype(str)
    peer = BIC(frame) if score == "bic" else BDeu(frame, equivalent_sample_size=ess)
    sll = SLL(data, score=score, ess=ess)
    for child, parents in families(np.random.default_rng(0), data.names, 25):
        expected = peer.local_score(child, tuple(parents))
        assert sll.local_score(child, parents) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_fractional_weights_follow_the_formula(score):
    rng = np.random.default_rng(2)
    data = replace(random_table(2, 6), weights=rng.random(300) * rng.integers(0, 9, 300))
    sll, local = SLL(data, score=score), local_scores(data, score)
    for child, parents in families(rng, data.names, 25):
        assert sll.local_score(child, parents) == pytest.approx(local(child, parents), abs=1e-6)


def test_a_table_of_counts_scores_exactly_as_its_rows():
    data = random_table(3, 6, rows=2000)
    rows, counts = np.unique(data.codes, axis=1, return_counts=True)
    plain, counted = SLL(data), SLL(replace(data, codes=rows, weights=counts.astype(float)))
    assert counted.network().score == plain.network().score
    assert counted.markov_blankets() == plain.markov_blankets()


def test_merging_the_repeated_rows_of_a_long_table_changes_no_score(monkeypatch):
    data = random_table(3, 6, rows=2000)
    expected = SLL(data).network().score
    monkeypatch.setattr(scorer_module, "MANY_ROWS", 100)
    assert len(CountedScore(data).table.weights) == np.unique(data.codes, axis=1).shape[1]
    assert SLL(data).network().score == expected


def test_equivalent_dags_tie_exactly():
    sll = SLL(random_table(4, 3, density=1))
    a, b, c = names = sll.data.names
    chains = [[(a, b), (b, c)], [(b, a), (b, c)], [(c, b), (b, a)]]
    assert len({sll.score(digraph(names, arcs)) for arcs in chains}) == 1


@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_many_columns_of_a_thousand_states_do_not_overflow(score):
    rng = np.random.default_rng(5)
    data = dataset({f"x{k}": rng.permutation(3000) % 1000 for k in range(8)})
    child, *parents = data.names
    sll, local = SLL(data, score=score), local_scores(data, score)
    assert sll.local_score(child, parents) == pytest.approx(local(child, parents), rel=1e-9)
    found = sll.optimal_network(data.names[:6])
    dag = digraph(found.nodes, found.arcs)
    assert found.score == pytest.approx(sum(local(v, dag.pred[v]) for v in dag))
    assert found.score >= sum(local(v, ()) for v in dag) - 1e-6


@pytest.mark.parametrize("way", ["bits", "rows", "three threads", "one by one"])
@pytest.mark.parametrize("score", ["bdeu", "bic"])
def test_the_lattice_equals_counting_each_set_alone(way, score, monkeypatch):
    data = random_table(6, 14, rows=700, most_states=5)
    if way == "rows":
        data = replace(data, weights=np.arange(700.0) % 3)
    if way == "one by one":
        monkeypatch.setattr(scorer_module, "LANE_TABLE_LIMIT", 0)
    scorer, candidates = CountedScore(data, score), np.arange(8, 14)
    for size, largest in [(0, 5), (1, 1), (2, 5), (4, 2), (8, 3), (8, 5)]:
        subsets = subset_masks(size, largest)
        assert sorted(subsets) == [m for m in range(1 << size) if m.bit_count() <= largest]
        threads = 3 if way == "three threads" else 1
        scores = scorer.subset_scores(np.arange(size), subsets, candidates, threads, Progress())
        for mask, row in zip(subsets, scores.tolist(), strict=True):
            base = frozenset(j for j in range(size) if mask >> j & 1)
            assert row == scorer.extension_scores(base, candidates.tolist())


@pytest.mark.parametrize("total", [2**16 - 1, 2**16, 2**31 - 1, 2**31])
def test_no_count_overflows_at_the_limit_of_its_type(total):
    data = random_table(8, 5, rows=60, most_states=4)
    weights = np.ones(60)
    weights[0] = total - 59
    data = replace(data, weights=weights)
    sll, local = SLL(data), local_scores(data)
    found = sll.optimal_network(data.names)
    dag = digraph(found.nodes, found.arcs)
    assert found.score == pytest.approx(sum(local(v, dag.pred[v]) for v in dag), abs=0.01)
    scorer, subsets, added = CountedScore(data), subset_masks(3, 3), [4, 3]
    scores = scorer.subset_scores(np.arange(3), subsets, np.array(added), 1, Progress())
    for mask, row in zip(subsets, scores.tolist(), strict=True):
        base = frozenset(j for j in range(3) if mask >> j & 1)
        assert row == scorer.extension_scores(base, added)


def test_no_candidates_read_nothing_out_of_bounds():
    # As plain Python, since compiled code would read past the end in silence.
    code = (
        "import pandas as pd; from sll_engine import SLL\n"
        "table = pd.DataFrame({'a': [0, 1] * 20, 'b': [0, 1] * 20})\n"
        "print(*SLL(table, order='strongest').markov_blanket('a').members)"
    )
    plain = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=plain, capture_output=True, text=True)
    assert done.stdout == "b\n", done.stderr


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(interface, "CACHE_LIMIT", 20)
    data = random_table(7, 10)
    sll, local = SLL(data), local_scores(data)
    for child, parents in families(np.random.default_rng(0), data.names, 100):
        assert sll.local_score(child, parents) == pytest.approx(local(child, parents))
    assert len(engine_of(sll).search.problem.scorer._cache) <= 22


@pytest.mark.parametrize("weights", [[0, 0], [1e20, 1], [3, -1], [np.nan, 1]])
def test_unusable_weights_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        SLL(dataset({"a": [0, 1]}, weights))
