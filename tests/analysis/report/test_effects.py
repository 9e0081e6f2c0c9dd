"""Effects against statsmodels, and their intervals against the truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.special import expit

from sll_engine import SLL, InputError, Progress, read_table
from sll_engine.analysis import weigh_members
from sll_engine.analysis.report.effects import effect_of
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.resampling import DistinctRows
from sll_engine.regression.sample import TargetSample
from sll_engine.runtime.blas import one_blas_thread


@pytest.fixture(autouse=True)
def _one_thread():
    with one_blas_thread():
        yield


def weighed(frame, **keywords):
    return weigh_members(SLL(read_table(frame), score="auto"), "y", "sll+r", **keywords)


def model_on(frame):
    sample = TargetSample(DistinctRows.of(read_table(frame)), "y")
    return AdditiveModel.on(sample, frame.columns.drop("y"), Progress())


def patients(seed, rows):
    rng = np.random.default_rng(seed)
    age = rng.normal(50, 10, rows)
    smokes = np.where(rng.random(rows) < expit((age - 55) / 10), "yes", "no")
    return pd.DataFrame({"age": age, "smokes": smokes}), rng


def test_effects_on_a_number_are_those_of_least_squares():
    f, rng = patients(0, 800)
    f["idle"] = rng.normal(size=800)
    f["y"] = 3000 + 12 * f.age - 350 * (f.smokes == "yes") + rng.normal(0, 400, 800)
    found, fit = weighed(f), smf.ols("y ~ age + smokes + idle", f).fit()
    for name, term in {"age": "age", "smokes": "smokes[T.yes]", "idle": "idle"}.items():
        effect, step = found.effect(name), 1
        if name != "smokes":
            quartiles = f[name].quantile([0.25, 0.75]).to_numpy()
            assert (getattr(effect, "from"), effect.to) == pytest.approx(quartiles, abs=0.05)
            step = effect.to - effect.from_
        expected = step * np.array([fit.params[term], *fit.conf_int().loc[term]])
        within = 0.3 * step * fit.bse[term]
        assert [effect.estimate, effect.low, effect.high] == pytest.approx(expected, abs=within)
    members = {member["name"]: member["effect"] for member in found.to_dict()["members"]}
    assert members["smokes"] == found.effect("smokes").to_dict()
    assert (members["smokes"]["from"], members["smokes"]["to"]) == ("no", "yes")


def test_an_effect_on_two_states_is_the_average_marginal_effect_and_follows_the_outcome():
    f, rng = patients(1, 2000)
    is_ill = rng.random(2000) < expit((f.age - 60) / 12 + 0.9 * (f.smokes == "yes"))
    margins = smf.logit("ill ~ smokes + age", f.assign(ill=1 * is_ill)).fit(disp=0)
    expected = margins.get_margeff(dummy=True).summary_frame().iloc[0, [0, 4, 5]].to_numpy(float)
    f["y"] = np.where(is_ill, "ill", "well")
    ill, well = weighed(f, outcome="ill"), weighed(f, outcome="well")
    effect = ill.effect("smokes")
    assert [effect.estimate, effect.low, effect.high] == pytest.approx(expected, abs=0.006)
    assert well.effect("smokes").low == pytest.approx(-effect.high, abs=1e-3)
    assert [each.members[0].trend for each in (ill, well)] == ["up", "down"]
    assert (ill.outcome, well.outcome, effect.outcome) == ("ill", "well", "ill")
    with pytest.raises(InputError, match="dead"):
        weighed(f, outcome="dead")


@pytest.mark.parametrize("kind", ["straight", "curved", "skewed", "two states"])
def test_intervals_cover_the_truth_about_95_times_in_100(kind):
    def mean(age, smokes):
        x = (age - 50) / 10
        signal = (np.sin(1.5 * x) if kind == "curved" else 0.5 * x) + 0.6 * (smokes == "yes")
        if kind == "skewed":
            return np.exp(signal + 0.8**2 / 2)
        return expit(signal) if kind == "two states" else signal

    covered = []
    for seed in range(60):
        f, rng = patients(seed, 400)
        truth, noise = mean(f.age, f.smokes), rng.normal(size=400)
        f["y"] = truth + noise * np.exp((f.age - 50) / 30)
        if kind == "skewed":
            f["y"] = truth * np.exp(0.8 * noise - 0.8**2 / 2)
        elif kind == "two states":
            f["y"] = rng.random(400) < truth
        model = model_on(f)
        for name in ("age", "smokes"):
            effect, columns = effect_of(model, name), {"age": f.age, "smokes": f.smokes}
            start, end = (mean(**columns | {name: v}).mean() for v in (effect.from_, effect.to))
            covered.append(effect.low <= end - start <= effect.high)
    assert 0.89 <= np.mean(covered) < 1


def test_the_clearest_of_many_idle_states_is_seldom_clear():
    clear = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        f = pd.DataFrame({"town": rng.choice(list("abcdefgh"), 400), "y": rng.normal(size=400)})
        clear.append(effect_of(model_on(f), "town").is_clear)
    assert np.mean(clear) <= 0.1  # a plain interval would be, a quarter of the time


def test_a_column_with_equal_quartiles_or_only_blanks_to_tell_still_has_a_contrast():
    rng = np.random.default_rng(0)
    visits, is_blank = rng.poisson(0.2, 600), rng.random(600) < 0.3
    income = np.where(is_blank, np.nan, rng.normal(size=600))
    y = visits + 2 * is_blank + rng.normal(size=600)
    found = weighed(pd.DataFrame({"visits": visits, "income": income, "same": 1, "y": y}))
    visit, blank = found.effect("visits"), found.effect("income")
    assert (visit.from_, visit.to, blank.to) == (0, 1, "(missing)")
    assert visit.low < 1 < visit.high and blank.low < 2 < blank.high
    for name, message in {
        "same": "only one value",
        "y": "is the target",
        "vists": "visits",
    }.items():
        with pytest.raises(InputError, match=message):
            found.effect(name)


def test_near_copies_are_one_row_unless_their_difference_matters():
    rng = np.random.default_rng(0)
    size, other, left, right, noise = rng.normal(size=(5, 3000))
    f = pd.DataFrame({"left": size + 0.25 * left, "right": size + 0.25 * right, "other": other})
    found = weighed(f.assign(y=f.left + 0.9 * f.right + 0.6 * other + noise))
    assert [(m.name, m.copy_of) for m in found.members] == [
        ("left", None),
        ("right", "left"),
        ("other", None),
    ]
    assert found.listed == ("left", "other")
    effect = found.effect("left")
    assert effect.estimate / (effect.to - effect.from_) == pytest.approx(1 + 0.9 / 1.0625, abs=0.06)

    found = weighed(f.assign(y=4 * (f.left - f.right) + noise))
    effect = found.effect("right")
    assert len(found.rows) == 2
    assert effect.estimate / (effect.to - effect.from_) == pytest.approx(-4, abs=0.2)


def test_categories_that_share_one_state_or_are_nested_are_no_near_copies():
    rng = np.random.default_rng(0)
    is_offline = rng.random(2000) < 0.3
    tv, backup = np.where(is_offline, "offline", rng.choice(["yes", "no"], (2, 2000)))
    y = 3 * is_offline + 0.5 * (tv == "yes") + 0.5 * (backup == "yes") + rng.normal(size=2000)
    f = pd.DataFrame({"tv": tv, "backup": backup, "online": ~is_offline, "y": y})
    found = weighed(f)
    assert {"tv", "backup"} <= set(found.listed)
    assert not found.weighing.link("online").copies
