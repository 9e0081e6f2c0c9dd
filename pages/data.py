"""What is this app, what did it make of my file, and which targets do I want?"""

import streamlit as st

from sll_ui.data import reading, source
from sll_ui.data.columns import column_table
from sll_ui.data.knowledge_form import knowledge_form, truth_form
from sll_ui.shell.links import write_link
from sll_ui.shell.screen import open_screen, table_settings
from sll_ui.shell.take_away import save_button

space = open_screen("data")
write_link(space)

with st.container(key="column"):
    if space.refused:
        with st.expander("Tell the reader about this file, and it will try again"):
            reading.file_options(space, space.refused[0], None, key="refused")
    source.introduction()
    left, right = st.columns(2, border=True)
    with left:
        source.choose_table(space)
    with right:
        source.choose_targets(space)

    source.summary(space)
    findings = source.design_question(space)
    columns, rows, options = st.tabs(["Columns", "Preview", "How the file is read"], key="data tab")
    with columns:
        column_table(space)
    with rows:
        reading.preview(space)
    with options:
        reading.file_options(space, space.snapshot(), space.data.file, key="file")

    with st.expander("Settings"):
        table_settings(space)
    with st.expander("Prior knowledge: required arcs, forbidden arcs and tiers"):
        knowledge_form(space)
    with st.expander("True graph"):
        truth_form(space)
    save_button(space)
    with findings:
        source.design_found(space)
