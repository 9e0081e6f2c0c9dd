import re

import networkx as nx
import pytest
from driving import (
    button,
    chain_csv,
    choose,
    counter,
    downloaded,
    drawn,
    geometry_faults,
    go_to,
    graph,
    label_pixels,
    open_table,
    point_between,
    roles,
    settle,
)
from playwright.sync_api import expect

from sll_engine import SLL, read_table, sample_path


def edge_roles(page, number):
    edges = graph(page, number).evaluate(
        "({view}) => view.scene.edges.map(e => [view.nameOf(e.from), view.nameOf(e.to), e.role])"
    )
    return {frozenset((u, v)): role for u, v, role in edges}


def test_from_the_verdict_to_a_story_its_link_and_its_moment(page, app):
    page.goto(f"{app}/compare")
    expect(page.get_by_text("SLL+G has 2 edges that SLL+C lacks")).to_be_in_viewport()
    rows, story = page.get_by_test_id("difference"), page.get_by_test_id("story")
    expect(rows).to_have_count(5)
    expect(rows.last).to_be_in_viewport()
    pair = frozenset(("LungParench", "HypoxiaInO2"))
    assert [edge_roles(page, k)[pair] for k in (0, 1)] == ["second_ghost", "second"]

    rows.first.click()
    expect(story).to_contain_text("The AND rule drops it")
    settle(page)
    page.mouse.click(*point_between(page, *pair))
    expect(story).to_contain_text("The true graph has LungParench → HypoxiaInO2")
    expect(page).to_have_url(re.compile("edge=LungParench&edge=HypoxiaInO2"))
    page.goto(re.sub("&work=[^&]*", "", page.url))
    expect(story).to_contain_text("LungParench chose")
    for k in (0, 1):
        assert (
            set(graph(page, k).evaluate("g => g.view.scene.chosen.map(id => g.view.nameOf(id))"))
            == pair
        )

    button(story, "Watch it").last.click()
    expect(page.locator(".sentence")).to_contain_text("Add LungParench → HypoxiaInO2")
    page.keyboard.press("End")
    expect(page.locator(".sentence")).to_contain_text("The answer is")
    dag = SLL(read_table(sample_path("child"))).network("sll+g").dag
    assert edge_roles(page, 0).keys() == set(map(frozenset, dag.edges))

    page.get_by_text("Side by side", exact=True).click()
    button(story, "See why").click()
    expect(counter(page)).to_contain_text("Call ")
    expect(page.locator(".sentence")).to_contain_text("HypoxiaInO2")
    expect(page.get_by_test_id("evidence")).to_contain_text("Why HypoxiaInO2", use_inner_text=True)
    page.go_back()
    expect(story).to_contain_text("LungParench chose")
    expect(page).to_have_url(re.compile("child&target=Disease&left"))


def test_nodes_stay_put_while_the_rows_change_and_the_methods_converge(page, app):
    page.goto(f"{app}/compare?sample=child")
    expect(page.get_by_role("img", name="5 at 5000 rows")).to_be_visible()
    places = "({view}) => [...view.boxes.values()].map(box => [box.name, box.x, box.y])"
    before = graph(page).evaluate(places)
    page.get_by_role("slider", name="Rows used").press("Home")
    expect(page).to_have_url(re.compile("rows=50(&|$)"))
    expect(graph(page)).not_to_contain_text("23 edges")
    assert graph(page).evaluate(places) == graph(page, 1).evaluate(places) == before
    assert geometry_faults(page) == []
    page.get_by_role("slider", name="Rows used").press("End")
    expect(page.get_by_text("SLL+C and SLL+G agree")).to_be_visible()

    button(page, "Export").click()
    choose(page, "Format", "GraphML")
    settle(page)
    saved = downloaded(page, page.get_by_role("button", name="Download", exact=True))
    assert nx.read_graphml(saved.path()).size() == 25


