"""A design as the user is told of it."""

from __future__ import annotations

from dataclasses import dataclass

from sll_engine.notes import Note
from sll_engine.tables.design import APPLIED, Design, Status

FEW_GROUPS = 10  # below this, a column that is constant within groups can hardly be judged


@dataclass(frozen=True)
class DesignSummary:
    """What is assumed of the rows.

    Attributes:
        status: "declared" or "detected" where the recommended learner allows for groups or time;
            "suspected" where it does not, but the user should say; and else "independent".
        groups: The column that names the groups, if there is one.
        time: The column that gives the time, if there is one.
        n_rows: The number of rows.
        n_groups: The number of groups, or None.
        assumption: The assumption in a few words.
        note: Why a design was applied, the question on a suspected one, or None.
        held_out: For whom a held-out figure holds, as the end of a sentence.

    >>> from sll_engine import SLL, read_table, sample_path
    >>> SLL(read_table(sample_path("asia"))).design.assumption
    '5,000 rows, taken as independent'
    """

    status: Status
    groups: str | None
    time: str | None
    n_rows: int
    n_groups: int | None
    assumption: str
    note: str | None
    held_out: str

    @property
    def is_applied(self) -> bool:
        """Whether the recommended learner, folds and intervals allow for groups or time."""
        return self.status in APPLIED


def summary_of(design: Design, n_rows: int) -> DesignSummary:
    structure, held_out = _structure(design), "for new rows"
    assumption, notes = f"{n_rows:,} rows, taken as independent", []
    if design.is_applied:
        assumption, held_out = f"{n_rows:,} rows {structure}", _held_out(design)
    if design.status == "detected":
        notes.append(f"{design.sign}, so the rows were not taken as independent.")
    if design.status == "suspected":
        notes.append(f"{design.sign}. Are these rows {structure}?")
    if design.is_applied and design.n_groups is not None and design.n_groups < FEW_GROUPS:
        notes.append(
            f"{design.n_groups} groups are too few to judge a column that is the same throughout "
            "each group."
        )
    note = " ".join(notes) or None
    return DesignSummary(
        design.status,
        design.groups,
        design.time,
        n_rows,
        design.n_groups,
        assumption,
        note,
        held_out,
    )


def independence_note(design: DesignSummary) -> Note | None:
    if not design.is_applied:
        return None
    return Note(
        f"The table has {design.assumption}. The paper's methods count every row as independent, "
        "and so can find links in chance. The recommended learner allows for it.",
        "independent rows",
    )


def _structure(design: Design) -> str:
    parts = []
    if design.group_of is not None:
        by = f" by {design.groups}" if design.groups else ""
        parts.append(f"in {design.n_groups:,} groups{by}")
    if design.times is not None:
        parts.append(f"in order of {design.time}" if design.time else "in order of time")
    return ", ".join(parts)


def _held_out(design: Design) -> str:
    if design.group_of is None:
        return "for another stretch of time"
    return f"for a new {design.groups or 'group'}"
