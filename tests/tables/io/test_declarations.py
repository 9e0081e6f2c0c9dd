"""What a file declares is believed."""

import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from plants import CLEAN, FRAME, assert_clean, followed, read

from sll_engine import InputError, read_table


@pytest.fixture(autouse=True)
def _parse_in_this_process(monkeypatch):
    """As in a frozen program, which is also quicker."""
    monkeypatch.setattr(sys, "frozen", True, raising=False)


@pytest.fixture
def saved(tmp_path):
    def save(ending, columns, **declared):
        write = pyreadstat.write_sav if ending == "sav" else pyreadstat.write_dta
        frame = pd.DataFrame(columns)
        frame["group"] = np.resize([0, 1], len(frame))
        write(frame, path := tmp_path / f"t.{ending}", **declared)
        return path.read_bytes()

    return save


@pytest.mark.parametrize("form", ["TIME11.2", "DTIME14"])
def test_a_duration_does_not_wrap(saved, form):
    seconds = [-5400.0, 0.5, *range(0, 2000 * 3600, 100_000)]
    data = read_table(saved("sav", {"stay": seconds}, variable_format={"stay": form}))
    assert data.scale(0).values().tolist() == seconds


@pytest.mark.parametrize("ending", ["sav", "dta"])
def test_dates_and_moments(saved, ending):
    moments = pd.Series(pd.date_range("1955-03-01", periods=30, freq="9001h"))
    frame = pd.DataFrame({"moment": moments, "day": moments.dt.date})
    assert read_table(saved(ending, frame)).states[:2] == read_table(frame).states


def test_an_odd_date_code_is_a_state_of_its_own(saved):
    data = read_table(saved("dta", {"day": [*range(30), 99999999]}, variable_format={"day": "%td"}))
    assert data.states[0] == (
        "≤ 1960-01-10",
        "(1960-01-10, 1960-01-20]",
        "> 1960-01-20",
        "99999999",
    )


def with_text(saved, ending, words, encoding, **declared):
    """The words as a name, a value and a label, in bytes that the writer would not choose."""
    raw = [word.encode(encoding) for word in words]
    name, value, label = (letter * len(text) for letter, text in zip("QWZ", raw))
    columns = {name: [value, "plain"] * 5, "code": [1, 2] * 5}
    content = saved(ending, columns, variable_value_labels={"code": {1: label, 2: "b"}}, **declared)
    for letters, text in zip((name, value, label), raw):
        content = content.replace(letters.encode(), text)
    return content


RUSSIAN = ("Образование", "высшее в городах", "Совершенно согласен")


@pytest.mark.parametrize(
    ("ending", "declared", "words", "encoding", "given"),
    [
        ("dta", {"version": 13}, RUSSIAN, "cp1251", "cp1251"),
        ("dta", {"version": 13}, RUSSIAN, "cp1251", None),
        ("dta", {"version": 13}, RUSSIAN, "utf-8", None),
        ("dta", {"version": 13}, ("教育程度", "大学本科", "非常同意"), "gbk", "gbk"),
        ("dta", {"version": 12}, ("qualità", "città", "déjà là"), "utf-8", None),
        ("dta", {"version": 13}, ("größe", "très café", "passé"), "cp1252", None),
        ("dta", {"version": 15}, ("answer", "it’s so", "don’t know"), "cp1252", None),
        ("sav", {}, ("answer", *RUSSIAN[1:]), "cp1251", "cp1251"),
    ],
)
def test_encodings(saved, ending, declared, words, encoding, given):
    data = read_table(with_text(saved, ending, words, encoding, **declared), encoding=given)
    assert data.names[0] == words[0]
    assert words[1] in data.states[0] and words[2] in data.states[1]
    is_guessed = not given and encoding != "utf-8"
    assert any(note.code == "encoding" for note in data.notes) == is_guessed


def test_a_wrong_encoding_is_not_called_damage(saved):
    with pytest.raises(InputError, match="not utf-8"):
        read_table(with_text(saved, "dta", RUSSIAN, "cp1251"), encoding="utf-8")


