"""Text with a separator between cells. Arrow reads a regular file; `csv` reads all the others."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import pyarrow as pa

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells, RawTable, cell_text
from sll_engine.tables.column_work import for_each_column
from sll_engine.tables.io import regular_text
from sll_engine.tables.layout.header import with_names
from sll_engine.tables.layout.likeness import MOST_FOOTER_ROWS, Likeness
from sll_engine.tables.layout.titles import (
    COMMENT_MARKS,
    HEAD_ROWS,
    Row,
    Top,
    find_top,
    usual_width,
    without_comments,
)
from sll_engine.tables.options import SEPARATORS, ReadOptions
from sll_engine.wording import some

_HEAD_BYTES = 2**17
_LONGEST_LINE = 2**23
_MOST_COMMENT_LINES = 2000
_CELLS_PER_BATCH = 500_000
_DECLARED = re.compile(rb'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_SINGLE_QUOTED = re.compile(r"(?:^|[,;\t| ])'(?:[^'\n]|'')*+'(?=$|[,;\t| ])", re.MULTILINE)
_QUOTED_OR_DECIMAL = re.compile(rf'"[^"]*"|{_SINGLE_QUOTED.pattern}|(?<=\d),(?=\d)')


@dataclass(frozen=True)
class _Dialect:
    separator: str
    quote: str

    def rows(self, lines: Iterable[str], first_line: int = 1) -> Iterator[Row]:
        """With their cells as written, blanks and all."""
        taken: list[str] = []

        def recorded() -> Iterator[str]:
            for text in lines:
                is_comment = not taken and text.startswith(COMMENT_MARKS)
                taken.append(self._without_open_quote(text) if is_comment else text)
                yield taken[-1]

        line = first_line
        try:
            for cells in self._reader(recorded()):
                if len(taken) > 1:  # a stray quote would swallow rows without a word
                    list(self._reader(taken, strict=True))
                yield Row(cells, line, line + len(taken) - 1)
                line += len(taken)
                taken.clear()
        except csv.Error as error:
            raise _bad_quote(line) from error

    def _without_open_quote(self, comment: str) -> str:
        try:
            list(self._reader([comment], strict=True))
        except csv.Error:
            if " " in comment.partition(self.separator)[0] or self.separator == " ":
                return comment.replace(self.quote, "")
        return comment

    def _reader(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        if self.separator == " ":
            lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
        return csv.reader(
            lines,
            delimiter=self.separator,
            quotechar=self.quote,
            skipinitialspace=True,
            strict=strict,
        )


def read_delimited(content: bytes, options: ReadOptions, progress: Progress) -> RawTable:
    """`content` is UTF-8 with plain newlines."""
    separator = options.separator
    if declared := _DECLARED.match(content):
        separator = separator or ReadOptions(separator=declared[1].decode()).separator
        content = content[declared.end() - 1 :]  # an empty line keeps the lines' numbers
    lines = _first_lines(content, options.title_lines or 0)
    dialect = _dialect_of(lines, separator)
    top = find_top(_head(lines, dialect), options.title_lines)
    limits.check_shape(0, top.width)
    start = len("".join(lines[: top.first.last_line]).encode("utf-8"))
    body, footer = _regular_body(content, start, dialect, top, options, progress), list[Row]()
    if body is None:
        limits.check_shape(content.count(b"\n") - top.first.last_line, top.width)
        file = io.BytesIO(content)
        file.seek(start)
        rows = dialect.rows(map(bytes.decode, file), top.first.last_line + 1)
        body = columns_of(_even_rows(rows, top, footer), top.width, progress)
        _check_footer(footer, body, top, options)
    table = with_names(top, body, options)
    if dialect.separator not in ",\t" and not separator:
        title = next(title for title, mark in SEPARATORS.items() if mark == dialect.separator)
        table.notes.insert(0, Note(f"The cells are separated by {title}s.", "separator"))
    if footer:
        skipped = [" ".join(filter(None, row.cells)) for row in footer]
        table.note("footer", f"Skipped below the table: {some(skipped, 3)}.")
    table.report(separator=dialect.separator, footer_rows=len(footer))
    return table


def read_grid(rows: Sequence[Sequence[Any]], options: ReadOptions, progress: Progress) -> RawTable:
    """Rows of values, as a sheet has them, read as the text that they would be saved as."""
    width = max(map(len, rows), default=0)

    def texts(row: Sequence[Any]) -> list[str]:
        return [*map(cell_text, row), *[""] * (width - len(row))]

    head = enumerate(rows[: HEAD_ROWS + (options.title_lines or 0)], 1)
    top = find_top([_trimmed(Row(texts(row), k, k)) for k, row in head], options.title_lines)
    limits.check_shape(len(rows), top.width)
    body = columns_of(map(texts, rows[top.first.line :]), top.width, progress)
    return with_names(top, body, options)


def _first_lines(content: bytes, title_lines: int) -> list[str]:
    file, lines, filled, size = io.BytesIO(content), list[str](), 0, 0
    while filled < HEAD_ROWS and (filled < 12 or size < _HEAD_BYTES) and len(lines) < 10**5:
        if not (line := file.readline(_LONGEST_LINE)):
            break
        if len(line) == _LONGEST_LINE:
            raise InputError(f"Line {len(lines) + 1:,} is longer than {_LONGEST_LINE >> 20} MB.")
        lines.append(text := line.decode("utf-8"))
        is_preamble = not filled and text.startswith(COMMENT_MARKS) and len(line) < 1000
        if len(lines) > max(title_lines, _MOST_COMMENT_LINES if is_preamble else 0):
            filled, size = filled + bool(text.strip()), size + len(line)
    return lines


def _head(lines: list[str], dialect: _Dialect) -> list[Row]:
    """Up to a bad quote, which may only be one that the head cuts off."""
    rows: list[Row] = []
    try:
        rows.extend(map(_trimmed, dialect.rows(lines)))
    except InputError:
        if not rows:
            raise
    return rows


def _trimmed(row: Row) -> Row:
    return Row(list(map(str.strip, row.cells)), row.line, row.last_line)


def _dialect_of(lines: list[str], separator: str | None) -> _Dialect:
    lines = [line for line in lines if not line.startswith(COMMENT_MARKS)] or lines
    text = "".join(lines)
    quotes = "\"'" if "'" in text and _SINGLE_QUOTED.search(text) else '"'
    possible = "\t;|, " if _may_be_blank_separated(lines) else "\t;|,"
    marks = separator or [mark for mark in possible if mark in text] or ","

    def merit(dialect: _Dialect) -> tuple[float, ...]:
        rows = without_comments([row for row in _head(lines, dialect) if row.filled])
        width, agreeing = usual_width(rows)
        # A header may be one name short, or lack the separator that ends the other rows.
        agreeing += bool(rows) and width > 2 and len(rows[0].cells) == width - 1
        if dialect.separator == " " and agreeing < 0.9 * len(rows):
            agreeing = 0
        covered = agreeing / max(len(rows), 1)
        # Left over where the quote is wrong: cells that still start with one.
        stray = sum(cell.startswith(("'", '"')) for row in rows[:20] for cell in row.cells)
        # Blanks and commas occur within cells too, so the others win a tie.
        rank = {" ": 0, ",": width - 1.5}.get(dialect.separator, width)
        return covered, -stray, rank

    dialects = [_Dialect(mark, quote) for quote in quotes for mark in marks]
    return max(dialects, key=merit) if len(dialects) > 1 else dialects[0]


def _may_be_blank_separated(lines: list[str]) -> bool:
    """Not if most lines have another separator, outside quotes and numbers."""
    bare = [_QUOTED_OR_DECIMAL.sub("", line[:2000]) for line in lines[:30] if line.strip()]
    return sum(any(mark in line for mark in ",;|") for line in bare) < len(bare) / 2


def _regular_body(
    content: bytes,
    start: int,
    dialect: _Dialect,
    top: Top,
    options: ReadOptions,
    progress: Progress,
) -> list[Cells] | None:
    marks, missing = (dialect.separator, dialect.quote), options.missing_forms
    read = partial(regular_text.read_regular, content, start, marks, missing, progress)
    below = [r.cells for r in top.rows if r.line > top.first.line and len(r.cells) == top.width]
    is_plain = options.decimal != "," and "" in missing and len(below) > 5
    if is_plain and len(content) > regular_text.BYTES_WORTH_TYPES:
        # A category keeps its text, and its name may not be settled yet.
        as_written = {*options.categorical, *(n for n, kind in options.kinds if kind == "category")}
        names = [name.strip() for name in top.first.cells[: top.width]]
        if as_written <= set(names) and len(names) == top.width and not options.names:
            found = regular_text.number_types(below, missing)
            types = [None if name in as_written else kind for name, kind in zip(names, found)]
            if any(types) and (body := read(types)):
                return body
    return read([None] * top.width)


def columns_of(rows: Iterator[list[str]], width: int, progress: Progress) -> list[Cells]:
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    count = 0
    while batch := list(islice(rows, _CELLS_PER_BATCH // width + 1)):
        progress.check()
        count += len(batch)
        for part, cells in zip(parts, zip(*batch)):
            part.append(pa.array(cells, pa.string()))
    return for_each_column(
        lambda k: Cells.of_texts(pa.chunked_array(parts[k], pa.string())), width, count, progress
    )


def _even_rows(rows: Iterator[Row], top: Top, rest: list[Row]) -> Iterator[list[str]]:
    """Each row with `top.width` cells. From the first that cannot have them, they go to `rest`."""
    for row in rows:
        if len(row.cells) == top.width and not rest:
            yield row.cells
        elif not (row := _trimmed(row)).filled or row.is_comment:
            continue
        elif (
            rest
            or (len(row.cells) < top.least and not top.is_short_header(row))
            or row.reach > top.width
        ):
            rest.append(row)
            if len(rest) > MOST_FOOTER_ROWS:
                raise _uneven(rest[0], top)
        else:
            yield (row.cells + [""] * top.width)[: top.width]


def _check_footer(footer: list[Row], body: list[Cells], top: Top, options: ReadOptions) -> None:
    """Notes under a table may have any number of cells, but a row of data may not."""
    if not footer:
        return
    if options.footer_rows is not None:
        is_footer = len(footer) <= options.footer_rows
    else:
        judge = Likeness(body, options.missing)
        is_footer = (
            len(body[0].codes) > 1
            and not any(
                verdict.starts_like
                or (len(row.cells) >= top.least and verdict.like > verdict.unlike)
                for row, verdict in ((row, judge.of_texts(row.cells)) for row in footer)
            )
            and all(len(row.cells) < top.least or " " in "".join(row.cells) for row in footer)
        )
    if not is_footer:
        raise _uneven(footer[0], top)


def _uneven(row: Row, top: Top) -> InputError:
    return InputError(
        f"Line {row.line:,} has {len(row.cells):,} "
        f"{'cell' if len(row.cells) == 1 else 'cells'} where the table has {top.least:,} "
        f"columns. It starts with {row.cells[0][:40]!r}."
    )


def _bad_quote(line: int) -> InputError:
    return InputError(
        f"Line {line:,} opens a quote that is not closed where its cell ends, or has a cell of "
        f"more than {csv.field_size_limit():,} characters."
    )
