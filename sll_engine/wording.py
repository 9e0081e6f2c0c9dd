"""Lists of names and shares in a sentence, and the words in a name."""

from __future__ import annotations

import re
from collections.abc import Iterable, Set

LONGEST_QUOTED = 60  # characters


def listed(
    names: Iterable[str], most: int | None = None, word: str | None = "and", rest: str = "more"
) -> str:
    """The first `most` names and a count of the `rest`. A set is sorted first.

    `word` goes before the last name, and a single name left over is then named, not counted.
    With None the names are only parted by commas.

    >>> listed("abc"), listed("abcde", 2), listed("abc", 2, "or"), listed("abc", 2, None)
    ('a, b and c', 'a, b and 3 more', 'a, b or c', 'a, b and 1 more')
    """
    shown = sorted(names) if isinstance(names, Set) else list(names)
    left_over = 0 if most is None else len(shown) - most
    if left_over > (1 if word else 0):
        return f"{', '.join(shown[:most])} {word or 'and'} {left_over:,} {rest}"
    if word is None or len(shown) < 2:
        return ", ".join(shown)
    return f"{', '.join(shown[:-1])} {word} {shown[-1]}"


def some(names: Iterable[str], most: int = 8) -> str:
    """`listed` for a message about a user's own text, which is quoted and kept short.

    >>> some(["age", "", "sex"], 2)
    "'age', '' and 1 more"
    """
    return listed(map(_quoted, names), most, word=None)


def percent(share: float) -> str:
    """Never rounded to a certainty that it is not."""
    if 0 < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    is_fine = 0 < abs(share) < 0.0995 or 0.99 < share < 1
    return f"{share:.{int(is_fine)}%}".replace("-", "−")


def _quoted(name: str) -> str:
    return repr(name if len(name) <= LONGEST_QUOTED else f"{name[:LONGEST_QUOTED]}…")


def words_in(name: str) -> str:
    """`DEATH_EVENT` and `survTime2` as lower-case words."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[a-z]+", parted.lower()))
