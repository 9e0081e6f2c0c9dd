"""The quick way through separated text: Arrow reads it, in pieces, if every row is one line."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from sll_engine.progress import Progress
from sll_engine.runtime.threads import map_on_threads
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells
from sll_engine.tables.column_work import for_each_column, reading_threads
from sll_engine.tables.io.short_words import read_short_words

BYTES_WORTH_TYPES = 2**20
_PIECE_BYTES = 2**21
_BYTES_PER_COLUMN = 2**11  # each piece costs a little for each column
_TEXT = pa.dictionary(pa.int32(), pa.string())
_WHOLE = re.compile(r"(-?(0|[1-9]\d{0,14})\n)+")
_DECIMALS = re.compile(r"(-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\n)+")
_SURE_POINT = re.compile(r"\.(\d{1,2}|\d{4,})\b|\b0\.")  # 1.234 could be a thousand and more


def number_types(
    rows: Sequence[Sequence[str]], missing: Collection[str]
) -> list[pa.DataType | None]:
    """A type for each column whose first rows are plainly numbers, so that its text is not held."""
    types: list[pa.DataType | None] = []
    is_wide = len(rows[0]) > 1000
    for texts in zip(*rows):
        values = set(texts).difference(missing)
        lines = "\n".join(values) + "\n"
        if len(values) <= 12 and not is_wide:
            types.append(None)
        elif _WHOLE.fullmatch(lines):
            types.append(pa.int64())
        else:
            is_decimal = _DECIMALS.fullmatch(lines) and _SURE_POINT.search(lines)
            types.append(pa.float64() if is_decimal else None)
    return types


def read_regular(
    content: bytes,
    start: int,
    marks: tuple[str, str],
    missing: Sequence[str],
    progress: Progress,
    types: Sequence[pa.DataType | None],
) -> list[Cells] | None:
    """None unless each line has a cell for each of `types`, and no padded quote.

    `marks` are the separator and the quote. A column with no type is text.
    """
    separator, quote = marks
    padding = ["  ", " \n", "\n ", "\t"] if separator == " " else []
    if any(content.find(pad.encode(), start - 1) >= 0 for pad in padding):
        return None
    if len(content) > BYTES_WORTH_TYPES and not any(types):
        lines = _spans(content, start, _PIECE_BYTES // 4)
        if words := read_short_words(content, lines, marks, len(types), progress):
            return words
    has_quotes = content.find(quote.encode(), start) >= 0
    names = list(map(str, range(len(types))))
    parsing = pyarrow.csv.ParseOptions(delimiter=separator, quote_char=has_quotes and quote)
    converting = pyarrow.csv.ConvertOptions(
        check_utf8=False,
        column_types={name: kind or _TEXT for name, kind in zip(names, types)},
        null_values=list(missing),
    )
    rows: list[int] = []

    def parse(span: tuple[int, int]) -> pa.Table:
        progress.check()
        piece = pa.BufferReader(pa.py_buffer(content)[span[0] : span[1]])
        size = min(span[1] - span[0] + 1, 2**30)
        reading = pyarrow.csv.ReadOptions(use_threads=False, block_size=size, column_names=names)
        table = pyarrow.csv.read_csv(piece, reading, parsing, converting)
        rows.append(table.num_rows)
        limits.check_shape(sum(rows), len(names))
        return table

    try:
        spans = _spans(content, start, max(_PIECE_BYTES, _BYTES_PER_COLUMN * len(types)))
        pieces = map_on_threads(parse, spans, reading_threads(), progress)
        columns = pa.concat_tables(pieces).columns
    except pa.ArrowInvalid:
        return None
    del pieces

    def cells_of(k: int) -> Cells | None:
        column, columns[k] = columns[k].combine_chunks(), None  # its memory is free for the next
        if column.type != _TEXT:
            return Cells.of_numbers(np.asarray(column.to_numpy(zero_copy_only=False), float))
        odd = (
            has_quotes and pc.match_substring_regex(column.dictionary, f"\n|^ +{quote}").true_count
        )
        return None if odd else Cells.of_texts(column)

    found = for_each_column(cells_of, len(names), sum(rows), progress)
    body = [cells for cells in found if cells is not None]
    return body if len(body) == len(names) and not _has_row_of_nulls(body) else None


def _spans(content: bytes, start: int, size: int) -> list[tuple[int, int]]:
    ends = (
        content.find(b"\n", at) + 1 or len(content)
        for at in range(start + size, len(content), size)
    )
    return list(pairwise(sorted({start, *ends, len(content)}))) or [(start, start)]


def _has_row_of_nulls(body: Sequence[Cells]) -> bool:
    """Only the text can tell an empty row, which is skipped, from a row of NA, which is not."""
    rows = np.ones(len(body[0].codes), bool)
    for cells in body:
        if cells.is_text or not len(rows) or not np.isnan(cells.values[-1]):
            return False
        rows &= cells.codes == len(cells.values) - 1
    return bool(rows.any())
