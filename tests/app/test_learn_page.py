from dataclasses import replace

import pytest
from running import APP, labeled, text_of, visit
from streamlit.testing.v1 import AppTest

from sll_engine.settings import Settings
from sll_ui.shell.own_network import NetworkRecipe


@pytest.mark.parametrize("lesson", ["paths", "spouses", "test", "build", "no such lesson"])
def test_a_lesson_runs_and_leaves_the_users_work_alone(app, lesson):
    work = app.session_state["workspace"].work
    visit(app, "learn", **{"learn.lesson": lesson})
    assert app.query_params["lesson"] in (lesson, "paths")
    assert app.session_state["workspace"].work is work


def test_a_link_holds_the_built_network_with_its_edited_table(app):
    tables = {"('Grade', ('Sleep',), 2)": [[0.5, 0.5], [0.5, 0.5]]}
    built = {"build.arcs": "Sleep -> Grade", "build.rows": 900, "build.tables": tables}
    link = dict(visit(app, "learn", **{"learn.lesson": "build", **built}).query_params)
    space = app.session_state["workspace"]
    space.view.clear()
    space.links.clear()
    app.query_params.update(link)
    app.run()
    assert built.items() <= space.view.items()
    assert "SLL found 0 of 1 edge" in text_of(app)


def opened(screen, link):
    app = AppTest.from_file(APP, default_timeout=60).run()
    app.query_params.clear()
    app.query_params.update(link)
    assert not app.switch_page(f"pages/{screen}.py").run().exception
    return app


@pytest.mark.parametrize(
    ("old", "new"), [(("2", "3"), ("scores", "4")), (("4", "2"), ("figure1", "2"))]
)
def test_a_numbered_link_opens_the_page_that_it_always_did(app, old, new):
    link = opened("learn", dict(zip(("lesson", "page"), old))).query_params
    assert (link["lesson"], link["page"]) == new


def test_a_built_network_is_in_the_link_of_step_through(app):
    tables = {"('Grade', ('Sleep',), 2)": [[0.9, 0.1], [0.2, 0.8]]}
    built = {"build.arcs": "Sleep -> Grade", "build.rows": 900, "build.tables": tables}
    visit(app, "learn", **{"learn.lesson": "build", **built})
    labeled(app.button, "Step through it").click().run()
    space = app.session_state["workspace"]
    space.change(targets=("Grade",), settings=Settings(ess=4))
    link = dict(visit(app, "step").query_params)
    assert "work" not in link
    other = opened("step", link).session_state["workspace"]
    assert (other.work.content, other.work.true_arcs) == (space.work.content, (("Sleep", "Grade"),))
    assert (other.targets, other.settings.ess) == (("Grade",), 4)
    assert built.items() <= other.view.items()

    # A view can claim any network: only the table that it really makes gets into a link.
    space.work = replace(space.work, content=space.work.content + b"0,0\n")
    assert "network" not in visit(app, "step").query_params


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        ('{"arcs":"A -> ', "cut short"),
        ("[1]", "cut short"),
        ('{"arcs":"A -> B","rows":1000000000}', "as its rows"),
        ('{"arcs":"A -> B -> A"}', "A → B → A"),
    ],
)
def test_a_damaged_network_in_a_link_is_refused_in_words(app, network, cause):
    assert cause in text_of(opened("data", {"network": network}))


@pytest.mark.parametrize("table", ["x", 3, [[1], [0.5, 0.5]], {"a": 1}, [[None, None]]])
def test_a_damaged_table_gives_way_to_the_random_one(table):
    damaged = NetworkRecipe("A -> B", tables={"('A', (), 2)": table})
    assert (damaged.network().tables["A"] == NetworkRecipe("A -> B").network().tables["A"]).all()
