"""Taking one of the two networks, or their differences, away."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import streamlit as st

from sll_engine.formats import NETWORK_FORMATS, export_network, spreadsheet_csv
from sll_ui.compare.scenes import ComparisonScenes
from sll_ui.compare.sides import Side
from sll_ui.compare.subsets import row_count
from sll_ui.drawing.overlay import joining
from sll_ui.shell.background import learned
from sll_ui.shell.controls import pick
from sll_ui.shell.take_away import download, learner_name, learner_text
from sll_ui.shell.text import say
from sll_ui.shell.workspace import Workspace


def as_python(space: Workspace, sides: Sequence[Side]) -> list[str]:
    lines, rows = [], sides[0].rows
    if rows != row_count(space.data):
        lines += [
            "from sll_ui.compare.subsets import resized",
            f"data = resized(data, {rows}, {space.sample_id!r})",
            f"sll = {learner_text(space.settings)}",
        ]
    lines += [
        f"{name} = {learner_name(space, side.settings)}.network({side.network.method!r})"
        for name, side in zip(("left", "right"), sides)
    ]
    return [*lines, "print(left.score, right.score, left.dag.edges)"]


def network_download(sides: Sequence[Side], titles: Mapping[str, str]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        side = sides[int(pick("Network", "compare.exported", list(titles), format_func=titles.get))]
        format = pick(
            "Format", "compare.format", list(NETWORK_FORMATS), format_func=NETWORK_FORMATS.get
        )
        button = st.container(width="content")
    export = learned(
        "Exporting",
        (side.network, format),
        lambda _: export_network(side.network, format, side.learner.data, side.settings.ess),
    )
    if export:
        with button:
            download("Download", f"network.{export.extension}", export.content)
        for note in export.notes:
            say(note, "warning")


def differences_download(comparison: ComparisonScenes) -> None:
    """All of them, where the list beside the graphs has only those in view."""

    def content() -> bytes:
        titles, graphs = [side.title for side in comparison.sides], comparison.graphs
        rows = (
            [
                *(joining(graph, *each.ends) for graph in graphs),
                each.worth,
                " – ".join(each.follows or ()),
                *(fact.text for fact in each.facts if fact.side is not None),
            ]
            for each in comparison.differences
        )
        header = [*titles, "Worth", "Follows from", *(f"Why, in {title}" for title in titles)]
        return spreadsheet_csv(header, rows)

    with st.container(horizontal=True, vertical_alignment="center"):
        say("Every difference, with its reasons")
        download("CSV", "differences.csv", content)
