"""Questions about one call on an unseen network, which several lessons ask."""

from __future__ import annotations

import random
from collections.abc import Mapping

from sll_engine.analysis import Basis, Examiner, Question, deal
from sll_engine.data import KnownNetwork
from sll_engine.trace import Call
from sll_ui.drawing.scene import Scene
from sll_ui.learn.networks import learner, on_unseen
from sll_ui.learn.pages import Page, Part, network_scene, spelled, table
from sll_ui.player.packed_evidence import Packed, packed_finding

ROWS = 5000
NEW = "A new network."
_BY_PATHS = {
    1: "This time, judge by the true graph. The candidate is dropped if all its paths to the "
    "target can be blocked at once, holding fixed nothing or only variables in Z.",
    3: "This time, judge by the true graph. The candidate stays if it shares a child with the "
    "target, and both that child and whatever blocks their other paths are in Z.",
}


def call_question(
    chance: random.Random,
    algorithm: int,
    basis: Basis,
    *,
    with_member: bool = False,
    kept: bool | None = None,
) -> Page:
    """Unless `kept` says which, either outcome is as likely as the other."""
    if kept is None:
        kept = chance.random() < 0.5

    def suits(question: Question) -> bool:
        asked = question.parts[-1].evidence
        is_as_wished = asked.kept == kept and len(question.parts) == 1 + with_member
        return (
            is_as_wished and question.call.algorithm == algorithm and len(question.call.nodes) > 2
        )

    def attempt(network: KnownNetwork) -> Page | None:
        sll = learner(network.sample(ROWS, chance.randrange(1000)))
        dealt = deal(Examiner(sll, network.dag), sll.trace(network.names).calls, basis)
        return next(
            (_page(network, question, basis) for question in dealt if suits(question)), None
        )

    return on_unseen(chance, attempt)


def call_scene(network: KnownNetwork, call: Call) -> Scene:
    roles = dict.fromkeys(call.nodes, "marked") | {
        call.target: "target",
        call.candidate: "candidate",
    }
    legend = {"node:marked": "also in Z", "node:candidate": "candidate"}
    return network_scene(network.dag, "The true graph", roles, legend=legend)


def lists_table(title: str, symbol: str, lists: Mapping[str, frozenset[str]]) -> Packed:
    rows = [(f"{symbol}({name})", spelled(own, "(empty)")) for name, own in lists.items()]
    return table(title, ["List", "Members"], rows)


def _page(network: KnownNetwork, question: Question, basis: Basis) -> Page:
    call = question.call
    findings = [packed_finding(call, part) | {"basis": basis} for part in question.parts]
    parts = [
        Part(
            f"**{found['other']}**",
            ("stays", "is dropped" if found["isCandidate"] else "is pushed out"),
            0 if found["kept"] else 1,
            finding=found,
        )
        for found in findings
    ]
    sought = "neighbors" if call.algorithm == 1 else "spouses"
    text = [
        f"{NEW} Algorithm {call.algorithm} is looking for the {sought} of **{call.target}**, and "
        f"tries **{call.candidate}**. Z holds {spelled(call.nodes)}.",
        _BY_PATHS[call.algorithm] if basis == "paths" else "Judge by the bars: what happens?",
    ]
    scene = call_scene(network, call) if basis == "paths" else None
    figures = [{"kind": "finding", **found} for found in findings]
    return Page("Your turn: call it", text, scene, figures, parts=parts)
