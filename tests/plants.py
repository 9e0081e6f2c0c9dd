"""A small table of plants, and ways to write and read it, for the tests of the reader."""

import io

import numpy as np
import openpyxl
import pandas as pd

from sll_engine import read_table

ROWS = 90
_chance = np.random.default_rng(1)
FRAME = pd.DataFrame(
    {
        "plot": _chance.choice(["ridge", "slope", "valley floor"], ROWS),
        "watered": _chance.choice(["no", "yes"], ROWS),
        "height": _chance.normal(50, 9, ROWS).round(1),
        "leaves": _chance.integers(30, 90, ROWS),
        "vigor": _chance.choice(["low", "medium", "high"], ROWS),
    }
)
TEXT = FRAME.to_csv(index=False, lineterminator="\n")
HEADER, BODY = TEXT.split("\n", 1)
CLEAN = read_table(FRAME)


def read(text, **options):
    return read_table(text.encode(), **options)


def assert_clean(data, names=CLEAN.names):
    assert (data.names, data.states, data.kinds) == (tuple(names), CLEAN.states, CLEAN.kinds)
    assert np.array_equal(data.codes, CLEAN.codes)


def followed(data, label, content, **options):
    [changes] = [offer.changes for offer in data.file.suggestions if label in offer.label]
    return read_table(content, **options | changes)


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(file)
    return file.getvalue()


GRID = [list(FRAME), *FRAME.values.tolist()]


def with_column(values, name="x", sep=",", **options):
    frame = pd.DataFrame({"plot": np.resize(FRAME["plot"], len(values)), name: values})
    return read(frame.to_csv(index=False, sep=sep), header=True, **options)
