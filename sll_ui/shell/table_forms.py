"""The choices in how a table is read that both Data and Neighborhood offer."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import streamlit as st

from sll_engine.tables import ColumnReport, Suggestion
from sll_ui.shell.workspace import Workspace

KIND_TITLES = {
    "amount": "An amount",
    "ordered": "Ordered answers",
    "category": "Categories, in no order",
}
MOST_TO_ORDER = 60


def suggestion_buttons(space: Workspace, suggestions: Iterable[Suggestion]) -> None:
    if offers := list(suggestions):
        with st.container(horizontal=True):
            for k, offer in enumerate(offers):
                follow = partial(space.reread, **offer.changes)
                st.button(offer.label, key=f"suggestion {k}", on_click=follow)


def order_field(column: ColumnReport, key: str) -> list[str] | None:
    states = [state for state in column.states if state != "(missing)"]
    if not 2 < len(states) <= MOST_TO_ORDER:
        return None
    order = st.multiselect(
        "From low to high",
        states,
        column.order,
        placeholder="Pick the lowest first",
        help="A value that you leave out has no rank. With none picked, the listed order holds.",
        wrap=True,
        key=f"{key} order",
    )
    return order or None
