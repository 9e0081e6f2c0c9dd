"""The tables under Compare's picture."""

from __future__ import annotations

import networkx as nx
import pandas as pd
import streamlit as st

from sll_engine.analysis import accuracy
from sll_engine.formats import NOT_EXACT
from sll_engine.graphs import cpdag, shd
from sll_ui.compare.scenes import ComparisonScenes
from sll_ui.drawing.overlay import joining
from sll_ui.shell.background import learned
from sll_ui.shell.text import counted, say


def difference_table(comparison: ComparisonScenes) -> None:
    sides = comparison.sides
    distance = shd(*(side.network.cpdag for side in sides))
    times = " and ".join(f"{side.title} took {side.seconds:.2f} s" for side in sides)
    say(
        f"SHD {distance}: the structural Hamming distance counts the edges on which the two whole "
        "networks differ, once directions that the data cannot tell are set aside. A higher score "
        f"is a better fit. Arrows need not be cause and effect. {times}.",
        "quiet",
    )
    rows = [
        {side.title: joining(graph, *each.ends) for side, graph in zip(sides, comparison.graphs)}
        | {"Worth": each.worth, "Follows from": " – ".join(each.follows or ())}
        | {f"Why, in {fact.about}": fact.text for fact in each.facts if fact.side is not None}
        for each in comparison.differences
    ]
    if rows:
        st.dataframe(pd.DataFrame(rows).round(1), hide_index=True, row_height=28)
    if not all(side.network.exact for side in sides):
        say(NOT_EXACT, "quiet")


def truth_table(comparison: ComparisonScenes, truth: nx.DiGraph) -> None:
    sides, arcs = comparison.sides, comparison.space.work.true_arcs
    networks = tuple(side.network for side in sides)
    results = learned(
        "Measuring",
        (networks, arcs),
        lambda _: [accuracy(side.network, truth, side.learner.data) for side in sides],
    )
    if results is None:
        return
    rows = [
        {
            "": side.title,
            "SHD": result.shd,
            "Missing": len(result.edges.missing),
            "Extra": len(result.edges.extra),
            "Reversed": len(result.edges.reversed),
            "Neighbor SLHD": result.neighbor_slhd,
            "Blanket SLHD": result.blanket_slhd,
            "Normalized BDeu": f"{result.normalized_bdeu:.4f}",
        }
        for side, result in zip(sides, results)
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True)
    say(
        f"Lower is better throughout; the true graph has {counted(truth.size(), 'arc')}. An SLHD "
        "adds up every variable's false and missed members. Normalized BDeu is the score over "
        "the true graph's, so below 1 fits this sample better than the truth does.",
        "quiet",
    )
    true_graph = cpdag(truth)
    errors = [
        (side.title, kind, joining(cpdag_of, u, v), joining(true_graph, u, v))
        for side, result in zip(sides, results)
        for cpdag_of in [cpdag(side.network.dag)]
        for kind, pairs in vars(result.edges).items()
        for u, v in pairs
    ]
    if errors:
        st.dataframe(
            pd.DataFrame(errors, columns=["Method", "Error", "Learned", "True"]),
            hide_index=True,
            row_height=28,
        )
