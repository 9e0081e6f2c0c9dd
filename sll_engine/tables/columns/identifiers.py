"""Numbers that are no quantities: row numbers, IDs, and codes such as postal codes."""

from __future__ import annotations

import re

from sll_engine.tables.cells import Floats
from sll_engine.wording import words_in

FEWEST_ROWS_IN_A_RUN = 21  # fewer consecutive numbers may well be doses or trials
LONGEST_RUN = 1.1  # times the rows, since a few rows may have been deleted

_ID_NAME = re.compile(
    r"(?i:(^|[\W_])(id|key|row[ _.]?(names?|number|num|no|index)))$|[a-z]I[Dd]$|^(?i:index|row)$"
)
_QUANTITY_NAME = re.compile(
    r"(?i)(^|[\W_])(age|years?|yr|months?|weeks?|days?|hours?|time|count|score|rank)($|[\W_])"
)
_CODE_NAME = re.compile(
    r"\b(zip|zcta|postal|postcode|plz|cep|fips|naics|(zip|post|pin|area)code|postleitzahl|postn(umme)?r|"
    r"(tele)?phone( number)?$|(?<!of )(code|id)$)(?![a-z])"
)
_SUMMARY_NAME = re.compile(
    r"\b(count|total|mean|median|avg|per|by|in|income|population|pop|size|price|rate|n|num)\b"
)


def is_named_like_an_id(name: str) -> bool:
    """
    >>> [is_named_like_an_id(name) for name in ("PatientID", "index", "air_quality_index")]
    [True, True, False]
    """
    return bool(_ID_NAME.search(name))


def is_named_like_a_quantity(name: str) -> bool:
    return bool(_QUANTITY_NAME.search(name))


def is_named_like_a_code(name: str) -> bool:
    words = words_in(name)
    return bool(_CODE_NAME.search(words)) and not _SUMMARY_NAME.search(words)


def is_a_run(numbers: Floats, dropped_rows: int) -> bool:
    """Whether many distinct, ascending whole numbers leave hardly a gap."""
    span, rows = numbers[-1] - numbers[0] + 1, len(numbers) + dropped_rows
    return len(numbers) >= FEWEST_ROWS_IN_A_RUN and bool(span <= LONGEST_RUN * rows)
