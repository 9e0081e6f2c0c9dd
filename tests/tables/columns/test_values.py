"""What the values of a column are taken for: missing, numbers, codes, lists or times."""

import numpy as np
import pandas as pd
import pytest
from plants import FRAME, ROWS, followed, with_column

from sll_engine import read_table


@pytest.mark.parametrize("mark", ["*", ".", "..", ":", ": c"])
def test_marks_for_missing(mark):
    for values in FRAME["height"], FRAME["watered"]:
        data = with_column([mark if k % 9 == 4 else value for k, value in enumerate(values)])
        assert data.columns[1].counts[-1] == 10
        assert data.states[1][-1] == "(missing)"


@pytest.mark.parametrize("values", [["*", "**", "ns"], ["+", "-", "."], ["*", ""]])
def test_marks_among_symbols_are_values(values):
    assert set(values) - {""} <= set(with_column(values * 20).states[1])


@pytest.mark.parametrize(
    ("rest", "codes"),
    [
        (FRAME["height"], [-999]),
        (FRAME["height"], [9999, -99.9]),
        (FRAME["leaves"], [998, 999]),
        (FRAME["leaves"] ** 3, [-99]),
        ([1, 2, 3, 4, 5] * 18, [99]),
    ],
)
def test_a_far_code_is_missing_until_one_click(rest, codes):
    values = [*codes, *rest, *codes, *codes]
    content = (
        pd.DataFrame({"x": values, "y": np.resize([0, 1], len(values))})
        .to_csv(index=False)
        .encode()
    )
    data = read_table(content)
    assert data.scale(0).levels.tolist() == sorted(set(rest))
    assert str(codes[0]) in data.notes[0]
    assert followed(data, "Keep", content).scale(0).levels.tolist() == sorted(set(values))


@pytest.mark.parametrize(
    "values", [[1, 2, 3, 4, 9], [0, 1, 2, 3, -9], [5, 10, 20, 99], [*range(40), -1]]
)
def test_a_doubtful_code_is_only_named(values):
    frame = pd.DataFrame({"x": values * 4, "y": [0, 1] * 2 * len(values)})
    data = read_table(frame)
    assert data.scale(0).levels.tolist() == sorted(values)
    assert followed(data, "as missing", frame).scale(0).levels.tolist() == sorted(values[:-1])


@pytest.mark.parametrize("values", [[-1, 0, 1], [4, 6, 8], [*range(60, 100)], [*range(-99, 99, 3)]])
def test_numbers_near_the_rest_are_no_codes(values):
    assert not with_column(values * 4).file.suggestions


@pytest.mark.parametrize(
    "name", ["zip", "Postal Code", "homeZIP", "PLZ", "county_fips", "store_id"]
)
def test_numbers_named_like_codes_are_categories(name):
    values = [10_001 + 3571 * (k % 15) for k in range(ROWS)]
    data = with_column(values, name)
    assert (data.kinds[1], len(data.states[1])) == ("category", 15)
    assert with_column(values, name, kinds={name: "amount"}).kinds[1] == "amount"
    for amount in "income_by_zip", "lines of code", "zipper", "lipid":
        assert with_column(values, amount).kinds[1] == "amount"


@pytest.mark.parametrize("sep", ",;\t")
def test_lists_of_ticked_boxes_are_not_decimals(sep):
    for values in ["1", "1,10", "1,2", "2"], ["3", "1,2,3", "2,1", "1"], ["1;2", "2;3", "1", "2"]:
        assert set(with_column(values * 9, sep=sep).states[1]) == set(values)
    assert with_column(["1,5", "2,5", "3,5", "2"] * 9, sep=sep).states[1][0] == "1.5"


@pytest.mark.parametrize(
    "write",
    [
        lambda m: f"{m // 60}:{m % 60:02}",
        lambda m: f"{m // 60:02}:{m % 60:02}:00",
        lambda m: f"{(m // 60 - 1) % 12 + 1}:{m % 60:02} {'AM' if m < 720 else 'p.m.'}",
        lambda m: f"{m // 60}h {m % 60}min" if m % 60 else f"{m // 60} hours",
        lambda m: f"{m // 60}h{m % 60:02}" if m % 120 or m > 660 else f"{m // 60 or 12} am",
        lambda m: f"PT{m // 60}H{m % 60}M",
        lambda m: str(pd.Timedelta(minutes=m)),
    ],
)
def test_times_are_amounts(write):
    minutes = list(range(0, 1440, 16))
    data = with_column(list(map(write, minutes)))
    assert data.scale(1).values().tolist() == [60 * m for m in minutes]
    assert data.states[1] == ("≤ 7:44", "(7:44, 15:44]", "> 15:44")
    assert with_column(list(map(write, minutes)), binned={"x": ["12:00"]}).columns[1].counts == (
        46,
        44,
    )


@pytest.mark.parametrize("flag", [" p", " bep", "e", "*", " (e)", " [1]", "†"])
def test_numbers_with_flags_are_amounts(flag):
    data = with_column([f"{h}{flag * (k % 3 == 0)}" for k, h in enumerate(FRAME["height"])])
    assert data.scale(1).values().tolist() == FRAME["height"].tolist()


def test_seats_and_ratios_are_no_amounts():
    for values in (
        [f"{k % 15 + 1}{'bc'[k % 2]}" for k in range(ROWS)],
        [f"1:{10 * (k % 14 + 1)}" for k in range(ROWS)],
    ):
        assert set(with_column(values).states[1]) == set(values)
