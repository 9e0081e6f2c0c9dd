"""The component that puts graphs, or the player, on a Streamlit page."""

from __future__ import annotations

import base64
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from sll_ui.drawing.bundle import asset, graphs, library, packed, style
from sll_ui.drawing.pictures import picture_bytes
from sll_ui.drawing.scene import Scene, scene_from

Handlers = Mapping[str, Callable[[Any], None]]


def screen_height(taken: int, least: int = 430) -> str:
    """The window's height, less what the rest of the screen takes: pixels at a font size of 15."""
    return f"max({least}px, 100vh - {taken / 15:.2f}rem)"


def load_library() -> None:
    """Once on each page that draws."""
    script = (
        f"{library()}\nwindow.dispatchEvent(new Event('sll-explorer'));\nexport default () => {{}};"
    )
    with st.container(key="hidden-loader"):
        st.components.v2.component("sll_library", js=script)(key="library")
        answer_requests("picture", _picture)
        _courier()


def answer_requests(topic: str, answer: Callable[[Any], Any]) -> None:
    """From now on, `answer` replies to what the browser asks on this topic (web/requests.js)."""
    st.session_state.setdefault("answerers", {})[topic] = answer


@st.fragment
def _courier() -> None:
    """As a fragment, it answers without running the screen again.

    The open requests are state and not events, which a run of the whole screen could swallow. A
    reply is kept until the browser stops asking for it, since a click may cut this run short.
    """
    answerers = st.session_state["answerers"]
    replies = st.session_state.setdefault("replies", {})
    asked = (st.session_state.get("courier", {}).get("asked") or {}).get("requests", {})
    for ticket in replies.keys() - asked.keys():
        del replies[ticket]
    for ticket, request in asked.items():
        if ticket not in replies and request["topic"] in answerers:
            replies[ticket] = answerers[request["topic"]](request["body"])
    carry = st.components.v2.component("sll_courier", js=asset("courier.js"))
    carry(key="courier", data=packed(replies), on_asked_change=lambda: None)


def _picture(request: Mapping[str, Any]) -> str:
    """For a graph's Save menu, in base 64."""
    content = picture_bytes(scene_from(request["scene"]), request["format"])
    return base64.b64encode(content).decode()


def show_graphs(
    scenes: Sequence[Scene],
    *,
    key: str,
    height: str,
    on_pick: Callable[[list[str]], None] | None = None,
) -> None:
    """`on_pick` gets a clicked node's name, or the two ends of a clicked edge."""
    payload = packed(graphs(scenes, clickable=on_pick is not None))
    mount(key, payload, {"height": height}, {"pick": on_pick} if on_pick else {})


def mount(key: str, payload: str, extra: Mapping[str, Any], handlers: Handlers) -> None:
    def handle_event() -> None:
        # An event can arrive after its component has left the page, and its state with it.
        sent = st.session_state.get(key, {}).get("event")
        if sent and sent["event"] in handlers:
            handlers[sent["event"]](sent["value"])

    draw = st.components.v2.component(
        "sll_explorer",
        html='<div class="explorer">\n</div>',
        css=style(),
        js=asset("component.js"),
    )
    data = {"json": payload, "extra": dict(extra)}
    draw(key=key, data=data, on_event_change=handle_event)
