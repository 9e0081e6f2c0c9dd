"""What a lesson is made of. web/lesson.js shows it, and needs no Python to do so.

Text marks a term with two stars at each end.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import product

import networkx as nx

from sll_engine.analysis import dependence
from sll_engine.tables import Dataset
from sll_engine.wording import listed
from sll_ui.drawing.layout import Places, arranged
from sll_ui.drawing.scene import Edge, Scene
from sll_ui.player.packed_evidence import Packed, packed_picture


@dataclass(frozen=True)
class Control:
    """With no options, a switch that holds a variable fixed. A click on `picks` works it too."""

    label: str
    options: Sequence[str] = ()
    picks: Sequence[str] = ()


@dataclass(frozen=True)
class State:
    """What one step, or one setting of the controls, says and changes in the scene."""

    says: str
    figures: Sequence[Packed] = ()
    roles: Mapping[str, str] | None = None
    edges: Sequence[Edge] | None = None
    marks: Mapping[str, str] | None = None
    title: str = ""
    shows_graph: bool = True


@dataclass(frozen=True)
class Part:
    """Of a question. A `finding` puts its own reason into words."""

    prompt: str
    options: Sequence[str]
    answer: int
    reason: str = ""
    finding: Packed | None = None


@dataclass(frozen=True)
class Page:
    """`react` gets the choice made at each control. Next walks through the `steps`.

    A page with `parts` is a question, and may name the lesson that it is `taught_in`.
    """

    title: str
    text: Sequence[str]
    scene: Scene | None = None
    figures: Sequence[Packed] = ()
    controls: Sequence[Control] = ()
    react: Callable[..., State] | None = None
    steps: Sequence[State] = ()
    parts: Sequence[Part] = field(default_factory=list)
    taught_in: str | None = None

    def states(self) -> dict[tuple[int, ...], State]:
        settings = product(*(range(len(control.options) or 2) for control in self.controls))
        return {choices: self.react(*choices) for choices in settings} if self.react else {}

    def payload(self) -> Packed:
        return {
            "title": self.title,
            "text": self.text,
            "scene": self.scene and self.scene.payload(),
            "figures": self.figures,
            "controls": [vars(control) for control in self.controls],
            "states": {",".join(map(str, key)): asdict(s) for key, s in self.states().items()},
            "steps": list(map(asdict, self.steps)),
            "taughtIn": self.taught_in,
            "parts": [vars(part) for part in self.parts],
        }


def yes_or_no(prompt: str, is_so: bool, reason: str) -> Part:
    return Part(prompt, ("yes", "no"), 0 if is_so else 1, reason)


def one_of_each(chance: random.Random) -> list[bool]:
    """The answers to a pair of like questions, so that a learner meets both cases."""
    return chance.sample([True, False], 2)


def switches(names: Iterable[str]) -> list[Control]:
    return [Control(name, picks=[name]) for name in names]


def spelled(names: Iterable[str], nothing: str = "nothing") -> str:
    return listed(sorted(names)) or nothing


def network_scene(
    dag: nx.DiGraph,
    title: str,
    roles: Mapping[str, str] | None = None,
    places: Places | None = None,
    legend: Mapping[str, str] | None = None,
) -> Scene:
    every_role = dict.fromkeys(dag, "plain") | dict(roles or {})
    edges, places = [Edge(*arc) for arc in dag.edges], places or arranged(dag, dag.edges, 0.9)
    return Scene(title, every_role, edges, places, title, legend or {})


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> Packed:
    cells = [[str(cell) for cell in row] for row in rows]
    return {"kind": "table", "title": title, "head": head, "rows": cells}


def bars(
    data: Dataset, target: str, other: str, *views: Sequence[str], exact: bool = False
) -> Packed:
    distinct = list(dict.fromkeys(map(tuple, views)))
    picture = packed_picture(target, other, dependence(data, target, other, distinct))
    return {"kind": "picture", "tells": True, "isExact": exact, **picture}
