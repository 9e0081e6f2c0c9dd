"""What does my target depend on: how much, which way and how surely?"""

from functools import partial

import streamlit as st

from sll_engine.formats import BLANKET_FORMATS, NOT_EXACT, export_blankets
from sll_ui.drawing.bundle import graphs
from sll_ui.drawing.component import screen_height, show_graphs
from sll_ui.neighborhood import answer, learners, why
from sll_ui.neighborhood.area import arrow_switch, center_of, explore, map_options, scene_of
from sll_ui.neighborhood.statements import statements_menu
from sll_ui.neighborhood.what_if import what_if_panel
from sll_ui.report import headline
from sll_ui.shell import controls
from sll_ui.shell.links import write_link
from sll_ui.shell.screen import open_screen, require_targets, top_bar
from sll_ui.shell.take_away import downloads, export_menu, page_download
from sll_ui.shell.text import say

space = open_screen("neighborhood")
space.offer_sample("health")
learners.follow_own_link(space)
learner = learners.chosen_learner(space)
is_usual = learner.choice == learners.usual_choice(space)
member = controls.viewed("why.other", "", space.data.names.__contains__) or None
write_link(space, {"method": None if is_usual else learner.choice, "member": member})
bar = top_bar(space, "What does my target depend on?")
require_targets(space)
target = center_of(space)

# Whatever undoes a choice is drawn first, since a choice may leave the learner with no answer.
with st.container(gap="xxsmall"):
    words, waiting = st.container(), st.container(key="under-headline", gap="xxsmall")
    cautions = st.container(key="cautions", gap="xxsmall")
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    assumption = st.container(horizontal=True, vertical_alignment="center", width="content")
    answer.design_menu(space)
    st.space("stretch")
    outcome = st.container(width="content")
    learners.learner_switch(space, learner)
    statements_menu(space, target)
    saving = st.container(width="content")

if not (is_weighed := answer.is_weighed(learner, target)):
    with (assumption := assumption.empty()):
        say(f"{space.data.n_rows:,} rows.", width="content")
area = explore(space, learner)
left, middle, right = st.columns([34, 30, 36])
members = left.container(key="members-beside-map")
if not is_weighed:
    words, members = words.empty(), members.empty()  # each is written twice
    answer.show_first_form(area, words, members)
with waiting:
    report = answer.figures_so_far(learner, target)
area = area.agreeing_with(report)
names = why.askable(space, area, report)
chosen = why.chosen_column(names)
with outcome:
    answer.outcome_picker(space, target, report)

with middle.container(gap="xsmall"):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        arrows = arrow_switch(space, learner)
        options = map_options(area, learner, report, arrows)
    answer.arrow_caution(space, learner, arrows)
    picture = st.container()
    if not all(blanket.exact for blanket in area.blankets.values()):
        say(NOT_EXACT, "quiet")
if report is not None:
    with words:
        say(report.headline, "heading")
    with cautions:
        answer.show_cautions(space, learner, report)
    with assumption:
        say(headline.assumption(report), width="content")
    with members:
        answer.show_members(report, chosen, arrows)
with picture:
    scene = scene_of(space, area, options, report, chosen)
    show_graphs(
        [scene], key="map", height=screen_height(340, 380), on_pick=partial(why.select, area)
    )
with right, st.container(gap="xsmall"):
    with (heading := st.container(horizontal=True, vertical_alignment="center", gap="xsmall")):
        panel = controls.switch("Panel", "why.panel", {"column": "One column", "if": "What if"})
    if panel == "if" and report is not None:
        with st.container(key="beside-map"):
            what_if_panel(report)
    else:
        why.column_panel(space, area, learner, report, names, heading)

difference = st.container(horizontal=True, vertical_alignment="center")
answer.show_details(area, learner, report, arrows)
with saving:
    answer.report_download(space, learner, report, arrows)
with export_menu(space, bar, answer.as_python(space, area, learner, chosen, arrows)):
    export = partial(export_blankets, area.blankets, roles=area.roles)
    downloads("The blankets", "blankets", BLANKET_FORMATS, export)
    page_download(
        "This map as one offline file", "neighborhood", lambda: graphs([scene]), space.title
    )

# The slow work comes last, so that nothing above waits for it.
if report is not None and answer.is_complete(report):
    with waiting:
        say(headline.sufficiency(report), "quiet")
    with difference:
        learners.difference_line(space, learner, target, [m.name for m in report.members])
elif report is not None:
    with waiting:
        answer.fill_in(learner, report)
