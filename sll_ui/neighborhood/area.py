"""The map: the blankets of the targets and of whatever the user has added."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd
import streamlit as st

from sll_engine import Knowledge
from sll_engine.analysis import Surroundings, early_surroundings, local_surroundings
from sll_engine.results import Blanket
from sll_engine.wording import listed
from sll_ui.drawing.blankets import (
    LEGEND_WITHOUT_ARROWS,
    blanket_edges,
    member_roles,
    on_both_sides,
)
from sll_ui.drawing.component import screen_height, show_graphs
from sll_ui.drawing.layout import Layout, arranged
from sll_ui.drawing.scene import Edge, Scene
from sll_ui.neighborhood.learners import Learner, premises_of
from sll_ui.report import map_strengths
from sll_ui.report.headline import ARROWS_AGAINST_TIME
from sll_ui.shell.background import learned, learned_in_parts, ready
from sll_ui.shell.controls import pick, toggle, viewed
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine import SLL
    from sll_engine.analysis import Report

EARLY = (
    "The neighbors are final. A spouse may still be added, and some arrowheads. With many columns, "
    "the recommended learner is much faster."
)
_LEGEND = {
    "node:plain": "farther out",
    "node:neighbor": "neighbor, direction unknown",
    "node:dropped": "ghost: removed by the symmetry check",
    "node:second": "only in HITON's blanket",
    "node:observed": "adjusted for",
    "node:marked": "came after",
    "edge:faded": "",
    "undirected": "",
}


@dataclass(frozen=True)
class Area:
    targets: tuple[str, ...]
    around: Mapping[str, Surroundings]  # the targets, then the variables added
    center: str  # the one that the headline and the panels are about
    known: Knowledge  # prior knowledge, with the directions that before and after give

    def agreeing_with(self, report: Report | None) -> Area:
        """The report leaves out a member that is constant where the target has a value."""
        if report is None:
            return self
        return replace(self, around={**self.around, report.target: report.surroundings})

    @property
    def blankets(self) -> dict[str, Blanket]:
        return {name: surroundings.blanket for name, surroundings in self.around.items()}

    @property
    def roles(self) -> dict[tuple[str, str], str]:
        """Each member's role, by (center, member)."""
        return {
            (center, name): around.role(name)
            for center, around in self.around.items()
            for name in around.blanket.members
        }


class MapOptions(NamedTuple):
    arrows: bool = True
    ghosts: bool = False
    hiton: Mapping[str, Blanket] | None = None
    strongest_only: bool = False


def center_of(space: Workspace) -> str:
    return str(viewed("why.target", space.targets[0], _centers(space).__contains__))


def explore(space: Workspace, learner: Learner) -> Area:
    method, center = learner.method, center_of(space)
    premises = {name: premises_of(space, name) for name in _centers(space)}

    def area_of(around: Mapping[str, Surroundings]) -> Area:
        known = space.settings.knowledge
        for name, own in premises.items():
            known = own.directions(known, name)
        return Area(space.targets, around, center, known)

    def work(sll: SLL, hand_over: Callable[[Any], None]) -> dict[str, Surroundings]:
        told = {name: own.learner(sll, name) for name, own in premises.items()}
        if method == "sll":
            hand_over({name: early_surroundings(told[name], name) for name in told})
            sll.markov_blankets([name for name in told if told[name] is sll])  # side by side
        return {name: local_surroundings(told[name], name, method=method) for name in told}

    def show_early(around: Mapping[str, Surroundings]) -> None:
        say(EARLY, "quiet")
        scene = scene_of(space, area_of(around), MapOptions(), None, None)
        early = replace(scene, title=f"{scene.title}, so far", empty="")
        show_graphs([early], key="early map", height=screen_height(290))

    key = (method, tuple(premises.items()))
    with st.container():
        around = learned_in_parts("Finding the blankets", key, work, show_early, learner.settings)
    return area_of(ready(around))


def keeps_arrows(space: Workspace, learner: Learner) -> bool:
    """The paper's arrows are part of its method, and a true graph is there to judge them by."""
    return learner.method == "sll" or space.truth is not None


def arrow_switch(space: Workspace, learner: Learner) -> bool:
    """Whether to show the directions that fit best, and not only those that are known."""
    if keeps_arrows(space, learner):
        return True
    return toggle("Best-fitting arrows", "map.arrows", help=ARROWS_AGAINST_TIME)


def map_options(area: Area, learner: Learner, report: Report | None, arrows: bool) -> MapOptions:
    st.space("stretch")
    if len(area.around) > 1:
        centers = list(area.around)
        pick("The answer is about", "why.target", centers, label_visibility="collapsed", width=170)
    with st.popover("Map", type="tertiary"):
        is_crowded = (
            len(area.around) == 1 and report is not None and map_strengths.is_crowded(report)
        )
        strongest_only = is_crowded and not toggle(
            "Every member", "map.whole", help="Otherwise only the strongest, and the one chosen."
        )
        ghosts = toggle(
            "Ghosts",
            "map.ghosts",
            disabled=learner.method != "sll",
            help="In the paper's SLL: candidates that a target kept, but that did not keep it.",
        )
        with_hiton = toggle(
            "HITON's blanket", "map.hiton", help="A rival method, built on tests of independence."
        )
    hiton = None
    if with_hiton:
        targets = area.targets
        hiton = learned("HITON", targets, lambda sll: sll.markov_blankets(targets, method="hiton"))
    return MapOptions(arrows, ghosts and learner.method == "sll", hiton, strongest_only)


