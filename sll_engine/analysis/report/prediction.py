"""Does the blanket predict its target? Cross-validation, with the blanket learned in each fold."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from sll_engine.analysis.stability.subsamples import Relearner, holds_codes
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

    `explained` is R² for an amount, and otherwise the share of the log loss that is removed.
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

    For an amount these are about its bins, and `amount` is about its values.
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
        samples += [by_value] * by_value.is_continuous
    states, *amount = _compare(sll, Relearner.of(sll, rows, target, method), held_out, samples)
    blanket, all_columns, no_columns = (
        Skill(each.accuracy or 0.0, each.log_loss or 0.0)
        for each in (states.blanket, states.all_columns, states.no_columns)
    )
    return Prediction(target, blanket, all_columns, no_columns, states.fold_blankets, *amount)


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
    comparisons = []
    for k, sample in enumerate(samples):
        guesses = np.concatenate([results[fold][1][k] for fold in used], axis=1)
        folds, rows = np.nonzero(sample.parts[used])
        truth = sample.target.values[:, None] if sample.is_continuous else sample.y
        judged = _judged(sample, guesses, truth[rows], sample.parts[used][folds, rows])
        screened = MOST_OTHER_COLUMNS if is_wide else None
        comparisons.append(Comparison(*judged, blankets, screened, sample.critical_value))
    return comparisons


@one_blas_thread()
def _test_fold(job: _FoldJob, fold: int, progress: Progress) -> tuple[frozenset[str], list[Floats]]:
    """The fold's blanket, and for each sample [model, held-out row, output]."""
    members = job.relearner.members(job.relearner.rows.cases - job.held_out[fold], fold, progress)
    guesses = []
    for sample, screen in job.samples:
        train = np.delete(sample.parts, fold, axis=0).sum(axis=0)
        blanket, others = (
            AdditiveModel.on(sample, members, progress, train).for_means,
            sample.others,
        )
        if screen:
            left, half = blanket.sample.y - blanket.predictions, MOST_OTHER_COLUMNS // 2
            others = screen.closest(left, train, half)
            others += screen.closest(sample.y, train, MOST_OTHER_COLUMNS + len(members))
        others = [name for name in dict.fromkeys(others) if name not in members]
        everything = blanket.adding(others[:MOST_OTHER_COLUMNS], reduced=True)
        models = (blanket, everything, AdditiveModel.on(sample, (), progress, train))
        guesses.append(np.array([model.means[sample.parts[fold] > 0] for model in models]))
    return members, guesses


def _judged(
    sample: TargetSample, guesses: Floats, y: Floats, weights: Floats
) -> tuple[Performance, Performance, Performance, float]:
    shares = weights / weights.sum()
    if sample.is_continuous:
        misses = np.abs(guesses.clip(y.min(), y.max()) - y)[:, :, 0]
        losses = misses**2
        more = [(float(quantiles(miss, weights, [0.5])[0]),) for miss in misses]
    else:
        if is_binary := len(sample.target.levels) == 2:
            guesses, y = np.dstack([1 - guesses, guesses]), np.hstack([1 - y, y])
        losses = -np.log((guesses * y).sum(axis=2))
        right = guesses.argmax(axis=2) == y.argmax(axis=1)
        areas = [_auc(guess[:, 1], y[:, 1], weights) for guess in guesses[:2] if is_binary]
        more = list(
            zip(  # type: ignore[arg-type]
                [None] * 3,
                (right @ shares).tolist(),
                (losses @ shares).tolist(),
                [*areas, 0.5] if is_binary else [None] * 3,
            )
        )
    base = max(float(losses[2] @ shares), 1e-12 * sample.spread**2)
    gap = losses[0] - losses[1]
    gap_error = np.sqrt((gap - gap @ shares) ** 2 @ shares / weights.sum()) / base
    blanket, everything, nothing = (
        Performance(1 - float(loss @ shares) / base, *rest) for loss, rest in zip(losses, more)
    )
    return blanket, everything, nothing, float(gap_error)


def _auc(guess: Floats, y: Floats, weights: Floats) -> float:
    _, places = np.unique(guess, return_inverse=True)
    yes, no = np.bincount(places, weights * y), np.bincount(places, weights * (1 - y))
    return float(yes @ (no.cumsum() - no / 2) / max(yes.sum() * no.sum(), 1e-12))
