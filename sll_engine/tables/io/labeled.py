"""SPSS and Stata files: their codes, their codebook, and the encoding of their text."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from typing import Any

import pandas as pd

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.progress import Progress
from sll_engine.runtime.isolated import ParserFailed, parse_isolated
from sll_engine.tables import limits
from sll_engine.tables.cells import RawTable
from sll_engine.tables.io.codebook import CodebookEntry, apply_codebook
from sll_engine.tables.io.frames import read_frame
from sll_engine.tables.io.sources import guess_code_page
from sll_engine.tables.options import ReadOptions

_BYTES = "ISO-8859-1"  # a letter for each byte, so that the text can be decoded afterward
# Stata's text is UTF-8 from format 118 on. Before that, a file does not say.
_STATA_IN_UTF8 = re.compile(rb"<stata_dta><header><release>1(1[89]|2)")


def read_labeled(
    content: bytes, program: str, options: ReadOptions, progress: Progress
) -> RawTable:
    if find_spec("pyreadstat") is None:
        raise InputError(f"{program} files need a package: pip install pyreadstat.")
    is_declared = not options.encoding and (
        program == "SPSS" or bool(_STATA_IN_UTF8.match(content))
    )
    try:
        frame, about, is_decoded = parse_isolated(
            _parse,
            content,
            program,
            is_declared,
            seconds=limits.MAX_PARSER_SECONDS,
            progress=progress,
        ).value
    except (ParserFailed, TimeoutError) as error:
        raise InputError(f"The {program} file is damaged or cut off. {error}".strip()) from error
    limits.check_shape(about["number_rows"] or 0, about["number_columns"] or 0)
    entries, notes = [_entry(name, about) for name in frame.columns], list[Note]()
    if not is_decoded:
        frame, entries = _decoded(frame, entries, options.encoding, notes)
    table = read_frame(frame, progress)
    table.notes += notes
    apply_codebook(table, entries, options)
    return table


def _parse(content: bytes, program: str, is_declared: bool) -> tuple[Any, dict[str, Any], bool]:
    """The frame, or None if it is too large; its metadata; and whether its text is decoded."""
    import pyreadstat

    parser = pyreadstat.read_sav if program == "SPSS" else pyreadstat.read_dta

    def read(encoding: str | None) -> tuple[Any, dict[str, Any]]:
        _, about = parser(
            io.BytesIO(content),
            encoding=encoding,
            metadataonly=True,
            user_missing=program == "SPSS",
        )
        if (about.number_rows or 0) * (about.number_columns or 0) > limits.MAX_CELLS:
            return None, vars(about)
        # Its own conversion wraps durations at 24 hours, and stops at one odd date.
        frame, whole = parser(
            io.BytesIO(content), encoding=encoding, disable_datetime_conversion=True
        )
        return frame, vars(whole) | {"missing_ranges": about.missing_ranges}

    if is_declared:
        with suppress(UnicodeError, pyreadstat.ReadstatError):  # other damage shows again below
            return *read(None), True
    return *read(_BYTES), False


def _entry(name: str, about: Mapping[str, Any]) -> CodebookEntry:
    return CodebookEntry(
        name,
        about["column_names_to_labels"].get(name) or "",
        about["variable_value_labels"].get(name) or {},
        about["original_variable_types"].get(name) or "",
        about["variable_measure"].get(name) or "",
        name in about["missing_ranges"],
    )


def _decoded(
    frame: pd.DataFrame, entries: list[CodebookEntry], encoding: str | None, notes: list[Note]
) -> tuple[pd.DataFrame, list[CodebookEntry]]:
    worded = [name for name, dtype in frame.dtypes.items() if dtype.kind == "O"]
    found = [value for name in worded for value in frame[name].unique()]
    for entry in entries:
        found += [entry.name, entry.description, *entry.labels, *entry.labels.values()]
    texts = [text for text in dict.fromkeys(found) if isinstance(text, str) and not text.isascii()]
    if not texts:
        return frame, entries
    decodings = _decodings(texts, encoding, notes)

    def decode(value: Any) -> Any:
        return decodings.get(value, value)

    for name in worded:
        frame[name] = frame[name].map(decode)
    decoded = [
        replace(
            entry,
            name=decode(entry.name),
            description=decode(entry.description),
            labels={decode(code): decode(label) for code, label in entry.labels.items()},
        )
        for entry in entries
    ]
    return frame.rename(columns=decode), decoded


def _decodings(texts: list[str], encoding: str | None, notes: list[Note]) -> dict[str, str]:
    """Unless an encoding is given, it is UTF-8 or one code page, or UTF-8 with stray cp1252."""
    found = {text: _attempt(text, encoding or "utf-8") for text in texts}
    failed = [text for text in texts if found[text] is None]
    if failed and encoding:
        raise InputError(f"The file has text that is not {encoding}. Set another encoding.")
    if failed:
        page = guess_code_page("\n".join(failed).encode(_BYTES), notes)
        # A short text in another script may be valid UTF-8 by chance.
        is_mixed = page == "cp1252" or len(failed) < len(texts) / 2
        for text in failed if is_mixed else texts:
            found[text] = _attempt(text, page) or text.encode(_BYTES).decode(page, "replace")
    return {text: decoded or text for text, decoded in found.items()}


def _attempt(text: str, encoding: str) -> str | None:
    """A field of fixed width may end in the middle of a letter, which is then left out."""
    try:
        found = codecs.getincrementaldecoder(encoding)().decode(raw := text.encode(_BYTES))
    except UnicodeError:
        return None
    # With no whole letter beyond ASCII before it, that is more likely café in cp1252.
    return None if found.isascii() and not raw.isascii() else found
