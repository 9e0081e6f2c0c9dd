"""Noticing a time series: an order of the rows along which residuals are autocorrelated."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sll_engine.dependence.signs import Candidate, candidates_of, is_sorted, row_ranks, whole_column
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.design import Design, Floats, Ints, Key, Status
from sll_engine.wording import listed

LEAST_ROWS, MOST_ROWS = 30, 3000
MOST_SERIES = 40
ROWS_PER_PERIOD = (4, 7, 12, 24, 52, 53, 365, 366)
ROWS_PER_REGRESSOR = 10
NEARLY_UNIQUE = 0.9  # the share of rows with a time of their own, unless the time is a date
LEAST_UNTIED = 0.5  # with more ties a date marks batches, and is asked as much as a mere order
MOST_SORTED_STATES = 40
LEAST_CHANGES = 0.6  # the share of steps at which a series takes a new value
ROWS_PER_COSINE, MOST_COSINES = 25, 8
STANDARD_ERRORS = 3.5
# Lag-1 autocorrelations of a column and of its residuals. A mere order of rows must show more.
LEAST_ALONG_TIME, LEAST_ALONG_ROWS = (0.3, 0.2), (0.5, 0.3)
CLEAR_SHARE, SUSPECT_SHARE = 0.5, 0.3  # of the columns, along a mere order of rows


def detect_time(data: Dataset) -> Design | None:
    """The order in which rows form a series, as "detected" or "suspected", if there is one."""
    if data.n_rows < LEAST_ROWS:
        return None
    suspected = None
    for key, is_time in _orders(data):
        times = key.as_times()
        rows = _in_order(times, data)[:MOST_ROWS]
        if len(rows) < LEAST_ROWS:
            continue
        columns = [c for c in candidates_of(data, rows) if c.is_used and c.key.name != key.name]
        is_series = is_time and bool(np.mean(np.diff(times[rows]) > 0) >= LEAST_UNTIED)
        drifting, tested = _autocorrelated(columns, len(rows), is_series)
        if status := _status(len(drifting), tested, is_series):
            along = f"one {key.name}" if key.name else "one row"
            sign = f"From {along} to the next there is little change in {listed(drifting, 3)}"
            design = Design(status, None, key.name or None, None, times, sign)
            if status == "detected":
                return design
            suspected = suspected or design
    return suspected


def _status(drifting: int, tested: int, is_series: bool) -> Status | None:
    """It takes two autocorrelated columns to make a chance link, or one and the time itself."""
    if drifting >= 2 and (is_series or drifting >= CLEAR_SHARE * tested):
        return "detected"
    if (drifting and is_series) or drifting >= max(2, SUSPECT_SHARE * tested):
        return "suspected"
    return None


def _orders(data: Dataset) -> Iterator[tuple[Key, bool]]:
    """Each possible order, and whether it is known to be a time. The rows' own has no name."""
    counter, is_in_time = None, False
    for column in candidates_of(data, slice(MOST_ROWS)):
        if column.key.numbers is None:
            continue
        is_unique = len(column.key.numbers) >= NEARLY_UNIQUE * data.n_rows
        if column.is_time and (is_unique or (column.key.is_date and column.size >= LEAST_ROWS)):
            yield whole_column(data, column.key.name), True
        elif column.is_time and _is_calendar(column.key):
            is_in_time = True
        elif is_unique and not column.is_used and (np.diff(column.key.codes) < 0).any():
            counter = counter or whole_column(data, column.key.name)
    if counter is not None:
        yield counter, False
    yield Key("", np.arange(data.n_rows)), is_in_time


def _is_calendar(key: Key) -> bool:
    """Whether it rises down the rows in short even steps, as the year of monthly rows does."""
    if (np.diff(key.codes) < 0).any() or key.codes.min() < 0:
        return False
    sizes = np.unique(key.codes, return_counts=True)[1][1:-1]
    return len(sizes) > 1 and int(np.ptp(sizes)) <= 1 and int(sizes[0]) in ROWS_PER_PERIOD


