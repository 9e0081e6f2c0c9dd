"""A scikit-learn feature selector that keeps the target's Markov blanket."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.util import hash_pandas_object

from sll_engine.errors import InputError
from sll_engine.learner import SLL
from sll_engine.results import Blanket
from sll_engine.settings import DEFAULT_MAX_PARENTS, DefaultLimit, with_default_limit
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.reader import read_table

try:
    from sklearn.base import BaseEstimator
    from sklearn.feature_selection import SelectorMixin
    from sklearn.utils.validation import (
        check_consistent_length,
        check_is_fitted,
        column_or_1d,
        validate_data,
    )
except ImportError as error:
    raise ImportError("MarkovBlanketSelector needs: pip install scikit-learn") from error

FEW_CLASSES, MOST_CLASSES, ROWS_PER_CLASS = 12, 1000, 5


class MarkovBlanketSelector(SelectorMixin, BaseEstimator):
    """Keeps the features in the Markov blanket of y, as SLL learns it.

    X and y are read as `read_table` reads a DataFrame: text, dates and blanks are welcome, and
    ID-like columns are never selected. Rows with no y are left out. The parameters are SLL's, and
    `score_name="auto"` with `method="sll+r"` is the recommended learner.
    After `fit`, `support_` marks the blanket and `neighbors_` the parents and children within it.

    Args:
        score_name: `SLL`'s `score`: "bdeu", "bic", "mixed" or "auto".
        ess: BDeu's equivalent sample size.
        max_parents: The most parents of any node.
        max_exact: The most nodes that are searched exactly.
        order: The order in which candidates are tried: "columns", "strongest" or "random".
        seed: The seed of the random order.
        n_jobs: The number of threads.
        method: As in `SLL.markov_blanket`.

    >>> MarkovBlanketSelector(score_name="auto", method="sll+r").get_params()["method"]
    'sll+r'
    """

    method = "sll"  # for a selector that was pickled before it had one

    def __init__(
        self,
        *,
        score_name: str = "bdeu",
        ess: float = 1.0,
        max_parents: int = DEFAULT_MAX_PARENTS,
        max_exact: int = 20,
        order: str = "columns",
        seed: int = 0,
        n_jobs: int | None = None,
        method: str = "sll",
    ) -> None:
        self.score_name = score_name  # scikit-learn reserves `score` for a method
        self.ess = ess
        self.max_parents = max_parents
        self.max_exact = max_exact
        self.order = order
        self.seed = seed
        self.n_jobs = n_jobs
        self.method = method

    def __getstate__(self) -> dict[str, Any]:
        is_given = not isinstance(self.max_parents, DefaultLimit)
        return {**super().__getstate__(), "limits_parents": is_given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(with_default_limit(state))

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None
    ) -> MarkovBlanketSelector:
        """Learn the blanket of y.

        Args:
            X: The features, as a DataFrame or an array with a row for each sample.
            y: The target.
            sample_weight: How many rows each row counts as.
            groups: A label for each row, where rows with the same label belong together, as a
                patient's visits do. Only `method="sll+r"` allows for it.

        Returns:
            The selector itself.

        >>> from sll_engine import sample_path
        >>> X = pd.read_csv(sample_path("asia"))
        >>> y = X.pop("lung")
        >>> MarkovBlanketSelector().fit(X, y).get_feature_names_out().tolist()
        ['tub', 'smoke', 'either']
        """
        frame, labels = self._checked(X, y)
        names = _distinct_names(frame, labels)
        frame = frame.set_axis(names, axis=1).assign(y=labels)
        if sample_weight is not None:
            frame = frame.assign(weight=self._checked_weights(sample_weight, len(frame)))
        if groups is not None:
            check_consistent_length(frame, groups)
            frame = frame.assign(group=column_or_1d(np.asarray(groups, object))).infer_objects()
        frame, weights = frame[labels.notna()], None if sample_weight is None else "weight"
        # Many whole numbers may be an amount or the labels of classes, so both readings count.
        readings: list[dict[str, Any]] = [{"use": ["y"]}]
        if _may_be_many_classes(frame["y"]):
            readings.append({"categorical": ["y"]})
        if groups is not None:
            readings = [each | {"groups": "group", "skip": ["group"]} for each in readings]
        blankets = [
            self._blanket(read_table(frame, weights=weights, n_jobs=self.n_jobs, **each))
            for each in readings
        ]
        self.support_ = _marks(names, (v for blanket in blankets for v in blanket.members))
        self.neighbors_ = _marks(names, (v for blanket in blankets for v in blanket.neighbors))
        return self

    def transform(self, X: Any) -> Any:
        if isinstance(X, pd.DataFrame):  # no sparse matrix holds unlike types, or text
            sparse = {n: t.subtype for n, t in X.dtypes.items() if isinstance(t, pd.SparseDtype)}
            X = X.astype(sparse) if sparse else X
        try:
            return super().transform(X)
        except TypeError:  # no array type holds dates beside numbers
            if not isinstance(X, pd.DataFrame):
                raise
            return super().transform(X.astype(object))

    def _checked(self, X: Any, y: Any) -> tuple[pd.DataFrame, pd.Series]:
        """scikit-learn's checks, but on a frame's own types, and with blanks allowed in y."""
        if y is None:
            raise InputError(
                f"{type(self).__name__} requires y to be passed, but the target y is None."
            )
        if isinstance(X, pd.DataFrame):
            frame = validate_data(self, X, skip_check_array=True).reset_index(drop=True)
        else:
            values = validate_data(
                self, X, dtype=None, ensure_all_finite=False, ensure_min_samples=2
            )
            frame = pd.DataFrame(values).infer_objects()
        if not isinstance(y, pd.Series):
            y = pd.Series(column_or_1d(np.asarray(y, object), warn=True)).infer_objects()
        check_consistent_length(frame, y)
        if y.count() < 2:
            raise InputError(f"y has a value in only {y.count()} of its {len(y)} rows.")
        return frame, y.reset_index(drop=True)

    def _blanket(self, data: Dataset) -> Blanket:
        options = self.get_params()
        score, method = options.pop("score_name"), options.pop("method")
        return SLL(data, score=score, **options).markov_blanket("y", method=method)

    @staticmethod
    def _checked_weights(sample_weight: Any, rows: int) -> NDArray[np.float64]:
        weights = np.asarray(sample_weight, float)
        if weights.shape != (rows,):
            raise InputError(f"sample_weight has shape {weights.shape}, but there are {rows} rows.")
        return weights

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.allow_nan = tags.input_tags.categorical = tags.input_tags.string = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _distinct_names(frame: pd.DataFrame, labels: pd.Series) -> list[str]:
    """Each feature's own name, which may show it to be an ID, after a number that keeps it apart.

    The numbers follow the names, or else the content, so that they are the same in any order.
    """
    own = [name if isinstance(name, str) else "" for name in frame.columns]
    salt = hash_pandas_object(labels, index=False).to_numpy() | np.uint64(1)
    keys = [
        (
            name,
            0 if name else int(hash_pandas_object(frame.iloc[:, k], index=False).to_numpy() @ salt),
            k,
        )
        for k, name in enumerate(own)
    ]
    ranks = {key[2]: rank for rank, key in enumerate(sorted(keys))}
    return [f"f{ranks[k]:07d} {name}" for k, name in enumerate(own)]


def _marks(names: list[str], chosen: Iterable[str]) -> NDArray[np.bool_]:
    """By the numbers alone, since the reader tidies the rest of a name."""
    return np.isin([name[:8] for name in names], [name[:8] for name in chosen])


def _may_be_many_classes(y: pd.Series) -> bool:
    is_whole = y.dtype.kind in "iuf" and bool((y == y.round()).all())
    return is_whole and FEW_CLASSES < y.nunique() <= min(MOST_CLASSES, len(y) / ROWS_PER_CLASS)
