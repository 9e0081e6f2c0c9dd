"""The lessons in their order, and where a learner stands in them."""

from __future__ import annotations

import random
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

import streamlit as st

from sll_ui.drawing.bundle import offline_page, packed
from sll_ui.drawing.component import mount, screen_height
from sll_ui.player.embedding import settled
from sll_ui.shell.background import computed
from sll_ui.shell.controls import viewed
from sll_ui.shell.take_away import download
from sll_ui.shell.workspace import Workspace

if TYPE_CHECKING:
    from sll_ui.learn.pages import Page


class Lesson(NamedTuple):
    """`module` has its `pages()`, and its `questions(chance)` on unseen networks."""

    title: str
    question: str
    module: str


# By their names in a link.
LESSONS = {
    "paths": Lesson("Paths", "What is a Markov blanket?", "paths"),
    "scores": Lesson("Scores", "How does data choose between networks?", "scores"),
    "neighbors": Lesson("Neighbors", "How does SLL look for neighbors?", "neighbors"),
    "symmetry": Lesson("Symmetry", "Why must a neighbor be found from both ends?", "symmetry"),
    "spouses": Lesson("Spouses", "How does SLL look for spouses?", "spouses"),
    "figure1": Lesson("Figure 1", "Why is one end enough for a spouse?", "figure_1"),
    "global": Lesson("Local to global", "How do neighbors become one network?", "whole_networks"),
    "rows": Lesson("Enough data", "How much data is enough?", "sample_size"),
    "counterexample": Lesson(
        "A counterexample", "Does SLL always get it right in the end?", "counterexample"
    ),
    "test": Lesson("Final test", "Can you predict what SLL does?", "final_round"),
}
BUILDER = "build"
# Links, saved work and browsers of earlier releases hold these. They are not the numbers shown.
OLD_NAMES = {
    "1": "paths",
    "2": "scores",
    "3": "neighbors",
    "4": "figure1",
    "5": "global",
    "6": "rows",
    "7": "counterexample",
}
_OLD_NAME_OF = {name: old for old, name in OLD_NAMES.items()}
_TABS = [
    {"id": link, "oldId": _OLD_NAME_OF.get(link), "title": f"{number}. {lesson.title}"}
    for number, (link, lesson) in enumerate(LESSONS.items(), 1)
]
_TABS += [{"id": BUILDER, "title": "Build your own"}]


class Place(NamedTuple):
    """`page` counts from 0, and -1 is the last. `draw` is the seed of the questions."""

    lesson: str
    page: int
    draw: int

    def link(self) -> dict[str, Any]:
        page = "last" if self.page < 0 else self.page + 1
        return {
            "lesson": self.lesson,
            "page": None if page == 1 else page,
            "draw": self.draw or None,
        }


def pages_of(link: str, draw: int) -> list[Page]:
    module = import_module(f"sll_ui.learn.lessons.{LESSONS[link].module}")  # slow, so late
    return [*module.pages(), *module.questions(random.Random(f"{link} {draw}"))]


def lesson_payload(link: str, draw: int) -> dict[str, Any]:
    pages = [page.payload() for page in pages_of(link, draw)]
    question = f"Lesson {list(LESSONS).index(link) + 1}: {LESSONS[link].question}"
    about = {"lesson": link, "draw": draw, "question": question}
    return {"kind": "lesson", **about, "pages": pages, "course": _TABS}


def place_in(space: Workspace) -> Place:
    if link := space.link:
        page, draw = -1 if link.get("page") == ["last"] else 0, 0
        with suppress(ValueError):
            draw = int(link.get("draw", ["0"])[-1])
        with suppress(ValueError):
            page = max(0, int(link.get("page", ["1"])[-1]) - 1)
        _move(space, {"lesson": link.get("lesson", ["paths"])[-1], "page": page, "draw": draw})
        st.session_state["lesson jumps"] = st.session_state.get("lesson jumps", 0) + 1
    lesson, page = viewed("learn.lesson", "paths"), viewed("learn.page", 0)
    if lesson == "2" and page > 0:
        page += 1  # under that name, the lesson had no worked score as its second page
    lesson = OLD_NAMES.get(lesson, lesson)
    is_known = lesson in LESSONS or lesson == BUILDER
    return Place(lesson if is_known else "paths", page, viewed("learn.draw", 0))


def show_lesson(space: Workspace, place: Place) -> None:
    """The tabs alone for the builder, and while a lesson is being worked out."""
    link, _, draw = place
    # One container, whatever it holds, so that the lesson below it is never mounted again.
    with st.container(key="preparing"):
        lesson = None
        if link != BUILDER:
            lesson = computed(
                "Preparing the lesson", (link, draw), lambda _: lesson_payload(link, draw)
            )
    identity = repr((link, draw, lesson is None, st.session_state.get("lesson jumps")))
    opening = settled("lesson", identity, {"page": place.page, "height": screen_height(70)})
    tabs = {"kind": "lesson", "lesson": link, "pages": [], "course": _TABS}
    mount("lesson", packed(lesson or tabs), opening, {"place": lambda sent: _move(space, sent)})
    if lesson:
        alone, title = lesson | {"page": place.page, "course": []}, f"SLL: {LESSONS[link].title}"
        with st.container(key="hidden-handout"):  # pressed by the lesson's own button
            download("Hand-out", f"lesson-{link}.html", lambda: offline_page(alone, title))


def _move(space: Workspace, place: dict[str, Any]) -> None:
    space.view.update({f"learn.{name}": place[name] for name in Place._fields})
