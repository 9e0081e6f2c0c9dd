"""SPSS and Stata files, whose codes have labels and whose missing values are declared."""

from __future__ import annotations

import io
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import pyarrow as pa

from sll_engine.errors import InputError
from sll_engine.progress import Progress
from sll_engine.runtime.isolated import ParserFailed, parse_isolated
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells, RawTable, cell_text
from sll_engine.tables.columns.spellings import tidy
from sll_engine.tables.columns.word_orders import is_no_answer
from sll_engine.tables.io.frames import read_frame

_MOST_UNLABELED_POINTS = 12


def read_labeled(content: bytes, program: str, progress: Progress) -> RawTable:
    if find_spec("pyreadstat") is None:
        raise InputError(f"{program} files need a package: pip install pyreadstat.")
    try:
        frame, about = parse_isolated(
            _parse, content, program, seconds=limits.MAX_PARSER_SECONDS, progress=progress
        ).value
    except (ParserFailed, TimeoutError) as error:
        raise InputError(f"The {program} file is damaged or cut off. {error}".strip()) from error
    limits.check_shape(about["number_rows"] or 0, about["number_columns"] or 0)
    table = read_frame(frame, progress)
    for k, name in enumerate(frame.columns):
        cells = table.columns[k]
        if labels := about["variable_value_labels"].get(name):
            cells = _with_labels(cells, labels, about["variable_measure"].get(name) == "ordinal")
        description = tidy(about["column_names_to_labels"].get(name) or "")
        table.columns[k] = cells.declaring(description=description * (description != name))
    return table


def _parse(content: bytes, program: str) -> tuple[Any, dict[str, Any]]:
    """The frame, or None if it is too large, and its metadata."""
    import pyreadstat

    read = pyreadstat.read_sav if program == "SPSS" else pyreadstat.read_dta
    frame, (_, about) = None, read(io.BytesIO(content), metadataonly=True)
    if (about.number_rows or 0) * (about.number_columns or 0) <= limits.MAX_CELLS:
        frame, about = read(io.BytesIO(content))
    return frame, vars(about)


def _with_labels(cells: Cells, labels: Mapping[Any, str], is_ordinal: bool) -> Cells:
    label_of = {cell_text(code): tidy(label) for code, label in labels.items() if label.strip()}
    codes = list(map(cell_text, cells.values.tolist()))
    unlabeled = [code for code in codes if code and code not in label_of]
    if len(unlabeled) > _MOST_UNLABELED_POINTS:  # an amount, with a label here and there
        unanswered = {code for code, label in label_of.items() if is_no_answer(label)}
        texts = ["" if code in unanswered else code for code in codes]
        return Cells.coded(pa.array(texts, pa.string()), cells.codes)
    texts = [label_of.get(code, code) for code in codes]
    labeled = Cells.coded(pa.array(texts, pa.string()), cells.codes)
    order = tuple(text for text in texts if not is_no_answer(text))
    if len(order) == len(unlabeled):  # only the refusals have labels
        return labeled
    # A scale often has labels at its ends alone.
    if not cells.is_text and (is_ordinal or len(unlabeled) >= len(order) / 3):
        return labeled.declaring(kind="ordered", order=order)
    return labeled.declaring(kind="category")
