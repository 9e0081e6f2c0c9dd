"""However a table is saved, it reads as its clean twin does."""

import csv
import gzip
import io
import random
from datetime import date, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from sll_engine import SLL, read_table

HEADER = ["Größe", "blood pressure", "income", "seen", "smokes", "dose"]


def records(seed=0, count=60):
    chance = random.Random(seed)
    return [
        [
            chance.choice(["groß", "None", "a, b; c", "it's"]),
            round(chance.uniform(-5, 180), 2),
            chance.randint(500, 90_000),
            date(2020, 1, 1) + timedelta(chance.randrange(900)),
            chance.choice(["yes", "no", None]),
            chance.randint(1, 3),
        ]
        for _ in range(count)
    ]


def written(rows, *, decimal=".", grouped=False, missing="", dates="%Y-%m-%d", **dialect):
    def text(value):
        if isinstance(value, int | float):
            number = f"{value:,}" if grouped else str(value)
            return number if decimal == "." else number.translate(str.maketrans(".,", ",."))
        return missing if value is None else format(value, dates * isinstance(value, date))

    buffer = io.StringIO()
    csv.writer(buffer, **{"lineterminator": "\n"} | dialect).writerows(map(text, r) for r in rows)
    return buffer.getvalue()


def assert_twins(data, clean):
    assert data.names == clean.names
    assert data.states == clean.states
    assert np.array_equal(data.codes, clean.codes)


ROWS = [HEADER, *records()]
TEXT = written(ROWS)
LINES = TEXT.splitlines()


@pytest.fixture(scope="module")
def clean():
    data = read_table(TEXT.encode())
    assert data.names == tuple(HEADER)
    assert data.to_frame()["Größe"].tolist() == [row[0] for row in ROWS[1:]]
    return data


