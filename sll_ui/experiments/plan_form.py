"""Choosing what an experiment covers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from sll_engine.analysis import (
    DEFAULT_NETWORKS,
    DEFAULT_REPEATS,
    PAPER_NETWORKS,
    PAPER_SIZES,
    Plan,
    named_network,
)
from sll_engine.data import read_bif, tile
from sll_engine.methods import BLANKET_METHODS, RECOMMENDED_METHOD
from sll_ui.shell.controls import number, remembered

NETWORKS = [f"{name}{tiles}" for name in PAPER_NETWORKS for tiles in ("", 3, 5, 10)]
SIZES = [100, 200, 500, 1000, 2000, 5000, 10_000, 20_000]
PAPER_METHODS = [method for method in BLANKET_METHODS if method != RECOMMENDED_METHOD]


@dataclass(frozen=True)
class PlanRequest:
    """`upload` is a BIF file's name, its content and its number of tiles."""

    networks: tuple[str, ...]
    upload: tuple[str, bytes, int] | None
    sizes: tuple[int, ...]
    repeats: int
    methods: tuple[str, ...]

    def plan(self) -> Plan:
        networks = {name.upper(): named_network(name) for name in self.networks}
        if self.upload:
            name, content, tiles = self.upload
            networks[name] = read_bif(content) if tiles == 1 else tile(read_bif(content), tiles)
        return Plan(networks, self.sizes, self.repeats, self.methods)


def plan_form() -> PlanRequest | None:
    """The request that was last started, if any."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        networks = _several(
            "Networks",
            NETWORKS,
            DEFAULT_NETWORKS,
            format_func=str.upper,
            help="A number after the name is that many linked copies (tiles).",
        )
        sizes = _several("Rows in a sample", SIZES, PAPER_SIZES, width=330)
        repeats = number("Repeats", "experiment.repeats", DEFAULT_REPEATS, 1, 100, width=125)
        with st.popover("Your own network"):
            file = st.file_uploader("A BIF file")
            tiles = st.selectbox("Tiles", [1, 3, 5, 10])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        methods = _several(
            "Methods", list(BLANKET_METHODS), PAPER_METHODS, format_func=BLANKET_METHODS.get
        )
        if st.button("Run the experiment", type="primary"):
            upload = None if file is None else (file.name, file.getvalue(), tiles)
            st.session_state["experiment"] = PlanRequest(
                networks, upload, tuple(sorted(sizes)), repeats, methods
            )
    request: PlanRequest | None = st.session_state.get("experiment")
    return request


def _several(
    label: str, options: Sequence[Any], default: Sequence[Any], **more: Any
) -> tuple[Any, ...]:
    keywords = remembered(
        f"experiment.{label}", list(default), lambda chosen: all(item in options for item in chosen)
    )
    return tuple(st.multiselect(label, options, **keywords, **more))
