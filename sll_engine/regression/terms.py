"""A model's terms, and the columns of its design matrix that each one takes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.bases import NONLINEAR, Part
from sll_engine.regression.interactions import products
from sll_engine.regression.linear import Floats
from sll_engine.regression.sample import TargetSample


class Term(NamedTuple):
    """One column, or the product of two or three.

    A `reduced` column gets only a few features, all shrunk, and a `straight` one gets no curve.
    """

    names: tuple[str, ...]
    reduced: bool = False
    straight: bool = False

    @property
    def is_main(self) -> bool:
        return len(self.names) == 1 and not self.reduced


class DesignMatrix:
    """`spans` has the features of each term, and `block_spans` of each block. The first is 1."""

    def __init__(self, sample: TargetSample, terms: Iterable[Term]) -> None:
        self.sample = sample
        self.terms = tuple(terms)
        self.spans: dict[Term, slice] = {}
        self.block_spans: dict[tuple[tuple[str, ...], Part], slice] = {}
        width = 1
        for term in self.terms:
            first = width
            for part, size in self._sizes(term).items():
                self.block_spans[term.names, part] = slice(width, width + size)
                width += size
            self.spans[term] = slice(first, width)
        self.width = width

    def features(self) -> Floats:
        """[row, feature], made anew: it is too large to keep for every model."""
        features = np.empty((len(self.sample.y), self.width), order="F")
        features[:, 0] = 1
        for term in self.terms:
            np.concatenate(self.blocks(term, {}), axis=1, out=features[:, self.spans[term]])
        return features

    def features_at(self, values: Mapping[str, float]) -> Floats:
        """[1, feature], for a value of each column."""
        blocks = (block for term in self.terms for block in self.blocks(term, values))
        return np.hstack([np.ones((1, 1)), *blocks])

    def blocks(self, term: Term, fixed: Mapping[str, float]) -> list[Floats]:
        """A term's features, with the `fixed` columns at one value for all rows."""
        return list(self._parts(term, fixed).values())

    def _parts(self, term: Term, fixed: Mapping[str, float]) -> dict[Part, Floats]:
        bases = [self.sample.basis(name) for name in term.names]
        values = [np.array([fixed[name]]) if name in fixed else None for name in term.names]
        if term.is_main or (len(bases) == 1 and not bases[0].column.is_ordered):
            parts = bases[0].full_features if values[0] is None else bases[0].full(values[0])
            left_out = NONLINEAR if term.straight else ()
            return {part: block for part, block in parts.items() if part not in left_out}
        whole = products(
            [b.reduced_features if v is None else b.reduced(v) for b, v in zip(bases, values)]
        )
        return {"main": whole[:, :1], "curve": whole[:, 1:]}

    def _sizes(self, term: Term) -> dict[Part, int]:
        """The widths of `_parts`, without multiplying out a product."""
        if len(term.names) == 1:
            return {part: block.shape[1] for part, block in self._parts(term, {}).items()}
        size = math.prod(self.sample.basis(name).reduced_features.shape[1] for name in term.names)
        return {"main": min(size, 1), "curve": max(size - 1, 0)}

    def origins(self, start: DesignMatrix | None) -> NDArray[np.intp]:
        """Where each feature is in `start`, or -1."""
        origins = np.full(self.width, -1)
        if start is not None:
            origins[0] = 0
            for key, here in self.block_spans.items():
                if there := start.block_spans.get(key):
                    origins[here] = np.r_[there]
        return origins
