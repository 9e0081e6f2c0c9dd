"""What becomes of each kind of column."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sll_engine import SLL, InputError, read_table
from sll_engine.data.samples import load_network


def read(values, name="x", separator="\t", **options):
    lines = [f"{name}{separator}other"]
    lines += [f"{value}{separator}{'abc'[k % 3]}" for k, value in enumerate(values)]
    return read_table("\n".join(lines).encode(), header=True, **options)


def states(values, **options):
    column = read(values, **options).columns[0]
    assert column.used, column.reason
    return dict(zip(column.states, column.counts))


def test_missing_values():
    values = ["None", "", "NA", "NaN", "nan", "N/A", "null", "?", "Na"]
    assert states(values) == {"Na": 1, "None": 1, "(missing)": 7}
    assert read(values).columns[0].missing_share == 7 / 9
    assert states(["NA", "EU", "-"], missing=["-"]) == {"EU": 1, "NA": 1, "(missing)": 1}
    assert states([1, -99, -99.0], missing=["-99"]) == {"1": 1, "(missing)": 2}


def test_dropping_rows_has_a_known_cost_and_bins_what_remains():
    frame = pd.DataFrame({"x": np.arange(90) / 2, "y": ["a", "b"] * 30 + [None] * 30})
    assert read_table(frame).file.rows_with_missing == 30
    dropped, twin = read_table(frame, drop_missing=True), read_table(frame.dropna())
    assert dropped.states == twin.states
    assert np.array_equal(dropped.codes, twin.codes)
    assert "30 of 90 rows" in dropped.notes[0]


def test_spellings():
    assert states(["1", "1.0", " 1", "10", "2"]) == {"1": 3, "2": 1, "10": 1}
    answers = ["Yes", "yes", "YES ", "yes", "no", "No", "no"]
    assert states(answers) == {"no": 3, "yes": 4}
    assert "'yes', 'YES', 'Yes'" in read(answers).notes[0]
    assert states([*answers, "ｙｅｓ"]) == {"no": 3, "yes": 5}
    assert len(states(answers, keep_case=["x"])) == 5
    for codes in ["AA", "Aa", "aa"], ["AABB", "AaBb", "aabb"], ["007", "7", "07"]:
        assert states(codes) == dict.fromkeys(codes, 1)
    assert list(states(["10-14", "5-9", "é", "e\u0301"])) == ["5-9", "10-14", "é"]


def test_bins_by_quantile_width_and_cut_points():
    squares = [k * k for k in range(1, 31)]
    assert states(squares) == {"≤ 100": 10, "(100, 400]": 10, "> 400": 10}
    assert states(squares, bins=2, binning="width") == {"≤ 450.5": 21, "> 450.5": 9}
    assert states(squares, binned={"x": [400, 9]}) == {"≤ 9": 3, "(9, 400]": 17, "> 400": 10}
    assert list(states(squares, binned={"x": 5}).values()) == [6] * 5
    assert len(states(squares, categorical=["x"])) == 30
    assert states([*squares, "inf", "<1"])["<1"] == 1
    assert "not numbers" in read([*squares, "<1"]).notes[0]


@settings(max_examples=60)
@given(st.lists(st.floats(allow_nan=False), min_size=2), st.sampled_from(["quantile", "width"]))
def test_every_number_lies_in_the_bin_that_its_label_names(values, rule):
    data = read_table(pd.DataFrame({"x": values}), binned={"x": rule})
    for value, label in zip(values, data.to_frame()["x"]):
        if label[0] == "(":
            low, high = map(float, label[1:-1].split(","))
            assert low < value <= high
        elif label != "any value":
            assert (value <= float(label[2:])) == (label[0] == "≤")


@pytest.mark.parametrize("common", [0, 50.25, 1000])
def test_a_column_of_mostly_one_value_keeps_several_bins_and_says_so(common):
    values = [common] * 900 + [k + 0.5 for k in range(100)]
    assert len(states(values)) >= 2
    assert "fall in one bin" in read(values).notes[0]


def test_dates():
    days = pd.date_range("2021-01-01", periods=30)
    expected = {"≤ 2021-01-10": 10, "(2021-01-10, 2021-01-20]": 10, "> 2021-01-20": 10}
    assert states(days.strftime("%d/%m/%Y")) == expected
    assert states(days.strftime("%m/%d/%Y 12:00 AM")) == expected
    assert states(days.strftime("%Y-%m-%dT02:00:00+02:00")) == expected
    assert states(days, binned={"x": ["2021-01-05"]}) == {"≤ 2021-01-05": 5, "> 2021-01-05": 25}


def test_an_ambiguous_column_is_set_aside_with_the_option_that_settles_it():
    dates = [f"{day}/{month}/2021" for day in range(1, 7) for month in range(1, 7)]
    with pytest.raises(InputError, match="day or the month first; set the day_first option"):
        read(dates).index("x")
    assert "≤ 2021-02-06" in states(dates, day_first=True)
    amounts = [*range(900, 910), *(f"1,{k}00" for k in range(10))]
    with pytest.raises(InputError, match=r"'1,000' could have.*set the decimal option"):
        read(amounts).index("x")
    assert list(states(amounts, decimal=".", bins=2)) == ["≤ 909", "> 909"]
    assert list(states(amounts, decimal=",", bins=2)) == ["≤ 2", "> 2"]


def test_codes_are_left_alone_and_amounts_are_binned():
    barley = load_network("barley").sample(500)
    data = read_table(pd.DataFrame(barley.codes.T, columns=barley.names))
    assert np.array_equal(data.codes, barley.codes)
    for name, ages in ("age", range(80)), ("x", range(18, 90)):
        frame = pd.DataFrame({name: [*ages] * 2, "sick": [0, 1] * len(ages)})
        assert [column.is_binned for column in read_table(frame).columns] == [True, False]
    assert len(states([f"town {k % 300}" for k in range(2000)])) == 300


def test_ids_text_constants_and_copies():
    rows = range(100)
    frame = pd.DataFrame(
        {
            "number": rows,
            "PatientID": [k * 37 for k in rows],
            "remark": [f"said {k}" for k in rows],
            "nothing": None,
            "site": "A",
            "sex": ["f", "m"] * 50,
            "male": [1, 0] * 50,
            "half": [0] * 50 + [1] * 50,
        }
    )
    data = read_table(frame)
    assert data.names == ("site", "sex", "male", "half")
    assert SLL(data).network().dag.degree("site") == 0
    assert any(note.startswith("'sex', 'male' are copies") for note in data.notes)
    with pytest.raises(InputError, match="'remark' was set aside: it has 100 different values"):
        SLL(data).markov_blanket("remark")
    with pytest.raises(InputError, match="Did you mean 'sex'"):
        data.index("SEXE")
    chosen = read_table(frame, use=["remark"], skip=["site", "male"])
    assert chosen.names == ("remark", "sex", "half")
    assert "few rows (100)" in chosen.notes[-1]
    assert not any("few rows" in note for note in data.notes)


@pytest.mark.parametrize("seed", range(4))
def test_counts_equal_their_rows_in_any_order(seed):
    chance = np.random.default_rng(seed)
    counts = pd.DataFrame(
        {
            "x": chance.normal(size=40).round(1),
            "word": chance.choice(["Yes", "yes", "no", "?"], 40),
            "label": [f"l{k}" for k in range(40)],
            "n": chance.integers(0, 9, 40),
        }
    )
    rows = counts.loc[counts.index.repeat(counts["n"])].drop(columns="n")
    weighted = read_table(counts.to_csv(index=False).encode(), weights="n")
    expanded = read_table(rows.sample(frac=1, random_state=seed))
    assert weighted.columns[:3] == expanded.columns
    assert SLL(weighted).network().score == pytest.approx(SLL(expanded).network().score)


def test_weights_may_be_fractions_but_not_negative_or_missing():
    assert read(["0,5", "1,25"], weights="x").weights.tolist() == [0.5, 1.25]
    for bad, cause in ("-1", "'-1'"), ("", "missing"), ("many", "'many'"), ("inf", "'inf'"):
        with pytest.raises(InputError, match=f"data row 2 of 'x' is {cause}"):
            read([1, bad, 2], weights="x")