def scene_of(
    space: Workspace, area: Area, options: MapOptions, report: Report | None, chosen: str | None
) -> Scene:
    arrows, ghosts, hiton, strongest_only = options
    known = None if arrows else area.known
    roles, edges = member_roles(area.around, area.targets, known), blanket_edges(area.around, known)
    outsiders = [
        (t, v, "dropped")
        for t, blanket in area.blankets.items()
        for v in sorted(blanket.removed)
        if ghosts
    ]
    outsiders += [
        (t, v, "second") for t, blanket in (hiton or {}).items() for v in sorted(blanket.members)
    ]
    for center, name, role in outsiders:
        if name not in roles:
            roles[name] = role
            edges.append(Edge(center, name, False, "faded"))
    marks = {name: "◆" for blanket in (hiton or {}).values() for name in blanket.members}
    notes = ["◆ in HITON's blanket"] * (hiton is not None)
    if ghosts and "dropped" not in roles.values():
        notes.append("no ghosts: the symmetry check removed no outsider")
    if report is not None and strongest_only:
        roles, edges, left_out = map_strengths.strongest_part(roles, edges, report, chosen)
        notes += filter(None, [left_out])
    if report is not None and report.members:
        edges = map_strengths.by_strength(edges, report)
        notes.append(map_strengths.legend_note(edges if arrows else ()))
    if report is not None:
        _add_statements(roles, edges, report)
    if not arrows:
        edges = on_both_sides(edges, area.around)  # again, now that some are added or left out
    title = f"The Markov blanket{'s' * (len(area.targets) > 1)} of {', '.join(area.targets)}"
    look = (strongest_only, arrows, report and report.premises)
    places = _places(space, area, list(roles), edges, look)
    legend = _LEGEND | ({} if arrows else LEGEND_WITHOUT_ARROWS) | {"note": "    ".join(notes)}
    return Scene(
        repr((area.targets, look)),
        roles,
        edges,
        places,
        title,
        legend,
        marks,
        area.targets,
        _why_empty(area),
        notes=space.data.descriptions,
        chosen=[chosen] if chosen in roles else (),
    )


def member_table(area: Area, arrows: bool) -> pd.DataFrame:
    rows = []
    for center, fitted in area.around.items():
        around = fitted if arrows else fitted.as_known(area.known)
        for name in (*sorted(around.blanket.neighbors), *sorted(around.blanket.spouses)):
            children = listed(around.blanket.shared_children.get(name, ()))
            rows.append((center, name, around.role(name), children))
    table = pd.DataFrame(rows, columns=["Blanket of", "Member", "Role", "Shared child"])
    return table if arrows else table.drop(columns="Shared child")


def _centers(space: Workspace) -> list[str]:
    added = [name for name in viewed("map.added", []) if name in space.data.names]
    return list(dict.fromkeys([*space.targets, *added]))


def _add_statements(roles: dict[str, str], edges: list[Edge], report: Report) -> None:
    """A column that came after is no member, and is drawn where it has a clear link."""
    roles |= {name: "observed" for name in report.adjusted if roles.get(name) != "target"}
    for name in report.premises.after:
        effect = report.weighing.link(name).effect
        if name not in roles and effect and effect.is_clear:
            roles[name] = "marked"
            edges.append(Edge(report.target, name))


def _places(
    space: Workspace, area: Area, names: list[str], edges: Sequence[Edge], look: Hashable
) -> Layout:
    """When a blanket is added to the map, whatever is there already stays where it is."""
    key = (space.edition, look, area.known, [area.around[target] for target in area.targets])
    graph = (names, [(edge.source, edge.target) for edge in edges])
    old_key, old_graph, layout = st.session_state.get("map layout", (None, None, None))
    if (old_key, old_graph) != (key, graph):
        layout = arranged(*graph, aspect=1.0, keep=layout if old_key == key else None)
        st.session_state["map layout"] = (key, graph, layout)
    return layout


def _why_empty(area: Area) -> str:
    empty = [area.around[t].blanket for t in area.targets if not area.around[t].blanket.members]
    if not empty:
        return ""
    removed = frozenset().union(*(blanket.removed for blanket in empty))
    cause = (
        f"the symmetry check removed {listed(removed)}"
        if removed
        else "no edge to it improves the score"
    )
    return (
        f"The blanket of {listed(b.target for b in empty)} is empty: {cause}. It may be "
        "independent of the rest, or there may be too few rows to tell."
    )
