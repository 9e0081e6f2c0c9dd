"""The choices in how a table is read that both Data and Neighborhood offer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from sll_engine import InputError
from sll_engine.notes import ON_COUNTED_SCORES, code_of
from sll_engine.settings import binning_note
from sll_engine.tables import ColumnReport, ReadOptions, Suggestion
from sll_ui.shell.background import learned
from sll_ui.shell.controls import bound
from sll_ui.shell.text import as_label, say
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_engine.analysis import DesignSummary

KIND_TITLES = {
    "amount": "An amount",
    "ordered": "Ordered answers",
    "category": "Categories, in no order",
}
MOST_TO_ORDER = 60
DESIGN_QUESTION = "Do rows belong together?"
_ANSWERS = {"Not sure": None, "No": True, "Yes": False}  # as the option `independent`


def design_form(space: Workspace) -> None:
    options, names = space.work.options, [column.name for column in space.data.columns]

    def column_box(label: str, option: str, other: str | None) -> None:
        st.selectbox(
            label,
            [name for name in names if name not in (other, options.weights)],
            None,
            placeholder="No column named",
            width=230,
            **bound(
                f"design.{option}",
                getattr(options, option),
                lambda name: space.reread(independent=None, **{option: name}),
            ),
        )

    is_named = options.groups is not None or options.time is not None
    answer = next(text for text, value in _ANSWERS.items() if value is options.independent)
    st.segmented_control(
        DESIGN_QUESTION,
        list(_ANSWERS),
        required=True,
        help="They do if there are several for each patient, school or country, or one for each "
        "day. If you are not sure, the recommended learner looks for signs of it.",
        **bound("design.answer", "Yes" if is_named else answer, partial(_answer, space)),
    )
    column_box("In groups, by", "groups", options.time)
    column_box("In order of time, by", "time", options.groups)


def design_note(space: Workspace, design: DesignSummary) -> None:
    """Why a design was applied, with its undo; or the question, with its answers."""
    if space.work.options.independent is False and not design.is_applied:
        say("No sign of groups or time was found. Name the column that gives them.", "warning")
    if design.note is None:
        return
    is_question = design.status == "suspected"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
        say(design.note, "warning" if is_question else "quiet", width="content")
        if is_question:
            st.button("Yes", on_click=_answer, args=(space, "Yes"))
            st.button("No", on_click=_answer, args=(space, "No"))
        elif design.status == "detected":
            hint = "Take the rows as independent"
            st.button("Undo", help=hint, on_click=_answer, args=(space, "No"))


def independence_note(space: Workspace) -> None:
    """For the screens of the paper's methods, which take no account of a design."""
    if not is_plainly_independent(space):
        for note in learned("Checking the rows", (), lambda sll: sll.notes) or ():
            if code_of(note) == "independent rows":
                say(note, "quiet")


def is_plainly_independent(space: Workspace) -> bool:
    """Rows that this app has simulated, of which nothing is declared."""
    options = space.work.options
    is_simulated = bool(space.recipe or (space.sample_id and space.truth is not None))
    return is_simulated and options.groups is None and options.time is None


def _answer(space: Workspace, answer: str) -> None:
    space.reread(independent=_ANSWERS[answer], groups=None, time=None)


def score_notes(space: Workspace) -> None:
    """What bears only on the scores that count states, said where the score is chosen."""
    how = "it is on Neighborhood, and on the other screens the Mixed score does the same"
    notes = [note for note in space.data.notes if code_of(note) in ON_COUNTED_SCORES]
    for note in filter(None, [binning_note(space.data, space.settings.score, how), *notes]):
        say(note, "quiet")


def suggestion_buttons(space: Workspace, suggestions: Iterable[Suggestion]) -> None:
    if offers := list(suggestions):
        with st.container(horizontal=True, width="content"):
            for k, offer in enumerate(offers):
                follow = partial(space.reread, **offer.changes)
                st.button(as_label(offer.label), key=f"suggestion {k}", on_click=follow)


def kind_menu(space: Workspace, name: str, label: str, key: str) -> None:
    """Where a column's order or scale is a guess, the way to settle it."""
    column = next(column for column in space.data.columns if column.name == name)
    key = f"{key} {space.edition} {name}"
    kinds = [kind for kind in KIND_TITLES if kind != "amount" or column.can_bin]
    with st.popover(label, type="tertiary"), st.container(width=340):
        current = kinds.index(column.taken_as) if column.taken_as in kinds else 0
        kind = st.radio("Treat it as", kinds, current, KIND_TITLES.__getitem__, key=f"{key} as")
        order = order_field(column, key) if kind == "ordered" and not column.is_binned else None
        if order == list(column.order):
            order = None  # numbers keep their values, which ranks would replace
        if st.button("Apply", key=f"{key} apply"):
            try:
                space.reread(**with_kind(space.work.options, name, kind, order).to_dict())
            except InputError as error:
                say(str(error), "error")
            else:
                st.rerun()


def with_kind(
    options: ReadOptions, name: str, kind: str | None, order: list[str] | None = None
) -> ReadOptions:
    """The rest of what is said of the column stays. With no `kind`, the reader decides again."""
    own = asdict(options.of_column(name)) | {"kinds": kind, "orders": order, "categorical": False}
    if kind == "category":
        own["binned"] = None
    return options.for_column(name, **own)


def order_field(column: ColumnReport, key: str) -> list[str] | None:
    states = [state for state in column.states if state != "(missing)"]
    if not 2 < len(states) <= MOST_TO_ORDER:
        return None
    order = st.multiselect(
        "From low to high",
        states,
        column.order,
        placeholder="Pick the lowest first",
        help="A value that you leave out has no rank. With none picked, the listed order holds.",
        wrap=True,
        key=f"{key} order",
    )
    return order or None
