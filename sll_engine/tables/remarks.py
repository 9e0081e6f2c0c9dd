"""The notes on a table as a whole."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from sll_engine.notes import Note, capped
from sll_engine.tables.dataset import ColumnReport, Dataset, Scale
from sll_engine.wording import some

ROWS_PER_CELL = 5
_MANY_STATES = 20
_ROWS_AT_A_GLANCE = 200


def remarks_on(data: Dataset) -> Iterator[Note]:
    aside = [column for column in data.columns if not column.used and column.kind != "weights"]
    yield from capped(
        [Note(f"{column.name!r} was set aside: {column.reason}.", "set aside") for column in aside]
    )
    used = [column for column in data.columns if column.used]
    many = (column for column in used if len(column.states) > _MANY_STATES)
    if names := [column.name for column in many if column.kind == "integer codes" and column.order]:
        yield (
            Note(
                f"Taken as codes, one state a number: {some(names)}. "
                "If any are amounts, set their kind.",
                "integer codes",
            )
        )
    if names := [column.name for column in used if len(column.states) == 1]:
        yield Note(f"Constant, and so without arcs: {some(names)}.", "constant")
    yield from capped(
        [
            Note(
                f"{some(names)} are copies of one another. Given one, another adds nothing, "
                "so they hide each other from a blanket.",
                "copies",
            )
            for names in _copies(data, used)
        ]
    )
    yield from _too_few_rows(data, used)


def _copies(data: Dataset, used: Sequence[ColumnReport]) -> list[list[str]]:
    """Groups of columns that split the rows alike, or amounts that rank them alike."""
    groups = [[k for k, column in enumerate(used) if len(column.states) > 1]]
    for rows in slice(_ROWS_AT_A_GLANCE), slice(None):
        alike: dict[bytes, list[int]] = {}
        for k in (k for group in groups for k in group):
            scale = data.scale(k) if used[k].is_binned else None
            pattern = _ranks(scale, rows) if scale else _split(data.codes[k, rows])
            alike.setdefault(hashlib.sha256(pattern).digest(), []).append(k)
        groups = [group for group in alike.values() if len(group) > 1]
    return [[data.names[k] for k in group] for group in sorted(groups)]


def _split(codes: NDArray[np.uint16]) -> bytes:
    states, first_rows = np.unique(codes, return_index=True)
    return first_rows[np.searchsorted(states, codes)].tobytes()


def _ranks(scale: Scale, rows: slice) -> bytes:
    """The same whether they rise or fall."""
    places, count = scale.places[rows].astype(np.int32), len(scale.levels)
    return min(places.tobytes(), ((count - 1 - places) % (count + 1)).tobytes())


def _too_few_rows(data: Dataset, used: Sequence[ColumnReport]) -> Iterator[Note]:
    rows = data.n_rows if data.weights is None else float(data.weights.sum())
    largest = sorted(used, key=lambda column: -len(column.states))[:2]
    cells = int(np.prod([len(column.states) for column in largest]))
    if rows < ROWS_PER_CELL * cells:
        names = " and ".join(repr(column.name) for column in largest)
        yield (
            Note(
                f"There are few rows ({rows:,.6g}) for so many states: "
                f"{names} have {cells:,} combinations. "
                "A score that counts states will miss arcs, and find some by chance.",
                "few rows",
            )
        )
