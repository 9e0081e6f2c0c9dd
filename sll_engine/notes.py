"""Sentences for the user that carry a code, so that no logic depends on their wording."""

from __future__ import annotations

from collections.abc import Sequence

MOST_OF_A_KIND = 12
# The codes of notes that matter only to a score that counts states.
ON_COUNTED_SCORES = ("lopsided bin", "few rows", "integer codes")


class Note(str):
    """A sentence, which is a string to JSON and to any comparison, with a code for its subject.

    Args:
        text: The sentence, whose wording may change between releases.
        code: A few lower-case words that do not.

    >>> note = Note("Empty rows were skipped: 2.", "empty rows")
    >>> note.code, note.endswith("2.")
    ('empty rows', True)
    """

    code: str

    def __new__(cls, text: str, code: str = "") -> Note:
        note = super().__new__(cls, text)
        note.code = code
        return note


def code_of(note: str) -> str:
    """Empty for a plain string, which is what the pickles of earlier releases hold."""
    return note.code if isinstance(note, Note) else ""


def capped(notes: Sequence[Note]) -> list[Note]:
    """The first few, and a count of the rest under the code that they share, if they do."""
    kept, rest = list(notes[:MOST_OF_A_KIND]), notes[MOST_OF_A_KIND:]
    if rest:
        code = rest[0].code if len({note.code for note in rest}) == 1 else "more notes"
        kept.append(Note(f"There are {len(rest):,} more such notes.", code))
    return kept
