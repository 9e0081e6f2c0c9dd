"""Large tables of a few short words or codes, which NumPy splits in half the time that Arrow takes.

A cell of up to eight bytes is one 64-bit number, so it is told from the others without parsing.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from sll_engine.progress import Progress
from sll_engine.runtime.threads import map_on_threads
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells
from sll_engine.tables.column_work import for_each_column, reading_threads

_LONGEST = 24
_SLOT_BITS = 20
_NEWLINE = ord("\n")
# _MASKS[part, length] keeps the bytes of that part of eight which belong to a cell of that length.
_MASKS = np.array(
    [[256 ** min(max(n - 8 * part, 0), 8) - 1 for n in range(_LONGEST + 1)] for part in range(3)],
    np.uint64,
)
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93], np.uint64)


class _Unfit(Exception):
    pass


def read_short_words(
    content: bytes,
    spans: Sequence[tuple[int, int]],
    marks: tuple[str, str],
    width: int,
    progress: Progress,
) -> list[Cells] | None:
    """None unless every line has `width` short cells, of 255 different ones in all."""
    words: dict[bytes, int] = {}
    lock, held = threading.Lock(), list[int]()

    def split(span: tuple[int, int]) -> NDArray[np.uint8]:
        progress.check()
        found, cells = _split(content[span[0] : span[1]], ord(marks[0]), width)
        held.append(len(cells))
        limits.check_shape(sum(held) // width, width)
        with lock:
            numbers = [words.setdefault(word, len(words)) for word in found]
        if len(words) > 255:
            raise _Unfit
        table = bytes(numbers).ljust(256, b"\0")
        return np.frombuffer(
            cells.reshape(-1, width).T.tobytes().translate(table), np.uint8
        ).reshape(width, -1)

    try:
        pieces = map_on_threads(split, spans, reading_threads(), progress)
        texts = pa.array([_unquoted(word.decode(), marks[1]) for word in words], pa.string())
    except _Unfit:
        return None

    def cells_of(k: int) -> Cells:
        return Cells.coded(texts, np.concatenate([piece[k] for piece in pieces])).without_unseen()

    return for_each_column(cells_of, width, sum(piece.shape[1] for piece in pieces), progress)


def _split(piece: bytes, separator: int, width: int) -> tuple[list[bytes], NDArray[np.uint8]]:
    """The different cells, and each cell's position among them."""
    size = len(piece) + (not piece.endswith(b"\n"))
    padded = piece + b"\n" + bytes(_LONGEST)
    text = np.frombuffer(padded, np.uint8, size)
    is_newline = text == _NEWLINE
    ends = np.flatnonzero(is_newline | (text == separator))
    is_even = len(ends) == width * np.count_nonzero(is_newline)
    if not is_even or not is_newline[ends[width - 1 :: width]].all():
        raise _Unfit
    starts = np.append(0, ends[:-1] + 1)
    lengths = ends - starts
    if (longest := int(lengths.max())) > _LONGEST:
        raise _Unfit
    eights = np.ndarray(size + 16, "<u8", padded, strides=1)
    parts = [
        eights[8 * k :][starts] & _MASKS[k].take(lengths) for k in range((longest + 7) // 8 or 1)
    ]
    mixed = parts[0] * _MIXERS[0]
    for part, mixer in zip(parts[1:], _MIXERS[1:]):
        mixed += part * mixer
    slots = (mixed >> np.uint64(64 - _SLOT_BITS)).view(np.int64)
    is_taken = np.zeros(2**_SLOT_BITS, bool)
    is_taken[slots] = True
    if len(taken := np.flatnonzero(is_taken)) > 255:
        raise _Unfit
    position = is_taken.view(np.uint8)
    position[taken] = range(len(taken))
    cells = position.take(slots)
    packed = cells.tobytes()
    firsts = [packed.index(k) for k in range(len(taken))]
    if any((part[firsts].take(cells) != part).any() for part in parts):  # two cells in one slot
        raise _Unfit
    return [piece[starts[k] : ends[k]] for k in firsts], cells


def _unquoted(cell: str, quote: str) -> str:
    if not (match := re.fullmatch(f"({quote}?)([^{quote}]*)\\1", cell)):
        raise _Unfit
    return match[2]
