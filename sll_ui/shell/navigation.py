"""The screens, and getting to one of them from a cold link."""

from __future__ import annotations

import threading
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from sll_engine.runtime import claim_process
from sll_engine.warmup import prepare
from sll_ui.shell import shelf
from sll_ui.shell.streamlit_internals import drop_late_fragment_requests
from sll_ui.shell.workspace import workspace

SCREENS = {
    "data": "Data",
    "step": "Step through",
    "neighborhood": "Neighborhood",
    "compare": "Compare",
    "learn": "Learn",
    "experiments": "Experiments",
}


def script_of(screen: str) -> str:
    return f"pages/{screen}.py"


def run_screen(page: Any) -> None:
    claim_process()
    st.session_state["navigated"] = True  # a run that a newer one has replaced ends here
    drop_late_fragment_requests()
    if wanted := st.session_state.pop("cold link", None):
        st.switch_page(script_of(wanted[0]), query_params=wanted[1])
    st.html(Path(__file__).parents[1] / "web" / "app.css")
    space = workspace()  # once a page has stopped, the session's state cannot be reached
    try:
        page.run()
    finally:
        space.keep()
    _start_chores()


@cache
def _start_chores() -> None:
    shelf.tidy()
    threading.Thread(target=prepare, daemon=True).start()


def enter_through_app(screen: str) -> None:
    """On a server's first request, Streamlit runs a script in pages/ without app.py."""
    if "navigated" not in st.session_state:
        st.session_state["cold link"] = (screen, query())
        st.switch_page("app.py")


def query() -> dict[str, list[str]]:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def go_to(screen: str) -> None:
    """From a callback too, where `st.switch_page` does nothing: the next run makes the move."""
    st.session_state["next screen"] = screen


def next_screen() -> str | None:
    """What `go_to` asked for, once."""
    screen: str | None = st.session_state.pop("next screen", None)
    return screen
