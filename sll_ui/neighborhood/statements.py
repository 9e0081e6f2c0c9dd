"""What the user says of single columns, and the one place where all of it is seen and undone.

The first three statements are about one target, and are keywords of `report`. The others are
reading options, the same as on the Data screen.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from sll_ui.shell.controls import bound, remember, viewed
from sll_ui.shell.table_forms import kind_menu, with_kind
from sll_ui.shell.text import literal
from sll_ui.shell.workspace import TOLD_LISTS, Workspace

WORDS = {
    "before": "came before",
    "after": "came after",
    "adjust": "always adjust for",
    "category": "is a category",
    "group": "identifies a group",
    "aside": "set aside",
}
MEANINGS = {
    "before": "It was settled before the target, so its arrow points to the target.",
    "after": "It may be a result of the target, so the target is not said to depend on it.",
    "adjust": "It is held fixed in every figure, whether or not the data ask for that.",
    "category": "Its values are labels, with no order.",
    "group": "Rows with the same value belong together, as a patient's visits do.",
    "aside": "It is left out on every screen.",
}
_RULED_OUT = {"before": ("after",), "adjust": ("after",), "after": ("before", "adjust")}


def statement_pills(space: Workspace, target: str, name: str) -> None:
    """One click says a thing of this column, and another takes it back."""
    said = _said(space, target)
    holding = [kind for kind in WORDS if name in said[kind]]

    def store(kinds: list[str]) -> None:
        remember("why.other", name)  # it stays on show, wherever it now ranks
        for kind in WORDS:  # the reading options last, as a new reading starts from the view
            others = [other for other in _said(space, target)[kind] if other != name]
            if kind in kinds and kind not in holding:
                _state(space, target, kind, [*others, name])
            elif kind in holding and kind not in kinds:
                _state(space, target, kind, others)

    st.pills(
        f"Say what you know of {literal(name)}",
        list(WORDS),
        selection_mode="multi",
        format_func=WORDS.__getitem__,
        wrap=True,
        help="\n\n".join(f"**{WORDS[kind]}**: {MEANINGS[kind]}" for kind in WORDS),
        **bound(f"statements {name}", holding, store),
    )


def statements_menu(space: Workspace, target: str) -> None:
    said = _said(space, target)
    count = sum(map(len, said.values()))
    others = [name for name in space.data.names if name != target]
    label = f"What you said ({count})" if count else "What you said"
    with st.popover(label, key="said"), st.container(width=640, horizontal=True):
        for kind, words in WORDS.items():
            st.multiselect(
                words,
                list(dict.fromkeys([*said[kind], *others])),
                placeholder="No column",
                help=MEANINGS[kind],
                select_all=False,
                wrap=True,
                width=310,
                **bound(f"said.{kind}", said[kind], partial(_state, space, target, kind)),
            )


def aside_button(space: Workspace, names: Sequence[str]) -> None:
    """A leak's remedy."""
    what = " and ".join(map(literal, names)) if len(names) <= 2 else f"these {len(names)}"
    skip = [*space.work.options.skip, *names]
    st.button(f"Set {what} aside and look again", on_click=_set_aside, args=(space, skip))


def guess_menu(space: Workspace, name: str) -> None:
    """Offered where a column's order or scale is a guess: ranked words, or numbers like codes."""
    scale = space.data.scale(space.data.index(name))
    is_declared = space.work.options.of_column(name).kind is not None
    if scale and not is_declared and (scale.kind == "ordered" or scale.may_be_codes):
        kind_menu(space, name, f"Change how {literal(name)} is taken", "guess")


def _said(space: Workspace, target: str) -> dict[str, list[str]]:
    options, told = space.work.options, space.told(target)
    names = [column.name for column in space.data.columns]
    return {
        **{kind: told.get(kind, []) for kind in TOLD_LISTS},
        "category": [name for name in names if options.of_column(name).kind == "category"],
        "group": [] if options.groups is None else [options.groups],
        "aside": list(options.skip),
    }


def _state(space: Workspace, target: str, kind: str, names: list[str]) -> None:
    """Make `names` all the columns of which this is said. It replaces what it contradicts."""
    said = _said(space, target)
    if kind in TOLD_LISTS:
        rest = {other: [v for v in said[other] if v not in names] for other in _RULED_OUT[kind]}
        space.tell(target, **{kind: names}, **rest)
    elif kind == "category":
        options = space.work.options
        for name in set(names) ^ set(said[kind]):
            options = with_kind(options, name, "category" if name in names else None)
        space.reread(**options.to_dict())
    elif kind == "group":
        space.reread(groups=names[-1] if names else None, independent=None)
    else:
        _set_aside(space, names)


def _set_aside(space: Workspace, names: Sequence[str]) -> None:
    """A column that had been forced in is forced in again when it comes back."""
    options, waiting = space.work.options, viewed("aside.forced", [])
    forced = [*options.use, *(name for name in waiting if name in options.skip)]
    if forced or waiting:
        remember("aside.forced", [name for name in forced if name in names])
    space.reread(skip=names, use=[name for name in forced if name not in names])
