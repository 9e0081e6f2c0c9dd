import numpy as np
import pandas as pd
from driving import (
    button,
    choose,
    counter,
    downloaded,
    geometry_faults,
    go_to,
    graph,
    open_table,
    point_between,
    roles,
    settle,
    upload,
)
from playwright.sync_api import expect

from sll_engine import SLL, read_table, sample_path


def test_the_answer_on_a_real_table_from_headline_to_report(page, app, tmp_path):
    page.goto(f"{app}/neighborhood")
    expect(page.get_by_role("heading", name="diabetes is linked most to age")).to_be_visible()
    expect(button(page, "Report")).to_be_enabled()
    members = page.locator(".members tbody")
    expect(members.first).to_contain_text("sure")
    assert all(name in page.locator(".members").inner_text() for name, _ in roles(page))
    page.get_by_role("button", name="general health", exact=True).click()
    plot = page.get_by_role("img", name="by general health. Others held fixed")
    expect(plot).to_contain_text("poorfairgoodvery goodexcellent")
    choose(page, "Column", "arthritis")
    expect(page.get_by_role("img", name="by arthritis. Alone")).to_be_visible()
    expect(page.get_by_text("Margin")).to_be_hidden()
    page.get_by_text("More on arthritis").click()
    expect(page.get_by_text("Margin")).to_be_visible()

    page.get_by_text("What if", exact=True).click()
    forecast = page.get_by_text("For rows like this")
    before = forecast.inner_text()
    page.get_by_role("slider", name="age").press("Home")
    expect(forecast).not_to_have_text(before)

    downloaded(page, button(page, "Report")).save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.get_by_role("heading", name="diabetes is linked most to age")).to_be_visible()
    expect(page.get_by_text("sample_path('health')")).to_be_visible()


def test_the_papers_map_grows_explains_and_leads_to_the_deciding_call(page, app):
    sll = SLL(read_table(sample_path("alarm")))
    page.goto(f"{app}/neighborhood?sample=alarm&target=HR&score=bdeu")
    expect(button(page, "Report")).to_be_enabled()
    assert dict(roles(page)).keys() == sll.markov_blanket("HR").members | {"HR"}
    settle(page)
    page.mouse.click(*point_between(page, "STROKEVOLUME"))
    expect(page.get_by_text("STROKEVOLUME is a spouse of HR")).to_be_attached()
    expect(page.get_by_role("img", name="by STROKEVOLUME. Alone")).to_be_visible()
    page.mouse.click(*point_between(page, "CATECHOL"))
    expect(page.get_by_text("CATECHOL is a neighbor of HR")).to_be_attached()
    page.get_by_role("button", name="More", exact=True).click()
    button(page, "Add its blanket").click()
    page.keyboard.press("Escape")
    expect(graph(page)).to_contain_text("farther out")
    assert dict(roles(page)).keys() >= sll.markov_blanket("CATECHOL").members

    choose(page, "Column", "BP")
    call = sll.explain("HR", "BP").call
    button(page, f"Watch call {call},").click()
    expect(counter(page)).to_contain_text(f"Call {call} of")


def test_a_difference_from_the_paper_leads_to_the_call_that_made_it(page, app):
    call = SLL(read_table(sample_path("counterexample"))).explain("t", "x").call
    page.goto(f"{app}/neighborhood?sample=counterexample&target=t")
    expect(page.get_by_text("The paper's SLL adds x.")).to_be_visible()
    settle(page)
    button(page, "Watch SLL decide on").click()
    expect(counter(page)).to_contain_text(f"Call {call} of")


def test_a_crowded_map_draws_the_strongest_until_all_are_asked_for(page, app):
    rng, names = np.random.default_rng(0), [f"x{k}" for k in range(20)]
    table = pd.DataFrame(rng.normal(size=(500, 20)), columns=names)
    table["y"] = table @ np.linspace(5, 1, 20) + rng.normal(size=500)
    open_table(page, app, "many.csv", table.round(2).to_csv(index=False).encode(), "y")
    go_to(page, "Neighborhood")
    expect(page.get_by_text("not drawn: 8 weaker members")).to_be_visible()
    assert {"y", "x0"} < dict(roles(page)).keys() and len(roles(page)) == 13
    assert not geometry_faults(page)
    choose(page, "Column", "x19")
    expect(page.get_by_text("not drawn: 7 weaker members")).to_be_visible()
    assert "x19" in dict(roles(page))
    button(page, "Map").click()
    page.get_by_text("Every member").click()
    expect(page.get_by_text("not drawn")).to_have_count(0)
    assert len(roles(page)) == 21


def test_an_analyst_goes_from_an_upload_to_statements_that_outlast_a_reload(page, app):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"patient": np.repeat(range(40), 5), "visit": np.tile(range(5), 40)})
    table["dose"] = rng.normal(size=200)
    table["kg"] = np.repeat(rng.normal(size=40), 5) + table["dose"] + rng.normal(size=200)
    table["lb"] = 2.2 * table["kg"]
    page.goto(app)
    upload(page, "visits.csv", table.round(2).to_csv(index=False).encode())
    expect(page.get_by_role("radio", name="visits.csv")).to_be_checked()
    button(page, "See what it depends on").click()
    page.get_by_role("radio", name="kg").click()
    expect(page.get_by_text("200 rows in 40 groups by patient")).to_be_visible()
    button(page, "aside and look again").click()
    expect(page.get_by_role("heading", name="kg is linked to dose")).to_be_visible()
    assert ["dose", "neighbor"] in roles(page)
    page.get_by_test_id("stButtonGroup").get_by_text("came before").click()
    expect(graph(page)).to_contain_text("came before")
    button(page, "Undo").click()
    expect(page.get_by_text("200 rows, taken as independent")).to_be_visible()
    settle(page)

    page.reload()
    expect(page.get_by_text("200 rows, taken as independent")).to_be_visible()
    expect(graph(page)).to_contain_text("came before")
    expect(button(page, "Report")).to_be_enabled()
    button(page, "What you said (2)").click()
    page.locator("[class*=st-key-said-aside]").get_by_role("button", name="Clear").click()
    expect(button(page, "aside and look again")).to_be_visible()
