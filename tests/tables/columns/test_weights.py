"""Columns of row counts and of survey weights."""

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
