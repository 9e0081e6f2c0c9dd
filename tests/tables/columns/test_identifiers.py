"""A column is set aside as an ID only beyond doubt, and for a true reason."""

import numpy as np
import pandas as pd
import pytest
from plants import followed

from sll_engine import read_table


def beside_a_group(name, values):
    return pd.DataFrame({name: values, "group": np.resize(["a", "b"], len(values))})


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("air_quality_index", np.random.default_rng(0).integers(10, 200, 5000)),
        ("price index", 100 + 7 * np.arange(30)),
        ("Year", range(1950, 2000)),
        ("age", range(90)),
    ],
)
def test_a_quantity_stays(name, values):
    assert read_table(beside_a_group(name, values)).kinds == ("amount", "category")


@pytest.mark.parametrize(
    ("name", "values"), [("x", range(1, 40)), ("rownames", [4, 9, 70, 71]), ("index", range(8))]
)
def test_row_numbers_are_set_aside(name, values):
    assert read_table(beside_a_group(name, values)).names == ("group",)


def test_a_run_that_starts_anywhere_can_be_used_in_one_click():
    frame = beside_a_group("x", range(60, 100))
    assert followed(read_table(frame), "Use 'x'", frame).names == ("x", "group")


def test_an_id_that_repeats_is_not_said_to_number_the_rows():
    reason = read_table(beside_a_group("id", np.arange(1000) // 5)).columns[0].reason
    assert reason == "it is named like an ID, and its 200 values repeat in 1,000 rows"
