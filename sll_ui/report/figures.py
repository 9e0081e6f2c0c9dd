"""Numbers and names as a reader wants them."""

from __future__ import annotations

import math
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sll_engine.analysis import EncodedColumn

BLANK = "(blank)"
DAY = 86_400  # seconds
MOST_DIGITS = 4  # of an estimate, however narrow its interval


def number(value: float, span: float = 0) -> str:
    """To three digits, or to as many as tell apart values across the `span`."""
    size = min(abs(value), span) if span and value else abs(value)
    if not size or not 1e-5 <= abs(value) < 1e12:
        return f"{value:.3g}".replace("-", "−")
    decimals = max(2 - math.floor(math.log10(size)), 0)
    text = f"{value:{',' if abs(value) >= 10_000 else ''}.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")


def with_interval(
    estimate: float, low: float, high: float, *, sign: str = "+"
) -> tuple[str, str, str]:
    """To two digits of the interval's half-width, and more if an end would otherwise read as 0.

    With `sign` empty, positive numbers get none.
    """
    size = max((high - low) / 2, abs(estimate) / 10 ** (MOST_DIGITS - 2))
    if not size:
        return "0", "0", "0"
    decimals = max(1 - math.floor(math.log10(size)), 0)
    nearest = min(abs(low), abs(high))
    if nearest and round(nearest, decimals) == 0:
        decimals = min(-math.floor(math.log10(nearest)), decimals + MOST_DIGITS)

    def written(value: float) -> str:
        if not 1e-5 <= size < 1e12:
            return f"{value:{sign}.2g}".replace("-", "−")
        return f"{value:{sign},.{decimals}f}".replace("-", "−")

    return written(estimate), written(low), written(high)


def value_text(column: EncodedColumn, value: float, span: float = 0) -> str:
    if math.isnan(value):
        return BLANK
    if value in (levels := column.levels.tolist()):
        return column.labels[levels.index(value)]
    if column.is_date:
        moment = datetime.fromtimestamp(0, UTC) + timedelta(seconds=float(value))
        return f"{moment:%Y-%m-%d}" if column.span > 3 * DAY else f"{moment:%m-%d %H:%M}"
    return number(value, span or column.span)
