"""Where do SLL+C and SLL+G differ, and why?"""

from functools import partial

import streamlit as st

from sll_engine.analysis import bootstrap_network
from sll_ui.compare import exporting, tables
from sll_ui.compare.growth import choose_rows, growth_panel
from sll_ui.compare.link import follow_own_link, write_own_link
from sll_ui.compare.offers import INSTRUCTIVE_SAMPLE, offer_a_difference
from sll_ui.compare.picture import choose_detail, choose_view, show_picture
from sll_ui.compare.scenes import ComparisonScenes
from sll_ui.compare.sides import choose_sides, learn_sides
from sll_ui.compare.stories import differences_of
from sll_ui.compare.subsets import row_count
from sll_ui.compare.verdict import verdict
from sll_ui.data.knowledge_form import truth_form
from sll_ui.drawing.roles import WEB
from sll_ui.shell import controls
from sll_ui.shell.background import learned, ready
from sll_ui.shell.confidence_panels import bootstrap_panel
from sll_ui.shell.screen import open_screen, top_bar
from sll_ui.shell.take_away import export_menu, page_download
from sll_ui.shell.text import say

space = open_screen("compare")
space.offer_sample(INSTRUCTIVE_SAMPLE)
st.html(WEB / "compare_page.css")
bar = top_bar(space, "Where do two whole networks differ, and why?")
answer = st.container(key="verdict", horizontal=True, vertical_alignment="center")
with answer:
    follow_own_link(space)
truth = space.truth

with st.container(
    key="compare-controls", horizontal=True, vertical_alignment="center", gap="xsmall"
):
    choices = choose_sides(space)
    titles = {"0": choices[0].title, "1": choices[1].title}
    view = choose_view(space, titles)
    detail = None if view.name == "build" else st.popover("Show")
    st.space("stretch")
    rows = choose_rows(space)


with answer:
    sides = learn_sides(space, choices, rows)
if detail is not None:
    with detail:
        view = choose_detail(view, sides)
write_own_link(space, choices, view, rows)
with answer:
    key = (tuple(side.network for side in sides), space.work.true_arcs, view.as_dags)
    differences = ready(
        learned(
            "Weighing the differences", key, lambda _: differences_of(sides, truth, view.as_dags)
        )
    )
    say(verdict(sides, differences, truth))
comparison = ComparisonScenes(space, sides, differences, view)
picture = st.container()

listing, growth, accuracy, sureness = st.tabs(
    ["All differences", "As the rows grow", "True graph", "How sure is it?"], key="compare tab"
)
with listing:
    tables.difference_table(comparison)
with growth:
    trials = growth_panel(space, sides)
with accuracy:
    if truth is not None:
        tables.truth_table(comparison, truth)
    truth_form(space)
with sureness:
    resampled = sides[int(controls.switch("Network to resample", "compare.resampled", titles))]
    method, confidence = resampled.network.method, None
    if rows == row_count(space.data):
        resample = partial(bootstrap_network, method=method)
        confidence = bootstrap_panel(method, resample, resampled.settings)
    else:
        say("The bootstrap resamples the whole table. Set the rows back to all of them.", "info")

if not differences:
    with answer:
        offer_a_difference(space, trials)
with picture:
    offline_copy = show_picture(comparison, trials, confidence and (resampled, confidence))

with export_menu(space, bar, exporting.as_python(space, sides)):
    exporting.network_download(sides, titles)
    if offline_copy:
        page_download("This view as one offline file", "networks", offline_copy, space.title)
