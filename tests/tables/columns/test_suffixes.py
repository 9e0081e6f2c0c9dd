"""Units are converted or named, and only what is surely a flag is dropped."""

import numpy as np
import pytest
from plants import FRAME, with_column

from sll_engine import InputError

SIZES = FRAME["height"].to_numpy()


def written(*forms):
    """Each form in turn, the first for most rows."""
    return [forms[k % 3 % len(forms)](size) for k, size in enumerate(SIZES)]


def suffixed(*suffixes):
    return written(*(lambda size, s=suffix: f"{size}{s}" for suffix in suffixes))


@pytest.mark.parametrize(
    ("common", "other"),
    [
        (" cm", lambda size: f"{size / 100:.3f} m"),
        ("kg", lambda size: f"{size * 1000:.0f}g"),
        (" kg", lambda size: f"{size / 0.45359237:.7f} lbs"),
        (" °C", lambda size: f"{size * 1.8 + 32:.2f} °F"),
        (" years", lambda size: f"{size * 12:.1f} months"),
    ],
)
def test_units_of_one_dimension_are_converted_aloud(common, other):
    data = with_column(written(lambda size: f"{size}{common}", other))
    assert data.scale(1).values() == pytest.approx(SIZES)
    assert [note.code for note in data.notes] == ["units"]


def test_converted_values_may_have_decimal_commas():
    values = written(lambda size: f"{size} cm", lambda size: f"{size * 10:.0f} mm")
    data = with_column([value.replace(".", ",") for value in values], sep=";")
    assert data.scale(1).values().tolist() == SIZES.tolist()


def test_minutes_and_seconds_become_seconds():
    data = with_column(written(lambda size: f"{size} sec", lambda size: f"{size / 60:.8f} min"))
    assert data.scale(1).values() == pytest.approx(SIZES)


@pytest.mark.parametrize(
    "suffixes",
    [
        *((" cm", " kg"), (" cm", ""), (" m", " b"), (" psi", " bar"), (" C", " F"), ("k", "M")),
        *((" d", ""), (" (cm)", " (s)"), (" €", " $"), (" d", " w", " m")),
    ],
    ids="/".join,
)
def test_other_units_set_the_column_aside_until_the_user_ignores_them(suffixes):
    data = with_column(suffixed(*suffixes))
    assert data.names == ("plot",)
    assert all(suffix.strip() in data.columns[1].reason for suffix in suffixes)
    [offer] = data.file.suggestions
    ignored = with_column(suffixed(*suffixes), **offer.changes)
    assert ignored.scale(1).values().tolist() == SIZES.tolist()
    assert ignored.notes[0].code == "ignored units"
    with pytest.raises(InputError, match="cannot be converted"):
        with_column(suffixed(*suffixes), use=["x"])


def test_fractions_beside_percentages_are_not_mixed_with_them():
    assert "%" in with_column(written("{}%".format, lambda size: f"{size / 100:.3f}")).notes[0]
    assert with_column(suffixed("%", "")).scale(1).values().tolist() == SIZES.tolist()


@pytest.mark.parametrize("flags", [("", " p", " d"), (" e", " p"), ("", " s", "*")], ids="/".join)
def test_a_letter_that_could_be_a_unit_is_a_flag_beside_a_sure_one(flags):
    assert with_column(suffixed(*flags)).scale(1).values().tolist() == SIZES.tolist()


def test_a_few_values_with_a_unit_stay_as_they_are_written():
    data = with_column(["1.7 m", "1.8 m", *SIZES])
    assert data.states[1][-2:] == ("1.7 m", "1.8 m")
    assert np.isnan(data.scale(1).values()[:2]).all()


@pytest.mark.parametrize("grades", [["1", "1-", "2+", "2", "2-"], ["(1)", "(2)", "(3)"]])
def test_grades_are_not_negative_numbers(grades):
    assert set(with_column(grades * 9).states[1]) == set(grades)
