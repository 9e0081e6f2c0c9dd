"""Choosing a table and its targets."""

from __future__ import annotations

from functools import partial

import streamlit as st

from sll_engine.data import SAMPLES
from sll_engine.settings import binning_note
from sll_ui.shell.controls import bound, uploader
from sll_ui.shell.navigation import go_to
from sll_ui.shell.screen import target_picker
from sll_ui.shell.text import counted, say
from sll_ui.shell.workspace import Workspace


def introduction() -> None:
    st.markdown(
        "## SLL Explorer\n"
        "Pick one column of a table: the **target**. Which other columns help to predict it? "
        "The smallest set that leaves the rest nothing to add is its **Markov blanket**. **SLL** "
        "(score-based local learning) finds it by trying small **networks**: diagrams of which "
        "columns bear directly on which."
    )


def choose_table(space: Workspace) -> None:
    say("1. Choose a table", "heading")
    keywords = bound(
        "sample",
        space.sample_id,
        lambda chosen: space.open_sample(chosen) if chosen else space.keep_table(),
    )
    st.pills(
        "Samples",
        list(SAMPLES),
        format_func=lambda id: SAMPLES[id].title,
        wrap=True,
        label_visibility="collapsed",
        **keywords,
    )
    uploader(
        "Or your own: CSV, Excel, SPSS, Stata and more, or saved work. It stays on this machine.",
        "table",
        space.open_file,
    )


def choose_targets(space: Workspace) -> None:
    say("2. Pick one target or several", "heading")
    target_picker(space, label_visibility="collapsed")
    say("3. Explore", "heading")
    with st.container(horizontal=True):
        for screen, label in (
            ("learn", "New to this? Take the lessons"),
            ("step", "Step through SLL"),
            ("neighborhood", "See the blanket"),
            ("compare", "See the whole network"),
        ):
            disabled = not space.targets and screen in ("step", "neighborhood")
            st.button(label, on_click=go_to, args=[screen], disabled=disabled)


def summary(space: Workspace) -> None:
    data = space.data
    size = f"{counted(data.n_rows, 'row')}, {counted(len(data.names), 'variable')}"
    say(f"{space.title}: {size}", "heading")
    if space.sample_id:
        say(f"{SAMPLES[space.sample_id].sentence} {SAMPLES[space.sample_id].credit}", "quiet")
    how = "it is on Neighborhood, and for the other screens the score is under Settings"
    notes = [*data.notes, *filter(None, [binning_note(data, space.settings.score, how)])]
    if notes:
        with st.container(height=250 if len(notes) > 9 else "content", border=False):
            say("\n".join(f"• {note}" for note in notes), "info")
    if data.file and data.file.suggestions:
        with st.container(horizontal=True):
            for k, offer in enumerate(data.file.suggestions):
                follow = partial(space.reread, **offer.changes)
                st.button(offer.label, key=f"suggestion {k}", on_click=follow)
