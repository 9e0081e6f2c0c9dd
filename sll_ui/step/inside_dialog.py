"""Looking inside one call."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from sll_engine.analysis import MOST_FOR_TABLE, Inside, as_dag, look_inside
from sll_engine.graphs import cpdag
from sll_engine.results import OptimalNetwork
from sll_engine.settings import Settings
from sll_engine.trace import Call
from sll_engine.wording import listed
from sll_ui.drawing.component import show_graphs
from sll_ui.drawing.layout import arranged
from sll_ui.drawing.scene import Scene, edges_of
from sll_ui.shell.background import learned
from sll_ui.shell.text import CLOSE_MARGIN, say


@st.dialog(
    "Inside this call", width="large", on_dismiss=lambda: st.session_state.pop("inside", None)
)
def inside_dialog(call: Call, settings: Settings) -> None:
    inside = learned(
        "Looking inside", call.nodes, lambda sll: look_inside(sll, call.nodes), settings
    )
    if inside is None:
        return
    rivals, parents, sinks = st.tabs(
        ["Winner and runner-up", "Best parent sets", "The dynamic program"]
    )
    with rivals:
        _rivals(inside, call)
    with parents:
        _parent_sets(inside)
    with sinks:
        _sinks(inside)


def _rivals(inside: Inside, call: Call) -> None:
    winner, second = inside.winner, inside.runner_up
    networks = {"Winner": winner} | ({"Runner-up": second} if second else {})
    if second is None:
        say("There is no runner-up to show: Z is too large, or prior knowledge allows no other.")
    else:
        say(
            "The winner beats the best network that is not equivalent to it by "
            f"{winner.score - second.score:,.2f}. Scores are logarithms: a margin under "
            f"{CLOSE_MARGIN} is a close call, and a larger one is clear."
        )
    places = arranged(winner.nodes, [arc for network in networks.values() for arc in network.arcs])
    roles = dict.fromkeys(winner.nodes, "plain") | {
        call.target: "target",
        call.candidate: "candidate",
    }

    def scene(title: str, network: OptimalNetwork) -> Scene:
        dag = as_dag(network)
        return Scene(
            f"call {call.number}",
            roles,
            edges_of(dag, cpdag(dag)),
            places,
            f"{title} · score {network.score:,.2f}",
        )

    show_graphs([scene(*item) for item in networks.items()], key="rivals", height="370px")


def _parent_sets(inside: Inside) -> None:
    if not inside.parent_sets:
        say("Z is too large to list its parent sets.")
        return
    say(
        "A network's score is the sum of one local score for each variable, given its parents. "
        "Each would like its own best set, but together those would form cycles, so some must "
        "settle for less."
    )
    dag = as_dag(inside.winner)
    rows = [
        {"Variable": name, "Parents in the winner": _parents_text(dag.pred[name])}
        | {
            f"Choice {k}": f"{_parents_text(parents)}  ({score:,.1f})"
            for k, (parents, score) in enumerate(options, 1)
        }
        for name, options in inside.parent_sets.items()
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True, placeholder="")


def _sinks(inside: Inside) -> None:
    if not inside.sinks:
        say(
            "The table has a row for every subset of Z, so it is shown for up to "
            f"{MOST_FOR_TABLE} variables."
        )
        return
    way = " then ".join(row.sink for row in reversed(inside.sinks) if row.on_way_back)
    say(
        "Every DAG has a sink, a variable with no children. So the best DAG on a set is the best "
        "DAG on the set without its sink, plus the sink's best parents. Fill the table from "
        f"small sets to large, then read it back from the last row: take off {way}. Where "
        "equivalent DAGs tie, this may be another of them than the winner."
    )
    rows = [
        (
            "◀" if row.on_way_back else "",
            ", ".join(row.nodes),
            row.sink,
            _parents_text(row.parents),
            round(row.score, 1),
        )
        for row in inside.sinks
    ]
    st.dataframe(
        pd.DataFrame(rows, columns=["Way back", "Set", "Best sink", "Its parents", "Best score"]),
        hide_index=True,
        row_height=27,
        height=330,
    )


def _parents_text(parents: Iterable[str]) -> str:
    return listed(set(parents), word=None) or "none"
