"""From a difference to the call on Step through in which one end let the other go."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import streamlit as st

from sll_ui.compare.scenes import ComparisonScenes
from sll_ui.compare.subsets import row_count
from sll_ui.shell.background import learned
from sll_ui.shell.navigation import go_to
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine import SLL


def can_step_through(comparison: ComparisonScenes) -> bool:
    """Step through runs Algorithm 1 on the whole table, at the shared settings."""
    space = comparison.space
    return any(
        side.network.method in ("sll+c", "sll+g")
        and (side.settings, side.rows) == (space.settings, row_count(space.data))
        for side in comparison.sides
    )


def ask_for_call(names: Sequence[str]) -> None:
    st.session_state["compare asked"] = tuple(names)


def restore_targets(space: Workspace) -> None:
    """Takes back the target that was lent to Step through, unless the user has chosen since."""
    own, lent = st.session_state.pop("compare lent", (None, None))
    if lent == space.targets:
        space.change(targets=own)


def open_asked_call(space: Workspace) -> None:
    names = st.session_state.get("compare asked", ())
    if not names or not set(names) <= set(space.data.names):
        return
    target, other = names

    def dropping_call(sll: SLL) -> int:
        # A trace opens with the target's own run of Algorithm 1.
        calls = (call for call in sll.trace(target).calls if other not in call.after)
        return next(call.number for call in calls if other in (call.candidate, *call.before))

    if number := learned("Finding the call", names, dropping_call):
        del st.session_state["compare asked"]
        # The first target's calls are numbered as in a trace of its own.
        own, lent = space.targets, tuple(dict.fromkeys([target, *space.targets]))
        space.change(targets=lent)
        st.session_state["compare lent"] = (own, lent)
        space.view.update({"step.call": number, "step.about": other, "step.order": []})
        go_to("step")
        st.rerun()
