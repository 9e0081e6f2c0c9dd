"""Does the blanket predict its target? Cross-validation, with the blanket learned in each fold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.analysis.stability.subsamples import Relearner, holds_codes
from sll_engine.dependence.clusters import clusters_of, error_of_mean
from sll_engine.errors import InputError
from sll_engine.learner import SLL, engine_of
from sll_engine.methods import BLANKET_METHODS, checked_method
from sll_engine.progress import Progress
from sll_engine.regression.encoding import Floats, quantiles
from sll_engine.regression.model import AdditiveModel
from sll_engine.regression.resampling import Counts, DistinctRows
from sll_engine.regression.sample import TargetSample
from sll_engine.regression.screening import Screen
from sll_engine.runtime.blas import one_blas_thread
from sll_engine.settings import require_whole

MOST_FOLDS = 100
MOST_OTHER_COLUMNS = 80
FEW_ROWS, FEW_COLUMNS, REPEATS = 500, 40, 4
SEED_STRIDE = 1_000_003  # so that the repeats of nearby seeds share no split


class Skill(NamedTuple):
    """On held-out rows: the share predicted right, and the mean log loss in nats."""

    accuracy: float
    log_loss: float


class Performance(NamedTuple):
    """On held-out rows. A measure that does not suit the target is None.

    `explained` is R² for a continuous target, and otherwise the share of the log loss removed.
    Half of the predictions are within `typical_error`.
    """

    explained: float
    typical_error: float | None = None
    accuracy: float | None = None
    log_loss: float | None = None
    auc: float | None = None


@dataclass(frozen=True)
class Comparison:
    """`gap_error` is the standard error of the difference in `explained` between the first two.

    In a wide table `all_columns` is the blanket and the `screened` others most related to the
    target in each fold; otherwise `screened` is None.
    """

    blanket: Performance
    all_columns: Performance
    no_columns: Performance
    gap_error: float
    fold_blankets: tuple[frozenset[str], ...]
    screened: int | None
    critical_value: float = 1.96

    @property
    def gap(self) -> tuple[float, float, float]:
        """What all columns explain beyond the blanket, and the ends of its 95% interval."""
        gap = self.all_columns.explained - self.blanket.explained
        reach = self.critical_value * self.gap_error
        return gap, gap - reach, gap + reach


@dataclass(frozen=True)
class Prediction:
    """The same predictor on three sets of columns. `fold_blankets` holds each fold's members.

    For a continuous target these are about its bins, and `amount` is about its values.
    """

    target: str
    blanket: Skill
    all_columns: Skill
    no_columns: Skill
    fold_blankets: tuple[frozenset[str], ...]
    amount: Comparison | None = None


@dataclass(frozen=True)
class _FoldJob:
    relearner: Relearner
    held_out: Counts
    samples: Sequence[tuple[TargetSample, Screen | None]]


@one_blas_thread()
def cross_validate(
    sll: SLL, target: str, *, method: str = "sll", folds: int = 5, seed: int = 0
) -> Prediction:
    """Predict held-out rows from the blanket, from all columns and from none.

    The blanket is learned again inside each fold.

    Args:
        sll: The learner, with its table and settings.
        target: The column to predict. Rows where it is missing are not predicted.
        method: As for `SLL.markov_blanket`.
        folds: The number of folds.
        seed: The seed that deals the rows into folds.

    Returns:
        `blanket`, `all_columns` and `no_columns`, each with its `accuracy` and `log_loss`, and
        `fold_blankets`. For a continuous target those are about its bins, and `amount` has the
        same three with `explained` (R squared) and `typical_error`.

    >>> from sll_engine import read_table, sample_path
    >>> found = cross_validate(SLL(read_table(sample_path("asia"))), "dysp", folds=2)
    >>> found.blanket.accuracy > found.no_columns.accuracy
    True
    """
    [target] = sll.target_names([target])
    method, rows = checked_method(method, BLANKET_METHODS), engine_of(sll).rows_for(target)
    held_out = _folds(rows, folds, seed)
    samples = [TargetSample(rows, target, cases=held_out, seed=seed, by_states=True)]
    if sll.data.scale(sll.data.index(target)) and not holds_codes(sll, target):
        by_value = TargetSample(rows, target, cases=held_out, seed=seed)
        if by_value.is_continuous:
            samples.append(by_value)
    states, *by_values = _compare(sll, Relearner.of(sll, rows, target, method), held_out, samples)
    blanket, all_columns, no_columns = (
        Skill(each.accuracy or 0.0, each.log_loss or 0.0)
        for each in (states.blanket, states.all_columns, states.no_columns)
    )
    return Prediction(target, blanket, all_columns, no_columns, states.fold_blankets, *by_values)


@one_blas_thread()
def compare_on_folds(sll: SLL, relearner: Relearner, seed: int) -> Comparison:
    """Five folds, with the target taken as the kind of column that it is.

    In a small table the figures swing with the split, so they are averaged over several.
    """
    rows, target = relearner.rows, relearner.target
    is_small = rows.cases.sum() <= FEW_ROWS and len(rows.data.names) <= FEW_COLUMNS
    repeats = []
    for repeat in range(REPEATS if is_small else 1):
        held_out = _folds(rows, 5, (seed + repeat * SEED_STRIDE) % 2**63)
        sample = TargetSample(
            rows, target, cases=held_out, seed=seed, by_states=holds_codes(sll, target)
        )
        repeats += _compare(sll, relearner, held_out, [sample])
    return _averaged(repeats)


def _averaged(repeats: Sequence[Comparison]) -> Comparison:
    """The repeats share their rows, so the standard error is their mean, and does not shrink."""

    def mean(performances: Iterable[Performance]) -> Performance:
        first, *_ = each = list(performances)
        measures = [name for name, value in first._asdict().items() if value is not None]
        return Performance(**{name: fmean(getattr(p, name) for p in each) for name in measures})

    return replace(
        repeats[0],
        blanket=mean(each.blanket for each in repeats),
        all_columns=mean(each.all_columns for each in repeats),
        no_columns=mean(each.no_columns for each in repeats),
        gap_error=fmean(each.gap_error for each in repeats),
        fold_blankets=tuple(blanket for each in repeats for blanket in each.fold_blankets),
    )


def _folds(rows: DistinctRows, folds: int, seed: int) -> Counts:
    require_whole("folds", folds, 2, MOST_FOLDS)
    require_whole("seed", seed, 0, 2**63 - 1)
    if (total := rows.cases.sum()) < 2 * folds:
        raise InputError(f"The table has too few rows ({total}) for {folds} folds.")
    return rows.folds(folds, seed)


def _compare(
    sll: SLL, relearner: Relearner, held_out: Counts, samples: Sequence[TargetSample]
) -> list[Comparison]:
    used = np.flatnonzero(np.all([sample.parts.any(axis=1) for sample in samples], axis=0)).tolist()
    if len(used) < 2:
        raise InputError(f"{relearner.target!r} has too few rows for {len(held_out)} folds.")
    is_wide = len(samples[0].others) > MOST_OTHER_COLUMNS
    job = _FoldJob(relearner, held_out, [(s, Screen(s) if is_wide else None) for s in samples])
    progress, results = sll.progress or Progress(), {}
    progress.start("Folds", len(used))
    for fold, result in engine_of(sll).workers.run(_test_fold, job, used, progress):
        results[fold] = result
        progress.advance()
    blankets = tuple(results[fold][0] for fold in used)
    screened, comparisons = MOST_OTHER_COLUMNS if is_wide else None, []
    for k, sample in enumerate(samples):
        predicted = np.concatenate([results[fold][1][k] for fold in used], axis=1)
        folds, rows = np.nonzero(sample.parts[used])
        judged = _judged(sample, predicted, rows, sample.parts[used][folds, rows])
        comparisons.append(Comparison(*judged, blankets, screened, sample.critical_value))
    return comparisons


@one_blas_thread()
def _test_fold(job: _FoldJob, fold: int, progress: Progress) -> tuple[frozenset[str], list[Floats]]:
    """The fold's blanket, and for each sample [model, held-out row, output]."""
    members = job.relearner.members(job.relearner.rows.cases - job.held_out[fold], progress)
    predicted = []
    for sample, screen in job.samples:
        train = np.delete(sample.parts, fold, axis=0).sum(axis=0)
        blanket = AdditiveModel.on(sample, members, progress, train).for_means
        others = sample.others
        if screen:
            residuals = blanket.sample.y - blanket.predictions
            others = screen.closest(residuals, train, MOST_OTHER_COLUMNS // 2)
            others += screen.closest(sample.y, train, MOST_OTHER_COLUMNS + len(members))
        others = [name for name in dict.fromkeys(others) if name not in members]
        everything = blanket.adding(others[:MOST_OTHER_COLUMNS], reduced=True)
        models = (blanket, everything, AdditiveModel.on(sample, (), progress, train))
        predicted.append(np.array([model.means[sample.parts[fold] > 0] for model in models]))
    return members, predicted


def _judged(
    sample: TargetSample, predicted: Floats, rows: NDArray[np.intp], weights: Floats
) -> tuple[Performance, Performance, Performance, float]:
    """The blanket, all columns and none, and the standard error of the gap between the first two.

    That is the error of a mean of paired losses, cluster-robust under a design. It leaves out
    what another training set would change.
    """
    judge = _squared_errors if sample.is_continuous else _log_losses
    losses, measures = zip(*(judge(sample, each, rows, weights) for each in predicted))
    means = [float(np.average(loss, weights=weights)) for loss in losses]
    null_loss = max(means[2], 1e-12 * sample.spread**2)
    if "auc" in measures[2]:  # pooling the folds' constants would rank rows by their fold
        measures[2]["auc"] = 0.5
    blanket, everything, nothing = (
        Performance(1 - mean / null_loss, **more) for mean, more in zip(means, measures)
    )
    clusters = clusters_of(sample.data.design)
    gaps = (losses[0] - losses[1]) / null_loss
    gap_error = error_of_mean(gaps, weights, None if clusters is None else clusters[rows])
    return blanket, everything, nothing, gap_error


def _squared_errors(
    sample: TargetSample, predicted: Floats, rows: NDArray[np.intp], weights: Floats
) -> tuple[Floats, dict[str, float]]:
    values = sample.target.values
    errors = np.abs(predicted[:, 0].clip(values.min(), values.max()) - values[rows])
    return errors**2, {"typical_error": float(quantiles(errors, weights, [0.5])[0])}


def _log_losses(
    sample: TargetSample, chances: Floats, rows: NDArray[np.intp], weights: Floats
) -> tuple[Floats, dict[str, float]]:
    y, measures = sample.y[rows], {}
    if len(sample.target.levels) == 2:
        measures["auc"] = _auc(chances[:, 0], y[:, 0], weights)
        chances, y = np.hstack([1 - chances, chances]), np.hstack([1 - y, y])
    losses = -np.log((chances * y).sum(axis=1))
    is_right = chances.argmax(axis=1) == y.argmax(axis=1)
    measures["accuracy"] = float(np.average(is_right, weights=weights))
    measures["log_loss"] = float(np.average(losses, weights=weights))
    return losses, measures


def _auc(chances: Floats, y: Floats, weights: Floats) -> float:
    """The weighted Mann-Whitney statistic, in which a tie counts as half."""
    _, places = np.unique(chances, return_inverse=True)
    yes, no = np.bincount(places, weights * y), np.bincount(places, weights * (1 - y))
    return float(yes @ (no.cumsum() - no / 2) / max(yes.sum() * no.sum(), 1e-12))
