"""How large a table may be. docs/tables.md lists these."""

from sll_engine.errors import InputError

MAX_BYTES = 2 * 10**9
MAX_ROWS = 10_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 200_000_000
MAX_SHEET_CELLS = 60_000_000  # a sheet is held whole, at some 100 bytes a cell
MAX_STATES = 10_000
MAX_BINS = 100
MAX_PARSER_SECONDS = 1800  # for SPSS, Stata and .xls, whose parsers a damaged file can hang


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file holds more than {MAX_BYTES / 1e6:,.0f} MB once unpacked, which is the limit."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The table has {count:,} {unit}; the limit is {limit:,}.")
