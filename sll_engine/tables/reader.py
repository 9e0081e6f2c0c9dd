"""`read_table`, the one way from a file or DataFrame to a Dataset. See docs/tables.md."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sll_engine.errors import InputError
from sll_engine.notes import Note, capped
from sll_engine.progress import Progress
from sll_engine.tables.cells import Floats, Mask, RawTable
from sll_engine.tables.column_work import for_each_column, reading_with
from sll_engine.tables.columns.date_parts import add_date_parts, offer_date_parts
from sll_engine.tables.columns.design_columns import with_design
from sll_engine.tables.columns.guesses import tell
from sll_engine.tables.columns.missing_codes import with_missing_codes
from sll_engine.tables.columns.parsing import ParsedColumn, parse_column, settle_decimals
from sll_engine.tables.columns.variables import (
    Variable,
    VariableBuilder,
    holds_codes,
    plain_continuous,
)
from sll_engine.tables.columns.weights import (
    declared_weights,
    note_weights,
    offer_counts,
    read_weights,
    rescaled,
)
from sll_engine.tables.dataset import MISSING, ColumnReport, Dataset, unknown_column
from sll_engine.tables.io.file_formats import read_file
from sll_engine.tables.io.sources import FileSource, load
from sll_engine.tables.layout.naming import name_columns
from sll_engine.tables.layout.stray_rows import drop_empty, drop_stray_rows
from sll_engine.tables.layout.transposing import looks_transposed, transpose
from sll_engine.tables.options import ReadOptions
from sll_engine.tables.remarks import remarks_on

if TYPE_CHECKING:
    import pandas as pd

PREVIEW_ROWS = 50
_PREVIEW_CELLS = 50_000
_IN_ROWS = Note(
    "The table seems to have a variable in each row. If so, set the transpose option.",
    "variables in rows",
)


def read_table(
    source: FileSource | pd.DataFrame | NDArray[Any],
    *,
    name: str | None = None,
    progress: Progress | None = None,
    n_jobs: int | None = None,
    **options: Any,
) -> Dataset:
    """Read a table from a file or from memory, and make a variable of each column.

    What the file declares is believed. A guess that would change a value or drop a column is made
    only beyond doubt, and is otherwise offered in `file.suggestions`. An option that defaults to
    None is worked out from the file. docs/tables.md has the rules.

    Args:
        source: A path, bytes, an open file, a DataFrame or a NumPy array. A file's format is told
            from its content: separated text, Excel, SPSS, Stata, ARFF, Parquet, JSON or .npy, also
            compressed or in a ZIP archive.
        name: What the progress calls the table.
        progress: A `Progress`, to watch or cancel the reading from another thread.
        n_jobs: The number of threads; by default one for each core, up to 8.
        **options: Those below.

    Options for the file:
        member: The file to read in a ZIP archive.
        sheet: The sheet of a workbook, or the key of a list of records in JSON.
        encoding: Of text, and of the text in SPSS and Stata files, such as "cp1251".
        separator: One character, or "comma", "semicolon", "tab", "pipe" or "blank".
        title_lines: The number of lines to skip above the table.
        header: Whether the first row holds the columns' names.
        names: Names for all the columns, in place of the header's.
        extra_header_rows: The number of rows to skip below the header.
        footer_rows: The number of rows to skip at the end.
        transpose: True if each row is a variable.
        measurement_levels: False to ignore an SPSS file's nominal, ordinal and scale.

    Options for the values:
        decimal: The decimal mark, "." or ",".
        day_first: Whether 01/02/2024 is in February.
        missing: The texts that mean missing, in place of "", "NA", "?" and their kin.
        missing_in: What else means missing in each column, as in `{"age": [-1]}`. An empty list
            keeps codes such as -999 as values.
        drop_missing: True to drop the rows that have a missing value.
        keep_case: Columns in which Yes and yes stay apart.

    Options for the columns:
        use: Columns to use although they would be set aside.
        skip: Columns to set aside.
        kinds: "amount" (continuous), "ordered" or "category" for each column, as a dict.
        orders: Each ordered column's values from low to high, as a dict.
        categorical: Columns to take as categories, which are never binned.
        date_parts: Dates that also give the categories "<name> (weekday)" and "<name> (month)".
        bins: The number of bins of a continuous column, for scores that count states; 3 by default.
        binning: "quantile", the default, or "width".
        binned: A rule for each column: a number of bins, "quantile", "width" or a list of cut
            points, as in `{"age": [18, 65]}`.

    Options for the rows:
        weights: A column of row counts, or of survey weights.
        rescale_weights: True for survey weights, which then sum to Kish's effective sample size.
        groups: A column whose value ties rows together, such as a patient's ID.
        time: A column that puts the rows in order of time.
        independent: True if the rows are independent, so that no groups or time are detected.
            False says that they are not, so that what is only suspected is allowed for.

    Returns:
        A `Dataset`, whose `notes` say what was guessed or changed.

    Raises:
        InputError: If the table cannot be read, or an option does not fit it.

    >>> read_table(b"smokes;coughs\\nYes;1\\nyes;1,0\\nno;?\\n").states
    (('no', 'Yes'), ('1', '(missing)'))
    >>> data = read_table(b"age,ill\\n9,no\\n40,yes\\n70,no\\n", binned={"age": [18, 65]})
    >>> data.states[0]
    ('≤ 18', '(18, 65]', '> 65')
    """
    chosen, progress = ReadOptions.from_dict(options), progress or Progress()
    progress.start(f"Reading {name or 'the table'}")
    try:
        with reading_with(n_jobs):
            return _read(source, chosen, progress)
    except MemoryError as error:
        raise InputError("The table does not fit in the memory that is free.") from error


def _read(source: Any, chosen: ReadOptions, progress: Progress) -> Dataset:
    table = raw_table(source, chosen, progress)
    if not chosen.transpose and looks_transposed(table):
        table.notes.insert(0, _IN_ROWS)
        table.suggest(_IN_ROWS.code, "Read each row as a variable", transpose=True)
    row_labels = name_columns(table, chosen.names)
    _refuse_unknown(chosen.date_parts, table)
    weights = chosen.weights if chosen.weights is not None else declared_weights(table, chosen)
    add_date_parts(table, chosen)
    _refuse_unknown(chosen.named_columns, table)
    shown = slice(min(PREVIEW_ROWS, max(_PREVIEW_CELLS // len(table.names), 2)))
    table.report(preview=tuple(zip(*(cells.texts(shown) for cells in table.columns))))
    table.report(given=tuple(chosen.as_keywords().items()))
    return _dataset(table, row_labels, replace(chosen, weights=weights), progress)


def _refuse_unknown(names: Iterable[str], table: RawTable) -> None:
    if unknown := sorted(set(names) - set(table.names)):
        raise unknown_column(unknown[0], table.names)


def raw_table(source: Any, options: ReadOptions, progress: Progress) -> RawTable:
    """The rows and columns that are data, with their cells as written."""
    is_frame = "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)
    if is_in_memory := is_frame or isinstance(source, np.ndarray):
        from sll_engine.tables.io.frames import read_array, read_frame  # pandas is slow to import

        if is_frame and options.transpose and source.index.inferred_type == "string":
            source = source.reset_index(allow_duplicates=True)
        table = (read_frame if is_frame else read_array)(source, progress)
    else:
        table = read_file(load(source), options, progress)
    is_written = bool(table.file.separator) or all(cells.is_text for cells in table.columns)
    drop_empty(table)
    if options.transpose:
        transpose(table, options.header, progress)
        drop_empty(table)
    if not is_in_memory and (len(table.columns) < 2 or table.n_rows < 2):
        what = "column" if len(table.columns) < 2 else "row of data"
        raise InputError(f"The table has only one {what}, so there is nothing to learn from it.")
    if is_in_memory or not is_written:  # typed columns have no room for a stray row
        top, foot = options.extra_header_rows or 0, options.footer_rows or 0
        options = replace(options, extra_header_rows=top, footer_rows=foot)
    drop_stray_rows(table, options)
    return table


def _dataset(
    table: RawTable, row_labels: str | None, options: ReadOptions, progress: Progress
) -> Dataset:
    weights = rescaled(read_weights(table, options), options)
    variables = _variables(table, weights, row_labels, options, progress)
    tell(table, ((v.report.name, guess) for v in variables for guess in v.guesses), options)
    incomplete = _incomplete_rows(variables)
    count, rows = int(incomplete.sum()), len(incomplete)
    cost = f"{count:,} of {rows:,} rows have missing values"
    if count and options.drop_missing:
        if count == rows:
            raise InputError("Every row has a missing value, so dropping them would leave none.")
        table.note("dropped rows", f"{cost}, and were dropped.")
        table.keep_rows(~incomplete)
        weights = None if weights is None else rescaled(weights[~incomplete], options)
        variables = _variables_again(table, weights, variables, options, progress)
    elif count:
        table.note("missing values", f"{cost}, and are kept.")
    note_weights(table, weights, options)
    used = [variable for variable in variables if variable.report.used]
    data = Dataset(
        names=tuple(variable.report.name for variable in used),
        states=tuple(variable.report.states for variable in used),
        codes=_stacked(used, table.n_rows, progress),
        weights=weights,
        columns=tuple(variable.report for variable in variables),
        scales=tuple(variable.scale for variable in used),
    )
    offer_date_parts(table, used, options)
    if weights is None:
        offer_counts(table, data)
    own_notes = capped([note for variable in variables for note in variable.notes])
    data = replace(
        data,
        notes=(*table.notes, *own_notes, *remarks_on(data)),
        file=replace(table.file, rows_with_missing=count),
    )
    return with_design(data, table, options)


def _parsed_columns(
    table: RawTable, weights: Floats | None, options: ReadOptions, progress: Progress
) -> list[ParsedColumn]:
    def parse(k: int) -> ParsedColumn:
        progress.advance()
        name, cells, own = table.names[k], table.columns[k], options.of_column(table.names[k])
        is_continuous = own.binned is not None or own.kind == "amount"
        return parse_column(cells, options, name, table.file.separator, is_continuous)

    unsettled = for_each_column(parse, len(table.names), table.n_rows, progress)
    parsed_columns, decimal = settle_decimals(unsettled, table.file.separator)
    if decimal != table.file.decimal and options.decimal is None:
        table.note("decimal comma", "The numbers were read with a decimal comma.")
    orders = {parsed.day_first for parsed in parsed_columns} - {None}
    table.report(
        decimal=options.decimal or decimal, day_first=orders.pop() if len(orders) == 1 else None
    )
    for k, (name, parsed) in enumerate(zip(table.names, parsed_columns)):
        own = options.of_column(name)
        declared = parsed.cells.declared
        is_category = declared.kind == "category" and not declared.is_measurement_level
        if own.missing_in is None and own.kind != "category" and not is_category:
            parsed_columns[k] = with_missing_codes(parsed, weights)
    return parsed_columns


def _variables(
    table: RawTable,
    weights: Floats | None,
    row_labels: str | None,
    options: ReadOptions,
    progress: Progress,
) -> list[Variable]:
    progress.start("Examining the columns", 2 * len(table.names))
    parsed_columns = _parsed_columns(table, weights, options, progress)
    unused = {row_labels, options.weights, *options.skip}
    all_codes = all(
        holds_codes(m) for name, m in zip(table.names, parsed_columns) if name not in unused
    )

    are_plain = weights is None and options.binning == "quantile"
    special = {row_labels, *options.named_columns}

    def decide(k: int, trusts_name: bool = True) -> Variable:
        progress.advance(int(trusts_name))
        if (name := table.names[k]) == options.weights:
            return Variable(ColumnReport(name, "weights")).set_aside("it holds the rows' weights")
        is_plain = are_plain and name not in special
        if is_plain and (variable := plain_continuous(name, parsed_columns[k], options.bins)):
            return variable
        column = VariableBuilder(
            name, parsed_columns[k], weights, options, all_codes, table.weightless_rows
        )
        if column.own.skip:
            column.forced = False
            return column.variable().set_aside("you chose to skip it")
        if name == row_labels and not column.forced:
            return Variable(ColumnReport(name, "ID")).set_aside("it holds the rows' labels")
        return column.variable(trusts_name=trusts_name)

    variables = for_each_column(decide, len(table.names), table.n_rows, progress)
    if not any(variable.report.used for variable in variables):
        # A name that suggests codes or IDs is too little to refuse a table on.
        variables = [decide(k, trusts_name=False) for k in range(len(variables))]
    if not any(variable.report.used for variable in variables):
        seems_transposed = any(note.code == _IN_ROWS.code for note in table.notes)
        raise InputError(_all_aside([v.report for v in variables], seems_transposed))
    return variables


def _all_aside(columns: Sequence[ColumnReport], seems_transposed: bool) -> str:
    reasons = [f"{column.name!r}, since {column.reason}" for column in columns[:3]]
    if len(columns) > len(reasons):
        reasons.append(f"and {len(columns) - len(reasons):,} more")
    way_out = _IN_ROWS if seems_transposed else "The use option keeps a column in."
    return f"Every column was set aside: {'; '.join(reasons)}. {way_out}"


def _variables_again(
    table: RawTable,
    weights: Floats | None,
    before: Sequence[Variable],
    options: ReadOptions,
    progress: Progress,
) -> list[Variable]:
    """Bins and states are those of the rows that remain; what was set aside stays so."""
    reports = [variable.report for variable in before]
    settled = replace(
        options,
        use=tuple(report.name for report in reports if report.used),
        skip=tuple(report.name for report in reports if not report.used),
        missing_in=tuple((report.name, report.missing_codes) for report in reports),
    )
    again = _variables(table, weights, None, settled, progress)
    return [new if old.report.used else old for old, new in zip(before, again)]


def _stacked(used: Sequence[Variable], rows: int, progress: Progress) -> NDArray[np.uint16]:
    codes = np.empty((len(used), rows), np.uint16)

    def fill(k: int) -> None:
        codes[k] = np.asarray(used[k].codes)

    for_each_column(fill, len(used), rows, progress)
    return codes


def _incomplete_rows(variables: Sequence[Variable]) -> Mask:
    used = [(v.report.states, v.codes) for v in variables if v.codes is not None]
    rows = np.zeros(len(used[0][1]), bool)
    for states, codes in used:
        if states[-1] == MISSING:
            rows |= codes == len(states) - 1
    return rows
