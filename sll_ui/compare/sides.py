"""The two things being compared: each a method, perhaps at settings of its own."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import networkx as nx
import streamlit as st

from sll_engine import InputError
from sll_engine.graphs import cpdag
from sll_engine.methods import NETWORK_METHODS
from sll_engine.results import Network
from sll_engine.settings import Settings
from sll_engine.tables import Dataset
from sll_ui.compare.subsets import resized, row_count
from sll_ui.drawing.labels import score_text
from sll_ui.shell.background import learned, ready
from sll_ui.shell.controls import pick, remember, toggle, viewed
from sll_ui.shell.settings_form import ORDER_TITLES, SCORE_TITLES, settings_form
from sll_ui.shell.text import counted
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine import SLL

DEFAULT_METHODS = {"left": "sll+c", "right": "sll+g"}
INSTRUCTIVE_SAMPLE = "child"  # on which those two differ


@dataclass(frozen=True)
class Choice:
    title: str
    method: str
    settings: Settings


@dataclass(frozen=True)
class Side:
    choice: Choice
    learner: SLL
    network: Network
    seconds: float

    @property
    def title(self) -> str:
        return self.choice.title

    @property
    def settings(self) -> Settings:
        return self.choice.settings

    @property
    def rows(self) -> int:
        return row_count(self.learner.data)

    @property
    def scale(self) -> tuple[str, float | None]:
        """Only scores on one scale can be compared."""
        score = self.learner.score_name
        return score, self.settings.ess if score == "bdeu" else None

    def judged(self, as_dags: bool) -> nx.DiGraph:
        """What is held against a true graph. Prior knowledge may direct more of `network.cpdag`."""
        return self.network.dag if as_dags else cpdag(self.network.dag)

    @property
    def summary(self) -> str:
        edges = counted(self.network.dag.size(), "edge")
        return f"{self.title} · {edges} · score\u00a0{score_text(self.network.score)}"


def choose_sides(space: Workspace) -> list[Choice]:
    first, second = (_choose(space, side, method) for side, method in DEFAULT_METHODS.items())
    if first.title == second.title:
        return [
            replace(first, title=f"Left {first.title}"),
            replace(second, title=f"Right {second.title}"),
        ]
    return [first, second]


def learn_sides(space: Workspace, choices: list[Choice], rows: int) -> list[Side]:
    """One after the other, so that neither's time includes the other's."""
    sample_id = space.sample_id

    def learn_side(label: str, choice: Choice) -> Side:
        def work(sll: SLL) -> Side:
            return learn(sll, resized(sll.data, rows, sample_id), choice)

        key = (choice.method, rows)
        side = ready(learned(f"Learning the {label} network", key, work, choice.settings, keep=8))
        return replace(side, choice=choice)  # its title depends on the other side

    return [learn_side(label, choice) for label, choice in zip(("first", "second"), choices)]


def learn(sll: SLL, data: Dataset, choice: Choice) -> Side:
    """By a new learner, so that the time owes nothing to what was computed before."""
    fresh = type(sll)(data, **choice.settings.as_keywords(), progress=sll.progress)
    start = time.perf_counter()
    return Side(choice, fresh, fresh.network(choice.method), time.perf_counter() - start)


def _choose(space: Workspace, side: str, default: str) -> Choice:
    method = pick(
        f"Method on the {side}",
        f"compare.{side}",
        list(NETWORK_METHODS),
        default,
        format_func=NETWORK_METHODS.get,
        label_visibility="collapsed",
        width=122,
    )
    settings, name = space.settings, f"compare.{side}.settings"
    with (
        st.popover(":material/tune:", help=f"Other settings for the {side} side"),
        st.container(width=470),
    ):
        if toggle(f"Give the {side} side its own settings", f"compare.{side}.own"):
            with suppress(InputError):
                own = Settings.from_dict(viewed(name, {}) or settings.to_dict())
                settings = replace(own, knowledge=settings.knowledge)
            settings_form(settings, lambda new: remember(name, new.to_dict()), key=name)
    return Choice(NETWORK_METHODS[method] + _departures(settings, space.settings), method, settings)


def _departures(own: Settings, usual: Settings) -> str:
    titles = {
        "score": SCORE_TITLES[own.score],
        "ess": f"ess {own.ess:g}",
        "order": ORDER_TITLES.get(str(own.order), "own order").lower(),
    }
    changed = [titles.get(name, f"{name} {value}") for name, value in own.changes(usual).items()]
    return f" ({', '.join(changed)})" if changed else ""
