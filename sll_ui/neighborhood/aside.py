"""Setting columns aside and bringing them back. It is the same choice as on the Data screen."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import streamlit as st

from sll_ui.report.headline import leak_warnings
from sll_ui.shell.controls import bound, remember, viewed
from sll_ui.shell.text import literal, say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine.analysis import Report


def set_aside(space: Workspace, *names: str) -> None:
    _skip(space, [*space.work.options.skip, *names])


def aside_menu(space: Workspace) -> None:
    skipped = list(space.work.options.skip)
    with st.popover(f"Set aside ({len(skipped)})" if skipped else "Set aside"):
        st.multiselect(
            "Columns to leave out. Remove one here to bring it back.",
            [*skipped, *(name for name in space.data.names if name not in space.targets)],
            select_all=False,
            width=380,
            **bound("set aside", skipped, lambda names: _skip(space, names)),
        )


def leak_banner(space: Workspace, report: Report) -> None:
    if not report.leaks:
        return
    warning, names = leak_warnings(report)[0]
    first, *more = names
    with st.container(horizontal=True, vertical_alignment="center"):
        say(warning, "warning")
        what = f"these {len(names)}" if more else literal(first)
        st.button(f"Set {what} aside and look again", on_click=set_aside, args=(space, *names))


def _skip(space: Workspace, names: Collection[str]) -> None:
    """A column that had been forced in is forced in again when it comes back."""
    options, waiting = space.work.options, viewed("aside.forced", [])
    forced = [*options.use, *(name for name in waiting if name in options.skip)]
    remember("aside.forced", [name for name in forced if name in names])
    use = tuple(name for name in forced if name not in names)
    options = replace(options, skip=tuple(names), use=use)
    space.opening = replace(space.snapshot(), options=options)
