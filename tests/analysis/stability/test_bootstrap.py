from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sll_engine import SLL, Cancelled, InputError, Progress, bootstrap_blankets, bootstrap_network
from sll_engine.analysis.stability.sensitivity import blankets_by_ess, blankets_by_order
from sll_engine.data.samples import load_network
from sll_engine.regression.resampling import DistinctRows


@pytest.fixture(scope="module")
def asia():
    return load_network("asia").sample(800, seed=1)


def expanded(data):
    return replace(
        data, codes=np.repeat(data.codes, data.weights.astype(int), axis=1), weights=None
    )


def test_shares_equal_a_tally_over_tables_with_the_rows_repeated(asia):
    learners = [SLL(expanded(DistinctRows.of_states(asia).resample(3, k))) for k in range(8)]
    assert {learner.data.n_rows for learner in learners} == {800}
    blankets = [learner.markov_blanket("lung") for learner in learners]
    found = bootstrap_blankets(SLL(asia), "lung", repeats=8, seed=3)
    assert {m.member: m.share * 8 for m in found.members} == Counter(
        v for blanket in blankets for v in blanket.members
    )
    assert all(
        m.as_spouse * 8 == sum(m.member in b.spouses for b in blankets) for m in found.members
    )

    graphs = [learner.network("sll+g").cpdag for learner in learners]
    edges = bootstrap_network(SLL(asia), "sll+g", repeats=8, seed=3).edges
    assert {frozenset(e[:2]) for e in edges} == {frozenset(a) for g in graphs for a in g.edges}
    assert len({edge.share for edge in edges}) > 1
    for u, v, share, *by_direction in edges:
        ways = Counter((graph.has_edge(u, v), graph.has_edge(v, u)) for graph in graphs)
        assert by_direction == [ways[way] / 8 for way in [(1, 0), (0, 1), (1, 1)]]
        assert share == sum(by_direction)


def test_resamples_draw_each_row_in_proportion(asia):
    rows = DistinctRows.of(asia)
    smoke = asia.index("smoke")
    shares = [
        np.average(table.codes[smoke], weights=table.weights)
        for table in (rows.resample(0, k) for k in range(300))
    ]
    p = asia.codes[smoke].mean()
    assert np.mean(shares) == pytest.approx(p, abs=0.004)
    assert np.std(shares) == pytest.approx(np.sqrt(p * (1 - p) / 800), rel=0.15)


def test_only_the_seed_changes_the_result(asia):
    rows, counts = np.unique(asia.codes, axis=1, return_counts=True)
    counted = replace(asia, codes=rows[:, ::-1], weights=counts[::-1].astype(float))
    first = bootstrap_network(SLL(asia, n_jobs=1), repeats=10)
    assert bootstrap_network(SLL(counted, n_jobs=3), repeats=10) == first
    assert bootstrap_network(SLL(asia), repeats=10, seed=1) != first


def test_results_fill_in_and_can_be_cancelled(asia):
    progress, seen = Progress(), []

    def watch(partial):
        seen.append(partial.repeats)
        if partial.repeats == 3:
            progress.cancel()

    with pytest.raises(Cancelled):
        bootstrap_blankets(SLL(asia, progress=progress), "lung", repeats=500, on_update=watch)
    assert seen == [1, 2, 3]


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"repeats": 0}, "repeats"), ({"seed": -1}, "seed"), ({"targets": "lungs"}, "lung")],
)
def test_bad_requests_are_refused(asia, options, cause):
    with pytest.raises(InputError, match=cause):
        bootstrap_blankets(SLL(asia), **options)


def test_the_counterexample_shows_its_dependence_on_order():
    blankets = blankets_by_order(SLL(load_network("counterexample").exact(100_000)), "t")
    assert blankets["columns"].members - blankets["reversed"].members == {"x"}


def test_each_sample_size_gives_that_learners_blanket(asia):
    blankets = blankets_by_ess(SLL(asia, score="bic"), "either")
    assert blankets == {ess: SLL(asia, ess=float(ess)).markov_blanket("either") for ess in blankets}
    assert len({blanket.members for blanket in blankets.values()}) > 1
