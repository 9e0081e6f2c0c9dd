"""The player on a Streamlit page."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import streamlit as st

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
