"""What the reader assumed of single columns, told once for all the columns that share it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sll_engine.notes import Note, capped
from sll_engine.tables.cells import RawTable
from sll_engine.tables.options import COLUMN_LISTS, ReadOptions
from sll_engine.wording import some

MOST_OFFERS = 6


@dataclass(frozen=True)
class Guess:
    """`note` has {} for the columns. `offer` labels the other way: `option` set to `value`.

    `code` is that of the note. A guess that is not applied only points the other way out.
    """

    code: str
    note: str = ""
    offer: str = ""
    option: str = ""
    value: Any = None
    is_applied: bool = True


def tell(table: RawTable, guesses: Iterable[tuple[str, Guess]], options: ReadOptions) -> None:
    columns_of: dict[Guess, list[str]] = {}
    for name, guess in guesses:
        columns_of.setdefault(guess, []).append(name)
    noted = ((guess, some(names)) for guess, names in columns_of.items() if guess.note)
    table.notes += capped([Note(g.note.replace("{}", names), g.code) for g, names in noted])
    for code in {guess.code for guess in columns_of if guess.is_applied}:
        table.guessed(code)
    for guess in [guess for guess in columns_of if guess.offer][:MOST_OFFERS]:
        table.suggest(guess.code, guess.offer, **_changes(guess, columns_of[guess], options))


def _changes(guess: Guess, names: list[str], options: ReadOptions) -> dict[str, Any]:
    given = getattr(options, guess.option)
    if guess.option in COLUMN_LISTS:
        return {guess.option: (*given, *names)}
    return {guess.option: dict(given) | dict.fromkeys(names, guess.value)}
