"""Effects and their standard errors, against statsmodels and against the truth."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit

from sll_engine import Progress, read_table
from sll_engine.analysis.report.curves import contrasts_of
from sll_engine.regression import logistic
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.resampling import DistinctRows
from sll_engine.regression.sample import TargetSample
from sll_engine.regression.thinning import thin, thinned


def causes(seed, rows=300):
    rng = np.random.default_rng(seed)
    a = rng.normal(size=rows)
    c = (rng.random(rows) < 0.2).astype(float)
    return pd.DataFrame({"a": a, "b": 0.6 * a + rng.normal(size=rows), "c": c}), rng


def model_of(frame):
    sample = TargetSample(DistinctRows.of(read_table(frame)), "y")
    return AdditiveModel.on(sample, "abc", Progress())


def contrast(model, name, start=0.0, end=1.0):
    estimates, errors = contrasts_of(model, name, start, [end])
    return estimates.ravel(), errors.ravel()


@pytest.mark.parametrize("jump", [0.5, 9], ids=["normal", "skewed by a large effect"])
def test_straight_links_give_the_effects_of_least_squares(jump):
    f, rng = causes(0)
    f["y"] = f.a + 0.15 * f.b + jump * f.c + rng.normal(size=300)
    peer = sm.OLS(f.y, sm.add_constant(f[list("abc")])).fit(cov_type="HC2")
    model = model_of(f)
    assert model.sample.is_transformed == (jump > 1)
    for name in "abc":
        estimate, error = contrast(model, name)
        assert estimate == pytest.approx([peer.params[name]], rel=0.005)
        assert error == pytest.approx([peer.bse[name]], rel=0.02)


def test_straight_links_give_the_margins_of_logistic_regression():
    f, rng = causes(0)
    f["y"] = (rng.random(300) < expit(f.a + 0.3 * f.b + f.c)).astype(int)
    margins = sm.Logit(f.y, sm.add_constant(f[list("abc")])).fit(disp=0).get_margeff(dummy=True)
    estimate, error = contrast(model_of(f), "c")
    assert estimate == pytest.approx([margins.margeff[2]], rel=0.02)
    assert error == pytest.approx([margins.margeff_se[2]], rel=0.02)


def test_many_classes_give_about_the_errors_of_their_shares():
    f, rng = causes(0, 3000)
    f["y"] = [f"class {k}" for k in rng.integers(9 - 3 * f.c)]
    shares = pd.crosstab(f.c, f.y, normalize="index").to_numpy()[:, :6]
    variances = shares * (1 - shares) / f.c.value_counts().sort_index().to_numpy()[:, None]
    estimates, errors = contrast(model_of(f), "c")
    assert estimates[:6] == pytest.approx(shares[1] - shares[0], abs=0.01)
    assert errors[:6] == pytest.approx(np.sqrt(variances.sum(axis=0)), rel=0.1)


def test_intervals_cover_a_multiplicative_effect_in_the_targets_units():
    covered = []
    for seed in range(50):
        f, rng = causes(seed)
        rest = np.exp(0.3 * f.b + 0.5 * f.c)
        f["y"] = np.exp(0.6 * f.a) * rest * rng.lognormal(-0.245, 0.7, 300)
        estimate, error = contrast(model_of(f), "a", -0.5, 0.5)
        covered.append(abs(estimate - 2 * np.sinh(0.3) * rest.mean()) < 1.96 * error)
    assert np.mean(covered) >= 0.88


def test_thinning_keeps_small_strata_whole_and_gives_the_rest_equal_shares():
    strata = np.random.default_rng(0).choice(3, 10_000, p=[0.7, 0.29, 0.01])
    kept, rates = thin(np.ones(10_000), 1000, strata)
    rare = np.count_nonzero(strata == 2)
    assert np.bincount(strata, kept) == pytest.approx([(1000 - rare) / 2] * 2 + [rare], abs=1)
    assert np.bincount(strata, kept / rates) == pytest.approx(np.bincount(strata), rel=0.01)


def test_a_thinned_table_keeps_its_groups_whatever_the_order_of_its_rows():
    f, _ = causes(0, 600)
    f["ward"] = np.arange(600) // 20

    def rows(frame):
        data = thinned(read_table(frame, groups="ward"), 100)
        assert len(data.design.group_of) == data.n_rows == 100
        return data.scale(0).values().tolist()

    assert rows(f) == rows(f[::-1])


@pytest.mark.parametrize("classes", [2, 3])
def test_many_states_fit_alike_as_a_sparse_matrix(monkeypatch, classes):
    f, rng = causes(0, 1500)
    f["c"] = [f"shop {k}" for k in rng.integers(60, size=1500)]
    f["y"] = [f"class {k}" for k in np.digitize(f.a + rng.normal(size=1500), range(classes - 1))]
    dense = model_of(f).predictions
    monkeypatch.setattr(logistic, "WIDE", 10)
    monkeypatch.setattr(logistic, "SPARSE", 0.5)
    assert model_of(f).predictions == pytest.approx(dense)
