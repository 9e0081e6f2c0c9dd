import contextlib
import io
import json

import numpy as np
import pandas as pd
import pytest
from running import APP, labeled, open_file, text_of, visit
from streamlit.testing.v1 import AppTest

from sll_engine.formats import open_work, save_work
from sll_ui.neighborhood import answer


def follow(app, **link):
    app.query_params.update(link)
    app.switch_page("pages/neighborhood.py").run()
    assert not app.exception
    return labeled(app.segmented_control, "Learner").value


@pytest.mark.parametrize("method", ["recommended", "sll", "sll+r"])
def test_neighborhood_with_everything_turned_on(app, method):
    app.session_state["workspace"].open_sample("asia")
    view = {"map.method": method, "map.ghosts": True, "map.hiton": True, "map.added": ["either"]}
    visit(app, "neighborhood", **view)
    assert "lung is linked" in text_of(app)
    assert "All 7 columns together explain" in text_of(app)
    assert set(app.dataframe[1].value["Blanket of"]) == {"lung", "either"}
    if method == "sll":
        labeled(app.button, "Try other orders").click().run()
        assert len(app.dataframe) == 4
    visit(app, "neighborhood", **{"why.target": "either", "why.panel": "if"})
    assert "For rows like this, the chance of either" in text_of(app)


def test_a_link_that_names_a_score_opens_the_papers_learner(app):
    assert follow(app, sample="figure1", target="t") == "recommended"
    assert follow(app, score="bdeu") == "sll"
    assert follow(app, score="bic", method="recommended") == "recommended"


def test_a_leak_is_set_aside_and_brought_back(app):
    a, noise = np.random.default_rng(0).normal(size=(2, 300))
    table = pd.DataFrame({"a": a, "kg": a + noise, "lb": 2.2 * (a + noise)}).round(2)
    space = open_file(app, "leak.csv", table.to_csv(index=False).encode(), ("kg",))
    assert "lb alone all but determines kg" in text_of(visit(app, "neighborhood"))
    labeled(app.button, "Set ` lb ` aside").click().run()
    assert "kg is linked to a." in text_of(app)
    assert "determines" not in text_of(app)
    labeled(app.multiselect, "set aside").unselect("lb").run()
    assert space.data.names == ("a", "kg", "lb")
    assert "lb alone all but determines kg" in text_of(app)


def clinic(app, target="y"):
    """a and the coded `site` cause y, which causes `later` and `ill`."""
    rng = np.random.default_rng(0)
    a, other, first, second, third = rng.normal(size=(5, 300))
    site = rng.integers(1, 5, 300)
    y = a + 1.5 * (site == 2) + first
    table = pd.DataFrame({"a": a, "site": site, "other": other, "y": y, "later": y + second})
    table["ill"] = np.where(y + third > 1, "yes", "no")
    space = open_file(app, "clinic.csv", table.round(2).to_csv(index=False).encode(), (target,))
    visit(app, "neighborhood")
    return space


def say_of(app, name, *kinds):
    labeled(app.selectbox, "Column").set_value(name).run()
    labeled(app.pills, "Say what you know").set_value(list(kinds)).run()
    assert not app.exception


def component_text(app, key):
    return next(c.proto.json for c in app.get("bidi_component") if c.proto.id.endswith(key))


def arrows_of(app):
    scene = json.loads(json.loads(component_text(app, "map"))["json"])["scenes"][0]
    return {(edge["from"][2:], edge["to"][2:]) for edge in scene["edges"] if edge["directed"]}


def test_a_real_table_has_only_the_arrows_that_the_user_gives(app):
    clinic(app)
    assert arrows_of(app) == set()
    assert "fits as" not in component_text(app, "members")
    say_of(app, "a", "before")
    say_of(app, "later", "after")
    assert arrows_of(app) == {("a", "y"), ("y", "later")}
    assert "ran against it" not in text_of(app)
    labeled(app.toggle, "Best-fitting").set_value(True).run()
    assert ("site", "y") in arrows_of(app) and "ran against it" in text_of(app)

    app.session_state["workspace"].open_sample("asia")
    assert ("lung", "either") in arrows_of(visit(app, "neighborhood"))


