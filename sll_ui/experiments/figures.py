"""The paper's Figures 2 to 6, from the measurements so far."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from sll_engine.analysis import Measurement, as_table
from sll_engine.methods import BLANKET_METHODS
from sll_ui.shell.text import say

# measure: (tab, what it means)
FIGURES = {
    "neighbor_slhd": (
        "Figure 2 · Neighbors",
        "SLHD: false and missed neighbors, summed over all variables.",
    ),
    "blanket_slhd": (
        "Figure 3 · Blankets",
        "SLHD: false and missed blanket members, summed over all variables.",
    ),
    "normalized_bdeu": (
        "Figure 4 · Score",
        "The network's BDeu score over the true network's. At 1 it fits as well as the truth.",
    ),
    "shd": (
        "Figure 5 · SHD",
        "Structural Hamming distance: edges that are missing, extra or directed differently.",
    ),
    "seconds": ("Figure 6 · Time", "Seconds on one thread."),
}
_LOOKS = {
    "sll": ("#0072B2", "circle"),
    "hiton": ("#D55E00", "square"),
    "sll+c": ("#56B4E9", "diamond"),
    "sll+g": ("#009E73", "triangle-up"),
    "sll+r": ("#CC79A7", "cross"),
    "mmhc": ("#E69F00", "triangle-down"),
    "tabu": ("#8A919C", "triangle-left"),
    "ges": ("#A08A00", "triangle-right"),
}
PANELS_IN_A_ROW = 4


def show_results(measurements: Sequence[Measurement], measure: str) -> None:
    table = as_table(measurements).dropna(subset=measure)
    say(
        f"{FIGURES[measure][1]} Lower is better. Points are means, and bars one standard "
        "deviation.",
        "quiet",
    )
    networks = list(dict.fromkeys(table["network"]))
    for first in range(0, len(networks), PANELS_IN_A_ROW):
        places = st.columns(min(max(len(networks), 2), PANELS_IN_A_ROW))
        for place, name in zip(places, networks[first:]):
            place.vega_lite_chart(*_panel(table[table["network"] == name], measure, name))
    if not networks:
        say(
            "None of the chosen methods learns a whole network, so there is nothing to plot.",
            "info",
        )


def _panel(table: pd.DataFrame, measure: str, title: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Plain Vega-Lite: this is redrawn while the experiment runs, and Altair's checks are slow."""
    points = table.groupby(["method", "rows"])[measure].agg(["mean", "std"]).fillna(0).reset_index()
    points = points.assign(low=points["mean"] - points["std"], high=points["mean"] + points["std"])
    methods = [method for method in _LOOKS if method in set(points["method"])]
    points["method"] = points["method"].map(BLANKET_METHODS)
    legend = {"orient": "bottom", "title": None, "columns": 4, "offset": 6, "symbolSize": 90}
    titles = [BLANKET_METHODS[method] for method in methods]
    color, shape = (
        {"field": "method", "scale": {"domain": titles, "range": look}, "legend": legend}
        for look in zip(*(_LOOKS[method] for method in methods))
    )
    y = {"type": "quantitative", "title": None, "scale": {"zero": measure != "normalized_bdeu"}}
    x = {"field": "rows", "type": "ordinal", "axis": {"labelAngle": 0, "titlePadding": 2}}
    x["scale"] = {"paddingInner": 0.5, "paddingOuter": 0.1}
    # Side by side, or one method's point and bar would hide another's.
    offset = {"field": "method", "scale": {"domain": titles}}
    tooltip = [
        {"field": "method"},
        *({"field": name, "format": ".4~f"} for name in ("mean", "std")),
    ]
    dots = {"type": "point", "filled": True, "size": 70, "opacity": 1}
    return points, {
        "title": title,
        "height": 345,
        "encoding": {"x": x, "xOffset": offset, "y": {**y, "field": "mean"}, "color": color},
        "layer": [
            {"mark": "rule", "encoding": {"y": {**y, "field": "low"}, "y2": {"field": "high"}}},
            {"mark": {"type": "line", "strokeWidth": 1.6}},
            {"mark": dots, "encoding": {"shape": shape, "tooltip": tooltip}},
        ],
    }
