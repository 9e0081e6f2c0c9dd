from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.estimator_checks import parametrize_with_checks

from sll_engine import (
    SLL,
    Dataset,
    InputError,
    Knowledge,
    MarkovBlanketSelector,
    Progress,
    cross_validate,
)
from sll_engine.analysis.report.prediction import _auc
from sll_engine.data.samples import load_network
from sll_engine.graphs.distances import blankets_of
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.resampling import DistinctRows
from sll_engine.regression.sample import TargetSample


@pytest.mark.parametrize("target", ["Disease", "Sick"])
def test_the_classifier_equals_scikit_learns_under_the_same_prior(target):
    data = load_network("child").sample(600, seed=0)
    sample = TargetSample(DistinctRows.of(data), target)
    model = AdditiveModel.on(sample, ["Age", "LVH", "ChestXray", "LowerBodyO2"], Progress())
    scaled = model.features() * np.sqrt(model.fit.prior_variances)
    peer = LogisticRegression(tol=1e-9, max_iter=5000, fit_intercept=False)
    peer.fit(scaled, sample.target.values, sample.weights)
    theirs = peer.predict_proba(scaled)[:, -sample.y.shape[1] :]
    assert model.predictions == pytest.approx(theirs, abs=0.01)


def test_a_spouse_is_used_even_in_an_exclusive_or():
    rng = np.random.default_rng(0)
    y, spouse, slip, noise = rng.random((4, 1500)) < [[0.5], [0.5], [0.1], [0.5]]
    frame = pd.DataFrame({"y": y, "spouse": spouse, "child": y ^ spouse ^ slip, "noise": noise})
    known = Knowledge(required=[("y", "child"), ("spouse", "child")])
    result = cross_validate(SLL(frame, knowledge=known), "y")
    assert result.blanket.accuracy == result.all_columns.accuracy == pytest.approx(1 - slip.mean())


def test_an_amount_is_judged_by_its_values():
    rng = np.random.default_rng(0)
    a, b, c, noise = rng.normal(size=(4, 3000))
    frame = pd.DataFrame({"a": a, "b": b, "c": c, "y": 10 * (a**2 + b + noise)})
    amount = cross_validate(SLL(frame), "y").amount
    assert amount.blanket.explained == pytest.approx(3 / 4, abs=0.03)
    assert amount.blanket.typical_error == pytest.approx(6.745, rel=0.07)


def test_the_area_under_the_curve_equals_scikit_learns():
    rng = np.random.default_rng(0)
    guess, weights = rng.random(300).round(1), rng.random(300)
    y = rng.random(300) < guess
    assert _auc(guess, 1.0 * y, weights) == pytest.approx(
        roc_auc_score(y, guess, sample_weight=weights)
    )


def test_the_blanket_predicts_as_well_as_all_columns_and_better_than_none():
    data = load_network("alarm").sample(2000, seed=0)
    result = cross_validate(SLL(data), "HR")
    shares = np.bincount(data.codes[data.index("HR")]) / 2000
    assert result.no_columns.accuracy == pytest.approx(shares.max())
    assert result.no_columns.log_loss == pytest.approx(-shares @ np.log(shares), abs=0.01)
    assert result.blanket.log_loss < min(result.all_columns.log_loss + 0.01, 0.1)
    assert len(result.fold_blankets) == 5


def test_noise_predicts_nothing_since_the_blanket_never_sees_the_held_out_rows():
    codes = np.random.default_rng(0).integers(0, 2, (300, 80), np.uint16)
    data = Dataset(tuple(map(str, range(300))), (("a", "b"),) * 300, codes)
    result = cross_validate(SLL(data), "0")
    assert len(set(result.fold_blankets)) > 1
    assert result.blanket.log_loss > result.no_columns.log_loss


@pytest.mark.parametrize("weights", [None, np.linspace(0, 3.7, 200)])
def test_the_folds_share_out_every_row(weights):
    rows = DistinctRows.of(replace(load_network("asia").sample(200, seed=0), weights=weights))
    held = rows.folds(4, seed=0) * rows.case_weights
    assert held.sum(axis=0) == pytest.approx(rows.counts)
    assert held.sum(axis=1) == pytest.approx([rows.counts.sum() / 4] * 4, rel=0.4)


def test_too_few_rows_are_refused():
    with pytest.raises(InputError, match="too few rows"):
        cross_validate(SLL(load_network("asia").sample(6, seed=0)), "lung")


def test_the_selector_keeps_the_true_blanket_in_a_pipeline():
    network = load_network("figure1")
    frame = network.sample(5000, seed=0).to_frame().astype(str)
    frame["noise"] = np.random.default_rng(0).normal(size=5000)
    features, labels = frame.drop(columns="w"), frame["w"]
    selector = MarkovBlanketSelector().set_output(transform="pandas")
    kept = selector.fit_transform(features, labels)
    assert set(kept.columns) == blankets_of(network.dag)["w"].members
    assert set(features.columns[selector.neighbors_]) == {"u", "v"}
    pipeline = make_pipeline(selector, OneHotEncoder(), LogisticRegression())
    assert cross_val_score(pipeline, features, labels, cv=3).mean() > 0.55


def test_the_selector_bins_a_continuous_target_and_accepts_missing_values():
    rng = np.random.default_rng(0)
    features = pd.DataFrame(rng.normal(size=(1000, 4)), columns=["y", "weight", "c", "d"])
    labels = features["y"] + features["d"] + rng.normal(size=1000) / 2
    features.iloc[::20, 0] = np.nan
    assert list(MarkovBlanketSelector().fit(features, labels).get_feature_names_out()) == ["y", "d"]


@pytest.mark.filterwarnings("ignore:No features were selected")
@parametrize_with_checks([MarkovBlanketSelector()])
def test_the_selector_passes_scikit_learns_checks(estimator, check):
    if "sample_weight_equivalence" in repr(check):
        # Its 15 rows link all 30 columns. Lower limits still run both searches, and quickly.
        estimator = clone(estimator).set_params(max_parents=2, max_exact=13)
    check(estimator)
