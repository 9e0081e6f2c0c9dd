"""A table as its source has it, before any decision on what its columns mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sll_engine.notes import Note
from sll_engine.tables.dataset import FileReport, Kind, Suggestion
from sll_engine.tables.sorting import distinct_numbers

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Declared:
    """What the source itself says of a column. `order` lists its values, from low to high.

    `states` are values even if they look like missing ones. `has_missing_codes`: the source has
    named those, and they are missing already. `is_measurement_level`: the kind is the one that SPSS
    gives to every column, IDs too, so it is no reason to use the column.
    """

    kind: Kind | None = None
    order: tuple[str, ...] = ()
    description: str = ""
    states: tuple[str, ...] = ()
    has_missing_codes: bool = False
    is_measurement_level: bool = False


@dataclass(frozen=True)
class Cells:
    """One column: its different values, their counts, and for each row the position of its value.

    All later work is on the values, so a million rows of three words cost three words. They are
    trimmed text or, where the source has numbers as such, ascending floats with NaN last.
    """

    values: Any  # an Arrow array of text, or Floats
    codes: NDArray[Any]
    counts: NDArray[np.intp]
    declared: Declared = Declared()

    @classmethod
    def of_texts(cls, texts: Sequence[str] | pa.Array | pa.ChunkedArray) -> Cells:
        column = texts if isinstance(texts, pa.Array | pa.ChunkedArray) else pa.array(texts, "utf8")
        whole = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        encoded = whole.dictionary_encode()
        return cls.coded(encoded.dictionary, encoded.indices.to_numpy())

    @classmethod
    def of_numbers(cls, numbers: Floats) -> Cells:
        return cls(*distinct_numbers(numbers))

    @classmethod
    def coded(cls, texts: pa.Array, codes: NDArray[Any]) -> Cells:
        values = pc.utf8_trim(pc.utf8_trim_whitespace(texts), "\ufeff\u200b")
        codes = codes.astype(np.min_scalar_type(len(values)))
        if len(values) <= 8:  # a few passes over bytes are quicker than bincount's one
            counts = [np.count_nonzero(codes == k) for k in range(len(values))]
            return cls(values, codes, np.array(counts, np.intp))
        return cls(values, codes, np.bincount(codes, minlength=len(values)))

    def declaring(self, **facts: Any) -> Cells:
        return replace(self, declared=replace(self.declared, **facts))

    @property
    def is_text(self) -> bool:
        return not isinstance(self.values, np.ndarray)

    @property
    def text_values(self) -> pa.Array:
        """The values as text, also where they are numbers."""
        if not isinstance(self.values, np.ndarray):
            return self.values
        return pa.array(self.values, from_pandas=True).cast(pa.string()).fill_null("")

    def among(self, texts: Sequence[str]) -> Mask:
        """For each value, whether it is one of these. A NaN counts as a blank."""
        if not self.is_text:
            return np.isnan(self.values) & ("" in texts)
        return as_mask(pc.is_in(self.values, pa.array(texts, pa.string())))

    def texts(self, rows: Sequence[int] | NDArray[np.intp] | slice) -> list[str]:
        found = self.values.take(self.codes[rows]).tolist()
        return found if self.is_text else list(map(cell_text, found))

    def per_row(self, of_value: NDArray[Any]) -> NDArray[Any]:
        """Each row's entry, from an array with an entry for each value."""
        if of_value.dtype == self.codes.dtype == np.uint8:  # several times as fast as indexing
            table = of_value.tobytes().ljust(256, b"\0")
            return np.frombuffer(bytearray(self.codes.data).translate(table), np.uint8)
        return of_value.take(self.codes)

    def with_first(self, text: str) -> Cells:
        """With one more row on top."""
        if not self.is_text:
            try:
                number = float(text or "nan")
                return Cells.of_numbers(np.append(number, self.per_row(self.values)))
            except ValueError:
                pass
        values = self.text_values
        if (position := pc.index(values, text).as_py()) < 0:
            position, values = len(values), pa.concat_arrays([values, pa.array([text])])
        return Cells.coded(values, np.concatenate([[position], self.codes]))

    def only(self, rows: Mask) -> Cells:
        codes = self.codes[rows]
        counts = np.bincount(codes, minlength=len(self.values))
        return Cells(self.values, codes, counts, self.declared).without_unseen()

    def without_unseen(self) -> Cells:
        if (seen := self.counts > 0).all():
            return self
        values = self.values.filter(seen) if self.is_text else self.values[seen]
        codes = self.per_row((seen.cumsum() - 1).astype(self.codes.dtype))
        return Cells(values, codes, self.counts[seen], self.declared)


@dataclass
class RawTable:
    """`names` are as written, and may be blank or repeated.

    `top` has the file's first rows whatever became of them, with a cell for each column.
    `has_weights`: the source declares weights for its rows, which are the last column.
    """

    names: list[str]
    columns: list[Cells]
    file: FileReport = field(default_factory=FileReport)
    notes: list[Note] = field(default_factory=list)
    top: list[list[str]] = field(default_factory=list)
    has_weights: bool = False
    weightless_rows: int = 0  # dropped for a weight of zero

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def report(self, **facts: Any) -> None:
        self.file = replace(self.file, **facts)

    def guessed(self, topic: str) -> None:
        self.report(guesses=self.file.guesses | {topic})

    def note(self, code: str, text: str) -> None:
        self.notes.append(Note(text, code))

    def suggest(self, code: str, label: str, **changes: Any) -> None:
        self.report(suggestions=(*self.file.suggestions, Suggestion(label, changes, code)))

    def keep_rows(self, rows: Mask) -> None:
        self.columns = [cells.only(rows) for cells in self.columns]


def as_mask(flags: pa.Array) -> Mask:
    return np.asarray(flags.to_numpy(zero_copy_only=False), bool)


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "" if value != value else repr(float(value) + 0.0).removesuffix(".0")
    return str(value)
