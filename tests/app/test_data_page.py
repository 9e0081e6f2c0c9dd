import numpy as np
import pandas as pd
from running import labeled, open_file, text_of, visit

from sll_engine import Knowledge


def test_a_column_can_be_cut_set_aside_and_brought_back_with_its_target(app):
    space = app.session_state["workspace"]
    space.open_sample("penguins")
    mass = "Body Mass (g)"
    space.change(targets=(mass,))

    def treat(treatment, cuts=None):
        visit(app, "data", **{"data.column": mass})
        labeled(app.selectbox, "Treat it as").set_value(treatment).run()
        if cuts:
            labeled(app.selectbox, "Its bins").set_value("cuts").run()
            labeled(app.text_input, "Cut points").set_value(cuts)
        labeled(app.button, "Apply").click().run()
        assert not app.exception

    treat("amount", "3000; 4000; 5000; 6000")
    assert len(space.data.states[space.data.index(mass)]) == 6  # with the missing ones
    treat("skip")
    assert space.targets == ()
    treat("auto")
    assert space.targets == (mass,)


def test_words_can_be_given_an_order(app):
    space = app.session_state["workspace"]
    space.open_sample("penguins")
    visit(app, "data", **{"data.column": "Island"})
    labeled(app.selectbox, "Treat it as").set_value("ordered").run()
    labeled(app.multiselect, "From low to high").set_value(["Dream", "Torgersen", "Biscoe"])
    labeled(app.button, "Apply").click().run()
    island = space.data.index("Island")
    assert space.data.kinds[island] == "ordered"
    assert space.data.states[island] == ("Dream", "Torgersen", "Biscoe")


def test_a_guess_is_undone_with_one_click(app):
    space = app.session_state["workspace"]
    rows = "".join(f"{k % 2},{k + 0.5 if k % 9 else -999}\n" for k in range(60))
    space.open_file("t.csv", f"ill,dose\n{rows}".encode())
    visit(app, "data")
    assert space.data.states[1][-1] == "(missing)"
    labeled(app.button, "Keep -999").click()
    visit(app, "data")
    assert space.data.scale(1).levels[0] == -999


def test_contradictory_knowledge_is_refused_and_the_rest_kept(app):
    for label in ("Require", "Forbid"):
        labeled(app.button, label).click().run()
    assert "asia → tub is required, but" in text_of(app)
    assert app.session_state["workspace"].settings.knowledge == Knowledge(
        required=[("asia", "tub")]
    )


def test_an_upload_is_the_chosen_table_and_notes_on_bins_wait_beside_the_score(app):
    rows = "".join(f"{k % 2},{k * 37 % 101 / 7}\n" for k in range(60))
    open_file(app, "mine.csv", f"ill,dose\n{rows}".encode())
    tables = labeled(app.pills, "Tables")
    assert (tables.value, tables.options[0]) == ("own table", "` mine.csv `")
    assert labeled(app.button, "See what it depends on").proto.type == "primary"
    assert text_of(app).count("BDeu") == 1
    assert "as amounts: it is on Neighborhood" in text_of(labeled(app.expander, "Settings"))


def test_a_dates_weekday_is_offered_on_neighborhood_and_taken_back_on_data(app):
    days = pd.date_range("2023-01-01", periods=200)
    sales = 5.0 * (days.day_of_week == 5) + np.random.default_rng(0).normal(size=200)
    table = pd.DataFrame({"day": days, "sales": sales.round(2)})
    space = open_file(app, "shop.csv", table.to_csv(index=False).encode(), ("sales",))
    visit(app, "neighborhood").button("suggestion 0").click().run()
    assert "sales is linked to day (weekday)" in text_of(app)
    labeled(visit(app, "data").multiselect, "Add the weekday").unselect("day").run()
    assert space.data.names == ("day", "sales")
