"""The learner and the report read each column alike, on tables where the right figure is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from sll_engine import SLL, Progress, read_table
from sll_engine.analysis import weigh_members, with_prediction
from sll_engine.regression import sample as samples
from sll_engine.regression.encoding import Encodings
from sll_engine.scores.mixed.correlations import Correlations


def weigh(frame, target="y", *, predicts=False, outcome=None, **options):
    sll = SLL(read_table(frame, **options), score="mixed", n_jobs=1)
    report = weigh_members(sll, target, "sll+r", outcome=outcome)
    return with_prediction(sll, report) if predicts else report


def strengths(report):
    return {member.name: member.strength for member in report.members}


def named(prefix, codes):
    return [f"{prefix}{code:03}" for code in codes]


def test_a_rare_outcome_keeps_its_causes_and_its_standard_errors():
    import statsmodels.api as sm

    rng, rows = np.random.default_rng(3), 200_000
    f = pd.DataFrame({"dose": rng.normal(size=rows).round(2), "noise": rng.normal(size=rows)})
    f["exposed"] = (rng.random(rows) < 0.12).astype(int)
    f["y"] = (rng.random(rows) < expit(-7.4 + 0.5 * f.dose + 1.1 * f.exposed)).astype(int)
    report = weigh(f, independent=True)
    assert set(strengths(report)) == {"dose", "exposed"}
    assert report.weighing.sample.is_thinned
    peer = sm.Logit(f.y, sm.add_constant(f[["dose", "exposed"]])).fit(disp=0)
    margins = peer.get_margeff(dummy=True)
    effect = report.effect("exposed")
    assert effect.estimate == pytest.approx(margins.margeff[1], rel=0.1)
    assert (effect.high - effect.low) / 3.92 == pytest.approx(margins.margeff_se[1], rel=0.15)


def shops(rng, rows=2400):
    shop, price = rng.integers(120, size=rows), rng.normal(size=rows)
    levels = rng.normal(size=120) + np.arange(120) % 4
    levels[-1] = levels.max() + 2
    y = levels[shop] - price + rng.normal(size=rows)
    f = pd.DataFrame({"shop": named("s", shop), "chain": named("c", shop % 4), "price": price})
    return f.assign(cashier=named("k", rng.integers(160, size=rows)), y=y), levels[shop]


def test_many_states_are_shrunk_and_none_is_pooled():
    f, levels = shops(np.random.default_rng(0))
    report = weigh(f, independent=True)
    expected = {"shop": levels.var() / f.y.var(), "price": 1 / f.y.var()}
    assert strengths(report) == pytest.approx(expected, abs=0.04)
    assert report.weighing.link("chain").explained_held < 0.001
    curve = report.weighing.link("shop").held
    assert curve.column.labels[int(curve.at[curve.middle.argmax()])] == "s119"
    assert (len(curve.at) + curve.n_left_out, curve.column.n_pooled) == (120, 0)


def test_given_many_states_the_score_sees_the_correlation_within_them():
    f, _ = shops(np.random.default_rng(1))
    sll = SLL(read_table(f, independent=True), score="mixed")
    within = f[["price", "y"]] - f.groupby("shop")[["price", "y"]].transform("mean")
    expected = -len(f) / 2 * np.log(1 - within.price.corr(within.y) ** 2)
    found = sll.local_score("y", ["shop", "price"]) - sll.local_score("y", ["shop"])
    assert found == pytest.approx(expected, rel=0.05)
    assert sll.local_score("y", ["cashier"]) < 0


def test_two_columns_of_many_states_can_be_linked():
    rng = np.random.default_rng(0)
    town, other = rng.integers(120, size=(2, 3000))
    f = pd.DataFrame({"town": named("t", town), "county": named("c", town % 40)})
    sll = SLL(read_table(f.assign(other=named("o", other)), independent=True), score="mixed")
    assert sll.local_score("county", ["town"]) > 0 > sll.local_score("county", ["other"])


@pytest.mark.parametrize("count", [7, 26])
def test_numbered_classes_give_the_figures_of_named_ones(count):
    rng = np.random.default_rng(count)
    kind = rng.integers(count, size=1000)
    f = pd.DataFrame(2 * rng.normal(size=(count, 2))[kind], columns=["a", "b"])
    f += rng.normal(size=f.shape)
    numbered = weigh(f.assign(y=kind + 1), predicts=count < 10)
    target = numbered.weighing.sample.target
    assert (len(target.labels), target.is_ordered, target.is_guess) == (count, False, True)
    assert strengths(numbered) == pytest.approx(
        strengths(weigh(f.assign(y=named("k", kind)))), abs=1e-3
    )
    if numbered.prediction:
        assert numbered.prediction.blanket.accuracy > 0.5


def test_a_cap_on_classes_is_told(monkeypatch):
    monkeypatch.setattr(samples, "MOST_CLASSES", 4)
    rng = np.random.default_rng(0)
    kind = rng.integers(6, size=300)
    report = weigh(pd.DataFrame({"a": kind + rng.normal(size=300), "y": named("k", kind)}))
    assert report.weighing.sample.target.n_pooled == 3


def test_whole_numbers_keep_their_order_where_a_curve_or_the_user_vouches_for_it():
    rng = np.random.default_rng(0)
    f = pd.DataFrame(rng.integers(1, 9, (1500, 4)), columns=["zone", "dose", "level", "race"])
    f["a"] = np.array([0, 1, -1, 2, 0, -2, 1, -1, 0])[f.zone] + rng.normal(size=1500)
    f["b"] = -((f.dose - 4.5) ** 2) / 3 + rng.normal(size=1500)
    f["word"] = named("w", f.level)

    def kinds(**options):
        encodings = Encodings(read_table(f, **options))
        return [(encodings[k].kind, encodings[k].is_guess) for k in range(4)]

    assert kinds() == [("nominal", True), ("ordinal", True), ("ordinal", True), ("nominal", True)]
    told = kinds(kinds={"zone": "ordered", "dose": "category"})
    assert told[:2] == [("ordinal", False), ("nominal", False)]


def test_three_codes_that_dip_and_recover_have_no_direction():
    rng = np.random.default_rng(0)
    group = rng.choice([1, 2, 3], 300, p=[0.5, 0.15, 0.35])
    y = np.array([0, 0, -1.0, -0.7])[group] + rng.normal(0, 0.8, 300)
    [member] = weigh(pd.DataFrame({"group": group, "y": y})).members
    assert member.trend not in ("up", "down")


def test_a_skewed_target_has_its_weak_cause_and_comes_back_in_its_units():
    rng = np.random.default_rng(0)
    f = pd.DataFrame(rng.normal(size=(700, 3)), columns=["a", "b", "noise"])
    f["y"] = 100 * np.exp(2 * (f.a + 0.3 * f.b + rng.normal(size=700)))
    report = weigh(f, predicts=True)
    assert strengths(report) == pytest.approx({"a": 1 / 2.09, "b": 0.09 / 2.09}, abs=0.04)
    assert [member.trend for member in report.members] == ["up", "up"]
    assert report.weighing.link("a").held.low.min() > 0
    forecast = report.what_if({"a": -1, "b": 0})
    assert forecast.mean == pytest.approx(100 * np.exp(-2 + 2), rel=0.4)
    assert forecast.interval == pytest.approx(100 * np.exp(-2 + np.array([-2.56, 2.56])), rel=0.5)
    assert 10 < report.prediction.blanket.typical_error < 2000


def test_trends_are_about_yes_in_any_language_or_about_the_chosen_outcome():
    rng = np.random.default_rng(0)
    a = rng.normal(size=400)
    f = pd.DataFrame({"a": a, "y": np.where(rng.random(400) < expit(a + 1), "ja", "nein")})
    for outcome, expected in (None, ("ja", "up")), ("NEIN", ("nein", "down")):
        report = weigh(f, outcome=outcome)
        assert (report.outcome, report.members[0].trend) == expected


def random_table(seed):
    """Five causes of any kind and shape, and a target that is normal, skewed or of classes."""
    rng, rows = np.random.default_rng(seed), 500
    f = pd.DataFrame(rng.normal(size=(rows, 3)), columns=["line", "bowl", "skewed"])
    few, many = rng.integers(5, size=rows), rng.integers(45, size=rows)
    parts = [f.line, f.bowl**2, f.skewed, rng.normal(size=5)[few], rng.normal(size=45)[many]]
    y = rng.uniform(0.2, 1, 5) @ np.array(parts) + rng.normal(size=rows)
    f["skewed"] = np.exp(2 * f.skewed).mask(rng.random(rows) < 0.1)
    classes = named("y", np.digitize(y, np.quantile(y, [0.25, 0.6])))
    target = [y, np.exp(y), np.where(y > np.quantile(y, 0.7), "yes", "no"), classes][seed % 4]
    return f.assign(few=named("f", few), many=named("m", many), y=target)


@pytest.mark.parametrize("seed", range(8))
def test_a_member_with_a_clear_margin_has_a_positive_strength(seed):
    sll = SLL(read_table(random_table(seed), independent=True), score="mixed", n_jobs=1)
    members = weigh_members(sll, "y", "sll+r").members
    clear = [m for m in members if sll.explain("y", m.name, method="sll+r").margin > 3]
    assert clear
    assert min(member.strength for member in clear) > 0


@pytest.mark.parametrize("seed", range(4))
def test_recoding_a_category_or_rescaling_a_number_changes_no_figure(seed):
    f, rng = random_table(seed), np.random.default_rng(seed)
    other = f.assign(line=1000 * f.line + 5, skewed=f.skewed / 7)
    for name in ["few", "many", "y"] if seed == 3 else ["few", "many"]:
        states = f[name].unique()
        other[name] = f[name].map(dict(zip(states, rng.permutation(states), strict=True)))

    def figures(frame):
        report = weigh(frame, predicts=seed < 2, independent=True)
        effects = {f"{m.name} effect": abs(m.effect.estimate) for m in report.members}
        explained = report.prediction.blanket.explained if report.prediction else 0
        return {**strengths(report), **effects, "explained": explained}

    assert figures(other) == pytest.approx(figures(f), rel=1e-4)


def test_the_learner_and_the_report_have_the_same_encodings():
    f = random_table(1).assign(code=lambda f: f.few.str[-1].astype(int))
    data = read_table(f, independent=True)
    ours, theirs = Correlations(data, Progress()).encodings, weigh(f).weighing.sample.encodings
    for name in data.names:
        assert ours.of(name).kind == theirs.of(name).kind
        assert ours.of(name).scores == pytest.approx(theirs.of(name).scores)
