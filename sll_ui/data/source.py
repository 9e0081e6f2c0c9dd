"""Choosing a table and its targets."""

from __future__ import annotations

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sll_engine.data import SAMPLES
from sll_engine.notes import ON_COUNTED_SCORES, code_of
from sll_ui.shell.background import learned
from sll_ui.shell.controls import bound, uploader
from sll_ui.shell.navigation import go_to
from sll_ui.shell.screen import target_picker
from sll_ui.shell.table_forms import (
    design_form,
    design_note,
    is_plainly_independent,
    suggestion_buttons,
)
from sll_ui.shell.text import counted, literal, say
from sll_ui.shell.workspace import Workspace

OWN_TABLE = "own table"
NEXT_STEPS = {
    "learn": "New to this? Take the lessons",
    "step": "Step through SLL",
    "neighborhood": "See what it depends on",
    "compare": "See the whole network",
}


def introduction() -> None:
    st.markdown(
        "## SLL Explorer\n"
        "Pick one column of a table: the **target**. Which other columns help to predict it? "
        "The smallest set that leaves the rest nothing to add is its **Markov blanket**. **SLL** "
        "(score-based local learning) seeks it by trying small **networks**: diagrams of which "
        "columns bear directly on which."
    )


def choose_table(space: Workspace) -> None:
    def choose(chosen: str | None) -> None:
        if chosen in SAMPLES:
            space.open_sample(chosen)
        else:
            space.keep_table()

    say("1. Choose a table", "heading")
    titles = {} if space.sample_id else {OWN_TABLE: literal(space.title)}
    titles |= {sample.id: sample.title for sample in SAMPLES.values()}
    st.pills(
        "Tables",
        list(titles),
        format_func=titles.__getitem__,
        wrap=True,
        label_visibility="collapsed",
        **bound("sample", space.sample_id or OWN_TABLE, choose),
    )
    uploader(
        "Or your own: CSV, Excel, SPSS, Stata and more, or saved work. It stays on this machine.",
        "table",
        space.open_file,
    )


def choose_targets(space: Workspace) -> None:
    say("2. Pick the column to explain, or several", "heading")
    target_picker(space, label_visibility="collapsed")
    say("3. Explore", "heading")
    first = "neighborhood" if space.truth is None else None  # a real table is here for the answer
    with st.container(horizontal=True):
        for screen in sorted(NEXT_STEPS, key=lambda screen: screen != first):
            kind: Any = "primary" if screen == first else "secondary"
            st.button(NEXT_STEPS[screen], type=kind, on_click=go_to, args=[screen])


def summary(space: Workspace) -> None:
    data = space.data
    size = f"{counted(data.n_rows, 'row')}, {counted(len(data.names), 'variable')}"
    say(f"{space.title}: {size}", "heading")
    if space.sample_id:
        say(f"{SAMPLES[space.sample_id].sentence} {SAMPLES[space.sample_id].credit}", "quiet")
    notes = [note for note in data.notes if code_of(note) not in ON_COUNTED_SCORES]
    if notes:
        with st.container(height=250 if len(notes) > 9 else "content", border=False):
            say("\n".join(f"• {note}" for note in notes), "info")
    suggestion_buttons(space, data.file.suggestions if data.file else ())


def design_question(space: Workspace) -> DeltaGenerator:
    """Returns the place for what the learner finds, which the rest of the page need not await."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        design_form(space)
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall")


def design_found(space: Workspace) -> None:
    if is_plainly_independent(space):
        return
    if design := learned("Looking for groups and time", (), lambda sll: sll.design):
        say(f"{design.assumption}.", width="content")
        design_note(space, design)
