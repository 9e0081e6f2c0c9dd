"""How every screen begins, and the bar at the top of those that show the open table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import streamlit as st

from sll_engine import InputError
from sll_ui.drawing.bundle import asset
from sll_ui.drawing.component import load_library
from sll_ui.shell.background import outcome
from sll_ui.shell.controls import bound, uploader
from sll_ui.shell.links import follow_link, keep_history_short, secure_address
from sll_ui.shell.navigation import enter_through_app, next_screen, script_of
from sll_ui.shell.settings_form import settings_form
from sll_ui.shell.shelf import MOST_DAYS
from sll_ui.shell.streamlit_internals import drop_late_fragment_requests
from sll_ui.shell.table_forms import score_notes
from sll_ui.shell.text import literal, say
from sll_ui.shell.workspace import FIRST_SAMPLE, Workspace, workspace

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

MOST_COLUMNS_OFFERED = 100


def open_screen(screen: str) -> Workspace:
    enter_through_app(screen)
    space = workspace()
    if wanted := next_screen():
        if wanted != "learn":  # a button such as "Step through SLL" speaks of the table on show
            space.keep_table()
        drop_late_fragment_requests(is_leaving=True)
        st.switch_page(script_of(wanted))
    keep_history_short()
    _run_on_reconnecting()
    if space.has_table and not space.opening:  # or the link would meet the wrong table
        follow_link(space, screen)
    if space.has_table:
        secure_address(space, with_data=screen not in ("learn", "experiments"))
    if screen != "data":
        load_library()
    # One container, however many messages, so that what follows is never mounted again.
    problem = space.keeper.problem
    needs_room = any([space.opening, space.refused, space.messages, space.notes, problem])
    needs_room |= not space.has_table
    with st.container(key="messages" if needs_room else "hidden-messages"):
        _read_waiting_file(space)
        if space.refused:
            say(f"{space.refused[0].name} was not opened. {space.refused[1]}", "error")
        while space.messages:
            say(space.messages.pop(0), "error")
        while space.notes:
            say(space.notes.pop(0), "info")
        if problem:
            say(problem, "warning")
        if not space.has_table:
            _offer_a_new_start(space)
    if screen != "data":
        space.refused = None
    return space


def top_bar(space: Workspace, question: str) -> DeltaGenerator:
    """The screen's question, the table, the targets and the settings. The screen may add to it."""
    bar = st.container(horizontal=True, vertical_alignment="center", key="top-bar")
    with bar:
        say(question, "heading")
        title = space.title if len(space.title) < 30 else f"{space.title[:28]}…"
        st.page_link(script_of("data"), label=f"Data: {literal(title)}", help="Choose other data")
        target_picker(space, label_visibility="collapsed", width=330, wrap=False)
        with st.popover("Settings"), st.container(width=470):
            table_settings(space)
    return bar


def table_settings(space: Workspace) -> None:
    settings_form(space.work.settings, lambda settings: space.change(settings=settings))
    score_notes(space)


def target_picker(space: Workspace, **look: Any) -> None:
    keywords = bound(
        "targets", list(space.targets), lambda names: space.change(targets=tuple(names))
    )
    st.multiselect(
        "Targets",
        space.data.names,
        placeholder="Choose a target",
        select_all=False,
        **keywords,
        **look,
    )


def require_targets(space: Workspace) -> tuple[str, ...]:
    """With no target, the page offers the columns and ends."""
    if not space.targets:
        _offer_columns(space)
        st.stop()
    return space.targets


def _offer_columns(space: Workspace) -> None:
    names = space.data.names
    with st.container(key="column"):
        st.space("medium")
        say("Which column do you want to explain or predict?", "heading")
        st.pills(
            "Columns",
            names[:MOST_COLUMNS_OFFERED],
            format_func=literal,
            wrap=True,
            label_visibility="collapsed",
            **bound("offered-targets", None, lambda name: space.change(targets=(name,))),
        )
        if len(names) > MOST_COLUMNS_OFFERED:
            say(f"The box above searches all {len(names):,} columns.", "quiet")


def _run_on_reconnecting() -> None:
    with st.container(key="hidden-reconnection"):
        st.button("Reconnected", key="reconnected")
        script = f"<script>{{{asset('reconnect.js')}runOnReconnecting();}}</script>"
        st.html(script, unsafe_allow_javascript=True)


def _offer_a_new_start(space: Workspace) -> None:
    """Ends the page: no sample may pass for the user's own table."""
    say(
        "The table that was open at this address cannot be brought back. Work is kept only on the "
        f"machine where it was done, for {MOST_DAYS} days, unless it was forgotten or pushed out "
        "by newer work.",
        "error",
    )
    uploader("Upload the table again, or your saved work", "again", space.open_file)
    st.button("Start over with a sample", on_click=space.open_sample, args=[FIRST_SAMPLE])
    st.stop()


def _read_waiting_file(space: Workspace) -> None:
    if (work := space.opening) is None:
        return

    def refuse(error: InputError) -> None:
        space.opening, space.refused = None, (work, str(error))

    data = outcome(
        space.jobs,
        "Reading the table",
        work,
        lambda job: work.read(job.progress),
        keep=1,
        on_error=refuse,
    )
    if data is not None:
        space.adopt(work, data)
        st.rerun()
    elif space.opening:
        if space.has_table and st.button("Keep the table that is open"):
            space.jobs.forget("Reading the table", work)
            space.opening = None
            st.rerun()
        st.stop()
