"""The figures under Compare's picture."""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx
import pandas as pd
import streamlit as st

from sll_engine.analysis import accuracy
from sll_engine.formats import NOT_EXACT
from sll_engine.graphs import shd
from sll_ui.compare.sides import Side
from sll_ui.shell.background import learned
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace


def distance_and_times(sides: Sequence[Side]) -> None:
    distance = shd(*(side.network.cpdag for side in sides))
    times = " and ".join(f"{side.title} took {side.seconds:.2f} s" for side in sides)
    say(
        f"Structural Hamming distance (SHD): {distance}. It counts the edges that differ, but not "
        f"directions that the data cannot tell. {times}.",
        "quiet",
    )
    if not all(side.network.exact for side in sides):
        say(NOT_EXACT, "quiet")


def truth_table(space: Workspace, sides: Sequence[Side], truth: nx.DiGraph) -> None:
    networks = tuple(side.network for side in sides)
    results = learned(
        "Measuring",
        (networks, space.work.true_arcs),
        lambda _: [accuracy(side.network, truth, side.learner.data) for side in sides],
    )
    if results is None:
        return
    rows = [
        {
            "": side.title,
            "SHD": result.shd,
            "Neighbor SLHD": result.neighbor_slhd,
            "Blanket SLHD": result.blanket_slhd,
            "Normalized BDeu": f"{result.normalized_bdeu:.4f}",
        }
        for side, result in zip(sides, results)
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True)
    say(
        "Lower is better throughout. SHD counts the wrong edges, and an SLHD adds up every "
        "variable's false and missed members. Normalized BDeu is the score over the true graph's, "
        "so below 1 fits this sample better than the truth does.",
        "quiet",
    )
