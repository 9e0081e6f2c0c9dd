"""Turning one column into a discrete variable, or setting it aside.

Every decision rests on the values and their weighted counts. So the rows' order plays no part, and
a table of counts gives what its expanded rows would, apart from a column that numbers its own rows.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.tables import limits
from sll_engine.tables.cells import Floats, cell_text
from sll_engine.tables.columns.binning import bin_labels, cuts_of, quantile_cuts, roundest
from sll_engine.tables.columns.dates import date_text, time_text
from sll_engine.tables.columns.guesses import Guess
from sll_engine.tables.columns.identifiers import (
    LONGEST_RUN,
    is_a_run,
    is_named_like_a_code,
    is_named_like_a_quantity,
    is_named_like_an_id,
)
from sll_engine.tables.columns.kinds import Ranking, check_order, ranking_of
from sll_engine.tables.columns.numbers import FEW_VALUES
from sll_engine.tables.columns.parsing import ParsedColumn
from sll_engine.tables.columns.spellings import merge_case, natural_order, tidy
from sll_engine.tables.columns.yes_no import yes_state
from sll_engine.tables.dataset import MISSING, ColumnReport, Scale
from sll_engine.tables.options import ReadOptions
from sll_engine.tables.sorting import distinct_numbers
from sll_engine.wording import some

SMALL_CODE = 20
LARGEST_CODE = 99
LOPSIDED = 0.8
MOST_STATES_UNASKED = 1_000
FEWEST_COUNTED_ROWS = 8  # a table of 2 x 2 x 2
FEWEST_LABELS = 10  # fewer rows may have a word each by chance
_WRITERS = {"number": cell_text, "date": date_text, "time": time_text}
_CODES = Guess(
    "codes",
    "Named like codes, and so taken as categories and not as amounts: {}.",
    *("Take the codes as amounts", "kinds", "amount"),
)
_NUMBERS_ROWS = "it numbers or identifies the rows"
_ROW_LABELS = Guess(
    "row labels",
    "Each row has a value of its own in {}, which alone would tell all the other columns.",
    *("Set the rows' labels aside", "skip"),
    is_applied=False,
)


class Objection(NamedTuple):
    """Why a column cannot serve: what it holds, a clause, and any way to use it after all."""

    content: str
    reason: str
    way_in: Guess | None = None


def _way_in(label: str, option: str, value: str | None = None) -> Guess:
    return Guess("set aside", "", label, option, value, is_applied=False)


@dataclass
class Variable:
    """`codes` gives each row's state. It is None for a column that is set aside."""

    report: ColumnReport
    codes: NDArray[Any] | None = None
    notes: list[Note] = field(default_factory=list)
    scale: Scale | None = None
    guesses: list[Guess] = field(default_factory=list)

    def set_aside(self, reason: str) -> Variable:
        return Variable(replace(self.report, used=False, reason=reason))