def test_levels_of_measurement_are_believed_until_one_click(saved):
    chance = np.random.default_rng(0)
    columns = {name: chance.integers(1, 5, 200) for name in ("region", "party", "dose", "children")}
    columns |= {"job": chance.integers(100, 130, 200), "id": range(200), "pay": chance.random(200)}
    content = saved(
        "sav",
        columns,
        variable_measure=dict.fromkeys(columns, "nominal") | {"dose": "scale", "children": "scale"},
        variable_value_labels={
            "party": {1: "Red", 4: "Green"},
            "dose": {1: "drop", 2: "spoon", 3: "cup", 4: "jug"},
        },
    )
    data = read_table(content)
    assert data.kinds[:6] == ("category", "category", "ordered", "amount", "category", "amount")
    assert data.states[2] == ("drop", "spoon", "cup", "jug")
    assert "'region', 'party', 'job' as nominal; 'dose', 'children' as scale" in data.notes[0]
    assert data.notes[1].endswith("numbers: 'pay'.") and "id" not in data.names
    undone = followed(data, "Go by the values", content)
    assert undone.kinds[:5] == ("ordered", "ordered", "category", "ordered", "amount")
    assert followed(undone, "file's levels", content).kinds == data.kinds
    assert read_table(content, kinds={"dose": "ordered"}).states[2] == data.states[2]


@pytest.mark.parametrize(
    ("label", "kind"), [("{}", "amount"), ("{} years", "amount"), ("District {}", "category")]
)
def test_labels_that_restate_their_numbers(saved, label, kind):
    labels = {k: label.format(k) for k in range(18, 89)} | {89: "89 or older"}
    data = read_table(saved("dta", {"x": [*labels] * 3}, variable_value_labels={"x": labels}))
    assert data.kinds[0] == kind


def test_beside_declared_missing_values_others_are_only_offered(saved):
    content = saved("sav", {"x": [1, 2, 3, 98, 99] * 8}, missing_ranges={"x": [99]})
    data = read_table(content)
    assert data.states[0] == ("1", "2", "3", "98", "(missing)")
    assert followed(data, "98", content).states[0] == ("1", "2", "3", "(missing)")


def arff(kind, rows):
    head = f"@relation r\n@attribute x {kind}\n@attribute y {{a,b}}\n@data\n"
    return (head + "\n".join(rows)).encode()


@pytest.mark.parametrize(
    ("pattern", "directives"),
    [
        ("yy-MM-dd", "%y-%m-%d"),
        ("yyyyMMdd", "%Y%m%d"),
        ("MM/dd/yyyy 'at' hh:mm a", "%m/%d/%Y at %I:%M %p"),
        ("yyyy-MM-dd'T'HH:mm:ss", "%Y-%m-%dT%H:%M:%S"),
    ],
)
def test_a_date_format_of_arff(pattern, directives):
    days = pd.date_range("2003-01-02", periods=30, freq="100D")
    rows = [f'"{day}",a' for day in days.strftime(directives)]
    seconds = read_table(arff(f'date "{pattern}"', [*rows, "?,b"])).scale(0).values()
    assert seconds[:-1].tolist() == [day.timestamp() for day in days]


def test_a_date_that_belies_its_format_is_named():
    data = read_table(arff("date yyyy.MM.dd", ["2020-01-02,a", "2020-01-03,b"]))
    assert "'2020-01-02' does not fit" in data.notes[0]


def test_a_declared_state_is_not_missing():
    content = arff("{EU,NA}", ["EU,a", "NA,b", "?,a"])
    data = read_table(content)
    assert data.states[0] == ("EU", "NA", "(missing)")
    assert followed(data, "as missing", content).states[0] == ("EU", "(missing)")


@pytest.mark.parametrize(
    "rows",
    [
        ["{0 5} {2}", "{1 b}, {0.5}", "{0 7}"],
        ["5,a,{2}", "0,b {0.5} % half", "7,a"],
    ],
)
def test_the_weights_of_arff_rows(rows):
    data = read_table(content := arff("numeric", rows))
    assert (data.names, data.weights.tolist()) == (("x", "y"), [2, 0.5, 1])
    assert data.to_frame().values.tolist() == [["5", "a"], ["0", "b"], ["7", "a"]]
    assert followed(data, "once", content).weights is None


def test_a_table_schema_describes_the_data():
    stages = pd.Categorical(["egg", "adult", "larva"], ["egg", "larva", "adult"], ordered=True)
    frame = pd.DataFrame(np.eye(3, 6), columns=list("abcdef")).assign(stage=stages)
    data = read(frame.to_json(orient="table"))
    assert (data.names, data.states) == (tuple(frame), read_table(frame).states)


def test_sparse_columns():
    assert_clean(read_table(FRAME.apply(pd.arrays.SparseArray)))


def test_a_styled_empty_cell_does_not_widen_a_sheet():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [list(FRAME), *FRAME.values.tolist()]:
        book.active.append(row)
    for place in "XFD1", "A900000":
        book.active[place].font = openpyxl.styles.Font(bold=True)
    book.save(file)
    assert read_table(file.getvalue()).states == CLEAN.states
