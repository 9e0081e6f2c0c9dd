import numpy as np
import pandas as pd
import pytest
from running import labeled, open_file, text_of, visit


def follow(app, **link):
    app.query_params.update(link)
    app.switch_page("pages/neighborhood.py").run()
    assert not app.exception
    return app.session_state["map.method"]


@pytest.mark.parametrize("method", ["recommended", "sll", "sll+r"])
def test_neighborhood_with_everything_turned_on(app, method):
    app.session_state["workspace"].open_sample("asia")
    view = {"map.method": method, "map.ghosts": True, "map.hiton": True, "map.added": ["either"]}
    visit(app, "neighborhood", **view)
    assert "lung is linked" in text_of(app)
    assert "All 7 columns together explain" in text_of(app)
    assert set(app.dataframe[0].value["Blanket of"]) == {"lung", "either"}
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
    labeled(app.multiselect, "Columns to leave out").unselect("lb").run()
    assert space.data.names == ("a", "kg", "lb")
    assert "lb alone all but determines kg" in text_of(app)