class VariableBuilder:
    """Makes a variable of one column. `all_codes`: the whole table is small whole numbers.

    `weightless_rows` have left the table, and so left gaps among its row numbers.
    `numbers` are its distinct numbers, ascending. `positions` places each of the cells' values
    among them, and is `len(numbers)` for a value that has none.
    """

    def __init__(
        self,
        name: str,
        parsed: ParsedColumn,
        weights: Floats | None,
        options: ReadOptions,
        all_codes: bool,
        weightless_rows: int,
    ) -> None:
        self.weightless_rows, self.has_id_name = weightless_rows, False
        self.name, self.parsed, self.options, self.all_codes = name, parsed, options, all_codes
        self.cells, self.own = parsed.cells, options.of_column(name)
        self.notes, self.guesses = list[Note](), list(parsed.guesses)
        self.counts = self.cells.counts.astype(float)
        if weights is not None:
            self.counts = np.bincount(self.cells.codes, weights, len(self.counts))
        self.total, self.absent = (
            float(self.counts.sum()),
            float(self.counts[parsed.missing].sum()),
        )
        # Weights may be shares that add up to 1, which say nothing on how many rows there were.
        self.rows = len(self.cells.codes) - int(self.cells.counts[parsed.missing].sum())
        self.present = max(self.total - self.absent, self.rows)
        self.is_weighted = weights is not None
        self.is_word = parsed.words
        self.words = int(np.count_nonzero(self.is_word))
        self.numbers, self.positions = _distinct_numbers(parsed)
        self.is_whole = parsed.form == "number" and _are_whole(self.numbers)
        self.wanted = self.own.kind or (None if self.own.binned else self.cells.declared.kind)
        is_declared = bool(self.wanted) and not self.cells.declared.is_measurement_level
        self.forced = bool(self.own.use or self.own.kind or self.own.binned or is_declared)
        self.number_of: dict[str, float] = {}  # of the states that stand for numbers

    def variable(self, *, trusts_name: bool = True) -> Variable:
        self.has_id_name = trusts_name and is_named_like_an_id(self.name)
        if trusts_name:
            self._consider_codes()
        is_binned = self._is_binned()
        facts: dict[str, Any] = {
            "missing_share": self.absent / self.total,
            "can_bin": len(self.numbers) > 1,
            "description": self.cells.declared.description,
            "missing_codes": self.parsed.missing_codes,
        }
        if objection := self._objection(is_binned):
            content, reason, way_in = objection
            report = ColumnReport(self.name, content, used=False, reason=reason, **facts)
            untold = [replace(guess, note="", offer="") for guess in self.guesses]
            return Variable(report, guesses=[*untold, way_in] if way_in else untold)
        if self.is_weighted and not self.forced and self._may_label_rows():
            self.guesses.append(_ROW_LABELS)
        cuts = self._cuts() if is_binned else None
        states, lookup = self._states(cuts)
        counts = np.bincount(lookup, self.counts, len(states)).tolist()
        if is_binned:
            self._note_lopsided(counts[: len(self.number_of)], states)
        seen = [k for k, count in enumerate(counts) if count]
        scale, ranks = self._scale(is_binned, states, seen, lookup)
        places = ranks or {state: k for k, state in enumerate(self.cells.declared.order)}
        seen.sort(key=lambda k: places.get(states[k], len(places)))
        is_number = self.parsed.form == "number"
        report = ColumnReport(
            self.name,
            self._content(is_binned) if len(seen) > 1 else "constant",
            states=tuple([states[k] for k in seen]),
            counts=tuple([counts[k] for k in seen]),
            is_binned=is_binned,
            taken_as=scale.kind if scale else "category",
            order=tuple([states[k] for k in seen if states[k] in ranks]),
            cuts=tuple(
                [cut if is_number else _WRITERS[self.parsed.form](cut) for cut in cuts or ()]
            ),
            **facts,
        )
        renumbered = np.zeros(len(states), np.min_scalar_type(len(states)))
        renumbered[seen] = range(len(seen))
        codes = self.cells.per_row(renumbered.take(lookup))
        return Variable(report, codes, self.notes, scale, self.guesses)

    def _consider_codes(self) -> None:
        """Postal codes and their kin are numbers in name only."""
        if not self.is_whole or not 0 < len(self.numbers) <= limits.MAX_STATES:
            return
        if self.wanted == "category" != self.own.kind and len(self.numbers) > FEW_VALUES:
            self.guesses.append(Guess("declared categories"))
        if self.wanted or self.own.binned or self.numbers[0] < 0:
            return
        if is_named_like_a_code(self.name) and not self._as_identifier():
            if self._is_binned():
                self.guesses.append(_CODES)
            self.wanted = "category"

    def _content(self, is_binned: bool) -> str:
        if not len(self.numbers):
            return "categories"
        return "integer codes" if self.is_whole and not is_binned else f"{self.parsed.form}s"

    def _is_binned(self) -> bool:
        distinct = len(self.numbers)
        if not distinct and (self.own.binned or self.own.kind == "amount"):
            what = "binned" if self.own.binned else "an amount"
            raise InputError(f"{self.name!r} cannot be {what}: it holds no numbers or dates.")
        if self.own.binned or self.own.categorical or self.wanted in ("ordered", "category"):
            return bool(self.own.binned)
        if distinct <= FEW_VALUES:
            is_measured = not self.is_whole and self.parsed.form == "number"
            return is_measured and distinct > max(self.options.bins, self.present / 2)
        if self.wanted or not self.is_whole or self.numbers[0] < 0:
            return True
        are_codes = self.all_codes or (self.numbers[0] <= 1 and self.numbers[-1] <= SMALL_CODE)
        return not are_codes or is_named_like_a_quantity(self.name)

    def _objection(self, is_binned: bool) -> Objection | None:
        states = self.words + (0 if is_binned else len(self.numbers))
        if self.parsed.ambiguity and is_binned:
            if self.forced:
                raise InputError(f"In {self.name!r}, {self.parsed.ambiguity}.")
            if self.parsed.has_unlike_units:
                way_in = _way_in("Ignore the units", "kinds", "amount")
                return Objection("ambiguous", self.parsed.ambiguity, way_in)
            return Objection("ambiguous", self.parsed.ambiguity)
        if self.forced:
            if states > limits.MAX_STATES:
                raise InputError(
                    f"{self.name!r} has {states:,} states; the limit is {limits.MAX_STATES:,}."
                )
            return None
        if not self.present:
            return Objection("empty", "it has no values")
        return self._as_identifier() or self._as_free_text(states)

    def _as_identifier(self) -> Objection | None:
        """Row numbers are told by the table's own rows, whatever their weights."""
        is_numeric = self.is_whole and len(self.numbers) > self.words
        distinct = len(self.numbers) if is_numeric else self.words
        is_unique = distinct == self.rows > 2
        if self.has_id_name:
            if is_unique:
                return Objection("ID", _NUMBERS_ROWS)
            are_many = distinct > self.rows / 2 or distinct > LARGEST_CODE
            if is_numeric and distinct > FEW_VALUES and are_many:
                reason = f"its {distinct:,} values repeat in {self.rows:,} rows"
                return Objection("ID", f"it is named like an ID, and {reason}")
            return None
        if not (is_numeric and is_unique) or is_named_like_a_quantity(self.name):
            return None
        if not is_a_run(self.numbers, self.weightless_rows):
            return None
        if self.numbers[0] in (0, 1):
            return Objection("ID", _NUMBERS_ROWS)
        reason = "it gives each row a number of its own, in a run, as row numbers do"
        return Objection("ID", reason, _way_in(f"Use {some([self.name])}", "use"))

    def _may_label_rows(self) -> bool:
        """Too few numbers to be sure of, or words, which may name what is counted."""
        written_rows = self.rows + self.weightless_rows
        if written_rows < FEWEST_COUNTED_ROWS or is_named_like_a_quantity(self.name):
            return False
        if self.is_whole and len(self.numbers) == self.rows:
            return bool(self.numbers[-1] - self.numbers[0] < written_rows)
        return self.words == self.rows

    def _as_free_text(self, states: int) -> Objection | None:
        are_codes = _CODES in self.guesses
        words = states if are_codes else self.words
        # Weights that are no counts do not make several rows of one.
        rows = self.present if _are_whole(self.counts) else self.rows
        mostly_new = words > SMALL_CODE and words > rows / 2
        if not (mostly_new or words > MOST_STATES_UNASKED or FEWEST_LABELS <= words == rows):
            return None
        reason = f"it has {words:,} different values in {rows:,.0f} rows"
        if are_codes:
            way_in = _way_in(_CODES.offer, "kinds", "amount")
            return Objection("ID or free text", f"it is named like a code, and {reason}", way_in)
        return Objection("ID or free text", f"{reason}, like an ID or free text")

    def _scale(
        self, is_binned: bool, states: list[str], seen: list[int], lookup: NDArray[Any]
    ) -> tuple[Scale | None, Mapping[str, int]]:
        """And the states' ranks, if it is ordered. Two values are the same under any kind."""
        is_measured = is_binned or not (self.is_whole or self.words)
        is_continuous = self.wanted == "amount" if self.wanted else is_measured
        if is_continuous and len(self.numbers) and not self.parsed.ambiguity:
            is_own = self.parsed.numbers is self.cells.values  # then the codes are the places
            places = self.cells.codes if is_own else self.cells.per_row(self.positions)
            scale = Scale("amount", self.numbers, places, self._may_be_numbered_states())
            return scale if len(self.numbers) > 2 else None, {}
        ranking = self._ranking([states[k] for k in seen if states[k] != MISSING])
        if ranking is None or (count := len(ranking.levels)) < 3:
            return None, {}
        ranks = np.array([ranking.ranks.get(s, count) for s in states], np.min_scalar_type(count))
        places = self.cells.per_row(ranks.take(lookup))
        return Scale("ordered", ranking.levels, places, ranking.may_be_codes), ranking.ranks

    def _may_be_numbered_states(self) -> bool:
        """Whole numbers that run from 0 or 1 with hardly a gap, as 25 numbered crops do."""
        if (
            self.wanted
            or self.own.binned
            or not self.is_whole
            or is_named_like_a_quantity(self.name)
        ):
            return False
        first, last = self.numbers[0], self.numbers[-1]
        return bool(0 <= first <= 1 and last <= min(LARGEST_CODE, LONGEST_RUN * len(self.numbers)))

    def _ranking(self, states: list[str]) -> Ranking | None:
        declared = self.cells.declared
        # pandas' categories are unordered unless someone takes care, so their words still count.
        is_settled = self.own.kind or declared.order or declared.is_measurement_level
        if self.wanted == "category" and (is_settled or len(self.numbers)):
            return None
        if self.own.orders:
            given = Ranking.given(self.name, self.own.orders, states, self.notes)
            return check_order(self.name, given, states)
        if declared.order and not self.own.binned:
            return Ranking.given(self.name, declared.order, states, [])
        return ranking_of(states, self.number_of, is_certain=self.wanted == "ordered")

    def _states(self, cuts: list[float] | None) -> tuple[list[str], NDArray[Any]]:
        """The states (numbers, then words, then missing), and each value's position among them."""
        write, places = _WRITERS[self.parsed.form], self.positions
        if self.parsed.ambiguity:  # too few values to bin, so they can stay as they are written
            states, self.is_word = list[str](), ~self.parsed.missing
        elif cuts is not None:
            states = bin_labels(cuts, write)
            places = np.zeros(len(places), np.uint8)
            for cut in cuts:
                places += self.parsed.numbers > cut
            self.number_of = {state: k for k, state in enumerate(states)}
        elif self.wanted == "category" and self.cells.is_text:
            states, places = self._as_written()
        else:
            states = list(map(write, self.numbers.tolist()))
            self.number_of = dict(zip(states, self.numbers.tolist()))
        words = self._words()
        distinct = sorted(set(words) - set(states), key=natural_order)
        if cuts is not None and distinct:
            self.notes.append(
                Note(
                    f"{self.name!r} has values that are not {self.parsed.form}s: "
                    f"{some(distinct, 4)}. Each is a state beside the bins, and has no amount. "
                    "If they mean missing, add them to the missing values.",
                    "words among numbers",
                )
            )
        states = [*states, *distinct, MISSING]
        lookup = places.astype(np.min_scalar_type(len(states)))
        lookup[self.parsed.missing] = len(states) - 1
        if words:
            position = {state: k for k, state in enumerate(states)}
            lookup[self.is_word] = [position[word] for word in words]
        return states, lookup

    def _as_written(self) -> tuple[list[str], NDArray[Any]]:
        """Codes keep their text: 3.1 is not 3.10. Among whole numbers, 1.0 is still 1."""
        texts = self.cells.values.to_pylist()
        if self.is_whole:
            texts = [re.sub(r"[.,]0{1,2}$", "", text) for text in texts]
        ranked = sorted(zip(self.positions.tolist(), texts))
        states = list(dict.fromkeys(text for k, text in ranked if k < len(self.numbers)))
        if len(states) > len(self.numbers):
            self.guesses.append(Guess("categories as written"))
        place = {state: k for k, state in enumerate(states)}
        return states, np.array([place.get(text, 0) for text in texts])

    def _words(self) -> list[str]:
        if not self.words and not self.parsed.ambiguity:
            return []
        written = self.cells.values.filter(self.is_word).to_pylist()
        words = [tidy(text) or "(blank)" for text in written]
        if self.own.keep_case:
            return words
        are_yes_and_no = yes_state(list({word.casefold() for word in words})) is not None
        states, merged, apart = merge_case(words, self.counts[self.is_word], are_yes_and_no)
        for groups, outcome in ((merged, "are one state"), (apart, "stay apart, as codes")):
            if groups:
                listed = "; ".join(map(some, groups[:3])) + ("; ..." if len(groups) > 3 else "")
                self.notes.append(
                    Note(
                        f"In {self.name!r}, spellings that differ only in case {outcome}: "
                        f"{listed}.",
                        "spellings",
                    )
                )
        return [states[word] for word in words]

    def _cuts(self) -> list[float]:
        counts = np.bincount(self.positions, self.counts).astype(float, copy=False)
        return cuts_of(self.name, self.parsed.form, self.numbers, counts, self.options)

    def _note_lopsided(self, counts: list[float], states: list[str]) -> None:
        if (largest := max(counts) / sum(counts)) >= LOPSIDED:
            share = "Over 99%" if 0.99 < largest < 1 else f"{largest:.0%}"
            self.notes.append(
                Note(
                    f"{share} of the values of {self.name!r} fall in one bin, "
                    f"{states[counts.index(max(counts))]}. Where bins are used, cut points of your "
                    "own may serve better.",
                    "lopsided bin",
                )
            )


