"""Where do SLL+C and SLL+G differ, and why?"""

from functools import partial

import streamlit as st

from sll_engine.analysis import bootstrap_network
from sll_engine.methods import RECOMMENDED_METHOD
from sll_ui.compare import exporting, measures
from sll_ui.compare.growth import choose_rows, offer_a_difference, try_every_size
from sll_ui.compare.link import follow_own_link, write_own_link
from sll_ui.compare.picture import choose_detail, choose_view, show_picture
from sll_ui.compare.scenes import ComparisonScenes
from sll_ui.compare.sides import INSTRUCTIVE_SAMPLE, choose_sides, learn_sides
from sll_ui.compare.stepping import restore_targets
from sll_ui.compare.stories import differences_of, errors_of
from sll_ui.compare.subsets import row_count
from sll_ui.compare.verdict import verdict
from sll_ui.data.knowledge_form import truth_form
from sll_ui.drawing.roles import WEB
from sll_ui.report.headline import ARROWS_AGAINST_TIME
from sll_ui.shell import controls
from sll_ui.shell.background import learned, ready
from sll_ui.shell.confidence_panels import bootstrap_panel
from sll_ui.shell.screen import open_screen, top_bar
from sll_ui.shell.table_forms import independence_note, is_plainly_independent
from sll_ui.shell.take_away import export_menu, page_download
from sll_ui.shell.text import say

space = open_screen("compare")
space.offer_sample(INSTRUCTIVE_SAMPLE)
restore_targets(space)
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
    detail = st.popover("Show")
    st.space("stretch")
    rows = choose_rows(space)

with answer:
    sides = learn_sides(space, choices, rows)
with detail:
    view = choose_detail(view, sides)
write_own_link(space, choices, view, rows)
with answer:
    key = (tuple(side.network for side in sides), space.work.true_arcs, view.as_dags)
    weigh = partial(differences_of, sides, truth, view.as_dags)
    differences, errors = ready(learned("Weighing the differences", key, lambda _: weigh())), None
    if view.name == "truth" and truth is not None:
        check = partial(errors_of, sides, truth, view.as_dags)
        errors = ready(learned("Finding the errors", key, lambda _: check()))
    say(verdict(sides, differences, truth))
has_caveat = truth is None or not is_plainly_independent(space)
with st.container(key="caveat" if has_caveat else "hidden-caveat", gap=None):
    if truth is None:
        say(ARROWS_AGAINST_TIME, "quiet")
    if any(choice.method != RECOMMENDED_METHOD for choice in choices):
        independence_note(space)
comparison = ComparisonScenes(space, sides, differences, view, errors)
picture = st.container()

with st.container():  # one, whatever the view, so that what follows keeps its place
    if view.name == "truth":
        if truth is not None:
            measures.truth_table(space, sides, truth)
        truth_form(space)
    else:
        measures.distance_and_times(sides)
    trials = try_every_size(space, sides)
with st.expander("How sure is it?"):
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
    exporting.differences_download(comparison)
    if offline_copy:
        page_download("This view as one offline file", "networks", offline_copy, space.title)
