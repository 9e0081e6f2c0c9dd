"""What the evidence panel claims, checked against the rows and networkx at every call."""

import math
from collections import Counter
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from sll_engine import SLL, read_table, sample_path
from sll_engine.analysis import Examiner
from sll_engine.data import SAMPLES


@cache
def examined(sample, score="bdeu"):
    return Examiner(SLL(read_table(sample_path(sample)), score=score), SAMPLES[sample].truth)


def cells(data, names):
    keys = np.zeros(data.n_rows, np.int64)
    for k in map(data.index, names):
        keys = keys * len(data.states[k]) + data.codes[k]
    return keys


def log_likelihood(data, network):
    def n_log_n(names):
        counts = np.bincount(cells(data, names))
        return counts @ np.log(counts.clip(1))

    parents = {v: [u for u, w in network.arcs if w == v] for v in network.nodes}
    return sum(n_log_n([v, *own]) - n_log_n(own) for v, own in parents.items())


def as_seen(view):
    pairs = [pair for group in view.groups for pair in combinations(filter(None, group.bars), 2)]
    if any(a.high < b.low or b.high < a.low for a, b in pairs):
        return "differ"
    is_level = pairs and all(abs(a.value - b.value) <= 0.2 for a, b in pairs)
    return "level" if is_level else "neither"


@pytest.mark.parametrize("sample", SAMPLES)
def test_no_panel_contradicts_its_decision_or_speaks_of_two_sets(sample):
    examiner, truth = examined(sample), SAMPLES[sample].truth
    data, grounds = examiner.sll.data, Counter()
    for call in examiner.sll.trace(SAMPLES[sample].target).calls:
        for finding in examiner.findings(call):
            evidence, picture, ground = finding.evidence, finding.picture, finding.ground
            pair, given = (call.target, evidence.other), evidence.given
            grounds[ground] += 1

            assert picture.views[-1].given == given
            assert set(picture.views[0].given) <= set(given) <= set(call.nodes) - set(pair)
            if truth is not None:
                assert finding.truth.given == given
                is_open = any(path.blocker is None for path in finding.truth.paths)
                assert is_open != nx.is_d_separator(truth, *pair, set(given))

            if ground == "forced":  # with nothing else in Z, there is no child to share
                assert (call.algorithm, len(call.nodes)) == (3, 2)
                continue
            fit, penalty, _ = np.subtract(*finding.parts)
            rivals = [log_likelihood(data, n) for n in (evidence.best_with, evidence.best_without)]
            assert fit == pytest.approx(rivals[0] - rivals[1], abs=1e-3)
            assert fit - penalty == pytest.approx(evidence.margin, abs=1e-6)
            assert abs(fit - penalty) < 0.005 or (fit > penalty) == evidence.kept

            if ground == "determined":
                assert picture.determined in pair
                with_it = cells(data, [*given, picture.determined])
                assert len(np.unique(with_it)) == len(np.unique(cells(data, given)))
            if ground == "bars":
                seen = list(map(as_seen, picture.views))
                is_dependent = evidence.kept or evidence.reason == "edge"
                assert seen == [view.look for view in picture.views]
                assert seen[-1] == ("differ" if is_dependent else "level")
                assert evidence.reason != "collider" or seen[0] == "level"
    assert grounds["bars"] > grounds.total() / 3


def test_a_variable_that_others_determine_is_named_and_gets_no_bars():
    examiner = examined("asia")
    finding = examiner.finding(examiner.sll.trace("lung").calls[40], "either")
    assert (finding.ground, finding.picture.determined) == ("determined", "either")
    assert finding.evidence.given == ("tub", "lung")
    assert finding.picture.views[-1].look == "unclear"
    fit, penalty, parameters = np.subtract(*finding.parts)
    assert (fit < 0, penalty < fit, parameters) == (True, True, -2)


def test_the_mixed_scores_fit_is_that_of_least_squares():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(400, 2)) @ [[1, 0.3], [0, 1]]
    sll = SLL(read_table(rows), score="mixed")
    first, second = sll.data.names
    with_edge, without = Examiner(sll).finding(sll.trace(first).calls[0], second).parts
    assert without == (0, 0, 0)
    assert with_edge.fit == pytest.approx(
        -200 * math.log1p(-(np.corrcoef(rows.T)[0, 1] ** 2)), 1e-4
    )
    assert with_edge[1:] == pytest.approx((math.log(400) / 2, 1))