def test_statements_reach_the_code_the_report_and_saved_work(app, monkeypatch, tmp_path):
    downloads = {}
    monkeypatch.setattr(answer, "download", lambda _, name, make, **__: downloads.update(page=make))
    space = clinic(app)
    say_of(app, "later", "before")
    say_of(app, "later", "before", "after")  # the new one wins
    stale = labeled(app.pills, "Say what you know").id
    labeled(app.multiselect, "came after").set_value([]).run()
    assert labeled(app.pills, "Say what you know").id != stale  # so a late poll cannot undo that
    labeled(app.multiselect, "came after").select("later").run()
    labeled(app.multiselect, "always adjust for").select("other").run()
    say_of(app, "site", "category")
    say_of(app, "ill", "aside")
    told = {"after": ["later"], "adjust": ["other"]}
    assert space.told("y") == told
    assert space.work.options.as_keywords() == {"skip": ["ill"], "kinds": {"site": "category"}}

    monkeypatch.chdir(tmp_path)
    (tmp_path / "clinic.csv").write_bytes(space.work.content)
    names = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(app.code[0].value, names)
    assert names["answer"].headline in text_of(app)
    assert {member.name for member in names["answer"].members} == {"a", "site"}
    assert names["answer"].adjusted == ("other",)
    page = downloads["page"]().decode().replace("&#39;", "'")
    assert all(text in page for text in ("after=['later']", "adjust=['other']", "skip=['ill']"))

    assert "For rows like this" in text_of(visit(app, "neighborhood", **{"why.panel": "if"}))
    assert labeled(app.select_slider, "` other `")

    saved = open_work(save_work(space.snapshot()))
    space.open_sample("asia")
    space.adopt(saved, saved.read())
    assert space.told("y") == told and space.told("a") == {}


def test_a_statement_waits_while_its_column_is_set_aside(app):
    space = app.session_state["workspace"]
    space.tell("lung", before=["smoke"])
    space.reread(skip=["smoke"])
    app.run()
    space.tell("lung", before=["asia"])
    assert space.told("lung") == {"before": ["asia"]}
    space.reread(skip=[])
    app.run()
    assert space.told("lung") == {"before": ["asia", "smoke"]}


def test_a_samples_link_carries_every_statement_to_another_machine(app):
    space = app.session_state["workspace"]
    space.open_sample("penguins")
    space.change(targets=("Sex",))
    space.tell("Sex", before=["Species"], after=["Body Mass (g)"], outcome="FEMALE")
    space.reread(skip=["Comments"], kinds={"Sample Number": "category"}, groups="Island")
    app.run()
    assert "work" not in app.query_params
    other = AppTest.from_file(APP, default_timeout=200)
    other.query_params.update(app.query_params)
    there = other.run().session_state["workspace"]
    assert (there.told("Sex"), there.work.options) == (space.told("Sex"), space.work.options)
    assert len(there.told("Sex")) == 3


def test_a_contradiction_is_explained_and_can_be_undone(app):
    space = app.session_state["workspace"]
    labeled(app.button, "Require").click().run()  # asia -> tub
    space.change(targets=("tub",))
    space.tell("tub", after=["asia"])
    assert "cannot have come after" in text_of(visit(app, "neighborhood"))
    labeled(app.multiselect, "came after").unselect("asia").run()
    assert "cannot have come after" not in text_of(app)


def test_the_outcome_and_a_guessed_order_can_be_changed(app):
    space = clinic(app, "ill")
    assert "= yes" in component_text(app, "members").replace("\\u00a0", " ")
    labeled(app.selectbox, "Outcome").set_value("no").run()
    assert "= no" in component_text(app, "members").replace("\\u00a0", " ")
    labeled(app.selectbox, "Column").set_value("site").run()
    assert "--kind" not in text_of(app)
    labeled(app.radio, "Treat it as").set_value("category").run()
    labeled(app.button, "Apply").click().run()
    assert space.data.kinds[1] == "category" and not app.radio


def test_a_detected_design_is_said_undone_and_declared(app):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"patient": np.repeat(range(30), 5), "visit": np.tile(range(5), 30)})
    table["dose"] = rng.normal(size=150)
    table["y"] = np.repeat(rng.normal(0, 3, 30), 5) + table["dose"] + rng.normal(size=150)
    space = open_file(app, "visits.csv", table.round(2).to_csv(index=False).encode(), ("y",))
    assert "not taken as independent" in text_of(app)
    assert "150 rows in 30 groups by patient" in text_of(visit(app, "neighborhood"))
    labeled(app.button, "Undo").click().run()
    assert "150 rows, taken as independent" in text_of(app)
    labeled(app.selectbox, "In groups").set_value("patient").run()
    assert labeled(app.multiselect, "identifies a group").value == ["patient"]
    assert space.work.options.as_keywords() == {"groups": "patient"}
    assert "every row as independent" not in text_of(app)
    for screen in ("neighborhood", "step", "compare"):
        text = text_of(visit(app, screen, **{"map.method": "sll"}))
        assert text.count("every row as independent") == 1


@pytest.mark.parametrize(("reply", "independent"), [("Yes", False), ("No", True)])
def test_a_suspected_design_is_a_question_with_answers(app, reply, independent):
    space = app.session_state["workspace"]
    space.open_sample("penguins")
    assert "Are these rows" in text_of(visit(app, "data"))
    labeled(app.button, reply).click().run()
    assert space.work.options.independent is independent
    assert "Are these rows" not in text_of(app)
