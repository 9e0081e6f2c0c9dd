"""Numbers in the ways that people write them. NaN stands for a text that is no number."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from sll_engine.tables.cells import Floats, as_mask

_BLANKS = " \u00a0\u202f"
_UNITS = f"[{_BLANKS}]*[$€£¥₹%][{_BLANKS}]*"

FEW_VALUES = 12
# The letters are those of Eurostat and the OECD: a break in the series, estimated, provisional...
_FLAG = r"(?: ?[*†‡]+| ?[(\[][A-Za-z]{1,3}[)\]]| ?\[\d\d?\]| [bcdeimfnprsuz]{1,3}| [BEPR]|{})$"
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
    texts = pc.replace_substring_regex(pc.replace_substring(texts, "−", "-"), _UNITS, "")
    texts = pc.replace_substring_regex(texts, r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2")
    valid = as_mask(pc.match_substring_regex(texts, pattern))
    plain = pc.replace_substring_regex(texts.filter(valid), grouping, "")
    numbers[valid] = pc.cast(pc.replace_substring(plain, decimal, "."), pa.float64()).to_numpy()
    return numbers


def without_unit(texts: pa.Array) -> pa.Array:
    """The numbers alone, if all the texts end in the same unit, as 70 kg and 82 kg do."""
    pattern = r"^(?P<number>[-+]?[\d.,]+) ?(?P<unit>[^\d .,]{1,8})$"
    if not len(texts) or not re.match(pattern, texts[0].as_py()):
        return texts
    parts = pc.extract_regex(texts, pattern)
    is_uniform = not parts.null_count and len(parts.field("unit").unique()) == 1
    return parts.field("number") if is_uniform else texts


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


def without_flags(texts: pa.Array, counts: NDArray[np.intp]) -> pa.Array | None:
    """21.1 for "21.1 p" and "21.1*", or None where the letters may be part of the values."""
    if len(texts) <= FEW_VALUES:
        return None
    has_decimals = pc.match_substring_regex(texts, r"^-?\d+[.,]\d").true_count > len(texts) / 2
    flag = _FLAG.replace("{}", "[bcdefprsu]{1,2}| [aAxXC-F]" if has_decimals else "[epr]")
    flagged = as_mask(pc.match_substring_regex(texts, rf"^[-+]?[\d.,' ]*\d{flag}"))
    if pc.match_substring_regex(texts, r"\d ?[ap]m$").true_count:
        return None
    if not flagged.any() or not (has_decimals or counts[~flagged].sum() >= counts.sum() / 5):
        return None
    return pc.if_else(flagged, pc.replace_substring_regex(texts, flag, ""), texts)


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
