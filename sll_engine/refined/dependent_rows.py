"""SLL+R's evidence where rows come in groups or in time.

A column's gain is the smaller of two: that under generalized least squares, which is efficient if
its error model is right, and that of a cluster-robust test, which is valid if it is not. A category
enters as the indicators of its states, as it does in the mixed score.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sll_engine.dependence import sandwich
from sll_engine.dependence.clusters import dense
from sll_engine.dependence.gls import ErrorModel, Panel
from sll_engine.dependence.summary import FEW_GROUPS
from sll_engine.refined import tuning
from sll_engine.regression import interactions
from sll_engine.scores.mixed.correlations import Correlations
from sll_engine.tables.design import Design, Floats, Ints

MOST_CELLS, LEAST_ROWS = 1 << 24, 20_000  # rows times features; a larger table is thinned
MOST_PRODUCTS = 60
DECIMALS = 4  # of a gain, so that the order of summing breaks no tie
RIDGE = 1e-7


class DependentRows:
    """`counts_cells`: the network's score is one of counts, and so sees parents' interactions."""

    def __init__(self, table: Correlations, design: Design, counts_cells: bool) -> None:
        self.table = table
        self.design = design
        self._counts_cells = counts_cells

    def regression(self, target: int, columns: Iterable[int]) -> PanelRegression:
        return PanelRegression(self.table, self.design, target, columns)

    def unconfirmed(self, child: int, parents: Sequence[int], least_gain: float) -> list[int]:
        """The parents that a forward selection among them leaves out."""
        if not parents or not self.table.linear_widths[child]:
            return []
        regression = self.regression(child, parents)
        kept: set[int] = set()
        while left := [v for v in parents if v not in kept]:
            regression.fit_errors(kept)
            gains, widths = regression.penalized_gains(kept, np.array(left))
            passing = (
                left[k]
                for k in np.argsort(-gains, kind="stable")
                if gains[k] > least_gain
                and regression.robust_gain(kept, left[k], widths[k]) > least_gain
            )
            if (best := next(passing, None)) is None:
                break
            kept.add(best)
        if self._counts_cells:
            left = [v for v in left if not regression.interacts(v, parents, least_gain)]
        return left


class PanelRegression:
    """Regressions of one target on some of `columns`. Arrays are [feature, row].

    `is_between` says of each column whether it is constant within groups.
    """

    def __init__(
        self, table: Correlations, design: Design, target: int, columns: Iterable[int]
    ) -> None:
        self._table, self._target = table, target
        columns = [v for v in columns if v != target]
        rows = _rows_to_use(table, design, target, int(table.widths[columns].sum()) + 1)
        self._panel = Panel(design.take(rows), table.table.weights[rows])
        self._rows = rows[self._panel.order]
        self.is_between = {v: self._is_constant_within_groups(v) for v in [target, *columns]}
        self._widths = {v: self._width(v) for v in columns}
        self._widths[target] = int(table.linear_widths[target])
        ends = np.cumsum(list(self._widths.values())) + 1
        self._spans = {v: slice(end - w, end) for (v, w), end in zip(self._widths.items(), ends)}
        self._raw = np.ones((ends[-1], len(rows)))  # the first is the intercept
        for v, span in self._spans.items():
            self._fill(v, self._raw[span])
        self._errors: ErrorModel | None = None
        self._whitened = self._raw
        self._products: dict[int, Floats] = {}
        self._own: dict[int, Floats] = {}
        self._robust: dict[tuple[frozenset[int], int, int], float] = {}
        self._basis: tuple[frozenset[int], Floats] | None = None

    def fit_errors(self, given: Set[int]) -> None:
        """Estimate the error model from the residuals on these columns, as feasible GLS does."""
        errors = ErrorModel()
        if not self.is_between[self._target]:
            features, target = self._features_of(given), self._spans[self._target]
            x, y = self._whitened[features], self._whitened[target]
            coefficients = np.linalg.solve(_ridged(x @ x.T), x @ y.T).T
            residuals = self._raw[target] - coefficients @ self._raw[features]
            errors = self._panel.fitted(residuals, self._errors)
        if self._errors is None or not errors.is_next_to(self._errors):
            self._errors, self._basis = errors, None
            del self._whitened  # so that two copies are never held at once
            self._whitened = self._whiten(self._raw)
            self._products, self._own, self._robust = {}, {}, {}

    def penalized_gains(
        self, given: Set[int], others: Ints, penalty_factor: float = 1
    ) -> tuple[Floats, Ints]:
        """As `MixedModel.penalized_gains`, on the whitened features."""
        features, target = self._features_of(given), self._spans[self._target]
        products = np.concatenate([self._products_of(v) for v in [-1, *sorted(given)]])
        # The coordinates of every feature in an orthonormal basis of the given ones.
        given_part = np.linalg.inv(np.linalg.cholesky(_ridged(products[:, features]))) @ products
        with_target = self._products_of(self._target)
        left = with_target - given_part[:, target].T @ given_part
        squares = with_target[:, target].diagonal()  # 0 for an unused scoring of many states
        ridge = RIDGE * np.diag(squares + squares.mean() + RIDGE)
        with_residuals = np.linalg.inv(np.linalg.cholesky(left[:, target] + ridge)) @ left

        gains, widths = np.zeros(len(others)), np.zeros(len(others), np.int64)
        by_width = defaultdict(list)
        for k, v in enumerate(others.tolist()):
            by_width[self._widths[v]].append(k)
        by_width.pop(0, None)
        for width, places in by_width.items():
            columns = others[places].tolist()
            own = np.array([self._own_products(v) for v in columns])
            indexes = np.array([self._spans[v].start for v in columns])[:, None] + np.arange(width)
            explained = given_part.T[indexes]
            lower = np.linalg.cholesky(own - explained @ explained.mT)
            r_squared = (np.linalg.solve(lower, with_residuals.T[indexes]) ** 2).cumsum(axis=1)
            sizes = np.arange(1, width + 1)
            freedom = np.maximum(self._count - len(features) - sizes, 0)
            options = -freedom / 2 * np.log1p(-r_squared.clip(max=1 - RIDGE)).sum(axis=2)
            options = (options - [self._penalty(v, sizes, penalty_factor) for v in columns]).round(
                DECIMALS
            )
            options[sizes < self._table.linear_widths[columns][:, None]] = -np.inf
            gains[places], widths[places] = options.max(axis=1), options.argmax(axis=1) + 1
        return gains, widths

    def robust_gain(self, given: Set[int], v: int, width: int, penalty_factor: float = 1) -> float:
        """The penalized gain by the cluster-robust test: of the column's curve, or of its line."""
        gains = []
        for size in {int(width), int(self._table.linear_widths[v])}:
            if (key := (frozenset(given), v, size)) not in self._robust:
                added = self._whitened[self._spans[v]][:size]
                self._robust[key] = self._tested(given, added, self.is_between[v])
            gains.append(self._robust[key] - float(self._penalty(v, size, penalty_factor)))
        return max(gains)

    def interaction_gain(self, given: Set[int], first: int, second: int) -> float:
        """The robust gain of two columns' products, less what chance gives all but one of them."""
        products = self._interaction(first, second)
        is_between = self.is_between[first] and self.is_between[second]
        gain = self._tested({*given, first, second}, self._whiten(products), is_between)
        return gain - (len(products) * self._widths[self._target] - 1) / 2

    def interacts(self, v: int, parents: Sequence[int], least_gain: float) -> bool:
        """Whether the column's products with another parent pass the robust test."""
        for other in (other for other in parents if other != v):
            size = len(self._interaction(v, other))
            penalty = self._penalty(v, size, 1)
            if self.interaction_gain(set(parents), v, other) - penalty > least_gain:
                return True
        return False

    def missingness_gain(self, given: Iterable[int], v: int) -> float:
        """The robust gain of knowing where the column is missing."""
        is_missing = ~self._table.blocks[v].known(self._rows)
        is_between = self._panel.has_groups and not self._changes_within_groups(is_missing)
        return self._tested(set(given), self._whiten(is_missing[None].astype(float)), is_between)

    def _penalty(self, v: int, width: int | Ints, penalty_factor: float) -> Floats:
        """BIC's. The features of many states were fitted to the table, and owe what chance gave."""
        block, outputs = self._table.blocks[v], self._widths[self._target]
        each = penalty_factor * self._table.penalties(self._target, np.array([v])).item()
        by_chance = (block.table.shape[1] - 2) / 2 if block.is_shrunk else 0.0
        return np.asarray((each * width + by_chance) * outputs)

    @cached_property
    def _count(self) -> float:
        """The observations: groups where the target is constant within them, and else rows."""
        if self.is_between[self._target]:
            return len(self._panel.starts)
        return float(self._panel.weights.sum())

    def _whiten(self, series: Floats) -> Floats:
        panel = self._panel
        if self.is_between[self._target]:  # the groups' means hold all that there is to know
            sums = np.add.reduceat(series * panel.weights, panel.starts, axis=1)
            return sums / np.add.reduceat(panel.weights, panel.starts)
        return panel.whitened(series, self._errors or ErrorModel())

    def _tested(self, given: Set[int], added: Floats, is_between: bool) -> float:
        if self._basis is None or self._basis[0] != given:
            features = self._whitened[self._features_of(given)]
            features /= np.linalg.norm(features, axis=1, keepdims=True) + RIDGE
            self._basis = frozenset(given), sandwich.orthonormal(features)
        response = self._whitened[self._spans[self._target]]
        starts = self._panel.cluster_starts(is_between)
        if self.is_between[self._target]:
            starts = np.arange(len(self._panel.starts))
        gain = sandwich.robust_gain(self._basis[1], added, response, self._count, starts)
        return round(gain, DECIMALS)

    def _features_of(self, given: Set[int]) -> Ints:
        spans = [slice(0, 1), *(self._spans[v] for v in sorted(given))]
        return np.concatenate([np.arange(span.start, span.stop) for span in spans])

    def _products_of(self, v: int) -> Floats:
        """Of a column's features, or for -1 the intercept, with all."""
        if v not in self._products:
            own = self._whitened[self._spans.get(v, slice(0, 1))]
            self._products[v] = own @ self._whitened.T
        return self._products[v]

    def _own_products(self, v: int) -> Floats:
        if v not in self._own:
            own = self._whitened[self._spans[v]]
            self._own[v] = _ridged(own @ own.T)
        return self._own[v]

    def _interaction(self, first: int, second: int) -> Floats:
        linear = self._table.linear_widths
        one, other = (self._raw[self._spans[v]][: linear[v]] for v in (first, second))
        one = one[: max(MOST_PRODUCTS // max(len(other), 1), 1)]
        return interactions.products([one.T, other.T]).T

    def _width(self, v: int) -> int:
        width = int(self._table.widths[v])
        if self.is_between[v] or self.is_between[self._target]:
            degrees = len(self._panel.starts) // tuning.GROUPS_PER_DEGREE
            return min(width, int(self._table.linear_widths[v]) + degrees)
        return width

    def _is_constant_within_groups(self, v: int) -> bool:
        block = self._table.blocks[v]
        known = block.known(self._rows)
        values = block.places[self._rows]
        return self._panel.has_groups and not self._changes_within_groups(values, known)

    def _changes_within_groups(
        self, values: np.ndarray, known: NDArray[np.bool_] | slice = slice(None)
    ) -> bool:
        values, groups = values[known], self._panel.groups[known]
        return bool(((values[1:] != values[:-1]) & (groups[1:] == groups[:-1])).any())

    def _fill(self, v: int, out: Floats) -> None:
        """Centered features. A missing value takes its group's mean, or is interpolated in time."""
        block, panel = self._table.blocks[v], self._panel
        block.fill(self._rows, out)
        known = block.known(self._rows)
        out -= (out @ (panel.weights * known) / max(float(panel.weights @ known), RIDGE))[:, None]
        if known.all():
            return
        out *= known
        if panel.has_groups:
            counts = np.maximum(np.bincount(panel.groups, known), 1)
            means = np.add.reduceat(out, panel.starts, axis=1) / counts
            out[:, ~known] = means[:, panel.groups[~known]]
        elif known.any():
            for feature in out:
                feature[~known] = np.interp(
                    np.flatnonzero(~known), np.flatnonzero(known), feature[known]
                )


def _ridged(products: Floats) -> Floats:
    return products + np.diag(RIDGE * products.diagonal() + RIDGE**2)


def _rows_to_use(table: Correlations, design: Design, target: int, features: int) -> Ints:
    """Those with a target. Of too many, evenly spaced ones: whole groups if there are enough."""
    rows = np.flatnonzero(table.blocks[target].known(slice(None)) & (table.table.weights > 0))
    stride = -(-len(rows) // max(MOST_CELLS // features, LEAST_ROWS))
    if stride <= 1:
        return rows
    if design.group_of is not None:
        groups = dense(design.group_of[rows])
        if groups.max() >= stride * FEW_GROUPS**2:
            return rows[groups % stride == 0]
    return rows[Panel(design.take(rows), table.table.weights[rows]).order[::stride]]
