"""What a user does, in the words of the screens."""

import numpy as np
import pandas as pd
from geometry import faults
from playwright.sync_api import expect

HOSTILE = ["<a href=x>b</a>", "**x**", "=1+1", "</script><img src=x>", "__proto__"]


def chain_csv(names, rows=600):
    """Each column is a noisy copy of the one before."""
    rng = np.random.default_rng(0)
    columns = (
        np.cumsum(rng.random((rows, len(names))) < [0.5] + [0.15] * (len(names) - 1), axis=1) % 2
    )
    return (
        pd.DataFrame(columns, columns=names)
        .map(["no", "yes"].__getitem__)
        .to_csv(index=False)
        .encode()
    )


def upload(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    # By its label: the true graph has an uploader too, and either may be mounted first.
    uploader = page.get_by_role("region", name="Or your own")
    uploader.locator("input[type=file]").set_input_files(file)


def open_table(page, app, name, content, target):
    page.goto(app)
    upload(page, name, content)
    expect(page.get_by_role("heading", name=f"{name}:")).to_be_visible()
    choose(page, "Targets", target)
    page.keyboard.press("Escape")
    settle(page)


def choose(page, label, option):
    settle(page)
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()


def drawn(page):
    """Wait for the frame after next, by when what the last event changed is on the screen."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def settle(page):
    """Wait until the app has answered all that was asked of it, and that has led to no more."""
    is_idle = """() => !window.awaitsRun && document.querySelector(
        "[data-testid=stApp][data-test-script-state=notRunning]") !== null"""
    while True:
        page.wait_for_function(is_idle, polling=20)
        drawn(page)
        if page.evaluate(is_idle):
            return


def button(page, name):
    return page.get_by_role("button", name=name)


def go_to(page, screen):
    page.get_by_role("link", name=screen, exact=True).click()


def counter(page):
    return page.get_by_test_id("step-counter")


def graph(page, number=0):
    return page.locator(".panes > .graph, .player > .graph").nth(number)


def roles(page, number=0):
    return graph(page, number).evaluate(
        "g => [...g.view.boxes.values()].map(b => [b.name, b.role])"
    )


def point_between(page, *names, number=0):
    """Where a node is on the screen, or the middle of the edge between two."""
    return graph(page, number).evaluate(
        """({view}, names) => {
            const [a, b] = [...view.boxes.values()].filter(box => names.includes(box.name));
            const line = b ? view.lineOf({from: a.id, to: b.id}) : [[a.x, a.y]];
            const [x, y] = line[Math.floor(line.length / 2)];
            const at = view.network.canvasToDOM({x, y});
            const corner = view.canvas.getBoundingClientRect();
            return [corner.left + at.x, corner.top + at.y];
        }""",
        list(names),
    )


# The boxes are those that vis-network drew, and not those that it was asked for.
_AS_DRAWN = """graphs => graphs.filter(g => g.view.canvas.clientWidth).map(({view}) => {
    view.network.redraw();
    const onScreen = (x, y) => Object.values(view.network.canvasToDOM({x, y}));
    const drawn = [...view.boxes.values()].map(b => [b.name, view.network.body.nodes[b.id]]);
    return {
        pane: [view.canvas.clientWidth, view.canvas.clientHeight],
        boxes: drawn.map(([name, {shape: {left, top, width, height}}]) =>
            [name, [...onScreen(left, top), ...onScreen(left + width, top + height)]]),
        lines: view.scene.edges.map(e =>
            [view.nameOf(e.from), view.nameOf(e.to), view.lineOf(e).map(p => onScreen(...p))]),
        fonts: drawn.map(([, node]) => node.options.font.size * view.network.getScale()),
    };
})"""


def geometry_faults(page):
    """In every graph in sight: boxes that overlap, edges through a box, things off the pane."""
    graphs = page.locator(".graph").evaluate_all(_AS_DRAWN)
    assert graphs, "no graph is in sight"
    return [fault for g in graphs for fault in faults(dict(g["boxes"]), g["lines"], g["pane"])]


def hidden_pixels(page, panels):
    """How far the fullest of these panels would have to be scrolled."""
    return max(
        page.locator(panels).evaluate_all("all => all.map(p => p.scrollHeight - p.clientHeight)")
    )


def label_pixels(page):
    """The size of the smallest label in sight."""
    return min(min(g["fonts"]) for g in page.locator(".graph").evaluate_all(_AS_DRAWN))


def save_picture(page, kind, number=0):
    """`kind` is SVG, PNG or TikZ."""
    button(graph(page, number), "Save").click()
    return downloaded(page, button(graph(page, number), kind))


def downloaded(page, control):
    with page.expect_download() as waiting:
        control.click()
    return waiting.value
