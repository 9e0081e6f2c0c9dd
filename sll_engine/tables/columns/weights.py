"""A column of weights: counts of rows, or a survey's weights."""

from __future__ import annotations

import math
import re

import numpy as np

from sll_engine.errors import InputError
from sll_engine.tables.cells import Floats, RawTable
from sll_engine.tables.columns.parsing import parse_column, settle_decimals
from sll_engine.tables.dataset import Dataset
from sll_engine.tables.options import ReadOptions

_SURVEY_NAME = re.compile(r"(?i)weight|wg?ht|wgt|wt|gewicht|poids|peso")
_FREQUENCY_NAME = re.compile(r"(?i)_?(freq|fre|frequency|häufigkeit|anzahl)_?")
_COUNT_NAME = re.compile(r"(?i)_?(n|counts?|number|cases|wt|weights?)_?")
_LEAST_FILLED_SHARE = 0.5  # of the combinations of states; a table of counts lists most of them


def declared_weights(table: RawTable, options: ReadOptions) -> str | None:
    """The column of the weights that the file declares, unless the user has said otherwise."""
    if not table.has_weights or (name := table.names[-1]) in options.named_columns:
        return None
    table.note("declared weights", f"The file gives its rows weights, which are in {name!r}.")
    table.suggest("declared weights", "Count each row once", skip=(*options.skip, name))
    return name


def read_weights(table: RawTable, options: ReadOptions) -> Floats | None:
    """Rows of weight zero leave the table."""
    if options.weights is None:
        return None
    cells, separator = table.columns[table.names.index(options.weights)], table.file.separator
    parsed = parse_column(cells, options, options.weights, separator, is_continuous=True)
    [parsed], _ = settle_decimals([parsed], separator)
    if parsed.ambiguity and parsed.form == "number":
        raise InputError(f"In {options.weights!r}, {parsed.ambiguity}.")
    weights = cells.per_row(parsed.numbers)
    if (bad := ~np.isfinite(weights) | (weights < 0) | (parsed.form != "number")).any():
        [text] = cells.texts([row := int(bad.argmax())])
        raise InputError(
            f"The weight in data row {row + 1:,} of {options.weights!r} is "
            f"{repr(text) if text else 'missing'}. Weights must be numbers from 0 up."
        )
    if not weights.any():
        raise InputError(f"Every weight in {options.weights!r} is zero.")
    if not weights.all():
        table.keep_rows(weights > 0)
        table.weightless_rows = int(np.count_nonzero(weights == 0))
    return weights[weights > 0]


def effective_size(weights: Floats) -> float:
    """Kish's: the number of equal rows that would give a mean as precise."""
    shares = weights / weights.max()
    return float(shares.sum() ** 2 / (shares**2).sum())


def rescaled(weights: Floats | None, options: ReadOptions) -> Floats | None:
    if weights is None or not options.rescale_weights:
        return weights
    return weights * (effective_size(weights) / weights.sum())


def note_weights(table: RawTable, weights: Floats | None, options: ReadOptions) -> None:
    if weights is None:
        return
    total, size = float(weights.sum()), effective_size(weights)
    is_survey = (weights != weights.round()).any() or _SURVEY_NAME.search(options.weights or "")
    if options.rescale_weights:
        table.note(
            "rescaled weights",
            f"The weights were rescaled to their effective sample size, {size:,.0f} rows.",
        )
    elif is_survey and not 0.95 < total / size < 1.05:
        table.note(
            "survey weights",
            f"The weights count as {total:,.0f} rows. If they are a survey's weights and not "
            f"counts, that {'over' if total > size else 'under'}states the evidence: set the "
            f"rescale_weights option, and they count as their effective sample size, {size:,.0f}.",
        )
        table.suggest("survey weights", "Rescale the weights", rescale_weights=True)


def offer_counts(table: RawTable, data: Dataset) -> None:
    """Point out a column that seems to count cases, in a table with a row for each combination."""
    for k, name in enumerate(data.names):
        is_frequency = bool(_FREQUENCY_NAME.fullmatch(name))
        if (is_frequency or _COUNT_NAME.fullmatch(name)) and _counts_cases(data, k, is_frequency):
            table.note(
                "counts",
                f"{name!r} seems to count the cases in each row. If so, set it as the weights; "
                "until then, each row counts once.",
            )
            table.suggest("counts", f"Weight the rows by {name!r}", weights=name)
            return


def _counts_cases(data: Dataset, position: int, is_frequency: bool) -> bool:
    scale, column = data.scale(position), data.names[position]
    report = next(report for report in data.columns if report.name == column)
    if scale is None or report.kind not in ("numbers", "integer codes"):
        return False
    counts = scale.values()
    if len(data.names) < 3 or not ((counts >= 0) & (counts % 1 == 0)).all():
        return False
    others = [k for k in range(len(data.names)) if k != position]
    values = [own.places if (own := data.scale(k)) else data.codes[k] for k in others]
    combinations = math.prod(int(places.max()) + 1 for places in values)
    if not is_frequency and combinations > data.n_rows / _LEAST_FILLED_SHARE:
        return False
    return combinations >= data.n_rows == np.unique(np.stack(values), axis=1).shape[1]
