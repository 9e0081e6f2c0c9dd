"""How sure is a result? The bootstrap, and other orders and sample sizes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from sll_engine.analysis import (
    NetworkConfidence,
    blankets_by_ess,
    blankets_by_order,
)
from sll_engine.formats import spreadsheet_csv
from sll_engine.results import Blanket
from sll_engine.settings import Settings
from sll_ui.shell.background import learned, learned_in_parts
from sll_ui.shell.controls import asked, number, remembered
from sll_ui.shell.take_away import download
from sll_ui.shell.text import say

if TYPE_CHECKING:
    from sll_engine import SLL

_EDGE_COLUMNS = ["First", "Second", "Found in", "first → second", "second → first", "no direction"]


def width_of(share: float) -> float:
    return 0.7 + 6.3 * share


def bootstrap_panel(
    key: Hashable, resample: Callable[..., Any], settings: Settings | None = None
) -> Any:
    """`resample(sll, repeats=, seed=, on_update=)` runs once asked for. Returns its result."""
    say(
        "The bootstrap draws new tables from yours, with replacement, and learns from each. What "
        "comes back nearly every time is well supported. Repeated rows make chance links look "
        "stronger, so trust high shares and not middling ones.",
        "quiet",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        repeats = number("Resamples", "bootstrap.repeats", 100, 1, 10_000, width=150)
        seed = number("Seed", "bootstrap.seed", 0, 0, 2**31, width=130)
        least = st.slider(
            "Show what is found in at least",
            0,
            100,
            format="%d%%",
            width=300,
            **remembered("bootstrap.least", 30, range(101).__contains__),
        )
        is_asked = asked("Run the bootstrap", (key, repeats, seed, settings))
    if not is_asked:
        return None

    def work(sll: SLL, hand_over: Callable[[Any], None]) -> Any:
        return resample(sll, repeats=repeats, seed=seed, on_update=hand_over)

    result = learned_in_parts(
        "Bootstrap", (key, repeats, seed), work, lambda part: _shares(part, least), settings
    )
    if result is not None:
        table = _shares(result, least)
        download(
            "Download these shares",
            "bootstrap.csv",
            lambda: spreadsheet_csv(list(table), table.to_numpy().tolist()),
        )
    return result


def sensitivity_panel(target: str) -> None:
    say(
        "The order of the candidates and BDeu's equivalent sample size are choices, not data. A "
        f"member of the blanket of {target} that holds across a whole row does not hang on them.",
        "quiet",
    )
    if asked("Try other orders and sample sizes", target):
        left, right = st.columns(2)
        with left:
            say("By order of candidates")
            _grid(
                learned("Trying other orders", target, lambda sll: blankets_by_order(sll, target))
            )
        with right:
            say("By equivalent sample size")
            _grid(
                learned(
                    "Trying other sample sizes", target, lambda sll: blankets_by_ess(sll, target)
                )
            )


def _shares(result: NetworkConfidence, least: int) -> pd.DataFrame:
    table = pd.DataFrame(result.edges, columns=_EDGE_COLUMNS)
    look: dict[str, Any] = {
        name: st.column_config.NumberColumn(format="percent") for name in _EDGE_COLUMNS[3:]
    }
    look["Found in"] = st.column_config.ProgressColumn(
        f"Found in, of {result.repeats}",
        format="percent",
        min_value=0,
        max_value=1,
        color="#56B4E9",
    )
    st.dataframe(
        table[table["Found in"] * 100 >= least - 1e-9],
        hide_index=True,
        column_config=look,
        row_height=28,
    )
    return table


def _grid(blankets: Mapping[str, Blanket] | None) -> None:
    if blankets is None:
        return
    names = sorted(frozenset().union(*(blanket.members for blanket in blankets.values())))
    names.sort(key=lambda name: -sum(name in blanket.members for blanket in blankets.values()))
    cells = {
        label: [name in blanket.members for name in names] for label, blanket in blankets.items()
    }
    if names:
        st.dataframe(pd.DataFrame({"Member": names, **cells}), hide_index=True, row_height=28)
    else:
        say("The blanket is empty every time.", "quiet")
