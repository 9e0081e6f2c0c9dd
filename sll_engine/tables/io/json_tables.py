"""Tables in JSON: a list of records, one record a line, or the layouts that pandas writes."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.tables.cells import RawTable, cell_text
from sll_engine.tables.io.delimited import columns_of, read_grid
from sll_engine.tables.options import ReadOptions

_BLANKS = re.compile(r"(?:\s|(?:#|//|```)[^\n]*)*+")  # with comments and Markdown's fences
START = re.compile(
    _BLANKS.pattern.encode() + rb'(\{\s*"|\[\s*(\{|\[\s*([-\d"\[]|true|false|null)))'
)


def read_json(text: str, options: ReadOptions, progress: Progress) -> RawTable:
    table = RawTable([], [])
    try:
        documents = list(_documents(text, progress))
        rows = documents if len(documents) > 1 else _rows_of(documents[0], options.sheet, table)
        if all(isinstance(row, list) for row in rows):
            return read_grid([list(map(_text, row)) for row in rows], options, progress)
        if not all(isinstance(row, dict) for row in rows):
            raise _no_table()
        records = [{_text(key): _text(value) for key, value in _entries(row)} for row in rows]
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno:,} is not valid JSON: {error.msg}.") from error
    except (RecursionError, ValueError) as error:
        raise error if isinstance(error, InputError) else _no_table() from None
    if not (names := list(dict.fromkeys(name for record in records for name in record))):
        raise _no_table()
    limits.check_shape(len(records), len(names))
    body = ([record.get(name, "") for name in names] for record in records)
    table.names, table.columns = names, columns_of(body, len(names), progress)
    if len(documents) == 1 and table.file.sheet == "data":
        _apply_schema(table, _schema_fields(documents[0]))
    return table


def _schema_fields(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Those of a Table Schema, which pandas writes for `orient="table"`."""
    fields = document["schema"].get("fields") if isinstance(document.get("schema"), dict) else None
    return [f for f in fields if isinstance(f, dict)] if isinstance(fields, list) else []


def _apply_schema(table: RawTable, fields: list[dict[str, Any]]) -> None:
    for field in fields:
        constraints = field.get("constraints")
        states = constraints.get("enum") if isinstance(constraints, dict) else None
        if field.get("name") in table.names and isinstance(states, list):
            k = table.names.index(field["name"])
            if field.get("ordered"):
                order = tuple(map(_text, states))
                table.columns[k] = table.columns[k].declaring(kind="ordered", order=order)
            else:
                table.columns[k] = table.columns[k].declaring(kind="category")


def _documents(text: str, progress: Progress) -> Iterator[Any]:
    decoder, at = json.JSONDecoder(), 0
    while (blanks := _BLANKS.match(text, at)) and blanks.end() < len(text):
        progress.check()
        document, at = decoder.raw_decode(text, blanks.end())
        yield document


def _rows_of(document: Any, wanted: str | None, table: RawTable) -> list[Any]:
    """Several lists of records are like a workbook's sheets, of which one may be `wanted`."""
    if isinstance(document, list):
        return document
    if isinstance(document.get("columns"), list) and _holds_rows(document.get("data")):
        names = list(map(str, document["columns"]))
        return [dict(zip(names, row)) if isinstance(row, list) else row for row in document["data"]]
    if lists := {key: value for key, value in _entries(document) if _holds_rows(value)}:
        if wanted in lists:
            key = wanted
        elif "data" in lists and _schema_fields(document):
            key = "data"
        else:
            key = max(lists, key=lambda key: len(lists[key]))
            table.note("records key", f"The records under {key!r} were read.")
        table.report(sheet=key, sheets=tuple(lists))
        return lists[key]
    parts = list(document.values())
    if all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(document, row)) for row in zip(*parts)]
    if not all(isinstance(part, dict) for part in parts):
        raise _no_table()
    # Either level of keys may be the rows'. Those are numbers, or else the more numerous.
    inner = list(dict.fromkeys(key for part in parts for key in part))
    outer_rank, inner_rank = (
        (all(map(str.isdigit, keys)), len(keys)) for keys in (document, inner)
    )
    if outer_rank > inner_rank:
        return parts
    limits.check_shape(len(inner), len(parts))
    return [{name: part.get(key) for name, part in document.items()} for key in inner]


def _entries(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _holds_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return "" if value is None else cell_text(value).encode("utf-8", "replace").decode()


def _no_table() -> InputError:
    return InputError('The JSON holds no table. Give a list of records, as in [{"a": 1, "b": 2}].')
