"""Which of a column's words are one state, and the order of its states."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

_GENOTYPE = re.compile(r"(?:([a-z])[/|]?\1 ?)+")
_SHORT_WORDS = {"no", "ok", "on", "up", "ja", "si", "sí"}


def tidy(text: str) -> str:
    """Accents and blanks in one form, since a reader cannot tell the others from it."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def folded(word: str) -> str:
    """Without case or accents, for looking a word up in a list."""
    if word.isascii():
        return word.lower()
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def merge_case(
    words: Sequence[str], counts: Iterable[float], are_yes_and_no: bool
) -> tuple[dict[str, str], list[list[str]], list[list[str]]]:
    """Each word's state, then the groups of spellings that were merged, and those kept apart.

    The commonest spelling names a state. Codes of one or two letters and genotypes stay apart,
    unless the words are a yes and a no.
    """
    groups: dict[str, Counter[str]] = {}
    for word, count in zip(words, counts):
        key = unicodedata.normalize("NFKC", word).casefold()  # full-width letters too
        groups.setdefault(key, Counter())[word] += count  # type: ignore[assignment]
    are_answers = are_yes_and_no or groups.keys() == {"m", "f"}
    states, merged, apart = {word: word for word in words}, [], []
    for key, group in sorted(groups.items()):
        if len(group) == 1:
            continue
        spellings = sorted(group, key=lambda word: (-round(group[word], 9), word))
        is_word = len(key) > 2 and not _GENOTYPE.fullmatch(key)
        if is_word or are_answers or key in _SHORT_WORDS:
            states |= dict.fromkeys(spellings, spellings[0])
            merged.append(spellings)
        else:
            apart.append(sorted(spellings))
    return states, merged, apart


def natural_order(word: str) -> tuple[list[str | int], str]:
    """A sort key that puts 5-9 before 10-14."""
    parts = re.split(r"([0-9]{1,18})", word.casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], word
