"""What a lesson is made of. web/lesson.js shows it, and needs no Python to do so.

Text marks a term with two stars at each end.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING

import networkx as nx

from sll_engine.analysis import Examiner, TrueGraph, dependence
from sll_engine.tables import Dataset
from sll_engine.trace import Call, Step, SymmetryCheck, Trace
from sll_engine.wording import listed
from sll_ui.drawing.layout import Places, arranged
from sll_ui.drawing.scene import Edge, Scene
from sll_ui.player.packed_evidence import (
    Packed,
    TraceEvidence,
    packed_finding,
    packed_paths,
    packed_picture,
)
from sll_ui.player.trace_film import TraceFilm

if TYPE_CHECKING:
    from sll_engine import SLL


@dataclass(frozen=True)
class Control:
    """With no options, a switch that holds a variable fixed. A click on `picks` works it too."""

    label: str
    options: Sequence[str] = ()
    picks: Sequence[str] = ()


@dataclass(frozen=True)
class State:
    """What one setting of the controls says, and changes in the scene. An edge is (u, v, role)."""

    says: str
    figures: Sequence[Packed] = ()
    roles: Mapping[str, str] | None = None
    edges: Sequence[tuple[str, str, str]] | None = None
    marks: Mapping[str, str] | None = None
    title: str = ""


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
    """`react` gets the choice made at each control. A page with `parts` is a question."""

    title: str
    text: Sequence[str]
    scene: Scene | None = None
    figures: Sequence[Packed] = ()
    controls: Sequence[Control] = ()
    react: Callable[..., State] | None = None
    film: Packed | None = None
    parts: Sequence[Part] = field(default_factory=list)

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
            "states": {",".join(map(str, key)): vars(s) for key, s in self.states().items()},
            "film": self.film,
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
    picture = packed_picture(target, other, dependence(data, target, other, views, amounts=False))
    return {"kind": "picture", "tells": True, "isExact": exact, **picture}


def true_paths(dag: nx.DiGraph, start: str, end: str, given: Collection[str]) -> Packed:
    found = TrueGraph(dag, {}).paths(start, end, given)
    heading = f"From {start} to {end}" + (" (shaded: held fixed)" if given else "")
    return {"kind": "paths", "heading": heading, **packed_paths(list(given), *found)}


def steps_of(trace: Trace, algorithm: int, target: str) -> dict[str, int]:
    """A run's own calls or checks, by the variable that each is about."""

    def subject(step: Step) -> str | None:
        if not isinstance(step, Call | SymmetryCheck):
            return None
        name = step.candidate if isinstance(step, Call) else step.other
        return name if (step.algorithm, step.target) == (algorithm, target) else None

    return {name: at for at, step in enumerate(trace.steps) if (name := subject(step))}


def tour(
    sll: SLL,
    trace: Trace,
    remarks: Mapping[int, str],
    truth: nx.DiGraph | None = None,
    places: Places | None = None,
    about: Mapping[int, str] | None = None,
) -> Packed:
    """A film that visits only the steps that have a remark.

    At the calls in `about`, the evidence is on that member in place of the candidate.
    """
    rule, examiner, evidence = sll.settings.spouse_rule, Examiner(sll, truth), TraceEvidence(trace)
    film = TraceFilm(trace, sll.data.names, truth, true_places=places, spouse_rule=rule)
    found = {at: evidence.at(examiner, at) for at in remarks}
    for at, name in (about or {}).items():
        call = trace.calls[evidence.call_number(at) - 1]
        found[at] = [packed_finding(call, examiner.finding(call, name))]
    return film.whole() | {
        "route": sorted(remarks),
        "remarks": remarks,
        "evidence": found,
        "modes": {"truth": truth is not None},
    }
