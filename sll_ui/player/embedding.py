"""The player on a Streamlit page."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

from sll_ui.drawing.bundle import asset, packed
from sll_ui.drawing.component import Handlers, mount


def show_film(
    film: str,
    *,
    key: str,
    identity: str,
    height: str,
    start: int = 0,
    on_step: Callable[[int], None] | None = None,
) -> None:
    """`film` is packed JSON. The player starts afresh, at `start`, whenever `identity` changes."""
    offers: Handlers = {"place": lambda place: on_step(place["step"])} if on_step else {}
    opening = settled(key, identity, {"start": start})
    mount(key, film, {**opening, "height": height, "offers": list(offers)}, offers)


def settled(key: str, identity: str, opening: dict[str, Any]) -> dict[str, Any]:
    """Where a component opened. One that followed each step would be sent again each time."""
    kept = st.session_state.get(f"{key}.opening", {})
    if key not in st.session_state or kept.get("id") != identity:
        kept = st.session_state[f"{key}.opening"] = {**opening, "id": identity}
    return dict(kept)


@st.fragment
def courier(identity: str, answer: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
    """Answers the wishes of the player with this identity, without running the screen again."""
    wish = st.session_state.get("courier", {}).get("wish")
    # The wish is state and not an event, which a run of the whole screen could swallow.
    is_own = wish and wish["id"] == identity
    if is_own and wish["ticket"] != st.session_state.get("delivery", {}).get("ticket"):
        st.session_state["delivery"] = {**answer(wish), "id": identity, "ticket": wish["ticket"]}
    delivery = packed(st.session_state.get("delivery", {}))
    carry = st.components.v2.component("sll_courier", js=asset("courier.js"))
    carry(key="courier", data=delivery, on_wish_change=lambda: None)