def test_the_offline_copy_tells_the_stories_too(page, app, tmp_path):
    page.goto(f"{app}/compare?sample=child")
    page.locator(".bars").wait_for()
    settle(page)
    button(page, "Export").click()
    downloaded(page, button(page, "HTML")).save_as(tmp_path / "copy.html")
    lines = downloaded(page, button(page, "CSV")).path().read_text("utf-8-sig").splitlines()
    assert len(lines) == 6 and "The AND rule drops it" in lines[1]
    page.goto((tmp_path / "copy.html").as_uri())
    page.get_by_test_id("difference").first.click()
    expect(page.get_by_test_id("story")).to_contain_text("The AND rule drops it")
    assert geometry_faults(page) == []


@pytest.mark.parametrize(("sample", "least"), [("child", 13), ("insurance", 13), ("alarm", 11)])
def test_labels_are_readable_and_nothing_overlaps_in_any_view(page, app, sample, least):
    page.goto(f"{app}/compare?sample={sample}")
    page.get_by_test_id("difference").first.wait_for()
    drawn(page)
    assert geometry_faults(page) == []
    assert (laptop := label_pixels(page)) >= least
    page.set_viewport_size({"width": 1920, "height": 1080})
    drawn(page)
    assert label_pixels(page) > 1.3 * laptop
    for view, text in [
        ("Overlay", "in both"),
        ("Against the truth", "wrong"),
        ("Building", "Building"),
    ]:
        page.get_by_text(view, exact=True).click()
        expect(graph(page)).to_contain_text(text)
        drawn(page)
        assert geometry_faults(page) == []


def test_scores_and_legends_are_whole_on_a_small_screen(page, app):
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(f"{app}/compare?sample=child")
    for k in (0, 1):
        title = graph(page, k).locator(".graph-title")
        expect(title).to_contain_text("score")
        assert title.evaluate("title => title.scrollWidth <= title.clientWidth")
        expect(graph(page, k).locator(".legend")).to_be_in_viewport(ratio=0.9)


def test_a_dragged_node_stays_where_it_was_put_in_every_view(page, app):
    page.goto(f"{app}/compare?sample=child")
    page.locator(".bars").wait_for()
    place = "({view}) => (({x, y}) => [x, y])(view.boxes.get('n:BirthAsphyxia'))"
    before, (x, y) = graph(page).evaluate(place), point_between(page, "BirthAsphyxia")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y, steps=4)
    page.mouse.up()
    dragged = graph(page).evaluate(place)
    assert dragged != before
    for view, text in [
        ("Overlay", "in both"),
        ("Building", "Building"),
        ("Against the truth", "wrong"),
    ]:
        page.get_by_text(view, exact=True).click()
        expect(graph(page)).to_contain_text(text)
        drawn(page)
        assert graph(page).evaluate(place) == dragged


def test_a_wide_table_opens_around_its_target_and_is_walked_outward(page, app):
    open_table(page, app, "wide.csv", chain_csv([f"v{k}" for k in range(45)], 200), "v20")
    go_to(page, "Compare")
    expect(page.get_by_text(re.compile("of 45 variables"))).to_be_visible()
    first = dict(roles(page))
    assert first["v20"] == "target" and len(first) <= 16
    settle(page)
    button(page, "Walk outward").click()
    expect(page.get_by_text(f"among {len(first) + 8} of 45")).to_be_visible()
    assert geometry_faults(page) == []
    button(page, "Reset").click()
    expect(page.get_by_text(f"among {len(first)} of 45")).to_be_visible()


def test_another_method_opens_the_list_at_its_top(page, app):
    page.goto(f"{app}/compare?sample=insurance&rows=1000")
    rows = page.get_by_test_id("difference")
    expect(rows.first).to_be_visible()
    settle(page)  # the list can be drawn again while the screen fills in
    rows.last.scroll_into_view_if_needed()
    expect(rows.first).not_to_be_in_viewport()
    choose(page, "Method on the right", "SLL+R")
    expect(page.get_by_role("heading", name="Only in SLL+R")).to_be_attached()
    expect(rows.first).to_be_in_viewport()
    expect(rows.filter(has_text="scores better").first).to_be_attached()
