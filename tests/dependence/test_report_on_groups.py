import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from dependent_tables import independent, shuffled, visits, walks
from scipy.signal import lfilter

from sll_engine import SLL, Progress, read_table, report
from sll_engine.analysis.report.effects import effect_of
from sll_engine.learner import engine_of
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.sample import TargetSample


def model_of(frame, names, **design):
    rows = engine_of(SLL(read_table(frame, **design))).rows_for("y")
    return AdditiveModel.on(TargetSample(rows, "y"), names, Progress())


def in_groups(rng, count):
    unit = np.repeat(np.arange(count), rng.integers(5, 25, count))
    x, error = rng.normal(size=(2, count))[:, unit]
    y = 0.5 * x + error + rng.normal(size=len(unit))
    return pd.DataFrame({"unit": unit, "x": x, "y": y}), {"groups": "unit"}


def in_time(rng, correlation):
    x, error = lfilter([1], [1, -correlation], rng.normal(size=(2, 250)))
    return pd.DataFrame({"day": range(250), "x": x, "y": 0.5 * x + error}), {"time": "day"}


@pytest.mark.parametrize(("table", "size"), [(in_groups, 12), (in_time, 0.7), (in_time, 1.0)])
def test_intervals_cover(table, size):
    covered = 0
    for seed in range(100):
        frame, design = table(np.random.default_rng(seed), size)
        effect = effect_of(model_of(frame, ["x"], **design), "x")
        covered += effect.low <= 0.5 * (effect.to - effect.from_) <= effect.high
    assert 90 <= covered < 100


def test_an_interval_is_that_of_cluster_robust_least_squares():
    frame, design = in_groups(np.random.default_rng(0), 150)
    effect = effect_of(model_of(frame, ["x"], **design), "x")
    peer = smf.ols("y ~ x", frame).fit(cov_type="cluster", cov_kwds={"groups": frame.unit})
    span = effect.to - effect.from_
    assert effect.estimate == pytest.approx(span * peer.params.x, rel=0.01)
    assert effect.high - effect.low == pytest.approx(span * 3.92 * peer.bse.x, rel=0.04)


def test_the_report_says_what_it_assumed_and_what_lies_between_groups():
    frame = visits(0)
    found = report(shuffled(frame), "y")
    assert {member.name for member in found.members} == {"cause_trait", "cause_dose"}
    assert f"{len(frame)} rows in 45 groups by patient" in found.to_html()
    peer = smf.mixedlm("y ~ 1", frame, groups="patient").fit()
    between = peer.cov_re.to_numpy().item()
    assert found.between_groups == pytest.approx(between / (between + peer.scale), abs=0.02)
    assert found.design.held_out == "for a new patient"


@pytest.mark.parametrize(
    "frame",
    [
        visits(1, people=200, most_visits=6).drop(columns=["cause_trait", "cause_dose"]),
        walks(1).drop(columns="cause"),
        pd.concat([independent(1, 150).drop(columns="cause")] * 4),
    ],
    ids=["visits", "walks", "repeats"],
)
def test_untold_noise_is_never_sure_and_has_no_skill(frame):
    found = report(frame, "y")
    assert found.design.status == "detected"
    assert "sure" not in [member.sureness for member in found.members]
    assert found.prediction.blanket.explained < 0.03


def test_a_category_of_many_states_does_not_enter_by_chance():
    rng, frame = np.random.default_rng(0), visits(2, people=150)
    frame["clerk"] = [f"c{k}" for k in rng.integers(0, 150, len(frame))]
    frame["name"] = "n" + frame.patient.astype(str)
    frame["ward"] = [f"w{k}" for k in rng.integers(0, 50, len(frame))]
    frame["y"] += frame.ward.map({f"w{k}": rng.normal() for k in range(50)})
    sll = SLL(read_table(frame, groups="patient"), score="auto")
    found = sll.markov_blanket("y", method="sll+r").members
    assert found & {"clerk", "name", "ward"} == {"ward"}
