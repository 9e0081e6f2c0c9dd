"""Numbers such as -999 and 99, which stand for a missing value where they lie far from the rest."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sll_engine.tables.cells import Floats, cell_text
from sll_engine.tables.columns.guesses import Guess
from sll_engine.tables.columns.parsing import ParsedColumn

_USUAL = [
    *(10**k - less for k in range(2, 11) for less in range(1, 5)),  # 99, 98, 97, 96, 999, ...
    *(int(digit * k) for digit in "678" for k in range(2, 8)),
    *(float(f"{'9' * k}.{'9' * places}") for k in range(2, 7) for places in (1, 2, 3)),
]
_HIGH = frozenset([7, 8, 9, *_USUAL])
_LOW = frozenset(-code for code in (*range(1, 10), 32768, *_USUAL))


def with_missing_codes(parsed: ParsedColumn, weights: Floats | None) -> ParsedColumn:
    """Codes that are beyond doubt become missing, and the others are only pointed out."""
    numbers = parsed.numbers
    if numbers is parsed.cells.values:  # sorted, with any NaN last
        lowest, highest = (
            numbers.item(0),
            numbers.item(-1 - int(parsed.missing[-1] and len(numbers) > 1)),
        )
    else:
        lowest, highest = np.fmin.reduce(numbers), np.fmax.reduce(numbers)
    if parsed.form != "number" or (lowest not in _LOW and highest not in _HIGH):
        return parsed
    values = np.unique(numbers[~np.isnan(numbers)])
    counts = parsed.cells.counts
    if weights is not None:
        counts = np.maximum(counts, np.bincount(parsed.cells.codes, weights, len(counts)))
    sure, doubtful = list[float](), list[float]()
    for codes, is_sure in _far_codes(values):
        if counts[np.isin(numbers, codes)].sum() > 1:
            is_applied = is_sure and not parsed.cells.declared.has_missing_codes
            (sure if is_applied else doubtful).extend(codes)
    guesses = list(parsed.guesses)
    taken = tuple(map(cell_text, sorted(sure)))
    if sure:
        note = f"Taken as missing in {{}}, being far from the other values: {', '.join(taken)}."
        guesses.append(
            Guess("missing codes", note, f"Keep {', '.join(taken)} as a value", "missing_in", ())
        )
    if doubtful:
        listed, both = ", ".join(map(cell_text, doubtful)), (*taken, *map(cell_text, doubtful))
        note = f"Far from the other values in {{}}: {listed}. If that means missing, say so."
        guesses.append(
            Guess(
                "possible missing codes",
                note,
                f"Take {listed} as missing",
                "missing_in",
                both,
                is_applied=False,
            )
        )
    return replace(parsed.without(sure), guesses=tuple(guesses), missing_codes=taken)


def _far_codes(values: Floats) -> list[tuple[list[float], bool]]:
    """The codes at either end of the ascending values, each with whether it is beyond doubt."""
    lows = next((k for k, value in enumerate(values) if value not in _LOW), len(values))
    highs = next((k for k, value in enumerate(values[::-1]) if value not in _HIGH), len(values))
    found = []
    # The most codes that stand apart, since 7 may be an answer below 8 and 9.
    for count in range(min(highs, len(values) - lows - 2), 0, -1):
        codes, rest = values[-count:], values[lows:-count]
        if (is_sure := _judge_high(codes, rest)) is not None:
            found.append((codes.tolist(), is_sure))
            values = values[:-count]
            break
    for count in range(min(lows, len(values) - 2), 0, -1):
        if (is_sure := _judge_low(values[:count], values[count:])) is not None:
            found.append((values[:count].tolist(), is_sure))
            break
    return found


def _judge_high(codes: Floats, rest: Floats) -> bool | None:
    gap, span = codes[0] - rest[-1], rest[-1] - rest[0]
    is_scale = span == len(rest) - 1 and rest[0] in (0, 1)
    if codes[0] < 10:
        return False if is_scale and gap >= 3 and codes[-1] == 9 else None
    if gap < max(span, 10):
        return None
    # Among a few prices, 99 and 999 are prices.
    return bool(gap >= 3 * span and (is_scale or (len(rest) > 12 and codes[0] > 100)))


def _judge_low(codes: Floats, rest: Floats) -> bool | None:
    gap, span = rest[0] - codes[-1], rest[-1] - rest[0]
    if codes[-1] < -10:
        is_far = gap >= 3 * span or (rest[0] >= 0 and (len(rest) > 12 or gap >= span))
        return True if is_far else False if gap >= span / 2 or rest[0] >= 0 else None
    is_apart = gap >= 3 or (len(codes) == 1 and (gap > 1 or len(rest) > 12) and len(rest) > 2)
    return False if rest[0] >= 0 and is_apart else None
