"""A report's sentences agree with its list and its plots."""

import re

import numpy as np
import pandas as pd
import pytest

from sll_engine import SLL, Blanket, read_table
from sll_engine.analysis import weigh_members
from sll_engine.analysis.blanket_roles import Surroundings
from sll_engine.analysis.report import reporting
from sll_engine.analysis.report.curves import Curve
from sll_engine.regression.encoding import EncodedColumn
from sll_ui.report import headline, parts, sentences


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def weigh(monkeypatch):
    """With every other column as a member, and a child."""

    def weighed(**columns):
        members, none = frozenset(columns) - {"y"}, frozenset()
        around = Surroundings(Blanket("y", members, none), none, members)
        monkeypatch.setattr(reporting, "local_surroundings", lambda *_, **__: around)
        return weigh_members(SLL(read_table(pd.DataFrame(columns)), score="auto"), "y", "sll+r")

    return weighed


def said(report, name):
    return sentences.pattern(report, name, report.weighing.link(name)).replace("\xa0", " ")


def test_an_ordered_target_is_described_the_way_its_trend_goes(weigh, rng):
    a = rng.normal(size=500)
    y = np.where(2 * a + rng.logistic(size=500) < 0, 0, rng.choice([1, 2], 500))
    report = weigh(a=a, y=y)
    assert report.members[0].trend == "up"
    assert re.search(r"The chance of y = 0 is [\d.]+ points lower where a is", said(report, "a"))


def test_the_extremes_named_are_those_plotted():
    at, middle = np.arange(4.0), np.array([[1.0], [2], [5], [6]])
    reach = np.array([[2], [0.1], [0.1], [2]])
    column = EncodedColumn("a", at, at, tuple("pqrs"), False)
    curve = Curve(column, at, middle, middle - reach, middle + reach, at >= 0, None)
    assert sentences._extremes(curve, 0) == (0, 3)


def test_blanks_are_told_and_make_no_twins(weigh, rng):
    a, is_blank = rng.normal(size=600), np.arange(600) < 30
    b, c = np.where(is_blank, None, rng.choice(["p", "q"], (2, 600)))
    y = np.where(is_blank, 9, a) + (b == "p") + (c == "p") + rng.normal(size=600)
    assert not any(member.twins for member in weigh(b=b, c=c, y=y).members)
    report = weigh(a=np.where(is_blank, np.nan, a), y=y)
    told = sentences.standing(report, "a", report.weighing.link("a"))
    assert float(told.split("is blank, the mean of y is ")[1][:-1]) == pytest.approx(9, abs=0.5)


def test_the_members_are_the_same_on_any_number_of_threads(rng):
    f = pd.DataFrame(rng.normal(size=(300, 5)), columns=list("abcde"))
    data = read_table(f.assign(y=f @ [2, 1, 1, 1, 0] + rng.normal(size=300)))
    one, many = (weigh_members(SLL(data, score="auto", n_jobs=n), "y", "sll+r") for n in (1, 4))
    assert len(one.members) == 4 and one.members == many.members


@pytest.mark.parametrize(("score", "is_told"), [("bdeu", True), ("auto", False)])
def test_a_lopsided_bin_is_told_only_where_bins_are_used(rng, score, is_told):
    pool, a = np.where(np.arange(4000) < 15, rng.normal(50, 9, 4000), 0), rng.normal(size=4000)
    frame = pd.DataFrame({"pool": pool, "a": a, "y": a + rng.normal(size=4000)})
    report = weigh_members(SLL(read_table(frame), score=score), "y", "sll+r")
    told = " ".join(headline.notes(report))
    assert ("Over 99% of the values of 'pool' fall in one bin" in told) == is_told


def test_plots_of_a_long_tail_and_of_long_states_can_be_read(weigh, rng):
    size, kind = rng.normal(size=500), rng.integers(8, size=500)
    roles = np.array([f"Research_Director_{k}" for k in range(8)])[kind]
    report = weigh(mass=np.exp(3 * size), role=roles, y=size + kind + rng.normal(size=500))
    mass, role = (parts.link_plots(report, report.weighing.link(v)) for v in ("mass", "role"))
    assert "log scale" in mass and re.search(r">0\.0?1<.*>(1|10)<", mass)
    assert ">Director 7<" in role and "…" not in role and "log scale" not in role