def _in_order(times: Floats, data: Dataset) -> Ints:
    """Ties are shuffled by their content, so that the file's order cannot pass for that of time."""
    rows = np.flatnonzero(~np.isnan(times))
    rows = rows[np.argsort(times[rows], kind="stable")]
    if (np.diff(times[rows[:MOST_ROWS]]) > 0).all():
        return rows
    rows = rows[times[rows] <= times[rows[:MOST_ROWS][-1]]]
    shuffled = np.random.default_rng(0).permutation(len(rows))[row_ranks(data, rows)]
    return rows[np.lexsort((shuffled, times[rows]))]


def _autocorrelated(
    columns: Sequence[Candidate], rows: int, is_time: bool
) -> tuple[list[str], int]:
    """The columns whose residuals are autocorrelated, and how many were tried.

    Each is regressed on a cosine basis in the order and on every column by which the rows are
    sorted, so that a table that was merely sorted shows nothing. Where the order is not known to be
    a time, it is also regressed on the other columns, from which a key may have been computed.
    """
    cosines = np.arange(min(rows // ROWS_PER_COSINE, MOST_COSINES) + 1)
    fixed = [np.cos(np.pi * np.outer(cosines, (np.arange(rows) + 0.5) / rows))]
    series: dict[str, Floats] = {}
    in_runs: list[Floats] = []
    for column in columns:
        if (values := _standardized(column)) is None:
            continue
        if (basis := _sorting_basis(column, values)) is not None:
            fixed.append(basis)
        elif not is_time and _is_in_runs(column):
            in_runs.append(values)
        elif not column.is_time and len(series) < MOST_SERIES:
            series[column.key.name] = values
    least_raw, least_residual = LEAST_ALONG_TIME if is_time else LEAST_ALONG_ROWS
    least_residual = max(least_residual, STANDARD_ERRORS / math.sqrt(rows))
    names, drifting = list(series), []
    matrix = np.array([*series.values(), *in_runs]).reshape(-1, rows)
    for k in (k for k in range(len(names)) if _lag_1(matrix[k]) > least_raw):
        closeness = np.abs(matrix @ matrix[k]).round(6)
        closest = [j for j in np.argsort(-closeness, kind="stable") if j != k]
        regressors = [] if is_time else closest[: rows // ROWS_PER_REGRESSOR]
        design = np.vstack([*fixed, matrix[regressors]])
        gram = design @ design.T + 1e-6 * np.eye(len(design))
        residuals = matrix[k] - np.linalg.solve(gram, design @ matrix[k]) @ design
        if residuals.var() > 1e-6 and _lag_1(residuals) > least_residual:
            drifting.append(names[k])
    return drifting, len(matrix)


def _standardized(column: Candidate) -> Floats | None:
    """A number's ranks, or the indicator of a category's commonest state. Missing is the mean."""
    codes = column.key.codes
    known = codes >= 0
    if np.count_nonzero(known) < len(codes) / 2:
        return None
    values = codes.astype(float)
    if column.key.numbers is None:
        values = (codes == np.bincount(codes[known]).argmax()).astype(float)
    values = np.where(known, values - values[known].mean(), 0.0)
    return values / values.std() if values.std() > 0 else None


def _sorting_basis(column: Candidate, values: Floats) -> Floats | None:
    """Features of a column by which the rows are sorted, wholly or within blocks."""
    codes = column.key.codes[column.key.codes >= 0]
    states = np.unique(codes)
    changes = np.count_nonzero(np.diff(codes))
    if len(states) <= MOST_SORTED_STATES and changes < 1.5 * len(states) < len(codes) / 2:
        return (column.key.codes == states[:, None]).astype(float)
    if is_sorted(codes):
        return np.array([values, values**2, values**3])
    return None


def _is_in_runs(column: Candidate) -> bool:
    """As a second or third key of a sort is. Without a time, such a column is no evidence."""
    return bool(np.mean(np.diff(column.key.codes) != 0) < LEAST_CHANGES)


def _lag_1(centered: Floats) -> float:
    return float(centered[1:] @ centered[:-1] / (centered @ centered))
