"""Every screen's script, run without a browser."""

import contextlib
import io
import weakref
from dataclasses import replace
from types import SimpleNamespace

import pytest
from running import APP, labeled, open_file, text_of, visit
from streamlit.testing.v1 import AppTest

from sll_engine import Knowledge, sample_path
from sll_ui import given_file
from sll_ui.shell import background, streamlit_internals
from sll_ui.shell.text import literal


@pytest.mark.parametrize("screen", ["neighborhood", "compare"])
def test_an_empty_result_is_explained(app, screen):
    open_file(app, "tiny.csv", b"a,b\nx,u\ny,u\nx,v\ny,v\n", targets=("a",))
    shown = str(visit(app, screen).get("bidi_component")[-1].proto)
    assert {"neighborhood": "The blanket of a is empty", "compare": "No edge improves"}[
        screen
    ] in shown


@pytest.mark.parametrize(
    ("name", "content"), [("e.csv", b""), ("h.csv", b"a,b\n"), ("w.sllwork", b"PK junk")]
)
def test_a_bad_file_gets_a_message_and_the_open_work_stays(app, name, content):
    space = open_file(app, name, content)
    assert "sll-error" in text_of(app)
    assert (space.sample_id, space.targets) == ("asia", ("lung",))


@pytest.mark.parametrize(
    "link",
    [
        {"sample": "nope"},
        {"target": "lungs"},
        {"ess": "much"},
        {"max_exact": "99"},
        {"seed": "9" * 30},
        {"seed": "9" * 5000},
        {"ess": "nan"},
    ],
)
def test_a_bad_link_gets_a_message(app, link):
    app.query_params.update(link)
    app.run()
    assert not app.exception
    assert "could not be followed" in text_of(app)


@pytest.mark.parametrize("screen", ["step", "neighborhood", "compare"])
def test_show_as_python_runs_and_makes_the_same_learner(app, screen):
    space = app.session_state["workspace"]
    known = Knowledge(forbidden=[("asia", "lung")], tiers=[["smoke"], ["xray"]])
    space.change(settings=replace(space.settings, ess=3, order=("dysp", "tub"), knowledge=known))
    names = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(visit(app, screen).code[0].value, names)
    assert names["sll"].settings == space.settings
    assert "lung" in printed.getvalue()


@pytest.mark.parametrize("score", ["mixed", "auto"])
def test_a_link_and_show_as_python_carry_the_score(app, score):
    app.query_params.update(sample="penguins", target="Species", score=score)
    app.run()
    space, names = app.session_state["workspace"], {}
    assert "score" in visit(app, "step").query_params
    with contextlib.redirect_stdout(io.StringIO()):
        exec(app.code[0].value, names)
    assert (names["sll"].settings.score, names["sll"].score_name) == (score, "mixed")
    assert names["data"].kinds == space.data.kinds


def test_a_limit_of_5_parents_goes_from_a_link_to_the_form_and_can_be_cleared(app):
    app.query_params.update(sample="asia", max_parents="5")
    app.run()
    space = app.session_state["workspace"]
    assert space.settings.changes() == {"max_parents": 5}
    box = labeled(visit(app, "step").number_input, "Most parents")
    assert box.value == 5
    box.set_value(None).run()
    assert not space.settings.changes()
    assert "max_parents" not in app.query_params


def test_a_key_for_one_visit_opens_the_given_file_once(monkeypatch):
    monkeypatch.setattr(background, "QUICK_SECONDS", 200)
    key = given_file.offer(sample_path("child"), once=True).partition("=")[2]
    for expected in "CHILD: ", "opens no file":
        visitor = AppTest.from_file(APP, default_timeout=200)
        visitor.query_params["file"] = key
        assert expected in text_of(visitor.run())


def test_the_app_does_without_streamlits_internals(app, monkeypatch):
    monkeypatch.delattr("streamlit.runtime.scriptrunner.get_script_run_ctx")
    app.query_params.update(sample="child")
    assert "CHILD: " in text_of(app.run())
    visit(app, "step")
    # A context that has lost its members, and no server to ask.
    monkeypatch.setattr(streamlit_internals, "_context", lambda: SimpleNamespace(session_id="a"))
    streamlit_internals.release_upload(SimpleNamespace(file_id="b"))
    assert streamlit_internals.session_watcher()()
    assert not streamlit_internals.came_by_history()
    streamlit_internals.drop_late_fragment_requests()


def test_a_name_cannot_leave_its_code_span():
    assert literal("a`` **x**\n![](y)") == "``` a`` **x** ![](y) ```"


def test_a_replaced_table_is_freed_at_once(app, monkeypatch):
    monkeypatch.setattr("sll_ui.shell.workspace.LARGE_CELLS", 0)
    space = open_file(app, "tiny.csv", b"a,b\n" + b"x,u\ny,v\n" * 20, targets=("a",))
    space.learner_maker(space.settings)().markov_blanket("a")
    table = weakref.ref(space.data)
    space.open_sample("asia")
    assert table() is None


@pytest.mark.parametrize("screen", ["step", "neighborhood"])
def test_with_no_target_the_columns_are_offered(app, screen):
    space = open_file(app, "tiny.csv", b"a,b\n" + b"x,u\ny,v\n" * 20)
    labeled(visit(app, screen).pills, "Columns").set_value("b").run()
    assert space.targets == ("b",) and not app.exception
