"""A report's answer in a few sentences. It speaks of association, never of cause."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sll_engine.analysis.report.leaks import Leak
from sll_engine.analysis.report.members import Member
from sll_engine.wording import listed, percent

MOST_NAMED = 3
LEAST_BESIDE_FIRST = 0.02  # of the strength of the first that is named
NEGLIGIBLE = 0.005  # of the target, in held-out rows


@dataclass(frozen=True)
class Headline:
    """`explained` is the held-out share of the target's `quantity`, or None until it is known."""

    target: str
    members: Sequence[Member]
    leaks: Sequence[Leak]
    explained: float | None
    quantity: str
    is_adjusted: bool

    def __str__(self) -> str:
        target, count = self.target, len(self.members)
        if not count:
            beyond = "Beyond those adjusted for, no" if self.is_adjusted else "No"
            return f"{beyond} column was found to tell anything about {target}."
        if any(member.sureness is None for member in self.members):
            verb = "column was" if count == 1 else "columns were"
            return f"{count} {verb} selected for {target}. How surely is not yet known."
        named = self._named()
        sentences = [self._links(named) if named else self._no_links(), self._share(len(named))]
        if leaking := [leak.name for leak in self.leaks if leak.name in named]:
            sentences.append(f"But {listed(leaking)} may be part of {target} itself.")
        return " ".join(filter(None, sentences))

    @property
    def _rows(self) -> list[Member]:
        return [member for member in self.members if member.copy_of is None]

    def _named(self) -> list[str]:
        """The first likely or sure rows of the list, but no known consequence of the target."""
        rows = [m for m in self._rows if m.sureness in ("sure", "likely") and not m.is_later]
        first = rows[:MOST_NAMED]
        return [m.name for m in first if m.strength >= LEAST_BESIDE_FIRST * first[0].strength]

    def _links(self, named: list[str]) -> str:
        rows = [member.name for member in self._rows]
        leads = len(named) < len(rows) and named == rows[: len(named)]
        return f"{self.target} is linked {'most ' if leads else ''}to {listed(named)}."

    def _no_links(self) -> str:
        given = {
            "are adjusted for": self.is_adjusted,
            "are required": any(member.is_required for member in self.members),
            "came after it": any(member.is_later for member in self.members),
        }
        beyond = listed((what for what, is_there in given.items() if is_there), word="or")
        opening = f"Beyond those that {beyond}, no" if beyond else "No"
        return f"{opening} column is surely or likely linked to {self.target}."

    def _share(self, n_named: int) -> str:
        if self.explained is None:
            return ""
        count = len(self.members)
        if count == n_named:
            subject = "That explains" if count == 1 else "Together they explain"
        elif count == 1:
            subject = "The one column selected explains"
        else:
            subject = f"The {count} columns selected explain"
        share = percent(self.explained) if self.explained >= NEGLIGIBLE else "next to none"
        adjusted = ", with those adjusted for" if self.is_adjusted else ""
        return f"{subject} {share} of its {self.quantity}{adjusted}."
