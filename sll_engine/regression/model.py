"""A generalized additive model of the target, and the models that differ from it by one column."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sll_engine.progress import Progress
from sll_engine.regression import fitting
from sll_engine.regression.bases import NONLINEAR
from sll_engine.regression.clustered import ClusteredRows
from sll_engine.regression.interactions import promising_products
from sll_engine.regression.linear import Floats, cross_products, inverse_factor, quantiles, whitener
from sll_engine.regression.logistic import FEW_OUTPUTS, null_coefficients, probabilities_of
from sll_engine.regression.retransformation import Retransformation
from sll_engine.regression.sample import TargetSample
from sll_engine.regression.terms import DesignMatrix, Term

SEARCH_ROUNDS = 3
NATS_PER_PRODUCT = 2  # that a round must gain, since picking the best of many flatters them
LEAST_CURVE_EVIDENCE = 2.0  # a log Bayes factor; a column with less enters as a straight line
LEAST_SCALE_EVIDENCE = 2.0  # nats, by which normal scores must predict a target's values better
MOST_IMPOSSIBLE_SHARE = 0.01  # of the rows, with a negative mean for a target that never is
STEPS_FOR_NEW_TERMS = 3  # of the evidence rule, in a refit of many classes
MERGED_ROWS = 200  # quantiles of a lone column, in a fit of many classes
FIRST_RESIDUAL_VARIANCE = 0.5
MINOR_VARIANCE = fitting.FIRST_VARIANCE / 10  # to start from, where most come to little


class AdditiveModel(DesignMatrix):
    """Fitted to the sample's rows with these `weights`. `start` is a model with similar terms."""

    fit: fitting.Fit
    _posterior: Floats

    def __init__(
        self,
        sample: TargetSample,
        terms: Iterable[Term],
        weights: Floats,
        progress: Progress,
        start: AdditiveModel | None = None,
    ) -> None:
        progress.check()
        super().__init__(sample, terms)
        self.weights = weights
        self._progress = progress
        # The model made by `on` that this one is a variant of.
        self._ancestor: AdditiveModel | None = start and (start._ancestor or start)
        origins = self.origins(start)
        prior = self._prior(start, origins)
        if sample.is_continuous:
            self._products = self._cross_products(start, origins)
            products_of_y = self._products[-1]
            self.fit, self._posterior = fitting.fit_linear(
                self._products[:-1, :-1],
                products_of_y[:-1, None],
                products_of_y[-1],
                prior,
                start.fit.residual_variance if start else FIRST_RESIDUAL_VARIANCE,
            )
        else:
            features, y, counts = self._rows_to_fit()
            first = fitting.Start(null_coefficients(y, counts, len(origins)))
            if start is not None:
                first, prior = self._carried_over(start, origins, prior)
            self.fit, self._posterior = fitting.fit_logistic(
                features, y, counts, prior, first, progress
            )

    @classmethod
    def on(
        cls,
        sample: TargetSample,
        names: Iterable[str],
        progress: Progress,
        weights: Floats | None = None,
    ) -> AdditiveModel:
        """With the curves and the interactions that the rows bear out."""
        terms = [Term((name,)) for name in sorted(names)]
        weights = sample.weights if weights is None else weights
        model = cls(sample, terms, weights, progress)._straightened()._with_interactions()
        model._ancestor = None
        return model

    @property
    def names(self) -> list[str]:
        return [term.names[0] for term in self.terms if len(term.names) == 1]

    def adding(self, names: Sequence[str], *, reduced: bool = False) -> AdditiveModel:
        if not names:
            return self
        new = frozenset(names)
        model = self._refit([*self.terms, *(Term((name,), reduced) for name in names)])
        # What a column adds to one that holds it, as a continent to a country, is nothing.
        finer = [self.sample.basis(name) for name in self.names]
        free = {v for v in new if not any(b.determines(self.sample.basis(v).column) for b in finer)}
        model = model._straightened(new)
        return model._with_interactions(frozenset(free)) if free else model

    def without(self, name: str) -> AdditiveModel:
        return self._refit(term for term in self.terms if name not in term.names)

    def keeping(self, names: Iterable[str]) -> AdditiveModel:
        kept = frozenset(names)
        return self._refit(term for term in self.terms if kept.issuperset(term.names))

    def swapping(self, name: str, other: str) -> AdditiveModel:
        return self._refit(
            Term(tuple(other if v == name else v for v in term.names))
            if name in term.names
            else term
            for term in self.terms
        )

    def reporting_to(self, progress: Progress) -> AdditiveModel:
        """This model, for work that can be cancelled apart from that which made it."""
        twin = copy.copy(self)
        twin._progress = progress
        twin._ancestor = self._ancestor or self
        return twin

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_progress": None}  # its lock cannot be pickled

    def predict(self, features: Floats) -> Floats:
        """On the scale of `sample.y`."""
        outputs = features @ self.fit.coefficients
        return outputs if self.sample.is_continuous else probabilities_of(outputs)

    @cached_property
    def predictions(self) -> Floats:
        return self.predict(self.features())

    @cached_property
    def retransformation(self) -> Retransformation:
        return Retransformation(self.sample, self.predictions[:, 0], self.weights)

    @property
    def means(self) -> Floats:
        """`predictions` in the user's units: the target's mean, or the classes' probabilities."""
        if not self.sample.is_continuous:
            return self.predictions
        return self.retransformation.means(self.predictions)

    @cached_property
    def for_means(self) -> AdditiveModel:
        """The model to read means from."""
        return self._on_better_scale._by_gls()

    @cached_property
    def _on_better_scale(self) -> AdditiveModel:
        """This model, unless the target is additive in its own units.

        A sum of effects can be skewed too, and on normal scores its effects would be bent. So the
        target's own values are modeled where that fits them as well, and its means are possible.
        """
        ancestor = self._ancestor
        if ancestor is not None and ancestor.fit is self.fit:  # this is a copy of it
            return ancestor._on_better_scale
        if not self.sample.is_transformed:
            return self
        if ancestor is not None and len(ancestor.names) > 1:  # its scale holds for its variants
            if ancestor._on_better_scale is ancestor:
                return self
            kept = ancestor._on_better_scale.keeping(self.names)
            return kept.adding([name for name in self.names if name not in kept.names])
        values, rows = self.sample.target.values, self.weights.sum()
        terms = [Term(term.names, term.reduced) for term in self.terms if len(term.names) == 1]
        in_units = AdditiveModel(self.sample.untransformed, terms, self.weights, Progress())
        negative_share = self.weights @ (in_units.means[:, 0] < 0) / rows
        if values.min() >= 0 and negative_share > MOST_IMPOSSIBLE_SHARE:
            return self
        in_units = in_units._straightened()._with_interactions()

        def log_error(model: AdditiveModel) -> float:
            """Generalized cross-validation in the target's units, in nats."""
            residuals = values - model._by_gls().means[:, 0]
            if self._series is not None:  # their level wanders, and says little of the fit
                residuals = self._series.differences(residuals)
            squares = self.weights @ residuals**2 + np.finfo(float).tiny
            residual_df = max(rows - model.fit.effective_df, 0.5)
            return float(rows / 2 * (np.log(squares) - 2 * np.log(residual_df)))

        in_units._ancestor = None
        return in_units if log_error(in_units) <= log_error(self) + LEAST_SCALE_EVIDENCE else self

    def _by_gls(self) -> AdditiveModel:
        """For a continuous time series, the same terms fitted by generalized least squares."""
        if self._series is None:
            return self
        twin = self.reporting_to(self._progress)
        twin.for_means = twin
        for cached in ("predictions", "retransformation"):
            vars(twin).pop(cached, None)
        twin.fit, twin.covariance = self._series.by_gls(self.features(), self.sample.y, self.fit)
        return twin

    @property
    def _series(self) -> ClusteredRows | None:
        is_series = self._clustered and self._clustered.is_one_series and self.sample.is_continuous
        return self._clustered if is_series else None

    @cached_property
    def covariance(self) -> Floats:
        """See `fitting.covariance_of`, and under a design `ClusteredRows.covariance`."""
        x, y, is_continuous = self.features(), self.sample.y, self.sample.is_continuous
        if self._clustered is None:
            return fitting.covariance_of(x, y, self.weights, self.fit, is_continuous)
        return self._clustered.covariance(x, y, self.fit, is_continuous)

    @cached_property
    def _clustered(self) -> ClusteredRows | None:
        design = self.sample.data.design
        return ClusteredRows(design, self.weights) if design and design.is_applied else None

    def _unsupported(self, sets: Mapping[Term, NDArray[np.intp]]) -> set[Term]:
        """Of these terms' curves or products, those that only dependence among rows bears out."""
        if self._clustered is None or not sets:
            return set()
        return self._clustered.unsupported(self.features(), self.sample.y, sets)

    def nats_over(self, other: AdditiveModel) -> float:
        """The evidence for this model against the other, on all rows together."""
        ours, theirs = self.fit.loss, other.fit.loss
        gain = np.log(theirs / ours) / 2 if self.sample.is_continuous else theirs - ours
        return float(gain * self.weights.sum())

    def _refit(self, terms: Iterable[Term]) -> AdditiveModel:
        return AdditiveModel(self.sample, terms, self.weights, self._progress, self)

    def _straightened(self, names: frozenset[str] | None = None) -> AdditiveModel:
        """Without the curves that lack evidence, so that a straight link agrees with least squares.

        The weakest goes first, and the rest are judged given that, since two curves can share one.
        """
        curves = {}
        for term in self.terms:
            spans = [self.block_spans.get((term.names, part)) for part in NONLINEAR]
            if term.is_main and any(spans) and (names is None or term.names[0] in names):
                curves[term] = np.r_[tuple(span for span in spans if span)]
        idle = fitting.without_evidence(self.fit, self._posterior, curves, LEAST_CURVE_EVIDENCE)
        idle |= self._unsupported({term: curves[term] for term in curves if term not in idle})
        if not idle:
            return self
        return self._refit(t._replace(straight=True) if t in idle else t for t in self.terms)

    def _with_interactions(self, new: frozenset[str] | None = None) -> AdditiveModel:
        model = self
        for _ in range(SEARCH_ROUNDS if len(self.terms) > 1 else 0):
            known = [term.names for term in model.terms]
            residuals = self.sample.y - model.predictions
            found = promising_products(self.sample, known, residuals, self.weights, new)
            if not found:
                break
            richer = model._refit([*model.terms, *map(Term, found)])
            if failed := richer._unsupported(
                {Term(p): np.r_[richer.spans[Term(p)]] for p in found}
            ):
                found = [names for names in found if Term(names) not in failed]
                richer = richer._refit(term for term in richer.terms if term not in failed)
            if not found or richer.nats_over(model) < NATS_PER_PRODUCT * len(found):
                break
            model = richer
        return model

    def _prior(self, start: AdditiveModel | None, origins: NDArray[np.intp]) -> fitting.Prior:
        groups = np.zeros(self.width, np.intp)
        is_main = np.zeros(self.width, bool)
        variances = np.full(self.width, fitting.FIRST_VARIANCE)
        variances[0] = fitting.MOST_VARIANCE
        main_effects = {term.names for term in self.terms if term.is_main}
        for group, ((names, part), span) in enumerate(self.block_spans.items(), 1):
            groups[span] = group
            is_main[span] = names in main_effects and part in ("main", "missing")
            if names not in main_effects:
                variances[span] = MINOR_VARIANCE
        variances[is_main] = fitting.LEAST_LOGISTIC_VARIANCE / self.sample.y.shape[1]
        if start is not None:
            variances[origins >= 0] = start.fit.prior_variances[origins[origins >= 0]]
        return fitting.Prior(groups, variances, is_main)

    def _rows_to_fit(self) -> tuple[Floats, Floats, Floats]:
        """Features, y and weights. For many classes on one column, like rows are merged."""
        used = slice(None) if self.weights.all() else self.weights > 0
        features, y, weights = self.features()[used], self.sample.y[used], self.weights[used]
        if len(self.terms) != 1 or y.shape[1] <= FEW_OUTPUTS:
            return features, y, weights
        column = self.sample.basis(self.names[0]).column
        values, marks = column.values[used], column.levels
        if column.is_continuous:
            marks = quantiles(column.values, self.sample.weights, np.linspace(0, 1, MERGED_ROWS))
        _, groups = np.unique(np.searchsorted(marks, values), return_inverse=True)
        totals = np.bincount(groups, weights)
        means = np.array([np.bincount(groups, weights * x) for x in (*features.T, *y.T)]) / totals
        return means[: self.width].T, means[self.width :].T, totals.astype(float)

    def _carried_over(
        self, start: AdditiveModel, origins: NDArray[np.intp], prior: fitting.Prior
    ) -> tuple[fitting.Start, fitting.Prior]:
        """The work of lost features goes, by regression, to the features that are like them.

        A fit of many classes is slow, so it keeps the variances of `start` unless it has new terms.
        """
        is_old = origins >= 0
        coefficients = np.zeros((self.width, self.sample.y.shape[1]))
        coefficients[is_old] = start.fit.coefficients[origins[is_old]]
        if coefficients.shape[1] <= FEW_OUTPUTS:
            return fitting.Start(coefficients), prior
        lost = np.setdiff1d(np.arange(start.width), origins)
        if len(lost):
            both = np.hstack([self.features(), start.features()[:, lost]])
            products = cross_products(both, self.weights)[: self.width]
            factor = inverse_factor(products[:, : self.width], 1 / prior.variances)
            slopes = factor.T @ (factor @ products[:, self.width :])
            coefficients += slopes @ start.fit.coefficients[lost]
            variances = np.maximum(prior.variances, (coefficients**2).mean(axis=1))
            prior = replace(prior, variances=np.where(prior.is_main, variances, prior.variances))
        if is_old.all():
            return fitting.Start(coefficients, start._posterior_given_zero(origins, lost), 1), prior
        return fitting.Start(coefficients, None, STEPS_FOR_NEW_TERMS), prior

    def _posterior_given_zero(self, kept: NDArray[np.intp], lost: NDArray[np.intp]) -> Floats:
        """The covariances of some coefficients, given that the others are zero."""
        rows = self._posterior[:, lost]
        shared = whitener(rows[:, :, lost]) @ rows[:, :, kept]
        return self._posterior[:, kept][:, :, kept] - shared.mT @ shared

    def _cross_products(self, start: AdditiveModel | None, origins: NDArray[np.intp]) -> Floats:
        """Of the features and then y. Those that `start` has are not summed again."""
        if start is None:
            return cross_products(np.hstack([self.features(), self.sample.y]), self.weights)
        origins = np.append(origins, start.width)
        products = start._products[np.ix_(origins, origins)]
        new = np.flatnonzero(origins < 0)
        if len(new):
            features = self.features()
            weighted = features[:, new].T * self.weights
            products[new] = np.hstack([weighted @ features, weighted @ self.sample.y])
            products[:, new] = products[new].T
        return products
