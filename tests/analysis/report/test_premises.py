"""What the user says of a column: that it came before or after, or must be adjusted for."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from sll_engine import SLL, InputError, Knowledge, read_table, report, sample_path
from sll_engine.analysis import weigh_members
from sll_ui.report.page import python_code


@pytest.fixture(scope="module")
def table():
    """dose → y → sign, where diet is another cause of y, and age one of dose."""
    rng = np.random.default_rng(0)
    f = pd.DataFrame(rng.normal(size=(600, 3)), columns=["age", "idle", "diet"])
    f["dose"] = 0.6 * f.age + rng.normal(size=600)
    f["y"] = f.dose + 0.7 * f.diet + rng.normal(size=600)
    f["sign"] = f.y + 0.6 * rng.normal(size=600)
    return f.round(3)


def weighed(frame, knowledge=None, **keywords):
    sll = SLL(read_table(frame), score="auto", knowledge=knowledge)
    return weigh_members(sll, "y", "sll+r", **keywords)


def slope(found, name):
    effect = found.effect(name)
    return effect.estimate / (effect.to - effect.from_)


def test_a_column_that_came_after_changes_no_other_figure(table):
    told, skipped = report(table, "y", after="sign"), report(table, "y", skip=["sign"])
    assert told.listed[:2] == ("dose", "diet")
    assert "sign" not in told.headline and told.headline == skipped.headline
    assert told.effect("dose").low == pytest.approx(skipped.effect("dose").low)
    assert slope(told, "dose") == pytest.approx(1, abs=0.15)
    assert slope(weighed(table), "dose") < 0.4
    assert told.effect("sign").low > 0 and told.listed[-1] == "sign"


def test_a_member_of_a_later_tier_leaves_the_headline_and_is_not_held_fixed(table):
    sll = SLL(read_table(table), score="auto", knowledge=Knowledge(tiers=[["y"], ["sign"]]))
    found = report(sll, "y")
    assert "sign" in found.listed and "sign" not in found.headline
    expected = smf.ols("y ~ dose + diet", table).fit().params.dose
    assert slope(found, "dose") == pytest.approx(expected, abs=0.03)


def test_an_adjusted_column_is_held_fixed_in_the_effects_and_is_no_member(table):
    found = weighed(table, adjust=["age", "idle"], after=["sign"])
    answer = found.to_dict()
    assert answer["adjusted"] == ["age", "idle"]
    assert [member["name"] for member in answer["members"]] == ["dose", "diet"]
    for link, formula in {"effect": "dose + diet", "effect_alone": "dose"}.items():
        effect = getattr(found.weighing.link("dose"), link)
        fit = smf.ols(f"y ~ {formula} + age + idle", table).fit()
        expected = fit.params.dose * (effect.to - effect.from_)
        assert effect.estimate == pytest.approx(expected, abs=0.02)


def test_an_adjusted_column_is_held_fixed_in_the_selection():
    rng = np.random.default_rng(0)
    f = pd.DataFrame(rng.normal(size=(400, 13))).add_prefix("x")
    f["sum"] = f.sum(axis=1) + 0.3 * rng.normal(size=400)
    f["y"] = 0.3 * f.iloc[:, :13].sum(axis=1) + rng.normal(size=400)
    assert [member.name for member in weighed(f).members] == ["sum"]
    assert weighed(f, adjust=f.columns[:13]).members == ()  # more than a node can have parents


def test_directions_are_shown_only_where_they_are_known_or_asked_for(table):
    def is_directed(found):
        return "fits as a" in found.to_html()

    plain = weighed(table)
    assert not plain.shows_directions and not is_directed(plain)
    assert "parent" not in plain.to_html() and "came before" not in plain.to_html()
    assert {member["role"] for member in plain.to_dict()["members"]} == {"parent", "child"}
    told = weighed(table, before="dose")
    assert "came before" in told.to_html() and not is_directed(told)
    asked = weighed(table, arrows=True)
    assert is_directed(asked) and "ran against it" in asked.to_html()
    assert weigh_members(SLL(read_table(table)), "y", "sll").shows_directions
    assert plain.read_from(str(sample_path("asia")), {}).shows_directions
    assert not plain.read_from(str(sample_path("penguins")), {}).shows_directions


def test_a_required_member_is_not_called_sure(table):
    known = Knowledge(required=[("idle", "y")])
    found = report(SLL(read_table(table), score="auto", knowledge=known), "y")
    assert {m.name: m.sureness for m in found.members}["idle"] == "required"
    assert "idle" not in found.headline


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"adjust": "agee"}, "Did you mean 'age'"),
        ({"before": "y"}, "is the target"),
        ({"before": "age", "after": "age"}, "both before and after"),
        ({"adjust": "sign", "after": "sign"}, "cannot be adjusted for"),
        ({"after": "age", "knowledge": Knowledge(tiers=[["age"], ["y"]])}, "cannot have come"),
        ({"outcome": "yes"}, "number"),
    ],
)
def test_what_cannot_be_true_is_refused(table, keywords, message):
    with pytest.raises(InputError, match=message):
        weighed(table, **keywords)


def test_the_command_takes_them_and_its_page_has_the_code(table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table.assign(y=np.where(table.y > 0, "up", "down")).to_csv("t.csv", index=False)
    keywords = {"before": ["dose"], "after": ["sign"], "adjust": ["age"], "outcome": "down"}
    flags = ["--before", "dose", "--after", "sign", "--adjust", "age", "--outcome", "down"]
    flags += ["--arrows", "--json"]
    command = [sys.executable, "-m", "sll_engine", "report", "t.csv", "-t", "y", *flags]
    answer = json.loads(subprocess.check_output(command))
    assert [answer[key] for key in ("before", "after", "adjusted", "outcome")] == [
        *keywords.values()
    ]

    *setup, call = python_code(report("t.csv", "y", arrows=True, **keywords)).splitlines()
    exec("\n".join(setup), scope := {})
    assert eval(call.split(".save")[0], scope).to_dict() == answer
