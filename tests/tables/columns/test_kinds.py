"""Amounts, ordered answers and categories are told apart, and the user has the last word."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pytest

from sll_engine import InputError, read_table


def read(values, **options):
    rows = list(values) * 3
    frame = pd.DataFrame({"x": rows[::-1], "other": np.arange(len(rows)) % 2})
    return read_table(frame.to_csv(index=False).encode(), header=True, **options)


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree",
        "STRONGLY_DISAGREE|SOMEWHAT_DISAGREE|NEUTRAL|SOMEWHAT_AGREE|STRONGLY_AGREE",
        "Disagree strongly|Disagree a little|Agree a little|Agree strongly",
        "very dissatisfied|dissatisfied|satisfied|very satisfied",
        "Not at all useful|Slightly useful|Moderately useful|Very useful|Extremely useful",
        "Not too happy|Pretty happy|Very happy",
        "much worse|worse|about the same|better|much better",
        "Never|Rarely|Sometimes|Often|Always",
        "never|monthly|weekly|daily",
        "low|medium|high",
        "VeryLow|Low|High",
        "low risk|moderate risk|high risk",
        "Poor|Fair|Good|Very good|Excellent",
        "none|mild|moderate|severe",
        "S|M|L|XL",
        "Stage I|Stage II|Stage III|Stage IV",
        "High school|Some college|Bachelor's degree|Master's degree|PhD",
        "Under 18|18-24|25 - 34|35 to 64|65+",
        "Less than $10,000|$10,000 to $49,999|$50k-$99k|$100,000 or more",
        "less than 6 months|6-12 months|1-2 years|more than 2 years",
        "0|1|2|3+",
        "≤ -2|(-2, 5]|(5, 100]|> 100",
        "5 mg|10 mg|20 mg",
        "1 - Poor|2 - Fair|3 - Good",
        "niedrig|mittel|hoch|sehr hoch",
        "Klein|Mittel|Groß",
        "Faible|Moyen|Élevé",
        "nunca|a veces|siempre",
        "низкий|средний|высокий",
        "Pas d'accord|Plutôt d’accord|Tout à fait d'accord",
    ],
)
def test_a_common_scale_is_put_in_order(scale):
    words = scale.split("|")
    data = read([*words, "Don't know", None])
    assert data.states[0] == (*words, "Don't know", "(missing)")
    assert data.kinds[0] == "ordered"
    assert not data.scale(0).may_be_codes
    expected = [np.nan, np.nan, *range(len(words))[::-1]] * 3
    np.testing.assert_array_equal(data.scale(0).values(), expected)


@pytest.mark.parametrize(
    "words",
    [
        "low|high|blue",
        "north|south|west",
        "site 1|site 2|site 3",
        "1-0|2-1|0-0",
        "1-2|1-3|2-3",
        "agree|satisfied|likely",
        "2|3|4|J|Q",
        "low|high",
        "yes|no|don't know",
        "0|1",
    ],
)
def test_other_words_and_two_values_are_categories(words):
    data = read(words.split("|"))
    assert (data.kinds[0], data.scale(0)) == ("category", None)


def test_numbers_keep_their_values_behind_the_bins():
    values = [k * 1.5 for k in range(30)]
    data = read([*values, None])
    assert (data.kinds[0], len(data.states[0])) == ("amount", 4)
    np.testing.assert_array_equal(data.scale(0).values(), [np.nan, *values[::-1]] * 3)
    assert read([0.5, 1, 2]).kinds[0] == "amount"
    codes = read([1, 2, 5]).scale(0)
    assert (codes.kind, codes.levels.tolist(), codes.may_be_codes) == ("ordered", [1, 2, 5], True)
    assert read(["1. White", "2. Black", "3. Asian"]).scale(0).may_be_codes


def test_amounts_are_copies_only_if_they_rank_the_rows_alike():
    x, y = np.random.default_rng(0).normal(size=(2, 300))
    data = read_table(pd.DataFrame({"x": x, "y": y, "falling": -np.exp(x), "near": x + y / 300}))
    assert [note[:26] for note in data.notes if "copies" in note] == ["'x', 'falling' are copies "]


def test_the_user_sets_a_kind_or_an_order():
    assert not read([1, 2, 5], kinds={"x": "ordered"}).scale(0).may_be_codes
    assert read([1, 2, 5], kinds={"x": "amount"}).kinds[0] == "amount"
    assert len(read(range(18), kinds={"x": "amount"}).states[0]) == 3
    for options in {"kinds": {"x": "category"}}, {"categorical": ["x"]}:
        assert read(["low", "medium", "high"], **options).kinds[0] == "category"
        assert read(["3.10", "3.1", "-2"], **options).states[0] == ("-2", "3.1", "3.10")
    data = read(["egg", "larva", "adult", "dead"], orders={"x": ["Egg", "larva", "pupa", "adult"]})
    np.testing.assert_array_equal(data.scale(0).values()[:4], [np.nan, 2, 1, 0])
    assert "leaves out 'dead'" in data.notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"kinds": {"x": "amount"}}, "holds no numbers"),
        ({"kinds": {"x": "nominal"}}, "amount, ordered or category"),
        ({"kinds": {"y": "ordered"}}, "no column named 'y'"),
        ({"orders": {"x": ["p", "q"]}}, "which are 'a', 'b', 'c'"),
        ({"orders": {"x": "abc"}}, "two values or more"),
        ({"orders": {"x": ["a", "b"]}, "kinds": {"x": "category"}}, "cannot be both"),
    ],
)
def test_a_kind_that_cannot_be(options, cause):
    with pytest.raises(InputError, match=cause):
        read("abc", **options)


def test_the_categories_of_pandas_and_parquet():
    frame = pd.DataFrame(
        {
            "stage": pd.Categorical(
                ["egg", "adult", "larva"] * 20, ["egg", "larva", "pupa", "adult"], True
            ),
            "grade": pd.Categorical([10, 30, 20] * 20, ordered=True),
            "store": pd.Categorical(np.arange(60) % 15 * 101),
            "size": pd.Categorical(["small", "large", "medium"] * 20),
            "word": ["b", "c", "a"] * 20,
        }
    )
    for data in read_table(frame), read_table(frame.to_parquet()):
        assert data.kinds == ("ordered", "ordered", "category", "ordered", "category")
        assert data.states[0] == ("egg", "larva", "adult")
        assert not data.scale(1).may_be_codes
        assert len(data.states[2]) == 15


def test_arrow_floats_with_nan_and_long_integers_with_nulls():
    floats = pa.array([1.5, float("nan"), None, 2.5])
    long = pa.array([2**60 + 1, 2**60 + 2, None, 2**60 + 1])
    table, file = pa.table({"x": floats, "n": long, "k": [1] * 4}), pa.BufferOutputStream()
    pyarrow.parquet.write_table(table, file)
    for source in table.to_pandas(types_mapper=pd.ArrowDtype), file.getvalue().to_pybytes():
        x, n, _ = read_table(source).columns
        assert dict(zip(x.states, x.counts)) == {"1.5": 1, "2.5": 1, "(missing)": 2}
        assert n.states == (str(2**60 + 1), str(2**60 + 2), "(missing)")


def test_inspect_shows_and_sets_kinds(tmp_path):
    (path := tmp_path / "t.csv").write_text("a,b,c\n" + "x,1,low\ny,2,high\nz,3,medium\n" * 5)
    command = [sys.executable, "-m", "sll_engine", "inspect", path]
    command += ["--levels", "a", "z", "x", "y", "--kind", "b", "amount"]
    columns = json.loads(subprocess.check_output([*command, "--json"]))["columns"]
    assert [column["kind"] for column in columns] == ["ordered", "amount", "ordered"]
    assert columns[0]["order"] == ["z", "x", "y"]
    assert "low < medium < high" in subprocess.check_output(command, text=True)
