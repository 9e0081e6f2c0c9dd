"""Columns of row counts and of survey weights."""

import itertools

import numpy as np
import pandas as pd
import pytest
from plants import FRAME, followed

from sll_engine import read_table


def test_survey_weights_can_count_as_their_effective_size():
    frame = FRAME.assign(w=[100.5, 301.5] * 45)
    data = read_table(frame, weights="w")
    assert "effective sample size, 72" in data.notes[0]
    rescaled = followed(data, "Rescale", frame, weights="w")
    assert rescaled.weights == pytest.approx([0.4, 1.2] * 45)
    assert not read_table(FRAME.assign(n=[1, 30] * 45), weights="n").file.suggestions


def counts(sites):
    rows = itertools.product(["no", "yes"], "fm", "ABCDEFGH"[:sites])
    frame = pd.DataFrame(rows, columns=["taken", "sex", "site"])
    return frame.assign(Freq=np.arange(len(frame)) * 7 % 40)


@pytest.mark.parametrize(("name", "sites"), [("rownames", 2), ("id", 6), ("no", 8)])
def test_counts_are_offered_and_their_row_numbers_stay_aside(name, sites):
    frame = counts(sites).assign(**{name: range(1, 4 * sites + 1)})
    frame.loc[10:15, "Freq"] = 0
    data = followed(read_table(frame), "'Freq'", frame)
    assert (data.names, data.weights.sum()) == (("taken", "sex", "site"), frame["Freq"].sum())


@pytest.mark.parametrize("labels", [range(1, 9), list("abcdefgh")])
def test_what_may_label_the_rows_of_counts_is_pointed_out(labels):
    frame = counts(2).assign(cell=labels)
    data = followed(read_table(frame, weights="Freq"), "aside", frame, weights="Freq")
    assert data.names == ("taken", "sex", "site")


def test_a_count_in_rows_that_repeat_or_measure_is_an_ordinary_column():
    for frame in pd.concat([counts(3)] * 2), FRAME.rename(columns={"leaves": "count"}):
        assert not read_table(frame).file.suggestions
