"""A table in the form that the engine learns from, and the account of how it was read."""

from __future__ import annotations

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.tables.design import Design, Key
from sll_engine.wording import some

if TYPE_CHECKING:
    import pandas as pd

MISSING = "(missing)"

Kind = Literal["amount", "ordered", "category"]


@dataclass(frozen=True, eq=False)
class Scale:
    """The values behind the states of an amount or an ordered column.

    `levels` are its distinct values, ascending: numbers as they are, dates in seconds, and ordered
    words as 0, 1, 2 and so on. `places[row]` indexes them, and is `len(levels)` for a row with no
    value. `may_be_codes` marks whole numbers that nobody has declared to be ordered.
    """

    kind: Literal["amount", "ordered"]
    levels: NDArray[np.float64]
    places: NDArray[np.unsignedinteger]
    may_be_codes: bool = False

    def values(self) -> NDArray[np.float64]:
        """Each row's value, or NaN."""
        return np.append(self.levels, np.nan)[self.places]


@dataclass(frozen=True)
class ColumnReport:
    """What became of one column of the file. `reason` is a clause on why it is not `used`.

    `kind` says what it holds, and `taken_as` is its entry in `Dataset.kinds`. `counts` are the
    weighted rows in each state. Both are empty where there are too many to list. `order` has the
    states of an ordered column that have a rank, and `description` is the file's, if it has one.
    `cuts` part its bins, and `missing_codes` meant missing in this column alone.
    """

    name: str
    kind: str
    states: tuple[str, ...] = ()
    counts: tuple[float, ...] = ()
    missing_share: float = 0.0
    used: bool = True
    reason: str = ""
    is_binned: bool = False
    can_bin: bool = False
    taken_as: Kind | None = None
    order: tuple[str, ...] = ()
    description: str = ""
    cuts: tuple[float | str, ...] = ()
    missing_codes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Suggestion:
    """Another way to read the table that a note speaks of: a label, and the options to change.

    `code` is that of the note.
    """

    label: str
    changes: Mapping[str, Any]
    code: str = ""


@dataclass(frozen=True)
class FileReport:
    """How the file was taken. None where a question does not arise, as for a sheet's separator.

    `preview` has the first rows as written, with a cell for each of `Dataset.columns`.
    `rows_with_missing` is what dropping rows costs, or would cost. `guesses` are the topics on
    which the reader did not take the file as it stands. Most other names are those of options.
    """

    separator: str | None = None
    encoding: str | None = None
    header: bool = True
    decimal: str = "."
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    preview: tuple[tuple[str, ...], ...] = ()
    rows_with_missing: int = 0
    member: str | None = None
    members: tuple[str, ...] = ()
    title_lines: int | None = None
    extra_header_rows: int = 0
    footer_rows: int = 0
    day_first: bool | None = None
    guesses: frozenset[str] = frozenset()
    suggestions: tuple[Suggestion, ...] = ()
    given: tuple[tuple[str, Any], ...] = ()

    @property
    def options(self) -> dict[str, Any]:
        """The options that `read_table` was given, as far as they differ from the defaults."""
        return dict(self.given)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Named variables, their states, and for each row the state of each variable.

    `read_table` makes one. Where one is built by hand, the first three arguments are enough.

    Args:
        names: The variables' names.
        states: Each variable's states. A continuous variable has bins, and missing values have the
            last state, "(missing)".
        codes: An array of variables by rows, in which `codes[i, row]` indexes `states[i]`.
        weights: Each row's weight, or None where every row counts once.
        notes: Sentences on what the reader guessed or changed. Each is a string, and has a `code`
            for its subject that stays the same when its wording changes.
        columns: A `ColumnReport` for each column of the file, those set aside included.
        file: A `FileReport` on how the file was taken. Its `suggestions` are other ways to read it.
        scales: The values behind each variable's states, or None for a category. It is empty where
            all are categories.
        design: How the rows belong together, or None until the user or the learner has settled it.
        keys: The set-aside columns, such as an ID, from which a design may be detected.

    >>> from sll_engine import read_table
    >>> data = read_table(b"dose,ill\\nlow,no\\nhigh,yes\\nmedium,?\\n")
    >>> data.names, data.kinds, data.n_rows
    (('dose', 'ill'), ('ordered', 'category'), 3)
    >>> data.states[0], data.codes[0].tolist()
    (('low', 'medium', 'high'), [0, 2, 1])
    >>> data.to_frame()["ill"].tolist()
    ['no', 'yes', '(missing)']
    """

    names: tuple[str, ...]
    states: tuple[tuple[str, ...], ...]
    codes: NDArray[np.uint16]
    weights: NDArray[np.float64] | None = None
    notes: tuple[str, ...] = ()
    columns: tuple[ColumnReport, ...] = ()
    file: FileReport | None = None
    scales: tuple[Scale | None, ...] = ()
    design: Design | None = None
    keys: tuple[Key, ...] = ()

    @property
    def n_rows(self) -> int:
        """The number of rows, whatever their weights."""
        return int(self.codes.shape[1])

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """For each variable, "amount" (continuous), "ordered" or "category"."""
        scales = map(self.scale, range(len(self.names)))
        return tuple("category" if scale is None else scale.kind for scale in scales)

    @property
    def descriptions(self) -> dict[str, str]:
        """What the file says of its columns, such as a survey's questions, by name."""
        return {column.name: column.description for column in self.columns if column.description}

    def scale(self, position: int) -> Scale | None:
        """The values behind the states of the variable at this position; None for a category."""
        return self.scales[position] if self.scales else None

    def take(self, rows: NDArray[np.intp], weights: NDArray[np.float64] | None) -> Dataset:
        """A table of some of the rows, with the same variables, states and levels.

        Args:
            rows: The rows' positions, which may repeat.
            weights: A weight for each of those, or None.

        Returns:
            A `Dataset` with no notes, `columns` or `file`.
        """
        scales = tuple(s and replace(s, places=s.places[rows]) for s in self.scales)
        return Dataset(
            self.names,
            self.states,
            self.codes[:, rows],
            weights,
            scales=scales,
            design=self.design and self.design.take(rows),
            keys=tuple(key.take(rows) for key in self.keys),
        )

    def index(self, name: str) -> int:
        """The position of the variable with this name.

        Raises:
            InputError: If there is none. It says why the column was set aside, if it was.
        """
        if name in self.names:
            return self.names.index(name)
        for column in self.columns:
            if column.name == name and not column.used:
                raise InputError(f"The column {name!r} was set aside: {column.reason}.")
        raise unknown_column(name, [column.name for column in self.columns] or self.names)

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with each variable's states as a categorical column, and no weights.

        >>> from sll_engine import read_table, sample_path
        >>> read_table(sample_path("asia")).to_frame().shape
        (5000, 8)
        """
        import pandas as pd  # slow to import

        columns = map(pd.Categorical.from_codes, self.codes, self.states)
        return pd.DataFrame(dict(zip(self.names, columns)))


def places_of(data: Dataset, position: int) -> tuple[NDArray[Any], int]:
    """Each row's level or state, and their number, which is also the place of a missing value."""
    if scale := data.scale(position):
        return scale.places, len(scale.levels)
    states = data.states[position]
    return data.codes[position], len(states) - (states[-1] == MISSING)


def unknown_column(name: str, names: Sequence[str]) -> InputError:
    folded = {known.casefold(): known for known in names}
    if close := difflib.get_close_matches(str(name).casefold(), folded, n=1):
        hint = f"Did you mean {folded[close[0]]!r}?"
    else:
        hint = f"The columns are {some(names)}."
    return InputError(f"There is no column named {name!r}. {hint}")
