"""What does the algorithm do at this call, and why?"""

import streamlit as st

from sll_engine.formats import TRACE_FORMATS, export_trace
from sll_engine.trace import Call
from sll_ui.shell.links import write_link
from sll_ui.shell.screen import open_screen, require_targets, top_bar
from sll_ui.shell.table_forms import independence_note
from sll_ui.shell.take_away import downloads, export_menu, learner_text
from sll_ui.step import playing
from sll_ui.step.classroom import classroom_downloads
from sll_ui.step.inside_dialog import inside_dialog

space = open_screen("step")
space.offer_sample("asia")
playing.follow_own_link(space)
bar = top_bar(space, "What does SLL do at each call, and why?")
targets = require_targets(space)

# One container, whatever it holds, so that the player below it is never mounted again.
with (progress := st.container(key="tracing")):
    played = playing.recording(space)
index = playing.position(space, played)
write_link(space, playing.own_link(space, played, index))
playing.player(space, played, index)
with progress:
    playing.record_the_rest(space, played)
    independence_note(space)

settings = played.sll.settings
python = [] if settings == space.settings else [f"sll = {learner_text(settings)}"]
python += [f"trace = sll.trace({list(targets)!r})", f"print(trace.steps[{index}], trace.blankets)"]
with export_menu(space, bar, python):
    if played.is_whole:
        downloads(
            "The trace", "trace", TRACE_FORMATS, lambda format: export_trace(played.trace, format)
        )
        classroom_downloads(space, played, index)

steps, opened = played.trace.steps, st.session_state.get("inside")
if opened is not None and opened < len(steps) and isinstance(step := steps[opened], Call):
    inside_dialog(step, settings)
