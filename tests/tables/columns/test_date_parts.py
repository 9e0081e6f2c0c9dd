"""Two-digit years, and a date's weekday and month."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from plants import followed, with_column

from sll_engine import InputError, read_table


def dated(days):
    return pd.DataFrame({"day": days, "open": np.resize(["no", "yes"], len(days))})


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_the_parts_are_those_of_pandas(zone):
    days = pd.Series(pd.date_range("1969-03-01", periods=400, freq="53h", tz=zone))
    frame = dated(days.mask(days.index == 7))
    data = followed(read_table(frame), "weekday", frame)
    parts, known = data.to_frame().drop(index=7), days.drop(index=7)
    assert parts["day (weekday)"].tolist() == known.dt.day_name().tolist()
    assert parts["day (month)"].tolist() == known.dt.month_name().tolist()
    assert data.kinds == ("amount", "category", "category", "category")
    assert data.states[2][::7] == ("Monday", "(missing)")
    assert not data.file.suggestions


@pytest.mark.parametrize(
    ("periods", "step", "named"),
    [(20, "D", ""), (60, "D", "weekday"), (40, "W", ""), (36, "MS", "month"), (30, "YS", "")],
)
def test_only_a_cycle_that_recurs_is_offered(periods, step, named):
    notes = read_table(dated(pd.date_range("2020-01-01", periods=periods, freq=step))).notes
    told = " ".join(note for note in notes if note.code == "date parts")
    assert "".join(part for part in ("weekday", "month") if part in told) == named


@pytest.mark.parametrize(
    ("values", "cause"), [([1, 2, 3], "no dates"), (["01/02/2020", "03/04/2021"], "day_first")]
)
def test_a_column_that_has_no_parts(values, cause):
    with pytest.raises(InputError, match=cause):
        with_column(values * 5, date_parts=["x"])


def test_the_flag_adds_parts_that_other_flags_can_name(tmp_path):
    dated(pd.date_range("2020-01-01", periods=50)).to_csv(path := tmp_path / "t.csv", index=False)
    flags = ["--json", "--date-parts", "day", "--skip", "day", "day (month)"]
    printed = subprocess.check_output([sys.executable, "-m", "sll_engine", "inspect", path, *flags])
    used = [column["name"] for column in json.loads(printed)["columns"] if column["used"]]
    assert used == ["open", "day (weekday)"]


@pytest.mark.parametrize("first", [1940, 1975, 2001])
def test_two_digit_years_stay_in_order(first):
    days = pd.date_range(f"{first}-01-20", periods=60, freq="366D")
    seconds = with_column(days.strftime("%d/%m/%y")).scale(1).values()
    assert seconds.tolist() == [day.timestamp() for day in days]
