"""Numbers in the ways that people write them. NaN stands for a text that is no number."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sll_engine.tables.cells import Floats, as_mask

_BLANKS = " \u00a0\u202f"
_SIGNS = f"[{_BLANKS}]*[$€£¥₹%][{_BLANKS}]*"

FEW_VALUES = 12
_LIST = r"^[1-9]\d?(?:[,;|] ?[1-9]\d?)*$"
_MOST_BOXES = 40


def parse_numbers(texts: pa.Array, decimal: str) -> Floats:
    """With thousands separators, currency and percent signs, and an accountant's (negatives).

    >>> parse_numbers(pa.array(["1.234,5 €", "(2)", "1.5"]), ",").tolist()
    [1234.5, -2.0, nan]
    """
    if decimal == ".":
        try:
            return np.array(pc.cast(texts, pa.float64()))
        except pa.ArrowInvalid:
            pass
    numbers = np.full(len(texts), np.nan)
    if pc.any(pc.match_substring_regex(texts, "[０-９]")).as_py():
        texts = pc.utf8_normalize(texts, "NFKC")
    grouping = f"[{',' if decimal == '.' else '.'}'’{_BLANKS}]"
    lakhs = rf"[1-9]\d?(?:{grouping}\d\d)+{grouping}\d{{3}}"
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+|{lakhs})"
    pattern = rf"^[+-]?(?:(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?|[Ii]nf)$"
    texts = pc.replace_substring_regex(pc.replace_substring(texts, "−", "-"), _SIGNS, "")
    texts = pc.replace_substring_regex(texts, r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2")
    valid = as_mask(pc.match_substring_regex(texts, pattern))
    plain = pc.replace_substring_regex(texts.filter(valid), grouping, "")
    numbers[valid] = pc.cast(pc.replace_substring(plain, decimal, "."), pa.float64()).to_numpy()
    return numbers


def number_readings(texts: pa.Array) -> dict[str, Floats]:
    """By decimal mark: "" where none is needed, and both where the texts fit both."""
    point = parse_numbers(texts, ".")
    if not pc.any(pc.match_substring_regex(texts, r"[.,]\d")).as_py():
        return {"": point}
    if not np.isnan(point).any() and np.isnan(parse_numbers(texts[:50], ",")).any():
        return {".": point}
    comma = parse_numbers(texts, ",")
    if np.array_equal(point, comma, equal_nan=True):
        return {"": point}
    lead = int(np.isnan(comma).sum()) - int(np.isnan(point).sum())
    readings = {
        ".": np.where(np.isnan(point), comma, point),
        ",": np.where(np.isnan(comma), point, comma),
    }
    return readings if lead == 0 else {(mark := "." if lead > 0 else ","): readings[mark]}


def are_grades(texts: Sequence[str]) -> bool:
    """Whether what looks like an accountant's negatives are marks: 2- beside 2+, or (1) and (2)."""
    is_signed = any(re.fullmatch(r"\d\d?\+", text) for text in texts)
    has_minus = any(re.fullmatch(r"\d\d?-", text) for text in texts)
    return (is_signed and has_minus) or all(re.fullmatch(r"\(\d\d?\)", text) for text in texts)


def lists_boxes(texts: pa.Array, may_have_decimal_commas: bool) -> bool:
    """Whether the values list ticked boxes by number, so that 1,10 is not 1.1."""
    if pc.match_substring_regex(texts, _LIST).false_count > len(texts) / 10:
        return False
    written = texts.filter(pc.match_substring_regex(texts, _LIST)).to_pylist()
    lists = [re.split("[,;|]", text) for text in written if not text.isdigit()]
    if any(len(items) > 2 for items in lists) or any(re.search("[;| ]", text) for text in written):
        return len(lists) > 1
    pairs = [(int(first), int(second)) for first, second in lists]
    if not pairs or not all(first < second <= _MOST_BOXES for first, second in pairs):
        return False
    is_varied = len(pairs) > 2 and all(len(set(side)) > 1 for side in zip(*pairs))
    seconds = {second for _, second in pairs}
    ends_in_zero = min(seconds) < 10 and any(second % 10 == 0 for second in seconds)
    return ends_in_zero or (is_varied and (len(pairs) > 5 or not may_have_decimal_commas))