@settings(max_examples=100, phases=[Phase.generate])
@given(
    seed=st.integers(0, 50),
    form=st.fixed_dictionaries(
        {
            "delimiter": st.sampled_from(",;\t| "),
            "lineterminator": st.sampled_from(["\n", "\r\n", "\r"]),
            "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
            "quotechar": st.sampled_from("\"'"),
            "decimal": st.sampled_from(".,"),
            "grouped": st.booleans(),
            "missing": st.sampled_from(["NA", "nan", "N/A", "NULL", "?"]),
            "dates": st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%b %d, %Y", "%d-%b-%Y"]),
        }
    ),
    above=st.sampled_from(["", "Ward 7\n", "# made by hand, in 2020\n\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_any_mixture_of_forms(seed, form, above, encoding, pack):
    rows = [HEADER, *records(seed)]
    content = pack((above + written(rows, **form)).encode(encoding))
    assert_twins(read_table(content), read_table(written(rows).encode()))


FORMS = {
    "sep line": "sep=;\n" + written(ROWS, delimiter=";"),
    "padded title": "Patients,,,,,\n,,,,,\n" + TEXT,
    "title with commas": "a, b, c, d, e, f\n\n" + TEXT,
    "commented header": "# " + TEXT,
    "comments within": "\n".join([*LINES[:9], "# a break", *LINES[9:], "# the end"]),
    "empty rows": "\n".join([*LINES[:9], "", ",,,,,", "  ", *LINES[9:], ",,"]),
    "empty columns": written([["", *row[:2], "", *row[2:]] for row in ROWS]),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "trailing separators below": "\n".join([LINES[0], *(line + "," for line in LINES[1:])]),
    "trailing separators here and there": "\n".join(x + "," * (len(x) % 3) for x in LINES),
    "padded cells": "\n".join(" , ".join(f'"{cell}"' for cell in r) for r in csv.reader(LINES)),
    "aligned": "\n".join("".join(f'"{c}"'.rjust(18) for c in r) for r in csv.reader(LINES)),
    "row of units": "\n".join([LINES[0], ",mmHg,EUR,,,mg", *LINES[1:]]),
    "row of totals": TEXT + "Total,5000.5,2500000,,,120\n",
    "units in the cells": written([HEADER, *([r[0], f"{r[1]} mmHg", *r[2:]] for r in ROWS[1:])]),
    "header twice": "\n".join([*LINES[:30], LINES[0], *LINES[30:]]),
    "index of pandas": written([[k - 1 if k else "", *row] for k, row in enumerate(ROWS)]),
    "short header of R": written([HEADER, *([k, *r] for k, r in enumerate(ROWS[1:], 1))]),
    "line break in a cell": TEXT.replace("a, b; c", "a,\nb; c"),
    "1.0 and case": "\n".join(
        [*LINES[:-3], *(x.replace("yes", "YES ") + ".0" for x in LINES[-3:])]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_untidy_text(clean, form):
    assert_twins(read_table(FORMS[form].encode()), clean)


def test_paths_files_frames_and_parquet(clean, tmp_path):
    (path := tmp_path / "t.csv").write_text(TEXT, encoding="utf-8")
    typed = pd.read_csv(path, keep_default_na=False, na_values=[""], parse_dates=["seen"])
    with path.open("rb") as file:
        for source in path, str(path), file, io.StringIO(TEXT), typed, clean.to_frame():
            data = read_table(source)
            assert data.to_frame().astype(str).equals(clean.to_frame().astype(str))
    for frame in typed, typed.convert_dtypes(), typed.set_axis(typed.index[::-1] * 3 % 61):
        assert_twins(read_table(frame), clean)
        assert_twins(read_table(frame.to_parquet()), clean)


def test_a_workbook_and_its_sheets(clean, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Patients")
    for row in [["Ward 7"], [], *ROWS]:
        sheet.append([None, *row])
    other = book.create_sheet("Other")
    for row in ("a", "b"), ("x", True), ("y", False):
        other.append(row)
    book.save(tmp_path / "t.xlsx")
    data = read_table(tmp_path / "t.xlsx")
    assert_twins(data, clean)
    assert (data.file.sheet, data.file.sheets) == ("Patients", ("Sheet", "Patients", "Other"))
    assert "'Patients' was read" in data.notes[0]
    assert read_table(tmp_path / "t.xlsx", sheet="Other").names == ("a", "b")


def test_a_code_page_is_guessed_aloud_and_can_be_set():
    content = ("город,ответ\n" + "Москва,согласен\nНовосибирск,не согласен\n" * 9).encode("cp1251")
    data = read_table(content)
    assert data.names == ("город", "ответ")
    assert "cp1251" in data.notes[0]
    assert read_table("ř,b\nx,y\ny,x\n".encode("cp1250"), encoding="cp1250").names == ("ř", "b")


def test_no_header_is_said_and_can_be_overridden(clean):
    content = "\n".join(LINES[1:]).encode()
    data = read_table(content)
    assert np.array_equal(data.codes, clean.codes)
    assert data.names[0] == "column_1"
    assert not data.file.header
    assert "looks like data" in data.notes[0]
    assert read_table(content, header=True).n_rows == 59
    assert read_table(TEXT.encode(), header=False).n_rows == 61


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("0,1,2", ("0", "1", "2")),
        ("2019,2020,2021", ("2019", "2020", "2021")),
        ("a,,a", ("a", "column_2", "a_2")),
        ("a,a,a_2", ("a", "a_3", "a_2")),
        ("#,b,c", ("#", "b", "c")),
        ("1,0,1", ("column_1", "column_2", "column_3")),
    ],
)
def test_odd_headers(header, names):
    assert read_table((header + "\n0,1,2\n1,0,1\n" + "1,1,0\n0,0,1\n" * 9).encode()).names == names


@pytest.mark.parametrize(
    ("file", "rows", "target", "members"),
    [
        ("titanic_train.csv", 891, "Survived", {"Sex", "Pclass"}),
        ("mushrooms.csv", 8124, "veil_type", set()),
        ("breast-cancer.csv", 286, "column_10", {"column_6"}),
        ("sachs.2005.discrete.txt", 5400, "erk", {"mek", "akt", "pka"}),
        ("lucas.csv", 2000, "Cancer_Pulmon", {"Fumar", "Genetica", "Toser", "Fatiga"}),
    ],
)
def test_real_files_need_no_options(shared_data, file, rows, target, members):
    data = read_table(shared_data / "tables" / file)
    assert data.n_rows == rows
    neighbors = SLL(data).neighbors(target)
    assert members <= neighbors if members else not neighbors
    aside = {column.name for column in data.columns if not column.used}
    assert aside == ({"PassengerId", "Name", "Ticket", "Cabin"} if "titanic" in file else set())
