"""Every format reads as its clean twin does."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from plants import (
    BODY,
    CLEAN,
    FRAME,
    GRID,
    ROWS,
    TEXT,
    assert_clean,
    workbook,
)

from sll_engine import InputError, read_table


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("hidden", GRID * 2),
        ("Sheet1", [["Study", "Growth"], ["Author", "AB"], ["Year", 2024]]),
        ("Sheet1", [["Name", "Text"], *([name, "what it is"] for name in FRAME)]),
        ("Sheet1", [["Variable", "Code", "Label"], *(["q", k, "x"] for k in range(400))]),
        ("Sheet1", [[f"key {k}", f"text {k}"] for k in range(30)]),
        ("Read me", [[f"line {k}", "text"] for k in range(50)]),
    ],
)
def test_the_sheet_of_data_is_found(name, rows):
    data = read_table(workbook(**{name: rows, "Sheet2": GRID}))
    assert_clean(data)
    assert repr(name) in data.notes[0]


def test_a_first_sheet_of_data_is_kept_before_a_larger_one():
    assert read_table(workbook(may=GRID[:12], june=GRID)).file.sheet == "may"
    other = [["x", "y"], *([k, k % 3] for k in range(900))]
    assert read_table(workbook(plants=GRID, weather=other)).file.sheet == "plants"


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


ARFF_HEAD = """% plants
@RELATION 'my plants'
@attribute plot {ridge, slope, 'valley floor'}
@attribute "watered" {no,yes}
@attribute\theight REAL
@attribute leaves integer
@attribute vigor string
@DATA
"""
FORMATS = {
    "ARFF": ARFF_HEAD + BODY.replace("valley floor", "'valley floor'").replace(",", ", ") + "% end",
    "sparse ARFF": ARFF_HEAD
    + "".join(
        "{" + ",".join(f"{k} '{v}'" for k, v in enumerate(row) if v not in ("ridge", "no")) + "}\n"
        for row in GRID[1:]
    ),
    **{
        f"JSON {how}": FRAME.to_json(orient=how, indent=1)
        for how in ("records", "split", "index", "columns")
    },
    "JSON Lines": "\ufeff" + FRAME.to_json(orient="records", lines=True),
    "JSON with a comment": "// plants\n" + FRAME.to_json(orient="records", lines=True),
    "JSON lists": json.dumps(FRAME.to_dict("list")),
    "JSON rows": json.dumps(GRID),
    "JSON reply": json.dumps({"count": ROWS, "result": {"items": FRAME.to_dict("records")}}),
    "ZIP": zipped(**{"README.txt": "words\n" * 9000, "d/t.csv": TEXT, "__MACOSX/d/._t.csv": "x"}),
    "ZIP of a workbook": zipped(**{"t.xlsx": workbook(t=GRID)}),
    "bz2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "NumPy records": npy(np.rec.fromrecords(GRID[1:], names=GRID[0])),
}


@pytest.mark.parametrize("form", FORMATS)
def test_formats(form):
    content = FORMATS[form]
    assert_clean(read_table(content.encode() if isinstance(content, str) else content))


def test_a_member_of_an_archive_can_be_chosen():
    content = zipped(**{"small.csv": "a,b\n1,x\n2,y\n", "large.csv": TEXT})
    assert "'large.csv' was read" in read_table(content).notes[0]
    assert read_table(content, member="small.csv").names == ("a", "b")


def test_arrays():
    array = FRAME[["height", "leaves"]].to_numpy()
    for source in (
        array,
        array.astype("f4"),
        array.astype(">f8"),
        npy(array),
        zipped(**{"a.npy": npy(array)}),
    ):
        data = read_table(source)
        assert (data.names, data.states) == (("column_1", "column_2"), CLEAN.states[2:4])
    assert read_table(array.T, transpose=True).states == CLEAN.states[2:4]


@pytest.mark.parametrize("ending", ["sav", "dta"])
def test_labels_and_declared_missing_values(ending, tmp_path):
    is_spss = ending == "sav"
    gap = 9 if is_spss else "a"
    frame = pd.DataFrame(
        {
            "region": [1, 2, 3, gap] * 10,
            "trust": [1, 2, 3, 4, 5] * 8,
            "age": [*range(20, 57), 20, 0, 0],
        }
    )
    labels = {
        "region": {1: "North", 2: "East", 3: "South", gap: "Moved"},
        "trust": {1: "No trust", 5: "Full trust"},
        "age": {0: "Refused"},
    }
    declared = {"missing_ranges" if is_spss else "missing_user_values": {"region": [gap]}}
    write = pyreadstat.write_sav if is_spss else pyreadstat.write_dta
    path, questions = tmp_path / f"t.{ending}", ["Where do you live?", None, None]
    write(frame, path, column_labels=questions, variable_value_labels=labels, **declared)
    data = read_table(path)
    assert data.states[:2] == (
        ("East", "North", "South", "(missing)"),
        ("No trust", "2", "3", "4", "Full trust"),
    )
    assert data.kinds == ("category", "ordered", "amount")
    assert data.scale(2).levels.tolist() == list(range(20, 57))
    assert data.descriptions == {"region": "Where do you live?"}
    with pytest.raises(InputError, match="damaged or cut off"):
        read_table(path.read_bytes()[:300])


def test_an_old_workbook():
    data = read_table(Path(__file__).with_name("plants.xls"))
    assert data.file.sheet == "plants"
    assert data.to_frame().values.tolist() == [["ridge", "1.5"], ["slope", "2"], ["ridge", "2"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0"), r"R data.*write\.csv"),
        (lzma.compress(b"X\n\0\0\0\x03"), r"\.rds"),
        (bytes(12) + b"\xc2\xea\x81\x60\xb3", r"\.sas7bdat.*CSV"),
        (pickle.dumps(GRID), "could run code"),
        (npy(np.array(GRID, object)), "cannot be read"),
        (npy(np.zeros((2, 2, 2))), "rows and columns"),
        (b'{"a": 1}', "holds no table"),
        (b"[" * 100_000, "holds no table"),
        (zipped(), "ZIP|not text"),
        (ARFF_HEAD.encode() + b"ridge,no\n", "Line 9 has 2 values"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(content)
