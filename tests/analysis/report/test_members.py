"""Strengths, trends, stand-ins, bands and forecasts, where the truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax

from sll_engine import Blanket, InputError, Progress, read_table
from sll_engine.analysis.blanket_roles import Surroundings
from sll_engine.analysis.report.curves import curve_of
from sll_engine.analysis.report.members import Weighing
from sll_engine.analysis.report.what_if import WhatIf
from sll_engine.regression import sample as samples
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.resampling import DistinctRows
from sll_engine.regression.sample import TargetSample
from sll_engine.runtime.blas import one_blas_thread


@pytest.fixture(autouse=True)
def _one_thread():
    with one_blas_thread():
        yield


def sample_of(frame, **options):
    return TargetSample(DistinctRows.of(read_table(frame, **options)), "y")


def weigh(frame, members):
    members, none = frozenset(members), frozenset()
    around = Surroundings(Blanket("y", members, none), members, none)
    return Weighing(sample_of(frame), around, Progress())


def normals(names, rows=2000, seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame({name: rng.normal(size=rows) for name in names}), rng


def test_a_strength_is_the_variance_that_only_that_member_explains():
    f, rng = normals("abce", 4000)
    f["b"] = 0.8 * f.a + 0.6 * f.b
    f["y"] = f.a + 2 * f.b + 0.9 * f.c + rng.normal(size=4000)
    found = weigh(f, "abce").members
    # What is left of a, or of b, once the other is known has variance 0.36.
    expected = np.array([4 * 0.36, 0.81, 0.36, 0]) / (1 + 4 + 3.2 + 0.81 + 1)
    assert [member.name for member in found] == list("bcae")
    assert [member.strength for member in found] == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize("kind", ["amount", "yes or no", "true or false", "ordered"])
def test_trends_are_those_with_the_others_held_fixed(kind):
    f, rng = normals(["up", "down", "bowl", "flips", "level"])
    f["down"] = 0.8 * f.up + 0.6 * f.down  # alone, it goes up
    f["group"], f["flag"] = rng.choice(list("abc"), 2000), rng.choice(["yes", "no"], 2000)
    f["skewed"] = np.where(rng.random(2000) < 0.1, np.nan, np.exp(1.5 * f.level))
    y = 2.5 * f.up - f.down + 0.7 * f.bowl**2 + f.flips * np.where(f.group == "a", 1.4, -0.7)
    y += f.pop("level") - (f.flag == "yes") + rng.logistic(size=2000)
    f["y"] = {
        "amount": y,
        "yes or no": np.where(y > 0, "yes", "no"),
        "true or false": y > 0,
        "ordered": np.array(["low", "medium", "high"])[np.digitize(y, [-1, 1.5])],
    }[kind]
    weighing = weigh(f, f.columns.drop("y"))
    assert {member.name: member.trend for member in weighing.members} == {
        **dict.fromkeys(["up", "skewed"], "up"),
        **dict.fromkeys(["down", "flag"], "down"),
        **dict.fromkeys(["bowl", "flips"], "mixed"),
        "group": None,
    }
    assert weighing.link("down").alone.trend == "up"
    assert weighing.split("flips").partner.name == "group"


def test_an_unordered_target_has_no_trends():
    f, rng = normals("a")
    f["y"] = np.array(["cat", "dog", "fish"])[np.digitize(f.a + rng.normal(size=2000), [-1, 1])]
    assert weigh(f, "a").members[0].trend is None


def test_stand_ins_are_near_copies_and_not_columns_that_are_merely_related():
    f, rng = normals(["kg", "weak", "useful", *(f"noise{k}" for k in range(60))])
    f["lb"], f["cubed"] = (2.2 * f.kg).round(1), f.kg**3
    f["loose"] = f.kg + rng.normal(size=2000)
    f["town"] = rng.choice(list("abcd"), 2000)
    f["postcode"] = f.town.map(dict(zip("abcd", "zxwv")))
    f["y"] = f.kg + 0.15 * f.weak + 0.15 * f.useful + (f.town == "b") + rng.normal(size=2000)
    found = {m.name: set(m.stand_ins) for m in weigh(f, ["kg", "weak", "town"]).members}
    assert found == {"kg": {"lb", "cubed"}, "weak": set(), "town": {"postcode"}}
    kg = next(m for m in weigh(f, ["kg", "lb", "weak"]).members if m.name == "kg")
    assert (kg.twins, kg.strength) == (("lb",), pytest.approx(kg.strength_with_twins, abs=0.002))
    assert kg.strength_with_twins == pytest.approx(f.kg.var() / f.y.var(), abs=0.04)


def test_the_link_of_an_outsider_vanishes_once_the_members_are_fixed():
    f, rng = normals("ab")
    f["b"] += f.a
    f["y"] = f.a + rng.normal(size=2000)
    link = weigh(f, "a").link("b")
    assert link.explained_alone == pytest.approx(0.25, abs=0.04)
    assert link.explained_held < 0.002
    assert np.ptp(link.held.middle) < np.ptp(link.alone.middle) / 10


@pytest.mark.parametrize("kind", ["amount", "two", "three"])
def test_bands_cover_the_truth_about_95_times_in_100(kind):
    def mean(a, b):
        signal = np.sin(1.5 * a) + 0.8 * b
        if kind == "three":
            return softmax(np.stack([0 * b, signal, 0.5 * a - b], axis=1), axis=1)
        return (signal if kind == "amount" else expit(signal))[:, None]

    covered = []
    for seed in range(30):
        f, rng = normals("ab", 800, seed)
        f["b"] = 0.5 * f.a + f.b
        a, b = f.a.to_numpy(), f.b.to_numpy()
        truth, draw = mean(a, b), rng.random((800, 1))
        if kind == "amount":
            f["y"] = truth[:, 0] + rng.normal(size=800) * np.exp(a / 2)
        elif kind == "two":
            f["y"] = (draw < truth)[:, 0]
        else:
            f["y"] = np.array(list("pqr"))[(draw > truth.cumsum(axis=1)).sum(axis=1)]
        curve = curve_of(AdditiveModel.on(sample_of(f), "ab", Progress()), "a")
        expected = np.array([mean(np.full(800, at), b).mean(axis=0) for at in curve.at])
        covered.append((curve.low <= expected) & (expected <= curve.high))
    assert 0.91 < np.mean(covered) < 0.99


def test_counts_weigh_as_the_rows_that_they_stand_for():
    f, rng = normals("ab", 300)
    f["y"], f["n"] = f.a + rng.normal(size=300) > 0, rng.integers(1, 5, 300)
    repeated = f.loc[f.index.repeat(f.n)].drop(columns="n")
    first, second = (
        curve_of(AdditiveModel.on(sample, "ab", Progress()), "a")
        for sample in (sample_of(f, weights="n"), sample_of(repeated))
    )
    assert first.high == pytest.approx(second.high)


def test_thinning_a_long_table_keeps_a_rare_state_and_its_share(monkeypatch):
    monkeypatch.setattr(samples, "MOST_ROWS", 1000)
    f, rng = normals("a", 20_000)
    f["y"] = rng.random(20_000) < expit(f.a - 5)
    sample = sample_of(f)
    assert (sample.y.sum(), sample.n_used) == (f.y.sum(), pytest.approx(1000, rel=0.1))
    assert np.average(sample.y[:, 0], weights=sample.weights) == pytest.approx(f.y.mean(), rel=0.15)


def test_a_forecast_has_the_true_mean_and_spread_and_warns_where_no_rows_are():
    f, rng = normals("ab", 4000)
    f["b"] = f.a + 0.3 * f.b
    f["kind"] = rng.choice(["p", "q"], 4000)
    f["y"] = 2 * f.a + f.b + (f.kind == "q") + rng.normal(size=4000) * np.where(f.a > 0, 2, 0.5)
    what_if = WhatIf(AdditiveModel.on(sample_of(f), ["a", "b", "kind"], Progress()))

    def forecast(**values):
        return what_if.forecast(what_if.coded(values))

    high, low = forecast(a=1, b=1, kind="q"), forecast(a=-1, b=-1, kind="p")
    assert high.mean == pytest.approx(4, abs=0.2)
    assert high.interval == pytest.approx((4 - 2.56, 4 + 2.56), abs=0.4)
    assert low.interval == pytest.approx((-3 - 0.64, -3 + 0.64), abs=0.2)
    assert high.unseen == low.unseen == forecast().unseen == ()
    assert forecast(a=1.5, b=-1.5).unseen == ("a", "b")
    assert forecast(a=50).unseen == forecast(a=None).unseen == ("a",)
    with pytest.raises(InputError, match="one of p, q"):
        forecast(kind="r")
