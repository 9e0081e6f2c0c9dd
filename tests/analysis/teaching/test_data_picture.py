"""The bars, against plain counting."""

import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, read_table, sample_path
from sll_engine.analysis.teaching.call_findings import Examiner
from sll_engine.analysis.teaching.data_picture import FEWEST_ROWS, dependence
from sll_engine.regression.encoding import Encodings


def test_the_bars_are_the_shares_that_pandas_counts():
    data = read_table(sample_path("asia"))
    frame = data.to_frame()
    picture = dependence(data, "dysp", "smoke", [(), ("bronc", "either")])
    shares = (frame["dysp"] == picture.state).groupby(
        [frame[v] for v in ("bronc", "either", "smoke")]
    )
    assert len(picture.views[1].groups) == 4
    for group in picture.views[1].groups:
        for label, bar in zip(picture.labels, group.bars):
            rows = shares.get_group((*group.states, label))
            assert (bar.value, bar.rows) == (pytest.approx(rows.mean()), len(rows))
            assert bar.low <= bar.value <= bar.high


def test_the_groups_held_fixed_come_in_the_order_of_their_scale():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.choice(["high", "low", "medium"], (600, 3)), columns=["t", "v", "u"])
    [view] = dependence(read_table(frame), "t", "v", [("u",)]).views
    assert [group.states for group in view.groups] == [("low",), ("medium",), ("high",)]


def test_a_continuous_column_is_adjusted_for_where_its_bins_would_leave_a_link():
    rng = np.random.default_rng(0)
    cause = rng.normal(size=4000)
    noise = rng.normal(scale=0.4, size=(2, 4000))
    data = read_table(
        pd.DataFrame({"cause": cause, "t": 5 + cause + noise[0], "v": cause + noise[1]})
    )
    adjusted, binned = (
        dependence(data, "t", "v", [(), ("cause",)], encodings)
        for encodings in (Encodings(data), None)
    )
    assert adjusted.state is None
    assert (
        adjusted.views[1].contrast < 1 < min(adjusted.views[0].contrast, binned.views[1].contrast)
    )
    assert [bar.value for bar in adjusted.views[1].groups[0].bars] == pytest.approx(
        [5] * 4, abs=0.1
    )


@pytest.mark.parametrize("score", ["bdeu", "mixed"])
def test_every_call_on_a_real_table_has_finite_bars_of_enough_rows(score):
    sll = SLL(read_table(sample_path("penguins")), score=score)
    findings = [f for call in sll.trace("Species").calls[::3] for f in Examiner(sll).findings(call)]
    groups = [group for f in findings for view in f.picture.views for group in view.groups]
    bars = np.array([bar for group in groups for bar in group.bars if bar])
    assert np.isfinite(bars).all() and bars[:, 3].min() >= FEWEST_ROWS
    assert all(
        (f.evidence.margin > -1e-6) if f.evidence.kept else f.evidence.margin < 1e-6
        for f in findings
    )


def test_a_column_is_drawn_as_the_mixed_score_encodes_it():
    rng = np.random.default_rng(0)
    codes = rng.choice(range(1, 8), 900, p=[0.05, 0.3, 0.05, 0.25, 0.05, 0.25, 0.05])
    frame = pd.DataFrame({"t": rng.choice(["no", "yes"], 900), "region": codes, "grade": codes})
    data = read_table(frame[["t", "region"]])
    assert Encodings(data).of("region").kind == "nominal"
    picture = dependence(data, "t", "region", [()], Encodings(data))
    assert picture.labels == ("2", "4", "6", "(4 others)")
    pooled = frame[frame["region"] % 2 == 1]
    assert picture.views[0].groups[0].bars[-1].value == pytest.approx((pooled["t"] == "yes").mean())

    data = read_table(frame[["t", "grade"]])
    assert Encodings(data).of("grade").kind == "ordinal"
    labels = dependence(data, "t", "grade", [()], Encodings(data)).labels
    assert labels == ("1 to 2", "3 to 4", "5 to 6", "7")
