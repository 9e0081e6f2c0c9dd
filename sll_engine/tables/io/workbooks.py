"""Excel workbooks, and which of their sheets holds the data."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from sll_engine.errors import Cancelled, InputError
from sll_engine.notes import Note
from sll_engine.progress import Progress
from sll_engine.runtime.isolated import parse_isolated
from sll_engine.tables import limits
from sll_engine.tables.cells import RawTable
from sll_engine.tables.io.delimited import read_grid
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

Grid = list[list[Any]]

_ABOUT = re.compile(
    r"(?i)read.?me|cover|code.?book|dictionary|meta.?data|legend|glossary|instructions|contents|"
    r"^(about|notes?|info(rmation)?|intro(duction)?|title|key|index|variables|labels|summary)$"
)
_DESCRIBING = re.compile(r"(?i)(description|definition|meaning|explanation|label)s?")
_NAMING = re.compile(r"(?i)(variable|field|column|item|code|term)s?( ?name)?")
_MOST_ROWS_OF_A_COVER = 20
_MOST_ROWS_OF_A_CODEBOOK = 5000
# A cell that has only a style is an element with nothing in it, and takes no memory.
_FILLED = rb"""["'][^<>]*+(?<!/)>\s*+<[^/]"""
_COLUMN = re.compile(rb"""\sr=["']([A-Z]{1,7})\d{1,10}""" + _FILLED)
_ROW = re.compile(rb"""\sr=["'][A-Z]{1,7}(\d{1,10})""" + _FILLED)
_LONGEST_TAG = 1000


def read_workbook(content: bytes, options: ReadOptions, progress: Progress) -> RawTable:
    try:
        sheets, visible, rows_of = _opened(content, progress)
        if options.sheet not in (None, *sheets):
            raise InputError(f"There is no sheet {options.sheet!r}. The sheets are {some(sheets)}.")
        sheet = options.sheet or _sheet_of_data(visible, rows_of)
        rows = rows_of(sheet)
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:  # zipfile, zlib and the parser each have errors of their own
        locked = "" if content.startswith(b"PK") else ", or has a password"
        raise InputError(f"The workbook is damaged or cut off{locked}.") from error
    table = read_grid(rows, options, progress)
    table.report(sheet=sheet, sheets=tuple(sheets))
    if len(sheets) > 1 and options.sheet is None:
        table.notes.insert(0, Note(f"Of the sheets {some(sheets)}, {sheet!r} was read.", "sheet"))
        if any(_has_room(rows_of(name)) for name in sheets[: sheets.index(sheet)]):
            table.guessed("sheet")
    return table


def _opened(
    content: bytes, progress: Progress
) -> tuple[list[str], list[str], Callable[[str], Grid]]:
    """The names of all sheets and of the visible ones, and the way to a sheet's rows."""
    if not content.startswith(b"PK"):
        visible, grids = parse_isolated(
            _parse_xls, content, seconds=limits.MAX_PARSER_SECONDS, progress=progress
        ).value
        return list(grids), visible, grids.__getitem__
    _check_size(content, progress)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    rows_of = cache(lambda name: workbook.get_sheet_by_name(name).to_python())
    return workbook.sheet_names, _visible_sheets(workbook), rows_of


def _parse_xls(content: bytes) -> tuple[list[str], dict[str, Grid]]:
    """The visible sheets' names, and the rows of all."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = {name: workbook.get_sheet_by_name(name) for name in workbook.sheet_names}
    if sum(sheet.height * sheet.width for sheet in sheets.values()) > limits.MAX_SHEET_CELLS:
        raise OverflowError(f"Its sheets span over {limits.MAX_SHEET_CELLS:,} cells")
    return _visible_sheets(workbook), {name: sheet.to_python() for name, sheet in sheets.items()}


def _visible_sheets(workbook: CalamineWorkbook) -> list[str]:
    return [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _sheet_of_data(names: Sequence[str], rows_of: Callable[[str], Grid]) -> str:
    """The first that holds a table, unless it only introduces or describes a later one."""
    for k, name in enumerate(names):
        if not _has_room(rows := rows_of(name)):
            continue
        if len(rows) > _MOST_ROWS_OF_A_CODEBOOK or not any(
            _is_about(name, rows, later, rows_of(later)) for later in names[k + 1 :]
        ):
            return name
    raise InputError("No visible sheet of the workbook has two rows and two columns.")


def _has_room(rows: Grid) -> bool:
    return len(rows) > 1 and len(rows[0]) > 1


def _is_about(name: str, rows: Grid, later_name: str, later: Grid) -> bool:
    if not _has_room(later) or _ABOUT.search(later_name):
        return False
    top, later_top = (_texts(grid[:5]) for grid in (rows, later))
    header = _texts([max(later[:10], key=lambda row: sum(cell != "" for cell in row))])
    if header and any(header <= _texts([row]) for row in rows[:10]):
        return False  # two tables of one kind
    lists_its_columns = any(
        len(header & _texts([column])) > max(len(header) / 2, 1) for column in list(zip(*rows))[:4]
    )
    is_codebook = any(map(_DESCRIBING.fullmatch, top)) and any(map(_NAMING.fullmatch, top))
    if lists_its_columns or (is_codebook and not any(map(_DESCRIBING.fullmatch, later_top))):
        return True
    filled = [sum(cell != "" for cell in row) for row in rows]
    is_cover = sum(count > 1 for count in filled) <= max(_MOST_ROWS_OF_A_COVER, len(rows) / 3)
    columns = ([cell for cell in column if cell != ""] for column in zip(*rows))
    is_cover = is_cover or all(
        len(_texts([cells])) == len(cells) for cells in columns
    )  # prose alone
    size = len(later) * len(later[0])
    return size > sum(filled) * (1 if _ABOUT.search(name) else 2 if is_cover else math.inf)


def _texts(rows: Sequence[Sequence[Any]]) -> set[str]:
    return {cell.strip().casefold() for row in rows for cell in row if isinstance(cell, str)} - {""}


def _check_size(content: bytes, progress: Progress) -> None:
    """The parser allots the whole rectangle, so one cell in a far corner could take all memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("The ZIP archive holds another one. Unpack it first.")
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        for name in (name for name in archive.namelist() if "sheets/" in name):
            rows, columns, part = 0, 0, b""
            with archive.open(name) as member:
                while more := member.read(2**22):
                    part = part[-_LONGEST_TAG:] + more
                    progress.check()
                    rows = max([rows, *map(int, set(_ROW.findall(part)))])
                    columns = max([columns, *map(_column_number, set(_COLUMN.findall(part)))])
            if rows * columns > limits.MAX_SHEET_CELLS:
                raise InputError(
                    f"A sheet reaches row {rows:,} and column {columns:,}; the limit is "
                    f"{limits.MAX_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(reversed(letters)))
