"""Names and scores as text, and the size of a label's box. Lengths are pixels at a zoom of 1."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

FONT_SIZE, LINE_HEIGHT = 15.0, 16.0
PADDING = (6.0, 3.5)
LONGEST_LABEL = 24
WIDEST_LINE = 7.2 * FONT_SIZE

# In ems, for the app's font, Source Sans. A wider font is drawn smaller, to fit the same boxes.
_LETTERS = {
    0.25: " ',.:;Iijl|",
    0.33: "!()-[]f{}/\\rt",
    0.45: '*?sz"cvxy',
    0.5: "#$+0123456789<=>FJLVXY^_aegk~",
    0.55: "ACEPRSTZ`bdhnopqu",
    0.63: "&BDGKHNOQU",
    0.8: "wM%W@m",
}
_EMS = {letter: ems for ems, letters in _LETTERS.items() for letter in letters}
# Before a capital that starts a word, after a separator, or between two ideographs.
_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[ _/-])|(?<=\.)(?=\D)|(?<=[⺀-힯])")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def one_line(text: str) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", text).split())


def score_text(score: float, *, signed: bool = False) -> str:
    """With a true minus sign, as the player writes a score."""
    return format(score, "+,.1f" if signed else ",.1f").replace("-", "−")


def label_of(name: str) -> str:
    """A long name loses its middle, since names in one table tend to start or end alike."""
    line = one_line(name)
    return line if len(line) <= LONGEST_LABEL else f"{line[:13]}…{line[-10:]}"


@lru_cache(maxsize=4096)
def wrapped(name: str, widest: float = WIDEST_LINE) -> str:
    """The name on one line, or on two if it is wider than `widest` and can be broken."""
    line = one_line(name)
    if text_width(line) <= widest:
        return line
    cuts = [found.start() for found in _BREAK.finditer(line) if 1 < found.start() < len(line) - 1]
    if not cuts and text_width(line) <= 1.3 * WIDEST_LINE:
        return line
    cut = min(
        cuts or [len(line) // 2], key=lambda at: max(text_width(line[:at]), text_width(line[at:]))
    )
    first, second = line[:cut].strip(), line[cut:].strip()
    return f"{_shortened(first, from_start=False)}\n{_shortened(second, from_start=True)}"


def box_size(label: str) -> tuple[float, float]:
    lines = label.split("\n")
    width = max(*map(text_width, lines), FONT_SIZE)
    return round(width + 2 * PADDING[0]), len(lines) * LINE_HEIGHT + 2 * PADDING[1]


def text_width(text: str, size: float = FONT_SIZE) -> float:
    return size * sum(map(_ems, unicodedata.normalize("NFD", text) if _is_latin(text) else text))


def _is_latin(text: str) -> bool:
    return all(letter < "\u0370" for letter in text)


def _ems(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0
    is_wide = unicodedata.east_asian_width(letter) in "WF" or letter in "…—→←"
    return _EMS.get(letter, 1.0 if is_wide else 0.68 if letter.isupper() else 0.58)


def _shortened(line: str, *, from_start: bool) -> str:
    if text_width(line) <= 1.3 * WIDEST_LINE:
        return line
    line = line[-60:] if from_start else line[:60]
    while text_width(line) > 1.3 * WIDEST_LINE - FONT_SIZE:
        line = line[1:] if from_start else line[:-1]
    return f"…{line.lstrip()}" if from_start else f"{line.rstrip()}…"
