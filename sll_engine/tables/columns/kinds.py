"""Whether a column's states have an order, and which."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.tables.cells import Floats
from sll_engine.tables.columns.dates import parse_clock
from sll_engine.tables.columns.spellings import tidy
from sll_engine.tables.columns.word_orders import is_no_answer, numbered_ranks, ranks_of
from sll_engine.wording import some


@dataclass(frozen=True)
class Ranking:
    """`ranks` index `levels`. A state without a rank, such as "don't know", has no value."""

    ranks: Mapping[str, int]
    levels: Floats
    may_be_codes: bool = False

    @classmethod
    def of(cls, ranks: Mapping[str, int], may_be_codes: bool = False) -> Ranking:
        return cls(ranks, np.arange(len(set(ranks.values())), dtype=float), may_be_codes)

    @classmethod
    def given(
        cls, name: str, order: Sequence[str], states: Sequence[str], notes: list[Note]
    ) -> Ranking:
        """An order may name values that do not occur, and spell them in another case."""
        exact, folded = set(states), {state.casefold(): state for state in states}
        named = (w if w in exact else folded.get(w.casefold()) for w in map(tidy, order))
        ranks = {state: k for k, state in enumerate(dict.fromkeys(filter(None, named)))}
        if left_out := [state for state in states if state not in ranks]:
            notes.append(
                Note(
                    f"The order of {name!r} leaves out {some(left_out, 4)}, so they have no rank.",
                    "unranked states",
                )
            )
        return cls.of(ranks)


def check_order(name: str, ranking: Ranking, states: Sequence[str]) -> Ranking:
    if len(ranking.ranks) < min(2, len(states)):
        raise InputError(f"The order of {name!r} must list its values, which are {some(states)}.")
    return ranking


def _ranks_of_times(states: Sequence[str]) -> dict[str, int] | None:
    if not states or not all(":" in state for state in states):
        return None
    seconds = parse_clock(pa.array(states, pa.string()))
    ranks = np.unique(seconds, return_inverse=True)[1].tolist()
    return None if np.isnan(seconds).any() else dict(zip(states, ranks))


def ranking_of(
    states: Sequence[str], number_of: Mapping[str, float], is_certain: bool
) -> Ranking | None:
    """`is_certain`: someone has said that there is an order, though not which."""
    numbers = [state for state in states if state in number_of]
    if numbers and all(is_no_answer(state) for state in states if state not in number_of):
        levels = np.array([number_of[state] for state in numbers], float)
        return Ranking({state: k for k, state in enumerate(numbers)}, levels, not is_certain)
    if ranks := ranks_of(tuple(states)):
        return Ranking.of(ranks)
    if ranks := _ranks_of_times(states):
        return Ranking.of(ranks)
    if ranks := numbered_ranks(states):
        return Ranking.of(ranks, may_be_codes=not is_certain)
    if is_certain:
        return Ranking.of({state: k for k, state in enumerate(states)})
    return None
