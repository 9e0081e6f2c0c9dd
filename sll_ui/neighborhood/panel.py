"""The report's pieces of HTML on a Streamlit page, whose own `st.html` drops SVG and clicks."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st
from markupsafe import Markup

from sll_ui.drawing.bundle import asset
from sll_ui.report.parts import parts_style


def show_panel(content: Markup, key: str, on_pick: Callable[[int], None] | None = None) -> None:
    """`on_pick` gets the position of a clicked member."""

    def handle_pick() -> None:
        if on_pick and (position := st.session_state.get(key, {}).get("pick")) is not None:
            on_pick(int(position))

    panel = st.components.v2.component(
        "sll_panel", html='<div class="panel">\n</div>', css=parts_style(), js=asset("panel.js")
    )
    panel(key=key, data={"html": str(content)}, on_pick_change=handle_pick)
