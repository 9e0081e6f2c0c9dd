"""Reading the table of work in format version 1, which does not say what its reader decided.

That reader is gone. The work's own names show what it must have done, as far as that matters.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from sll_engine.errors import InputError
from sll_engine.notes import Note
from sll_engine.progress import Progress
from sll_engine.tables.cells import RawTable
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.layout.header import uncommented
from sll_engine.tables.layout.naming import distinct_names
from sll_engine.tables.options import ReadOptions
from sll_engine.tables.reader import raw_table
from sll_engine.wording import some

_CORRECTIONS = {
    "sheet": "the choice of sheet",
    "header rows": "rows of the header",
    "footer": "rows under the table",
    "values that start with #": "rows that start with #",
    "ARFF": "the names and types of an ARFF file",
    "missing marks": "marks for missing values",
    "missing codes": "codes for missing values",
    "codes": "numbers that are codes",
    "declared categories": "numbers that are categories",
    "categories as written": "categories such as 3.1 and 3.10",
    "lists": "lists of ticked boxes",
    "flags": "numbers with flags",
    "times": "times",
    "units": "numbers in several units",
}


def read_first_version(
    content: bytes,
    options: ReadOptions,
    named: Collection[str],
    read: Callable[[ReadOptions], Dataset],
    progress: Progress,
) -> Dataset:
    """As today's reader does, except where that would lose one of the `named` columns."""
    notes: list[Note] = []
    wanted = {*named, *options.named_columns}
    options = _finding(wanted, content, options, notes, progress)
    data = read(options)
    aside = [c for c in data.columns if c.name in named and not c.used]
    if lost := [c for c in aside if c.name not in (*options.skip, options.weights)]:
        amounts = [(column.name, "amount") for column in lost if column.can_bin]
        use = (*options.use, *(column.name for column in lost))
        with suppress(InputError):
            data = read(replace(options, use=use, kinds=(*amounts, *options.kinds)))  # type: ignore[arg-type]
            notes.append(
                Note(
                    f"The work names {some([column.name for column in lost])}, which this release "
                    "would set aside. They stay in use.",
                    "saved work",
                )
            )
    guesses = data.file.guesses if data.file else ()
    if corrected := [what for topic, what in _CORRECTIONS.items() if topic in guesses]:
        notes.insert(
            0,
            Note(
                f"This work was saved by an earlier release, which misread {'; '.join(corrected)}. "
                "That is corrected, so results may differ.",
                "saved work",
            ),
        )
    return replace(data, notes=(*notes, *data.notes))


def _finding(
    wanted: set[str], content: bytes, options: ReadOptions, notes: list[Note], progress: Progress
) -> ReadOptions:
    """The first sheet and naming under which the most of the wanted columns are there."""
    most, found, note = -1, options, ""
    for chosen, table, sheet_note in _sheets(content, options, progress):
        today = distinct_names(table.names)
        for names in _namings(table):
            if (count := len(wanted.intersection(names))) > most:
                most, found, note = count, chosen, sheet_note
                if names != today:
                    found = replace(chosen, names=tuple(names))
                    note += (
                        " The columns keep the names that this work from an earlier release knows "
                        f"them by. Read afresh, they are {some(today)}."
                    )
            if most == len(wanted):
                break
        if most == len(wanted):
            break
    if note:
        notes.append(Note(note.strip(), "saved work"))
    return found


def _sheets(
    content: bytes, options: ReadOptions, progress: Progress
) -> Iterator[tuple[ReadOptions, RawTable, str]]:
    table = raw_table(content, options, progress)
    yield options, table, ""
    for sheet in table.file.sheets if options.sheet is None else ():
        with suppress(InputError):
            chosen = replace(options, sheet=sheet)
            note = (
                f"This work from an earlier release names columns of the sheet {sheet!r}, which "
                f"stays open. The data seem to be in {table.file.sheet!r}."
            )
            yield chosen, raw_table(content, chosen, progress), note


def _namings(table: RawTable) -> Iterator[list[str]]:
    """Today's names, none, and then those of any row at the top."""
    yield distinct_names(table.names)
    yield distinct_names([""] * len(table.names))
    for first, *others in table.top:
        yield distinct_names([uncommented(first), *others])
