"""What the codebook of an SPSS or Stata file declares: labels, dates and levels of measurement."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from sll_engine.tables.cells import Cells, RawTable, cell_text
from sll_engine.tables.columns.dates import DAY, date_text
from sll_engine.tables.columns.kinds import ranking_of
from sll_engine.tables.columns.numbers import FEW_VALUES
from sll_engine.tables.columns.spellings import tidy
from sll_engine.tables.columns.variables import MOST_STATES_UNASKED, SMALL_CODE
from sll_engine.tables.columns.word_orders import is_no_answer
from sll_engine.tables.options import ReadOptions
from sll_engine.wording import some

_MOST_HOURS_ON_A_CLOCK = 999
_LEAST_NUMBERED_SHARE = 0.8  # of the labels; the ends are often "under 1" and "90 or older"
_NUMBERED_LABEL = re.compile(r"(?i)(?:aged? )?(-?\d+(?:\.\d+)?) ?(\D*)")


@dataclass(frozen=True)
class _TimeFormat:
    """Display formats of numbers that count `seconds` each from an `epoch`, or else a duration."""

    pattern: str
    seconds: float
    epoch: date | None = None


_TIME_FORMATS = (
    _TimeFormat(r"[DM]?TIME[\d.]*", 1),
    _TimeFormat(r"([AEJS]?DATE|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*", 1, date(1582, 10, 14)),
    _TimeFormat(r"%-?t[cC][HhMmSsaApP:._]+", 0.001),
    _TimeFormat(r"%-?t[cC].*", 0.001, date(1960, 1, 1)),
    _TimeFormat(r"%-?t?d.*", DAY, date(1960, 1, 1)),
)


@dataclass(frozen=True)
class CodebookEntry:
    """What the file says of one column."""

    name: str
    description: str
    labels: Mapping[Any, str]
    display_format: str
    measure: str
    has_missing_codes: bool


def apply_codebook(table: RawTable, entries: list[CodebookEntry], options: ReadOptions) -> None:
    """`table` has the codes. A note names each column that is read otherwise for its level."""
    at_level: dict[str, list[str]] = {}
    too_varied = []
    for k, (codes, entry) in enumerate(zip(table.columns, entries)):
        chosen = options.of_column(entry.name).kind
        cells = _with_labels(
            codes, entry, is_ordinal=entry.measure == "ordinal" or chosen == "ordered"
        )
        if not chosen and not _time_format(codes, entry):
            if entry.measure == "nominal" and _are_too_varied(codes):
                if not _may_be_ids(codes):
                    too_varied.append(entry.name)
            elif declared := _at_its_level(codes, cells, entry):
                at_level.setdefault(entry.measure, []).append(entry.name)
                if options.measurement_levels:
                    cells = declared.declaring(is_measurement_level=True)
        description = "" if entry.description == entry.name else tidy(entry.description)
        table.columns[k] = cells.declaring(
            description=description, has_missing_codes=entry.has_missing_codes
        )
    if at_level:
        _tell_levels(table, at_level, options.measurement_levels)
    if too_varied and options.measurement_levels:
        table.note(
            "varied nominal",
            f"Declared nominal, but with too many values to serve as categories, and so taken as "
            f"numbers: {some(too_varied)}.",
        )
        kinds = dict(options.kinds) | dict.fromkeys(too_varied, "category")
        table.suggest("varied nominal", "Take them as categories", kinds=kinds)


def _tell_levels(table: RawTable, columns: Mapping[str, list[str]], are_believed: bool) -> None:
    told = "; ".join(f"{some(columns[level], 4)} as {level}" for level in sorted(columns))
    if are_believed:
        note = f"Taken as the file declares: {told}. SPSS may have assigned these levels by itself."
        label = "Go by the values instead"
    else:
        note = f"Taken by their values, although the file declares {told}."
        label = "Go by the file's levels"
    table.note("measurement levels", note)
    table.suggest("measurement levels", label, measurement_levels=not are_believed)


def _are_too_varied(codes: Cells) -> bool:
    most = max(SMALL_CODE, min(MOST_STATES_UNASKED, len(codes.codes) / 2))
    return not codes.is_text and len(codes.values) > most


def _may_be_ids(codes: Cells) -> bool:
    return len(codes.values) == len(codes.codes) and not (codes.values % 1).any()


def _at_its_level(codes: Cells, guessed: Cells, entry: CodebookEntry) -> Cells | None:
    """None where the level adds nothing to what the values and labels show."""
    if codes.is_text:
        return None
    labeled, order = _labeled(codes, entry)
    if len(order) < 3:
        return None
    is_worded = guessed.declared.kind == "category"
    if entry.measure == "nominal":
        if is_worded and not ranking_of(order, {}, is_certain=False):
            return None
        return (labeled if entry.labels else codes).declaring(kind="category", order=order)
    if entry.measure == "scale" and is_worded:
        return labeled.declaring(kind="ordered", order=order)
    are_few_whole = len(order) <= SMALL_CODE and not np.nansum(codes.values % 1)
    if entry.measure in ("ordinal", "scale") and are_few_whole and not guessed.declared.kind:
        return guessed.declaring(kind="ordered" if entry.measure == "ordinal" else "amount")
    return None


def _recoded(cells: Cells, texts: list[str]) -> Cells:
    return Cells.coded(pa.array(texts, pa.string()), cells.codes)


def _time_format(cells: Cells, entry: CodebookEntry) -> _TimeFormat | None:
    found = (form for form in _TIME_FORMATS if re.fullmatch(form.pattern, entry.display_format))
    return None if cells.is_text else next(found, None)


def _time_text(number: float, form: _TimeFormat) -> str:
    """A code that is no date, such as 99999999, stays as it is."""
    try:
        seconds = round(number * form.seconds, 6)
        if form.epoch is not None:
            return date_text(seconds + (form.epoch - date(1970, 1, 1)).days * DAY)
        if abs(seconds) >= _MOST_HOURS_ON_A_CLOCK * 3600:
            return str(timedelta(seconds=seconds))
        minutes, rest = divmod(abs(seconds), 60)
        clock = f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}".removesuffix(".000000")
        return f"-{clock}" if seconds < 0 else clock
    except OverflowError:
        return cell_text(number)


def _label_of(entry: CodebookEntry) -> dict[str, str]:
    return {cell_text(code): tidy(label) for code, label in entry.labels.items() if label.strip()}


def _labeled(codes: Cells, entry: CodebookEntry) -> tuple[Cells, tuple[str, ...]]:
    """With labels in place of codes, and the answers among those in the order of their codes."""
    label_of = _label_of(entry)
    texts = [label_of.get(code, code) for code in map(cell_text, codes.values.tolist())]
    order = tuple(text for text in texts if not is_no_answer(text))
    return _recoded(codes, texts).declaring(states=tuple(label_of.values())), order


def _with_labels(cells: Cells, entry: CodebookEntry, is_ordinal: bool) -> Cells:
    """With the kind that the labels suggest. A quantity keeps its numbers, and loses refusals."""
    label_of, form = _label_of(entry), _time_format(cells, entry)
    if not label_of and not form:
        return cells
    codes = list(map(cell_text, cells.values.tolist()))
    unlabeled = [code for code in codes if code and code not in label_of]
    if form or len(unlabeled) > FEW_VALUES or _labels_restate(codes, label_of):
        unanswered = {code for code, label in label_of.items() if is_no_answer(label)}
        texts = ["" if code in unanswered else code for code in codes]
        return _recoded(cells, [_time_text(float(t), form) if t and form else t for t in texts])
    labeled, order = _labeled(cells, entry)
    if len(order) == len(unlabeled):  # only the refusals have labels
        return labeled
    # A rating scale often has labels at its ends alone.
    is_rating = len(unlabeled) >= len(order) / 3
    if not cells.is_text and (is_ordinal or is_rating):
        return labeled.declaring(kind="ordered", order=order)
    return labeled.declaring(kind="category")


def _labels_restate(codes: list[str], label_of: Mapping[str, str]) -> bool:
    """Whether many codes are labeled with their own number and one unit, as 18 is by 18 years."""
    found = [(code, _NUMBERED_LABEL.fullmatch(label_of.get(code, code))) for code in codes if code]
    units = Counter(match[2] for code, match in found if match and match[1] == code)
    most = max(units.values(), default=0)
    return len(found) > FEW_VALUES and most >= _LEAST_NUMBERED_SHARE * len(found)
