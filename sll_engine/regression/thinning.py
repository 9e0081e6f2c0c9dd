"""The one way in which a long table is cut down: a stratified systematic sample of its rows."""

from __future__ import annotations

import hashlib
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from sll_engine.regression.linear import Floats
from sll_engine.tables.dataset import Dataset

Keys = NDArray[np.uint64]

MOST_RENAMED_LEVELS = 100  # so few numbers may be names too
SIGNATURE_BITS = 20  # few enough that sums of them over the rows are exact

_orders: WeakKeyDictionary[Dataset, NDArray[np.intp]] = WeakKeyDictionary()


def thin(
    counts: NDArray[Any], most: float, strata: NDArray[Any] | None = None, seed: int = 0
) -> tuple[Floats, Floats]:
    """How much of each row's count to keep, for about `most` in all, and the row's sampling rate.

    The rows must be in a random order. Each stratum gets an equal quota, and one that has less is
    kept whole, so that no case of a rare outcome is lost.
    """
    strata = np.zeros(len(counts), np.intp) if strata is None else strata
    totals = np.bincount(strata, counts)
    if totals.sum() <= most:
        return counts.astype(float), np.ones(len(counts))
    sizes = np.sort(totals[totals > 0])
    in_smaller_strata = sizes.cumsum() - sizes
    quota = ((most - in_smaller_strata) / np.arange(len(sizes), 0, -1)).max()
    kept, rates = counts.astype(float), np.ones(len(counts))
    start = np.random.default_rng(seed).random()
    for stratum in np.flatnonzero(totals > quota):
        rows = np.flatnonzero(strata == stratum)
        rates[rows] = rate = quota / totals[stratum]
        kept[rows] = np.diff(np.floor(start + counts[rows].cumsum() * rate), prepend=0)
    return kept, rates


def thinned(data: Dataset, most: float, outcome: int | None = None) -> Dataset:
    """The table, or a draw of about `most` rows that depends on the rows' content alone.

    With the position of an `outcome` it is a case-control sample of that column's states. A
    logistic regression has the same slopes on it as on the whole (Prentice and Pyke, 1979).
    """
    weights = weights_of(data)
    if weights.sum() <= most:
        return data
    if data not in _orders:
        _orders[data] = row_keys(data).argsort()
    order = _orders[data]
    kept, _ = thin(weights[order], most, None if outcome is None else data.codes[outcome][order])
    return data.take(order[kept > 0], kept[kept > 0])


def weights_of(data: Dataset) -> Floats:
    return np.ones(data.n_rows) if data.weights is None else data.weights


def row_keys(data: Dataset) -> Keys:
    """A hash of each row, in which neither the columns' order nor the states' names play a part.

    A state is known by its rows: by their weight, then by their keys over the columns before it.
    Only states that tie on both are told apart by their names.
    """
    weights = weights_of(data)
    keys = np.zeros(data.n_rows, np.uint64)

    def is_measured(k: int) -> bool:
        scale = data.scale(k)
        return scale is not None and len(scale.levels) > MOST_RENAMED_LEVELS

    for k in sorted(range(len(data.names)), key=lambda k: (not is_measured(k), data.names[k])):
        cells = data.codes[k].astype(np.uint64)
        scale = data.scale(k)
        if scale and scale.kind == "amount":
            # Its states are bins, but those of rows with no value are words, which differ.
            cells = np.where(scale.places < len(scale.levels), 0, cells) + scale.places
        if not is_measured(k):
            cells = _ranks_by_content(cells.astype(np.intp), keys, weights)
        salt = hashlib.blake2b(data.names[k].encode(errors="replace"), digest_size=8).digest()
        keys += scrambled(cells ^ np.uint64(int.from_bytes(salt)))
    return keys


def _ranks_by_content(states: NDArray[np.intp], keys: Keys, weights: Floats) -> Keys:
    signatures = np.bincount(states, weights * (keys >> np.uint64(64 - SIGNATURE_BITS)))
    totals = np.bincount(states, weights)
    ranks = np.empty(len(totals), np.uint64)
    # Rounded, since with fractional weights the order of the rows shows in the last digits.
    ranks[np.lexsort((signatures.round(2), -totals.round(6)))] = np.arange(len(totals))
    return ranks[states]


def scrambled(numbers: Keys) -> Keys:
    """SplitMix64's mixing step, in place."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        numbers ^= numbers >> np.uint64(shift)
        numbers *= np.uint64(factor)
    numbers ^= numbers >> np.uint64(31)
    return numbers
