"""What every graph can do, tried on Compare's."""

from xml.etree import ElementTree

import pytest
from axe_playwright_python.sync_playwright import Axe
from driving import (
    HOSTILE,
    button,
    drawn,
    geometry_faults,
    graph,
    point_between,
    save_picture,
    settle,
)
from PIL import Image
from playwright.sync_api import expect

from sll_engine.data import load_network
from sll_engine.graphs import blankets_of
from sll_ui.drawing.bundle import graphs, offline_page
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.scene import Edge, Scene, edges_of


def open_scene(page, tmp_path, scene):
    (tmp_path / "page.html").write_bytes(offline_page(graphs([scene]), "A graph"))
    page.goto((tmp_path / "page.html").as_uri())
    graph(page).locator("canvas").first.wait_for()
    drawn(page)


def drag(page, start, stop):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*stop, steps=8)
    page.mouse.up()
    drawn(page)


def test_a_dragged_node_takes_its_edges_along_in_both_panes_and_into_the_pictures(page, app):
    page.goto(f"{app}/compare?sample=child")
    page.get_by_test_id("difference").first.wait_for()
    settle(page)
    pane = graph(page).locator(".canvas").bounding_box()
    corner = (pane["x"] + pane["width"] - 70, pane["y"] + 20)
    drag(page, point_between(page, "Grunting"), corner)
    assert point_between(page, "Grunting") == pytest.approx(corner, abs=3)
    assert point_between(page, "Grunting", number=1)[1] == pytest.approx(corner[1], abs=3)
    assert [fault for fault in geometry_faults(page) if "off the pane" not in fault] == []

    svg = ElementTree.parse(save_picture(page, "SVG", 1).path())
    labels = {text.text: float(text.get("y")) for text in svg.iterfind(".//{*}text")}
    assert labels["Grunting"] < labels["Disease"]
    assert "only in SLL+G" in labels and any(text.startswith("SLL+G · 25") for text in labels)
    assert len(svg.findall(".//{*}g[@class='edge']")) == 25
    assert Image.open(save_picture(page, "PNG").path()).width > 1000
    assert "Grunting" in save_picture(page, "TikZ").path().read_text("utf-8")

    before = point_between(page, "Age", number=1)
    page.mouse.move(*point_between(page, "Disease"))
    page.mouse.wheel(0, -300)
    drawn(page)
    left, right = (point_between(page, "Age", number=k) for k in (0, 1))
    assert right != pytest.approx(before, abs=2) and left[1] == pytest.approx(right[1], abs=1)


def test_a_hovered_node_lights_its_blanket_and_dims_the_rest(page, tmp_path):
    dag = load_network("child").dag
    open_scene(
        page,
        tmp_path,
        Scene("", dict.fromkeys(dag, "target"), edges_of(dag), arranged(dag, dag.edges)),
    )
    page.mouse.move(*point_between(page, "DuctFlow"))
    drawn(page)
    page.screenshot(path=tmp_path / "hover.png")
    picture = Image.open(tmp_path / "hover.png").convert("L")
    spots = {name: point_between(page, name) for name in dag}
    lit = {
        v
        for v, (x, y) in spots.items()
        if picture.crop((x - 9, y - 6, x + 9, y + 6)).getextrema()[0] < 150
    }
    assert lit == blankets_of(dag)["DuctFlow"].members | {"DuctFlow"}


def test_an_offline_page_shows_long_names_whole_on_hover_and_saves_pictures(page, tmp_path):
    long = "How satisfied are you with the time that it took to answer your call?"
    names = [
        long,
        "収縮期血圧の一日あたりの平均測定値（家庭で測定）",
        "Артериальное давление",
        *HOSTILE,
    ]
    edges = [Edge(names[0], name) for name in names[1:]]
    layout = arranged(names, [(edge.source, edge.target) for edge in edges])
    open_scene(page, tmp_path, Scene("", dict.fromkeys(names, "plain"), edges, layout, "Names"))
    assert geometry_faults(page) == []
    page.mouse.move(*point_between(page, long))
    expect(page.locator(".graph-tooltip")).to_have_text(long)
    assert (
        len(ElementTree.parse(save_picture(page, "SVG").path()).findall(".//{*}g[@class='node']"))
        == 8
    )
    assert len(Image.open(save_picture(page, "PNG").path()).convert("RGB").getcolors(1 << 24)) > 50


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_compare_passes_axe_and_fits_a_phone(new_page, app, scheme):
    page = new_page(color_scheme=scheme)
    page.goto(f"{app}/compare?sample=child")
    page.get_by_test_id("difference").first.wait_for()
    settle(page)
    for control in (button(graph(page), "Table"), page.get_by_test_id("difference").first):
        control.click()
        found = Axe().run(page, ".st-key-networks").response["violations"]
        assert [
            (v["id"], v["nodes"][0]["html"])
            for v in found
            if v["impact"] in ("serious", "critical")
        ] == []
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("pane => pane.clientWidth < 390", arg=graph(page, 1).element_handle())
    drawn(page)
    assert geometry_faults(page) == []
    assert 340 < graph(page, 1).bounding_box()["width"] < 390


@pytest.mark.parametrize(
    "address",
    [
        "step?sample=insurance",
        "step?sample=penguins",
        "neighborhood?sample=alarm",
        "learn?lesson=5&page=2",
    ],
)
def test_nothing_overlaps_on_the_other_screens(page, app, address):
    page.goto(f"{app}/{address}")
    page.locator(".graph").first.wait_for()
    settle(page)
    for key in ["n"] * 8 + ["End"]:
        assert geometry_faults(page) == []
        page.keyboard.press(key)
        drawn(page)
    assert geometry_faults(page) == []
