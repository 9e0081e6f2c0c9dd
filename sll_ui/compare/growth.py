"""The comparison as the rows grow: the slider, and the count of differences at each size."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx
import streamlit as st

from sll_engine.data import SAMPLES
from sll_engine.graphs import cpdag, shd
from sll_engine.results import Network
from sll_engine.settings import Settings
from sll_engine.tables import Dataset
from sll_ui.compare.sides import DEFAULT_METHODS, INSTRUCTIVE_SAMPLE, Choice, Side
from sll_ui.compare.subsets import resized, row_count, sizes_of
from sll_ui.shell import controls
from sll_ui.shell.background import learned
from sll_ui.shell.text import counted, say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine import SLL

UNASKED_SECONDS = 20  # the other sizes are tried without being asked for, if they take no longer


class Trial(NamedTuple):
    rows: int
    networks: Sequence[Network]

    @property
    def differences(self) -> int:
        return shd(*(network.cpdag for network in self.networks))


def choose_rows(space: Workspace) -> int:
    total, sizes = row_count(space.data), sizes_of(space.data, space.sample_id)
    rows: int = controls.viewed("compare.rows", total, sizes.__contains__)
    if len(sizes) > 1:
        row = st.container(horizontal=True, vertical_alignment="center", wrap=False, width=340)
        row.markdown("Rows", width="content")
        row.select_slider(
            "Rows used",
            sizes,
            format_func=lambda size: size_text(size, total),
            label_visibility="collapsed",
            **controls.bound("compare.rows", rows, partial(controls.remember, "compare.rows")),
        )
    return rows


def size_text(rows: int, total: int) -> str:
    return f"all {rows:,}" if rows == total else f"{rows:,}{' simulated' * (rows > total)}"


def try_every_size(space: Workspace, sides: Sequence[Side]) -> Sequence[Trial]:
    """The trials, once they are there. Where they are slow, a button asks first."""
    sample_id, sizes = space.sample_id, sizes_of(space.data, space.sample_id)
    if len(sizes) < 2:
        return []
    seconds = sum(side.seconds for side in sides) * sum(sizes) / max(sides[0].rows, 2000)
    choices = tuple(side.choice for side in sides)
    was_asked = st.session_state.get("compare.tried") == (space.edition, choices)
    is_usual = all(
        c.method in DEFAULT_METHODS.values() and c.settings == Settings() for c in choices
    )
    is_quick = (sample_id and is_usual) or seconds < UNASKED_SECONDS
    if not (was_asked or is_quick or st.button("Chart this at every number of rows")):
        return []
    st.session_state["compare.tried"] = (space.edition, choices)

    def try_sizes(sll: SLL) -> list[Trial]:
        return [_trial(sll, resized(sll.data, rows, sample_id), choices) for rows in sizes]

    return learned("Trying every size", choices, try_sizes) or []


def charts(
    trials: Sequence[Trial],
    sides: Sequence[Side],
    total: int,
    truth: nx.DiGraph | None,
    as_dags: bool,
) -> list[dict[str, Any]]:
    """The differences at each size or, given `truth`, each side's errors."""
    if not trials:
        return []
    drawn = (lambda dag: dag) if as_dags else cpdag
    graphs = [[n.dag if as_dags else n.cpdag for n in trial.networks] for trial in trials]
    counts = {"Differences": [shd(*pair) for pair in graphs]}
    if truth is not None:
        counts = {
            f"Errors of {side.title}": [
                shd(drawn(trial.networks[k].dag), drawn(truth)) for trial in trials
            ]
            for k, side in enumerate(sides)
        }
    sizes = [{"rows": trial.rows, "isSimulated": trial.rows > total} for trial in trials]
    return [
        {"title": title, "bars": [size | {"count": count} for size, count in zip(sizes, own)]}
        for title, own in counts.items()
    ]


def offer_a_difference(space: Workspace, trials: Sequence[Trial]) -> None:
    """For two sides that agree. Nothing here replaces a user's own table."""
    total = row_count(space.data)
    if differing := [trial for trial in trials if trial.differences and trial.rows <= total]:
        rows, edges = differing[-1].rows, counted(differing[-1].differences, "edge")
        say(f"With Rows at {rows:,}, they differ on {edges}.", "quiet", width="content")
    label = f"See {SAMPLES[INSTRUCTIVE_SAMPLE].title}, where SLL+C and SLL+G differ"
    if space.sample_id is None:
        st.link_button(label, f"compare?sample={INSTRUCTIVE_SAMPLE}", help="Opens a new tab")
    elif space.sample_id != INSTRUCTIVE_SAMPLE:
        st.button(label, on_click=space.open_sample, args=[INSTRUCTIVE_SAMPLE])


def _trial(sll: SLL, data: Dataset, choices: Sequence[Choice]) -> Trial:
    """On one thread, since the screen is in use meanwhile. Sides with equal settings share work."""
    learners = {
        settings: type(sll)(data, **settings.as_keywords(), n_jobs=1, progress=sll.progress)
        for settings in {choice.settings for choice in choices}
    }
    return Trial(row_count(data), [learners[c.settings].network(c.method) for c in choices])
