"""The filter against dense linear algebra, and the robust test against statsmodels and chance."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from sll_engine.dependence import sandwich
from sll_engine.dependence.clusters import error_of_mean, intraclass_correlation
from sll_engine.dependence.gls import LOG_STEP, ErrorModel, Panel
from sll_engine.tables.design import Design


@pytest.mark.parametrize("seed", range(5))
def test_whitening_inverts_the_covariance_with_gaps_ties_and_weights(seed):
    rng = np.random.default_rng(seed)
    groups, times = rng.integers(0, 4, 40), rng.integers(0, 25, 40).astype(float)
    times[:2] = np.nan
    panel = Panel(Design("declared", None, None, groups, times), rng.integers(1, 4, 40) * 1.0)
    model = ErrorModel(*rng.integers(-3, 5, 3).tolist())

    intercept, innovation, odds = np.exp(LOG_STEP * np.array(model))
    correlation = odds / (1 + odds)
    together = panel.groups[:, None] == panel.groups
    steps = np.diff(panel.times)[np.diff(panel.groups) == 0]
    lags = np.abs(panel.times[:, None] - panel.times) / np.median(steps[steps > 0])
    serial = np.nan_to_num(correlation**lags)
    np.fill_diagonal(serial, 1)
    covariance = together * (intercept + innovation / (1 - correlation**2) * serial)
    covariance += np.diag(1 / panel.weights)

    whitened = panel.whitened(np.eye(40), model)
    assert np.allclose(whitened @ whitened.T, np.linalg.inv(covariance))


def test_the_fitted_errors_agree_with_a_mixed_model_and_an_autoregression():
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(60), 8)
    y = 1.5 * rng.normal(size=60)[groups] + rng.normal(size=480)
    peer = sm.MixedLM(y, np.ones(480), groups).fit()
    ratio = peer.cov_re.item() / peer.scale
    ours = intraclass_correlation(groups, y[:, None], np.ones(480))
    assert ours == pytest.approx(ratio / (1 + ratio), abs=1e-3)

    series = sm.tsa.ArmaProcess([1, -0.8]).generate_sample(2000, distrvs=rng.standard_normal)
    panel = Panel(Design("declared", times=np.arange(2000.0)), np.ones(2000))
    odds = np.exp(LOG_STEP * panel.fitted(series[None]).persistence)
    assert odds / (1 + odds) == pytest.approx(0.8, abs=0.05)


def gain_of(x, y, starts):
    constant = np.full((1, len(y)), len(y) ** -0.5)
    return sandwich.robust_gain(constant, np.atleast_2d(x), y[None], len(y), starts)


def test_the_robust_gain_is_as_surprising_as_the_peers_test():
    rng = np.random.default_rng(1)
    groups = np.repeat(np.arange(200), 5)
    x = rng.normal(size=200)[groups]
    y = 0.3 * x + rng.normal(size=200)[groups] + rng.normal(size=1000)
    model = sm.OLS(y, sm.add_constant(x))
    clustered = model.fit(cov_type="cluster", cov_kwds={"groups": groups}, use_t=True)
    for starts, peer, slack in (None, model.fit(), 0.001), (np.arange(0, 1000, 5), clustered, 0.03):
        assert 2 * gain_of(x, y, starts) == pytest.approx(stats.chi2.isf(peer.pvalues[1], 1), slack)
    mean = sm.OLS(y, np.ones(1000)).fit(cov_type="cluster", cov_kwds={"groups": groups})
    assert error_of_mean(y, np.ones(1000), groups) == pytest.approx(mean.bse[0])


@pytest.mark.parametrize(("count", "features"), [(6, 1), (15, 1), (30, 4)])
def test_the_robust_test_stays_near_its_level_with_few_uneven_groups(count, features):
    rng, rejected = np.random.default_rng(count), 0
    for _ in range(600):
        sizes = rng.integers(3, 30, count)
        groups = np.repeat(np.arange(count), sizes)
        y = rng.normal(size=count)[groups] + rng.normal(size=len(groups))
        gain = gain_of(rng.normal(size=(features, count))[:, groups], y, sizes.cumsum() - sizes)
        rejected += 2 * gain > stats.chi2.isf(0.05, features)
    assert 0.015 < rejected / 600 < 0.1