def _distinct_numbers(parsed: ParsedColumn) -> tuple[Floats, NDArray[Any]]:
    numbers = parsed.numbers
    if numbers is parsed.cells.values:  # sorted already
        positions = np.arange(len(numbers), dtype=parsed.cells.codes.dtype)
    else:
        numbers, positions, _ = distinct_numbers(numbers)
    return numbers[: numbers.searchsorted(np.nan)], positions


def _are_whole(numbers: Floats) -> bool:
    if any(value % 1 > 0 for value in numbers[:3].tolist()):
        return False
    return bool((numbers == numbers.round()).all())


def holds_codes(parsed: ParsedColumn) -> bool:
    """Whether a column could be states that were numbered from 0 or 1, a few of them unseen."""
    numbers = parsed.numbers[~parsed.missing]
    in_range = (numbers >= 0) & (numbers <= LARGEST_CODE) & (numbers == numbers.round())
    return bool(in_range.all()) and (not len(numbers) or numbers.min() <= FEW_VALUES)


def plain_continuous(name: str, parsed: ParsedColumn, bins: int) -> Variable | None:
    """A short cut to what `VariableBuilder` makes of plain decimals, for tables with thousands.

    It bins by quantile, for rows of equal weight, and gives None for any other column.
    """
    cells = parsed.cells
    is_discrete = cells.declared.kind in ("category", "ordered")
    if parsed.numbers is not cells.values or is_discrete or parsed.guesses:
        return None
    has_missing = bool(parsed.missing[-1])
    values = parsed.numbers[: len(parsed.numbers) - has_missing]
    if len(values) <= FEW_VALUES or not math.isfinite(values.item(0) - values.item(-1)):
        return None
    if all(value.is_integer() for value in values[:FEW_VALUES].tolist()):
        return None
    lasts = quantile_cuts(values, cells.counts[: len(values)], bins)
    cuts = [roundest(values.item(k), values.item(k + 1)) for k in lasts]
    starts = [0, *[k + 1 for k in lasts]]
    if has_missing:
        starts.append(len(values))
    counts = np.add.reduceat(cells.counts, starts).astype(float).tolist()
    absent = counts[-1] if has_missing else 0.0
    if max(counts[: len(cuts) + 1]) >= LOPSIDED * (len(cells.codes) - absent):
        return None
    labels = bin_labels(cuts, cell_text)
    report = ColumnReport(
        name,
        "numbers",
        (*labels, MISSING) if has_missing else tuple(labels),
        tuple(counts),
        missing_share=absent / len(cells.codes),
        is_binned=True,
        can_bin=True,
        taken_as="amount",
        description=cells.declared.description,
        cuts=tuple(cuts),
    )
    codes = (cells.codes >= starts[1]).view(np.uint8)
    for start in starts[2:]:
        codes += cells.codes >= start
    return Variable(report, codes, scale=Scale("amount", values, cells.codes))
