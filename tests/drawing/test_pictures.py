"""Layouts and pictures, judged from the files that a user would get."""

import io
import random
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from geometry import faults
from PIL import Image

from sll_engine.data import SAMPLES, load_network
from sll_ui.drawing.labels import box_size, wrapped
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.pictures import as_png, as_svg, as_tikz
from sll_ui.drawing.roles import COLORS, EDGE_LOOKS, NODE_LOOKS
from sll_ui.drawing.scene import Edge, Scene, edges_of

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ['a"b\\', "</text><b>&", "50%_#{x}$^~", "[x]--y", "node", "a\x00b", "Größe", "x" * 90]
EUROPEAN = "ąþđ «l’€» ț„ő“"


def groups(svg, kind):
    found = (g for g in ElementTree.fromstring(svg).iter(f"{SVG}g") if g.get("class") == kind)
    return {g.findtext(f"{SVG}title"): g for g in found}


def svg_faults(svg):
    left, top, *pane = map(float, ElementTree.fromstring(svg).get("viewBox").split())
    boxes, lines, t = {}, [], np.linspace(0, 1, 20)[:, None]
    for name, node in groups(svg, "node").items():
        x, y, w, h = (float(node.find(f"{SVG}rect").get(k)) for k in ("x", "y", "width", "height"))
        boxes[name] = (x - left, y - top, x + w - left, y + h - top)
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    for name, edge in groups(svg, "edge").items():
        numbers = re.findall(r"-?[\d.]+", edge.find(f"{SVG}path").get("d"))
        points = np.array(numbers, float).reshape(-1, 2) - (left, top)
        curves = [weights @ points[k : k + 4] for k in range(0, len(points) - 1, 3)]
        lines.append((*re.split("->|--", name), np.vstack(curves)))
    return faults(boxes, lines, pane)


def scene_of(dag, places=None, **more):
    places = places or arranged(dag, dag.edges)
    return Scene("", dict.fromkeys(dag, "plain"), edges_of(dag), places, **more)


def random_dag(size, arcs, seed):
    graph = nx.gnm_random_graph(size, arcs, seed)
    dag = nx.DiGraph(map(sorted, graph.edges))
    dag.add_nodes_from(graph)
    return nx.relabel_nodes(dag, lambda k: f"v{k}" + " long name" * (k % 4 == 0))


def test_the_judge_finds_each_kind_of_fault():
    boxes = {"a": (0, 0, 9, 9), "b": (40, 0, 49, 9), "c": (80, 0, 89, 9), "d": (85, 5, 120, 14)}
    assert faults(boxes, [("a", "c", [(9, 2), (80, 2)])], (100, 100)) == [
        "c overlaps d",
        "d is off the pane",
        "a - c runs through b",
    ]


@pytest.mark.parametrize(
    "name", [name for name in SAMPLES if SAMPLES[name].network] + ["hailfinder"]
)
def test_nothing_overlaps_in_a_known_network(name):
    dag = load_network(name).dag
    svg = as_svg(scene_of(dag))
    assert groups(svg, "node").keys() == set(dag)
    assert groups(svg, "edge").keys() == {f"{u}->{v}" for u, v in dag.edges}
    assert svg_faults(svg) == []


@pytest.mark.parametrize("seed", range(4))
def test_nodes_stay_put_while_others_join_and_edges_change(seed):
    dag = random_dag(18, 22, seed)
    part = dag.subgraph(random.Random(seed).sample(list(dag), 11))
    first = arranged(part, part.edges)
    grown = arranged(dag, dag.edges, keep=first)
    assert dict(first).items() <= dict(grown).items()
    assert svg_faults(as_svg(scene_of(dag, grown))) == []
    other_edges = scene_of(random_dag(18, 22, seed + 9), arranged(dag, dag.edges))
    assert svg_faults(as_svg(other_edges)) == []


def test_an_edge_goes_around_a_node_in_places_of_ones_own():
    dag = nx.DiGraph([("a", "c"), ("a", "b")])
    assert svg_faults(as_svg(scene_of(dag, {"a": (0, 0), "b": (90, 0), "c": (180, 0)}))) == []


