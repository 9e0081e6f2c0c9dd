"""A model of the target on some columns, and the models that differ from it by one column."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sll_engine.progress import Progress
from sll_engine.regression import fitting
from sll_engine.regression.encoding import Floats
from sll_engine.regression.interactions import products, promising_products
from sll_engine.regression.sample import TargetSample

SEARCH_ROUNDS = 3


class Term(NamedTuple):
    """One column, or the product of two or three. A `reduced` column gets only a few features."""

    names: tuple[str, ...]
    reduced: bool = False


class AdditiveModel:
    """Fitted to the sample's rows with these `weights`. `start` is a model with similar terms."""

    def __init__(
        self,
        sample: TargetSample,
        terms: Iterable[Term],
        weights: Floats,
        progress: Progress,
        start: AdditiveModel | None = None,
    ) -> None:
        progress.check()
        self.sample, self.terms, self.weights = sample, tuple(terms), weights
        self._progress = progress
        design, self.spans = self._design()
        used = weights > 0
        if not used.all():
            design = fitting.DesignMatrix(design.features[used], design.groups, design.firm)
        first, variances = self._start(len(design.groups), start)
        y, counts = sample.y[used], weights[used]
        if sample.is_continuous:
            self.fit = fitting.fit_linear(design, y, counts, variances)
        else:
            self.fit = fitting.fit_logistic(design, y, counts, variances, first, progress)

    @classmethod
    def on(
        cls,
        sample: TargetSample,
        names: Iterable[str],
        progress: Progress,
        weights: Floats | None = None,
    ) -> AdditiveModel:
        terms = [Term((name,)) for name in sorted(names)]
        weights = sample.weights if weights is None else weights
        return cls(sample, terms, weights, progress)._with_interactions()

    @property
    def names(self) -> list[str]:
        return [term.names[0] for term in self.terms if len(term.names) == 1]

    def adding(self, names: Sequence[str], *, reduced: bool = False) -> AdditiveModel:
        if not names:
            return self
        more = [Term((name,), reduced and self._can_be_reduced(name)) for name in names]
        return self._refit([*self.terms, *more])._with_interactions(frozenset(names))

    def without(self, name: str) -> AdditiveModel:
        return self._refit(term for term in self.terms if name not in term.names)

    def keeping(self, names: Iterable[str]) -> AdditiveModel:
        kept = frozenset(names)
        return self._refit(term for term in self.terms if kept.issuperset(term.names))

    def swapping(self, name: str, other: str) -> AdditiveModel:
        return self._refit(
            Term(tuple(other if v == name else v for v in term.names)) for term in self.terms
        )

    def reporting_to(self, progress: Progress) -> AdditiveModel:
        """This model, for work that can be cancelled apart from that which made it."""
        twin = copy.copy(self)
        twin._progress = progress
        return twin

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_progress": None}  # its lock cannot be pickled

    def features(self) -> Floats:
        """[row, feature], made anew: it is too large to keep for every model."""
        return self._design()[0].features

    def features_at(self, values: Mapping[str, float]) -> Floats:
        """[1, feature], for a value of each column."""
        blocks = (block for term in self.terms for block in self.blocks(term, values))
        return np.hstack([np.ones((1, 1)), *blocks])

    def blocks(self, term: Term, fixed: Mapping[str, float]) -> list[Floats]:
        """A term's features, with the `fixed` columns at one value for all rows."""
        bases = {name: self.sample.basis(name) for name in term.names}
        if len(bases) == 1 and not term.reduced:
            [(name, basis)] = bases.items()
            return basis.full(np.array([fixed[name]])) if name in fixed else basis.full_features
        whole = products(
            [
                b.reduced(np.array([fixed[v]])) if v in fixed else b.reduced_features
                for v, b in bases.items()
            ]
        )
        return [whole[:, :1], whole[:, 1:]]

    def predict(self, features: Floats) -> Floats:
        """On the scale of `sample.y`."""
        outputs = features @ self.fit.coefficients
        return outputs if self.sample.is_continuous else fitting.probabilities_of(outputs)

    @cached_property
    def predictions(self) -> Floats:
        return self.predict(self.features())

    @cached_property
    def covariance(self) -> Floats:
        sample = self.sample
        return fitting.covariance_of(
            self.features(), sample.y, self.weights, self.fit, sample.is_continuous
        )

    def nats_over(self, other: AdditiveModel) -> float:
        """The evidence for this model against the other, on all rows together."""
        ours, theirs = self.fit.loss, other.fit.loss
        gain = np.log(theirs / ours) / 2 if self.sample.is_continuous else theirs - ours
        return float(gain * self.weights.sum())

    def _can_be_reduced(self, name: str) -> bool:
        return self.sample.basis(name).column.is_ordered

    def _refit(self, terms: Iterable[Term]) -> AdditiveModel:
        return AdditiveModel(self.sample, terms, self.weights, self._progress, self)

    def _with_interactions(self, new: frozenset[str] | None = None) -> AdditiveModel:
        model = self
        for _ in range(SEARCH_ROUNDS if len(self.terms) > 1 else 0):
            known, errors = [term.names for term in model.terms], self.sample.y - model.predictions
            if not (found := promising_products(self.sample, known, errors, self.weights, new)):
                break
            richer = model._refit([*model.terms, *map(Term, found)])
            if richer.nats_over(model) < 2 * len(found):  # picking the best of many flatters them
                break
            model = richer
        return model

    def _design(self) -> tuple[fitting.DesignMatrix, dict[Term, slice]]:
        blocks, firm, spans, width = [np.ones((len(self.weights), 1))], [True], {}, 1
        for term in self.terms:
            own = self.blocks(term, {})
            spans[term] = slice(width, width := width + sum(block.shape[1] for block in own))
            blocks += own
            firm += [len(term.names) == 1 and not term.reduced] + [False] * (len(own) - 1)
        groups = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
        features = np.empty((len(self.weights), width), order="F")
        np.concatenate(blocks, axis=1, out=features)
        return fitting.DesignMatrix(features, groups, np.array(firm)[groups]), spans

    def _start(self, width: int, start: AdditiveModel | None) -> tuple[Floats, Floats]:
        weights = np.zeros((width, self.sample.y.shape[1]))
        variances = np.full(width, fitting.FIRST_VARIANCE)
        variances[0] = fitting.MOST_VARIANCE
        if start is not None:
            weights[0] = start.fit.coefficients[0]
            for term, here in self.spans.items():
                if there := start.spans.get(term):
                    weights[here] = start.fit.coefficients[there]
                    variances[here] = start.fit.prior_variances[there]
                elif term.reduced or len(term.names) > 1:  # most of these come to little
                    variances[here] /= 10
        return weights, variances
