"""Numbers and names as a reader wants them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from sll_engine.wording import listed

if TYPE_CHECKING:
    from sll_engine.analysis import EncodedColumn

BLANK = "(blank)"


def percent(share: float) -> str:
    """Never rounded to a certainty that it is not."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    is_fine = 0 < abs(share) < 0.0995 or 0.99 < share < 1
    return f"{share:.{int(is_fine)}%}".replace("-", "−")


def number(value: float, span: float = 0) -> str:
    """To three digits, or to as many as tell apart values across the `span`."""
    size = min(abs(value), span) if span and value else abs(value)
    if not size or not 1e-5 <= abs(value) < 1e12:
        return f"{value:.3g}".replace("-", "−")
    decimals = max(2 - math.floor(math.log10(size)), 0)
    text = f"{value:{',' if abs(value) >= 10_000 else ''}.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")


def value_text(column: EncodedColumn, value: float, span: float = 0) -> str:
    if math.isnan(value):
        return BLANK
    if value in (levels := column.levels.tolist()):
        return column.labels[levels.index(value)]
    if column.is_date:
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=float(value))
        return f"{moment:%Y-%m-%d}" if column.span > 3 * 86_400 else f"{moment:%m-%d %H:%M}"
    return number(value, span or column.span)


def and_list(names: Iterable[str], most: int = 4, word: str = "and") -> str:
    return listed(names, most, word)
