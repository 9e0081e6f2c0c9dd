"""The mixed score's tests on the rows, against scikit-learn and where the truth is known."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss

from sll_engine import SLL, Progress, read_table
from sll_engine.scores.mixed import regression
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.scores.mixed.regression import Regressions


def regressions_of(frame, **options):
    return Regressions(Correlations(read_table(frame, **options), Progress()))


def members(frame):
    return SLL(frame, score="mixed").markov_blanket("y", method="sll+r").members


@pytest.mark.parametrize("states", [2, 3, 12])
def test_the_logistic_gain_equals_scikit_learns(states):
    rng = np.random.default_rng(0)
    x, weights = rng.normal(size=(900, 3)), rng.integers(1, 4, 900)
    y = (x @ rng.normal(size=(3, states)) / 2 + rng.gumbel(size=(900, states))).argmax(axis=1)

    def loss(features):
        peer = LogisticRegression(C=1e6, tol=1e-8, max_iter=1000).fit(features, y, weights)
        return log_loss(y, peer.predict_proba(features), sample_weight=weights, normalize=False)

    frame = pd.DataFrame(x, columns=list("abc")).assign(y=[f"s{k}" for k in y], n=weights)
    table = Correlations(read_table(frame, weights="n"), Progress())
    table.table.widths[:3] = 1
    expected = loss(x[:, :2]) - loss(x)
    assert expected > 5
    assert Regressions(table).gain(3, [0, 1], 2, 1) == pytest.approx(expected, abs=0.05 * states)


def test_a_regression_that_is_too_large_is_recorded(monkeypatch):
    rng = np.random.default_rng(0)
    regressions = regressions_of(
        pd.DataFrame(rng.choice(list("pqr"), (200, 3)), columns=list("aby"))
    )
    monkeypatch.setattr(regression, "MOST_WORK", 100)
    assert regressions.gain(2, [0], 1, 2) == np.inf
    assert not list(regressions.interactions(2, [], [0, 1]))
    assert regressions.skipped == {(2, "likelihood ratio"), (2, "interactions")}


def test_an_exclusive_or_is_found_beside_a_class_that_is_determined():
    rng = np.random.default_rng(1)
    f = pd.DataFrame(rng.integers(0, 2, (1000, 5)), columns=["a", "b", "gate", "u", "v"])
    f["y"] = np.where(f.gate == 1, "closed", np.where(f.a == f.b, "same", "different"))
    assert members(f) == {"a", "b", "gate"}


def test_a_sharp_boundary_brings_in_no_products_of_near_copies():
    rng = np.random.default_rng(2)
    f = pd.DataFrame(rng.normal(size=(2000, 2)), columns=["a", "b"])
    f["y"] = np.array(list("pqr"))[np.digitize(f.a + f.b, [-0.7, 0.7])]
    f[["a2", "b2"]] = f[["a", "b"]] + rng.normal(0, 0.6, (2000, 2))
    assert members(f) == {"a", "b"}
