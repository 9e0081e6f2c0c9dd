from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, Dataset, cross_validate, read_table
from sll_engine.regression.resampling import DistinctRows


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    x = rng.normal(size=400).round(1)
    return pd.DataFrame({"x": np.where(x > 2, np.nan, x), "group": rng.choice(["a", "b"], 400)})


def tally(data):
    x, found = np.nan_to_num(data.scale(data.index("x")).values(), nan=99), Counter()
    weights = np.ones(data.n_rows) if data.weights is None else data.weights
    for value, group, weight in zip(x, data.codes[data.index("group")], weights):
        found[value, group] += weight
    return found


def test_rows_in_one_bin_keep_their_own_values(frame):
    data = read_table(frame)
    rows = DistinctRows.of(data)
    assert sum((tally(rows.part(held)) for held in rows.folds(3, 0)), Counter()) == tally(data)
    assert 40 < len(tally(rows.resample(0, 0))) < len(tally(data))


def test_draws_depend_on_the_order_of_neither_rows_nor_columns(frame):
    first, second = (DistinctRows.of(read_table(f)) for f in (frame, frame.iloc[::-1, ::-1]))
    assert tally(first.resample(1, 2)) == tally(second.resample(1, 2))


def test_a_fractionally_weighted_row_is_never_in_training_and_test():
    rng = np.random.default_rng(0)
    codes = rng.integers(0, 2, (60, 120), np.uint16)
    data = Dataset(tuple(map(str, range(60))), (("a", "b"),) * 60, codes)
    data = replace(data, weights=rng.uniform(2, 9, 120))
    assert (np.count_nonzero(DistinctRows.of(data).folds(5, 0), axis=0) == 1).all()
    assert cross_validate(SLL(data, score="bic", max_parents=1), "0").all_columns.accuracy < 0.62