def test_threads_may_lay_out_at_once():
    dags = [random_dag(9, 10, seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert not any(pool.map(lambda dag: svg_faults(as_svg(scene_of(dag))), dags))


@pytest.mark.parametrize(
    "name", ["Year of the last remodeling " * 4, "x" * 200, "血圧の測定値" * 5]
)
def test_a_long_name_keeps_its_start_and_its_end_in_a_small_box(name):
    label = wrapped(f"A{name}Z")
    assert label.startswith("A") and label.endswith("Z") and "…" in label
    assert box_size(label) <= (160, 40)


def test_a_picture_has_its_title_and_legend_and_names_stay_text():
    dag = nx.path_graph(AWKWARD, nx.DiGraph)
    roles = dict.fromkeys(dag, "plain") | {"node": "target"}
    edges = [Edge(u, v, False, "turned") for u, v in dag.edges]
    scene = Scene("", roles, edges, arranged(dag, dag.edges), "<i>Title</i>", {"note": "a & b"})
    texts = [text.text for text in ElementTree.fromstring(as_svg(scene)).iter(f"{SVG}text")]
    assert {*AWKWARD[:5], "<i>Title</i>", "target", "directed differently", "a & b"} <= set(texts)
    colors = Image.open(io.BytesIO(as_png(scene))).getcolors(1 << 24)
    assert tuple(bytes.fromhex(COLORS["violet"][1:])) in [color for _, color in colors]
    assert r"50\%\_\#\{x\}\$\textasciicircum{}\textasciitilde{}" in as_tikz(scene)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles_every_role_onto_one_page(tmp_path):
    names = [*AWKWARD, EUROPEAN, *(f"n{k}" for k in range(len(EDGE_LOOKS)))]
    roles = dict.fromkeys(names, "plain") | dict(zip(names, NODE_LOOKS))
    edges = [Edge(names[k // 2], names[k + 1], True, role) for k, role in enumerate(EDGE_LOOKS)]
    layout = arranged(names, [(edge.source, edge.target) for edge in edges])
    scene = Scene("", roles, edges, layout, "a → b · −1", marks={"node": "✓"})
    (tmp_path / "x.tex").write_text(as_tikz(scene), "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "x.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert "(1 page" in done.stdout, done.stdout[-900:]


@pytest.mark.parametrize(("name", "is_for_pdflatex"), [(EUROPEAN, True), ("βeta", False)])
def test_only_other_scripts_need_fontspec(name, is_for_pdflatex):
    text = as_tikz(Scene("", {name: "plain"}, [], arranged([name], []), "", {}))
    assert ("[T1]{fontenc}" in text, "fontspec" not in text) == (is_for_pdflatex,) * 2


def test_a_letter_that_no_font_has_is_told_on_stderr_alone(capfd):
    name = "a\U0010fff0"
    assert as_png(Scene("", {name: "plain"}, [], arranged([name], []), "", {})).startswith(
        b"\x89PNG"
    )
    printed = capfd.readouterr()
    assert not printed.out and "10FFF0" in printed.err


def test_no_two_roles_differ_by_color_alone():
    nodes = {(n.tint, n.border, n.radius, tuple(n.dashes)) for n in NODE_LOOKS.values()}
    edges = {(e.width, tuple(e.dashes), e.bead) for e in EDGE_LOOKS.values()}
    assert (len(nodes), len(edges)) == (len(NODE_LOOKS), len(EDGE_LOOKS))


def test_the_command_writes_svg_and_tikz(tmp_path):
    svg, tex = tmp_path / "x.svg", tmp_path / "x.tex"
    arguments = ["blanket", "sample:asia", "--target", "either", "-o", svg, "-o", tex]
    subprocess.run(
        [sys.executable, "-m", "sll_engine", *arguments], check=True, capture_output=True
    )
    assert "either->dysp" in groups(svg.read_bytes(), "edge")
    assert svg_faults(svg.read_bytes()) == []
    assert r"\begin{tikzpicture}" in tex.read_text("utf-8")
