"""FILE, and a flag for each of `ReadOptions`."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from sll_engine import InputError
from sll_engine.data import SAMPLES
from sll_engine.notes import ON_COUNTED_SCORES, code_of
from sll_engine.tables import BINNINGS, DEFAULT_MISSING, SEPARATORS, BinRule, Dataset, ReadOptions
from sll_ui.cli.console import note, shown_progress

SAMPLE_PREFIX = "sample:"
_COLUMN_FLAGS = {
    "--use": "use columns that would be set aside",
    "--skip": "set columns aside",
    "--categorical": "take these columns as categories, as they are written",
    "--keep-case": "keep Yes and yes apart in these columns",
}


def add_table_flags(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table, or a sample such as sample:asia")
    add = parser.add_argument_group(
        "reading the table (what is not given is worked out)"
    ).add_argument
    add("--separator", metavar="MARK", help=f"one character, or {', '.join(SEPARATORS)}")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    add("--header", action=BooleanOptionalAction, help="whether the first row holds the names")
    add("--names", nargs="+", metavar="NAME", help="for all the columns, in place of the header's")
    add("--title-lines", type=int, metavar="N", help="lines to skip above the table")
    add("--extra-header-rows", type=int, metavar="N", help="rows to skip below the header")
    add("--footer-rows", type=int, metavar="N", help="rows to skip at the end")
    add("--transpose", action="store_true", help="each row is a variable, as in gene tables")
    add("--member", metavar="NAME", help="of a ZIP archive")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--decimal", metavar="MARK", help="a point or a comma")
    add("--day-first", action=BooleanOptionalAction, help="whether 01/02/2024 is in February")
    add(
        "--missing",
        nargs="*",
        action="extend",
        metavar="TEXT",
        help=f"what means missing, in place of {' '.join(map(repr, DEFAULT_MISSING))}",
    )
    add(
        "--missing-in",
        nargs="+",
        action="append",
        metavar=("COLUMN", "TEXT"),
        help="a column and then what else means missing in it; alone, it keeps codes such as -999",
    )
    add(
        "--date-parts",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help="add the weekday and the month of these dates as columns",
    )
    add(
        "--measurement-levels",
        action=BooleanOptionalAction,
        help="whether to believe an SPSS file's nominal, ordinal and scale (default: yes)",
    )
    add("--drop-missing", action="store_true", help="drop the rows that have a missing value")
    add("--groups", metavar="COLUMN", help="rows with the same value belong together: a patient")
    add("--time", metavar="COLUMN", help="rows are in a series by this date or number")
    add(
        "--independent",
        action=BooleanOptionalAction,
        help="whether the rows are; if not, suspected groups or time are applied",
    )
    add("--weights", metavar="COLUMN", help="a column of row counts")
    add(
        "--rescale-weights",
        action="store_true",
        help="they are survey weights: rescale them to their effective sample size",
    )
    add(
        "--bins", type=int, metavar="N", help=f"for numbers and dates (default: {ReadOptions.bins})"
    )
    add("--binning", choices=BINNINGS, help=f"default: {ReadOptions.binning}")
    add(
        "--bin",
        nargs=2,
        action="append",
        metavar=("COLUMN", "RULE"),
        help="bin one column: 5, quantile, width, or cut points such as at:18,65; may be repeated",
    )
    add(
        "--kind",
        nargs=2,
        action="append",
        metavar=("COLUMN", "KIND"),
        help="take one column as amount, ordered or category; may be repeated",
    )
    add(
        "--levels",
        nargs="+",
        action="append",
        metavar=("COLUMN", "VALUE"),
        help="a column and then its values from low to high; may be repeated",
    )
    for flag, text in _COLUMN_FLAGS.items():
        add(flag, nargs="+", action="extend", metavar="COLUMN", help=text)


def table_path(name: str) -> Path:
    if not name.startswith(SAMPLE_PREFIX):
        return Path(name)
    if (sample := name.removeprefix(SAMPLE_PREFIX)) not in SAMPLES:
        raise InputError(f"There is no sample {sample!r}. Choose from {', '.join(SAMPLES)}.")
    return SAMPLES[sample].path


def options_from(arguments: Namespace) -> ReadOptions:
    given = vars(arguments) | {
        "binned": {name: _rule(text) for name, text in arguments.bin or ()},
        "kinds": dict(arguments.kind or ()),
        "orders": {name: values for name, *values in arguments.levels or ()},
        "missing_in": {name: values for name, *values in arguments.missing_in or ()},
    }
    names = (item.name for item in fields(ReadOptions))
    return ReadOptions(**{name: given[name] for name in names if given[name] is not None})


def table_from(arguments: Namespace, needed: Iterable[str] = ()) -> Dataset:
    """Read the table and print its notes. A `needed` column that it lacks is refused at once."""
    options, path = options_from(arguments), table_path(arguments.file)

    from sll_engine.tables import read_table

    with shown_progress() as progress:
        n_jobs = getattr(arguments, "jobs", None)
        data = read_table(path, progress=progress, n_jobs=n_jobs, **options.as_keywords())
    counts_states = not getattr(arguments, "recommended", False) or arguments.score in (
        "bdeu",
        "bic",
    )
    note(*(each for each in data.notes if counts_states or code_of(each) not in ON_COUNTED_SCORES))
    for name in needed:
        data.index(name)
    return data


def _rule(text: str) -> BinRule:
    if text.startswith("at:"):
        return tuple(cut.strip() for cut in text.removeprefix("at:").split(","))
    if text not in BINNINGS and not text.isdecimal():
        raise InputError(
            f"--bin takes a number of bins, quantile, width or at:18,65; not {text!r}."
        )
    return text if text in BINNINGS else int(text)
