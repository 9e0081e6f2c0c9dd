import json
import re

import numpy as np
import pytest
from running import labeled, open_file, text_of, visit

from sll_engine import sample_path
from sll_engine.methods import NETWORK_METHODS
from sll_ui.report.headline import ARROWS_AGAINST_TIME


def settled(app, **view):
    """Once the background work is over."""
    for _ in range(60):
        if not visit(app, "compare", **view).get("progress"):
            return app
    raise AssertionError("Compare is still at work")


def drawn(app):
    [part] = [p for p in app.get("bidi_component") if p.proto.id.endswith(("networks", "building"))]
    return json.loads(json.loads(part.proto.json)["json"])


@pytest.mark.parametrize("method", NETWORK_METHODS)
def test_compare_shows_every_method_in_every_view_with_the_nodes_in_the_same_places(app, method):
    app.session_state["workspace"].open_sample("asia")
    places = set()
    for view in ("sides", "overlay", "truth", "build")[: 3 if method == "ges" else 4]:  # no steps
        settled(app, **{"compare.left": method, "compare.view": view, "compare.nearby": True})
        assert "SHD" in text_of(app)
        for scene in drawn(app).get("scenes") or [drawn(app)["scene"]]:
            places.add(tuple(sorted((n["name"], n["x"], n["y"]) for n in scene["nodes"])))
    assert len(places) == 1


def test_it_opens_where_the_methods_differ_and_says_why(app):
    assert "SLL+G has 2 edges that SLL+C lacks" in text_of(settled(app))
    assert ARROWS_AGAINST_TIME not in text_of(app)
    assert "The AND rule drops it" in str(drawn(app)["differences"])
    against = drawn(settled(app, **{"compare.view": "truth"}))
    assert list(against["headings"].values()) == ["SLL+C: 5 errors", "SLL+G: 0 errors"]


def test_on_agreement_it_offers_fewer_rows_and_never_replaces_an_upload(app):
    space = open_file(app, "mine.csv", sample_path("asia").read_bytes())
    assert "SLL+C and SLL+G agree" in text_of(settled(app))
    assert ARROWS_AGAINST_TIME in text_of(app)
    assert not [button for button in app.button if "CHILD" in button.label]
    rows = int(re.search(r"With Rows at ([\d,]+)", text_of(app))[1].replace(",", ""))
    assert "SLL+G agree" not in text_of(settled(app, **{"compare.rows": rows}))
    assert "No true graph is known" in text_of(settled(app, **{"compare.view": "truth"}))
    assert space.work.name == "mine.csv"


def test_a_link_brings_back_the_comparison_and_a_bad_one_is_named(app):
    link = {"sample": "asia", "left": "mmhc", "right": "sll c", "view": "overlay", "rows": "200"}
    app.query_params.update(link | {"left_settings": '{"score":"bic"}', "edge": ["tub", "lung"]})
    app.switch_page("pages/compare.py").run()
    assert "MMHC (BIC)" in text_of(settled(app))
    written = {name: np.ravel(value).tolist() for name, value in app.query_params.items()}
    assert (written["right"], written["rows"]) == (["sll+c"], ["200"])
    assert (written["view"], written["edge"]) == (["overlay"], ["tub", "lung"])
    app.query_params.update({"view": "nope", "rows": "7", "edge": ["x"], "left_settings": "[1"})
    app.run()
    assert not app.exception and "view must be one of" in text_of(app)
    assert "left_settings cannot be read" in text_of(app)


def test_the_python_shown_makes_the_networks_of_the_rows_in_use(app):
    names = {}
    exec(settled(app, **{"compare.rows": 200}).code[0].value, names)
    margin = abs(names["left"].score - names["right"].score)
    assert names["data"].n_rows == 200
    assert f"scores better by {margin:,.1f}" in text_of(app)


def test_the_bootstrap_widens_the_edges(app):
    app.session_state["workspace"].open_sample("asia")
    labeled(settled(app, **{"bootstrap.repeats": 2}).button, "Run the bootstrap").click().run()
    drawn = " ".join(str(each.proto) for each in settled(app).get("bidi_component"))
    assert "in 100% of resamples" in drawn
