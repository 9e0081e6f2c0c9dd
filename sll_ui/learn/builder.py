"""Build your own network: type its arcs, set its tables, draw a sample and run SLL on it."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from itertools import product

import networkx as nx
import pandas as pd
import streamlit as st

from sll_engine import InputError, Progress
from sll_engine.data import KnownNetwork
from sll_engine.formats import export_bif, spreadsheet_csv
from sll_engine.graphs import cpdag, edge_differences
from sll_engine.results import Network
from sll_engine.wording import listed
from sll_ui.drawing.bundle import packed
from sll_ui.drawing.component import screen_height, show_graphs
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.overlay import against_truth
from sll_ui.drawing.scene import Scene, edges_of
from sll_ui.shell.background import computed, ready
from sll_ui.shell.controls import number, pick, remember, remembered
from sll_ui.shell.navigation import go_to
from sll_ui.shell.own_network import (
    FIRST_ARCS,
    LIMITS,
    NetworkRecipe,
    built_work,
    parse_arcs,
    table_key,
)
from sll_ui.shell.take_away import download
from sll_ui.shell.text import counted, say
from sll_ui.shell.workspace import Workspace, workspace


def follow_own_link(space: Workspace) -> None:
    """A link without a network leaves the one that was built alone."""
    if "arcs" in space.link:
        space.view.update(NetworkRecipe(space.link["arcs"][-1]).view())
        for name in (*LIMITS, "tables"):
            with suppress(KeyError, ValueError):
                space.view[f"build.{name}"] = json.loads(space.link[name][-1])


def own_link() -> dict[str, str]:
    changes = NetworkRecipe.in_view(workspace().view).changes()
    return {"lesson": "build"} | {k: v if k == "arcs" else packed(v) for k, v in changes.items()}


def builder_form() -> None:
    form, picture = st.columns([2, 3], gap="medium")
    with form:
        text = st.text_area(
            "Edges, such as `A -> B <- C` (Ctrl+Enter applies them)",
            height=120,
            **remembered("build.arcs", FIRST_ARCS),
        )
        try:
            dag = parse_arcs(text)
        except InputError as error:
            say(str(error), "error")
            return
        if alone := list(nx.isolates(dag)):
            say(f"No edge touches {listed(alone)}. To add one, write: A -> B", "warning")
        recipe, usual = NetworkRecipe.in_view(workspace().view), NetworkRecipe()
        with st.container(horizontal=True, vertical_alignment="bottom"):
            number("States", "build.states", usual.states, *LIMITS["states"], width=110)
            number("Rows", "build.rows", usual.rows, *LIMITS["rows"], step=500, width=130)
            st.button(
                "New random tables",
                on_click=workspace().view.update,
                args=[{"build.draw": recipe.draw + 1, "build.tables": {}}],
            )
        network = recipe.network()
        _edit_tables(network, recipe)
    with picture:
        _result(network, recipe)


def _edit_tables(network: KnownNetwork, recipe: NetworkRecipe) -> None:
    name = pick("Edit the probabilities of", "build.variable", network.names)
    parents, states, key = network.parents[name], network.states[name], table_key(network, name)
    cases = [
        ", ".join(f"{u} = {s}" for u, s in zip(parents, values)) or "always"
        for values in product(*(network.states[u] for u in parents))
    ]
    # The first state takes what is left, so that each row adds up to 1 while it is being edited.
    shown = pd.DataFrame(
        network.tables[name][:, 1:],
        pd.Index(cases, name="When"),
        [f"P({name} = {state})" for state in states[1:]],
    )
    look = dict.fromkeys(
        shown,
        st.column_config.NumberColumn(min_value=0.0, max_value=1.0, format="%.2f", required=True),
    )
    typed = st.data_editor(
        shown,
        key=f"table {key} {recipe.draw}",
        column_config=look,
        disabled=["_index"],
        row_height=28,
        height=min(38 + 28 * len(cases), 180),
    ).to_numpy(float)
    if (typed == shown.to_numpy()).all():
        return
    if not (typed.sum(axis=1) <= 1 + 1e-9).all():
        say("A row adds up to more than 1, so the last good table is still in use.", "error")
        return
    table = [[round(max(1 - sum(row), 0.0), 4), *row] for row in typed.round(4).tolist()]
    if recipe.tables.get(key) != table:
        remember("build.tables", {**recipe.tables, key: table})
        st.rerun()  # so that the link holds it


def _result(network: KnownNetwork, recipe: NetworkRecipe) -> None:
    rows = recipe.rows

    def learn(progress: Progress) -> Network:
        from sll_engine import SLL

        return SLL(network.sample(rows), progress=progress).network("sll+c")

    dag, tables = network.dag, tuple(table.tobytes() for table in network.tables.values())
    found = ready(computed("Running SLL", (network.names, tuple(dag.edges), tables, rows), learn))
    places, roles, truth = arranged(dag, dag.edges, 0.9), dict.fromkeys(dag, "plain"), cpdag(dag)
    edges = against_truth(found.cpdag, truth, "SLL+C")
    scenes = [
        Scene("own", roles, edges_of(dag), places, "Your network"),
        Scene("own", roles, edges, places, "What SLL+C found"),
    ]
    show_graphs(scenes, key="own", height=screen_height(300, least=380))
    say(verdict(found.cpdag, truth), "info")
    with st.container(horizontal=True):
        st.button(
            "Step through it",
            type="primary",
            on_click=_adopt,
            args=[recipe],
            help="Opens this sample on every screen, in place of the table that is open.",
        )
        download(
            "The sample as CSV",
            "sample.csv",
            lambda: spreadsheet_csv(network.names, network.sample(rows).to_frame().to_numpy()),
        )
        bif = export_bif(network)
        download("The network as BIF", "network.bif", bif.content)
    for note in bif.notes:
        say(note, "quiet")


def verdict(found: nx.DiGraph, truth: nx.DiGraph) -> str:
    """Of one CPDAG against another."""
    errors, edges = edge_differences(found, truth), truth.to_undirected().size()
    false = counted(len(errors.extra), "false one") if errors.extra else "no false one"
    text = f"SLL found {edges - len(errors.missing)} of {counted(edges, 'edge')}, and {false}."
    if errors.reversed:
        text += f" It directed {len(errors.reversed)} differently."
    if open_edges := found.size() - found.to_undirected().size():
        text += f" {open_edges} would fit the data either way, and so got no arrowhead."
    return text


def _adopt(recipe: NetworkRecipe) -> None:
    space, work = workspace(), built_work(recipe.text())
    kept = {name: v for name, v in space.view.items() if name.startswith(("build.", "learn."))}
    space.opening = replace(work, view={**kept, **work.view})
    go_to("step")
