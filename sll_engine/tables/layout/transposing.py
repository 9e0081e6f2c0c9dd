"""Tables with a variable in each row, as gene tables are."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from sll_engine.progress import Progress
from sll_engine.tables import limits
from sll_engine.tables.cells import Cells, RawTable
from sll_engine.tables.layout.likeness import is_figure

_VARIABLES = re.compile(
    r"(?i)(gene|probe(set)?|transcript|protein|metabolite|feature|variable|otu|asv|taxon|ensembl)"
    r"s?[ _.]?(id|name|symbol)?|id_ref"
)
_GENE = re.compile(r"ENS[A-Z]*[GT]\d+|\d+(_\w)?_at$|cg\d{8}|ILMN_\d+")
_SAMPLE = re.compile(r"(?i)(gsm|srr|err|tcga-|sample|patient|subject|respondent|s)[ _.-]?\d")
_GLANCE = 40


def transpose(table: RawTable, has_names: bool | None, progress: Progress) -> None:
    """The header becomes the first column and, if it `has_names`, the first column the header."""
    if has_names is None:  # genes may be numbered, but not with decimals or in a bare array
        first = table.columns[0]
        is_bare = not first.is_text and not table.file.separator
        has_names = not is_bare and not _has_decimals(first.texts(slice(_GLANCE)))
    start = int(has_names)
    limits.check_shape(len(table.columns) - start, table.n_rows + 1)
    names = table.columns[0].texts(slice(None)) if has_names else [""] * table.n_rows
    corner, labels = table.names[0] if has_names else "", table.names[start:]
    # A first row that is one more variable keeps its name; one of labels is set aside.
    is_variable = len(set(labels)) < len(labels) or _has_decimals(labels)
    table.columns = [Cells.of_texts(labels), *_rows_as_columns(table.columns[start:], progress)]
    table.names, table.top = [corner if is_variable else "", *names], []
    table.report(header=has_names)


def _has_decimals(texts: list[str]) -> bool:
    return sum("." in text and is_figure(text) for text in texts) > len(texts) / 2


def _rows_as_columns(columns: list[Cells], progress: Progress) -> list[Cells]:
    if not columns:
        return []
    if not any(cells.is_text for cells in columns):
        rows, make = np.stack([c.per_row(c.values) for c in columns], axis=1), Cells.of_numbers
    else:
        values = pa.concat_arrays([cells.text_values for cells in columns])
        starts = np.cumsum([0, *(len(cells.values) for cells in columns)])
        rows = np.stack([c.codes + start for c, start in zip(columns, starts)], axis=1)

        def make(row: np.ndarray) -> Cells:  # type: ignore[misc]
            return Cells.of_texts(values.take(row))

    turned = []
    for row in rows:
        progress.check()
        turned.append(make(row))
    return turned


def looks_transposed(table: RawTable) -> bool:
    first = table.columns[0]
    if not first.is_text or len(first.values) < 0.9 * table.n_rows or len(table.columns) < 7:
        return False
    labels, names = first.texts(slice(_GLANCE)), table.names[1 : _GLANCE + 1]
    if any(map(is_figure, labels)):
        return False
    grid = [cells.texts(slice(_GLANCE)) for cells in table.columns[1 : _GLANCE + 1]]
    shares = np.array([[is_figure(text) if text else np.nan for text in texts] for texts in grid])
    has_words, has_figures = (shares == 0).mean(axis=0), (shares == 1).mean(axis=0)
    if (has_words > 0.8).any() and (has_figures > 0.8).any():  # the rows have types
        return bool((np.minimum(has_words, has_figures) < 0.2).all())
    if _VARIABLES.fullmatch(table.names[0]) or all(map(_GENE.match, labels)):
        return bool(has_figures.mean() > 0.8)
    is_numbered = len({re.sub(r"\d+", "", label) for label in labels}) == 1
    return all(map(_SAMPLE.match, names)) and not is_numbered
