"""The selector on frames as people have them."""

import numpy as np
import pandas as pd
import pytest

from sll_engine import InputError, MarkovBlanketSelector

LEARNERS = [{}, {"score_name": "auto", "method": "sll+r"}]
pytestmark = pytest.mark.parametrize("learner", LEARNERS, ids=["paper", "recommended"])


def selected(learner, X, y):
    return set(MarkovBlanketSelector(**learner).fit(X, y).get_feature_names_out())


def test_whole_numbers_can_be_classes_or_an_amount(learner):
    rng = np.random.default_rng(0)
    y = rng.integers(100, 130, 2000)
    X = pd.DataFrame({"parity": y % 2, "coin": rng.integers(2, size=2000)})
    assert selected(learner, X, y) == {"parity"}
    X = pd.DataFrame({"size": y + rng.normal(0, 15, 2000), "coin": X["coin"]})
    assert selected(learner, X[:400], y[:400]) == {"size"}


def test_an_id_is_never_selected_although_the_rows_are_sorted_by_y(learner):
    rng = np.random.default_rng(1)
    y = np.repeat([0, 1], 300)
    X = pd.DataFrame({"customer_id": rng.integers(1, 40, 600).cumsum(), "row": range(600)})
    assert selected(learner, X.assign(x=y + rng.normal(size=600)), y) == {"x"}


def test_dates_mixed_types_and_blanks_in_y(learner):
    rng = np.random.default_rng(2)
    days, plan = rng.integers(900, size=900), rng.choice(["a", "b"], 900)
    X = pd.DataFrame(
        {
            "joined": pd.Timestamp("2020-01-01") + pd.to_timedelta(days, "D"),
            "y": pd.Categorical(plan),
            " noise ": rng.normal(size=900),
            "flag": pd.array(rng.choice([True, False, None], 900), "boolean"),
            "skipped": rng.random(900) < 0.3,
        },
        index=rng.permutation(900),
    )
    odds = days / 150 + 3 * (plan == "a") + rng.logistic(size=900)
    y = pd.Series(np.where(odds > 4.5, "yes", "no"), X.index).mask(X["skipped"])
    assert selected(learner, X, y) == {"joined", "y"}
    selector = MarkovBlanketSelector(**learner)
    assert selector.fit_transform(X, y.tolist()).shape == (900, 2)
    assert selector.set_output(transform="pandas").transform(X).equals(X[["joined", "y"]])
    with pytest.raises(InputError, match="y has a value in only 0"):
        selector.fit(X, np.full(900, np.nan))


def test_sparse_columns_and_the_numbers_of_a_grid_search(learner):
    rng = np.random.default_rng(2)
    X = pd.get_dummies(rng.choice(["a", "b", "c"], 300), sparse=True)
    X["noise"] = pd.arrays.SparseArray(rng.poisson(0.3, 300))
    whole = {"max_parents": np.int64(3), "max_exact": np.int32(10), "seed": np.uint8(1)}
    selector = MarkovBlanketSelector(**learner, **whole, ess=np.int64(2), n_jobs=np.int64(-2))
    assert selector.fit_transform(X[["a", "noise"]], X["a"]).shape == (300, 1)
    assert list(selector.get_feature_names_out()) == ["a"]
